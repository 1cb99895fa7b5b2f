//! Statements. Every region that is left early is an Icon loop, which `break` can leave.

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::expr::fault;
use super::layout::Line;
use super::walk::nodes;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::{
    Expr, ExprKind, Misuse, Node, OriginId, Place, Region, Repr, RoutineKind, Statement,
    StatementKind, Storage, Transfer, leaves,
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
        match &statement.kind {
            Kind::Evaluate(expr) | Kind::Return(expr) | Kind::If { test: expr, .. } => {
                self.begin_checks(expr);
            }
            Kind::While { test, .. } => {
                self.forget_assigned(Node::Statement(statement));
                self.begin_checks(test);
            }
            _ => self.forget_assigned(Node::Statement(statement)),
        }
        let line = |text: String| vec![Line::code(depth, text, origin)];
        lines.extend(match &statement.kind {
            Kind::Remark => Vec::new(),
            Kind::CountFailure => line(Code::call("§count_failure", []).text),
            Kind::Step => origin.map_or_else(Vec::new, |origin| line(self.step(origin))),
            Kind::Count(run) => line(self.count(run).text),
            Kind::Resume(routine) => {
                let name = &self.names.routines[routine.0];
                line(match self.program[*routine].kind {
                    RoutineKind::Part => format!("{name}()"),
                    _ => format!("§finish_at({name})"),
                })
            }
            Kind::Evaluate(expr) if self.is_inert(expr) => Vec::new(),
            Kind::Evaluate(expr) => self.evaluation(expr, depth, origin),
            Kind::If { test, then, otherwise } => {
                self.conditional(test, then, otherwise, depth, origin)
            }
            Kind::While { region, test, body } => {
                let head = match &test.kind {
                    ExprKind::Not(test) if !self.program.features.handles_errors => {
                        format!("until {} do", condition(&self.test(test)))
                    }
                    _ => format!("while {} do", condition(&self.test(test))),
                };
                self.forget_assigned(Node::Expr(test));
                let body = self.loop_body(region, body, depth);
                match (&body[..], head.strip_suffix(" do")) {
                    ([], Some(head)) => line(head.to_owned()),
                    _ => clause(Line::code(depth, head, origin), body),
                }
            }
            Kind::Loop { region, body } => {
                clause(Line::code(depth, "repeat", origin), self.loop_body(region, body, depth))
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
                line(format!("{variable} := \"{}\"", states[*index]))
            }
            Kind::Dispatch(region, cases) => {
                let (variable, states) = self.scope.states[region].clone();
                let labels = states.iter().map(|state| format!("\"{state}\""));
                self.case(&variable, labels.zip(cases), None, depth, origin)
            }
            Kind::Return(expr) => line(self.result(expr)),
            Kind::Fail => line("fail".to_owned()),
            Kind::Halt => line(self.halt().to_owned()),
            Kind::Raise(misuse) => line(self.misuse(*misuse)),
            Kind::Transfer(transfer) => {
                let target = self.destination(transfer);
                line(self.leave_for(target))
            }
        });
        self.forget_assigned(Node::Statement(statement));
        lines
    }

    fn count(&self, run: &[OriginId]) -> Code {
        let places = run.iter().map(|&origin| self.site(origin));
        if !self.program.features.notes_lines {
            return Code::call("§count_run", places);
        }
        Code::call(
            "§count_from",
            [Code::integer(self.program[run[0]].number.into())].into_iter().chain(places),
        )
    }

    fn step(&mut self, origin: OriginId) -> String {
        let number = Code::integer(self.program[origin].number.into());
        let step = Code::call("§step", [number, self.site(origin)]).text;
        if self.program.features.handles_errors {
            format!("{step} | {}", self.leave_for(Code::atom("§handler_label()")))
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
            let head = Line::code(depth, format!("if {} then", condition(&tests)), origin);
            return clause(head, vec![Line::code(depth + 1, assignment.text, origin)]);
        }
        vec![Line::code(depth, self.test(expr).text, origin)]
    }

    fn conditional(
        &mut self,
        test: &Expr,
        then: &[Statement],
        otherwise: &[Statement],
        depth: usize,
        origin: Option<OriginId>,
    ) -> Vec<Line> {
        let node = Node::Expr(test);
        let (test, then, otherwise) = if then.is_empty() {
            (self.negated(test), otherwise, then)
        } else {
            (self.test(test), then, otherwise)
        };
        let head = Line::code(depth, format!("if {} then", condition(&test)), origin);
        self.forget_assigned(node);
        let then = self.branch(then, depth + 1);
        let is_chained = matches!(otherwise, [Statement { kind: StatementKind::If { .. }, origin }]
            if origin.is_none_or(|origin| self.program[origin].comments.is_empty()));
        let mut otherwise = self.branch(otherwise, depth + usize::from(!is_chained));
        if otherwise.is_empty() {
            return clause(head, then);
        }
        // An `if` in the first arm would take the `else` for its own.
        let is_simple = matches!(&then[..], [only] if !is_compound(only));
        let mut lines = if is_simple { clause(head, then) } else { braced(head, then) };
        if is_chained {
            otherwise[0].text.insert_str(0, "else ");
            lines.extend(otherwise);
        } else {
            lines.extend(clause(Line::code(depth, "else", None), otherwise));
        }
        lines
    }

    fn loop_body(&mut self, region: &Region, body: &[Statement], depth: usize) -> Vec<Line> {
        self.scope.loops.push(region.number);
        let lines = self.branch(body, depth + 1);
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
            lines.push(Line::code(depth + 1, "break", None));
        }
        let remark = format!("once; leaving it goes to {}", region.name);
        let mut block = braced(Line::code(depth, "repeat", None), lines);
        block.insert(1, Line::comment(depth + 1, &remark, None));
        block
    }

    fn jump(&self, region: usize, last: &str) -> String {
        let inner = self.scope.loops.iter().rev().take_while(|number| **number != region);
        "break ".repeat(inner.count()) + last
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
        let selector = self.applied("§label_name", [selector]);
        let otherwise = self.misuse(Misuse::UndefinedLabel);
        let cases = cases.iter().map(|(names, body)| {
            let names = names.iter().map(|name| Code::string(name.bytes()));
            (Code::any(names.collect()).text, body)
        });
        self.case(&selector.text, cases, Some(otherwise), depth, origin)
    }

    fn case<'s>(
        &mut self,
        selector: &str,
        cases: impl Iterator<Item = (String, &'s Vec<Statement>)>,
        otherwise: Option<String>,
        depth: usize,
        origin: Option<OriginId>,
    ) -> Vec<Line> {
        let mut lines = Vec::new();
        for (label, body) in cases {
            let head = Line::code(depth + 1, format!("{label}:"), None);
            lines.extend(clause(head, self.branch(body, depth + 2)));
        }
        lines.extend(
            otherwise.map(|code| Line::code(depth + 1, format!("default: {code}"), origin)),
        );
        braced(Line::code(depth, format!("case {selector} of"), origin), lines)
    }

    fn result(&mut self, expr: &Expr) -> String {
        let repr = match self.scope.routine.map(|routine| &self.program[routine].kind) {
            Some(RoutineKind::Function(function)) => function.returns,
            _ => Repr::Value,
        };
        let code = self.widened(expr, repr);
        // Icon reads a local as it returns, but hands any other variable to the caller.
        let is_local = matches!(expr.kind, ExprKind::Read(Place::Variable(id))
            if matches!(self.program[id].storage, Storage::Local(_)));
        format!("return {}", if is_local { code } else { code.dereferenced() }.text)
    }

    fn misuse(&mut self, misuse: Misuse) -> String {
        if self.program.features.handles_errors {
            let target = self.raising("§bad_goto", vec![fault(misuse)]);
            return self.leave_for(target);
        }
        self.raising("§die", vec![fault(misuse)]).text
    }

    fn leave_for(&self, target: Code) -> String {
        match self.scope.routine {
            Some(routine) if routine.0 > 0 => format!("return {}", target.text),
            _ => Code::call("§finish_at", [target]).text,
        }
    }

    fn destination(&mut self, transfer: &Transfer) -> Code {
        match transfer {
            Transfer::Segment(routine) => Code::atom(&self.names.routines[routine.0]),
            Transfer::Label(name) => self.raising("§goto", vec![Code::string(name.bytes())]),
            Transfer::Computed(expr) | Transfer::Direct(expr) => {
                let mut value = self.operand(expr);
                if expr.can_fail || self.program.features.traps_errors {
                    value = Code::any(vec![value, Code::atom("&null")]);
                    self.scope.marked = false;
                }
                let is_direct = matches!(transfer, Transfer::Direct(_));
                self.raising(if is_direct { "§direct_goto" } else { "§computed_goto" }, vec![value])
            }
            Transfer::Exit(exit) => Code::string(exit.label().as_bytes()),
        }
    }
}

fn condition(test: &Code) -> String {
    test.at(Level::Conjunction)
}

fn is_compound(line: &Line) -> bool {
    line.verbatim
        || ["if ", "while ", "until ", "repeat "].iter().any(|it| line.text.starts_with(it))
}

/// A head such as `if x then` with its body: on the same line, on the next, or in braces.
fn clause(mut head: Line, mut body: Vec<Line>) -> Vec<Line> {
    match &body[..] {
        [only] if only.verbatim => braced(head, body),
        [only]
            if !is_compound(only)
                && head.has_room_for(&only.text)
                && (only.origin.is_none()
                    || head.origin.is_none()
                    || only.origin == head.origin) =>
        {
            head.text = format!("{} {}", head.text, only.text);
            head.origin = head.origin.or(only.origin);
            vec![head]
        }
        [_] => vec![head, body.remove(0)],
        _ => braced(head, body),
    }
}

fn braced(mut head: Line, body: Vec<Line>) -> Vec<Line> {
    let depth = head.depth;
    head.text.push_str(if body.is_empty() { " {}" } else { " {" });
    let close = (!body.is_empty()).then(|| Line::code(depth, "}", None));
    [head].into_iter().chain(body).chain(close).collect()
}
