//! Gives each include file a module, for the patterns, types and functions that it defines.

use std::collections::BTreeMap;

use proc_macro2::Ident;
use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{ImplItem, Item, Visibility, parse_quote};

use super::layout::{Note, file_name};
use super::naming::{ident, scope};
use super::usage::{Mention, Usage};
use crate::emit::names::snake_case_stem;

/// The names that a module of the program must not hide or take the file of.
const RESERVED: &str = "main lib bin std core snobol evaluator integer matching patterns real \
    bool f64 i64 str u8 u32 usize aux con nul prn";

pub struct Module<'a> {
    /// The root has none.
    pub name: Option<Ident>,
    /// The SNOBOL4 file.
    pub source: &'a str,
    pub items: Vec<Item>,
}

/// Makes modules of the items of each file, the root's first, and lets each see what it needs.
pub fn link<'a>(files: &[&'a str], items: BTreeMap<usize, Vec<Item>>) -> Vec<Module<'a>> {
    let mut names = scope(RESERVED);
    let module = |(file, items): (usize, _)| {
        let source = file_name(files[file]);
        let name = (file > 0).then(|| ident(&names.claim(&snake_case_stem(source), "_inc")));
        Module { name, source, items }
    };
    let mut modules: Vec<_> = items.into_iter().map(module).collect();
    let usage = |module: &mut Module| {
        let mut usage = Usage::default();
        module.items.iter_mut().for_each(|item| usage.visit_item_mut(item));
        usage
    };
    let usages: Vec<_> = modules.iter_mut().map(usage).collect();
    let (mut declarations, mut imports) = (BTreeMap::new(), BTreeMap::new());
    for (index, Module { name, items, .. }) in modules.iter_mut().enumerate().skip(1) {
        let others = || usages.iter().enumerate().filter(|(other, _)| *other != index);
        let mut shared = share(items, |mention| others().any(|(_, usage)| usage.has(mention)));
        shared.sort_by_key(|name| {
            (name.to_string().starts_with(char::is_lowercase), name.to_string())
        });
        declarations.insert(name.clone(), parse_quote!(mod #name;));
        let list = if let [only] = &shared[..] { quote!(#only) } else { quote!({#(#shared),*}) };
        imports
            .extend((!shared.is_empty()).then(|| (name.clone(), parse_quote!(use #name::#list;))));
        if items.iter().any(|item| matches!(item, Item::Fn(_) | Item::Impl(_) | Item::Static(_))) {
            items.insert(0, parse_quote! { use super::*; });
        }
    }
    let (root, blank) = (&mut modules[0].items, Note::Blank);
    let own_imports = root.iter().take_while(|item| matches!(item, Item::Use(_))).count();
    let set_off = || (!declarations.is_empty()).then(|| parse_quote!(#blank));
    root.splice(own_imports..own_imports, set_off().into_iter().chain(imports.into_values()));
    let gap = set_off();
    root.splice(0..0, declarations.into_values().chain(gap));
    modules
}

/// Makes public the items and methods that are wanted elsewhere, and gives the items' names.
fn share(items: &mut [Item], is_wanted: impl Fn(&Mention) -> bool) -> Vec<Ident> {
    let publish = |visibility: &mut Visibility, mention| {
        is_wanted(&mention).then(|| *visibility = parse_quote!(pub)).is_some()
    };
    let shared = |item: &mut Item| {
        let (visibility, name) = match item {
            Item::Const(it) => (&mut it.vis, &it.ident),
            Item::Static(it) => (&mut it.vis, &it.ident),
            Item::Fn(it) => (&mut it.vis, &it.sig.ident),
            Item::Macro(it) => {
                return super::kinds::declared(it)
                    .filter(|name| is_wanted(&Mention::Item(name.clone())));
            }
            Item::Impl(block) => {
                for member in &mut block.items {
                    if let ImplItem::Fn(it) = member {
                        publish(&mut it.vis, Mention::Method(it.sig.ident.clone()));
                    }
                }
                return None;
            }
            _ => return None,
        };
        publish(visibility, Mention::Item(name.clone())).then(|| name.clone())
    };
    items.iter_mut().filter_map(shared).collect()
}
