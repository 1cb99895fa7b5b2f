//! Who else can see a function's variables while it runs, worked out over the call graph.

use fixedbitset::FixedBitSet;
use petgraph::visit::DfsPostOrder;

use super::dominators::{Graph, graph_of, on_cycles};
use super::flow::{Flow, callees};
use super::occurrence::{Occurrence, Role, Zone};
use super::scope::Scope;
use super::survey::Survey;
use super::text::Text;
use super::units::{OPEN, Units};
use crate::ir::{Exit, Position, Scan};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{Expr, ExprKind};

/// Sets of global variables.
pub struct Visibility {
    /// For each unit: its parameters, locals and result.
    pub own: Vec<FixedBitSet>,
    /// For each unit: what anything but its own statements may use while it is active.
    pub from_outside: Vec<FixedBitSet>,
    pub during_matches: FixedBitSet,
    pub is_recursive: Vec<bool>,
}

/// After the units, the call graph has these vertices for code that belongs to none.
#[derive(Clone, Copy)]
enum Outsider {
    /// Whatever is called through the function table, or compiled at run time.
    CalledByName,
    StoredPatterns,
    /// Whatever runs before a match is over.
    Matching,
    /// The name table.
    Lookup,
}

struct CallGraph<'a> {
    text: &'a Text<'a>,
    survey: &'a Survey,
    units: &'a Units,
    scope: &'a Scope,
    edges: Vec<(usize, usize)>,
    uses: Vec<FixedBitSet>,
    /// What the matcher uses on a unit's behalf.
    lent: Vec<FixedBitSet>,
}

impl Visibility {
    pub fn new(text: &Text, survey: &Survey, units: &Units, flow: &Flow, scope: &Scope) -> Self {
        let count = units.list.len() + Outsider::Lookup as usize + 1;
        let mut own = vec![FixedBitSet::with_capacity(scope.variables.len()); count];
        let mut calls = CallGraph {
            text,
            survey,
            units,
            scope,
            edges: Vec::new(),
            uses: own.clone(),
            lent: own.clone(),
        };
        let [by_name, stored, matching, lookup] = [
            Outsider::CalledByName,
            Outsider::StoredPatterns,
            Outsider::Matching,
            Outsider::Lookup,
        ]
        .map(|vertex| calls.vertex(vertex));
        calls.edges.extend([(by_name, stored), (by_name, lookup)]);
        calls.edges.extend(units.open_is_callable.then_some((by_name, OPEN)));
        calls.edges.extend(survey.compiles_text.map(|_| (stored, by_name)));
        let found = scope
            .variables
            .iter()
            .enumerate()
            .filter(|(_, variable)| variable.found_by_name.is_some());
        calls.uses[lookup].extend(found.map(|(index, _)| index));
        for (unit, body) in units.list.iter().enumerate() {
            let Some(prototype) = body.definition.map(|index| &text.functions[index].prototype)
            else {
                continue;
            };
            own[unit].extend(prototype.variables().map(|name| scope.global(name)));
            calls.edges.extend(survey.applied.admits(&prototype.name).then_some((by_name, unit)));
            // A program may end inside a call, and dump the variables as they are there.
            calls.edges.extend(text.uses_of_keyword(Keyword::Dump).first().map(|_| (unit, lookup)));
        }
        for (index, node) in flow.nodes.iter().enumerate() {
            for occurrence in &text.occurrences[node.statement] {
                calls.add(occurrence, flow.is_in_call(index).then_some(node.unit));
            }
        }
        calls.edges.sort_unstable();
        calls.edges.dedup();
        let graph = graph_of(count, calls.edges);
        let mut from_outside = seen_by_callees(&graph, &calls.uses, &own);
        let during_matches = &from_outside[matching] | &calls.uses[matching];
        from_outside.iter_mut().zip(&calls.lent).for_each(|(seen, lent)| seen.union_with(lent));
        Self { own, from_outside, during_matches, is_recursive: on_cycles(&graph) }
    }
}

