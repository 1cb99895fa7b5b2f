//! Which name a spelling stands for.
//!
//! With folding off, SPITBOL for x86-64 has its built-in names in lower case, where older ones had
//! them in upper case. A program shows which it was written for by how it spells END.

use super::ast::{ExprKind, GotoTarget, Name, Program, Statement};
use super::walk;
use crate::runtime::spelling::{Spelling, is_lower_case_builtin, is_spitbols};
use crate::runtime::{Dialect, Keyword};

#[derive(Clone, Copy)]
pub struct Naming {
    pub dialect: Dialect,
    /// Names are being folded at this point of the source.
    pub folds_case: bool,
    /// That of the whole program. Without one, SPITBOL's built-ins may be in either case.
    pub spelling: Option<Spelling>,
}

impl Naming {
    pub fn name(self, text: &[u8]) -> Name {
        Name::new(match (self.spelling, self.folds_case) {
            (Some(it @ Spelling::LowerBuiltins), true) => it.name(&text.to_ascii_lowercase()),
            (_, true) => text.to_ascii_uppercase(),
            (Some(spelling @ (Spelling::Exact | Spelling::LowerBuiltins)), _) => {
                spelling.name(text)
            }
            _ if self.dialect == Dialect::Spitbol && is_lower_case_builtin(text) => {
                text.to_ascii_uppercase()
            }
            _ => text.to_vec(),
        })
    }

    /// The keyword that `&` makes of a name.
    pub fn keyword(self, name: &Name) -> Name {
        let upper = name.bytes().to_ascii_uppercase();
        let is_lower = !name.bytes().iter().any(u8::is_ascii_uppercase);
        let is_known =
            self.dialect == Dialect::Spitbol && is_lower && Keyword::named(&upper).is_some();
        if is_known { Name::new(upper) } else { name.clone() }
    }
}

/// Whether a program that was read with built-ins in one case seems to want those of the other:
/// it calls one that no string could define, or it uses none but those.
pub fn wants_other_case(program: &Program) -> bool {
    let (mut uses_own, mut uses_other) = (false, false);
    let (mut called, mut strings) = (Vec::new(), Vec::new());
    for expr in walk::expressions(program) {
        match &expr.kind {
            ExprKind::String(text) => strings.push(text),
            ExprKind::Variable(name) | ExprKind::Call(name, _) => {
                let is_other = is_lower_case_builtin(name.bytes());
                uses_own |= is_spitbols(name.bytes());
                uses_other |= is_other;
                if is_other && matches!(expr.kind, ExprKind::Call(..)) {
                    called.push(program.spelling.text(name.bytes()));
                }
            }
            _ => {}
        }
    }
    let is_spelled = |name: &Vec<u8>| {
        strings.iter().any(|text| text.windows(name.len()).any(|part| part == name))
    };
    uses_other && !uses_own || !called.iter().all(is_spelled)
}

/// The statement with its names as the program would write them.
pub fn as_written(statement: &Statement, spelling: Spelling) -> Statement {
    let mut statement = statement.clone();
    if spelling != Spelling::LowerBuiltins {
        return statement;
    }
    let respell = |name: &mut Name| *name = Name::new(spelling.text(name.bytes()));
    statement.label.iter_mut().for_each(respell);
    let mut pending = Vec::from_iter(&mut statement.body);
    for goto in statement.on_success.iter_mut().chain(&mut statement.on_failure) {
        match &mut goto.target {
            GotoTarget::Label(label) => respell(label),
            GotoTarget::Computed(expr) | GotoTarget::Direct(expr) => pending.push(expr),
        }
    }
    while let Some(expr) = pending.pop() {
        match &mut expr.kind {
            ExprKind::Variable(name) | ExprKind::Call(name, _) => respell(name),
            ExprKind::Keyword(name) => *name = Name::new(name.bytes().to_ascii_lowercase()),
            _ => {}
        }
        pending.extend(expr.operands_mut());
    }
    statement
}
