//! The back ends, which spell an `ir::Program` in a target language.

pub mod icon;
pub mod names;
pub mod rust;
