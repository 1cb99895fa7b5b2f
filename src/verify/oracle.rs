//! What the original does with an input, by a recording, a real system or the interpreter.

use std::io;
use std::path::Path;

use regex_lite::Regex;

use super::behaviour::{Behaviour, Ending, Stream};
use super::compare::{Difference, LineNumbers, Tolerance, compare, lines};
use super::footprint::Footprint;
use super::given::Given;
use super::observe::{Observation, Stop};
use super::original::Original;
use super::recording::Recording;
use super::report::Verdict;
use super::sandbox::{self, Limits};
use super::{Job, UserCommand, fatal};
use crate::interpreter::Opening;

/// The most that an oracle may write, for a given input and for a generated one.
const MOST_OUTPUT: u64 = 1 << 28;
const MOST_GENERATED_OUTPUT: u64 = 1 << 22;
/// A generated input that takes more statements than this is taken to loop for ever.
const MOST_GENERATED_STEPS: u64 = 2_000_000;
/// How often a case is run again with something that it lacked.
const MOST_SUPPLIES: usize = 50;

pub const INTERPRETER: &str = "the built-in interpreter";

/// The behaviour that every target must have.
pub struct Expected {
    pub oracle: String,
    pub behaviour: Behaviour,
    pub observation: Option<Observation>,
    /// What the interpreter wrote, of which the observation speaks.
    interpreted: Vec<u8>,
    pub clock: Option<ClockEffect>,
    pub ends_in_error: bool,
    /// The reference would not run the program, or failed where the interpreter does not.
    pub is_refused: bool,
    /// Only the beginning of the terminal output is known.
    terminal_is_cut: bool,
    ignored: Vec<Regex>,
    limits: Limits,
}

/// How the behaviour changes when TIME and DATE give other answers.
pub struct ClockEffect {
    pub lines: LineNumbers,
    /// More changes than the text of those lines.
    pub is_wider: bool,
}

impl Expected {
    /// By the interpreter. What the program looks for, and has at home, is added to what is given.
    pub fn of_case(original: &Original, job: &Job, given: &mut Given) -> io::Result<Self> {
        let limits = Limits { time: job.timeout, bytes: MOST_OUTPUT };
        let mut expected = Self::interpreted(original, given, limits, u64::MAX)?;
        for _ in 0..MOST_SUPPLIES {
            if expected.openings().filter(|it| given.supply(it, original)).count() == 0 {
                break;
            }
            expected = Self::interpreted(original, given, limits, u64::MAX)?;
        }
        Ok(expected)
    }

    pub fn of_generated(original: &Original, job: &Job, given: &Given) -> io::Result<Self> {
        let limits = Limits { time: job.timeout, bytes: MOST_GENERATED_OUTPUT };
        let mut expected = Self::interpreted(original, given, limits, MOST_GENERATED_STEPS)?;
        if let Some(reference) = job.reference.as_ref().filter(|_| expected.is_usable()) {
            expected.take_reference(reference, original, given)?;
        }
        Ok(expected)
    }

    fn interpreted(
        original: &Original,
        given: &Given,
        limits: Limits,
        steps: u64,
    ) -> io::Result<Self> {
        let (behaviour, observation) = original.observe(given, limits, steps, false)?;
        let clock = if observation.as_ref().is_some_and(|it| it.used_clock) {
            let other = original.observe(given, limits, steps, true)?.0;
            ClockEffect::between(&behaviour, &other, &given.ignored)
        } else {
            None
        };
        Ok(Self {
            oracle: INTERPRETER.into(),
            interpreted: behaviour.stdout.clone(),
            ends_in_error: observation.as_ref().is_some_and(|it| it.stop == Stop::RunTimeError),
            behaviour,
            observation,
            clock,
            is_refused: false,
            terminal_is_cut: false,
            ignored: given.ignored.clone(),
            limits,
        })
    }

    pub fn is_usable(&self) -> bool {
        matches!(self.behaviour.ending, Ending::Exited(_)) && !self.is_refused
    }

    pub fn openings(&self) -> impl Iterator<Item = &Opening> {
        self.observation.iter().flat_map(|it| &it.opened)
    }

    /// The interpreter stands in for what was not recorded, but a run-time error is expected only
    /// where the recording says so.
    fn recorded(&self, recording: &Recording, footprint: &Footprint) -> io::Result<Behaviour> {
        let is_normal = self.is_usable() && !self.ends_in_error;
        let ending = if is_normal { self.behaviour.ending } else { Ending::Exited(0) };
        recording.read(&Behaviour { ending, ..self.behaviour.clone() }, footprint)
    }

