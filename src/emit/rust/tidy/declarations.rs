//! Declares each local: at its first assignment if every use follows in the same block, and
//! otherwise at the top of the function.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Pat, Stmt, parse_quote};

use super::liveness::Facts;
use super::{Local, Mentions, identifier, is_generic, take};

/// Returns the parameter list.
pub fn declare(body: &mut Block, locals: &[Local], facts: &[Facts]) -> Vec<TokenStream> {
    let entry = |(local, &facts)| Entry { local, facts, mentions: 0, seen: 0, declared: false };
    let mut entries: HashMap<Ident, Entry> = locals
        .iter()
        .map(|local| local.name.clone())
        .zip(locals.iter().zip(facts).map(entry))
        .collect();
    Mentions(|name: &Ident| entries.get_mut(name).into_iter().for_each(|it| it.mentions += 1))
        .visit_block_mut(body);
    FirstAssignments(&mut entries).visit_block_mut(body);

    let (mut parameters, mut opening) = (Vec::new(), Vec::new());
    for Local { name, kind, initial } in locals {
        let Entry { facts, mentions, declared, .. } = entries[name];
        let overwritten =
            if facts.live_on_entry { facts.assignments > 0 } else { facts.reassigned };
        let mutable = (overwritten || facts.changed_in_place).then(|| quote!(mut));
        match initial {
            None if facts.live_on_entry => parameters.push(quote!(#mutable #name: #kind)),
            None => parameters.push(unused(name, kind)),
            Some(initial) if facts.live_on_entry => {
                let annotation = (is_number(kind) || is_generic(kind)).then(|| quote!(: #kind));
                opening.push(parse_quote!(let #mutable #name #annotation = #initial;));
            }
            Some(_) => {}
        }
        if !facts.live_on_entry
            && !declared
            && mentions > 0
            && !declare_as_choice(body, name, quote!(#mutable #name: #kind))
        {
            opening.push(parse_quote!(let #mutable #name: #kind;));
        }
    }
    body.stmts.splice(0..0, opening);
    parameters
}

/// Makes `if … { x = a; } else { x = b; }` into `let x = if …`, where that first mentions `x`.
fn declare_as_choice(body: &mut Block, name: &Ident, pattern: TokenStream) -> bool {
    let count = |statement: &mut Stmt| {
        let mut count = 0;
        Mentions(|other: &Ident| count += usize::from(other == name)).visit_stmt_mut(statement);
        count
    };
    let Some((mentions, statement)) =
        body.stmts.iter_mut().map(|it| (count(it), it)).find(|it| it.0 > 0)
    else {
        return false;
    };
    let Stmt::Expr(choice @ (Expr::If(_) | Expr::Match(_)), _) = statement else { return false };
    let mut choice = choice.clone();
    if yield_values(&mut choice, name) != Some(mentions) {
        return false;
    }
    *statement = binding(pattern, choice);
    true
}

/// Makes each way through give what it assigns last, and counts those; `None` if one does not.
fn yield_values(expr: &mut Expr, name: &Ident) -> Option<usize> {
    let in_block = |block: &mut Block| {
        let Stmt::Expr(last, semicolon) = block.stmts.last_mut()? else { return None };
        let count = yield_values(last, name)?;
        semicolon.take_if(|_| count > 0);
        Some(count)
    };
    match expr {
        Expr::Assign(store) if identifier(&store.left) == Some(name) => {
            *expr = take(&mut store.right);
            Some(1)
        }
        Expr::Return(_) => Some(0),
        Expr::Block(block) if block.label.is_none() => in_block(&mut block.block),
        Expr::If(test) => Some(
            in_block(&mut test.then_branch)?
                + yield_values(&mut test.else_branch.as_mut()?.1, name)?,
        ),
        Expr::Match(choice) => {
            choice.arms.iter_mut().map(|arm| yield_values(&mut arm.body, name)).sum()
        }
        _ => None,
    }
}

fn binding(pattern: TokenStream, value: Expr) -> Stmt {
    let mut statement = parse_quote!(let #pattern = (););
    if let Stmt::Local(syn::Local { init: Some(init), .. }) = &mut statement {
        *init.expr = value;
    }
    statement
}

fn unused(name: &Ident, kind: &TokenStream) -> TokenStream {
    let name = format_ident!("_{name}");
    quote!(#name: #kind)
}

fn is_number(kind: &TokenStream) -> bool {
    matches!(kind.to_string().as_str(), "i64" | "f64")
}

struct Entry<'a> {
    local: &'a Local,
    facts: Facts,
    mentions: usize,
    seen: usize,
    declared: bool,
}

impl Entry<'_> {
    fn declaration(&mut self, value: Expr) -> Stmt {
        self.declared = true;
        let Local { name, kind, .. } = self.local;
        let mutable =
            (self.facts.assignments > 1 || self.facts.changed_in_place).then(|| quote!(mut));
        let is_open = match &value {
            _ if is_generic(kind) => true,
            Expr::MethodCall(call) => call.method == "into" || call.method == "cast",
            Expr::Path(_) | Expr::Try(_) | Expr::Field(_) | Expr::Call(_) => false,
            _ => is_number(kind),
        };
        let annotation = is_open.then(|| quote!(: #kind));
        binding(quote!(#mutable #name #annotation), value)
    }
}

struct FirstAssignments<'a, 'b>(&'a mut HashMap<Ident, Entry<'b>>);

impl VisitMut for FirstAssignments<'_, '_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut firsts = Vec::new();
        for (at, statement) in block.stmts.iter_mut().enumerate() {
            self.visit_stmt_mut(statement);
            if let Stmt::Expr(Expr::Assign(store), _) = statement
                && let Some(name) = identifier(&store.left)
                && self.0.get(name).is_some_and(|it| it.seen == 1 && !it.facts.live_on_entry)
            {
                firsts.push((at, name.clone()));
            }
        }
        for (at, name) in firsts.into_iter().rev() {
            if let Some(entry) = self.0.get_mut(&name).filter(|it| it.seen == it.mentions)
                && let Stmt::Expr(Expr::Assign(store), _) = &mut block.stmts[at]
            {
                block.stmts[at] = entry.declaration(take(&mut store.right));
                let (before, after) = block.stmts.split_at_mut(at);
                if let Some(Stmt::Local(binding)) = before.last_mut()
                    && bind_directly(&mut binding.pat, after)
                {
                    block.stmts.remove(at);
                }
            }
        }
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(entry) = identifier(expr).and_then(|name| self.0.get_mut(name)) {
            entry.seen += 1;
        }
        visit_mut::visit_expr_mut(self, expr);
        let (mut test, body) = match expr {
            Expr::If(it) => (&mut *it.cond, &mut it.then_branch),
            Expr::While(it) => (&mut *it.cond, &mut it.body),
            _ => return,
        };
        if let Expr::Binary(both) = test {
            if !matches!(both.op, BinOp::And(_)) {
                return;
            }
            test = &mut both.right;
        }
        if let Expr::Let(binding) = test
            && bind_directly(&mut binding.pat, &mut body.stmts)
        {
            body.stmts.remove(0);
        }
    }
}

/// Makes `Some(value)` followed by `let x = value;` into `Some(x)`.
fn bind_directly(pattern: &mut Pat, following: &mut [Stmt]) -> bool {
    if let Pat::TupleStruct(some) = pattern
        && let Some(bound) = some.elems.first_mut()
        && let Pat::Ident(temporary) = bound
        && let [Stmt::Local(syn::Local { pat, init: Some(init), .. }), rest @ ..] = following
        && matches!(pat, Pat::Ident(_))
        && identifier(&init.expr) == Some(&temporary.ident)
        && !mentions(rest, &temporary.ident)
    {
        *bound = pat.clone();
        return true;
    }
    false
}

/// Whether the source statement that has begun goes on to mention a name.
fn mentions(rest: &mut [Stmt], name: &Ident) -> bool {
    let mut found = false;
    for statement in rest.iter_mut().take_while(|statement| !matches!(statement, Stmt::Macro(_))) {
        Mentions(|other: &Ident| found |= other == name).visit_stmt_mut(statement);
    }
    found
}
