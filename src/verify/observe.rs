//! Interprets the original and notes what it does.
//!
//! This happens in a child process, so that the program's files stay in a scratch folder and a
//! run that does not end can be stopped.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::original::parse;
use crate::interpreter::{self, Ending, Event, Opening};
use crate::{Error, Options};

/// What the child is asked to do.
#[derive(Serialize, Deserialize)]
pub struct Request {
    /// The folder that the program's path and `-I` are relative to.
    pub home: PathBuf,
    pub program: PathBuf,
    pub max_steps: u64,
    pub max_output: usize,
    pub false_clock: bool,
    pub readers: BTreeSet<usize>,
    pub learns: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    Normal,
    RunTimeError,
    OutOfSteps,
    TooMuchOutput,
}

#[derive(Serialize, Deserialize)]
pub struct Observation {
    pub stop: Stop,
    pub events: BTreeSet<Event>,
    pub events_by_line: Vec<BTreeSet<Event>>,
    /// The statement that wrote each line of standard output.
    pub writers: Vec<usize>,
    pub used_clock: bool,
    pub opened: BTreeSet<Opening>,
    /// What a closed translation would have stopped at, with each way as its place in `Reach::ALL`.
    pub reached: Vec<(usize, String)>,
}

/// The child's side: acts as the program would, and replaces the request with an observation.
pub fn answer(exchange: &Path, options: &Options, arguments: &[OsString]) -> Result<u8, Error> {
    let failed = |cause: io::Error| Error::Failed(format!("cannot observe the program: {cause}"));
    let request = fs::read(exchange).and_then(|json| Ok(serde_json::from_slice(&json)?));
    let Request { home, program, max_steps, max_output, false_clock, readers, learns } =
        request.map_err(failed)?;
    let scratch = std::env::current_dir().map_err(failed)?;
    std::env::set_current_dir(home).map_err(failed)?;
    let tree = parse(&program, options)?;
    std::env::set_current_dir(scratch).map_err(failed)?;

    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input).map_err(failed)?;
    let arguments = &interpreter::command_line(program.file_name().unwrap_or_default(), arguments);
    let lesson = interpreter::Lesson::default();
    let wanted = interpreter::Observation {
        lesson: learns.then_some(&lesson),
        arguments,
        readers: &readers,
        input: &input,
        max_steps,
        max_output,
        false_clock,
    };
    let observed = interpreter::observe(&tree, options, wanted);
    let (stop, status) = match observed.ending {
        Ending::Exited(status) => (Stop::Normal, status as u8),
        Ending::Failed => (Stop::RunTimeError, 1),
        Ending::OutOfSteps => (Stop::OutOfSteps, 1),
        Ending::TooMuchOutput => (Stop::TooMuchOutput, 1),
    };
    let observation = Observation {
        stop,
        events: observed.events,
        events_by_line: observed.events_by_line,
        writers: observed.writers,
        used_clock: observed.used_clock,
        opened: observed.opened,
        reached: lesson.reached().into_iter().map(|(reach, name)| (reach as usize, name)).collect(),
    };
    let report = || {
        io::stdout().write_all(&observed.output)?;
        io::stdout().flush()?;
        fs::write(exchange, serde_json::to_vec(&observation)?)
    };
    report().map_err(failed).map(|()| status)
}
