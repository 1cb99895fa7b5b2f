//! Binding times (TR 80-25 §4.3): which pattern assignments can become matching procedures.
//!
//! A pattern binds its operands when it is built; a procedure reads them when it is called. The
//! two agree if each operand is a constant, another such pattern, or a variable that is never
//! assigned again. Any other operand is copied, when the pattern is built, to an auxiliary
//! identifier. That is sound only while no pattern built from an earlier copy is still live.

pub mod rewrite;

use std::collections::BTreeMap;

use super::Analysis;
use super::control::flow::{Flow, NodeId, Site};
use super::names::calls::Call;
use super::names::scope::{Nature, VariableIndex};
use super::source::occurrence::Occurrence;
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
    Procedure(NodeId),
    /// It reads the variable, which keeps its value for good.
    Steady,
    /// It reads an auxiliary identifier.
    Copied,
}

/// A pattern assignment that can be a matching procedure.
#[derive(Debug)]
pub struct Binding<'a> {
    pub variable: VariableIndex,
    pub pattern: &'a Expr,
    /// The operands that need auxiliary identifiers, left to right.
    pub copies: Vec<(&'a Expr, Use)>,
    /// The procedure means this pattern for good. If not, it means the latest one that the
    /// statement built, and only a match statement may call it.
    pub is_lasting: bool,
}

/// By node.
pub type Bindings<'a> = BTreeMap<NodeId, Binding<'a>>;

impl<'a> Analysis<'a> {
    pub(super) fn bind(&mut self) {
        // An assignment's one reaching definition has been passed on the way to it.
        let starts = self.flow.dominators.preorder.iter().filter(|&&point| point % 2 == 0);
        let mut nodes: Vec<NodeId> =
            starts.filter_map(|&point| self.flow.node_at_point(point)).collect();
        nodes.sort_by_key(|&node| self.flow.is_in_call(node));
        for node in nodes {
            if let Some(binding) = self.binding_of(node) {
                self.bindings.insert(node, binding);
            }
        }
    }

    fn binding_of(&self, node: NodeId) -> Option<Binding<'a>> {
        let (variable, pattern) = self.reaching.assignment(node)?;
        let (site, target) = (Site::body(node), &self.scope.variables[variable]);
        if target.nature != Nature::Ordinary
            || !self.fact(pattern, site).is_pattern()
            || self.interprets(pattern)
        {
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
            [(only, _)] if only.id == pattern.id => true,
            [] if matches!(self.form(pattern, site), Form::Primitive(_)) => {
                self.reaching.definitions(variable).len() > 1
            }
            _ => self.needs.traps_errors.is_some() && copies.iter().any(copies_a_pattern),
        };
        let is_sound = is_lasting || self.may_rebuild_in_place(node, variable);
        (is_sound && !gains_nothing).then_some(Binding { variable, pattern, copies, is_lasting })
    }

    /// Whether the statement may overwrite its auxiliary identifiers each time it runs: it cannot
    /// fail or call anything half way, and no call can run it while its earlier pattern is still wanted.
    fn may_rebuild_in_place(&self, node: NodeId, variable: VariableIndex) -> bool {
        let located = self.flow.nodes[node];
        let is_reentered =
            self.scope.variables[variable].owner.is_none() || self.is_recursive(located.subprogram);
        let calls = |it: &Occurrence| {
            !it.deferred
                && (self.solution.runs_code(it.expr.id) || self.solution.has_effects(it.expr.id))
        };
        self.jumps.after[located.statement][1].is_none()
            && !self.source.occurrences[located.statement].iter().any(calls)
            && !(self.flow.is_in_call(node) && is_reentered)
    }

    /// Whether a function may be active twice at once.
    pub fn is_recursive(&self, subprogram: super::control::subprograms::SubprogramId) -> bool {
        let declaration = self.subprograms.list[subprogram].declaration;
        declaration
            .and_then(|at| self.solution.functions.get(&at))
            .is_some_and(|it| it.is_recursive)
    }

    /// Whether a pattern or a match is left to the matcher that interprets patterns.
    pub fn interprets(&self, expr: &Expr) -> bool {
        self.needs.interprets(self.solution, expr.id)
            || matches!(&expr.kind, ExprKind::Concatenation(parts) if parts.iter().any(|it| self.interprets(it)))
    }

    /// Whether a pattern is a new one each time, as far as the program can tell. If not, it may
    /// be one of its operands itself.
    pub fn is_fresh(&self, pattern: &'a Expr, site: Site) -> bool {
        match self.form(pattern, site) {
            Form::Sequence(parts) => {
                let is_solid = |part: &&Expr| !self.fact(part, site).types.meets(Types::NULL);
                let mut solid = parts.iter().filter(is_solid);
                match (solid.next(), solid.next()) {
                    _ if !self.solution.compares_patterns => true,
                    (Some(only), None) => self.is_fresh(only, site),
                    (first, _) => first.is_some(),
                }
            }
            Form::Operand | Form::Primitive(_) | Form::Deferred(_) => false,
            _ => true,
        }
    }

    /// The paper's N1, P2: a variable's name, with the ordinal of one of its assignments.
    pub fn auxiliary_name(&self, variable: VariableIndex, node: NodeId) -> Name {
        let ordinal = self
            .reaching
            .assigning_nodes(variable, &self.flow)
            .partition_point(|&other| other <= node);
        Name::new(
            [self.scope.variables[variable].name.bytes(), ordinal.to_string().as_bytes()].concat(),
        )
    }

    pub fn form(&self, expr: &'a Expr, site: Site) -> Form<'a> {
        match (&expr.kind, self.calls.of(expr)) {
            (ExprKind::Concatenation(parts), _)
                if self.fact(expr, site).types.meets(Types::PATTERN | Types::EXPRESSION) =>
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

    fn may_be_expression(&self, expr: &Expr, site: Site) -> bool {
        self.solution.reaches(expr.id) && self.fact(expr, site).types.meets(Types::EXPRESSION)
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
