//! TRACE, STOPTR and `&FTRACE`.

use std::rc::Rc;

use super::super::dialect::{rules, shown, shown_word};
use super::super::fault::optional;
use super::super::values::{Convert, Referent, join_pieces};
use super::super::{Fault, Host, Keyword, Name, Operand, Reach, Runtime, Str, Value, join};
use super::dump::{place_text, quoted};
use super::functions::{Prototype, Want};
use super::state::unforeseen;
use super::symbols::{Symbol, TRACED_LABEL, WATCH_READS, WATCH_WRITES, peek};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    Value,
    Access,
    Keyword,
    Label,
    Call,
    Return,
}

#[derive(Clone)]
pub(crate) struct Trace {
    event: Event,
    /// A keyword, label or function goes by the name of the variable that is spelled the same.
    name: Name,
    tag: Value,
    /// Called in place of printing.
    function: Option<Rc<Symbol>>,
}

impl Trace {
    fn is_for(&self, event: Event, name: &Name) -> bool {
        self.event == event && self.name.0.is_identical(&name.0)
    }
}

impl Runtime {
    #[inline(always)]
    pub(crate) fn is_tracing(&self) -> bool {
        self[Keyword::Trace] > 0
    }

    #[inline(always)]
    pub(super) fn is_tracing_calls(&self) -> bool {
        self[Keyword::Trace] > 0 || self[Keyword::Ftrace] > 0
    }

    fn events(&self, kind: &Value, fault: Fault) -> Result<&'static [Event], Fault> {
        Ok(match &kind.str_or(fault)?.folded()[..] {
            b"" | b"V" | b"VALUE" => &[Event::Value],
            b"A" | b"ACCESS" => &[Event::Access],
            b"K" | b"KEYWORD" => &[Event::Keyword],
            b"L" | b"LABEL" => &[Event::Label],
            b"C" | b"CALL" => &[Event::Call],
            b"R" | b"RETURN" => &[Event::Return],
            b"F" | b"FUNCTION" => &[Event::Call, Event::Return],
            _ => return Err(fault),
        })
    }

    /// A keyword is known in upper case, however names are spelled.
    fn traced_name(&mut self, name: Name, events: &[Event]) -> Name {
        match (name.referent(), events) {
            (Referent::Variable(index), [Event::Keyword]) => {
                let keyword = self.symbol_at(index).name.clone().folded();
                Name::variable(self.symbol(&keyword).index)
            }
            _ => name,
        }
    }

    pub(crate) fn start_trace(
        &mut self,
        [name, kind, tag, function]: [&Value; 4],
    ) -> Result<(), Fault> {
        if !self.settings.traces {
            return Err(unforeseen("TRACE is called"));
        }
        let name = self.name_or(name, Fault::TRACE_FIRST)?;
        let events = self.events(kind, Fault::TRACE_SECOND)?;
        let name = self.traced_name(name, events);
        let function = if function.is_null() {
            None
        } else {
            Some(self.reach(function, Reach::Called, Fault::TRACE_FOURTH)?.clone())
        };
        match (name.referent(), events) {
            (Referent::Variable(index), [Event::Value | Event::Access]) => {
                self.pass(self.symbol_at(index), Reach::Watched)?;
                self.symbol_at(index).watch(WATCH_READS | WATCH_WRITES)?
            }
            (Referent::Variable(index), [Event::Label]) => {
                self.symbol_at(index).raise(TRACED_LABEL)
            }
            (Referent::Variable(index), [Event::Keyword])
                if rules().counts_in_batches
                    && self.symbol_at(index).name == "STCOUNT"
                    && !self.traces.iter().any(|trace| trace.is_for(Event::Keyword, &name)) =>
            {
                self[Keyword::Stcount] = self[Keyword::Stcount].min(1);
            }
            _ => {}
        }
        for &event in events {
            self.traces.retain(|trace| !trace.is_for(event, &name));
            self.traces.push(Trace {
                event,
                name: name.clone(),
                tag: tag.clone(),
                function: function.clone(),
            });
        }
        Ok(())
    }

    pub(crate) fn stop_trace(&mut self, name: &Value, kind: &Value) -> Result<(), Fault> {
        let name = self.name_or(name, Fault::STOPTR_FIRST)?;
        let events = self.events(kind, Fault::STOPTR_SECOND)?;
        let name = self.traced_name(name, events);
        for &event in events {
            match self.traces.iter().position(|trace| trace.is_for(event, &name)) {
                Some(position) => drop(self.traces.remove(position)),
                None if rules().starred_traces => {}
                None => return Err(Fault::FAILURE),
            }
        }
        Ok(())
    }

    /// Prints a line of trace, with where and when it happened.
    fn print_trace(&mut self, message: &Str) -> Result<(), Fault> {
        let site = self.site;
        if rules().starred_traces {
            let depth = "i".repeat(self[Keyword::Fnclevel] as usize);
            return self.output((format!("****{:*<8} {depth} ", site.number).as_str(), message));
        }
        let place = format!("{}:{} stmt {}: ", self.source(site), site.line, site.number);
        let time = self.time();
        self.output((place.as_str(), message, ", time = ", time))
    }
}

