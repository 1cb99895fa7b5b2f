//! The runtime of translated Rust programs and of the interpreter.
//!
//! It is written out as a crate of its own beside each translation, so it depends on nothing but `std`.

mod dialect;
mod signature;

pub use dialect::Dialect;
pub use signature::{Builtin, Effect, Keyword, Kind, Signature};
