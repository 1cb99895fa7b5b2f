//! The choices that decide what a program means.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::runtime::{Dialect, Reach};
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
    /// Take it that a computed name reaches only what the source spells out or `snomelt.toml` lists.
    /// The translation stops if it reaches anything else.
    pub closed: bool,
    /// Translate into a library, whose functions and named patterns other code calls. The source
    /// needs no END.
    pub library: bool,
    /// What `snomelt.toml` lists.
    pub(crate) reached: BTreeSet<(Reach, String)>,
    /// Folders to search for include files, after the folder of the file that includes them.
    pub include_dirs: Vec<PathBuf>,
}

impl Options {
    /// `general` leaves nothing to assume.
    pub(crate) fn is_closed(&self) -> bool {
        self.closed && !self.general
    }

    /// What the `snomelt.toml` beside a program says of it, or the defaults if there is none.
    ///
    /// # Errors
    ///
    /// [`Error::Usage`] if that file cannot be read or understood.
    pub fn for_program(program: impl AsRef<Path>) -> Result<Self, Error> {
        Overrides::default().options(program.as_ref())
    }
}
