//! The name table. A name has a variable, a function and a label, each independent of the others.

use std::cell::{Cell, RefCell};
use std::mem;
use std::rc::Rc;

use super::super::dialect::{rules, shown};
use super::super::spelling::{Spelling, swapped_case};
use super::super::values::raw::{Immediate, Slot};
use super::super::values::{Convert, Referent, Variable};
use super::super::{Builtin, Fault, Host, Name, Operand, Reach, Runtime, Str, Value};
use super::control::Destination;
use super::files::Association;
use super::functions::Function;
use super::state::unforeseen;
use super::trace::{self, Event};

/// The value is a field of the program's, at the symbol's index.
pub(crate) const FIELD: u8 = 1;
/// Reading may do input or be traced.
pub(crate) const WATCH_READS: u8 = 2;
/// Assigning may do output, be traced or be refused.
pub(crate) const WATCH_WRITES: u8 = 4;
pub(crate) const PROTECTED: u8 = 8;
/// The translation calls the function directly.
pub(crate) const SEALED_FUNCTION: u8 = 16;
pub(crate) const TRACED_LABEL: u8 = 32;
/// Hints at what the function may be, which spare other calls a look.
pub(crate) const ONCE_A_FIELD: u8 = 64;
pub(crate) const ONCE_AN_OPERATOR: u8 = 128;

/// An entry in the name table.
pub struct Symbol {
    pub(crate) value: Slot,
    pub(crate) flags: Cell<u8>,
    /// A bit for each way in which it must not be reached.
    pub(crate) closed: Cell<u16>,
    /// Set while the function is this built-in, so that calling it need not look further.
    pub(crate) builtin: Cell<Option<Builtin>>,
    pub(crate) function: RefCell<Option<Rc<Function>>>,
    pub(crate) label: RefCell<Destination>,
    pub(crate) input: Cell<Option<Association>>,
    pub(crate) output: Cell<Option<Association>>,
    pub(crate) index: usize,
    pub(crate) name: Str,
}

impl Symbol {
    #[inline(always)]
    pub(crate) fn has(&self, flags: u8) -> bool {
        self.flags.get() & flags != 0
    }

    pub(crate) fn raise(&self, flags: u8) {
        self.flags.set(self.flags.get() | flags);
    }

    /// Sends reads or writes of the variable the slow way from now on.
    pub(crate) fn watch(&self, flags: u8) -> Result<(), Fault> {
        if self.has(FIELD) {
            return Err(unforeseen(format_args!("{} is associated or traced", self.name)));
        }
        self.raise(flags);
        Ok(())
    }

    /// The value, with no input or trace.
    #[inline(always)]
    pub(crate) fn peek(&self, host: &mut dyn Host) -> Value {
        if self.has(FIELD) { self.peek_field(host) } else { self.value.get() }
    }

    #[cold]
    fn peek_field(&self, host: &mut dyn Host) -> Value {
        match self.index.checked_sub(host.runtime().settings.fields.len()) {
            Some(index) => host.readable(index),
            None => host.variable(self.index).clone(),
        }
    }

    /// Exchanges the value, with no output or trace.
    #[inline(always)]
    pub(crate) fn swap(&self, host: &mut dyn Host, value: Value) -> Value {
        if self.has(FIELD) { self.swap_field(host, value) } else { self.value.replace(value) }
    }

    #[cold]
    #[inline(never)]
    fn swap_field(&self, host: &mut dyn Host, value: Value) -> Value {
        mem::replace(host.variable(self.index), value)
    }

