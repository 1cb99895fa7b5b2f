//! Labels, and the loop that runs from one stretch of code to the next.

use std::rc::Rc;

use super::super::dialect::rules;
use super::super::values::collector::Contents;
use super::super::values::raw::Immediate;
use super::super::{Fault, Host, Keyword, Name, Result, Runtime, Value};
use super::Site;
use super::state::unforeseen;
use super::symbols::Symbol;
use super::trace::{self, Event};
use super::trapping;

/// The labels that leave a function or a SETEXIT handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Return,
    Freturn,
    Nreturn,
    Continue,
    Scontinue,
    Abort,
}

/// Statements that can be entered at several points.
pub(crate) trait Block {
    /// Runs until RETURN or one of its kin, or else until control leaves for `onward`.
    fn run(
        self: Rc<Self>,
        host: &mut dyn Host,
        index: usize,
        onward: &mut Option<Code>,
    ) -> Result<Option<Exit>, Fault>;

    /// Takes a statement's goto as if it had just succeeded or failed.
    fn resume(
        self: Rc<Self>,
        _host: &mut dyn Host,
        _index: usize,
        _succeeded: bool,
    ) -> Result<Jump, Fault> {
        Err(Fault::CONTINUE_WITHOUT_ERROR)
    }
}

/// A statement of a block. It is also the body of a value of type CODE.
#[derive(Clone)]
pub(crate) struct Code {
    pub block: Rc<dyn Block>,
    pub index: usize,
}

impl Contents for Code {}

impl Code {
    pub(crate) fn into_value(self) -> Value {
        Value::object(self, 0, |_| Value::NULL)
    }
}

/// Where control goes next.
#[derive(Clone)]
pub(crate) enum Jump {
    To(Code),
    Exit(Exit),
}

impl Jump {
    /// As [`Block::run`] gives it, so that a return comes back in a register.
    #[inline(always)]
    pub(crate) fn split(self, onward: &mut Option<Code>) -> Option<Exit> {
        match self {
            Self::Exit(exit) => return Some(exit),
            Self::To(code) => *onward = Some(code),
        }
        None
    }
}

/// What a label stands for.
#[derive(Clone, Default)]
pub(crate) enum Destination {
    #[default]
    Undefined,
    At(Jump),
    End,
    /// The translation has the label, but no way in from outside.
    Sealed,
}

impl Destination {
    pub(super) fn reserved(name: &[u8]) -> Self {
        Self::At(Jump::Exit(match name {
            b"RETURN" => Exit::Return,
            b"FRETURN" => Exit::Freturn,
            b"NRETURN" => Exit::Nreturn,
            b"CONTINUE" => Exit::Continue,
            b"SCONTINUE" => Exit::Scontinue,
            b"ABORT" => Exit::Abort,
            b"END" => return Self::End,
            _ => return Self::Undefined,
        }))
    }
}

impl Symbol {
    /// Where the label leads. END is a signal, like an error.
    #[inline(always)]
    pub(crate) fn jump_or(&self, undefined: Fault) -> Result<Jump, Fault> {
        if let Destination::At(jump) = &*self.label.borrow() {
            Ok(jump.clone())
        } else {
            Err(self.dead_end(undefined))
        }
    }

    #[cold]
    fn dead_end(&self, undefined: Fault) -> Fault {
        match &*self.label.borrow() {
            Destination::End => Fault::END,
            Destination::Sealed => self.sealed_label(),
            _ => undefined.because(format_args!("there is no label {}", self.name)),
        }
    }

    pub(crate) fn sealed_label(&self) -> Fault {
        unforeseen(format_args!("the label {} is used by name", self.name))
    }

    /// Whether a statement has this label.
    pub(crate) fn is_label(&self) -> bool {
        !matches!(*self.label.borrow(), Destination::Undefined | Destination::At(Jump::Exit(_)))
    }

    /// The index of the statement with this label, if it is in this block.
    #[inline(always)]
    pub(crate) fn index_in<B: Block>(&self, wanted: &B) -> Option<usize> {
        match &*self.label.borrow() {
            Destination::At(Jump::To(Code { block, index }))
                if std::ptr::addr_eq(Rc::as_ptr(block), wanted) =>
            {
                Some(*index)
            }
            _ => None,
        }
    }

