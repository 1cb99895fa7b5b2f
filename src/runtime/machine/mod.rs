//! What a running program shares: its names, keywords, files, functions and labels.
//!
//! This is compiled once for all programs, and reaches each one through [`Host`].

pub(crate) mod closed;
pub(crate) mod control;
mod counting;
pub(crate) mod definitions;
pub(crate) mod dump;
mod dynamic;
pub(crate) mod expression;
mod file_variables;
pub(crate) mod files;
pub(crate) mod functions;
mod instance;
mod keywords;
mod launch;
mod mode;
mod recent;
pub(crate) mod state;
pub(crate) mod stream;
pub(crate) mod symbols;
pub(crate) mod trace;
pub(crate) mod trapping;

pub use closed::Reach;
pub(crate) use control::Code;
pub use control::{Goto, Label, Segment};
pub use counting::Caller;
pub use dynamic::Dynamic;
pub(crate) use expression::{Expression, assign_target};
pub use expression::{defer, deferred_name};
pub use instance::{Instance, RunError};
pub use launch::{Ending, Environment, Settings, run, run_in};
pub(crate) use state::Site;
pub use state::{Host, Runtime};
