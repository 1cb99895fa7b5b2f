//! Numbers the routines: main, the functions, those that LOAD names, then the parts or segments.

use std::collections::BTreeMap;

use oxc_index::IndexVec;

use crate::analysis::Analysis;
use crate::analysis::control::subprograms::SubprogramId;
use crate::ir::RoutineId;

#[derive(Clone, Copy)]
pub enum Member {
    Subprogram(SubprogramId),
    /// A foreign function, and what converts its arguments when it is called by name.
    Foreign(usize),
    Adaptor(usize),
    /// The open code from this statement on.
    Head(usize),
}

pub struct Roster {
    pub members: Vec<Member>,
    /// A function that nothing calls is no member, and has a number past theirs.
    pub subprograms: IndexVec<SubprogramId, RoutineId>,
    pub foreign: Vec<RoutineId>,
    pub adaptors: BTreeMap<usize, RoutineId>,
    pub heads: BTreeMap<usize, RoutineId>,
}

impl Roster {
    pub fn new(analysis: &Analysis) -> Self {
        let mut members = Vec::new();
        let mut add = |member| {
            members.push(member);
            RoutineId(members.len() - 1)
        };
        let called = analysis.flow.is_called.iter_enumerated();
        let subprograms = called
            .map(
                |(id, &is_called)| {
                    if is_called { add(Member::Subprogram(id)) } else { RoutineId(usize::MAX) }
                },
            )
            .collect();
        let declarations = &analysis.source.foreign;
        let foreign = (0..declarations.len()).map(|at| add(Member::Foreign(at))).collect();
        let is_looked_up = |&at: &usize| {
            analysis.calls.is_looked_up(analysis.solution, &declarations[at].prototype.name)
        };
        let adaptors = (0..declarations.len())
            .filter(is_looked_up)
            .map(|at| (at, add(Member::Adaptor(at))))
            .collect();
        let heads = analysis
            .subprograms
            .heads
            .iter()
            .map(|&head| (head, add(Member::Head(head))))
            .collect();
        Self { members, subprograms, foreign, adaptors, heads }
    }
}
