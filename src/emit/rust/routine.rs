//! Makes a method of each routine, and a function of each matching procedure.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{Block, ImplItemFn, Item, ItemEnum, parse_quote};

use super::code::{self, Code, Form};
use super::layout::Note;
use super::lowering::{Context, Lowering};
use super::naming::{Home, LONGEST_ROUTINE, ident, length};
use super::tidy;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::{
    Function, Node, OriginId, ProcedureId, Repr, RoutineId, RoutineKind, Variable, VariableId,
};

/// The number of statements from which the time of a build needs care.
const LARGE_PROGRAM: usize = 600;

pub struct Method {
    /// The comments that go above it.
    pub notes: Vec<Note>,
    pub function: ImplItemFn,
    /// The statement whose file it belongs in.
    pub origin: Option<OriginId>,
}

pub fn procedure(context: &Context, id: ProcedureId) -> Item {
    let mut lowering = Lowering::new(context, None);
    let name = &context.names.procedures[id.0];
    let lent = context.names.lent_to(id);
    let names: Vec<_> = lent.iter().map(|&it| lowering.add_local(it, true)).collect();
    let kinds = lent.iter().map(|&it| context.kinds.of(context.program[it].repr));
    let pattern = lowering.procedure(&context.program[id].pattern, lent);
    let rule = lowering.library("rule");
    let mut function: syn::ItemFn = match context.rules.is_rule(id) {
        true => parse_quote!(fn #name() -> Rule<Program> { #rule(|| #pattern) }),
        false => {
            parse_quote!(fn #name(#(#names: &mut #kinds),*) -> impl Pattern<Program> { #pattern })
        }
    };
    tidy::function(&mut function.block, &[]);
    Item::Fn(function)
}

/// A routine's method, followed by any that hold parts of it, and the types of its dispatch loops.
pub fn methods(context: &Context, id: RoutineId) -> (Vec<Method>, Vec<ItemEnum>) {
    let routine = &context.program[id];
    let name = &context.names.routines[id.0];
    let mut lowering = Lowering::new(context, Some(id));
    let mut notes = Vec::new();
    let functions = match &routine.kind {
        RoutineKind::Function(function) => {
            let first = routine.body.iter().find_map(|statement| statement.origin);
            notes.extend(first.map(Note::Comments));
            notes.push(Note::Definition(function.origin));
            let is_local =
                |variable: &&VariableId| matches!(context.names.home(**variable), Home::Local);
            for parameter in function.parameters.iter().filter(is_local) {
                lowering.add_local(*parameter, true);
            }
            let notes_lines = context.program.features.notes_lines && routine.counts()
                || context.program.features.notes_calls;
            if !notes_lines
                && own_variables(function)
                    .all(|it| is_local(&it) || context.program[*it].repr == Repr::Null)
            {
                lowering.methods(id, name, &result(context, function))
            } else {
                let inner = &context.names.bodies[id.0];
                let outer = saving(context, function, [name, inner], notes_lines);
                [outer]
                    .into_iter()
                    .chain(lowering.methods(id, inner, &result(context, function)))
                    .collect()
            }
        }
        kind if matches!(kind, RoutineKind::Part) || !context.program.features.segments => {
            lowering.methods(id, name, &quote!(()))
        }
        _ => lowering.methods(id, name, &quote!(Goto<Self>)),
    };
    let origin = routine.body.iter().find_map(|statement| statement.origin).filter(|_| id.0 > 0);
    let method = |function| Method { notes: std::mem::take(&mut notes), function, origin };
    (functions.into_iter().map(method).collect(), lowering.types)
}

fn own_variables(function: &Function) -> impl Iterator<Item = &VariableId> {
    function.parameters.iter().chain(&function.locals).chain(&function.result)
}

fn result(context: &Context, function: &Function) -> TokenStream {
    let kind = context.kinds.of(function.returns);
    match (function.can_fail, function.returns) {
        (false, _) => kind,
        (true, Repr::Null) => quote!(bool),
        (true, _) => quote!(Option<#kind>),
    }
}

/// A method that gives a function's shared variables new values while its body runs.
fn saving(
    context: &Context,
    function: &Function,
    [name, inner]: [&Ident; 2],
    notes_lines: bool,
) -> ImplItemFn {
    let mut lowering = Lowering::new(context, None);
    let (mut parameters, mut passed) = (Vec::new(), Vec::new());
    let [mut saves, mut restores, mut fields, mut replaced] = [const { Vec::new() }; 4];
    for (at, &variable) in own_variables(function).enumerate() {
        let Variable { name: variable_name, repr, .. } = &context.program[variable];
        let (home, repr) = (context.names.home(variable), *repr);
        let argument = (at < function.parameters.len() && repr != Repr::Null).then(|| {
            let (name, kind) = (lowering.add_local(variable, true), context.kinds.of(repr));
            parameters.push(quote!(#name: #kind));
            Code::new(Form::Temporary, repr, "", quote!(#name))
        });
        if !matches!(home, Home::Field(_) | Home::Watched) {
            passed.extend(argument.map(|argument| argument.tokens));
            continue;
        }
        let value = argument.as_ref().map(|argument| argument.owned(repr));
        if let Home::Field(field) = home {
            fields.push(quote!(self.#field));
            replaced.push(match (value, repr) {
                (Some(value), _) => quote!(self.#field.replace(#value)),
                (None, Repr::Name | Repr::Set) => quote!(std::mem::take(&mut self.#field)),
                (None, _) => quote!(self.#field.take()),
            });
        } else {
            let outer = lowering.claim(&format!("outer_{}", snake_case(variable_name.bytes())));
            let (reference, value) =
                (lowering.reference(variable).tokens, value.unwrap_or(code::initial(repr)));
            saves.push(quote!(let #outer = self.swap(&#reference, #value);));
            restores.push(quote!(self.swap(&#reference, #outer);));
        }
    }
    if !fields.is_empty() {
        let list =
            |all: &[TokenStream]| if let [only] = all { only.clone() } else { quote!((#(#all),*)) };
        let (outer, fields, replaced) = (lowering.claim("outer"), list(&fields), list(&replaced));
        saves.push(quote!(let #outer = #replaced;));
        restores.push(quote!(#fields = #outer;));
    }
    let result_name =
        (function.returns != Repr::Null || function.can_fail).then(|| lowering.claim("result"));
    let outcome = result_name.as_ref().map_or(quote!(()), |name| quote!(#name));
    if context.program.features.notes_calls {
        let caller = lowering.claim("caller");
        saves.push(quote!(let #caller = self.rt.enter_call();));
        restores.push(quote!(self.rt.leave_call(#caller, &#outcome);));
    } else if notes_lines {
        let caller = lowering.claim("caller");
        saves.push(quote!(let #caller = self.rt.caller();));
        restores.push(quote!(self.rt.return_to_caller(#caller);));
    }
    let (kind, call) = (result(context, function), quote!(self.#inner(#(#passed),*)?));
    let call = result_name.map_or(call.clone(), |name| quote!(let #name = #call));
    let excuse = tidy::excuses(name, parameters.len());
    parse_quote! {
        #excuse
        fn #name(&mut self, #(#parameters),*) -> Result<#kind> {
            #(#saves)*
            #call;
            #(#restores)*
            Ok(#outcome)
        }
    }
}

impl Lowering<'_> {
    fn methods(&mut self, id: RoutineId, name: &Ident, result: &TokenStream) -> Vec<ImplItemFn> {
        let routine = &self.program[id];
        for variable in routine.body.iter().map(Node::Statement).flat_map(Node::variables) {
            if matches!(self.names.home(variable), Home::Local)
                && !self.bindings.contains_key(&variable)
            {
                self.add_local(variable, false);
            }
        }
        let statements = self.statements(&routine.body);
        let ending = matches!(routine.kind, RoutineKind::Main).then(|| self.halt());
        let is_recursive = matches!(&routine.kind, RoutineKind::Function(it) if it.recursive);
        let check = is_recursive.then(|| {
            let first =
                routine.body.iter().find_map(|statement| statement.origin).map(Note::Statement);
            let check = self.library("check_stack");
            quote!(#first #check()?;)
        });
        let compiles = id.0 == 0 && self.program.features.compiles_text;
        let install = compiles.then(|| quote!(evaluator::install(&mut self.rt);));
        let mut body: Block = parse_quote!({ #install #check #statements #ending });
        let length = length(routine);
        let parts = if length > LONGEST_ROUTINE { self.split(&mut body, name) } else { Vec::new() };
        let parameters = tidy::function(&mut body, &self.locals);

        // Otherwise LLVM would merge each function that is called once into one huge caller.
        let is_apart = self.program.origins.len() > LARGE_PROGRAM
            && length > 8
            && matches!(routine.kind, RoutineKind::Function(_));
        let attributes = [
            is_apart.then(|| quote!(#[inline(never)])),
            Some(tidy::excuses(name, parameters.len())),
        ];
        let mut method: ImplItemFn = parse_quote!(#(#attributes)* fn #name(&mut self, #(#parameters),*) -> Result<#result> {});
        method.block = body;
        [method].into_iter().chain(parts).collect()
    }

    fn split(&self, body: &mut Block, routine: &Ident) -> Vec<ImplItemFn> {
        let taken: Vec<_> = self.names.routines.iter().map(Ident::to_string).collect();
        let mut scope = Namespace::reserving(taken.iter().map(String::as_str));
        let name = |first: OriginId| format!("{routine}_from_{}", self.program[first].line);
        tidy::split(body, &self.locals, |first| ident(&scope.claim(&name(first), "")))
    }
}
