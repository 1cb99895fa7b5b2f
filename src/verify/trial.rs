//! Verifies one program: each target on each case, and then whether that showed anything.

use std::ffi::OsString;
use std::io;
use std::path::Path;

use super::behaviour::Behaviour;
use super::cases::Case;
use super::compare::{Difference, excerpt, lines};
use super::evidence::Evidence;
use super::footprint::Footprint;
use super::given::Given;
use super::oracle::{Expected, INTERPRETER};
use super::original::Original;
use super::plan::{Reading, meaning};
use super::report::{Check, Compared, Place, ProgramReport, Verdict};
use super::sandbox::{self, Limits};
use super::{Job, Subject};
use crate::settings::Flags;
use crate::toolchain::Profile;
use crate::{Error, pipeline, settings};

/// How much more than the oracle a target may write before it is stopped.
const SPARE_OUTPUT: u64 = 1 << 24;

pub fn verify(reading: &Reading, job: &Job) -> ProgramReport {
    let options = reading.flags.options();
    let blank = || ProgramReport {
        path: reading.path.display().to_string(),
        flags: Flags::of(&options).words(),
        verdict: Verdict::Unverified,
        checks: Vec::new(),
        coverage: None,
        compared: Compared::default(),
        notes: Vec::new(),
    };
    let mut report = blank();
    match Original::load(&reading.path, options.clone(), job.generate > 0) {
        Err(error) => report.checks.push(refusal(&error)),
        Ok(mut original) => {
            if job.learn {
                match learn(&mut original, reading, job, blank()) {
                    Ok(0) => {}
                    Ok(count) => report.notes.push(settings::learnt(&reading.path, count)),
                    Err(cause) => report.checks.push(mishap(&cause)),
                }
            }
            let mut trial = Trial {
                original: &original,
                reading,
                job,
                report: &mut report,
                evidence: Evidence::new(&original, reading),
                footprint: Footprint::of(&original),
            };
            if let Err(cause) = trial.run() {
                trial.report.checks.push(mishap(&cause));
            }
            trial.weigh();
        }
    }
    report.verdict = report.checks.iter().map(|it| it.verdict).max().unwrap_or(report.verdict);
    report
}

/// Interprets the cases and the generated inputs, and lists what they reach. The same seed will
/// give the targets the same inputs. It gives the number of new names.
fn learn(
    original: &mut Original,
    reading: &Reading,
    job: &Job,
    mut unseen: ProgramReport,
) -> io::Result<usize> {
    original.reached = Some(Default::default());
    let (evidence, footprint) = (Evidence::new(original, reading), Footprint::of(original));
    let mut trial = Trial { original, reading, job, report: &mut unseen, evidence, footprint };
    let runs = trial.interpret_cases();
    if job.generate > 0 && !runs.is_empty() {
        trial.search(&runs, Vec::new())?;
    }
    let new = &original.reached.take().unwrap_or_default().into_inner() - &original.options.reached;
    settings::learn(&reading.path, &new).map_err(io::Error::other)?;
    original.options.reached.extend(new.iter().cloned());
    Ok(new.len())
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
        None => Check::unverified(cause.to_string()),
    }
}

/// A target that is ready to run.
pub struct Runner<'a> {
    pub subject: &'a Subject,
    words: Vec<OsString>,
}

/// A case, and what the original does with it.
pub struct Run<'a> {
    pub case: &'a Case,
    pub given: Given,
    pub expected: Expected,
}

/// A target's behaviour, where it is not what was expected.
pub struct Mismatch {
    pub verdict: Verdict,
    difference: Difference,
    pub actual: Behaviour,
}

pub struct Trial<'a> {
    pub original: &'a Original,
    reading: &'a Reading,
    pub job: &'a Job,
    pub report: &'a mut ProgramReport,
    pub evidence: Evidence<'a>,
    pub footprint: Footprint,
}

