//! Calls through the function table.

use std::cell::Cell;
use std::mem::{self, ManuallyDrop};
use std::rc::Rc;

use super::super::dialect::rules;
use super::super::fault::{Packed, required};
use super::super::values::Record;
use super::super::{
    Builtin, Dialect, Fault, Field, Host, Keyword, Name, Piece, Reach, RecordType, Value, builtins,
    check_stack,
};
use super::control::{Exit, Jump, drive};
use super::state::unforeseen;
use super::symbols::{ONCE_A_FIELD, ONCE_AN_OPERATOR, SEALED_FUNCTION, Symbol, fetch};
use super::trace;

/// What a name does when it is called.
pub(crate) enum Function {
    Builtin(Builtin),
    Unary(u8),
    Binary(u8),
    /// Made by DEFINE at run time: it runs from its entry label.
    Defined(Prototype, Rc<Symbol>),
    /// A plain function of the translation's.
    Translated(Prototype, Box<Body>),
    Constructor(&'static RecordType, usize),
    Field(Vec<(&'static RecordType, usize)>),
    /// A field called VALUE, which in CSNOBOL4 is still the built-in for anything but a record.
    ValueField(Vec<(&'static RecordType, usize)>),
}

pub(crate) type Body = dyn Fn(&mut dyn Host, &mut [Value], Want) -> Packed;

pub(crate) struct Prototype {
    pub name: Rc<Symbol>,
    pub parameters: Vec<Rc<Symbol>>,
    pub locals: Vec<Rc<Symbol>>,
}

/// What a call is for. A name comes back as a bare [`Name`] in a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Want {
    Value,
    Name,
}

thread_local! {
    /// Whether one of the system's operators has been given another meaning.
    pub(crate) static OPERATOR_REDEFINED: Cell<bool> = const { Cell::new(false) };
}

impl Function {
    /// The meaning that the operator with this key, such as `binary +`, starts with.
    pub(super) fn of_operator(key: &[u8]) -> Option<Self> {
        match (key.strip_prefix(b"unary "), key.strip_prefix(b"binary ")) {
            (Some(&[operator]), _) if Self::is_operator(1, operator) => Some(Self::Unary(operator)),
            (_, Some(&[operator])) if Self::is_operator(2, operator) => {
                Some(Self::Binary(operator))
            }
            _ => None,
        }
    }

    /// Whether the system gives the operator a meaning.
    #[inline]
    pub(crate) fn is_operator(arity: usize, operator: u8) -> bool {
        matches!(
            (arity, operator),
            (_, b'+' | b'-' | b'*' | b'$' | b'.')
                | (1, b'~' | b'?' | b'@' | b'&')
                | (2, b'/' | b'^' | b'|' | b' ')
        )
    }
}

impl Symbol {
    pub(crate) fn definition(&self) -> Option<Rc<Function>> {
        let builtin = || self.builtin.get().map(|builtin| Rc::new(Function::Builtin(builtin)));
        self.function.borrow().clone().or_else(builtin)
    }

    pub(crate) fn is_function(&self) -> bool {
        self.definition().is_some()
    }

    /// Gives the name another function, or none, as the program asks at run time.
    pub(crate) fn redefine(&self, function: Option<Rc<Function>>) -> Result<(), Fault> {
        let is_own = Builtin::named(&self.name)
            .is_some_and(|builtin| builtin.signature().only_in != Some(Dialect::Csnobol4));
        if is_own && rules().protects_builtins {
            return Err(Fault::PROTECTED_FUNCTION);
        }
        if self.has(SEALED_FUNCTION) {
            return Err(unforeseen(format_args!("{} is redefined", self.name)));
        }
        self.enter(function);
        Ok(())
    }

    pub(crate) fn enter(&self, function: Option<Rc<Function>>) {
        if Function::of_operator(&self.name).is_some() {
            OPERATOR_REDEFINED.set(true);
        }
        match function.as_deref() {
            Some(Function::Field(_)) => self.raise(ONCE_A_FIELD),
            Some(Function::Unary(_) | Function::Binary(_)) => self.raise(ONCE_AN_OPERATOR),
            _ => {}
        }
        self.builtin.set(match function.as_deref() {
            Some(&Function::Builtin(builtin)) => Some(builtin),
            _ => None,
        });
        self.function.replace(function);
    }

    /// Calls the function. It may take the arguments, leaving other values in their places.
    #[inline(always)]
    pub(crate) fn call(
        &self,
        host: &mut dyn Host,
        arguments: &mut [Value],
        want: Want,
    ) -> Result<Value, Fault> {
        self.call_packed(host, arguments, want).unpack()
    }

    #[inline(never)]
    fn call_packed(&self, host: &mut dyn Host, arguments: &mut [Value], want: Want) -> Packed {
        Packed::of(self.call_in_line(host, arguments, want))
    }

    #[inline(always)]
    pub(crate) fn call_in_line(
        &self,
        host: &mut dyn Host,
        arguments: &mut [Value],
        want: Want,
    ) -> Result<Value, Fault> {
        if let Some(builtin) = self.builtin.get() {
            return builtins::call(host, builtin, arguments, want);
        }
        let Some(function) = self.function.borrow().clone() else { return Err(self.undefined()) };
        function.call(host, arguments, want)
    }

    #[cold]
    pub(crate) fn undefined(&self) -> Fault {
        let is_operator = self.name.starts_with(b"unary ") || self.name.starts_with(b"binary ");
        let fault = if is_operator { Fault::UNDEFINED_OPERATOR } else { Fault::UNDEFINED_FUNCTION };
        fault.because(format_args!("{} is not defined", self.name))
    }
}

impl Function {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call(
        &self,
        host: &mut dyn Host,
        arguments: &mut [Value],
        want: Want,
    ) -> Result<Value, Fault> {
        match self {
            Self::Defined(prototype, entry) => {
                call_defined(host, prototype, entry, arguments, want)
            }
            Self::Translated(_, body) => body(host, arguments, want).unpack(),
            &Self::Builtin(builtin) => builtins::call(host, builtin, arguments, want),
            &Self::Unary(operator) => {
                builtins::operators::unary(host, operator, take(arguments, 0), want)
            }
            &Self::Binary(operator) => only_value(
                builtins::operators::binary(operator, take(arguments, 0), take(arguments, 1)),
                want,
            ),
            &Self::Constructor(kind, fields) => {
                only_value(Ok(construct(kind, fields, arguments)), want)
            }
            Self::ValueField(_)
                if arguments.first().is_none_or(|record| record.body::<Record>().is_none()) =>
            {
                builtins::call(host, Builtin::Value, arguments, want)
            }
            Self::Field(positions) | Self::ValueField(positions) => {
                select_field(positions, &take(arguments, 0), want)
            }
        }
    }
}

/// An argument, which is null if it was omitted.
#[inline(always)]
pub(super) fn take(arguments: &mut [Value], index: usize) -> Value {
    arguments.get_mut(index).map(mem::take).unwrap_or_default()
}

#[inline(never)]
fn construct(kind: &'static RecordType, fields: usize, arguments: &mut [Value]) -> Value {
    kind.fill(fields, |index| take(arguments, index))
}

#[inline(always)]
pub(crate) fn select_field(
    positions: &[(&'static RecordType, usize)],
    record: &Value,
    want: Want,
) -> Result<Value, Fault> {
    let field = Field::new(positions);
    if want == Want::Name { field.element(record).map(Value::from) } else { field.get(record) }
}

/// Lends so many null values, from the stack if they are few.
#[inline(always)]
pub(crate) fn with_values<T>(count: usize, work: impl FnOnce(&mut [Value]) -> T) -> T {
    // Only those that are lent need dropping.
    let mut few = ManuallyDrop::new([Value::NULL; 6]);
    let mut many;
    let values = match few.get_mut(..count) {
        Some(values) => values,
        None => {
            many = vec![Value::NULL; count];
            &mut many
        }
    };
    let result = work(values);
    values.iter_mut().for_each(|value| drop(mem::take(value)));
    result
}

/// The result of something that gives a value and has no name.
#[inline(always)]
pub(crate) fn only_value(result: Result<Value, Fault>, want: Want) -> Result<Value, Fault> {
    if want == Want::Name { result.and(Err(Fault::NOT_A_NAME_RESULT)) } else { result }
}

/// The result of something that gives a place.
#[inline]
pub(crate) fn deliver(host: &mut dyn Host, name: Name, want: Want) -> Result<Value, Fault> {
    if want == Want::Name { Ok(name.into()) } else { fetch(host, &name) }
}

/// Calls a function with dynamic scope: its variables are saved, and restored when it returns.
#[inline(always)]
fn call_defined(
    host: &mut dyn Host,
    prototype: &Prototype,
    entry: &Symbol,
    arguments: &mut [Value],
    want: Want,
) -> Result<Value, Fault> {
    check_stack()?;
    let start = entry.jump_or(Fault::UNDEFINED_ENTRY)?;
    if matches!(start, Jump::Exit(_)) && !rules().returns_are_entries {
        return Err(Fault::UNDEFINED_ENTRY);
    }
    let Prototype { name, parameters, locals } = prototype;
    let outer_result = name.swap(host, Value::NULL);
    // The loops go by the arguments, whose number is often known when this is compiled.
    for (index, argument) in arguments.iter_mut().enumerate() {
        if let Some(parameter) = parameters.get(index) {
            parameter.exchange(host, argument);
        }
    }
    let (exit, result) = if parameters.len() <= arguments.len() && locals.is_empty() {
        (run_body(host, prototype, start), name.peek(host))
    } else {
        let omitted = parameters.get(arguments.len()..).unwrap_or_default();
        run_with_locals(host, prototype, omitted, start)
    };
    if let Some(fault) = abandons(exit) {
        return Err(fault);
    }
    for (index, argument) in arguments.iter_mut().enumerate().rev() {
        if let Some(parameter) = parameters.get(index) {
            parameter.exchange(host, argument);
        }
    }
    name.swap(host, outer_result);
    match exit? {
        Exit::Return => only_value(Ok(result), want),
        Exit::Nreturn => {
            let name = host.runtime().name_or(&result, Fault::NRETURN_RESULT)?;
            deliver(host, name, want)
        }
        _ => Err(Fault::FAILURE),
    }
}

/// What keeps a call from ever returning, so that it restores nothing: END, a fatal error, or a
/// goto to the main program.
#[inline(always)]
fn abandons(exit: Result<Exit, Fault>) -> Option<Fault> {
    exit.err().filter(|&fault| fault != Fault::FAILURE && !fault.is_trappable())
}

/// Runs the body with its locals and omitted parameters null, and gives the result variable too.
#[inline(never)]
fn run_with_locals(
    host: &mut dyn Host,
    prototype: &Prototype,
    omitted: &[Rc<Symbol>],
    start: Jump,
) -> (Result<Exit, Fault>, Value) {
    with_values(omitted.len() + prototype.locals.len(), |saved| {
        let (of_omitted, of_locals) = saved.split_at_mut(omitted.len());
        let mut lists = [(omitted, of_omitted), (&prototype.locals[..], of_locals)];
        for (symbols, saved) in &mut lists {
            for (symbol, outer) in symbols.iter().zip(&mut **saved) {
                symbol.exchange(host, outer);
            }
        }
        let ending = (run_body(host, prototype, start), prototype.name.peek(host));
        if abandons(ending.0).is_none() {
            for (symbols, saved) in lists.into_iter().rev() {
                for (symbol, outer) in symbols.iter().zip(saved).rev() {
                    symbol.exchange(host, outer);
                }
            }
        }
        ending
    })
}

#[inline(always)]
fn run_body(host: &mut dyn Host, prototype: &Prototype, start: Jump) -> Result<Exit, Fault> {
    let rt = host.runtime();
    let caller = rt.site;
    if rt.is_tracing_calls() {
        trace::enter(host, prototype)?;
    } else {
        rt[Keyword::Fnclevel] += 1;
    }
    let exit = drive(host, start)?;
    let rt = host.runtime();
    rt.return_type = match exit {
        Exit::Return => "RETURN",
        Exit::Nreturn => "NRETURN",
        _ => "FRETURN",
    };
    if rt.is_tracing_calls() {
        trace::leave(host, prototype)?;
        host.runtime().return_to(caller);
    } else {
        rt[Keyword::Fnclevel] -= 1;
        rt.return_to(caller);
    }
    Ok(exit)
}

/// APPLY.
pub(crate) fn apply(
    host: &mut dyn Host,
    arguments: &mut [Value],
    want: Want,
) -> Result<Value, Fault> {
    check_stack()?;
    let (name, arguments) = arguments.split_first_mut().ok_or(Fault::APPLY_FIRST)?;
    host.runtime()
        .reach(name, Reach::Called, Fault::APPLY_FIRST)?
        .clone()
        .call(host, arguments, want)
}

/// ITEM.
pub(crate) fn item(arguments: &[Value], want: Want) -> Result<Value, Fault> {
    let (aggregate, subscripts) = arguments.split_first().ok_or(Fault::NOT_SUBSCRIPTABLE)?;
    let mut subscripts: Vec<_> = subscripts.iter().map(Piece::Value).collect();
    if subscripts.is_empty() {
        subscripts.push(Piece::Bytes(&[]));
    }
    match want {
        Want::Value => required(aggregate.get_at(&subscripts)),
        Want::Name => required(aggregate.element_at(&subscripts)).map(Value::from),
    }
}
