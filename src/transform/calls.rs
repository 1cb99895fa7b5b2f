//! Calls of functions, constructors and built-ins, and the declarations that make them.

use super::build::{self, expr, fit, typed};
use super::delta::assign;
use super::{Fallback, Lowering, Rule, folding, foreign};
use crate::analysis::binding::Form;
use crate::analysis::control::flow::Site;
use crate::analysis::control::subprograms::SubprogramId;
use crate::analysis::names::calls::Call;
use crate::analysis::source::Declared;
use crate::analysis::values::facts::kind_types;
use crate::ir::{Exit, Expr, ExprKind, Literal, Misuse, Place, Repr, Storage, Types};
use crate::runtime::{Builtin, Kind};
use crate::syntax::ast::{self, ExprKind as Source, Name};

impl<'a> Lowering<'a> {
    /// Exactly `count` arguments, and what must be evaluated first if there is no room for extra ones.
    pub(super) fn arguments(
        &mut self,
        call: &'a ast::Expr,
        count: usize,
        site: Site,
        mut lower: impl FnMut(&mut Self, usize, &'a ast::Expr) -> Expr,
    ) -> (Vec<Expr>, Vec<Expr>) {
        let given = call.operands();
        let (wanted, extra) = given.split_at(count.min(given.len()));
        let mut arguments: Vec<Expr> = wanted
            .iter()
            .enumerate()
            .map(|(position, argument)| lower(self, position, argument))
            .collect();
        arguments.resize_with(count, build::null);
        let mut extra: Vec<Expr> =
            extra.iter().map(|argument| self.value(argument, site)).collect();
        if let Some(function) = self.analysis.calls.doubt(call) {
            let flag =
                expr(ExprKind::Read(self.defined_flag(function)), Repr::Integer, Types::SMALL);
            extra.push(typed(ExprKind::Defined(Box::new(flag)), Types::NULL));
        }
        if arguments.iter().all(Expr::is_inert) && !extra.iter().any(|it| it.has_effects) {
            return (arguments, extra);
        }
        let Some(last) = arguments.pop() else { return (arguments, extra) };
        arguments.push(self.kept_through(last, extra));
        (arguments, Vec::new())
    }

    fn defined_flag(&mut self, function: &Name) -> Place {
        if !self.defined_flags.contains_key(function) {
            let name = Name::new([function.bytes(), b"_IS_DEFINED"].concat());
            let (flag, _) =
                self.auxiliary(name, &build::literal(Literal::Integer(0)), Storage::Global);
            self.defined_flags.insert(function.clone(), flag);
        }
        Place::Variable(self.defined_flags[function])
    }

    pub(super) fn direct_call(
        &mut self,
        source: &'a ast::Expr,
        given: &'a [ast::Expr],
        site: Site,
    ) -> Expr {
        let analysis = self.analysis;
        match analysis.calls.of(source) {
            Some(&Call::Builtin(builtin)) => self.builtin(source, builtin, given, site),
            Some(&Call::Function(subprogram)) => self.call(subprogram, source, site),
            Some(&Call::Declare(declared)) => self.declare_callee(declared, given, site),
            Some(&Call::Construct(at)) => {
                let count = analysis.source.records[at].prototype.parameters.len();
                let (fields, first) =
                    self.arguments(source, count, site, |this, _, field| this.value(field, site));
                build::after(
                    first,
                    typed(ExprKind::Construct(self.records.id(at), fields), Types::RECORD),
                )
            }
            Some(&Call::Foreign(at)) => {
                let types = &analysis.source.foreign[at].prototype.parameters;
                let (arguments, first) =
                    self.arguments(source, types.len(), site, |this, _, it| this.value(it, site));
                let arguments =
                    arguments.into_iter().zip(types).map(|(it, name)| foreign::converted(it, name));
                build::after(first, self.foreign_call(at, arguments.collect()))
            }
            _ => build::null(),
        }
    }

    /// What is left of a DEFINE, DATA or LOAD.
    fn declare_callee(&mut self, declared: Declared, given: &'a [ast::Expr], site: Site) -> Expr {
        let (analysis, prototype) = (self.analysis, self.analysis.source.prototype(declared));
        let count = if matches!(declared, Declared::Record(_)) { usize::MAX } else { 1 };
        let names = || prototype.variables().take(count);
        let mut steps = Vec::new();
        if let (Declared::Foreign(_), [_, library]) = (declared, given) {
            steps.push(self.value(library, site));
        }
        let entry = match declared {
            _ if !names().any(|name| analysis.calls.is_looked_up(analysis.solution, name)) => None,
            Declared::Function(at) => analysis.subprograms.of_declaration[at]
                .ok()
                .map(|it| ExprKind::Define(self.roster.subprograms[it])),
            Declared::Record(at) => Some(ExprKind::Declare(self.records.id(at))),
            Declared::Foreign(at) => Some(ExprKind::Define(self.roster.adaptors[&at])),
        };
        steps.extend(entry.map(|kind| typed(kind, Types::NULL)));
        for name in names().filter(|name| analysis.calls.is_ever_in_doubt(name)) {
            steps.push(assign(self.defined_flag(name), build::literal(Literal::Integer(1))));
        }
        build::after(steps, build::null())
    }

    pub(super) fn call(
        &mut self,
        subprogram: SubprogramId,
        source: &'a ast::Expr,
        site: Site,
    ) -> Expr {
        let parameters = self.parameters(subprogram);
        let (arguments, first) =
            self.arguments(source, parameters.len(), site, |this, position, argument| {
                let repr = this.variables[parameters[position].0].repr;
                fit(this.value_for(repr, argument, site), repr)
            });
        let (repr, types) = self.returns(subprogram);
        let mut call =
            expr(ExprKind::Call(self.roster.subprograms[subprogram], arguments), repr, types);
        call.can_fail |= self.analysis.subprograms.list[subprogram].exits.contains(&Exit::Freturn);
        build::after(first, call)
    }

    fn builtin(
        &mut self,
        source: &'a ast::Expr,
        builtin: Builtin,
        given: &'a [ast::Expr],
        site: Site,
    ) -> Expr {
        let (analysis, signature) = (self.analysis, builtin.signature());
        if let Some(literal) = self.spelled_with_codes(source, site) {
            return literal;
        }
        let is_deferred = |it: &ast::Expr| matches!(it.kind, Source::Unary(b'*', _));
        let fallback = match builtin {
            Builtin::Apply
                if given.first().is_some_and(|it| it.kind == Source::String(Vec::new())) =>
            {
                return build::raise(
                    Misuse::NullFunction,
                    given.iter().map(|it| self.value(it, site)).collect(),
                );
            }
            // An expression that is given as one has been translated already.
            Builtin::Eval
                if analysis.solution.compiles_text.is_none()
                    && analysis.solution.reaches(source.id) =>
            {
                None
            }
            Builtin::Eval
                if given.first().is_some_and(|it| {
                    !analysis.fact(it, site).types.meets(Types::DIGITS | Types::WORDS | Types::NAME)
                }) =>
            {
                None
            }
            Builtin::Eval | Builtin::Code => Some(Fallback::CompiledText),
            Builtin::Apply | Builtin::Opsyn | Builtin::Define | Builtin::Data | Builtin::Load => {
                Some(Fallback::CallByName)
            }
            _ if signature.result != Kind::Pattern => None,
            _ if analysis.interprets(source) => Some(Fallback::RuntimePattern),
            // A primitive with its argument is a matching procedure as it stands.
            _ => match analysis.form(source, site) {
                Form::Position(_, it) | Form::Scan(_, it) if !is_deferred(it) => None,
                Form::Operand if matches!(builtin, Builtin::Arbno | Builtin::Fence) => {
                    Some(Fallback::RuntimePattern)
                }
                Form::Operand => None,
                _ => return self.rho_closure(source, site),
            },
        };
        match (fallback, signature.result) {
            (Some(Fallback::CompiledText | Fallback::CallByName), _)
                if !analysis.solution.reaches(source.id) =>
            {
                return self.dormant(source.span, site);
            }
            (Some(fallback), _) => self.fall_back(fallback, source.span, site),
            (_, kind) if kind == Kind::Text || builtin == Builtin::Dupl => {
                self.apply(Rule::SigmaFunction(builtin), source.span, site)
            }
            (_, kind)
                if matches!(kind, Kind::Integer | Kind::Real | Kind::Number)
                    || signature.parameters.contains(&Kind::Number) =>
            {
                self.apply(Rule::IotaFunction(builtin), source.span, site)
            }
            _ => {}
        }
        if builtin == Builtin::Item {
            let base = given.first().map_or_else(build::null, |base| self.value(base, site));
            return self.read_place(
                Place::Element(Box::new(base), vec![build::null()]),
                source,
                site,
            );
        }
        let count =
            if builtin == Builtin::Apply { given.len().max(1) } else { signature.parameters.len() };
        let (arguments, first) = self.arguments(source, count, site, |this, position, argument| {
            match signature.parameters.get(position) {
                Some(Kind::Integer | Kind::Number) => this.iota(argument, site),
                _ => this.value(argument, site),
            }
        });
        if let Some(outcome) = folding::comparison(builtin, &arguments) {
            return build::after(first, outcome);
        }
        let repr = match builtin {
            Builtin::Dupl if arguments[0].types.within(Types::SCALAR) => Repr::Text,
            Builtin::Remdr if arguments.iter().all(|argument| argument.repr == Repr::Integer) => {
                Repr::Integer
            }
            _ => kind_types(signature.result).repr(),
        };
        let is_natural = |count: &Expr| match count.kind {
            ExprKind::Literal(Literal::Integer(0..)) | ExprKind::Builtin(Builtin::Size, _) => true,
            ExprKind::Read(Place::Variable(id)) => {
                matches!(self.variables[id.0].storage, Storage::Constant(Literal::Integer(0..), _))
            }
            _ => false,
        };
        let is_sure = builtin == Builtin::Dupl
            && is_natural(&arguments[1])
            && arguments.iter().all(|it| !it.can_fail);
        let mut call = expr(
            ExprKind::Builtin(builtin, arguments),
            repr,
            self.analysis.fact(source, site).types,
        );
        call.can_fail &= !is_sure;
        build::after(first, if builtin.lengthens() { self.within_length(call) } else { call })
    }
}
