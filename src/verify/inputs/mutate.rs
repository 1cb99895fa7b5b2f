//! Small changes to an input.

use std::ops::Range;

use super::sample::{character, number};
use super::{Inputs, Line};

impl Inputs<'_> {
    pub(super) fn mutate(&mut self, mut lines: Vec<Line>) -> Vec<Line> {
        lines.iter().for_each(|line| self.remember_words(line));
        // One bad line may spoil a whole input, so half of them are changed gently.
        if self.rng.bool() {
            for _ in 0..self.rng.usize(1..8) {
                let line = match self.rng.choice(&lines).filter(|_| self.rng.bool()).cloned() {
                    Some(mut line) => {
                        self.change_part(&mut line);
                        line
                    }
                    None => self.any_line(),
                };
                lines.insert(self.rng.usize(..=lines.len()), line);
                if self.rng.bool() {
                    break;
                }
            }
            return lines;
        }
        for _ in 0..self.rng.usize(1..=2 + lines.len() / 2) {
            let Some(at) = self.rng.choice(0..lines.len()) else { break };
            let anywhere = self.rng.usize(..=lines.len());
            match self.rng.u8(..12) {
                0 => drop(lines.remove(at)),
                1 => lines.insert(anywhere, lines[at].clone()),
                2 | 3 => lines.insert(anywhere, self.any_line()),
                4 => drop(lines.splice(anywhere..anywhere, self.ancestor().unwrap_or_default())),
                // Beside the original, a changed copy shows how similar lines are told apart.
                5 | 6 => {
                    lines.insert(anywhere, lines[at].clone());
                    self.mutate_line(&mut lines[anywhere]);
                }
                7 | 8 => self.change_part(&mut lines[at]),
                _ => self.mutate_line(&mut lines[at]),
            }
        }
        lines
    }

    pub(super) fn remember_words(&mut self, line: &[u8]) {
        self.captured.extend(words(line).into_iter().map(|word| line[word].to_vec()));
    }

    /// Changes a number or a word and nothing else, so that the line stays of its kind.
    pub(super) fn change_part(&mut self, line: &mut Line) {
        if line.iter().any(u8::is_ascii_digit) && self.rng.u8(..5) < 3 {
            self.change_number(line);
        } else {
            self.change_word(line);
        }
    }

    /// To one that the program or the input mentions, since data refers to itself by its names.
    fn change_word(&mut self, line: &mut Line) {
        let Self { clues, rng, captured, .. } = self;
        let Some(old) = rng.choice(words(line)) else { return self.mutate_line(line) };
        let is_own = rng.bool();
        let choose = |_| match is_own {
            true => rng.choice(&*captured).map(Vec::as_slice),
            false => clues.word(rng),
        };
        let unlikeness = |word: &&[u8]| {
            let is_word = word.iter().all(u8::is_ascii_alphanumeric);
            let case = |first: Option<&u8>| first.map(u8::is_ascii_uppercase);
            (!is_word, case(word.first()) != case(line.get(old.start)))
        };
        let new = (0..3).filter_map(choose).min_by_key(unlikeness).unwrap_or(b"A").to_vec();
        match clues.separator(rng).filter(|_| rng.u8(..3) == 0) {
            Some(separator) => {
                drop(line.splice(old.end..old.end, [&[separator], &new[..]].concat()))
            }
            None => drop(line.splice(old, new)),
        }
    }

    fn change_number(&mut self, line: &mut Line) {
        let Self { clues, rng, .. } = self;
        let digits: Vec<_> = (0..line.len()).filter(|at| line[*at].is_ascii_digit()).collect();
        let Some(at) = rng.choice(digits) else { return self.mutate_line(line) };
        let start = at - line[..at].iter().rev().take_while(|it| it.is_ascii_digit()).count();
        let end = at + line[at..].iter().take_while(|it| it.is_ascii_digit()).count();
        let new = number(clues, rng).abs().to_string().into_bytes();
        match rng.u8(..6) {
            0 => line[at] = rng.digit(10) as u8,
            // In columns, the field may end at any digit, and what is around it must not move.
            1 | 2 => line[..=at]
                .iter_mut()
                .rev()
                .zip(new.iter().rev())
                .for_each(|(old, new)| *old = *new),
            _ => drop(line.splice(start..end, new)),
        }
    }

    pub(super) fn mutate_line(&mut self, line: &mut Line) {
        let Self { clues, rng, .. } = self;
        let new = character(clues, rng);
        // Blanks and punctuation are what a pattern turns on, so they get two chances.
        let places = [rng.choice(0..line.len()), rng.choice(0..line.len())].into_iter().flatten();
        let Some(at) = places.min_by_key(|at| line[*at].is_ascii_alphanumeric()) else {
            return line.push(new);
        };
        let end = rng.usize(at + 1..=line.len());
        match rng.u8(..14) {
            0 | 1 => line[at] = new,
            2 => line[at] = (line[at].max(b' ') - 1).saturating_add(rng.u8(..=1) * 2).max(b' '),
            3 if line[at].is_ascii_alphabetic() => line[at] ^= b'a' ^ b'A',
            3 | 4 => line.insert(at, new),
            5 => drop(line.remove(at)),
            6 => drop(line.drain(at..end)),
            7 => drop(line.splice(at..at, line[at..end].to_vec())),
            8 => line.insert(at, line[at]),
            9 => line.insert(0, if rng.bool() { b' ' } else { new }),
            10 => line.push(if rng.bool() { b' ' } else { new }),
            11 => line.resize(number(clues, rng).clamp(0, 200) as usize, new),
            12 => drop(line.splice(at..at, number(clues, rng).to_string().into_bytes())),
            _ => drop(line.splice(at..at, rng.choice(&clues.words).unwrap_or(&&[][..]).to_vec())),
        }
    }
}

/// Where the runs of letters are.
fn words(line: &[u8]) -> Vec<Range<usize>> {
    let runs = line.chunk_by(|one, next| one.is_ascii_alphabetic() == next.is_ascii_alphabetic());
    let places = runs.scan(0, |end, run| Some(std::mem::replace(end, *end + run.len())..*end));
    places.filter(|place| line[place.start].is_ascii_alphabetic()).collect()
}
