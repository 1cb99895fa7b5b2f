//! Expressions as values: chooses among σ, ι and the general forms, and makes calls.

use super::build::{self, expr, fit, typed};
use super::variables::Reader;
use super::{Fallback, Lowering, Rule};
use crate::analysis::binding::{Bound, Use};
use crate::analysis::calls::Call;
use crate::analysis::facts::{arithmetic_operator, keyword_constant, kind_types};
use crate::analysis::flow::Site;
use crate::analysis::jumps::callee;
use crate::analysis::structure::negated;
use crate::ir::{Exit, Expr, ExprKind, Literal, Misuse, Repr, RoutineId, Target, Types};
use crate::runtime::{Builtin, Keyword, Kind};
use crate::syntax::ast::{self, ExprKind as Source};

impl<'a> Lowering<'a> {
    pub(super) fn value(&mut self, source: &'a ast::Expr, site: Site) -> Expr {
        if let Some(place) = self.reference(source, site) {
            return Self::read_place(place);
        }
        let analysis = self.analysis;
        match analysis.calls.of(source, site) {
            Some(Call::Undefined) => {
                let operands =
                    source.operands().into_iter().map(|operand| self.value(operand, site));
                let is_call = matches!(source.kind, ast::ExprKind::Call(..));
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
                self.read(variable, site, Reader::Any)
            }
            Source::Keyword(name) => match Keyword::named(name.bytes()) {
                Some(keyword) => keyword_constant(keyword)
                    .map_or_else(|| self.read_keyword(keyword), build::literal),
                None => build::raise(Misuse::UnknownKeyword, Vec::new()),
            },
            Source::Call(_, arguments) => self.direct_call(source, arguments, site),
            Source::Concatenation(parts) => self.sigma_concatenation(source, parts, site),
            Source::Selection(choices) => self.selection(source, choices, site),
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
            Source::Unary(b'.', target) => self.name_of(target, Repr::Value, site),
            Source::Unary(b'*', operand) => typed(
                ExprKind::Defer(Box::new(self.value(operand, site.deferring()))),
                Types::EXPRESSION,
            ),
            Source::Binary(symbol, left, right) => match arithmetic_operator(*symbol) {
                Some(operator) => self.iota_arithmetic(source, operator, [left, right], site),
                None => {
                    let pattern = Box::new(self.pattern_value(left, site));
                    let kind = ExprKind::Capture {
                        pattern,
                        immediate: *symbol == b'$',
                        target: self.target(right, site),
                    };
                    self.built_pattern(kind, source, site)
                }
            },
            Source::Alternation(choices) => {
                let choices =
                    choices.iter().map(|choice| self.pattern_value(choice, site)).collect();
                self.built_pattern(ExprKind::Alternate(choices), source, site)
            }
            Source::Unary(b'@', target) => {
                let target = self.target(target, site);
                self.built_pattern(ExprKind::Cursor(target), source, site)
            }
            Source::Unary(..) | Source::Index(..) => {
                build::raise(Misuse::UnknownKeyword, Vec::new())
            }
        }
    }

    /// A value on its way into a variable. An integer one takes null as zero, as its readers do.
    pub(super) fn value_for(&mut self, repr: Repr, source: &'a ast::Expr, site: Site) -> Expr {
        if repr == Repr::Integer { self.iota(source, site) } else { self.value(source, site) }
    }

    /// An operand of a pattern that is built at run time, where a procedure may stand for a variable.
    pub(super) fn pattern_value(&mut self, operand: &'a ast::Expr, site: Site) -> Expr {
        if matches!(operand.kind, Source::Variable(_))
            && !self.analysis.survey.quickscan
            && let Bound::Procedure(node) = self.analysis.bound(operand, Use::Matched, site)
        {
            return typed(ExprKind::Procedure(self.procedure(node)), Types::PATTERN);
        }
        self.value(operand, site)
    }

    fn built_pattern(&mut self, kind: ExprKind, source: &ast::Expr, site: Site) -> Expr {
        self.fall_back(Fallback::RuntimePattern, source.span, site);
        typed(kind, Types::PATTERN)
    }

    fn target(&mut self, target: &'a ast::Expr, site: Site) -> Target {
        match &target.kind {
            Source::Unary(b'*', place) => {
                Target::Deferred(self.named_place(place, site.deferring()))
            }

            _ => Target::Now(self.named_place(target, site)),
        }
    }

