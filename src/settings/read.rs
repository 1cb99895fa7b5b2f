//! Reads a versioned TOML file strictly: whatever is not understood is an error with its line.

use std::path::{Path, PathBuf};

use toml_edit::{Document, Item};

use super::{Case, Flags, Section, Settings, reached};
use crate::{Error, load};

pub const VERSION: i64 = 1;

/// A key and its value.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub key: &'a str,
    item: &'a Item,
    offset: usize,
    file: &'a Path,
    text: &'a str,
}

/// Checks a file's version, and gives its other keys to `read`.
pub fn parse<T>(
    file: &Path,
    text: &str,
    read: impl FnOnce(&[Node]) -> Result<T, Error>,
) -> Result<T, Error> {
    let start = Node { key: "", item: &Item::None, offset: 0, file, text };
    let document = Document::parse(text).map_err(|fault| {
        Node { offset: fault.span().map_or(0, |span| span.start), ..start }.error(fault.message())
    })?;
    let nodes = Node { item: document.as_item(), ..start }.entries()?;
    let (version, nodes): (Vec<Node>, Vec<_>) =
        nodes.iter().partition(|node| node.key == "version");
    match version.first() {
        None => Err(start.error(&format!("the file must begin with `version = {VERSION}`"))),
        Some(node) if node.item.as_integer() == Some(VERSION) => read(&nodes),
        Some(node) => Err(node.error(&format!("this snomelt reads only version {VERSION}"))),
    }
}

impl<'a> Node<'a> {
    pub fn entries(&self) -> Result<Vec<Self>, Error> {
        let table = self.item.as_table_like().ok_or_else(|| self.must_be("a table"))?;
        let entry = |(key, item)| {
            let span = table.key(key).and_then(|key| key.span());
            Self { key, item, offset: span.map_or(self.offset, |span| span.start), ..*self }
        };
        Ok(table.iter().map(entry).collect())
    }

    pub fn boolean(&self) -> Result<bool, Error> {
        self.item.as_bool().ok_or_else(|| self.must_be("true or false"))
    }

    pub fn string(&self) -> Result<&'a str, Error> {
        self.item.as_str().ok_or_else(|| self.must_be("a string"))
    }

    pub fn strings(&self) -> Result<Vec<String>, Error> {
        let items = self.item.as_array().map(|array| array.iter());
        let strings = items.and_then(|items| items.map(|it| it.as_str().map(Into::into)).collect());
        strings.ok_or_else(|| self.must_be("a list of strings"))
    }

    /// A path in the file is relative to the file's folder.
    pub fn path(&self, name: &str) -> PathBuf {
        load::folder_of(self.file).join(name)
    }

    fn line(&self) -> usize {
        1 + self.text.bytes().take(self.offset).filter(|byte| *byte == b'\n').count()
    }

    pub fn error(&self, problem: &str) -> Error {
        let problem = problem.trim_end().replace(char::is_control, " ");
        Error::Usage(format!("{}:{}: {problem}", self.file.display(), self.line()))
    }

    pub fn must_be(&self, wanted: &str) -> Error {
        self.error(&format!("`{}` must be {wanted}", self.key))
    }

    pub fn unknown(&self, known: impl IntoIterator<Item = &'static str>) -> Error {
        let mut known: Vec<_> = known.into_iter().collect();
        known.sort_unstable();
        self.error(&format!("unknown key `{}`; here there may be {}", self.key, known.join(", ")))
    }
}

pub(super) fn settings(nodes: &[Node]) -> Result<Settings, Error> {
    let mut settings = Settings::default();
    for node in nodes {
        if node.key != "programs" {
            shared_key(&mut settings.folder, node, &["programs", "version"])?;
            continue;
        }
        for named in node.entries()? {
            if named.key.contains('/') {
                return Err(named.error("a program's settings belong in its own folder"));
            }
            settings.programs.insert(named.key.into(), (named.line(), program(&named)?));
        }
    }
    Ok(settings)
}

fn program(table: &Node) -> Result<Section, Error> {
    let mut section = Section::default();
    for node in table.entries()? {
        match node.key {
            "cases" => {
                for case in node.entries()? {
                    section.cases.insert(case_name(&case)?, Case::read(&case)?);
                }
            }
            key if reached::tables().contains(key) => {
                section.flags.reached.extend(reached::read(&node)?)
            }
            _ if load::is_source(format!("{}.{}", table.key, node.key).as_ref()) => {
                let name = format!("{}.{}", table.key, node.key);
                return Err(node.error(&format!("put the name in quotes: [programs.\"{name}\"]")));
            }
            _ => shared_key(
                &mut section,
                &node,
                &Vec::from_iter(reached::tables().into_iter().chain(["cases"])),
            )?,
        }
    }
    Ok(section)
}

/// Takes a key that a folder and a program may both have.
fn shared_key(section: &mut Section, node: &Node, others: &[&'static str]) -> Result<(), Error> {
    if node.key == "every_case" {
        section.every_case = Case::read(node)?;
    } else if !section.flags.read(node)? {
        return Err(node.unknown(Flags::keys().chain(["every_case"]).chain(others.iter().copied())));
    }
    Ok(())
}

/// It becomes part of the names of the case's files, where a system's name has another meaning.
fn case_name(node: &Node) -> Result<String, Error> {
    let name = node.key;
    let is_system = ["csnobol4", "spitbol"].iter().any(|it| name.eq_ignore_ascii_case(it));
    if name.is_empty() || name.contains(['/', '\\', '\0']) || is_system {
        return Err(node.error("a case's name must suit a file, and not be a system's"));
    }
    Ok(name.into())
}
