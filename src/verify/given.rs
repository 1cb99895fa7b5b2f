//! All that one run of a program is given.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use regex_lite::Regex;

use super::original::Original;
use super::sandbox::{Entry, copies_of};
use crate::interpreter::Opening;
use crate::settings::{self, Contents};
use crate::{Error, paths};

pub const TERMINAL: &str = "/dev/tty";

#[derive(Clone)]
pub struct Given {
    pub arguments: Vec<String>,
    pub environment: BTreeMap<String, String>,
    pub input: Vec<u8>,
    pub keyboard: Keyboard,
    /// What the scratch folder starts with, by the path from the program's folder.
    pub files: BTreeMap<PathBuf, Entry>,
    /// The lines of its output that are not compared.
    pub ignored: Vec<Regex>,
}

/// What is typed at the terminal.
#[derive(Clone, PartialEq)]
pub enum Keyboard {
    /// The run has no terminal.
    Absent,
    SameAsInput,
    Dialogue(Vec<u8>),
}

/// A way by which text reaches a program.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    Input,
    Terminal,
    File(PathBuf),
}

impl Given {
    pub fn of(case: &settings::Case, original: &Original) -> io::Result<Self> {
        let mut files = original.files.clone();
        for (name, contents) in &case.files {
            let name = original.name_of(name);
            match contents {
                Contents::Of(path) => {
                    files.extend(copies_of(path, &name).map_err(|it| unread(path, &it))?)
                }
                Contents::Lines(_) => drop(files.insert(name, Entry::Text(read(contents)?))),
            }
        }
        let dialogue = case.terminal.as_ref().map(read).transpose()?;
        Ok(Self {
            arguments: case.arguments.clone().unwrap_or_default(),
            environment: case.environment.clone(),
            input: case.input.as_ref().map(read).transpose()?.unwrap_or_default(),
            keyboard: dialogue.map_or(Keyboard::Absent, Keyboard::Dialogue),
            files,
            ignored: case.ignore.clone(),
        })
    }

    pub fn typed(&self) -> Option<&[u8]> {
        match &self.keyboard {
            Keyboard::Absent => None,
            Keyboard::SameAsInput => Some(&self.input),
            Keyboard::Dialogue(text) => Some(text),
        }
    }

    /// Adds what the program failed to open and would have had at home. Says whether it did.
    pub fn supply(&mut self, opening: &Opening, original: &Original) -> bool {
        if opening.succeeded {
            return false;
        }
        if opening.name == TERMINAL && self.keyboard == Keyboard::Absent {
            let is_only_input = !opening.writes && !original.reads_standard_input();
            self.keyboard =
                if is_only_input { Keyboard::SameAsInput } else { Keyboard::Dialogue(Vec::new()) };
            return true;
        }
        let real = paths::normal(&original.folder.join(&opening.name));
        let (name, entry) = match real.parent() {
            _ if Path::new(&opening.name).has_root() => return false,
            Some(folder) if opening.writes && folder.is_dir() => {
                (original.name_of(folder), Entry::Folder)
            }
            _ if !opening.writes && real.is_file() => (original.name_of(&real), Entry::Copy(real)),
            _ => return false,
        };
        !self.files.contains_key(&name) && self.files.insert(name, entry).is_none()
    }

    pub fn contents(&self, channel: &Channel) -> io::Result<Vec<u8>> {
        Ok(match channel {
            Channel::Input => self.input.clone(),
            Channel::Terminal => self.typed().unwrap_or_default().to_vec(),
            Channel::File(name) => match self.files.get(name) {
                Some(Entry::Copy(path)) => fs::read(path)?,
                Some(Entry::Text(text)) => text.clone(),
                Some(Entry::Folder) | None => Vec::new(),
            },
        })
    }

    pub fn with(&self, channel: &Channel, contents: &[u8]) -> Self {
        let (mut varied, contents) = (self.clone(), contents.to_vec());
        match channel {
            Channel::Input => varied.input = contents,
            Channel::Terminal => varied.keyboard = Keyboard::Dialogue(contents),
            Channel::File(name) => drop(varied.files.insert(name.clone(), Entry::Text(contents))),
        }
        varied
    }

    /// Input is bytes to every system, so a program sees these forms as they are.
    pub fn oddity(&self) -> Option<&'static str> {
        match &self.input[..] {
            [0xef, 0xbb, 0xbf, ..] => {
                Some("begins with a UTF-8 mark, which the program reads as text")
            }
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => {
                Some("is in UTF-16, which the program reads as bytes")
            }
            text if text.contains(&b'\r') && !text.contains(&b'\n') => {
                Some("has bare CR line ends, so the program reads it as one line")
            }
            _ => None,
        }
    }
}

fn read(contents: &Contents) -> io::Result<Vec<u8>> {
    match contents {
        Contents::Of(path) => fs::read(path).map_err(|cause| unread(path, &cause)),
        Contents::Lines(lines) => {
            Ok(lines.iter().flat_map(|it| it.bytes().chain(*b"\n")).collect())
        }
    }
}

fn unread(path: &Path, cause: &io::Error) -> io::Error {
    io::Error::other(Error::reading(path, cause))
}
