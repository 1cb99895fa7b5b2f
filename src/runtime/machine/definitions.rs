//! The built-ins that change or read the function table: DEFINE, DATA, OPSYN and their kin.

use std::rc::Rc;

use super::super::dialect::{rules, shown};
use super::super::fault::Packed;
use super::super::values::Convert;
use super::super::{Fault, Host, Reach, RecordType, Runtime, Str, Value, join};
use super::functions::{Body, Function, Prototype};
use super::symbols::Symbol;

/// The names in `NAME(A,B)C,D`.
struct Names {
    name: Str,
    inside: Vec<Str>,
    after: Vec<Str>,
}

const DEFINE_FAULTS: [Fault; 4] = [
    Fault::DEFINE_NULL,
    Fault::DEFINE_LEFT_PARENTHESIS,
    Fault::DEFINE_NAME,
    Fault::DEFINE_RIGHT_PARENTHESIS,
];

impl Names {
    /// The faults are for a null prototype, no `(`, no name and no `)`.
    fn of(prototype: &[u8], faults: [Fault; 4], spell: impl Fn(Str) -> Str) -> Result<Self, Fault> {
        let [null, unopened, unnamed, unclosed] = faults;
        let text: Vec<u8> =
            prototype.iter().copied().filter(|byte| !matches!(byte, b' ' | b'\t')).collect();
        let find = |wanted| text.iter().position(|&byte| byte == wanted);
        let open = find(b'(').ok_or(if text.is_empty() { null } else { unopened })?;
        if open == 0 {
            return Err(unnamed);
        }
        let close = find(b')').filter(|&close| close > open).ok_or(unclosed)?;
        let list = |names: &[u8]| {
            let names = names.split(|&byte| byte == b',').filter(|name| !name.is_empty());
            names.map(|name| spell(name.into())).collect()
        };
        let name = spell(text[..open].into());
        Ok(Self { name, inside: list(&text[open + 1..close]), after: list(&text[close + 1..]) })
    }
}

impl Runtime {
    fn parse_prototype(&mut self, prototype: &[u8]) -> Result<Prototype, Fault> {
        Names::of(prototype, DEFINE_FAULTS, |name| self.fold(name)).map(|it| self.prototype(it))
    }

    /// Enters a plain function, whose prototype is spelled as the tables are.
    pub(super) fn enter_translated(&mut self, prototype: &[u8], body: Box<Body>) {
        if let Ok(names) = Names::of(prototype, DEFINE_FAULTS, |name| name) {
            let prototype = self.prototype(names);
            prototype.name.clone().enter(Some(Rc::new(Function::Translated(prototype, body))));
        }
    }

    fn prototype(&mut self, Names { name, inside, after }: Names) -> Prototype {
        let mut symbols =
            |names: Vec<Str>| names.iter().map(|name| self.symbol(name).clone()).collect();
        let (parameters, locals) = (symbols(inside), symbols(after));
        Prototype { parameters, locals, name: self.symbol(&name).clone() }
    }

    pub(crate) fn define_function(
        &mut self,
        prototype: &Value,
        entry: &Value,
    ) -> Result<(), Fault> {
        let prototype = self.parse_prototype(&prototype.text_or(Fault::DEFINE_FIRST)?)?;
        let name = prototype.name.clone();
        let entry =
            if entry.is_null() { &name } else { self.symbol_for(entry, Fault::DEFINE_SECOND)? };
        let entry = entry.clone();
        if self.is_guarded(&prototype, &entry) {
            let Prototype { parameters, locals, .. } = &prototype;
            self.pass(&name, Reach::Redefined)?;
            self.pass(&entry, Reach::Entered)?;
            [&name]
                .into_iter()
                .chain(parameters)
                .chain(locals)
                .try_for_each(|it| self.pass(it, Reach::Named))?;
        }
        name.redefine(Some(Rc::new(Function::Defined(prototype, entry))))
    }

    fn is_guarded(&self, prototype: &Prototype, entry: &Symbol) -> bool {
        let names = |list: &[Rc<Symbol>]| Vec::from_iter(list.iter().map(|it| it.name.clone()));
        let Prototype { name, parameters, locals } = prototype;
        self.settings.is_closed
            && !self.is_written(&name.name, [&names(parameters), &names(locals)], &entry.name)
    }

    /// LOAD. No foreign code is linked, so calling the function is an error.
    pub(crate) fn load(&mut self, prototype: &Value) -> Result<(), Fault> {
        let prototype = self.parse_prototype(&prototype.text_or(Fault::LOAD_UNAVAILABLE)?)?;
        if self.is_guarded(&prototype, &prototype.name) {
            self.pass(&prototype.name, Reach::Redefined)?;
        }
        let body =
            Box::new(|_: &mut dyn Host, _: &mut [Value], _| Packed::of(Err(Fault::unwritten())));
        prototype.name.clone().redefine(Some(Rc::new(Function::Translated(prototype, body))))
    }

