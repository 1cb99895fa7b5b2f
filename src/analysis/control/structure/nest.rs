//! Lays a reducible graph out as nested loops and blocks, along its dominator tree.

use petgraph::graph::NodeIndex;
use petgraph::visit::DfsPostOrder;

use super::loops::{Loops, block_number, loop_number};
use super::tidy::negated;
use super::{Ending, Vertex, Vertices, edges};
use crate::analysis::control::dominators::{Dominators, graph_of};
use crate::ir::{OriginId, Region, Statement, StatementKind};
use crate::syntax::ast::Name;

/// A way out of a loop that is longer than this many vertices is written after the loop.
const LONGEST_INNER_EXIT: usize = 4;

/// Where each vertex is to be written. One that is in no list goes where its one way in is.
pub struct Plan {
    /// The vertices that are written after each one's ending, and after each loop, in order.
    after_ending: Vec<Vec<usize>>,
    after_loop: Vec<Vec<usize>>,
    /// Whether a vertex is in one of those lists, and so is reached by `Break`.
    follows: Vec<bool>,
    /// How many vertices each dominates.
    size: Vec<usize>,
    /// About how deep loops and blocks will nest.
    pub depth: usize,
}

impl Plan {
    pub fn new(vertices: &Vertices, loops: &Loops) -> Self {
        let count = vertices.len();
        let graph = graph_of(count, edges(vertices));
        let dominators = Dominators::new(&graph, 0);
        let mut ways_in = vec![0; count];
        let is_forward = |&(from, to): &(usize, usize)| {
            dominators.is_reachable(from) && !dominators.dominates(to, from)
        };
        edges(vertices).filter(is_forward).for_each(|(_, to)| ways_in[to] += 1);
        let mut plan = Self {
            after_ending: vec![Vec::new(); count],
            after_loop: vec![Vec::new(); count],
            follows: vec![false; count],
            size: dominators.subtree.iter().map(ExactSizeIterator::len).collect(),
            depth: 0,
        };
        let mut search = DfsPostOrder::new(&graph, NodeIndex::new(0));
        let mut order: Vec<usize> =
            std::iter::from_fn(|| search.next(&graph)).map(NodeIndex::index).collect();
        order.reverse();
        let mut short_exits = Vec::new();
        for &vertex in &order {
            let Some(parent) = dominators.parent[vertex] else { continue };
            let left = loops.around(parent).take_while(|&head| !loops.holds(head, vertex)).last();
            match left {
                Some(head) if ways_in[vertex] > 1 || plan.size[vertex] > LONGEST_INNER_EXIT => {
                    plan.after_loop[head].push(vertex)
                }
                Some(head) => {
                    short_exits.push((head, parent, vertex));
                    continue;
                }
                None if ways_in[vertex] > 1 => plan.after_ending[parent].push(vertex),
                None => continue,
            }
            plan.follows[vertex] = true;
        }
        // A loop with only short ways out is followed by one: the head's own, or else the last.
        short_exits.sort_by_key(|&(head, parent, _)| (head != parent, std::cmp::Reverse(parent)));
        for (head, parent, vertex) in short_exits {
            let is_direct = loops.around(parent).next() == Some(head);
            if is_direct && plan.after_loop[head].is_empty() {
                plan.after_loop[head].push(vertex);
                plan.follows[vertex] = true;
            }
        }
        plan.depth = plan.deepest(&order, &dominators, loops);
        plan
    }

    fn deepest(&self, order: &[usize], dominators: &Dominators, loops: &Loops) -> usize {
        let (mut outside, mut inside) = (vec![0; self.size.len()], vec![0; self.size.len()]);
        for &vertex in order {
            if let (false, Some(parent)) = (self.follows[vertex], dominators.parent[vertex]) {
                outside[vertex] = inside[parent];
            }
            let mut depth = outside[vertex];
            for (followers, opens) in [
                (&self.after_loop[vertex], loops.is_head(vertex)),
                (&self.after_ending[vertex], false),
            ] {
                followers
                    .iter()
                    .rev()
                    .zip(depth..)
                    .for_each(|(&follower, depth)| outside[follower] = depth);
                depth += followers.len() + usize::from(opens);
            }
            inside[vertex] = depth;
        }
        inside.into_iter().max().unwrap_or(0)
    }
}

pub fn nest(vertices: Vertices, loops: &Loops, plan: Plan) -> Vec<Statement> {
    let names = vertices.iter().map(|vertex| vertex.label.clone()).collect();
    let is_open = vec![false; vertices.len()];
    Layout { vertices: vertices.into_iter().map(Some).collect(), names, loops, plan, is_open }
        .sequence(Some(0), Vec::new())
}

