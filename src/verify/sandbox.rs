//! Runs a command in a scratch folder of its own, within limits, and collects what it did.
//!
//! The scratch folder lies as deep as the program's own, under folders of the same names, so that
//! a path such as `../data/x` stays inside.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant, SystemTime};

use walkdir::WalkDir;

use super::behaviour::{Behaviour, Ending, Files};
use super::given::Given;
use super::process::Process;
use super::terminal::Terminal;
use crate::{Error, paths};

const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// For both streams and all files together.
    pub bytes: u64,
}

/// Something that a scratch folder starts with.
#[derive(Clone)]
pub enum Entry {
    Copy(PathBuf),
    Text(Vec<u8>),
    Folder,
}

/// The entries that put a file, or a folder with all that is in it, under another name.
pub fn copies_of(path: &Path, name: &Path) -> io::Result<Vec<(PathBuf, Entry)>> {
    if !path.metadata()?.is_dir() {
        return Ok(vec![(name.into(), Entry::Copy(path.into()))]);
    }
    let copy = |found: walkdir::DirEntry| {
        let inner = name.iter().chain(found.path().strip_prefix(path).ok()?).collect();
        let file = found.path().is_file().then(|| Entry::Copy(found.path().into()));
        Some((inner, file.or(found.file_type().is_dir().then_some(Entry::Folder))?))
    };
    Ok(WalkDir::new(path).into_iter().flatten().filter_map(copy).collect())
}

/// `home` is the real path of the program's folder. The given arguments are added to the words.
pub fn run(
    home: &Path,
    words: &[OsString],
    given: &Given,
    limits: Limits,
) -> io::Result<Behaviour> {
    let scratch = tempfile::tempdir()?;
    let [root, stdin, stdout, stderr] =
        ["root", "stdin", "stdout", "stderr"].map(|name| scratch.path().join(name));
    let mirror = Mirror { root, home };
    let most_bytes = limits.bytes + mirror.fill(given)? + given.input.len() as u64;
    fs::write(&stdin, &given.input)?;
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(&given.arguments).envs(&given.environment);
    command.current_dir(mirror.place(Path::new(""))).stdin(File::open(&stdin)?);
    command.stdout(File::create(&stdout)?);
    let screen = File::create(&stderr)?;
    let mut terminal = match given.typed() {
        Some(typed) => Some(Terminal::attach(&mut command, typed, screen)?),
        None => {
            command.stderr(screen);
            None
        }
    };

    let deadline = Instant::now() + limits.time;
    let mut process = Process::start(command, terminal.is_some()).map_err(|error| {
        let problem = format!("cannot run `{}`: {error}", words[0].display());
        io::Error::other(Error::MissingTool(problem))
    })?;
    let is_flooded = || bytes_under(scratch.path()) > most_bytes;
    let ending = loop {
        let started = Instant::now();
        terminal.iter_mut().try_for_each(|terminal| terminal.converse(POLL))?;
        if let Some(status) = process.wait(POLL.saturating_sub(started.elapsed()))? {
            break status.code().map_or(Ending::Crashed, Ending::Exited);
        } else if is_flooded() {
            break Ending::Flooded;
        } else if Instant::now() > deadline {
            break Ending::TimedOut;
        }
    };
    drop(process);
    terminal.into_iter().try_for_each(Terminal::finish)?;

    let ending = if is_flooded() { Ending::Flooded } else { ending };
    Ok(Behaviour {
        stdout: read_start(&stdout, limits.bytes)?,
        terminal: read_start(&stderr, limits.bytes)?,
        report: Vec::new(),
        ending,
        files: if let Ending::Exited(_) = ending { mirror.changes(given)? } else { Files::new() },
    })
}

/// A folder that stands for the root of the file system.
struct Mirror<'a> {
    root: PathBuf,
    home: &'a Path,
}

impl Mirror<'_> {
    /// Where the file is that the program calls by this name.
    fn place(&self, name: &Path) -> PathBuf {
        let real = paths::normal(&self.home.join(name));
        let parts = real.components().filter(|part| matches!(part, Component::Normal(_)));
        self.root.components().chain(parts).collect()
    }

    /// Backdates the copies, so that even writing the same bytes again shows. It gives their size.
    fn fill(&self, given: &Given) -> io::Result<u64> {
        fs::create_dir_all(self.place(Path::new("")))?;
        let mut size = 0;
        for (name, entry) in &given.files {
            let place = self.place(name);
            let create = || {
                fs::create_dir_all(place.parent().unwrap_or(&self.root))?;
                File::create(&place)
            };
            let file = match entry {
                Entry::Folder => {
                    fs::create_dir_all(&place)?;
                    continue;
                }
                Entry::Text(text) => create().and_then(|mut it| it.write_all(text).map(|()| it))?,
                Entry::Copy(path) => {
                    let (mut source, mut copy) = (File::open(path)?, create()?);
                    io::copy(&mut source, &mut copy)?;
                    // A script that the program calls must stay executable.
                    let permissions = source.metadata()?.permissions();
                    if !permissions.readonly() {
                        copy.set_permissions(permissions)?;
                    }
                    copy
                }
            };
            file.set_modified(backdate())?;
            size += file.metadata()?.len();
        }
        Ok(size)
    }

    fn changes(&self, given: &Given) -> io::Result<Files> {
        let copied = given.files.iter().filter(|(_, entry)| !matches!(entry, Entry::Folder));
        let mut changes: Files = copied.map(|(name, _)| (name.clone(), None)).collect();
        let work = self.place(Path::new(""));
        for file in files_under(&self.root).map(|file| self.root.join(file)) {
            let name = paths::relative(&file, &work);
            let is_untouched =
                changes.remove(&name).is_some() && file.metadata()?.modified()? == backdate();
            if !is_untouched {
                changes.insert(name, Some(fs::read(file)?));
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
    let files = WalkDir::new(folder).min_depth(1).into_iter().flatten();
    let files = files.filter(|it| it.file_type().is_file());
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
