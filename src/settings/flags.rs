//! The choices of how to read a program, any of which may be left to a weaker source.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use toml_edit::Array;

use super::{Entry, Node, stored_path};
use crate::runtime::Reach;
use crate::{Dialect, Error, Options};

/// A choice that is on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Switch {
    Quickscan,
    CaseSensitive,
    InlineData,
    General,
    Closed,
}

impl Switch {
    const ALL: [Self; 5] =
        [Self::Quickscan, Self::CaseSensitive, Self::InlineData, Self::General, Self::Closed];

    /// Its flag is the same, with `-` for `_`.
    fn key(self) -> &'static str {
        match self {
            Self::Quickscan => "quickscan",
            Self::CaseSensitive => "case_sensitive",
            Self::InlineData => "inline_data",
            Self::General => "general",
            Self::Closed => "closed",
        }
    }

    fn field(self, options: &mut Options) -> &mut bool {
        match self {
            Self::Quickscan => &mut options.quickscan,
            Self::CaseSensitive => &mut options.case_sensitive,
            Self::InlineData => &mut options.inline_data,
            Self::General => &mut options.general,
            Self::Closed => &mut options.closed,
        }
    }
}

pub fn dialect_name(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Csnobol4 => "csnobol4",
        Dialect::Spitbol => "spitbol",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flags {
    pub dialect: Option<Dialect>,
    pub switches: BTreeMap<Switch, bool>,
    pub include_dirs: Vec<PathBuf>,
    /// The names that computed ones are known to reach.
    pub reached: BTreeSet<(Reach, String)>,
}

impl Flags {
    /// The fewest flags that give these options.
    pub fn of(options: &Options) -> Self {
        let mut options = options.clone();
        let on = Switch::ALL.into_iter().filter(|switch| *switch.field(&mut options));
        Self {
            switches: on.map(|switch| (switch, true)).collect(),
            dialect: Some(options.dialect).filter(|dialect| *dialect != Dialect::default()),
            include_dirs: options.include_dirs,
            reached: options.reached,
        }
    }

    /// These choices, and the others' where these make none. These folders are searched first.
    pub fn over(mut self, under: &Self) -> Self {
        self.dialect = self.dialect.or(under.dialect);
        for (switch, is_on) in &under.switches {
            self.switches.entry(*switch).or_insert(*is_on);
        }
        self.reached.extend(under.reached.iter().cloned());
        for folder in &under.include_dirs {
            if !self.include_dirs.contains(folder) {
                self.include_dirs.push(folder.clone());
            }
        }
        self
    }

    pub fn options(&self) -> Options {
        let (dialect, include_dirs) = (self.dialect.unwrap_or_default(), self.include_dirs.clone());
        let mut options =
            Options { dialect, include_dirs, reached: self.reached.clone(), ..Options::default() };
        for (switch, is_on) in &self.switches {
            *switch.field(&mut options) = *is_on;
        }
        options
    }

    /// As a command line gives them, but for `-I`.
    pub fn words(&self) -> Vec<String> {
        let dialect = self.dialect.iter().flat_map(|it| ["--dialect", dialect_name(*it)]);
        let switches = self.switches.iter().map(|(switch, is_on)| {
            format!("--{}{}", if *is_on { "" } else { "no-" }, switch.key().replace('_', "-"))
        });
        dialect.map(String::from).chain(switches).collect()
    }

    /// Takes one key of a table, and says whether it was a flag's.
    pub fn read(&mut self, node: &Node) -> Result<bool, Error> {
        if let Some(switch) = Switch::ALL.into_iter().find(|switch| switch.key() == node.key) {
            self.switches.insert(switch, node.boolean()?);
        } else if node.key == "dialect" {
            let (name, mut dialects) =
                (node.string()?, [Dialect::Csnobol4, Dialect::Spitbol].into_iter());
            let dialect = dialects.find(|it| name.eq_ignore_ascii_case(dialect_name(*it)));
            self.dialect = Some(dialect.ok_or_else(|| node.must_be(r#""csnobol4" or "spitbol""#))?);
        } else if node.key == "include" {
            self.include_dirs = node.strings()?.iter().map(|name| node.path(name)).collect();
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The keys that `read` takes.
    pub fn keys() -> impl Iterator<Item = &'static str> {
        ["dialect", "include"].into_iter().chain(Switch::ALL.map(Switch::key))
    }

    /// As a file in this folder holds them.
    pub fn entries(&self, folder: &Path) -> Vec<Entry> {
        let dialect = self.dialect.map(|it| Entry::new("dialect", dialect_name(it)));
        let switches = self.switches.iter().map(|(switch, on)| Entry::new(switch.key(), *on));
        let folders: Array = self.include_dirs.iter().map(|it| stored_path(it, folder)).collect();
        let include = (!folders.is_empty()).then(|| Entry::new("include", folders));
        dialect.into_iter().chain(switches).chain(include).collect()
    }
}
