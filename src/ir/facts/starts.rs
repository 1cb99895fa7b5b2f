//! Where an unanchored match need not be tried.

use crate::ir::{
    Expr, Literal, Node, Operand, Pattern, Place, Position, Program, Repr, Scan, Timing,
};

/// How many parts of a pattern are looked at, procedures included.
const BUDGET: usize = 200;

/// The only positions at which trying a pattern can make a difference.
#[derive(Debug, PartialEq)]
pub enum Starts<'p> {
    First,
    Before(Opening<'p>),
    FirstOrBeforeOneOf(Vec<u8>),
    Anywhere,
}

/// What a pattern must find next, before it does anything else.
#[derive(Debug, PartialEq)]
pub enum Opening<'p> {
    Text(Vec<u8>),
    OneOf(Vec<u8>),
    /// These two read a variable that cannot change during the match.
    TextIn(&'p Expr),
    OneOfThoseIn(&'p Expr),
}

pub fn starts<'p>(program: &'p Program, pattern: &'p Pattern) -> Starts<'p> {
    let mut search = Search { program, budget: BUDGET, is_past_start: false };
    let mut parts = Vec::new();
    search.spread(pattern, &mut parts);
    if search.succeeds_first_or_never(&parts)
        || parts.first() == Some(&&Pattern::Arb) && is_self_contained(pattern)
    {
        return Starts::First;
    }
    let later = || Some(Starts::FirstOrBeforeOneOf(later_starts(program, pattern)?));
    opening(program, pattern).map(Starts::Before).or_else(later).unwrap_or(Starts::Anywhere)
}

pub fn opening<'p>(program: &'p Program, pattern: &'p Pattern) -> Option<Opening<'p>> {
    let mut search = Search { program, budget: BUDGET, is_past_start: false };
    let mut parts = Vec::new();
    search.spread(pattern, &mut parts);
    if let Pattern::Text(operand) = parts.first()?
        && let Some(text @ [_, _, ..]) = search.text(operand)
    {
        return Some(Opening::Text(text.to_vec()));
    }
    search.budget = BUDGET;
    let mut set = Vec::new();
    if search.first_characters(pattern, &mut set) == Some(Consumes::Always) {
        return Some(Opening::OneOf(set));
    }
    let is_variable = |operand: &Expr| {
        operand.repr != Repr::Null && Node::Expr(operand).variable_read().is_some()
    };
    match parts[0] {
        Pattern::Text(Operand::Bound(text)) if is_variable(text) => Some(Opening::TextIn(text)),
        Pattern::Scan(Scan::Any | Scan::Span, Operand::Bound(set)) if is_variable(set) => {
            Some(Opening::OneOfThoseIn(set))
        }
        _ => None,
    }
}

/// Whether only the subject decides where it matches, and trying it leaves no trace.
pub fn is_self_contained(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Text(it) | Pattern::Position(_, it) | Pattern::Scan(_, it) => {
            matches!(it, Operand::Bound(_))
        }
        Pattern::Sequence(parts) | Pattern::Alternatives(parts) => {
            parts.iter().all(is_self_contained)
        }
        Pattern::Capture(body, capture) => {
            capture.timing != Timing::Immediate && is_self_contained(body)
        }
        other => matches!(other, Pattern::Arb | Pattern::Bal | Pattern::Rem),
    }
}

/// The characters before which a pattern may match, anywhere but at the start of the subject.
pub fn later_starts(program: &Program, pattern: &Pattern) -> Option<Vec<u8>> {
    let (mut search, mut set) =
        (Search { program, budget: BUDGET, is_past_start: true }, Vec::new());
    (search.first_characters(pattern, &mut set)? == Consumes::Always).then_some(set)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Consumes {
    Always,
    Perhaps,
}

struct Search<'p> {
    program: &'p Program,
    budget: usize,
    /// `POS(0)` is sure to fail.
    is_past_start: bool,
}

