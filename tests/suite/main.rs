//! The integration tests, as modules of one binary so that they are linked once.

mod damage;
mod fixtures;
mod icon_protocol;
mod random;
mod support;
mod verify;
