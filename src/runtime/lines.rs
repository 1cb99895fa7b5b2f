//! Finds the SNOBOL4 statement that a place in a translation came from.
//!
//! It is named by the nearest comment above the place, in its block or one around that, which
//! starts as `// 12: ` or `// lib.inc:12: `. A build script lists those comments, so they cost
//! nothing until there is an error, and stay right when code is edited or moved to another file.

use std::fmt::Write as _;
use std::panic::Location;
use std::path::Path;
use std::{env, fs, io};

use super::Settings;

/// The list that [`note_lines`] has written.
#[doc(hidden)]
#[macro_export]
macro_rules! __snobol_noted_lines {
    () => {
        include!(concat!(env!("OUT_DIR"), "/lines.rs"))
    };
}

pub use __snobol_noted_lines as noted_lines;

/// The file that holds the list, in Cargo's `OUT_DIR`.
pub(crate) const TABLE: &str = "lines.rs";

/// The Rust line where a statement's code starts, and the statement's file and line. The program's
/// own file is `""`, and line 0 is no statement.
type Stretch<'a> = (u32, &'a str, u32);

/// The stretches of each Rust file, as [`note_lines`] writes them.
pub type Lines = &'static [(&'static str, &'static [Stretch<'static>])];

/// For a build script: lists the statement comments in a folder of the package.
pub fn note_lines(folder: &str) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut files = Vec::new();
    read_sources(folder, &mut files)?;
    files.sort();
    let table = table(files.iter().map(|(path, text)| (&**path, &**text)));
    fs::write(Path::new(&env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?).join(TABLE), table)
}

fn read_sources(folder: &str, files: &mut Vec<(String, String)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = format!("{folder}/{}", entry?.file_name().display());
        if Path::new(&path).is_dir() {
            read_sources(&path, files)?;
        } else if path.ends_with(".rs") {
            files.push((path.clone(), fs::read_to_string(path)?));
        }
    }
    Ok(())
}

/// The [`Lines`] of these paths and texts, as a Rust expression.
pub(crate) fn table<'a>(files: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let mut table = String::from("&[\n");
    for (path, text) in files {
        _ = writeln!(table, "({path:?}, &{:?}),", stretches(text));
    }
    table + "]\n"
}

fn stretches(text: &str) -> Vec<Stretch<'_>> {
    let mut stretches: Vec<Stretch> = Vec::new();
    let mut open: Vec<(usize, (&str, u32))> = Vec::new();
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let indent = line.len() - line.trim_start().len();
        let named = named_statement(line.trim_start());
        open.retain(|&(depth, _)| depth < indent + usize::from(named.is_none()));
        open.extend(named.map(|statement| (indent, statement)));
        let (file, line) = open.last().map_or(("", 0), |&(_, statement)| statement);
        if stretches.last().is_none_or(|last| (last.1, last.2) != (file, line)) {
            stretches.push((number, file, line));
        }
    }
    stretches
}

fn named_statement(line: &str) -> Option<(&str, u32)> {
    let comment = line.strip_prefix("// ").or_else(|| line.strip_prefix("/// "))?;
    let head = comment.split_once(": ").filter(|_| !comment.starts_with(' '))?.0;
    let (file, line) = head.rsplit_once(':').unwrap_or(("", head));
    Some((file, line.parse().ok()?))
}

/// The SNOBOL4 file and line of a place in a translation.
pub(crate) fn statement_at(place: &Location, settings: &Settings) -> Option<(&'static str, u32)> {
    let path = Path::new(place.file());
    if path.starts_with(Path::new(file!()).parent()?) {
        return None;
    }
    let listed = settings.lines.iter().filter(|(file, _)| path.ends_with(file));
    let stretches = match listed.max_by_key(|(file, _)| file.len()) {
        Some((_, stretches)) => *stretches,
        None if path.ends_with("main.rs") => &stretches(settings.source),
        None => return None,
    };
    let begun = stretches.partition_point(|(start, ..)| *start <= place.line());
    let &(_, file, line) = stretches[..begun].last().filter(|(.., line)| *line > 0)?;
    Some((if file.is_empty() { settings.files.first()? } else { file }, line))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_holds_to_the_end_of_its_block() {
        let text = "{\n  // 3: A\n  if a {\n    // b.inc:9: B\n    b;\n\n  } else { c }\n}\n";
        assert_eq!(
            stretches(text),
            [(1, "", 0), (2, "", 3), (4, "b.inc", 9), (7, "", 3), (8, "", 0)]
        );
    }
}
