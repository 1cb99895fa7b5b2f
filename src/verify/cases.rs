//! The files beside a program: its inputs, and what was recorded for each.
//!
//! `NAME.in` and `NAME.CASE.in` are inputs. Each may have a recording with the same stem: `.out`,
//! and with it `.status` and the folder `.files`. A variant's name stands before those endings.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::sandbox::{Behaviour, Ending, Files, files_under};
use crate::{Dialect, Options, load};

pub fn is_program(path: &Path) -> bool {
    load::is_source(path) && !path.extension().is_some_and(|it| it.eq_ignore_ascii_case("inc"))
}

/// Whose behaviour a recording holds, where the real systems differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    /// Either's: the command line decides how the program is read.
    Plain,
    Csnobol4,
    Spitbol,
}

impl Variant {
    fn infix(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Csnobol4 => ".csnobol4",
            Self::Spitbol => ".spitbol",
        }
    }

    pub fn options(self, given: &Options) -> Options {
        let (dialect, quickscan) = match self {
            Self::Plain => (given.dialect, given.quickscan),
            Self::Csnobol4 => (Dialect::Csnobol4, true),
            Self::Spitbol => (Dialect::Spitbol, false),
        };
        Options { dialect, quickscan, ..given.clone() }
    }
}

/// One input of a program.
#[derive(Clone)]
pub struct Case {
    stem: PathBuf,
    /// Without one, the input is empty.
    pub input: Option<PathBuf>,
}

impl Case {
    pub fn all_of(program: &Path) -> io::Result<Vec<Self>> {
        let stem = program.with_extension("");
        let name = stem.file_name().unwrap_or_default().to_string_lossy();
        let siblings = files_beside(program)?;
        let other_stems: Vec<_> = (siblings.iter().filter(|file| is_program(file)))
            .filter_map(|file| Some(file.file_stem()?.to_string_lossy()))
            .filter(|other| other.len() > name.len())
            .collect();
        let belongs = |file: &str, stem: &str| file.starts_with(&format!("{stem}."));
        let inputs = siblings.iter().filter(|file| {
            let file = file.to_string_lossy();
            let is_anothers = other_stems.iter().any(|other| belongs(&file, other));
            file.ends_with(".in") && belongs(&file, &name) && !is_anothers
        });
        let mut cases: Vec<_> =
            inputs.map(|file| Self::of_input(program.with_file_name(file))).collect();

        let bare = Self { stem, input: None };
        let is_recorded = VARIANTS.iter().any(|variant| bare.recording(*variant).exists());
        if cases.is_empty() || is_recorded && cases.iter().all(|case| case.stem != bare.stem) {
            cases.insert(0, bare);
        }
        Ok(cases)
    }

    fn of_input(input: PathBuf) -> Self {
        Self { stem: input.with_extension(""), input: Some(input) }
    }

    /// Keeps an input beside the program, unless it is there already.
    pub fn save(program: &Path, input: &[u8]) -> io::Result<Self> {
        let mut number = 0;
        loop {
            number += 1;
            let path = program.with_extension(format!("found-{number}.in"));
            if !path.try_exists()? {
                fs::write(&path, input)?;
            }
            if fs::read(&path)? == input {
                return Ok(Self::of_input(path));
            }
        }
    }

    pub fn read_input(&self) -> io::Result<Vec<u8>> {
        self.input.as_ref().map_or(Ok(Vec::new()), fs::read)
    }

    pub fn recording(&self, variant: Variant) -> Recording {
        let path = |ending| {
            let mut path = self.stem.clone().into_os_string();
            path.push(format!("{}.{ending}", variant.infix()));
            PathBuf::from(path)
        };
        Recording { out: path("out"), status: path("status"), files: path("files") }
    }
}

const VARIANTS: [Variant; 3] = [Variant::Plain, Variant::Csnobol4, Variant::Spitbol];

/// The variants that have a recording, or else the plain one.
pub fn recorded_variants(cases: &[Case]) -> Vec<Variant> {
    let is_recorded =
        |variant: &Variant| cases.iter().any(|case| case.recording(*variant).exists());
    let recorded: Vec<_> = VARIANTS.into_iter().filter(is_recorded).collect();
    if recorded.is_empty() { vec![Variant::Plain] } else { recorded }
}

pub fn folder_of(program: &Path) -> &Path {
    program.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
}

/// The names of the files in a program's folder, sorted.
pub fn files_beside(program: &Path) -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder_of(program))?.flatten();
    let mut files: Vec<PathBuf> =
        entries.filter(|it| it.path().is_file()).map(|it| it.file_name().into()).collect();
    files.sort();
    Ok(files)
}

pub struct Recording {
    pub out: PathBuf,
    status: PathBuf,
    files: PathBuf,
}

impl Recording {
    pub fn exists(&self) -> bool {
        self.out.is_file()
    }

    /// What was recorded, with these stand-ins for a status or files that were not.
    pub fn read(&self, mut status: i32, mut files: Files) -> io::Result<Behaviour> {
        if self.status.exists() {
            status = fs::read_to_string(&self.status)?.trim().parse().map_err(|_| {
                io::Error::other(format!("{} must hold one number", self.status.display()))
            })?;
        }
        if self.files.is_dir() {
            files.retain(|_, contents| contents.is_none());
            for file in files_under(&self.files) {
                let contents = fs::read(self.files.join(&file))?;
                files.insert(file, Some(contents));
            }
        }
        let ending = Ending::Exited(status);
        Ok(Behaviour { stdout: fs::read(&self.out)?, stderr: String::new(), ending, files })
    }

    pub fn write(&self, behaviour: &Behaviour) -> io::Result<()> {
        fs::write(&self.out, &behaviour.stdout)?;
        match behaviour.ending {
            Ending::Exited(status) if status != 0 || self.status.exists() => {
                fs::write(&self.status, format!("{status}\n"))?;
            }
            _ => {}
        }
        for (file, contents) in &behaviour.files {
            let Some(contents) = contents else { continue };
            let path = self.files.join(file);
            fs::create_dir_all(path.parent().unwrap_or(&self.files))?;
            fs::write(path, contents)?;
        }
        // The folder may hold files of the user's, so nothing is removed from it.
        match files_under(&self.files).find(|file| !behaviour.files.contains_key(file)) {
            None => Ok(()),
            Some(stale) => Err(io::Error::other(format!(
                "the program does not write {}: remove it",
                self.files.join(stale).display()
            ))),
        }
    }
}
