//! What one run of a program is given, as the file describes it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use regex_lite::Regex;
use toml_edit::{Array, InlineTable, Value};

use super::{Entry, Node, stored_path};
use crate::Error;

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub arguments: Option<Vec<String>>,
    pub environment: BTreeMap<String, String>,
    /// By the name that the program opens, which is relative to its folder.
    pub files: BTreeMap<PathBuf, Contents>,
    /// Lines that match one of these are not compared.
    pub ignore: Vec<Regex>,
    pub input: Option<Contents>,
    /// What is typed at the terminal.
    pub terminal: Option<Contents>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Contents {
    Of(PathBuf),
    Lines(Vec<String>),
}

impl Case {
    /// What this gives, and what the other gives besides.
    pub fn over(self, under: &Self) -> Self {
        let under = under.clone();
        Self {
            arguments: self.arguments.or(under.arguments),
            environment: under.environment.into_iter().chain(self.environment).collect(),
            files: under.files.into_iter().chain(self.files).collect(),
            ignore: [self.ignore, under.ignore].concat(),
            input: self.input.or(under.input),
            terminal: self.terminal.or(under.terminal),
        }
    }

    pub(super) fn read(table: &Node) -> Result<Self, Error> {
        let mut case = Self::default();
        for node in table.entries()? {
            match node.key {
                "arguments" => case.arguments = Some(node.strings()?),
                "environment" => {
                    for variable in node.entries()? {
                        case.environment.insert(variable.key.into(), variable.string()?.into());
                    }
                }
                "files" => case.files = files(&node)?,
                "ignore" => case.ignore = expressions(&node)?,
                "input" => case.input = Some(Contents::read(&node)?),
                "terminal" => case.terminal = Some(Contents::read(&node)?),
                _ => {
                    let keys = ["arguments", "environment", "files", "ignore", "input", "terminal"];
                    return Err(node.unknown(keys));
                }
            }
        }
        Ok(case)
    }

    /// As the file in this folder holds it, under this name in a program's section.
    pub fn entries(&self, name: &str, folder: &Path) -> Vec<Entry> {
        let list = |items: Vec<&str>| Value::from(Array::from_iter(items));
        let table = |pairs: Vec<(String, Value)>| Value::from(InlineTable::from_iter(pairs));
        let variables = self.environment.iter().map(|(name, value)| (name.clone(), value.into()));
        let files =
            self.files.iter().map(|(name, it)| (name.display().to_string(), it.value(folder)));
        let expressions = self.ignore.iter().map(Regex::as_str);
        let values = [
            ("arguments", self.arguments.as_ref().map(|it| Array::from_iter(it).into())),
            ("environment", (variables.len() > 0).then(|| table(variables.collect()))),
            ("files", (files.len() > 0).then(|| table(files.collect()))),
            ("ignore", (expressions.len() > 0).then(|| list(expressions.collect()))),
            ("input", self.input.as_ref().map(|it| it.value(folder))),
            ("terminal", self.terminal.as_ref().map(|it| it.value(folder))),
        ];
        let entries = values.into_iter().filter_map(|(key, value)| Some(Entry::new(key, value?)));
        entries.map(|entry| entry.under(name).under("cases")).collect()
    }
}

impl Contents {
    fn read(node: &Node) -> Result<Self, Error> {
        let file = node.string().map(|name| Self::Of(node.path(name)));
        let contents = file.or_else(|_| node.strings().map(Self::Lines));
        contents.map_err(|_| node.must_be("a file's name or a list of lines"))
    }

    fn value(&self, folder: &Path) -> Value {
        match self {
            Self::Of(path) => stored_path(path, folder).into(),
            Self::Lines(lines) => Array::from_iter(lines).into(),
        }
    }
}

fn files(node: &Node) -> Result<BTreeMap<PathBuf, Contents>, Error> {
    let files: BTreeMap<PathBuf, _> = if let Ok(names) = node.strings() {
        names.iter().map(|name| (name.into(), Contents::Of(node.path(name)))).collect()
    } else {
        let files = node.entries().map_err(|_| node.must_be("a list of names or a table"))?;
        let read = files.iter().map(|file| Ok((file.key.into(), Contents::read(file)?)));
        read.collect::<Result<_, Error>>()?
    };
    match files.keys().find(|name| name.has_root()) {
        Some(name) => Err(node.error(&format!(
            "`{}` cannot be put in a scratch folder; name it relative to the program",
            name.display()
        ))),
        None => Ok(files),
    }
}

fn expressions(node: &Node) -> Result<Vec<Regex>, Error> {
    let compile = |text: &String| {
        Regex::new(text)
            .map_err(|cause| node.error(&format!("`{text}` is no regular expression: {cause}")))
    };
    node.strings()?.iter().map(compile).collect()
}
