//! Decides which matches Unicon's pattern type would get exactly right.

use std::collections::HashMap;

use crate::ir::facts::{Starts, starts};
use crate::ir::{
    Anchor, ExprKind, Literal, Match, Node, Operand, OriginId, Pattern, Place, Position,
    ProcedureId, Program, Scan, Storage, Timing, Types, VariableId, nodes,
};

/// Why a match is not written with Unicon's patterns, as a clause.
pub type Obstacle = &'static str;

/// The matches that stay string scanning in Unicon, and why.
pub fn not_native(program: &Program) -> Vec<(OriginId, Obstacle)> {
    let mut judge = Judge::new(program);
    matches(program).filter_map(|it| Some((it.origin, judge.check(it).err()?))).collect()
}

pub fn matches(program: &Program) -> impl Iterator<Item = &Match> {
    let routines = program.routines.iter().flat_map(|routine| nodes(&routine.body));
    let patterns =
        program.procedures.iter().flat_map(|it| Node::Pattern(&it.pattern).descendants());
    routines.chain(patterns).filter_map(|node| match node {
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Match(it) => Some(&**it),
            _ => None,
        },
        _ => None,
    })
}

/// What is known of a pattern that Unicon can express.
#[derive(Clone, Default)]
struct Summary {
    /// At the end of the subject it fails, and does nothing first.
    needs_character: bool,
    assigns_at_once: bool,
    assigned: Vec<VariableId>,
    /// No fewer than the entries that it takes on Unicon's stack for a match.
    size: usize,
}

pub struct Judge<'p> {
    program: &'p Program,
    procedures: HashMap<ProcedureId, Result<Summary, Obstacle>>,
}

fn require(holds: bool, otherwise: Obstacle) -> Result<(), Obstacle> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl<'p> Judge<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, procedures: HashMap::new() }
    }

    pub fn check(&mut self, it: &Match) -> Result<(), Obstacle> {
        let summary = self.pattern(&it.pattern)?;
        require(it.anchor != Anchor::Keyword, "&ANCHOR is not known here")?;
        require(
            it.anchor == Anchor::Anchored
                || summary.needs_character
                || starts(self.program, &it.pattern) == Starts::First,
            "it could match at the end of the subject, where Unicon never starts",
        )?;
        let Some((place, replacement)) = &it.replacement else { return Ok(()) };
        let subject = Node::Expr(&it.subject)
            .variable_read()
            .filter(|id| *place == Place::Variable(*id) && self.is_plain(*id))
            .filter(|_| it.subject.types.within(Types::STRING))
            .ok_or("Unicon replaces only in a plain variable that holds a string")?;
        require(
            !summary.assigned.contains(&subject) && !replacement.has_effects,
            "the subject may change before its part is replaced",
        )?;
        require(replacement.types.within(Types::STRING), "the replacement may not be a string")
    }

    fn is_plain(&self, variable: VariableId) -> bool {
        matches!(self.program[variable].storage, Storage::Global | Storage::Local(_))
    }

    fn pattern(&mut self, pattern: &Pattern) -> Result<Summary, Obstacle> {
        /// Unicon's stack for a match has 200 entries.
        const LARGEST: usize = 190;
        let primitive =
            |needs_character| Summary { needs_character, size: 1, ..Summary::default() };
        let summary = match pattern {
            Pattern::Text(Operand::Deferred(text)) => {
                let variable = Node::Expr(text).variable_read().filter(|id| self.is_plain(*id));
                require(
                    variable.is_some() && text.types.within(Types::STRING),
                    "Unicon can defer only a variable that holds a string",
                )?;
                Summary { size: 3, ..primitive(false) }
            }
            Pattern::Text(text) => {
                let known = self.bound(text)?;
                require(text.expr().types.within(Types::STRING), "an operand may be a number")?;
                primitive(matches!(known, Literal::Text(text) if !text.is_empty()))
            }
            Pattern::Position(position, count) => {
                let known = self.bound(count)?;
                let is_forward = match position {
                    Position::Tab => false,
                    Position::Rtab => *known == Literal::Integer(0),
                    _ => true,
                };
                require(is_forward, "Unicon's Tab and Rtab can move left")?;
                require(!count.expr().types.meets(Types::LARGE), "a count may be very large")?;
                primitive(*position == Position::Len && matches!(known, Literal::Integer(1..)))
            }
            Pattern::Scan(scan, set) => {
                self.bound(set)?;
                Summary { size: 1 + usize::from(*scan == Scan::BreakX), ..primitive(true) }
            }
            Pattern::Procedure(id) => self.procedure(*id)?,
            Pattern::Sequence(parts) | Pattern::Alternatives(parts) => {
                let is_sequence = matches!(pattern, Pattern::Sequence(_));
                let mut whole = primitive(!is_sequence);
                for part in parts {
                    let part = self.pattern(part)?;
                    if is_sequence {
                        whole.needs_character |= part.needs_character && !whole.assigns_at_once;
                    } else {
                        whole.needs_character &= part.needs_character;
                    }
                    whole.assigns_at_once |= part.assigns_at_once;
                    whole.assigned.extend(part.assigned);
                    whole.size += part.size;
                }
                whole
            }
            Pattern::Once(body) => {
                let summary = self.pattern(body)?;
                Summary { size: summary.size + 4, ..summary }
            }
            Pattern::Capture(body, capture) => {
                let mut summary = self.pattern(body)?;
                match capture.place {
                    Place::Variable(id) if self.is_plain(id) => summary.assigned.push(id),
                    _ => return Err("Unicon can capture only into a plain variable"),
                }
                summary.assigns_at_once |= capture.timing == Timing::Immediate;
                summary.size += 4;
                summary
            }
            Pattern::Bal | Pattern::Fail | Pattern::Abort => primitive(true),
            Pattern::Arb | Pattern::Rem | Pattern::Fence | Pattern::Succeed => primitive(false),
            Pattern::Arbno(_) => return Err("Unicon's Arbno overflows on long subjects"),
            Pattern::Cursor(_) => return Err("Unicon counts the cursor from 1"),
            Pattern::Value(_) => return Err("a part of it is built at run time"),
        };
        require(summary.size <= LARGEST, "it is too large for Unicon's stack").map(|()| summary)
    }

    fn procedure(&mut self, id: ProcedureId) -> Result<Summary, Obstacle> {
        require(!self.program[id].recursive, "Unicon's recursive patterns overflow")?;
        if !self.procedures.contains_key(&id) {
            let summary = self.pattern(&self.program[id].pattern);
            self.procedures.insert(id, summary);
        }
        self.procedures[&id].clone()
    }

    /// Checks an operand, and gives its constant value.
    fn bound<'o>(&self, operand: &'o Operand) -> Result<&'o Literal, Obstacle>
    where
        'p: 'o,
    {
        let Operand::Bound(expr) = operand else {
            return Err("Unicon cannot defer the argument of a primitive exactly");
        };
        self.program
            .constant(expr)
            .ok_or("an operand is computed, and patterns are built when the program starts")
    }
}
