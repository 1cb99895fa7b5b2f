//! DUMP, `&DUMP` and CLEAR: what looks at every variable.

use std::rc::Rc;

use super::super::dialect::{rules, shown, shown_word};
use super::super::values::{Array, Convert, Table, Variable};
use super::super::{Fault, Host, Keyword, Str, Value, join};
use super::symbols::{PROTECTED, Symbol};

const CSNOBOL4_KEYWORDS: &str = "ABEND ANCHOR CASE CODE DUMP ERRLIMIT FATALLIMIT FILL FTRACE FULLSCAN GTRACE \
    INPUT MAXLNGTH OUTPUT STLIMIT TRACE TRIM";
const SPITBOL_KEYWORDS: &str = "ANCHOR CASE CODE DUMP ERRLIMIT ERRTEXT ERRTYPE FILE FNCLEVEL FTRACE FULLSCAN \
    INPUT LASTFILE LASTLINE LASTNO LINE MAXLNGTH OUTPUT PROFILE RTNTYPE STCOUNT STLIMIT STNO TRACE TRIM";

/// A value as traces and dumps show it.
pub(super) fn quoted(value: &Value) -> Str {
    if value.as_bytes().is_some() {
        return join(("'", value, "'"));
    }
    match (value.body::<Array>(), value.body::<Table>(), value.body::<Variable>()) {
        _ if !rules().starred_traces => value.printed(),
        (Some(array), ..) => join(("array(", &array.prototype, ")")),
        (_, Some(table), _) => join(("table(", table.initial, ")")),
        (.., Some(variable)) => join((".", &variable.text)),
        _ => value.printed(),
    }
}

fn symbols(host: &mut dyn Host) -> Vec<Rc<Symbol>> {
    let symbols = host.runtime().symbols.entries().iter().map(|(_, symbol)| symbol.clone());
    symbols.filter(|symbol| !symbol.has(PROTECTED)).collect()
}

fn variables(host: &mut dyn Host) -> Result<(), Fault> {
    let mut symbols = symbols(host);
    symbols.sort_by_key(|symbol| shown(&symbol.name));
    for symbol in symbols {
        let value = symbol.peek(host);
        let is_frozen = value.body::<Table>().is_some_and(|table| table.frozen.get());
        if !value.is_null() {
            let note = if is_frozen { " - FROZEN" } else { "" };
            host.runtime().output((shown(&symbol.name), " = ", quoted(&value), note))?;
        }
    }
    Ok(())
}

fn keywords(host: &mut dyn Host, names: &str) -> Result<(), Fault> {
    let rt = host.runtime();
    for keyword in names.split(' ').filter_map(|name| Keyword::named(name.as_bytes())) {
        rt.output((
            "&",
            shown_word(keyword.name().as_bytes()),
            " = ",
            quoted(&rt.keyword(keyword)),
        ))?;
    }
    Ok(())
}

/// DUMP.
pub(crate) fn now(host: &mut dyn Host) -> Result<(), Fault> {
    if !rules().starred_traces {
        return variables(host);
    }
    host.runtime().output("\n\n\ndump of natural variables\n")?;
    variables(host)?;
    host.runtime().output("\n\ndump of keyword values\n")?;
    keywords(host, SPITBOL_KEYWORDS)?;
    host.runtime().output("\n\n")
}

pub(super) fn at_end(host: &mut dyn Host) -> Result<(), Fault> {
    if rules().starred_traces {
        return now(host);
    }
    host.runtime().output("\x0cDump of variables at termination\n\nNatural variables\n")?;
    variables(host)?;
    host.runtime().output("\nUnprotected keywords\n")?;
    keywords(host, CSNOBOL4_KEYWORDS)
}

/// CLEAR. SPITBOL spares the variables that the argument lists.
pub(crate) fn clear(host: &mut dyn Host, spared: &Value) -> Result<(), Fault> {
    let mut spared = host.runtime().fold(spared.str_or(Fault::CLEAR_ARGUMENT)?);
    if !rules().protects_builtins {
        spared = Str::NULL;
    }
    for symbol in symbols(host) {
        if !spared.split(|&byte| byte == b',').any(|name| *name == *symbol.name) {
            symbol.swap(host, Value::NULL);
        }
    }
    Ok(())
}
