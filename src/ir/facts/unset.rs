//! Definite assignment.

use std::collections::HashSet;

use crate::ir::{Expr, ExprKind, Node, Place, Statement, StatementKind, VariableId, leaves};

/// The variables that these statements may read before they have assigned them.
pub fn read_while_unset(statements: &[Statement], traps_errors: bool) -> HashSet<VariableId> {
    let mut search = UnsetReads { traps_errors, ..UnsetReads::default() };
    search.block(statements, None);
    search.found
}

#[derive(Default)]
struct UnsetReads {
    traps_errors: bool,
    assigned: HashSet<VariableId>,
    found: HashSet<VariableId>,
}

impl UnsetReads {
    /// `passed` is a test that has just succeeded.
    fn block(&mut self, statements: &[Statement], passed: Option<&Expr>) {
        let mut added = Vec::new();
        self.assume(passed, &mut added);
        for statement in statements {
            for child in Node::Statement(statement).children() {
                if let Node::Expr(_) = child {
                    let read = child.descendants().filter_map(Node::variable_read);
                    self.found.extend(read.filter(|variable| !self.assigned.contains(variable)));
                }
            }
            match &statement.kind {
                StatementKind::Evaluate(expr) if !expr.can_fail && !self.traps_errors => {
                    self.assume(Some(expr), &mut added);
                }
                StatementKind::If { test, then, otherwise } => {
                    self.block(then, Some(test));
                    self.block(otherwise, None);
                    self.assume(leaves(otherwise).then_some(test), &mut added);
                }
                StatementKind::While { test, body, .. } => self.block(body, Some(test)),
                _ => statement.bodies().into_iter().for_each(|block| self.block(block, None)),
            }
        }
        for variable in added {
            self.assigned.remove(&variable);
        }
    }

    fn assume(&mut self, succeeded: Option<&Expr>, added: &mut Vec<VariableId>) {
        if let Some(Expr { kind: ExprKind::Assign(Place::Variable(variable), _), .. }) = succeeded
            && self.assigned.insert(*variable)
        {
            added.push(*variable);
        }
    }
}
