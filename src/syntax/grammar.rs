//! The ways in which the dialects' syntax differs.
//!
//! What one system accepts and the other merely rejects is accepted in both, and is not listed here.

use crate::runtime::Dialect;

/// The text that the two systems read differently.
#[derive(Debug)]
pub struct Grammar {
    /// The operator that binary `!` stands for.
    pub exclamation: u8,
    pub at_groups_right: bool,
    /// `X =1` assigns; otherwise that `=` is a unary operator.
    pub tight_equals_assigns: bool,
    /// In `A B ? C` the subject is `A`; otherwise it is `A B`.
    pub subject_is_one_element: bool,
    /// What makes a comment of the rest of the line, where a label could start.
    pub comment_marks: &'static [u8],
    /// The nothing after a line's last `;` takes a statement number.
    pub counts_trailing_semicolon: bool,
    /// `-IN72` cuts every line; otherwise it drops only what looks like a sequence number.
    pub obeys_margin: bool,
    pub obeys_nofail: bool,
    /// `-NOLIST,CASE 0` is two controls.
    pub has_control_lists: bool,
    /// `-HIDE` stops the numbering of statements, until `-LIST`.
    pub obeys_hide: bool,
}

const CSNOBOL4: Grammar = Grammar {
    exclamation: b'|',
    at_groups_right: false,
    tight_equals_assigns: true,
    subject_is_one_element: true,
    comment_marks: b"*#!|;",
    counts_trailing_semicolon: true,
    obeys_margin: false,
    obeys_nofail: false,
    has_control_lists: false,
    obeys_hide: true,
};

const SPITBOL: Grammar = Grammar {
    exclamation: b'^',
    at_groups_right: true,
    tight_equals_assigns: false,
    subject_is_one_element: false,
    comment_marks: b"*#!|",
    counts_trailing_semicolon: false,
    obeys_margin: true,
    obeys_nofail: true,
    has_control_lists: true,
    obeys_hide: false,
};

/// The operator that stands for two operands side by side.
pub const CONCATENATION: u8 = b' ';

/// How tightly a binary operator binds, from 1. Anything else binds more tightly than all of them.
pub fn precedence(operator: u8) -> usize {
    match crate::runtime::evaluator::precedence::precedence(operator) {
        0 => usize::from(u8::MAX),
        level => level.into(),
    }
}

impl Grammar {
    pub fn of(dialect: Dialect) -> &'static Self {
        match dialect {
            Dialect::Csnobol4 => &CSNOBOL4,
            Dialect::Spitbol => &SPITBOL,
        }
    }

    pub fn groups_right(&self, operator: u8) -> bool {
        matches!(operator, b'=' | b'^' | b'~') || (operator == b'@' && self.at_groups_right)
    }
}
