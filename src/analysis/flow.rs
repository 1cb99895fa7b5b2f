//! The flow graph of the whole program.
//!
//! A *node* is one unit's copy of a statement. It has two *points*: its start, and its successful
//! end, where its assignment takes effect. Calls have an edge into the callee and none back, so a
//! point dominates another exactly when it must have been passed before the other is reached.
//! Whatever is found by name, function or label, is reached through one last point, the *hub*.

use std::collections::HashMap;

use super::dominators::{Dominators, Graph, graph_of, on_cycles, reachable};
use super::jumps::{Jump, Jumps, callee, is_built_in};
use super::occurrence::{Occurrence, Zone};
use super::survey::Survey;
use super::text::{Meaning, Text};
use super::units::{OPEN, Units};
use crate::ir::Callee;
use crate::runtime::{Builtin, Effect};
use crate::syntax::ast::ExprKind;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub statement: usize,
    pub unit: usize,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub node: usize,
    /// Under a unary `*`: at some later time, and blind to any function's own variables.
    pub deferred: bool,
    /// In the goto field: after the statement's assignment.
    pub in_goto: bool,
}

impl Site {
    pub fn body(node: usize) -> Self {
        Self { node, deferred: false, in_goto: false }
    }

    pub fn of(node: usize, occurrence: &Occurrence) -> Self {
        Self {
            node,
            deferred: occurrence.deferred || occurrence.zone == Zone::Stored,
            in_goto: occurrence.in_goto,
        }
    }

    pub fn deferring(self) -> Self {
        Self { deferred: true, ..self }
    }
}

/// The code that a call may run.
#[derive(Default)]
pub struct Callees {
    pub units: Vec<usize>,
    /// Whatever can be found by name.
    pub by_name: bool,
}

pub struct Flow {
    pub nodes: Vec<Node>,
    pub graph: Graph,
    pub dominators: Dominators,
    /// For each unit, whether some statement that can run may call it.
    pub is_called: Vec<bool>,
    node_at: HashMap<(usize, usize), usize>,
    /// For each node, the first point from there on where a pattern made there could be used.
    first_use: Vec<usize>,
    in_call: Vec<bool>,
    repeats: Vec<bool>,
    hub_is_called: bool,
}

impl Flow {
    pub fn new(text: &Text, survey: &Survey, jumps: &Jumps, units: &Units) -> Self {
        let numbered = units.list.iter().enumerate();
        let nodes = numbered.flat_map(|(unit, body)| {
            body.statements.iter().map(move |&statement| Node { statement, unit })
        });
        let nodes: Vec<Node> = nodes.collect();
        let node_at: HashMap<_, _> = nodes
            .iter()
            .enumerate()
            .map(|(index, node)| ((node.unit, node.statement), index))
            .collect();
        let entry = |unit| 2 * nodes.len() + unit;
        let hub = entry(units.list.len());
        let start_of = |unit, jump| match jump {
            Jump::To(statement) => node_at.get(&(unit, statement)).map(|&node| Self::start(node)),
            _ => None,
        };
        let first_use = first_uses(text, survey, jumps, units, &nodes, &node_at);

        let mut edges: Vec<(usize, usize)> =
            start_of(OPEN, jumps.start).map(|start| (entry(OPEN), start)).into_iter().collect();
        edges.extend(
            units
                .labelled
                .iter()
                .filter_map(|&statement| Some((hub, start_of(OPEN, Jump::To(statement))?))),
        );
        for (unit, body) in units.list.iter().enumerate() {
            let Some(prototype) = body.definition.map(|index| &text.functions[index].prototype)
            else {
                continue;
            };
            edges.extend(
                start_of(unit, Jump::To(text.labels[&prototype.entry]))
                    .map(|start| (entry(unit), start)),
            );
            edges.extend(survey.applied.admits(&prototype.name).then_some((hub, entry(unit))));
        }
        if survey.traces.or(survey.handles_errors).is_some() {
            edges.push((entry(OPEN), hub));
        }
        for (index, node) in nodes.iter().enumerate() {
            edges.push((Self::start(index), Self::done(index)));
            for (from, jump) in
                [Self::done(index), Self::start(index)].into_iter().zip(jumps.after[node.statement])
            {
                match jump {
                    Some(Jump::Computed(_) | Jump::Direct)
                        if units.segmented && node.unit == OPEN =>
                    {
                        edges.push((from, hub))
                    }
                    Some(jump) => edges.extend(
                        jumps.choices(jump).filter_map(|to| Some((from, start_of(node.unit, to)?))),
                    ),
                    None => {}
                }
            }
            for occurrence in &text.occurrences[node.statement] {
                let from = if occurrence.deferred { first_use[index] } else { Self::start(index) };
                let callees = callees(text, survey, units, &occurrence.expr.kind);
                edges.extend(
                    callees
                        .units
                        .into_iter()
                        .map(entry)
                        .chain(callees.by_name.then_some(hub))
                        .map(|to| (from, to)),
                );
            }
        }

        // What nothing calls is analysed as if it were called when the program ends.
        let mut graph = graph_of(hub + 1, edges);
        let reached = reachable(&graph, entry(OPEN));
        let is_called = (0..units.list.len()).map(|unit| reached[entry(unit)]).collect();
        let end = start_of(OPEN, Jump::To(jumps.after.len() - 1)).filter(|&end| reached[end]);
        for unreached in (entry(OPEN)..=hub).filter(|&point| !reached[point]) {
            graph.extend_with_edges([(end.unwrap_or(entry(OPEN)) as u32, unreached as u32)]);
        }
        let from_hub = reachable(&graph, hub);
        let in_call = |(index, node): (usize, &Node)| {
            node.unit != OPEN || units.open_is_callable && from_hub[Self::start(index)]
        };
        Self {
            in_call: nodes.iter().enumerate().map(in_call).collect(),
            repeats: on_cycles(&graph),
            hub_is_called: units.open_is_callable,
            dominators: Dominators::new(&graph, entry(OPEN)),
            nodes,
            graph,
            is_called,
            node_at,
            first_use,
        }
    }

