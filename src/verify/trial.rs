//! Verifies one program: each target, on the given inputs and then on generated ones.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use super::cases::{Case, Variant};
use super::compare::{Difference, excerpt};
use super::coverage::Coverage;
use super::inputs::Inputs;
use super::oracle::{Expected, INTERPRETER, Source};
use super::original::{Original, flags};
use super::report::{Check, Place, ProgramReport, Verdict};
use super::sandbox::{Behaviour, Ending, Limits};
use super::shrink::shrink;
use super::{Settings, Subject};
use crate::toolchain::Profile;
use crate::{Error, pipeline};

const GENERATED: &str = "generated inputs";
/// How much more than the oracle a target may write before it is stopped.
const SPARE_OUTPUT: u64 = 1 << 24;
/// The runs that shrinking one input may take. One that has to be stopped counts as many.
const SHRINKING_RUNS: usize = 300;
const STOPPED_RUN: usize = 75;

pub fn verify(path: &Path, variant: Variant, settings: &Settings) -> ProgramReport {
    let options = variant.options(&settings.options);
    let mut report = ProgramReport {
        path: path.display().to_string(),
        flags: flags(&options),
        verdict: Verdict::Unverified,
        checks: Vec::new(),
        coverage: None,
        notes: Vec::new(),
    };
    match Original::load(path, options) {
        Err(error) => report.checks.push(refusal(&error)),
        Ok(original) => {
            let mut trial = Trial {
                original: &original,
                variant,
                settings,
                report: &mut report,
                coverage: Coverage::default(),
                inputs: Inputs::new(&original.tree, settings.seed),
            };
            if let Err(cause) = trial.run() {
                trial.report.checks.push(mishap(&cause));
            }
            report.coverage = trial.coverage.summary(&original.tree);
        }
    }
    report.verdict = report.checks.iter().map(|it| it.verdict).max().unwrap_or(report.verdict);
    report
}

fn refusal(error: &Error) -> Check {
    let verdict = match error {
        Error::MissingTool(_) => Verdict::MissingTool,
        Error::Usage(_) => Verdict::Unverified,
        Error::Rejected(_) | Error::Failed(_) => Verdict::Rejected,
    };
    Check::new(verdict, Some(error.to_string()))
}

fn mishap(cause: &io::Error) -> Check {
    match cause.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(error) => refusal(error),
        None => Check::new(Verdict::Unverified, Some(cause.to_string())),
    }
}

/// A target that is ready to run.
struct Runner<'a> {
    subject: &'a Subject,
    words: Vec<OsString>,
}

/// A target's behaviour, where it is not what was expected.
struct Mismatch {
    verdict: Verdict,
    difference: Difference,
    actual: Behaviour,
}

struct Trial<'a> {
    original: &'a Original,
    variant: Variant,
    settings: &'a Settings,
    report: &'a mut ProgramReport,
    coverage: Coverage,
    inputs: Inputs<'a>,
}

