//! What does the source say outright?

pub mod exports;
pub mod fragment;
mod index;
mod mentions;
pub mod occurrence;
pub mod prototype;
mod rewriter;
pub mod settle;
pub mod world;

pub use index::{Declaration, Declared, Given, SourceIndex};
pub use settle::{Settled, settle};

use crate::ir::Callee;
use crate::syntax::ast::ExprKind;

/// The operator or function that an expression applies, where a program could change its meaning.
pub fn callee(kind: &ExprKind) -> Option<Callee> {
    let callee = match kind {
        ExprKind::Call(name, _) => Callee::Function(name.clone()),
        ExprKind::Unary(operator, _) => Callee::Unary(*operator),
        ExprKind::Binary(operator, ..) => Callee::Binary(*operator),
        _ => return None,
    };
    Some(callee).filter(|callee| !callee.is_fixed())
}
