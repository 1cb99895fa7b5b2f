//! ι (TR 80-25 §4.5): numeric expressions.
//!
//! The paper copies operators and trusts the target's conversions. Here an operand is converted
//! by SNOBOL4's rules, in which the null string is zero, and stays unboxed where its type is known.

use super::build::{self, expr, fit};
use super::variables::Reader;
use super::{Lowering, Rule, folding};
use crate::analysis::control::flow::Site;
use crate::analysis::values::facts::as_number;
use crate::ir::{Arithmetic, Expr, ExprKind, Literal, Repr, Types};
use crate::runtime::Builtin;
use crate::syntax::ast;

impl<'a> Lowering<'a> {
    /// ι(X): an operand that will be used as a number.
    pub(super) fn iota(&mut self, operand: &'a ast::Expr, site: Site) -> Expr {
        let value = match self.analysis.scope.of(operand, site, &self.analysis.flow) {
            Some(variable) => self.read(variable, operand, site, Reader::Numeric),
            None => self.value(operand, site),
        };
        let types = as_number(value.types);
        match value.repr {
            Repr::Null => build::after(vec![value], build::literal(Literal::Integer(0))),
            Repr::Value if value.types.within(Types::INTEGER) => fit(value, Repr::Integer),
            Repr::Value if value.types.within(Types::REAL) => fit(value, Repr::Real),
            Repr::Value | Repr::Text if types.within(Types::INTEGER) => {
                expr(ExprKind::Coerce(Box::new(value)), Repr::Integer, types)
            }
            _ => value,
        }
    }

    /// ι(I₁ + I₂), and the other binary operators.
    pub(super) fn iota_arithmetic(
        &mut self,
        whole: &ast::Expr,
        operator: Arithmetic,
        operands: [&'a ast::Expr; 2],
        site: Site,
    ) -> Expr {
        self.apply(Rule::IotaArithmetic, whole.span, site);
        let [left, right] = operands.map(|operand| self.iota(operand, site));
        if let Some(result) = folding::arithmetic(operator, &left, &right) {
            return result;
        }
        let types = self.analysis.fact(whole, site).types;
        let repr = match (left.repr, right.repr) {
            (Repr::Integer, Repr::Integer) if types.within(Types::INTEGER) => Repr::Integer,
            (Repr::Integer | Repr::Real, Repr::Real) | (Repr::Real, Repr::Integer) => Repr::Real,
            _ => Repr::Value,
        };
        expr(ExprKind::Arithmetic(operator, Box::new(left), Box::new(right)), repr, types)
    }

    /// ι(+I) and ι(-I).
    pub(super) fn iota_sign(
        &mut self,
        whole: &ast::Expr,
        sign: u8,
        operand: &'a ast::Expr,
        site: Site,
    ) -> Expr {
        let operand = self.iota(operand, site);
        let is_number = matches!(operand.repr, Repr::Integer | Repr::Real);
        let (repr, types) = (
            if is_number { operand.repr } else { Repr::Value },
            self.analysis.fact(whole, site).types,
        );
        match (sign, &operand.kind) {
            (b'+', _) if is_number => operand,
            (b'+', _) => expr(ExprKind::Number(Box::new(operand)), repr, types),
            (_, ExprKind::Literal(Literal::Integer(number))) if *number != i64::MIN => {
                build::literal(Literal::Integer(-number))
            }
            (_, ExprKind::Negate(inner))
                if inner.repr == Repr::Integer && !types.meets(Types::LARGE) =>
            {
                (**inner).clone()
            }
            _ => expr(ExprKind::Negate(Box::new(operand)), repr, types),
        }
    }

    /// The argument of LEN, POS, RPOS, TAB or RTAB, checked as the pattern is built.
    pub(super) fn iota_count(
        &mut self,
        builtin: Builtin,
        operand: &'a ast::Expr,
        site: Site,
    ) -> Expr {
        let count = self.iota(operand, site);
        match count.kind {
            ExprKind::Builtin(Builtin::Size, _) | ExprKind::Literal(Literal::Integer(0..)) => count,
            _ => {
                let types = if count.repr == Repr::Integer { count.types } else { Types::INTEGER };
                expr(ExprKind::Count(builtin, Box::new(count)), Repr::Integer, types)
            }
        }
    }
}
