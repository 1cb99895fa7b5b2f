//! What the original does with an input, by a recording, a real system or the interpreter.

use std::collections::BTreeSet;
use std::io;

use super::cases::Recording;
use super::compare::{Difference, compare, lines};
use super::observe::{Observation, Stop};
use super::original::Original;
use super::report::Verdict;
use super::sandbox::{Behaviour, Ending, Limits};
use super::{Settings, UserCommand};

/// The most that an oracle may write, for a given input and for a generated one.
const MOST_OUTPUT: u64 = 1 << 28;
const MOST_GENERATED_OUTPUT: u64 = 1 << 22;
/// A generated input that takes more statements than this is taken to loop for ever.
const MOST_GENERATED_STEPS: u64 = 2_000_000;

pub const INTERPRETER: &str = "the built-in interpreter";

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Given(Option<&'a Recording>),
    Generated,
}

/// The behaviour that every target must have.
pub struct Expected {
    pub oracle: String,
    pub behaviour: Behaviour,
    pub observation: Option<Observation>,
    /// What the interpreter wrote, of which the observation speaks.
    interpreted: Vec<u8>,
    pub clock: Option<ClockEffect>,
    /// The reference gave a status of failure, and the interpreter did not give the same.
    reference_failed: bool,
}

/// How the behaviour changes when TIME and DATE give other answers.
pub struct ClockEffect {
    pub lines: BTreeSet<usize>,
    /// More changes than the text of those lines.
    pub is_wider: bool,
}

impl Expected {
    pub fn of(
        original: &Original,
        settings: &Settings,
        input: &[u8],
        source: Source,
    ) -> io::Result<Self> {
        let (bytes, steps) = match source {
            Source::Given(_) => (MOST_OUTPUT, u64::MAX),
            Source::Generated => (MOST_GENERATED_OUTPUT, MOST_GENERATED_STEPS),
        };
        let limits = Limits { time: settings.timeout, bytes };
        let (interpreted, observation) = original.observe(input, limits, steps, false)?;
        let clock = if observation.as_ref().is_some_and(|it| it.used_clock) {
            ClockEffect::between(&interpreted, &original.observe(input, limits, steps, true)?.0)
        } else {
            None
        };
        let mut expected = Self {
            oracle: INTERPRETER.into(),
            interpreted: interpreted.stdout.clone(),
            behaviour: interpreted,
            observation,
            clock,
            reference_failed: false,
        };
        match (source, &settings.reference) {
            (Source::Given(Some(recording)), _) if !expected.uses(&recording.out) => {
                expected.take_recording(recording)?;
            }
            (Source::Generated, _) if !expected.is_usable() => {}
            (_, Some(reference)) => expected.take_reference(reference, original, input, limits)?,
            (_, None) => {}
        }
        Ok(expected)
    }

    pub fn is_usable(&self) -> bool {
        matches!(self.behaviour.ending, Ending::Exited(_)) && !self.reference_failed
    }

    /// Whether the program reads or writes this file, which is beside it.
    pub fn uses(&self, file: &std::path::Path) -> bool {
        let opened = self.observation.iter().flat_map(|it| &it.opened);
        let written = self.behaviour.files.keys().map(|it| it.as_path());
        let mut used = opened.map(|it| it.name.as_ref()).chain(written);
        used.any(|it| it.file_name() == file.file_name())
    }

    pub fn ends_in_error(&self) -> bool {
        self.observation.as_ref().is_some_and(|it| it.stop == Stop::RunTimeError)
    }

    /// The interpreter stands in for a status or files that were not recorded, but a run-time
    /// error is expected only where the recording says so.
    fn take_recording(&mut self, recording: &Recording) -> io::Result<()> {
        let status = match self.behaviour.ending {
            Ending::Exited(status) if !self.ends_in_error() => status,
            _ => 0,
        };
        self.behaviour = recording.read(status, std::mem::take(&mut self.behaviour.files))?;
        self.oracle = format!("the recording {}", recording.out.display());
        Ok(())
    }

    fn take_reference(
        &mut self,
        reference: &UserCommand,
        original: &Original,
        input: &[u8],
        limits: Limits,
    ) -> io::Result<()> {
        let mut words = reference.words_for(&original.path);
        words.push(original.file_name());
        let interpreted = self.behaviour.ending;
        self.behaviour = original.sandbox.run(&words, input, limits)?;
        self.oracle = format!("the reference `{reference}`");
        if self.behaviour.stdout != self.interpreted
            && let Some(length) = length_before_spitbol_report(&self.behaviour.stdout)
        {
            let report = self.behaviour.stdout.split_off(length);
            self.behaviour.stderr = String::from_utf8_lossy(report.trim_ascii()).into_owned();
            self.behaviour.ending = Ending::Exited(1);
        }
        self.reference_failed = ![Ending::Exited(0), interpreted].contains(&self.behaviour.ending);
        Ok(())
    }

    /// How a target's behaviour falls short, if it does.
    pub fn judge(&self, actual: &Behaviour, ignore_clock: bool) -> Option<(Verdict, Difference)> {
        let nothing = BTreeSet::new();
        let excused = self.clock.as_ref().map_or(&nothing, |clock| &clock.lines);
        let difference = compare(&self.behaviour, actual, excused);
        let Some(clock) = &self.clock else { return difference.map(|it| (Verdict::Fail, it)) };
        let first_line = clock.lines.first().copied();
        let message = match difference {
            Some(difference) if clock.cannot_explain(&difference, actual) => {
                return Some((Verdict::Fail, difference));
            }
            _ if clock.is_wider => {
                "the program depends on TIME or DATE, so runs cannot be compared"
            }
            _ if ignore_clock => return None,
            _ => "some lines depend on TIME or DATE; the rest agree, and pass with --ignore-clock",
        };
        let difference =
            Difference { message: message.into(), diff: None, output_line: first_line };
        Some((Verdict::Clock, difference))
    }

    /// The statement that wrote this line of output, if the interpreter wrote the same up to it.
    pub fn writer_of(&self, line: usize) -> Option<usize> {
        let agrees =
            lines(&self.interpreted).take(line).eq(lines(&self.behaviour.stdout).take(line));
        let writers = &self.observation.as_ref()?.writers;
        writers.get(line).copied().filter(|_| agrees || self.clock.is_some())
    }
}

impl ClockEffect {
    fn between(one: &Behaviour, other: &Behaviour) -> Option<Self> {
        let pairs = lines(&one.stdout).zip(lines(&other.stdout)).enumerate();
        let lines = pairs.filter(|(_, (one, other))| one != other).map(|(line, _)| line).collect();
        let is_wider = compare(one, other, &lines).is_some();
        (is_wider || !lines.is_empty()).then_some(Self { lines, is_wider })
    }

    fn cannot_explain(&self, difference: &Difference, actual: &Behaviour) -> bool {
        let comes_first =
            difference.output_line.zip(self.lines.first()).is_some_and(|(a, b)| a < *b);
        !self.is_wider || comes_first || !matches!(actual.ending, Ending::Exited(_))
    }
}

/// SPITBOL reports a fatal error on standard output, after three blank lines, and exits with 0.
fn length_before_spitbol_report(stdout: &[u8]) -> Option<usize> {
    let last = |text: &[u8], part: &[u8]| text.windows(part.len()).rposition(|it| it == part);
    last(&stdout[..last(stdout, b") : error ")?], b"\n\n\n")
}
