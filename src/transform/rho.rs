//! ρ (TR 80-25 §4.4 and Appendix A): patterns become matching expressions.

use super::delta::with_copies;
use super::{Lowering, Rule, build};
use crate::analysis::binding::{Bound, Form, Use};
use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::names::scope::{Nature, VariableIndex};
use crate::ir::{
    Capture, Expr, ExprKind, Joint, Operand, Pattern, Place, ProcedureId, Repr, Timing, Types,
    VariableId,
};
use crate::runtime::Keyword;
use crate::syntax::ast::{self, ExprKind as Source, Name};

/// Whose pattern is being transformed, which decides where copies of its operands are kept (§4.3).
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    /// The procedure with this name: in global auxiliary identifiers.
    Procedure(&'a Name),
    /// The match statement with this pattern: in temporaries.
    Match(&'a ast::Expr),
    /// A pattern value: in the value itself.
    Value,
}

/// What must be evaluated, in order, when a pattern is built; with the variable that keeps it, if any.
pub type Copies = Vec<(Option<VariableId>, Expr)>;

/// One pattern that is being transformed.
pub struct Building<'a> {
    pub site: Site,
    pub owner: Owner<'a>,
    pub copies: Copies,
}

impl<'a> Building<'a> {
    pub fn new(site: Site, owner: Owner<'a>) -> Self {
        Self { site, owner, copies: Copies::new() }
    }
}

impl<'a> Lowering<'a> {
    /// A pattern as a value: its matching procedure, with the auxiliary identifiers of §4.3 inside.
    pub(super) fn rho_closure(&mut self, source: &'a ast::Expr, site: Site) -> Expr {
        self.apply(Rule::RhoClosure, source.span, site);
        let mut building = Building::new(site, Owner::Value);
        let (mut pattern, mut copies) = (self.rho(source, None, &mut building), building.copies);
        // The last copies need no temporaries, as far back as each is an operand in its own turn.
        let is_operand = |copy: VariableId| {
            pattern
                .bound_operands()
                .iter()
                .any(|it| it.kind == ExprKind::Read(Place::Variable(copy)))
        };
        let kept = copies.iter().rposition(|(copy, _)| !copy.is_some_and(is_operand));
        let mut inline = copies.split_off(kept.map_or(0, |last| last + 1)).into_iter().peekable();
        pattern.rebind(&mut |operand| {
            let is_next = |(copy, _): &(Option<VariableId>, Expr)| {
                copy.is_some_and(|it| operand.kind == ExprKind::Read(Place::Variable(it)))
            };
            if let Some((_, value)) = inline.next_if(is_next) {
                *operand = value;
            }
        });
        let closure = |pattern| build::typed(ExprKind::Pattern(Box::new(pattern)), Types::PATTERN);
        let choice = |pattern| match pattern {
            Pattern::Text(Operand::Bound(value)) | Pattern::Value(Operand::Bound(value)) => value,
            other => closure(other),
        };
        let value = match pattern {
            // One list can be indexed, where procedures would nest as deep as the loop is long.
            Pattern::Alternatives(choices) if self.analysis.solution.grows(source.id) => {
                build::typed(
                    ExprKind::Alternate(choices.into_iter().map(choice).collect()),
                    Types::PATTERN,
                )
            }
            _ => closure(pattern),
        };
        with_copies(copies, value)
    }

