//! Starting a program, and ending it with a status or a report.

use std::io::{Cursor, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::time::Duration;

use super::super::dialect::{self, rules};
use super::super::spelling::Spelling;
use super::super::stack::with_large_stack;
use super::super::{
    Dialect, Fault, Host, Keyword, Kind, Lines, Result, Runtime, Str, memory, patterns,
};
use super::closed::{Learner, Reach};
use super::control::{Destination, drive_main};
use super::files::OnOpen;
use super::stream::{Device, Stream};
use super::symbols::{FIELD, PROTECTED, SEALED_FUNCTION, WATCH_WRITES};
use super::{dump, trapping};

/// What the runtime must know of a program. Start from [`Settings::DEFAULT`], since fields may be added.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub dialect: Dialect,
    /// The program's own source file, then the others.
    pub files: &'static [&'static str],
    /// Which statement each line of the Rust is in, for reporting errors.
    pub lines: Lines,
    /// The text of `main.rs`, whose comments say the same where there is no build script.
    pub source: &'static str,
    /// `&FULLSCAN` starts at 0.
    pub quickscan: bool,
    /// What `&CASE` starts as.
    pub folds_case: bool,
    /// With folding off, the built-in names are the lower-case ones, as in SPITBOL.
    pub lower_case_builtins: bool,
    /// What `&COMPNO` starts as: the number of the END statement.
    pub statements: u32,
    /// The program's input, in place of standard input.
    pub inline_data: Option<&'static [u8]>,
    /// The variables that [`Host::variable`] gives, by slot.
    pub fields: &'static [&'static [u8]],
    /// The variables that [`Host::readable`] gives. They are numbered after the fields.
    pub readable: &'static [&'static [u8]],
    /// The other names that the program refers to by number, which go on from those.
    pub watched: &'static [&'static [u8]],
    /// Labels that cannot be reached by name.
    pub sealed_labels: &'static [&'static [u8]],
    /// Functions that the program calls directly, and so must not be redefined.
    pub sealed_functions: &'static [&'static [u8]],
    /// Whether it was translated with `--closed`.
    pub is_closed: bool,
    /// Names, with blanks between them, that nothing computed may reach in this way.
    pub closed: &'static [(Reach, &'static [u8])],
    /// The labels of run-time text that a computed goto in a closed program may name.
    pub open_labels: &'static [&'static [u8]],
    /// Those that the source writes out, each with its entry label. The guard lets them pass.
    pub prototypes: &'static [&'static [u8]],
    /// The program counts its statements, and notes where they are.
    pub counts_statements: bool,
    /// Other keywords that it does not keep up, and that run-time text must therefore not use.
    pub unkept: &'static [Keyword],
    /// The program allows for TRACE and `&FTRACE`.
    pub traces: bool,
    /// The program allows for `&ERRLIMIT`.
    pub traps_errors: bool,
    /// The program allows for SETEXIT.
    pub handles_errors: bool,
}

impl Settings {
    pub const DEFAULT: Self = Self {
        dialect: Dialect::Csnobol4,
        files: &[],
        lines: &[],
        source: "",
        quickscan: false,
        folds_case: true,
        lower_case_builtins: false,
        statements: 0,
        inline_data: None,
        fields: &[],
        readable: &[],
        watched: &[],
        sealed_labels: &[],
        sealed_functions: &[],
        is_closed: false,
        closed: &[],
        open_labels: &[],
        prototypes: &[],
        counts_statements: false,
        unkept: &[],
        traces: false,
        traps_errors: false,
        handles_errors: false,
    };

    pub(crate) fn spelling(&self) -> Spelling {
        match (self.folds_case, self.lower_case_builtins) {
            (true, _) => Spelling::Folded,
            (false, true) => Spelling::LowerBuiltins,
            (false, false) => Spelling::Exact,
        }
    }
}

