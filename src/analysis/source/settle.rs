//! Solves the program, has what is proved written out, and solves again.

use super::SourceIndex;
use super::rewriter::Rewriter;
use super::world::{self, Reaches};
use crate::analysis::solver::{Solution, solve};
use crate::options::Options;
use crate::syntax::ast::{Expr, ExprId, Goto, GotoTarget, Program, Statement};

/// Each round may show the next something new, but seldom does.
const MOST_ROUNDS: usize = 4;

/// A tree whose expressions are numbered, and what holds of it.
pub struct Settled {
    pub tree: Program,
    pub solution: Solution,
    /// Each statement as its author wrote it.
    pub written: Vec<Statement>,
    pub own_statements: usize,
}

pub fn settle(program: &Program, options: &Options) -> Settled {
    let (mut tree, mut written) = (program.clone(), program.statements.clone());
    let mut closed = None;
    for round in 1.. {
        number(&mut tree);
        let source = SourceIndex::new(&tree, options);
        // Rewriting does not change what the source has spelled out.
        let closed = closed.get_or_insert_with(|| {
            if options.is_closed() { world::closed_names(&source) } else { Reaches::new() }
        });
        let solution = solve(&source, closed.clone());
        let is_worth_trying = source.spells_names && !options.general && !solution.case_varies;
        let most_rounds = if solution.unguarded_text.is_some() { 2 } else { MOST_ROUNDS };
        let rewritten = (is_worth_trying && round < most_rounds)
            .then(|| Rewriter::new(&source, &solution).program());
        let Some(statements) = rewritten.flatten() else {
            return Settled {
                tree,
                solution,
                written,
                own_statements: program.statements.len() - 1,
            };
        };
        let end = written.len() - 1;
        written.splice(end..end, statements[end..statements.len() - 1].iter().cloned());
        tree.statements = statements;
    }
    unreachable!("the last round rewrites nothing")
}

/// Numbers each expression after its operands.
pub fn number(program: &mut Program) {
    fn number_from(expr: &mut Expr, next: &mut ExprId) {
        expr.operands_mut().into_iter().for_each(|operand| number_from(operand, next));
        expr.id = *next;
        *next += 1;
    }
    let mut next = ExprId::default();
    for statement in &mut program.statements {
        let is_unconditional = statement.on_success == statement.on_failure;
        let on_failure = statement.on_failure.iter_mut().filter(|_| !is_unconditional);
        let gotos = statement.on_success.iter_mut().chain(on_failure).filter_map(operand_of);
        statement.body.iter_mut().chain(gotos).for_each(|expr| number_from(expr, &mut next));
        if is_unconditional {
            statement.on_failure.clone_from(&statement.on_success);
        }
    }
}

pub(super) fn operand_of(goto: &mut Goto) -> Option<&mut Expr> {
    match &mut goto.target {
        GotoTarget::Label(_) => None,
        GotoTarget::Computed(expr) | GotoTarget::Direct(expr) => Some(expr),
    }
}
