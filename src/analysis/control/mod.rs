//! Where does control go, and whose is each statement?

pub mod dominators;
mod failure;
pub mod flow;
pub mod jumps;
pub mod runs;
pub mod structure;
pub mod subprograms;
