//! The operators, applied to values: what OPSYN gives another name to.

use super::super::machine::functions::{Want, deliver, only_value};
use super::super::values::Convert;
use super::super::{Fault, Host, Keyword, Name, Value, concat, patterns};
use super::arithmetic;

pub(crate) fn unary(
    host: &mut dyn Host,
    operator: u8,
    operand: Value,
    want: Want,
) -> Result<Value, Fault> {
    let result = match operator {
        b'$' => {
            let name = host.runtime().name(operand)?;
            return deliver(host, name, want);
        }
        b'&' => {
            let keyword = Keyword::named(&operand.str_or(Fault::UNKNOWN_KEYWORD)?.folded());
            return deliver(host, Name::keyword(keyword.ok_or(Fault::UNKNOWN_KEYWORD)?), want);
        }
        b'+' => arithmetic::number(operand),
        b'-' => arithmetic::negate(operand),
        b'?' => Ok(Value::NULL),
        b'~' => Err(Fault::FAILURE),
        _ => Err(needs_place()),
    };
    only_value(result, want)
}

pub(crate) fn binary(operator: u8, left: Value, right: Value) -> Result<Value, Fault> {
    match operator {
        b'+' => arithmetic::add(left, right),
        b'-' => arithmetic::subtract(left, right),
        b'*' => arithmetic::multiply(left, right),
        b'/' => arithmetic::divide(left, right),
        b'^' => arithmetic::power(left, right),
        b'|' => patterns::alternate([left, right]),
        b'.' | b'$' => Err(needs_place()),
        _ => concat((left, right)),
    }
}

/// The error for an operator that takes a place or an unevaluated operand, when it is given a value.
fn needs_place() -> Fault {
    Fault::NOT_A_VARIABLE
        .because("a synonym of this operator was given a value; write the operator itself")
}
