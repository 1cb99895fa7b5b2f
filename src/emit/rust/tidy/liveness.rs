//! Finds which values of a function's locals are ever read.
//!
//! A backward pass is repeated until the sets at the heads of loops settle. A last pass then
//! removes the stores that nothing reads, and turns each clone that is a last use into a move.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;
use proc_macro2::{Ident, TokenStream};
use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Label, Lifetime, Stmt, UnOp, parse_quote};

use super::{Local, Mentions, identifier, is_generic, take};

/// What is known of one local.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    /// Its first value may be read.
    pub live_on_entry: bool,
    pub assignments: usize,
    /// One assignment may follow another.
    pub reassigned: bool,
    pub changed_in_place: bool,
}

pub fn analyse(body: &mut Block, locals: &[Local]) -> Vec<Facts> {
    if locals.is_empty() {
        return Vec::new();
    }
    let mut pass = Pass {
        numbers: locals.iter().zip(0..).map(|(local, at)| (local.name.clone(), at)).collect(),
        kinds: locals.iter().map(|local| local.kind.clone()).collect(),
        facts: vec![Facts::default(); locals.len()],
        ..Pass::default()
    };
    while pass.run(body).1 {}
    pass.rewriting = true;
    let (entry, _) = pass.run(body);
    for (number, facts) in pass.facts.iter_mut().enumerate() {
        facts.live_on_entry = entry.contains(read(number));
    }
    pass.facts
}

/// Two bits for each local: what may still happen to it.
type Future = FixedBitSet;

fn read(local: usize) -> usize {
    2 * local
}

fn assigned(local: usize) -> usize {
    2 * local + 1
}

struct Region {
    label: Option<Ident>,
    exit: Future,
    head: Future,
}

#[derive(Default)]
struct Pass {
    numbers: HashMap<Ident, usize>,
    kinds: Vec<TokenStream>,
    facts: Vec<Facts>,
    /// For each loop, in the order in which a pass meets them.
    heads: Vec<Future>,
    loops_met: usize,
    unsettled: bool,
    rewriting: bool,
    regions: Vec<Region>,
    /// The locals that the present expression mentions twice. One mention may borrow, so neither may move.
    repeated: Vec<usize>,
}

impl Pass {
    fn run(&mut self, body: &mut Block) -> (Future, bool) {
        (self.loops_met, self.unsettled) = (0, false);
        let mut future = self.nothing();
        self.block(body, &mut future);
        (future, self.unsettled)
    }

    fn nothing(&self) -> Future {
        Future::with_capacity(2 * self.facts.len())
    }

    fn local(&self, expr: &Expr) -> Option<usize> {
        self.numbers.get(identifier(expr)?).copied()
    }

    fn block(&mut self, block: &mut Block, future: &mut Future) {
        for at in (0..block.stmts.len()).rev() {
            if let Some((name, value)) = self.dead_store(&mut block.stmts[at], future) {
                self.root(value, future);
                if self.rewriting && is_inert(value) {
                    block.stmts.remove(at);
                } else if self.rewriting {
                    let (unused, value) = (format_ident!("_{name}"), take(value));
                    let is_open = matches!(&value, Expr::MethodCall(call) if call.method == "into" || call.method == "cast");
                    let kind = Some(&self.kinds[self.numbers[&name]])
                        .filter(|kind| !is_open && is_generic(kind))
                        .into_iter();
                    let value = if is_open { receiver(value) } else { value };
                    block.stmts[at] = parse_quote!(let #unused #(: #kind)* = #value;);
                }
                continue;
            }
            match &mut block.stmts[at] {
                Stmt::Expr(expr, _) => self.root(expr, future),
                Stmt::Local(syn::Local { init: Some(init), .. }) => {
                    if let Some((_, otherwise)) = &mut init.diverge {
                        let mut other = self.nothing();
                        self.root(otherwise, &mut other);
                        future.union_with(&other);
                    }
                    self.root(&mut init.expr, future);
                }
                _ => {}
            }
        }
    }

    /// The name and the value of an assignment that nothing reads.
    fn dead_store<'a>(
        &self,
        statement: &'a mut Stmt,
        future: &Future,
    ) -> Option<(Ident, &'a mut Expr)> {
        let (target, value) = match statement {
            Stmt::Expr(Expr::Assign(store), _) => (&store.left, &mut store.right),
            Stmt::Expr(Expr::Binary(store), _) if updates(&store.op) => {
                (&store.left, &mut store.right)
            }
            _ => return None,
        };
        let is_dead = !future.contains(read(self.local(target)?));
        is_dead.then_some((identifier(target)?.clone(), &mut **value))
    }

