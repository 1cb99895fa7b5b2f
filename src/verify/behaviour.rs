//! All that one run of a program does.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Behaviour {
    pub stdout: Vec<u8>,
    /// What went to standard error or the terminal: TERMINAL and unit 7.
    pub terminal: Vec<u8>,
    /// A system's own report of an error, once it has been told from the program's output.
    pub report: Vec<u8>,
    pub ending: Ending,
    pub files: Files,
}

/// Files by their path from the program's folder. One that was deleted has no contents.
pub type Files = BTreeMap<PathBuf, Option<Vec<u8>>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Crashed,
    TimedOut,
    Flooded,
}

/// Somewhere that a program writes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stream {
    Output,
    Terminal,
    File(PathBuf),
}

impl Behaviour {
    pub fn streams(&self) -> impl Iterator<Item = (Stream, &[u8])> {
        let files = self.files.iter();
        let files =
            files.filter_map(|(name, it)| Some((Stream::File(name.clone()), it.as_deref()?)));
        [(Stream::Output, &*self.stdout), (Stream::Terminal, &self.terminal)]
            .into_iter()
            .chain(files)
    }

    pub fn written_to(&self, stream: &Stream) -> Option<&[u8]> {
        match stream {
            Stream::Output => Some(&self.stdout),
            Stream::Terminal => Some(&self.terminal),
            Stream::File(name) => self.files.get(name)?.as_deref(),
        }
    }

    pub fn size(&self) -> u64 {
        self.streams().map(|(_, text)| text.len() as u64).sum()
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exited(status) => write!(f, "exited with status {status}"),
            Self::Crashed => f.write_str("crashed"),
            Self::TimedOut => f.write_str("timed out"),
            Self::Flooded => f.write_str("was stopped for endless output"),
        }
    }
}

impl fmt::Display for Stream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Output => f.write_str("output"),
            Self::Terminal => f.write_str("terminal output"),
            Self::File(name) => write!(f, "the file {}", name.display()),
        }
    }
}
