//! Finds the first way in which two runs differ, and words it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use regex_lite::Regex;
use similar::{Algorithm, ChangeTag, capture_diff_slices};

use super::behaviour::{Behaviour, Ending, Stream};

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

/// Lines, counted from 0, in each stream.
pub type LineNumbers = BTreeMap<Stream, BTreeSet<usize>>;

/// What may differ.
#[derive(Clone, Copy)]
pub struct Tolerance<'a> {
    /// A line that matches is passed over, on either side.
    pub ignored: &'a [Regex],
    /// Expected lines that must be there, but may hold anything.
    pub excused: Option<&'a LineNumbers>,
    pub terminal_may_go_on: bool,
}

impl Tolerance<'_> {
    pub fn ignores(&self, line: &[u8]) -> bool {
        let text = || String::from_utf8_lossy(line.strip_suffix(b"\n").unwrap_or(line));
        self.ignored.iter().any(|expression| expression.is_match(&text()))
    }

    fn excuses(&self, stream: &Stream, number: usize) -> bool {
        self.excused.and_then(|it| it.get(stream)).is_some_and(|it| it.contains(&number))
    }

    /// The lines of an expected text that a target must match.
    pub fn compared_lines<'t>(
        self,
        stream: &Stream,
        text: &'t [u8],
    ) -> impl Iterator<Item = &'t [u8]> {
        let is_compared = move |number, line| !self.excuses(stream, number) && !self.ignores(line);
        (0..).zip(lines(text)).filter_map(move |(number, it)| is_compared(number, it).then_some(it))
    }

    /// The number of the line on each side.
    fn first_difference(&self, stream: &Stream, texts: [&[u8]; 2]) -> Option<[usize; 2]> {
        let [expected, actual]: [Vec<_>; 2] = texts.map(|text| lines(text).collect());
        let [mut left, mut right] = [0, 0];
        loop {
            match (expected.get(left), actual.get(right)) {
                (None, None) => return None,
                (None, _) if self.terminal_may_go_on && *stream == Stream::Terminal => return None,
                (one, other) if one == other => [left, right] = [left + 1, right + 1],
                (Some(line), _) if self.ignores(line) => left += 1,
                (_, Some(line)) if self.ignores(line) => right += 1,
                (Some(_), Some(_)) if self.excuses(stream, left) => {
                    [left, right] = [left + 1, right + 1]
                }
                _ => return Some([left, right]),
            }
        }
    }
}

pub fn compare(
    expected: &Behaviour,
    actual: &Behaviour,
    tolerance: &Tolerance,
) -> Option<Difference> {
    let in_text = expected.streams().find_map(|(stream, wanted)| {
        let texts = [wanted, actual.written_to(&stream)?];
        let at @ [line, _] = tolerance.first_difference(&stream, texts)?;
        Some(Difference {
            message: format!("{stream} differs at line {}", line + 1),
            diff: Some(diff(texts, at)),
            output_line: (stream == Stream::Output).then_some(line),
        })
    });
    let alone = |message| Difference { message, diff: None, output_line: None };
    let in_output = in_text.clone().filter(|it| it.output_line.is_some());
    let message = match (expected.ending, actual.ending) {
        (Ending::Exited(wanted), Ending::Exited(status)) if status != wanted => {
            let rest = in_output.as_ref().map(|it| format!(", and its {}", it.message));
            format!("exited with status {status}, not {wanted}{}", rest.unwrap_or_default())
        }
        (_, Ending::Exited(_)) => return in_text.or_else(|| in_files(expected, actual).map(alone)),
        (_, ending) => ending.to_string(),
    };
    Some(match in_output {
        Some(difference) => Difference { message, ..difference },
        None => alone(message),
    })
}

/// A file that only one of the runs wrote or deleted.
fn in_files(expected: &Behaviour, actual: &Behaviour) -> Option<String> {
    expected.files.keys().chain(actual.files.keys()).find_map(|name| {
        let shown = name.display();
        Some(match (expected.files.get(name), actual.files.get(name)) {
            (Some(Some(_)), Some(Some(_))) | (Some(None), Some(None)) => return None,
            (Some(Some(_)), _) => format!("did not write the file {shown}"),
            (Some(None), _) => format!("did not delete the file {shown}"),
            (None, Some(None)) => format!("deleted the file {shown}, and should not"),
            (None, _) => format!("wrote the file {shown}, and should not"),
        })
    })
}

/// With their line ends.
pub fn lines(text: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    text.split_inclusive(|byte| *byte == b'\n')
}

/// A few lines from just before these: `-` is expected and `+` is actual.
fn diff(texts: [&[u8]; 2], numbers: [usize; 2]) -> String {
    let at = CONTEXT_LINES.min(numbers[0]).min(numbers[1]);
    let [expected, actual]: [Vec<_>; 2] =
        [0, 1].map(|side| lines(texts[side]).skip(numbers[side] - at).take(200).collect());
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
