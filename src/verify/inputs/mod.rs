//! Inputs for a program that has too few.
//!
//! Some are made of lines from the program's own patterns and of changed lines that got far, and
//! the others by changing an earlier input that was given or that reached something new.

mod clues;
mod mutate;
mod sample;
mod specimens;

use fastrand::Rng;

use super::compare::lines;
use super::observe::Observation;
use super::terminal::END_OF_INPUT;
use crate::syntax::ast::Program;
use clues::Clues;
pub use clues::readers;
use specimens::Specimens;

/// SPITBOL cuts longer lines, which would only hide other differences.
const LONGEST_LINE: usize = 1000;
const MOST_LINES: usize = 60;
/// A given input of up to this many lines is also varied whole.
const LONG_INPUT: usize = 1000;
const MOST_REPEATS: i64 = 300;

type Line = Vec<u8>;

pub struct Inputs<'a> {
    clues: Clues<'a>,
    rng: Rng,
    kept: Vec<Vec<Line>>,
    long: Vec<Vec<Line>>,
    known_lines: Specimens,
    known_inputs: Specimens,
    made: usize,
    /// The words of the input being made, and what its lines would capture.
    captured: Vec<Line>,
}

impl<'a> Inputs<'a> {
    pub fn new(program: &'a Program, seed: u64) -> Self {
        Self {
            clues: Clues::of(program),
            rng: Rng::with_seed(seed),
            kept: Vec::new(),
            long: Vec::new(),
            known_lines: Specimens::default(),
            known_inputs: Specimens::default(),
            made: 0,
            captured: Vec::new(),
        }
    }

    /// Makes an input the ancestor of later ones.
    pub fn keep(&mut self, input: &[u8]) {
        let lines: Vec<_> = bare_lines(input).take(LONG_INPUT + 1).map(<[u8]>::to_vec).collect();
        self.kept.extend(lines.chunks(MOST_LINES).take(8).map(<[Line]>::to_vec));
        if (MOST_LINES + 1..=LONG_INPUT).contains(&lines.len()) {
            self.long.push(lines);
        }
    }

    /// Notes what an input, and each of its lines, led to.
    pub fn learn(&mut self, input: &[u8], observation: Option<&Observation>) {
        let Some(observation) = observation else { return };
        for (line, events) in bare_lines(input).zip(&observation.events_by_line) {
            self.known_lines.add(line, events, &mut self.rng);
        }
        if bare_lines(input).nth(MOST_LINES).is_none() {
            self.known_inputs.add(input, &observation.events, &mut self.rng);
        }
    }

    pub fn next_input(&mut self) -> Vec<u8> {
        self.made += 1;
        self.captured.clear();
        if self.made == 1 {
            return Vec::new();
        }
        let mut input = Vec::new();
        for line in self.next_lines() {
            let text = line.iter().filter(|byte| ![b'\r', b'\n', END_OF_INPUT].contains(byte));
            input.extend(text.take(LONGEST_LINE));
            input.push(b'\n');
        }
        input
    }

    fn next_lines(&mut self) -> Vec<Line> {
        // Its parts may depend on each other, so that no part alone would be accepted.
        if let Some(mut long) =
            self.rng.choice(&self.long).filter(|_| self.made.is_multiple_of(4)).cloned()
        {
            let start = self.rng.usize(..long.len());
            let part = start..long.len().min(start + 8);
            let changed = self.mutate(long[part.clone()].to_vec());
            long.splice(part, changed);
            return long;
        }
        // Enough of one line to fill whatever the program bounds.
        if self.made.is_multiple_of(10) {
            let mut lines: Vec<_> = (0..self.rng.usize(1..5)).map(|_| self.any_line()).collect();
            let bounds = self.clues.numbers.iter().filter(|it| **it <= MOST_REPEATS);
            let count = self.rng.choice(Vec::from_iter(bounds.rev().take(2))).map_or(0, |it| *it);
            let (at, line) = (self.rng.usize(..=lines.len()), self.any_line());
            lines.splice(at..at, vec![line; count as usize + self.rng.usize(..3)]);
            return lines;
        }
        match self.ancestor() {
            Some(ancestor) if self.rng.bool() => {
                self.mutate(ancestor).into_iter().take(MOST_LINES).collect()
            }
            _ => {
                // Early ones are short, so that a gross fault is quickly shrunk.
                let most = [1, 3, 30, MOST_LINES, MOST_LINES][self.rng.usize(..5)].min(self.made);
                (0..self.rng.usize(most / 3..most) + 1).map(|_| self.any_line()).collect()
            }
        }
    }

    /// One of a rare kind, or else the later of two: it reached what the earlier could not.
    fn ancestor(&mut self) -> Option<Vec<Line>> {
        if self.rng.u8(..4) > 0
            && let Some(input) = self.known_inputs.choose(&mut self.rng)
        {
            return Some(bare_lines(input).map(<[u8]>::to_vec).collect());
        }
        let index = self.rng.choice(0..self.kept.len()).max(self.rng.choice(0..self.kept.len()))?;
        Some(self.kept[index].clone())
    }

    fn any_line(&mut self) -> Line {
        let known = self.known_lines.choose(&mut self.rng).filter(|_| self.rng.u8(..5) < 3);
        let (is_known, known) = (known.is_some(), known.map(<[u8]>::to_vec));
        let mut line =
            known.unwrap_or_else(|| sample::line(&self.clues, &mut self.rng, &mut self.captured));
        self.remember_words(&line);
        // Near misses are what tell a pattern from one that is slightly wrong.
        match self.rng.u8(..9) {
            0..=2 => self.mutate_line(&mut line),
            3..=7 if is_known => self.change_part(&mut line),
            _ => {}
        }
        line
    }
}

fn bare_lines(input: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(input).map(|line| line.strip_suffix(b"\n").unwrap_or(line))
}
