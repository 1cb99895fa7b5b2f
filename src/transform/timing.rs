//! Captures that need not wait, although other matches could see their variables.

use super::{Lowering, Rule};
use crate::ir::{Node, Operand, Pattern, Place, Storage, Timing, VariableId};

impl Lowering<'_> {
    /// Makes the captures of a match's own pattern reversible, if it runs none of the program's
    /// code and reads nothing that it captures. ρ's steps for it start at `first_step`.
    pub(super) fn hasten_captures(&mut self, pattern: &mut Pattern, first_step: usize) {
        let mut captured = Vec::new();
        if self.analysis.needs.traps_errors.is_some() || !self.is_sealed(pattern, &mut captured) {
            return;
        }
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

    /// Whether all that it does is to match and to capture into plain variables, which it lists.
    fn is_sealed(&self, pattern: &Pattern, captured: &mut Vec<VariableId>) -> bool {
        match pattern {
            Pattern::Text(it) | Pattern::Position(_, it) | Pattern::Scan(_, it) => {
                matches!(it, Operand::Bound(_))
            }
            Pattern::Sequence(parts) | Pattern::Alternatives(parts) => {
                parts.iter().all(|part| self.is_sealed(part, captured))
            }
            Pattern::Capture(body, capture) => match (capture.timing, &capture.place) {
                (Timing::Pending | Timing::Reversible, &Place::Variable(id)) => {
                    captured.push(id);
                    let is_plain = self.variables[id.0].storage == Storage::Global;
                    (is_plain || capture.timing == Timing::Reversible)
                        && self.is_sealed(body, captured)
                }
                _ => false,
            },
            other => matches!(other, Pattern::Arb | Pattern::Bal | Pattern::Rem),
        }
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
