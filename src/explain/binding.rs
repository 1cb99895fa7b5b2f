//! `--stage binding`: the rewritten program as one file of SNOBOL4, with its includes spliced in.

use crate::analysis::Analysis;
use crate::analysis::binding::rewrite::rewrite;
use crate::syntax::ast::{ExprKind, GotoTarget, Name, Statement};
use crate::syntax::{naming, print};

/// Past this column a statement is continued, since both systems limit the length of a line.
const WIDTH: usize = 100;
const CONTINUATION: &[u8] = b"+       ";
const LACKS_NAMES: &str = "* Some operands are not copied here: this program could reach an auxiliary identifier by name.";

#[derive(Default)]
struct Listing<'a> {
    text: Vec<u8>,
    /// What `&STNO` reads in the last statement printed.
    number: u32,
    is_hidden: bool,
    /// What `&FILE` and `&LINE` would read on the next line.
    position: (&'a str, u32),
}

pub fn listing(analysis: &Analysis) -> Vec<u8> {
    let (tree, rewritten) = (analysis.source.program, rewrite(analysis));
    let mut listing = Listing::default();
    if rewritten.lacks_names {
        listing.line(LACKS_NAMES.as_bytes());
    }
    let keeps_case = !tree.spelling.folds() || has_lower_case_names(analysis);
    if keeps_case {
        listing.line(b"-CASE 0");
    }
    let mut forbids_failure = false;
    for (index, statement) in rewritten.statements.iter().enumerate() {
        let is_end = index + 1 == rewritten.statements.len();
        let has_goto = statement.on_success.is_some() || statement.on_failure.is_some();
        if !has_goto
            && std::mem::replace(&mut forbids_failure, statement.must_succeed)
                != statement.must_succeed
        {
            listing.line(if forbids_failure { b"-NOFAIL" } else { b"-FAIL" });
        }
        if is_end && tree.spelling.folds() && (keeps_case || analysis.source.options.case_sensitive)
        {
            listing.line(b"-CASE 1");
        }
        for comment in &statement.comments {
            listing.line(format!("*{comment}").as_bytes());
        }
        if rewritten.keeps_numbering {
            listing.renumber(statement);
        }
        match &tree.start {
            Some(start) if is_end => listing.line(
                &[tree.text(&Name::new("END")).bytes(), b"     ", tree.text(start).bytes()]
                    .concat(),
            ),
            _ => listing.statement(&naming::as_written(statement, tree.spelling)),
        }
    }
    listing.text.extend(&tree.data);
    listing.text
}

fn has_lower_case_names(analysis: &Analysis) -> bool {
    let is_lower = |name: &Name| name.bytes().iter().any(u8::is_ascii_lowercase);
    let statements = &analysis.source.program.statements;
    let mut gotos = statements.iter().flat_map(|it| it.on_success.iter().chain(&it.on_failure));
    analysis.source.labels.keys().any(is_lower)
        || gotos.any(|goto| matches!(&goto.target, GotoTarget::Label(label) if is_lower(label)))
        || analysis.source.occurrences.iter().flatten().any(|it| {
            matches!(&it.expr.kind, ExprKind::Variable(name) | ExprKind::Call(name, _) if is_lower(name))
        })
}

impl<'a> Listing<'a> {
    fn line(&mut self, line: &[u8]) {
        self.text.extend(line);
        self.text.push(b'\n');
        self.position.1 = self.position.1.saturating_add(1);
    }

    /// Gives the next statement the number and line that it had. A blank line takes a number.
    fn renumber(&mut self, statement: &'a Statement) {
        for _ in self.number + 1..statement.number {
            self.line(b"");
        }
        let is_hidden = statement.number == self.number;
        if std::mem::replace(&mut self.is_hidden, is_hidden) != is_hidden {
            self.line(if is_hidden { b"-HIDE" } else { b"-LIST" });
        }
        self.number = statement.number;
        let wanted = (&*statement.file, statement.line);
        if self.position != wanted {
            let file = super::printable(wanted.0).replace('"', "'");
            self.line(format!("-LINE {} \"{file}\"", wanted.1).as_bytes());
            self.position = wanted;
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let text = print::statement(statement);
        let label = statement.label.as_ref().map_or(0, |label| label.bytes().len());
        let (mut line, mut quote) = (text[..label].to_vec(), None);
        let words = text[label..].split_inclusive(|&byte| {
            if matches!(byte, b'\'' | b'"') && quote.is_none_or(|open| open == byte) {
                quote = quote.xor(Some(byte));
            }
            byte == b' ' && quote.is_none()
        });
        let mut has_words = false;
        for word in words {
            if has_words && word != b" " && line.len() + word.len() > WIDTH {
                self.line(line.trim_ascii_end());
                line = CONTINUATION.to_vec();
            }
            has_words |= word != b" ";
            line.extend(word);
        }
        self.line(&line);
    }
}
