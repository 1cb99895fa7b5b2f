//! What cannot be followed: text that is not known, handlers, and objects that such code may hold.
//!
//! Unknown text may use any variable and call any function. It is taken to do something that would
//! change the whole translation only if some string literal mentions it; the runtime stops, and
//! names `--general`, if it does so all the same.

use std::collections::BTreeSet;

use super::calls::{Call, Reply};
use super::definitions::Meaning;
use super::form::{Bytes, Form, Piece};
use super::frames::{Activity, Outcome};
use super::texts::Texts;
use super::tree::SymbolId;
use super::value::{Cell, Object, ObjectId, UNKNOWN, Value};
use super::variables::Place;
use super::{Cause, Solver, Topic};
use crate::analysis::source::exports::exports;
use crate::ir::{Export, ExportKind, Types};
use crate::runtime::{Builtin, Keyword, Reach};
use crate::syntax::ast::Name;

/// A value that may be more objects than this lets them escape, to keep the sets small.
const MOST_OBJECTS: usize = 200;

#[derive(Default)]
pub struct Unknown {
    /// Where unknown text is first compiled: of any kind, and as statements.
    pub text: Cause,
    pub code: Cause,
    /// Where a function or a type is first made from an unknown prototype.
    function: Cause,
    pub data: Cause,
    /// The objects that the unknown object may be.
    pub escaped: BTreeSet<ObjectId>,
    /// What a function that is not known may be a synonym of.
    synonyms: BTreeSet<Meaning>,
    trace_functions: BTreeSet<SymbolId>,
    trace_arguments: [Value; 2],
}

/// Whether a built-in, given unknown arguments, would change how the whole program is translated.
pub fn reaches_far(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        Clear
            | Code
            | Data
            | Define
            | Detach
            | Dump
            | Eval
            | Input
            | Labelcode
            | Load
            | Opsyn
            | Output
            | Setexit
            | Stoptr
            | Trace
            | Unload
    )
}

fn every_name() -> Form {
    Form::new([Piece::Run(Bytes::ALL)])
}

