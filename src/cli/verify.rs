//! `snomelt verify`

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};

use super::{CommonArgs, Format, print};
use crate::verify::{self, DEFAULT_TIMEOUT_SECONDS, Job, Plan, Subject, UserCommand, Verdict};
use crate::{Error, Target, output};

const EXAMPLES: &str = "\
Examples:
  snomelt verify legacy/                                     Both targets, on each NAME.in
  snomelt verify --reference 'snobol4 -b' --record legacy/   Record NAME.out from a real system
  snomelt verify --candidate ./words --generate 200 words.sno  Check a hand-edited translation

The cases are each NAME.in and NAME.CASE.in, and those in snomelt.toml.
The oracle is --reference if it is given, else a recorded NAME.out, else the built-in interpreter.
Exit status: 0 everything passed, 1 something did not, 2 wrong usage or a missing tool.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct VerifyArgs {
    /// SNOBOL4 files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// What to verify (may be repeated) [default: icon and rust, unless there is a candidate]
    #[arg(long, value_name = "TARGET", value_delimiter = ',')]
    to: Vec<To>,
    /// Verify this command, such as an edited translation; {name} is the program's name
    #[arg(long, value_name = "CMD")]
    candidate: Option<UserCommand>,
    /// Take a real SNOBOL4 as the oracle; the program's file is added to the command
    #[arg(long, value_name = "CMD")]
    reference: Option<UserCommand>,
    /// Write NAME.out for each case, from the reference or else the interpreter
    #[arg(long)]
    record: bool,
    /// First add the names that the cases and the generated inputs reach to snomelt.toml
    #[arg(long)]
    learn: bool,
    /// Also try N inputs made from the program's patterns and from the given inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    generate: usize,
    /// The same seed generates the same inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Do not compare the lines of output that depend on TIME or DATE
    #[arg(long)]
    ignore_clock: bool,
    /// Do not pass a program unless this share of its statements ran
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    min_coverage: Option<f64>,
    /// Stop any one run after this long
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_TIMEOUT_SECONDS, value_parser = seconds)]
    timeout: f64,
    /// How many programs to verify at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The form of the report on standard output
    #[arg(long, default_value = "text")]
    format: Format,
    /// Also write the report as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
enum To {
    Interpreter,
    Icon,
    Rust,
    Unicon,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| *seconds > 0.0 && *seconds < 1e9);
    seconds.ok_or("it must be a number of seconds above 0")
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let percent = text.strip_suffix('%').unwrap_or(text).parse().ok();
    percent.filter(|it| (0.0..=100.0).contains(it)).ok_or("it must be a number from 0 to 100")
}

impl VerifyArgs {
    fn job(&self) -> Job {
        let mut targets = std::collections::BTreeSet::from_iter(self.to.iter().copied());
        if targets.is_empty() && self.candidate.is_none() {
            targets.extend([To::Icon, To::Rust]);
        }
        let subjects = targets.into_iter().map(|target| match target {
            To::Interpreter => Subject::Interpreter,
            To::Icon => Subject::Translation(Target::Icon),
            To::Rust => Subject::Translation(Target::Rust),
            To::Unicon => Subject::Translation(Target::Unicon),
        });
        Job {
            overrides: self.common.overrides(),
            subjects: subjects.chain(self.candidate.clone().map(Subject::Candidate)).collect(),
            reference: self.reference.clone(),
            record: self.record,
            learn: self.learn,
            generate: self.generate,
            seed: self.seed,
            timeout: Duration::from_secs_f64(self.timeout),
            ignore_clock: self.ignore_clock,
            min_coverage: self.min_coverage,
            threads: self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from),
        }
    }
}

pub fn verify(args: &VerifyArgs) -> Result<ExitCode, Error> {
    if let Some(path) = args.junit.as_ref().filter(|path| path.is_file())
        && std::fs::read(path).is_ok_and(|old| old.first().is_some_and(|first| *first != b'<'))
    {
        let path = path.display();
        return Err(Error::Usage(format!("will not overwrite {path}: it is not an XML report")));
    }
    let job = args.job();
    let plan = Plan::new(&args.paths, &job)?;
    // It draws on standard error, and only if that is a terminal.
    let bar = ProgressBar::new(plan.size() as u64);
    if let Ok(style) = ProgressStyle::with_template("{spinner} {bar:30} {pos}/{len} {elapsed}") {
        bar.set_style(style);
    }
    bar.enable_steady_tick(Duration::from_millis(200));
    let mut printed = Ok(());
    let report = plan.run(|program| {
        if args.format == Format::Text && printed.is_ok() {
            printed = bar.suspend(|| print(program.to_string().as_bytes()));
        }
        bar.inc(1);
    });
    bar.finish_and_clear();
    printed?;

    let ending = match args.format {
        Format::Text => report.summary(),
        Format::Json => {
            serde_json::to_string_pretty(&report).map_err(|it| Error::Failed(it.to_string()))?
        }
    };
    print(format!("{ending}\n").as_bytes())?;
    if let Some(path) = &args.junit {
        output::write_atomically(path, report.junit().as_bytes())?;
    }
    Ok(ExitCode::from(match report.verdict {
        Verdict::Pass => 0,
        Verdict::MissingTool => 2,
        _ => 1,
    }))
}

/// What `verify` runs in a scratch folder to interpret the original.
#[derive(Args)]
pub struct ObserveArgs {
    exchange: PathBuf,
    #[arg(last = true)]
    arguments: Vec<OsString>,
    #[command(flatten)]
    common: CommonArgs,
}

pub fn observe(args: &ObserveArgs) -> Result<ExitCode, Error> {
    verify::observe::answer(
        &args.exchange,
        &args.common.overrides().flags.options(),
        &args.arguments,
    )
    .map(ExitCode::from)
}
