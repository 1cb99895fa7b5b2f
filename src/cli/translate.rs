//! `snomelt translate` and `snomelt build`

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use super::{CommonArgs, print, show};
use crate::explain::{self, closing};
use crate::load::{self, STANDARD_STREAM};
use crate::output::{self, Overwrite};
use crate::toolchain::Profile;
use crate::{Error, Options, Target, Translation, pipeline};

const TRANSLATE_EXAMPLES: &str = "\
Examples:
  snomelt translate --to icon words.sno               Print the Icon
  snomelt translate --to icon -o words.icn words.sno  Write it to a file
  snomelt translate --to rust -o words words.sno      Write a Cargo project
  snomelt translate --to rust -o tools legacy/        Write a workspace for a folder's programs
  snomelt translate --to rust --lib -o text text.inc  Write a crate that other Rust can call";

const BUILD_EXAMPLES: &str = "\
Examples:
  snomelt build --to rust -o words words.sno && ./words < book.txt
  snomelt build --to icon -o words -I lib words.sno";

#[derive(Args)]
#[command(after_help = TRANSLATE_EXAMPLES)]
pub struct TranslateArgs {
    /// The .icn file or the project's folder; without it the program is printed
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Make a library of the functions and named patterns of a program or an include file
    #[arg(long)]
    lib: bool,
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
    /// The SNOBOL4 file, or - for standard input; for `translate`, also a folder of programs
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
    fn translate(&self, program: &Path, library: bool) -> Result<Translation, Error> {
        let options = Options { library, ..self.common.options(program)? };
        let parsed = load::accepted(program, &options)?;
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

pub fn translate(TranslateArgs { output, lib, job }: &TranslateArgs) -> Result<ExitCode, Error> {
    let output = output.as_deref().filter(|path| *path != Path::new(STANDARD_STREAM));
    if job.program.is_dir() {
        let missing =
            || Error::Usage("a folder's translations need -o, with a folder to go in".into());
        return translate_folder(job, *lib, output.ok_or_else(missing)?);
    }
    let translation = job.translate(&job.program, *lib)?;
    match output {
        Some(path) => translation.write_over(path, job.overwrite(&translation))?,
        None => print(translation.listing().as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

/// A program that is rejected is left out, and makes the status 1.
fn translate_folder(job: &Job, library: bool, output: &Path) -> Result<ExitCode, Error> {
    let (mut translations, mut rejected) = (Vec::new(), 0);
    for program in explain::check::programs_under(&job.program, &|it| job.common.options(it))? {
        let stem = program.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        match job.translate(&program, library) {
            Ok(translation) => translations.push((stem, translation)),
            Err(Error::Rejected(report)) => {
                show(&report.diagnostics, &report.sources);
                eprintln!("note: {} is left out", program.display());
                rejected += 1;
            }
            Err(other) => return Err(other),
        }
    }
    match translations.first() {
        Some((_, first)) => pipeline::write_together(&translations, output, job.overwrite(first))?,
        None if rejected > 0 => {}
        None => {
            let folder = job.program.display();
            return Err(Error::Usage(format!("nothing to translate: {folder} holds no program")));
        }
    }
    Ok(u8::from(rejected > 0).into())
}

pub fn build(BuildArgs { output, job }: &BuildArgs) -> Result<ExitCode, Error> {
    let translation = job.translate(&job.program, false)?;
    let compile = |executable: &Path| translation.build(executable, Profile::Optimised);
    output::write_executable(output, job.overwrite(&translation), compile)?;
    Ok(ExitCode::SUCCESS)
}
