//! The integration tests, as modules of one binary so that they are linked once.

mod check;
mod closed;
mod command_line;
mod damage;
mod explain;
mod fixtures;
mod icon;
mod icon_protocol;
mod language;
mod manual;
mod output;
mod page;
mod projects;
mod random;
mod running;
mod runtime;
mod rust_protocol;
mod rust_target;
mod settings;
mod showcases;
mod source;
mod source_limits;
mod support;
mod values;
mod verify;
