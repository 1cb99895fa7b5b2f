//! What an oracle once did with a case, kept in files beside the program.

use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::behaviour::{Behaviour, Ending};
use super::footprint::Footprint;
use super::sandbox::files_under;
use super::siblings::Siblings;
use crate::settings::{self, Entry, Flags, Switch};
use crate::{Dialect, Error, Options, load, output};

/// What stands for `..` among the recorded files.
const PARENT: &str = "@parent";

/// Whose behaviour a recording holds, where the real systems differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Variant {
    /// Either's: the flags decide how the program is read.
    Plain,
    Csnobol4,
    Spitbol,
}

impl Variant {
    pub const ALL: [Self; 3] = [Self::Plain, Self::Csnobol4, Self::Spitbol];

    fn infix(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Csnobol4 => ".csnobol4",
            Self::Spitbol => ".spitbol",
        }
    }

    pub fn flags(self) -> Flags {
        let (dialect, quickscan) = match self {
            Self::Plain => return Flags::default(),
            Self::Csnobol4 => (Dialect::Csnobol4, true),
            Self::Spitbol => (Dialect::Spitbol, false),
        };
        let switches = [(Switch::Quickscan, quickscan)].into();
        Flags { dialect: Some(dialect), switches, ..Flags::default() }
    }
}

/// How a recording was made.
#[derive(Default)]
pub struct Origin {
    pub oracle: String,
    pub flags: Flags,
}

#[derive(Clone)]
pub struct Recording {
    out: PathBuf,
    /// Where standard output goes if `out` is a file of the program's.
    spare_out: PathBuf,
    status: PathBuf,
    terminal: PathBuf,
    files: PathBuf,
    /// With this file the recording is whole. Without it, `spare_out` and `terminal` are not ours.
    origin: PathBuf,
}

impl Recording {
    pub fn of(siblings: &Siblings, case: &str, variant: Variant) -> Self {
        let [out, spare_out, status, terminal, files, origin] =
            ["out", "stdout", "status", "terminal", "files", "recording"]
                .map(|ending| siblings.path(&format!("{case}{}.{ending}", variant.infix())));
        Self { out, spare_out, status, terminal, files, origin }
    }

    /// The file that holds standard output, if it is there.
    pub fn output(&self) -> Option<&Path> {
        let spare = Some(&*self.spare_out).filter(|it| self.is_whole() && it.is_file());
        spare.or(Some(&*self.out).filter(|it| it.is_file()))
    }

    pub fn exists(&self) -> bool {
        self.output().is_some()
    }

    pub fn is_whole(&self) -> bool {
        self.origin.is_file()
    }

    /// The same file, unless it is one that the program itself reads or writes.
    pub fn output_apart_from(&self, footprint: &Footprint) -> Option<&Path> {
        self.output().filter(|file| !footprint.has(file))
    }

    pub fn origin(&self) -> Result<Option<Origin>, Error> {
        if !self.is_whole() {
            return Ok(None);
        }
        let text =
            fs::read_to_string(&self.origin).map_err(|it| Error::reading(&self.origin, &it))?;
        settings::parse(&self.origin, &text, |nodes| {
            let mut origin = Origin::default();
            for node in nodes {
                if node.key == "oracle" {
                    origin.oracle = node.string()?.into();
                } else if !origin.flags.read(node)? {
                    return Err(node.unknown(Flags::keys().chain(["oracle", "version"])));
                }
            }
            Ok(Some(origin))
        })
    }

