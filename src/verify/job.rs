//! What to verify, against what, and how hard.

use std::ffi::OsString;
use std::fmt;
use std::path::{self, Path};
use std::str::FromStr;
use std::time::Duration;

use crate::Target;
use crate::settings::Overrides;

pub const DEFAULT_TIMEOUT_SECONDS: f64 = 30.0;

pub struct Job {
    pub overrides: Overrides,
    pub subjects: Vec<Subject>,
    pub reference: Option<UserCommand>,
    pub record: bool,
    pub learn: bool,
    pub generate: usize,
    pub seed: u64,
    pub timeout: Duration,
    pub ignore_clock: bool,
    /// In per cent of statements.
    pub min_coverage: Option<f64>,
    pub threads: usize,
}

impl Job {
    pub(super) fn uses_recordings(&self) -> bool {
        self.reference.is_none() && !self.record
    }

    /// The command line that verifies just this program and subject.
    pub(super) fn command_for(&self, program: &Path, subject: &Subject) -> String {
        let mut words = vec!["snomelt".into(), "verify".into()];
        let mut flag = |name: &str, value: &dyn fmt::Display| {
            words.extend([name.to_owned(), value.to_string()]);
        };
        match subject {
            Subject::Candidate(command) => flag("--candidate", command),
            _ => flag("--to", subject),
        }
        self.reference.iter().for_each(|command| flag("--reference", command));
        self.overrides.flags.include_dirs.iter().for_each(|folder| flag("-I", &folder.display()));
        if self.timeout.as_secs_f64() != DEFAULT_TIMEOUT_SECONDS {
            flag("--timeout", &self.timeout.as_secs_f64());
        }
        words.extend(self.ignore_clock.then(|| "--ignore-clock".into()));
        words.extend(self.overrides.ignores_file.then(|| "--no-settings".into()));
        words.extend(self.overrides.flags.words());
        words.push(program.display().to_string());
        shlex::try_join(words.iter().map(String::as_str)).unwrap_or_else(|_| words.join(" "))
    }
}

/// Something that is to behave like the original.
#[derive(Clone, PartialEq)]
pub enum Subject {
    Translation(Target),
    Interpreter,
    Candidate(UserCommand),
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Translation(Target::Icon) => "icon",
            Self::Translation(Target::Rust) => "rust",
            Self::Translation(Target::Unicon) => "unicon",
            Self::Interpreter => "interpreter",
            Self::Candidate(_) => "candidate",
        })
    }
}

/// A command from the command line, split into words as a shell would split it.
#[derive(Clone, PartialEq)]
pub struct UserCommand {
    text: String,
    words: Vec<String>,
}

impl UserCommand {
    /// It will run in a scratch folder, so the words that name files here are made absolute, as
    /// are the folders given to `-I`.
    pub(super) fn words_for(&self, program: &Path) -> Vec<OsString> {
        let name = program.file_stem().unwrap_or_default().to_string_lossy();
        let resolve = |(index, word): (usize, &String)| {
            let word = word.replace("{name}", &name);
            let (flag, rest) = word.split_at(if word.starts_with("-I") { 2 } else { 0 });
            let is_path = match index {
                0 => rest.contains('/'),
                _ if !flag.is_empty() || self.words[index - 1] == "-I" => Path::new(rest).is_dir(),
                _ => Path::new(rest).is_file(),
            };
            match path::absolute(rest) {
                Ok(path) if is_path => [flag.as_ref(), path.as_os_str()].into_iter().collect(),
                _ => OsString::from(&word),
            }
        };
        self.words.iter().enumerate().map(resolve).collect()
    }
}

impl FromStr for UserCommand {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match shlex::split(text) {
            None => Err("a quotation mark is not closed"),
            Some(words) if words.is_empty() => Err("the command is empty"),
            Some(words) => Ok(Self { text: text.into(), words }),
        }
    }
}

impl fmt::Display for UserCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
