//! σ (TR 80-25 §4.5): string-valued expressions.
//!
//! The paper turns concatenation into `||`. In SNOBOL4 a null operand leaves the other one as it
//! is, whatever its type, and that is how predicates guard a value; so they are taken out first.

use super::build::{self, expr};
use super::{Fallback, Lowering, Rule};
use crate::analysis::control::flow::Site;
use crate::analysis::names::calls::Call;
use crate::ir::{Expr, ExprKind, Repr, Scan, Storage, Types};
use crate::runtime::Builtin;
use crate::syntax::ast::{self, Name};

impl<'a> Lowering<'a> {
    /// σ(S₁ S₂)
    pub(super) fn sigma_concatenation(
        &mut self,
        whole: &'a ast::Expr,
        parts: &'a [ast::Expr],
        site: Site,
    ) -> Expr {
        let types = self.analysis.fact(whole, site).types;
        if let Some(literal) = self.spelled_with_codes(whole, site) {
            return literal;
        }
        let solid = parts.iter().filter(|part| self.analysis.fact(part, site).types != Types::NULL);
        if types == Types::PATTERN
            && solid.count() > 1
            && self.analysis.is_fresh(whole, site)
            && !self.analysis.interprets(whole)
        {
            return self.rho_closure(whole, site);
        }
        let mut parts: Vec<Expr> = parts.iter().map(|part| self.value(part, site)).collect();
        parts.retain(|part| part.repr != Repr::Null || !part.is_inert());
        let first = parts.iter().position(|part| part.repr != Repr::Null).unwrap_or(parts.len());
        let mut rest = parts.split_off(first);
        let value = match rest.iter().filter(|part| part.repr != Repr::Null).count() {
            0 => build::null(),
            1 => {
                let value = rest.remove(0);
                self.kept_through(value, rest)
            }
            _ => {
                if types.within(Types::PATTERN | Types::EXPRESSION) && types != Types::NONE {
                    self.fall_back(Fallback::RuntimePattern, whole.span, site);
                } else {
                    self.apply(Rule::SigmaConcatenation, whole.span, site);
                }
                let is_text = types.within(Types::STRING)
                    && rest.iter().all(|part| part.types.within(Types::SCALAR));
                self.within_length(expr(
                    ExprKind::Concatenate(rest),
                    if is_text { Repr::Text } else { Repr::Value },
                    types,
                ))
            }
        };
        build::after(parts, value)
    }

    /// One literal for `CHAR(9)`, or for such calls and literals side by side.
    pub(super) fn spelled_with_codes(&self, source: &ast::Expr, site: Site) -> Option<Expr> {
        let is_code = |part: &ast::Expr| {
            matches!(&part.kind, ast::ExprKind::Call(_, code) if matches!(code[..], [ast::Expr { kind: ast::ExprKind::Integer(_), .. }]))
                && matches!(self.analysis.calls.of(part), Some(Call::Builtin(Builtin::Char)))
        };
        let parts = match &source.kind {
            ast::ExprKind::Concatenation(parts) => parts,
            _ => std::slice::from_ref(source),
        };
        let is_literal =
            |part: &ast::Expr| is_code(part) || matches!(part.kind, ast::ExprKind::String(_));
        (parts.iter().any(is_code) && parts.iter().all(is_literal)).then_some(())?;
        Some(build::literal(self.analysis.fact(source, site).constant.get()?.clone()))
    }

    /// Gives a value after evaluating some later expressions for their effects and failure.
    pub(super) fn kept_through(&mut self, value: Expr, later: Vec<Expr>) -> Expr {
        let is_unaffected = matches!(value.kind, ExprKind::Literal(_))
            || value.is_inert() && !later.iter().any(|step| step.has_effects);
        if is_unaffected || later.iter().all(Expr::is_inert) {
            return if is_unaffected { build::after(later, value) } else { value };
        }
        let (kept, read) = self.auxiliary(Name::new("VALUE"), &value, Storage::Temporary);
        build::binding(kept, value, build::after(later, read))
    }

    /// σ(I): a string or a number, as text.
    pub(super) fn sigma_text(value: Expr) -> Expr {
        match value.repr {
            Repr::Text | Repr::Null => value,
            Repr::Value if value.types.within(Types::STRING) => build::fit(value, Repr::Text),
            _ => expr(ExprKind::Concatenate(vec![value]), Repr::Text, Types::STRING),
        }
    }

    /// The argument of a lexical pattern, checked and made a set as the pattern is built.
    pub(super) fn sigma_characters(
        &mut self,
        scan: Scan,
        operand: &'a ast::Expr,
        site: Site,
    ) -> Expr {
        expr(
            ExprKind::Characters(scan, Box::new(self.value(operand, site))),
            Repr::Set,
            Types::STRING,
        )
    }

    /// Checks a new string against `&MAXLNGTH`, in a program that lowers it.
    pub(super) fn within_length(&self, value: Expr) -> Expr {
        let (repr, types) = (value.repr, value.types);
        match self.analysis.needs.limits_length {
            Some(_) if types.meets(Types::STRING) => {
                expr(ExprKind::WithinMaxLength(Box::new(value)), repr, types)
            }
            _ => value,
        }
    }
}