    pub(crate) fn define_data(&mut self, prototype: &Value) -> Result<(), Fault> {
        let faults = [
            Fault::DATA_NULL,
            Fault::DATA_LEFT_PARENTHESIS,
            Fault::DATA_NAME,
            Fault::DATA_RIGHT_PARENTHESIS,
        ];
        let Names { name, inside: fields, .. } =
            Names::of(&prototype.text_or(Fault::DATA_ARGUMENT)?, faults, |name| self.fold(name))?;
        if fields.is_empty() {
            return Err(Fault::DATA_FIELD);
        }
        if self.settings.is_closed && !self.is_written(&name, [&fields, &[]], &name) {
            [&name]
                .into_iter()
                .chain(&fields)
                .try_for_each(|it| self.pass_name(it, Reach::Redefined))?;
        }
        let is_same = |kind: &&RecordType| {
            *kind.name == *name && kind.field_names().eq(fields.iter().map(Str::as_ref))
        };
        let kind = self.record_types.iter().copied().find(is_same);
        let kind = kind.unwrap_or_else(|| {
            RecordType::leak(&name, fields.iter().map(|field| field.to_vec()).collect())
        });
        self.enter_record(kind, Symbol::redefine)
    }

    /// Enters a plain record type and its fields in the function table.
    pub fn declare(&mut self, kind: &'static RecordType) {
        let entered = self.enter_record(kind, |symbol, function| {
            symbol.enter(function);
            Ok(())
        });
        debug_assert!(entered.is_ok());
    }

    fn enter_record(
        &mut self,
        kind: &'static RecordType,
        enter: fn(&Symbol, Option<Rc<Function>>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let is_other = |other: &&RecordType| !std::ptr::eq(*other, kind);
        if self.record_types.iter().all(is_other) {
            self.record_types.push(kind);
        }
        let constructor = Function::Constructor(kind, kind.field_names().count());
        enter(self.symbol(&kind.name.into()), Some(Rc::new(constructor)))?;
        for (position, field) in kind.field_names().enumerate() {
            let symbol = self.symbol(&field.into());
            let mut positions = vec![(kind, position)];
            if let Some(Function::Field(others) | Function::ValueField(others)) =
                symbol.definition().as_deref()
            {
                positions.extend(others.iter().filter(|(other, _)| is_other(other)));
            }
            let is_value = symbol.name == "VALUE" && !rules().protects_builtins;
            let function = if is_value { Function::ValueField } else { Function::Field };
            enter(symbol, Some(Rc::new(function(positions))))?;
        }
        Ok(())
    }

    /// The function table's entry for an operator.
    pub(crate) fn operator(&mut self, arity: i64, operator: u8) -> &Rc<Symbol> {
        self.symbol(&join((if arity == 1 { "unary " } else { "binary " }, [operator])))
    }

    /// The operator or function that an argument of OPSYN names, and whether it is an operator.
    fn operator_or_function(
        &mut self,
        name: &Value,
        arity: i64,
        fault: Fault,
    ) -> Result<(Rc<Symbol>, bool), Fault> {
        let operator = name.as_bytes().and_then(|text| rules().operator(text, arity));
        Ok(match operator {
            Some(operator) => (self.operator(arity, operator).clone(), true),
            None => (self.symbol_for(name, fault)?.clone(), false),
        })
    }

    pub(crate) fn opsyn(&mut self, new: &Value, old: &Value, arity: &Value) -> Result<(), Fault> {
        let arity = arity.integer_or(Fault::OPSYN_THIRD)?;
        if !(0..=2).contains(&arity) {
            return Err(if arity < 0 { Fault::OPSYN_ARITY } else { Fault::OPSYN_OPERATOR });
        }
        let (old, _) = self.operator_or_function(old, arity, Fault::OPSYN_SECOND)?;
        let (new, is_operator) = self.operator_or_function(new, arity, Fault::OPSYN_FIRST)?;
        let is_spare = is_operator && Function::of_operator(&new.name).is_none();
        if arity > 0 && !is_spare && rules().protects_builtins {
            return Err(Fault::OPSYN_OPERATOR);
        }
        self.pass(&old, Reach::Called)?;
        self.pass(&new, if is_operator { Reach::Operator } else { Reach::Redefined })?;
        new.redefine(old.definition())
    }

    /// ARG, LOCAL or FIELD: the name at a position, counted from 1, in one of a function's lists.
    pub(crate) fn name_in_list(
        &mut self,
        [function, position]: [&Value; 2],
        faults: [Fault; 2],
        list: fn(&Function) -> Option<Vec<Str>>,
    ) -> Result<Value, Fault> {
        let position = position.integer_or(faults[1])?;
        let function = self.reach(function, Reach::Called, faults[0])?.definition();
        let names = function.as_deref().and_then(list).ok_or(faults[0])?;
        names
            .get(position.wrapping_sub(1) as usize)
            .map(|name| shown(name).into())
            .ok_or(Fault::FAILURE)
    }
}

impl Function {
    fn prototype(&self) -> Option<&Prototype> {
        match self {
            Self::Defined(prototype, _) | Self::Translated(prototype, ..) => Some(prototype),
            _ => None,
        }
    }

    pub(crate) fn parameter_names(&self) -> Option<Vec<Str>> {
        Some(self.prototype()?.parameters.iter().map(|symbol| symbol.name.clone()).collect())
    }

    pub(crate) fn local_names(&self) -> Option<Vec<Str>> {
        Some(self.prototype()?.locals.iter().map(|symbol| symbol.name.clone()).collect())
    }

    pub(crate) fn field_names(&self) -> Option<Vec<Str>> {
        let Self::Constructor(kind, _) = self else { return None };
        Some(kind.field_names().map(Str::from).collect())
    }
}