    /// An operand whose failure is caught, as its error is too under `&ERRLIMIT`.
    fn absorbing_errors(&mut self, operand: &'a ast::Expr, site: Site) -> Expr {
        let operand = self.value(operand, site);
        let (repr, types) = (operand.repr, operand.types);
        if self.analysis.survey.traps_errors.is_none() || build::is_inert(&operand) {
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

    /// Exactly `count` arguments, and what must be evaluated first if there is no room for extra ones.
    pub(super) fn arguments(
        &mut self,
        given: &'a [ast::Expr],
        count: usize,
        site: Site,
        mut lower: impl FnMut(&mut Self, usize, &'a ast::Expr) -> Expr,
    ) -> (Vec<Expr>, Vec<Expr>) {
        let (wanted, extra) = given.split_at(count.min(given.len()));
        let mut arguments: Vec<Expr> = wanted
            .iter()
            .enumerate()
            .map(|(position, argument)| lower(self, position, argument))
            .collect();
        arguments.resize_with(count, build::null);
        let extra = extra.iter().map(|argument| self.value(argument, site)).collect();
        let Some(last) = arguments.pop() else { return (arguments, extra) };
        arguments.push(self.kept_through(last, extra));
        (arguments, Vec::new())
    }

    fn direct_call(&mut self, source: &'a ast::Expr, given: &'a [ast::Expr], site: Site) -> Expr {
        let analysis = self.analysis;
        match analysis.calls.of(source, site) {
            Some(&Call::Builtin(builtin)) => self.builtin(source, builtin, given, site),
            Some(&Call::Function(unit)) => self.call(unit, given, site),
            Some(&Call::Define(unit)) if analysis.calls.is_registered[unit] => {
                typed(ExprKind::Define(RoutineId(unit)), Types::NULL)
            }
            Some(&Call::Declare(index)) if self.has_function_table => {
                typed(ExprKind::Declare(self.records.id(index)), Types::NULL)
            }
            Some(&Call::Construct(index)) => {
                let count = analysis.text.records[index].prototype.parameters.len();
                let (fields, first) =
                    self.arguments(given, count, site, |this, _, field| this.value(field, site));
                build::after(
                    first,
                    typed(ExprKind::Construct(self.records.id(index), fields), Types::RECORD),
                )
            }
            _ => build::null(),
        }
    }

    pub(super) fn call(&mut self, unit: usize, given: &'a [ast::Expr], site: Site) -> Expr {
        let parameters = self.parameters(unit);
        let (arguments, first) =
            self.arguments(given, parameters.len(), site, |this, position, argument| {
                let repr = this.variables[parameters[position].0].repr;
                fit(this.value_for(repr, argument, site), repr)
            });
        let (repr, types) = self.returns(unit);
        let mut call = expr(ExprKind::Call(RoutineId(unit), arguments), repr, types);
        call.can_fail |= self.analysis.units.list[unit].exits.contains(&Exit::Freturn);
        build::after(first, call)
    }

    fn builtin(
        &mut self,
        source: &'a ast::Expr,
        builtin: Builtin,
        given: &'a [ast::Expr],
        site: Site,
    ) -> Expr {
        let signature = builtin.signature();
        match (builtin, signature.result) {
            (Builtin::Eval | Builtin::Code, _) => {
                self.fall_back(Fallback::CompiledText, source.span, site)
            }
            (Builtin::Apply | Builtin::Opsyn | Builtin::Define | Builtin::Data, _) => {
                self.fall_back(Fallback::CallByName, source.span, site)
            }
            (_, Kind::Pattern) => self.fall_back(Fallback::RuntimePattern, source.span, site),
            (Builtin::Dupl, _) | (_, Kind::Text) => {
                self.apply(Rule::SigmaFunction(builtin), source.span, site)
            }
            (_, Kind::Integer | Kind::Real | Kind::Number) => {
                self.apply(Rule::IotaFunction(builtin), source.span, site)
            }
            _ if signature.parameters.contains(&Kind::Number) => {
                self.apply(Rule::IotaFunction(builtin), source.span, site)
            }
            _ => {}
        }
        if builtin == Builtin::Item {
            let base = given.first().map_or_else(build::null, |base| self.value(base, site));
            return Self::read_place(crate::ir::Place::Element(
                Box::new(base),
                vec![build::null()],
            ));
        }
        let count =
            if builtin == Builtin::Apply { given.len().max(1) } else { signature.parameters.len() };
        let (arguments, first) = self.arguments(given, count, site, |this, position, argument| {
            match signature.parameters.get(position) {
                Some(Kind::Integer | Kind::Number) => this.iota(argument, site),
                Some(Kind::Pattern) => this.pattern_value(argument, site),
                _ => this.value(argument, site),
            }
        });
        let repr = match builtin {
            Builtin::Dupl if arguments[0].types.within(Types::SCALAR) => Repr::Text,
            Builtin::Remdr if arguments.iter().all(|argument| argument.repr == Repr::Integer) => {
                Repr::Integer
            }
            _ => kind_types(signature.result).repr(),
        };
        let call = expr(
            ExprKind::Builtin(builtin, arguments),
            repr,
            self.analysis.fact(source, site).types,
        );
        let lengthens = matches!(builtin, Builtin::Dupl | Builtin::Lpad | Builtin::Rpad);
        build::after(first, if lengthens { self.within_length(call) } else { call })
    }
}
