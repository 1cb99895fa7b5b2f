//! Runs statements, and follows their gotos.

use std::collections::BTreeSet;

use fnv::{FnvHashMap, FnvHashSet};

use super::definitions::DefinitionId;
use super::frames::{Activity, Outcome};
use super::state::Milestone;
use super::tree::{Goto, Statement, SymbolId, Tree};
use super::value::{Object, UNKNOWN, Value};
use super::variables::{OTHERS, Place};
use super::{Solver, Topic};
use crate::analysis::source::Declared;
use crate::ir::{Exit, Types};
use crate::runtime::Reach;
use crate::syntax::source::Span;

#[derive(Default)]
pub struct Labels {
    /// The statements that have each label, in the source or in run-time text.
    pub statements: FnvHashMap<SymbolId, Vec<usize>>,
    /// Those that a handler, or text that is not known, may jump to.
    pub entries: BTreeSet<SymbolId>,
    /// Those that `snomelt.toml` says a computed goto names.
    pub listed: FnvHashSet<SymbolId>,
    /// The functions that may go on in such text.
    roaming: FnvHashSet<DefinitionId>,
}

impl Labels {
    pub fn new(tree: &Tree) -> Self {
        let labelled = tree.statements.iter().enumerate().rev();
        let statements = labelled.filter_map(|(index, it)| Some((it.label?, vec![index])));
        Self { statements: statements.collect(), ..Self::default() }
    }
}

