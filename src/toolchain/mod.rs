//! Runs the compilers that turn a translation into an executable.

pub mod icon;
pub mod rust;
pub mod rustfmt;

use std::io;
use std::process::{Command, Output, Stdio};

pub use crate::Error;

/// Whether the executable's speed matters more than the time it takes to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Profile {
    Optimised,
    Quick,
}

/// A program that snomelt may need and does not bring.
#[derive(Clone, Copy, Debug)]
pub enum Tool {
    Rustc,
    Icont,
    Unicon,
}

impl Tool {
    /// The error for its absence, which says how to install it.
    pub fn missing(self) -> Error {
        let (name, remedy) = match self {
            Self::Rustc => ("rustc", "install Rust, with cargo and rustc, from https://rustup.rs"),
            Self::Icont => (
                "icont",
                "install Icon 9 with `sudo apt-get install icont iconx` or `brew install icon`",
            ),
            Self::Unicon => {
                ("unicon", "install Unicon 13 from https://unicon.org, or use --to icon")
            }
        };
        Error::MissingTool(format!("{name} is not on PATH; {remedy}"))
    }
}

/// Runs a tool to its end and collects what it prints, whatever its status.
pub fn run(command: &mut Command, tool: Tool) -> Result<Output, Error> {
    command.stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => tool.missing(),
        _ => Error::MissingTool(format!("cannot run {}: {cause}", command.get_program().display())),
    })
}