    /// A goto, which may be traced.
    pub(crate) fn go_to(&self, host: &mut dyn Host) -> Result<Jump, Fault> {
        if host.runtime().is_tracing() {
            trace::notify(host, Event::Label, &Name::variable(self.index))?;
        }
        self.jump_or(Fault::UNDEFINED_LABEL)
    }
}

/// Runs until RETURN or one of its kin.
#[inline(always)]
pub(crate) fn drive(host: &mut dyn Host, jump: Jump) -> Result<Exit, Fault> {
    let mut onward = None;
    let exit = match jump {
        Jump::To(Code { block, index }) => block.run(host, index, &mut onward)?,
        Jump::Exit(exit) => Some(exit),
    };
    match exit {
        Some(exit @ (Exit::Return | Exit::Freturn | Exit::Nreturn)) => Ok(exit),
        _ => drive_on(host, exit, onward),
    }
}

#[inline(never)]
fn drive_on(
    host: &mut dyn Host,
    mut exit: Option<Exit>,
    mut onward: Option<Code>,
) -> Result<Exit, Fault> {
    loop {
        exit = match (exit, onward.take()) {
            (Some(exit @ (Exit::Return | Exit::Freturn | Exit::Nreturn)), _) => return Ok(exit),
            (Some(exit), _) => match trapping::leave_handler(host, exit)? {
                Some(jump) => jump.split(&mut onward),
                None => return Ok(exit),
            },
            (None, Some(Code { block, index })) => block.run(host, index, &mut onward)?,
            (None, None) => return Err(Fault::END),
        };
    }
}

/// Runs the main program, which must not return.
pub(crate) fn drive_main(host: &mut dyn Host, mut jump: Jump) -> Result<(), Fault> {
    loop {
        drive(host, jump)?;
        jump = trapping::divert(host, Fault::RETURN_FROM_MAIN)?;
    }
}

impl Runtime {
    /// Begins a statement, and says whether [`check_step`] must follow.
    #[inline(always)]
    pub(crate) fn begin(&mut self, site: Site) -> bool {
        self.last_site = std::mem::replace(&mut self.site, site);
        self[Keyword::Stexec] += 1;
        if self[Keyword::Stlimit] < 0 {
            return false;
        }
        self[Keyword::Stcount] += 1;
        self[Keyword::Stcount] > self[Keyword::Stlimit] || self.is_tracing()
    }

    /// Goes back into the statement that called a function.
    #[inline(always)]
    pub(crate) fn return_to(&mut self, caller: Site) {
        if rules().return_sets_lastno {
            self.last_site = self.site;
        }
        self.site = caller;
    }
}

/// Counts a failed statement in `&STFCOUNT`, which may be traced.
#[inline(always)]
pub(crate) fn count_failure(host: &mut dyn Host) -> Result<(), Fault> {
    let rt = host.runtime();
    rt[Keyword::Stfcount] += 1;
    if rt.is_tracing() { trace::notify_keyword(host, Keyword::Stfcount) } else { Ok(()) }
}

/// Enforces `&STLIMIT` and traces `&STCOUNT`.
#[cold]
pub(crate) fn check_step(host: &mut dyn Host) -> Result<(), Fault> {
    /// The statements that a handler gets in which to raise the limit.
    const GRACE: i64 = 10;
    let rt = host.runtime();
    if std::mem::take(&mut rt.is_entering_end_handler) {
        rt[Keyword::Stcount] -= 1;
        return Ok(());
    }
    if rt[Keyword::Stcount] > rt[Keyword::Stlimit] {
        rt[Keyword::Stlimit] = rt[Keyword::Stcount] + GRACE;
        return Err(Fault::STATEMENT_LIMIT);
    }
    let count = rt[Keyword::Stcount];
    trace::notify_keyword(host, Keyword::Stcount)?;
    if rules().counts_in_batches {
        host.runtime()[Keyword::Stcount] = count;
    }
    Ok(())
}