impl Solver<'_> {
    pub(super) fn escape(&mut self, value: &Value) {
        let before = self.unknown.escaped.len();
        self.unknown.escaped.extend(value.objects.iter().filter(|&&object| object != UNKNOWN));
        if self.unknown.escaped.len() > before {
            self.announce(Topic::Escaped);
        }
    }

    pub(super) fn limit_objects(&mut self, value: &mut Value) {
        // Unknown text can get hold of nearly everything, so nothing is gained by telling objects apart.
        let is_lost = self.unknown.text.is_some() && value.objects.first() == Some(&UNKNOWN);
        if value.objects.len() > MOST_OBJECTS || is_lost {
            self.escape(value);
            value.objects = vec![UNKNOWN];
        }
    }

    fn escaped(&mut self, types: Types) -> Value {
        self.watch(Topic::Escaped);
        let objects = self
            .unknown
            .escaped
            .iter()
            .copied()
            .filter(|&it| self.objects[it].types().meets(types));
        Value { types, objects: objects.collect(), ..Value::default() }
    }

    /// Whatever holds the unknown object may take anything out of an escaped one, or put it in.
    pub(super) fn expose_heap(&mut self) {
        for object in self.escaped(Types::ARRAY | Types::TABLE | Types::NAME).objects {
            let cells = match self.objects[object] {
                Object::Name(Cell::Keyword(keyword)) => {
                    self.use_keyword_freely(keyword);
                    continue;
                }
                Object::Name(cell) => vec![cell],
                _ => vec![Cell::Element(object), Cell::Key(object)],
            };
            for cell in cells {
                let contents = self.cell(cell);
                self.escape(&contents);
                self.add_to(cell, &Value::anything());
            }
        }
    }

    fn use_keyword_freely(&mut self, keyword: Keyword) {
        self.solution.keywords_named.entry(keyword).or_insert(self.now.span);
        self.read_keyword(keyword);
        if keyword.is_writable() {
            self.set_keyword(keyword, &Value::any(Types::SCALAR));
        }
    }

    pub(super) fn run_escaped_expressions(&mut self, for_name: bool) -> Outcome {
        let expressions = self.escaped(Types::EXPRESSION);
        let outcome = self.evaluated(&expressions, for_name);
        self.escape(&outcome.value);
        self.escape(&outcome.name);
        self.enter(Activity::UnknownText, Vec::new());
        let mut ending = Outcome { fails: true, ..Outcome::default() };
        *(if for_name { &mut ending.name } else { &mut ending.value }) = Value::anything();
        ending
    }

    pub(super) fn run_escaped_patterns(&mut self, alphabet: Bytes) {
        let patterns = self.escaped(Types::PATTERN | Types::EXPRESSION);
        self.run_patterns(&patterns, alphabet);
    }

    pub(super) fn compile_unknown(&mut self, as_code: bool) -> Value {
        let span = self.now.span;
        let is_new = self.unknown.text.is_none() || as_code && self.unknown.code.is_none();
        self.unknown.text.get_or_insert(span);
        if as_code && self.unknown.code.is_none() {
            self.unknown.code = Some(span);
            self.solution.compiles_code.get_or_insert(span);
            for label in
                if self.is_closed() { Vec::new() } else { self.source.labels_open_to_text(None) }
            {
                let label = self.symbol(&label);
                self.open_to_unknown_code(label, span);
            }
        }
        if as_code && self.is_closed() {
            self.expose_open_labels();
        }
        if is_new {
            self.reconsider_everything();
        }
        Value::any(if as_code { Types::CODE } else { Types::EXPRESSION })
    }

    pub(super) fn note_unknown_definition(&mut self, builtin: Builtin) {
        let cause = if builtin == Builtin::Data {
            &mut self.unknown.data
        } else {
            &mut self.unknown.function
        };
        if cause.is_none() {
            *cause = Some(self.now.span);
            self.reconsider_everything();
        }
    }

    pub(super) fn lose_track_of(&mut self, meanings: Vec<Meaning>) {
        let before = self.unknown.synonyms.len();
        self.unknown.synonyms.extend(meanings);
        if self.unknown.synonyms.len() > before {
            self.announce(Topic::Vocabulary);
        }
        self.note_unknown_definition(Builtin::Define);
    }

    pub(super) fn call_unknown(&mut self, arguments: &[Value]) -> Reply {
        arguments.iter().for_each(|argument| self.escape(argument));
        self.enter(Activity::UnknownText, Vec::new());
        if self.unknown.function.is_some() {
            self.enter(Activity::Roaming, Vec::new());
        }
        self.disturb();
        self.may_fail();
        let elements = Value { types: Types::NAME, objects: vec![UNKNOWN], ..Value::default() };
        let may_name_variables = self.unknown.text.or(self.unknown.function).is_some();
        Reply {
            value: Value::anything(),
            name: if may_name_variables { Value::anything() } else { elements },
        }
    }

    /// A synonym of `.`, `$`, `|` or another operator that makes a pattern or a name of values.
    pub(super) fn call_fixed_operator(&mut self, call: Call) -> Reply {
        self.note_unknown_definition(Builtin::Define);
        self.solution.keywords_named.extend(Keyword::ALL.iter().map(|&it| (it, self.now.span)));
        self.call_unknown(call.arguments)
    }

    pub(super) fn run_unknown_text(&mut self) {
        let Unknown { text, function, data, .. } = self.unknown;
        let Some(cause) = text.or(function).or(data) else { return };
        self.now.span = cause;
        if text.or(function).is_some() {
            let every_variable = Place::Named(Value::any(Types::STRING));
            let contents = self.fetch(&every_variable);
            self.escape(&contents);
            self.store(&every_variable, &Value::anything(), false);
        }
        let mut meanings = self.unknown.synonyms.clone();
        let mut symbols = Vec::new();
        for (cause, reach) in [(text, Reach::Called), (data, Reach::Redefined)] {
            symbols.extend(
                cause.map(|_| self.symbols_fitting(&every_name(), reach)).unwrap_or_default(),
            );
        }
        for symbol in symbols {
            for meaning in self.meanings(symbol) {
                // A type that is not known may share a field with one that is.
                if text.is_some() || data.is_some() && matches!(meaning, Meaning::Field(_)) {
                    self.solution.of_symbol(symbol).applied.get_or_insert(cause);
                    meanings.extend(self.is_open_to_text(symbol, meaning).then_some(meaning));
                }
            }
        }
        meanings.into_iter().for_each(|meaning| _ = self.call_freely(meaning));
        if text.is_some() {
            self.note_unbounded(Reach::Keyword);
            for &keyword in Keyword::ALL {
                let is_used = match self.is_closed() {
                    true => self.is_open(Reach::Keyword, &Name::new(keyword.name())),
                    false => {
                        matches!(keyword, Keyword::Anchor | Keyword::Trim)
                            || self.source.mentions.has_keyword(keyword)
                    }
                };
                if is_used {
                    self.use_keyword_freely(keyword);
                }
            }
            self.note_scanning(self.tree.nowhere);
            self.run_patterns(&Value::anything(), Bytes::ALL);
            self.evaluated(&Value::anything(), true);
        }
    }

    fn is_open_to_text(&self, symbol: SymbolId, meaning: Meaning) -> bool {
        let Meaning::Builtin(builtin) = meaning else { return true };
        let (name, mentions) = (&self.tree.names[symbol], &self.source.mentions);
        let by_name = self.source.calls_by_name() && mentions.has_whole(name.bytes());
        reaches_far(builtin) && (self.is_closed() || mentions.has_call(name) || by_name)
    }

    /// Gives the names that it may return.
    fn call_freely(&mut self, meaning: Meaning) -> Value {
        let count = match meaning {
            Meaning::Builtin(builtin) => builtin.signature().parameters.len(),
            Meaning::Function(id) | Meaning::Constructor(id) => {
                self.functions.definitions[id].parameters.len()
            }
            Meaning::Field(_) => 1,
            _ => return Value::default(),
        };
        let (arguments, before) = (vec![Value::anything(); count], self.now.state.clone());
        let call = Call {
            id: self.tree.nowhere,
            is_written: false,
            arguments: &arguments,
            for_name: false,
        };
        let reply = self.invoke(meaning, call).unwrap_or_default();
        self.escape(&reply.value);
        self.escape(&reply.name);
        self.now.state = before;
        reply.name
    }

    /// At the END of a library, its caller may use any export, with any values and in any order.
    pub(super) fn serve_caller(&mut self) {
        for Export { name, kind, .. } in exports(self.source) {
            self.disturb();
            let symbol = self.symbol(&name);
            if let ExportKind::Function(_) = kind {
                self.open_symbol(Reach::Called, symbol);
                self.solution.of_symbol(symbol).applied.get_or_insert(self.now.span);
                for meaning in self.meanings(symbol) {
                    let name = self.call_freely(meaning);
                    let named = self.fetch(&Place::Named(name));
                    self.escape(&named);
                }
            } else {
                let value = self.read_by_name(symbol);
                self.escape(&value);
                if kind == ExportKind::Pattern {
                    self.note_scanning(self.tree.nowhere);
                    self.run_patterns(&value, Bytes::ALL);
                }
            }
        }
    }

    fn allow_interruptions(&mut self) {
        self.modes.traps_errors |= self.solution.handles_errors.is_some();
        self.modes.interrupts = true;
        self.reconsider_everything();
    }

    pub(super) fn set_exit(&mut self, label: &Value) {
        if self.solution.handles_errors.is_none() {
            self.solution.handles_errors = Some(self.now.span);
            self.allow_interruptions();
        }
        for label in self.symbols_named(label, Reach::Entered) {
            self.add_entry(label, self.now.span);
        }
    }

    pub(super) fn trace(&mut self, call: Call) {
        let [name, kind, tag, function] = [0, 1, 2, 3].map(|position| call.argument(position));
        let of_variable = |text: &Name| {
            ["", "V", "VALUE", "A", "ACCESS"]
                .iter()
                .any(|it| text.bytes().eq_ignore_ascii_case(it.as_bytes()))
        };
        let is_narrow = kind.texts.finite().is_some_and(|all| all.iter().all(of_variable))
            && name.texts.finite().is_some()
            && name.objects.is_empty()
            && function.types == Types::NULL;
        let span = self.now.span;
        self.symbols_spelled(name.texts.exact(), Reach::Named);
        if is_narrow {
            for symbol in self.symbols_named(&name, Reach::Watched) {
                self.solution.of_symbol(symbol).watched.get_or_insert(span);
            }
            return;
        }
        self.solution.traces_everything.get_or_insert(span);
        if function.types == Types::NULL {
            return;
        }
        let mut functions = self.symbols_spelled(function.texts.exact(), Reach::Called);
        for form in function.texts.forms() {
            functions.extend(self.callable(form));
        }
        let traced = self.name_of(Place::Named(name.clone())).or(&name);
        let [names, tags] = &mut self.unknown.trace_arguments;
        let mut grew = names.include(&traced) | tags.include(&tag);
        for symbol in functions {
            self.solution.of_symbol(symbol).applied.get_or_insert(span);
            grew |= self.unknown.trace_functions.insert(symbol);
        }
        if grew {
            self.allow_interruptions();
        }
    }

    pub(super) fn call_trace_functions(&mut self) {
        let (arguments, before) = (self.unknown.trace_arguments.clone(), self.now.state.clone());
        // It may be called after definitions that the interrupted statement began without.
        self.disturb();
        for symbol in self.unknown.trace_functions.clone() {
            let meanings = self.meanings(symbol);
            let call = Call {
                id: self.tree.nowhere,
                is_written: false,
                arguments: &arguments,
                for_name: false,
            };
            if let Some(reply) = self.invoke_any(&meanings, call) {
                self.fetch(&Place::Named(reply.name));
            }
        }
        self.now.state = before;
    }

    /// For `--general`: unknown text may run at any moment, and do anything.
    pub(super) fn assume_everything(&mut self) {
        self.solution.compiles_text = Some(self.now.span);
        self.compile_unknown(true);
        self.define_unknown(Builtin::Define, &Texts::anything(), &Texts::anything());
        self.set_exit(&Value::any(Types::STRING));
    }
}
