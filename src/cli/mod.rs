//! The command line: its flags, and the printing of results and errors.

mod check;
mod explain;
mod init;
mod reading;
mod run;
mod translate;
mod verify;

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use crate::Error;
use crate::diagnostic::{Diagnostic, render};
use crate::syntax::source::Sources;
use reading::CommonArgs;

const EXAMPLES: &str = "\
Examples:
  snomelt run words.sno < book.txt                Interpret a program
  snomelt init legacy/                            Keep a tree's flags in snomelt.toml
  snomelt check legacy/                           See how well a tree would translate
  snomelt translate --to icon words.sno           Print its Icon translation
  snomelt translate --to rust -o words words.sno  Write a Cargo project
  snomelt build --to rust -o words words.sno      Make an executable
  snomelt verify words.sno                        Compare the translations with the original

Exit status: 0 done, 1 the program was rejected or a comparison failed, 2 wrong usage or a
missing tool. `run` exits with the program's &CODE, or 1 after a run-time error.";

const COMPLETION_EXAMPLES: &str = "\
Examples:
  snomelt completions bash > ~/.local/share/bash-completion/completions/snomelt
  snomelt completions fish > ~/.config/fish/completions/snomelt.fish";

#[derive(Parser)]
#[command(name = "snomelt", version, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Translate a program into an Icon file or a Cargo project
    Translate(translate::TranslateArgs),
    /// Translate a program and compile it into an executable
    Build(translate::BuildArgs),
    /// Interpret a program; this needs no other tool
    Run(run::RunArgs),
    /// Work out how programs are to be read, and keep that in snomelt.toml
    Init(init::InitArgs),
    /// Report how well programs would translate, without running them
    Check(check::CheckArgs),
    /// Show how a program is translated
    Explain(explain::ExplainArgs),
    /// Show that translations behave like their originals
    Verify(verify::VerifyArgs),
    #[command(hide = true)]
    Observe(verify::ObserveArgs),
    /// Print a completion script for a shell
    #[command(after_help = COMPLETION_EXAMPLES)]
    Completions { shell: Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
}

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    let mut words: Vec<_> = std::env::args_os().collect();
    if let Some(run) =
        Cli::command().find_subcommand("run").filter(|_| words.get(1).is_some_and(|it| it == "run"))
    {
        let rest = run::spelled_out(&words.split_off(2), run);
        words.extend(rest);
    }
    let outcome = match Cli::parse_from(words).command {
        Command::Translate(args) => translate::translate(&args),
        Command::Build(args) => translate::build(&args),
        Command::Run(args) => run::run(&args),
        Command::Init(args) => init::init(&args),
        Command::Check(args) => check::check(&args),
        Command::Explain(args) => explain::explain(&args),
        Command::Verify(args) => verify::verify(&args),
        Command::Observe(args) => verify::observe(&args),
        Command::Completions { shell } => completions(shell),
    };
    outcome.unwrap_or_else(|error| {
        match &error {
            Error::Rejected(report) => show(&report.diagnostics, &report.sources),
            _ => complain(&format!("error: {error}\n")),
        }
        error.status().into()
    })
}

fn completions(shell: Shell) -> Result<ExitCode, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "snomelt", &mut script);
    print(&script)?;
    Ok(ExitCode::SUCCESS)
}

/// Writes to standard output. A reader that has gone away is no error.
fn print(bytes: &[u8]) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("standard output"), &cause))
        }
        _ => Ok(()),
    }
}

/// Writes diagnostics to standard error.
fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    complain(&render(diagnostics, sources, wants_colour(&io::stderr())));
}

fn complain(text: &str) {
    // If standard error is closed there is nobody left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Follows the NO_COLOR and CLICOLOR_FORCE conventions, as the help text does.
fn wants_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_dumb = std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
    !is_set("NO_COLOR") && (is_set("CLICOLOR_FORCE") || (stream.is_terminal() && !is_dumb))
}
