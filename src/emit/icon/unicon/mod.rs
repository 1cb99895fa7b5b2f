//! The Unicon variant: a match is written with Unicon's pattern type where that is exact.
//!
//! Everything else is as for Icon. The patterns of such matches are globals, built when the program
//! starts, because Unicon may crash if it collects garbage while it builds one. A named pattern is a
//! matching procedure as well if some other match needs that.

mod obstacles;

use std::collections::{HashMap, HashSet};

pub use obstacles::not_native;
use obstacles::{Judge, matches};

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::expr::Want;
use super::layout::Line;
use super::names::Names;
use crate::ir::{
    Anchor, Literal, Match, Node, Operand, Pattern, Place, Position, ProcedureId, Program, Repr,
    Scan, Storage, Timing, Types, nodes,
};

const NEVER_NATIVE: &str = "this is an obstacle to a native match";

/// Which matches and named patterns are native. For Icon, none is.
#[derive(Default)]
pub struct Natives {
    /// The global that holds each match's pattern.
    matches: HashMap<*const Match, String>,
    /// Those globals that are no named pattern, each with its first match.
    unnamed: Vec<(String, Match)>,
    /// The named patterns, each after those that it is built from.
    order: Vec<ProcedureId>,
    globals: HashMap<ProcedureId, String>,
    /// Those that are not needed as matching procedures.
    replaced: HashSet<ProcedureId>,
}

impl Natives {
    pub fn of(program: &Program, names: &mut Names) -> Self {
        let mut natives = Self::default();
        let mut judge = Judge::new(program);
        let mut native_calls = HashSet::new();
        let native: Vec<&Match> = matches(program).filter(|it| judge.check(it).is_ok()).collect();
        for it in &native {
            native_calls.extend(calls(&it.pattern).map(|(call, _)| std::ptr::from_ref(call)));
            natives.build_parts(program, &it.pattern);
        }
        let all = (0..program.procedures.len()).map(ProcedureId);
        let mut needed: Vec<ProcedureId> =
            all.filter(|id| !natives.replaced.contains(id)).collect();
        let mention = |node| match node {
            Node::Pattern(call @ Pattern::Procedure(id)) => {
                (!native_calls.contains(&std::ptr::from_ref(call))).then_some(*id)
            }
            _ => None,
        };
        let mentioned = program.routines.iter().flat_map(|it| nodes(&it.body)).filter_map(mention);
        needed.extend(mentioned.filter(|id| natives.replaced.remove(id)));
        while let Some(id) = needed.pop() {
            let mentioned = Node::Pattern(&program[id].pattern).descendants().filter_map(mention);
            needed.extend(mentioned.filter(|id| natives.replaced.remove(id)));
        }
        for &id in &natives.order {
            let mut name = names.procedures[id.0].clone();
            if !natives.replaced.contains(&id) {
                name = names.fresh(&format!("{name}_pattern"));
            }
            natives.globals.insert(id, name);
        }
        for it in native {
            let global = natives.global_for(program, it, names);
            natives.matches.insert(it, global);
        }
        natives
    }

    fn global_for(&mut self, program: &Program, it: &Match, names: &mut Names) -> String {
        let wanted = match (&it.pattern, it.anchor) {
            (Pattern::Procedure(id), Anchor::Unanchored) => return self.globals[id].clone(),
            (Pattern::Procedure(id), _) => format!("anchored_{}", self.globals[id]),
            _ => format!("pattern_{}", program[it.origin].line),
        };
        let is_same = |(_, first): &&(String, Match)| {
            first.pattern == it.pattern && first.anchor == it.anchor
        };
        if let Some((global, _)) = self.unnamed.iter().find(is_same) {
            return global.clone();
        }
        let global = names.fresh(&wanted);
        self.unnamed.push((global.clone(), it.clone()));
        global
    }

