//! Reading and assigning: variables under dynamic scope, and places that are found by name.

use super::form::Form;
use super::frames::{Activity, Outcome};
use super::state::Milestone;
use super::texts::Texts;
use super::tree::SymbolId;
use super::value::{Cell, Object, UNKNOWN, Value};
use super::{Solver, Topic};
use crate::analysis::values::facts::{keyword_constant, kind_types};
use crate::ir::{Literal, Types};
use crate::runtime::spelling::Spelling;
use crate::runtime::{Keyword, Kind, Reach};
use crate::syntax::ast::Name;

/// Stands for every variable that has no symbol. No name is null.
pub const OTHERS: &str = "";

pub enum Place {
    Variable(SymbolId),
    /// Whatever `$` makes of this value.
    Named(Value),
}

impl Solver<'_> {
    pub(super) fn declare_variables(&mut self) {
        self.symbol(&Name::new(OTHERS));
        for name in ["INPUT", "TERMINAL"] {
            let symbol = self.symbol(&Name::new(name));
            self.solution.of_symbol(symbol).is_input = true;
        }
        self.symbol(&Name::new("OUTPUT"));
        for keyword in Keyword::ALL.iter().filter(|keyword| keyword.kind() == Kind::Pattern) {
            self.symbol(&Name::new(keyword.name()));
        }
        let is_unfolded = |name: &Name| name.bytes().iter().any(u8::is_ascii_lowercase);
        let mut names = self.tree.names.iter().filter(|name| !name.bytes().contains(&b' '));
        self.modes.case_varies = self.source.program.spelling.folds() && names.any(is_unfolded);
    }

    fn primitive(&self, symbol: SymbolId) -> Option<Keyword> {
        Keyword::named(self.tree.names[symbol].bytes()).filter(|it| it.kind() == Kind::Pattern)
    }

    pub(super) fn read(&mut self, symbol: SymbolId) -> Value {
        let known = self.now.state.get(symbol).cloned();
        let mut value = known.unwrap_or_else(|| self.read_shared(symbol));
        if self.solution.of_symbol(symbol).is_input {
            value.include(&Value::any(Types::STRING));
            self.now.has_read_input = true;
            self.may_fail();
        }
        value
    }

    fn read_shared(&mut self, symbol: SymbolId) -> Value {
        let sees_global = self.frames.sees_global(self.now.frame, symbol);
        let mut value =
            if sees_global { self.cell(Cell::Global(symbol)) } else { Value::default() };
        if sees_global && !self.now.state.passed.has(Milestone::Assigned, symbol) {
            let first = self.primitive(symbol).map(|it| self.value_of(Object::Primitive(it)));
            value.include(&first.unwrap_or_else(Value::null));
        }
        for binding in self.touch(symbol) {
            value.include(&self.cell(Cell::Bound(binding)));
        }
        value
    }

    /// Notes the use of a variable that is not the frame's own, and gives whose it may be.
    fn touch(&mut self, symbol: SymbolId) -> Vec<super::value::BindingId> {
        let frame = self.now.frame;
        self.watch(Topic::Scope(frame));
        self.frames.list[frame].touched.insert(symbol);
        let bindings = self.frames.visible_bindings(frame, symbol);
        self.functions.shared.extend(&bindings);
        bindings
    }

    /// Assigns to a variable: for certain, or only perhaps.
    pub(super) fn assign(&mut self, symbol: SymbolId, value: &Value, is_certain: bool) {
        if let Some(binding) = self.frames.own_binding(self.now.frame, symbol) {
            self.add_to(Cell::Bound(binding), value);
        } else {
            let bindings = self.touch(symbol);
            for &binding in &bindings {
                self.add_to(Cell::Bound(binding), value);
                self.add_to(Cell::Imposed(binding), value);
            }
            if bindings.is_empty() && self.is_spitbol() && self.primitive(symbol).is_some() {
                return;
            }
            if self.frames.sees_global(self.now.frame, symbol) {
                self.add_to(Cell::Global(symbol), value);
            }
            if is_certain && bindings.is_empty() {
                self.now.state.passed.add(Milestone::Assigned, symbol);
            }
        }
        if is_certain {
            self.now.state.set(symbol, value.clone());
        } else {
            self.now.state.allow(symbol, value);
        }
    }

    /// Keeps only these types in what is known of a variable here.
    pub(super) fn narrow(&mut self, symbol: SymbolId, types: Types) {
        let known = self.now.state.get(symbol).cloned();
        let value = known.unwrap_or_else(|| self.read_shared(symbol));
        self.now.state.set(symbol, self.restricted(&value, types));
    }

    pub(super) fn restricted(&self, value: &Value, types: Types) -> Value {
        let types = value.types & types;
        let texts = match types & (Types::SCALAR | Types::NAME) {
            Types::NONE => Texts::default(),
            Types::NULL => Texts::null(),
            kept if kept.meets(Types::NULL) || !value.types.meets(Types::NULL) => {
                value.texts.clone()
            }
            _ => value.texts.keeping(|text| !text.is_empty()),
        };
        let objects = value.objects.iter().filter(|&&it| self.objects[it].types().meets(types));
        Value { types, texts, objects: objects.copied().collect() }
    }

    /// A name of the program's, as the dialect shows it.
    pub(super) fn shown(&self, symbol: SymbolId) -> Name {
        let name = &self.tree.names[symbol];
        let is_lowered = self.is_spitbol() && self.source.program.spelling.folds();
        if is_lowered {
            Name::new(name.bytes().to_ascii_lowercase())
        } else {
            self.source.program.text(name)
        }
    }

    /// What `.X` gives for a place.
    pub(super) fn name_of(&self, place: Place) -> Value {
        let types = if self.is_spitbol() { Types::NAME } else { Types::DIGITS | Types::WORDS };
        match place {
            Place::Variable(symbol) => {
                let name = Value::text(self.shown(symbol).bytes());
                if self.is_spitbol() { Value { types, ..name } } else { name }
            }
            Place::Named(name) => {
                let mut name = self.restricted(&name, Types::NAME | (Types::SCALAR - Types::NULL));
                name.types = if name.objects.is_empty() { Types::NONE } else { Types::NAME };
                if !name.texts.is_empty() {
                    name.types |= types;
                    let spelled = self.spellings(&name.texts);
                    name.texts.include(&spelled);
                }
                name
            }
        }
    }

    /// What these strings may be once they have been folded and shown as names.
    fn spellings(&self, texts: &Texts) -> Texts {
        if !self.source.program.spelling.folds() && !self.modes.case_varies {
            return Texts::default();
        }
        let cases =
            |text: &Name| [text.bytes().to_ascii_uppercase(), text.bytes().to_ascii_lowercase()];
        let listed = |all: &[Name]| Texts::listing(all.iter().flat_map(cases).map(Name::new));
        texts.finite().map_or_else(Texts::anything, listed)
    }

    pub(super) fn admits(&self, form: &Form, symbol: SymbolId) -> bool {
        let name = self.tree.names[symbol].bytes();
        match self.source.program.spelling.folds() || self.modes.case_varies {
            true => form.admits_in_any_case(name),
            false if self.source.program.spelling == Spelling::Exact => form.admits(name),
            false => form.admits(&self.source.program.spelling.text(name)),
        }
    }

    pub(super) fn read_by_name(&mut self, symbol: SymbolId) -> Value {
        self.open_symbol(Reach::Named, symbol);
        self.functions.shared.extend(self.frames.own_binding(self.now.frame, symbol));
        let value = self.read(symbol);
        let usage = self.solution.of_symbol(symbol);
        usage.read.get_or_insert(self.now.span);
        usage.types_read |= value.types;
        value
    }

    pub(super) fn assign_by_name(&mut self, symbol: SymbolId, value: &Value, is_certain: bool) {
        self.functions.shared.extend(self.frames.own_binding(self.now.frame, symbol));
        let usage = self.solution.of_symbol(symbol);
        usage.assigned.get_or_insert(self.now.span);
        usage.types_assigned |= value.types;
        self.assign(symbol, value, is_certain);
    }

    pub(super) fn read_all(&mut self, form: &Form) {
        let symbols = self.symbols_fitting(form, Reach::Named);
        let mut value = Value::default();
        for symbol in symbols {
            let read = self.read_by_name(symbol);
            value.include(&read);
            self.limit_objects(&mut value);
        }
        let fails = self.now.failure.is_some();
        self.finish(Outcome { value, fails, ..Outcome::default() }, &self.now.state.clone());
    }

    pub(super) fn assign_all(&mut self, form: &Form) {
        let value = self.frames[self.now.frame].given.clone();
        for symbol in self.symbols_fitting(form, Reach::Named) {
            self.assign_by_name(symbol, &value, false);
        }
    }

    pub(super) fn fetch(&mut self, place: &Place) -> Value {
        let name = match place {
            Place::Variable(symbol) => return self.read(*symbol),
            Place::Named(name) => name,
        };
        let mut value = Value::default();
        for symbol in self.symbols_spelled(name.texts.exact(), Reach::Named) {
            value.include(&self.read_by_name(symbol));
        }
        for form in name.texts.forms() {
            let frame = self.enter(Activity::Reading(form.clone()), Vec::new());
            let outcome = self.outcome(frame);
            value.include(&outcome.value);
            if outcome.fails {
                self.now.has_read_input = true;
                self.may_fail();
            }
        }
        for &object in &name.objects {
            value.include(&match self.objects[object] {
                Object::Name(Cell::Keyword(keyword)) => self.read_keyword(keyword),
                Object::Name(cell) => self.cell(cell),
                Object::Unknown if name.types.meets(Types::NAME) => Value::anything(),
                _ => continue,
            });
        }
        value
    }

    pub(super) fn store(&mut self, place: &Place, value: &Value, is_certain: bool) {
        let name = match place {
            Place::Variable(symbol) => return self.assign(*symbol, value, is_certain),
            Place::Named(name) => name,
        };
        let symbols = self.symbols_spelled(name.texts.exact(), Reach::Named);
        let is_only =
            symbols.len() == 1 && name.texts.forms().is_empty() && name.objects.is_empty();
        for symbol in symbols {
            self.assign_by_name(symbol, value, is_certain && is_only);
        }
        for form in name.texts.forms() {
            let frame = self.enter(Activity::Assigning(form.clone()), Vec::new());
            if self.frames.list[frame].given.include(value) {
                self.rerun(frame);
            }
            self.disturb();
        }
        for &object in &name.objects {
            match self.objects[object] {
                Object::Name(Cell::Keyword(keyword)) => self.set_keyword(keyword, value),
                Object::Name(cell) => self.add_to(cell, value),
                _ if object == UNKNOWN && name.types.meets(Types::NAME) => self.escape(value),
                _ => {}
            }
        }
    }

    pub(super) fn read_keyword(&mut self, keyword: Keyword) -> Value {
        self.solution.keywords_read.entry(keyword).or_insert(self.now.span);
        match keyword_constant(keyword) {
            Some(Literal::Text(text)) => Value::text(&text),
            _ if keyword.kind() == Kind::Pattern => self.value_of(Object::Primitive(keyword)),
            _ => Value::any(kind_types(keyword.kind())),
        }
    }

    pub(super) fn set_keyword(&mut self, keyword: Keyword, value: &Value) {
        let settings = self.solution.keywords_set.entry(keyword).or_default();
        settings.entry(self.now.span).or_default().include(&value.texts);
        self.add_to(Cell::Keyword(keyword), value);
        let (is_ever_on, is_ever_off) = switch_settings(&value.texts);
        let mode = match keyword {
            Keyword::Errlimit if is_ever_on => &mut self.modes.traps_errors,
            Keyword::Case
                if if self.source.program.spelling.folds() { is_ever_off } else { is_ever_on } =>
            {
                &mut self.modes.case_varies
            }
            _ => return,
        };
        if !std::mem::replace(mode, true) {
            self.reconsider_everything();
        }
    }
}

/// Whether a keyword that is given these may be other than 0, and whether it may be 0.
pub fn switch_settings(texts: &Texts) -> (bool, bool) {
    let Some(all) = texts.finite() else { return (true, true) };
    let is_off = |text: &Name| text.is("") || text.is("0");
    let is_on = |text: &Name| text.to_string().parse::<i64>().is_ok_and(|number| number != 0);
    (!all.iter().all(is_off), !all.iter().all(is_on))
}
