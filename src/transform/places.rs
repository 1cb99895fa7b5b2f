//! What can be assigned to or named: variables, keywords, elements, fields and indirect references.

use super::build::{self, expr, fit};
use super::{Fallback, Lowering};
use crate::analysis::control::flow::Site;
use crate::analysis::names::calls::Call;
use crate::analysis::names::scope::Nature;
use crate::ir::{Callee, Exit, Expr, ExprKind, Misuse, Place, Repr, Types};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast;

impl<'a> Lowering<'a> {
    /// The place that an expression is when it is assigned to.
    pub(super) fn place(&mut self, target: &'a ast::Expr, site: Site) -> Place {
        match &target.kind {
            ast::ExprKind::Variable(name) => {
                let variable = self
                    .analysis
                    .scope
                    .of(target, site, &self.analysis.flow)
                    .unwrap_or_else(|| self.analysis.scope.global(name));
                match self.analysis.scope.variables[variable].nature {
                    Nature::Primitive(_) => {
                        erroneous(build::raise(Misuse::ProtectedVariable, Vec::new()))
                    }
                    Nature::Output => {
                        if name.is("OUTPUT") {
                            Place::Output
                        } else {
                            Place::Terminal
                        }
                    }
                    _ => Place::Variable(self.variable(variable)),
                }
            }
            ast::ExprKind::Keyword(name) => match Keyword::named(name.bytes()) {
                Some(keyword) => Place::Keyword(keyword),
                None => erroneous(build::raise(Misuse::UnknownKeyword, Vec::new())),
            },
            // APPLY and EVAL give whatever name the function or the text gives.
            ast::ExprKind::Call(name, arguments)
                if self.analysis.calls.of(target).is_some_and(|it| {
                    matches!(it, Call::Builtin(Builtin::Apply | Builtin::Eval))
                }) =>
            {
                if !self.analysis.solution.reaches(target.id) {
                    return erroneous(self.dormant(target.span, site));
                }
                self.fall_back(Fallback::CallByName, target.span, site);
                Place::CallByName(
                    Callee::Function(name.clone()),
                    arguments.iter().map(|argument| self.value(argument, site)).collect(),
                )
            }
            _ => self.reference(target, site).unwrap_or_else(|| {
                let value = self.value(target, site);
                let is_error = matches!(value.kind, ExprKind::Raise(..));
                let is_call = matches!(target.kind, ast::ExprKind::Call(..));
                let misuse = if is_call { Misuse::NotANameResult } else { Misuse::NotAVariable };
                erroneous(if is_error { value } else { build::raise(misuse, vec![value]) })
            }),
        }
    }

    /// The place that a compound expression refers to, if it is one that does.
    pub(super) fn reference(&mut self, reference: &'a ast::Expr, site: Site) -> Option<Place> {
        let analysis = self.analysis;
        Some(match (&reference.kind, analysis.calls.of(reference)) {
            (_, Some(Call::ByName(_))) | (ast::ExprKind::Unary(b'$', _), _)
                if !analysis.solution.reaches(reference.id) =>
            {
                erroneous(self.dormant(reference.span, site))
            }
            (_, Some(Call::ByName(callee))) => {
                self.fall_back(Fallback::CallByName, reference.span, site);
                Place::CallByName(
                    callee.clone(),
                    reference
                        .operands()
                        .into_iter()
                        .map(|operand| self.value(operand, site))
                        .collect(),
                )
            }
            (ast::ExprKind::Unary(b'$', name), _) => {
                self.fall_back(Fallback::NameLookup, reference.span, site);
                Place::Indirect(Box::new(self.value(name, site)))
            }
            (ast::ExprKind::Index(base, subscripts), _) => self.element(base, subscripts, site),
            (ast::ExprKind::Call(name, arguments), Some(call)) => {
                let place = match *call {
                    Call::Builtin(Builtin::Item) if arguments.len() > 1 => {
                        self.element(&arguments[0], &arguments[1..], site)
                    }
                    Call::Builtin(Builtin::Value) if arguments.len() == 1 => {
                        Place::Indirect(Box::new(self.value(&arguments[0], site)))
                    }
                    Call::Field(_) => {
                        let (mut record, first) =
                            self.arguments(reference, 1, site, |this, _, record| {
                                this.value(record, site)
                            });
                        Place::Field(
                            self.records.field(name),
                            Box::new(build::after(first, record.remove(0))),
                        )
                    }
                    Call::Function(subprogram)
                        if analysis.subprograms.list[subprogram].exits.contains(&Exit::Nreturn) =>
                    {
                        Place::Indirect(Box::new(self.call(subprogram, reference, site)))
                    }
                    _ => return None,
                };
                self.called_directly.insert(Callee::Function(name.clone()));
                place
            }
            _ => return None,
        })
    }

    fn element(&mut self, base: &'a ast::Expr, subscripts: &'a [ast::Expr], site: Site) -> Place {
        let base = self.value(base, site);
        // A table tells the null string from zero, and a numeral from its number.
        let is_array = base.types - Types::NULL == Types::ARRAY;
        let subscripts = subscripts.iter().map(|subscript| {
            if is_array { self.iota(subscript, site) } else { self.value(subscript, site) }
        });
        Place::Element(Box::new(base), subscripts.collect())
    }

    /// Likewise, for a place that something will refer to by name.
    pub(super) fn named_place(&mut self, target: &'a ast::Expr, site: Site) -> Place {
        match &target.kind {
            ast::ExprKind::Variable(name) => {
                let variable = self.analysis.scope.global(name);
                self.demands.reference.insert(variable);
                Place::Variable(self.variable(variable))
            }
            _ => {
                let place = self.place(target, site);
                if let Place::Keyword(keyword) = place {
                    self.demands.keywords.insert(keyword);
                }
                place
            }
        }
    }

    /// `.X`, as a bare `Name` or as a `Value`.
    pub(super) fn name_of(&mut self, target: &'a ast::Expr, repr: Repr, site: Site) -> Expr {
        match self.named_place(target, site) {
            Place::Indirect(name) if repr == Repr::Name => fit(*name, repr),
            place => expr(
                ExprKind::NameOf(place),
                repr,
                if repr == Repr::Name { Types::NAME } else { Types::NAME | Types::STRING },
            ),
        }
    }

    /// Reads the place that this expression of the source is.
    pub(super) fn read_place(&self, place: Place, source: &ast::Expr, site: Site) -> Expr {
        let (analysis, types) = (self.analysis, self.analysis.fact(source, site).types);
        let is_quiet =
            !analysis.solution.may_read_input(source.id) && analysis.needs.traces.is_none();
        match place {
            Place::Indirect(error) if matches!(error.kind, ExprKind::Raise(..)) => *error,
            Place::Indirect(name) if is_quiet && matches!(name.repr, Repr::Name | Repr::Reply) => {
                expr(ExprKind::Follow(name), Repr::Value, types)
            }
            Place::Indirect(ref name) if is_quiet => {
                let can_fail = name.can_fail;
                Expr { can_fail, ..expr(ExprKind::Read(place), Repr::Value, types) }
            }
            place => expr(ExprKind::Read(place), Repr::Value, types),
        }
    }
}

fn erroneous(error: Expr) -> Place {
    Place::Indirect(Box::new(error))
}
