//! Questions about one statement or expression.

use std::collections::HashSet;

use crate::ir::{
    Expr, ExprKind, Node, Pattern, Place, Statement, StatementKind, VariableId, leaves,
};

pub fn nodes(statements: &[Statement]) -> impl Iterator<Item = Node<'_>> {
    statements.iter().flat_map(|statement| Node::Statement(statement).descendants())
}

/// The place that a node itself assigns, leaving aside what its parts do.
pub fn assigned_place(node: Node<'_>) -> Option<&Place> {
    match node {
        Node::Expr(Expr { kind: ExprKind::Assign(place, _), .. })
        | Node::Pattern(Pattern::Cursor(place)) => Some(place),
        Node::Expr(Expr { kind: ExprKind::Match(it), .. }) => {
            it.replacement.as_ref().map(|(place, _)| place)
        }
        Node::Pattern(Pattern::Capture(_, capture)) => Some(&capture.place),
        _ => None,
    }
}

/// The variable that a node itself reads.
pub fn read_variable(node: Node<'_>) -> Option<VariableId> {
    match node {
        Node::Expr(Expr { kind: ExprKind::Read(Place::Variable(variable)), .. }) => Some(*variable),
        _ => None,
    }
}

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
                    let read = child.descendants().filter_map(read_variable);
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
