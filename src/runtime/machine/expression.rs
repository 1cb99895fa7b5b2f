//! Unevaluated expressions: the values of unary `*`.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::panic::Location;

use super::super::fault::required;
use super::super::values::Index;
use super::super::values::collector::Contents;
use super::super::{Fault, Host, Name, Result, Value, check_stack};
use super::symbols::store;

/// Code that gives a value or a place, or [`Fault::FAILURE`].
pub(crate) trait Evaluate {
    /// The caller checks the stack, since a match has its own error for that.
    fn value(&self, host: &mut dyn Host) -> Result<Value, Fault>;
    fn name(&self, host: &mut dyn Host) -> Result<Name, Fault>;

    /// Where it is written, if it is translated code.
    fn place(&self) -> Option<&'static Location<'static>> {
        None
    }
}

/// The body of a value of type EXPRESSION.
pub(crate) struct Expression(pub Box<dyn Evaluate>);

impl Contents for Expression {}

impl Expression {
    pub(crate) fn of(code: impl Evaluate + 'static) -> Value {
        Value::object(Self(Box::new(code)), 0, |_| Value::NULL)
    }
}

struct ForValue<P>(fn(&mut P) -> Result<Option<Value>>, &'static Location<'static>);

impl<P: Host> Evaluate for ForValue<P> {
    fn value(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        required(self.0(host.downcast()))
    }

    fn name(&self, _: &mut dyn Host) -> Result<Name, Fault> {
        Err(Fault::EXPRESSION_NOT_A_NAME)
    }

    fn place(&self) -> Option<&'static Location<'static>> {
        Some(self.1)
    }
}

struct ForName<P>(fn(&mut P) -> Result<Option<Name>>);

impl<P: Host> Evaluate for ForName<P> {
    fn value(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        let name = self.name(host)?;
        super::symbols::fetch(host, &name)
    }

    fn name(&self, host: &mut dyn Host) -> Result<Name, Fault> {
        check_stack()?;
        required(self.0(host.downcast()))
    }
}

thread_local! {
    /// The expressions that have been made, by where they are written.
    static WRITTEN: RefCell<ManuallyDrop<Index<Value>>> = const { RefCell::new(ManuallyDrop::new(Index::new())) };
}

/// `*X` as a value. Each place in the program gives the same one every time.
#[track_caller]
pub fn defer<P: Host>(evaluate: fn(&mut P) -> Result<Option<Value>>) -> Value {
    let place = Location::caller();
    let key = Value::from(std::ptr::from_ref(place).addr() as i64);
    WRITTEN.with_borrow_mut(|written| {
        let known = written.find(&key);
        let index =
            known.unwrap_or_else(|| written.add(&key, Expression::of(ForValue(evaluate, place))));
        written.entries()[index].1.clone()
    })
}

/// `*X` as the target of `.`, `$` or `@`.
pub fn deferred_name<P: Host>(find: fn(&mut P) -> Result<Option<Name>>) -> Value {
    Expression::of(ForName(find))
}

/// Assigns to the target of a pattern, which is a bare name or an expression that gives one.
#[inline]
pub(crate) fn assign_target(
    host: &mut dyn Host,
    target: &Value,
    value: Value,
) -> Result<(), Fault> {
    let name = match target.body::<Expression>() {
        Some(expression) => expression.0.name(host)?,
        None => Name(target.clone()),
    };
    store(host, &name, value)
}
