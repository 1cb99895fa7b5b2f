//! The checksums by which an untouched translation is told from an edited one.
//!
//! Both formats are described in `docs/cli.md`. A version that is not known reads as no stamp.

use std::collections::BTreeMap;
use std::hash::Hasher;
use std::path::{Component, Path};

use fnv::FnvHasher;

const LINE_PREFIX: &str = "# snomelt stamp 1 ";
const LIST_HEADING: &str = "snomelt stamp 1";
/// The file in a Cargo project that lists what was written there.
pub const LIST_FILE: &str = ".snomelt";

/// 64-bit FNV-1a. It leaves out the CR of CR LF, which a checkout on Windows may add.
pub fn checksum(text: &[u8]) -> String {
    let mut hasher = FnvHasher::default();
    for line in text.split_inclusive(|byte| *byte == b'\n') {
        match line.strip_suffix(b"\r\n") {
            Some(line) => hasher.write(&[line, b"\n"].concat()),
            None => hasher.write(line),
        }
    }
    format!("{:016x}", hasher.finish())
}

/// An Icon file with a last line that holds the checksum of the rest.
pub fn with_stamp(text: &str) -> String {
    format!("{text}\n{LINE_PREFIX}{}\n", checksum(format!("{text}\n").as_bytes()))
}

/// Whether an Icon file is as it was written; `None` if it has no stamp.
pub fn is_untouched(text: &[u8]) -> Option<bool> {
    let prefix = LINE_PREFIX.as_bytes();
    let (body, line) = text.split_at(text.windows(prefix.len()).rposition(|at| at == prefix)?);
    Some(line[prefix.len()..].trim_ascii() == checksum(body).as_bytes())
}

/// The contents of [`LIST_FILE`] for these files.
pub fn list<'a>(files: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let rows = files.map(|(path, text)| format!("{} {path}\n", checksum(text.as_bytes())));
    format!("{LIST_HEADING}\n{}", rows.collect::<String>())
}

/// Each listed path and its checksum; `None` unless every path stays inside the project.
pub fn read_list(text: &str) -> Option<BTreeMap<&str, &str>> {
    let mut lines = text.lines();
    lines.next().filter(|heading| *heading == LIST_HEADING)?;
    let is_inside =
        |path: &str| Path::new(path).components().all(|c| matches!(c, Component::Normal(_)));
    let rows = lines.map(|line| line.split_once(' ').filter(|(_, path)| is_inside(path)));
    rows.map(|row| row.map(|(checksum, path)| (path, checksum))).collect()
}
