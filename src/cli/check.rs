//! `snomelt check`

use std::io;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::{CommonArgs, Format, print, wants_colour};
use crate::diagnostic::Diagnostic;
use crate::explain::{self, report};
use crate::{Error, Target};

const EXAMPLES: &str = "\
Examples:
  snomelt check legacy/                      Report on every program and include file in a tree
  snomelt check --format json words.sno      The same for a script

Nothing is run. Exit status: 0 everything can be translated, 1 something cannot, 2 wrong usage.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct CheckArgs {
    /// SNOBOL4 files, or folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The form of the report on standard output
    #[arg(long, default_value = "text")]
    format: Format,
    /// With unicon, also say why a match is not written with Unicon's pattern type
    #[arg(long, value_name = "TARGET", ignore_case = true)]
    to: Option<Target>,
    #[command(flatten)]
    common: CommonArgs,
}

pub fn check(args: &CheckArgs) -> Result<ExitCode, Error> {
    let files = explain::check::check(&args.paths, &|file| args.common.options(file), args.to)?;
    let report = match args.format {
        Format::Text => report::text(&files, wants_colour(&io::stdout())),
        Format::Json => report::json(&files),
    };
    print(report.as_bytes())?;
    let is_refused = files.iter().flat_map(|file| &file.diagnostics).any(Diagnostic::is_error);
    Ok(u8::from(is_refused).into())
}
