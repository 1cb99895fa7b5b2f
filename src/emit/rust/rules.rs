//! Decides which matching procedures are compiled once, behind a `Rule`.
//!
//! Any other is expanded into each pattern that uses it. That is the fastest, but cannot go round a
//! cycle, and would give rustc too much to do if the procedure were large or much used.

use crate::ir::{Node, Pattern, ProcedureId, Program};

/// How many primitives and combinators one expanded pattern may hold.
const HEAVIEST: usize = 48;
/// A procedure no larger is always expanded.
const LIGHT: usize = 8;
/// How much may be added to a program by the copies of one procedure.
const MOST_COPIED: usize = 120;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Decision {
    Waiting,
    UnderWay,
    Rule,
    Expanded { weight: usize },
}

pub struct Rules(Vec<Decision>);

impl Rules {
    pub fn new(program: &Program) -> Self {
        let statements = program.routines.iter().flat_map(|it| &it.body).map(Node::Statement);
        let patterns = program.procedures.iter().map(|it| Node::Pattern(&it.pattern));
        let mut uses = vec![0; program.procedures.len()];
        statements.chain(patterns).flat_map(callees).for_each(|callee| uses[callee.0] += 1);
        let mut rules = Self(vec![Decision::Waiting; uses.len()]);
        // A grammar is usually written from its leaves up, and is best cut where it starts.
        (0..uses.len()).rev().for_each(|id| rules.decide(program, ProcedureId(id), &uses));
        rules
    }

    fn decide(&mut self, program: &Program, id: ProcedureId, uses: &[usize]) {
        match self.0[id.0] {
            Decision::Waiting => self.0[id.0] = Decision::UnderWay,
            Decision::UnderWay => return self.0[id.0] = Decision::Rule,
            _ => return,
        }
        let pattern = &program[id].pattern;
        callees(Node::Pattern(pattern)).for_each(|callee| self.decide(program, callee, uses));
        while self.weight(pattern) > HEAVIEST {
            let heaviest =
                callees(Node::Pattern(pattern)).max_by_key(|callee| self.weight_of(*callee));
            let Some(callee) = heaviest.filter(|callee| self.weight_of(*callee) > LIGHT) else {
                break;
            };
            self.0[callee.0] = Decision::Rule;
        }
        let weight = self.weight(pattern);
        let is_costly = weight > HEAVIEST || weight > LIGHT && weight * uses[id.0] > MOST_COPIED;
        let is_rule = is_costly || self.is_rule(id);
        self.0[id.0] = if is_rule { Decision::Rule } else { Decision::Expanded { weight } };
    }

    pub fn is_rule(&self, id: ProcedureId) -> bool {
        self.0[id.0] == Decision::Rule
    }

    /// How much a use of the procedure adds to a pattern.
    pub fn weight_of(&self, id: ProcedureId) -> usize {
        match self.0[id.0] {
            Decision::Expanded { weight } => weight,
            _ => 1,
        }
    }

    fn weight(&self, pattern: &Pattern) -> usize {
        match pattern {
            Pattern::Procedure(id) => self.weight_of(*id),
            Pattern::Alternatives(options) if are_many_words(options) => 1,
            Pattern::Sequence(parts) | Pattern::Alternatives(parts) => {
                parts.iter().map(|part| self.weight(part)).sum()
            }
            Pattern::Arbno(body) | Pattern::Once(body) | Pattern::Capture(body, _) => {
                1 + self.weight(body)
            }
            _ => 1,
        }
    }
}

/// Whether the alternatives are all literal strings, and enough to be better as a list.
pub fn are_many_words(options: &[Pattern]) -> bool {
    options.len() > 4 && options.iter().all(|option| word(option).is_some())
}

pub fn word(pattern: &Pattern) -> Option<&str> {
    match pattern {
        Pattern::Text(operand) => super::code::as_str(operand.expr().as_text()?),
        Pattern::Sequence(parts) if parts.is_empty() => Some(""),
        _ => None,
    }
}

fn callees(node: Node) -> impl Iterator<Item = ProcedureId> {
    node.descendants().filter_map(|node| match node {
        Node::Pattern(Pattern::Procedure(id)) => Some(*id),
        _ => None,
    })
}