impl CallGraph<'_> {
    fn vertex(&self, outsider: Outsider) -> usize {
        self.units.list.len() + outsider as usize
    }

    fn builds_patterns(&self) -> bool {
        self.survey.builds_all_patterns || self.survey.quickscan
    }

    /// Notes an occurrence in a unit; `None` is the part of the main program that no call can run.
    fn add(&mut self, occurrence: &Occurrence, unit: Option<usize>) {
        let stored = self.vertex(Outsider::StoredPatterns);
        let is_capture = matches!(occurrence.role, Role::Captured { .. } | Role::Cursor);
        let is_stored = occurrence.zone == Zone::Stored
            || self.builds_patterns() && (is_capture || occurrence.deferred);
        let acts_early = occurrence.deferred
            || matches!(occurrence.role, Role::Captured { immediate: true, .. } | Role::Cursor);
        let actor = if is_stored { Some(stored) } else { unit };
        for actor in actor.into_iter().chain(acts_early.then(|| self.vertex(Outsider::Matching))) {
            self.add_as(occurrence, actor);
        }
        if is_capture && self.follows_a_name(&occurrence.expr.kind) {
            self.edges.push((stored, self.vertex(Outsider::Lookup)));
        }
    }

    fn add_as(&mut self, occurrence: &Occurrence, actor: usize) {
        match &occurrence.expr.kind {
            ExprKind::Variable(_) if matches!(occurrence.role, Role::Named) => {}
            ExprKind::Variable(name) => {
                let global = self.scope.global(name);
                self.uses[actor].insert(global);
                self.lent[actor].extend((occurrence.zone == Zone::Matching).then_some(global));
            }
            ExprKind::Match { pattern, .. }
                if self.builds_patterns() || !is_self_contained(pattern) =>
            {
                self.edges.push((actor, self.vertex(Outsider::StoredPatterns)));
            }
            kind => {
                let callees = callees(self.text, self.survey, self.units, kind);
                let by_name = callees.by_name.then(|| self.vertex(Outsider::CalledByName));
                let lookup = self.follows_a_name(kind).then(|| self.vertex(Outsider::Lookup));
                self.edges.extend(
                    callees
                        .units
                        .into_iter()
                        .chain(by_name)
                        .chain(lookup)
                        .map(|callee| (actor, callee)),
                );
            }
        }
    }

    /// Whether an operation reads or assigns a variable that it finds by name.
    fn follows_a_name(&self, kind: &ExprKind) -> bool {
        let callees = callees(self.text, self.survey, self.units, kind);
        let is_builtin = |name: &[u8]| matches!(Builtin::named(name), Some(builtin @ (Builtin::Value | Builtin::Dump)) if self.text.use_of(builtin).is_some());
        matches!(kind, ExprKind::Unary(b'$', _))
            || matches!(kind, ExprKind::Call(name, _) if is_builtin(name.bytes()))
            || callees.by_name
            || callees
                .units
                .iter()
                .any(|&unit| self.units.list[unit].exits.contains(&Exit::Nreturn))
    }
}

/// For each vertex of the call graph, the variables that its callees use without binding them.
fn seen_by_callees(graph: &Graph, uses: &[FixedBitSet], own: &[FixedBitSet]) -> Vec<FixedBitSet> {
    let mut search = DfsPostOrder::empty(graph);
    let mut callees_first = Vec::new();
    for root in graph.node_indices() {
        search.move_to(root);
        callees_first.extend(std::iter::from_fn(|| search.next(graph)));
    }
    let mut below = vec![FixedBitSet::with_capacity(uses[0].len()); uses.len()];
    let mut free = below.clone();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &vertex in &callees_first {
            let index = vertex.index();
            graph
                .neighbors(vertex)
                .for_each(|callee| below[index].union_with(&free[callee.index()]));
            let mut now_free = &below[index] | &uses[index];
            now_free.difference_with(&own[index]);
            changed |= now_free != free[index];
            free[index] = now_free;
        }
    }
    below
}

/// Whether a pattern can bring in no other pattern or deferred expression.
fn is_self_contained(pattern: &Expr) -> bool {
    let is_not_deferred = |argument: &Expr| {
        matches!(argument.kind, ExprKind::String(_) | ExprKind::Integer(_) | ExprKind::Keyword(_))
    };
    match &pattern.kind {
        ExprKind::String(_)
        | ExprKind::Integer(_)
        | ExprKind::Real(_)
        | ExprKind::Unary(b'@', _) => true,
        ExprKind::Concatenation(parts) | ExprKind::Alternation(parts) => {
            parts.iter().all(is_self_contained)
        }
        ExprKind::Binary(b'.' | b'$', pattern, _) => is_self_contained(pattern),
        ExprKind::Call(name, arguments) => match Builtin::named(name.bytes()) {
            Some(builtin) if Position::of(builtin).is_some() || Scan::of(builtin).is_some() => {
                arguments.iter().all(is_not_deferred)
            }
            _ => false,
        },
        _ => false,
    }
}
