//! Small changes to an input.

use super::sample::{character, number};
use super::{Inputs, Line};

impl Inputs<'_> {
    pub(super) fn mutate(&mut self, mut lines: Vec<Line>) -> Vec<Line> {
        for _ in 0..self.rng.usize(1..=2 + lines.len() / 2) {
            let Some(at) = self.rng.choice(0..lines.len()) else { break };
            let anywhere = self.rng.usize(..=lines.len());
            match self.rng.u8(..12) {
                0 => drop(lines.remove(at)),
                1 => lines.insert(anywhere, lines[at].clone()),
                2 | 3 => lines.insert(anywhere, self.fresh_line()),
                4 => drop(lines.splice(anywhere..anywhere, self.ancestor().unwrap_or_default())),
                // Beside the original, a changed copy shows how similar lines are told apart.
                5 | 6 => {
                    lines.insert(anywhere, lines[at].clone());
                    self.mutate_line(&mut lines[anywhere]);
                }
                _ => self.mutate_line(&mut lines[at]),
            }
        }
        lines
    }

    pub(super) fn mutate_line(&mut self, line: &mut Line) {
        let Self { clues, rng, .. } = self;
        let new = character(clues, rng);
        let Some(at) = rng.choice(0..line.len()) else { return line.push(new) };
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
            12 => {
                let start = line[at..].iter().position(u8::is_ascii_digit).map_or(at, |to| at + to);
                let digits = line[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                line.splice(start..start + digits, number(clues, rng).to_string().into_bytes());
            }
            _ => drop(line.splice(at..at, rng.choice(&clues.words).unwrap_or(&&[][..]).to_vec())),
        }
    }
}
