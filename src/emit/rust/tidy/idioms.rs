//! Replaces constructs that are right, but that no Rust programmer would write.

use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Pat, Stmt, parse_quote};

use super::super::layout::Note;
use super::super::naming::is_own_method;
use super::{identifier, take};

#[derive(Default)]
pub struct Idioms {
    /// The innermost closure gives a bare `Fault`, and not an `Error`, which has its place.
    gives_fault: bool,
    /// The next closure will.
    expects_fault: bool,
}

impl VisitMut for Idioms {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let outer = self.gives_fault;
        match expr {
            Expr::Call(call) if matches!(call.args.first(), Some(Expr::Closure(_))) => {
                self.expects_fault = takes_fault_closure(&call.func);
            }
            Expr::Closure(_) => self.gives_fault = std::mem::take(&mut self.expects_fault),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
        self.gives_fault = outer;
        match expr {
            Expr::MethodCall(call) => borrow_implicitly(call),
            Expr::Binary(both) => {
                if let Some(test) = super::ranges::as_range(both) {
                    *expr = test;
                }
            }
            Expr::Match(choice) => choice.arms.iter_mut().for_each(unbrace),
            _ => {}
        }
        if let Some(better) =
            self.passed_on(expr).or_else(|| unwrapped(expr)).or_else(|| compound(expr))
        {
            *expr = better;
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        visit_mut::visit_block_mut(self, block);
        if let [
            ..,
            Stmt::Local(syn::Local { pat: Pat::Ident(bound), init: Some(init), .. }),
            Stmt::Expr(last, None),
        ] = &mut block.stmts[..]
            && identifier(last) == Some(&bound.ident)
        {
            *last = take(&mut init.expr);
            block.stmts.remove(block.stmts.len() - 2);
        }
        if let [.., Stmt::Expr(Expr::If(test), _), Stmt::Expr(last, semicolon)] =
            &mut block.stmts[..]
            && let ([Stmt::Expr(early, _)], None, false) =
                (&test.then_branch.stmts[..], &test.else_branch, binds(&test.cond))
            && matches!(early, Expr::Return(_))
            && matches!(last, Expr::Return(_)) == semicolon.is_some()
            && let (Some(when_it_holds), Some(otherwise)) = (truth(early), truth(last))
            && when_it_holds != otherwise
        {
            let condition = take(&mut test.cond);
            let mut result: syn::ExprCall = parse_quote!(Ok());
            result.args.push(if when_it_holds { condition } else { negated(condition) });
            let mut result = Expr::Call(result);
            let result = self.passed_on(&mut result).unwrap_or(result);
            match last {
                Expr::Return(exit) => exit.expr = Some(Box::new(result)),
                _ => *last = result,
            }
            block.stmts.remove(block.stmts.len() - 2);
        }
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        visit_mut::visit_stmt_mut(self, statement);
        match statement {
            Stmt::Expr(Expr::If(test), _)
                if test
                    .then_branch
                    .stmts
                    .iter()
                    .all(|it| matches!(Note::of(it), Some(Note::Statement(_))))
                    && test.else_branch.is_none()
                    && !binds(&test.cond) =>
            {
                let mut dropped: syn::ExprAssign = parse_quote!(_ = ());
                *dropped.right = take(&mut test.cond);
                *statement = Stmt::Expr(Expr::Assign(dropped), Some(Default::default()));
            }
            Stmt::Expr(Expr::Loop(endless), _)
                if endless.body.stmts.iter().all(|it| Note::of(it).is_some()) =>
            {
                endless.body.stmts.push(parse_quote!(std::hint::spin_loop();));
            }
            _ => {}
        }
    }
}

impl Idioms {
    /// For `Ok(result?)`.
    fn passed_on(&self, expr: &mut Expr) -> Option<Expr> {
        let Expr::Call(call) = expr else { return None };
        identifier(&call.func).filter(|name| *name == "Ok")?;
        let Expr::Try(tried) = call.args.first_mut()? else { return None };
        let result = take(&mut tried.expr);
        let is_fault = !matches!(&result, Expr::MethodCall(call) if is_own_method(&call.method)
            && identifier(&call.receiver).is_some_and(|name| name == "self" || name == "p"));
        Some(match (is_fault, self.gives_fault) {
            (true, false) => method_call(result, parse_quote!(result.located())),
            (false, true) => method_call(result, parse_quote!(result.map_err(Fault::from))),
            _ => result,
        })
    }
}

/// The value in `Ok(true)` or `return Ok(false)`.
fn truth(expr: &Expr) -> Option<bool> {
    match expr {
        Expr::Return(exit) => truth(exit.expr.as_ref()?),
        Expr::Call(call) if identifier(&call.func)? == "Ok" => match call.args.first()? {
            Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(truth), .. }) => Some(truth.value),
            _ => None,
        },
        _ => None,
    }
}

