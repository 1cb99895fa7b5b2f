//! From the syntax tree to the tree that runs.

use std::rc::Rc;

pub(super) use super::observe::Watcher;
use crate::runtime::evaluator::{Expr, Match, Statement, Symbol, Target, symbol};
use crate::runtime::{Dialect, Fault, Runtime, Str};
use crate::syntax::ast::{self, ExprKind, GotoTarget};

pub(super) struct Lowering<'a> {
    pub rt: &'a mut Runtime,
    pub dialect: Dialect,
    /// Only an observed program has hooks in its tree, so one that is not pays nothing.
    pub watcher: Option<Watcher>,
}

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[ast::Statement]) -> Vec<Statement> {
        statements
            .iter()
            .enumerate()
            .map(|(index, statement)| self.statement(index, statement))
            .collect()
    }

    fn statement(&mut self, index: usize, source: &ast::Statement) -> Statement {
        let mut statement = Statement {
            place: [source.number, source.line, self.file(&source.file)],
            is_counted: true,
            label: source.label.as_ref().map(|label| self.symbol(label)),
            body: source.body.as_ref().map(|body| self.expr(body)),
            on_success: self.goto(source.on_success.as_ref()),
            on_failure: self.goto(source.on_failure.as_ref()),
        };
        statement.is_counted =
            self.dialect.rules().counts_empty_statements || !statement.is_empty();
        if source.must_succeed {
            let insist = |body| Expr::Select([body, Expr::Raise(Fault::UNEXPECTED_FAILURE)].into());
            statement.body = statement.body.map(insist);
        }
        if let Some(watcher) = &self.watcher {
            statement.body = Some(watcher.statement(index, statement.body));
        }
        statement
    }

    fn file(&mut self, name: &str) -> u32 {
        let sources = &mut self.rt.sources;
        let known = sources.iter().rposition(|source| *source == *name);
        known.unwrap_or_else(|| {
            sources.push(Str::from(name));
            sources.len() - 1
        }) as u32
    }

    fn symbol(&mut self, name: &ast::Name) -> Rc<Symbol> {
        symbol(self.rt, name.bytes())
    }

    fn goto(&mut self, goto: Option<&ast::Goto>) -> Target {
        match goto.map(|goto| &goto.target) {
            None => Target::Next,
            Some(GotoTarget::Label(label)) => Target::Label(self.symbol(label)),
            Some(GotoTarget::Computed(expr)) => Target::Computed(Rc::new(self.expr(expr))),
            Some(GotoTarget::Direct(expr)) => Target::Direct(Rc::new(self.expr(expr))),
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e ast::Expr>) -> Box<[Expr]> {
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn alternative(&mut self, source: &ast::Expr) -> Expr {
        let expr = self.expr(source);
        match &self.watcher {
            Some(watcher) => watcher.alternative(source.span, expr),
            None => expr,
        }
    }

    fn expr(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::String(bytes) => Expr::Constant(bytes[..].into()),
            ExprKind::Integer(integer) => Expr::Constant((*integer).into()),
            ExprKind::Real(real) => Expr::Constant((*real).into()),
            ExprKind::Variable(name) => Expr::Variable(self.symbol(name)),
            ExprKind::Keyword(name) => Expr::keyword(name.bytes()),
            ExprKind::Call(name, arguments) => Expr::Call(self.symbol(name), self.exprs(arguments)),
            ExprKind::Index(..) => Expr::Index(self.exprs(expr.operands())),
            ExprKind::Unary(operator, operand) => Expr::unary(*operator, self.expr(operand)),
            ExprKind::Binary(operator, left, right) => {
                Expr::Binary(*operator, Box::new([self.expr(left), self.expr(right)]))
            }
            ExprKind::Concatenation(parts) => Expr::Concatenate(self.exprs(parts)),
            ExprKind::Alternation(operands) => {
                Expr::Alternate(operands.iter().map(|operand| self.alternative(operand)).collect())
            }
            ExprKind::Cases(cases) => self.expr(&cases.written),
            ExprKind::Selection(choices) => Expr::Select(self.exprs(choices)),
            ExprKind::Assign(target, value) => {
                Expr::Assign(Box::new([self.expr(target), self.expr(value)]))
            }
            ExprKind::Match { subject, pattern, replacement } => {
                let replacement = replacement.as_ref().map(|replacement| self.expr(replacement));
                Expr::Match(Box::new(Match::new(
                    self.expr(subject),
                    self.expr(pattern),
                    replacement,
                )))
            }
        }
    }
}
