//! Runs a command in a scratch folder of its own, within limits, and collects what it did.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use walkdir::WalkDir;

use super::process::Process;
use crate::Error;

const POLL: Duration = Duration::from_millis(20);
const STDERR_KEPT: u64 = 4096;

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// For both streams and all files together.
    pub bytes: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Exited(i32),
    Crashed,
    TimedOut,
    Flooded,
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

/// Files by their path in the scratch folder. One that was deleted has no contents.
pub type Files = BTreeMap<PathBuf, Option<Vec<u8>>>;

#[derive(Clone, Debug)]
pub struct Behaviour {
    pub stdout: Vec<u8>,
    /// Its beginning, which is shown but never compared.
    pub stderr: String,
    pub ending: Ending,
    pub files: Files,
}

impl Behaviour {
    pub fn size(&self) -> u64 {
        (self.stdout.len() + self.files.values().flatten().map(Vec::len).sum::<usize>()) as u64
    }
}

/// What each scratch folder starts with.
pub struct Sandbox {
    pub folder: PathBuf,
    /// Relative to `folder`.
    pub files: Vec<PathBuf>,
}

impl Sandbox {
    pub fn run(&self, words: &[OsString], input: &[u8], limits: Limits) -> io::Result<Behaviour> {
        let scratch = tempfile::tempdir()?;
        let [work, stdin, stdout, stderr] =
            ["work", "stdin", "stdout", "stderr"].map(|name| scratch.path().join(name));
        self.fill(&work)?;
        fs::write(&stdin, input)?;
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(&work).stdin(File::open(&stdin)?);
        command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);

        let deadline = Instant::now() + limits.time;
        let most_bytes = limits.bytes + bytes_under(scratch.path());
        let mut process = Process::start(&mut command).map_err(|error| {
            let problem = format!("cannot run `{}`: {error}", words[0].display());
            io::Error::other(Error::MissingTool(problem))
        })?;
        let ending = loop {
            if let Some(status) = process.wait(POLL)? {
                break status.code().map_or(Ending::Crashed, Ending::Exited);
            } else if bytes_under(scratch.path()) > most_bytes {
                break Ending::Flooded;
            } else if Instant::now() > deadline {
                break Ending::TimedOut;
            }
        };
        drop(process);

        let finished = matches!(ending, Ending::Exited(_));
        Ok(Behaviour {
            stdout: read_start(&stdout, limits.bytes)?,
            stderr: String::from_utf8_lossy(&read_start(&stderr, STDERR_KEPT)?).into_owned(),
            ending: if bytes_under(scratch.path()) > most_bytes { Ending::Flooded } else { ending },
            files: if finished { self.changes(&work)? } else { Files::new() },
        })
    }

    /// Backdates the copies, so that even writing the same bytes again shows.
    fn fill(&self, work: &Path) -> io::Result<()> {
        fs::create_dir(work)?;
        for file in &self.files {
            let copy = work.join(file);
            fs::create_dir_all(copy.parent().unwrap_or(work))?;
            let mut copy = File::create(copy)?;
            io::copy(&mut File::open(self.folder.join(file))?, &mut copy)?;
            copy.set_modified(backdate())?;
        }
        Ok(())
    }

    fn changes(&self, work: &Path) -> io::Result<Files> {
        let mut changes: Files = self.files.iter().map(|file| (file.clone(), None)).collect();
        for file in files_under(work) {
            if work.join(&file).metadata()?.modified()? == backdate() {
                changes.remove(&file);
            } else {
                let contents = fs::read(work.join(&file))?;
                changes.insert(file, Some(contents));
            }
        }
        Ok(changes)
    }
}

fn backdate() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000)
}

/// The files at any depth in a folder, relative to it.
pub fn files_under(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let files = WalkDir::new(folder).into_iter().flatten().filter(|it| it.file_type().is_file());
    files.filter_map(move |file| Some(file.path().strip_prefix(folder).ok()?.to_owned()))
}

fn bytes_under(folder: &Path) -> u64 {
    files_under(folder).flat_map(|file| folder.join(file).metadata()).map(|it| it.len()).sum()
}

fn read_start(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}
