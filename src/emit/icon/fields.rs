//! Selecting a field, with no check where one has been made already.
//!
//! The check of a record's type is a call. Once a statement has begun by selecting a field of a
//! local, the local's type is known until it is next assigned.

use super::code::{Code, Level};
use super::emitter::{Emitter, procedure};
use super::layout::Line;
use super::walk::{assigned_place, read_variable};
use crate::ir::{Expr, ExprKind, FieldId, Node, Place, Statement, Storage, Types, VariableId};

/// Locals, each with a field that it is known to have.
pub type Checked = Vec<(VariableId, FieldId)>;

impl Emitter<'_> {
    pub fn field(&mut self, field: FieldId, record: &Expr) -> Code {
        let operand = self.operand(record);
        let (name, selector) = self.names.fields[field.0].clone();
        if self.has_field(record, field) {
            return Code::identifier(format!("{}.{name}", operand.at(Level::Primary)));
        }
        if self.scope.first_selected == Some(std::ptr::from_ref(record)) {
            self.scope.checked.extend(read_variable(Node::Expr(record)).map(|id| (id, field)));
        }
        self.selected_fields.insert(field);
        self.raising(&selector, vec![operand]).giving_variable(true)
    }

    fn has_field(&self, record: &Expr, field: FieldId) -> bool {
        let program = self.program;
        let owners = |field: FieldId| program[field].positions.iter().map(|(record, _)| *record);
        let is_in_every_record =
            owners(field).count() == program.records.len() && !program.features.function_table;
        let variable = read_variable(Node::Expr(record));
        is_in_every_record && record.types.within(Types::RECORD)
            || self.scope.checked.iter().any(|(checked, known)| {
                Some(*checked) == variable
                    && owners(*known).all(|it| owners(field).any(|own| own == it))
            })
    }

    /// Notes the selection that a statement's expression is sure to make first, and forgets the
    /// locals that it may assign before its last step.
    pub fn begin_checks(&mut self, expr: &Expr) {
        let last = match &expr.kind {
            ExprKind::Not(inner) => inner,
            _ => expr,
        };
        let mut inner =
            Node::Expr(last).descendants().skip(1).filter_map(assigned_place).peekable();
        let is_simple = inner.peek().is_none() && !self.program.features.traps_errors;
        for place in inner {
            self.scope.checked.retain(|(id, _)| *place != Place::Variable(*id));
        }
        self.scope.first_selected = self.first_selected(Node::Expr(expr)).filter(|_| is_simple);
    }

    /// Forgets the locals that something may have assigned.
    pub fn forget_assigned(&mut self, node: Node) {
        if !self.scope.checked.is_empty() {
            for place in node.descendants().filter_map(assigned_place) {
                self.scope.checked.retain(|(id, _)| *place != Place::Variable(*id));
            }
        }
    }

    /// Writes statements that may be skipped, and keeps only what was known before them.
    pub fn branch(&mut self, statements: &[Statement], depth: usize) -> Vec<Line> {
        let before = self.scope.checked.clone();
        let lines = self.statements(statements, depth);
        self.scope.checked = before;
        lines
    }

    fn first_selected(&self, node: Node) -> Option<*const Expr> {
        let is_inert = |node: &Node| match node {
            Node::Expr(expr) => self.is_inert(expr),
            Node::Place(Place::Variable(id)) => !self.program[*id].is_watched(),
            Node::Place(place) => matches!(place, Place::Output),
            _ => false,
        };
        match node {
            Node::Place(Place::Field(_, record)) if self.is_inert(record) => {
                let variable = read_variable(Node::Expr(record))?;
                matches!(self.program[variable].storage, Storage::Local(_))
                    .then_some(std::ptr::from_ref(record))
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

    /// The procedure that checks a record's type and produces its field as a variable.
    pub fn selector(&self, id: FieldId) -> Vec<Line> {
        let (field, selector) = &self.names.fields[id.0];
        let owners = self.program[id].positions.iter();
        let types = owners.map(|(record, _)| Code::string(self.names.records[record.0].as_bytes()));
        let test = Code::atom("type(x)").compare("==", Code::any(types.collect())).text;
        let body = format!("return if {test} then¦x.{field} else¦§no_field(x)");
        procedure(&format!("{selector}(x)"), &[], vec![Line::code(1, body, None)], None)
    }
}