    /// An expression at whose end every borrow is over.
    fn root(&mut self, expr: &mut Expr, future: &mut Future) {
        match expr {
            Expr::Assign(store) => {
                match self.local(&store.left) {
                    Some(local) => self.assign(local, future),
                    None => self.expr(&mut store.left, future),
                }
                self.root(&mut store.right, future);
            }
            Expr::If(_) | Expr::While(_) | Expr::Loop(_) | Expr::Block(_) | Expr::Match(_) => {
                self.expr(expr, future);
            }
            _ if self.rewriting => {
                let outer = self.repeated.len();
                let mut seen = Vec::new();
                Mentions(|name: &Ident| match self.numbers.get(name) {
                    Some(local) if seen.contains(local) => self.repeated.push(*local),
                    local => seen.extend(local.copied()),
                })
                .visit_expr_mut(expr);
                self.expr(expr, future);
                self.repeated.truncate(outer);
            }
            _ => self.expr(expr, future),
        }
    }

    fn assign(&mut self, local: usize, future: &mut Future) {
        if self.rewriting {
            self.facts[local].assignments += 1;
            self.facts[local].reassigned |= future.contains(assigned(local));
        }
        future.remove(read(local));
        future.insert(assigned(local));
    }

    fn change(&mut self, target: &Expr) {
        if let Some(local) = self.local(target) {
            self.facts[local].changed_in_place |= self.rewriting;
        }
    }

