//! `snomelt init`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::print;
use super::reading::FlagArgs;
use crate::{Error, settings};

const EXAMPLES: &str = "\
Examples:
  snomelt init legacy/                    Work out how each program is to be read
  snomelt init --dialect spitbol legacy/  The same, where you know the system

Each folder that has programs gets a snomelt.toml, which every command then reads. One that is
there already is only added to. Nothing is run.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct InitArgs {
    /// The folder to search for programs and include files
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    #[command(flatten)]
    flags: FlagArgs,
}

pub fn init(args: &InitArgs) -> Result<ExitCode, Error> {
    print(settings::init(&args.folder, &args.flags.flags())?.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
