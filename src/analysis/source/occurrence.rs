//! Lists every subexpression of a statement with the part that it plays there.

use crate::syntax::ast::{Expr, ExprKind, GotoTarget, Statement};

#[derive(Clone, Copy, Debug)]
pub enum Role<'a> {
    Value,
    /// The left side of `=`, with the value.
    Assigned(&'a Expr),
    /// The subject of this replacement.
    Replaced(&'a Expr),
    Captured {
        pattern: &'a Expr,
        immediate: bool,
    },
    Cursor,
    /// The operand of unary `.`, or a call in a goto.
    Named,
}

/// Who evaluates an expression, which decides whether it can see a function's own variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Zone {
    /// The statement itself.
    Direct,
    /// The matcher, while the statement runs.
    Matching,
    /// Any later match: it is part of a pattern value.
    Stored,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence<'a> {
    pub expr: &'a Expr,
    pub role: Role<'a>,
    pub zone: Zone,
    /// It stands under a unary `*`.
    pub deferred: bool,
    pub in_goto: bool,
}

impl Occurrence<'_> {
    pub fn is_write(&self) -> bool {
        !matches!(self.role, Role::Value | Role::Named)
    }
}

/// The occurrences in a statement, each before its own parts.
pub fn occurrences(statement: &Statement) -> Vec<Occurrence<'_>> {
    let mut walk = Walk { found: Vec::new(), in_goto: false };
    let top = Context { zone: Zone::Direct, deferred: false, within: Within::Value };
    if let Some(body) = &statement.body {
        walk.visit(body, Role::Value, top);
    }
    walk.in_goto = true;
    let on_failure =
        statement.on_failure.iter().filter(|goto| Some(*goto) != statement.on_success.as_ref());
    for goto in statement.on_success.iter().chain(on_failure) {
        match &goto.target {
            GotoTarget::Label(_) => {}
            GotoTarget::Computed(Expr { kind: ExprKind::Unary(b'$', name), .. }) => {
                walk.visit(name, Role::Value, top)
            }
            GotoTarget::Computed(call) => walk.visit(call, Role::Named, top),
            GotoTarget::Direct(code) => walk.visit(code, Role::Value, top),
        }
    }
    walk.found
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Value,
    /// The pattern of a match.
    Match,
    /// The argument of ARBNO or FENCE there.
    Repetition,
}

#[derive(Clone, Copy)]
struct Context {
    zone: Zone,
    deferred: bool,
    within: Within,
}

impl Context {
    fn value(self) -> Self {
        Self { within: Within::Value, ..self }
    }

    fn at_match_time(self) -> Self {
        let zone = if self.within == Within::Value { Zone::Stored } else { Zone::Matching };
        Self { zone: zone.max(self.zone), ..self.value() }
    }

    fn deferring(self) -> Self {
        Self { deferred: true, ..self.at_match_time() }
    }
}

struct Walk<'a> {
    found: Vec<Occurrence<'a>>,
    in_goto: bool,
}

impl<'a> Walk<'a> {
    fn visit(&mut self, expr: &'a Expr, role: Role<'a>, context: Context) {
        let Context { zone, deferred, within } = context;
        self.found.push(Occurrence { expr, role, zone, deferred, in_goto: self.in_goto });
        match &expr.kind {
            ExprKind::String(_)
            | ExprKind::Integer(_)
            | ExprKind::Real(_)
            | ExprKind::Variable(_)
            | ExprKind::Keyword(_) => {}
            ExprKind::Call(name, arguments)
                if within != Within::Value && (name.is("ARBNO") || name.is("FENCE")) =>
            {
                self.visit_all(arguments, Context { within: Within::Repetition, ..context });
            }
            ExprKind::Call(_, operands) | ExprKind::Selection(operands) => {
                self.visit_all(operands, context.value())
            }
            ExprKind::Concatenation(parts) | ExprKind::Alternation(parts) => {
                self.visit_all(parts, context)
            }
            ExprKind::Cases(_) => {
                for operand in expr.operands() {
                    self.visit(operand, Role::Value, context.value());
                }
            }
            ExprKind::Index(base, subscripts) => {
                self.visit(base, Role::Value, context.value());
                self.visit_all(subscripts, context.value());
            }
            ExprKind::Unary(b'*', operand) => self.visit(operand, Role::Value, context.deferring()),
            ExprKind::Unary(b'.', place) => self.visit(place, Role::Named, context.value()),
            ExprKind::Unary(b'@', target) => self.visit_target(target, Role::Cursor, context),
            ExprKind::Unary(_, operand) => self.visit(operand, Role::Value, context.value()),
            ExprKind::Binary(operator @ (b'.' | b'$'), pattern, target) => {
                self.visit(pattern, Role::Value, context);
                self.visit_target(
                    target,
                    Role::Captured { pattern, immediate: *operator == b'$' },
                    context,
                );
            }
            ExprKind::Binary(_, left, right) => {
                self.visit(left, Role::Value, context.value());
                self.visit(right, Role::Value, context.value());
            }
            ExprKind::Assign(place, value) => {
                self.visit(place, Role::Assigned(value), context.value());
                self.visit(value, Role::Value, context.value());
            }
            ExprKind::Match { subject, pattern, replacement } => {
                let role = if replacement.is_some() { Role::Replaced(expr) } else { Role::Value };
                self.visit(subject, role, context.value());
                self.visit(pattern, Role::Value, Context { within: Within::Match, ..context });
                if let Some(replacement) = replacement {
                    self.visit(replacement, Role::Value, context.value());
                }
            }
        }
    }

    fn visit_all(&mut self, operands: &'a [Expr], context: Context) {
        for operand in operands {
            self.visit(operand, Role::Value, context);
        }
    }

    fn visit_target(&mut self, target: &'a Expr, role: Role<'a>, context: Context) {
        // The statement itself can make a plain conditional assignment, once the match is over.
        let after_match = context.within == Within::Match
            && matches!(role, Role::Captured { immediate: false, .. });
        match &target.kind {
            ExprKind::Unary(b'*', place) => self.visit(place, role, context.deferring()),
            ExprKind::Variable(_) if !after_match => {
                self.visit(target, role, context.at_match_time())
            }
            _ => self.visit(target, role, context.value()),
        }
    }
}
