//! The flow graph of the whole program.
//!
//! A *node* is one subprogram's copy of a statement. It has two *points*: its start, and its successful
//! end, where its assignment takes effect. Calls have an edge into the callee and none back, so a
//! point dominates another exactly when it must have been passed before the other is reached.
//! Whatever is found by name, function or label, is reached through one last point, the *hub*.

use fnv::FnvHashMap;
use oxc_index::IndexVec;

use super::dominators::{Dominators, Graph, graph_of, on_cycles, reachable};
use super::jumps::{Jump, Jumps};
use super::subprograms::{OPEN, SubprogramId, Subprograms};
use crate::analysis::names::calls::{Call, Calls};
use crate::analysis::names::needs::Needs;
use crate::analysis::solver::Solution;
use crate::analysis::source::SourceIndex;
use crate::analysis::source::occurrence::{Occurrence, Zone};
use crate::runtime::{Builtin, Effect};
use crate::syntax::ast::{Expr, ExprKind};

oxc_index::define_index_type! {
    pub struct NodeId = u32;
    DISPLAY_FORMAT = "{}";
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub statement: usize,
    pub subprogram: SubprogramId,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub node: NodeId,
    /// Under a unary `*`: at some later time, and blind to any function's own variables.
    pub deferred: bool,
    /// In the goto field: after the statement's assignment.
    pub in_goto: bool,
}

impl Site {
    pub fn body(node: NodeId) -> Self {
        Self { node, deferred: false, in_goto: false }
    }

