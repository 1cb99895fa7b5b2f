//! Statements. Every region that is left early is an Icon loop, which `break` can leave.

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::expr::fault;
use super::layout::Line;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::{
    Expr, ExprKind, Misuse, Node, OriginId, Place, Region, Repr, RoutineKind, Statement,
    StatementKind, Storage, Transfer, leaves, nodes,
};
use crate::syntax::ast::Name;

impl Emitter<'_> {
    pub fn statements(&mut self, statements: &[Statement], depth: usize) -> Vec<Line> {
        statements.iter().flat_map(|statement| self.statement(statement, depth)).collect()
    }

    fn statement(&mut self, statement: &Statement, depth: usize) -> Vec<Line> {
        use StatementKind as Kind;
        let origin = statement.origin;
        let mut lines = self.comments(origin, depth);
        self.scope.origin = origin.or(self.scope.origin);
        (self.scope.marked, self.scope.deferred) = (false, false);
        self.scope.namesakes.clear();
        let line = |code: Code| vec![Line::code(depth, code, origin)];
        lines.extend(match &statement.kind {
            Kind::Remark => Vec::new(),
            Kind::CountFailure => line(Code::helper("count_failure", [])),
            Kind::Step => origin.map_or_else(Vec::new, |origin| line(self.step(origin))),
            Kind::Count(run) => line(self.count(run)),
            Kind::Resume(routine) => {
                let name = &self.names.routines[routine.0];
                line(match self.program[*routine].kind {
                    RoutineKind::Part => Code::call(name, []),
                    _ => Code::helper("finish_at", [Code::atom(name)]),
                })
            }
            Kind::Evaluate(expr) if expr.is_inert() => Vec::new(),
            Kind::Evaluate(expr) => self.evaluation(expr, depth, origin),
            Kind::If { test, then, otherwise } => {
                self.conditional(test, then, otherwise, depth, origin)
            }
            Kind::While { region, test, body } => {
                let head = match &test.kind {
                    ExprKind::Not(test) if !self.program.features.handles_errors => {
                        condition("until", self.test(test))
                    }
                    _ => condition("while", self.test(test)),
                };
                match self.loop_body(region, body, depth) {
                    body if body.is_empty() => line(head),
                    body => Line::code(depth, head.before_word("do"), origin).with_body(body),
                }
            }
            Kind::Loop { region, body } => {
                Line::text(depth, "repeat", origin).with_body(self.loop_body(region, body, depth))
            }
            Kind::Block { region, body } => self.block(region, body, depth),
            Kind::Break(region) => line(self.jump(*region, "break")),
            Kind::Continue(region) => line(self.jump(*region, "next")),
            Kind::Switch { selector, cases } => self.switch(selector, cases, depth, origin),
            Kind::WithState { region, states, body } => {
                self.declare_state(region, states);
                self.block(region, body, depth)
            }
            Kind::SetState(region, index) => {
                let (variable, states) = &self.scope.states[region];
                line(
                    Code::identifier(variable)
                        .assign(":=", Code::string(states[*index].as_bytes())),
                )
            }
            Kind::Dispatch(region, cases) => {
                let (variable, states) = self.scope.states[region].clone();
                let labels = states.iter().map(|state| Code::string(state.as_bytes()));
                self.case(Code::identifier(variable), labels.zip(cases), None, depth, origin)
            }
            Kind::Return(expr) => line(self.result(expr)),
            Kind::Fail => line(Code::atom("fail")),
            Kind::Halt => line(self.halt()),
            Kind::Raise(misuse) => line(self.misuse(*misuse)),
            Kind::Transfer(transfer) => {
                let target = self.destination(transfer);
                line(self.leave_for(target))
            }
        });
        lines
    }

    fn count(&self, run: &[OriginId]) -> Code {
        let places = run.iter().map(|&origin| self.site(origin));
        if !self.program.features.notes_lines {
            let count = Code::support("kw_stcount").assign("+:=", Code::integer(run.len() as i64));
            let is_past = count.compare(">", Code::support("kw_stlimit"));
            return is_past.after_word("if").clause("then", Code::helper("past_limit", places));
        }
        Code::helper(
            "count_from",
            [Code::integer(self.program[run[0]].number.into())].into_iter().chain(places),
        )
    }

    fn step(&mut self, origin: OriginId) -> Code {
        let number = Code::integer(self.program[origin].number.into());
        let step = Code::helper("step", [number, self.site(origin)]);
        if self.program.features.handles_errors {
            step.clause("|", self.leave_for(Code::helper("handler_label", [])))
        } else {
            step
        }
    }

    /// An assignment with predicates in front of its value reads best as an `if`.
    fn evaluation(&mut self, expr: &Expr, depth: usize, origin: Option<OriginId>) -> Vec<Line> {
        if let ExprKind::Assign(place @ (Place::Variable(_) | Place::Output), value) = &expr.kind
            && let ExprKind::All(parts) = &value.kind
            && let [tests @ .., last] = &parts[..]
            && !tests.is_empty()
        {
            let tests = Code::all(tests.iter().map(|test| self.test(test).limited()).collect());
            let assignment = self.assignment(place, last, super::expr::Want::Outcome);
            let head = Line::code(depth, condition("if", tests).before_word("then"), origin);
            return head.with_body(vec![Line::code(depth + 1, assignment, origin)]);
        }
        vec![Line::code(depth, self.test(expr), origin)]
    }

    fn conditional(
        &mut self,
        test: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
        depth: usize,
        origin: Option<OriginId>,
    ) -> Vec<Line> {
        let (test, then, otherwise) = if then.is_empty() {
            (self.negated(test), otherwise, then)
        } else {
            (self.test(test), then, otherwise)
        };
        let head = Line::code(depth, condition("if", test).before_word("then"), origin);
        let then = self.statements(then, depth + 1);
        let is_chained = matches!(otherwise, [Statement { kind: StatementKind::If { .. }, origin }]
            if origin.is_none_or(|origin| self.program[origin].comments.is_empty()));
        let mut otherwise = self.statements(otherwise, depth + usize::from(!is_chained));
        if otherwise.is_empty() {
            return head.with_body(then);
        }
        // An `if` in the first arm would take the `else` for its own.
        let is_simple = matches!(&then[..], [only] if !only.is_compound());
        let mut lines = if is_simple { head.with_body(then) } else { head.braced(then) };
        if is_chained {
            otherwise[0].code = otherwise[0].code.clone().after_word("else");
            lines.extend(otherwise);
        } else {
            lines.extend(Line::text(depth, "else", None).with_body(otherwise));
        }
        lines
    }

    fn loop_body(&mut self, region: &Region, body: &[Statement], depth: usize) -> Vec<Line> {
        self.scope.loops.push(region.number);
        let lines = self.statements(body, depth + 1);
        self.scope.loops.pop();
        lines
    }

    fn block(&mut self, region: &Region, body: &[Statement], depth: usize) -> Vec<Line> {
        let leaving = StatementKind::Break(region.number);
        if !nodes(body).any(|node| matches!(node, Node::Statement(it) if it.kind == leaving)) {
            return self.statements(body, depth);
        }
        let mut lines = self.loop_body(region, body, depth);
        if !leaves(body) {
            lines.push(Line::text(depth + 1, "break", None));
        }
        let remark = format!("once; leaving it goes to {}", region.name);
        let mut block = Line::text(depth, "repeat", None).braced(lines);
        block.insert(1, Line::comment(depth + 1, &remark, None));
        block
    }

    fn jump(&self, region: usize, last: &str) -> Code {
        let inner = self.scope.loops.iter().rev().take_while(|number| **number != region);
        Code::atom("break ".repeat(inner.count()) + last)
    }

    fn declare_state(&mut self, region: &Region, states: &[Name]) {
        let variable = self.names.temporary("state", self.scope.states.len());
        self.scope.locals.push(variable.clone());
        let mut space = Namespace::default();
        let states = states.iter().map(|state| space.claim(&snake_case(state.bytes()), ""));
        self.scope.states.insert(region.number, (variable, states.collect()));
    }

    fn switch(
        &mut self,
        selector: &Expr,
        cases: &[(Vec<Name>, Vec<Statement>)],
        depth: usize,
        origin: Option<OriginId>,
    ) -> Vec<Line> {
        let selector = self.applied("label_name", [selector]);
        let otherwise = self.misuse(Misuse::UndefinedLabel);
        let cases = cases.iter().map(|(names, body)| {
            let names = names.iter().map(|name| Code::string(name.bytes()));
            (Code::any(names.collect()), body)
        });
        self.case(selector, cases, Some(otherwise), depth, origin)
    }

    fn case<'s>(
        &mut self,
        selector: Code,
        cases: impl Iterator<Item = (Code, &'s Vec<Statement>)>,
        otherwise: Option<Code>,
        depth: usize,
        origin: Option<OriginId>,
    ) -> Vec<Line> {
        let mut lines = Vec::new();
        for (label, body) in cases {
            let head = Line::code(depth + 1, label.between("", ":"), None);
            lines.extend(head.with_body(self.statements(body, depth + 2)));
        }
        lines.extend(
            otherwise.map(|code| Line::code(depth + 1, code.after_word("default:"), origin)),
        );
        Line::code(depth, selector.after_word("case").before_word("of"), origin).braced(lines)
    }

    fn result(&mut self, expr: &Expr) -> Code {
        let repr = match self.scope.routine.map(|routine| &self.program[routine].kind) {
            Some(RoutineKind::Function(function)) => function.returns,
            _ => Repr::Value,
        };
        let code = self.widened(expr, repr);
        // Icon reads a local as it returns, but hands any other variable to the caller.
        let is_local = matches!(expr.kind, ExprKind::Read(Place::Variable(id))
            if matches!(self.program[id].storage, Storage::Local(_)));
        if is_local { code } else { code.dereferenced() }.after_word("return")
    }

    fn misuse(&mut self, misuse: Misuse) -> Code {
        if self.program.features.handles_errors {
            let target = self.raising("bad_goto", vec![fault(misuse)]);
            return self.leave_for(target);
        }
        self.raising("die", vec![fault(misuse)])
    }

    fn leave_for(&self, target: Code) -> Code {
        match self.scope.routine {
            Some(routine) if routine.0 > 0 => target.after_word("return"),
            _ => Code::helper("finish_at", [target]),
        }
    }

    /// Whether the label table is sure to have it, and the goto is not traced.
    fn is_sure_label(&self, label: &Name) -> bool {
        !self.program.features.traces && self.labelled.contains(label)
    }

    fn destination(&mut self, transfer: &Transfer) -> Code {
        match transfer {
            Transfer::Segment(routine) => Code::atom(&self.names.routines[routine.0]),
            Transfer::Label(name) if self.is_sure_label(name) => {
                Code::support("labels").subscript(Code::string(name.bytes())).dereferenced()
            }
            Transfer::Label(name) => self.raising("goto", vec![Code::string(name.bytes())]),
            Transfer::Computed(expr) | Transfer::Direct(expr) => {
                let mut value = self.operand(expr);
                if expr.can_fail || self.program.features.traps_errors {
                    value = Code::any(vec![value, Code::atom("&null")]);
                    self.scope.marked = false;
                }
                let is_direct = matches!(transfer, Transfer::Direct(_));
                self.raising(if is_direct { "direct_goto" } else { "computed_goto" }, vec![value])
            }
            Transfer::Exit(exit) => Code::string(exit.label().as_bytes()),
        }
    }
}

fn condition(word: &str, test: Code) -> Code {
    test.at(Level::Conjunction).after_word(word)
}
