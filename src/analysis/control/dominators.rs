//! The dominator tree of a graph, numbered so that "must A run before B?" takes constant time.

use petgraph::Direction::Incoming;
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

pub type Graph = DiGraph<(), ()>;

pub fn graph_of(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Graph {
    let mut graph = Graph::with_capacity(vertices, vertices);
    for _ in 0..vertices {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    graph
}

pub fn predecessors(graph: &Graph, vertex: usize) -> impl Iterator<Item = usize> {
    graph.neighbors_directed(NodeIndex::new(vertex), Incoming).map(NodeIndex::index)
}

/// For each vertex, whether it lies on a cycle.
pub fn on_cycles(graph: &Graph) -> Vec<bool> {
    let mut cyclic = vec![false; graph.node_count()];
    for component in petgraph::algo::kosaraju_scc(graph) {
        let is_cycle = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        component.iter().for_each(|vertex| cyclic[vertex.index()] = is_cycle);
    }
    cyclic
}

/// For each vertex, whether a path leads to it from this one.
pub fn reachable(graph: &Graph, from: usize) -> Vec<bool> {
    let mut reached = vec![false; graph.node_count()];
    let mut search = petgraph::visit::Dfs::new(graph, NodeIndex::new(from));
    while let Some(vertex) = search.next(graph) {
        reached[vertex.index()] = true;
    }
    reached
}

pub struct Dominators {
    /// The immediate dominator; `None` for the root and for what it cannot reach.
    pub parent: Vec<Option<usize>>,
    /// The reachable vertices, each before those that it dominates.
    pub preorder: Vec<usize>,
    /// The range of `preorder` that each vertex dominates; empty if it is unreachable.
    pub subtree: Vec<std::ops::Range<usize>>,
}

impl Dominators {
    pub fn new(graph: &Graph, root: usize) -> Self {
        let found = simple_fast(graph, NodeIndex::new(root));
        let parent: Vec<_> = graph
            .node_indices()
            .map(|vertex| found.immediate_dominator(vertex).map(NodeIndex::index))
            .collect();
        let mut children = vec![Vec::new(); parent.len()];
        for (vertex, parent) in parent.iter().enumerate().rev() {
            parent.inspect(|&parent| children[parent].push(vertex));
        }
        let mut preorder = Vec::new();
        let mut subtree = vec![0..0; parent.len()];
        let mut pending = vec![root];
        while let Some(vertex) = pending.pop() {
            subtree[vertex] = preorder.len()..preorder.len() + 1;
            preorder.push(vertex);
            pending.extend(&children[vertex]);
        }
        for &vertex in preorder.iter().rev() {
            if let Some(parent) = parent[vertex] {
                subtree[parent].end = subtree[parent].end.max(subtree[vertex].end);
            }
        }
        Self { parent, preorder, subtree }
    }

    pub fn is_reachable(&self, vertex: usize) -> bool {
        !self.subtree[vertex].is_empty()
    }

    pub fn dominates(&self, first: usize, second: usize) -> bool {
        self.is_reachable(second) && self.subtree[first].contains(&self.subtree[second].start)
    }

    /// For each vertex, where its dominance ends: the merge points that it reaches but does not rule.
    pub fn frontiers(&self, graph: &Graph) -> Vec<Vec<usize>> {
        let mut frontiers = vec![Vec::new(); self.parent.len()];
        for &merge in &self.preorder {
            for predecessor in
                predecessors(graph, merge).filter(|&vertex| self.is_reachable(vertex))
            {
                let mut runner = Some(predecessor);
                while let Some(vertex) = runner
                    && runner != self.parent[merge]
                    && frontiers[vertex].last() != Some(&merge)
                {
                    frontiers[vertex].push(merge);
                    runner = self.parent[vertex];
                }
            }
        }
        frontiers
    }
}
