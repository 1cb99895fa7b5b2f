//! Names the cause when a file was damaged on its way here, rather than listing the symptoms.
//!
//! Some damage leaves a program that parses and means something else, so this runs on every file.

use std::collections::{HashMap, HashSet};

use super::Parsed;
use super::ast::{Expr, ExprKind, GotoTarget, Name, Program, Statement};
use super::cards::{SEQUENCE_MARGIN, SEQUENCE_WIDTH, after_column, is_sequence_field};
use super::source::{SourceFile, Span};
use super::token::{is_blank, skip_blanks};
use crate::Options;
use crate::diagnostic::Diagnostic;

/// How much of a file is sampled to tell what kind it is.
const SAMPLE: usize = 4096;
const ESCAPE: u8 = 0x1b;
const EBCDIC_BLANK: u8 = 0x40;

pub fn diagnose(parsed: &mut Parsed, options: &Options) {
    let Parsed { program, diagnostics } = parsed;
    for (number, file) in (0..).zip(program.sources.files()) {
        let is_symptom = |found: &Diagnostic| found.span.file == number && found.is_error();
        let has = |code| diagnostics.iter().any(|found| is_symptom(found) && found.code == code);
        let file = File { number, file };
        let cause = if diagnostics.iter().any(is_symptom) {
            file.not_text()
                .or_else(|| file.line_numbers())
                .or_else(|| file.sequence_numbers())
                .or_else(|| has("lost-indentation").then(|| file.lost_indentation())?)
                .or_else(|| has("missing-end").then(|| file.end_in_lower_case())?)
                .or_else(|| has("missing-end").then(|| file.indented_program())?)
        } else {
            file.sequence_numbers()
        };
        if cause.as_ref().is_some_and(Diagnostic::is_error) {
            diagnostics.retain(|found| !is_symptom(found));
        }
        diagnostics.extend(cause);
    }
    blame_folding(program, diagnostics);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(indented_labels(program));
        diagnostics.extend(program.statements.iter().filter_map(statement_as_label));
        diagnostics.extend(unread_data(program).filter(|_| !options.inline_data));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
}

/// Labels that clash only once they are folded are two, in a program that tells cases apart.
fn blame_folding(program: &Program, diagnostics: &mut [Diagnostic]) {
    let mut clashes = diagnostics.iter_mut().filter(|it| it.code == "duplicate-label").peekable();
    if clashes.peek().is_none() {
        return;
    }
    let mut first_places = HashMap::new();
    for statement in &program.statements {
        let Some(label) = &statement.label else { continue };
        if let Some(written) = program.sources.text(statement.span).get(..label.bytes().len()) {
            first_places.entry(written).or_insert((statement.span.file, statement.span.start));
        }
    }
    for clash in clashes {
        let first = first_places.get(program.sources.text(clash.span));
        if first == Some(&(clash.span.file, clash.span.start)) {
            clash.message += ", in another letter case";
            clash.remedy = "give --case-sensitive, or let `snomelt init` keep that setting".into();
        }
    }
}

struct File<'a> {
    number: u32,
    file: &'a SourceFile,
}