/// Runs the trace of this event, if there is one and `&TRACE` allows it.
pub(crate) fn notify(host: &mut dyn Host, event: Event, name: &Name) -> Result<(), Fault> {
    notify_with(host, event, name, &|host, trace| describe(host, trace))
}

pub(crate) fn notify_keyword(host: &mut dyn Host, keyword: Keyword) -> Result<(), Fault> {
    let rt = host.runtime();
    if !rt.is_tracing() {
        return Ok(());
    }
    let name = Name::variable(rt.symbol(&keyword.name().into()).index);
    let message = join(("&", shown_word(keyword.name().as_bytes()), " = ", rt.integer(keyword)));
    notify_with(host, Event::Keyword, &name, &|_, _| Ok(message.clone()))
}

type Describe<'a> = &'a dyn Fn(&mut dyn Host, &Trace) -> Result<Str, Fault>;

fn notify_with(
    host: &mut dyn Host,
    event: Event,
    name: &Name,
    describe: Describe,
) -> Result<(), Fault> {
    let rt = host.runtime();
    let Some(trace) =
        rt.traces.iter().find(|trace| rt.is_tracing() && trace.is_for(event, name)).cloned()
    else {
        return Ok(());
    };
    rt[Keyword::Trace] -= 1;
    let Some(function) = &trace.function else {
        let message = describe(host, &trace)?;
        return host.runtime().print_trace(&message);
    };
    let (saved, return_type) =
        ((rt[Keyword::Trace], rt[Keyword::Ftrace], rt.last_site), rt.return_type);
    (rt[Keyword::Trace], rt[Keyword::Ftrace]) = (0, 0);
    let mut arguments = [name.to_value(rt), trace.tag.clone()];
    let result = optional(function.call(host, &mut arguments, Want::Value));
    let rt = host.runtime();
    (rt[Keyword::Trace], rt[Keyword::Ftrace], rt.last_site) = saved;
    if matches!(event, Event::Return | Event::Keyword) {
        rt.return_type = return_type;
    }
    result.map(drop)
}

fn describe(host: &mut dyn Host, trace: &Trace) -> Result<Str, Fault> {
    let name = match trace.name.referent() {
        Referent::Variable(index) => shown(&host.runtime().symbol_at(index).name),
        _ if rules().starred_traces => place_text(host, &trace.name).unwrap_or_default(),
        _ => trace.tag.printed(),
    };
    Ok(match trace.event {
        Event::Label if rules().starred_traces => join((":(", name, ")")),
        Event::Label => join(("transfer to ", name)),
        _ => {
            let value = peek(host, &trace.name)?;
            join((name, " = ", quoted(host, &value)))
        }
    })
}

/// Traces a call or a return, by `&FTRACE` and by TRACE.
fn function_event(
    host: &mut dyn Host,
    event: Event,
    function: &Symbol,
    message: &Str,
) -> Result<(), Fault> {
    let rt = host.runtime();
    if rt[Keyword::Ftrace] > 0 {
        rt[Keyword::Ftrace] -= 1;
        rt.print_trace(message)?;
    }
    notify_with(host, event, &Name::variable(function.index), &|_, _| Ok(message.clone()))
}

fn change_level(host: &mut dyn Host, change: i64) -> Result<(), Fault> {
    host.runtime()[Keyword::Fnclevel] += change;
    notify_keyword(host, Keyword::Fnclevel)
}

/// Traces a call, and counts it in `&FNCLEVEL`.
#[cold]
pub(super) fn enter(host: &mut dyn Host, prototype: &Prototype) -> Result<(), Fault> {
    let level = host.runtime()[Keyword::Fnclevel];
    let lead =
        if rules().starred_traces { Str::NULL } else { join(("level ", level, " call of ")) };
    let mut parts = vec![join((lead, shown(&prototype.name.name), "("))];
    for (index, parameter) in prototype.parameters.iter().enumerate() {
        let value = parameter.peek(host);
        parts.push(join((if index > 0 { "," } else { "" }, quoted(host, &value))));
    }
    let message = join((join_pieces(&parts.iter().map(Str::piece).collect::<Vec<_>>()), ")"));
    function_event(host, Event::Call, &prototype.name, &message)?;
    change_level(host, 1)
}

/// Traces a return, and counts it in `&FNCLEVEL`.
#[cold]
pub(super) fn leave(host: &mut dyn Host, prototype: &Prototype) -> Result<(), Fault> {
    let result = prototype.name.peek(host);
    let result = join((" = ", quoted(host, &result)));
    let rt = host.runtime();
    let result = if rt.return_type == "FRETURN" { Str::NULL } else { result };
    let (exit, name) = (rt.text(Keyword::Rtntype), shown(&prototype.name.name));
    let message = if rules().starred_traces {
        join((exit, " ", name, result))
    } else {
        join(("level ", rt[Keyword::Fnclevel] - 1, " ", exit, " of ", name, result))
    };
    if rules().traces_return_inside {
        function_event(host, Event::Return, &prototype.name, &message)?;
        change_level(host, -1)
    } else {
        change_level(host, -1)?;
        function_event(host, Event::Return, &prototype.name, &message)
    }
}
