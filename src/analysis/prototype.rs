//! The DEFINE and DATA calls whose arguments are written out in the source.

use crate::syntax::ast::{Expr, ExprKind, Name};

/// `NAME(PARAMETERS)LOCALS`, and for a function the label where it starts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Prototype {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub locals: Vec<Name>,
    pub entry: Name,
}

impl Prototype {
    /// Reads the arguments of DEFINE or DATA, if they are constant and well formed.
    pub fn of(arguments: &[Expr], folds_case: bool) -> Option<Self> {
        let spelled = |expr| {
            let text = written_text(expr)?;
            Some(if folds_case { text.to_ascii_uppercase() } else { text })
        };
        let text = spelled(arguments.first().filter(|_| arguments.len() <= 2)?)?;
        let open = text.iter().position(|&byte| byte == b'(')?;
        let close = text.iter().position(|&byte| byte == b')').filter(|&close| close > open)?;
        let name = identifier(&text[..open])?;
        let entry = match arguments.get(1) {
            Some(label) => Some(spelled(label)?).filter(|label| !label.is_empty()).map(Name::new),
            None => None,
        };
        Some(Self {
            parameters: identifiers(&text[open + 1..close])?,
            locals: identifiers(
                text[close + 1..].strip_prefix(b",").unwrap_or(&text[close + 1..]),
            )?,
            entry: entry.unwrap_or_else(|| name.clone()),
            name,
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

    pub fn text(&self) -> String {
        let list = |names: &[Name]| names.iter().map(Name::to_string).collect::<Vec<_>>().join(",");
        format!("{}({}){}", self.name, list(&self.parameters), list(&self.locals))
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

pub fn is_identifier_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'_' || !byte.is_ascii()
}

fn identifier(text: &[u8]) -> Option<Name> {
    let text = text.trim_ascii();
    let starts_well =
        text.first().is_some_and(|first| first.is_ascii_alphabetic() || !first.is_ascii());
    (starts_well && text.iter().copied().all(is_identifier_byte)).then(|| Name::new(text))
}

fn identifiers(text: &[u8]) -> Option<Vec<Name>> {
    if text.trim_ascii().is_empty() {
        return Some(Vec::new());
    }
    text.split(|&byte| byte == b',').map(identifier).collect()
}
