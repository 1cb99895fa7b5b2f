//! Finds the nest of loops, and makes the graph reducible.
//!
//! A loop is a strongly connected component; its inner loops are the components that remain when
//! its head is taken out. One with several entries gets a new head that dispatches on a state.

use std::collections::{BTreeSet, HashMap};

use super::{Ending, Vertex, Vertices, edges};
use crate::analysis::control::dominators::{graph_of, reachable};
use crate::ir::{Region, Statement, StatementKind};
use crate::syntax::ast::Name;

pub struct Dispatcher {
    pub region: Region,
    pub entries: Vec<usize>,
    pub states: Vec<Name>,
}

#[derive(Default)]
pub struct Loops {
    /// For each vertex, the head of the innermost loop that holds it; a head holds itself.
    innermost: Vec<Option<usize>>,
    /// For each head, that of the loop around its own.
    outer: HashMap<usize, usize>,
    pub dispatchers: Vec<Dispatcher>,
}

/// The number of the loop that starts at a vertex.
pub fn loop_number(head: usize) -> usize {
    3 * head
}

/// The number of the block that ends before a vertex.
pub fn block_number(follower: usize) -> usize {
    3 * follower + 1
}

fn state_number(dispatcher: usize) -> usize {
    3 * dispatcher + 2
}

impl Loops {
    /// Gives up if loops nest deeper than `deepest`.
    pub fn find(vertices: &mut Vertices, deepest: usize) -> Option<Self> {
        let (live, mut before) = live_predecessors(vertices);
        let mut loops = Self { innermost: vec![None; vertices.len()], ..Self::default() };
        let mut pending = vec![(None, live, deepest)];
        while let Some((outer, members, room)) = pending.pop() {
            for mut cycle in cycles(vertices, &members) {
                let is_entered =
                    |&vertex: &usize| before[vertex].iter().any(|from| !cycle.contains(from));
                let entries: Vec<usize> = cycle.iter().copied().filter(is_entered).collect();
                let head = match entries[..] {
                    [only] => only,
                    _ => loops.add_dispatcher(vertices, &mut before, &mut cycle, entries),
                };
                cycle.iter().for_each(|&vertex| loops.innermost[vertex] = Some(head));
                loops.outer.extend(outer.map(|outer| (head, outer)));
                pending.push((
                    Some(head),
                    cycle.into_iter().filter(|&vertex| vertex != head).collect(),
                    room.checked_sub(1)?,
                ));
            }
        }
        Some(loops)
    }

    /// One dispatch loop, with a state for each vertex where paths merge.
    pub fn flat(vertices: &mut Vertices) -> Self {
        let (live, mut before) = live_predecessors(vertices);
        let mut loops = Self { innermost: vec![None; vertices.len()], ..Self::default() };
        let merges = live.iter().copied().filter(|&vertex| before[vertex].len() > 1).collect();
        let head = loops.add_dispatcher(vertices, &mut before, &mut BTreeSet::new(), merges);
        let inside = reachable(&graph_of(vertices.len(), edges(vertices)), head);
        loops.innermost = inside.into_iter().map(|is_inside| is_inside.then_some(head)).collect();
        loops
    }

    /// Sends every edge to one of the entries through a new head, by way of a vertex that sets the state.
    fn add_dispatcher(
        &mut self,
        vertices: &mut Vertices,
        before: &mut Vec<Vec<usize>>,
        cycle: &mut BTreeSet<usize>,
        entries: Vec<usize>,
    ) -> usize {
        let head = vertices.len();
        let name_of =
            |entry: usize| vertices[entry].label.clone().unwrap_or_else(|| Name::new("NEXT"));
        let states: Vec<Name> = entries.iter().map(|&entry| name_of(entry)).collect();
        let region = Region { number: state_number(head), name: states[0].clone() };
        let dispatch = Vertex::new(Vec::new(), Ending::Dispatch(region.number, entries.clone()));
        vertices.push(Vertex { label: Some(Name::new("DISPATCH")), ..dispatch });
        before.push(Vec::new());
        self.innermost.push(None);
        for (state, &entry) in entries.iter().enumerate() {
            let sources: BTreeSet<usize> =
                std::mem::replace(&mut before[entry], vec![head]).into_iter().collect();
            for from in sources {
                let setter = vertices.len();
                let set =
                    Statement { kind: StatementKind::SetState(region.number, state), origin: None };
                vertices.push(Vertex::new(vec![set], Ending::Goto(head)));
                vertices[from]
                    .ending
                    .successors_mut()
                    .into_iter()
                    .filter(|to| **to == entry)
                    .for_each(|to| *to = setter);
                before.push(vec![from]);
                before[head].push(setter);
                self.innermost.push(self.common(from, entry));
                cycle.extend(cycle.contains(&from).then_some(setter));
            }
        }
        cycle.insert(head);
        self.dispatchers.push(Dispatcher { region, entries, states });
        head
    }

    fn common(&self, first: usize, second: usize) -> Option<usize> {
        self.around(first).find(|&head| self.holds(head, second))
    }

    /// The heads of the loops that hold a vertex, innermost first.
    pub fn around(&self, vertex: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[vertex], |head| self.outer.get(head).copied())
    }

    pub fn holds(&self, head: usize, vertex: usize) -> bool {
        self.around(vertex).any(|around| around == head)
    }

    pub fn is_head(&self, vertex: usize) -> bool {
        self.innermost[vertex] == Some(vertex)
    }
}

/// The vertices that can be reached, and for each vertex those of them that lead to it.
fn live_predecessors(vertices: &Vertices) -> (Vec<usize>, Vec<Vec<usize>>) {
    let is_live = reachable(&graph_of(vertices.len(), edges(vertices)), 0);
    let mut before = vec![Vec::new(); vertices.len()];
    edges(vertices).filter(|&(from, _)| is_live[from]).for_each(|(from, to)| before[to].push(from));
    ((0..vertices.len()).filter(|&vertex| is_live[vertex]).collect(), before)
}

fn cycles(vertices: &Vertices, members: &[usize]) -> Vec<BTreeSet<usize>> {
    let position: HashMap<usize, usize> =
        members.iter().enumerate().map(|(position, &vertex)| (vertex, position)).collect();
    let mut edges = Vec::new();
    for (from, &vertex) in members.iter().enumerate() {
        edges.extend(
            vertices[vertex]
                .ending
                .successors()
                .iter()
                .filter_map(|to| Some((from, *position.get(to)?))),
        );
    }
    let graph = graph_of(members.len(), edges);
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let cyclic = components
        .filter(|component| component.len() > 1 || graph.contains_edge(component[0], component[0]));
    cyclic
        .map(|component| component.iter().map(|vertex| members[vertex.index()]).collect())
        .collect()
}