/// What a program is connected to. A stream that is left out is the process's own.
#[derive(Default)]
#[non_exhaustive]
pub struct Environment {
    /// The program's name, then its arguments.
    pub arguments: Vec<Vec<u8>>,
    /// What `HOST(0)` gives, if not the arguments.
    pub parameter: Option<Vec<u8>>,
    pub input: Option<Vec<u8>>,
    pub(crate) reader: Option<Box<dyn Read + Send>>,
    pub(crate) stack: Option<usize>,
    /// It is given each line as it is written.
    pub output: Option<Box<dyn Write + Send>>,
    pub errors: Option<Box<dyn Write + Send>>,
    /// Hears of each closed name that is reached, which then does not stop the program.
    #[doc(hidden)]
    pub learner: Option<Learner>,
    /// Report each step of each match of a pattern value on standard error.
    pub traces_matches: bool,
    /// Make TIME leap at each call and DATE give a day in 1987.
    pub false_clock: bool,
    /// It is told of each attempt to open a file, a command or the terminal.
    pub on_open: Option<OnOpen>,
}

/// How a program ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ending {
    /// `&CODE`, or 1 after an error.
    pub status: u8,
    /// It was stopped by a run-time error.
    pub failed: bool,
    /// It called TIME or DATE.
    pub used_clock: bool,
}

/// Runs a translated program as this process.
pub fn run<P: Host + Default>(settings: Settings, main: fn(&mut P) -> Result<()>) -> ExitCode {
    run_in(settings, Environment::of_process(), main).status.into()
}

/// Runs a program on a thread of its own, and reports the error that stops it, if one does.
pub fn run_in<P: Host + Default>(
    settings: Settings,
    environment: Environment,
    main: impl FnOnce(&mut P) -> Result<()> + Send,
) -> Ending {
    let make = || Box::new(P::default()) as Box<dyn Host>;
    launch(settings, environment, make, Box::new(|host| main(host.downcast())))
}

type Main<'a> = Box<dyn FnOnce(&mut dyn Host) -> Result<()> + Send + 'a>;

fn launch(
    settings: Settings,
    environment: Environment,
    make: fn() -> Box<dyn Host>,
    main: Main,
) -> Ending {
    let ending = with_large_stack(|| {
        dialect::adopt(settings.dialect, settings.spelling());
        memory::prepare(settings);
        // Taking a large heap apart would only delay the end of the process.
        let host = Box::leak(make());
        start(host, settings, environment);
        let outcome = catching(|| {
            let outcome = main(host).map_err(Fault::from);
            let fault = carry_on(host, outcome);
            let handler =
                (fault == Fault::END).then(|| trapping::handler_at_end(host.runtime())).flatten();
            Ok(handler.and_then(|handler| drive_main(host, handler).err()).unwrap_or(fault))
        });
        let (Ok(fault) | Err(fault)) = outcome;
        finish(host, fault)
    });
    ending.unwrap_or_else(|| {
        eprintln!("error: there is not enough memory to start the program");
        Ending { status: 1, failed: true, used_clock: false }
    })
}

/// Runs what functions have left the main program to go on with, and gives what stops it.
pub(super) fn carry_on(host: &mut dyn Host, mut outcome: Result<(), Fault>) -> Fault {
    while let Some(sequel) = host.runtime().sequel.take() {
        outcome = sequel(host).map_err(Fault::from);
    }
    outcome.err().unwrap_or(Fault::END)
}

/// Gives as an error the fault that running out of memory unwinds with.
pub(super) fn catching<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| match payload.downcast() {
        Ok(fault) => Err(*fault),
        Err(payload) => panic::resume_unwind(payload),
    })
}

impl Environment {
    /// Makes INPUT read from this.
    pub fn with_input(self, input: impl Read + Send + 'static) -> Self {
        Self { reader: Some(Box::new(input)), ..self }
    }

    /// Makes OUTPUT write to this.
    pub fn with_output(self, output: impl Write + Send + 'static) -> Self {
        Self { output: Some(Box::new(output)), ..self }
    }

    /// Lets a library use so many bytes of its caller's stack, and not 1 MB.
    pub fn with_stack(self, bytes: usize) -> Self {
        Self { stack: Some(bytes), ..self }
    }

