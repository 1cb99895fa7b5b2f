//! The operands of patterns (TR 80-25 §4.3): each is read when its pattern is built, or when it is matched.

use super::rho::{Building, Owner};
use super::variables::Reader;
use super::{Lowering, Rule, build};
use crate::analysis::binding::{Bound, Form, Use};
use crate::analysis::control::flow::Site;
use crate::analysis::names::scope::Nature;
use crate::ir::{Expr, ExprKind, Joint, Operand, Place, Repr, Storage, Types};
use crate::syntax::ast::{self, ExprKind as Source, Name};

impl<'a> Lowering<'a> {
    pub(super) fn argument(
        &mut self,
        argument: &'a ast::Expr,
        usage: Use,
        building: &mut Building<'a>,
    ) -> Operand {
        match &argument.kind {
            Source::Unary(b'*', _) => self.deferred(argument, usage, building.site.deferring()),
            _ => self.bound_operand(argument, usage, None, building),
        }
    }

    pub(super) fn deferred(
        &mut self,
        mut operand: &'a ast::Expr,
        usage: Use,
        site: Site,
    ) -> Operand {
        while let Source::Unary(b'*', inner) = &operand.kind {
            operand = inner;
        }
        match self.analysis.bound(operand, usage, site) {
            Bound::Constant(literal) => Operand::Bound(self.constant(operand, literal, site)),
            _ => Operand::Deferred(self.converted(operand, usage, site)),
        }
    }

    fn converted(&mut self, operand: &'a ast::Expr, usage: Use, site: Site) -> Expr {
        match usage {
            Use::Count(position) => self.iota_count(position.builtin(), operand, site),
            Use::Characters(scan) => self.sigma_characters(scan, operand, site),
            Use::Target => self.name_of(operand, Repr::Name, site),
            Use::Matched => {
                let value = self.value(operand, site);
                if self.analysis.fact(operand, site).types.within(Types::SCALAR) {
                    Self::sigma_text(value)
                } else {
                    value
                }
            }
        }
    }

    /// An operand as it is when the pattern is built.
    pub(super) fn bound_operand(
        &mut self,
        operand: &'a ast::Expr,
        usage: Use,
        joint: Option<Joint>,
        building: &mut Building<'a>,
    ) -> Operand {
        let Building { site, owner, ref mut copies } = *building;
        let unchecked =
            joint.filter(|_| !self.analysis.fact(operand, site).types.within(Types::MATCHABLE));
        let is_steady = match (self.analysis.bound(operand, usage, site), owner) {
            (Bound::Constant(literal), _) => {
                return Operand::Bound(self.constant(operand, literal, site));
            }
            (Bound::Steady, _) => true,
            (_, Owner::Match(pattern)) => {
                usage == Use::Matched && self.outlasts_match(operand, pattern, site)
            }
            _ => false,
        };
        if let (true, Some(variable)) = (
            is_steady && unchecked.is_none(),
            self.analysis.scope.of(operand, site, &self.analysis.flow),
        ) {
            let read = self.read(variable, operand, site, Reader::Any);
            if read.repr != Repr::Real
                && (read.repr != Repr::Value
                    || !read.types.within(Types::SCALAR)
                    || !read.types.meets(Types::REAL))
            {
                return if matches!(owner, Owner::Value) {
                    Operand::Deferred(read)
                } else {
                    Operand::Bound(read)
                };
            }
        }
        let mut value = self.converted(operand, usage, site);
        if let (Some(joint), Repr::Value) = (unchecked, value.repr) {
            let types = value.types & Types::MATCHABLE | Types::WORDS;
            value = build::expr(ExprKind::Matchable(joint, Box::new(value)), Repr::Value, types);
        }
        if value.repr == Repr::Null {
            copies.push((None, value));
            return Operand::Bound(build::null());
        }
        self.apply(Rule::Auxiliary, operand.span, site);
        // One copy serves for a variable that is mentioned twice. A value keeps each operand apart.
        let mut recent = copies.iter().rev().take_while(|(_, earlier)| !earlier.has_effects);
        if let Some(&(Some(copy), _)) = recent.find(|(_, earlier)| *earlier == value)
            && matches!(
                (&operand.kind, owner),
                (Source::Variable(_), Owner::Procedure(_) | Owner::Match(_))
            )
        {
            return Operand::Bound(build::expr(
                ExprKind::Read(Place::Variable(copy)),
                value.repr,
                value.types,
            ));
        }
        let role = match usage {
            Use::Matched if value.repr == Repr::Text => "TEXT",
            Use::Matched => "PATTERN",
            Use::Count(_) => "COUNT",
            Use::Characters(_) => "CHARACTERS",
            Use::Target => "TARGET",
        };
        let (name, storage) = match (owner, &operand.kind) {
            (Owner::Procedure(procedure), Source::Variable(name)) => {
                (format!("{procedure}_{name}"), Storage::Global)
            }
            (Owner::Procedure(procedure), _) => (format!("{procedure}_{role}"), Storage::Global),
            (Owner::Match(_) | Owner::Value, _) => (role.to_string(), Storage::Temporary),
        };
        let (copy, read) = self.auxiliary(Name::new(name), &value, storage);
        copies.push((Some(copy), value));
        Operand::Bound(read)
    }

    /// Whether an identifier keeps its value while a statement builds and matches its pattern.
    fn outlasts_match(&self, operand: &ast::Expr, pattern: &'a ast::Expr, site: Site) -> bool {
        let analysis = self.analysis;
        let Some(variable) = analysis.scope.of(operand, site, &analysis.flow) else { return false };
        let described = &analysis.scope.variables[variable];
        let can_change = analysis.reaching.changes_anytime(variable)
            || analysis.reaching.changes_in_calls(variable);
        described.nature == Nature::Ordinary
            && (!can_change || self.leaves_alone(pattern, &described.name, site))
    }

    /// Whether a pattern runs no code, and assigns only to other plain variables.
    fn leaves_alone(&self, pattern: &'a ast::Expr, name: &Name, site: Site) -> bool {
        let is_simple = |operand: &ast::Expr| {
            matches!(operand.kind, Source::Variable(_))
                || self.analysis.fact(operand, site).constant.get().is_some()
        };
        let is_another =
            |target: &ast::Expr| matches!(&target.kind, Source::Variable(other) if other != name);
        self.analysis.needs.traces.is_none()
            && match self.analysis.form(pattern, site) {
                Form::Sequence(parts) | Form::Alternatives(parts) => {
                    parts.iter().all(|part| self.leaves_alone(part, name, site))
                }
                Form::Capture { pattern, target, .. } => {
                    is_another(target) && self.leaves_alone(pattern, name, site)
                }
                Form::Cursor(target) => is_another(target),
                Form::Position(_, operand) | Form::Scan(_, operand) => is_simple(operand),
                Form::Arbno(body) | Form::Once(body) => self.leaves_alone(body, name, site),
                Form::Operand => {
                    is_simple(pattern)
                        && self.analysis.fact(pattern, site).types.within(Types::SCALAR)
                }
                Form::Primitive(_) => true,
                Form::Deferred(_) => false,
            }
    }
}
