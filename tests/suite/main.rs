//! The integration tests, as modules of one binary so that they are linked once.

mod command_line;
mod damage;
mod fixtures;
mod icon_protocol;
mod language;
mod output;
mod random;
mod runtime;
mod rust_protocol;
mod rust_target;
mod showcases;
mod source;
mod source_limits;
mod support;
mod verify;
