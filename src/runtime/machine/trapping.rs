//! `&ERRLIMIT` and SETEXIT.

use std::panic::Location;
use std::rc::Rc;

use super::super::dialect::{rules, shown};
use super::super::lines::statement_at;
use super::super::{
    CSNOBOL4_FATAL, CSNOBOL4_LIMITED, Fault, Host, Keyword, Reach, Runtime, Str, Value,
};
use super::Site;
use super::control::{Code, Exit, Jump};
use super::state::unforeseen;
use super::symbols::Symbol;
use super::trace;

/// The error that a handler is dealing with.
pub(crate) struct Interruption {
    fault: Fault,
    sites: [Site; 2],
    resumption: Resumption,
}

/// How CONTINUE gets back to the statement that raised an error. After one in a goto it cannot.
#[derive(Default)]
pub(crate) struct Resumption {
    /// An interpreted statement, whose goto is to be taken.
    pub statement: Option<Code>,
    /// The function level at which translated code waits to be returned to.
    pub caller: Option<i64>,
}

/// Counts an error against the limits, or gives it back if they do not allow it.
fn absorb(host: &mut dyn Host, fault: Fault) -> Result<(), Fault> {
    let rt = host.runtime();
    if rt.is_under_eval(fault) && fault.place().is_none() {
        // It is for EVAL to fail, or for a statement of a function that EVAL has called.
        let is_in_call = rt.evaluating_at < Some(rt[Keyword::Fnclevel]);
        return is_in_call.then(|| rt.note_error(fault)).ok_or(fault);
    }
    let by_class = !rules().errors_by_operation;
    let is_limited = by_class && CSNOBOL4_LIMITED.contains(&fault.class());
    if !fault.is_trappable()
        || rt[Keyword::Errlimit] <= 0
        || by_class && CSNOBOL4_FATAL.contains(&fault.class())
        || is_limited && rt[Keyword::Fatallimit] <= 0
    {
        return Err(fault.untrappable());
    }
    rt[Keyword::Errlimit] -= 1;
    rt[Keyword::Fatallimit] -= i64::from(is_limited);
    rt[Keyword::Fatal] = is_limited.into();
    rt.note_error(fault);
    trace::notify_keyword(host, Keyword::Errtype)
}

impl Runtime {
    pub(crate) fn note_error(&mut self, fault: Fault) {
        self[Keyword::Errtype] = fault.number().into();
        self.error_text = fault.text().into();
    }

    /// Whether it is an error that only an EVAL in progress keeps from stopping the program.
    fn is_under_eval(&self, fault: Fault) -> bool {
        self.evaluating_at.is_some() && self[Keyword::Errlimit] == 0 && fault.is_trappable()
    }
}

/// Makes failure of an error in what EVAL was given, as SPITBOL does. One in a translated function
/// should have failed a statement there, which cannot be gone back to.
#[cold]
pub(crate) fn at_eval(rt: &mut Runtime, fault: Fault, written_at: Option<&Location>) -> Fault {
    if !fault.is_trappable() || rt[Keyword::Errlimit] != 0 {
        return fault;
    }
    let statement = |place| statement_at(place, &rt.settings);
    if fault.place().is_some_and(|place| written_at.map(statement) != Some(statement(place))) {
        return fault.untrappable();
    }
    rt.note_error(fault);
    Fault::FAILURE
}

/// Turns an error in a part of a statement into that part's failure, if `&ERRLIMIT` allows.
/// While there is a handler, the error is left for the statement to deal with.
#[cold]
pub(crate) fn trap(host: &mut dyn Host, fault: Fault) -> Result<(), Fault> {
    /// These come from a goto in a plain function, and only a handler can go on after that.
    const IN_GOTOS: [Fault; 3] =
        [Fault::UNDEFINED_LABEL, Fault::GOTO_FAILED, Fault::UNEXPECTED_FAILURE];
    match host.runtime().handler {
        Some(_) => Err(fault),
        None if IN_GOTOS.contains(&fault) => Err(fault.untrappable()),
        None => absorb(host, fault),
    }
}

/// Whether the result is a success. An error that can be trapped counts as failure.
#[inline]
pub(crate) fn succeeded<T>(
    host: &mut dyn Host,
    result: Result<T, Fault>,
) -> Result<Option<T>, Fault> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(fault) if fault == Fault::FAILURE => Ok(None),
        Err(fault) => trap(host, fault).map(|()| None),
    }
}

