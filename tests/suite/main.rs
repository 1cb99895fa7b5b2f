//! The integration tests, as modules of one binary so that they are linked once.

mod fixtures;
mod random;
mod support;
mod verify;
