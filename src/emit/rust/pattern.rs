//! Lowers matches, and patterns to the runtime's combinators.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Code, Form};
use super::expr::{closure, optional, truth};
use super::lists::{MOST_CHAINED, Run};
use super::lowering::{Borrows, Lowering};
use super::naming::{Home, ident};
use super::rules;
use super::steps::{self, Step};
use crate::ir::{
    Anchor, Capture, Expr, ExprKind, Literal, Match, Node, Operand, Pattern, Place, Repr, Scan,
    Timing, VariableId,
};
use crate::runtime::Builtin;

/// How deep one pattern's type may be, well within rustc's limit on recursion.
const DEEPEST: usize = 64;
/// How many primitives and combinators may be compiled as one.
const LARGEST: usize = 240;

/// The most parts that the runtime takes in one tuple.
pub const LONGEST_SEQUENCE: usize = 12;

/// A pattern in Rust.
struct Part {
    tokens: TokenStream,
    weight: usize,
    /// How deeply its type, or the continuations that it makes, are nested.
    depth: usize,
    has_locals: bool,
    /// If it is a tuple that is being made, its parts.
    members: Vec<TokenStream>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Joint {
    Then,
    Or,
}

impl Part {
    fn leaf(tokens: TokenStream) -> Self {
        Self { tokens, weight: 1, depth: 1, has_locals: false, members: Vec::new() }
    }

    fn wrap(self, spell: impl FnOnce(TokenStream) -> TokenStream) -> Self {
        Self {
            tokens: spell(self.tokens),
            weight: self.weight + 1,
            depth: self.depth + 1,
            members: Vec::new(),
            ..self
        }
    }

