//! `snomelt explain`

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ArgGroup, Args};

use super::{CommonArgs, print, show};
use crate::explain::{self, Stage, page};
use crate::output::{self, Overwrite};
use crate::{Error, load};

const EXAMPLES: &str = "\
Examples:
  snomelt explain --stage rules words.sno                        Which rule made what
  snomelt explain --stage flow words.sno | dot -Tsvg > flow.svg  Draw the flow graph
  snomelt explain --html words.html words.sno                    SNOBOL4, Icon and Rust side by side";

#[derive(Args)]
#[command(after_help = EXAMPLES, group(ArgGroup::new("view").required(true)))]
pub struct ExplainArgs {
    /// The SNOBOL4 file, or - for standard input
    program: PathBuf,
    /// Print one stage of the translation
    #[arg(long, group = "view")]
    stage: Option<Stage>,
    /// Write a self-contained page that shows the program beside its translations
    #[arg(long, value_name = "FILE", group = "view")]
    html: Option<PathBuf>,
    /// Overwrite the page's file, even if it is not such a page
    #[arg(long, conflicts_with = "stage")]
    force: bool,
    #[command(flatten)]
    common: CommonArgs,
}

pub fn explain(args: &ExplainArgs) -> Result<ExitCode, Error> {
    let options = args.common.options(&args.program)?;
    let parsed = load::accepted(&args.program, &options)?;
    let sources = &parsed.program.sources;
    show(&parsed.diagnostics, sources);
    let text = match args.stage {
        Some(stage) => explain::stage(&parsed.program, &options, stage)?,
        None => page::page(&parsed, &options)?.into_bytes(),
    };
    match args.html.as_deref().filter(|path| *path != Path::new(load::STANDARD_STREAM)) {
        Some(path) => {
            let overwrite =
                if args.force { Overwrite::Anything } else { Overwrite::OnlyOurs(sources) };
            overwrite.check(path, || {
                let old = path.is_file().then(|| fs::read(path).unwrap_or_default())?;
                (!old.is_empty() && !page::is_ours(&old))
                    .then(|| "it is not a page that snomelt made".into())
            })?;
            output::write_atomically(path, &text)?;
        }
        None => print(&text)?,
    }
    Ok(ExitCode::SUCCESS)
}
