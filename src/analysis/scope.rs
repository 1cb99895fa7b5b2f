//! Gives each name its variable.
//!
//! SNOBOL4's scope is dynamic: a function's parameters and locals are globals, saved for the time
//! of the call. One that no callee, pattern or `$` can see in that time is *private*: a variable
//! of its own, which a target can keep as an ordinary local.

use std::collections::{HashMap, HashSet};

use fixedbitset::FixedBitSet;
use petgraph::visit::DfsPostOrder;

use super::dominators::{graph_of, on_cycles};
use super::flow::{Flow, Site, callees};
use super::occurrence::{Role, Zone};
use super::survey::{Cause, Survey};
use super::text::Text;
use super::units::{OPEN, Units};
use crate::ir::{Position, Scan};
use crate::runtime::{Builtin, Dialect, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// The keywords whose values are followed as a variable's are, so that a match can be specialised.
pub const FOLLOWED_KEYWORDS: [Keyword; 2] = [Keyword::Anchor, Keyword::Trim];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Nature {
    Ordinary,
    /// INPUT, only ever read.
    Input,
    /// OUTPUT or TERMINAL, only ever assigned.
    Output,
    /// ARB or one of its kin, never assigned.
    Primitive(Keyword),
    Keyword(Keyword),
    Watched,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub nature: Nature,
    /// The unit to which it is private.
    pub owner: Option<usize>,
    /// What can find it by name, and so give it any value at any time.
    pub found_by_name: Cause,
    /// Some function saves and restores it.
    pub is_saved: bool,
    /// Code that runs while a match is in progress may use it.
    pub is_seen_in_matches: bool,
}

impl Variable {
    /// The keyword that holds the variable's first value, if that is a pattern.
    pub fn first_pattern(&self) -> Option<Keyword> {
        primitive(&self.name).filter(|_| self.owner.is_none())
    }
}

pub struct Scope {
    pub variables: Vec<Variable>,
    /// For each unit, whether it may be active twice at once.
    pub is_recursive: Vec<bool>,
    globals: HashMap<Name, usize>,
    privates: HashMap<(usize, usize), usize>,
}

impl Scope {
    pub fn new(text: &Text, survey: &Survey, units: &Units, flow: &Flow) -> Self {
        let mut scope = Self {
            variables: Vec::new(),
            is_recursive: Vec::new(),
            globals: HashMap::new(),
            privates: HashMap::new(),
        };
        for keyword in FOLLOWED_KEYWORDS {
            let variable = scope.declare(&Name::new(format!("&{}", keyword.name())), survey);
            let named = text
                .uses_of_keyword(keyword)
                .iter()
                .find(|o| !matches!(o.role, Role::Value | Role::Assigned(_)));
            scope.variables[variable].nature = Nature::Keyword(keyword);
            scope.variables[variable].found_by_name =
                named.map(|o| o.expr.span).or(survey.compiles_text);
        }
        let entry_labels = entry_labels(text);
        let (mut read, mut written) = (HashSet::new(), HashSet::new());
        for occurrence in flow.nodes.iter().flat_map(|node| &text.occurrences[node.statement]) {
            let ExprKind::Variable(name) = &occurrence.expr.kind else { continue };
            let variable = scope.declare(name, survey);
            if matches!(occurrence.role, Role::Named)
                && !entry_labels.contains(&std::ptr::from_ref(occurrence.expr))
            {
                scope.variables[variable].found_by_name.get_or_insert(occurrence.expr.span);
            }
            read.extend(
                matches!(occurrence.role, Role::Value | Role::Replaced(_)).then_some(variable),
            );
            written.extend(occurrence.is_write().then_some(variable));
        }
        let mut bound = HashSet::new();
        for (definition, unit) in text.functions.iter().zip(&units.of_definition) {
            for name in definition.prototype.variables() {
                let variable = scope.declare(name, survey);
                bound.insert(variable);
                if unit.is_err() {
                    scope.variables[variable]
                        .found_by_name
                        .get_or_insert(definition.calls[0].1.span);
                }
            }
        }
        for (index, variable) in
            scope.variables.iter_mut().enumerate().skip(FOLLOWED_KEYWORDS.len())
        {
            let usage = Usage {
                read: read.contains(&index),
                written: written.contains(&index),
                bound: bound.contains(&index),
            };
            variable.nature = nature(text, survey, variable, usage);
        }
        scope.find_privates(text, survey, units, flow);
        scope
    }

    fn declare(&mut self, name: &Name, survey: &Survey) -> usize {
        *self.globals.entry(name.clone()).or_insert_with(|| {
            self.variables.push(Variable {
                name: name.clone(),
                nature: Nature::Ordinary,
                owner: None,
                found_by_name: survey.variables.cause_for(name).or(survey.watched.cause_for(name)),
                is_saved: false,
                is_seen_in_matches: false,
            });
            self.variables.len() - 1
        })
    }

    fn find_privates(&mut self, text: &Text, survey: &Survey, units: &Units, flow: &Flow) {
        // Beside the units, the call graph has three vertices for code that belongs to none.
        let [by_name, stored_patterns, matching] =
            [0, 1, 2].map(|offset| units.list.len() + offset);
        let empty = vec![FixedBitSet::with_capacity(self.variables.len()); matching + 1];
        let (mut uses, mut pinned, mut own) = (empty.clone(), empty.clone(), empty);
        let mut edges = vec![(by_name, stored_patterns)];
        edges.extend(units.open_is_callable.then_some((by_name, OPEN)));
        for (unit, body) in units.list.iter().enumerate() {
            let Some(prototype) = body.definition.map(|index| &text.functions[index].prototype)
            else {
                continue;
            };
            own[unit].extend(prototype.variables().map(|name| self.globals[name]));
            edges.extend(survey.applied.admits(&prototype.name).then_some((by_name, unit)));
        }
        let builds_patterns = survey.builds_all_patterns || survey.quickscan;
        for (index, node) in flow.nodes.iter().enumerate() {
            for occurrence in &text.occurrences[node.statement] {
                let is_capture = matches!(occurrence.role, Role::Captured { .. } | Role::Cursor);
                let is_stored = occurrence.zone == Zone::Stored
                    || builds_patterns && (is_capture || occurrence.deferred);
                let acts_early = matches!(
                    occurrence.role,
                    Role::Captured { immediate: true, .. } | Role::Cursor
                );
                let actor = if is_stored {
                    Some(stored_patterns)
                } else {
                    flow.is_in_call(index).then_some(node.unit)
                };
                for actor in
                    actor.into_iter().chain((occurrence.deferred || acts_early).then_some(matching))
                {
                    match &occurrence.expr.kind {
                        ExprKind::Variable(name) => {
                            uses[actor].insert(self.globals[name]);
                            pinned[actor].extend(
                                (occurrence.zone == Zone::Matching).then(|| self.globals[name]),
                            );
                        }
                        ExprKind::Match { pattern, .. }
                            if builds_patterns || !is_self_contained(pattern) =>
                        {
                            edges.push((actor, stored_patterns));
                        }
                        kind => {
                            let callees = callees(text, survey, units, kind);
                            edges.extend(
                                callees
                                    .units
                                    .into_iter()
                                    .chain(callees.by_name.then_some(by_name))
                                    .map(|to| (actor, to)),
                            );
                        }
                    }
                }
            }
        }
        edges.sort_unstable();
        edges.dedup();
        let graph = graph_of(matching + 1, edges);
        let seen_below = seen_by_callees(&graph, &uses, &own);
        self.is_recursive = on_cycles(&graph);
        for global in uses[matching].union(&seen_below[matching]) {
            self.variables[global].is_seen_in_matches = true;
        }
        for unit in 0..units.list.len() {
            for global in own[unit].ones() {
                let variable = &mut self.variables[global];
                let is_visible = seen_below[unit].contains(global) || pinned[unit].contains(global);
                if is_visible
                    || variable.found_by_name.is_some()
                    || variable.nature != Nature::Ordinary
                {
                    variable.is_saved = true;
                } else {
                    let name = variable.name.clone();
                    let (is_saved, is_seen_in_matches) = (false, false);
                    self.privates.insert((unit, global), self.variables.len());
                    self.variables.push(Variable {
                        name,
                        nature: Nature::Ordinary,
                        owner: Some(unit),
                        found_by_name: None,
                        is_saved,
                        is_seen_in_matches,
                    });
                }
            }
        }
    }

    pub fn global(&self, name: &Name) -> usize {
        self.globals[name]
    }

    /// The variable that a name means in a unit's own statements.
    pub fn in_unit(&self, name: &Name, unit: usize) -> usize {
        let global = self.globals[name];
        self.privates.get(&(unit, global)).copied().unwrap_or(global)
    }

    /// The variable that an identifier or a followed keyword is, at a site.
    pub fn of(&self, expr: &Expr, site: Site, flow: &Flow) -> Option<usize> {
        match &expr.kind {
            ExprKind::Variable(name) if site.deferred => Some(self.global(name)),
            ExprKind::Variable(name) => Some(self.in_unit(name, flow.nodes[site.node].unit)),
            ExprKind::Keyword(name) => Keyword::named(name.bytes()).and_then(Self::of_keyword),
            _ => None,
        }
    }

    pub fn of_keyword(keyword: Keyword) -> Option<usize> {
        FOLLOWED_KEYWORDS.iter().position(|&followed| followed == keyword)
    }
}

/// For each vertex of the call graph, the variables that its callees use without binding them.
fn seen_by_callees(
    graph: &super::dominators::Graph,
    uses: &[FixedBitSet],
    own: &[FixedBitSet],
) -> Vec<FixedBitSet> {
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

#[derive(Clone, Copy)]
struct Usage {
    read: bool,
    written: bool,
    /// It is a parameter, local or result of some function.
    bound: bool,
}

fn nature(text: &Text, survey: &Survey, variable: &Variable, usage: Usage) -> Nature {
    let name = &variable.name;
    if let Some(keyword) = primitive(name) {
        let by_name = variable.found_by_name.is_some()
            && (text.mentions.words.contains(name)
                || survey.use_of(text, Builtin::Clear).is_some());
        let is_protected = text.options.dialect == Dialect::Spitbol;
        if !usage.bound && (is_protected || !usage.written && !by_name) {
            return Nature::Primitive(keyword);
        }
    }
    let is_plain = variable.found_by_name.is_none() && !usage.bound;
    match name.bytes() {
        b"INPUT" if is_plain && !usage.written => Nature::Input,
        b"OUTPUT" | b"TERMINAL" if is_plain && !usage.read => Nature::Output,
        b"INPUT" | b"OUTPUT" | b"TERMINAL" => Nature::Watched,
        _ if survey.watched.admits(name) => Nature::Watched,
        _ => Nature::Ordinary,
    }
}

fn primitive(name: &Name) -> Option<Keyword> {
    Keyword::named(name.bytes()).filter(|keyword| keyword.kind() == Kind::Pattern)
}

/// The X of each `DEFINE('F()', .X)`, which names a label and no variable.
fn entry_labels(text: &Text) -> HashSet<*const Expr> {
    let constant =
        text.calls_of(Builtin::Define).filter(|(call, _)| text.definition_at(call).is_some());
    constant
        .filter_map(|(_, arguments)| arguments.get(1))
        .flat_map(Expr::operands)
        .map(std::ptr::from_ref)
        .collect()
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
