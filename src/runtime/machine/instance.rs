//! A translated library, as the code that calls it holds it.

use std::ops::Range;
use std::{error, fmt};

use super::super::fault::optional;
use super::super::stack::with_room;
use super::super::{Dynamic, Fault, Host, Name, Result, Str, Value, dialect, patterns};
use super::{Environment, Settings, launch};

/// How much of the caller's stack may be used, unless the environment says. Rust's threads have 2 MB.
const USUAL_STACK: usize = 1 << 20;

/// One set of a library's variables, functions and files. It stays on the thread that made it.
pub struct Instance<P: Host> {
    program: Box<P>,
    stack: usize,
    /// A SNOBOL4 program cannot go on after an error, or after END.
    stopped: Option<RunError>,
}

/// What stopped a library. It displays as the SNOBOL4 file, line, number and message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunError {
    number: u16,
    report: String,
}

impl RunError {
    /// What `&ERRTYPE` would read, or 0 if a function went to END.
    pub fn number(&self) -> u16 {
        self.number
    }
}

impl fmt::Display for RunError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.report)
    }
}

impl error::Error for RunError {}

impl<P: Host + Default> Instance<P> {
    /// Runs the main program to its END.
    pub fn start(
        settings: Settings,
        environment: Environment,
        main: fn(&mut P) -> Result<()>,
    ) -> Result<Self, RunError> {
        let stack = environment.stack.unwrap_or(USUAL_STACK);
        let mut instance = Self { program: Box::<P>::default(), stack, stopped: None };
        instance.program.runtime().settings = settings;
        instance.enter(|program| {
            launch::start(program, settings, environment);
            let outcome = main(program).map_err(Fault::from);
            let fault = launch::carry_on(program, outcome);
            if fault == Fault::END { Ok(()) } else { Err(fault) }
        })?;
        Ok(instance)
    }

    /// Calls a function, and gives `None` if it fails.
    pub fn call(
        &mut self,
        function: impl AsRef<[u8]>,
        arguments: impl AsMut<[Value]>,
    ) -> Result<Option<Value>, RunError> {
        self.enter(|program| program.call(function, arguments))
    }

    /// Where the pattern that a variable holds first matches the subject.
    pub fn search(
        &mut self,
        pattern: impl AsRef<[u8]>,
        subject: impl AsRef<[u8]>,
    ) -> Result<Option<Range<usize>>, RunError> {
        let (pattern, subject) = (self.read(pattern)?, Str::from(subject.as_ref()));
        self.enter(|program| {
            Ok(optional(patterns::search(program, &subject, &pattern, false))?.flatten())
        })
    }

    /// A variable's value.
    pub fn read(&mut self, variable: impl AsRef<[u8]>) -> Result<Value, RunError> {
        self.enter(|program| {
            let name = Name::variable(program.runtime().symbol(&variable.as_ref().into()).index);
            super::symbols::peek(program, &name)
        })
    }

    fn enter<T>(&mut self, work: impl FnOnce(&mut P) -> Result<T, Fault>) -> Result<T, RunError> {
        if let Some(error) = &self.stopped {
            return Err(error.clone());
        }
        let (program, stack) = (&mut *self.program, self.stack);
        let settings = program.runtime().settings;
        let outcome = dialect::with(settings.dialect, settings.spelling(), || {
            let outcome = launch::catching(|| {
                with_room(stack, || {
                    work(program).map_err(|fault| launch::carry_on(program, Err(fault)))
                })
            });
            let rt = program.runtime();
            let flushed = rt.files.flush_all();
            outcome.and_then(|result| flushed.map(|()| result)).map_err(|fault| match fault {
                _ if fault == Fault::END || fault == Fault::CLOSED_PIPE => {
                    RunError { number: 0, report: "the library has come to its END".into() }
                }
                _ => RunError {
                    number: fault.number(),
                    report: rt.report(fault, rt.overrun_place(fault)),
                },
            })
        });
        outcome.inspect_err(|error| self.stopped = Some(error.clone()))
    }
}

impl<P: Host> Drop for Instance<P> {
    fn drop(&mut self) {
        let rt = self.program.runtime();
        // Whatever could be written has been, at the end of the last call.
        _ = rt.files.close_all();
        rt.forget_symbols();
        super::super::values::pool::drain();
    }
}
