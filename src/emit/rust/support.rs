//! The end of the file: what ties the program to the runtime and starts it.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Item, parse_quote};

use super::code;
use super::lowering::Context;
use super::naming::{Home, ident};
use super::symbols::Symbols;
use crate::ir::{Node, Place, Program, Repr, RoutineKind, VariableId};
use crate::runtime::spelling::Spelling;
use crate::runtime::{Keyword, Settings};

pub fn items(context: &Context) -> Vec<Item> {
    [vec![host(context)], start(context)].concat()
}

fn host(context: &Context) -> Item {
    let Symbols { fields, readable, .. } = Symbols::of(context.program);
    let arm = |(slot, variable): (usize, &VariableId)| {
        let Home::Field(field) = context.names.home(*variable) else { return None };
        let slot = code::number(slot);
        Some(quote!(#slot => &mut self.#field,))
    };
    let arms = fields.iter().enumerate().filter_map(arm);
    let variable = (!fields.is_empty()).then(|| {
        let blank = super::layout::Note::Blank;
        quote! {
            #blank
            fn variable(&mut self, slot: usize) -> &mut Value {
                match slot {
                    #(#arms)*
                    _ => unreachable!("the settings list no more fields"),
                }
            }
        }
    });
    let read = |(index, variable): (usize, &VariableId)| {
        let (field, index) = (context.names.field(*variable)?, code::number(index));
        let value = code::Code::new(
            code::Form::Field,
            context.program[*variable].repr,
            "",
            quote!(self.#field),
        )
        .owned(Repr::Value);
        Some(quote!(#index => #value,))
    };
    let arms = readable.iter().enumerate().filter_map(read);
    let readable = (!readable.is_empty()).then(|| {
        let blank = super::layout::Note::Blank;
        quote! {
            #blank
            fn readable(&self, index: usize) -> Value {
                match index {
                    #(#arms)*
                    _ => unreachable!("the settings list no more readable variables"),
                }
            }
        }
    });
    let mut host = parse_quote! {
        impl Host for Program {
            fn runtime(&mut self) -> &mut Runtime { &mut self.rt }
            #variable
            #readable
        }
    };
    syn::visit_mut::VisitMut::visit_item_mut(&mut super::tidy::Parentheses, &mut host);
    host
}

/// The function `main`, or what a library has in its place.
fn start(context: &Context) -> Vec<Item> {
    let program = context.program;
    let (settings, run) = (settings(context), ident("run"));
    let run = if context.names.items.contains("run") { quote!(snobol::#run) } else { quote!(#run) };
    let mut start = Vec::new();
    let labelled = (program.routines.iter().zip(&context.names.routines))
        .filter(|(routine, _)| matches!(routine.kind, RoutineKind::Segment { labelled: true }))
        .map(|(routine, method)| (code::bytes(routine.name.bytes()), method));
    let (labels, methods): (Vec<_>, Vec<_>) = labelled.unzip();
    if !labels.is_empty() {
        start.push(quote!(p.labels(&[#((#labels, Program::#methods)),*]);));
    }
    let main = match program.features.segments {
        true => quote!(p.drive(Goto::To(Program::main)).located()),
        false => quote!(p.main()),
    };
    let (closure, start) = match start.is_empty() && !program.features.segments {
        true => (None, quote!(Program::main)),
        false => (Some(quote!(let start = |p: &mut Program| { #(#start)* #main };)), quote!(start)),
    };
    let opening = quote!(let settings = Settings { #(#settings,)* ..Settings::DEFAULT }; #closure);
    if program.options.library {
        let start = quote!(#opening Instance::start(settings, environment, #start).map(Self));
        return super::exports::items(program, &start);
    }
    vec![parse_quote! {
        fn main() -> ExitCode {
            #opening
            #run(settings, #start)
        }
    }]
}

/// The settings that differ from the default.
fn settings(context: &Context) -> Vec<TokenStream> {
    let Context { program, files, .. } = context;
    let dialect = ident(&format!("{:?}", program.options.dialect));
    let mut settings = vec![quote!(files: &[#(#files),*]), quote!(lines: noted_lines!())];
    if program.options.dialect != Settings::DEFAULT.dialect {
        settings.insert(0, quote!(dialect: Dialect::#dialect));
    }
    if !program.spelling.folds() {
        settings.push(quote!(folds_case: false));
    }
    let features = program.features;
    if let Some(end) = program
        .origins
        .last()
        .filter(|_| features.counts_statements || features.compiles_text || reads_compno(program))
    {
        let number = code::number(end.number as usize);
        settings.push(quote!(statements: #number));
    }
    let switches = [
        ("lower_case_builtins", program.spelling == Spelling::LowerBuiltins),
        ("quickscan", program.options.quickscan),
        ("counts_statements", features.counts_statements),
        ("traps_errors", features.traps_errors),
        ("handles_errors", features.handles_errors),
        ("traces", features.traces),
        ("is_closed", program.guard.is_some()),
    ];
    let switches = switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| ident(name));
    settings.extend(switches.map(|name| quote!(#name: true)));
    let symbols = Symbols::of(program);
    let guard = program.guard.clone().unwrap_or_default();
    let lists = [
        ("fields", symbols.names(&symbols.fields)),
        ("readable", symbols.names(&symbols.readable)),
        ("watched", symbols.others),
        ("sealed_labels", program.sealed_labels.clone()),
        ("sealed_functions", program.sealed_functions.iter().map(crate::ir::Callee::key).collect()),
        ("open_labels", guard.open_labels),
        ("prototypes", guard.prototypes),
    ];
    for (name, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        let (name, list) = (ident(name), list.iter().map(|name| code::bytes(name.bytes())));
        settings.push(quote!(#name: &[#(#list),*]));
    }
    let is_refused_anyway = |keyword: &&Keyword| {
        !features.counts_statements && !matches!(keyword, Keyword::Fnclevel | Keyword::Rtntype)
    };
    let unkept = program.unkept_keywords.iter().filter(|it| !is_refused_anyway(it));
    let unkept: Vec<_> = unkept.map(|keyword| ident(&format!("{keyword:?}"))).collect();
    if !unkept.is_empty() {
        settings.push(quote!(unkept: &[#(Keyword::#unkept),*]));
    }
    if !guard.closed.is_empty() {
        let reaches = guard.closed.iter().map(|(reach, _)| ident(&format!("{reach:?}")));
        let names = guard.closed.iter().map(|(_, names)| code::bytes(names));
        settings.push(quote!(closed: &[#((Reach::#reaches, #names)),*]));
    }
    if let Some(data) = &program.inline_data {
        let data = code::bytes(data);
        settings.push(quote!(inline_data: Some(#data)));
    }
    settings
}

fn reads_compno(program: &Program) -> bool {
    program.nodes().any(|node| matches!(node, Node::Place(Place::Keyword(Keyword::Compno))))
}
