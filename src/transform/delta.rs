//! δ (TR 80-25 §4.2, §4.6 and §4.7): assignments, procedure declarations, matches and replacements.

use super::build::{self, expr, fit, typed};
use super::rho::{Building, Copies, Owner};
use super::{Fallback, Lowering, Rule, folding};
use crate::analysis::control::flow::{NodeId, Site};
use crate::ir::{self, Anchor, Expr, ExprKind, Literal, Match, Node, Place, Repr, Storage, Types};
use crate::runtime::{Dialect, Keyword};
use crate::syntax::ast::{self, ExprKind as Source, Name};

/// A statement's body: what decides its outcome, and what is then done if it succeeds.
#[derive(Default)]
pub struct Body {
    pub test: Option<Expr>,
    pub actions: Vec<Expr>,
    /// The statement has become a declaration, which carries its comments.
    pub is_declaration: bool,
    /// It is known to fail at once.
    pub is_futile: bool,
}

impl<'a> Lowering<'a> {
    pub(super) fn statement(&mut self, node: NodeId) -> Body {
        let analysis = self.analysis;
        let Some(source) =
            &analysis.source.program.statements[analysis.flow.nodes[node].statement].body
        else {
            return Body::default();
        };
        let site = Site::body(node);
        let earlier = self.fallbacks.len();
        let declared = self.delta_declaration(source, site);
        let is_declaration = declared.is_some() && !self.assigns_null(node)
            || analysis.source.declared_at(source.id).is_some();
        let whole = declared.unwrap_or_else(|| match &source.kind {
            Source::Assign(target, value) => self.delta_assignment(source, target, value, site),
            _ => self.value(source, site),
        });
        let is_dormant = !analysis.solution.reaches(source.id);
        let is_undefined = |node| {
            matches!(
                node,
                Node::Expr(Expr { kind: ExprKind::Raise(ir::Misuse::UndefinedFunction, _), .. })
            )
        };
        let lacks_tables =
            self.fallbacks[earlier..].iter().any(|step| step.kind == Fallback::Dormant);
        if is_dormant
            && !is_declaration
            && (lacks_tables || Node::Expr(&whole).descendants().any(is_undefined))
        {
            return Body {
                actions: vec![build::raise(ir::Misuse::Dormant, Vec::new())],
                ..Body::default()
            };
        }
        let whole = unread(whole);
        let is_declaration =
            is_declaration && !matches!(whole.kind, ExprKind::Builtin(..) | ExprKind::Read(_));
        let may_fail = analysis.jumps.after[analysis.flow.nodes[node].statement][1].is_some();
        let first = if let ExprKind::All(steps) = &whole.kind { &steps[0] } else { &whole };
        if may_fail && *first == folding::failure() {
            return Body { is_futile: true, ..Body::default() };
        }
        if analysis.needs.traps_errors.is_some() && may_fail && !is_dormant {
            let (repr, types) = (whole.repr, whole.types);
            let test = (!whole.is_inert()).then(|| {
                expr(ExprKind::Guard { operand: Box::new(whole), statement: true }, repr, types)
            });
            return Body { test, is_declaration, ..Body::default() };
        }
        let mut steps = match whole.kind {
            ExprKind::All(steps) => steps,
            _ => vec![whole],
        };
        let mut actions = steps
            .split_off(steps.iter().rposition(|step| step.can_fail).map_or(0, |last| last + 1));
        actions.retain(|action| !action.is_inert());
        let test = steps.pop().map(|last| build::after(steps, last));
        Body { test, actions, is_declaration, is_futile: false }
    }

    fn assigns_null(&self, node: NodeId) -> bool {
        self.analysis
            .reaching
            .assignment(node)
            .is_some_and(|(variable, _)| self.is_always_null(variable))
    }

    /// What is left to do at run time, if the statement is a constant or a matching procedure.
    fn delta_declaration(&mut self, source: &ast::Expr, site: Site) -> Option<Expr> {
        let analysis = self.analysis;
        let (variable, value) = analysis.reaching.assignment(site.node)?;
        if self.constant_of(variable).is_some() {
            self.apply(Rule::DeltaConstant, source.span, site);
            self.variable(variable);
            return Some(build::null());
        }
        if analysis.fact(value, site).constant.get().is_some() && self.is_always_null(variable) {
            return Some(build::null());
        }
        if !self.demands.has_procedure(analysis, site.node) {
            return None;
        }
        // δ(P = P)
        self.apply(Rule::DeltaProcedure, source.span, site);
        let own_name = &analysis.scope.variables[variable].name;
        let mut building = Building::new(site, Owner::Procedure(own_name));
        let (pattern, copies) = (self.rho(value, None, &mut building), building.copies);
        let needs_value = self.demands.value.contains(&variable);
        let is_alone = analysis.reaching.assigning_nodes(variable, &analysis.flow).len() == 1;
        let name = match (is_alone, needs_value) {
            (true, false) => own_name.clone(),
            (true, true) => Name::new([own_name.bytes(), b"_PATTERN"].concat()),
            (false, _) => analysis.auxiliary_name(variable, site.node),
        };
        self.procedures.insert(
            site.node,
            ir::Procedure { name, origin: self.origin(site.node), pattern, recursive: false },
        );
        if !needs_value {
            return Some(build::after(assignments(copies), build::null()));
        }
        let value = if !analysis.is_fresh(value, site) {
            self.value(value, site)
        } else {
            typed(
                ExprKind::Pattern(Box::new(ir::Pattern::Procedure(self.procedure(site.node)))),
                Types::PATTERN,
            )
        };
        Some(build::after(
            assignments(copies),
            assign(Place::Variable(self.variable(variable)), value),
        ))
    }

