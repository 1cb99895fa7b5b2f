//! What the uses of variables and procedures ask of their declarations. Demands only ever grow.

use std::collections::BTreeSet;

use super::Lowering;
use crate::analysis::Analysis;
use crate::analysis::control::flow::NodeId;
use crate::analysis::control::jumps::Jump;
use crate::analysis::names::calls::Call;
use crate::analysis::names::scope::VariableIndex;
use crate::ir::{Node, Pattern, Timing, Types};
use crate::runtime::Keyword;
use crate::syntax::ast::{ExprKind, Name};

#[derive(Clone, Default, PartialEq)]
pub struct Demands {
    /// A pattern variable is read as a value, so its assignments must give it one.
    pub value: BTreeSet<VariableIndex>,
    /// An interpreted pattern assigns to the variable.
    pub name: BTreeSet<VariableIndex>,
    /// Its name is taken.
    pub reference: BTreeSet<VariableIndex>,
    /// A numeric variable is read where it may be null, and null differs from zero.
    pub null: BTreeSet<VariableIndex>,
    /// The variable is read before its one assignment.
    pub storage: BTreeSet<VariableIndex>,
    /// The matching procedures that something calls, and those that may leave assignments pending.
    pub called: BTreeSet<NodeId>,
    pub has_pending: BTreeSet<NodeId>,
    /// The keyword's value is consulted at run time.
    pub keywords: BTreeSet<Keyword>,
}

impl Demands {
    pub fn new(analysis: &Analysis) -> Self {
        let (mut demands, first) = (Self::default(), assigned_first(analysis));
        for (index, variable) in
            analysis.scope.variables.iter_enumerated().filter(|(_, it)| it.owner.is_none())
        {
            let mut seen = analysis.solution.of(&variable.name).types_read;
            if analysis.needs.dumps.is_some() {
                seen |= if first.contains(&variable.name) { Types::PATTERN } else { Types::ANY };
            }
            demands.value.extend(
                (seen.meets(Types::PATTERN) || variable.assigned_by_name.is_some())
                    .then_some(index),
            );
            demands.null.extend(seen.meets(Types::NULL).then_some(index));
        }
        // A call by name passes any value as it is.
        for (subprogram, body) in analysis
            .subprograms
            .list
            .iter_enumerated()
            .filter(|(it, _)| analysis.calls.is_registered[*it])
        {
            let parameters = body
                .declaration
                .iter()
                .flat_map(|&at| &analysis.source.functions[at].prototype.parameters);
            demands
                .null
                .extend(parameters.map(|name| analysis.scope.in_subprogram(name, subprogram)));
        }
        demands
    }

    /// Whether the pattern assignment at a node is to be declared as a procedure.
    pub fn has_procedure(&self, analysis: &Analysis, node: NodeId) -> bool {
        analysis.bindings.get(&node).is_some_and(|binding| {
            analysis.flow.is_called[analysis.flow.nodes[node].subprogram]
                && (!self.value.contains(&binding.variable)
                    || binding.is_lasting && self.called.contains(&node))
        })
    }
}

/// The variables that are given numbers before anything can stop the program, and so dump them.
fn assigned_first<'a>(analysis: &'a Analysis) -> BTreeSet<&'a Name> {
    let (mut names, mut jump) = (BTreeSet::new(), analysis.jumps.start);
    while let Jump::To(at) = jump {
        let body = analysis.source.program.statements[at].body.as_ref();
        match body.map(|body| (&body.kind, analysis.calls.of(body))) {
            None | Some((_, Some(Call::Declare(_)))) => {}
            Some((ExprKind::Assign(place, value), _))
                if matches!(
                    value.kind,
                    ExprKind::Integer(_) | ExprKind::Real(_) | ExprKind::String(_)
                ) =>
            {
                match &place.kind {
                    ExprKind::Variable(name) if !matches!(value.kind, ExprKind::String(_)) => {
                        _ = names.insert(name)
                    }
                    ExprKind::Variable(_) => {}
                    ExprKind::Keyword(name)
                        if ["ANCHOR", "DUMP", "TRIM", "FULLSCAN"].iter().any(|it| name.is(it)) => {}
                    _ => break,
                }
            }
            _ => break,
        }
        match analysis.jumps.after[at][0] {
            Some(Jump::To(next)) if next > at => jump = Jump::To(next),
            _ => break,
        }
    }
    names
}

impl Lowering<'_> {
    /// Whether a pattern may leave assignments pending.
    pub(super) fn has_pending(&self, pattern: &Pattern) -> bool {
        let is_pending = |part: Node| matches!(part, Node::Pattern(part) if self.has_pending(part));
        match pattern {
            Pattern::Value(_) => true,
            Pattern::Capture(_, capture) if capture.timing == Timing::Pending => true,
            Pattern::Procedure(id) => self
                .procedure_nodes
                .get(id.0)
                .is_some_and(|it| self.demands.has_pending.contains(it)),
            _ => Node::Pattern(pattern).children().into_iter().any(is_pending),
        }
    }

    /// Draws the consequences of this pass's new demands now, to spare a pass for each link of a chain.
    pub(super) fn follow_demands(&mut self, before: &Demands) {
        let mut followed = before.value.clone();
        loop {
            let new: Vec<_> = self.demands.value.difference(&followed).copied().collect();
            if new.is_empty() {
                break;
            }
            for variable in new {
                followed.insert(variable);
                for node in self.analysis.reaching.assigning_nodes(variable, &self.analysis.flow) {
                    if self.analysis.flow.is_called[self.analysis.flow.nodes[node].subprogram] {
                        self.statement(node);
                    }
                }
            }
        }
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (&node, procedure) in &self.procedures {
                grew |=
                    self.has_pending(&procedure.pattern) && self.demands.has_pending.insert(node);
            }
        }
    }
}