    /// Likewise in place, so that there is nothing to drop.
    #[inline(always)]
    pub(crate) fn exchange(&self, host: &mut dyn Host, other: &mut Value) {
        let old = self.swap(host, mem::take(other));
        mem::forget(mem::replace(other, old));
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn read_watched(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        if self.has(FIELD) {
            return Ok(self.peek(host));
        }
        let rt = host.runtime();
        if let Some(association) = self.input.get()
            && let Some(record) = rt.read_record(association)?
        {
            self.value.set(record.into());
        }
        if rt.is_tracing() {
            trace::notify(host, Event::Access, &Name::variable(self.index))?;
        }
        Ok(self.value.get())
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn write_watched(&self, host: &mut dyn Host, value: Value) -> Result<(), Fault> {
        if self.has(FIELD) {
            if self.index >= host.runtime().settings.fields.len() {
                return Err(unforeseen(format_args!("{} is assigned by name", self.name)));
            }
            *host.variable(self.index) = value;
            return Ok(());
        }
        if self.has(PROTECTED) {
            return Err(Fault::PROTECTED_VARIABLE);
        }
        self.value.set(value.clone());
        let rt = host.runtime();
        if let Some(association) = self.output.get() {
            rt.write_record(association, &value)?;
        }
        if rt.is_tracing() {
            trace::notify(host, Event::Value, &Name::variable(self.index))?;
        }
        Ok(())
    }
}

impl Runtime {
    #[inline(always)]
    pub(crate) fn symbol_at(&self, index: usize) -> &Rc<Symbol> {
        &self.symbols.entries()[index].1
    }

    /// The variable that a bare name refers to, if assigning it only stores the value.
    #[inline(always)]
    pub(crate) fn unwatched(&self, name: &Value) -> Option<&Symbol> {
        let symbol = self.symbol_at(name.payload(Immediate::Variable)? as usize);
        (!symbol.has(FIELD | WATCH_WRITES)).then_some(symbol)
    }

    /// The symbol with exactly this name, which is made if it is new.
    #[inline]
    pub(crate) fn symbol(&mut self, name: &Str) -> &Rc<Symbol> {
        let index = self.symbols.find(&name.0).unwrap_or_else(|| self.add_symbol(name));
        self.symbol_at(index)
    }

    fn add_symbol(&mut self, name: &Str) -> usize {
        let name = name.clone().compact();
        let symbol = Symbol {
            value: Slot::default(),
            flags: Cell::new(0),
            closed: Cell::new(0),
            builtin: Cell::new(Builtin::named(&name)),
            function: RefCell::new(Function::of_operator(&name).map(Rc::new)),
            label: RefCell::new(Destination::reserved(&name)),
            input: Cell::new(None),
            output: Cell::new(None),
            index: self.symbols.entries().len(),
            name: name.clone(),
        };
        self.symbols.add(&name.0, Rc::new(symbol))
    }

    /// A name made at run time, as the table spells it.
    #[inline]
    pub(crate) fn fold(&self, name: Str) -> Str {
        match (self.settings.spelling(), self.folds_case()) {
            (Spelling::LowerBuiltins, folds) => {
                let text = if folds { name.to_ascii_lowercase() } else { name.to_vec() };
                Spelling::LowerBuiltins.name(&text)[..].into()
            }
            (_, true) => name.folded(),
            // SPITBOL folded the source to lower case, where this table has upper case.
            (Spelling::Folded, false) if rules().lower_case_names => swapped_case(&name)[..].into(),
            (_, false) => name,
        }
    }

    /// The symbol that a string, a number or the name of a variable stands for.
    #[inline]
    pub(crate) fn symbol_for(&mut self, name: &Value, fault: Fault) -> Result<&Rc<Symbol>, Fault> {
        if name.as_bytes().is_none()
            && let Some(Referent::Variable(index)) =
                Name::held_by(name).as_ref().map(Name::referent)
        {
            return Ok(self.symbol_at(index));
        }
        let name = name.str_or(fault)?;
        if name.is_empty() {
            return Err(fault.for_null());
        }
        Ok(self.symbol_spelled(name))
    }

    /// The symbol for a name that is made at run time, and so is yet to be folded.
    #[inline(always)]
    pub(crate) fn symbol_spelled(&mut self, name: Str) -> &Rc<Symbol> {
        let index = self
            .recent_names
            .find(&name.0, self.folds_case())
            .unwrap_or_else(|| self.learn_spelling(name));
        self.symbol_at(index)
    }

    #[inline(never)]
    fn learn_spelling(&mut self, name: Str) -> usize {
        let (index, folds) = (self.symbol(&self.fold(name.clone())).index, self.folds_case());
        self.recent_names.note(&name.0, folds, index);
        index
    }

    /// Likewise, if it may be reached in this way.
    #[inline]
    pub(crate) fn reach(
        &mut self,
        name: &Value,
        reach: Reach,
        fault: Fault,
    ) -> Result<&Rc<Symbol>, Fault> {
        let index = self.symbol_for(name, fault)?.index;
        self.pass(self.symbol_at(index), reach).map(|()| self.symbol_at(index))
    }

    #[inline]
    pub(crate) fn name_or(&mut self, name: &Value, fault: Fault) -> Result<Name, Fault> {
        match self.recent_names.find(name, self.folds_case()) {
            Some(index) => {
                self.pass(self.symbol_at(index), Reach::Named).map(|()| Name::variable(index))
            }
            None => self.any_name_or(name, fault),
        }
    }

    #[inline(never)]
    fn any_name_or(&mut self, name: &Value, fault: Fault) -> Result<Name, Fault> {
        match Name::held_by(name) {
            Some(name) => Ok(name),
            None => Ok(Name::variable(self.reach(name, Reach::Named, fault)?.index)),
        }
    }

    /// The place that `$` finds.
    #[inline]
    pub fn name(&mut self, name: impl Operand) -> Result<Name, Fault> {
        name.with_value(|name| self.name_or(name, Fault::INDIRECT_OPERAND))
    }

    /// The label that a computed goto names.
    #[inline]
    pub fn label_name(&self, name: impl Operand) -> Result<Str, Fault> {
        let label = self.label_spelled(&name.to_value()).map_err(Fault::untrappable)?;
        self.pass_name(&label, Reach::Goto).map(|()| label)
    }

    #[inline]
    fn label_spelled(&self, name: &Value) -> Result<Str, Fault> {
        if let Some(variable) = name.body::<Variable>() {
            return Ok(self.symbol_at(variable.symbol).name.clone());
        }
        match name.try_text() {
            Some(name) if !name.is_empty() => Ok(self.fold(name)),
            Some(_) => Err(Fault::INDIRECT_OPERAND.for_null()),
            None if Name::held_by(name).is_some() => Err(Fault::GOTO_NOT_A_LABEL),
            None => Err(Fault::INDIRECT_OPERAND),
        }
    }
}

impl Name {
    /// What the program's `.X` gives.
    #[inline]
    pub fn to_value(&self, rt: &Runtime) -> Value {
        let Referent::Variable(symbol) = self.referent() else { return self.0.clone() };
        let name = &rt.symbol_at(symbol).name;
        if rules().name_is_string { name.into() } else { rt.variable_name(symbol) }
    }
}

impl Runtime {
    /// The one NAME of a variable, so that IDENT and tables need only compare addresses.
    fn variable_name(&self, symbol: usize) -> Value {
        let mut names = self.variable_names.borrow_mut();
        if names.len() <= symbol {
            names.resize(symbol + 1, Value::NULL);
        }
        if names[symbol].is_null() {
            let text = shown(&self.symbol_at(symbol).name);
            names[symbol] = Value::object(Variable { text, symbol }, 0, |_| Value::NULL);
        }
        names[symbol].clone()
    }
}

/// Reads a place. Input may fail.
#[inline(always)]
pub(crate) fn fetch(host: &mut dyn Host, name: &Name) -> Result<Value, Fault> {
    match name.referent() {
        Referent::Variable(index) => {
            let symbol = host.runtime().symbol_at(index);
            if !symbol.has(FIELD | WATCH_READS) {
                return Ok(symbol.value.get());
            }
            symbol.clone().read_watched(host)
        }
        Referent::Part(part) => Ok(part.read_part()),
        Referent::Keyword(keyword) => Ok(host.runtime().keyword(keyword)),
        Referent::Nothing => Err(Fault::INDIRECT_OPERAND.for_null()),
    }
}

#[inline]
pub(crate) fn store(host: &mut dyn Host, name: &Name, value: Value) -> Result<(), Fault> {
    let rt = host.runtime();
    match name.referent() {
        Referent::Variable(index) => {
            let symbol = rt.symbol_at(index);
            if symbol.has(FIELD | WATCH_WRITES) {
                return symbol.clone().write_watched(host, value);
            }
            symbol.value.set(value);
            Ok(())
        }
        Referent::Part(part) => {
            part.replace_part(value);
            if rt.is_tracing() { trace::notify(host, Event::Value, name) } else { Ok(()) }
        }
        Referent::Keyword(keyword) => rt.set(keyword, value),
        Referent::Nothing => Err(Fault::INDIRECT_OPERAND.for_null()),
    }
}

/// The value of a place, with no input or trace.
pub(crate) fn peek(host: &mut dyn Host, name: &Name) -> Result<Value, Fault> {
    match name.referent() {
        Referent::Variable(index) => Ok(host.runtime().symbol_at(index).clone().peek(host)),
        _ => fetch(host, name),
    }
}

impl Runtime {
    /// Empties the tables, whose entries refer to one another and so would never be freed.
    pub(super) fn forget_symbols(&mut self) {
        self.parsed = None;
        for (_, symbol) in self.symbols.entries() {
            symbol.function.take();
            symbol.label.replace(Destination::Sealed);
            symbol.value.replace(Value::NULL);
        }
    }
}
