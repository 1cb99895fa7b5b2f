//! Drops unreachable statements, needless labels and a closing `return`.

use std::collections::HashSet;

use proc_macro2::Ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Label, Lifetime, Stmt};

use super::{identifier, take};

/// Drops what cannot be reached, and says whether the end of the block is so.
pub fn diverges(block: &mut Block) -> bool {
    let mut reachability = Reachability::default();
    reachability.visit_block_mut(block);
    reachability.diverges
}

pub fn simplify(body: &mut Block) {
    diverges(body);
    Labels::default().visit_block_mut(body);
    Results.visit_block_mut(body);
    end_with_value(body);
}

#[derive(Default)]
struct Reachability {
    /// The labels that a reachable `break` names.
    broken: HashSet<Ident>,
    /// Control cannot pass what was visited last.
    diverges: bool,
}

impl Reachability {
    fn is_broken(&mut self, label: &Option<Label>) -> bool {
        label.as_ref().is_some_and(|label| self.broken.remove(&label.name.ident))
    }

    fn branch(&mut self, expr: &mut Expr) -> bool {
        self.diverges = false;
        self.visit_expr_mut(expr);
        self.diverges
    }
}

impl VisitMut for Reachability {
    fn visit_block_mut(&mut self, block: &mut Block) {
        self.diverges = false;
        let last = block.stmts.iter_mut().position(|statement| {
            self.visit_stmt_mut(statement);
            self.diverges &= matches!(statement, Stmt::Expr(..));
            self.diverges
        });
        block.stmts.truncate(last.map_or(usize::MAX, |last| last + 1));
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.diverges = match expr {
            Expr::If(test) => {
                self.visit_expr_mut(&mut test.cond);
                self.visit_block_mut(&mut test.then_branch);
                let then = self.diverges;
                test.else_branch.as_mut().is_some_and(|(_, other)| self.branch(other)) && then
            }
            Expr::Match(choice) => {
                self.visit_expr_mut(&mut choice.expr);
                let passed = |arm: &mut syn::Arm| usize::from(!self.branch(&mut arm.body));
                choice.arms.iter_mut().map(passed).sum::<usize>() == 0
            }
            Expr::Loop(endless) => {
                self.visit_block_mut(&mut endless.body);
                !self.is_broken(&endless.label)
            }
            Expr::Block(block) => {
                self.visit_block_mut(&mut block.block);
                !self.is_broken(&block.label) && self.diverges
            }
            _ => {
                visit_mut::visit_expr_mut(self, expr);
                if let Expr::Break(jump) = expr {
                    self.broken.extend(jump.label.iter().map(|label| label.ident.clone()));
                }
                matches!(expr, Expr::Break(_) | Expr::Continue(_) | Expr::Return(_))
            }
        };
    }
}

#[derive(Default)]
struct Labels {
    /// The enclosing loops and labelled blocks, innermost last.
    enclosing: Vec<Enclosing>,
}

struct Enclosing {
    label: Ident,
    is_loop: bool,
    is_needed: bool,
}

impl Labels {
    fn inside(&mut self, label: &mut Option<Label>, is_loop: bool, body: &mut Block) {
        let Some(Label { name, .. }) = label else { return self.visit_block_mut(body) };
        self.enclosing.push(Enclosing { label: name.ident.clone(), is_loop, is_needed: false });
        self.visit_block_mut(body);
        if self.enclosing.pop().is_some_and(|left| !left.is_needed) {
            *label = None;
        }
    }

    fn jump(&mut self, label: &mut Option<Lifetime>) {
        let Some(name) = label else { return };
        let mut outward = self.enclosing.iter_mut().rev().enumerate();
        match outward.find(|(_, region)| region.label == name.ident) {
            Some((0, region)) if region.is_loop => *label = None,
            Some((_, region)) => region.is_needed = true,
            None => {}
        }
    }
}

impl VisitMut for Labels {
    fn visit_block_mut(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.stmts) {
            self.visit_stmt_mut(&mut statement);
            match statement {
                Stmt::Expr(Expr::Block(inner), _) if inner.label.is_none() => {
                    block.stmts.extend(inner.block.stmts);
                }
                other => block.stmts.push(other),
            }
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Loop(endless) => self.inside(&mut endless.label, true, &mut endless.body),
            Expr::While(repeat) => {
                self.visit_expr_mut(&mut repeat.cond);
                self.inside(&mut repeat.label, true, &mut repeat.body);
            }
            Expr::Block(block) => self.inside(&mut block.label, false, &mut block.block),
            Expr::Break(jump) => self.jump(&mut jump.label),
            Expr::Continue(jump) => self.jump(&mut jump.label),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}

/// Makes the `return`s that end a function's last statement into its value.
fn end_with_value(block: &mut Block) {
    if let Some(Stmt::Expr(last, semicolon)) = block.stmts.last_mut() {
        *semicolon = None;
        give_value(last);
    }
}

fn give_value(expr: &mut Expr) {
    match expr {
        Expr::Return(exit) => {
            if let Some(value) = &mut exit.expr {
                *expr = take(value);
            }
        }
        Expr::Block(block) => end_with_value(&mut block.block),
        Expr::If(test) => {
            end_with_value(&mut test.then_branch);
            test.else_branch.iter_mut().for_each(|(_, other)| give_value(other));
        }
        Expr::Match(choice) => choice.arms.iter_mut().for_each(|arm| give_value(&mut arm.body)),
        _ => {}
    }
}

/// Makes `x = value; return Ok(x);` into `return Ok(value);`.
struct Results;

impl VisitMut for Results {
    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        if let [.., Stmt::Expr(Expr::Assign(store), _), Stmt::Expr(Expr::Return(exit), _)] =
            &mut block.stmts[..]
            && let Some(result) = exit.expr.as_deref_mut().map(wrapped)
            && identifier(&store.left).is_some_and(|local| Some(local) == cloned(result))
        {
            *result = take(&mut store.right);
            block.stmts.remove(block.stmts.len() - 2);
        }
    }
}

/// What is inside any `Ok` and `Some`.
fn wrapped(expr: &mut Expr) -> &mut Expr {
    let is_wrapper = |call: &syn::ExprCall| {
        identifier(&call.func).is_some_and(|name| name == "Ok" || name == "Some")
    };
    if !matches!(expr, Expr::Call(call) if is_wrapper(call)) {
        return expr;
    }
    match expr {
        Expr::Call(call) => wrapped(&mut call.args[0]),
        other => other,
    }
}

/// The variable whose value the expression is.
fn cloned(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::MethodCall(call) if call.method == "clone" => identifier(&call.receiver),
        _ => identifier(expr),
    }
}
