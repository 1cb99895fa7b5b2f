//! Captures that need not wait, although other matches could see their variables.

use super::{Lowering, Rule};
use crate::ir::facts::is_self_contained;
use crate::ir::{Capture, Node, Pattern, Storage, Timing, VariableId};

impl Lowering<'_> {
    /// Makes the captures of a match's own pattern reversible, if it runs none of the program's
    /// code and reads nothing that it captures. ρ's steps for it start at `first_step`.
    pub(super) fn hasten_captures(&mut self, pattern: &mut Pattern, first_step: usize) {
        if self.analysis.needs.traps_errors.is_some() || !is_self_contained(pattern) {
            return;
        }
        let Some(captured) = self.plainly_captured(pattern) else { return };
        let operands = pattern.bound_operands();
        if operands
            .iter()
            .flat_map(|it| Node::Expr(it).variables())
            .any(|it| captured.contains(&it))
        {
            return;
        }
        make_reversible(pattern);
        for step in &mut self.derivations[first_step..] {
            if step.kind == Rule::RhoCapture(Timing::Pending) {
                step.kind = Rule::RhoCapture(Timing::Reversible);
            }
        }
    }

    /// The variables that it captures into, unless it captures into anything but a plain variable.
    fn plainly_captured(&self, pattern: &Pattern) -> Option<Vec<VariableId>> {
        let captures = Node::Pattern(pattern).descendants().filter_map(|node| match node {
            Node::Pattern(Pattern::Capture(_, capture)) => Some(capture),
            _ => None,
        });
        let plain = |capture: &Capture| {
            capture.place.variable().filter(|id| {
                capture.timing == Timing::Reversible
                    || self.variables[id.0].storage == Storage::Global
            })
        };
        captures.map(plain).collect()
    }
}

fn make_reversible(pattern: &mut Pattern) {
    match pattern {
        Pattern::Sequence(parts) | Pattern::Alternatives(parts) => {
            parts.iter_mut().for_each(make_reversible)
        }
        Pattern::Capture(body, capture) => {
            capture.timing = Timing::Reversible;
            make_reversible(body);
        }
        _ => {}
    }
}
