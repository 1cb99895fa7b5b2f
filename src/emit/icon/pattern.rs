//! Matching expressions, after the report's ρ.
//!
//! Each obeys the matching protocol: it produces the text that it matched, and puts `&pos` back
//! when it is resumed. Where nothing looks at the text, `&` takes the place of `||`.
//!
//! `||` joins neighbouring parts of the subject without copying, but `=s` produces `s` itself. So
//! `tab(match(s))` takes its place near a pattern that may produce many long texts.

use std::collections::HashMap;

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::expr::Want;
use crate::emit::names::snake_case;
use crate::ir::facts::{later_starts, opening};
use crate::ir::{
    Capture, Expr, ExprKind, Literal, Node, Operand, Pattern, Place, Position, Repr, Scan, Storage,
    Timing, Types,
};

/// A part of a pattern: one that matches text, or a mere test.
enum Part {
    Matcher(Code),
    Test(Code),
}

impl Emitter<'_> {
    pub fn pattern(&mut self, pattern: &Pattern, want: Want) -> Code {
        match self.part(pattern, want) {
            Part::Test(test) if want == Want::Value => test.then(nothing()),
            Part::Test(code) | Part::Matcher(code) => code,
        }
        .being_resumable(true)
    }

    fn part(&mut self, pattern: &Pattern, want: Want) -> Part {
        // Backtracking can arrive from anywhere.
        self.scope.marked = false;
        let abortable = self.scope.abortable;
        self.scope.deferred = matches!(
            pattern,
            Pattern::Position(_, Operand::Deferred(_)) | Pattern::Scan(_, Operand::Deferred(_))
        );
        self.scope.is_at_start &= match pattern {
            Pattern::Position(_, count) => self.program.constant(count.expr()).is_some(),
            _ => matches!(
                pattern,
                Pattern::Sequence(_) | Pattern::Alternatives(_) | Pattern::Capture(..)
            ),
        };
        Part::Matcher(match pattern {
            Pattern::Text(operand) => match operand.expr() {
                text if text.repr != Repr::Null && want == Want::Value && self.scope.in_place => {
                    Code::call("tab", [Code::call("match", [self.text(text)])])
                }
                text if text.repr != Repr::Null => self.text(text).prefix("="),
                null if null.is_inert() => nothing(),
                predicate => return Part::Test(self.test(predicate).limited()),
            },
            Pattern::Value(operand) => {
                let value = self.operand(operand.expr());
                self.reentering("matches", vec![value])
            }
            Pattern::Procedure(id) => Code::call(&self.names.procedures[id.0], []),
            Pattern::Position(position, count) => return self.position(*position, count.expr()),
            Pattern::Scan(scan, set) => self.scan(*scan, set),
            Pattern::Sequence(parts) => return self.sequence(parts, want),
            Pattern::Alternatives(parts) => self.choice(parts, want),
            Pattern::Arbno(body) => Code::helper("arbno", self.body("more", body)),
            Pattern::Once(body) => Code::helper("once", self.body("fenced", body)),
            Pattern::Capture(body, capture) => self.capture(body, capture, want),
            Pattern::Cursor(place) => {
                let cursor = Code::atom("&pos").infix("-", Level::Sum, Code::integer(1));
                return Part::Test(self.store(place, cursor, Types::SMALL).limited());
            }
            Pattern::Arb if abortable => Code::helper("arb", []),
            Pattern::Arb => match self.scope.ends_of_arb.take() {
                Some(ends) => Code::call("tab", [ends]),
                None => Code::atom("tab(&pos to *&subject + 1)"),
            },
            Pattern::Bal => Code::helper("balanced", []),
            Pattern::Rem => Code::atom("tab(0)"),
            Pattern::Fail => Code::atom("&fail"),
            Pattern::Fence => Code::helper("fence", []),
            Pattern::Abort => Code::helper("abort", []),
            Pattern::Succeed => Code::helper("succeed", []),
        })
    }

    fn sequence(&mut self, parts: &[Pattern], want: Want) -> Part {
        let mut matchers = Vec::new();
        // A test goes with the matcher after it, whose text is then the value of both.
        let mut waiting = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            let next =
                parts.get(index + 1).filter(|_| is_unobserved_arb(part) && !self.scope.abortable);
            let opening = next.and_then(|next| opening(self.program, next));
            self.scope.ends_of_arb = opening.map(|it| self.positions_before(&it));
            let spelled = self.part(part, want);
            self.scope.is_at_start = matches!(part, Pattern::Position(Position::Pos, at) if self.program.constant(at.expr()) == Some(&Literal::Integer(0)));
            match spelled {
                Part::Matcher(code) if want == Want::Value => {
                    waiting.push(code);
                    matchers.push(Code::all(std::mem::take(&mut waiting)));
                }
                Part::Matcher(code) | Part::Test(code) => waiting.push(code),
            }
        }
        self.scope.is_at_start = false;
        if matchers.is_empty() && !waiting.is_empty() {
            return Part::Test(Code::all(waiting));
        }
        if !waiting.is_empty() || matchers.is_empty() {
            waiting.push(nothing());
            matchers.push(Code::all(waiting));
        }
        Part::Matcher(Code::concatenation(matchers))
    }

    fn choice(&mut self, parts: &[Pattern], want: Want) -> Code {
        let mut codes: Vec<Code> = Vec::new();
        let is_at_start = self.scope.is_at_start;
        for part in parts {
            self.scope.is_at_start = is_at_start;
            let code = self.pattern(part, want);
            let checked = self.scope.abortable && !codes.is_empty();
            codes.push(if checked {
                Code::support("aborted").prefix("/").then(code)
            } else {
                code
            });
        }
        if codes.is_empty() { Code::atom("&fail") } else { Code::any(codes) }
    }

    /// A matching procedure for the argument of ARBNO or FENCE, and what it is to be given.
    fn body(&mut self, role: &str, body: &Pattern) -> Vec<Code> {
        let wanted = format!("{role}_{}", self.subject_of(Node::Pattern(body)));
        match (body, &self.scope.parameters) {
            (Pattern::Procedure(id), _) => vec![Code::atom(&self.names.procedures[id.0])],
            (_, None) => vec![Code::atom(self.lift(&wanted, &[], |this| this.suspension(body)))],
            (_, Some(_)) => match self.closure(&wanted, body) {
                only if only.len() == 1 => only,
                parts => vec![Code::support("match_bound"), Code::helper("bound_pattern", parts)],
            },
        }
    }

    /// A pattern as a value: a procedure of its own, with the operands that it is to be called with.
    pub fn pattern_value(&mut self, pattern: &Pattern) -> Code {
        let value = self.procedure_value(pattern);
        match later_starts(self.program, pattern).filter(|_| self.inventory.searches_for_values) {
            Some(openers) => Code::helper("opening_with", [Code::cset(&openers), value]),
            None => value,
        }
    }

    fn procedure_value(&mut self, pattern: &Pattern) -> Code {
        if let Pattern::Procedure(id) = pattern {
            return Code::helper("procedure_pattern", [Code::atom(&self.names.procedures[id.0])]);
        }
        let named = self.scope.receiver.take().map(|id| snake_case(self.program[id].name.bytes()));
        let wanted =
            format!("{}_pattern", named.unwrap_or_else(|| self.subject_of(Node::Pattern(pattern))));
        let outer = (self.scope.abortable, self.scope.in_place);
        (self.scope.abortable, self.scope.in_place) =
            (self.inventory.values_are_abortable, self.inventory.values_are_in_place);
        let parts = self.closure(&wanted, pattern);
        (self.scope.abortable, self.scope.in_place) = outer;
        Code::helper(if parts.len() == 1 { "procedure_pattern" } else { "bound_pattern" }, parts)
    }

    /// The name of a new matching procedure, and then its arguments.
    fn closure(&mut self, wanted: &str, pattern: &Pattern) -> Vec<Code> {
        let mut operands = pattern.bound_operands();
        operands.retain(|operand| self.program.constant(operand).is_none());
        let targets = Node::Pattern(pattern).descendants().filter_map(|node| match node {
            Node::Pattern(
                Pattern::Capture(_, Capture { place: Place::Indirect(name), .. })
                | Pattern::Cursor(Place::Indirect(name)),
            ) => Some(&**name),
            _ => None,
        });
        let is_temporary = |name: &&Expr| {
            Node::Expr(name)
                .variable_read()
                .is_some_and(|id| self.program[id].storage == Storage::Temporary)
        };
        operands.extend(targets.filter(is_temporary));
        let arguments =
            self.operands_by(operands.iter().copied(), |this, _, operand| this.value(operand));
        let mut namesakes: HashMap<String, usize> = HashMap::new();
        let mut name = |operand: &Expr| {
            let wanted = format!("its_{}", self.subject_of(Node::Expr(operand)));
            let earlier = namesakes.entry(wanted.clone()).or_default();
            *earlier += 1;
            (std::ptr::from_ref(operand), self.names.temporary(&wanted, *earlier - 1))
        };
        let parameters: Vec<_> = operands.into_iter().map(&mut name).collect();
        let heading: Vec<_> = parameters.iter().map(|(_, name)| name.clone()).collect();
        let procedure = self.lift(wanted, &heading, |this| {
            this.scope.parameters = Some(parameters.clone());
            this.suspension(pattern)
        });
        [Code::atom(procedure)].into_iter().chain(arguments).collect()
    }

    /// The parameter that holds an operand of the pattern value being written.
    pub fn parameter(&self, operand: &Expr) -> Option<Code> {
        let (_, name) =
            self.scope.parameters.as_ref()?.iter().find(|(it, _)| std::ptr::eq(*it, operand))?;
        Some(Code::identifier(name))
    }

    /// The one statement of a matching procedure.
    pub fn suspension(&mut self, pattern: &Pattern) -> Code {
        self.pattern(pattern, Want::Value).after_word("suspend")
    }

    fn position(&mut self, position: Position, count: &Expr) -> Part {
        // No string is this long, and one more is still a small integer to Icon.
        const FAR: i64 = 1 << 48;
        let known = match count.kind {
            ExprKind::Literal(Literal::Integer(count)) => Some(count.min(FAR)),
            _ => None,
        };
        let mut code = self.widened(count, Repr::Integer).limited();
        if known.is_none() && count.types.meets(Types::LARGE) && position != Position::Len {
            code = Code::atom("*&subject").compare(">=", code);
        }
        let plus_one = |code: Code| match known {
            Some(count) => Code::integer(count + 1),
            None => code.infix("+", Level::Sum, Code::integer(1)),
        };
        let forward = |to: Code| Code::call("tab", [Code::atom("&pos").compare("<=", to)]);
        Part::Matcher(match (position, known) {
            (Position::Len, _) => Code::call("move", [code]),
            (Position::Pos, _) => return Part::Test(Code::call("pos", [plus_one(code)])),
            (Position::Rpos, Some(0)) => return Part::Test(Code::atom("pos(0)")),
            (Position::Rpos, _) => return Part::Test(Code::call("pos", [code.prefix("-")])),
            (Position::Tab, _) => forward(plus_one(code)),
            (Position::Rtab, Some(0)) => Code::atom("tab(0)"),
            (Position::Rtab, Some(1)) => forward(Code::atom("*&subject")),
            (Position::Rtab, Some(count)) if self.scope.is_at_start => {
                Code::call("tab", [Code::integer(-count)])
            }
            (Position::Rtab, Some(count)) => {
                forward(Code::atom("*&subject").infix("-", Level::Sum, Code::integer(count - 1)))
            }
            (Position::Rtab, _) => {
                forward(Code::atom("*&subject + 1").infix("-", Level::Sum, code))
            }
        })
    }

    fn scan(&mut self, scan: Scan, set: &Operand) -> Code {
        let is_sure = !set.expr().can_fail
            && !self.program.features.traps_errors
            && !matches!(set.expr().kind, ExprKind::Characters(..));
        let set = self.characters(set.expr());
        let position = match scan {
            Scan::Any => Code::call("any", [set]),
            // Icon would make the complement anew each time.
            Scan::NotAny if is_sure => {
                return Code::call("any", [set]).not().then(Code::atom("move(1)"));
            }
            Scan::NotAny => Code::call("any", [set.prefix("~")]),
            Scan::Span => Code::call("many", [set]),
            Scan::Break => Code::call("upto", [set]).being_resumable(true).limited(),
            Scan::BreakX if self.scope.abortable => return Code::helper("breakx", [set]),
            Scan::BreakX => Code::call("upto", [set]),
        };
        Code::call("tab", [position])
    }

    /// A cset, under the author's name for it if Icon has no keyword for it.
    pub fn characters(&mut self, set: &Expr) -> Code {
        let Some(Literal::Text(members)) = self.program.constant(set) else {
            return self.value(set).limited();
        };
        let literal = Code::cset(members);
        match set.kind {
            ExprKind::Read(Place::Variable(id)) if !literal.first_word().starts_with('&') => {
                let wanted = format!("{}_SET", self.names.variables[id.0]);
                let name =
                    self.constant_sets.entry(id).or_insert_with(|| self.names.fresh(&wanted));
                Code::atom(name.clone())
            }
            _ => literal,
        }
    }

    fn capture(&mut self, body: &Pattern, capture: &Capture, want: Want) -> Code {
        let matched = self.pattern(body, Want::Value);
        self.scope.marked = false;
        let variable = match capture.place {
            Place::Variable(id) if !self.program[id].is_watched() => Some(id),
            _ => None,
        };
        let bound_name = match &capture.place {
            Place::Indirect(name) => Node::Expr(name)
                .variable_read()
                .filter(|id| {
                    name.repr == Repr::Name && self.program[*id].storage == Storage::Temporary
                })
                .map(|_| self.value(name)),
            _ => None,
        };
        if let Some(name) = bound_name {
            return match capture.timing {
                Timing::Immediate => self.raising("store", vec![name, matched]),
                _ => Code::helper("later", [Code::support("store_into"), matched, name]),
            };
        }
        let code = match (capture.timing, variable) {
            (Timing::Immediate, Some(id)) => self.variable(id).assign(":=", matched),
            (Timing::Reversible, Some(id)) => self.variable(id).assign("<-", matched),
            (_, Some(id)) if matches!(self.program[id].storage, Storage::Local(_)) => {
                let local = self.variable(id).to_string();
                let known = self.scope.stand_ins.iter().find(|(known, _)| *known == local);
                let stand_in = known.map(|(_, stand_in)| stand_in.clone()).unwrap_or_else(|| {
                    let stand_in = self.temporary(&format!("new_{local}"));
                    self.scope.stand_ins.push((local, stand_in.clone()));
                    stand_in
                });
                Code::identifier(stand_in).assign("<-", matched)
            }
            (Timing::Immediate, None) => self.setter(&capture.place).applied_to([matched]),
            _ => Code::helper("later", [self.setter(&capture.place), matched]),
        };
        if want == Want::Value { code.dereferenced() } else { code }
    }

    /// The name of a procedure that assigns its argument to a place, and returns it.
    fn setter(&mut self, place: &Place) -> Code {
        if *place == Place::Output {
            return Code::support("print");
        }
        let wanted = format!("assign_{}", self.subject_of(Node::Place(place)));
        let text = self.names.temporary("matched", 0);
        Code::atom(self.lift(&wanted, std::slice::from_ref(&text), |this| {
            this.scope.namesakes.insert("matched".to_owned(), 1);
            let assignment = this.store(place, Code::identifier(&text), Types::STRING);
            let gives_text = !assignment.variable && !matches!(place, Place::Keyword(_));
            let result =
                if gives_text { assignment } else { assignment.then(Code::identifier(&text)) };
            result.after_word("return")
        }))
    }
}

/// Matches the null string.
fn nothing() -> Code {
    Code::atom("move(0)")
}

/// Whether it is ARB, and nothing shows which lengths it has tried.
fn is_unobserved_arb(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Capture(body, capture) => {
            capture.timing != Timing::Immediate && is_unobserved_arb(body)
        }
        other => *other == Pattern::Arb,
    }
}
