//! Expressions as values: chooses among ρ, σ, ι and the general forms.

use super::build::{self, expr, fit, typed};
use super::variables::Reader;
use super::{Fallback, Lowering};
use crate::analysis::control::flow::Site;
use crate::analysis::control::structure::negated;
use crate::analysis::names::calls::Call;
use crate::analysis::source::callee;
use crate::analysis::values::facts::{arithmetic_operator, keyword_constant};
use crate::ir::{Expr, ExprKind, Literal, Misuse, Place, Repr, Target, Types};
use crate::runtime::Keyword;
use crate::syntax::ast::{self, ExprKind as Source};

impl<'a> Lowering<'a> {
    pub(super) fn value(&mut self, source: &'a ast::Expr, site: Site) -> Expr {
        if let Some(place) = self.reference(source, site) {
            return self.read_place(place, source, site);
        }
        let analysis = self.analysis;
        match analysis.calls.of(source) {
            Some(Call::Undefined) => {
                let operands =
                    source.operands().into_iter().map(|operand| self.value(operand, site));
                let is_call = matches!(source.kind, Source::Call(..));
                let misuse =
                    if is_call { Misuse::UndefinedFunction } else { Misuse::UndefinedOperator };
                return build::raise(misuse, operands.collect());
            }
            Some(_) => self.called_directly.extend(callee(&source.kind)),
            None => {}
        }
        match &source.kind {
            Source::String(text) => build::literal(Literal::Text(text.clone())),
            Source::Integer(number) => build::literal(Literal::Integer(*number)),
            Source::Real(number) => build::literal(Literal::Real(*number)),
            Source::Variable(name) => {
                let variable = analysis
                    .scope
                    .of(source, site, &analysis.flow)
                    .unwrap_or_else(|| analysis.scope.global(name));
                self.read(variable, source, site, Reader::Any)
            }
            Source::Keyword(name) => match Keyword::named(name.bytes()) {
                Some(keyword) => self
                    .known_keyword(keyword, site)
                    .map_or_else(|| self.read_keyword(keyword), build::literal),
                None => build::raise(Misuse::UnknownKeyword, Vec::new()),
            },
            Source::Call(_, arguments) => self.direct_call(source, arguments, site),
            Source::Concatenation(parts) => self.sigma_concatenation(source, parts, site),
            Source::Selection(choices) => self.selection(source, choices, site),
            Source::Cases(cases) => self.cases(source, cases, site),
            Source::Assign(target, value) => self.delta_embedded_assignment(target, value, site),
            Source::Match { subject, pattern, replacement } => {
                self.delta_match(source, subject, pattern, replacement.as_deref(), site)
            }
            Source::Unary(sign @ (b'+' | b'-'), operand) => {
                self.iota_sign(source, *sign, operand, site)
            }
            Source::Unary(b'~', operand) => {
                let operand = self.absorbing_errors(operand, site);
                if operand.repr == Repr::Null && !matches!(operand.kind, ExprKind::Not(_)) {
                    negated(operand)
                } else {
                    typed(ExprKind::Not(Box::new(operand)), Types::NULL)
                }
            }
            Source::Unary(b'?', operand) => {
                build::after(vec![self.value(operand, site)], build::null())
            }
            Source::Unary(b'.', target) => match analysis.fact(source, site).constant.get() {
                Some(name) => build::literal(name.clone()),
                None => self.name_of(target, Repr::Value, site),
            },
            Source::Unary(b'*', operand) => typed(
                ExprKind::Defer(Box::new(self.value(operand, site.deferring()))),
                Types::EXPRESSION,
            ),
            Source::Binary(symbol, left, right) => match arithmetic_operator(*symbol) {
                Some(operator) => self.iota_arithmetic(source, operator, [left, right], site),
                None => self.pattern(source, site),
            },
            Source::Alternation(_) | Source::Unary(b'@', _) => self.pattern(source, site),
            Source::Unary(..) | Source::Index(..) => {
                build::raise(Misuse::UnknownKeyword, Vec::new())
            }
        }
    }

