//! `--stage flow` and `--stage dataflow`, in Graphviz's DOT language.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use oxc_index::{IndexVec, index_vec};

use super::{Study, file_name, printable, shortened};

use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::control::jumps::Jump;
use crate::analysis::control::subprograms::{OPEN, SubprogramId};
use crate::analysis::names::scope::{Nature, VariableIndex};
use crate::analysis::source::occurrence::Role;
use crate::analysis::values::reaching::{Cell, CellId};

const LONGEST_LABEL: usize = 72;
/// More definitions than this are drawn meeting at points, which keeps the graph as small as the program.
const MOST_DIRECT: usize = 8;
const SUCCESS: &str = "label=\"S\" color=darkgreen fontcolor=darkgreen";
const FAILURE: &str = "label=\"F\" color=firebrick fontcolor=firebrick";

/// A DOT string. Graphviz would read `\l` as a line break and `&lt;` as an entity.
fn quoted(text: &str) -> String {
    let text = shortened(&printable(text), LONGEST_LABEL);
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

#[derive(Default)]
struct Graph {
    /// The vertices that stand for no statement, by subprogram and name, with their attributes.
    others: BTreeMap<(SubprogramId, String), String>,
    edges: Vec<String>,
    known_edges: HashSet<String>,
    connected: HashSet<String>,
}

impl Graph {
    fn other(&mut self, subprogram: SubprogramId, key: &str, attributes: String) -> String {
        let name = format!("{key}_{subprogram}");
        self.others.insert((subprogram, name.clone()), attributes);
        name
    }

    fn terminal(&mut self, subprogram: SubprogramId, key: &str, label: &str) -> String {
        self.other(subprogram, key, format!("label={} shape=oval", quoted(label)))
    }

    fn edge(&mut self, from: &str, to: &str, attributes: &str) {
        let attributes =
            if attributes.is_empty() { String::new() } else { format!(" [{attributes}]") };
        let edge = format!("    {from} -> {to}{attributes};\n");
        if self.known_edges.insert(edge.clone()) {
            self.edges.push(edge);
            self.connected.extend([from, to].map(String::from));
        }
    }

    /// The graph, with a box for each node that has an edge, and a frame around each function.
    fn dot(self, study: &Study) -> String {
        let (analysis, title) =
            (study.analysis, quoted(&file_name(&study.tree.sources.files()[0].name)));
        let mut subprograms: IndexVec<SubprogramId, _> =
            index_vec![Vec::new(); analysis.subprograms.list.len()];
        for (node, at) in analysis
            .flow
            .nodes
            .iter_enumerated()
            .filter(|(node, _)| self.connected.contains(&vertex(*node)))
        {
            let place = study.place_of(at.statement);
            let label = quoted(&format!("{place}: {}", study.text(at.statement)));
            subprograms[at.subprogram].push(format!("{} [label={label}];", vertex(node)));
        }
        for ((subprogram, name), attributes) in self.others {
            subprograms[subprogram].push(format!("{name} [{attributes}];"));
        }
        let mut dot = format!("digraph {title} {{\n");
        dot += "    graph [fontname=monospace labeljust=l];\n";
        dot += "    node [fontname=monospace shape=box];\n    edge [fontname=monospace];\n";
        for (subprogram, lines) in subprograms.iter_enumerated() {
            match analysis.subprograms.list[subprogram].declaration {
                None => dot.extend(lines.iter().map(|line| format!("    {line}\n"))),
                Some(definition) => {
                    let label = quoted(&analysis.source.functions[definition].prototype.text());
                    dot +=
                        &format!("    subgraph cluster_{subprogram} {{\n        label={label};\n");
                    dot.extend(lines.iter().map(|line| format!("        {line}\n")));
                    dot += "    }\n";
                }
            }
        }
        dot + &self.edges.concat() + "}\n"
    }
}

fn vertex(node: NodeId) -> String {
    format!("s{node}")
}

/// Calls have no edges: a few hundred, converging from afar, would take Graphviz minutes to lay out.
pub fn flow(study: &Study) -> String {
    let (analysis, mut graph) = (study.analysis, Graph::default());
    let (source, subprograms) = (&analysis.source, &analysis.subprograms);
    let (start, first) = (
        graph.terminal(OPEN, "start", "start"),
        target(study, &mut graph, OPEN, analysis.jumps.start),
    );
    first.inspect(|first| graph.edge(&start, first, ""));
    for (index, (definition, subprogram)) in
        source.functions.iter().zip(&subprograms.of_declaration).enumerate()
    {
        let (prototype, subprogram) = (&definition.prototype, subprogram.unwrap_or(OPEN));
        let entry = source.labels.get(&prototype.entry).map_or(Jump::Undefined, |&it| Jump::To(it));
        let call = graph.terminal(
            subprogram,
            &format!("function{index}"),
            &format!("{}()", prototype.name),
        );
        target(study, &mut graph, subprogram, entry).inspect(|entry| graph.edge(&call, entry, ""));
    }
    for (node, at) in analysis.flow.nodes.iter_enumerated() {
        let exits = match analysis.jumps.after[at.statement] {
            [Some(success), Some(failure)] if success != failure => {
                vec![(success, SUCCESS), (failure, FAILURE)]
            }
            [next, _] => next.map(|next| (next, "")).into_iter().collect(),
        };
        for (jump, attributes) in exits {
            target(study, &mut graph, at.subprogram, jump)
                .inspect(|to| graph.edge(&vertex(node), to, attributes));
        }
    }
    graph.dot(study)
}

/// The vertex that a jump leads to.
fn target(
    study: &Study,
    graph: &mut Graph,
    subprogram: SubprogramId,
    jump: Jump,
) -> Option<String> {
    Some(match jump {
        Jump::To(statement) => vertex(study.analysis.flow.node(subprogram, statement)?),
        Jump::Exit(exit) => {
            let name = format!("{exit:?}").to_uppercase();
            graph.terminal(subprogram, &name, &name)
        }
        Jump::Undefined => graph.terminal(subprogram, "error", "error"),
        Jump::Direct => graph.terminal(subprogram, "code", "code made at run time"),
        Jump::Computed(set) => {
            let count = graph.others.len();
            let hub = graph.other(
                subprogram,
                &format!("computed{set}"),
                "label=\"$\" shape=diamond".into(),
            );
            for choice in (graph.others.len() > count)
                .then(|| study.analysis.jumps.choices(jump))
                .into_iter()
                .flatten()
            {
                target(study, graph, subprogram, choice)
                    .inspect(|to| graph.edge(&hub, to, "style=dashed"));
            }
            hub
        }
    })
}

pub fn dataflow(study: &Study) -> String {
    let (analysis, mut graph) = (study.analysis, Graph::default());
    let occurrences = || {
        analysis.flow.nodes.iter_enumerated().flat_map(|(node, at)| {
            analysis.source.occurrences[at.statement].iter().filter_map(move |occurrence| {
                let site = Site::of(node, occurrence);
                Some((occurrence, site, analysis.scope.of(occurrence.expr, site, &analysis.flow)?))
            })
        })
    };
    // A cursor's cell does not say where it is.
    let mut cursors: HashMap<VariableIndex, Vec<NodeId>> = HashMap::new();
    for (_, site, variable) in occurrences().filter(|(it, ..)| matches!(it.role, Role::Cursor)) {
        cursors.entry(variable).or_default().push(site.node);
    }
    let mut merged = HashSet::new();
    for (occurrence, site, variable) in occurrences() {
        let described = &analysis.scope.variables[variable];
        if !matches!(occurrence.role, Role::Value | Role::Replaced(_))
            || !matches!(described.nature, Nature::Ordinary | Nature::File | Nature::Watched)
        {
            continue;
        }
        let reaching = &analysis.reaching;
        let is_assigned = analysis.solution.is_assigned(occurrence.expr.id);
        let cells =
            reaching.sources(variable, site, is_assigned, &analysis.flow, &analysis.scope).cells;
        let cells: Vec<CellId> = cells.into_iter().flatten().collect();
        let mut sources: Vec<String> = match few_definitions(&reaching.cells, cells.clone()) {
            Some(nodes) => nodes.into_iter().map(vertex).collect(),
            None => merges(&reaching.cells, &cells, &mut graph, &mut merged),
        };
        sources.extend(cursors.get(&variable).into_iter().flatten().copied().map(vertex));
        let style = if site.deferred { " style=dashed" } else { "" };
        let (reader, label) =
            (vertex(site.node), format!("label={}{style}", quoted(&described.name.to_string())));
        if described.assigned_by_name.is_some() {
            let anywhere = graph.terminal(OPEN, "by_name", "assigned by name");
            graph.edge(&anywhere, &reader, &format!("{label} color=gray50"));
        }
        sources.iter().for_each(|source| graph.edge(source, &reader, &label));
    }
    graph.dot(study)
}

/// The node whose assignment, capture or argument a cell is.
fn defining_node(cell: &Cell) -> Option<NodeId> {
    match cell {
        Cell::Assigned(site, _) | Cell::Value(site, _) | Cell::Matched(site, _) => Some(site.node),
        _ => None,
    }
}

/// The nodes whose definitions flow into some cells, unless they are too many.
fn few_definitions(
    cells: &IndexVec<CellId, Cell>,
    mut pending: Vec<CellId>,
) -> Option<BTreeSet<NodeId>> {
    let (mut nodes, mut seen) = (BTreeSet::new(), HashSet::new());
    while let Some(cell) = pending.pop().filter(|_| nodes.len() <= MOST_DIRECT) {
        match &cells[cell] {
            Cell::Merge(parts) if seen.insert(cell) => pending.extend(parts),
            other => nodes.extend(defining_node(other)),
        }
    }
    (nodes.len() <= MOST_DIRECT).then_some(nodes)
}

/// Gives the vertices of some cells, and draws the merges behind them that are not yet `drawn`.
fn merges(
    cells: &IndexVec<CellId, Cell>,
    roots: &[CellId],
    graph: &mut Graph,
    drawn: &mut HashSet<CellId>,
) -> Vec<String> {
    let vertex_of = |cell: CellId, graph: &mut Graph| match &cells[cell] {
        Cell::Merge(parts) if !parts.is_empty() => {
            Some(graph.other(OPEN, &format!("merge{cell}"), "shape=point".into()))
        }
        other => defining_node(other).map(vertex),
    };
    let mut pending = roots.to_vec();
    while let Some(cell) = pending.pop() {
        if let Cell::Merge(parts) = &cells[cell]
            && drawn.insert(cell)
            && let Some(merge) = vertex_of(cell, graph)
        {
            pending.extend(parts);
            for &part in parts {
                vertex_of(part, graph).inspect(|part| graph.edge(part, &merge, "arrowhead=none"));
            }
        }
    }
    roots.iter().filter_map(|&root| vertex_of(root, graph)).collect()
}
