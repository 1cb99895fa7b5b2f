//! The built-in functions and operators, and the one place that calls any of them by [`Builtin`].

pub(super) mod aggregates;
pub(super) mod arithmetic;
mod convert;
mod methods;
pub(super) mod operators;
pub(super) mod strings;
pub(crate) mod system;

use super::dialect::rules;
use super::fault::required;
use super::machine::control::Jump;
use super::machine::functions::{self, Function, Want, only_value};
use super::machine::{dump, trapping};
use super::values::{Convert, TableBody, collector};
use super::{Builtin, Fault, Host, Reach, Value, patterns};

/// Failure in CSNOBOL4, and this error in SPITBOL.
#[cold]
fn outside_domain<T>(fault: Fault) -> Result<Option<T>, Fault> {
    if rules().bad_domain_raises { Err(fault) } else { Ok(None) }
}

#[inline(always)]
fn test(holds: bool) -> Result<Value, Fault> {
    if holds { Ok(Value::NULL) } else { Err(Fault::FAILURE) }
}

#[inline(always)]
fn value(result: Result<impl Into<Value>, Fault>) -> Result<Value, Fault> {
    result.map(Into::into)
}

/// The built-ins that inner loops are made of. It gives `None` for the others.
#[inline(always)]
pub(crate) fn call_common(builtin: Builtin, a: &Value, b: &Value) -> Option<Result<Value, Fault>> {
    Some(match builtin {
        Builtin::Eq => arithmetic::eq(a, b).and_then(test),
        Builtin::Ne => arithmetic::ne(a, b).and_then(test),
        Builtin::Lt => arithmetic::lt(a, b).and_then(test),
        Builtin::Le => arithmetic::le(a, b).and_then(test),
        Builtin::Gt => arithmetic::gt(a, b).and_then(test),
        Builtin::Ge => arithmetic::ge(a, b).and_then(test),
        Builtin::Ident => test(strings::ident(a, b)),
        Builtin::Differ => test(strings::differ(a, b)),
        Builtin::Size => value(strings::size(a)),
        Builtin::Remdr => arithmetic::remdr(a, b),
        Builtin::Lgt => strings::lgt(a, b).and_then(test),
        Builtin::Leq => strings::leq(a, b).and_then(test),
        Builtin::Integer => test(arithmetic::is_integer(a)),
        Builtin::Datatype => Ok(strings::datatype(a).into()),
        _ => return None,
    })
}

/// Calls a built-in. Missing arguments are null, and extra ones are passed over.
pub(crate) fn call(
    host: &mut dyn Host,
    builtin: Builtin,
    arguments: &mut [Value],
    want: Want,
) -> Result<Value, Fault> {
    match builtin {
        Builtin::Apply => return functions::apply(host, arguments, want),
        Builtin::Item => return functions::item(arguments, want),
        _ => {}
    }
    let null = Value::NULL;
    let arguments @ [a, b, c, _] =
        std::array::from_fn(|index| arguments.get(index).unwrap_or(&null));
    let result = match builtin {
        Builtin::Eval => return convert::eval(host, a, want),
        Builtin::Value => {
            let name = host.runtime().name_or(a, Fault::WRONG_TYPE)?;
            return functions::deliver(host, name, want);
        }
        _ if builtin.lengthens() => call_pure(builtin, a, b, c)
            .unwrap_or(Ok(Value::NULL))
            .and_then(|made| host.runtime().within_max_length(made)),
        _ => {
            call_pure(builtin, a, b, c).unwrap_or_else(|| call_on_machine(host, builtin, arguments))
        }
    };
    only_value(result, want)
}

/// The built-ins that need nothing but their arguments. It gives `None` for the others.
fn call_pure(builtin: Builtin, a: &Value, b: &Value, c: &Value) -> Option<Result<Value, Fault>> {
    use Builtin as B;
    Some(match builtin {
        B::Any | B::Arbno | B::Break | B::Breakx | B::Fence | B::Notany | B::Span => {
            patterns::primitive(builtin, a)
        }
        B::Len | B::Pos | B::Rpos | B::Rtab | B::Tab => patterns::primitive(builtin, a),
        B::Array => aggregates::array(a, b),
        B::Atan => value(arithmetic::atan(a)),
        B::Char => value(strings::char(a)),
        B::Chop => value(arithmetic::chop(a)),
        B::Copy => aggregates::copy(a),
        B::Cos => value(arithmetic::cos(a)),
        B::Dupl => required(strings::dupl(a, b)),
        B::Exp => value(arithmetic::exp(a)),
        B::Lge => strings::lge(a, b).and_then(test),
        B::Lle => strings::lle(a, b).and_then(test),
        B::Llt => strings::llt(a, b).and_then(test),
        B::Ln | B::Log => value(arithmetic::ln(a)),
        B::Lne => strings::lne(a, b).and_then(test),
        B::Lpad => value(strings::lpad(a, b, c)),
        B::Ord => value(required(strings::ord(a))),
        B::Prototype => aggregates::prototype(a),
        B::Replace => value(required(strings::replace(a, b, c))),
        B::Reverse => value(strings::reverse(a)),
        B::Rpad => value(strings::rpad(a, b, c)),
        B::Rsort => required(aggregates::rsort(a, b)),
        B::Sin => value(arithmetic::sin(a)),
        B::Sort => required(aggregates::sort(a, b)),
        B::Sqrt => value(required(arithmetic::sqrt(a))),
        B::Substr => value(required(strings::substr(a, b, c))),
        B::Table => aggregates::table(a, b, c),
        B::Tan => value(arithmetic::tan(a)),
        B::Trim => value(strings::trim(a)),
        B::Vdiffer => strings::vdiffer(a, b).ok_or(Fault::FAILURE),
        _ => return call_common(builtin, a, b),
    })
}

