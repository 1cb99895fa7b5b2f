//! A file's lines, joined to their continuations.
//!
//! Joining overwrites with blanks whatever is not part of the statement, so that an offset in the
//! joined text is an offset in the file.

use std::sync::Arc;

use super::decode::CARD_WIDTH;
use super::grammar::Grammar;
use super::token::is_blank;

/// The column after which a card holds its sequence number.
pub const SEQUENCE_MARGIN: usize = 72;
pub const SEQUENCE_WIDTH: usize = CARD_WIDTH - SEQUENCE_MARGIN;

/// A file that is being read.
pub struct Deck {
    pub file: u32,
    /// What `&FILE` reads.
    pub title: Arc<str>,
    /// What `&LINE` reads on the next line.
    pub next_line: u32,
    text: Vec<u8>,
    position: usize,
}

/// A line and its continuations.
pub struct Joined {
    /// Where it starts in its file.
    pub offset: usize,
    pub line: u32,
    pub text: Vec<u8>,
    /// The offset and text of each comment or control line that stood before a continuation.
    pub interruptions: Vec<(usize, Vec<u8>)>,
}

pub fn is_continuation(line: &[u8]) -> bool {
    matches!(line, [b'+' | b'.', ..])
}

/// Whether a comment or control line starts here.
fn is_aside(line: &[u8], grammar: &Grammar) -> bool {
    line.first().is_some_and(|mark| *mark == b'-' || grammar.comment_marks.contains(mark))
}

pub fn trim_end(mut line: &[u8]) -> &[u8] {
    while let [rest @ .., last] = line
        && is_blank(*last)
    {
        line = rest;
    }
    line
}

fn without_page_breaks(line: &[u8]) -> &[u8] {
    &line[line.iter().take_while(|byte| **byte == b'\x0c').count()..]
}

/// Where the text after a column starts. A line of UTF-8 is measured in characters.
pub fn after_column(line: &[u8], column: usize) -> usize {
    match str::from_utf8(line) {
        Ok(text) => text.char_indices().nth(column).map_or(line.len(), |(at, _)| at),
        Err(_) => column.min(line.len()),
    }
}

/// Whether text could be what a card has after column 72: a deck's name and a number.
pub fn is_sequence_field(field: &[u8]) -> bool {
    field.len() <= SEQUENCE_WIDTH
        && field.iter().all(|byte| byte.is_ascii_alphanumeric() || b" -./$#@".contains(byte))
}

/// The part of a line that is left of the margin.
fn within_margin<'t>(line: &'t [u8], margin: usize, grammar: &Grammar) -> &'t [u8] {
    let (kept, field) = line.split_at(after_column(line, margin));
    let is_sequence_number = margin == SEQUENCE_MARGIN
        && is_sequence_field(field)
        && (field.len() == SEQUENCE_WIDTH || kept.ends_with(b" "));
    if grammar.obeys_margin || is_sequence_number { trim_end(kept) } else { line }
}

impl Deck {
    pub fn new(file: u32, title: &str, text: Vec<u8>) -> Self {
        Self { file, title: title.into(), next_line: 1, text, position: 0 }
    }

    /// The text that has not been read.
    pub fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }

    /// Reads a line and its continuations, and appends them to `kept`, the text that spans refer to.
    pub fn next(
        &mut self,
        margin: Option<usize>,
        grammar: &Grammar,
        kept: &mut Vec<u8>,
    ) -> Option<Joined> {
        if self.rest().is_empty() {
            return None;
        }
        let (offset, line) = (kept.len(), self.next_line);
        let text = self.take_line(margin, grammar, kept);
        let mut joined = Joined { offset, line, text, interruptions: Vec::new() };
        let label = joined.text.split(|byte| is_blank(*byte) || *byte == b';').next();
        if is_aside(&joined.text, grammar) || label.is_some_and(|l| l.eq_ignore_ascii_case(b"END"))
        {
            return Some(joined);
        }
        while let Some(lines) = self.lines_to_continuation(grammar) {
            for _ in 0..lines {
                let offset = kept.len();
                let mut line = self.take_line(margin, grammar, kept);
                if is_continuation(&line) {
                    line[0] = b' ';
                } else {
                    joined.interruptions.push((offset, line.clone()));
                    line.fill(b' ');
                }
                joined.text.push(b'\n');
                joined.text.append(&mut line);
            }
        }
        Some(joined)
    }

    /// How many lines reach to the next continuation, if only asides stand before it.
    fn lines_to_continuation(&self, grammar: &Grammar) -> Option<usize> {
        let lines = self.rest().split(|byte| *byte == b'\n').map(without_page_breaks);
        let (count, line) = (1..).zip(lines).find(|(_, line)| !is_aside(line, grammar))?;
        is_continuation(line).then_some(count)
    }

    fn take_line(
        &mut self,
        margin: Option<usize>,
        grammar: &Grammar,
        kept: &mut Vec<u8>,
    ) -> Vec<u8> {
        let rest = &self.text[self.position..];
        let length = rest.iter().position(|byte| *byte == b'\n').unwrap_or(rest.len());
        self.position += rest.len().min(length + 1);
        self.next_line = self.next_line.saturating_add(1);
        let line = trim_end(without_page_breaks(&rest[..length]));
        let line = margin.map_or(line, |margin| within_margin(line, margin, grammar));
        kept.extend_from_slice(line);
        kept.push(b'\n');
        line.to_vec()
    }
}
