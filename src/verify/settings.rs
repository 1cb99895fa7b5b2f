//! What to verify, against what, and how hard.

use std::ffi::OsString;
use std::fmt;
use std::path::{self, Path};
use std::str::FromStr;
use std::time::Duration;

use super::original::{Original, flags};
use crate::{Options, Target};

pub const DEFAULT_TIMEOUT_SECONDS: f64 = 30.0;

pub struct Settings {
    pub options: Options,
    pub subjects: Vec<Subject>,
    pub reference: Option<UserCommand>,
    pub record: bool,
    pub generate: usize,
    pub seed: u64,
    pub timeout: Duration,
    pub ignore_clock: bool,
    pub jobs: usize,
}

impl Settings {
    pub(super) fn uses_recordings(&self) -> bool {
        self.reference.is_none() && !self.record
    }

    /// The command line that verifies just this program and subject.
    pub(super) fn command_for(&self, original: &Original, subject: &Subject) -> String {
        let mut words = vec!["snomelt".into(), "verify".into()];
        let mut flag = |name: &str, value: &dyn fmt::Display| {
            words.extend([name.to_owned(), value.to_string()]);
        };
        match subject {
            Subject::Candidate(command) => flag("--candidate", command),
            _ => flag("--to", subject),
        }
        self.reference.iter().for_each(|command| flag("--reference", command));
        self.options.include_dirs.iter().for_each(|folder| flag("-I", &folder.display()));
        if self.timeout.as_secs_f64() != DEFAULT_TIMEOUT_SECONDS {
            flag("--timeout", &self.timeout.as_secs_f64());
        }
        words.extend(self.ignore_clock.then(|| "--ignore-clock".into()));
        words.extend(flags(&original.options));
        words.push(original.path.display().to_string());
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
    /// It will run in a scratch folder, so the words that name files here are made absolute.
    pub(super) fn words_for(&self, program: &Path) -> Vec<OsString> {
        let name = program.file_stem().unwrap_or_default().to_string_lossy();
        let resolve = |(index, word): (usize, &String)| {
            let word = word.replace("{name}", &name);
            let is_path = if index == 0 { word.contains('/') } else { Path::new(&word).is_file() };
            path::absolute(&word).ok().filter(|_| is_path).map_or(word.into(), OsString::from)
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
