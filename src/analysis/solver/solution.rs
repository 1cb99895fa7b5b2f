//! What the solver has found, by expression, by name and by function.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;
use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

use super::definitions::{Definition, DefinitionId, Meaning};
use super::form::Form;
use super::texts::Texts;
use super::tree::{SymbolId, Tree};
use super::value::{ObjectId, Value};
use super::variables::OTHERS;
use crate::analysis::source::Declared;
use crate::analysis::source::world::Reaches;
use crate::ir::{Callee, Exit, Types};
use crate::runtime::{Builtin, Keyword, Reach};
use crate::syntax::ast::{ExprId, Name};
use crate::syntax::source::Span;

/// The place that makes a program need something, if it does.
pub type Cause = Option<Span>;

/// What is done with one name other than by the source's writing it out.
#[derive(Clone, Debug, Default)]
pub struct NameUse {
    /// Its variable is read, or assigned, by name.
    pub read: Cause,
    pub assigned: Cause,
    pub types_read: Types,
    pub types_assigned: Types,
    /// It is spelled out as a file's variable.
    pub associated: Cause,
    /// It is traced, or is one of many that may be associated.
    pub watched: Cause,
    pub is_input: bool,
    /// Something could tell if a conditional assignment to it were made early.
    pub is_seen_in_matches: bool,
    /// Its function is called or examined by name.
    pub applied: Cause,
    /// It is given a function other than by a declaration.
    pub rebound: Cause,
    /// Every function that it is given.
    pub meanings: Vec<Meaning>,
    /// Its label is entered other than by a goto in the source.
    pub entered: Cause,
    /// CODE may compile its label.
    pub replaced: Cause,
    pub times_compiled: usize,
    /// Control may come to its label when there is none.
    pub may_lack_label: bool,
}

#[derive(Debug, Default)]
pub struct FunctionFacts {
    pub is_called: bool,
    pub is_recursive: bool,
    pub meets_code: Cause,
    /// Each variable's types, and whether anything but the function's own statements can see it.
    pub variables: FnvHashMap<Name, (Types, bool)>,
}

#[derive(Default)]
pub struct Solution {
    types: IndexVec<ExprId, Types>,
    reached: FixedBitSet,
    maybe_unassigned: FixedBitSet,
    reading_input: FixedBitSet,
    calling: FixedBitSet,
    effective: FixedBitSet,
    /// The strings of an operand, and whether it may be anything else.
    texts: FnvHashMap<ExprId, (Texts, bool)>,
    /// The texts that compile, as an expression or as statements.
    pub(super) compiling: FnvHashSet<(Name, bool)>,
    targets: FnvHashMap<ExprId, Vec<Meaning>>,
    labels: FnvHashMap<ExprId, BTreeSet<SymbolId>>,
    synonyms: FnvHashMap<ExprId, Option<SymbolId>>,
    pub(super) matches: FnvHashMap<ExprId, BTreeSet<ObjectId>>,
    /// Those that may come before `&FULLSCAN` is turned on. Unknown text is one too.
    pub(super) early_matches: FnvHashSet<ExprId>,
    pub may_quickscan: bool,
    /// The matches that quickscan could change, and the patterns that take part in them.
    pub(super) sensitive: FnvHashSet<ExprId>,
    /// The patterns that may have an earlier value of their own as a part.
    pub(super) growing: FnvHashSet<ExprId>,
    /// The bodies of the statements that may fail.
    pub(super) failing: FnvHashSet<ExprId>,
    pub(super) halting: FnvHashSet<ExprId>,
    pub(super) aborting: FnvHashSet<ExprId>,
    /// How many statements each text has, by its first.
    pub(super) found_statements: FnvHashMap<usize, usize>,
    /// The shapes of the names that are computed.
    pub(super) name_forms: Vec<Form>,
    uses: IndexVec<SymbolId, NameUse>,
    unused: NameUse,
    tree: Tree,
    definitions: IndexVec<DefinitionId, Definition>,
    pub functions: FnvHashMap<usize, FunctionFacts>,
    pub heap: super::heap::Heap,
    pub builtins: BTreeMap<Builtin, Span>,
    pub keywords_read: BTreeMap<Keyword, Span>,
    pub keywords_set: BTreeMap<Keyword, BTreeMap<Span, Texts>>,
    /// Those that run-time text or a name may use.
    pub keywords_named: BTreeMap<Keyword, Span>,
    pub compiles_text: Cause,
    pub compiles_code: Cause,
    pub unknown_text: Cause,
    pub unknown_code: Cause,
    /// The unknown text, unless the world is closed.
    pub unguarded_text: Cause,
    /// What is still closed, under `--closed`.
    pub closed: Reaches,
    /// The places where a name could be any, if it were not for that.
    pub unbounded: BTreeSet<(Span, Reach)>,
    pub handles_errors: Cause,
    pub traces_everything: Cause,
    pub dumps: Cause,
    pub case_varies: bool,
    /// Something may tell one pattern from another that is just like it.
    pub compares_patterns: bool,
}