    /// `joint` is where the pattern stands in a larger one.
    pub(super) fn rho(
        &mut self,
        source: &'a ast::Expr,
        joint: Option<Joint>,
        building: &mut Building<'a>,
    ) -> Pattern {
        let (site, owner) = (building.site, building.owner);
        let span = source.span;
        match self.analysis.form(source, site) {
            // §4.4.1
            Form::Position(position, count) => {
                self.apply(Rule::RhoPosition(position), span, site);
                Pattern::Position(position, self.argument(count, Use::Count(position), building))
            }
            // §4.4.2
            Form::Scan(scan, characters) => {
                self.apply(Rule::RhoScan(scan), span, site);
                Pattern::Scan(scan, self.argument(characters, Use::Characters(scan), building))
            }
            // §4.4.3
            Form::Sequence(parts) => {
                self.apply(Rule::RhoConcatenation, span, site);
                let parts = parts
                    .iter()
                    .zip(joints(Joint::FirstPart, Joint::Part))
                    .map(|(part, joint)| self.rho(part, joint, building));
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
                    choices
                        .iter()
                        .zip(joints(Joint::FirstChoice, Joint::Choice))
                        .map(|(choice, joint)| self.rho(choice, joint, building))
                        .collect(),
                )
            }
            Form::Deferred(operand) => self.rho_deferred(source, operand, site.deferring()),
            // §4.4.4
            Form::Arbno(body) if self.can_stand_alone(body, site, owner) => {
                self.apply(Rule::RhoArbno, span, site);
                Pattern::Arbno(Box::new(self.rho(body, Some(Joint::Repeated), building)))
            }
            Form::Once(body) if self.can_stand_alone(body, site, owner) => {
                self.apply(Rule::RhoOnce, span, site);
                Pattern::Once(Box::new(self.rho(body, Some(Joint::Fenced), building)))
            }
            Form::Operand | Form::Arbno(_) | Form::Once(_) => {
                self.rho_operand(source, joint, building)
            }
            // §4.4.5
            Form::Capture { pattern, immediate, target } => {
                let timing = if immediate {
                    Timing::Immediate
                } else {
                    self.conditional_timing(target, site, owner)
                };
                self.apply(Rule::RhoCapture(timing), span, site);
                let pattern =
                    Box::new(self.rho(pattern, Some(Joint::Captured { immediate }), building));
                Pattern::Capture(
                    pattern,
                    Capture { timing, place: self.capture_place(target, building) },
                )
            }
            Form::Cursor(target) => {
                self.apply(Rule::RhoCursor, span, site);
                Pattern::Cursor(self.capture_place(target, building))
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
        joint: Option<Joint>,
        building: &mut Building<'a>,
    ) -> Pattern {
        let site = building.site;
        if let Some(node) = self.callable(source, site, building.owner) {
            self.apply(Rule::RhoProcedure, source.span, site);
            return Pattern::Procedure(self.procedure(node));
        }
        let is_text = self.analysis.fact(source, site).types.within(Types::SCALAR);
        self.apply(if is_text { Rule::RhoString } else { Rule::RhoValue }, source.span, site);
        match self.bound_operand(source, Use::Matched, joint, building) {
            operand if operand.expr().repr == Repr::Null => Pattern::Sequence(Vec::new()),
            operand if is_text => Pattern::Text(operand),
            operand => Pattern::Value(operand),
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
                self.apply(Rule::RhoValue, operand.span, site);
                Pattern::Value(self.deferred(operand, Use::Matched, site))
            }
        }
    }

    /// The node of the assignment whose procedure an identifier stands for.
    fn callable(&self, source: &ast::Expr, site: Site, owner: Owner) -> Option<NodeId> {
        let (analysis, Source::Variable(_)) = (self.analysis, &source.kind) else { return None };
        let node = *analysis.fact(source, site).source.get()?;
        let is_latest = matches!(owner, Owner::Match(_))
            && !site.deferred
            && self.demands.has_procedure(analysis, node);
        (analysis.bindings.get(&node)?.is_lasting || is_latest).then_some(node)
    }

    pub(super) fn procedure(&mut self, node: NodeId) -> ProcedureId {
        self.demands.called.insert(node);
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
        is_global || !matches!(owner, Owner::Match(_))
    }

    /// Only a match statement's own pattern can see a function's private variables.
    fn target_site(site: Site, owner: Owner) -> Site {
        if matches!(owner, Owner::Match(_)) { site } else { site.deferring() }
    }

    fn capture_place(&mut self, target: &'a ast::Expr, building: &mut Building<'a>) -> Place {
        let Building { site, owner, .. } = *building;
        match &target.kind {
            Source::Unary(b'*', place) => self.place(place, site.deferring()),
            Source::Variable(_) => self.place(target, Self::target_site(site, owner)),
            _ => Place::Indirect(Box::new(
                self.bound_operand(target, Use::Target, None, building).expr().clone(),
            )),
        }
    }

    /// The paper's reversible assignment where nothing can tell it from a pending one.
    fn conditional_timing(&self, target: &ast::Expr, site: Site, owner: Owner) -> Timing {
        let analysis = self.analysis;
        let is_unseen = |variable: VariableIndex| {
            let described = &analysis.scope.variables[variable];
            described.nature == Nature::Ordinary
                && !described.is_seen_in_matches
                && !self.demands.name.contains(&variable)
        };
        let variable = analysis.scope.of(target, Self::target_site(site, owner), &analysis.flow);
        if variable.is_some_and(is_unseen) && analysis.needs.traps_errors.is_none() {
            Timing::Reversible
        } else {
            Timing::Pending
        }
    }
}

fn joints(first: Joint, others: Joint) -> impl Iterator<Item = Option<Joint>> {
    [first].into_iter().chain(std::iter::repeat(others)).map(Some)
}
