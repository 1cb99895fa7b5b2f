//! Binding times (TR 80-25 §4.3): which pattern assignments can become matching procedures.
//!
//! A pattern binds its operands when it is built; a procedure reads them when it is called. The
//! two agree if each operand is a constant, another such pattern, or a variable that is never
//! assigned again. Any other operand is copied, when the pattern is built, to an auxiliary
//! identifier. That is sound only while no pattern built from an earlier copy is still live.

use std::collections::BTreeMap;

use super::Analysis;
use super::calls::Call;
use super::flow::{Flow, Site, callees};
use super::occurrence::Occurrence;
use super::scope::Nature;
use crate::ir::{Literal, Position, Scan, Types};
use crate::runtime::{Builtin, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// The outermost construct of a pattern.
#[derive(Clone, Copy, Debug)]
pub enum Form<'a> {
    Sequence(&'a [Expr]),
    Alternatives(&'a [Expr]),
    Capture {
        pattern: &'a Expr,
        immediate: bool,
        target: &'a Expr,
    },
    Cursor(&'a Expr),
    Position(Position, &'a Expr),
    Scan(Scan, &'a Expr),
    Arbno(&'a Expr),
    Once(&'a Expr),
    Primitive(Keyword),
    Deferred(&'a Expr),
    /// Anything else: a value that is matched.
    Operand,
}

/// What a pattern does with an operand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Matched,
    Count(Position),
    Characters(Scan),
    /// The place that a capture assigns to.
    Target,
}

/// How a matching procedure gets at an operand.
#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    Constant(Literal),
    /// It calls the procedure of the assignment at this node.
    Procedure(usize),
    /// It reads the variable, which keeps its value for good.
    Steady,
    /// It reads an auxiliary identifier.
    Copied,
}

/// A pattern assignment that can be a matching procedure.
#[derive(Debug)]
pub struct Binding<'a> {
    pub variable: usize,
    pub pattern: &'a Expr,
    /// The operands that need auxiliary identifiers, left to right.
    pub copies: Vec<(&'a Expr, Use)>,
    /// The procedure means this pattern for good. If not, it means the latest one that the
    /// statement built, and only a match statement may call it.
    pub is_lasting: bool,
}

/// By node.
pub type Bindings<'a> = BTreeMap<usize, Binding<'a>>;

impl<'a> Analysis<'a> {
    pub(super) fn bind(&mut self) {
        if self.survey.builds_all_patterns {
            return;
        }
        // An assignment's one reaching definition has been passed on the way to it.
        let starts = self
            .flow
            .dominators
            .preorder
            .iter()
            .filter(|&&point| point % 2 == 0 && self.flow.unit_at(point).is_some());
        let mut nodes: Vec<usize> = starts.map(|point| point / 2).collect();
        nodes.sort_by_key(|&node| self.flow.is_in_call(node));
        for node in nodes {
            if let Some(binding) = self.binding_of(node) {
                self.bindings.insert(node, binding);
            }
        }
    }

    fn binding_of(&self, node: usize) -> Option<Binding<'a>> {
        let (variable, pattern) = self.reaching.assignment(node)?;
        let (site, target) = (Site::body(node), &self.scope.variables[variable]);
        if target.nature != Nature::Ordinary || !self.fact(pattern, site).is_pattern() {
            return None;
        }
        let mut copies = Vec::new();
        self.for_each_operand(pattern, site, &mut |operand, usage| {
            if self.bound(operand, usage, site) == Bound::Copied {
                copies.push((operand, usage));
            }
        });
        let is_lasting = copies.is_empty() || self.flow.runs_at_most_once(node);
        let copies_a_pattern = |&(operand, usage): &(&Expr, Use)| {
            usage == Use::Matched && !self.fact(operand, site).types.within(Types::SCALAR)
        };
        let gains_nothing = match copies[..] {
            [(only, _)] if std::ptr::eq(only, pattern) => true,
            [] if matches!(self.form(pattern, site), Form::Primitive(_)) => {
                self.reaching.definitions(variable).len() > 1
            }
            _ => {
                (target.found_by_name.is_some() || self.survey.traps_errors.is_some())
                    && copies.iter().any(copies_a_pattern)
            }
        };
        let is_sound = is_lasting || self.may_rebuild_in_place(node, variable);
        let suits_heuristics =
            !self.survey.quickscan || copies.is_empty() && self.ignores_heuristics(pattern, site);
        (is_sound && suits_heuristics && !gains_nothing).then_some(Binding {
            variable,
            pattern,
            copies,
            is_lasting,
        })
    }

    /// Whether the statement may overwrite its auxiliary identifiers each time it runs: it cannot
    /// fail or call anything half way, and no call can run it while its earlier pattern is still wanted.
    fn may_rebuild_in_place(&self, node: usize, variable: usize) -> bool {
        let located = self.flow.nodes[node];
        let is_reentered =
            self.scope.variables[variable].owner.is_none() || self.scope.is_recursive[located.unit];
        let calls = |occurrence: &Occurrence| {
            let callees = callees(&self.text, &self.survey, &self.units, &occurrence.expr.kind);
            !occurrence.deferred && (callees.by_name || !callees.units.is_empty())
        };
        self.jumps.after[located.statement][1].is_none()
            && !self.text.occurrences[located.statement].iter().any(calls)
            && !(self.flow.is_in_call(node) && is_reentered)
    }

    /// The paper's N1, P2: a variable's name, with the ordinal of one of its assignments.
    pub fn auxiliary_name(&self, variable: usize, node: usize) -> Name {
        let ordinal = self
            .reaching
            .assigning_nodes(variable, &self.flow)
            .partition_point(|&other| other <= node);
        Name::new(
            [self.scope.variables[variable].name.bytes(), ordinal.to_string().as_bytes()].concat(),
        )
    }

    pub fn form(&self, expr: &'a Expr, site: Site) -> Form<'a> {
        match (&expr.kind, self.calls.of(expr, site)) {
            (ExprKind::Concatenation(parts), _)
                if self.fact(expr, site).types.within(Types::PATTERN | Types::EXPRESSION) =>
            {
                Form::Sequence(parts)
            }
            (ExprKind::Alternation(choices), _) => Form::Alternatives(choices),
            (ExprKind::Binary(operator @ (b'.' | b'$'), pattern, target), _) => {
                Form::Capture { pattern, immediate: *operator == b'$', target }
            }
            (ExprKind::Unary(b'@', target), _) => Form::Cursor(target),
            (ExprKind::Unary(b'*', operand), _) => Form::Deferred(operand),
            (ExprKind::Call(_, arguments), Some(&Call::Builtin(builtin)))
                if arguments.len() == 1 =>
            {
                let argument = &arguments[0];
                let may_be_deferred = !matches!(argument.kind, ExprKind::Unary(b'*', _))
                    && self.may_be_expression(argument, site);
                match (builtin, Position::of(builtin), Scan::of(builtin)) {
                    (Builtin::Arbno, ..) => Form::Arbno(argument),
                    (Builtin::Fence, ..) => Form::Once(argument),
                    (_, Some(position), _) if !may_be_deferred => {
                        Form::Position(position, argument)
                    }
                    (_, _, Some(scan)) if !may_be_deferred => Form::Scan(scan, argument),
                    _ => Form::Operand,
                }
            }
            (ExprKind::Keyword(name), _) => Keyword::named(name.bytes())
                .filter(|keyword| keyword.kind() == Kind::Pattern)
                .map_or(Form::Operand, Form::Primitive),
            (ExprKind::Variable(name), _) => {
                match self.scope.variables[self.scope.global(name)].nature {
                    Nature::Primitive(keyword) => Form::Primitive(keyword),
                    _ => Form::Operand,
                }
            }
            _ => Form::Operand,
        }
    }

    /// Whether a value may be an unevaluated expression, given that one must be made somewhere.
    pub fn may_be_expression(&self, expr: &Expr, site: Site) -> bool {
        self.stores_expressions && self.fact(expr, site).types.meets(Types::EXPRESSION)
    }

    /// Visits the operands that a pattern binds when it is built.
    pub fn for_each_operand(
        &self,
        pattern: &'a Expr,
        site: Site,
        visit: &mut dyn FnMut(&'a Expr, Use),
    ) {
        let is_deferred = |operand: &Expr| matches!(operand.kind, ExprKind::Unary(b'*', _));
        let target = match self.form(pattern, site) {
            Form::Sequence(parts) | Form::Alternatives(parts) => {
                return parts.iter().for_each(|part| self.for_each_operand(part, site, visit));
            }
            Form::Arbno(body) | Form::Once(body) => {
                return self.for_each_operand(body, site, visit);
            }
            Form::Position(position, count) if !is_deferred(count) => {
                return visit(count, Use::Count(position));
            }
            Form::Scan(scan, characters) if !is_deferred(characters) => {
                return visit(characters, Use::Characters(scan));
            }
            Form::Operand => return visit(pattern, Use::Matched),
            Form::Position(..) | Form::Scan(..) | Form::Primitive(_) | Form::Deferred(_) => return,
            Form::Cursor(target) => target,
            Form::Capture { pattern, target, .. } => {
                self.for_each_operand(pattern, site, visit);
                target
            }
        };
        if !is_deferred(target) && !matches!(target.kind, ExprKind::Variable(_)) {
            visit(target, Use::Target);
        }
    }

    pub fn bound(&self, operand: &Expr, usage: Use, site: Site) -> Bound {
        if usage == Use::Target {
            return Bound::Copied;
        }
        let fact = self.fact(operand, site);
        if let Some(constant) = fact.constant.get().filter(|constant| suits(constant, usage)) {
            return Bound::Constant(constant.clone());
        }
        let (Use::Matched, ExprKind::Variable(_), Some(&source)) =
            (usage, &operand.kind, fact.source.get())
        else {
            return Bound::Copied;
        };
        if self.bindings.get(&source).is_some_and(|binding| binding.is_lasting) {
            return Bound::Procedure(source);
        }
        let is_only_definition = |(variable, _)| self.reaching.definitions(variable).len() == 1;
        let is_steady = self.flow.runs_at_most_once(source)
            && self.reaching.assignment(source).is_some_and(is_only_definition);
        let has_run = self.flow.dominators.dominates(Flow::done(source), self.flow.point(site));
        if is_steady && has_run { Bound::Steady } else { Bound::Copied }
    }

    /// Whether a pattern matches the same, with the same effects, under quickscan and fullscan.
    pub fn ignores_heuristics(&self, pattern: &'a Expr, site: Site) -> bool {
        let is_bound = |operand: &Expr| !matches!(operand.kind, ExprKind::Unary(b'*', _));
        match self.form(pattern, site) {
            Form::Sequence(parts) | Form::Alternatives(parts) => {
                parts.iter().all(|part| self.ignores_heuristics(part, site))
            }
            Form::Capture { pattern, immediate, .. } => {
                !immediate && self.ignores_heuristics(pattern, site)
            }
            Form::Position(_, operand) | Form::Scan(_, operand) => is_bound(operand),
            Form::Primitive(keyword) => keyword == Keyword::Rem,
            Form::Operand => {
                self.fact(pattern, site).types.within(Types::SCALAR)
                    || matches!(self.bound(pattern, Use::Matched, site), Bound::Procedure(_))
            }
            Form::Cursor(_) | Form::Arbno(_) | Form::Once(_) | Form::Deferred(_) => false,
        }
    }

    /// Whether an unevaluated expression can become a value, not just part of a pattern.
    pub(super) fn finds_stored_expressions(&self) -> bool {
        let is_deferred = |expr: &Expr| matches!(expr.kind, ExprKind::Unary(b'*', _));
        let stores = |expr: &Expr| match &expr.kind {
            ExprKind::Alternation(_)
            | ExprKind::Binary(b'.' | b'$', ..)
            | ExprKind::Unary(b'@', _) => false,
            ExprKind::Match { replacement, .. } => replacement.as_deref().is_some_and(is_deferred),
            ExprKind::Call(name, _)
                if Builtin::named(name.bytes())
                    .is_some_and(|builtin| builtin.signature().result == Kind::Pattern) =>
            {
                false
            }
            // Beside anything that is sure not to be null, it becomes a pattern.
            ExprKind::Concatenation(parts) => {
                let is_solid = |part: &&Expr| match &part.kind {
                    ExprKind::String(text) => !text.is_empty(),
                    ExprKind::Call(name, _) => Builtin::named(name.bytes())
                        .is_some_and(|builtin| builtin.signature().result == Kind::Pattern),
                    ExprKind::Alternation(_)
                    | ExprKind::Binary(..)
                    | ExprKind::Unary(b'*' | b'@', _) => true,
                    _ => false,
                };
                parts.iter().any(is_deferred) && parts.iter().filter(is_solid).count() == 1
            }
            _ => expr.operands().into_iter().any(is_deferred),
        };
        self.survey.compiles_text.is_some()
            || self.text.occurrences.iter().flatten().any(|occurrence| stores(occurrence.expr))
    }
}

/// Whether a constant can be used so with no error and no conversion.
fn suits(constant: &Literal, usage: Use) -> bool {
    match (usage, constant) {
        (Use::Matched, Literal::Text(_) | Literal::Integer(_))
        | (Use::Count(_), Literal::Integer(0..)) => true,
        (Use::Characters(_), Literal::Text(text)) => !text.is_empty(),
        _ => false,
    }
}
