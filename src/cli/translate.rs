//! `snomelt translate` and `snomelt build`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use super::{CommonArgs, print, show};
use crate::explain::closing;
use crate::load::{self, STANDARD_STREAM};
use crate::output::{self, Overwrite};
use crate::toolchain::Profile;
use crate::{Error, Target, Translation, pipeline};

const TRANSLATE_EXAMPLES: &str = "\
Examples:
  snomelt translate --to icon words.sno               Print the Icon
  snomelt translate --to icon -o words.icn words.sno  Write it to a file
  snomelt translate --to rust -o words words.sno      Write a Cargo project";

const BUILD_EXAMPLES: &str = "\
Examples:
  snomelt build --to rust -o words words.sno && ./words < book.txt
  snomelt build --to icon -o words -I lib words.sno";

#[derive(Args)]
#[command(after_help = TRANSLATE_EXAMPLES)]
pub struct TranslateArgs {
    /// The .icn file or the project's folder; without it the main file is printed
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
}

#[derive(Args)]
#[command(after_help = BUILD_EXAMPLES)]
pub struct BuildArgs {
    /// The executable to make
    #[arg(short, long, value_name = "EXE")]
    output: PathBuf,
    #[command(flatten)]
    job: Job,
}

#[derive(Args)]
struct Job {
    /// The SNOBOL4 file, or - for standard input
    program: PathBuf,
    /// The language to translate into
    #[arg(long, value_name = "TARGET", ignore_case = true)]
    to: Target,
    /// Overwrite what is at the output path, even if it was edited or is not snomelt's
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    common: CommonArgs,
}

impl Job {
    fn translate(&self) -> Result<Translation, Error> {
        let options = self.common.options(&self.program)?;
        let parsed = load::accepted(&self.program, &options)?;
        let translation = pipeline::translate_parsed(&parsed, &options, self.to)?;
        let warnings = translation.warnings();
        show(&warnings.diagnostics, &warnings.sources);
        if translation.may_be_general
            && !options.closed
            && let Some(advice) = closing::advice(&parsed.program, &options)
        {
            eprintln!("note: {advice}");
        }
        Ok(translation)
    }

    fn overwrite<'a>(&self, translation: &'a Translation) -> Overwrite<'a> {
        if self.force { Overwrite::Anything } else { translation.only_ours() }
    }
}

pub fn translate(TranslateArgs { output, job }: &TranslateArgs) -> Result<ExitCode, Error> {
    let translation = job.translate()?;
    match output.as_deref().filter(|path| *path != Path::new(STANDARD_STREAM)) {
        Some(path) => translation.write_over(path, job.overwrite(&translation))?,
        None => print(translation.main_file().as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

pub fn build(BuildArgs { output, job }: &BuildArgs) -> Result<ExitCode, Error> {
    let translation = job.translate()?;
    let compile = |executable: &Path| translation.build(executable, Profile::Optimised);
    output::write_executable(output, job.overwrite(&translation), compile)?;
    Ok(ExitCode::SUCCESS)
}
