//! Runs an oracle and each target on the same inputs, and compares what they do.

mod behaviour;
mod cases;
mod compare;
mod coverage;
mod evidence;
mod fatal;
mod footprint;
mod given;
mod inputs;
mod job;
pub mod observe;
mod oracle;
mod original;
mod plan;
mod process;
mod recording;
mod report;
mod sandbox;
mod search;
mod shrink;
mod siblings;
mod terminal;
mod trial;

pub use job::{DEFAULT_TIMEOUT_SECONDS, Job, Subject, UserCommand};
pub use plan::Plan;
pub use report::Verdict;
