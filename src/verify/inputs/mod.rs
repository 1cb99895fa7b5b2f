//! Inputs for a program that has too few.
//!
//! Some are made from the program's own patterns, and the others by changing an earlier input that
//! was given or that reached something new.

mod clues;
mod mutate;
mod sample;

use fastrand::Rng;

use super::compare::lines;
use super::terminal::END_OF_INPUT;
use crate::syntax::ast::Program;
use clues::Clues;

/// SPITBOL cuts longer lines, which would only hide other differences.
const LONGEST_LINE: usize = 1000;
const MOST_LINES: usize = 40;

type Line = Vec<u8>;

pub struct Inputs<'a> {
    clues: Clues<'a>,
    rng: Rng,
    kept: Vec<Vec<Line>>,
    made: usize,
    /// What the lines of the input being made would capture.
    captured: Vec<Line>,
}

impl<'a> Inputs<'a> {
    pub fn new(program: &'a Program, seed: u64) -> Self {
        Self {
            clues: Clues::of(program),
            rng: Rng::with_seed(seed),
            kept: Vec::new(),
            made: 0,
            captured: Vec::new(),
        }
    }

    /// Makes an input the ancestor of later ones.
    pub fn keep(&mut self, input: &[u8]) {
        let lines: Vec<_> = lines(input).map(<[u8]>::to_vec).collect();
        self.kept.extend(lines.chunks(MOST_LINES).take(8).map(<[Line]>::to_vec));
    }

    pub fn next_input(&mut self) -> Vec<u8> {
        self.made += 1;
        self.captured.clear();
        if self.made == 1 {
            return Vec::new();
        }
        let lines = match self.ancestor() {
            Some(ancestor) if self.rng.bool() => self.mutate(ancestor),
            _ => {
                let most = *self.rng.choice(&[1, 3, 8, 20]).unwrap_or(&1);
                (0..self.rng.usize(1..=most)).map(|_| self.fresh_line()).collect()
            }
        };
        let mut input = Vec::new();
        for line in lines.iter().take(MOST_LINES) {
            let text = line.iter().filter(|byte| ![b'\r', b'\n', END_OF_INPUT].contains(byte));
            input.extend(text.take(LONGEST_LINE));
            input.push(b'\n');
        }
        input
    }

    /// The later of two, since later ones reached what the earlier could not.
    fn ancestor(&mut self) -> Option<Vec<Line>> {
        let index = self.rng.choice(0..self.kept.len()).max(self.rng.choice(0..self.kept.len()))?;
        let lines = self.kept[index].iter();
        Some(lines.map(|line| line.strip_suffix(b"\n").unwrap_or(line).to_vec()).collect())
    }

    fn fresh_line(&mut self) -> Line {
        let mut line = sample::line(&self.clues, &mut self.rng, &mut self.captured);
        // Near misses are what tell a pattern from one that is slightly wrong.
        if self.rng.u8(..3) == 0 {
            self.mutate_line(&mut line);
        }
        line
    }
}
