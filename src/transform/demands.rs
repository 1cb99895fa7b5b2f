//! What the uses of variables and procedures ask of their declarations. Demands only ever grow.

use std::collections::BTreeSet;

use super::Lowering;
use crate::analysis::Analysis;
use crate::ir::{Node, Pattern, Timing};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{ExprKind, Name};

/// Variables are by the analysis's index, and procedures by node.
#[derive(Clone, Default, PartialEq)]
pub struct Demands {
    /// A pattern variable is read as a value, so its assignments must give it one.
    pub value: BTreeSet<usize>,
    /// A name refers to the variable.
    pub name: BTreeSet<usize>,
    /// A numeric variable is read where it may be null, and null differs from zero.
    pub null: BTreeSet<usize>,
    /// The variable is read before its one assignment.
    pub storage: BTreeSet<usize>,
    pub called: BTreeSet<usize>,
    pub may_abort: BTreeSet<usize>,
    pub has_pending: BTreeSet<usize>,
    /// The keyword's value is consulted at run time.
    pub keywords: BTreeSet<Keyword>,
    /// Whether any pattern value can end a match.
    values_may_abort: bool,
}

impl Demands {
    pub fn new(analysis: &Analysis) -> Self {
        let is_found =
            |variable: &usize| analysis.scope.variables[*variable].found_by_name.is_some();
        let ends_matches = |name: &Name| name.is("ABORT") || name.is("FENCE");
        let mentions_abort = analysis.text.occurrences.iter().flatten().any(|occurrence| {
            matches!(&occurrence.expr.kind, ExprKind::Variable(name) | ExprKind::Keyword(name) if ends_matches(name))
        });
        let finds_abort = ["ABORT", "FENCE"]
            .iter()
            .any(|name| analysis.survey.variables.admits(&Name::new(name)));
        Self {
            value: analysis
                .bindings
                .values()
                .map(|binding| binding.variable)
                .filter(is_found)
                .collect(),
            values_may_abort: mentions_abort
                || finds_abort
                || analysis.survey.use_of(&analysis.text, Builtin::Eval).is_some(),
            ..Self::default()
        }
    }

    /// Whether the pattern assignment at a node is to be declared as a procedure.
    pub fn has_procedure(&self, analysis: &Analysis, node: usize) -> bool {
        analysis.bindings.get(&node).is_some_and(|binding| {
            let can_be_a_value = !analysis.survey.quickscan || self.called.contains(&node);
            !self.value.contains(&binding.variable) || binding.is_lasting && can_be_a_value
        })
    }
}

impl Lowering<'_> {
    /// Whether a pattern may end its match, and whether it may leave assignments pending.
    pub(super) fn traits(&self, pattern: &Pattern) -> (bool, bool) {
        let own = match pattern {
            Pattern::Fence | Pattern::Abort => (true, false),
            Pattern::Value(_) => (self.demands.values_may_abort, true),
            Pattern::Capture(_, capture) => (false, capture.timing == Timing::Pending),
            Pattern::Procedure(id) => {
                let node = self.procedure_nodes.get(id.0).copied().unwrap_or(usize::MAX);
                (self.demands.may_abort.contains(&node), self.demands.has_pending.contains(&node))
            }
            _ => (false, false),
        };
        Node::Pattern(pattern).children().into_iter().fold(own, |all, part| match part {
            Node::Pattern(part) => {
                let (may_abort, has_pending) = self.traits(part);
                (all.0 || may_abort, all.1 || has_pending)
            }
            _ => all,
        })
    }

    /// Draws the consequences of this pass's new demands now, to spare a pass for each link of a chain.
    pub(super) fn follow_demands(&mut self, before: &Demands) {
        let mut followed = before.value.clone();
        loop {
            let new: Vec<usize> = self.demands.value.difference(&followed).copied().collect();
            if new.is_empty() {
                break;
            }
            for variable in new {
                followed.insert(variable);
                for node in self.analysis.reaching.assigning_nodes(variable, &self.analysis.flow) {
                    self.statement(node);
                }
            }
        }
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (&node, procedure) in &self.procedures {
                let (may_abort, has_pending) = self.traits(&procedure.pattern);
                grew |= may_abort && self.demands.may_abort.insert(node);
                grew |= has_pending && self.demands.has_pending.insert(node);
            }
        }
    }
}