impl Trial<'_> {
    fn run(&mut self) -> io::Result<()> {
        let executables = tempfile::tempdir()?;
        let mut runners = Vec::new();
        for subject in &self.settings.subjects {
            match self.prepare(subject, executables.path()) {
                Ok(words) => runners.push(Runner { subject, words }),
                Err(check) => {
                    self.report.checks.push(Check { target: Some(subject.to_string()), ..*check });
                }
            }
        }
        for case in Case::all_of(&self.original.path)? {
            self.try_case(&case, &runners)?;
        }
        runners.retain(|runner| {
            let target = Some(runner.subject.to_string());
            self.report.checks.iter().all(|it| it.target != target || it.verdict == Verdict::Pass)
        });
        if self.settings.generate > 0 && !self.original.may_read_input() {
            self.note("no inputs were generated, since the program reads none".into());
        } else if self.settings.generate > 0 && !runners.is_empty() {
            self.try_generated(runners)?;
        }
        Ok(())
    }

    fn prepare(&self, subject: &Subject, folder: &Path) -> Result<Vec<OsString>, Box<Check>> {
        let Original { tree, options, path, .. } = self.original;
        match subject {
            Subject::Translation(target) => {
                let executable = folder.join(subject.to_string());
                pipeline::translate(tree, options, *target)
                    .and_then(|translation| translation.build(&executable, Profile::Optimised))
                    .map_err(|error| refusal(&error))?;
                Ok(vec![executable.into()])
            }
            Subject::Interpreter => {
                self.original.interpreter_command().map_err(|it| mishap(&it).into())
            }
            Subject::Candidate(command) => Ok(command.words_for(path)),
        }
    }

    fn try_case(&mut self, case: &Case, runners: &[Runner]) -> io::Result<()> {
        let name = case.input.as_ref().map_or("no input".into(), |it| it.display().to_string());
        let (input, recording) = (case.read_input()?, case.recording(self.variant));
        let recorded = Some(&recording).filter(|it| self.settings.uses_recordings() && it.exists());
        let expected = Expected::of(self.original, self.settings, &input, Source::Given(recorded))?;
        self.inputs.keep(&input);
        if let Some(observation) = &expected.observation {
            self.coverage.add(observation);
        }
        if let Some(check) = Self::unusable(&expected) {
            self.report.checks.push(Check { case: Some(name), ..check });
            return Ok(());
        }
        if self.settings.record && expected.uses(&recording.out) {
            self.note(format!("not recorded: {} is the program's own", recording.out.display()));
        } else if self.settings.record {
            recording.write(&expected.behaviour)?;
            self.note(format!("recorded {} from {}", recording.out.display(), expected.oracle));
        }
        self.note_oddities(&expected, &name);
        for runner in runners {
            let check = match self.attempt(runner, &input, &expected)? {
                Some(mismatch) => self.describe(mismatch, runner, &input, &expected),
                None => Self::agreement(runner, &expected.oracle, 1),
            };
            self.report.checks.push(Check { case: Some(name.clone()), ..check });
        }
        Ok(())
    }

    /// An oracle that was stopped, or a reference that could not run the program, shows nothing.
    fn unusable(expected: &Expected) -> Option<Check> {
        let Behaviour { ending, stderr, .. } = &expected.behaviour;
        if expected.is_usable() {
            return None;
        }
        let message = format!("the oracle {ending}, so there is nothing to compare with");
        Some(Check {
            oracle: Some(expected.oracle.clone()),
            stderr: (!stderr.is_empty()).then(|| excerpt(stderr.as_bytes())),
            ..Check::new(Verdict::Unverified, Some(message))
        })
    }

    fn note_oddities(&mut self, expected: &Expected, case: &str) {
        if expected.ends_in_error() {
            self.note(format!("on {case} the program ends in a run-time error"));
        }
        match (&expected.clock, &expected.observation) {
            (Some(_), _) if self.settings.ignore_clock => {
                self.note("lines that depend on TIME or DATE were not compared".into());
            }
            (None, Some(observation)) if observation.used_clock => {
                self.note("the program calls TIME or DATE, with no effect that was seen".into());
            }
            _ => {}
        }
    }

    fn try_generated(&mut self, mut runners: Vec<Runner>) -> io::Result<()> {
        let wanted = self.settings.generate;
        let (mut compared, mut dropped, mut oracle) = (0, 0, String::new());
        while compared < wanted && dropped <= 10 + 4 * compared && !runners.is_empty() {
            let input = self.inputs.next_input();
            let expected = self.expect(&input)?;
            if !expected.is_usable() {
                dropped += 1;
                continue;
            }
            compared += 1;
            if expected.observation.as_ref().is_some_and(|it| self.coverage.add(it)) {
                self.inputs.keep(&input);
            }
            for runner in std::mem::take(&mut runners) {
                match self.attempt(&runner, &input, &expected)? {
                    None => runners.push(runner),
                    Some(mismatch) => {
                        let check = self.pursue(mismatch, &runner, &input, &expected);
                        self.report.checks.push(Check { runs: compared, ..check });
                    }
                }
            }
            oracle = expected.oracle;
        }
        if dropped > 0 {
            self.note(format!("generated inputs dropped, as the oracle did not finish: {dropped}"));
        }
        for runner in runners {
            let mut check = Self::agreement(&runner, &oracle, compared);
            if compared < wanted {
                let message = format!("the oracle finished only {compared} of {wanted} inputs");
                check = Check {
                    target: check.target,
                    ..Check::new(Verdict::Unverified, Some(message))
                };
            }
            self.report.checks.push(Check { case: Some(GENERATED.into()), ..check });
        }
        Ok(())
    }

    /// Shrinks a generated input that shows a mismatch, and saves it as a case.
    fn pursue(
        &mut self,
        mismatch: Mismatch,
        runner: &Runner,
        input: &[u8],
        expected: &Expected,
    ) -> Check {
        let (verdict, mut runs, mut smallest) = (mismatch.verdict, 0, None);
        let small = shrink(input, &mut |input| {
            if runs >= SHRINKING_RUNS {
                return false;
            }
            runs += 1;
            let Some(expected) = self.expect(input).ok().filter(Expected::is_usable) else {
                runs += STOPPED_RUN;
                return false;
            };
            let found = self.attempt(runner, input, &expected).ok().flatten();
            let Some(mismatch) = found.filter(|it| it.verdict == verdict) else { return false };
            runs += usize::from(mismatch.actual.ending == Ending::TimedOut) * STOPPED_RUN;
            smallest = Some((mismatch, expected));
            true
        });
        let (mismatch, shrunk) =
            smallest.map_or((mismatch, None), |(it, shrunk)| (it, Some(shrunk)));
        let expected = shrunk.as_ref().unwrap_or(expected);
        let mut check = self.describe(mismatch, runner, &small, expected);
        match (verdict == Verdict::Fail).then(|| self.save(&small, expected)) {
            Some(Ok(case)) => check.case = case.input.map(|it| it.display().to_string()),
            unsaved => {
                if let Some(Err(cause)) = unsaved {
                    self.note(format!("the failing input could not be saved: {cause}"));
                }
                let Settings { generate, seed, .. } = self.settings;
                check.case = Some(GENERATED.into());
                check.reproduce =
                    check.reproduce.map(|it| format!("{it} --generate {generate} --seed {seed}"));
            }
        }
        check
    }

    fn save(&self, input: &[u8], expected: &Expected) -> io::Result<Case> {
        let case = Case::save(&self.original.path, input)?;
        if self.settings.record {
            case.recording(self.variant).write(&expected.behaviour)?;
        }
        Ok(case)
    }

    fn expect(&self, generated: &[u8]) -> io::Result<Expected> {
        Expected::of(self.original, self.settings, generated, Source::Generated)
    }

    fn attempt(
        &self,
        runner: &Runner,
        input: &[u8],
        expected: &Expected,
    ) -> io::Result<Option<Mismatch>> {
        let bytes = expected.behaviour.size() + SPARE_OUTPUT;
        let limits = Limits { time: self.settings.timeout, bytes };
        let actual = self.original.sandbox.run(&runner.words, input, limits)?;
        let judged = expected.judge(&actual, self.settings.ignore_clock);
        Ok(judged.map(|(verdict, difference)| Mismatch { verdict, difference, actual }))
    }

    fn agreement(runner: &Runner, oracle: &str, runs: usize) -> Check {
        let check = if matches!(runner.subject, Subject::Interpreter) && oracle == INTERPRETER {
            let message = "it cannot be its own judge: record the output, or give --reference";
            Check::new(Verdict::Unverified, Some(message.into()))
        } else {
            Check::new(Verdict::Pass, None)
        };
        Check {
            target: Some(runner.subject.to_string()),
            oracle: Some(oracle.into()),
            runs,
            ..check
        }
    }

    fn describe(
        &self,
        found: Mismatch,
        runner: &Runner,
        input: &[u8],
        expected: &Expected,
    ) -> Check {
        let Mismatch { verdict, difference, actual } = found;
        let writer = difference.output_line.and_then(|line| expected.writer_of(line));
        let shown = |text: &[u8]| (!text.is_empty()).then(|| excerpt(text));
        Check {
            target: Some(runner.subject.to_string()),
            oracle: Some(expected.oracle.clone()),
            runs: 1,
            diff: difference.diff,
            written_by: writer.map(|statement| Place::of(&self.original.tree, statement)),
            input: shown(input),
            stderr: shown(actual.stderr.as_bytes()),
            reproduce: Some(self.settings.command_for(self.original, runner.subject)),
            ..Check::new(verdict, Some(difference.message))
        }
    }

    fn note(&mut self, note: String) {
        if !self.report.notes.contains(&note) {
            self.report.notes.push(note);
        }
    }
}