impl Solver<'_> {
    pub(super) fn start_main(&mut self) {
        match self.source.program.start.clone() {
            Some(label) => {
                let label = self.symbol(&label);
                self.go_to_label(label);
            }
            None => self.go_to(0),
        }
    }

    pub(super) fn run_statement(&mut self, index: usize) {
        let Statement { label, body, gotos } = self.tree.statements[index];
        let is_source = index <= self.tree.end;
        if is_source {
            self.now.span = self.source.program.statements[index].span;
        } else {
            self.note_found_statement();
        }
        if let (Some(label), Some(cause), true) = (label, self.unknown.code, is_source) {
            self.open_label(label, cause);
        }
        if self.modes.interrupts {
            self.roam();
        }
        let Some([on_success, on_failure]) = gotos else { return self.serve_caller() };
        let has_succeeded = body.is_none_or(|body| self.evaluate(body).is_some());
        let failure = self.now.failure.take();
        if has_succeeded {
            self.follow_goto(on_success, is_source);
        }
        if let Some(failure) = failure {
            self.solution.failing.extend(body);
            // A handler may go on as if the statement had succeeded.
            for goto in [on_failure].into_iter().chain(self.modes.interrupts.then_some(on_success))
            {
                self.now.state = failure.clone();
                self.follow_goto(goto, is_source);
            }
        }
    }

    fn go_to(&mut self, statement: usize) {
        self.arrive(self.now.frame, Some(statement), self.now.state.clone());
    }

    fn follow_goto(&mut self, goto: Goto, is_source: bool) {
        match goto {
            Goto::To(statement) => self.go_to(statement),
            Goto::Label(label) => self.go_by_name(label, is_source),
            Goto::Computed(place) => {
                let name = match self.place(place) {
                    Some(Place::Variable(symbol)) => self.exact_name(symbol),
                    Some(Place::Named(name)) => name,
                    None => return,
                };
                let mut labels = self.labels_named(&name);
                if !is_source {
                    let entered = self.symbols_named(&name, Reach::Entered);
                    labels.retain(|label| entered.contains(label));
                }
                labels.retain(|&label| !is_source || self.is_foreseen(label));
                for label in labels {
                    self.solution.note_label(place, label);
                    self.go_by_name(label, is_source);
                }
            }
            Goto::Direct(code) => {
                let Some(code) = self.evaluate(code) else { return };
                self.go_to_code(&code);
            }
            Goto::Error => {}
        }
    }

    /// Unknown statements may put any name in a variable, but they are taken to know no more of the
    /// labels inside other functions than a goto of their own would.
    fn labels_named(&mut self, name: &Value) -> Vec<SymbolId> {
        let mut labels = self.symbols_named(name, Reach::Goto);
        if self.unknown.code.is_none() || self.is_closed() || !name.objects.contains(&UNKNOWN) {
            return labels;
        }
        let declared = self.frames[self.now.frame]
            .definition()
            .and_then(|it| self.functions.definitions[it].declared);
        let function =
            if let Some(Declared::Function(index)) = declared { Some(index) } else { None };
        let mut open: FnvHashSet<SymbolId> = self
            .source
            .labels_open_to_text(function)
            .iter()
            .map(|label| self.symbol(label))
            .collect();
        open.extend(self.symbols_spelled(name.texts.exact(), Reach::Goto));
        labels.retain(|label| {
            open.contains(label) || !self.source.labels.contains_key(&self.tree.names[*label])
        });
        labels
    }

    /// In a closed world, a computed goto finds no label of unknown text unless that is listed.
    fn is_foreseen(&mut self, label: SymbolId) -> bool {
        self.watch(Topic::Label(label));
        !self.is_closed()
            || self.labels.statements.contains_key(&label)
            || self.labels.listed.contains(&label)
            || Exit::named(self.tree.names[label].bytes()).is_some()
    }

    fn go_by_name(&mut self, label: SymbolId, is_source: bool) {
        if !is_source {
            self.open_symbol(Reach::Entered, label);
            self.solution.of_symbol(label).entered.get_or_insert(self.now.span);
        }
        self.go_to_label(label);
    }

    fn go_to_code(&mut self, code: &Value) {
        for object in self.restricted(code, Types::CODE).objects {
            match self.objects[object] {
                Object::Code(statement) => self.go_to(statement),
                _ => {
                    self.watch(Topic::Escaped);
                    for object in self.unknown.escaped.clone() {
                        if let Object::Code(statement) = self.objects[object] {
                            self.go_to(statement);
                        }
                    }
                    self.roam_in_unknown_code();
                }
            }
        }
    }

    pub(super) fn go_to_label(&mut self, label: SymbolId) {
        self.watch(Topic::Label(label));
        let statements = self.labels.statements.get(&label).cloned().unwrap_or_default();
        let is_in_source = statements.first().is_some_and(|&first| first <= self.tree.end);
        statements.iter().for_each(|&statement| self.go_to(statement));
        match Exit::named(self.tree.names[label].bytes()) {
            _ if is_in_source => {}
            Some(exit) => self.leave(exit),
            None => {
                if !self.now.state.passed.has(Milestone::Compiled, label) {
                    self.solution.of_symbol(label).may_lack_label = true;
                }
                if self.symbol_is_open(Reach::Relabelled, label) {
                    self.roam_in_unknown_code();
                }
            }
        }
    }

    fn leave(&mut self, exit: Exit) {
        let result = match self.frames[self.now.frame].definition() {
            Some(definition) => {
                let symbol = self.functions.definitions[definition].name;
                self.now.state.get(symbol).cloned().unwrap_or_default()
            }
            None => Value::null(),
        };
        let ending = match exit {
            Exit::Return => Outcome { value: result, ..Outcome::default() },
            Exit::Nreturn => Outcome { name: result, ..Outcome::default() },
            Exit::Freturn => Outcome { fails: true, ..Outcome::default() },
            Exit::Continue | Exit::Scontinue | Exit::Abort => return,
        };
        self.finish(ending, &self.now.state.clone());
    }

    /// Control may pass to a handler or to unknown statements, which may return from this frame.
    pub(super) fn roam(&mut self) {
        let frame = self.enter(Activity::Roaming, Vec::new());
        let Outcome { value, name, fails, .. } = self.outcome(frame);
        let before = self.now.state.clone();
        self.disturb();
        let exits = [
            (Exit::Return, !value.is_empty()),
            (Exit::Nreturn, !name.is_empty()),
            (Exit::Freturn, fails),
        ];
        exits.into_iter().filter(|(_, is_taken)| *is_taken).for_each(|(exit, _)| self.leave(exit));
        self.now.state = before;
    }

    fn roam_in_unknown_code(&mut self) {
        if self.unknown.code.is_some() {
            self.note_found_statement();
            self.roam();
        }
    }

    /// Notes that the present function may go on in statements that are compiled at run time.
    fn note_found_statement(&mut self) {
        if let Some(definition) = self.frames[self.now.frame].definition()
            && self.labels.roaming.insert(definition)
        {
            self.functions.definitions[definition].meets_code = Some(self.now.span);
            self.reconsider_everything();
        }
    }

    /// Unknown statements may use or replace any label but those of a function that keeps to
    /// itself, and of which no literal mentions one.
    fn open_label(&mut self, label: SymbolId, cause: Span) {
        let definition = self.frames[self.now.frame].definition();
        let is_open = definition.is_none_or(|it| self.labels.roaming.contains(&it));
        if is_open && !self.is_closed() {
            self.open_to_unknown_code(label, cause);
        }
        self.watch(Topic::Label(label));
        if self.solution.of_symbol(label).replaced.is_some() && !self.tree.names[label].is("END") {
            self.roam_in_unknown_code();
        }
    }

    pub(super) fn open_to_unknown_code(&mut self, label: SymbolId, cause: Span) {
        if self.solution.of_symbol(label).replaced.replace(cause).is_none() {
            self.announce(Topic::Label(label));
        }
        self.add_entry(label, cause);
    }

    pub(super) fn add_entry(&mut self, label: SymbolId, cause: Span) {
        if !self.tree.names[label].is(OTHERS) && self.labels.entries.insert(label) {
            self.solution.of_symbol(label).entered.get_or_insert(cause);
            self.announce(Topic::Entries);
        }
    }

    pub(super) fn start_roaming(&mut self) {
        self.watch(Topic::Entries);
        for label in self.labels.entries.clone() {
            self.go_to_label(label);
        }
        self.call_trace_functions();
        if self.unknown.code.is_some() {
            self.enter(Activity::UnknownText, Vec::new());
            [Exit::Return, Exit::Nreturn, Exit::Freturn].into_iter().for_each(|it| self.leave(it));
            self.go_to_code(&Value::anything());
        }
    }
}
