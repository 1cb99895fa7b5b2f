//! Runs a program from its syntax tree, with none of the analysis, so that it can judge translations.
//!
//! The tree is lowered to the one that the runtime's evaluator runs for EVAL and CODE.

mod learn;
mod lower;
mod observe;

pub use learn::Lesson;
pub use observe::{Ending, Event, Observation, Opening, observe};

use std::ffi::{OsStr, OsString};

use crate::Options;
use crate::runtime::{self, Environment, Runtime, Settings, evaluator};
use crate::syntax::ast::Program;
use lower::{Lowering, Watcher};

/// A program's name and its arguments, as HOST gives them.
pub fn command_line(name: &OsStr, arguments: &[OsString]) -> Vec<Vec<u8>> {
    let words = [name].into_iter().chain(arguments.iter().map(OsString::as_os_str));
    words.map(|word| word.as_encoded_bytes().to_vec()).collect()
}

/// Runs a program on this process's streams, and says how it ended.
pub fn run(
    program: &Program,
    options: &Options,
    environment: Environment,
    lesson: Option<&Lesson>,
) -> runtime::Ending {
    launch(program, options, environment, None, lesson)
}

fn launch(
    program: &Program,
    options: &Options,
    mut environment: Environment,
    watcher: Option<Watcher>,
    lesson: Option<&Lesson>,
) -> runtime::Ending {
    if options.inline_data {
        environment.input = Some(program.data.clone());
    }
    let mut settings = Settings {
        dialect: options.dialect,
        quickscan: options.quickscan,
        statements: program.statements.last().map_or(0, |end| end.number),
        counts_statements: true,
        traces: true,
        traps_errors: true,
        handles_errors: true,
        ..program.settings()
    };
    if let Some(lesson) = lesson {
        lesson.attend(program, options, &mut settings, &mut environment);
    }
    runtime::run_in(settings, environment, |rt: &mut Runtime| {
        evaluator::install(rt);
        let start = program.start.as_ref().map(|label| evaluator::symbol(rt, label.bytes()));
        let statements =
            Lowering { rt, dialect: options.dialect, watcher }.statements(&program.statements);
        Ok(evaluator::run(rt, statements, start.as_deref())?)
    })
}