    pub fn of(node: NodeId, occurrence: &Occurrence) -> Self {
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
enum Callee {
    Function(SubprogramId),
    /// Whatever can be found by name.
    Unseen,
}

pub struct Flow {
    pub nodes: IndexVec<NodeId, Node>,
    pub graph: Graph,
    pub dominators: Dominators,
    /// Whether some statement of the translation calls each subprogram, if only a dormant one.
    pub is_called: IndexVec<SubprogramId, bool>,
    node_at: FnvHashMap<(SubprogramId, usize), NodeId>,
    /// For each node, the first point from there on where a pattern made there could be used.
    first_use: IndexVec<NodeId, usize>,
    in_call: IndexVec<NodeId, bool>,
    repeats: Vec<bool>,
    hub_is_called: bool,
}

impl Flow {
    pub fn new(
        source: &SourceIndex,
        solution: &Solution,
        needs: &Needs,
        jumps: &Jumps,
        subprograms: &Subprograms,
        calls: &Calls,
    ) -> Self {
        let nodes = subprograms.list.iter_enumerated().flat_map(|(subprogram, body)| {
            body.statements.iter().map(move |&statement| Node { statement, subprogram })
        });
        let nodes: IndexVec<NodeId, Node> = nodes.collect();
        let node_at: FnvHashMap<_, _> = nodes
            .iter_enumerated()
            .map(|(id, node)| ((node.subprogram, node.statement), id))
            .collect();
        let entry = |subprogram: SubprogramId| 2 * nodes.len() + subprogram.index();
        let hub = entry(subprograms.list.next_idx());
        let start_of = |subprogram: SubprogramId, jump| match jump {
            Jump::To(statement) => {
                let escapes = subprograms.list[subprogram].escapes.contains(&statement)
                    && subprograms.heads.contains(&statement);
                node_at
                    .get(&(if escapes { OPEN } else { subprogram }, statement))
                    .map(|&node| Self::start(node))
            }
            _ => None,
        };
        let callee = |expr: &Expr| callee(expr, solution, calls);
        let first_use = first_uses(source, jumps, &nodes, &node_at, |expr| callee(expr).is_some());

        let mut edges: Vec<(usize, usize)> =
            Vec::from_iter(start_of(OPEN, jumps.start).map(|start| (entry(OPEN), start)));
        edges.extend(
            subprograms
                .labelled
                .iter()
                .filter_map(|&statement| Some((hub, start_of(OPEN, Jump::To(statement))?))),
        );
        for (subprogram, body) in subprograms.list.iter_enumerated() {
            let Some(prototype) = body.declaration.map(|at| &source.functions[at].prototype) else {
                continue;
            };
            edges.extend(
                start_of(subprogram, jumps.to_label(&prototype.entry))
                    .map(|start| (entry(subprogram), start)),
            );
            edges.extend(calls.is_registered[subprogram].then_some((hub, entry(subprogram))));
        }
        if needs.traces_everything.or(needs.handles_errors).is_some() {
            edges.push((entry(OPEN), hub));
        }
        for (id, node) in nodes.iter_enumerated() {
            edges.push((Self::start(id), Self::done(id)));
            if source.options.library && node.statement + 1 == jumps.after.len() {
                edges.push((Self::start(id), hub));
            }
            for (from, jump) in
                [Self::done(id), Self::start(id)].into_iter().zip(jumps.after[node.statement])
            {
                match jump {
                    Some(Jump::Direct) => edges.push((from, hub)),
                    Some(Jump::Computed(set))
                        if node.subprogram == OPEN && subprograms.looked_up.contains(&set) =>
                    {
                        edges.push((from, hub))
                    }
                    Some(jump) => edges.extend(
                        jumps
                            .choices(jump)
                            .filter_map(|to| Some((from, start_of(node.subprogram, to)?))),
                    ),
                    None => {}
                }
            }
            for occurrence in &source.occurrences[node.statement] {
                let from = if occurrence.deferred { first_use[id] } else { Self::start(id) };
                edges.extend(callee(occurrence.expr).map(|callee| match callee {
                    Callee::Function(subprogram) => (from, entry(subprogram)),
                    Callee::Unseen => (from, hub),
                }));
            }
        }

        // What nothing calls is analysed as if it were called when the program ends.
        let mut graph = graph_of(hub + 1, edges);
        let reached = reachable(&graph, entry(OPEN));
        let is_called = |subprogram| {
            reached[entry(subprogram)]
                || subprograms.list[subprogram].declaration.is_some()
                    && calls.is_registered[subprogram]
        };
        let is_called = subprograms.list.indices().map(is_called).collect();
        let end = start_of(OPEN, Jump::To(jumps.after.len() - 1)).filter(|&end| reached[end]);
        for unreached in (entry(OPEN)..=hub).filter(|&point| !reached[point]) {
            graph.extend_with_edges([(end.unwrap_or(entry(OPEN)) as u32, unreached as u32)]);
        }
        let mut in_open_call =
            if subprograms.open_is_callable { reachable(&graph, hub) } else { vec![false; hub] };
        for start in subprograms.heads.iter().filter_map(|&head| start_of(OPEN, Jump::To(head))) {
            if !in_open_call[start] {
                in_open_call
                    .iter_mut()
                    .zip(reachable(&graph, start))
                    .for_each(|(all, more)| *all |= more);
            }
        }
        let in_call =
            |(id, node): (NodeId, &Node)| node.subprogram != OPEN || in_open_call[Self::start(id)];
        Self {
            in_call: nodes.iter_enumerated().map(in_call).collect(),
            repeats: on_cycles(&graph),
            hub_is_called: subprograms.open_is_callable,
            dominators: Dominators::new(&graph, entry(OPEN)),
            nodes,
            graph,
            is_called,
            node_at,
            first_use,
        }
    }

    pub fn start(node: NodeId) -> usize {
        2 * node.index()
    }

    pub fn done(node: NodeId) -> usize {
        2 * node.index() + 1
    }

    /// The point where a subprogram is entered and its variables are bound.
    pub fn entry(&self, subprogram: SubprogramId) -> usize {
        2 * self.nodes.len() + subprogram.index()
    }

    pub fn hub(&self) -> usize {
        self.graph.node_count() - 1
    }

    /// The node whose start or end a point is.
    pub fn node_at_point(&self, point: usize) -> Option<NodeId> {
        (point / 2 < self.nodes.len()).then(|| NodeId::new(point / 2))
    }

    /// The subprogram of a statement's point.
    pub fn subprogram_at(&self, point: usize) -> Option<SubprogramId> {
        self.node_at_point(point).map(|node| self.nodes[node].subprogram)
    }

    /// Whether values are followed from one point to another. They are not followed into calls:
    /// there it is enough to know whether some assignment must have been passed.
    pub fn follows_values(&self, from: usize, to: usize) -> bool {
        let hub = self.hub();
        let subprogram = |point| {
            self.subprogram_at(point).unwrap_or_else(|| {
                if point == hub { OPEN } else { SubprogramId::new(point - self.entry(OPEN)) }
            })
        };
        let is_entered_by_calls =
            if to == hub { self.hub_is_called } else { self.subprogram_at(to).is_none() };
        subprogram(from) == subprogram(to) && !is_entered_by_calls
    }

    pub fn node(&self, subprogram: SubprogramId, statement: usize) -> Option<NodeId> {
        self.node_at.get(&(subprogram, statement)).copied()
    }

    /// The nodes of each of so many statements.
    pub fn nodes_by_statement(&self, count: usize) -> Vec<Vec<NodeId>> {
        let mut nodes = vec![Vec::new(); count];
        self.nodes.iter_enumerated().for_each(|(index, node)| nodes[node.statement].push(index));
        nodes
    }

    /// A point that is passed before the site's expression is evaluated, and as late as can be shown.
    pub fn point(&self, site: Site) -> usize {
        if site.deferred { self.first_use[site.node] } else { Self::start(site.node) }
    }

    /// Whether the node may run as part of a call.
    pub fn is_in_call(&self, node: NodeId) -> bool {
        self.in_call[node]
    }

    pub fn runs_at_most_once(&self, node: NodeId) -> bool {
        !self.in_call[node] && !self.repeats[Self::start(node)]
    }
}

fn callee(expr: &Expr, solution: &Solution, calls: &Calls) -> Option<Callee> {
    // Compiled code runs later, but never before it has been compiled.
    let runs_anything = |builtin: Builtin| {
        builtin.signature().effect == Effect::Anything
            || matches!(builtin, Builtin::Code | Builtin::Convert)
                && solution.compiles_text.is_some()
    };
    match calls.of(expr)? {
        Call::Function(subprogram) => Some(Callee::Function(*subprogram)),
        Call::ByName(_) => Some(Callee::Unseen),
        Call::Builtin(builtin) if runs_anything(*builtin) => Some(Callee::Unseen),
        _ => None,
    }
}

/// A deferred expression cannot be evaluated while straight-line code runs that neither matches
/// nor calls. So a grammar's rules may refer to rules that are assigned further down.
fn first_uses(
    source: &SourceIndex,
    jumps: &Jumps,
    nodes: &IndexVec<NodeId, Node>,
    node_at: &FnvHashMap<(SubprogramId, usize), NodeId>,
    is_call: impl Fn(&Expr) -> bool,
) -> IndexVec<NodeId, usize> {
    let may_evaluate = |it: &Occurrence| {
        !it.deferred && (matches!(it.expr.kind, ExprKind::Match { .. }) || is_call(it.expr))
    };
    let mut first_use: IndexVec<NodeId, usize> = nodes.indices().map(Flow::start).collect();
    for (index, node) in nodes.iter_enumerated().rev() {
        if let [Some(jump), None] = jumps.after[node.statement]
            && !source.occurrences[node.statement].iter().any(may_evaluate)
        {
            first_use[index] = match jump {
                Jump::To(next) if next > node.statement => node_at
                    .get(&(node.subprogram, next))
                    .map_or(Flow::done(index), |&it| first_use[it]),
                _ => Flow::done(index),
            };
        }
    }
    first_use
}