    /// What was recorded. The stand-in supplies what a recording that is not whole leaves out.
    pub fn read(&self, stand_in: &Behaviour, footprint: &Footprint) -> io::Result<Behaviour> {
        let is_recorded = |file: &Path| file.exists() && !footprint.has(file);
        let mut read = stand_in.clone();
        read.stdout = fs::read(self.output().unwrap_or(&self.out))?;
        if self.is_whole() {
            let is_said = is_recorded(&self.terminal);
            read.terminal = if is_said { fs::read(&self.terminal)? } else { Vec::new() };
            read.ending = Ending::Exited(0);
        }
        if is_recorded(&self.status) {
            read.ending =
                Ending::Exited(fs::read_to_string(&self.status)?.trim().parse().map_err(|_| {
                    io::Error::other(format!("{} must hold one number", self.status.display()))
                })?);
        }
        let has_files = self.files.is_dir() && is_recorded(&self.files);
        if has_files || self.is_whole() {
            read.files.retain(|_, contents| contents.is_none());
        }
        for file in files_under(&self.files).filter(|_| has_files) {
            let contents = fs::read(self.files.join(&file))?;
            read.files.insert(respelled(&file, PARENT, ".."), Some(contents));
        }
        Ok(read)
    }

    /// Writes all or, if that would cost a file that is not the recording's, nothing. It gives
    /// the file that holds standard output.
    pub fn write(
        &self,
        behaviour: &Behaviour,
        oracle: &str,
        options: &Options,
        footprint: &Footprint,
    ) -> Result<&Path, Error> {
        let needs_spare = footprint.may_have(&self.out) || self.output() == Some(&self.spare_out);
        let out = if needs_spare { &self.spare_out } else { &self.out };
        let mut parts = vec![(out.clone(), &behaviour.stdout[..])];
        let is_ours = |file: &Path| file.exists() && !footprint.has(file);
        let status = if let Ending::Exited(status) = behaviour.ending { status } else { 0 };
        let status_line = format!("{status}\n");
        if status != 0 || is_ours(&self.status) {
            parts.push((self.status.clone(), status_line.as_bytes()));
        }
        if !behaviour.terminal.is_empty() || is_ours(&self.terminal) {
            parts.push((self.terminal.clone(), &behaviour.terminal));
        }
        for (file, contents) in &behaviour.files {
            let path = self.files.join(respelled(file, "..", PARENT));
            parts.extend(contents.as_deref().map(|contents| (path, contents)));
        }
        let flags = Flags {
            dialect: Some(options.dialect),
            ..Flags::of(&Options { closed: false, ..options.clone() })
        };
        let mut entries = flags.entries(load::folder_of(&self.origin));
        entries.push(Entry::new("oracle", oracle));
        let origin = settings::added_to(None, entries)?.unwrap_or_default();
        parts.push((self.origin.clone(), origin.as_bytes()));

        let written: Vec<_> = parts.iter().map(|(path, _)| &**path).collect();
        self.check_room(&written, footprint)?;
        parts.iter().try_for_each(|(path, contents)| output::write_atomically(path, contents))?;
        Ok(out)
    }

    fn check_room(&self, written: &[&Path], footprint: &Footprint) -> Result<(), Error> {
        let refuse = |file: &Path, why| Err(Error::Usage(format!("{} {why}", file.display())));
        if let Some(file) = written.iter().find(|file| footprint.has(file)) {
            return refuse(file, "is a file that the program uses");
        }
        let newer_kinds = [&self.spare_out, &self.terminal];
        if self.origin()?.is_none()
            && let Some(file) = newer_kinds.iter().find(|it| it.exists() && !footprint.has(it))
        {
            return refuse(file, "is in the way, and is no recording: move it");
        }
        // The folder may hold files of the user's, so nothing is removed from it.
        let mut old = files_under(&self.files).map(|file| self.files.join(file));
        match old.find(|file| !written.contains(&&**file) && !footprint.has(&self.files)) {
            Some(stale) => refuse(&stale, "is not written by the program: remove it"),
            None => Ok(()),
        }
    }
}

fn respelled(path: &Path, from: &str, to: &str) -> PathBuf {
    let parts = path.components().map(Component::as_os_str);
    parts.map(|part| if part == from { to.as_ref() } else { part }).collect()
}
