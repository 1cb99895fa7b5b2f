//! Building patterns, and matching them.

use super::form::Bytes;
use super::frames::Activity;
use super::state::Milestone;
use super::texts::Texts;
use super::tree::{Operation, SymbolId, Term};
use super::trial::Matches;
use super::value::{Object, ObjectId, Value};
use super::variables::{Place, switch_settings};
use super::{Cell, Solver, Topic};
use crate::ir::Types;
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::ExprId;

/// What the patterns that one term builds are made of.
#[derive(Clone, Default)]
pub struct Built {
    /// The function that builds it, if no operator does.
    pub builtin: Option<Builtin>,
    /// Its patterns, or the argument of a primitive.
    pub parts: Vec<Value>,
    /// The name that it assigns to, or an expression that gives one.
    pub target: Value,
    /// The strings that it may match.
    pub matched: Texts,
    /// Matching it may run code or assign, beyond the captures of a match's own pattern.
    pub acts: bool,
}

/// A capture in a match's own pattern.
pub struct OwnCapture {
    pub object: ObjectId,
    pub variable: SymbolId,
    pub is_immediate: bool,
    /// It is part of every way to match.
    is_certain: bool,
}

impl Solver<'_> {
    /// What a value matches, and whether it acts as it does.
    fn as_pattern(&mut self, value: &Value) -> (Texts, bool) {
        let (mut matched, mut acts) = (value.texts.clone(), false);
        for &object in &value.objects {
            self.watch(Topic::Pattern(object));
            match (self.objects[object], self.patterns.get(&object)) {
                (_, Some(built)) => {
                    matched.include(&built.matched);
                    acts |= built.acts;
                }
                (Object::Primitive(Keyword::Arb | Keyword::Bal | Keyword::Rem), _) => {
                    matched = Texts::anything()
                }
                (Object::Primitive(_), _) => _ = matched.include(&Texts::null()),
                (it, _) if it.types().meets(value.types & (Types::PATTERN | Types::EXPRESSION)) => {
                    (matched, acts) = (Texts::anything(), true);
                }
                _ => {}
            }
        }
        (matched, acts)
    }

    fn pattern(&mut self, id: ExprId, made: Built) -> Value {
        let object = self.object(Object::Pattern(id));
        let built = self
            .patterns
            .entry(object)
            .or_insert_with(|| Built { builtin: made.builtin, ..Built::default() });
        // A call may turn out to be of several primitives.
        if built.builtin != made.builtin {
            made.parts.iter().chain([&made.target]).for_each(|part| self.escape(part));
            return Value::any(Types::PATTERN);
        }
        built.parts.resize(made.parts.len(), Value::default());
        let mut grew = built.target.include(&made.target) | built.matched.include(&made.matched);
        grew |= made.acts && !std::mem::replace(&mut built.acts, true);
        for (part, new) in built.parts.iter_mut().zip(&made.parts) {
            grew |= part.include(new);
        }
        if grew {
            self.announce(Topic::Pattern(object));
        }
        self.value_of(Object::Pattern(id))
    }

    pub(super) fn sequence(&mut self, id: ExprId, parts: &[Value]) -> Value {
        let (texts, acts): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| self.as_pattern(part)).unzip();
        let matched = self.joined(&texts.iter().collect::<Vec<_>>());
        self.pattern(
            id,
            Built {
                parts: parts.to_vec(),
                matched,
                acts: acts.contains(&true),
                ..Built::default()
            },
        )
    }

    pub(super) fn primitive_pattern(
        &mut self,
        id: ExprId,
        builtin: Builtin,
        argument: Value,
    ) -> Value {
        let (inner, acts) = self.as_pattern(&argument);
        let members = if acts { Bytes::ALL } else { inner.alphabet() };
        let matched = match builtin {
            Builtin::Fence => inner,
            Builtin::Pos | Builtin::Rpos => Texts::null(),
            Builtin::Any | Builtin::Span | Builtin::Arbno => Texts::made_of(members),
            Builtin::Break | Builtin::Notany if !acts && inner.only().is_some() => {
                Texts::made_of(members.complement())
            }
            _ => Texts::anything(),
        };
        self.pattern(
            id,
            Built {
                builtin: Some(builtin),
                parts: vec![argument],
                matched,
                acts,
                ..Built::default()
            },
        )
    }

    /// An alternation, a capture or a cursor.
    pub(super) fn build(&mut self, id: ExprId, term: &Term) -> Option<Value> {
        let (patterns, target) = match term.operation {
            Operation::Alternation => (&term.operands[..], None),
            _ => term.operands.split_last().map(|(target, patterns)| (patterns, Some(*target)))?,
        };
        let mut built = Built { parts: self.evaluate_all(patterns)?, ..Built::default() };
        for part in built.parts.clone() {
            let (matched, acts) = self.as_pattern(&part);
            built.matched.include(&matched);
            built.acts |= acts;
        }
        if patterns.is_empty() {
            built.matched = Texts::null();
        }
        if let Some(target) = target {
            built.acts |= !matches!(term.operation, Operation::Capture { in_match: true, .. });
            built.target = match self.tree.terms[target].operation {
                Operation::Defer => self.evaluate(target)?,
                _ => match self.place(target)? {
                    Place::Variable(_) => Value::default(),
                    Place::Named(name) => self.restricted(&name, Types::ANY - Types::EXPRESSION),
                },
            };
        }
        Some(self.pattern(id, built))
    }

    /// The plain variable that a capture or a cursor in the source assigns to.
    pub(super) fn plain_target(&self, term: &Term) -> Option<SymbolId> {
        match (&term.operation, &self.tree.terms[*term.operands.last()?].operation) {
            (Operation::Capture { .. } | Operation::Cursor, &Operation::Variable(symbol))
                if !term.is_found =>
            {
                Some(symbol)
            }
            _ => None,
        }
    }

    /// Matches the patterns and expressions among a value, and says whether any of them acts.
    pub(super) fn run_patterns(&mut self, value: &Value, alphabet: Bytes) -> bool {
        let mut acts = false;
        for object in self.restricted(value, Types::PATTERN | Types::EXPRESSION).objects {
            self.watch(Topic::Pattern(object));
            let is_primitive = matches!(self.objects[object], Object::Primitive(_));
            if self.patterns.get(&object).map_or(!is_primitive, |built| built.acts) {
                let frame = self.enter(Activity::Matching(object), Vec::new());
                let known = &mut self.frames.list[frame].alphabet;
                if !alphabet.within(*known) {
                    *known = known.union(alphabet);
                    self.rerun(frame);
                }
                acts = true;
            }
        }
        // One part of a pattern may redefine a built-in that the next one calls.
        self.watch(Topic::Overridden);
        self.now.state.overridden |= self.functions.overridden_in_calls;
        acts
    }

    pub(super) fn run_pattern(&mut self, object: ObjectId) {
        let alphabet = self.frames[self.now.frame].alphabet;
        self.run_patterns(&Value::default(), alphabet);
        let Object::Pattern(id) = self.objects[object] else {
            let expression =
                Value { types: Types::EXPRESSION, objects: vec![object], ..Value::default() };
            let result = self.evaluated(&expression, false).value;
            self.run_patterns(&result, alphabet);
            if self.objects[object] == Object::Unknown {
                self.run_escaped_patterns(alphabet);
            }
            return;
        };
        self.watch(Topic::Pattern(object));
        let (term, built) = (self.tree.terms[id].clone(), self.patterns[&object].clone());
        self.now.span = term.span;
        for part in &built.parts {
            self.run_patterns(part, alphabet);
        }
        let value = match term.operation {
            Operation::Capture { in_match: false, .. } => captured(&built.matched, alphabet),
            Operation::Cursor => Value::any(Types::SMALL),
            _ => return,
        };
        match self.plain_target(&term) {
            Some(variable) => self.assign(variable, &value, false),
            None => {
                let name = self.evaluated(&built.target, true).name;
                let name = name.or(&self.restricted(&built.target, Types::ANY - Types::EXPRESSION));
                self.store(&Place::Named(name), &value, false);
            }
        }
    }

    fn own_captures(&mut self, id: ExprId, is_certain: bool, found: &mut Vec<OwnCapture>) {
        let term = self.tree.terms[id].clone();
        let (parts, is_certain) = match term.operation {
            Operation::Concatenation => (&term.operands[..], is_certain),
            Operation::Alternation => (&term.operands[..], false),
            Operation::Capture { .. } => (&term.operands[..1], is_certain),
            _ => return,
        };
        parts.iter().for_each(|&part| self.own_captures(part, is_certain, found));
        if let (Operation::Capture { immediate, in_match: true }, Some(variable)) =
            (&term.operation, self.plain_target(&term))
        {
            let object = self.object(Object::Pattern(id));
            found.push(OwnCapture { object, variable, is_immediate: *immediate, is_certain });
        }
    }

    pub(super) fn match_pattern(&mut self, id: ExprId, operands: &[ExprId]) -> Option<Value> {
        let place = match operands {
            [subject, _, _] => Some(self.place(*subject)?),
            _ => None,
        };
        let mut subject = match &place {
            Some(place) => self.fetch(place),
            None => self.evaluate(operands[0])?,
        };
        let before = self.now.state.clone();
        let pattern = self.evaluate(operands[1])?;
        if let Some(place) = &place {
            // SPITBOL reads it after the pattern is built.
            subject.include(&self.fetch(place));
            self.solution.note_types(operands[0], subject.types);
            self.solution.note_read(operands[0], false);
        }
        (!subject.texts.is_empty()).then_some(())?;
        self.solution.note_match(id, &pattern.objects);
        self.note_scanning(id);
        let mut captures = Vec::new();
        self.own_captures(operands[1], true, &mut captures);
        let (matched, acts) = self.as_pattern(&pattern);
        let alphabet = subject.texts.alphabet();
        let anchors = switch_settings(&self.cell(Cell::Keyword(Keyword::Anchor)).texts).0;
        let tried =
            (!acts).then(|| self.try_match(&subject, &pattern, &captures, anchors)).flatten();
        let (whole, rest) = match tried {
            Some(matches) => {
                let is_steady = !before.clone().include(&self.now.state);
                self.known_match(matches, place.as_ref().filter(|_| is_steady), &captures)?
            }
            None => {
                self.unknown_match(id, &pattern, &captures, alphabet, acts);
                let part = Texts::made_of(alphabet);
                (matched.within(alphabet), vec![(part.clone(), part)])
            }
        };
        let Some(place) = place else { return Some(Value::strings(whole)) };
        let replacement = self.evaluate(operands[2])?;
        let value = self.replaced(&subject, &rest, &replacement);
        self.store(&place, &value, true);
        Some(value)
    }

    pub(super) fn note_scanning(&mut self, id: ExprId) {
        if !self.now.state.passed.has(Milestone::Assigned, self.tree.fullscan) {
            self.solution.early_matches.insert(id);
        }
    }

    fn unknown_match(
        &mut self,
        id: ExprId,
        pattern: &Value,
        captures: &[OwnCapture],
        alphabet: Bytes,
        acts: bool,
    ) {
        let text_of = |this: &mut Self, capture: &OwnCapture| {
            this.watch(Topic::Pattern(capture.object));
            captured(&this.patterns[&capture.object].matched, alphabet)
        };
        for capture in captures.iter().filter(|capture| acts || capture.is_immediate) {
            let text = text_of(self, capture);
            self.assign(capture.variable, &text, false);
        }
        if acts {
            self.solution.note_call(id);
            self.run_patterns(pattern, alphabet);
            self.disturb();
        }
        self.may_fail();
        for (position, capture) in captures.iter().enumerate().filter(|_| !acts) {
            let others = captures[..position].iter().any(|it| it.variable == capture.variable);
            let text = text_of(self, capture);
            self.assign(capture.variable, &text, capture.is_certain && !others);
        }
    }

    /// Carries out a match whose outcomes are known, and gives the texts in it and around it.
    fn known_match(
        &mut self,
        matches: Matches,
        subject: Option<&Place>,
        captures: &[OwnCapture],
    ) -> Option<(Texts, Vec<(Texts, Texts)>)> {
        if !matches.unmatched.is_empty() {
            let before = self.now.state.clone();
            if let Some(&Place::Variable(symbol)) = subject {
                let known = self.read(symbol);
                self.now
                    .state
                    .set(symbol, Value { texts: Texts::listing(matches.unmatched), ..known });
            }
            self.may_fail();
            self.now.state = before;
        }
        (!matches.around.is_empty()).then_some(())?;
        for (capture, (texts, count)) in captures.iter().zip(matches.captured) {
            if count > 0 {
                self.assign(
                    capture.variable,
                    &Value::strings(Texts::listing(texts)),
                    count == matches.around.len(),
                );
            }
        }
        let exactly = |text: &crate::syntax::ast::Name| Texts::exactly(text.bytes());
        let around = matches.around.iter().map(|(before, after)| (exactly(before), exactly(after)));
        Some((Texts::listing(matches.whole), around.collect()))
    }

    fn replaced(
        &mut self,
        subject: &Value,
        around: &[(Texts, Texts)],
        replacement: &Value,
    ) -> Value {
        let mut texts = Texts::default();
        for (before, after) in around {
            texts.include(&before.followed_by(&replacement.texts, 600).followed_by(after, 600));
        }
        let longest =
            |texts: &Texts| texts.finite().map(|all| all.iter().map(|it| it.bytes().len()).max());
        if longest(&texts).is_none_or(|now| Some(now) > longest(&subject.texts)) {
            texts = texts.lengthened(&[&subject.texts, &replacement.texts]);
        }
        let mut value = Value { types: Types::STRING, texts, objects: Vec::new() };
        // Replacing the whole subject leaves the replacement as it is, in CSNOBOL4.
        if !self.is_spitbol() {
            value.include(&Value { texts: Texts::default(), ..replacement.clone() });
        }
        if replacement.types.meets(Types::PATTERN | Types::EXPRESSION) {
            self.escape(replacement);
            value.include(&Value::any(Types::PATTERN));
        }
        value
    }
}

fn captured(matched: &Texts, alphabet: Bytes) -> Value {
    // A pattern that cannot match still gives its capture something, so that nothing waits for it.
    Value::strings(matched.within(alphabet)).arrived().unwrap_or_else(Value::null)
}
