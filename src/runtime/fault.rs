//! Run-time errors, and the signals that travel as errors do.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::num::NonZeroU64;
use std::panic::Location;

use super::dialect::rules;
use super::lines::statement_at;
use super::values::raw::Immediate;
use super::{CSNOBOL4_MESSAGES, ERRORS, Settings, Value};

/// The result of translated code.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A SNOBOL4 error, or a signal such as END. It is one word, so that results stay in registers.
#[derive(Clone, Copy)]
pub struct Fault(NonZeroU64);

/// A [`Fault`] whose place in translated code has been noted, by the `?` that converted it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Error(Fault);

/// Ends the program normally, from any depth.
pub const END: Error = Error(Fault::END);

const CLASS_SHIFT: u64 = 16;
const SIGNAL: u64 = 1 << 32;
const LOCATED: u64 = 1 << 33;
const EXPLAINED: u64 = 1 << 34;
const UNTRAPPABLE: u64 = 1 << 35;
const IDENTITY: u64 = LOCATED - 1;

thread_local! {
    static PLACE: Cell<Option<&'static Location<'static>>> = const { Cell::new(None) };
    static EXPLANATION: RefCell<String> = const { RefCell::new(String::new()) };
}

impl Fault {
    /// Ends the program normally, from any depth.
    pub const END: Self = Self::of(SIGNAL | 1);
    /// Ends a whole match in failure: ABORT, or backtracking into FENCE.
    pub const ABORT: Self = Self::of(SIGNAL | 2);
    /// Statement failure, where the runtime carries it in place of an `Option`.
    pub const FAILURE: Self = Self::of(SIGNAL | 3);
    /// Nothing reads the program's output any more.
    pub(crate) const CLOSED_PIPE: Self = Self::of(SIGNAL | 4);

    /// A function has jumped into the main program, which the runtime is to go on with.
    pub(crate) const LEFT: Self = Self::of(SIGNAL | 5);
    /// APPLY of the null string.
    pub const APPLY_NULL: Self = Self::APPLY_FIRST.for_null();

    /// A SETEXIT handler has returned from the function, so the segment that it interrupted must.
    pub(crate) const RETURN: Self = Self::of(SIGNAL | 0x10);
    pub(crate) const FRETURN: Self = Self::of(SIGNAL | 0x11);
    pub(crate) const NRETURN: Self = Self::of(SIGNAL | 0x12);

    const fn of(bits: u64) -> Self {
        Self(NonZeroU64::new(bits).expect("every fault has a number"))
    }

    pub(crate) const fn numbered(spitbol: u16, csnobol4: u8) -> Self {
        Self::of(spitbol as u64 | (csnobol4 as u64) << CLASS_SHIFT)
    }

    /// The same error in SPITBOL, but of another class in CSNOBOL4.
    pub(crate) const fn in_class(self, csnobol4: u8) -> Self {
        Self::numbered(self.0.get() as u16, csnobol4)
    }

    /// The error for a null string where this one is for a wrong type.
    pub(crate) const fn for_null(self) -> Self {
        self.in_class(4)
    }

    /// Adds a sentence for the report: a name, a cause or a remedy.
    #[cold]
    pub(crate) fn because(self, explanation: impl fmt::Display) -> Self {
        EXPLANATION.set(explanation.to_string());
        Self(self.0 | EXPLAINED)
    }

    pub(crate) fn untrappable(self) -> Self {
        Self(self.0 | UNTRAPPABLE)
    }

    /// Whether it is an error that `&ERRLIMIT` has not refused already.
    pub(crate) fn is_trappable(self) -> bool {
        self.0.get() & (SIGNAL | UNTRAPPABLE) == 0
    }

    /// What `&ERRTYPE` reads.
    pub(crate) fn number(self) -> u16 {
        if rules().errors_by_operation { self.0.get() as u16 } else { self.class().into() }
    }

    pub(crate) const fn class(self) -> u8 {
        (self.0.get() >> CLASS_SHIFT) as u8
    }

    /// What `&ERRTEXT` reads.
    pub(crate) fn text(self) -> &'static str {
        if rules().errors_by_operation {
            let row = ERRORS.iter().find(|row| row.spitbol == self.number());
            row.map_or("", |row| row.text)
        } else {
            CSNOBOL4_MESSAGES[usize::from(self.class())]
        }
    }

    /// What is said of it when it stops a program at this place.
    pub(crate) fn report(self, place: &str) -> String {
        let mut report = format!("{place}: error {}: {}", self.number(), self.text());
        if self.0.get() & EXPLAINED != 0 {
            EXPLANATION.with_borrow(|explanation| report.extend([": ", explanation]));
        }
        report
    }

    /// The file and line of the translated statement that raised it.
    pub(crate) fn statement(self, settings: &Settings) -> Option<String> {
        statement_at(self.place()?, settings).map(|(file, line)| format!("{file}:{line}"))
    }

    /// The first `?` in translated code that it passed.
    pub(crate) fn place(self) -> Option<&'static Location<'static>> {
        PLACE.get().filter(|_| self.0.get() & LOCATED != 0)
    }
}

impl PartialEq for Fault {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        (self.0.get() ^ other.0.get()) & IDENTITY == 0
    }
}

impl Eq for Fault {}

impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Fault({}: {})", self.number(), self.text())
    }
}

impl From<Fault> for Error {
    #[cold]
    #[inline(never)]
    #[track_caller]
    fn from(fault: Fault) -> Self {
        if fault.0.get() & LOCATED == 0 {
            PLACE.set(Some(Location::caller()));
        }
        Self(Fault(fault.0 | LOCATED))
    }
}

/// What `?` does, for a result that is returned as it is.
pub trait Located<T> {
    /// Notes that the fault, if there is one, arose here.
    #[track_caller]
    fn located(self) -> Result<T>;
}

impl<T> Located<T> for Result<T, Fault> {
    #[inline(always)]
    fn located(self) -> Result<T> {
        Ok(self?)
    }
}

impl From<Error> for Fault {
    #[inline]
    fn from(error: Error) -> Self {
        error.0
    }
}

/// Turns [`Fault::FAILURE`] into `None`.
#[inline]
pub(crate) fn optional<T>(result: Result<T, Fault>) -> Result<Option<T>, Fault> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(fault) if fault == Fault::FAILURE => Ok(None),
        Err(fault) => Err(fault),
    }
}

/// Turns `None` into [`Fault::FAILURE`].
#[inline]
pub(crate) fn required<T>(result: Result<Option<T>, impl Into<Fault>>) -> Result<T, Fault> {
    result.map_err(Into::into)?.ok_or(Fault::FAILURE)
}

/// A value or a fault, which comes back from a call in registers where a `Result` would not.
pub(crate) struct Packed(Value);

impl Packed {
    #[inline(always)]
    pub(crate) fn of(result: Result<Value, Fault>) -> Self {
        Self(result.unwrap_or_else(|fault| Value::immediate(Immediate::Fault, fault.0.get())))
    }

    #[inline(always)]
    pub(crate) fn unpack(self) -> Result<Value, Fault> {
        match self.0.payload(Immediate::Fault) {
            Some(bits) => {
                std::mem::forget(self);
                Err(NonZeroU64::new(bits).map_or(Fault::FAILURE, Fault))
            }
            None => Ok(self.0),
        }
    }
}