/// Deals with an error in a statement: gives the way to the handler, or `None` for failure.
#[cold]
pub(crate) fn intercept(
    host: &mut dyn Host,
    fault: Fault,
    resumption: Resumption,
) -> Result<Option<Jump>, Fault> {
    let is_counted = !host.runtime().is_under_eval(fault);
    absorb(host, fault)?;
    let rt = host.runtime();
    let Some(handler) = rt.handler.take_if(|_| is_counted) else { return Ok(None) };
    rt.interruption = Some(Interruption { fault, sites: [rt.site, rt.last_site], resumption });
    rt.last_site = rt.site;
    handler.jump_or(Fault::UNDEFINED_LABEL).map(Some)
}

/// Deals with an error in a goto, after which only a handler can go on.
#[cold]
pub(crate) fn divert(host: &mut dyn Host, fault: Fault) -> Result<Jump, Fault> {
    if host.runtime().handler.is_none() {
        return Err(fault.untrappable());
    }
    if !rules().errors_by_operation && !CSNOBOL4_LIMITED.contains(&fault.class()) {
        // The goto's expression fails, which is an error of its own.
        absorb(host, fault)?;
        return divert(host, Fault::GOTO_FAILED);
    }
    intercept(host, fault, Resumption::default())?.ok_or(fault.untrappable())
}

/// CONTINUE, SCONTINUE or ABORT. It gives `None` when translated code waits to be returned to.
#[cold]
pub(super) fn leave_handler(host: &mut dyn Host, exit: Exit) -> Result<Option<Jump>, Fault> {
    let rt = host.runtime();
    let misplaced = match exit {
        Exit::Abort => Fault::ABORT_WITHOUT_ERROR,
        Exit::Scontinue => Fault::SCONTINUE_WITHOUT_ERROR,
        _ => Fault::CONTINUE_WITHOUT_ERROR,
    };
    let Some(Interruption { fault, sites, resumption }) = rt.interruption.take() else {
        return divert(host, misplaced).map(Some);
    };
    [rt.site, rt.last_site] = sites;
    match resumption.statement {
        _ if exit == Exit::Abort || fault == Fault::END => Err(fault.untrappable()),
        _ if rt[Keyword::Fatal] != 0 => Err(Fault::CONTINUE_AFTER_FATAL.untrappable()),
        Some(Code { block, index }) => block.resume(host, index, exit == Exit::Scontinue).map(Some),
        None if resumption.caller == Some(rt[Keyword::Fnclevel]) => Ok(None),
        _ => Err(misplaced.untrappable()),
    }
}

/// The way to the handler that CSNOBOL4 runs on reaching END.
pub(super) fn handler_at_end(rt: &mut Runtime) -> Option<Jump> {
    let handler =
        rt.handler.take().filter(|_| rules().end_runs_handler && rt[Keyword::Errlimit] > 0)?;
    rt[Keyword::Errlimit] -= 1;
    rt[Keyword::Errtype] = 0;
    rt.error_text = Str::NULL;
    rt.is_entering_end_handler = rt.is_tracing();
    rt.last_site = rt.site;
    let sites = [rt.site, rt.last_site];
    rt.interruption =
        Some(Interruption { fault: Fault::END, sites, resumption: Resumption::default() });
    handler.jump_or(Fault::UNDEFINED_LABEL).ok()
}

/// SETEXIT. It gives the previous handler's name.
pub(crate) fn set_exit(rt: &mut Runtime, label: &Value) -> Result<Value, Fault> {
    let mut handler: Option<Rc<Symbol>> = None;
    if !label.is_null() {
        if !rt.settings.handles_errors {
            return Err(unforeseen("SETEXIT is called"));
        }
        let symbol = rt.reach(label, Reach::Entered, Fault::SETEXIT_ARGUMENT)?;
        if !symbol.is_label()
            && (!rules().returns_are_entries || symbol.jump_or(Fault::FAILURE).is_err())
        {
            return Err(Fault::SETEXIT_ARGUMENT);
        }
        handler = Some(symbol.clone());
    }
    let previous = std::mem::replace(&mut rt.handler, handler);
    Ok(previous.map(|symbol| shown(&symbol.name).into()).unwrap_or_default())
}
