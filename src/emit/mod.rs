//! The back ends, which spell an `ir::Program` in a target language.

mod names;
pub mod rust;
