//! snomelt translates SNOBOL4 programs into Icon and Rust.

mod diagnostic;
mod emit;
mod ir;
mod options;
#[doc(hidden)]
pub mod runtime;
mod syntax;

pub use options::Options;
pub use runtime::Dialect;