    /// Turns `future`, which follows the test when it holds, into what precedes it.
    fn test(&mut self, test: &mut Expr, future: &mut Future, otherwise: &Future) {
        match test {
            Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                self.test(&mut both.right, future, otherwise);
                self.test(&mut both.left, future, otherwise);
            }
            Expr::Binary(either) if matches!(either.op, BinOp::Or(_)) => {
                let mut second = future.clone();
                self.test(&mut either.right, &mut second, otherwise);
                self.test(&mut either.left, future, &second);
            }
            Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => {
                let holds = std::mem::replace(future, otherwise.clone());
                self.test(&mut not.expr, future, &holds);
            }
            _ => {
                future.union_with(otherwise);
                self.root(test, future);
            }
        }
    }

    fn repeat(
        &mut self,
        label: &Option<Label>,
        test: Option<&mut Expr>,
        body: &mut Block,
        future: &mut Future,
    ) {
        let number = self.loops_met;
        self.loops_met += 1;
        if number == self.heads.len() {
            self.heads.push(self.nothing());
        }
        let exit = std::mem::replace(future, self.heads[number].clone());
        let label = label.as_ref().map(|label| label.name.ident.clone());
        self.regions.push(Region { label, exit: exit.clone(), head: future.clone() });
        self.block(body, future);
        self.regions.pop();
        if let Some(test) = test {
            self.test(test, future, &exit);
        }
        self.unsettled |= *future != self.heads[number];
        self.heads[number].clone_from(future);
    }

    fn region(&self, label: &Option<Lifetime>) -> &Region {
        let is_named = |region: &&Region| {
            label.as_ref().is_none_or(|label| region.label.as_ref() == Some(&label.ident))
        };
        self.regions.iter().rev().find(is_named).expect("a jump is inside its region")
    }

    fn each<'a>(
        &mut self,
        operands: impl DoubleEndedIterator<Item = &'a mut Expr>,
        future: &mut Future,
    ) {
        operands.rev().for_each(|operand| self.expr(operand, future));
    }

    fn expr(&mut self, expr: &mut Expr, future: &mut Future) {
        match expr {
            Expr::Path(_) => future.extend(self.local(expr).map(read)),
            Expr::If(choice) => {
                let mut otherwise = future.clone();
                if let Some((_, other)) = &mut choice.else_branch {
                    self.expr(other, &mut otherwise);
                }
                self.block(&mut choice.then_branch, future);
                self.test(&mut choice.cond, future, &otherwise);
            }
            Expr::Match(choice) => {
                let after = std::mem::replace(future, self.nothing());
                for arm in &mut choice.arms {
                    let mut taken = after.clone();
                    self.root(&mut arm.body, &mut taken);
                    future.union_with(&taken);
                }
                self.expr(&mut choice.expr, future);
            }
            Expr::While(it) => self.repeat(&it.label, Some(&mut it.cond), &mut it.body, future),
            Expr::Loop(it) => self.repeat(&it.label, None, &mut it.body, future),
            Expr::Block(syn::ExprBlock { label: Some(label), block, .. }) => {
                let label = Some(label.name.ident.clone());
                self.regions.push(Region { label, exit: future.clone(), head: self.nothing() });
                self.block(block, future);
                self.regions.pop();
            }
            Expr::Block(block) => self.block(&mut block.block, future),
            Expr::Break(jump) => future.clone_from(&self.region(&jump.label).exit),
            Expr::Continue(jump) => future.clone_from(&self.region(&jump.label).head),
            Expr::Return(exit) => {
                future.clear();
                self.each(exit.expr.as_deref_mut().into_iter(), future);
            }
            Expr::Binary(it) if matches!(it.op, BinOp::And(_) | BinOp::Or(_)) => {
                let after = future.clone();
                self.test(expr, future, &after);
            }
            Expr::Binary(it) => {
                if updates(&it.op) {
                    self.change(&it.left);
                }
                self.each([&mut *it.left, &mut *it.right].into_iter(), future);
            }
            Expr::MethodCall(call) => {
                let is_last_use =
                    |local| !future.contains(read(local)) && !self.repeated.contains(&local);
                if call.method == "clone" && self.local(&call.receiver).is_some_and(is_last_use) {
                    self.expr(&mut call.receiver, future);
                    if self.rewriting {
                        *expr = take(&mut call.receiver);
                    }
                    return;
                }
                self.each(call.args.iter_mut(), future);
                self.expr(&mut call.receiver, future);
            }
            Expr::Reference(borrow) => {
                if borrow.mutability.is_some() {
                    self.change(&borrow.expr);
                }
                self.expr(&mut borrow.expr, future);
            }
            Expr::Closure(closure) => {
                Captures { pass: self, future }.visit_expr_mut(&mut closure.body);
            }
            Expr::Assign(_) => self.root(expr, future),
            Expr::Call(call) => self.each(call.args.iter_mut(), future),
            Expr::Tuple(tuple) => self.each(tuple.elems.iter_mut(), future),
            Expr::Array(array) => self.each(array.elems.iter_mut(), future),
            Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Try(syn::ExprTry { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::Let(syn::ExprLet { expr, .. })
            | Expr::Index(syn::ExprIndex { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. }) => self.expr(expr, future),
            _ => {}
        }
    }
}

/// A closure borrows the locals that it mentions, so they must hold values when it is made.
struct Captures<'a> {
    pass: &'a mut Pass,
    future: &'a mut Future,
}

impl VisitMut for Captures<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Path(_) => self.future.extend(self.pass.local(expr).map(read)),
            Expr::Assign(store) => self.pass.change(&store.left),
            Expr::Binary(store) if updates(&store.op) => self.pass.change(&store.left),
            Expr::Reference(it) if it.mutability.is_some() => self.pass.change(&it.expr),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

fn updates(operator: &BinOp) -> bool {
    matches!(operator, BinOp::AddAssign(_) | BinOp::SubAssign(_) | BinOp::MulAssign(_))
}

/// Whether an expression is a constant, which can go without leaving anything unused.
fn is_inert(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(_) => true,
        Expr::Path(path) => path.path.segments.len() > 1,
        Expr::Unary(negated) => is_inert(&negated.expr),
        Expr::MethodCall(call) => call.method == "into" && is_inert(&call.receiver),
        _ => false,
    }
}

fn receiver(call: Expr) -> Expr {
    match call {
        Expr::MethodCall(call) => *call.receiver,
        other => other,
    }
}
