//! How much of a program its inputs have exercised.

use std::collections::BTreeSet;

use super::observe::Observation;
use super::report::{CoverageSummary, Place, Share};
use crate::interpreter::Event;
use crate::syntax::ast::{ExprKind, Program};
use crate::syntax::walk::expressions;

#[derive(Default)]
pub struct Coverage {
    seen: BTreeSet<Event>,
    runs: usize,
}

impl Coverage {
    /// Says whether the run did anything new.
    pub fn add(&mut self, observation: &Observation) -> bool {
        let before = self.seen.len();
        self.seen.extend(&observation.events);
        self.runs += 1;
        self.seen.len() > before
    }

    pub fn summary(&self, program: &Program) -> Option<CoverageSummary> {
        let mut summary = CoverageSummary::default();
        let count = |share: &mut Share, events: &[Event]| {
            let reached = events.iter().any(|event| self.seen.contains(event));
            share.total += 1;
            share.reached += usize::from(reached);
            reached
        };
        for (index, statement) in program.statements.iter().enumerate() {
            if statement.body.is_none() && statement.on_success.is_none() {
                continue;
            }
            let exits = [Event::Succeeded(index), Event::Failed(index)];
            if !count(&mut summary.statements, &exits) {
                summary.never_run.push(Place::of(program, index));
            }
            let [on_success, on_failure] = [&statement.on_success, &statement.on_failure]
                .map(|goto| goto.as_ref().map(|goto| &goto.target));
            if statement.body.is_some() && on_success != on_failure {
                for exit in exits {
                    count(&mut summary.exits, &[exit]);
                }
            }
        }
        for expr in expressions(program) {
            if let ExprKind::Alternation(operands) = &expr.kind {
                for operand in operands {
                    count(&mut summary.alternatives, &[Event::matched(operand.span)]);
                }
            }
        }
        summary.never_run.dedup();
        (self.runs > 0).then_some(summary)
    }
}
