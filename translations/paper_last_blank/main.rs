//! The example of TR 80-25 section 4.9, with the cursor positions it finds written out.
//!
//! Translated from `paper_last_blank.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 3: `NEXTBL = BREAK(' ') @L SPAN(' ') @M *NEXTBL`
fn nextbl() -> Rule<Program> {
    rule(|| (upto(' '), cursor(var!(l)), span(' '), cursor(var!(m)), nextbl()))
}

/// 4: `LOCBL = POS(0) @L @M NEXTBL | *GT(M, 0)`
fn locbl() -> impl Pattern<Program> {
    (pos(0), cursor(var!(l)), cursor(var!(m)), nextbl())
        .or(defer(|p: &mut Program| Ok(p.m.integer() > 0)))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    l: Value,
    m: Value,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        // 5: TEXT = 'Locate the last blank in this sentence'
        let mut text: Str = "Locate the last blank in this sentence".into();
        // 6: TEXT LOCBL
        self.matches_anchored(&text, locbl())?;
        // 7: OUTPUT = L ' ' M
        self.rt.output((&self.l, " ", &self.m))?;
        // 8: TEXT = 'two   gaps  here'
        text = "two   gaps  here".into();
        // 9: TEXT LOCBL = '>'
        self.substitute_anchored(&mut text, locbl(), ">")?;
        // 10: OUTPUT = L ' ' M ' ' TEXT
        self.rt.output((&self.l, " ", &self.m, " ", &text))?;
        // 11: TEXT = 'unbroken'
        text = "unbroken".into();
        // 12: TEXT LOCBL = '>'
        self.substitute_anchored(&mut text, locbl(), ">")?;
        // 13: OUTPUT = L ' ' M ' ' TEXT
        self.rt.output((&self.l, " ", &self.m, " ", &text))?;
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
        Settings { files: &["paper_last_blank.sno"], lines: noted_lines!(), ..Settings::DEFAULT };
    run(settings, Program::main)
}