    fn join(self, joint: Joint, other: Self) -> Self {
        let (weight, depth) = joint.size((self.weight, self.depth), &other);
        let (first, second, has_locals) =
            (self.tokens, other.tokens, self.has_locals || other.has_locals);
        if joint == Joint::Or {
            return Self {
                tokens: quote!(#first.or(#second)),
                weight,
                depth,
                has_locals,
                members: Vec::new(),
            };
        }
        let mut members = if (1..LONGEST_SEQUENCE).contains(&self.members.len()) {
            self.members
        } else {
            vec![first]
        };
        members.push(second);
        Self { tokens: quote!((#(#members),*)), weight, depth, has_locals, members }
    }
}

impl Joint {
    /// The weight and depth of a list once a part is added to it.
    fn size(self, (weight, depth): (usize, usize), part: &Part) -> (usize, usize) {
        let depth = if self == Self::Then { depth + part.depth } else { depth.max(part.depth) + 1 };
        (weight + part.weight, depth)
    }
}

fn fits((weight, depth): (usize, usize)) -> bool {
    weight <= LARGEST && depth <= DEEPEST
}

/// A local that a match captures into, and so borrows.
struct CapturedLocal {
    target: TokenStream,
    /// A copy of its value, if the pattern also matches that.
    before: Option<TokenStream>,
}

type Captured = BTreeMap<VariableId, CapturedLocal>;

impl Lowering<'_> {
    /// Lowers a match. `wanted` is the representation of its value, if that is of any use.
    pub fn search(&mut self, search: &Match, wanted: Option<Repr>) -> Code {
        let mut subject = self.operand(&search.subject, Borrows::Program);
        let (steps, pattern) = self.aside(|this| {
            let captured = this.captured(&search.pattern);
            this.part(&search.pattern, &captured).tokens
        });
        let how = match search.anchor {
            Anchor::Unanchored => "",
            Anchor::Anchored => "_anchored",
            Anchor::Keyword => "_by_keyword",
        };
        let (me, method) = (self.me.clone(), |name: &str| ident(&format!("{name}{how}")));
        if let Some((name, first, last)) =
            self.brief_search(search, &subject).filter(|_| wanted.is_none() && steps.is_empty())
        {
            let (method, last) = (method(name), last.iter());
            self.steps.push(Step::test(quote!(#me.#method(#first, #pattern #(, #last)*)?)));
            return Code::null();
        }
        if matches!(subject.repr, Repr::Value | Repr::Object(_)) {
            subject = self.apply("subject", &[subject], Repr::Text).tried();
        }
        if !steps.is_empty() {
            subject = self.pin(subject);
        }
        self.steps.extend(steps);
        let (method, subject) = (method("search"), subject.owned(Repr::Text));
        let found = Code::from(&[], Repr::Value, "found", quote!(#me.#method(#subject, #pattern)));
        let found = self.require(found.tried().mutating());
        match &search.replacement {
            Some((place, replacement)) => self.replace(found, place, replacement, wanted),
            None if wanted.is_some() => found.map(Repr::Text, |found| quote!(#found.text())),
            None => self.discard(found),
        }
    }

    /// The method that does all of a match whose value is not wanted, if there is one, with the
    /// arguments that it takes before and after the pattern.
    fn brief_search(
        &self,
        search: &Match,
        subject: &Code,
    ) -> Option<(&'static str, TokenStream, Option<TokenStream>)> {
        let variable = Node::Expr(&search.subject)
            .variable_read()
            .filter(|_| matches!(subject.form, Form::Field | Form::Local));
        let field = variable.and_then(|id| self.names.field(id)).map(|field| quote!(var!(#field)));
        let is_shared = field.is_none()
            && (matches!(subject.form, Form::Field)
                || variable.is_some_and(|id| self.borrows(&search.pattern, id)));
        let Some((place, replacement)) = &search.replacement else {
            let subject =
                if is_shared { subject.clone().detached().tokens } else { subject.operand() };
            return Some(("matches", field.unwrap_or(subject), None));
        };
        (variable.is_some() && place.variable() == variable && !is_shared).then_some(())?;
        matches!(subject.repr, Repr::Text | Repr::Value).then_some(())?;
        let local = &subject.tokens;
        let edited = field.unwrap_or_else(|| quote!(&mut #local));
        Some(match replacement.as_text()? {
            [] => ("cut", edited, None),
            text => ("substitute", edited, Some(super::code::text(text))),
        })
    }

    fn borrows(&self, pattern: &Pattern, variable: VariableId) -> bool {
        Node::Pattern(pattern).descendants().any(|node| match node {
            Node::Pattern(Pattern::Procedure(id)) => self.names.lent_to(*id).contains(&variable),
            Node::Place(place) => place.variable() == Some(variable),
            _ => false,
        })
    }

    fn replace(
        &mut self,
        found: Code,
        place: &Place,
        replacement: &Expr,
        wanted: Option<Repr>,
    ) -> Code {
        let is_text = matches!(place, Place::Variable(id) if self.program[*id].repr == Repr::Text);
        let replacement = self.value(replacement);
        let (found, operand) = (found.tokens, replacement.operand());
        let result =
            |repr, tokens| Code::from(std::slice::from_ref(&replacement), repr, "text", tokens);
        let value = match replacement.repr {
            Repr::Null => result(Repr::Text, quote!(#found.remove())),
            repr if repr == Repr::Text || is_text => {
                result(Repr::Text, quote!(#found.replace(#operand))).tried()
            }
            _ => result(Repr::Value, quote!(#found.replace_by_value(#operand))).tried(),
        };
        let Some(repr) = wanted else {
            self.store(place, value);
            return Code::null();
        };
        let value = self.pin(value);
        self.store(place, Code { form: Form::Local, ..value.clone() });
        self.narrow(value, repr)
    }

    fn captured(&mut self, pattern: &Pattern) -> Captured {
        let (mut captures, mut read) = (BTreeMap::new(), BTreeSet::new());
        for node in Node::Pattern(pattern).descendants() {
            match node {
                Node::Pattern(Pattern::Capture(_, Capture { place: Place::Variable(id), .. }))
                    if self.is_local(*id) =>
                {
                    *captures.entry(*id).or_insert(0) += 1;
                }
                Node::Expr(Expr { kind: ExprKind::Read(Place::Variable(id)), .. }) => {
                    read.insert(*id);
                }
                _ => {}
            }
        }
        let prepare = |(variable, captures): (VariableId, usize)| {
            let local = self.variable(variable);
            let name = local.tokens.clone();
            let before = read.contains(&variable).then(|| self.pin(local).tokens);
            let mut target = quote!(&mut #name);
            if captures > 1 {
                let slot = self.temporary(&format!("{name}_slot"));
                self.steps.push(Step::Bind(slot.clone(), quote!(Slot::new(#target))));
                target = quote!(&#slot);
            }
            (variable, CapturedLocal { target, before })
        };
        captures.into_iter().map(prepare).collect()
    }

    /// A pattern as a value, which owns its operands.
    pub fn pattern_value(&mut self, pattern: &Pattern) -> Code {
        let bound: Vec<_> = pattern
            .bound_operands()
            .into_iter()
            .filter(|it| self.program.constant(it).is_none())
            .collect();
        let operands = self.operands(bound, Borrows::Nothing);
        let outer = self.bound.replace(operands.iter().rev().cloned().collect());
        let tokens = self.procedure(pattern, &[]);
        self.bound = outer;
        Code::from(&operands, Repr::Value, "pattern", quote!(pattern(#tokens)))
    }

    /// The body of a matching procedure, whose parameters borrow these variables.
    pub fn procedure(&mut self, pattern: &Pattern, lent: &[VariableId]) -> TokenStream {
        let captured = lent
            .iter()
            .map(|&it| (it, CapturedLocal { target: self.variable(it).tokens, before: None }));
        self.part(pattern, &captured.collect()).tokens
    }

    fn part(&mut self, pattern: &Pattern, captured: &Captured) -> Part {
        let primitive = |this: &Self, name| {
            let function = this.library(name);
            Part::leaf(quote!(#function()))
        };
        let part = match pattern {
            Pattern::Text(operand) | Pattern::Value(operand) => {
                self.primitive(None, operand, captured)
            }
            Pattern::Position(position, operand) => {
                let name = primitive_name(position.builtin());
                self.primitive(Some(name), operand, captured)
            }
            Pattern::Scan(scan, operand) => self.scan(*scan, operand, captured),
            Pattern::Procedure(id) => {
                let name = &self.names.procedures[id.0];
                let weight = self.rules.weight_of(*id);
                let lent: Vec<_> =
                    self.names.lent_to(*id).iter().map(|&it| self.variable(it).tokens).collect();
                Part {
                    weight,
                    depth: weight,
                    has_locals: !lent.is_empty(),
                    ..Part::leaf(quote!(#name(#(&mut #lent),*)))
                }
            }
            Pattern::Sequence(parts) if parts.is_empty() => Part::leaf(quote!("")),
            Pattern::Sequence(parts) => self.list(parts, Joint::Then, captured),
            Pattern::Alternatives(options) if options.is_empty() => primitive(self, "fail"),
            Pattern::Alternatives(options) if rules::are_many_words(options) => {
                let (function, words) =
                    (self.library("one_of"), options.iter().filter_map(rules::word));
                Part::leaf(quote!(#function(&[#(#words),*])))
            }
            Pattern::Alternatives(options) if options.len() > MOST_CHAINED => {
                self.long_choice(options, captured)
            }
            Pattern::Alternatives(options) => self.list(options, Joint::Or, captured),
            Pattern::Arbno(body) | Pattern::Once(body) => {
                let name = if matches!(pattern, Pattern::Arbno(_)) { "arbno" } else { "once" };
                let function = self.library(name);
                self.part(body, captured).wrap(|body| quote!(#function(#body)))
            }
            Pattern::Capture(body, capture) => self.capture(body, capture, captured),
            Pattern::Cursor(Place::Variable(id)) if self.program[*id].repr == Repr::Null => {
                Part::leaf(quote!(""))
            }
            Pattern::Cursor(place) => {
                let (function, target) = (self.library("cursor"), self.receiver(place));
                let has_locals = self.has_locals(Node::Place(place));
                Part { has_locals, ..Part::leaf(quote!(#function(#target))) }
            }
            Pattern::Arb => primitive(self, "arb"),
            Pattern::Bal => primitive(self, "bal"),
            Pattern::Rem => primitive(self, "rem"),
            Pattern::Fail => primitive(self, "fail"),
            Pattern::Fence => primitive(self, "fence"),
            Pattern::Abort => primitive(self, "abort"),
            Pattern::Succeed => primitive(self, "succeed"),
        };
        if fits((part.weight, part.depth)) { part } else { self.set_apart(part) }
    }

    /// Has a part compiled by itself, so that rustc does not see one huge type.
    fn set_apart(&self, Part { tokens, has_locals, .. }: Part) -> Part {
        let rule = self.library("rule");
        let tokens = if has_locals { quote!(#tokens.boxed()) } else { quote!(#rule(|| #tokens)) };
        Part { has_locals, ..Part::leaf(tokens) }
    }

    fn list(&mut self, patterns: &[Pattern], joint: Joint, captured: &Captured) -> Part {
        let parts = patterns.iter().map(|part| self.part(part, captured)).collect();
        self.joined(parts, joint)
    }

    fn long_choice(&mut self, options: &[Pattern], captured: &Captured) -> Part {
        let mut parts = Vec::new();
        for run in self.runs(options) {
            match run {
                Run::Listed(list) => parts.push(self.set_apart(Part::leaf(list))),
                Run::Chained(options) => {
                    parts.extend(options.iter().map(|option| self.part(option, captured)))
                }
            }
        }
        self.joined(parts, Joint::Or)
    }

    fn joined(&self, mut parts: Vec<Part>, joint: Joint) -> Part {
        while !fits(parts.iter().fold((0, 0), |size, part| joint.size(size, part))) {
            let mut groups: Vec<Part> = Vec::new();
            for part in parts {
                let open = groups.pop_if(|last| fits(joint.size((last.weight, last.depth), &part)));
                groups.push(match open {
                    Some(group) => group.join(joint, part),
                    None => part,
                });
            }
            let shrink = |group: Part| if group.weight > 1 { self.set_apart(group) } else { group };
            parts = groups.into_iter().map(shrink).collect();
        }
        let list = parts.into_iter().reduce(|list, part| list.join(joint, part));
        list.unwrap_or_else(|| Part::leaf(quote!("")))
    }

    /// What makes a call during a match, if its arguments are ready and cannot raise an error.
    fn simple_call(&mut self, expr: &Expr) -> Option<TokenStream> {
        let ExprKind::Call(routine, arguments) = &expr.kind else { return None };
        let (method, parameters) =
            (&self.names.routines[routine.0], self.program.function(*routine).parameters.clone());
        let (steps, arguments) = self.in_closure(|this| this.operands(arguments, Borrows::Program));
        let is_narrowed =
            matches!(self.program.function(*routine).returns, Repr::Number | Repr::Object(_));
        if is_narrowed || !steps.is_empty() || arguments.iter().any(|argument| argument.raises) {
            return None;
        }
        let reprs = parameters.iter().map(|parameter| self.program[*parameter].repr);
        let passed = arguments.iter().zip(reprs).filter(|(_, repr)| *repr != Repr::Null);
        let passed: Vec<_> =
            passed.map(|(argument, repr)| self.kinds.given(argument, repr)).collect();
        Some(match passed.is_empty() {
            true => quote!(Program::#method),
            false => quote!(|p: &mut Program| p.#method(#(#passed),*)),
        })
    }

    /// Likewise for the target `*F()`.
    fn called_target(&mut self, place: &Place) -> Option<TokenStream> {
        match place {
            Place::Indirect(name)
                if name.repr == Repr::Name && !self.has_locals(Node::Expr(name)) =>
            {
                self.simple_call(name)
            }
            _ => None,
        }
    }

    fn scan(&mut self, scan: Scan, operand: &Operand, captured: &Captured) -> Part {
        let name = primitive_name(scan.builtin());
        let expr = operand.expr();
        let Some(Literal::Text(bytes)) = self.program.constant(expr) else {
            return self.primitive(Some(name), operand, captured);
        };
        let (function, characters) = (self.library(name), self.value(expr).tokens);
        let set = character(bytes).filter(|_| expr.as_text().is_some());
        let set = set.unwrap_or_else(|| quote!(set!(#characters)));
        Part::leaf(quote!(#function(#set)))
    }

    /// A string or a value to match, or the primitive of that name with its argument.
    fn primitive(&mut self, name: Option<&str>, operand: &Operand, captured: &Captured) -> Part {
        let function = name.map(|name| self.library(name));
        let apply = |argument: TokenStream| match &function {
            Some(function) => quote!(#function(#argument)),
            None => argument,
        };
        let expr = operand.expr();
        let is_held = matches!(operand, Operand::Bound(_)) && self.program.constant(expr).is_none();
        if let Some(held) = self.bound.as_mut().filter(|_| is_held).and_then(Vec::pop) {
            let repr = if name.is_none() && !matches!(held.repr, Repr::Value | Repr::Object(_)) {
                Repr::Text
            } else {
                expr.repr
            };
            let held = held.explicit(repr);
            return Part { has_locals: true, ..Part::leaf(apply(quote!((#held)))) };
        }
        if let (Operand::Deferred(_), ExprKind::Count(_, count)) = (operand, &expr.kind)
            && let Some(field) =
                Node::Expr(count.unconverted()).variable_read().and_then(|id| self.names.field(id))
        {
            let deferred = self.library("deferred");
            return Part::leaf(apply(quote!(#deferred(var!(#field)))));
        }
        let has_locals = self.has_locals(Node::Expr(expr));
        let argument = match &expr.kind {
            ExprKind::Literal(Literal::Text(bytes)) if name.is_none() => {
                character(bytes).unwrap_or_else(|| self.value(expr).tokens)
            }
            _ if self.program.constant(expr).is_some() => self.argument(expr, name, captured),
            ExprKind::Read(Place::Variable(id)) => match self.names.home(*id) {
                Home::Field(_)
                    if matches!(self.program[*id].repr, Repr::Number | Repr::Object(_)) =>
                {
                    return self.deferred(expr, apply);
                }
                Home::Field(field) => quote!(var!(#field)),
                Home::Watched => return self.deferred(expr, apply),
                _ => self.argument(expr, name, captured),
            },
            _ if has_locals => self.argument(expr, name, captured),
            _ => match self.simple_call(expr).filter(|_| name.is_none()) {
                Some(function) => {
                    let call = self.library("call");
                    quote!(#call(#function))
                }
                None => return self.deferred(expr, apply),
            },
        };
        Part { has_locals, ..Part::leaf(apply(argument)) }
    }

    /// An operand that is evaluated before the match.
    fn argument(
        &mut self,
        expr: &Expr,
        primitive: Option<&str>,
        captured: &Captured,
    ) -> TokenStream {
        let copies: Vec<_> = (captured.iter())
            .filter_map(|(variable, local)| {
                Some((*variable, ident(&local.before.as_ref()?.to_string())))
            })
            .filter_map(|(variable, copy)| Some((variable, self.bindings.insert(variable, copy)?)))
            .collect();
        let code = self.operand(expr, Borrows::Program);
        self.bindings.extend(copies);
        match code.repr {
            Repr::Null if primitive.is_some() => quote!(0),
            Repr::Integer | Repr::Real | Repr::Number if primitive.is_none() => {
                code.explicit(Repr::Text)
            }
            Repr::Object(_) => code.explicit(Repr::Value),
            _ => {
                let operand = code.operand();
                quote!((#operand))
            }
        }
    }

    fn deferred(&mut self, expr: &Expr, apply: impl FnOnce(TokenStream) -> TokenStream) -> Part {
        let was_deferring = std::mem::replace(&mut self.is_deferring, true);
        let (steps, value) = self.in_closure(|this| this.value(expr));
        self.is_deferring = was_deferring;
        let body = if expr.repr == Repr::Null {
            truth(&steps)
        } else {
            made(&steps, &apply(value.explicit(expr.repr)))
        };
        let (function, closure) = (self.library("defer"), closure(&body));
        Part::leaf(quote!(#function(#closure)))
    }

    fn capture(&mut self, body: &Pattern, capture: &Capture, captured: &Captured) -> Part {
        if rules::word(body) == Some("")
            && capture.timing == Timing::Pending
            && let Some(function) = self.called_target(&capture.place)
        {
            let action = self.library("action");
            return Part { weight: 2, depth: 2, ..Part::leaf(quote!(#action(#function))) };
        }
        let body = self.part(body, captured);
        if let Place::Variable(variable) = capture.place {
            if self.program[variable].repr == Repr::Null {
                return body;
            }
            if let Some(CapturedLocal { target, .. }) = captured.get(&variable) {
                return Part {
                    has_locals: true,
                    ..body.wrap(|body| quote!(#body.capture(#target)))
                };
            }
        }
        let method = match (capture.timing, &capture.place) {
            (Timing::Immediate, _) => quote!(capture_now),
            (Timing::Reversible, Place::Variable(_)) => quote!(capture),
            _ => quote!(capture_later),
        };
        let target = self.receiver(&capture.place);
        let has_locals = body.has_locals || self.has_locals(Node::Place(&capture.place));
        Part { has_locals, ..body.wrap(|body| quote!(#body.#method(#target))) }
    }

    /// Whether it needs a local of the routine. A temporary that it binds itself is none.
    fn has_locals(&self, node: Node) -> bool {
        let binds = |variable| {
            node.descendants().any(|it| matches!(it, Node::Expr(Expr { kind: ExprKind::Let(bound, ..), .. }) if *bound == variable))
        };
        node.variables().any(|variable| self.is_local(variable) && !binds(variable))
    }

    /// What assigns to a place during a match.
    fn receiver(&mut self, place: &Place) -> TokenStream {
        if let Some(function) = self.called_target(place) {
            let call = self.library("call");
            return quote!(#call(#function));
        }
        match place {
            Place::Variable(id) if matches!(self.names.home(*id), Home::Field(_)) => {
                let field = self.names.field(*id);
                quote!(var!(#field))
            }
            Place::Variable(id) => self.reference(*id).tokens,
            _ if self.has_locals(Node::Place(place)) => {
                let name = self.name_of(place);
                if name.mutates { self.pin(name).tokens } else { name.owned(Repr::Name) }
            }
            Place::Output => quote!(Write::Output),
            Place::Terminal => quote!(Write::Terminal),
            _ => {
                let (steps, name) = self.in_closure(|this| this.name_of(place));
                let closure = closure(&made(&steps, &name.owned(Repr::Name)));
                let function = self.library("place");
                quote!(#function(#closure))
            }
        }
    }
}

/// The body of a closure that gives a value, in an `Option` if the steps may fail.
fn made(steps: &[Step], value: &TokenStream) -> TokenStream {
    if steps.iter().any(Step::can_fail) {
        return optional(steps, value);
    }
    let before = steps::statements(steps);
    quote!(#before Ok(#value))
}

/// A `char`, for a string of one ASCII character.
fn character(bytes: &[u8]) -> Option<TokenStream> {
    let &[byte @ ..0x80] = bytes else { return None };
    let character = char::from(byte);
    Some(quote!(#character))
}

/// What the runtime calls a primitive pattern that takes a count or a set.
pub fn primitive_name(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::Len => "len",
        Builtin::Pos => "pos",
        Builtin::Rpos => "rpos",
        Builtin::Tab => "tab",
        Builtin::Rtab => "rtab",
        Builtin::Any => "any",
        Builtin::Notany => "not_any",
        Builtin::Span => "span",
        Builtin::Break => "upto",
        _ => "upto_each",
    }
}
