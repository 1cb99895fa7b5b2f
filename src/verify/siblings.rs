//! The files beside a program that are named after it, in any letter case.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::load;

pub struct Siblings {
    pub program: PathBuf,
    stem: String,
    /// The stems of the other programs in the folder.
    rivals: Vec<String>,
    /// Each one's name, and what follows the stem in it.
    files: Vec<(OsString, String)>,
}

impl Siblings {
    pub fn of(program: &Path) -> io::Result<Self> {
        let entries = fs::read_dir(Path::new(".").join(load::folder_of(program)))?;
        let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name()).collect();
        names.sort();
        let stem_of = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into();
        let programs = names.iter().map(Path::new).filter(|name| load::is_program(name));
        let (stem, rivals) = (stem_of(program), programs.map(stem_of).collect());
        let mut siblings = Self { program: program.to_owned(), stem, rivals, files: Vec::new() };
        for name in names {
            let text = name.to_string_lossy().into_owned();
            if let Some(ending) = after(&siblings.stem, &text)
                && !siblings.is_anothers(&text)
            {
                siblings.files.push((name, ending.into()));
            }
        }
        Ok(siblings)
    }

    /// Whether a file with this ending would be named after another program.
    pub fn would_be_anothers(&self, ending: &str) -> bool {
        self.is_anothers(&format!("{}{ending}", self.stem))
    }

    /// The longest stem has the best claim, and then the one that is spelled as the file is.
    fn is_anothers(&self, name: &str) -> bool {
        let claim = |stem: &str| after(stem, name).map(|_| (stem.len(), name.starts_with(stem)));
        self.rivals.iter().any(|rival| claim(rival) > claim(&self.stem))
    }

    /// Each file, with what follows the stem in its name, from the dot on.
    pub fn endings(&self) -> impl Iterator<Item = (PathBuf, &str)> {
        self.files.iter().map(|(name, ending)| (self.program.with_file_name(name), &**ending))
    }

    /// The file with this ending, or else where it would be made.
    pub fn path(&self, ending: &str) -> PathBuf {
        let mut exact = self.program.with_extension("").into_os_string();
        exact.push(ending);
        let exact = PathBuf::from(exact);
        let alike = self.endings().filter(|(_, other)| other.eq_ignore_ascii_case(ending));
        alike.map(|(path, _)| path).min_by_key(|path| *path != exact).unwrap_or(exact)
    }
}

fn after<'a>(stem: &str, name: &'a str) -> Option<&'a str> {
    let (start, ending) = name.split_at_checked(stem.len())?;
    (start.eq_ignore_ascii_case(stem) && ending.starts_with('.')).then_some(ending)
}
