//! `--stage flow` and `--stage dataflow`, in Graphviz's DOT language.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::{Study, file_name, printable, shortened};

use crate::analysis::flow::Site;
use crate::analysis::jumps::Jump;
use crate::analysis::occurrence::Role;
use crate::analysis::reaching::{Cell, CellId};
use crate::analysis::scope::Nature;
use crate::analysis::units::OPEN;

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
    /// The vertices that stand for no statement, by unit and name, with their attributes.
    others: BTreeMap<(usize, String), String>,
    edges: Vec<String>,
    known_edges: HashSet<String>,
    connected: HashSet<String>,
}

impl Graph {
    fn other(&mut self, unit: usize, key: &str, attributes: String) -> String {
        let name = format!("{key}_{unit}");
        self.others.insert((unit, name.clone()), attributes);
        name
    }

    fn terminal(&mut self, unit: usize, key: &str, label: &str) -> String {
        self.other(unit, key, format!("label={} shape=oval", quoted(label)))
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
        let mut units = vec![Vec::new(); analysis.units.list.len()];
        for (node, at) in analysis
            .flow
            .nodes
            .iter()
            .enumerate()
            .filter(|(node, _)| self.connected.contains(&vertex(*node)))
        {
            let place = study.place_of(at.statement);
            let label = quoted(&format!("{place}: {}", study.text(at.statement)));
            units[at.unit].push(format!("{} [label={label}];", vertex(node)));
        }
        for ((unit, name), attributes) in self.others {
            units[unit].push(format!("{name} [{attributes}];"));
        }
        let mut dot = format!("digraph {title} {{\n");
        dot += "    graph [fontname=monospace labeljust=l];\n";
        dot += "    node [fontname=monospace shape=box];\n    edge [fontname=monospace];\n";
        for (unit, lines) in units.iter().enumerate() {
            match analysis.units.list[unit].definition {
                None => dot.extend(lines.iter().map(|line| format!("    {line}\n"))),
                Some(definition) => {
                    let label = quoted(&analysis.text.functions[definition].prototype.text());
                    dot += &format!("    subgraph cluster_{unit} {{\n        label={label};\n");
                    dot.extend(lines.iter().map(|line| format!("        {line}\n")));
                    dot += "    }\n";
                }
            }
        }
        dot + &self.edges.concat() + "}\n"
    }
}

fn vertex(node: usize) -> String {
    format!("s{node}")
}

/// Calls have no edges: a few hundred, converging from afar, would take Graphviz minutes to lay out.
pub fn flow(study: &Study) -> String {
    let (analysis, mut graph) = (study.analysis, Graph::default());
    let (text, units) = (&analysis.text, &analysis.units);
    let (start, first) = (
        graph.terminal(OPEN, "start", "start"),
        target(study, &mut graph, OPEN, analysis.jumps.start),
    );
    first.inspect(|first| graph.edge(&start, first, ""));
    for (index, (definition, unit)) in text.functions.iter().zip(&units.of_definition).enumerate() {
        let (prototype, unit) = (&definition.prototype, unit.unwrap_or(OPEN));
        let entry = text.labels.get(&prototype.entry).map_or(Jump::Undefined, |&it| Jump::To(it));
        let call =
            graph.terminal(unit, &format!("function{index}"), &format!("{}()", prototype.name));
        target(study, &mut graph, unit, entry).inspect(|entry| graph.edge(&call, entry, ""));
    }
    for (node, at) in analysis.flow.nodes.iter().enumerate() {
        let exits = match analysis.jumps.after[at.statement] {
            [Some(success), Some(failure)] if success != failure => {
                vec![(success, SUCCESS), (failure, FAILURE)]
            }
            [next, _] => next.map(|next| (next, "")).into_iter().collect(),
        };
        for (jump, attributes) in exits {
            target(study, &mut graph, at.unit, jump)
                .inspect(|to| graph.edge(&vertex(node), to, attributes));
        }
    }
    graph.dot(study)
}

/// The vertex that a jump leads to.
fn target(study: &Study, graph: &mut Graph, unit: usize, jump: Jump) -> Option<String> {
    Some(match jump {
        Jump::To(statement) => vertex(study.analysis.flow.node(unit, statement)?),
        Jump::Exit(exit) => {
            let name = format!("{exit:?}").to_uppercase();
            graph.terminal(unit, &name, &name)
        }
        Jump::Undefined => graph.terminal(unit, "error", "error"),
        Jump::Direct => graph.terminal(unit, "code", "code made at run time"),
        Jump::Computed(set) => {
            let count = graph.others.len();
            let hub =
                graph.other(unit, &format!("computed{set}"), "label=\"$\" shape=diamond".into());
            for choice in (graph.others.len() > count)
                .then(|| study.analysis.jumps.choices(jump))
                .into_iter()
                .flatten()
            {
                target(study, graph, unit, choice)
                    .inspect(|to| graph.edge(&hub, to, "style=dashed"));
            }
            hub
        }
    })
}

pub fn dataflow(study: &Study) -> String {
    let (analysis, mut graph) = (study.analysis, Graph::default());
    let occurrences = || {
        analysis.flow.nodes.iter().enumerate().flat_map(|(node, at)| {
            analysis.text.occurrences[at.statement].iter().filter_map(move |occurrence| {
                let site = Site::of(node, occurrence);
                Some((
                    occurrence.role,
                    site,
                    analysis.scope.of(occurrence.expr, site, &analysis.flow)?,
                ))
            })
        })
    };
    // A cursor's cell does not say where it is.
    let mut cursors: HashMap<usize, Vec<usize>> = HashMap::new();
    for (_, site, variable) in occurrences().filter(|(role, ..)| matches!(role, Role::Cursor)) {
        cursors.entry(variable).or_default().push(site.node);
    }
    let mut merged = HashSet::new();
    for (role, site, variable) in occurrences() {
        let described = &analysis.scope.variables[variable];
        if !matches!(role, Role::Value | Role::Replaced(_))
            || !matches!(described.nature, Nature::Ordinary | Nature::Watched)
        {
            continue;
        }
        let reaching = &analysis.reaching;
        let cells = reaching.sources(variable, site, &analysis.flow, &analysis.scope).cells;
        let cells: Vec<CellId> = cells.into_iter().flatten().collect();
        let mut sources: Vec<String> = match few_definitions(&reaching.cells, cells.clone()) {
            Some(nodes) => nodes.into_iter().map(vertex).collect(),
            None => merges(&reaching.cells, &cells, &mut graph, &mut merged),
        };
        sources.extend(cursors.get(&variable).into_iter().flatten().copied().map(vertex));
        let style = if site.deferred { " style=dashed" } else { "" };
        let (reader, label) =
            (vertex(site.node), format!("label={}{style}", quoted(&described.name.to_string())));
        if described.found_by_name.is_some() {
            let anywhere = graph.terminal(OPEN, "by_name", "assigned by name");
            graph.edge(&anywhere, &reader, &format!("{label} color=gray50"));
        }
        sources.iter().for_each(|source| graph.edge(source, &reader, &label));
    }
    graph.dot(study)
}

/// The node whose assignment, capture or argument a cell is.
fn defining_node(cell: &Cell) -> Option<usize> {
    match cell {
        Cell::Assigned(site, _) | Cell::Value(site, _) | Cell::Matched(site, _) => Some(site.node),
        _ => None,
    }
}

/// The nodes whose definitions flow into some cells, unless they are too many.
fn few_definitions(cells: &[Cell], mut pending: Vec<CellId>) -> Option<BTreeSet<usize>> {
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
    cells: &[Cell],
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
