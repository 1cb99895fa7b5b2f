//! Elements and fields: by Icon's own subscripts and selections where the shape is known.

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::layout::{Line, procedure};
use crate::ir::{Expr, ExprKind, FieldId, Layout, Literal, Place, Types};
use crate::runtime::Builtin;

impl Emitter<'_> {
    pub fn element(&mut self, aggregate: &Expr, subscripts: &[Expr], is_read: bool) -> Code {
        let may_raise = self.program.subscripts_may_raise(aggregate, subscripts);
        if let Some(cell) = self.cell(aggregate, subscripts) {
            return cell;
        }
        let mut operands = self.operands([aggregate].into_iter().chain(subscripts));
        let enters_key = !is_read || self.program.options.dialect.rules().lookup_enters_key;
        let is_table = aggregate.types.within(Types::TABLE);
        let procedure = match subscripts {
            [key] if is_table => {
                let keeps_order = enters_key && !self.program.is_unlisted_table(aggregate);
                if !self.inventory.orders_tables || !keeps_order && self.is_plain_key(key) {
                    return operands.remove(0).subscript(operands.remove(0));
                }
                if enters_key { "entry" } else { "item_value" }
            }
            [subscript] if self.is_list_subscript(aggregate, subscript) => {
                return operands.remove(0).subscript(self.positive(subscript, operands.remove(0)));
            }
            [_] if !enters_key && aggregate.types.meets(Types::TABLE) => "item_value",
            [_] => "item",
            [_, _] => "item_in",
            _ => {
                let subscripts = Code::list(operands.split_off(1));
                operands.push(subscripts);
                "item_at"
            }
        };
        self.raising_if(may_raise, procedure, operands).giving_variable(procedure != "item_value")
    }

    /// Icon would count a negative subscript from the end.
    pub fn positive(&self, subscript: &Expr, code: Code) -> Code {
        let is_positive = matches!(self.program.constant(subscript), Some(Literal::Integer(1..)));
        if is_positive { code } else { Code::integer(0).compare("<", code) }
    }

    /// An element in a known column of a matrix.
    fn cell(&mut self, matrix: &Expr, subscripts: &[Expr]) -> Option<Code> {
        let (Layout::Rows(columns), [row, column]) = (self.program.layout(matrix)?, subscripts)
        else {
            return None;
        };
        let &Literal::Integer(column) = self.program.constant(column)? else { return None };
        (row.types.within(Types::INTEGER) && !row.has_effects && (1..=columns).contains(&column))
            .then_some(())?;
        let (cells, index) = (self.operand(matrix).field("cells"), self.operand(row));
        let last = self.positive(row, index).infix("*", Level::Product, Code::integer(columns));
        Some(cells.subscript(if column == columns {
            last
        } else {
            last.infix("-", Level::Sum, Code::integer(columns - column))
        }))
    }

    /// Icon too drops the fraction of a real subscript, and a list has no element 0.
    pub fn is_list_subscript(&self, aggregate: &Expr, subscript: &Expr) -> bool {
        self.program.layout(aggregate) == Some(Layout::Vector)
            && subscript.types.within(Types::NUMBER)
    }

    /// Whether Icon's tables tell such keys apart just as SNOBOL4's do.
    fn is_plain_key(&self, key: &Expr) -> bool {
        !(self.inventory.names_elements && key.types.meets(Types::NAME)
            || self.inventory.has_signed_zeros && key.types.meets(Types::REAL))
    }

    /// Whether a place is a table's entry that the first operand of this value is sure to have made.
    pub fn is_entered_by(&self, value: &Expr, place: &Place) -> bool {
        let (Place::Element(table, keys), ExprKind::Arithmetic(_, first, _)) = (place, &value.kind)
        else {
            return false;
        };
        matches!(&first.unconverted().kind, ExprKind::Read(read) if read == place)
            && matches!(&keys[..], [key] if key.is_inert() && self.is_plain_key(key) && !key.types.meets(Types::PATTERN))
            && table.is_inert()
            && !value.has_effects
            && table.types.within(Types::TABLE)
            && self.program.options.dialect.rules().lookup_enters_key
            && !self.inventory.builtins.contains(&Builtin::Freeze)
    }

    pub fn field(&mut self, field: FieldId, record: &Expr) -> Code {
        let operand = self.operand(record);
        let (name, selector) = self.names.fields[field.0].clone();
        if self.scope.sure_fields.has(self.program, record, field) {
            return operand.field(&name);
        }
        self.selected_fields.insert(field);
        Code::call(&selector, self.marking(vec![operand])).giving_variable(true)
    }

    /// The procedure that checks a record's type and produces its field as a variable.
    pub fn selector(&self, id: FieldId) -> Vec<Line> {
        let ((field, selector), record) = (&self.names.fields[id.0], || Code::identifier("x"));
        let owners = self.program[id].positions.iter();
        let types = owners.map(|(owner, _)| Code::string(self.names.records[owner.0].as_bytes()));
        let test = Code::call("type", [record()])
            .compare("==", Code::any(types.collect()))
            .after_word("if");
        let body = test
            .clause("then", record().field(field))
            .clause("else", Code::helper("no_field", [record()]));
        procedure(
            Code::atom(selector),
            &["x".to_owned()],
            &[],
            vec![Line::code(1, body.after_word("return"), None)],
            None,
        )
    }
}
