//! DUMP, `&DUMP` and CLEAR: what looks at every variable.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::super::builtins::aggregates::spitbol_bucket;
use super::super::dialect::{rules, shown, shown_word};
use super::super::values::{ArrayBody, Convert, Record, Referent, TableBody, collector};
use super::super::{Fault, Host, Keyword, Name, Str, Value, join};
use super::symbols::{PROTECTED, Symbol};

const CSNOBOL4_KEYWORDS: &str = "ABEND ANCHOR CASE CODE DUMP ERRLIMIT FATALLIMIT FILL FTRACE FULLSCAN GTRACE \
    INPUT MAXLNGTH OUTPUT STLIMIT TRACE TRIM";
const SPITBOL_KEYWORDS: &str = "ANCHOR CASE CODE DUMP ERRLIMIT ERRTEXT ERRTYPE FILE FNCLEVEL FTRACE FULLSCAN \
    INPUT LASTFILE LASTLINE LASTNO LINE MAXLNGTH OUTPUT PROFILE RTNTYPE STCOUNT STLIMIT STNO TRACE TRIM";

/// A value as traces and dumps show it.
pub(super) fn quoted(host: &mut dyn Host, value: &Value) -> Str {
    if value.as_bytes().is_some() {
        return join(("'", value, "'"));
    }
    let text = match (value.body::<ArrayBody>(), value.body::<TableBody>(), Name::held_by(value)) {
        _ if !rules().starred_traces => return value.printed(),
        (Some(array), ..) => join(("array(", &array.prototype, ")")),
        (_, Some(table), _) => join(("table(", table.initial, ")")),
        (.., Some(name)) => place_text(host, &name).map_or(value.printed(), |it| join((".", it))),
        _ => value.printed(),
    };
    serial(value).map_or(text.clone(), |serial| join((text, " #", i64::from(serial))))
}

fn serial(value: &Value) -> Option<u32> {
    let serial = value.body::<ArrayBody>().map(|it| it.serial);
    serial
        .or(value.body::<TableBody>().map(|it| it.serial))
        .or(value.body::<Record>().map(|it| it.serial))
}

/// A variable or an element, as a program would write it.
pub(super) fn place_text(host: &mut dyn Host, name: &Name) -> Option<Str> {
    match name.referent() {
        Referent::Variable(index) => Some(shown(&host.runtime().symbol_at(index).name)),
        Referent::Part(part) => {
            let aggregate = part.whole()?;
            let holder = holder(host, &aggregate);
            Some(element_text(host, &holder, &aggregate, part.part_index()?))
        }
        _ => None,
    }
}

/// The first variable that holds an aggregate, or else the aggregate itself.
fn holder(host: &mut dyn Host, aggregate: &Value) -> Str {
    let holder = rows(host).into_iter().find(|(_, value)| value.is_identical(aggregate));
    holder.map_or_else(|| quoted(host, aggregate), |(name, _)| name)
}

fn element_text(host: &mut dyn Host, holder: &Str, aggregate: &Value, mut index: usize) -> Str {
    if let Some(table) = aggregate.body::<TableBody>() {
        return join((holder, "<", quoted(host, &table.key_at(index)), ">"));
    }
    let Some(array) = aggregate.body::<ArrayBody>() else {
        let field = aggregate.body::<Record>().and_then(|record| record.kind.field(index));
        return join((shown(field.unwrap_or_default()), "(", holder, ")"));
    };
    let mut later = Str::from(">");
    for dimension in array.rest.iter().rev() {
        later = join((",", dimension.lower + (index % dimension.length) as i64, later));
        index /= dimension.length;
    }
    join((holder, "<", array.first.lower + index as i64, later))
}

/// The places of an aggregate's elements, in the order in which SPITBOL lists them.
fn indexes(aggregate: &Value) -> Vec<usize> {
    let Some(table) = aggregate.body::<TableBody>() else {
        return (0..aggregate.slots().len()).collect();
    };
    let mut indexes = Vec::from_iter(0..table.len());
    indexes.sort_by_key(|&index| spitbol_bucket(table, &table.key_at(index)));
    indexes
}