    fn of_process() -> Self {
        let arguments = std::env::args_os().map(|argument| argument.into_encoded_bytes()).collect();
        Self { arguments, ..Self::default() }
    }
}

pub(super) fn start(host: &mut dyn Host, settings: Settings, environment: Environment) {
    let rt = host.runtime();
    rt.settings = settings;
    rt.sources = settings.files.iter().map(|&name| name.into()).collect();
    rt.arguments = environment.arguments.iter().map(|argument| argument[..].into()).collect();
    rt.parameter = environment.parameter.map(|text| text[..].into());
    rt.traces_matches = environment.traces_matches;
    rt.false_time = environment.false_clock.then_some(Duration::ZERO);
    rt.files.on_open = environment.on_open;
    rt.start_keywords();

    let mut symbol = |name: &&[u8]| rt.symbol(&Str::from(*name)).clone();
    settings.fields.iter().chain(settings.readable).for_each(|name| symbol(name).raise(FIELD));
    settings.watched.iter().for_each(|name| drop(symbol(name)));
    settings.sealed_functions.iter().for_each(|name| symbol(name).raise(SEALED_FUNCTION));
    settings
        .sealed_labels
        .iter()
        .for_each(|name| drop(symbol(name).label.replace(Destination::Sealed)));

    rt.learner = environment.learner;
    rt.close_world();

    let input = settings.inline_data.map(<[u8]>::to_vec).or(environment.input);
    let sink = |sink| Stream::unbuffered(Device::Sink(sink));
    rt.start_files(
        Stream::new(match (input, environment.reader) {
            (Some(bytes), _) => Device::Memory(Cursor::new(bytes)),
            (_, Some(reader)) => Device::Source(reader),
            _ => Device::standard_input(),
        }),
        environment.output.map_or_else(Stream::standard_output, sink),
        sink(environment.errors.unwrap_or_else(|| Box::new(std::io::stderr()))),
    );

    for &keyword in Keyword::ALL.iter().filter(|keyword| keyword.kind() == Kind::Pattern) {
        let variable = host.runtime().symbol(&keyword.name().into()).clone();
        variable.swap(host, patterns::of_keyword(keyword));
        if rules().protects_builtins {
            variable.raise(PROTECTED | WATCH_WRITES);
        }
    }
}

fn finish(host: &mut dyn Host, mut fault: Fault) -> Ending {
    let overrun = host.runtime().overrun_place(fault);
    if overrun.is_some() {
        fault = Fault::STATEMENT_LIMIT;
    }
    let wants_dump = host.runtime()[Keyword::Dump] != 0 && fault != Fault::CLOSED_PIPE;
    let dumped = if wants_dump { dump::at_end(host) } else { Ok(()) };
    let rt = host.runtime();
    if let (true, Err(late)) = (fault == Fault::END, dumped.and(rt.files.close_all())) {
        fault = late;
    }
    let failed = fault != Fault::END && fault != Fault::CLOSED_PIPE;
    if failed {
        // If standard error is gone too, the status is all that is left to report with.
        let _ = rt.terminal(rt.report(fault, overrun).as_str());
    }
    Ending {
        status: if failed { 1 } else { rt[Keyword::Code] as u8 },
        failed,
        used_clock: rt.used_clock,
    }
}

impl Runtime {
    /// A runtime with no program and no files, for working out values on this thread.
    #[doc(hidden)]
    pub fn detached(settings: Settings) -> Self {
        dialect::adopt(settings.dialect, settings.spelling());
        let mut rt = Self { settings, ..Self::default() };
        rt.start_keywords();
        rt
    }

    pub(super) fn report(&self, fault: Fault, place: Option<String>) -> String {
        let place = place.or(fault.statement(&self.settings));
        fault.report(&place.unwrap_or_else(|| match self.site.line {
            0 => self.source(self.site).to_string(),
            line => format!("{}:{line}", self.source(self.site)),
        }))
    }
}
