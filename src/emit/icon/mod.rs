//! The Icon back end, and its variant for Unicon.
//!
//! `file` puts a translation together from the procedures that `routine` writes, and from the
//! parts of `support/*.icn` that `library` finds it to use. Below `routine`, each module spells
//! one kind of node, as a tree of `code::Code` or as `layout::Line`s, which `print` turns to text.

mod aggregates;
mod code;
mod emitter;
mod exports;
mod expr;
mod file;
mod flatten;
mod layout;
mod library;
mod matching;
mod names;
mod operation;
mod pattern;
mod place;
mod print;
mod routine;
mod statement;
mod tables;
mod unicon;

pub use unicon::not_native;

use crate::ir::{OriginId, Program};

/// The environment that gives `iconx` room: its stack in words, and its two heaps in bytes.
pub const SETTINGS: [(&str, u32); 3] =
    [("MSTKSIZE", 50_000_000), ("STRSIZE", 4_000_000), ("BLKSIZE", 4_000_000)];

/// The native stack that `iconx` needs, since it recurses for each suspended `tab` or `move`.
pub const STACK_KILOBYTES: u32 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    Icon,
    /// Uses Unicon's pattern type where that is exact.
    Unicon,
}

/// One self-contained source file.
#[derive(Debug)]
pub struct Emitted {
    pub text: String,
    /// For each line, the statement that it came from.
    pub origins: Vec<Option<OriginId>>,
}

pub fn emit(program: &Program, flavor: Flavor) -> Emitted {
    emitter::Emitter::new(program, flavor).file()
}