struct Layout<'a> {
    vertices: Vec<Option<Vertex>>,
    names: Vec<Option<Name>>,
    loops: &'a Loops,
    plan: Plan,
    /// Whether the loop at a vertex is being written.
    is_open: Vec<bool>,
}

impl Layout<'_> {
    fn region(&self, number: usize, vertex: usize, fallback: &str) -> Region {
        Region { number, name: self.names[vertex].clone().unwrap_or_else(|| Name::new(fallback)) }
    }

    /// Appends a vertex and all that is written after it.
    fn sequence(&mut self, mut next: Option<usize>, mut written: Vec<Statement>) -> Vec<Statement> {
        while let Some(vertex) = next {
            next = if self.loops.is_head(vertex) && !self.is_open[vertex] {
                self.is_open[vertex] = true;
                let body = self.sequence(Some(vertex), Vec::new());
                self.is_open[vertex] = false;
                let repeated = bare(StatementKind::Loop {
                    region: self.region(loop_number(vertex), vertex, "LOOP"),
                    body,
                });
                let followers = std::mem::take(&mut self.plan.after_loop[vertex]);
                self.enclose(vec![repeated], &followers, &mut written)
            } else {
                self.write_vertex(vertex, &mut written)
            };
        }
        written
    }

    fn write_vertex(&mut self, vertex: usize, written: &mut Vec<Statement>) -> Option<usize> {
        let Vertex { statements, ending, origin, .. } = self.vertices[vertex].take()?;
        written.extend(statements);
        let followers = std::mem::take(&mut self.plan.after_ending[vertex]);
        if followers.is_empty() {
            return self.write_ending(ending, origin, written);
        }
        let mut inside = Vec::new();
        let next = self.write_ending(ending, origin, &mut inside);
        let inside = self.sequence(next, inside);
        self.enclose(inside, &followers, written)
    }

    /// Writes `inside` and all followers but the last, each block ending before its follower.
    fn enclose(
        &mut self,
        mut inside: Vec<Statement>,
        followers: &[usize],
        written: &mut Vec<Statement>,
    ) -> Option<usize> {
        for (index, &follower) in followers.iter().enumerate() {
            let region = self.region(block_number(follower), follower, "SKIP");
            let is_last = index + 1 == followers.len();
            inside = self.sequence(
                (!is_last).then_some(follower),
                vec![bare(StatementKind::Block { region, body: inside })],
            );
        }
        written.extend(inside);
        followers.last().copied()
    }

    fn write_ending(
        &mut self,
        ending: Ending,
        origin: Option<OriginId>,
        written: &mut Vec<Statement>,
    ) -> Option<usize> {
        let kind = match ending {
            Ending::Leave => return None,
            Ending::Goto(next) => return self.go(next, written),
            Ending::Branch { test, on_success, on_failure } => {
                let nests_success = self.weight(on_success) <= self.weight(on_failure);
                let (test, nested, rest) = if nests_success {
                    (test, on_success, on_failure)
                } else {
                    (negated(test), on_failure, on_success)
                };
                let kind =
                    StatementKind::If { test, then: self.branch(nested), otherwise: Vec::new() };
                written.push(Statement { kind, origin });
                return self.go(rest, written);
            }
            Ending::Switch { selector, cases } => StatementKind::Switch {
                selector,
                cases: cases
                    .into_iter()
                    .map(|(labels, next)| (labels, self.branch(next)))
                    .collect(),
            },
            Ending::Dispatch(region, cases) => StatementKind::Dispatch(
                region,
                cases.into_iter().map(|next| self.branch(next)).collect(),
            ),
        };
        written.push(Statement { kind, origin });
        None
    }

    /// The lighter side of a branch is nested, and the heavier goes on below it.
    fn weight(&self, vertex: usize) -> usize {
        match self.jump(vertex) {
            Some(StatementKind::Continue(_)) => 1,
            Some(_) => 0,
            None => 1 + self.plan.size[vertex],
        }
    }

    fn jump(&self, to: usize) -> Option<StatementKind> {
        if self.is_open[to] {
            Some(StatementKind::Continue(loop_number(to)))
        } else {
            self.plan.follows[to].then_some(StatementKind::Break(block_number(to)))
        }
    }

    /// Writes a jump to a vertex, or gives the vertex back if it is to be written right here.
    fn go(&self, to: usize, written: &mut Vec<Statement>) -> Option<usize> {
        let jump = self.jump(to);
        let is_here = jump.is_none();
        written.extend(jump.map(bare));
        is_here.then_some(to)
    }

    fn branch(&mut self, to: usize) -> Vec<Statement> {
        let mut written = Vec::new();
        let next = self.go(to, &mut written);
        self.sequence(next, written)
    }
}

fn bare(kind: StatementKind) -> Statement {
    Statement { kind, origin: None }
}
