//! WORD_FREQUENCY - count the words of a text, ignoring case, and list
//! them by falling frequency, alphabetically where counts are equal.
//!
//! Translated from `word_frequency.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

/// 8: `NEXTWORD = BREAK(&LCASE) SPAN(&LCASE) . WORD`
fn nextword(word: &mut Str) -> impl Pattern<Program> {
    (upto(set!(LCASE)), span(set!(LCASE)).capture(word))
}

#[derive(Default)]
struct Program {
    rt: Runtime,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        let mut word = Str::NULL;
        let mut i: i64 = 0;
        let mut j: i64 = 0;
        // 9: COUNT = TABLE(5003)
        let count: Table<Str, i64> = Table::with_size(5003);
        // 10: TOTAL = 0
        let mut total: i64 = 0;
        // 12: READ LINE = REPLACE(INPUT, &UCASE, &LCASE) :F(RANK)
        while let Some(next_line) = self.rt.input_trimmed()? {
            let mut line = mapping!(UCASE, LCASE).apply(next_line)?;
            // 13: NEXT LINE NEXTWORD = :F(READ)
            while self.cut_anchored(&mut line, nextword(&mut word))? {
                // 14: COUNT<WORD> = COUNT<WORD> + 1
                count.add(&word, 1)?;
                // 15: TOTAL = TOTAL + 1 :(NEXT)
                total += 1;
            }
        }

        // SORT orders on one column only, so fold count and word into one key.
        // 19: RANK OUTPUT = TOTAL ' WORDS'
        self.rt.output((total, " WORDS"))?;
        // 20: LIST = CONVERT(COUNT, 'ARRAY') :F(END)
        let Some(convert) = self.rt.convert(&count, "ARRAY")? else { return Ok(()) };
        let mut list: Array = convert.cast();
        loop {
            // 21: KEY I = I + 1
            i += 1;
            // 22: LIST<I, 2> = LPAD(TOTAL - LIST<I, 2>, 10, '0') ':' LIST<I, 1> :S(KEY)
            let Some(element) = list.element((i, 2))? else { break };
            let value = lpad((total - element.get())?, 10, "0")?;
            let Some(item) = list.get((i, 1))? else { break };
            element.set(join((value, ":", item)));
        }

        // 23: LIST = SORT(LIST, 2)
        if let Some(value) = sort(&list, 2)? {
            list = value.cast();
        }
        loop {
            // 25: PRINT J = J + 1
            j += 1;
            // 26: WORD = LIST<J, 1> :F(END)
            let Some(item) = list.get((j, 1))? else { break };
            word = item.into_text();
            // 27: OUTPUT = LPAD(COUNT<WORD>, 8) ' ' WORD :(PRINT)
            self.rt.output((align_right(count.lookup(&word)?, 8)?, " ", &word))?;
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
        Settings { files: &["word_frequency.sno"], lines: noted_lines!(), ..Settings::DEFAULT };
    run(settings, Program::main)
}
