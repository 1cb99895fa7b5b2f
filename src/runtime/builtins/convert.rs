//! CONVERT and EVAL.

use super::super::dialect::rules;
use super::super::fault::required;
use super::super::machine::functions::{Want, only_value};
use super::super::machine::{Expression, trapping};
use super::super::values::{Convert, Numeric, TableBody, numeral};
use super::super::{Fault, Host, Keyword, Piece, Runtime, Value, View, check_stack, patterns};
use super::aggregates::{array_to_table, rows_to_array};

pub(super) fn convert(rt: &mut Runtime, value: &Value, target: &Value) -> Result<Value, Fault> {
    let target = target.str_or(Fault::CONVERT_SECOND)?.folded();
    if target.eq_ignore_ascii_case(&value.type_name()) {
        return Ok(value.clone());
    }
    let freely = rules().converts_freely;
    let text =
        || value.try_text().filter(|_| freely || value.as_bytes().is_some()).ok_or(Fault::FAILURE);
    let number = || match value.as_bytes() {
        Some(bytes) => numeral::parse_strictly(bytes).ok_or(Fault::FAILURE),
        None => value.number_or(Fault::FAILURE),
    };
    match &target[..] {
        b"" => Err(Fault::CONVERT_SECOND),
        b"STRING" if rules().describes_aggregates => Ok(value.printed().into()),
        b"STRING" => text().map(Value::from),
        b"INTEGER" => number()?.truncated().map(Value::from).ok_or(Fault::FAILURE),
        b"REAL" => number().map(Numeric::real).map(Value::from),
        b"NUMERIC" => number().map(Value::from),
        b"ARRAY" => {
            required(rows_to_array(&value.body::<TableBody>().ok_or(Fault::FAILURE)?.rows()))
        }
        b"TABLE" => required(array_to_table(value)),
        b"EXPRESSION" => text().and_then(|text| (rt.compiler()?.expression)(rt, &text)),
        b"CODE" => text().and_then(|text| (rt.compiler()?.code)(rt, &text)),
        b"PATTERN" if freely => patterns::sequence(&[Piece::Value(value)]).or(Err(Fault::FAILURE)),
        b"NAME" if freely && !value.is_null() => {
            Ok(rt.name_or(value, Fault::FAILURE)?.to_value(rt))
        }
        _ => Err(Fault::FAILURE),
    }
}

pub(super) fn eval(host: &mut dyn Host, argument: &Value, want: Want) -> Result<Value, Fault> {
    if !rules().eval_absorbs_errors
        || argument.header().is_some() && !matches!(argument.view(), View::Expression | View::Name)
    {
        return evaluate(host, argument, want);
    }
    let rt = host.runtime();
    let level = rt[Keyword::Fnclevel];
    let outer = rt.evaluating_at.replace(level);
    let result = evaluate(host, argument, want);
    let rt = host.runtime();
    rt.evaluating_at = outer;
    let written_at = argument.body().and_then(|Expression(code)| code.place());
    result.map_err(|fault| trapping::at_eval(rt, fault, written_at))
}

fn evaluate(host: &mut dyn Host, argument: &Value, want: Want) -> Result<Value, Fault> {
    if let Some(Expression(code)) = argument.body() {
        check_stack()?;
        return if want == Want::Name {
            code.name(host).map(Value::from)
        } else {
            code.value(host)
        };
    }
    if argument.is_null() || matches!(argument.view(), View::Integer(_) | View::Real(_)) {
        return only_value(Ok(argument.clone()), want);
    }
    let text = argument.str_or(Fault::EVAL_ARGUMENT)?;
    let compiler = host.runtime().compiler()?;
    if want == Want::Name {
        let expression = (compiler.expression)(host.runtime(), &text)?;
        return evaluate(host, &expression, want);
    }
    (compiler.evaluate)(host, &text)
}
