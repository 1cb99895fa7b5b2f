//! The function table: what DEFINE, DATA, LOAD, OPSYN and UNLOAD can make of each name.

use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

use super::form::{Bytes, Form, Piece};
use super::state::Milestone;
use super::texts::Texts;
use super::tree::SymbolId;
use super::value::{BindingId, Value};
use super::{Cause, Solver, Topic};
use crate::analysis::source::Declared;
use crate::analysis::source::prototype::Prototype;
use crate::ir::{Callee, Types};
use crate::runtime::{Builtin, Reach};
use crate::syntax::ast::{ExprId, Name};

oxc_index::define_index_type! { pub struct DefinitionId = u32; }

/// An OPSYN that may pair more names and meanings than this is not followed.
const MOST_SYNONYMS: usize = 4000;

/// The operators that have a meaning to begin with, and can be given another.
const OPERATORS: [Callee; 9] = [
    Callee::Unary(b'+'),
    Callee::Unary(b'-'),
    Callee::Unary(b'~'),
    Callee::Unary(b'?'),
    Callee::Binary(b'+'),
    Callee::Binary(b'-'),
    Callee::Binary(b'*'),
    Callee::Binary(b'/'),
    Callee::Binary(b'^'),
];

/// What a call may do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Builtin(Builtin),
    Unary(u8),
    Binary(u8),
    Function(DefinitionId),
    Constructor(DefinitionId),
    Field(SymbolId),
    Undefined,
    /// Text that is not known has defined it.
    Unknown,
}

pub struct Definition {
    pub prototype: Prototype,
    /// What the source declares it as, unless it is made at run time.
    pub declared: Option<Declared>,
    pub name: SymbolId,
    pub parameters: Vec<SymbolId>,
    pub entry: SymbolId,
    pub has_copies: bool,
    /// It may go on in statements that are compiled at run time.
    pub meets_code: Cause,
}

#[derive(Default)]
pub struct Functions {
    pub definitions: IndexVec<DefinitionId, Definition>,
    ids: FnvHashMap<(Prototype, Option<Declared>, bool), DefinitionId>,
    /// Each first meaning, with its bit in a state's `overridden`.
    first: FnvHashMap<SymbolId, (Meaning, u128)>,
    pub overridden_in_calls: u128,
    /// The variables that something other than their own function's statements can see.
    pub shared: FnvHashSet<BindingId>,
}

