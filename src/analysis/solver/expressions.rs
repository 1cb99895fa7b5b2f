//! Evaluates terms. One that gives `None` has not been found to succeed.

use super::Solver;
use super::definitions::Meaning;
use super::frames::{Activity, Outcome};
use super::state::{Milestone, State};
use super::texts::Texts;
use super::tree::{Operation, Term};
use super::value::{Cell, Object, ObjectId, Value};
use super::variables::Place;
use crate::analysis::values::facts::concatenation_types;
use crate::ir::Types;
use crate::runtime::{Builtin, Keyword, Reach};
use crate::syntax::ast::{ExprId, Name};

/// How many strings a concatenation lists: as a rule, and on the way to a name or to run-time text.
const MOST_LISTED: [usize; 2] = [48, 600];

/// Gathers the results of ways of which just one is taken.
#[derive(Default)]
pub struct Choice {
    value: Value,
    state: Option<State>,
}

impl Solver<'_> {
    pub(super) fn evaluate(&mut self, id: ExprId) -> Option<Value> {
        self.evaluate_as(id, Types::ANY)
    }

    /// Evaluates a term that is known to give one of these types.
    fn evaluate_as(&mut self, id: ExprId, types: Types) -> Option<Value> {
        let term = self.tree.terms[id].clone();
        let value = self.within(id, |this| this.operate(id, &term))?;
        let mut value =
            if value.types.within(types) { value } else { self.restricted(&value, types) }
                .arrived()?;
        self.limit_objects(&mut value);
        self.solution.note_types(id, value.types);
        self.note_aggregates(id, &value);
        Some(value)
    }

    /// Whether two terms are `DIFFER(F(X)) F(X)`, so that the field cannot be null.
    fn is_guarded(&self, test: ExprId, read: ExprId) -> bool {
        let is_steady = !self.modes.interrupts && self.solution.traces_everything.is_none();
        match (self.solution.targets(test), &self.tree.terms[test].operands[..]) {
            ([Meaning::Builtin(Builtin::Differ)], &[tested]) => {
                is_steady && self.is_same_read(tested, read)
            }
            _ => false,
        }
    }

    fn is_same_read(&self, first: ExprId, second: ExprId) -> bool {
        let [one, other] = [first, second].map(|it| &self.tree.terms[it]);
        match (&one.operation, &other.operation, &one.operands[..], &other.operands[..]) {
            (Operation::Variable(one), Operation::Variable(other), ..) => {
                let usage = self.solution.of(&self.tree.names[*one]);
                one == other && !usage.is_input && usage.watched.is_none()
            }
            (Operation::Call(one), Operation::Call(other), &[record], &[same]) => {
                one == other
                    && matches!(self.solution.targets(first), [Meaning::Field(_)])
                    && self.is_same_read(record, same)
            }
            _ => false,
        }
    }

    /// Evaluates a term whose strings are about to be names or run-time text.
    pub(super) fn spell(&mut self, id: ExprId) -> Option<Value> {
        let outer = std::mem::replace(&mut self.now.is_spelling, true);
        let value = self.evaluate(id);
        self.now.is_spelling = outer;
        self.solution.note_texts(id, value.as_ref()?);
        value
    }

    fn within<T>(&mut self, id: ExprId, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let outer = std::mem::replace(&mut self.now.span, self.tree.terms[id].span);
        self.solution.note_reached(id);
        self.allow_for_errors();
        let result = work(self);
        self.allow_for_errors();
        self.now.span = outer;
        result
    }

    fn allow_for_errors(&mut self) {
        if self.modes.interrupts {
            self.disturb();
        }
        if self.modes.traps_errors {
            self.may_fail();
        }
    }

    pub(super) fn evaluate_all(&mut self, operands: &[ExprId]) -> Option<Vec<Value>> {
        operands.iter().map(|&operand| self.evaluate(operand)).collect()
    }

    fn operate(&mut self, id: ExprId, term: &Term) -> Option<Value> {
        let operands = &term.operands[..];
        match &term.operation {
            Operation::Constant(value) => Some(value.clone()),
            Operation::Variable(symbol) if term.is_found => Some(self.read_by_name(*symbol)),
            Operation::Variable(symbol) => {
                let is_assigned = self.now.state.passed.has(Milestone::Assigned, *symbol);
                self.solution.note_read(id, is_assigned);
                Some(self.read(*symbol))
            }
            Operation::Keyword(keyword) => {
                self.note_keyword_in_text(term, (*keyword)?);
                Some(self.read_keyword((*keyword)?))
            }
            Operation::Call(_) | Operation::Apply => {
                let reply = self.call(id, term, false)?;
                Some(reply.value.or(&self.follow(id, reply.name)))
            }
            Operation::Index => {
                let operands = self.evaluate_all(operands)?;
                let name = self.element(&operands);
                Some(self.fetch(&Place::Named(name)))
            }
            Operation::Indirect => {
                let name = self.spell(operands[0])?;
                // A hole at the start of a name may be filled with a number instead.
                let starts_with_hole = name.texts.forms().iter().any(|it| it.prefix().is_empty());
                let numbers =
                    if term.is_found && starts_with_hole { Types::NUMBER } else { Types::NONE };
                Some(self.follow(id, name).or(&Value::any(numbers)))
            }
            Operation::NameOf => {
                let place = match self.tree.terms[operands[0]].operation {
                    Operation::Variable(symbol) => Place::Variable(symbol),
                    _ => self.place(operands[0])?,
                };
                Some(self.name_of(place))
            }
            Operation::Defer => Some(self.value_of(Object::Expression(operands[0]))),
            Operation::Cursor | Operation::Capture { .. } | Operation::Alternation => {
                self.build(id, term)
            }
            Operation::Concatenation => {
                let mut parts = Vec::new();
                for (at, &operand) in operands.iter().enumerate() {
                    let is_solid = at > 0 && self.is_guarded(operands[at - 1], operand);
                    let types = if is_solid { Types::ANY - Types::NULL } else { Types::ANY };
                    parts.push(self.evaluate_as(operand, types)?);
                }
                Some(self.concatenate(id, &parts))
            }
            Operation::Selection => self.select(operands),
            Operation::Assign => {
                let (place, value) = (self.place(operands[0])?, self.evaluate(operands[1])?);
                self.store(&place, &value, true);
                if matches!(
                    self.tree.terms[operands[0]].operation,
                    Operation::Keyword(Some(Keyword::Fullscan))
                ) {
                    self.now.state.passed.add(Milestone::Assigned, self.tree.fullscan);
                }
                let is_keyword =
                    matches!(self.tree.terms[operands[0]].operation, Operation::Keyword(_));
                Some(if is_keyword { value.or(&Value::any(Types::SCALAR)) } else { value })
            }
            Operation::Match => self.match_pattern(id, operands),
            Operation::Cases(texts) => self.cases(texts, operands),
        }
    }

    /// Reads through a name, and notes whether that may read a file.
    fn follow(&mut self, id: ExprId, name: Value) -> Value {
        self.now.has_read_input = false;
        let value = self.fetch(&Place::Named(name));
        self.solution.note_input(id, self.now.has_read_input);
        value
    }

    fn note_keyword_in_text(&mut self, term: &Term, keyword: Keyword) {
        if term.is_found {
            self.open(Reach::Keyword, &Name::new(keyword.name()));
            self.solution.keywords_named.entry(keyword).or_insert(term.span);
        }
    }

    pub(super) fn place(&mut self, id: ExprId) -> Option<Place> {
        let term = self.tree.terms[id].clone();
        self.within(id, |this| {
            let name = match term.operation {
                Operation::Variable(symbol) if term.is_found => this.exact_name(symbol),
                Operation::Variable(symbol) => return Some(Place::Variable(symbol)),
                Operation::Keyword(keyword) => {
                    this.note_keyword_in_text(&term, keyword?);
                    this.value_of(Object::Name(Cell::Keyword(keyword?)))
                }
                Operation::Index => {
                    let operands = this.evaluate_all(&term.operands)?;
                    this.element(&operands)
                }
                Operation::Indirect => this.spell(term.operands[0])?,
                Operation::Call(_) | Operation::Apply => this.call(id, &term, true)?.name,
                _ => return this.operate(id, &term).and(None),
            };
            name.arrived().map(Place::Named)
        })
    }

    pub(super) fn exact_name(&self, symbol: super::tree::SymbolId) -> Value {
        Value::text(&self.source.program.spelling.text(self.tree.names[symbol].bytes()))
    }

    pub(super) fn joined(&self, parts: &[&Texts]) -> Texts {
        let most = MOST_LISTED[usize::from(self.now.is_spelling)];
        let joined = parts.iter().fold(Texts::null(), |head, part| head.followed_by(part, most));
        let is_solid = |part: &&&Texts| part.only().is_none_or(|text| !text.is(""));
        if parts.iter().filter(is_solid).count() > 1 { joined.lengthened(parts) } else { joined }
    }

    pub(super) fn concatenate(&mut self, id: ExprId, parts: &[Value]) -> Value {
        let types = parts.iter().map(|part| part.types).fold(Types::NULL, concatenation_types);
        let texts: Vec<_> = parts.iter().map(|part| &part.texts).collect();
        let mut value = Value { types, texts: self.joined(&texts), objects: Vec::new() };
        // A part beside null ones is left as it is.
        let solid: Vec<_> = parts.iter().filter(|part| !part.types.meets(Types::NULL)).collect();
        match solid[..] {
            [] => value.objects = parts.iter().cloned().collect::<Value>().objects,
            [only] => value.objects.clone_from(&only.objects),
            _ => {}
        }
        let is_pattern = |part: &Value| part.types.meets(Types::PATTERN | Types::EXPRESSION);
        if parts.iter().any(is_pattern)
            && parts.iter().filter(|it| it.types != Types::NULL).count() > 1
        {
            value.include(&self.sequence(id, parts));
        }
        value
    }

    /// Runs one of several ways from the present state, and then restores that state.
    pub(super) fn try_way(
        &mut self,
        choice: &mut Choice,
        way: impl FnOnce(&mut Self) -> Option<Value>,
    ) {
        let before = self.now.state.clone();
        if let Some(value) = way(self) {
            choice.value.include(&value);
            self.now.state.clone().include_in(&mut choice.state);
        }
        self.now.state = before;
    }

    pub(super) fn chosen(&mut self, choice: Choice) -> Option<Value> {
        self.now.state = choice.state?;
        Some(choice.value)
    }

    /// Evaluates something whose failure is caught, and gives the state after that failure.
    pub(super) fn catching(&mut self, work: impl FnOnce(&mut Self)) -> Option<State> {
        let outer = self.now.failure.take();
        work(self);
        std::mem::replace(&mut self.now.failure, outer)
    }

    fn select(&mut self, options: &[ExprId]) -> Option<Value> {
        let mut choice = Choice::default();
        for &option in options {
            match self.catching(|this| this.try_way(&mut choice, |this| this.evaluate(option))) {
                Some(failure) => self.now.state = failure,
                None => return self.chosen(choice),
            }
        }
        self.may_fail();
        self.chosen(choice)
    }

    fn cases(&mut self, texts: &[Name], operands: &[ExprId]) -> Option<Value> {
        let (selector, mut choice) = (self.spell(operands[0])?, Choice::default());
        for (text, &arm) in texts.iter().zip(&operands[1..]) {
            if selector.texts.admits(text.bytes()) {
                self.try_way(&mut choice, |this| this.evaluate(arm));
            }
        }
        self.chosen(choice)
    }

    pub(super) fn run_expression(&mut self, object: ObjectId, for_name: bool) {
        let mut ending = Outcome::default();
        match (self.objects[object], for_name) {
            (Object::Expression(term), false) => {
                ending.value = self.evaluate(term).unwrap_or_default()
            }
            (Object::Expression(term), true) => {
                ending.name = match self.place(term) {
                    Some(Place::Variable(symbol)) => self.exact_name(symbol),
                    Some(Place::Named(name)) => name,
                    None => Value::default(),
                }
            }
            _ => ending = self.run_escaped_expressions(for_name),
        }
        ending.fails |= self.now.failure.is_some();
        self.finish(ending, &self.now.state.clone());
    }

    /// What the unevaluated expressions among a value give.
    pub(super) fn evaluated(&mut self, expressions: &Value, for_name: bool) -> Outcome {
        let mut all = Outcome::default();
        for object in self.restricted(expressions, Types::EXPRESSION).objects {
            let activity = if for_name { Activity::Locating } else { Activity::Evaluating };
            let frame = self.enter(activity(object), Vec::new());
            let outcome = self.outcome(frame);
            all.value.include(&outcome.value);
            all.name.include(&outcome.name);
            all.fails |= outcome.fails;
        }
        self.limit_objects(&mut all.value);
        all
    }
}
