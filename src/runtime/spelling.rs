//! How the names that a program writes are kept in the tables, where the built-in ones are always
//! in upper case.

use super::{Builtin, Dialect};

/// The variables and labels that the systems define.
pub(crate) const SPECIAL_NAMES: &str = "ABORT ARB BAL CONTINUE END FAIL FENCE FRETURN INPUT \
    NRETURN OUTPUT REM RETURN SCONTINUE SUCCEED TERMINAL";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Folded,
    Exact,
    /// SPITBOL's way with folding off: `size` is built in, and `SIZE` is the program's. The tables
    /// have each such pair the other way round.
    LowerBuiltins,
}

impl Spelling {
    pub(crate) fn folds(self) -> bool {
        self == Self::Folded
    }

    /// The tables' name for what a program writes.
    pub(crate) fn name(self, text: &[u8]) -> Vec<u8> {
        if self.folds() { text.to_ascii_uppercase() } else { self.text(text) }
    }

    /// What a program would write for a name in the tables.
    pub(crate) fn text(self, name: &[u8]) -> Vec<u8> {
        match self {
            Self::LowerBuiltins if is_spitbols(name) => name.to_ascii_lowercase(),
            Self::LowerBuiltins if is_lower_case_builtin(name) => name.to_ascii_uppercase(),
            _ => name.to_vec(),
        }
    }
}

/// Whether SPITBOL has a function, variable or label of this upper-case name.
pub(crate) fn is_spitbols(name: &[u8]) -> bool {
    Builtin::named(name).is_some_and(|it| it.signature().only_in != Some(Dialect::Csnobol4))
        || SPECIAL_NAMES.split(' ').any(|special| special.as_bytes() == name)
}

pub(crate) fn is_lower_case_builtin(name: &[u8]) -> bool {
    !name.iter().any(u8::is_ascii_uppercase) && is_spitbols(&name.to_ascii_uppercase())
}

pub(crate) fn swapped_case(name: &[u8]) -> Vec<u8> {
    name.iter().map(|&byte| if byte.is_ascii_alphabetic() { byte ^ b' ' } else { byte }).collect()
}
