//! Calls, with a short way for each of the commonest kinds.

use super::super::fault::required;
use super::super::machine::functions::{Function, Want, select_field};
use super::super::machine::symbols::{ONCE_A_FIELD, ONCE_AN_OPERATOR};
use super::super::{Builtin, Fault, Host, Name, Value, builtins};
use super::expression::{apply, with_operands};
use super::{Expr, Symbol};

impl Symbol {
    #[inline(always)]
    pub(super) fn is_likely_field(&self) -> bool {
        self.flags.get() & (ONCE_A_FIELD | ONCE_AN_OPERATOR) == ONCE_A_FIELD
    }
}

/// A call of what is probably a field.
#[inline(always)]
pub(super) fn call_field(
    host: &mut dyn Host,
    symbol: &Symbol,
    record: &Expr,
    want: Want,
) -> Result<Value, Fault> {
    let record = record.value(host)?;
    if let Some(Function::Field(positions)) = symbol.function.borrow().as_deref() {
        return select_field(positions, &record, want);
    }
    symbol.call(host, &mut [record], want)
}

/// A call with few arguments, which are saved and restored without a loop.
#[inline(always)]
pub(super) fn call_with<const N: usize>(
    host: &mut dyn Host,
    symbol: &Symbol,
    arguments: &[Expr; N],
) -> Result<Value, Fault> {
    let mut values = [Value::NULL; N];
    for (value, argument) in values.iter_mut().zip(arguments) {
        *value = argument.value(host)?;
    }
    symbol.call_in_line(host, &mut values, Want::Value)
}

#[inline(never)]
pub(super) fn call_for_name(
    host: &mut dyn Host,
    symbol: &Symbol,
    arguments: &[Expr],
) -> Result<Name, Fault> {
    call_any(host, symbol, arguments, Want::Name).map(Name)
}

#[inline(always)]
pub(super) fn call_small_builtin(
    host: &mut dyn Host,
    builtin: Builtin,
    arguments: &[Expr],
) -> Result<Value, Fault> {
    let first = arguments[0].value(host)?;
    let second = match arguments.get(1) {
        Some(second) => second.value(host)?,
        None => Value::NULL,
    };
    match builtins::call_common(builtin, &first, &second) {
        Some(result) => result,
        None => call_builtin(host, builtin, [first, second], arguments.len()),
    }
}

#[inline(always)]
pub(super) fn call_substr(
    host: &mut dyn Host,
    [text, start, length]: &[Expr; 3],
    (): (),
) -> Result<Value, Fault> {
    let part =
        builtins::strings::substr(text.value(host)?, start.value(host)?, length.value(host)?);
    required(part).map(Value::from)
}

#[inline(never)]
fn call_builtin(
    host: &mut dyn Host,
    builtin: Builtin,
    mut values: [Value; 2],
    count: usize,
) -> Result<Value, Fault> {
    builtins::call(host, builtin, &mut values[..count], Want::Value)
}

#[inline(always)]
pub(super) fn call_any(
    host: &mut dyn Host,
    symbol: &Symbol,
    arguments: &[Expr],
    want: Want,
) -> Result<Value, Fault> {
    if symbol.has(ONCE_AN_OPERATOR)
        && let Some(operator) = as_operator(symbol, arguments.len())
    {
        return apply(host, operator, &arguments.iter().collect::<Vec<_>>(), want);
    }
    with_operands(
        host,
        arguments,
        #[inline(always)]
        |host, values| symbol.call(host, values, want),
    )
}

/// The system's operator that a name stands for, if it takes so many operands.
pub(super) fn as_operator(symbol: &Symbol, arity: usize) -> Option<u8> {
    match (symbol.function.borrow().as_deref()?, arity) {
        (&Function::Unary(operator), 1) | (&Function::Binary(operator), 2) => Some(operator),
        _ => None,
    }
}
