//! Text to syntax tree.
//!
//! A file is decoded, cut into lines that are joined to their continuations, and read statement by
//! statement, so that one error never hides the next.

pub mod ast;
mod cards;
mod control;
mod damage;
pub mod decode;
mod expression;
mod fault;
mod grammar;
pub mod limits;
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

/// Where `-INCLUDE` gets its files.
pub trait Includes {
    /// The file that the one at path `from` calls `name`, or why it cannot be had.
    fn read(&mut self, name: &str, from: &str) -> Result<Included, String>;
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
    let mut parsed = reader::Reader::new(options, includes).read(name, bytes);
    damage::diagnose(&mut parsed, options);
    parsed
}