fn mark(set: &mut FixedBitSet, index: usize) {
    if index < set.len() {
        set.insert(index);
    }
}

impl Solution {
    pub(super) fn new(terms: usize, closed: Reaches) -> Self {
        let by_term = FixedBitSet::with_capacity(terms);
        Self {
            types: IndexVec::from_vec(vec![Types::NONE; terms]),
            reached: by_term.clone(),
            maybe_unassigned: by_term.clone(),
            reading_input: by_term.clone(),
            calling: by_term.clone(),
            effective: by_term,
            closed,

            ..Self::default()
        }
    }

    pub(super) fn finish(
        self,
        tree: Tree,
        definitions: IndexVec<DefinitionId, Definition>,
    ) -> Self {
        Self { tree, definitions, ..self }
    }

    pub(super) fn of_symbol(&mut self, symbol: SymbolId) -> &mut NameUse {
        if self.uses.len() <= symbol.index() {
            self.uses.resize(symbol.index() + 1, NameUse::default());
        }
        &mut self.uses[symbol]
    }

    pub(super) fn note_types(&mut self, id: ExprId, types: Types) {
        self.types.get_mut(id).into_iter().for_each(|known| *known |= types);
    }

    pub(super) fn note_reached(&mut self, id: ExprId) {
        mark(&mut self.reached, id.index());
    }

    pub(super) fn note_read(&mut self, id: ExprId, is_assigned: bool) {
        if !is_assigned {
            mark(&mut self.maybe_unassigned, id.index());
        }
    }

    pub(super) fn note_input(&mut self, id: ExprId, reads_input: bool) {
        if reads_input {
            mark(&mut self.reading_input, id.index());
        }
    }

    pub(super) fn note_call(&mut self, id: ExprId) {
        mark(&mut self.calling, id.index());
    }

    pub(super) fn note_effect(&mut self, id: ExprId) {
        mark(&mut self.effective, id.index());
    }

    pub(super) fn note_texts(&mut self, id: ExprId, value: &Value) {
        let (texts, has_objects) = self.texts.entry(id).or_default();
        texts.include(&value.texts);
        *has_objects |= !value.objects.is_empty();
    }

    pub(super) fn note_targets(&mut self, id: ExprId, meanings: &[Meaning]) {
        let known = self.targets.entry(id).or_default();
        for meaning in meanings {
            known.extend((!known.contains(meaning)).then_some(meaning));
        }
    }

    pub(super) fn note_label(&mut self, goto: ExprId, label: SymbolId) {
        self.labels.entry(goto).or_default().insert(label);
    }

    pub(super) fn note_synonym(&mut self, call: ExprId, new: Option<SymbolId>) {
        self.synonyms.entry(call).or_insert(new).take_if(|known| Some(*known) != new);
    }

    pub(super) fn note_match(&mut self, id: ExprId, objects: &[ObjectId]) {
        self.matches.entry(id).or_default().extend(objects);
    }

    pub fn reaches(&self, id: ExprId) -> bool {
        self.reached.contains(id.index())
    }

    /// The types that an expression gives, if it is ever found to give anything.
    pub fn types(&self, id: ExprId) -> Option<Types> {
        self.types.get(id).copied().filter(|types| *types != Types::NONE)
    }

    /// Whether a variable is sure to have been assigned when it is read here.
    pub fn is_assigned(&self, id: ExprId) -> bool {
        self.types(id).is_some() && !self.maybe_unassigned.contains(id.index())
    }

    /// Whether the name that `$` or a call leads to may be that of an input file's variable.
    pub fn may_read_input(&self, id: ExprId) -> bool {
        self.reading_input.contains(id.index())
    }

    /// Whether a call or a match may run other code of the program's.
    pub fn runs_code(&self, id: ExprId) -> bool {
        self.calling.contains(id.index())
    }

    /// Whether this is a call that is made, and neither succeeds nor fails.
    pub fn never_returns(&self, id: ExprId) -> bool {
        matches!(self.targets(id), [Meaning::Function(_)])
            && self.types(id).is_none()
            && !self.failing.contains(&id)
    }

