//! Runs patterns backwards: writes text that they are likely to match.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::clues::{Clues, Use, variable};
use super::{LONGEST_LINE, Line};
use crate::runtime::Builtin;
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::walk::within;

const DEEPEST: u32 = 60;
const MOST_STEPS: u32 = 1000;

/// `earlier` holds what recent lines would capture, since data tends to mention a name again.
pub fn line(clues: &Clues, rng: &mut Rng, earlier: &mut Vec<Line>) -> Line {
    let budget = rng.u32(10..120);
    let mut sampler = Sampler {
        clues,
        rng,
        text: Line::new(),
        stoppers: Vec::new(),
        captured: BTreeMap::new(),
        depth: 0,
        steps: 0,
        budget,
        earlier,
    };
    sampler.line();
    sampler.text
}

/// Usually one that the program mentions.
pub fn character(clues: &Clues, rng: &mut Rng) -> u8 {
    match rng.u8(..16) {
        0..=6 => clues.alphabet[rng.usize(..clues.alphabet.len())],
        7..=9 => rng.lowercase() as u8,
        10 => rng.uppercase() as u8,
        11 => rng.digit(10) as u8,
        _ if rng.u8(..40) == 0 => b'\t',
        _ => rng.u8(b' '..=b'~'),
    }
}

/// Usually at or next to one that the program mentions.
pub fn number(clues: &Clues, rng: &mut Rng) -> i64 {
    match rng.u8(..8) {
        0..=3 => clues.numbers[rng.usize(..clues.numbers.len())] + rng.i64(-1..=1),
        4 | 5 => rng.i64(0..20),
        6 => rng.i64(0..200),
        _ => rng.i64(-100..4000),
    }
}

struct Sampler<'a, 'r> {
    clues: &'r Clues<'a>,
    rng: &'r mut Rng,
    text: Line,
    /// After a BREAK, the characters of which one must come next.
    stoppers: Vec<u8>,
    /// For patterns that match again what they captured.
    captured: BTreeMap<&'a Name, Line>,
    depth: u32,
    steps: u32,
    /// After this many steps, repetition and recursion are avoided so that the text can end.
    budget: u32,
    earlier: &'r mut Vec<Line>,
}

