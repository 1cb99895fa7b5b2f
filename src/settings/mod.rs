//! `snomelt.toml`: what the owner of a folder's programs has said about them.
//!
//! `read` turns the file into [`Settings`], [`add`] is the only way to change it, and [`init`]
//! works out a first one.

mod case;
mod flags;
mod init;
mod reached;
mod read;
mod write;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::{Error, Options, load};
pub use case::{Case, Contents};
pub use flags::{Flags, Switch, dialect_name};
pub use init::init;
pub use reached::{learn, learnt};
pub use read::{Node, parse};
pub use write::{Entry, add, added_to};

pub const FILE_NAME: &str = "snomelt.toml";

/// One folder's file. Its paths have been joined to that folder.
#[derive(Debug, Default)]
pub struct Settings {
    folder: Section,
    /// By file name, with the line that names it.
    programs: BTreeMap<String, (usize, Section)>,
}

/// What is said of a whole folder, or of one program.
#[derive(Clone, Debug, Default)]
pub struct Section {
    pub flags: Flags,
    pub every_case: Case,
    /// Only a program has these.
    pub cases: BTreeMap<String, Case>,
}

impl Section {
    fn over(self, under: &Self) -> Self {
        Self {
            flags: self.flags.over(&under.flags),
            every_case: self.every_case.over(&under.every_case),
            cases: self.cases,
        }
    }
}

impl Settings {
    /// A folder without the file has said nothing.
    pub fn of_folder(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(FILE_NAME);
        text_of(&path)?.map_or(Ok(Self::default()), |text| parse(&path, &text, read::settings))
    }

    /// The program's own section over the folder's.
    pub fn of_program(&self, program: &Path) -> Section {
        let own = self.programs.get(&name_of(program)).map(|(_, section)| section.clone());
        own.unwrap_or_default().over(&self.folder)
    }

    /// A section under a misspelt name would silently do nothing.
    pub fn check_programs_exist(&self, folder: &Path) -> Result<(), Error> {
        match self.programs.iter().find(|(name, _)| !folder.join(name).is_file()) {
            None => Ok(()),
            Some((name, (line, _))) => Err(Error::Usage(format!(
                "{}:{line}: there is no program `{name}` in this folder",
                folder.join(FILE_NAME).display()
            ))),
        }
    }
}

/// What the command line says, which outranks the file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    pub flags: Flags,
    pub ignores_file: bool,
}

impl Overrides {
    pub fn settings_beside(&self, program: &Path) -> Result<Settings, Error> {
        if self.ignores_file || program == Path::new(load::STANDARD_STREAM) {
            return Ok(Settings::default());
        }
        Settings::of_folder(load::folder_of(program))
    }

    /// All that applies to a program.
    pub fn section(&self, program: &Path) -> Result<Section, Error> {
        let section = self.settings_beside(program)?.of_program(program);
        Ok(Section { flags: self.flags.clone().over(&section.flags), ..section })
    }

    pub fn options(&self, program: &Path) -> Result<Options, Error> {
        Ok(self.section(program)?.flags.options())
    }
}

/// Adds entries to a program's section, in the file beside it.
pub fn add_to_program(
    program: &Path,
    entries: impl IntoIterator<Item = Entry>,
) -> Result<(), Error> {
    let entries = entries.into_iter().map(|entry| entry.of_program(program));
    add(load::folder_of(program), entries).map(drop)
}

fn name_of(program: &Path) -> String {
    program.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

fn text_of(path: &Path) -> Result<Option<String>, Error> {
    use io::ErrorKind::{NotADirectory, NotFound};
    match fs::read_to_string(path) {
        Ok(text) => Ok(Some(text)),
        Err(cause) if matches!(cause.kind(), NotFound | NotADirectory) => Ok(None),
        Err(cause) => Err(Error::reading(path, &cause)),
    }
}

/// A path as a file in `folder` holds it, so that the two can be moved together.
fn stored_path(path: &Path, folder: &Path) -> String {
    let real = |path: &Path| -> PathBuf {
        let path = Path::new(".").join(path);
        path.canonicalize().or_else(|_| std::path::absolute(&path)).unwrap_or(path)
    };
    let stored = crate::paths::relative(&real(path), &real(folder));
    match stored.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/") {
        stored if stored.is_empty() => ".".into(),
        stored => stored,
    }
}
