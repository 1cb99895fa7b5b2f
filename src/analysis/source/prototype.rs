//! What DEFINE, DATA and LOAD are told.

use crate::runtime::spelling::Spelling;
use crate::runtime::{Builtin, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// `NAME(PARAMETERS)LOCALS`, and for a function the label where it starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prototype {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub locals: Vec<Name>,
    pub entry: Name,
    /// It is LOAD's, whose "parameters" and "local" are the names of types.
    pub is_foreign: bool,
}

impl Prototype {
    /// Reads the arguments of a call, if they are written out and well formed.
    pub fn written(builtin: Builtin, arguments: &[Expr], spelling: Spelling) -> Option<Self> {
        let entry = match (builtin, arguments) {
            (Builtin::Define, [_, entry]) if matches!(entry.kind, ExprKind::Unary(..)) => {
                spelling.text(&written_text(entry)?)
            }
            (Builtin::Define, [_, entry]) => written_text(entry)?,
            (_, [_]) | (Builtin::Load, [_, _]) => Vec::new(),
            _ => return None,
        };
        Self::parse(builtin, &written_text(&arguments[0])?, &entry, spelling)
    }

    /// As the runtime does: blanks, and names that are left out, do not count.
    pub fn parse(builtin: Builtin, text: &[u8], entry: &[u8], spelling: Spelling) -> Option<Self> {
        let spelled = |name: &[u8]| Name::new(spelling.name(name));
        let list = |names: &[u8]| -> Vec<Name> {
            names.split(|&byte| byte == b',').filter(|name| !name.is_empty()).map(spelled).collect()
        };
        let text: Vec<u8> =
            text.iter().copied().filter(|byte| !matches!(byte, b' ' | b'\t')).collect();
        let open = text.iter().position(|&byte| byte == b'(').filter(|&open| open > 0)?;
        let close = text.iter().position(|&byte| byte == b')').filter(|&close| close > open)?;
        let (name, parameters) = (spelled(&text[..open]), list(&text[open + 1..close]));
        (builtin != Builtin::Data || !parameters.is_empty()).then(|| Self {
            entry: if entry.is_empty() { name.clone() } else { spelled(entry) },
            locals: if builtin == Builtin::Data { Vec::new() } else { list(&text[close + 1..]) },
            is_foreign: builtin == Builtin::Load,
            name,
            parameters,
        })
    }

    /// The variables that a call saves and restores, the result first.
    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        [&self.name].into_iter().chain(&self.parameters).chain(&self.locals)
    }

    /// The locals, each once, and without the result.
    pub fn distinct_locals(&self) -> Vec<&Name> {
        let is_new = |&(index, name): &(usize, &Name)| {
            *name != self.name && !self.locals[..index].contains(name)
        };
        self.locals.iter().enumerate().filter(is_new).map(|(_, name)| name).collect()
    }

    /// The result's name, unless a parameter has it too and so serves as the result.
    pub fn distinct_result(&self) -> Option<&Name> {
        Some(&self.name).filter(|name| !self.parameters.contains(name))
    }

    /// What a foreign function gives.
    pub fn foreign_result(&self) -> Kind {
        self.locals.first().map_or(Kind::Any, foreign_kind)
    }

    pub fn text(&self) -> String {
        let list = |names: &[Name]| names.iter().map(Name::to_string).collect::<Vec<_>>().join(",");
        format!("{}({}){}", self.name, list(&self.parameters), list(&self.locals))
    }
}

/// What a type's name means to LOAD.
pub fn foreign_kind(name: &Name) -> Kind {
    match &name.bytes().to_ascii_uppercase()[..] {
        b"STRING" => Kind::Text,
        b"INTEGER" => Kind::Integer,
        b"REAL" => Kind::Real,
        _ => Kind::Any,
    }
}

/// The text of a literal, of a concatenation of literals, or of `.NAME`.
pub fn written_text(expr: &Expr) -> Option<Vec<u8>> {
    match &expr.kind {
        ExprKind::String(text) => Some(text.clone()),
        ExprKind::Concatenation(parts) => {
            Some(parts.iter().map(written_text).collect::<Option<Vec<_>>>()?.concat())
        }
        ExprKind::Unary(b'.', place) => match &place.kind {
            ExprKind::Variable(name) => Some(name.bytes().to_vec()),
            _ => None,
        },
        _ => None,
    }
}
