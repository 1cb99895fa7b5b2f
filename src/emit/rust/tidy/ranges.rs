//! Two comparisons of one variable with constants, as a test against a range.

use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary, Lit, UnOp, parse_quote};

use super::take;

/// What a comparison says of a variable that is inside the range.
enum Limit {
    AtLeast(i64),
    Below(i64),
    AtMost(i64),
}

/// Rewrites `x >= 0 && x < 10` and `x < 0 || x >= 10`, alone or at the end of a chain.
pub fn as_range(both: &mut ExprBinary) -> Option<Expr> {
    let is_inside = match both.op {
        BinOp::And(_) => true,
        BinOp::Or(_) => false,
        _ => return None,
    };
    let is_same = |op: &BinOp| std::mem::discriminant(op) == std::mem::discriminant(&both.op);
    match &mut *both.left {
        Expr::Binary(earlier) if is_same(&earlier.op) => {
            *earlier.right = contains(&earlier.right, &both.right, is_inside)?;
            Some(take(&mut both.left))
        }
        first => contains(first, &both.right, is_inside),
    }
}

fn contains(first: &Expr, second: &Expr, is_inside: bool) -> Option<Expr> {
    let ((variable, first), (other, second)) =
        (limit(first, is_inside)?, limit(second, is_inside)?);
    (variable.to_token_stream().to_string() == other.to_token_stream().to_string()).then_some(())?;
    let ((Limit::AtLeast(low), high) | (high, Limit::AtLeast(low))) = (first, second) else {
        return None;
    };
    let number = proc_macro2::Literal::i64_unsuffixed;
    let range: Expr = match high {
        Limit::Below(high) if low < high => {
            let [low, high] = [low, high].map(number);
            parse_quote!((#low..#high))
        }
        Limit::AtMost(high) if low <= high => {
            let [low, high] = [low, high].map(number);
            parse_quote!((#low..=#high))
        }
        _ => return None,
    };
    let not = (!is_inside).then(<syn::Token![!]>::default);
    Some(parse_quote!(#not #range.contains(&#variable)))
}

fn limit(comparison: &Expr, is_inside: bool) -> Option<(&Expr, Limit)> {
    let Expr::Binary(ExprBinary { left, op, right, .. }) = comparison else { return None };
    let (is_less, allows_equal) = match op {
        BinOp::Lt(_) => (true, false),
        BinOp::Le(_) => (true, true),
        BinOp::Gt(_) => (false, false),
        BinOp::Ge(_) => (false, true),
        _ => return None,
    };
    let (variable, bound, is_less) = match integer(right) {
        Some(bound) => (&**left, bound, is_less),
        None => (&**right, integer(left)?, !is_less),
    };
    matches!(variable, Expr::Path(_) | Expr::Field(_)).then_some(())?;
    let limit = match (is_less == is_inside, allows_equal == is_inside) {
        (true, true) => Limit::AtMost(bound),
        (true, false) => Limit::Below(bound),
        (false, true) => Limit::AtLeast(bound),
        (false, false) => return None,
    };
    Some((variable, limit))
}

fn integer(expr: &Expr) -> Option<i64> {
    match expr {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(integer), .. }) => integer.base10_parse().ok(),
        Expr::Unary(negated) if matches!(negated.op, UnOp::Neg(_)) => {
            Some(-integer(&negated.expr)?)
        }
        _ => None,
    }
}
