//! Runs SNOBOL4 as a tree: the text that EVAL and CODE compile, and whole programs for `snomelt run`.
//!
//! Nothing else in the runtime refers to this module, so a translation that compiles no text is
//! written out without it.

mod cache;
mod calls;
mod expression;
mod matching;
mod parser;
mod place;
pub(crate) mod precedence;
mod statement;
pub(crate) mod text;

use std::rc::Rc;

pub use expression::{Expr, Hook};
pub use matching::Match;
pub use statement::{Statement, Target, run};

use super::machine::state::Compiler;
pub use super::machine::symbols::Symbol;
use super::{Runtime, Str};

/// Lets the program use EVAL, CODE and CONVERT to an expression or code.
pub fn install(rt: &mut Runtime) {
    rt.compiler = Some(&Compiler {
        evaluate: text::evaluate,
        expression: text::expression,
        code: text::code,
    });
}

/// The name table's entry for exactly this name.
pub fn symbol(rt: &mut Runtime, name: &[u8]) -> Rc<Symbol> {
    rt.symbol(&Str::from(name)).clone()
}