    pub fn take_recording(
        &mut self,
        recording: &Recording,
        output: &Path,
        footprint: &Footprint,
    ) -> io::Result<()> {
        self.terminal_is_cut = !self.is_usable() && !recording.is_whole();
        self.behaviour = self.recorded(recording, footprint)?;
        self.ends_in_error &= self.behaviour.ending == Ending::Exited(1);
        let origin = recording.origin().map_err(io::Error::other)?;
        let maker = origin.map(|it| format!(" (from {})", it.oracle)).unwrap_or_default();
        self.oracle = format!("the recording {}{maker}", output.display());
        Ok(())
    }

    /// Whether a recording says the same.
    pub fn agrees_with(&self, recording: &Recording, footprint: &Footprint) -> bool {
        let recorded = self.recorded(recording, footprint);
        recorded.is_ok_and(|it| compare(&self.behaviour, &it, &self.tolerance()).is_none())
    }

    pub fn take_reference(
        &mut self,
        reference: &UserCommand,
        original: &Original,
        given: &Given,
    ) -> io::Result<()> {
        let mut words = reference.words_for(&original.path);
        words.push(original.file_name());
        let mut real = sandbox::run(&original.folder, &words, given, self.limits)?;
        let ours = &self.behaviour;
        let failed = matches!(real.ending, Ending::Exited(_))
            && (fatal::take_real(&mut real, ours)
                || self.ends_in_error && fatal::take_ours(&mut real));
        self.is_refused = match real.ending {
            _ if failed => !self.ends_in_error,
            Ending::Exited(0) => fatal::is_refusal(&real, ours),
            // Any other status is believed only if it seems to be the program's own `&CODE`.
            Ending::Exited(_) => {
                let has_run = !real.stdout.is_empty() || !real.files.is_empty();
                self.ends_in_error
                    || real.ending != ours.ending
                    || fatal::is_refusal(&real, ours)
                    || !has_run && compare(ours, &real, &self.tolerance()).is_some()
            }
            _ => false,
        };
        (self.behaviour, self.ends_in_error) = (real, failed);
        self.oracle = format!("the reference `{reference}`");
        Ok(())
    }

    pub fn tolerance(&self) -> Tolerance<'_> {
        let excused = self.clock.as_ref().map(|clock| &clock.lines);
        Tolerance { ignored: &self.ignored, excused, terminal_may_go_on: self.terminal_is_cut }
    }

    /// How a target's behaviour falls short, if it does. Its report of an error is set apart.
    pub fn judge(
        &self,
        actual: &mut Behaviour,
        ignore_clock: bool,
    ) -> Option<(Verdict, Difference)> {
        let mut tolerance = self.tolerance();
        // A rewrite may word its report in any way.
        tolerance.terminal_may_go_on |= self.ends_in_error && !fatal::take_ours(actual);
        let difference = compare(&self.behaviour, actual, &tolerance);
        let Some(clock) = &self.clock else { return difference.map(|it| (Verdict::Fail, it)) };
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
        let output_line = clock.first_output_line();
        Some((Verdict::Clock, Difference { message: message.into(), diff: None, output_line }))
    }

    /// The statement that wrote this line of output, if the interpreter wrote the same up to it.
    pub fn writer_of(&self, line: usize) -> Option<usize> {
        let [ours, expected] =
            [&self.interpreted, &self.behaviour.stdout].map(|it| lines(it).take(line));
        let may_differ = self.clock.is_some() || !self.ignored.is_empty();
        let writers = &self.observation.as_ref()?.writers;
        writers.get(line).copied().filter(|_| may_differ || ours.eq(expected))
    }
}

impl ClockEffect {
    fn between(one: &Behaviour, other: &Behaviour, ignored: &[Regex]) -> Option<Self> {
        let mut tolerance = Tolerance { ignored, excused: None, terminal_may_go_on: false };
        compare(one, other, &tolerance)?;
        let mut changed = LineNumbers::new();
        for (stream, text) in one.streams() {
            let heeded = |text| lines(text).enumerate().filter(|(_, it)| !tolerance.ignores(it));
            let pairs = heeded(text).zip(heeded(other.written_to(&stream).unwrap_or_default()));
            let differing = pairs.filter(|((_, one), (_, other))| one != other);
            changed.insert(stream, differing.map(|((number, _), _)| number).collect());
        }
        tolerance.excused = Some(&changed);
        let is_wider = compare(one, other, &tolerance).is_some();
        Some(Self { lines: changed, is_wider })
    }

    fn first_output_line(&self) -> Option<usize> {
        self.lines.get(&Stream::Output)?.first().copied()
    }

    fn cannot_explain(&self, difference: &Difference, actual: &Behaviour) -> bool {
        let comes_first =
            difference.output_line.zip(self.first_output_line()).is_some_and(|(a, b)| a < b);
        !self.is_wider || comes_first || !matches!(actual.ending, Ending::Exited(_))
    }
}
