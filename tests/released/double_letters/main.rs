//! DOUBLE_LETTERS - list every word in which a letter is doubled.
//! The task is that of section 4.3 of Gaikaiwari's thesis.
//!
//! Translated from `double_letters.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 8: `LETTERS = &UCASE &LCASE`
const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// 9: `NEXTWORD = BREAK(LETTERS) SPAN(LETTERS) . WORD`
fn nextword() -> impl Pattern<Program> {
    upto(set!(LETTERS)).then(span(set!(LETTERS)).capture(var!(word)))
}

/// 10: `DOUBLE = LEN(1) $ LETTER *LETTER`
fn double() -> impl Pattern<Program> {
    len(1).capture_now(var!(letter)).then(var!(letter))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    word: Str,
    letter: Str,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        // 12: READ LINE = INPUT :F(END)
        while let Some(mut line) = self.rt.input_trimmed()? {
            // 13: NEXT LINE NEXTWORD = :F(READ)
            while let Some(found) = self.search(line, nextword())? {
                line = found.remove();
                // 14: WORD DOUBLE :F(NEXT)
                if self.search(self.word.clone(), double())?.is_some() {
                    // 15: OUTPUT = WORD :(NEXT)
                    self.rt.output(&self.word)?;
                }
            }
        }
        Ok(())
    }
}

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

fn main() -> std::process::ExitCode {
    let settings = Settings {
        dialect: Dialect::Csnobol4,
        files: &["double_letters.sno"],
        source: include_str!("main.rs"),
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}