impl<'a> Sampler<'a, '_> {
    fn line(&mut self) {
        let patterns = &self.clues.patterns;
        let first = self.rng.usize(..patterns.len().max(1));
        let source = self.rng.choice(&self.clues.sources);
        match self.rng.u8(..12) {
            0..=3 if !patterns.is_empty() => self.expr(patterns[first]),
            // A program often takes a line apart in several statements running.
            4 | 5 if !patterns.is_empty() => {
                let count = self.rng.usize(2..5);
                patterns[first..].iter().take(count).for_each(|pattern| self.expr(pattern));
            }
            6..=8 if source.is_some_and(|name| self.like_uses_of(name)) => {}
            _ => {
                let separator = match self.rng.u8(..4) {
                    0 => Vec::new(),
                    1 => vec![character(self.clues, self.rng)],
                    _ => vec![b' '],
                };
                for index in 0..self.rng.usize(..7) {
                    self.push(if index > 0 { &separator } else { b"" });
                    self.anything();
                }
            }
        }
        self.stop();
    }

    fn push(&mut self, bytes: &[u8]) {
        let Some(first) = bytes.first() else { return };
        if !self.stoppers.contains(first) {
            self.stop();
        }
        self.stoppers.clear();
        self.text.extend(bytes.iter().take(LONGEST_LINE.saturating_sub(self.text.len())));
    }

    fn stop(&mut self) {
        let stoppers = std::mem::take(&mut self.stoppers);
        self.text.extend(self.rng.choice(stoppers));
    }

    fn push_number(&mut self) {
        let number = number(self.clues, self.rng);
        self.push(number.to_string().as_bytes());
    }

    fn push_characters(&mut self, count: usize, avoided: &[u8]) {
        for _ in 0..count.min(LONGEST_LINE) {
            let stopper = self.rng.choice(&self.stoppers).copied();
            let tries = std::iter::repeat_with(|| character(self.clues, self.rng)).take(20);
            let found = stopper.into_iter().chain(tries).find(|byte| !avoided.contains(byte));
            self.push(found.as_slice());
        }
    }

    fn anything(&mut self) {
        let clues = self.clues;
        match self.rng.u8(..8) {
            0 | 1 if !clues.patterns.is_empty() => {
                let pattern = clues.patterns[self.rng.usize(..clues.patterns.len())];
                self.expr(pattern);
            }
            2 | 3 if !clues.words.is_empty() => {
                let word = clues.words[self.rng.usize(..clues.words.len())];
                self.push(word);
            }
            4 => self.push_number(),
            _ => {
                let count = self.length();
                self.push_characters(count, b"");
            }
        }
    }

    /// A word, and then some words or numbers.
    fn list(&mut self) {
        let separator = self.clues.separator(self.rng);
        for index in 0..self.rng.usize(1..6) {
            self.push(separator.filter(|_| index > 0).as_slice());
            match self.clues.word(self.rng).filter(|_| index == 0 || self.rng.bool()) {
                Some(word) => self.push(word),
                None => self.push_number(),
            }
        }
    }

    /// Short as a rule, but sometimes close to a bound in the program.
    fn length(&mut self) -> usize {
        let near_a_bound = number(self.clues, self.rng).clamp(0, 140) as usize;
        if self.rng.u8(..8) == 0 { near_a_bound } else { self.rng.usize(..6) }
    }

    /// What an expression would add, without adding it.
    fn aside(&mut self, write: impl FnOnce(&mut Self)) -> Line {
        let outer = (std::mem::take(&mut self.text), std::mem::take(&mut self.stoppers));
        write(self);
        self.stoppers = outer.1;
        std::mem::replace(&mut self.text, outer.0)
    }

    fn count(&mut self, operand: &'a Expr) -> usize {
        let digits = self.aside(|it| it.expr(operand));
        String::from_utf8_lossy(&digits).parse().unwrap_or_else(|_| self.rng.usize(..6))
    }

    fn expr(&mut self, expr: &'a Expr) {
        self.deeper(|it| it.expr_kind(&expr.kind));
    }

    fn is_closing(&self) -> bool {
        self.steps > self.budget
    }

    fn deeper(&mut self, write: impl FnOnce(&mut Self)) {
        self.steps += 1;
        if self.depth < DEEPEST && self.steps < MOST_STEPS {
            self.depth += 1;
            write(self);
            self.depth -= 1;
        }
    }

    fn expr_kind(&mut self, kind: &'a ExprKind) {
        match kind {
            ExprKind::String(text) => self.push(text),
            ExprKind::Integer(number) => self.push(number.to_string().as_bytes()),
            ExprKind::Real(number) => self.push(number.to_string().as_bytes()),
            ExprKind::Variable(name) | ExprKind::Keyword(name) => self.named(name),
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Cases(cases) => self.expr(&cases.written),
            ExprKind::Concatenation(parts) => parts.iter().for_each(|part| self.expr(part)),
            ExprKind::Alternation(choices) | ExprKind::Selection(choices) => {
                let mut choices: Vec<_> = choices.iter().collect();
                self.rng.shuffle(&mut choices);
                let ending = choices.iter().find(|choice| self.is_closing() && !recurs(choice));
                self.expr(ending.unwrap_or(&choices[0]));
            }
            ExprKind::Binary(b'.' | b'$', pattern, target) => self.capture(pattern, target),
            ExprKind::Binary(..) => self.push_number(),
            ExprKind::Unary(b'*', operand) | ExprKind::Assign(_, operand) => self.expr(operand),
            ExprKind::Unary(b'$', _) | ExprKind::Index(..) => self.anything(),
            ExprKind::Unary(..) | ExprKind::Match { .. } => {}
        }
    }

    fn named(&mut self, name: &'a Name) {
        if let Some(text) = self.captured.get(name).cloned() {
            return self.push(&text);
        }
        if let Some(values) = self.clues.values.get(name) {
            let value = values[self.rng.usize(..values.len())];
            return self.expr(value);
        }
        let range = match name.bytes() {
            b"UCASE" => b'A'..=b'Z',
            b"LCASE" => b'a'..=b'z',
            b"DIGITS" => b'0'..=b'9',
            b"ALPHABET" => b' '..=b'~',
            b"NULL" | b"FENCE" | b"FAIL" | b"ABORT" | b"SUCCEED" => return,
            b"BAL" if self.rng.bool() => {
                self.push(b"(");
                self.deeper(|it| it.named(name));
                return self.push(b")");
            }
            _ => return self.anything(),
        };
        self.push(&range.collect::<Line>());
    }

    fn call(&mut self, name: &'a Name, arguments: &'a [Expr]) {
        let (Some(builtin), Some(operand)) = (Builtin::named(name.bytes()), arguments.first())
        else {
            return if self.clues.values.contains_key(name) {
                self.named(name)
            };
        };
        match builtin {
            Builtin::Any | Builtin::Span => {
                let set = self.aside(|it| it.expr(operand));
                let count = if builtin == Builtin::Any { 1 } else { self.length().max(1) };
                for _ in 0..count {
                    // The ends of a set are where slips happen.
                    let end = self.rng.choice([set.first(), set.last()]).flatten();
                    let member = if self.rng.u8(..6) == 0 { end } else { self.rng.choice(&set) };
                    self.push(member.copied().as_slice());
                }
            }
            Builtin::Notany => {
                let set = self.aside(|it| it.expr(operand));
                self.push_characters(1, &set);
            }
            Builtin::Break | Builtin::Breakx => {
                let set = self.aside(|it| it.expr(operand));
                let mut text = self.aside(Self::anything);
                text.retain(|byte| !set.contains(byte));
                self.push(&text);
                self.stoppers = set;
            }
            Builtin::Len => {
                let count = self.count(operand);
                self.push_characters(count, b"");
            }
            Builtin::Tab | Builtin::Pos => {
                let count = self.count(operand).saturating_sub(self.text.len());
                self.push_characters(count, b"");
            }
            Builtin::Rtab => self.anything(),
            // Text that one pattern takes as it comes is often taken apart by a later one.
            Builtin::Arbno if self.rng.u8(..3) == 0 => self.list(),
            Builtin::Arbno => {
                while !self.is_closing() && self.rng.u8(..5) < 3 {
                    self.expr(operand);
                }
            }
            Builtin::Char => {
                let code = self.count(operand);
                self.push(&[code as u8]);
            }
            Builtin::Fence | Builtin::Trim | Builtin::Dupl | Builtin::Substr => self.expr(operand),
            _ => {}
        }
    }

    /// More often than not, what is captured suits the way it will be used.
    fn capture(&mut self, pattern: &'a Expr, target: &'a Expr) {
        let start = self.text.len();
        self.expr(pattern);
        let Some(name) = variable(target) else { return };
        let is_place = matches!(&pattern.kind, ExprKind::Call(name, _) if name.is("RPOS"));
        if self.rng.u8(..3) > 0 && !is_place && self.clues.uses.contains_key(name) {
            let mut suited = self.aside(|it| _ = it.like_uses_of(name));
            if matches!(&pattern.kind, ExprKind::Call(name, _) if name.is("LEN") || name.is("TAB"))
            {
                let width = self.text.len() - start;
                let padding = width.saturating_sub(suited.len());
                // In a field, a number stands to the right and a word to the left.
                let is_number = suited.last().is_some_and(u8::is_ascii_digit);
                suited.resize(width, b' ');
                suited.rotate_right(if is_number == (self.rng.u8(..8) > 0) { padding } else { 0 });
            }
            self.text.splice(start.., suited);
        }
        self.earlier.push(self.text[start..].to_vec());
        self.captured.insert(name, self.text[start..].to_vec());
    }

    /// Says whether the variable has any use.
    fn like_uses_of(&mut self, name: &Name) -> bool {
        let Some(uses) = self.clues.uses.get(name) else { return false };
        match uses[self.rng.usize(..uses.len())] {
            Use::Like(Expr { kind: ExprKind::Integer(bound), .. }) => {
                let near = bound.saturating_add(self.rng.i64(-1..=1));
                self.push(near.to_string().as_bytes());
            }
            Use::Like(expr) => self.expr(expr),
            Use::Number => self.push_number(),
            Use::Key if self.rng.u8(..4) == 0 => self.push_number(),
            Use::Key => {
                let keys =
                    [self.rng.choice(&*self.earlier).map(Vec::as_slice), self.clues.word(self.rng)];
                let key = self.rng.choice(keys).flatten().unwrap_or(b"A").to_vec();
                self.push(&key);
            }
            Use::Becomes(other) => self.deeper(|it| {
                if !it.like_uses_of(other) {
                    it.anything();
                }
            }),
        }
        true
    }
}

/// A pattern can only lead back to itself through `*NAME`.
fn recurs(pattern: &Expr) -> bool {
    within(pattern)
        .any(|part| matches!(&part.kind, ExprKind::Unary(b'*', it) if variable(it).is_some()))
}