    /// Whether a call may be of a built-in that changes something.
    pub fn has_effects(&self, id: ExprId) -> bool {
        self.effective.contains(id.index())
    }

    /// The strings of an operand that is used as a name or as run-time text, if that is all it can be.
    pub fn texts(&self, id: ExprId) -> Option<&Texts> {
        self.texts.get(&id).filter(|(_, has_objects)| !has_objects).map(|(texts, _)| texts)
    }

    pub fn compiles(&self, text: &Name, as_code: bool) -> bool {
        self.compiling.contains(&(text.clone(), as_code))
    }

    /// Whether nothing spells this name, or could.
    pub fn is_unused(&self, name: &Name) -> bool {
        self.tree.find(name).is_none()
    }

    /// Whether `$` may come to a variable of this name, were the program given one.
    pub fn may_compute(&self, variable: &Name) -> bool {
        let others = self.of(&Name::new(OTHERS));
        let is_open = others.read.or(others.assigned).or(others.watched).is_some();
        !self.is_unused(variable)
            || is_open
                && self.name_forms.iter().any(|form| form.admits_in_any_case(variable.bytes()))
    }

    /// What a call may do. A dormant one does nothing.
    pub fn targets(&self, id: ExprId) -> &[Meaning] {
        self.targets.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The labels that a computed goto may name.
    pub fn labels(&self, goto: ExprId) -> impl Iterator<Item = &Name> {
        self.labels.get(&goto).into_iter().flatten().map(|&label| &self.tree.names[label])
    }

    /// The labels that any computed goto may name.
    pub fn computed_labels(&self) -> impl Iterator<Item = &Name> {
        let all: BTreeSet<_> =
            self.labels.values().flatten().map(|&it| &self.tree.names[it]).collect();
        all.into_iter().filter(|name| !name.is(OTHERS) && Exit::named(name.bytes()).is_none())
    }

    /// The one function or operator that a call of OPSYN is sure to redefine.
    pub fn synonym(&self, call: ExprId) -> Option<&Name> {
        Some(&self.tree.names[(*self.synonyms.get(&call)?)?])
    }

    pub fn grows(&self, id: ExprId) -> bool {
        self.growing.contains(&id)
    }

    pub fn is_sensitive_to_quickscan(&self, id: ExprId) -> bool {
        self.sensitive.contains(&id)
    }

    /// Whether a match may fail while it makes its conditional assignments.
    pub fn may_stop_halfway(&self, id: ExprId) -> bool {
        self.halting.contains(&id)
    }

    pub fn may_abort(&self, id: ExprId) -> bool {
        self.aborting.contains(&id)
    }

    pub fn of(&self, name: &Name) -> &NameUse {
        self.tree.find(name).and_then(|symbol| self.uses.get(symbol)).unwrap_or(&self.unused)
    }

    /// Whether reading the variable may read a file. Unknown text may use any that is set up for one.
    pub fn may_be_input(&self, variable: &Name) -> bool {
        let usage = self.of(variable);
        usage.is_input || self.unknown_text.and(usage.associated.or(usage.watched)).is_some()
    }

    pub fn all_uses(&self) -> impl Iterator<Item = (&Name, &NameUse)> {
        self.tree.names.iter().zip(&self.uses)
    }

    /// The earliest place where any name is used so.
    pub fn first(&self, cause: impl Fn(&NameUse) -> Cause) -> Cause {
        self.uses.iter().filter_map(cause).min()
    }

    pub fn use_of(&self, builtin: Builtin) -> Cause {
        self.builtins.get(&builtin).copied()
    }

    /// The declaration that a meaning comes from, if it comes from one.
    pub fn declaration(&self, meaning: Meaning) -> Option<Declared> {
        match meaning {
            Meaning::Function(id) | Meaning::Constructor(id) => self.definitions[id].declared,
            _ => None,
        }
    }

    /// The function or operator whose own meaning this is.
    pub fn callee(&self, meaning: Meaning) -> Option<Callee> {
        Some(match meaning {
            Meaning::Builtin(builtin) => Callee::Function(Name::new(builtin.signature().name)),
            Meaning::Unary(operator) => Callee::Unary(operator),
            Meaning::Binary(operator) => Callee::Binary(operator),
            Meaning::Function(id) | Meaning::Constructor(id) => {
                Callee::Function(self.definitions[id].prototype.name.clone())
            }
            Meaning::Field(field) => Callee::Function(self.tree.names[field].clone()),
            Meaning::Undefined | Meaning::Unknown => return None,
        })
    }
}