impl<'a> Trial<'a> {
    fn run(&mut self) -> io::Result<()> {
        let executables = tempfile::tempdir()?;
        let mut runners = Vec::new();
        for subject in &self.job.subjects {
            match self.prepare(subject, executables.path()) {
                Ok(words) => runners.push(Runner { subject, words }),
                Err(check) => {
                    self.report.checks.push(Check { target: Some(subject.to_string()), ..*check });
                }
            }
        }
        let mut runs = self.interpret_cases();
        for run in &mut runs {
            self.consult_oracle(run)?;
            self.try_case(run, &runners)?;
        }
        if self.job.record {
            self.record_all(&runs);
        }
        runners.retain(|runner| {
            let target = Some(runner.subject.to_string());
            self.report.checks.iter().all(|it| it.target != target || it.verdict == Verdict::Pass)
        });
        if self.job.generate > 0 && !runners.is_empty() && !runs.is_empty() {
            self.search(&runs, runners)?;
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

    /// All of them first, since any one may show that a file is the program's and no recording.
    fn interpret_cases(&mut self) -> Vec<Run<'a>> {
        let mut runs = Vec::new();
        for case in &self.reading.cases {
            let description = case.description();
            self.footprint.add_case(&description);
            let run = Given::of(&description, self.original).and_then(|mut given| {
                let expected = Expected::of_case(self.original, self.job, &mut given)?;
                self.footprint.add_run(&expected);
                Ok(Run { case, given, expected })
            });
            match run {
                Ok(run) => runs.push(run),
                Err(cause) => self.check_case(case, mishap(&cause)),
            }
        }
        let is_mistaken = |case: &Case| {
            let recording = &case.recording;
            case.is_presumed
                && recording.exists()
                && recording.output_apart_from(&self.footprint).is_none()
        };
        runs.retain(|run| !is_mistaken(run.case));
        runs
    }

    fn consult_oracle(&mut self, Run { case, given, expected }: &mut Run) -> io::Result<()> {
        let recording = &case.recording;
        if let Some(reference) = &self.job.reference {
            expected.take_reference(reference, self.original, given)?;
            self.footprint.add_run(expected);
        }
        match recording.output_apart_from(&self.footprint) {
            Some(output) if self.job.uses_recordings() => {
                expected.take_recording(recording, output, &self.footprint)?;
                self.evidence.is_vouched_for = true;
                if let Some(origin) = recording.origin().map_err(io::Error::other)? {
                    self.note_remembered(&origin.flags, output);
                }
            }
            Some(_) if expected.is_usable() => {
                self.evidence.is_vouched_for |= expected.agrees_with(recording, &self.footprint);
            }
            None if recording.exists() && self.job.uses_recordings() => {
                let output = recording.output().unwrap_or(Path::new("")).display();
                self.note(format!("{output} is a file of the program's, and not a recording"));
            }
            _ => {}
        }
        Ok(())
    }

    fn note_remembered(&mut self, remembered: &Flags, recording: &Path) {
        let [remembered, used, stated] =
            [remembered, &self.reading.flags, &self.reading.stated].map(|it| meaning(it).join(" "));
        if remembered != used {
            let flags = if remembered.is_empty() { "no flags" } else { &remembered };
            self.note(format!("{} was recorded with {flags}", recording.display()));
        } else if used != stated {
            self.note(format!(
                "the recording remembers {used}; other commands need that as flags or in snomelt.toml"
            ));
        }
    }

    fn try_case(
        &mut self,
        Run { case, given, expected }: &Run,
        runners: &[Runner],
    ) -> io::Result<()> {
        if !expected.is_usable() {
            self.check_case(case, Self::unusable(expected));
            return Ok(());
        }
        self.evidence.add(given, expected);
        self.note_oddities(given, expected, &case.title);
        for runner in runners {
            let check = match self.attempt(runner, given, expected)? {
                Some(mismatch) => self.describe(mismatch, runner, &given.input, expected),
                None => Self::agreement(runner, &expected.oracle, 1),
            };
            self.check_case(case, check);
        }
        Ok(())
    }

    fn check_case(&mut self, case: &Case, check: Check) {
        self.report.checks.push(Check { case: Some(case.title.clone()), ..check });
    }

    /// An oracle that was stopped, or a reference that could not run the program, shows nothing.
    fn unusable(expected: &Expected) -> Check {
        let Behaviour { ending, stdout, terminal, report, .. } = &expected.behaviour;
        let (what, last_resort) = match expected.is_refused {
            true if expected.ends_in_error => {
                ("stopped with an error that the interpreter does not meet".into(), &[][..])
            }
            true => (format!("would not run the program: it {ending}"), &stdout[..]),
            false => (ending.to_string(), &[][..]),
        };
        let said = [report, terminal, last_resort].into_iter().find(|text| !text.is_empty());
        Check {
            oracle: Some(expected.oracle.clone()),
            stderr: said.map(excerpt),
            ..Check::unverified(format!("the oracle {what}, so there is nothing to compare with"))
        }
    }

    fn note_oddities(&mut self, given: &Given, expected: &Expected, case: &str) {
        if let Some(oddity) = given.oddity() {
            self.note(format!("on {case} the input {oddity}"));
        }
        if expected.ends_in_error {
            self.note(format!("on {case} the program ends in a run-time error"));
        }
        match (&expected.clock, &expected.observation) {
            (Some(_), _) if self.job.ignore_clock => {
                self.note("lines that depend on TIME or DATE were not compared".into());
            }
            (None, Some(observation)) if observation.used_clock && given.ignored.is_empty() => {
                self.note("the program calls TIME or DATE, with no effect that was seen".into());
            }
            _ => {}
        }
    }

    fn record_all(&mut self, runs: &[Run]) {
        if self.evidence.bars_recording(self.job.reference.is_some()).is_some() {
            let problem = "nothing was recorded, since the cases show too little";
            return self.report.checks.push(Check::unverified(problem.into()));
        }
        for run in runs.iter().filter(|run| run.expected.is_usable()) {
            self.record(run.case, &run.expected);
        }
    }

    pub fn record(&mut self, case: &Case, Expected { behaviour, oracle, .. }: &Expected) {
        match case.recording.write(behaviour, oracle, &self.original.options, &self.footprint) {
            Ok(output) => {
                self.evidence.is_vouched_for = true;
                self.note(format!("recorded {} from {oracle}", output.display()));
            }
            Err(cause) => {
                self.check_case(case, Check::unverified(format!("not recorded: {cause}")))
            }
        }
    }

    /// A pass needs evidence, and as much coverage as was asked for.
    fn weigh(&mut self) {
        self.report.coverage = self.evidence.coverage();
        if self.report.checks.iter().any(|check| check.runs > 0) {
            self.report.compared = self.evidence.compared;
        }
        match self.evidence.doubt() {
            Some(doubt) => self.report.checks.push(Check::unverified(self.evidence.explain(doubt))),
            None => self.evidence.remarks().into_iter().for_each(|remark| self.note(remark)),
        }
        let Some(least) = self.job.min_coverage else { return };
        let problem = match self.report.coverage.as_ref().map(|it| &it.statements) {
            Some(share) if share.percent() >= least => return,
            Some(share) => format!("{share} statements ran, which is below --min-coverage {least}"),
            None if least > 0.0 => "no run gave the coverage that --min-coverage asks about".into(),
            None => return,
        };
        self.report.checks.push(Check::unverified(problem));
    }

    pub fn attempt(
        &self,
        runner: &Runner,
        given: &Given,
        expected: &Expected,
    ) -> io::Result<Option<Mismatch>> {
        let bytes = expected.behaviour.size() + SPARE_OUTPUT;
        let limits = Limits { time: self.job.timeout, bytes };
        let mut actual = sandbox::run(&self.original.folder, &runner.words, given, limits)?;
        let judged = expected.judge(&mut actual, self.job.ignore_clock);
        Ok(judged.map(|(verdict, difference)| Mismatch { verdict, difference, actual }))
    }

    pub fn agreement(runner: &Runner, oracle: &str, runs: usize) -> Check {
        let check = if matches!(runner.subject, Subject::Interpreter) && oracle == INTERPRETER {
            Check::unverified(
                "it cannot be its own judge: record the output, or give --reference".into(),
            )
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

    pub fn describe(
        &self,
        found: Mismatch,
        runner: &Runner,
        input: &[u8],
        expected: &Expected,
    ) -> Check {
        let Mismatch { verdict, difference, actual } = found;
        let writer = difference.output_line.and_then(|line| expected.writer_of(line));
        let shown = |text: &[u8]| (!text.is_empty()).then(|| excerpt(text));
        let pairs = lines(&actual.terminal).zip(lines(&expected.behaviour.terminal));
        let agreed: usize = pairs.take_while(|(a, b)| a == b).map(|(line, _)| line.len()).sum();
        Check {
            target: Some(runner.subject.to_string()),
            oracle: Some(expected.oracle.clone()),
            runs: 1,
            diff: difference.diff,
            written_by: writer.map(|statement| Place::of(&self.original.tree, statement)),
            input: shown(input),
            stderr: shown(&[&actual.terminal[agreed..], &actual.report].concat()),
            reproduce: Some(self.job.command_for(&self.original.path, runner.subject)),
            ..Check::new(verdict, Some(difference.message))
        }
    }

    pub fn note(&mut self, note: String) {
        if !self.report.notes.contains(&note) {
            self.report.notes.push(note);
        }
    }
}
