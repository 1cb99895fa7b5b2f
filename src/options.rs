//! The choices that decide what a program means.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::runtime::Dialect;
use crate::settings::Overrides;

/// How to read a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Whose meaning to take where CSNOBOL4 and SPITBOL differ.
    pub dialect: Dialect,
    /// Start with `&FULLSCAN = 0`, as CSNOBOL4 does.
    pub quickscan: bool,
    /// Do not fold names to one case.
    pub case_sensitive: bool,
    /// Make the text after END the program's input.
    pub inline_data: bool,
    /// Translate every construct in its general form, so that run-time text may redefine anything.
    pub general: bool,
    /// Folders to search for include files, after the folder of the file that includes them.
    pub include_dirs: Vec<PathBuf>,
}

impl Options {
    /// What the `snomelt.toml` beside a program says of it, or the defaults if there is none.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if that file cannot be read or understood.
    pub fn for_program(program: impl AsRef<Path>) -> Result<Self, Error> {
        Overrides::default().options(program.as_ref())
    }
}