fn negated(condition: Expr) -> Expr {
    match condition {
        Expr::Unary(not) if matches!(not.op, syn::UnOp::Not(_)) => *not.expr,
        Expr::MethodCall(mut call) if call.method == "is_some" || call.method == "is_none" => {
            call.method = if call.method == "is_some" {
                parse_quote!(is_none)
            } else {
                parse_quote!(is_some)
            };
            Expr::MethodCall(call)
        }
        Expr::Binary(mut both) => {
            both.op = match both.op {
                BinOp::And(_) => parse_quote!(||),
                BinOp::Or(_) => parse_quote!(&&),
                BinOp::Eq(_) => parse_quote!(!=),
                BinOp::Ne(_) => parse_quote!(==),
                BinOp::Lt(_) => parse_quote!(>=),
                BinOp::Ge(_) => parse_quote!(<),
                BinOp::Gt(_) => parse_quote!(<=),
                _ => parse_quote!(>),
            };
            if matches!(both.op, BinOp::And(_) | BinOp::Or(_)) {
                (*both.left, *both.right) =
                    (negated(take(&mut both.left)), negated(take(&mut both.right)));
            }
            Expr::Binary(both)
        }
        other => Expr::Unary(syn::ExprUnary {
            attrs: Vec::new(),
            op: parse_quote!(!),
            expr: Box::new(other),
        }),
    }
}

/// Leaves to Rust the dereference of a borrowed local, and the new borrow of one.
fn borrow_implicitly(call: &mut syn::ExprMethodCall) {
    let dereferenced = |expr: &mut Expr| match expr {
        Expr::Unary(it)
            if matches!(it.op, syn::UnOp::Deref(_)) && identifier(&it.expr).is_some() =>
        {
            Some(take(&mut it.expr))
        }
        _ => None,
    };
    if matches!(
        &*call.method.to_string(),
        "clone" | "to_text" | "is_null" | "is_empty" | "integer" | "size" | "get" | "element"
    ) && let Some(local) = dereferenced(&mut call.receiver)
    {
        *call.receiver = local;
    }
    for argument in call.args.iter_mut().filter(|_| {
        is_own_method(&call.method) && identifier(&call.receiver).is_some_and(|it| it == "self")
    }) {
        if let Expr::Reference(borrow) = argument
            && borrow.mutability.is_some()
            && let Some(local) = dereferenced(&mut borrow.expr)
        {
            *argument = local;
        }
    }
}

/// For an arm that only jumps or assigns.
fn unbrace(arm: &mut syn::Arm) {
    if let Expr::Block(body) = &mut *arm.body
        && let (
            [
                Stmt::Expr(
                    only @ (Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) | Expr::Assign(_)),
                    _,
                ),
            ],
            None,
        ) = (&mut body.block.stmts[..], &body.label)
    {
        *arm.body = take(only);
    }
}

fn method_call(receiver: Expr, mut call: syn::ExprMethodCall) -> Expr {
    *call.receiver = receiver;
    Expr::MethodCall(call)
}

