//! Pattern values: patterns that are built at run time, and their matchers.
//!
//! A pattern is an immutable tree. Its parts are values: strings, expressions and other patterns.

mod arguments;
mod build;
mod careful;
mod matcher;
mod node;
mod primitives;

pub use super::machine::{defer, deferred_name};
pub use arguments::{characters, count, deferred_characters, deferred_count};
pub use build::{
    Observer, Procedure, alternate, capture, capture_now, cursor, primitive, procedure, watched,
};
pub(crate) use build::{of_keyword, sequence};
pub use matcher::{match_value, search};
pub(crate) use node::Node;
pub(crate) use primitives::find_byte;
