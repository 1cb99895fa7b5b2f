//! Runs a program in memory and within limits, noting which parts of it ran.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Write};
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};

use crate::Options;
use crate::runtime::evaluator::Expr;
use crate::runtime::{Environment, Fault, Value, patterns};
use crate::syntax::ast::Program;
use crate::syntax::source::Span;

const MOST_LINES_NOTED: usize = 100;

/// What an observed program is given. Its files are those of the current folder, and its
/// standard error is this process's.
#[derive(Clone, Copy, Debug)]
pub struct Observation<'a> {
    /// They begin with the program's name.
    pub arguments: &'a [Vec<u8>],
    pub input: &'a [u8],
    /// The most statements and matched alternatives. Those of run-time text are not counted.
    pub max_steps: u64,
    pub max_output: usize,
    /// Make TIME leap and DATE give a day in 1987, to show what depends on them.
    pub false_clock: bool,
    /// The statements that read a line, if what each line leads to is wanted.
    pub readers: &'a BTreeSet<usize>,
    pub lesson: Option<&'a super::Lesson>,
}

#[derive(Clone, Debug, Default)]
pub struct Observed {
    pub output: Vec<u8>,
    pub ending: Ending,
    pub events: BTreeSet<Event>,
    /// What happened from each reading of a line to the next, for the first lines.
    pub events_by_line: Vec<BTreeSet<Event>>,
    /// The statement that ended each line of output.
    pub writers: Vec<usize>,
    pub used_clock: bool,
    pub opened: BTreeSet<Opening>,
}

/// An attempt to open a file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Opening {
    pub name: String,
    pub writes: bool,
    pub succeeded: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    /// It reached END, with this `&CODE`.
    Exited(i32),
    /// A run-time error stopped it.
    #[default]
    Failed,
    OutOfSteps,
    TooMuchOutput,
}

/// Something that coverage counts. A statement is its index in the syntax tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Event {
    Succeeded(usize),
    Failed(usize),
    /// An operand of `|`.
    Matched {
        file: u32,
        start: u32,
        end: u32,
    },
}

impl Event {
    pub fn matched(Span { file, start, end }: Span) -> Self {
        Self::Matched { file, start, end }
    }
}

pub fn observe(program: &Program, options: &Options, observation: Observation) -> Observed {
    let watcher = Watcher(Arc::new(Mutex::new(Notes {
        observed: Observed::default(),
        exits: vec![[false; 2]; program.statements.len()],
        readers: observation.readers.clone(),
        is_noting_line: false,
        current: 0,
        steps_left: observation.max_steps,
        max_output: observation.max_output,
    })));
    let listener = watcher.clone();
    let environment = Environment {
        on_open: Some(Box::new(move |name, writes, succeeded| {
            let name = String::from_utf8_lossy(name).into_owned();
            listener.notes().observed.opened.insert(Opening { name, writes, succeeded });
        })),
        input: Some(observation.input.to_vec()),
        arguments: observation.arguments.to_vec(),
        output: Some(Box::new(Recorder(watcher.clone()))),
        false_clock: observation.false_clock,
        ..Environment::default()
    };
    let ending =
        super::launch(program, options, environment, Some(watcher.clone()), observation.lesson);

    let mut observed = mem::take(&mut watcher.notes().observed);
    observed.used_clock = ending.used_clock;
    if observed.ending == Ending::Failed && !ending.failed {
        observed.ending = Ending::Exited(ending.status.into());
    }
    observed
}

struct Notes {
    observed: Observed,
    /// Whether each statement has succeeded, and failed: a quick way to tell what is no news.
    exits: Vec<[bool; 2]>,
    readers: BTreeSet<usize>,
    is_noting_line: bool,
    current: usize,
    steps_left: u64,
    max_output: usize,
}

/// Puts hooks in a program's tree, and holds what they note.
#[derive(Clone)]
pub(super) struct Watcher(Arc<Mutex<Notes>>);

impl Notes {
    fn start_line(&mut self) {
        let lines = &mut self.observed.events_by_line;
        self.is_noting_line = lines.len() < MOST_LINES_NOTED;
        lines.extend(self.is_noting_line.then(BTreeSet::new));
    }

    fn note(&mut self, event: Event, may_be_news: bool) {
        if may_be_news {
            self.observed.events.insert(event);
        }
        if self.is_noting_line
            && let Some(events) = self.observed.events_by_line.last_mut()
        {
            events.insert(event);
        }
    }

    fn step(&mut self) -> Result<(), Fault> {
        let Some(left) = self.steps_left.checked_sub(1) else {
            self.observed.ending = Ending::OutOfSteps;
            return Err(Fault::END);
        };
        self.steps_left = left;
        Ok(())
    }
}

impl Watcher {
    fn notes(&self) -> MutexGuard<'_, Notes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn statement(&self, index: usize, body: Option<Expr>) -> Expr {
        let (watcher, is_reader) = (self.clone(), self.notes().readers.contains(&index));
        Expr::hooked(body.unwrap_or(Expr::Constant(Value::NULL)), move |host, body| {
            watcher.notes().step()?;
            if is_reader {
                watcher.notes().start_line();
            }
            let caller = mem::replace(&mut watcher.notes().current, index);
            let result = body.value(host);
            let mut notes = watcher.notes();
            notes.current = caller;
            let failed = matches!(result, Err(fault) if fault != Fault::END);
            let is_news = !mem::replace(&mut notes.exits[index][usize::from(failed)], true);
            notes
                .note(if failed { Event::Failed(index) } else { Event::Succeeded(index) }, is_news);
            result
        })
    }

    pub(super) fn alternative(&self, span: Span, operand: Expr) -> Expr {
        let watcher = self.clone();
        Expr::hooked(operand, move |host, operand| {
            let watcher = watcher.clone();
            let note = move || {
                let mut notes = watcher.notes();
                notes.note(Event::matched(span), true);
                notes.step()
            };
            Ok(patterns::watched(&operand.value(host)?, Box::new(note)))
        })
    }
}

/// Standard output, in memory.
struct Recorder(Watcher);

impl Write for Recorder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Notes { observed, current, max_output, .. } = &mut *self.0.notes();
        if observed.output.len() + bytes.len() > *max_output {
            observed.ending = Ending::TooMuchOutput;
            return Err(ErrorKind::BrokenPipe.into());
        }
        observed.output.extend_from_slice(bytes);
        observed.writers.extend(bytes.iter().filter(|&&byte| byte == b'\n').map(|_| *current));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