    /// δ(S = S), δ(I = I) and δ(&ANCHOR = I)
    fn delta_assignment(
        &mut self,
        source: &ast::Expr,
        target: &'a ast::Expr,
        value: &'a ast::Expr,
        site: Site,
    ) -> Expr {
        if self.is_needless_setting(target, value, site) {
            self.apply(Rule::DeltaKeyword, source.span, site);
            return build::null();
        }
        self.apply(Rule::DeltaAssignment, source.span, site);
        self.assignment(target, value, site)
    }

    pub(super) fn delta_embedded_assignment(
        &mut self,
        target: &'a ast::Expr,
        value: &'a ast::Expr,
        site: Site,
    ) -> Expr {
        // Its value goes on to a reader that may tell null from zero.
        if self.analysis.fact(value, site).types.meets(Types::NULL) {
            self.demands.null.extend(self.analysis.scope.of(target, site, &self.analysis.flow));
        }
        let is_converted = !self.analysis.fact(value, site).types.within(Types::INTEGER);
        if matches!(target.kind, Source::Keyword(_)) && is_converted {
            // It gives the value as it was, not as the keyword holds it.
            let name = Place::Indirect(Box::new(self.name_of(target, Repr::Name, site)));
            return assign(name, self.value_for(Repr::Value, value, site));
        }
        self.assignment(target, value, site)
    }

    fn assignment(&mut self, target: &'a ast::Expr, value: &'a ast::Expr, site: Site) -> Expr {
        let mut place = self.place(target, site);
        if self.analysis.needs.traces_everything.is_some()
            && self.analysis.solution.reaches(target.id)
            && matches!(place, Place::Element(..) | Place::Field(..))
        {
            // Only an assignment through a name looks for a trace.
            place =
                Place::Indirect(Box::new(expr(ExprKind::NameOf(place), Repr::Name, Types::NAME)));
        }
        let repr =
            if let Place::Variable(id) = place { self.variables[id.0].repr } else { Repr::Value };
        let value = match &value.kind {
            Source::Unary(b'.', named) if repr == Repr::Name => self.name_of(named, repr, site),
            _ => self.value_for(repr, value, site),
        };
        // Predicates in front of the value become a test in front of the assignment.
        match value.kind {
            ExprKind::All(mut steps)
                if matches!(
                    place,
                    Place::Variable(_) | Place::Keyword(_) | Place::Output | Place::Terminal
                ) =>
            {
                let last = steps.pop_if(|last| last.repr != Repr::Null).unwrap_or_else(build::null);
                build::after(steps, assign(place, fit(last, repr)))
            }
            _ => assign(place, fit(value, repr)),
        }
    }

    /// Whether this sets a keyword to a constant that nothing will consult at run time.
    fn is_needless_setting(&self, target: &ast::Expr, value: &ast::Expr, site: Site) -> bool {
        let (needs, solution) = (&self.analysis.needs, self.analysis.solution);
        let Source::Keyword(name) = &target.kind else { return false };
        let Some(keyword) = Keyword::named(name.bytes()) else { return false };
        let input = solution.of(&Name::new("INPUT"));
        let is_settled = match keyword {
            Keyword::Anchor => true,
            Keyword::Trim => {
                solution.first(|it| it.associated.or(it.watched)).or(input.read).is_none()
            }
            Keyword::Fullscan => !needs.quickscan && !self.analysis.source.options.quickscan,
            Keyword::Stlimit => needs.counts_statements.is_none(),
            _ => false,
        };
        let is_on_show = solution.compiles_text.or(needs.dumps).is_some();
        let is_constant =
            matches!(self.analysis.fact(value, site).constant.get(), Some(Literal::Integer(_)));
        is_settled && is_constant && !is_on_show && !self.demands.keywords.contains(&keyword)
    }

