//! Lowers expressions.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{self, Code, Form, LONGEST_TUPLE};
use super::lowering::{Borrows, Lowering, parameter};
use super::naming::ident;
use super::steps::{self, Step};
use crate::ir::{Expr, ExprKind, Joint, Misuse, Node, Place, Repr, Target, Types, VariableId};
use crate::runtime::Builtin;
use crate::syntax::ast::Name;

impl Lowering<'_> {
    /// Adds the steps of an expression whose value is not wanted.
    pub fn perform(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Assign(place, value) => _ = self.assign(place, value, false),
            ExprKind::Match(search) => _ = self.search(search, None),
            ExprKind::All(parts) => parts.iter().for_each(|part| self.perform(part)),
            ExprKind::Concatenate(parts) if expr.repr != Repr::Value => {
                parts.iter().for_each(|part| self.perform(part));
            }
            ExprKind::Narrow(operand) | ExprKind::Follow(operand) => self.perform(operand),
            ExprKind::First(options) => self.any_of(options),
            ExprKind::Let(variable, value, body) => {
                self.bind(*variable, value, body);
                self.perform(body);
                if let Some(name) = self.bindings.remove(variable) {
                    self.unbind(&name.to_string());
                }
            }
            ExprKind::Guard { operand, statement } => self.guard(operand, *statement),
            _ => {
                let code = self.value(expr);
                self.discard(code);
            }
        }
    }

    /// Adds the steps of an expression, and gives its value, perhaps in a narrower representation.
    pub fn value(&mut self, expr: &Expr) -> Code {
        let me = self.me.clone();
        match &expr.kind {
            ExprKind::Literal(literal) => self.literal(literal),
            ExprKind::Read(place) => self.read(place, expr),
            ExprKind::Input { trim } => {
                let method = match trim {
                    None => quote!(input),
                    Some(true) => quote!(input_trimmed),
                    Some(false) => quote!(input_untrimmed),
                };
                let line = Code::from(&[], Repr::Text, "line", quote!(#me.rt.#method()));
                self.require(line.tried().mutating())
            }
            ExprKind::Assign(place, value) => self.assign(place, value, true),
            ExprKind::Narrow(operand) => {
                let code = self.value(operand);
                self.narrow(code, expr.repr)
            }
            ExprKind::Coerce(operand) => self.coerce(operand, expr.repr),
            ExprKind::Count(builtin, operand) => {
                self.checked("count", *builtin, operand, expr.repr)
            }
            ExprKind::Characters(scan, operand) => {
                self.checked("characters", scan.builtin(), operand, expr.repr)
            }
            ExprKind::WithinMaxLength(operand) => {
                if let ExprKind::Concatenate(parts) = &operand.kind {
                    let parts = self.parts(parts, expr.repr, Borrows::Program);
                    let method = ident(if expr.repr == Repr::Value { "concat" } else { "join" });
                    let tuple = code::tuple(&parts);
                    return Code::from(&parts, expr.repr, "text", quote!(#me.rt.#method(#tuple)))
                        .tried();
                }
                let operand = self.operand(operand, Borrows::Program);
                let (repr, value) = (operand.repr, operand.explicit(operand.repr));
                operand.map(repr, |_| quote!(#me.rt.within_max_length(#value))).tried()
            }
            ExprKind::Arithmetic(operator, left, right) => {
                self.arithmetic(*operator, left, right, expr)
            }
            ExprKind::Negate(operand) => self.negate(operand, expr),
            ExprKind::Number(operand) => self.number(operand, expr.repr),
            ExprKind::Concatenate(parts) => {
                let parts = self.parts(parts, expr.repr, Borrows::Nothing);
                self.concatenate(parts, expr.repr)
            }
            ExprKind::All(parts) => {
                let Some((last, predicates)) = parts.split_last() else { return Code::null() };
                predicates.iter().for_each(|predicate| self.perform(predicate));
                self.value(last)
            }
            ExprKind::First(_) | ExprKind::Guard { .. } if expr.repr == Repr::Null => {
                self.perform(expr);
                Code::null()
            }
            ExprKind::First(options) => self.first(options, expr),
            ExprKind::Not(operand) => {
                let (steps, ()) = self.aside(|this| this.perform(operand));
                let never = || Step::Test { holds: quote!(false), fails: quote!(true) };
                self.steps.push(if steps.is_empty() {
                    never()
                } else {
                    steps::as_test(&steps).opposite()
                });
                Code::null()
            }
            ExprKind::Let(variable, value, body) => {
                self.bind(*variable, value, body);
                self.value(body)
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, expr),
            ExprKind::Call(routine, arguments) => self.call(*routine, arguments),
            ExprKind::Define(routine) => self.define(*routine),
            ExprKind::Declare(record) => {
                let record = &self.names.records[record.0];
                self.run(quote!(#me.rt.declare(&#record);));
                Code::null()
            }
            ExprKind::Construct(record, fields) => self.construct(*record, fields),
            ExprKind::NameOf(place) => {
                let name = self.name_of(place);
                self.narrow(name, expr.repr)
            }
            ExprKind::Match(search) => self.search(search, Some(expr.repr)),
            ExprKind::Pattern(pattern) => self.pattern_value(pattern),
            ExprKind::Matchable(joint, operand) => {
                let fault = ident(joint.fault());
                let check = match joint {
                    Joint::FirstPart => quote!(first_part()),
                    Joint::Part => quote!(next_part()),
                    Joint::FirstChoice => quote!(first_choice()),
                    Joint::Choice => quote!(next_choice()),
                    _ => quote!(part_or(Fault::#fault)),
                };
                let operand = self.value(operand);
                let receiver = operand.receiver(Repr::Value);
                operand.map(Repr::Value, |_| quote!(#receiver.#check)).tried()
            }
            ExprKind::Cases(selector, arms) => self.cases(selector, arms, expr.repr),
            ExprKind::Follow(reply) => {
                let reply = self.operand(reply, Borrows::Program).detached().tokens;
                Code::from(&[], Repr::Value, "value", quote!(#me.follow(#reply))).tried().mutating()
            }
            ExprKind::Defined(flag) => {
                let flag = self.value(flag);
                let check = self.apply("require_defined", &[flag], Repr::Null).tried();
                self.discard(check)
            }
            ExprKind::Alternate(options) => {
                let options = self.operands(options, Borrows::Nothing);
                let (alternate, values) = (self.library("alternate"), code::values(&options));
                Code::from(&options, Repr::Value, "pattern", quote!(#alternate(#values))).tried()
            }
            ExprKind::Capture { pattern, immediate, target } => {
                self.capture_value(pattern, *immediate, target)
            }
            ExprKind::Cursor(target) => {
                let target = self.target(target);
                target.detached().map(Repr::Value, |target| quote!(patterns::cursor(#target)))
            }
            ExprKind::Defer(operand) => {
                let (steps, value) = self.in_closure(|this| this.value(operand));
                let closure = optional_closure(&steps, &value.owned(Repr::Value));
                Code::from(&[], Repr::Value, "expression", quote!(patterns::defer(#closure)))
            }
            ExprKind::Guard { operand, .. } => {
                let (steps, value) = self.in_closure(|this| this.value(operand));
                let closure = optional_closure(&steps, &value.explicit(expr.repr));
                let guarded = Code::from(&[], expr.repr, &value.hint, quote!(#me.guard(#closure)));
                self.require(guarded.tried().mutating())
            }
            ExprKind::Raise(misuse, operands) => {
                operands.iter().for_each(|operand| self.perform(operand));
                let (fault, dormant) = (fault(*misuse), self.library("dormant"));
                self.run(if *misuse == Misuse::Dormant {
                    quote!(#dormant()?;)
                } else {
                    quote!(#fault.raise()?;)
                });
                Code::null()
            }
        }
    }

    fn literal(&self, literal: &crate::ir::Literal) -> Code {
        let mut code = Code::literal(literal);
        if let crate::ir::Literal::Text(bytes) = literal
            && let Some(name) = code::alphabet(bytes)
        {
            code.tokens = self.library(name);
        }
        code
    }

    /// The same value in the representation that it is known to have.
    pub fn narrow(&mut self, code: Code, repr: Repr) -> Code {
        let me = self.me.clone();
        match (code.repr, repr) {
            (Repr::Name, Repr::Value) => {
                let name = if code.mutates { self.pin(code) } else { code };
                name.map(repr, |name| quote!(#name.to_value(&#me.rt)))
            }
            (Repr::Value | Repr::Number | Repr::Object(_), Repr::Null) => self.discard(code),
            (
                Repr::Value | Repr::Number | Repr::Object(_),
                Repr::Integer | Repr::Real | Repr::Text,
            ) => {
                let tokens = code.explicit(repr);
                code.map(repr, |_| tokens)
            }
            _ => code,
        }
    }

    pub fn coerce(&mut self, operand: &Expr, repr: Repr) -> Code {
        let me = self.me.clone();
        let borrows = if repr == Repr::Name && operand.repr != Repr::Reply {
            Borrows::Program
        } else {
            Borrows::Nothing
        };
        if operand.repr == repr {
            return self.value(operand);
        }
        let is_whole = repr == Repr::Integer && operand.types.within(Types::INTEGER | Types::NULL);
        if is_whole && let Some(count) = self.count_in_table(operand) {
            return count;
        }
        let code = self.operand(operand, borrows);
        let operand = code.operand();
        match repr {
            _ if code.repr == repr => code,
            Repr::Integer if is_whole && matches!(code.repr, Repr::Value | Repr::Number) => {
                self.narrow(code, repr)
            }
            Repr::Name if code.repr == Repr::Reply => {
                code.map(repr, |reply| quote!(#reply.name())).tried()
            }
            Repr::Name => {
                Code::from(&[code], repr, "name", quote!(#me.rt.name(#operand))).tried().mutating()
            }
            Repr::Integer => self.apply("to_integer", &[code], repr).tried(),
            Repr::Text => self.apply("subject", &[code], repr).tried(),
            Repr::Real => {
                let number =
                    Code::from(&[code], Repr::Number, "number", quote!(Number::of(#operand)))
                        .tried();
                self.narrow(number, repr)
            }
            _ => code,
        }
    }

    /// A call of one of the runtime's functions.
    pub fn apply(&self, function: &str, operands: &[Code], repr: Repr) -> Code {
        let (path, arguments) = (self.library(function), operands.iter().map(Code::operand));
        Code::from(operands, repr, function, quote!(#path(#(#arguments),*)))
    }

    /// The argument of a primitive pattern. SPITBOL has other errors for one that is deferred.
    fn checked(&mut self, check: &str, builtin: Builtin, operand: &Expr, repr: Repr) -> Code {
        let operand = self.value(operand);
        let prefix = if self.is_deferring { "deferred_" } else { "" };
        let (function, builtin) = (self.library(&format!("{prefix}{check}")), variant(builtin));
        let argument = operand.operand();
        Code::from(&[operand], repr, check, quote!(#function(#builtin, #argument))).tried()
    }

    /// The operands of a concatenation, less those that are null, and few enough for a tuple.
    pub fn parts(&mut self, parts: &[Expr], repr: Repr, borrows: Borrows) -> Vec<Code> {
        let mut parts = self.operands(parts, borrows);
        parts.retain(|part| part.repr != Repr::Null);
        while parts.len() > LONGEST_TUPLE {
            let join = |batch: &[Code]| self.concatenate(batch.to_vec(), repr);
            parts = parts.chunks(LONGEST_TUPLE).map(join).collect();
        }
        parts
    }

    pub fn concatenate(&self, mut parts: Vec<Code>, repr: Repr) -> Code {
        match &parts[..] {
            [] => return Code::null(),
            [only] if only.repr == Repr::Text || repr == Repr::Value => return parts.remove(0),
            _ => {}
        }
        let tuple = code::tuple(&parts);
        let function = self.library(if repr == Repr::Value { "concat" } else { "join" });
        let joined = Code::from(&parts, repr, "text", quote!(#function(#tuple)));
        if repr == Repr::Value { joined.tried() } else { joined }
    }

    fn bind(&mut self, variable: VariableId, value: &Expr, body: &Expr) {
        let crate::ir::Variable { name, repr, .. } = &self.program[variable];
        if *repr == Repr::Null || !Node::Expr(body).variables().any(|other| other == variable) {
            return self.perform(value);
        }
        let value = self.value(value);
        let name = match value.form {
            Form::Temporary if value.repr == *repr => ident(&value.tokens.to_string()),
            _ => {
                let name = self.temporary(&name.to_string());
                self.steps.push(Step::Bind(name.clone(), value.explicit(*repr)));
                name
            }
        };
        self.bindings.insert(variable, name);
    }

    /// Alternative evaluation, for its effects.
    fn any_of(&mut self, options: &[Expr]) {
        let lower = |option| steps::as_test(&self.aside(|this| this.perform(option)).0).holds();
        let options: Vec<_> = options.iter().map(lower).collect();
        self.steps.push(Step::test(quote!(#((#options))||*)));
    }

    /// Alternative evaluation, for its value.
    fn first(&mut self, options: &[Expr], expr: &Expr) -> Code {
        let mut lowered = Vec::new();
        let mut can_fail = true;
        for option in options {
            let (steps, value) = self.aside(|this| this.value(option));
            can_fail = steps.iter().any(Step::can_fail);
            if !can_fail && lowered.is_empty() {
                self.steps.extend(steps);
                return value;
            }
            lowered.push((steps, value.explicit(expr.repr)));
            if !can_fail {
                break;
            }
        }
        let chain = lowered.iter().rfold(quote!(None), |otherwise, (steps, value)| {
            let value = if can_fail { quote!(Some(#value)) } else { value.clone() };
            steps::choice(steps, &value, &otherwise)
        });
        let chosen = Code::from(&[], expr.repr, "choice", chain);
        if can_fail { self.require(chosen) } else { self.pin(chosen) }
    }

    fn cases(&mut self, selector: &Expr, arms: &[(Name, Expr)], repr: Repr) -> Code {
        let selector = self.value(selector).receiver(Repr::Text);
        let lower = |(_, arm): &(Name, Expr)| self.aside(|this| this.value(arm));
        let lowered: Vec<_> = arms.iter().map(lower).collect();
        let can_fail = lowered.iter().flat_map(|(steps, _)| steps).any(Step::can_fail);
        let bodies = lowered.iter().map(|(steps, value)| {
            let (statements, value) = (steps::statements(steps), value.explicit(repr));
            match (repr, can_fail) {
                (Repr::Null, true) => steps::as_test(steps).holds(),
                (Repr::Null, false) => quote!({ #statements }),
                _ if steps.iter().any(Step::can_fail) => {
                    steps::choice(steps, &quote!(Some(#value)), &quote!(None))
                }
                (_, true) => quote!({ #statements Some(#value) }),
                (_, false) => quote!({ #statements #value }),
            }
        });
        let texts = arms.iter().rev().skip(1).rev().map(|(text, _)| code::bytes(text.bytes()));
        let texts = texts.map(|text| quote!(#text)).chain([quote!(_)]);
        let chosen = Code::from(
            &[],
            repr,
            "choice",
            quote!(match &#selector[..] { #(#texts => #bodies,)* }),
        );
        match (can_fail, repr) {
            (true, _) => self.require(chosen),
            (false, Repr::Null) => {
                self.run(chosen.tokens);
                Code::null()
            }
            (false, _) => self.pin(chosen),
        }
    }

    fn guard(&mut self, operand: &Expr, is_statement: bool) {
        let (steps, ()) = self.in_closure(|this| this.perform(operand));
        let (me, body) = (self.me.clone(), truth(&steps));
        let p = parameter("p", &body);
        let is_handled = is_statement && self.program.features.handles_errors;
        let method = if is_handled { quote!(handled) } else { quote!(guard) };
        self.steps.push(Step::test(quote!(#me.#method(|#p| { #body })?)));
    }

    fn capture_value(&mut self, pattern: &Expr, immediate: bool, target: &Target) -> Code {
        let mut pattern = self.value(pattern);
        let (steps, target) = self.aside(|this| this.target(target));
        if !steps.is_empty() || target.mutates {
            pattern = self.pin(pattern);
        }
        self.steps.extend(steps);
        let function = self.library(if immediate { "capture_now" } else { "capture" });
        let (body, name) = (pattern.operand(), target.clone().detached().tokens);
        Code::from(&[pattern, target], Repr::Value, "pattern", quote!(#function(#body, #name)))
            .tried()
    }

    fn target(&mut self, target: &Target) -> Code {
        match target {
            Target::Now(place) => self.name_of(place),
            Target::Deferred(place) => self.deferred_name(place),
        }
    }

    fn deferred_name(&mut self, place: &Place) -> Code {
        let (steps, name) = self.in_closure(|this| this.name_of(place));
        let closure = optional_closure(&steps, &name.owned(Repr::Name));
        Code::from(&[], Repr::Value, "target", quote!(patterns::deferred_name(#closure)))
    }
}

/// The body of a closure that gives whether the steps succeed.
pub fn truth(steps: &[Step]) -> TokenStream {
    let chain = steps::Chain::of(steps);
    if chain.after.is_empty() && chain.failure().is_some() {
        let (before, condition) = (steps::statements(chain.before), chain.condition());
        return quote!(#before Ok(#condition));
    }
    finish(steps, &quote!(Ok(true)), &quote!(Ok(false)))
}

/// The body of a closure that gives an `Option`.
pub fn optional(steps: &[Step], value: &TokenStream) -> TokenStream {
    match steps {
        [before @ .., Step::Unwrap(name, option)] if *name == value.to_string() => {
            finish(before, &quote!(Ok(#option)), &quote!(Ok(None)))
        }
        _ => finish(steps, &quote!(Ok(Some(#value))), &quote!(Ok(None))),
    }
}

fn finish(steps: &[Step], success: &TokenStream, failure: &TokenStream) -> TokenStream {
    let steps = steps::guarded(steps, &quote!(return #failure;));
    quote!(#steps #success)
}

fn optional_closure(steps: &[Step], value: &TokenStream) -> TokenStream {
    closure(&optional(steps, value))
}

/// A closure that is given the program.
pub fn closure(body: &TokenStream) -> TokenStream {
    let p = parameter("p", body);
    quote!(|#p: &mut Program| { #body })
}

pub fn variant(builtin: Builtin) -> TokenStream {
    let variant = ident(&format!("{builtin:?}"));
    quote!(Builtin::#variant)
}

pub fn fault(misuse: Misuse) -> TokenStream {
    let name = ident(misuse.fault());
    if misuse.is_explained() { quote!(Fault::#name()) } else { quote!(Fault::#name) }
}
