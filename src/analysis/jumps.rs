//! Where each statement can go next.

use std::collections::HashMap;

use super::failure::failing_statements;
use super::strings::Strings;
use super::survey::Survey;
use super::text::Text;
use crate::ir::{Callee, Exit};
use crate::runtime::Builtin;
use crate::syntax::ast::{ExprKind, Goto, GotoTarget, Name};

const EXITS: [(&str, Exit); 6] = [
    ("RETURN", Exit::Return),
    ("FRETURN", Exit::Freturn),
    ("NRETURN", Exit::Nreturn),
    ("CONTINUE", Exit::Continue),
    ("SCONTINUE", Exit::Scontinue),
    ("ABORT", Exit::Abort),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Jump {
    /// To the statement with this index.
    To(usize),
    Exit(Exit),
    Undefined,
    /// To one of the labels in the set with this index.
    Computed(usize),
    Direct,
}

pub struct Jumps {
    pub start: Jump,
    /// For each statement: on success, and on failure if it can fail. END has neither.
    pub after: Vec<[Option<Jump>; 2]>,
    pub label_sets: Vec<Vec<(Name, Jump)>>,
}

impl Jumps {
    pub fn new(text: &Text, survey: &Survey, strings: &mut Strings) -> Self {
        let mut labels: Vec<_> =
            text.labels.iter().map(|(name, &index)| (name.clone(), Jump::To(index))).collect();
        labels.sort_by_key(|(name, _)| text.labels[name]);
        let exits = EXITS.iter().take(if survey.handles_errors.is_some() { 6 } else { 3 });
        let exits = exits.map(|&(name, exit)| (Name::new(name), Jump::Exit(exit)));
        labels.extend(exits.filter(|(name, _)| !text.labels.contains_key(name)));
        let by_name: HashMap<_, _> = labels.iter().cloned().collect();
        let to_label = |name: &Name| by_name.get(name).copied().unwrap_or(Jump::Undefined);

        let mut known_sets = Vec::new();
        let mut label_sets = Vec::new();
        let mut jump = |goto: &Option<Goto>, next| match goto.as_ref().map(|goto| &goto.target) {
            None => Jump::To(next),
            Some(GotoTarget::Label(name)) => to_label(name),
            Some(GotoTarget::Direct(_)) => Jump::Direct,
            Some(GotoTarget::Computed(place)) => {
                let names = strings.of_place(place);
                Jump::Computed(known_sets.iter().position(|known| *known == names).unwrap_or_else(
                    || {
                        label_sets.push(
                            labels
                                .iter()
                                .filter(|(label, _)| names.admits(label))
                                .cloned()
                                .collect(),
                        );
                        known_sets.push(names);
                        known_sets.len() - 1
                    },
                ))
            }
        };
        let statements = &text.program.statements;
        let mut after = vec![[None, None]; statements.len()];
        for (index, statement) in statements.iter().enumerate().take(statements.len() - 1) {
            let is_fatal = statement.must_succeed && statement.on_failure.is_none();
            let on_failure =
                if is_fatal { Jump::Undefined } else { jump(&statement.on_failure, index + 1) };
            after[index] = [Some(jump(&statement.on_success, index + 1)), Some(on_failure)];
        }
        let mut jumps = Self {
            start: text.program.start.as_ref().map_or(Jump::To(0), to_label),
            after,
            label_sets,
        };
        let can_fail = failing_statements(text, survey, &jumps);
        for (after, can_fail) in jumps.after.iter_mut().zip(can_fail) {
            after[1].take_if(|_| !can_fail);
        }
        jumps
    }

    /// The jumps that a jump may turn out to be.
    pub fn choices(&self, jump: Jump) -> impl Iterator<Item = Jump> {
        let (single, set) = match jump {
            Jump::Computed(set) => (None, self.label_sets[set].as_slice()),
            _ => (Some(jump), [].as_slice()),
        };
        single.into_iter().chain(set.iter().map(|(_, jump)| *jump))
    }

    pub fn from(&self, statement: usize) -> impl Iterator<Item = Jump> + use<> {
        self.after[statement].into_iter().flatten()
    }
}

/// The operator or function that an expression applies, where a program could change its meaning.
pub fn callee(kind: &ExprKind) -> Option<Callee> {
    match kind {
        ExprKind::Call(name, _) => Some(Callee::Function(name.clone())),
        ExprKind::Unary(operator, _) if !b"$.*@&".contains(operator) => {
            Some(Callee::Unary(*operator))
        }
        ExprKind::Binary(operator, ..) if !b"$.".contains(operator) => {
            Some(Callee::Binary(*operator))
        }
        _ => None,
    }
}

/// Whether the language gives this operator or function a meaning.
pub fn is_built_in(callee: &Callee) -> bool {
    match callee {
        Callee::Function(name) => Builtin::named(name.bytes()).is_some(),
        Callee::Unary(operator) => b"+-~?".contains(operator),
        Callee::Binary(operator) => b"+-*/^".contains(operator),
    }
}
