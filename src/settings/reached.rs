//! The tables that list what computed names reach: for each name, the ways in which it is reached.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Entry, Node, add_to_program};
use crate::Error;
use crate::runtime::Reach;

pub fn tables() -> BTreeSet<&'static str> {
    Reach::ALL.iter().map(|reach| reach.words().0).collect()
}

pub fn read(table: &Node) -> Result<Vec<(Reach, String)>, Error> {
    let ways = || Reach::ALL.into_iter().filter(|reach| reach.words().0 == table.key);
    let words: Vec<_> = ways().map(|reach| format!("\"{}\"", reach.words().1)).collect();
    let mut reached = Vec::new();
    for name in table.entries()? {
        for word in name.strings()? {
            let reach = ways().find(|reach| reach.words().1 == word);
            let reach =
                reach.ok_or_else(|| name.must_be(&format!("a list of {}", words.join(" or "))))?;
            reached.push((reach, name.key.to_owned()));
        }
    }
    Ok(reached)
}

/// Adds what a run has reached to the file beside the program.
pub fn learn(program: &Path, reached: &BTreeSet<(Reach, String)>) -> Result<(), Error> {
    let entry = |(reach, name): &(Reach, String)| {
        let (table, how) = reach.words();
        Entry::word(name, how).under(table)
    };
    if reached.is_empty() { Ok(()) } else { add_to_program(program, reached.iter().map(entry)) }
}

/// What to tell the user when so many have been added.
pub fn learnt(program: &Path, count: usize) -> String {
    let file = crate::load::folder_of(program).join(super::FILE_NAME);
    format!(
        "{} now lists {count} more {}",
        file.display(),
        if count == 1 { "name" } else { "names" }
    )
}
