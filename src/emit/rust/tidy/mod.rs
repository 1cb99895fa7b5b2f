//! Turns the Rust that lowering makes into the Rust that a person would write.
//!
//! Lowering is free to label every jump, parenthesise every operand, clone every read and leave
//! locals undeclared. These passes take out what is not needed, judging as rustc's lints do, so
//! that no program builds with a warning.

mod declarations;
mod flow;
mod idioms;
mod liveness;
mod ranges;
mod splitting;

pub use splitting::split;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Stmt};

/// A variable of one function.
pub struct Local {
    pub name: Ident,
    pub kind: TokenStream,
    /// What it starts as. A parameter has none.
    pub initial: Option<TokenStream>,
}

/// Tidies a function's body and declares its locals. Returns the parameter list.
pub fn function(body: &mut Block, locals: &[Local]) -> Vec<TokenStream> {
    Parentheses.visit_block_mut(body);
    flow::simplify(body);
    let facts = liveness::analyse(body, locals);
    let parameters = declarations::declare(body, locals, &facts);
    idioms::Idioms::default().visit_block_mut(body);
    parameters
}

/// What a method must say to clippy of the name and the parameters that its author gave it.
pub fn excuses(name: &Ident, parameters: usize) -> TokenStream {
    let converts = ["from_", "into_", "to_"].iter().any(|it| name.to_string().starts_with(it));
    let lints = [
        (parameters > 6).then(|| quote!(too_many_arguments)),
        converts.then(|| quote!(wrong_self_convention)),
    ];
    lints.into_iter().flatten().map(|lint| quote!(#[allow(clippy::#lint)])).collect()
}

/// Removes all parentheses, and a closure's braces: the printer puts back what is needed.
pub struct Parentheses;

impl VisitMut for Parentheses {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        while let Expr::Paren(inner) = expr {
            *expr = take(&mut inner.expr);
        }
        if let Expr::Closure(closure) = expr
            && let Expr::Block(body) = &mut *closure.body
            && let [Stmt::Expr(value, None)] = &mut body.block.stmts[..]
        {
            *closure.body = take(value);
        }
        visit_mut::visit_expr_mut(self, expr);
    }
}

/// Whether a type has parameters, which a value of it may leave open.
fn is_generic(kind: &TokenStream) -> bool {
    kind.clone()
        .into_iter()
        .next()
        .is_some_and(|name| matches!(&*name.to_string(), "Array" | "Table"))
}

fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

/// The identifier that is the whole of an expression.
fn identifier(expr: &Expr) -> Option<&Ident> {
    match expr {
        Expr::Path(path) => path.path.get_ident(),
        _ => None,
    }
}

/// Calls `each` with every lone identifier in what it visits.
struct Mentions<F>(F);

impl<F: FnMut(&Ident)> VisitMut for Mentions<F> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match identifier(expr) {
            Some(name) => self.0(name),
            None => visit_mut::visit_expr_mut(self, expr),
        }
    }
}
