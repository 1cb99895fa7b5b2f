//! Pattern values, and the matchers that interpret them.
//!
//! A translation's patterns are matching procedures or lone primitives. Any other is an immutable
//! tree, whose parts are values: strings, expressions and other patterns.

mod arguments;
mod build;
mod careful;
mod choices;
mod matcher;
mod node;
mod primitives;
mod search;
mod vector;

pub use super::machine::{defer, deferred_name};
pub use arguments::{characters, count, deferred_characters, deferred_count};
pub use build::{
    Observer, Procedure, alternate, capture, capture_now, cursor, primitive, procedure, watched,
};
pub use build::{any, arbno, len, not_any, once, pos, rpos, rtab, span, tab, upto, upto_each};
pub(crate) use build::{compiled, later_starts, of_keyword, sequence, starts};
pub use matcher::match_value;
pub(crate) use node::Node;
pub(crate) use primitives::Bits;
pub use search::search;
pub(crate) use vector::find_byte;