    fn build_parts(&mut self, program: &Program, pattern: &Pattern) {
        for (_, id) in calls(pattern) {
            if self.replaced.insert(id) {
                self.build_parts(program, &program[id].pattern);
                self.order.push(id);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.matches.is_empty()
    }

    pub fn replaces(&self, procedure: ProcedureId) -> bool {
        self.replaced.contains(&procedure)
    }

    pub fn globals(&self) -> impl Iterator<Item = &str> {
        let named = self.order.iter().map(|id| self.globals[id].as_str());
        named.chain(self.unnamed.iter().map(|(global, _)| global.as_str()))
    }
}

fn calls(pattern: &Pattern) -> impl Iterator<Item = (&Pattern, ProcedureId)> {
    Node::Pattern(pattern).descendants().filter_map(|node| match node {
        Node::Pattern(call @ Pattern::Procedure(id)) => Some((call, *id)),
        _ => None,
    })
}

impl Emitter<'_> {
    /// The statements that build the patterns.
    pub fn native_definitions(&mut self) -> Vec<Line> {
        let mut lines = Vec::new();
        for id in self.natives.order.clone() {
            let (procedure, name) =
                (&self.program[id], Code::identifier(&self.natives.globals[&id]));
            let origin = Some(procedure.origin);
            lines.extend(self.comments(origin, 1));
            lines.push(Line::code(1, name.assign(":=", self.native(&procedure.pattern)), origin));
        }
        for (global, it) in self.natives.unnamed.clone() {
            self.declare_foreign_locals(&it.pattern);
            let mut pattern = self.native(&it.pattern);
            if it.anchor == Anchor::Anchored {
                pattern = Code::concatenation(vec![Code::atom("Fence()"), pattern]);
            }
            lines.push(Line::code(
                1,
                Code::identifier(&global).assign(":=", pattern),
                Some(it.origin),
            ));
        }
        lines
    }

    /// A pattern's variables are looked up where it is matched, but must be declared where it is built.
    fn declare_foreign_locals(&mut self, pattern: &Pattern) {
        for node in Node::Pattern(pattern).descendants() {
            let Node::Place(Place::Variable(id)) = node else { continue };
            let name = &self.names.variables[id.0];
            let mut namesakes = self
                .program
                .variables
                .iter()
                .zip(&self.names.variables)
                .filter(|(_, other)| *other == name);
            if namesakes.all(|(variable, _)| matches!(variable.storage, Storage::Local(_)))
                && !self.scope.locals.contains(name)
            {
                self.scope.locals.push(name.clone());
            }
        }
    }

    pub fn native_match(&mut self, it: &Match, want: Want) -> Option<Code> {
        let global = Code::atom(self.natives.matches.get(&std::ptr::from_ref(it))?);
        let pattern = Code::helper("safely", [global]);
        // `??` converts a number itself, but what it then captures is garbage.
        let subject = match it.subject.types {
            types if types.within(Types::STRING) => self.operand(&it.subject),
            types if types.within(Types::SCALAR) => {
                Code::helper("as_text", [self.operand(&it.subject)])
            }
            _ => self.subject(&it.subject),
        };
        let matched =
            subject.clone().infix("??", Level::PatternMatch, pattern).being_resumable(true);
        let Some((_, replacement)) = &it.replacement else {
            let matched = matched.giving_variable(true);
            return Some(if want == Want::Value { matched.dereferenced() } else { matched });
        };
        let may_fail = replacement.can_fail || self.program.features.traps_errors;
        let matched = if may_fail { matched.limited() } else { matched };
        let replaced = matched.assign(":=", self.operand(replacement)).being_resumable(true);
        Some(if want == Want::Value { replaced.then(subject) } else { replaced })
    }

    fn native(&mut self, pattern: &Pattern) -> Code {
        let mut all = |parts: &[Pattern]| parts.iter().map(|part| self.native(part)).collect();
        match pattern {
            Pattern::Sequence(parts) if parts.is_empty() => Code::null(),
            Pattern::Sequence(parts) => Code::concatenation(all(parts)),
            Pattern::Alternatives(parts) => {
                Code::chain(".|", Level::PatternAlternation, all(parts))
            }
            Pattern::Text(Operand::Bound(text)) => self.value(text),
            Pattern::Text(Operand::Deferred(text)) => self.value(text).between("`", "`"),
            Pattern::Position(Position::Rtab, _) | Pattern::Rem => Code::atom("Rem()"),
            Pattern::Position(Position::Pos, count) => {
                let Some(Literal::Integer(count)) = self.program.constant(count.expr()) else {
                    unreachable!("{NEVER_NATIVE}")
                };
                Code::call("Pos", [Code::integer(count + 1)])
            }
            Pattern::Position(position, count) => {
                let function = if *position == Position::Len { "Len" } else { "Rpos" };
                Code::call(function, [self.widened(count.expr(), Repr::Integer)])
            }
            Pattern::Scan(scan, set) => {
                let function = match scan {
                    Scan::Any => "Any",
                    Scan::NotAny => "NotAny",
                    Scan::Span => "Span",
                    Scan::Break => "Break",
                    Scan::BreakX => "Breakx",
                };
                Code::call(function, [self.characters(set.expr())])
            }
            Pattern::Procedure(id) => Code::atom(&self.natives.globals[id]),
            Pattern::Once(body) => Code::call("Fence", [self.native(body)]),
            Pattern::Capture(body, capture) => {
                let Place::Variable(id) = capture.place else { unreachable!("{NEVER_NATIVE}") };
                let target = self.variable(id);
                let operator = if capture.timing == Timing::Immediate { "=>" } else { "->" };
                self.native(body).infix(operator, Level::Sum, target)
            }
            Pattern::Arb => Code::atom("Arb()"),
            Pattern::Bal => Code::atom("Bal()"),
            Pattern::Fail => Code::atom("Fail()"),
            Pattern::Fence => Code::atom("Fence()"),
            Pattern::Abort => Code::atom("Abort()"),
            Pattern::Succeed => Code::atom("Succeed()"),
            Pattern::Value(_) | Pattern::Arbno(_) | Pattern::Cursor(_) => {
                unreachable!("{NEVER_NATIVE}")
            }
        }
    }
}