    /// A value on its way into a variable. An integer one takes null as zero, as its readers do.
    pub(super) fn value_for(&mut self, repr: Repr, source: &'a ast::Expr, site: Site) -> Expr {
        if repr == Repr::Integer { self.iota(source, site) } else { self.value(source, site) }
    }

    fn known_keyword(&self, keyword: Keyword, site: Site) -> Option<Literal> {
        let statement = &self.analysis.written[self.origin(site.node).0];
        match keyword {
            _ if site.deferred || self.analysis.needs.steps_singly.is_some() => {
                keyword_constant(keyword)
            }
            Keyword::Stno => Some(Literal::Integer(statement.number.into())),
            Keyword::Line => Some(Literal::Integer(statement.line.into())),
            Keyword::File => Some(Literal::Text(statement.file.as_bytes().to_vec())),
            _ => keyword_constant(keyword),
        }
    }

    /// An alternation, a capture or a cursor.
    fn pattern(&mut self, source: &'a ast::Expr, site: Site) -> Expr {
        if !self.analysis.interprets(source) {
            return self.rho_closure(source, site);
        }
        let kind = match &source.kind {
            Source::Binary(symbol, pattern, target) => ExprKind::Capture {
                pattern: Box::new(self.value(pattern, site)),
                immediate: *symbol == b'$',
                target: self.target(target, site),
            },
            Source::Unary(_, target) => ExprKind::Cursor(self.target(target, site)),
            _ => ExprKind::Alternate(
                source.operands().into_iter().map(|it| self.value(it, site)).collect(),
            ),
        };
        self.fall_back(Fallback::RuntimePattern, source.span, site);
        typed(kind, Types::PATTERN)
    }

    fn target(&mut self, target: &'a ast::Expr, site: Site) -> Target {
        let (target, site, when): (_, _, fn(Place) -> Target) = match &target.kind {
            Source::Unary(b'*', place) => (&**place, site.deferring(), Target::Deferred),
            _ => (target, site, Target::Now),
        };
        if let Source::Variable(name) = &target.kind {
            self.demands.name.insert(self.analysis.scope.global(name));
        }
        when(self.named_place(target, site))
    }

    /// An operand whose failure is caught, as its error is too under `&ERRLIMIT`.
    pub(super) fn absorbing_errors(&mut self, operand: &'a ast::Expr, site: Site) -> Expr {
        let is_dormant = !self.analysis.solution.reaches(operand.id);
        let operand = self.value(operand, site);
        let (repr, types) = (operand.repr, operand.types);
        if self.analysis.needs.traps_errors.is_none() || is_dormant || operand.is_inert() {
            return operand;
        }
        expr(ExprKind::Guard { operand: Box::new(operand), statement: false }, repr, types)
    }

    fn selection(&mut self, whole: &ast::Expr, choices: &'a [ast::Expr], site: Site) -> Expr {
        let types = self.analysis.fact(whole, site).types;
        let mut lowered = Vec::new();
        for choice in choices {
            lowered.push(fit(self.absorbing_errors(choice, site), types.repr()));
            if lowered.last().is_some_and(|last| !last.can_fail) {
                break;
            }
        }
        if lowered.len() == 1 { lowered.remove(0) } else { typed(ExprKind::First(lowered), types) }
    }

    fn cases(&mut self, whole: &ast::Expr, cases: &'a ast::Cases, site: Site) -> Expr {
        let (types, selector) =
            (self.analysis.fact(whole, site).types, self.value(&cases.selector, site));
        let mut arms: Vec<_> = cases
            .arms
            .iter()
            .map(|(text, arm)| (text.clone(), fit(self.value(arm, site), types.repr())))
            .collect();
        if arms.iter().all(|(_, arm)| *arm == arms[0].1)
            && let Some((_, only)) = arms.pop()
        {
            return build::after(vec![selector], only);
        }
        let selector = match selector.types.within(Types::STRING) {
            true => fit(selector, Repr::Text),
            false => expr(ExprKind::Coerce(Box::new(selector)), Repr::Text, Types::STRING),
        };
        typed(ExprKind::Cases(Box::new(selector), arms), types)
    }
}
