//! Why a command or a library call could not do its job.

use std::path::Path;
use std::{fmt, io};

use crate::diagnostic::{Diagnostic, render};
use crate::syntax::source::Sources;

/// Why there is no translation. It displays as the message that the command line would print.
#[non_exhaustive]
pub enum Error {
    /// The program has errors, or uses something that cannot be translated.
    Rejected(Report),
    /// A compiler is not installed; the message says how to get it.
    MissingTool(String),
    /// A file cannot be read, or must not be overwritten.
    Usage(String),
    /// A compiler failed, or the result could not be written.
    Failed(String),
}

/// Diagnostics about a program. It displays each with its file, line, caret and remedy.
pub struct Report {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) sources: Sources,
}

impl Error {
    /// The command line's exit status.
    pub(crate) fn status(&self) -> u8 {
        match self {
            Self::Rejected(_) | Self::Failed(_) => 1,
            Self::MissingTool(_) | Self::Usage(_) => 2,
        }
    }

    pub(crate) fn reading(path: &Path, cause: &io::Error) -> Self {
        Self::Usage(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn writing(path: &Path, cause: &io::Error) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

impl Report {
    /// Whether there is nothing to say.
    pub fn is_empty(&self) -> bool {
        self.diagnostics.is_empty()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(render(&self.diagnostics, &self.sources, false).trim_end())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(report) => report.fmt(f),
            Self::MissingTool(text) | Self::Usage(text) | Self::Failed(text) => f.write_str(text),
        }
    }
}

// A build script that ends with `?` or `unwrap` shows the Debug form, so that is the message too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
