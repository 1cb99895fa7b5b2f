//! Constructors that keep an expression's representation, types and flags in step with its parts.

use crate::analysis::values::facts::literal_types;
use crate::ir::{Expr, ExprKind, Literal, Misuse, Node, Place, Repr, Target, Types, VariableId};
use crate::runtime::Effect;

/// An operation that fails or has effects only as its kind and its operands say.
pub fn expr(kind: ExprKind, repr: Repr, types: Types) -> Expr {
    let mut made = Expr { kind, repr, types, can_fail: false, has_effects: false };
    let (can_fail, has_effects) = flags(&made);
    made.can_fail = can_fail;
    made.has_effects = has_effects;
    made
}

/// Likewise, in the narrowest representation of its types.
pub fn typed(kind: ExprKind, types: Types) -> Expr {
    expr(kind, types.repr(), types)
}

pub fn literal(literal: Literal) -> Expr {
    let types = literal_types(&literal);
    typed(ExprKind::Literal(literal), types)
}

pub fn null() -> Expr {
    literal(Literal::Text(Vec::new()))
}

pub fn raise(misuse: Misuse, operands: Vec<Expr>) -> Expr {
    expr(ExprKind::Raise(misuse, operands), Repr::Null, Types::NULL)
}

/// Evaluates the steps for their effects and failure, then gives the last expression.
pub fn after(steps: Vec<Expr>, last: Expr) -> Expr {
    let (repr, types) = (last.repr, last.types);
    let flat = |part: Expr| match part.kind {
        ExprKind::All(parts) => parts,
        _ => vec![part],
    };
    let mut parts: Vec<Expr> =
        steps.into_iter().flat_map(flat).filter(|step| !step.is_inert()).collect();
    if parts.is_empty() {
        return last;
    }
    let is_implied = last.repr == Repr::Null
        && last.is_inert()
        && parts.last().is_some_and(|step| step.repr == Repr::Null);
    parts.extend(if is_implied { Vec::new() } else { flat(last) });
    if parts.len() == 1 { parts.remove(0) } else { expr(ExprKind::All(parts), repr, types) }
}

pub fn binding(variable: VariableId, value: Expr, body: Expr) -> Expr {
    let (repr, types) = (body.repr, body.types);
    expr(ExprKind::Let(variable, Box::new(value), Box::new(body)), repr, types)
}

/// Makes a value fit a receiver that inference has shown can hold it.
pub fn fit(value: Expr, repr: Repr) -> Expr {
    let types = value.types;
    match (value.repr, repr) {
        (from, to) if from == to => value,
        (_, Repr::Value | Repr::Reply) | (Repr::Null, Repr::Text | Repr::Integer | Repr::Real) => {
            value
        }
        (_, Repr::Null) => after(vec![value], null()),
        (_, Repr::Name) if matches!(value.kind, ExprKind::NameOf(_)) => {
            Expr { repr, types: Types::NAME, ..value }
        }
        (_, Repr::Name) => expr(ExprKind::Coerce(Box::new(value)), repr, Types::NAME),
        (Repr::Value, Repr::Integer) if types.meets(Types::NULL) => {
            expr(ExprKind::Coerce(Box::new(value)), repr, (types - Types::NULL) | Types::SMALL)
        }
        (Repr::Value, _) => expr(ExprKind::Narrow(Box::new(value)), repr, types),
        // Only a value that never arrives can be of another kind.
        _ => after(vec![value], null()),
    }
}

fn flags(made: &Expr) -> (bool, bool) {
    let of_all = |nodes: Vec<Node>| nodes.into_iter().map(node_flags).fold((false, false), either);
    let operands = || of_all(Node::Expr(made).children());
    let with = |own| either(own, operands());
    match &made.kind {
        ExprKind::Defer(_) | ExprKind::Cursor(Target::Deferred(_)) => (false, false),
        ExprKind::Pattern(pattern) => {
            of_all(pattern.bound_operands().into_iter().map(Node::Expr).collect())
        }
        ExprKind::Capture { pattern, target: Target::Deferred(_), .. } => {
            (pattern.can_fail, pattern.has_effects)
        }
        ExprKind::First(choices) => (choices.iter().all(|choice| choice.can_fail), operands().1),
        ExprKind::Not(_) | ExprKind::Guard { .. } => {
            with((true, matches!(made.kind, ExprKind::Guard { .. })))
        }
        ExprKind::Input { .. } => (true, true),
        // A name may lead to a variable that is associated with input.
        ExprKind::Read(Place::Indirect(name)) => (true, !is_element_name(name) || name.has_effects),
        ExprKind::Assign(..)
        | ExprKind::Define(_)
        | ExprKind::Declare(_)
        | ExprKind::Raise(..)
        | ExprKind::Call(..) => with((false, true)),
        ExprKind::Builtin(builtin, _) => {
            with((builtin.signature().can_fail, builtin.signature().effect >= Effect::Changes))
        }
        ExprKind::Match(_) => (true, true),
        _ => operands(),
    }
}

fn is_element_name(name: &Expr) -> bool {
    matches!(name.kind, ExprKind::NameOf(Place::Element(..) | Place::Field(..)))
}

fn node_flags(node: Node) -> (bool, bool) {
    let own = match node {
        Node::Expr(operand) => return (operand.can_fail, operand.has_effects),
        Node::Place(Place::Element(base, _)) => (base.types != Types::TABLE, false),
        Node::Place(Place::CallByName(..)) => (true, true),
        _ => (false, false),
    };
    node.children().into_iter().map(node_flags).fold(own, either)
}

fn either(first: (bool, bool), second: (bool, bool)) -> (bool, bool) {
    (first.0 || second.0, first.1 || second.1)
}
