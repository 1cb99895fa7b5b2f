//! SNOBOL4's values: strings, numbers, names, arrays, tables and records.

mod array;
pub(crate) mod collector;
mod cset;
mod element;
pub(crate) mod join;
mod name;
pub(crate) mod numeral;
mod operand;
pub(crate) mod pool;
pub(crate) mod raw;
mod record;
pub(crate) mod stepwise;
pub(crate) mod table;
mod text;
mod value;

pub(crate) use array::ArrayBody;
pub use cset::{ALPHABET, Cset, DIGITS, LCASE, UCASE};
pub use element::Element;
pub(crate) use join::join_pieces;
pub use join::{concat, join};
pub use name::{Name, symbol};
pub(crate) use name::{Referent, Variable};
pub(crate) use numeral::Numeric;
pub(crate) use operand::Convert;
pub use operand::{Operand, Parts, Piece, subject, to_integer};
pub use raw::Value;
pub(crate) use record::Record;
pub use record::{Field, RecordType};
pub(crate) use table::{Index, TableBody};
pub use text::Str;
pub use value::View;
