//! Moves stretches of a very long routine into methods of their own.
//!
//! The time that rustc takes grows with the square of a function's length. A stretch borrows the
//! locals that it mentions, and returns the number of the jump by which it leaves, if it has any.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ImplItemFn, Stmt, parse_quote};

use super::super::code::number;
use super::super::layout::Note;
use super::{Local, Mentions, flow, identifier};
use crate::ir::OriginId;

/// How many statements a stretch should have.
const STRETCH: usize = 40;

/// Returns the new methods. `name` is given the statement that starts each.
pub fn split(
    body: &mut Block,
    locals: &[Local],
    name: impl FnMut(OriginId) -> Ident,
) -> Vec<ImplItemFn> {
    super::Parentheses.visit_block_mut(body);
    flow::diverges(body);
    let mut splitter = Splitter { locals, name, methods: Vec::new(), size: 0 };
    splitter.visit_block_mut(body);
    splitter.methods
}

fn origin(statement: &Stmt) -> Option<OriginId> {
    match Note::of(statement)? {
        Note::Statement(origin) => Some(origin),
        _ => None,
    }
}

struct Splitter<'a, F> {
    locals: &'a [Local],
    name: F,
    methods: Vec<ImplItemFn>,
    /// How many statements have been visited and left where they are.
    size: usize,
}

impl<F: FnMut(OriginId) -> Ident> VisitMut for Splitter<'_, F> {
    /// A stretch starts and ends at a source statement, where no temporary is in use.
    fn visit_block_mut(&mut self, block: &mut Block) {
        let mut open: Option<(usize, usize)> = None;
        for mut statement in std::mem::take(&mut block.stmts) {
            if origin(&statement).is_some() {
                if let Some((start, size)) = open.take_if(|(_, size)| self.size >= *size + STRETCH)
                {
                    self.outline(&mut block.stmts, start, size);
                }
                open.get_or_insert((block.stmts.len(), self.size));
                self.size += 1;
            }
            self.visit_stmt_mut(&mut statement);
            block.stmts.push(statement);
        }
        if let Some((start, size)) = open.filter(|(_, size)| self.size >= size + STRETCH / 2) {
            self.outline(&mut block.stmts, start, size);
        }
    }

    fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
}

impl<F: FnMut(OriginId) -> Ident> Splitter<'_, F> {
    fn outline(&mut self, statements: &mut Vec<Stmt>, start: usize, size_before: usize) {
        let Some(first) = origin(&statements[start]) else { return };
        let mut body: Block = parse_quote!({});
        body.stmts = statements[start..].to_vec();
        let diverges = flow::diverges(&mut body);
        let mut stretch = Stretch::new(self.locals);
        stretch.visit_block_mut(&mut body);
        let Stretch { exits, borrowed, is_movable, .. } = stretch;
        if !is_movable || 3 * exits.len() > self.size - size_before || diverges && exits.is_empty()
        {
            return;
        }
        let name = (self.name)(first);
        let (names, kinds): (Vec<_>, Vec<_>) =
            borrowed.iter().map(|it| (&it.name, &it.kind)).unzip();
        let call = quote!(self.#name(#(&mut #names),*)?);
        let (result, ending, call) = match exits.split_last() {
            None => (quote!(()), quote!(()), quote!(#call;)),
            Some((only, [])) if diverges => (quote!(u32), quote!(0), quote!({ #call; #only; })),
            Some((only, [])) => (quote!(u32), quote!(0), quote!(if #call == 1 { #only; })),
            Some((last, others)) => {
                let (arms, last) =
                    if diverges { (others, quote!(#last)) } else { (&exits[..], quote!({})) };
                let numbers = (1..).map(number).take(arms.len());
                (quote!(u32), quote!(0), quote!(match #call { #(#numbers => #arms,)* _ => #last, }))
            }
        };
        body.stmts.push(parse_quote!(return Ok(#ending);));
        flow::simplify(&mut body);
        super::idioms::Idioms::default().visit_block_mut(&mut body);
        let excuse = super::excuses(&name, names.len());
        let mut method: ImplItemFn = parse_quote! {
            #[inline(never)]
            #excuse
            fn #name(&mut self, #(#names: &mut #kinds),*) -> Result<#result> {}
        };
        method.block = body;
        self.methods.push(method);
        statements.truncate(start);
        statements.push(parse_quote!(#call));
        self.size = size_before + 1 + exits.len();
    }
}

/// Rewrites statements to be the body of a method.
struct Stretch<'a> {
    locals: &'a [Local],
    borrowed: Vec<&'a Local>,
    /// The labels that are declared inside.
    labels: Vec<Ident>,
    /// The jumps out, which the caller will make.
    exits: Vec<TokenStream>,
    is_movable: bool,
    closures: usize,
}

impl<'a> Stretch<'a> {
    fn new(locals: &'a [Local]) -> Self {
        let (borrowed, labels, exits) = Default::default();
        Self { locals, borrowed, labels, exits, is_movable: true, closures: 0 }
    }

    fn local(&self, name: &Ident) -> Option<&'a Local> {
        self.locals.iter().find(|local| local.name == *name)
    }

    fn leaves(&mut self, expr: &mut Expr) -> bool {
        match expr {
            Expr::Break(syn::ExprBreak { label, .. })
            | Expr::Continue(syn::ExprContinue { label, .. }) => {
                label.as_ref().is_some_and(|label| !self.labels.contains(&label.ident))
            }
            Expr::Return(syn::ExprReturn { expr: Some(result), .. }) if self.closures == 0 => {
                let mut is_error = false;
                Mentions(|name: &Ident| {
                    let is_variable = name.to_string().starts_with(char::is_lowercase);
                    is_error |= name == "Err";
                    self.is_movable &= !is_variable || name == "self" || self.local(name).is_some();
                })
                .visit_expr_mut(result);
                !is_error
            }
            _ => false,
        }
    }
}

impl VisitMut for Stretch<'_> {
    fn visit_label_mut(&mut self, label: &mut syn::Label) {
        self.labels.push(label.name.ident.clone());
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut syn::ExprClosure) {
        self.closures += 1;
        self.visit_expr_mut(&mut closure.body);
        self.closures -= 1;
    }

    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(local) = identifier(expr).and_then(|name| self.local(name)) {
            if self.borrowed.iter().all(|other| other.name != local.name) {
                self.borrowed.push(local);
            }
            *expr = parse_quote!(*#expr);
        } else if self.leaves(expr) {
            let jump = expr.to_token_stream();
            let known = self.exits.iter().position(|exit| exit.to_string() == jump.to_string());
            let exit = number(1 + known.unwrap_or(self.exits.len()));
            self.exits.extend(known.is_none().then_some(jump));
            *expr = parse_quote!(return Ok(#exit));
        } else {
            visit_mut::visit_expr_mut(self, expr);
        }
    }
}
