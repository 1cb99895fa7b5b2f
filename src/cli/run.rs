//! `snomelt run`

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use super::{CommonArgs, show};
use crate::diagnostic::Diagnostic;
use crate::interpreter::{self, Lesson};
use crate::{Error, load, settings};

const EXAMPLES: &str = "\
Examples:
  snomelt run words.sno < book.txt
  snomelt run --dialect spitbol -I lib report.spt -- 1980 summary
  snomelt run --inline-data deck.sno";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RunArgs {
    /// The SNOBOL4 file, or - for standard input
    program: PathBuf,
    /// The program's own arguments, which it reads through HOST
    #[arg(last = true)]
    args: Vec<OsString>,
    /// Show each attempt, success and backtrack of every match on standard error
    #[arg(long)]
    trace_match: bool,
    /// Add the names that this run reaches to the snomelt.toml beside the program
    #[arg(long)]
    learn: bool,
    /// Show no warnings, so that standard error is the program's alone
    #[arg(long)]
    quiet: bool,
    #[command(flatten)]
    common: CommonArgs,
}

pub fn run(args: &RunArgs) -> Result<ExitCode, Error> {
    let mut options = args.common.options(&args.program)?;
    // What follows END on standard input is all that is left there for the program to read.
    options.inline_data |= args.program == Path::new(load::STANDARD_STREAM);
    if args.learn && args.program == Path::new(load::STANDARD_STREAM) {
        return Err(Error::Usage(
            "--learn needs a program's file, to put snomelt.toml beside".into(),
        ));
    }
    let parsed = load::accepted(&args.program, &options)?;
    let warn = |warnings: &[Diagnostic]| {
        if !args.quiet {
            show(warnings, &parsed.program.sources);
        }
    };
    warn(&parsed.diagnostics);
    let arguments = interpreter::command_line(args.program.as_os_str(), &args.args);
    // A script that reads standard error hears of the dialect only if the program goes wrong.
    let advise = || warn(load::other_dialect(&parsed.program, &options).as_slice());
    let is_watched = io::stderr().is_terminal();
    if is_watched {
        advise();
    }
    let lesson = args.learn.then(Lesson::default);
    let ending =
        interpreter::run(&parsed.program, &options, arguments, args.trace_match, lesson.as_ref());
    if let Some(reached) = lesson.map(|it| it.reached()).filter(|it| !it.is_empty()) {
        settings::learn(&args.program, &reached)?;
        if !args.quiet {
            eprintln!("snomelt: {}", settings::learnt(&args.program, reached.len()));
        }
    }
    if ending.failed && !is_watched {
        advise();
    }
    Ok(ending.status.into())
}
