//! Expressions.
//!
//! An expression of the neutral program gives one value and reads each variable at its turn. Icon
//! would resume an operand when a later one fails, and would read variables late, so operands are
//! limited with `\ 1` and dereferenced with `.` wherever that could show.

use super::code::Code;
use super::emitter::Emitter;
use crate::emit::names::snake_case;
use crate::ir::{
    Expr, ExprKind, Literal, Misuse, Node, Pattern, Place, Repr, Storage, Target, Types,
};
use crate::runtime::{ALPHABET, Effect, LCASE, UCASE};

/// What Icon converts to a string exactly as SNOBOL4 does.
pub const NATIVE_TEXT: Types = Types::STRING.or(Types::INTEGER);

/// Whether anything looks at an expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Value,
    Outcome,
}

impl Emitter<'_> {
    pub fn value(&mut self, expr: &Expr) -> Code {
        self.expr(expr, Want::Value)
    }

    /// Code that succeeds or fails as the expression does, with any value.
    pub fn test(&mut self, expr: &Expr) -> Code {
        self.expr(expr, Want::Outcome)
    }

    /// The value in the representation of whatever receives it.
    pub fn widened(&mut self, expr: &Expr, repr: Repr) -> Code {
        match (expr.repr, repr) {
            (Repr::Null, Repr::Integer | Repr::Real | Repr::Name) => {
                self.after(expr, initial(repr))
            }
            (Repr::Name, Repr::Reply) => Code::helper("sno_reply", [self.value(expr).limited()]),
            (Repr::Name, Repr::Value) => Code::helper("name_value", [self.value(expr).limited()]),
            _ => self.value(expr),
        }
    }

    pub fn operand(&mut self, expr: &Expr) -> Code {
        self.widened(expr, Repr::Value).limited()
    }

    /// Evaluates an expression for its outcome alone, and then gives `result`.
    fn after(&mut self, expr: &Expr, result: Code) -> Code {
        if expr.is_inert() { result } else { self.test(expr).limited().then(result) }
    }

    pub fn operands<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Code> {
        self.operands_by(exprs, |this, _, expr| this.operand(expr))
    }

    /// Operands, each made by `spell` and read before a later one can change it.
    pub fn operands_by<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e Expr>,
        mut spell: impl FnMut(&mut Self, usize, &Expr) -> Code,
    ) -> Vec<Code> {
        let exprs: Vec<&Expr> = exprs.into_iter().collect();
        let last_effect = exprs.iter().rposition(|expr| expr.has_effects).unwrap_or(0);
        let mut codes = Vec::new();
        for (index, expr) in exprs.iter().enumerate() {
            let code = spell(self, index, expr).limited();
            let later = exprs.get(index + 1..=last_effect).unwrap_or_default();
            let exposed = code.variable && later.iter().any(|later| self.may_change(later, expr));
            codes.push(if exposed { code.dereferenced() } else { code });
        }
        codes
    }

    /// Whether evaluating `later` may assign the variable that `earlier` produced.
    fn may_change(&self, later: &Expr, earlier: &Expr) -> bool {
        let private = match &earlier.kind {
            ExprKind::Read(place @ Place::Variable(id)) => {
                matches!(self.program[*id].storage, Storage::Local(_) | Storage::Temporary)
                    .then_some(place)
            }
            _ => None,
        };
        let changes = |node: Node| match (private, node) {
            (Some(_), _) => node.assigned() == private,
            (_, Node::Expr(Expr { kind: ExprKind::Builtin(builtin, _), .. })) => {
                builtin.signature().effect == Effect::Anything
            }
            (_, Node::Expr(Expr { kind, .. })) => {
                matches!(kind, ExprKind::Call(..) | ExprKind::Match(_) | ExprKind::Assign(..))
            }
            (_, Node::Place(Place::Variable(id))) => self.program[*id].is_watched(),
            (_, Node::Place(place)) => matches!(place, Place::CallByName(..) | Place::Indirect(_)),
            _ => false,
        };
        later.has_effects && Node::Expr(later).descendants().any(changes)
    }

    /// A string or a number, as something that Icon's string operations convert exactly.
    pub fn text(&mut self, expr: &Expr) -> Code {
        let code = self.operand(expr);
        if expr.types.meets(Types::REAL) { Code::helper("as_text", [code]) } else { code }
    }

    pub fn expr(&mut self, expr: &Expr, want: Want) -> Code {
        use ExprKind as Kind;
        if let Some(parameter) = self.parameter(expr) {
            return parameter;
        }
        match &expr.kind {
            Kind::Literal(literal) => alphabet(literal).unwrap_or_else(|| Code::literal(literal)),
            Kind::Read(place) => self.read(place),
            Kind::Input { trim: Some(true) } => Code::helper("read_trimmed", []),
            Kind::Input { trim: Some(false) } => Code::helper("read_line", []),
            Kind::Input { trim: None } => Code::helper("read_input", []),
            Kind::Assign(place, value) => self.assignment(place, value, want),
            Kind::Narrow(operand) => self.expr(operand, want),
            Kind::Coerce(operand) => self.coerced(operand, expr.repr),
            Kind::Count(builtin, operand) => self.checked_argument("count", *builtin, operand),
            Kind::Characters(scan, operand) => {
                self.checked_argument("characters", scan.builtin(), operand)
            }
            Kind::WithinMaxLength(operand) => {
                let operand = self.value(operand).limited();
                self.raising("within_max_length", vec![operand])
            }
            Kind::Arithmetic(operator, left, right) => {
                self.arithmetic(*operator, left, right, expr)
            }
            Kind::Negate(operand) => self.negation(operand, expr),
            Kind::Number(operand) if operand.types.within(Types::NUMBER) => self.value(operand),
            Kind::Number(operand) => self.applied("affirm", [&**operand]),
            Kind::Concatenate(parts) => self.concatenation(parts, expr.repr),
            Kind::All(parts) => self.conjunction(parts, expr.repr, want),
            Kind::First(parts) => self.alternatives(parts, expr.repr, want),
            Kind::Not(operand) => {
                let code = self.negated(operand);
                self.scope.marked = false;
                match self.program.features.handles_errors {
                    true => self.unless_interrupted(vec![code], Code::null()),
                    false => null_after(code, want),
                }
            }
            Kind::Let(variable, value, body) => {
                let value = self.widened(value, self.program[*variable].repr).limited();
                let id = self.temporary(&snake_case(self.program[*variable].name.bytes()));
                self.scope.temporaries.insert(*variable, id.clone());
                Code::identifier(id).assign(":=", value).then(self.last(body, expr.repr, want))
            }
            Kind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments, want),
            Kind::Call(routine, arguments) => {
                let function = self.program.function(*routine);
                let arguments = self.operands_by(arguments, |this, index, argument| {
                    this.widened(argument, this.program[function.parameters[index]].repr)
                });
                self.scope.marked = false;
                Code::call(&self.names.routines[routine.0], arguments)
            }
            Kind::Define(routine) => self.definition(*routine),
            Kind::Declare(record) => {
                Code::helper("declare", [Code::string(self.names.records[record.0].as_bytes())])
            }
            Kind::Construct(record, fields) => {
                let fields = self.operands(fields);
                let made = Code::call(&self.names.records[record.0], fields);
                if self.program.features.numbers_aggregates {
                    Code::helper("numbered", [made])
                } else {
                    made
                }
            }
            Kind::NameOf(place) => self.name_of(place, expr.repr),
            Kind::Match(it) => self.matching(it, expr.repr, want),
            Kind::Pattern(pattern) => self.pattern_value(pattern),
            Kind::Matchable(joint, operand) => {
                let operands = vec![self.operand(operand), Code::support(joint.fault())];
                self.raising("matchable", operands)
            }
            Kind::Cases(selector, arms) => {
                let selector = self.value(selector);
                let mut clauses = Vec::new();
                for (text, arm) in arms {
                    self.scope.marked = false;
                    clauses.push(Code::phrase([
                        Code::string(text.bytes()).between("", ":"),
                        self.last(arm, expr.repr, want),
                    ]));
                }
                self.scope.marked = false;
                let clauses = Code::series(";", clauses).between("{", "}");
                Code::phrase([selector.after_word("case"), clauses.after_word("of")])
                    .being_resumable(true)
                    .giving_variable(true)
            }
            Kind::Follow(reply) if want == Want::Outcome => self.test(reply),
            Kind::Follow(reply) => self.followed(reply),
            Kind::Defined(flag) => self.applied("require_defined", [&**flag]),
            Kind::Alternate(parts) => {
                let may_raise = !parts.iter().all(|part| part.types.within(Types::MATCHABLE));
                let parts = Code::list(self.operands(parts));
                self.raising_if(may_raise, "alternation", vec![parts])
            }
            Kind::Capture { pattern, immediate, target } => {
                let arguments = vec![self.operand(pattern).dereferenced(), self.target(target)];
                let procedure = if *immediate { "capture_now" } else { "capture" };
                self.raising_if(!pattern.types.within(Types::MATCHABLE), procedure, arguments)
            }
            Kind::Cursor(target) => Code::helper("capture_cursor", [self.target(target)]),
            Kind::Defer(operand) => {
                let wanted = format!("deferred_{}", self.subject_of(Node::Expr(operand)));
                let calls = |node| {
                    matches!(node, Node::Expr(Expr { kind: Kind::Call(..) | Kind::Match(_), .. }))
                };
                let is_caught =
                    self.catches_in_eval() && !Node::Expr(operand).descendants().any(calls);
                let evaluator = self.deferred(&wanted, |this| this.operand(operand));
                self.keep_apart(evaluator.first_word());
                Code::helper(
                    "unevaluated",
                    [evaluator].into_iter().chain(is_caught.then(|| Code::integer(1))),
                )
            }
            Kind::Guard { operand, statement } => self.guard(operand, *statement, want),
            Kind::Raise(misuse, operands) => {
                let mut steps: Vec<Code> = Vec::new();
                for operand in operands {
                    if !operand.is_inert() {
                        steps.push(self.test(operand).limited());
                    }
                }
                steps.push(self.raising("raise", vec![fault(*misuse)]));
                Code::all(steps)
            }
        }
    }

    /// Calls a support procedure that may raise an error.
    pub fn applied<'e>(&mut self, id: &str, operands: impl IntoIterator<Item = &'e Expr>) -> Code {
        let operands = self.operands(operands);
        self.raising(id, operands)
    }

    fn last(&mut self, expr: &Expr, repr: Repr, want: Want) -> Code {
        if want == Want::Value { self.widened(expr, repr) } else { self.test(expr) }
    }

    fn coerced(&mut self, operand: &Expr, repr: Repr) -> Code {
        match repr {
            _ if operand.repr == repr => self.value(operand),
            Repr::Name if operand.repr == Repr::Reply => self.applied("replied_name", [operand]),
            Repr::Name => self.applied("name_of", [operand]),
            Repr::Integer if operand.types.within(Types::INTEGER) => self.value(operand),
            Repr::Integer if operand.types.within(Types::INTEGER | Types::NULL) => {
                Code::helper("or_zero", [self.operand(operand)])
            }
            Repr::Integer => self.applied("affirm", [operand]),
            Repr::Real => Code::call("real", [self.applied("affirm", [operand])]),
            Repr::Text if operand.types.within(Types::STRING) => self.value(operand),
            Repr::Text if operand.types.within(Types::SCALAR) => {
                Code::helper("as_text", [self.operand(operand)])
            }
            Repr::Text => self.applied("subject", [operand]),
            _ => self.widened(operand, repr),
        }
    }

    fn concatenation(&mut self, parts: &[Expr], repr: Repr) -> Code {
        if repr == Repr::Text {
            let texts = self.operands_by(parts, |this, _, part| this.text(part));
            return match parts {
                [only] if !only.types.within(Types::STRING) => Code::call("string", texts),
                _ => Code::concatenation(texts),
            };
        }
        let mut operands = self.operands(parts);
        let may_raise = !parts.iter().all(|part| part.types.within(Types::MATCHABLE));
        match operands.len() {
            1 => operands.remove(0),
            2 => self.raising_if(may_raise, "concat", operands),
            _ => self.raising_if(may_raise, "concat_all", vec![Code::list(operands)]),
        }
    }

    fn conjunction(&mut self, parts: &[Expr], repr: Repr, want: Want) -> Code {
        let Some((last, tests)) = parts.split_last() else { return Code::null() };
        let mut codes: Vec<Code> = tests.iter().map(|test| self.test(test).limited()).collect();
        if want == Want::Value || codes.is_empty() || !last.is_inert() {
            codes.push(self.last(last, repr, want));
        }
        Code::all(codes)
    }

    fn alternatives(&mut self, parts: &[Expr], repr: Repr, want: Want) -> Code {
        let mut codes = Vec::new();
        for part in parts {
            let code = self.last(part, repr, want);
            codes.push(if codes.is_empty() {
                code
            } else {
                self.unless_interrupted(Vec::new(), code)
            });
            self.scope.marked = false;
        }
        Code::any(codes)
    }

    /// Goes on after a failure, unless that was an error which a SETEXIT handler must see.
    fn unless_interrupted(&self, mut steps: Vec<Code>, next: Code) -> Code {
        if self.program.features.handles_errors {
            steps.push(Code::support("unhandled_error").prefix("/"));
        }
        steps.push(next);
        Code::all(steps)
    }

    /// An error has already made the operand fail; only a SETEXIT handler is left to run.
    fn guard(&mut self, operand: &Expr, statement: bool, want: Want) -> Code {
        let mut code = self.expr(operand, want);
        if !self.program.features.handles_errors || !statement {
            return code;
        }
        // A match can go on to succeed after an error in a deferred part.
        if code.resumable {
            code = Code::call("1", [code.limited(), Code::support("unhandled_error").prefix("/")]);
        }
        let handled = if self.scope.routine.is_some_and(|routine| routine.0 > 0) {
            let leaving = Code::support("leaving");
            let leave = leaving
                .clone()
                .prefix("\\")
                .after_word("if")
                .clause("then", leaving.after_word("return"));
            Code::helper("handle_error", []).then(leave.clause("else", Code::null()))
        } else {
            Code::helper("handle_error", [])
        };
        Code::any(vec![code, handled])
    }

    fn target(&mut self, target: &Target) -> Code {
        match target {
            Target::Now(place) => self.name_of(place, Repr::Name),
            Target::Deferred(place) => {
                let wanted = format!("name_of_{}", self.subject_of(Node::Place(place)));
                Code::helper(
                    "sno_expression",
                    [self.deferred(&wanted, |this| this.name_of(place, Repr::Name))],
                )
            }
        }
    }

    fn deferred(&mut self, wanted: &str, result: impl FnOnce(&mut Self) -> Code) -> Code {
        let id = self.lift(wanted, &[], |this| result(this).dereferenced().after_word("return"));
        Code::atom(id)
    }

    /// A word for naming a procedure after what it holds: the first name there.
    pub fn subject_of(&self, node: Node) -> String {
        let program = self.program;
        let name = node.descendants().find_map(|node| match node {
            Node::Place(Place::Variable(id)) => Some(program[*id].name.bytes()),
            Node::Place(Place::Field(id, _)) => Some(program[*id].name.bytes()),
            Node::Place(Place::Keyword(keyword)) => Some(keyword.name().as_bytes()),
            Node::Place(Place::Output) => Some(b"output"),
            Node::Place(Place::Terminal) => Some(b"terminal"),
            Node::Place(Place::CallByName(crate::ir::Callee::Function(name), _)) => {
                Some(name.bytes())
            }
            Node::Pattern(Pattern::Procedure(id)) => Some(program[*id].name.bytes()),
            Node::Expr(Expr { kind: ExprKind::Call(id, _), .. }) => Some(program[*id].name.bytes()),
            _ => None,
        });
        snake_case(name.unwrap_or(b"part"))
    }
}

/// What a variable of this representation starts as.
pub fn initial(repr: Repr) -> Code {
    match repr {
        Repr::Integer => Code::integer(0),
        Repr::Real => Code::atom("0.0"),
        Repr::Name => Code::support("null_name"),
        _ => Code::null(),
    }
}

/// A predicate: the null string if the test succeeds.
pub fn null_after(test: Code, want: Want) -> Code {
    if want == Want::Value { test.then(Code::null()) } else { test }
}

pub fn fault(misuse: Misuse) -> Code {
    match misuse {
        Misuse::NullFunction => {
            Code::helper("in_class", ["APPLY_FIRST", "CLASS_4"].map(Code::support))
        }
        _ if misuse.is_explained() => Code::helper(misuse.fault(), []),
        _ => Code::support(misuse.fault()),
    }
}

/// The keyword for a well-known string.
fn alphabet(literal: &Literal) -> Option<Code> {
    let known = [(ALPHABET, "kw_alphabet"), (UCASE, "kw_ucase"), (LCASE, "kw_lcase")];
    let is_it = |text: &[u8]| matches!(literal, Literal::Text(bytes) if bytes == text);
    known.into_iter().find(|(text, _)| is_it(text)).map(|(_, keyword)| Code::support(keyword))
}