fn takes_fault_closure(function: &Expr) -> bool {
    let Expr::Path(path) = function else { return false };
    let names: Vec<_> = path.path.segments.iter().map(|it| it.ident.to_string()).collect();
    matches!(&*names.join("::"), "defer" | "place" | "matching::defer" | "matching::place")
}

fn binds(condition: &Expr) -> bool {
    match condition {
        Expr::Let(_) => true,
        Expr::Binary(both) => binds(&both.left) || binds(&both.right),
        _ => false,
    }
}

fn only_value(block: &Block) -> Option<&Expr> {
    match &block.stmts[..] {
        [Stmt::Expr(value, None)] => Some(value),
        _ => None,
    }
}

/// For `if let Some(value) = option { value } else { CONSTANT }`, or `{ Some(…) } else { None }`.
fn unwrapped(expr: &mut Expr) -> Option<Expr> {
    let Expr::If(test) = expr else { return None };
    let (Expr::Let(binding), Expr::Block(otherwise)) =
        (&mut *test.cond, &*test.else_branch.as_ref()?.1)
    else {
        return None;
    };
    let Pat::TupleStruct(some) = &*binding.pat else { return None };
    let Pat::Ident(bound) = some.elems.first()? else { return None };
    let (given, default) = (only_value(&test.then_branch)?, only_value(&otherwise.block)?);
    let is_bound = |value: &Expr| identifier(value) == Some(&bound.ident);
    if let Expr::Call(some) = given
        && identifier(&some.func).is_some_and(|name| name == "Some")
        && identifier(default).is_some_and(|name| name == "None")
    {
        let call = match &some.args[0] {
            value if is_bound(value) => return Some(take(&mut binding.expr)),
            value if may_raise(value) => return None,
            Expr::Call(syn::ExprCall { func, args, .. })
                if args.len() == 1 && is_bound(&args[0]) =>
            {
                parse_quote!(option.map(#func))
            }
            value => {
                let mut closure: syn::ExprClosure = parse_quote!(|#bound| ());
                *closure.body = value.clone();
                let mut call: syn::ExprMethodCall = parse_quote!(option.map());
                call.args.push(Expr::Closure(closure));
                call
            }
        };
        return Some(method_call(take(&mut binding.expr), call));
    }
    if !is_bound(given) {
        return None;
    }
    let is_constant = match default {
        Expr::Path(path) => path.path.segments[0].ident.to_string().starts_with(char::is_uppercase),
        Expr::Unary(negative) => matches!(*negative.expr, Expr::Lit(_)),
        _ => matches!(default, Expr::Lit(_)),
    };
    is_constant
        .then(|| method_call(take(&mut binding.expr), parse_quote!(option.unwrap_or(#default))))
}

fn may_raise(expr: &Expr) -> bool {
    expr.to_token_stream().to_string().contains('?')
}

/// For `x = x / 2`.
fn compound(expr: &mut Expr) -> Option<Expr> {
    let Expr::Assign(syn::ExprAssign { left: target, right: value, .. }) = expr else {
        return None;
    };
    let Expr::Binary(sum) = &mut **value else { return None };
    let (operator, commutes): (BinOp, _) = match sum.op {
        BinOp::Add(_) => (parse_quote!(+=), true),
        BinOp::Sub(_) => (parse_quote!(-=), false),
        BinOp::Mul(_) => (parse_quote!(*=), true),
        BinOp::Div(_) => (parse_quote!(/=), false),
        BinOp::Rem(_) => (parse_quote!(%=), false),
        _ => return None,
    };
    let is_target =
        |it: &Expr| it.to_token_stream().to_string() == target.to_token_stream().to_string();
    if commutes && is_target(&sum.right) {
        std::mem::swap(&mut sum.left, &mut sum.right);
    } else if !is_target(&sum.left) {
        return None;
    }
    sum.op = operator;
    Some(take(value))
}
