//! Text to syntax tree.
//!
//! A file is decoded, cut into lines that are joined to their continuations, and read statement by
//! statement, so that one error never hides the next.

pub mod ast;
mod cards;
mod control;
pub mod decode;
mod expression;
mod fault;
mod grammar;
pub mod limits;
mod mangling;
pub mod naming;
pub mod print;
mod reader;
pub mod source;
mod statement;
#[cfg(test)]
mod tests;
mod token;
pub mod walk;

use crate::Options;
use crate::diagnostic::Diagnostic;
use crate::runtime::Dialect;
use crate::runtime::spelling::Spelling;

/// Where `-INCLUDE` gets its files.
pub trait Includes {
    /// The file that the one at path `from` calls `name`, or why it cannot be had.
    fn read(&mut self, name: &str, from: &str) -> Result<Included, String>;

    /// The program's file after so many others, if it is in several. It is asked for only while
    /// there has been no END.
    fn sequel(&mut self, _others: usize) -> Option<Included> {
        None
    }
}

pub struct Included {
    /// What diagnostics call the file. Two includes with one path are the same file.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// For text that stands alone.
pub struct NoIncludes;

impl Includes for NoIncludes {
    fn read(&mut self, _: &str, _: &str) -> Result<Included, String> {
        Err("there are no files to include".into())
    }
}

/// A program and what is wrong with it. After an error the tree is incomplete, and must not be run.
pub struct Parsed {
    pub program: ast::Program,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses the file called `name`, on a stack of [`limits::STACK_BYTES`] if it may nest deeply.
pub fn parse(name: &str, bytes: &[u8], options: &Options, includes: &mut dyn Includes) -> Parsed {
    let either_case = parse_spelled(name, bytes, options, None, includes);
    let program = &either_case.program;
    if options.dialect != Dialect::Spitbol || program.spelling.folds() {
        return either_case;
    }
    let mut spellings = [Spelling::Exact, Spelling::LowerBuiltins];
    if program.statements.last().is_some_and(|end| program.sources.text(end.span).starts_with(b"e"))
    {
        spellings.reverse();
    }
    let suits = |it: &Parsed| {
        !it.diagnostics.iter().any(Diagnostic::is_error) && !naming::wants_other_case(&it.program)
    };
    let mut readings =
        spellings.into_iter().map(|it| parse_spelled(name, bytes, options, Some(it), includes));
    readings.find(suits).unwrap_or(either_case)
}

/// Likewise, where it may be known how the program spells its names.
pub fn parse_spelled(
    name: &str,
    bytes: &[u8],
    options: &Options,
    spelling: Option<Spelling>,
    includes: &mut dyn Includes,
) -> Parsed {
    let mut parsed = reader::Reader::new(options, spelling, includes).read(name, bytes);
    mangling::diagnose(&mut parsed, options);
    parsed
}