impl<'p> Search<'p> {
    fn text(&self, operand: &'p Operand) -> Option<&'p [u8]> {
        match self.program.constant(operand.expr())? {
            Literal::Text(bytes) => Some(bytes),
            _ => None,
        }
    }

    fn count(&self, operand: &'p Operand) -> Option<i64> {
        match self.program.constant(operand.expr())? {
            Literal::Integer(count) => Some(*count),
            _ => None,
        }
    }

    /// Lists a pattern's parts in order, looking through procedures and captures that cannot fail.
    fn spread(&mut self, pattern: &'p Pattern, parts: &mut Vec<&'p Pattern>) {
        self.budget = self.budget.saturating_sub(1);
        match pattern {
            _ if self.budget == 0 => parts.push(pattern),
            Pattern::Sequence(inner) => inner.iter().for_each(|part| self.spread(part, parts)),
            Pattern::Procedure(id) => self.spread(&self.program[*id].pattern, parts),
            Pattern::Capture(body, capture)
                if capture.timing != Timing::Immediate
                    || matches!(capture.place, Place::Variable(_)) =>
            {
                let before = parts.len();
                self.spread(body, parts);
                // An immediate assignment of nothing is made wherever the match is tried.
                if parts.len() == before && capture.timing == Timing::Immediate {
                    parts.push(pattern);
                }
            }
            _ => parts.push(pattern),
        }
    }

    fn succeeds_first_or_never(&self, parts: &[&'p Pattern]) -> bool {
        let cannot_fail = |rest: &[&Pattern]| rest.iter().all(|part| matches!(part, Pattern::Rem));
        match parts {
            [] | [Pattern::Fence, ..] => true,
            [Pattern::Position(Position::Pos, at), ..] => self.count(at) == Some(0),
            [Pattern::Rem, rest @ ..] | [Pattern::Position(_, Operand::Bound(_)), rest @ ..] => {
                !matches!(parts[0], Pattern::Position(Position::Rpos, _)) && cannot_fail(rest)
            }
            [Pattern::Scan(Scan::Break, set @ Operand::Bound(_)), rest @ ..] => match rest {
                [next, rest @ ..] if self.takes_any_of(next, set) => cannot_fail(rest),
                _ => cannot_fail(rest),
            },
            _ => false,
        }
    }

    /// Whether a pattern is sure to match where the next character is in the set.
    fn takes_any_of(&self, pattern: &'p Pattern, set: &'p Operand) -> bool {
        let within = |other: Option<&[u8]>| {
            let both = self.text(set).zip(other);
            both.is_some_and(|(set, other)| set.iter().all(|member| other.contains(member)))
        };
        match pattern {
            Pattern::Position(Position::Len, count) => self.count(count) == Some(1),
            Pattern::Scan(Scan::Any | Scan::Span, other) => {
                other == set || within(self.text(other))
            }
            Pattern::Text(text) => within(self.text(text).filter(|text| text.len() == 1)),
            _ => false,
        }
    }

    /// Adds the characters that a pattern can begin with. It gives nothing if they are not known,
    /// or if the pattern can do something before it has taken a character.
    fn first_characters(&mut self, pattern: &'p Pattern, set: &mut Vec<u8>) -> Option<Consumes> {
        self.budget = self.budget.checked_sub(1)?;
        let mut add = |members: &[u8]| {
            for member in members {
                if !set.contains(member) {
                    set.push(*member);
                }
            }
            Some(if members.is_empty() { Consumes::Perhaps } else { Consumes::Always })
        };
        match pattern {
            Pattern::Text(text) => add(self.text(text).map(|text| &text[..text.len().min(1)])?),
            Pattern::Scan(Scan::Any | Scan::Span, members) => add(self.text(members)?),
            Pattern::Position(Position::Pos, at)
                if self.is_past_start && self.count(at) == Some(0) =>
            {
                Some(Consumes::Always)
            }
            Pattern::Procedure(id) => self.first_characters(&self.program[*id].pattern, set),
            Pattern::Sequence(parts) => {
                for part in parts {
                    if self.first_characters(part, set)? == Consumes::Always {
                        return Some(Consumes::Always);
                    }
                }
                Some(Consumes::Perhaps)
            }
            Pattern::Alternatives(parts) => parts.iter().try_fold(Consumes::Always, |all, part| {
                Some(all.max(self.first_characters(part, set)?))
            }),
            Pattern::Capture(body, capture) => self
                .first_characters(body, set)
                .filter(|it| *it == Consumes::Always || capture.timing != Timing::Immediate),
            Pattern::Once(body) => {
                self.first_characters(body, set).filter(|it| *it == Consumes::Always)
            }
            _ => None,
        }
    }
}
