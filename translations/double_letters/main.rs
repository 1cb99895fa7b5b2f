//! DOUBLE_LETTERS - list every word in which a letter is doubled.
//! The task is that of section 4.3 of Gaikaiwari's thesis.
//!
//! Translated from `double_letters.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 8: `LETTERS = &UCASE &LCASE`
const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// 9: `NEXTWORD = BREAK(LETTERS) SPAN(LETTERS) . WORD`
fn nextword(word: &mut Str) -> impl Pattern<Program> {
    (upto(set!(LETTERS)), span(set!(LETTERS)).capture(word))
}

/// 10: `DOUBLE = LEN(1) $ LETTER *LETTER`
fn double() -> impl Pattern<Program> {
    (len(1).capture_now(var!(letter)), var!(letter))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    letter: Str,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        let mut word = Str::NULL;
        // 12: READ LINE = INPUT :F(END)
        while let Some(mut line) = self.rt.input_trimmed()? {
            // 13: NEXT LINE NEXTWORD = :F(READ)
            while self.cut(&mut line, nextword(&mut word))? {
                // 14: WORD DOUBLE :F(NEXT)
                if self.matches(&word, double())? {
                    // 15: OUTPUT = WORD :(NEXT)
                    self.rt.output(&word)?;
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

fn main() -> ExitCode {
    let settings =
        Settings { files: &["double_letters.sno"], lines: noted_lines!(), ..Settings::DEFAULT };
    run(settings, Program::main)
}
