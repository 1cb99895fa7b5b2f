//! The Rust types of arrays, tables and records, and the declaration of each DATA type's struct.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::code::{self, Code};
use super::naming::{ident, lower, scope};
use crate::emit::names::{Namespace, camel_case};
use crate::ir::{FieldId, Node, Place, Program, RecordId, Repr, Shape, ShapeId};

/// The types and traits that a translation names or calls the methods of.
const TYPES: &str = "Array AsRef ExitCode Box Builtin Clone Compose Constant Cset Default Dialect Dynamic Element Environment Err \
    Error Fault Field FieldPosition Fits From Goto Held Host Instance Into Keyword Library Located Mapping Name None Null \
    Number Ok Operand Option Pattern Piece Program Reach RecordType Reply Result Rule RunError Runtime Search Self \
    Settings Slot Some Str Table Value Var Write";
/// The methods that a translation may call on any value.
const METHODS: &str = "new to_text as_ref clone default deref into known piece take replace is_null get set lookup element entry \
    first_part next_part first_choice next_choice part_or";

pub struct Kinds<'a> {
    program: &'a Program,
    /// The struct of each record type that has one.
    pub records: Vec<Option<Ident>>,
    /// The method that reads each field, and the one that assigns it if anything does.
    pub fields: Vec<(Ident, Option<Ident>)>,
}

/// A scope for the program's own types.
pub fn type_scope() -> Namespace {
    scope(TYPES)
}

impl<'a> Kinds<'a> {
    /// A struct is named apart from the items as well as the types, since one `use` brings both.
    pub fn new(program: &'a Program, types: &mut Namespace, items: &Namespace) -> Self {
        let mut record = |(at, record): (usize, &crate::ir::Record)| {
            let mut name = camel_case(record.name.bytes());
            if items.contains(&name) {
                name += "Record";
            }
            program
                .shapes
                .contains(&Shape::Record(RecordId(at)))
                .then(|| ident(&types.claim(&name, "Record")))
        };
        let records = program.records.iter().enumerate().map(&mut record).collect();
        let field = |place: &Place| if let Place::Field(id, _) = place { Some(*id) } else { None };
        let assigned: HashSet<_> =
            program.nodes().filter_map(Node::assigned).filter_map(field).collect();
        let mut methods = scope(METHODS);
        let readers: Vec<_> =
            program.fields.iter().map(|it| lower(&mut methods, &it.name, "_field")).collect();
        let with_setter = |(at, reader): (usize, Ident)| {
            let setter = assigned
                .contains(&FieldId(at))
                .then(|| ident(&methods.claim(&format!("set_{reader}"), "")));
            (reader, setter)
        };
        Self {
            program,
            records,
            fields: readers.into_iter().enumerate().map(with_setter).collect(),
        }
    }

    pub fn of(&self, repr: Repr) -> TokenStream {
        let Some(shape) = self.program.shape_of(repr) else { return code::kind(repr) };
        let parameters = match shape {
            Shape::Array { element, .. } => vec![element],
            Shape::Table { key, value, .. } => vec![key, value],
            Shape::Record(_) => Vec::new(),
        };
        let name = self.name(shape);
        if parameters.iter().all(|it| *it == Repr::Value) {
            return quote!(#name);
        }
        let parameters = parameters.into_iter().map(|it| self.of(it));
        quote!(#name<#(#parameters),*>)
    }

    fn name(&self, shape: Shape) -> Option<Ident> {
        match shape {
            Shape::Array { .. } => Some(ident("Array")),
            Shape::Table { .. } => Some(ident("Table")),
            Shape::Record(record) => self.records[record.0].clone(),
        }
    }

    /// The representation of a new record.
    pub fn of_record(&self, record: RecordId) -> Option<Repr> {
        self.program
            .shapes
            .iter()
            .position(|it| *it == Shape::Record(record))
            .map(|at| Repr::Object(ShapeId(at)))
    }

    /// The null string in a representation.
    pub fn initial(&self, repr: Repr) -> TokenStream {
        match self.program.shape_of(repr).map(|shape| self.name(shape)) {
            Some(name) => quote!(#name::NULL),
            None => code::initial(repr),
        }
    }

    /// Shapes that differ only in what Rust does not spell are one type.
    fn are_same(&self, one: Repr, other: Repr) -> bool {
        one == other
            || matches!(one, Repr::Object(_))
                && self.of(one).to_string() == self.of(other).to_string()
    }

    /// The code as a value of any representation, where the context says which type is wanted.
    pub fn given(&self, code: &Code, repr: Repr) -> TokenStream {
        match code.repr {
            Repr::Null => self.initial(repr),
            own if self.are_same(own, repr) => code.owned(own),
            _ => code.owned(repr),
        }
    }

    /// The code as a key, an element or a field of that representation.
    pub fn fitted(&self, code: &Code, repr: Repr) -> TokenStream {
        match (code.repr, repr) {
            (Repr::Null, Repr::Text | Repr::Value) => code.operand(),
            (Repr::Null, _) => quote!(Null),
            (Repr::Name, _) => code.explicit(Repr::Value),
            (Repr::Value, _) | (_, Repr::Value) => code.operand(),
            (Repr::Integer | Repr::Real, Repr::Number)
            | (Repr::Number, Repr::Integer | Repr::Real) => code.operand(),
            (own, _) if self.are_same(own, repr) => code.operand(),
            _ => code.explicit(Repr::Value),
        }
    }

    /// The call of `record!` for a type, which `kind` describes to the runtime.
    pub fn declaration(&self, record: RecordId, kind: &Ident) -> Option<syn::Item> {
        let name = self.records[record.0].as_ref()?;
        let fields = self.program[record].fields.iter().map(|&field| {
            let ((reader, setter), held) =
                (&self.fields[field.0], self.of(self.program[field].repr));
            let setter = setter.iter();
            quote!(#reader: #held #(=> #setter)*,)
        });
        Some(syn::parse_quote!(record! { struct #name: #kind { #(#fields)* } }))
    }
}

/// The struct that a call of `record!` declares.
pub fn declared(item: &syn::ItemMacro) -> Option<Ident> {
    match item.mac.tokens.clone().into_iter().nth(1).filter(|_| item.mac.path.is_ident("record"))? {
        proc_macro2::TokenTree::Ident(name) => Some(name),
        _ => None,
    }
}

/// The lines of a call of `record!`, which no formatter would lay out.
pub fn laid_out(item: &syn::ItemMacro) -> Vec<String> {
    let mut tokens: Vec<_> = item.mac.tokens.clone().into_iter().collect();
    let Some(proc_macro2::TokenTree::Group(fields)) = tokens.pop() else { return Vec::new() };
    let mut lines =
        vec!["record! {".to_owned(), format!("    struct {}: {} {{", tokens[1], tokens[3])];
    let (mut line, mut depth) = (String::new(), 0);
    for token in fields.stream().into_iter().map(|token| token.to_string()) {
        match &*token {
            "," if depth == 0 => lines.push(format!("        {},", std::mem::take(&mut line))),
            "," | ":" => line.extend([&token, " "]),
            "=" => line += " =",
            ">" if depth == 0 => line += "> ",
            _ => {
                depth += i32::from(token == "<") - i32::from(token == ">");
                line += &token;
            }
        }
    }
    lines.into_iter().chain(["    }".to_owned(), "}".to_owned()]).collect()
}
