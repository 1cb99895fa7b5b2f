//! Works out arithmetic and comparisons on integers that are known, which is mostly where a
//! variable that is never assigned stands for 0.

use super::build;
use crate::ir::{Arithmetic, Expr, ExprKind, Literal, Repr, Types};
use crate::runtime::Builtin;

/// What it gives, after whatever it does first.
fn integer(expr: &Expr) -> Option<i64> {
    match &expr.kind {
        ExprKind::Literal(Literal::Integer(integer)) => Some(*integer),
        ExprKind::All(steps) => integer(steps.last()?),
        _ => None,
    }
}

/// The result, where an operand leaves the other as it is or makes it of no account.
pub fn arithmetic(operator: Arithmetic, left: &Expr, right: &Expr) -> Option<Expr> {
    use Arithmetic::{Add, Divide, Multiply, Subtract};
    let known = |result| {
        build::after(vec![left.clone(), right.clone()], build::literal(Literal::Integer(result)))
    };
    if left.repr != Repr::Integer || right.repr != Repr::Integer {
        return None;
    }
    match (integer(left), operator, integer(right)) {
        (Some(0), Add, _) | (Some(1), Multiply, _) => {
            Some(build::after(vec![left.clone()], right.clone()))
        }
        (Some(0), Multiply, _) | (_, Multiply, Some(0)) | (Some(0), Divide, Some(1..)) => {
            Some(known(0))
        }
        (Some(result), Add | Subtract, Some(0)) => Some(known(result)),
        // `X + 0` is how SNOBOL4 makes a number of X, which an integer is already.
        (_, Add | Subtract, Some(0)) | (_, Multiply | Divide, Some(1)) => {
            right.is_inert().then(|| left.clone())
        }
        _ => None,
    }
}

/// Null or [`failure`], for a comparison of two known integers.
pub fn comparison(builtin: Builtin, arguments: &[Expr]) -> Option<Expr> {
    let [left, right] = arguments else { return None };
    let is_numeric = !matches!(builtin, Builtin::Ident | Builtin::Differ);
    let number = |it: &Expr| integer(it).or((is_numeric && it.repr == Repr::Null).then_some(0));
    let order = number(left)?.cmp(&number(right)?);
    let holds = match builtin {
        Builtin::Eq | Builtin::Ident => order.is_eq(),
        Builtin::Ne | Builtin::Differ => order.is_ne(),
        Builtin::Lt => order.is_lt(),
        Builtin::Le => order.is_le(),
        Builtin::Gt => order.is_gt(),
        Builtin::Ge => order.is_ge(),
        _ => return None,
    };
    Some(build::after(arguments.to_vec(), if holds { build::null() } else { failure() }))
}

/// What always fails.
pub fn failure() -> Expr {
    build::typed(ExprKind::Not(Box::new(build::null())), Types::NULL)
}