    pub fn start(node: usize) -> usize {
        2 * node
    }

    pub fn done(node: usize) -> usize {
        2 * node + 1
    }

    /// The point where a unit is entered and its variables are bound.
    pub fn entry(&self, unit: usize) -> usize {
        2 * self.nodes.len() + unit
    }

    /// The unit of a statement's point.
    pub fn unit_at(&self, point: usize) -> Option<usize> {
        self.nodes.get(point / 2).map(|node| node.unit)
    }

    /// Whether values are followed from one point to another. They are not followed into calls:
    /// there it is enough to know whether some assignment must have been passed.
    pub fn follows_values(&self, from: usize, to: usize) -> bool {
        let hub = self.graph.node_count() - 1;
        let unit = |point| {
            self.unit_at(point)
                .unwrap_or_else(|| if point == hub { OPEN } else { point - self.entry(OPEN) })
        };
        let is_entered_by_calls =
            if to == hub { self.hub_is_called } else { self.unit_at(to).is_none() };
        unit(from) == unit(to) && !is_entered_by_calls
    }

    pub fn node(&self, unit: usize, statement: usize) -> Option<usize> {
        self.node_at.get(&(unit, statement)).copied()
    }

    /// The nodes of each of so many statements.
    pub fn nodes_by_statement(&self, count: usize) -> Vec<Vec<usize>> {
        let mut nodes = vec![Vec::new(); count];
        self.nodes.iter().enumerate().for_each(|(index, node)| nodes[node.statement].push(index));
        nodes
    }

    /// A point that is passed before the site's expression is evaluated, and as late as can be shown.
    pub fn point(&self, site: Site) -> usize {
        if site.deferred { self.first_use[site.node] } else { Self::start(site.node) }
    }

    /// Whether the node may run as part of a call.
    pub fn is_in_call(&self, node: usize) -> bool {
        self.in_call[node]
    }

    pub fn runs_at_most_once(&self, node: usize) -> bool {
        !self.in_call[node] && !self.repeats[Self::start(node)]
    }
}

pub fn callees(text: &Text, survey: &Survey, units: &Units, kind: &ExprKind) -> Callees {
    let Some(callee) = callee(kind) else { return Callees::default() };
    let is_unknown = survey.compiles_text.is_some() && !is_built_in(&callee);
    let mut callees = Callees { units: Vec::new(), by_name: survey.rebinds(text, &callee) };
    let Callee::Function(name) = &callee else {
        return Callees { by_name: callees.by_name || is_unknown, ..callees };
    };
    for meaning in text.meanings(name) {
        if let Meaning::Function(definition) = *meaning {
            callees.by_name |=
                units.of_definition[definition].map(|unit| callees.units.push(unit)).is_err();
        }
    }
    // Compiled code runs later, but never before it has been compiled.
    let compiles = |builtin| {
        matches!(builtin, Builtin::Code | Builtin::Convert) && survey.compiles_code.is_some()
    };
    let runs_anything =
        |builtin: Builtin| builtin.signature().effect == Effect::Anything || compiles(builtin);
    if !text.is_defined(name) || text.is_protected(name) {
        callees.by_name |= is_unknown || Builtin::named(name.bytes()).is_some_and(runs_anything);
    }
    callees
}

/// A deferred expression cannot be evaluated while straight-line code runs that neither matches
/// nor calls. So a grammar's rules may refer to rules that are assigned further down.
fn first_uses(
    text: &Text,
    survey: &Survey,
    jumps: &Jumps,
    units: &Units,
    nodes: &[Node],
    node_at: &HashMap<(usize, usize), usize>,
) -> Vec<usize> {
    let may_evaluate = |occurrence: &Occurrence| {
        let callees = callees(text, survey, units, &occurrence.expr.kind);
        let matches = matches!(occurrence.expr.kind, ExprKind::Match { .. });
        !occurrence.deferred && (matches || callees.by_name || !callees.units.is_empty())
    };
    let mut first_use: Vec<usize> = (0..nodes.len()).map(Flow::start).collect();
    for (index, node) in nodes.iter().enumerate().rev() {
        if let [Some(jump), None] = jumps.after[node.statement]
            && !text.occurrences[node.statement].iter().any(may_evaluate)
        {
            first_use[index] = match jump {
                Jump::To(next) if next > node.statement => first_use[node_at[&(node.unit, next)]],
                _ => Flow::done(index),
            };
        }
    }
    first_use
}