impl File<'_> {
    fn span(&self, start: usize, length: usize) -> Span {
        Span { file: self.number, start: start as u32, end: (start + length) as u32 }
    }

    /// The offset and text of each line that is neither blank, a comment nor a control.
    fn code_lines(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let lines = self.file.text.split(|byte| *byte == b'\n').scan(0, |offset, line| {
            Some((std::mem::replace(offset, *offset + line.len() + 1), line))
        });
        lines.filter(|(_, line)| line.first().is_some_and(|first| !b"*-#!|".contains(first)))
    }

    fn not_text(&self) -> Option<Diagnostic> {
        let sample = &self.file.text[..self.file.text.len().min(SAMPLE)];
        let percent = |test: fn(u8) -> bool| {
            sample.iter().filter(|byte| test(**byte)).count() * 100 / sample.len().max(1)
        };
        let (code, message, remedy) = if percent(|byte| byte == EBCDIC_BLANK) >= 5
            && percent(|byte| byte == EBCDIC_BLANK || !byte.is_ascii()) >= 50
        {
            let remedy = "convert it with `iconv -f IBM037 -t ISO-8859-1 FILE | tr '\\205' '\\n'`";
            ("ebcdic", "this file is in EBCDIC", remedy)
        } else if percent(|byte| byte.is_ascii_control() && !is_blank(byte) && byte != ESCAPE) >= 4
        {
            let remedy = "give the program's source as plain text, not a save file or an archive";
            ("binary-file", "this is a binary file, not SNOBOL4 text", remedy)
        } else {
            return None;
        };
        Some(Diagnostic::error(code, self.span(0, 0), message, remedy))
    }

    /// Read as code, a sequence number would be concatenated to its statement. It is an error
    /// when most lines have one, and a warning when only some do.
    fn sequence_numbers(&self) -> Option<Diagnostic> {
        let field = |(offset, line): (usize, &[u8])| {
            let (code, field) = line.split_at(after_column(line, SEQUENCE_MARGIN));
            let stands_apart = field.len() == SEQUENCE_WIDTH && code.ends_with(b"   ");
            (is_sequence_field(field) && field.last().is_some_and(u8::is_ascii_digit))
                .then(|| (self.span(offset + code.len(), field.len()), stands_apart))
        };
        let numbered: Vec<_> = self.code_lines().filter_map(field).collect();
        let is_deck = numbered.len() >= 2 && numbered.len() * 3 >= self.code_lines().count() * 2;
        let (span, _) = numbered.into_iter().find(|(_, stands_apart)| is_deck || *stands_apart)?;
        let message = "columns 73 to 80 hold sequence numbers, which are read as code";
        let remedy = "make `-IN72` the first line, or cut them off with `cut -c1-72`";
        let report = if is_deck { Diagnostic::error } else { Diagnostic::warning };
        Some(report("sequence-numbers", span, message, remedy))
    }

    /// A listing, in which most lines start with a number that is greater than the one before.
    fn line_numbers(&self) -> Option<Diagnostic> {
        let number = |(offset, line): (usize, &[u8])| {
            let digits = skip_blanks(line).split(|byte| is_blank(*byte)).next()?;
            let span = self.span(offset + line.len() - skip_blanks(line).len(), digits.len());
            Some((str::from_utf8(digits).ok()?.parse::<u32>().ok()?, span))
        };
        let numbered: Vec<_> = self.code_lines().filter_map(number).collect();
        let rises = numbered.windows(2).filter(|pair| pair[0].0 < pair[1].0).count();
        (rises > 0 && (rises + 1) * 3 >= self.code_lines().count() * 2).then(|| {
            let message = "the lines start with numbers, as in a listing, which are read as code";
            let remedy = "cut off the columns before the labels, as with `cut -c9-` or `cut -f2-`";
            Diagnostic::error("line-numbers", numbered[0].1, message, remedy)
        })
    }

    fn end_in_lower_case(&self) -> Option<Diagnostic> {
        let (offset, _) = self.code_lines().find(|(_, line)| line.eq_ignore_ascii_case(b"END"))?;
        let message = "names are not being folded to one case, so this is not END";
        let remedy = "write it as END, or do without `-CASE 0` and --case-sensitive";
        Some(Diagnostic::error("missing-end", self.span(offset, "END".len()), message, remedy))
    }

    fn lost_indentation(&self) -> Option<Diagnostic> {
        if self.code_lines().any(|(_, line)| is_blank(line[0])) {
            return None;
        }
        let (offset, line) = self.code_lines().next()?;
        let message = "no line is indented, so the first word of each is read as a label";
        let remedy = "put a blank before every statement that has no label";
        Some(Diagnostic::error("lost-indentation", self.span(offset, line.len()), message, remedy))
    }

    fn indented_program(&self) -> Option<Diagnostic> {
        let is_end = |line| {
            let mut words = skip_blanks(line).split(|byte| is_blank(*byte));
            words.next().is_some_and(|word| word.eq_ignore_ascii_case(b"END"))
                && !line.contains(&b'=')
        };
        let (offset, line) = self.code_lines().filter(|(_, line)| is_end(line)).last()?;
        let span = self.span(offset + line.len() - skip_blanks(line).len(), "END".len());
        let message = "END is indented, so it is not a label and the program has no end";
        let remedy = "start END, every other label, and each `*` and `+` line in column one";
        Some(Diagnostic::error("indented-label", span, message, remedy))
    }
}

/// Statements that start with the name of a label which is jumped to but not defined.
fn indented_labels(program: &Program) -> Vec<Diagnostic> {
    let statements = &program.statements;
    let gotos = statements.iter().flat_map(|s| s.on_success.iter().chain(&s.on_failure));
    let mut missing: HashSet<&Name> = gotos
        .filter_map(|goto| match &goto.target {
            GotoTarget::Label(label) => Some(label),
            _ => None,
        })
        .collect();
    for label in statements.iter().filter_map(|statement| statement.label.as_ref()) {
        missing.remove(label);
    }
    missing.retain(|label| !["RETURN", "FRETURN", "NRETURN"].iter().any(|name| label.is(name)));
    let unlabelled = statements.iter().filter(|statement| statement.label.is_none());
    let warning = |body: &Expr| {
        let first = if let ExprKind::Match { subject, .. } = &body.kind { subject } else { body };
        let ExprKind::Variable(name) = &first.kind else { return None };
        missing.remove(name).then(|| {
            let message = format!("{name} is indented, so it is a variable and not the label");
            let remedy = "start a label in column one";
            Diagnostic::warning("indented-label", first.span, message, remedy)
        })
    };
    unlabelled.filter_map(|statement| statement.body.as_ref()).filter_map(warning).collect()
}

/// A label such as `DEFINE('F(X)')`, which is legal and is never meant.
fn statement_as_label(statement: &Statement) -> Option<Diagnostic> {
    let label = statement.label.as_ref()?.bytes();
    label.windows(2).any(|pair| matches!(pair, [b'(' | b'=', b'\'' | b'"'])).then(|| {
        let span = Span { end: statement.span.start + label.len() as u32, ..statement.span };
        let message = "this is read as a label, and does nothing";
        Diagnostic::warning("lost-indentation", span, message, "put a blank before it")
    })
}

/// Text after END in a program that reads its input.
fn unread_data(program: &Program) -> Option<Diagnostic> {
    fn reads_input(expr: &Expr) -> bool {
        matches!(&expr.kind, ExprKind::Variable(name) | ExprKind::Call(name, _) if name.is("INPUT"))
            || expr.operands().into_iter().any(reads_input)
    }
    let mut lines = program.data.split(|byte| *byte == b'\n').map(skip_blanks);
    let mut bodies = program.statements.iter().filter_map(|statement| statement.body.as_ref());
    let end = program.statements.last()?.span;
    (lines.any(|line| !matches!(line, [] | [b'*', ..] | b"END")) && bodies.any(reads_input)).then(
        || {
            let remedy = "give --inline-data if that text is the program's input";
            Diagnostic::warning("data-after-end", end, "the text after END is ignored", remedy)
        },
    )
}