    /// δ(S ? P) and δ(S ? P = S). The order is SNOBOL4's: subject, pattern, match, replacement.
    pub(super) fn delta_match(
        &mut self,
        source: &ast::Expr,
        subject: &'a ast::Expr,
        pattern: &'a ast::Expr,
        replacement: Option<&'a ast::Expr>,
        site: Site,
    ) -> Expr {
        let analysis = self.analysis;
        self.apply(
            if replacement.is_some() { Rule::DeltaReplacement } else { Rule::DeltaMatch },
            source.span,
            site,
        );
        // Predicates side by side make a statement that matches the null string in the null string.
        if replacement.is_none()
            && [subject, pattern].iter().all(|part| analysis.fact(part, site).types == Types::NULL)
        {
            let subject = self.value(subject, site);
            return build::after(vec![subject, self.value(pattern, site)], build::null());
        }
        let mut first = Copies::new();
        let (place, mut subject) = match replacement {
            Some(_) => self.replaced_subject(subject, site, &mut first),
            None => (None, self.value(subject, site)),
        };
        let mut building = Building::new(site, Owner::Match(pattern));
        let first_step = self.derivations.len();
        let mut pattern = if analysis.interprets(source) {
            self.fall_back(Fallback::RuntimePattern, pattern.span, site);
            self.rho_operand(pattern, None, &mut building)
        } else {
            self.rho(pattern, None, &mut building)
        };
        self.hasten_captures(&mut pattern, first_step);
        let copies = building.copies;

        let builds_with_effects = copies.iter().any(|(_, value)| value.has_effects);
        let is_read_last = place.is_some() && analysis.source.options.dialect == Dialect::Spitbol;
        let must_come_first = if subject.is_inert() {
            builds_with_effects && !matches!(subject.kind, ExprKind::Literal(_))
        } else {
            !copies.is_empty()
        };
        if must_come_first && subject.repr == Repr::Null && place.is_none() {
            first.push((None, std::mem::replace(&mut subject, build::null())));
        } else if must_come_first && !is_read_last {
            let (kept, read) = self.auxiliary(Name::new("SUBJECT"), &subject, Storage::Temporary);
            first.push((Some(kept), std::mem::replace(&mut subject, read)));
        }
        let anchor = match self.known_switch(Keyword::Anchor, site) {
            Some(true) => Anchor::Anchored,
            Some(false) => Anchor::Unanchored,
            None => Anchor::Keyword,
        };
        let types = analysis.fact(source, site).types;
        let replacement = place.zip(replacement.map(|replacement| self.value(replacement, site)));
        let (may_abort, has_pending) =
            (analysis.solution.may_abort(source.id), self.has_pending(&pattern));
        let matched = Match {
            subject,
            pattern,
            anchor,
            replacement,
            may_abort,
            has_pending,
            origin: self.origin(site.node),
        };
        first.extend(copies);
        with_copies(first, typed(ExprKind::Match(Box::new(matched)), types))
    }

    /// The subject of a replacement, found once: where to assign, and how to read it.
    fn replaced_subject(
        &mut self,
        subject: &'a ast::Expr,
        site: Site,
        first: &mut Copies,
    ) -> (Option<Place>, Expr) {
        if matches!(subject.kind, Source::Variable(_) | Source::Keyword(_))
            && let place @ (Place::Variable(_) | Place::Keyword(_)) = self.place(subject, site)
        {
            return (Some(place), self.value(subject, site));
        }
        let name = self.name_of(subject, Repr::Name, site);
        let (kept, read) = self.auxiliary(Name::new("PLACE"), &name, Storage::Temporary);
        first.push((Some(kept), name));
        let place = Place::Indirect(Box::new(read));
        (Some(place.clone()), self.read_place(place, subject, site))
    }
}

pub fn assign(place: Place, value: Expr) -> Expr {
    let (repr, types) = (value.repr, value.types);
    expr(ExprKind::Assign(place, Box::new(value)), repr, types)
}

/// The assignments that fill a procedure's auxiliary identifiers.
fn assignments(copies: Copies) -> Vec<Expr> {
    let filled = |(copy, value)| match copy {
        Some(copy) => assign(Place::Variable(copy), value),
        None => value,
    };
    copies.into_iter().map(filled).collect()
}

/// Evaluates the copies into their temporaries, and then the expression that reads them.
pub fn with_copies(copies: Copies, body: Expr) -> Expr {
    copies.into_iter().rev().fold(body, |body, (copy, value)| match copy {
        Some(copy) => build::binding(copy, value, body),
        None => build::after(vec![value], body),
    })
}

/// A statement has no use for the value that a function's name leads to.
fn unread(whole: Expr) -> Expr {
    match whole.kind {
        ExprKind::Follow(call) => *call,
        _ => whole,
    }
}
