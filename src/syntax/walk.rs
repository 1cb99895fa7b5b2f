//! Visiting the expressions of a syntax tree.

use super::ast::{Expr, GotoTarget, Program};

/// Every expression at every depth, in source order.
pub fn expressions(program: &Program) -> impl Iterator<Item = &Expr> {
    program.statements.iter().flat_map(|statement| {
        let gotos = [&statement.on_success, &statement.on_failure].into_iter().flatten();
        let targets = gotos.filter_map(|goto| match &goto.target {
            GotoTarget::Label(_) => None,
            GotoTarget::Computed(expr) | GotoTarget::Direct(expr) => Some(expr),
        });
        statement.body.iter().chain(targets).flat_map(within)
    })
}

/// An expression and all its parts.
pub fn within(root: &Expr) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let expr = pending.pop()?;
        pending.extend(expr.operands().into_iter().rev());
        Some(expr)
    })
}
