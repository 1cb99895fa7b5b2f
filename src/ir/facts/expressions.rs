//! Questions about one expression.

use crate::ir::{
    Arithmetic, Expr, ExprKind, FieldId, Function, Layout, Literal, Place, Program, Repr,
    RoutineId, RoutineKind, Shape, Storage, Types,
};
use crate::runtime::{Builtin, Kind};

impl Expr {
    /// Whether evaluating it can make no difference, not even by an error.
    pub fn is_inert(&self) -> bool {
        match &self.kind {
            ExprKind::Literal(_) => true,
            ExprKind::Pattern(pattern) => pattern.bound_operands().into_iter().all(Self::is_inert),
            ExprKind::Read(Place::Variable(_)) => !self.has_effects,
            ExprKind::Narrow(operand) => operand.is_inert(),
            ExprKind::Arithmetic(Arithmetic::Add | Arithmetic::Subtract, left, right) => {
                self.is_bounded() && left.is_inert() && right.is_inert()
            }
            _ => false,
        }
    }

    /// Whether it is an integer that cannot overflow.
    pub fn is_bounded(&self) -> bool {
        self.repr == Repr::Integer && !self.types.meets(Types::LARGE)
    }

    /// Likewise inert, but for making a string or a record.
    pub fn is_harmless(&self) -> bool {
        let all = |parts: &[Self]| parts.iter().all(Self::is_harmless);
        match &self.kind {
            ExprKind::Construct(_, fields) => all(fields),
            ExprKind::Concatenate(parts) => self.repr == Repr::Text && all(parts),
            ExprKind::Pattern(_) => false,
            _ => self.is_inert(),
        }
    }

    /// What it converts or narrows.
    pub fn unconverted(&self) -> &Self {
        match &self.kind {
            ExprKind::Narrow(operand) | ExprKind::Coerce(operand) => operand.unconverted(),
            _ => self,
        }
    }
}

impl Program {
    pub fn function(&self, routine: RoutineId) -> &Function {
        match &self[routine].kind {
            RoutineKind::Function(function) => function,
            _ => unreachable!("only a function is called or defined"),
        }
    }

    /// The value of a literal or a constant.
    pub fn constant<'e>(&'e self, expr: &'e Expr) -> Option<&'e Literal> {
        match &expr.kind {
            ExprKind::Literal(literal) => Some(literal),
            ExprKind::Read(Place::Variable(id)) => match &self[*id].storage {
                Storage::Constant(literal, _) => Some(literal),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether dividing by it cannot go wrong.
    pub fn is_safe_divisor(&self, divisor: &Expr) -> bool {
        matches!(self.constant(divisor), Some(Literal::Integer(1..)))
    }

    /// Whether REPLACE is sure to take these for its second and third arguments.
    pub fn is_fixed_mapping(&self, from: &Expr, to: &Expr) -> bool {
        matches!(
            (self.constant(from), self.constant(to)),
            (Some(Literal::Text(from)), Some(Literal::Text(to))) if from.len() == to.len() && !from.is_empty()
        )
    }

    pub fn shape_of(&self, repr: Repr) -> Option<Shape> {
        if let Repr::Object(shape) = repr { Some(self[shape]) } else { None }
    }

    /// The shape of any aggregate that it gives. It may still be null.
    pub fn shape(&self, expr: &Expr) -> Option<Shape> {
        self.shape_of(match &expr.kind {
            ExprKind::Read(Place::Variable(id)) => self[*id].repr,
            ExprKind::Read(Place::Field(id, _)) => self[*id].repr,
            ExprKind::Read(Place::Element(aggregate, _)) => match self.shape(aggregate)? {
                Shape::Array { element: held, .. } | Shape::Table { value: held, .. } => held,
                Shape::Record(_) => return None,
            },
            ExprKind::Call(routine, _) => self.function(*routine).returns,
            _ => return None,
        })
    }

    /// The layout of the array that it is sure to give.
    pub fn layout(&self, expr: &Expr) -> Option<Layout> {
        match self.shape(expr)? {
            Shape::Array { layout, .. } if expr.types.within(Types::ARRAY) => Some(layout),
            _ => None,
        }
    }

    /// Whether it is sure to give a table, of whose entries nothing can tell the order.
    pub fn is_unlisted_table(&self, expr: &Expr) -> bool {
        expr.types.within(Types::TABLE)
            && matches!(self.shape(expr), Some(Shape::Table { is_listed: false, .. }))
    }

    /// Whether its type shows that it gives a record with this field.
    pub fn has_field(&self, record: &Expr, field: FieldId) -> bool {
        let owners = &self[field].positions;
        record.types.within(Types::RECORD)
            && match self.shape(record) {
                Some(Shape::Record(id)) => owners.iter().any(|(owner, _)| *owner == id),
                _ => owners.len() == self.records.len() && !self.features.function_table,
            }
    }

    /// Whether subscripting may raise an error, as opposed to failing.
    pub fn subscripts_may_raise(&self, aggregate: &Expr, subscripts: &[Expr]) -> bool {
        let rank = match self.layout(aggregate) {
            Some(Layout::Vector) => 1,
            Some(Layout::Rows(_)) => 2,
            _ => return !aggregate.types.within(Types::TABLE) || subscripts.len() != 1,
        };
        subscripts.len() != rank
            || !subscripts.iter().all(|it| it.types.within(Types::INTEGER | Types::NULL))
    }

    /// Whether a built-in may raise an error, given these arguments.
    pub fn may_raise(&self, builtin: Builtin, arguments: &[Expr]) -> bool {
        let is_taken = |(argument, kind): (&Expr, &Kind)| match kind {
            Kind::Any => true,
            Kind::Text => argument.types.within(Types::SCALAR),
            Kind::Integer => argument.types.within(Types::INTEGER | Types::NULL),
            Kind::Number => argument.types.within(Types::NUMBER | Types::NULL),
            _ => false,
        };
        let is_count = |it: &Expr| {
            it.repr == Repr::Null
                || matches!(self.constant(it), Some(Literal::Integer(0..1_000_000)))
        };
        let is_in_range = match (builtin, arguments) {
            (Builtin::Table, [size, increment, _]) => is_count(size) && is_count(increment),
            (Builtin::Lpad | Builtin::Rpad, [_, width, _]) => is_count(width),
            (Builtin::Convert, [_, target]) => {
                matches!(
                    target.as_text(),
                    Some(b"ARRAY" | b"INTEGER" | b"NUMERIC" | b"REAL" | b"STRING")
                )
            }
            _ => builtin.takes_all_of_its_kinds(),
        };
        !is_in_range || !arguments.iter().zip(builtin.signature().parameters).all(is_taken)
    }
}