impl Solver<'_> {
    pub(super) fn declare_builtins(&mut self) {
        let builtins =
            Builtin::ALL.iter().map(|&it| (Name::new(it.signature().name), Meaning::Builtin(it)));
        let operators = OPERATORS.iter().map(|operator| match *operator {
            Callee::Unary(symbol) => (operator.key(), Meaning::Unary(symbol)),
            Callee::Binary(symbol) => (operator.key(), Meaning::Binary(symbol)),
            Callee::Function(_) => (operator.key(), Meaning::Undefined),
        });
        for (bit, (name, meaning)) in builtins.chain(operators).enumerate() {
            let symbol = self.symbol(&name);
            self.functions.first.insert(symbol, (meaning, 1 << bit));
        }
    }

    /// What a name may mean here.
    pub(super) fn meanings(&mut self, symbol: SymbolId) -> Vec<Meaning> {
        self.watch(Topic::Function(symbol));
        let first = self.functions.first.get(&symbol).copied();
        let mut meanings = Vec::new();
        if first.is_none_or(|(_, bit)| self.now.state.overridden & bit != 0) {
            meanings.clone_from(&self.solution.of_symbol(symbol).meanings);
        }
        if !self.now.state.passed.has(Milestone::Defined, symbol) {
            meanings.push(first.map_or(Meaning::Undefined, |(meaning, _)| meaning));
            let is_open = first.is_none() && self.unknown.text.is_some() && !self.is_closed();
            meanings.extend(is_open.then_some(Meaning::Unknown));
        }
        meanings
    }

    pub(super) fn is_built_in(&self, symbol: SymbolId) -> bool {
        self.functions.first.contains_key(&symbol)
    }

    /// Gives a name a meaning, and says whether the dialect allows that.
    pub(super) fn give(&mut self, symbol: SymbolId, meaning: Meaning, is_certain: bool) -> bool {
        let first = self.functions.first.get(&symbol).copied();
        let is_operator = matches!(first, Some((Meaning::Unary(_) | Meaning::Binary(_), _)));
        if self.source.is_protected(&self.tree.names[symbol]) || is_operator && self.is_spitbol() {
            return false;
        }
        let meanings = &mut self.solution.of_symbol(symbol).meanings;
        if !meanings.contains(&meaning) {
            meanings.push(meaning);
            self.announce(Topic::Function(symbol));
        }
        if is_certain {
            self.now.state.passed.add(Milestone::Defined, symbol);
        }
        let bit = first.map_or(0, |(_, bit)| bit);
        self.now.state.overridden |= bit;
        if self.now.frame.index() > 0 && self.functions.overridden_in_calls & bit != bit {
            self.functions.overridden_in_calls |= bit;
            self.announce(Topic::Overridden);
        }
        true
    }

    /// Likewise, by a call that the translation cannot make into a declaration.
    pub(super) fn rebind(&mut self, symbol: SymbolId, meaning: Meaning, is_certain: bool) -> bool {
        let is_allowed = self.give(symbol, meaning, is_certain);
        if is_allowed {
            self.solution.of_symbol(symbol).rebound.get_or_insert(self.now.span);
        }
        is_allowed
    }

    /// Those of the symbols that may be redefined without being spelled out. A built-in is taken
    /// to be among them only if some literal mentions it.
    pub(super) fn redefinable(&mut self, form: &Form) -> Vec<SymbolId> {
        let mut symbols = self.symbols_fitting(form, Reach::Redefined);
        symbols.retain(|&it| {
            let name = &self.tree.names[it];
            match self.is_closed() {
                true => self.is_open(Reach::Operator, name),
                false => !self.is_built_in(it) || self.source.mentions.has_callee(name),
            }
        });
        symbols
    }

    fn definition(
        &mut self,
        prototype: Prototype,
        declared: Option<Declared>,
        is_record: bool,
    ) -> DefinitionId {
        let key = (prototype.clone(), declared, is_record);
        if let Some(&id) = self.functions.ids.get(&key) {
            return id;
        }
        let (name, entry) = (self.symbol(&prototype.name), self.symbol(&prototype.entry));
        let parameters = prototype.parameters.iter().map(|it| self.symbol(it)).collect();
        let id = self.functions.definitions.next_idx();
        let mut own: Vec<SymbolId> = prototype.variables().map(|it| self.symbol(it)).collect();
        own.sort();
        own.dedup();
        if !is_record && !prototype.is_foreign {
            own.into_iter().for_each(|symbol| self.frames.bind(id, symbol));
        }
        let has_copies = !is_record && self.makes_text(entry);
        let definition = Definition {
            prototype,
            declared,
            name,
            parameters,
            entry,
            has_copies,
            meets_code: None,
        };
        self.functions.ids.insert(key, id);
        self.functions.definitions.push(definition)
    }

    /// DEFINE, DATA or LOAD. It gives whether that may succeed.
    pub(super) fn define(
        &mut self,
        builtin: Builtin,
        call: Option<ExprId>,
        text: &Value,
        entry: &Value,
    ) -> bool {
        let declared = call.and_then(|call| self.source.declared_at(call));
        if let Some(declared) = declared {
            return self.declare(
                builtin,
                self.source.prototype(declared).clone(),
                Some(declared),
                true,
            );
        }
        let entry = if builtin == Builtin::Define { entry.texts.clone() } else { Texts::null() };
        let spelling = self.source.program.spelling;
        let (Some(texts), Some(entries), false) =
            (text.texts.finite(), entry.finite(), self.modes.case_varies)
        else {
            self.define_unknown(builtin, &text.texts, &entry);
            return true;
        };
        let (is_certain, mut may_succeed) = (texts.len() == 1, false);
        for text in texts {
            for entry in entries {
                let parsed = Prototype::parse(builtin, text.bytes(), entry.bytes(), spelling);
                may_succeed |= parsed.is_some_and(|it| self.declare(builtin, it, None, is_certain));
            }
        }
        may_succeed
    }

    fn declare(
        &mut self,
        builtin: Builtin,
        prototype: Prototype,
        declared: Option<Declared>,
        is_certain: bool,
    ) -> bool {
        let is_record = builtin == Builtin::Data;
        let id = self.definition(prototype, declared, is_record);
        let Definition { name, entry, ref parameters, .. } = self.functions.definitions[id];
        let mut given =
            vec![(name, if is_record { Meaning::Constructor(id) } else { Meaning::Function(id) })];
        given.extend(parameters.iter().filter(|_| is_record).map(|&it| (it, Meaning::Field(it))));
        if declared.is_none() {
            given.iter().for_each(|&(symbol, _)| self.open_symbol(Reach::Redefined, symbol));
        }
        if declared.is_none() && builtin == Builtin::Define {
            self.open_symbol(Reach::Entered, entry);
            self.functions.definitions[id]
                .prototype
                .clone()
                .variables()
                .for_each(|it| self.open(Reach::Named, it));
            self.solution.of_symbol(entry).entered.get_or_insert(self.now.span);
        }
        let give = if declared.is_some() { Self::give } else { Self::rebind };
        given.into_iter().all(|(symbol, meaning)| give(self, symbol, meaning, is_certain))
    }

    /// A prototype that is not known may bind any variable.
    pub(super) fn define_unknown(&mut self, builtin: Builtin, texts: &Texts, entries: &Texts) {
        let any = Form::new([Piece::Run(Bytes::ALL)]);
        let members =
            texts.exact().iter().cloned().map(Form::from).chain(texts.forms().iter().cloned());
        let name_in = |form: Form| match form.prefix().iter().position(|&byte| byte == b'(') {
            _ if builtin == Builtin::Data
                || form.prefix().iter().any(|it| matches!(it, b' ' | b'\t')) =>
            {
                any.clone()
            }
            Some(open) => Form::from(Name::new(&form.prefix()[..open])),
            None => Form::from(Name::new(form.prefix())).then(&any),
        };
        let span = self.now.span;
        let mut labels = self.symbols_named(&Value::strings(entries.clone()), Reach::Entered);
        for form in members.map(name_in) {
            let symbols = match form.as_text() {
                Some(name) => self.symbols_spelled(&[Name::new(name)], Reach::Redefined),
                None => self.redefinable(&form),
            };
            for &symbol in &symbols {
                self.rebind(symbol, Meaning::Unknown, false);
            }
            if entries.admits(b"") {
                labels.extend(self.symbols_fitting(&form, Reach::Entered));
            }
        }
        if builtin == Builtin::Define {
            labels.into_iter().for_each(|label| self.add_entry(label, span));
        }
        self.note_unknown_definition(builtin);
    }

    /// The functions or operators that an argument of OPSYN may name.
    fn synonyms(&mut self, name: &Value, arity: &Value, is_new: bool) -> Vec<SymbolId> {
        let (mut symbols, reach) =
            (Vec::new(), if is_new { Reach::Redefined } else { Reach::Called });
        if is_new && !name.texts.forms().is_empty() {
            self.note_unbounded(Reach::Operator);
        }
        for count in [0, 1, 2] {
            let is_given =
                |text: &Name| text.to_string().trim().parse().unwrap_or(0.0) as i64 == count;
            if !arity.texts.finite().is_none_or(|all| all.iter().any(is_given)) {
                continue;
            }
            let operator = |text: &[u8]| Callee::operator(text, count, self.source.options.dialect);
            let spellings = (0..=u8::MAX).map(|byte| vec![byte]).chain([b"**".to_vec()]);
            let is_spelled = |text: &Vec<u8>| {
                name.texts.exact().contains(&Name::new(text))
                    || name.texts.admits(text)
                        && (!is_new
                            || !self.is_closed() && self.source.mentions.has_whole(text)
                            || self.is_closed()
                                && operator(text)
                                    .is_some_and(|it| self.is_open(Reach::Operator, &it.key()))
                            || operator(text).is_some_and(|it| !it.is_built_in() && !it.is_fixed()))
            };
            let operators: Vec<_> =
                spellings.filter(is_spelled).filter_map(|it| operator(&it)).collect();
            let words: Vec<_> = name
                .texts
                .exact()
                .iter()
                .filter(|it| operator(it.bytes()).is_none())
                .cloned()
                .collect();
            symbols.extend(operators.iter().map(|operator| self.symbol(&operator.key())));
            operators
                .iter()
                .filter(|it| is_new && !it.is_fixed())
                .for_each(|it| self.open(Reach::Operator, &it.key()));
            symbols.extend(self.symbols_spelled(&words, reach));
        }
        for form in name.texts.forms() {
            symbols.extend(if is_new { self.redefinable(form) } else { self.callable(form) });
        }
        symbols.sort();
        symbols.dedup();
        symbols
    }

    /// OPSYN. It gives whether that may succeed.
    pub(super) fn opsyn(&mut self, call: Option<ExprId>, [new, old, arity]: [&Value; 3]) -> bool {
        let (news, olds) = (self.synonyms(new, arity, true), self.synonyms(old, arity, false));
        let mut meanings = Vec::new();
        for old in olds {
            self.solution.of_symbol(old).applied.get_or_insert(self.now.span);
            match Callee::of_key(&self.tree.names[old]) {
                Callee::Unary(fixed @ (b'$' | b'.' | b'*' | b'@' | b'&')) => {
                    meanings.push(Meaning::Unary(fixed))
                }
                Callee::Binary(fixed @ (b'$' | b'.' | b'|' | b' ')) => {
                    meanings.push(Meaning::Binary(fixed))
                }
                _ => meanings.extend(self.meanings(old)),
            }
        }
        meanings.sort();
        meanings.dedup();
        if news.len() * meanings.len() > MOST_SYNONYMS {
            self.lose_track_of(std::mem::replace(&mut meanings, vec![Meaning::Unknown]));
        }
        // SPITBOL takes a count of operands only with an operator.
        let is_plain = arity.texts.only().is_some_and(|count| {
            let is_operator = |&it: &SymbolId| {
                !matches!(Callee::of_key(&self.tree.names[it]), Callee::Function(_))
            };
            count.is("") || count.is("0") || news.iter().all(is_operator)
        });
        let is_certain = news.len() == 1 && new.texts.only().is_some();
        let mut may_succeed = false;
        for &symbol in &news {
            for &meaning in &meanings {
                may_succeed |= self.rebind(symbol, meaning, is_certain);
            }
        }
        if let Some(call) = call {
            let is_sure = is_certain
                && is_plain
                && may_succeed
                && old.texts.only().is_some()
                && !old.types.meets(Types::NULL);
            self.solution.note_synonym(call, news.first().copied().filter(|_| is_sure));
        }
        may_succeed
    }

    pub(super) fn unload(&mut self, name: &Value) {
        let mut symbols = self.symbols_spelled(name.texts.exact(), Reach::Redefined);
        for form in name.texts.forms() {
            symbols.extend(self.redefinable(form));
        }
        for symbol in symbols {
            self.rebind(symbol, Meaning::Undefined, false);
        }
    }
}
