//! `snomelt run`

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{ArgAction, Args, Command};

use super::{CommonArgs, show};
use crate::diagnostic::Diagnostic;
use crate::interpreter::{self, Lesson};
use crate::runtime::Environment;
use crate::{Error, load, settings};

const EXAMPLES: &str = "\
Examples:
  snomelt run words.sno < book.txt
  snomelt run --dialect spitbol -I lib report.spt 1980 summary
  snomelt run --dialect spitbol -b -1=in.txt copy.spt
  snomelt run --inline-data deck.sno";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct RunArgs {
    /// The SNOBOL4 file, or - for standard input
    program: PathBuf,
    /// The program's own arguments, which it reads through HOST; or more of its files, until END
    args: Vec<OsString>,
    /// What HOST(0) gives, in place of the arguments
    #[arg(short = 'u', value_name = "STRING", allow_hyphen_values = true)]
    parameter: Option<OsString>,
    /// The file of a unit, also written as in SPITBOL: -1=in.txt
    #[arg(long = "channel", value_name = "UNIT=FILE")]
    channels: Vec<String>,
    #[command(flatten)]
    _needless: Needless,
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

/// The real systems' options for their banners, statistics and sizes of memory.
#[derive(Args)]
#[command(about = None, long_about = None)]
struct Needless {
    #[arg(short = 'b', short_aliases = ['B', 'x', 'M'], hide = true, action = ArgAction::Count)]
    _switches: u8,
    #[arg(short = 's', short_aliases = ['d', 'i', 'P', 'S'], hide = true, value_parser = size)]
    _sizes: Vec<String>,
}

fn size(text: &str) -> Result<String, &'static str> {
    let is_size = text.starts_with(|first: char| first.is_ascii_digit());
    is_size
        .then(|| text.to_owned())
        .ok_or("the option takes a size, such as 64m, and is not needed")
}

/// Spells the words after `run` as clap needs them. A channel becomes a long option, and what
/// follows the program is its own from the first word that is not an option of ours.
pub fn spelled_out(words: &[OsString], run: &Command) -> Vec<OsString> {
    let (mut spelled, mut has_program) = (Vec::new(), false);
    let mut words = words.iter();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy();
        let name = text.split('=').next().unwrap_or_default();
        let option = run.get_arguments().find(|it| match name.strip_prefix("--") {
            Some(long) => it.get_long() == Some(long),
            None if has_program => it.get_short() == Some('I') && name.starts_with("-I"),
            None => {
                name.starts_with('-')
                    && name.chars().last().is_some_and(|last| {
                        it.get_short() == Some(last)
                            || it.get_all_short_aliases().is_some_and(|all| all.contains(&last))
                    })
            }
        });
        let is_option = text.starts_with('-') && text != "-";
        if text == "--" || has_program && option.is_none() && !["-h", "--help"].contains(&&*text) {
            spelled.extend(
                [OsString::from("--")].into_iter().chain((text != "--").then(|| word.clone())),
            );
            break;
        }
        if is_option
            && name.len() < text.len()
            && name[1..].bytes().all(|byte| byte.is_ascii_digit())
        {
            spelled.push(format!("--channel={}", &text[1..]).into());
            continue;
        }
        has_program |= !is_option;
        spelled.push(word.clone());
        let is_bare = name.len() == text.len()
            && (name.starts_with("--")
                || name.len() == 2
                || name.ends_with('u') && !name.starts_with("-I"));
        if option.is_some_and(|it| it.get_action().takes_values()) && is_bare {
            spelled.extend(words.next().cloned());
        }
    }
    spelled.extend(words.cloned());
    spelled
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
    let (parsed, words) = load::accepted_series(&args.program, &args.args, &options)?;
    let warn = |warnings: &[Diagnostic]| {
        if !args.quiet {
            show(warnings, &parsed.program.sources);
        }
    };
    warn(&parsed.diagnostics);
    let channels = args.channels.iter().map(|channel| format!("-{channel}").into());
    let words: Vec<_> = channels.chain(words.iter().cloned()).collect();
    let environment = Environment {
        arguments: interpreter::command_line(args.program.as_os_str(), &words),
        parameter: args.parameter.as_ref().map(|it| it.as_encoded_bytes().to_vec()),
        traces_matches: args.trace_match,
        ..Environment::default()
    };
    // A script that reads standard error hears of the dialect only if the program goes wrong.
    let advise = || warn(load::other_dialect(&parsed.program, &options).as_slice());
    let is_watched = io::stderr().is_terminal();
    if is_watched {
        advise();
    }
    let lesson = args.learn.then(Lesson::default);
    let ending = interpreter::run(&parsed.program, &options, environment, lesson.as_ref());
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
