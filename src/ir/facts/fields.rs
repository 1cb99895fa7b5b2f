//! The selections that need no check of the record's type.
//!
//! Besides what its type shows: once a statement has begun by selecting a field of a local, the
//! local's type is known until it is next assigned.

use std::collections::HashSet;

use crate::ir::{
    Expr, ExprKind, FieldId, Node, Place, Program, Statement, StatementKind, Storage, VariableId,
};

/// The operands of those selections, in one routine.
#[derive(Default)]
pub struct SureFields(HashSet<*const Expr>);

impl SureFields {
    pub fn of(program: &Program, statements: &[Statement]) -> Self {
        let mut search = Search { program, checked: Vec::new(), sure: HashSet::new() };
        search.block(statements);
        Self(search.sure)
    }

    pub fn has(&self, program: &Program, record: &Expr, field: FieldId) -> bool {
        program.has_field(record, field) || self.0.contains(&std::ptr::from_ref(record))
    }
}

struct Search<'p> {
    program: &'p Program,
    /// Locals, each with a field that it is known to have.
    checked: Vec<(VariableId, FieldId)>,
    sure: HashSet<*const Expr>,
}

impl Search<'_> {
    /// Statements that may be skipped, so that only what was known before them is kept.
    fn block(&mut self, statements: &[Statement]) {
        let before = self.checked.clone();
        for statement in statements {
            let whole = Node::Statement(statement);
            match &statement.kind {
                StatementKind::Evaluate(expr)
                | StatementKind::Return(expr)
                | StatementKind::If { test: expr, .. } => {
                    self.expression(expr);
                }
                StatementKind::While { test, .. } => {
                    self.forget_assigned(whole.descendants());
                    self.expression(test);
                }
                _ => self.forget_assigned(whole.descendants()),
            }
            statement.bodies().into_iter().for_each(|body| self.block(body));
            self.forget_assigned(whole.descendants());
        }
        self.checked = before;
    }

    fn expression(&mut self, expr: &Expr) {
        let last = if let ExprKind::Not(inner) = &expr.kind { inner } else { expr };
        let earlier = || Node::Expr(last).descendants().skip(1);
        self.forget_assigned(earlier());
        let is_simple =
            earlier().all(|it| it.assigned().is_none()) && !self.program.features.traps_errors;
        let first = self.first_selected(Node::Expr(expr)).filter(|_| is_simple);
        let owners =
            |field: FieldId| self.program[field].positions.iter().map(|(record, _)| *record);
        for node in Node::Expr(expr).descendants() {
            let Node::Place(Place::Field(field, record)) = node else { continue };
            let Some(variable) = Node::Expr(record).variable_read() else { continue };
            let shows = |&(checked, known): &(VariableId, FieldId)| {
                checked == variable && owners(known).all(|it| owners(*field).any(|own| own == it))
            };
            if self.checked.iter().any(shows) {
                self.sure.insert(&**record);
            } else if first == Some(&**record) {
                self.checked.push((variable, *field));
            }
        }
        self.forget_assigned(Node::Expr(expr).descendants());
    }

    fn forget_assigned<'n>(&mut self, nodes: impl Iterator<Item = Node<'n>>) {
        if !self.checked.is_empty() {
            for variable in nodes.filter_map(Node::assigned).filter_map(Place::variable) {
                self.checked.retain(|(id, _)| *id != variable);
            }
        }
    }

    /// The local in the selection that something is sure to make first.
    fn first_selected(&self, node: Node) -> Option<*const Expr> {
        let is_inert = |node: &Node| match node {
            Node::Expr(expr) => expr.is_inert(),
            Node::Place(Place::Variable(id)) => !self.program[*id].is_watched(),
            Node::Place(place) => matches!(place, Place::Output),
            _ => false,
        };
        match node {
            Node::Place(Place::Field(_, record)) if record.is_inert() => {
                let variable = Node::Expr(record).variable_read()?;
                matches!(self.program[variable].storage, Storage::Local(_)).then_some(&**record)
            }
            Node::Expr(Expr {
                kind:
                    ExprKind::First(_)
                    | ExprKind::Defer(_)
                    | ExprKind::Capture { .. }
                    | ExprKind::Cursor(_),
                ..
            })
            | Node::Pattern(_) => None,
            _ => self.first_selected(node.children().into_iter().find(|child| !is_inert(child))?),
        }
    }
}