#[inline(never)]
fn call_on_machine(
    host: &mut dyn Host,
    builtin: Builtin,
    arguments: [&Value; 4],
) -> Result<Value, Fault> {
    /// What COLLECT reports as free. Memory is limited only by the system.
    const FREE_WORDS: i64 = 1 << 30;
    use Builtin as B;
    let [a, b, c, _] = arguments;
    let rt = host.runtime();
    let wrong = Fault::WRONG_TYPE;
    match builtin {
        B::Arg => rt.name_in_list(
            [a, b],
            [Fault::ARG_FIRST, Fault::ARG_SECOND],
            Function::parameter_names,
        ),
        B::Backspace => value(rt.backspace(a)),
        B::Clear => value(dump::clear(host, a)),
        B::Code => (rt.compiler()?.code)(
            rt,
            &a.text_or(if rules().syntax_errors_raise { Fault::FAILURE } else { wrong })?,
        ),
        B::Collect => {
            a.integer_or(Fault::COLLECT_ARGUMENT)?;
            collector::collect();
            Ok(FREE_WORDS.into())
        }
        B::Convert => convert::convert(rt, a, b),
        B::Data => value(rt.define_data(a)),
        B::Date => Ok(rt.date().into()),
        B::Define => value(rt.define_function(a, b)),
        B::Delete => test(std::fs::remove_file(system::path(&a.text_or(wrong)?)).is_ok()),
        B::Detach => value(rt.detach(a)),
        B::Dump => value(dump::now(host, a.integer_or(Fault::DUMP_ARGUMENT)?)),
        B::Eject => value(rt.eject(a)),
        B::Endfile => value(rt.end_file(a)),
        B::Exit => value(rt.exit(a)),
        B::Field => rt.name_in_list(
            [a, b],
            [Fault::FIELD_FIRST, Fault::FIELD_SECOND],
            Function::field_names,
        ),
        B::File => test(system::path(&a.text_or(wrong)?).exists()),
        B::Freeze | B::Thaw => value(
            a.body::<TableBody>()
                .map(|table| table.frozen.set(builtin == B::Freeze))
                .ok_or(wrong.in_class(3)),
        ),
        B::Function => test(!a.is_null() && rt.reach(a, Reach::Called, wrong)?.is_function()),
        B::Host => rt.host(a, b),
        B::Input => value(rt.associate(arguments, false)),
        B::IoFindunit => value(rt.free_unit().ok_or(Fault::FAILURE)),
        B::Label => test(!a.is_null() && rt.symbol_for(a, wrong)?.is_label()),
        B::Labelcode => match rt.reach(a, Reach::Entered, wrong)?.jump_or(Fault::FAILURE) {
            Ok(Jump::To(code)) => Ok(code.into_value()),
            Err(fault) if fault == Fault::UNFORESEEN => Err(fault),
            _ => Err(Fault::FAILURE),
        },
        B::Load => value(rt.load(a)),
        B::Local => rt.name_in_list(
            [a, b],
            [Fault::LOCAL_FIRST, Fault::LOCAL_SECOND],
            Function::local_names,
        ),
        B::Opsyn => value(rt.opsyn(a, b, c)),
        B::Output => value(rt.associate(arguments, true)),
        B::Rename => test(
            std::fs::rename(system::path(&b.text_or(wrong)?), system::path(&a.text_or(wrong)?))
                .is_ok(),
        ),
        B::Rewind => value(rt.rewind(a)),
        B::Set => value(rt.seek([a, b, c])),
        B::Setexit => trapping::set_exit(rt, a),
        B::Stoptr => value(rt.stop_trace(a, b)),
        B::Time => Ok(rt.time()),
        B::Trace => value(rt.start_trace(arguments)),
        B::Unload => value(rt.reach(a, Reach::Redefined, Fault::UNLOAD_ARGUMENT)?.redefine(None)),
        _ => Err(Fault::UNDEFINED_FUNCTION),
    }
}