/// Prints each aggregate that a variable leads to, with its elements that are not null.
fn contents(host: &mut dyn Host) -> Result<(), Fault> {
    let mut waiting = Vec::from_iter(rows(host).into_iter().map(|(_, value)| value));
    let mut found = BTreeMap::new();
    while let Some(value) = waiting.pop() {
        if let Some(whole) = value.whole()
            && let Some(serial) = serial(&whole)
            && found.insert(serial, whole.clone()).is_none()
        {
            collector::visit_objects(&whole, |part| waiting.push(part.clone()));
        }
    }
    for aggregate in found.values() {
        let (heading, holder) = (quoted(host, aggregate), holder(host, aggregate));
        host.runtime().output(heading)?;
        for index in indexes(aggregate) {
            let value = aggregate.part(index as u32).read_part();
            if !value.is_null() {
                let line =
                    (element_text(host, &holder, aggregate, index), " = ", quoted(host, &value));
                host.runtime().output(line)?;
            }
        }
        host.runtime().output("")?;
    }
    Ok(())
}

fn symbols(host: &mut dyn Host) -> Vec<Rc<Symbol>> {
    let symbols = host.runtime().symbols.entries().iter().map(|(_, symbol)| symbol.clone());
    symbols.filter(|symbol| !symbol.has(PROTECTED)).collect()
}

/// The name and value of each variable that is not null, in order.
fn rows(host: &mut dyn Host) -> Vec<(Str, Value)> {
    let symbols = symbols(host).into_iter();
    let mut rows = Vec::from_iter(symbols.map(|symbol| (shown(&symbol.name), symbol.peek(host))));
    rows.retain(|(_, value)| !value.is_null());
    rows.sort_by(|(one, _), (other, _)| one.cmp(other));
    rows
}

fn variables(host: &mut dyn Host) -> Result<(), Fault> {
    for (name, value) in rows(host) {
        let is_frozen = value.body::<TableBody>().is_some_and(|table| table.frozen.get());
        let line = (name, " = ", quoted(host, &value), if is_frozen { " - FROZEN" } else { "" });
        host.runtime().output(line)?;
    }
    Ok(())
}

fn keywords(host: &mut dyn Host, names: &str) -> Result<(), Fault> {
    for keyword in names.split(' ').filter_map(|name| Keyword::named(name.as_bytes())) {
        let value = host.runtime().keyword(keyword);
        let line = ("&", shown_word(keyword.name().as_bytes()), " = ", quoted(host, &value));
        host.runtime().output(line)?;
    }
    Ok(())
}

/// DUMP.
pub(crate) fn now(host: &mut dyn Host, level: i64) -> Result<(), Fault> {
    match level {
        ..0 if rules().checks_keyword_values => return Err(Fault::DUMP_NEGATIVE),
        0 => return Ok(()),
        _ => {}
    }
    if !rules().starred_traces {
        return variables(host);
    }
    host.runtime().output("\n\n\ndump of natural variables\n")?;
    variables(host)?;
    host.runtime().output("\n\ndump of keyword values\n")?;
    keywords(host, SPITBOL_KEYWORDS)?;
    host.runtime().output("")?;
    if level > 1 {
        contents(host)?;
    }
    host.runtime().output("\n")
}

pub(super) fn at_end(host: &mut dyn Host) -> Result<(), Fault> {
    if rules().starred_traces {
        let level = host.runtime()[Keyword::Dump];
        return now(host, level);
    }
    host.runtime().output("\x0cDump of variables at termination\n\nNatural variables\n")?;
    variables(host)?;
    host.runtime().output("\nUnprotected keywords\n")?;
    keywords(host, CSNOBOL4_KEYWORDS)
}

/// CLEAR. SPITBOL spares the variables that the argument lists.
pub(crate) fn clear(host: &mut dyn Host, spared: &Value) -> Result<(), Fault> {
    let spared = spared.str_or(Fault::CLEAR_ARGUMENT)?;
    let listed = spared.split(|&byte| byte == b',').filter(|_| rules().protects_builtins);
    let spared: Vec<_> = listed.map(|name| host.runtime().fold(name.trim_ascii().into())).collect();
    for symbol in symbols(host).iter().filter(|symbol| !spared.contains(&symbol.name)) {
        symbol.swap(host, Value::NULL);
    }
    Ok(())
}
