//! Finds the first way in which two runs differ, and words it.

use std::collections::BTreeSet;
use std::fmt::Write;

use similar::{Algorithm, ChangeTag, capture_diff_slices};

use super::sandbox::{Behaviour, Ending};

const CONTEXT_LINES: usize = 2;
const SHOWN_LINES: usize = 12;
const SHOWN_BYTES: usize = 120;

#[derive(Clone, Debug)]
pub struct Difference {
    pub message: String,
    pub diff: Option<String>,
    /// The first line of standard output that differs, from 0.
    pub output_line: Option<usize>,
}

/// Lines of standard output that are listed as `excused` may differ.
pub fn compare(
    expected: &Behaviour,
    actual: &Behaviour,
    excused: &BTreeSet<usize>,
) -> Option<Difference> {
    let output_line = first_differing_line(&expected.stdout, &actual.stdout, excused);
    let message = match (expected.ending, actual.ending, output_line) {
        (Ending::Exited(wanted), Ending::Exited(status), line) if status != wanted => {
            let rest = line.map(|line| format!(", and its output differs at line {}", line + 1));
            format!("exited with status {status}, not {wanted}{}", rest.unwrap_or_default())
        }
        (_, Ending::Exited(_), Some(line)) => format!("output differs at line {}", line + 1),
        (_, Ending::Exited(_), None) => return compare_files(expected, actual),
        (_, ending, _) => ending.to_string(),
    };
    let diff = output_line.map(|line| diff(&expected.stdout, &actual.stdout, line));
    Some(Difference { message, diff, output_line })
}

fn compare_files(expected: &Behaviour, actual: &Behaviour) -> Option<Difference> {
    let mut names = expected.files.keys().chain(actual.files.keys());
    let name = names.find(|name| expected.files.get(*name) != actual.files.get(*name))?;
    let shown = name.display();
    let (message, diff) = match (expected.files.get(name), actual.files.get(name)) {
        (Some(Some(wanted)), Some(Some(written))) => {
            let line = first_differing_line(wanted, written, &BTreeSet::new())?;
            let message = format!("the file {shown} differs at line {}", line + 1);
            (message, Some(diff(wanted, written, line)))
        }
        (Some(Some(_)), _) => (format!("did not write the file {shown}"), None),
        (Some(None), _) => (format!("did not delete the file {shown}"), None),
        (None, Some(None)) => (format!("deleted the file {shown}, and should not"), None),
        (None, _) => (format!("wrote the file {shown}, and should not"), None),
    };
    Some(Difference { message, diff, output_line: None })
}

/// With their line ends.
pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|byte| *byte == b'\n')
}

fn first_differing_line(left: &[u8], right: &[u8], excused: &BTreeSet<usize>) -> Option<usize> {
    let (mut left, mut right) = (lines(left), lines(right));
    let pairs = (0..).map(|line| (line, left.next(), right.next()));
    let mut pairs = pairs.take_while(|(_, left, right)| left.or(*right).is_some());
    let differing = pairs.find(|(line, left, right)| {
        left != right && !(excused.contains(line) && left.and(*right).is_some())
    });
    differing.map(|(line, ..)| line)
}

/// A few lines from just before this one: `-` is expected and `+` is actual.
fn diff(expected: &[u8], actual: &[u8], line: usize) -> String {
    let start = line.saturating_sub(CONTEXT_LINES);
    let [expected, actual]: [Vec<_>; 2] =
        [expected, actual].map(|text| lines(text).skip(start).take(200).collect());
    let at = line - start;
    let column = match (expected.get(at), actual.get(at)) {
        (Some(left), Some(right)) => left.iter().zip(*right).take_while(|(a, b)| a == b).count(),
        _ => 0,
    };
    let skipped = if column < SHOWN_BYTES { 0 } else { column - SHOWN_BYTES / 2 };

    let mut shown = Vec::new();
    for (index, run) in capture_diff_slices(Algorithm::Myers, &expected, &actual).iter().enumerate()
    {
        let changes: Vec<_> = run.iter_changes(&expected, &actual).collect();
        for (tag, sign) in
            [(ChangeTag::Equal, ' '), (ChangeTag::Delete, '-'), (ChangeTag::Insert, '+')]
        {
            let tagged = changes.iter().filter(|change| change.tag() == tag);
            let most = if sign == ' ' { CONTEXT_LINES } else { SHOWN_LINES / 3 };
            shown.extend(
                tagged.take(most).map(|it| format!("{sign} {}", show(it.value(), skipped))),
            );
        }
        if index > 0 && changes.len() > CONTEXT_LINES {
            break;
        }
    }
    shown.truncate(SHOWN_LINES);
    shown.join("\n")
}

/// The first lines of a text, fit for a terminal.
pub fn excerpt(text: &[u8]) -> String {
    let mut shown: Vec<_> = lines(text).take(SHOWN_LINES).map(|line| show(line, 0)).collect();
    if let more @ 1.. = lines(text).count() - shown.len() {
        shown.push(format!("... and {more} more lines"));
    }
    shown.join("\n")
}

/// Part of a line, with control characters, stray bytes and a closing blank made visible.
fn show(line: &[u8], skipped: usize) -> String {
    let text = line.strip_suffix(b"\n").unwrap_or(line);
    let rest = text.get(skipped..).unwrap_or_default();
    let mut shown = String::from(if skipped > 0 { "..." } else { "" });
    for chunk in rest[..rest.len().min(SHOWN_BYTES)].utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_control() {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        write!(shown, "{}", chunk.invalid().escape_ascii()).ok();
    }
    if rest.len() > SHOWN_BYTES {
        shown += "...";
    } else if text == line {
        shown += " (no line end)";
    } else if text.ends_with(b" ") {
        shown += "\\n";
    }
    shown
}
