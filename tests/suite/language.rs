//! `docs/language.md` against the tables that the implementation reads.

use std::fs;

use snomelt::Dialect;
use snomelt::runtime::{Builtin, Keyword, Kind};

use crate::support::project;

/// The cells of each row of the table in a section, without the heading row.
fn rows(section: &str) -> Vec<Vec<String>> {
    let page = fs::read_to_string(project("docs/language.md")).unwrap();
    let text = page.split("\n## ").find(|text| text.starts_with(section)).unwrap();
    let rows = text.lines().filter_map(|line| line.strip_prefix('|')).skip(2);
    rows.map(|row| row.split('|').map(|cell| cell.trim().to_owned()).collect()).collect()
}

fn spelled(kind: Kind) -> String {
    if kind == Kind::Text { "string".into() } else { format!("{kind:?}").to_lowercase() }
}

#[test]
fn every_function_is_listed_as_its_signature_says() {
    let rows = rows("Functions");
    assert_eq!(rows.len(), Builtin::ALL.len());
    for (row, builtin) in rows.iter().zip(Builtin::ALL) {
        let signature = builtin.signature();
        let (name, parameters) = row[0].trim_matches(['`', ')']).split_once('(').unwrap();
        let arity = parameters.split(',').filter(|name| !["", "…"].contains(name)).count();
        let failure = if signature.can_fail { ", or fails" } else { "" };
        let origin = match signature.only_in {
            Some(Dialect::Csnobol4) => "CSNOBOL4",
            Some(Dialect::Spitbol) => "SPITBOL",
            None => "",
        };
        assert_eq!((name, arity), (signature.name, signature.parameters.len()));
        assert_eq!([&row[1], &row[2]], [&(spelled(signature.result) + failure), origin], "{name}");
        assert!(!row[3].is_empty(), "{name} is not described");
    }
}

#[test]
fn every_keyword_is_listed_as_its_table_says() {
    let rows = rows("Keywords");
    assert_eq!(rows.len(), Keyword::ALL.len());
    for (row, keyword) in rows.iter().zip(Keyword::ALL) {
        let writable = if keyword.is_writable() { "yes" } else { "" };
        assert_eq!(
            row[..3],
            [&format!("`&{}`", keyword.name()), &spelled(keyword.kind()), writable]
        );
        assert!(!row[3].is_empty(), "{keyword:?} is not described");
    }
}
