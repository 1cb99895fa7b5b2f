//! Reads, assigns and names variables, elements, fields and the other places.

use proc_macro2::{Ident, Punct, Spacing, TokenStream};
use quote::quote;

use super::builtin::repr_of;
use super::code::{self, Code, Form};
use super::lowering::{Borrows, Lowering, mentions};
use super::naming::{Home, ident};
use super::steps::Step;
use crate::ir::{Callee, Expr, ExprKind, Node, Place, Repr, Storage, VariableId};
use crate::runtime::Keyword;
use crate::syntax::ast::Name;

/// A place that has been found, and waits for its value.
enum Found<'a> {
    /// It takes no finding.
    Fixed(&'a Place),
    Element(Ident),
    Name(Code),
}

fn keyword(keyword: Keyword) -> TokenStream {
    let variant = ident(&format!("{keyword:?}"));
    quote!(Keyword::#variant)
}

fn has_effects(node: Node) -> bool {
    node.children().into_iter().any(|part| matches!(part, Node::Expr(part) if part.has_effects))
}

impl Lowering<'_> {
    pub fn variable(&self, variable: VariableId) -> Code {
        let crate::ir::Variable { name, repr, .. } = &self.program[variable];
        let (me, repr) = (&self.me, *repr);
        match self.names.home(variable) {
            Home::Nowhere => Code::null(),
            Home::Constant(constant) => Code::new(Form::Constant, repr, name, quote!(#constant)),
            Home::Field(field) => Code::new(Form::Field, repr, name, quote!(#me.#field)),
            Home::Watched => self.reference(variable),
            Home::Local | Home::Temporary => {
                let local = &self.bindings[&variable];
                Code::new(Form::Local, repr, name, quote!(#local))
            }
        }
    }

    pub fn reference(&self, variable: VariableId) -> Code {
        self.symbol(&self.program[variable].name)
    }

    pub fn symbol(&self, name: &Name) -> Code {
        let (_, constant) = &self.names.symbols[name];
        Code::new(Form::Constant, Repr::Name, name, quote!(#constant))
    }

    fn is_watched(&self, variable: VariableId) -> bool {
        matches!(self.names.home(variable), Home::Watched)
    }

    pub fn read(&mut self, place: &Place, read: &Expr) -> Code {
        let (me, can_fail) = (self.me.clone(), read.can_fail);
        let found = self
            .found_place
            .as_ref()
            .filter(|(found, _)| found == place)
            .map(|(_, name)| name.clone());
        if let (Some(element), Place::Element(..) | Place::Field(..)) = (&found, place) {
            return Code::from(&[], Repr::Value, "value", quote!(#element.get()));
        }
        match place {
            Place::Variable(variable) if !self.is_watched(*variable) => self.variable(*variable),
            Place::Variable(file) if self.program[*file].storage == Storage::File => {
                let method =
                    if read.repr == Repr::Text { quote!(read_line) } else { quote!(read_value) };
                let file = self.reference(*file).tokens;
                let line = Code::from(&[], read.repr, "line", quote!(#me.rt.#method(&#file)));
                self.require_if(can_fail, line.tried().mutating())
            }
            Place::Indirect(reply) if reply.repr == Repr::Reply => {
                let reply = self.operand(reply, Borrows::Program).tokens;
                let value = Code::from(&[], Repr::Value, "value", quote!(#me.fetch_reply(#reply)));
                self.require(value.tried().mutating())
            }
            Place::Output | Place::Terminal => Code::null(),
            Place::Keyword(which) => {
                let repr = repr_of(which.kind());
                let (method, held) = match repr {
                    Repr::Integer => (quote!(integer), repr),
                    Repr::Text => (quote!(text), repr),
                    _ => (quote!(keyword), Repr::Value),
                };
                let name = keyword(*which);
                self.narrow(
                    Code::from(&[], held, which.name(), quote!(#me.rt.#method(#name))),
                    repr,
                )
            }
            Place::Element(aggregate, subscripts) => {
                self.read_element(aggregate, subscripts, read, false)
            }
            Place::Field(field, record) => self.read_field(*field, record),
            Place::CallByName(function, arguments) => {
                self.call_by_name(function, arguments, quote!(invoke), Repr::Value)
            }
            Place::Variable(_) | Place::Indirect(_) => {
                let name = match found {
                    Some(name) => Code::new(Form::Local, Repr::Name, "name", quote!(#name)),
                    None => self.name_of(place),
                };
                let name = if name.mutates { self.pin(name) } else { name };
                let borrowed = name.borrowed(Repr::Name);
                let hint = if name.form == Form::Constant { &name.hint } else { "value" };
                let method = ident(if can_fail { "fetch" } else { "read" });
                let value = Code::from(&[], Repr::Value, hint, quote!(#me.#method(#borrowed)))
                    .tried()
                    .mutating();
                if can_fail { self.require(value) } else { value }
            }
        }
    }

    fn call_by_name(
        &mut self,
        function: &Callee,
        arguments: &[Expr],
        method: TokenStream,
        repr: Repr,
    ) -> Code {
        let arguments = code::values(&self.operands(arguments, Borrows::Program));
        let (me, name) = (&self.me, self.symbol(&function.key()).operand());
        let hint = match function {
            Callee::Function(name) if repr == Repr::Value => name.to_string(),
            _ => "result".to_owned(),
        };
        let call = Code::from(&[], repr, hint, quote!(#me.#method(#name, #arguments)));
        self.require(call.tried().mutating())
    }

    pub fn name_of(&mut self, place: &Place) -> Code {
        if let Some(element) = self.element(place) {
            return element.map(Repr::Name, |element| quote!(Name::from(#element)));
        }
        let me = self.me.clone();
        match place {
            Place::Variable(variable) => self.reference(*variable),
            Place::Keyword(which) => {
                let which = keyword(*which);
                Code::from(&[], Repr::Name, "name", quote!(Name::keyword(#which)))
            }
            Place::Indirect(name) => self.coerce(name, Repr::Name),
            Place::CallByName(function, arguments) => {
                self.call_by_name(function, arguments, quote!(invoke_for_name), Repr::Name)
            }
            _ => {
                let name = if *place == Place::Output { "OUTPUT" } else { "TERMINAL" };
                Code::from(&[], Repr::Name, "name", quote!(#me.rt.name(#name))).tried().mutating()
            }
        }
    }

    fn find<'p>(&mut self, place: &'p Place) -> Found<'p> {
        if let Some(element) = self.element(place) {
            if element.form == Form::Temporary {
                return Found::Element(ident(&element.tokens.to_string()));
            }
            let name = self.temporary(&element.hint);
            self.steps.push(Step::Bind(name.clone(), element.tokens));
            return Found::Element(name);
        }
        match place {
            Place::Variable(variable) if self.program[*variable].storage == Storage::Watched => {
                Found::Name(self.reference(*variable))
            }
            Place::Indirect(_) | Place::CallByName(..) => {
                let name = self.name_of(place);
                Found::Name(if name.form == Form::Local { name } else { self.pin(name) })
            }
            _ => Found::Fixed(place),
        }
    }

    /// Finds the place, and assigns a value that takes no evaluating.
    pub fn store(&mut self, place: &Place, value: Code) {
        let found = self.find(place);
        self.fill(found, value);
    }

    fn fill(&mut self, found: Found, value: Code) {
        let me = self.me.clone();
        let borrows = match found {
            Found::Fixed(Place::Variable(variable)) => self.is_watched(*variable),
            Found::Element(_) => false,
            _ => true,
        };
        let value = if borrows && value.mutates { self.pin(value) } else { value };
        let operand = value.operand();
        let statement = match found {
            Found::Element(element) => quote!(#element.set(#operand);),
            Found::Name(name) => {
                let (name, value) = (name.borrowed(Repr::Name), value.detached().tokens);
                quote!(#me.store(#name, #value)?;)
            }
            Found::Fixed(Place::Variable(file)) if self.is_watched(*file) => {
                let file = self.reference(*file).tokens;
                quote!(#me.rt.write_line(&#file, #operand)?;)
            }
            Found::Fixed(Place::Variable(variable)) => {
                let Code { tokens: target, repr, .. } = self.variable(*variable);
                if repr == Repr::Null || target.to_string() == value.tokens.to_string() {
                    self.discard(value);
                    return;
                }
                let value = self.kinds.given(&value, repr);
                quote!(#target = #value;)
            }
            Found::Fixed(Place::Keyword(which)) => {
                let which = keyword(*which);
                quote!(#me.rt.set(#which, #operand)?;)
            }
            Found::Fixed(Place::Terminal) => quote!(#me.rt.terminal(#operand)?;),
            Found::Fixed(_) => quote!(#me.rt.output(#operand)?;),
        };
        self.run(statement);
    }

    pub fn assign(&mut self, place: &Place, value: &Expr, is_wanted: bool) -> Code {
        if let ExprKind::All(parts) = &value.kind
            && let Some((last, predicates)) = parts.split_last()
            && matches!(place, Place::Variable(_) | Place::Output | Place::Terminal)
        {
            predicates.iter().for_each(|predicate| self.perform(predicate));
            return self.assign(place, last, is_wanted);
        }
        if !is_wanted && self.assign_briefly(place, value) {
            return Code::null();
        }
        let (found, after_finding) = (self.find(place), self.steps.len());
        let is_steady = !value.has_effects && !has_effects(Node::Place(place));
        let shared = match (&found, place) {
            (Found::Element(element), _) if is_steady => Some((place.clone(), element.clone())),
            (Found::Name(name @ Code { form: Form::Temporary, .. }), Place::Indirect(operand))
                if is_steady || self.is_unchanged(operand, value) =>
            {
                Some((place.clone(), ident(&name.tokens.to_string())))
            }
            _ => None,
        };
        let outer = std::mem::replace(&mut self.found_place, shared);
        let value = self.value(value);
        self.found_place = outer;
        if !is_wanted {
            // An element that is used at once, and only once, needs no name.
            if let (Found::Element(name), true) = (&found, self.steps.len() == after_finding)
                && !mentions(&value.tokens, &name.to_string())
                && let Some(Step::Bind(_, element)) =
                    self.steps.pop_if(|last| matches!(last, Step::Bind(bound, _) if bound == name))
            {
                let value = value.operand();
                self.run(quote!(#element.set(#value);));
                return Code::null();
            }
            self.fill(found, value);
            return Code::null();
        }
        let value = self.pin(value);
        let form = if value.form == Form::Constant { Form::Constant } else { Form::Local };
        self.fill(found, Code { form, ..value.clone() });
        value
    }

    /// Whether it is a local that the other expression leaves alone.
    fn is_unchanged(&self, expr: &Expr, other: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Coerce(operand) | ExprKind::Narrow(operand) => {
                self.is_unchanged(operand, other)
            }
            ExprKind::Read(Place::Variable(id)) => self.is_local(*id) && !self.assigns_local(other),
            _ => false,
        }
    }

    /// The assignments that have a shorter form than finding the place and then filling it.
    fn assign_briefly(&mut self, place: &Place, value: &Expr) -> bool {
        let me = self.me.clone();
        if let Some(sum) = place
            .variable()
            .filter(|&id| !self.is_watched(id))
            .and_then(|id| self.stepped(id, value))
        {
            self.store(place, sum);
            return true;
        }
        let statement = match (place, &value.kind) {
            (Place::Output | Place::Terminal, ExprKind::Concatenate(parts))
                if value.repr == Repr::Text =>
            {
                let parts = code::tuple(&self.parts(parts, Repr::Text, Borrows::Program));
                let method =
                    if *place == Place::Output { quote!(output) } else { quote!(terminal) };
                quote!(#me.rt.#method(#parts)?;)
            }
            (Place::Variable(file), ExprKind::Concatenate(parts))
                if self.program[*file].storage == Storage::File =>
            {
                let parts = code::tuple(&self.parts(parts, value.repr, Borrows::Program));
                let file = self.reference(*file).tokens;
                quote!(#me.rt.write_line(&#file, #parts)?;)
            }
            (Place::Variable(variable), ExprKind::Arithmetic(_, left, right))
                if matches!(&left.kind, ExprKind::Read(read) if read == place)
                    && self.program[*variable].repr == Repr::Integer
                    && !right.has_effects =>
            {
                let Some(operator @ ('+' | '-' | '*')) = self.native_operator(value) else {
                    return false;
                };
                let (target, amount) = (self.variable(*variable).tokens, self.value(right));
                let (operator, amount) =
                    (Punct::new(operator, Spacing::Joint), amount.owned(Repr::Integer));
                quote!(#target #operator= #amount;)
            }
            _ => return self.assign_part(place, value),
        };
        self.run(statement);
        true
    }
}
