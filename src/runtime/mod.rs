//! The runtime of translated Rust programs and of the interpreter.
//!
//! It is written out as a crate of its own beside each translation, so it depends on nothing but `std`.
//!
//! - `values` holds the data, and `builtins` the operations on it. Most of them are plain functions.
//! - `typed` holds the types for what is known to be a number, an array, a table or a record.
//! - `machine` holds what a running program shares: names, keywords, files, functions and labels.
//! - [`patterns`] makes and matches pattern values, and [`matching`] composes patterns at compile time.
//! - `evaluator` runs text that is compiled at run time. Only a program that needs it is given it.

pub(crate) mod builtins;
mod conveniences;
mod dialect;
mod errors;
pub mod evaluator;
mod fault;
pub(crate) mod lines;
mod machine;
pub mod matching;
mod memory;
pub mod patterns;
mod scanner;
mod signature;
pub(crate) mod spelling;
mod stack;
mod typed;
pub(crate) mod values;

pub use std::process::ExitCode;

pub use builtins::aggregates::{array, copy, prototype, rsort, sort, table};
pub use builtins::arithmetic::{
    add, atan, chop, cos, divide, eq, exp, ge, gt, integer, is_integer, le, ln, log, lt, multiply,
    ne, negate, number, power, real, remdr, sin, sqrt, subtract, tan,
};
pub use builtins::strings::{
    align_left, align_right, char, datatype, differ, dupl, dupl_text, ident, leq, lge, lgt, lle,
    llt, lne, lpad, ord, repeated, replace, reverse, rpad, size, substr, trim, vdiffer,
};
pub use conveniences::{Constant, Mapping, Reply, dormant, mapping, require_defined, set};
pub use dialect::{Dialect, Rules};
pub use errors::{CSNOBOL4_FATAL, CSNOBOL4_LIMITED, CSNOBOL4_MESSAGES, ERRORS, ErrorRow};
pub use fault::{END, Error, Fault, Located, Result};
pub use lines::{Lines, note_lines, noted_lines};
pub use machine::{
    Caller, Dynamic, Ending, Environment, Goto, Host, Instance, Label, Reach, RunError, Runtime,
    Segment, Settings, run, run_in,
};
pub use patterns::{
    alternate, capture, capture_now, characters, count, deferred_characters, deferred_count,
};
pub use scanner::{Next, Scanner, Setter};
pub use signature::{Builtin, Effect, Keyword, Kind, Signature};
pub use stack::{check_pattern_stack, check_stack};
pub use typed::{Array, Fits, Held, Null, Number, Table, record};
pub use values::{
    ALPHABET, Cset, DIGITS, Element, Field, LCASE, Name, Operand, Parts, Piece, RecordType, Str,
    UCASE, Value, View, concat, join, subject, symbol, to_integer,
};
