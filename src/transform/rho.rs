//! ρ (TR 80-25 §4.4 and Appendix A): patterns become matching expressions.

use super::build;
use super::variables::Reader;
use super::{Fallback, Lowering, Rule};
use crate::analysis::binding::{Bound, Form, Use};
use crate::analysis::flow::Site;
use crate::analysis::scope::Nature;
use crate::ir::{
    Capture, Expr, Operand, Pattern, Place, ProcedureId, Repr, Storage, Timing, Types, VariableId,
};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{self, ExprKind as Source, Name};

/// Whose pattern is being transformed, which decides where copies of its operands are kept (§4.3).
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    /// The procedure with this name: in global auxiliary identifiers.
    Procedure(&'a Name),
    /// The match statement with this pattern: in temporaries.
    Match(&'a ast::Expr),
}

/// What must be evaluated, in order, when a pattern is built; with the variable that keeps it, if any.
pub type Copies = Vec<(Option<VariableId>, Expr)>;

impl<'a> Lowering<'a> {
    pub(super) fn rho(
        &mut self,
        source: &'a ast::Expr,
        site: Site,
        owner: Owner<'a>,
        copies: &mut Copies,
    ) -> Pattern {
        let span = source.span;
        match self.analysis.form(source, site) {
            // §4.4.1
            Form::Position(position, count) => {
                self.apply(Rule::RhoPosition(position), span, site);
                Pattern::Position(
                    position,
                    self.argument(count, Use::Count(position), site, owner, copies),
                )
            }
            // §4.4.2
            Form::Scan(scan, characters) => {
                self.apply(Rule::RhoScan(scan), span, site);
                Pattern::Scan(
                    scan,
                    self.argument(characters, Use::Characters(scan), site, owner, copies),
                )
            }
            // §4.4.3
            Form::Sequence(parts) => {
                self.apply(Rule::RhoConcatenation, span, site);
                let parts = parts.iter().map(|part| self.rho(part, site, owner, copies));
                let mut parts: Vec<_> = parts
                    .flat_map(
                        |part| if let Pattern::Sequence(inner) = part { inner } else { vec![part] },
                    )
                    .collect();
                if parts.len() == 1 { parts.remove(0) } else { Pattern::Sequence(parts) }
            }
            Form::Alternatives(choices) => {
                self.apply(Rule::RhoAlternation, span, site);
                Pattern::Alternatives(
                    choices.iter().map(|choice| self.rho(choice, site, owner, copies)).collect(),
                )
            }
            Form::Deferred(operand) => self.rho_deferred(source, operand, site.deferring()),
            // §4.4.4
            Form::Arbno(body) if self.can_stand_alone(body, site, owner) => {
                self.apply(Rule::RhoArbno, span, site);
                Pattern::Arbno(Box::new(self.rho(body, site, owner, copies)))
            }
            Form::Once(body) if self.can_stand_alone(body, site, owner) => {
                self.apply(Rule::RhoOnce, span, site);
                Pattern::Once(Box::new(self.rho(body, site, owner, copies)))
            }
            Form::Operand | Form::Arbno(_) | Form::Once(_) => {
                self.rho_operand(source, site, owner, copies)
            }
            // §4.4.5
            Form::Capture { pattern, immediate, target } => {
                let timing = if immediate {
                    Timing::Immediate
                } else {
                    self.conditional_timing(target, site, owner)
                };
                self.apply(Rule::RhoCapture(timing), span, site);
                let pattern = Box::new(self.rho(pattern, site, owner, copies));
                Pattern::Capture(
                    pattern,
                    Capture { timing, place: self.capture_place(target, site, owner, copies) },
                )
            }
            Form::Cursor(target) => {
                self.apply(Rule::RhoCursor, span, site);
                Pattern::Cursor(self.capture_place(target, site, owner, copies))
            }
            // §4.4.4 and §4.4.6
            Form::Primitive(keyword) => {
                self.apply(Rule::RhoPrimitive(keyword), span, site);
                match keyword {
                    Keyword::Arb => Pattern::Arb,
                    Keyword::Bal => Pattern::Bal,
                    Keyword::Rem => Pattern::Rem,
                    Keyword::Fence => Pattern::Fence,
                    Keyword::Abort => Pattern::Abort,
                    Keyword::Succeed => Pattern::Succeed,
                    _ => Pattern::Fail,
                }
            }
        }
    }

    /// ρ(S), ρ(I) and ρ(P) of §4.4.3, and a value whose type is not known.
    pub(super) fn rho_operand(
        &mut self,
        source: &'a ast::Expr,
        site: Site,
        owner: Owner<'a>,
        copies: &mut Copies,
    ) -> Pattern {
        if let Some(node) = self.callable(source, site, owner) {
            self.apply(Rule::RhoProcedure, source.span, site);
            return Pattern::Procedure(self.procedure(node));
        }
        let is_text = self.analysis.fact(source, site).types.within(Types::SCALAR);
        self.note_operand(source, is_text, site);
        match self.bound_operand(source, Use::Matched, site, owner, copies) {
            operand if operand.repr == Repr::Null => Pattern::Sequence(Vec::new()),
            operand if is_text => Pattern::Text(Operand::Bound(operand)),
            operand => Pattern::Value(Operand::Bound(operand)),
        }
    }

    fn note_operand(&mut self, source: &ast::Expr, is_text: bool, site: Site) {
        self.apply(if is_text { Rule::RhoString } else { Rule::RhoValue }, source.span, site);
        if !is_text {
            self.fall_back(Fallback::RuntimePattern, source.span, site);
        }
    }

    /// ρ(*X): a procedure reads its operands when it is called, so the `*` simply goes.
    fn rho_deferred(&mut self, whole: &ast::Expr, operand: &'a ast::Expr, site: Site) -> Pattern {
        let types = self.analysis.fact(operand, site).types;
        self.apply(
            if types == Types::NULL { Rule::RhoPredicate } else { Rule::RhoDeferred },
            whole.span,
            site,
        );
        match (self.analysis.form(operand, site), self.analysis.bound(operand, Use::Matched, site))
        {
            (_, Bound::Procedure(node)) => Pattern::Procedure(self.procedure(node)),
            (Form::Position(position, count), _) => {
                Pattern::Position(position, self.deferred(count, Use::Count(position), site))
            }
            (Form::Scan(scan, characters), _) => {
                Pattern::Scan(scan, self.deferred(characters, Use::Characters(scan), site))
            }
            _ if types.within(Types::SCALAR) => {
                Pattern::Text(self.deferred(operand, Use::Matched, site))
            }
            _ => {
                self.note_operand(operand, false, site);
                Pattern::Value(self.deferred(operand, Use::Matched, site))
            }
        }
    }

    /// The node of the assignment whose procedure an identifier stands for.
    fn callable(&self, source: &ast::Expr, site: Site, owner: Owner) -> Option<usize> {
        let (analysis, Source::Variable(_)) = (self.analysis, &source.kind) else { return None };
        let node = *analysis.fact(source, site).source.get()?;
        let is_latest = matches!(owner, Owner::Match(_))
            && !site.deferred
            && self.demands.has_procedure(analysis, node);
        (analysis.bindings.get(&node)?.is_lasting || is_latest).then_some(node)
    }

    pub(super) fn procedure(&mut self, node: usize) -> ProcedureId {
        if self.analysis.survey.quickscan {
            self.demands.called.insert(node);
        }
        // One that is not declared yet will be in the next pass.
        self.procedure_ids.get(&node).copied().unwrap_or(ProcedureId(usize::MAX))
    }

    /// Whether the body of ARBNO or FENCE needs no temporary, so that it can be a procedure of its own.
    fn can_stand_alone(&self, body: &'a ast::Expr, site: Site, owner: Owner) -> bool {
        let mut is_global = true;
        self.analysis.for_each_operand(body, site, &mut |operand, usage| {
            is_global &= self.analysis.bound(operand, usage, site) != Bound::Copied
                || usage == Use::Matched && self.callable(operand, site, owner).is_some();
        });
        is_global || matches!(owner, Owner::Procedure(_))
    }

    fn argument(
        &mut self,
        argument: &'a ast::Expr,
        usage: Use,
        site: Site,
        owner: Owner<'a>,
        copies: &mut Copies,
    ) -> Operand {
        match &argument.kind {
            Source::Unary(b'*', _) => self.deferred(argument, usage, site.deferring()),
            _ => Operand::Bound(self.bound_operand(argument, usage, site, owner, copies)),
        }
    }

    fn deferred(&mut self, mut operand: &'a ast::Expr, usage: Use, site: Site) -> Operand {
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
    fn bound_operand(
        &mut self,
        operand: &'a ast::Expr,
        usage: Use,
        site: Site,
        owner: Owner<'a>,
        copies: &mut Copies,
    ) -> Expr {
        let is_steady = match (self.analysis.bound(operand, usage, site), owner) {
            (Bound::Constant(literal), _) => return self.constant(operand, literal, site),
            (Bound::Steady, _) => true,
            (_, Owner::Match(pattern)) => {
                usage == Use::Matched && self.outlasts_match(operand, pattern, site)
            }
            _ => false,
        };
        if let (true, Some(variable)) =
            (is_steady, self.analysis.scope.of(operand, site, &self.analysis.flow))
        {
            let read = self.read(variable, site, Reader::Any);
            if read.repr != Repr::Real
                && (read.repr != Repr::Value
                    || !read.types.within(Types::SCALAR)
                    || !read.types.meets(Types::REAL))
            {
                return read;
            }
        }
        let value = self.converted(operand, usage, site);
        if value.repr == Repr::Null {
            copies.push((None, value));
            return build::null();
        }
        self.apply(Rule::Auxiliary, operand.span, site);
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
            (Owner::Match(_), _) => (role.to_string(), Storage::Temporary),
        };
        let (copy, read) = self.auxiliary(Name::new(name), &value, storage);
        copies.push((Some(copy), value));
        read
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
        self.analysis.survey.traces.is_none()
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

    /// Only a match statement's own pattern can see a function's private variables.
    fn target_site(site: Site, owner: Owner) -> Site {
        if matches!(owner, Owner::Match(_)) { site } else { site.deferring() }
    }

    fn capture_place(
        &mut self,
        target: &'a ast::Expr,
        site: Site,
        owner: Owner<'a>,
        copies: &mut Copies,
    ) -> Place {
        match &target.kind {
            Source::Unary(b'*', place) => self.place(place, site.deferring()),
            Source::Variable(_) => self.place(target, Self::target_site(site, owner)),
            _ => Place::Indirect(Box::new(self.bound_operand(
                target,
                Use::Target,
                site,
                owner,
                copies,
            ))),
        }
    }

    /// The paper's reversible assignment where nothing can tell it from a pending one.
    fn conditional_timing(&self, target: &ast::Expr, site: Site, owner: Owner) -> Timing {
        let analysis = self.analysis;
        let is_unseen = |variable: usize| {
            let described = &analysis.scope.variables[variable];
            // FENCE(P) gives up the chance to undo what P did.
            let is_undone = described.owner.is_some()
                || analysis.survey.use_of(&analysis.text, Builtin::Fence).is_none();
            let is_named =
                described.found_by_name.is_some() || self.demands.name.contains(&variable);
            described.nature == Nature::Ordinary
                && is_undone
                && !is_named
                && !described.is_seen_in_matches
        };
        let variable = analysis.scope.of(target, Self::target_site(site, owner), &analysis.flow);
        if variable.is_some_and(is_unseen) && analysis.survey.traps_errors.is_none() {
            Timing::Reversible
        } else {
            Timing::Pending
        }
    }
}
