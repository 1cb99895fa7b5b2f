//! Adds to a settings file. Nothing that is there is changed, moved or removed.

use std::fs::File;
use std::path::Path;

use toml_edit::{Array, DocumentMut, InlineTable, Item, Table, Value};

use super::read::{self, VERSION};
use super::{FILE_NAME, name_of, parse, text_of};
use crate::{Error, output};

/// A value, and the keys that lead to it.
#[derive(Clone, Debug)]
pub struct Entry {
    keys: Vec<String>,
    value: Value,
    /// If the key is there, the list that it has is added to.
    extends: bool,
}

impl Entry {
    pub fn new(key: &str, value: impl Into<Value>) -> Self {
        Self { keys: vec![key.into()], value: value.into(), extends: false }
    }

    /// One word of a list that may have others.
    pub fn word(key: &str, word: &str) -> Self {
        Self { extends: true, ..Self::new(key, Array::from_iter([word])) }
    }

    /// The same entry, inside the table of this name.
    pub fn under(mut self, table: &str) -> Self {
        self.keys.insert(0, table.into());
        self
    }

    pub(super) fn of_program(self, program: &Path) -> Self {
        self.under(&name_of(program)).under("programs")
    }
}

/// Adds the entries whose keys the folder's file lacks, and says whether it had to be written.
pub fn add(folder: &Path, entries: impl IntoIterator<Item = Entry>) -> Result<bool, Error> {
    // Without the lock, of two who add at once one might be lost. Not every system gives it.
    let _lock = File::open(Path::new(".").join(folder)).and_then(|it| it.lock().map(|()| it));
    let path = folder.join(FILE_NAME);
    let old = text_of(&path)?;
    if let Some(old) = &old {
        parse(&path, old, read::settings)?;
    }
    let Some(new) = added_to(old.as_deref(), entries)? else { return Ok(false) };
    parse(&path, &new, read::settings)?;
    output::write_atomically(&path, new.as_bytes()).map(|()| true)
}

/// A file's new text, unless the old one has every key. Without an old text, a file is begun.
pub fn added_to(
    old: Option<&str>,
    entries: impl IntoIterator<Item = Entry>,
) -> Result<Option<String>, Error> {
    let text = old.map_or(format!("version = {VERSION}\n"), Into::into);
    let mut document: DocumentMut = text.parse().map_err(|it| Error::Failed(format!("{it}")))?;
    let mut is_changed = old.is_none();
    for Entry { keys, value, extends } in entries {
        is_changed |= insert(document.as_item_mut(), &keys, value, extends);
    }
    let mut new = document.to_string();
    if text.contains("\r\n") {
        new = new.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    Ok(is_changed.then_some(new))
}

fn insert(parent: &mut Item, keys: &[String], value: Value, extends: bool) -> bool {
    let [key, rest @ ..] = keys else { return extends && extend(parent, &value) };
    if parent.get(key).is_none() {
        if rest.is_empty() {
            return insert_in_order(parent, key, value.into());
        }
        let mut table = Table::new();
        table.set_implicit(true);
        let table = if parent.is_table() { table.into() } else { InlineTable::new().into() };
        insert_in_order(parent, key, table);
    }
    let child = parent.as_table_like_mut().and_then(|table| table.get_mut(key));
    child.is_some_and(|child| insert(child, rest, value, extends))
}

/// Adds to a list of words those that it lacks.
fn extend(list: &mut Item, more: &Value) -> bool {
    let (Some(list), Some(more)) = (list.as_array_mut(), more.as_array()) else { return false };
    let before = list.len();
    for word in more.iter().filter_map(Value::as_str) {
        if list.iter().all(|known| known.as_str() != Some(word)) {
            list.push(word);
        }
    }
    list.len() > before
}

/// Puts a key before the first that sorts after it, so a sorted table stays sorted.
fn insert_in_order(parent: &mut Item, key: &str, item: Item) -> bool {
    let Some(table) = parent.as_table_like_mut() else { return false };
    let mut order: Vec<String> = table.iter().map(|(other, _)| other.into()).collect();
    let start = order.iter().position(|other| other == "version").map_or(0, |at| at + 1);
    let is_peer = |other: &str| table.get(other).is_some_and(|it| it.is_table() == item.is_table());
    let later = (start..order.len()).find(|at| *order[*at] > *key && is_peer(&order[*at]));
    order.insert(later.unwrap_or(order.len()), key.into());
    table.insert(key, item);
    let rank: std::collections::HashMap<_, _> = order.iter().map(String::as_str).zip(0..).collect();
    match parent {
        Item::Table(table) => {
            table.sort_values_by(|a, _, b, _| rank.get(a.get()).cmp(&rank.get(b.get())))
        }
        _ => parent.as_inline_table_mut().into_iter().for_each(InlineTable::fmt),
    }
    true
}

#[cfg(test)]
mod tests {
    use super::{Entry, added_to};

    fn of(program: &str, key: &str) -> Entry {
        Entry::new(key, true).of_program(program.as_ref())
    }

    #[test]
    fn a_new_file_is_sorted_after_its_version() {
        let entries = [
            of("b.sno", "quickscan"),
            of("a.sno", "general"),
            Entry::new("quickscan", true),
            Entry::new("dialect", "spitbol"),
            of("b.sno", "general"),
        ];
        let text = "version = 1\ndialect = \"spitbol\"\nquickscan = true\n\n\
                    [programs.\"a.sno\"]\ngeneral = true\n\n\
                    [programs.\"b.sno\"]\ngeneral = true\nquickscan = true\n";
        assert_eq!(added_to(None, entries).unwrap().unwrap(), text);
    }

    #[test]
    fn what_is_there_keeps_its_value_its_place_and_its_comments() {
        let [head, a, c] = [
            "# Ours.\nversion = 1\n",
            "\n# First.\n[programs.'a.sno']\nquickscan = false # slow\ngeneral = false\n",
            "\n# Last.\n[programs.'c.sno']\n# The end.\n",
        ];
        let old = [head, a, c].concat();
        assert_eq!(added_to(Some(&old), [of("a.sno", "quickscan")]).unwrap(), None);
        let new = added_to(Some(&old), [of("b.sno", "general")]).unwrap().unwrap();
        assert_eq!(new, [head, a, "\n[programs.\"b.sno\"]\ngeneral = true\n", c].concat());
    }

    #[test]
    fn an_inline_table_is_added_to_in_its_own_style() {
        let old = "version = 1\r\nprograms = { a = { general = true } }\r\n";
        let new =
            "version = 1\r\nprograms = { a = { general = true }, b = { general = true } }\r\n";
        assert_eq!(added_to(Some(old), [of("b", "general")]).unwrap().unwrap(), new);
    }
}
