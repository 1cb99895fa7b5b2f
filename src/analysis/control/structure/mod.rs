//! Turns a routine's gotos into loops and conditionals.
//!
//! 1. `loops` finds the loops, and gives a dispatcher to any that has several entries.
//! 2. `nest` walks the dominator tree, opening a loop at each loop head and a block before each
//!    point where paths merge. Every path then ends in an explicit jump.
//! 3. `tidy` removes the jumps and blocks that falling through, `else` and `while` make needless.

mod loops;
mod nest;
mod tidy;

pub use tidy::negated;

use crate::ir::{Expr, OriginId, Statement, StatementKind};
use crate::syntax::ast::Name;

/// A routine whose loops and blocks would nest deeper than this becomes one dispatch loop instead,
/// for the sake of its reader and of the target's compiler.
const DEEPEST: usize = 48;

/// A routine's flow graph. It starts at the first vertex.
pub type Vertices = Vec<Vertex>;

#[derive(Clone, Debug)]
pub struct Vertex {
    /// The author's label, if the statement has one.
    pub label: Option<Name>,
    pub origin: Option<OriginId>,
    pub statements: Vec<Statement>,
    pub ending: Ending,
}

#[derive(Clone, Debug)]
pub enum Ending {
    /// The last statement leaves the routine.
    Leave,
    Goto(usize),
    Branch {
        test: Expr,
        on_success: usize,
        on_failure: usize,
    },
    Switch {
        selector: Expr,
        cases: Vec<(Vec<Name>, usize)>,
    },
    /// To the vertex that the state of this region selects.
    Dispatch(usize, Vec<usize>),
}

impl Vertex {
    pub fn new(statements: Vec<Statement>, ending: Ending) -> Self {
        Self { label: None, origin: None, statements, ending }
    }
}

fn edges(vertices: &Vertices) -> impl Iterator<Item = (usize, usize)> {
    vertices
        .iter()
        .enumerate()
        .flat_map(|(from, vertex)| vertex.ending.successors().into_iter().map(move |to| (from, to)))
}

impl Ending {
    fn successors(&self) -> Vec<usize> {
        match self {
            Self::Leave => Vec::new(),
            Self::Goto(next) => vec![*next],
            Self::Branch { on_success, on_failure, .. } => vec![*on_success, *on_failure],
            Self::Switch { cases, .. } => cases.iter().map(|(_, next)| *next).collect(),
            Self::Dispatch(_, cases) => cases.clone(),
        }
    }

    fn successors_mut(&mut self) -> Vec<&mut usize> {
        match self {
            Self::Leave => Vec::new(),
            Self::Goto(next) => vec![next],
            Self::Branch { on_success, on_failure, .. } => vec![on_success, on_failure],
            Self::Switch { cases, .. } => cases.iter_mut().map(|(_, next)| next).collect(),
            Self::Dispatch(_, cases) => cases.iter_mut().collect(),
        }
    }
}

pub struct Structured {
    pub body: Vec<Statement>,
    /// The statements that a dispatch loop enters.
    pub dispatched: Vec<OriginId>,
}

/// Structures a routine. In main, running off the end is the same as `Halt`.
pub fn structure(mut vertices: Vertices, is_main: bool) -> Structured {
    bypass_trivial(&mut vertices);
    let unchanged = (vertices.len() > DEEPEST).then(|| vertices.clone());
    let planned = loops::Loops::find(&mut vertices, DEEPEST)
        .map(|loops| (nest::Plan::new(&vertices, &loops), loops));
    let (plan, loops) = match (planned, unchanged) {
        (Some((plan, loops)), unchanged) if plan.depth <= DEEPEST || unchanged.is_none() => {
            (plan, loops)
        }
        (_, unchanged) => {
            vertices = unchanged.unwrap_or(vertices);
            let loops = loops::Loops::flat(&mut vertices);
            (nest::Plan::new(&vertices, &loops), loops)
        }
    };
    let dispatched = loops.dispatchers.iter().flat_map(|dispatcher| &dispatcher.entries);
    let dispatched = dispatched.filter_map(|&entry| vertices[entry].origin).collect();
    let body = nest::nest(vertices, &loops, plan);
    let mut body = tidy::tidy(body, is_main.then_some(StatementKind::Halt));
    for dispatcher in loops.dispatchers {
        tidy::declare_state(&mut body, dispatcher.region, dispatcher.states);
    }
    Structured { body, dispatched }
}

/// Sends each edge past vertices that only jump, and gives it its own copy of one that only leaves.
fn bypass_trivial(vertices: &mut Vertices) {
    let mut shortcut: Vec<usize> = (0..vertices.len()).collect();
    let end_of = |shortcut: &mut Vec<usize>, start: usize| {
        let mut end = start;
        while shortcut[end] != end {
            shortcut[end] = shortcut[shortcut[end]];
            end = shortcut[end];
        }
        end
    };
    for index in 0..vertices.len() {
        if let (true, &Ending::Goto(next)) =
            (vertices[index].statements.is_empty(), &vertices[index].ending)
        {
            shortcut[index] = end_of(&mut shortcut, next);
            let (label, end) = (vertices[index].label.clone(), shortcut[index]);
            vertices[end].label = vertices[end].label.take().or(label);
        }
    }
    for vertex in vertices.iter_mut() {
        let mut ending = std::mem::replace(&mut vertex.ending, Ending::Leave);
        for next in ending.successors_mut() {
            *next = end_of(&mut shortcut, *next);
        }
        vertex.ending = merge_same_ends(ending, vertex);
    }
    for index in 0..vertices.len() {
        let mut ending = std::mem::replace(&mut vertices[index].ending, Ending::Leave);
        for next in ending.successors_mut() {
            if *next != index
                && vertices[*next].statements.len() == 1
                && matches!(vertices[*next].ending, Ending::Leave)
            {
                vertices.push(vertices[*next].clone());
                *next = vertices.len() - 1;
            }
        }
        vertices[index].ending = ending;
    }
}

fn merge_same_ends(ending: Ending, vertex: &mut Vertex) -> Ending {
    match ending {
        Ending::Branch { test, on_success, on_failure } if on_success == on_failure => {
            vertex
                .statements
                .push(Statement { kind: StatementKind::Evaluate(test), origin: vertex.origin });
            Ending::Goto(on_success)
        }
        Ending::Switch { selector, cases: all } => {
            let mut cases: Vec<(Vec<Name>, usize)> = Vec::new();
            for (labels, next) in all {
                match cases.iter_mut().find(|(_, known)| *known == next) {
                    Some((known, _)) => known.extend(labels),
                    None => cases.push((labels, next)),
                }
            }
            Ending::Switch { selector, cases }
        }
        ending => ending,
    }
}
