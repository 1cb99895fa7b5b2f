//! The files that a program reads or writes, none of which is ever its recording.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::oracle::Expected;
use super::original::Original;
use crate::paths;
use crate::settings::{self, Contents};

pub struct Footprint {
    folder: PathBuf,
    /// Those that a run used or that a case gives, by their real paths.
    used: BTreeSet<PathBuf>,
    /// The words of literals and arguments, in lower case: a run that was not made may use them.
    words: BTreeSet<String>,
}

impl Footprint {
    pub fn of(original: &Original) -> Self {
        let (used, words) = Default::default();
        let mut footprint = Self { folder: original.folder.clone(), used, words };
        footprint.used.extend(original.sources());
        if original.may_open_files() {
            original.literals().for_each(|it| footprint.add_words(&String::from_utf8_lossy(it)));
        }
        footprint
    }

    fn add_words(&mut self, text: &str) {
        let words = text.split(|it: char| it.is_whitespace() || "[<>|;='\"".contains(it));
        let words = words.chain([text]).map(|word| word.trim_start_matches("./"));
        self.words.extend(words.map(str::to_ascii_lowercase));
    }

    pub fn add_case(&mut self, case: &settings::Case) {
        let texts = case.arguments.iter().flatten().chain(case.environment.values());
        texts.for_each(|text| self.add_words(text));
        for contents in case.files.values().chain(&case.input).chain(&case.terminal) {
            if let Contents::Of(file) = contents {
                self.used.insert(real(file));
            }
        }
    }

    pub fn add_run(&mut self, run: &Expected) {
        let opened = run.openings().map(|it| Path::new(&it.name));
        let used = opened.chain(run.behaviour.files.keys().map(PathBuf::as_path));
        self.used.extend(used.map(|name| real(&self.folder.join(name))));
    }

    /// Whether the program uses this file, or one in this folder.
    pub fn has(&self, path: &Path) -> bool {
        let path = real(path);
        let name = paths::relative(&path, &self.folder).to_string_lossy().to_ascii_lowercase();
        self.words.contains(&name) || self.used.iter().any(|used| used.starts_with(&path))
    }

    /// The same, or the program has the file's ending as a literal and could compute its name.
    pub fn may_have(&self, file: &Path) -> bool {
        let ending = file.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        self.has(file) || self.words.contains(&format!(".{ending}"))
    }
}

/// With links followed, as far as the path exists.
fn real(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let resolved = path
        .ancestors()
        .find_map(|known| Some(known.canonicalize().ok()?.join(path.strip_prefix(known).ok()?)));
    paths::normal(&resolved.unwrap_or(path))
}
