//! WORD_FREQUENCY - count the words of a text, ignoring case, and list
//! them by falling frequency, alphabetically where counts are equal.
//!
//! Translated from `word_frequency.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 8: `NEXTWORD = BREAK(&LCASE) SPAN(&LCASE) . WORD`
fn nextword() -> impl Pattern<Program> {
    upto(set!(LCASE)).then(span(set!(LCASE)).capture(var!(word)))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    word: Value,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        let mut i: i64 = 0;
        let mut j: i64 = 0;
        // 9: COUNT = TABLE(5003)
        let count = Value::table_of_size(5003);
        // 10: TOTAL = 0
        let mut total: i64 = 0;
        // 12: READ LINE = REPLACE(INPUT, &UCASE, &LCASE) :F(RANK)
        while let Some(next_line) = self.rt.input_trimmed()? {
            let mut line = mapping!(UCASE, LCASE).apply(next_line)?;
            // 13: NEXT LINE NEXTWORD = :F(READ)
            while let Some(found) = self.search_anchored(line, nextword())? {
                line = found.remove();
                // 14: COUNT<WORD> = COUNT<WORD> + 1
                let element = count.entry(&self.word)?;
                element.set(to_integer(element.get())? + 1);
                // 15: TOTAL = TOTAL + 1 :(NEXT)
                total += 1;
            }
        }

        // SORT orders on one column only, so fold count and word into one key.
        // 19: RANK OUTPUT = TOTAL ' WORDS'
        self.rt.output((total, " WORDS"))?;
        // 20: LIST = CONVERT(COUNT, 'ARRAY') :F(END)
        let Some(mut list) = self.rt.convert(&count, "ARRAY")? else { return Ok(()) };
        loop {
            // 21: KEY I = I + 1
            i += 1;
            // 22: LIST<I, 2> = LPAD(TOTAL - LIST<I, 2>, 10, '0') ':' LIST<I, 1> :S(KEY)
            let Some(element) = list.element((i, 2))? else { break };
            let value = lpad(subtract(total, element.get())?, 10, "0")?;
            let Some(item) = list.get((i, 1))? else { break };
            element.set(join((value, ":", item)));
        }

        // 23: LIST = SORT(LIST, 2)
        if let Some(value) = sort(&list, 2)? {
            list = value;
        }
        loop {
            // 25: PRINT J = J + 1
            j += 1;
            // 26: WORD = LIST<J, 1> :F(END)
            let Some(item) = list.get((j, 1))? else { break };
            self.word = item;
            // 27: OUTPUT = LPAD(COUNT<WORD>, 8) ' ' WORD :(PRINT)
            self.rt.output((lpad(count.lookup(&self.word)?, 8, "")?, " ", &self.word))?;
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
        files: &["word_frequency.sno"],
        lines: include!(concat!(env!("OUT_DIR"), "/lines.rs")),
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}
