//! Finds which of a file's items, methods and fields its code mentions.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Member};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Mention {
    /// A function, constant or type.
    Item(Ident),
    Method(Ident),
    Field(Ident),
    /// Any mention of a field but as the target of `=`.
    Read(Ident),
}

#[derive(Default)]
pub struct Usage {
    seen: HashSet<Mention>,
    /// The mentions that `next_new` has yet to give.
    new: Vec<Mention>,
}

impl Usage {
    pub fn note(&mut self, mention: Mention) {
        if self.seen.insert(mention.clone()) {
            self.new.push(mention);
        }
    }

    /// Notes the types and constants among some tokens.
    pub fn note_tokens(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                TokenTree::Ident(item) if item.to_string().starts_with(char::is_uppercase) => {
                    self.note(Mention::Item(item))
                }
                TokenTree::Group(group) => self.note_tokens(group.stream()),
                _ => {}
            }
        }
    }

    pub fn next_new(&mut self) -> Option<Mention> {
        self.new.pop()
    }

    pub fn has(&self, mention: &Mention) -> bool {
        self.seen.contains(mention)
    }

    /// What a field is called, which tells rustc if nothing is meant to read it.
    pub fn field_name(&self, field: &Ident) -> Ident {
        match self.has(&Mention::Read(field.clone())) {
            true => field.clone(),
            false => format_ident!("_{field}"),
        }
    }
}

fn is_program(expr: &Expr) -> bool {
    matches!(expr, Expr::Path(it) if it.path.is_ident("self") || it.path.is_ident("p"))
}

fn field_of_program(expr: &mut Expr) -> Option<&mut Ident> {
    match expr {
        Expr::Field(syn::ExprField { base, member: Member::Named(field), .. })
            if is_program(base) =>
        {
            Some(field)
        }
        _ => None,
    }
}

impl VisitMut for Usage {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if let Some(field) = field_of_program(expr) {
            self.note(Mention::Field(field.clone()));
            return self.note(Mention::Read(field.clone()));
        }
        match expr {
            Expr::Assign(store) => {
                if let Some(field) = field_of_program(&mut store.left) {
                    self.note(Mention::Field(field.clone()));
                    return self.visit_expr_mut(&mut store.right);
                }
            }
            Expr::MethodCall(call) if is_program(&call.receiver) => {
                self.note(Mention::Method(call.method.clone()));
            }
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        let mut segments = path.segments.iter().map(|segment| segment.ident.clone());
        match (segments.next(), segments.next()) {
            (Some(owner), Some(method)) if owner == "Self" || owner == "Program" => {
                self.note(Mention::Method(method));
            }
            (Some(item), None) => self.note(Mention::Item(item)),
            (Some(owner), Some(_)) if owner.to_string().starts_with(char::is_uppercase) => {
                self.note(Mention::Item(owner))
            }
            _ => {}
        }
        visit_mut::visit_path_mut(self, path);
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        match call.tokens.clone().into_iter().last() {
            Some(TokenTree::Ident(field)) if call.path.is_ident("var") => {
                self.note(Mention::Field(field.clone()));
                self.note(Mention::Read(field));
            }
            _ => self.note_tokens(call.tokens.clone()),
        }
    }
}

/// Gives each field the name that [`Usage::field_name`] chose.
pub struct RenameFields<'a>(pub &'a Usage);

impl VisitMut for RenameFields<'_> {
    fn visit_expr_assign_mut(&mut self, store: &mut syn::ExprAssign) {
        if let Some(field) = field_of_program(&mut store.left) {
            *field = self.0.field_name(field);
        }
        self.visit_expr_mut(&mut store.right);
    }
}