/// A stretch of translated statements that starts at a label.
pub type Segment<P> = fn(&mut P) -> Result<Goto<P>>;

/// How a [`Segment`] ends.
#[non_exhaustive]
pub enum Goto<P> {
    To(Segment<P>),
    /// Through the label table, or to a value of type CODE.
    Label(Label),
    Return,
    Freturn,
    Nreturn,
    Continue,
    Scontinue,
    Abort,
}

/// A destination that is looked up when control goes there.
pub struct Label(Value);

impl Runtime {
    /// A goto through the label table.
    pub fn label<P>(&mut self, name: impl AsRef<[u8]>) -> Goto<P> {
        Goto::Label(Label(Name::variable(self.symbol(&name.as_ref().into()).index).into()))
    }

    /// Likewise to the label that this name has.
    #[inline]
    pub fn goto<P>(&self, label: &Name) -> Goto<P> {
        Goto::Label(Label(label.clone().into()))
    }

    /// `:($X)`, given the value of X unless it failed.
    pub fn computed<P>(&mut self, name: Option<Value>) -> Result<Goto<P>, Fault> {
        let name = self.label_name(name.ok_or(Fault::GOTO_FAILED)?)?;
        Ok(self.label(name))
    }

    /// `:<X>`, given the value of X unless it failed.
    pub fn direct<P>(&self, code: Option<Value>) -> Result<Goto<P>, Fault> {
        let code = code.ok_or(Fault::GOTO_FAILED)?;
        if code.body::<Code>().is_some() {
            Ok(Goto::Label(Label(code)))
        } else {
            Err(Fault::GOTO_NOT_CODE)
        }
    }
}

impl Label {
    fn follow(self, host: &mut dyn Host) -> Result<Jump, Fault> {
        if let Some(code) = self.0.body::<Code>() {
            return Ok(Jump::To(code.clone()));
        }
        let symbol = host.runtime().symbol_for(&self.0, Fault::GOTO_NOT_A_LABEL)?.clone();
        symbol.go_to(host).or_else(|fault| trapping::divert(host, fault))
    }
}

impl<P: Host> Goto<P> {
    /// Runs segments for as long as each names the next directly.
    #[inline(always)]
    pub(super) fn follow(mut self, program: &mut P, table: &Segments<P>) -> Result<Jump, Fault> {
        Ok(Jump::Exit(loop {
            match self {
                Self::To(segment) => match segment(program).map_err(Fault::from) {
                    Ok(next) => self = next,
                    Err(fault) if fault == Fault::RETURN => break Exit::Return,
                    Err(fault) if fault == Fault::FRETURN => break Exit::Freturn,
                    Err(fault) if fault == Fault::NRETURN => break Exit::Nreturn,
                    Err(fault) => return trapping::divert(program, fault),
                },
                Self::Label(label) => match table.find(program.runtime(), &label) {
                    Some(segment) => self = Self::To(segment),
                    None => return label.follow(program),
                },
                Self::Return => break Exit::Return,
                Self::Freturn => break Exit::Freturn,
                Self::Nreturn => break Exit::Nreturn,
                Self::Continue => break Exit::Continue,
                Self::Scontinue => break Exit::Scontinue,
                Self::Abort => break Exit::Abort,
            }
        }))
    }
}

/// A translation's labelled segments.
pub(super) struct Segments<P>(pub Vec<Segment<P>>);

impl<P: Host> Segments<P> {
    /// The segment that a label still leads to, unless the goto must be traced.
    #[inline(always)]
    fn find(&self, rt: &Runtime, label: &Label) -> Option<Segment<P>> {
        let symbol = rt.symbol_at(label.0.payload(Immediate::Variable)? as usize);
        self.0.get(symbol.index_in(self).filter(|_| !rt.is_tracing())?).copied()
    }
}

impl<P: Host> Block for Segments<P> {
    fn run(
        self: Rc<Self>,
        host: &mut dyn Host,
        index: usize,
        onward: &mut Option<Code>,
    ) -> Result<Option<Exit>, Fault> {
        Ok(Goto::To(self.0[index]).follow(host.downcast(), &self)?.split(onward))
    }
}
