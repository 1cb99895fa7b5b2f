//! Puts the files together: constants, types and patterns, then the program, then its support.

use std::collections::{BTreeMap, HashMap};

use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{ImplItem, Item, ItemImpl, parse_quote};

use super::code::{self, Code};
use super::layout::Note;
use super::lowering::Context;
use super::modules::{self, Module};
use super::naming::{Home, ident};
use super::routine::{self, Method};
use super::support;
use super::usage::{Mention, RenameFields, Usage};
use crate::ir::{Literal, OriginId, ProcedureId, RecordId, Repr, RoutineId, Storage, VariableId};

/// An item that is written only if something mentions it.
struct Declaration {
    mention: Mention,
    notes: Vec<Note>,
    item: Item,
    /// The statement whose file it belongs in.
    origin: Option<OriginId>,
}

impl Declaration {
    fn new(name: &proc_macro2::Ident, notes: impl Into<Vec<Note>>, item: Item) -> Self {
        let notes = notes.into();
        let origin = notes.iter().find_map(|note| match note {
            Note::Definition(origin) => Some(*origin),
            _ => None,
        });
        Self { mention: Mention::Item(name.clone()), notes, item, origin }
    }
}

pub fn modules<'a>(context: &Context<'a>) -> Vec<Module<'a>> {
    let program = context.program;
    let mut declarations = constants(context);
    declarations.extend(records(context));
    declarations.push(pattern_maker());
    declarations.extend(program.procedures.iter().zip(0..).map(|(procedure, id)| {
        let item = routine::procedure(context, ProcedureId(id));
        Declaration::new(
            &context.names.procedures[id],
            [Note::Blank, Note::Definition(procedure.origin)],
            item,
        )
    }));
    let mut methods = Vec::new();
    for id in 0..program.routines.len() {
        let (own, types) = routine::methods(context, RoutineId(id));
        let origin = own[0].origin;
        methods.extend(own);
        let declare = |it: syn::ItemEnum| Declaration {
            origin,
            ..Declaration::new(&it.ident.clone(), [Note::Blank], Item::Enum(it))
        };
        declarations.extend(types.into_iter().map(declare));
    }
    let first_reference = declarations.len();
    declarations.extend(references(context));
    let mut support = support::items(context);
    let usage = trace(context, &mut support, &mut declarations, &mut methods);

    let mut items: Vec<Item> = Vec::new();
    let is_matching = ["search", "matches", "cut", "substitute"]
        .into_iter()
        .flat_map(|method| {
            ["", "_anchored", "_by_keyword"]
                .map(|how| Mention::Method(ident(&format!("{method}{how}"))))
        })
        .chain(
            context.names.procedures.iter().cloned().chain([ident("pattern")]).map(Mention::Item),
        )
        .any(|mention| usage.has(&mention));
    items.extend(is_matching.then(|| {
        parse_quote!(
            use snobol::matching::*;
        )
    }));
    items.push(parse_quote!(
        use snobol::*;
    ));
    if program.options.library {
        items.push(parse_quote! { pub use snobol::{Environment, RunError, Value}; });
    }
    let references = declarations.split_off(first_reference);
    let mut files = BTreeMap::from([(0, items)]);
    let write = |files: &mut BTreeMap<usize, Vec<Item>>, declarations: Vec<Declaration>| {
        for it in declarations.into_iter().filter(|it| usage.has(&it.mention)) {
            let notes = it.notes.into_iter().map(|note| parse_quote!(#note));
            files.entry(context.file_of(it.origin)).or_default().extend(notes.chain([it.item]));
        }
    };
    let blank = Note::Blank;
    let set_off = |item: Item| [parse_quote!(#blank), item];
    write(&mut files, declarations);
    files.entry(0).or_default().extend(set_off(state(context, &usage)));
    for (file, block) in implementations(context, methods, &usage) {
        files.entry(file).or_default().extend(set_off(Item::Impl(block)));
    }
    write(&mut files, references);
    files.entry(0).or_default().extend(support.into_iter().flat_map(set_off));
    files.values_mut().flatten().for_each(|item| RenameFields(&usage).visit_item_mut(item));
    modules::link(&context.files, files)
}

/// Follows every mention, starting from the support items.
fn trace(
    context: &Context,
    support: &mut [Item],
    declarations: &mut [Declaration],
    methods: &mut [Method],
) -> Usage {
    let mut usage = Usage::default();
    support.iter_mut().for_each(|item| usage.visit_item_mut(item));
    let mut items: HashMap<_, _> =
        declarations.iter_mut().map(|it| (it.mention.clone(), &mut it.item)).collect();
    let mut functions: HashMap<_, _> = (methods.iter_mut())
        .map(|it| (Mention::Method(it.function.sig.ident.clone()), &mut it.function))
        .collect();
    let typed = context
        .program
        .variables
        .iter()
        .zip(0..)
        .filter(|(it, _)| matches!(it.repr, Repr::Object(_)));
    let fields: HashMap<_, _> = typed
        .filter_map(|(it, id)| {
            Some((Mention::Field(context.names.field(VariableId(id))?.clone()), it.repr))
        })
        .collect();
    while let Some(mention) = usage.next_new() {
        if let Some(&repr) = fields.get(&mention) {
            usage.note_tokens(context.kinds.of(repr));
        } else if let Some(item) = items.remove(&mention) {
            usage.visit_item_mut(item);
        } else if let Some(function) = functions.remove(&mention) {
            usage.visit_impl_item_fn_mut(function);
        }
    }
    usage
}

fn constants(context: &Context) -> Vec<Declaration> {
    let variables = context.program.variables.iter().zip(&context.names.homes);
    let mut constants: Vec<_> = variables
        .filter_map(|(variable, home)| match (&variable.storage, home) {
            (Storage::Constant(literal, origin), Home::Constant(name)) => {
                Some((*origin, name, literal))
            }
            _ => None,
        })
        .collect();
    constants.sort_by_key(|(origin, ..)| *origin);
    let declare = |(origin, name, literal): (_, &proc_macro2::Ident, &Literal)| {
        let kind = match literal {
            Literal::Text(bytes) if code::as_str(bytes).is_some() => quote!(&str),
            Literal::Text(_) => quote!(&[u8]),
            Literal::Integer(_) => quote!(i64),
            Literal::Real(_) => quote!(f64),
        };
        let value = Code::literal(literal).tokens;
        let mut item = parse_quote!(const #name: #kind = #value;);
        super::tidy::Parentheses.visit_item_mut(&mut item);
        Declaration::new(name, [Note::Blank, Note::Definition(origin)], item)
    };
    constants.into_iter().map(declare).collect()
}

/// Each DATA type, followed by those of its fields that no earlier type has.
fn records(context: &Context) -> Vec<Declaration> {
    let Context { program, names, .. } = context;
    let mut declarations = Vec::new();
    for (id, (record, name)) in program.records.iter().zip(&names.records).enumerate() {
        let text = code::bytes(record.name.bytes());
        let fields = record.fields.iter().map(|field| code::bytes(program[*field].name.bytes()));
        let item =
            parse_quote!(static #name: RecordType = RecordType::new(#text, &[#(#fields),*]););
        declarations.push(Declaration::new(
            name,
            [Note::Blank, Note::Definition(record.origin)],
            item,
        ));
        if let (Some(own), Some(item)) =
            (&context.kinds.records[id], context.kinds.declaration(RecordId(id), name))
        {
            declarations.push(Declaration {
                origin: Some(record.origin),
                ..Declaration::new(own, [], item)
            });
        }
        for (field, name) in program.fields.iter().zip(&names.fields) {
            if field.positions.first().is_some_and(|(first, _)| first.0 == id) {
                let records = field.positions.iter().map(|(record, _)| &names.records[record.0]);
                let positions = field.positions.iter().map(|(_, at)| code::number(*at));
                let item = parse_quote!(static #name: Field = Field::new(&[#((&#records, #positions)),*]););
                let origin = Some(record.origin);
                declarations.push(Declaration { origin, ..Declaration::new(name, [], item) });
            }
        }
    }
    declarations
}

/// The constants that refer to the name table.
fn references(context: &Context) -> Vec<Declaration> {
    let mut symbols: Vec<_> = context.names.symbols.values().collect();
    symbols.sort_by_key(|(at, _)| *at);
    let symbol = if context.names.items.contains("symbol") {
        quote!(snobol::symbol)
    } else {
        quote!(symbol)
    };
    let declare = |(at, name): &(usize, proc_macro2::Ident)| {
        let at = code::number(*at);
        Declaration::new(name, [Note::Reference], parse_quote!(const #name: Name = #symbol(#at);))
    };
    symbols.into_iter().map(declare).collect()
}

/// It says which program a pattern is for, where the pattern's parts do not.
fn pattern_maker() -> Declaration {
    let item = parse_quote! {
        fn pattern(p: impl Pattern<Program> + 'static) -> Value {
            matching::pattern_value(p)
        }
    };
    Declaration::new(&ident("pattern"), [Note::Blank], item)
}

fn state(context: &Context, usage: &Usage) -> Item {
    let variables = context.program.variables.iter().zip(&context.names.homes);
    let fields = variables.filter_map(|(variable, home)| match home {
        Home::Field(field) if usage.has(&Mention::Field(field.clone())) => {
            let (name, kind) = (usage.field_name(field), context.kinds.of(variable.repr));
            Some(quote!(#name: #kind))
        }
        _ => None,
    });
    parse_quote! {
        #[derive(Default)]
        struct Program { rt: Runtime, #(#fields),* }
    }
}

/// The methods of each file.
fn implementations(
    context: &Context,
    methods: Vec<Method>,
    usage: &Usage,
) -> BTreeMap<usize, ItemImpl> {
    let mut blocks = BTreeMap::<usize, ItemImpl>::new();
    for Method { notes, function, origin } in methods {
        if usage.has(&Mention::Method(function.sig.ident.clone())) {
            let block = blocks
                .entry(context.file_of(origin))
                .or_insert_with(|| parse_quote!(impl Program {}));
            let notes = [Note::Blank].into_iter().chain(notes);
            block.items.extend(notes.map(|note| -> ImplItem { parse_quote!(#note) }));
            block.items.push(ImplItem::Fn(function));
        }
    }
    blocks
}
