//! Reads a program line by line: comments, control lines, include files and numbered statements.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::mem;

use nom::Finish;

use super::ast::{Name, Program, Statement};
use super::cards::{Deck, Joined, is_continuation, trim_end};
use super::control::{Control, controls};
use super::decode::{decode, to_text};
use super::expression::Context;
use super::fault::Fault;
use super::grammar::Grammar;
use super::naming::Naming;
use super::source::{Sources, Span};
use super::statement::{self, Parts};
use super::token::{character, skip_blanks};
use super::{Includes, Parsed, limits};
use crate::Options;
use crate::diagnostic::{Diagnostic, Severity};
use crate::runtime::spelling::Spelling;

pub struct Reader<'a> {
    grammar: &'static Grammar,
    includes: &'a mut dyn Includes,
    /// Each file's name, and its text as far as it has been read.
    files: Vec<(String, Vec<u8>)>,
    /// The files that are open, the innermost last.
    decks: Vec<Deck>,
    included: HashSet<String>,
    include_lines: usize,
    bytes: usize,
    nodes: Cell<usize>,
    naming: Naming,
    /// `-HIDE` is in force.
    is_hidden: bool,
    margin: Option<usize>,
    allows_failure: bool,
    /// The `-NOEXECUTE` line that is in force.
    not_executed: Option<Span>,
    /// The number of the last statement.
    number: u32,
    /// The comments that wait for a statement.
    comments: Vec<String>,
    labels: HashMap<Name, Span>,
    /// Each label that is defined again: its name, first place and later place.
    repeated_labels: Vec<(Name, Span, Span)>,
    statements: Vec<Statement>,
    start: Option<Name>,
    data: Vec<u8>,
    diagnostics: Vec<Diagnostic>,
    /// END has been read, or a limit was passed.
    finished: bool,
}

impl<'a> Reader<'a> {
    pub fn new(
        options: &Options,
        spelling: Option<Spelling>,
        includes: &'a mut dyn Includes,
    ) -> Self {
        Self {
            grammar: Grammar::of(options.dialect),
            includes,
            files: Vec::new(),
            decks: Vec::new(),
            included: HashSet::new(),
            include_lines: 0,
            bytes: 0,
            nodes: Cell::new(0),
            naming: Naming {
                dialect: options.dialect,
                folds_case: !options.case_sensitive,
                spelling,
            },
            is_hidden: false,
            margin: None,
            allows_failure: true,
            not_executed: None,
            number: 0,
            comments: Vec::new(),
            labels: HashMap::new(),
            repeated_labels: Vec::new(),
            statements: Vec::new(),
            start: None,
            data: Vec::new(),
            diagnostics: Vec::new(),
            finished: false,
        }
    }

    pub fn read(mut self, name: &str, bytes: &[u8]) -> Parsed {
        self.open(name.into(), name, bytes, Span::default());
        self.read_open_files();
        for others in 1.. {
            let Some(next) = (!self.finished).then(|| self.includes.sequel(others)).flatten()
            else {
                break;
            };
            self.open(next.path.clone(), &next.path, &next.bytes, Span::default());
            self.read_open_files();
        }
        self.finish(name)
    }

    fn read_open_files(&mut self) {
        while !self.finished
            && let Some(deck) = self.decks.last_mut()
        {
            let kept = &mut self.files[deck.file as usize].1;
            match deck.next(self.margin, self.grammar, kept) {
                Some(joined) => self.line(&joined),
                None => drop(self.decks.pop()),
            }
        }
    }

    fn open(&mut self, path: String, title: &str, bytes: &[u8], asked_at: Span) {
        let file = self.files.len() as u32;
        self.files.push((path, Vec::new()));
        self.bytes += bytes.len();
        if self.bytes > limits::BYTES {
            return self.too_large(asked_at, limits::BYTES, "bytes of text");
        }
        self.decks.push(Deck::new(file, title, decode(bytes)));
    }

    fn error(&mut self, code: &'static str, span: Span, message: String, remedy: &str) {
        if self.diagnostics.len() < limits::ERRORS {
            self.diagnostics.push(Diagnostic::error(code, span, message, remedy));
        } else if !mem::replace(&mut self.finished, true) {
            let message = format!("reading stopped here, after {} errors", limits::ERRORS);
            let remedy = "check that this file is a SNOBOL4 program";
            self.diagnostics.push(Diagnostic::error("too-many-errors", span, message, remedy));
        }
    }

    fn too_large(&mut self, span: Span, limit: usize, things: &str) {
        let message = format!("the program has more than {limit} {things}");
        let remedy = "split the program, or move its data to a file that it reads";
        self.error("too-large", span, message, remedy);
        self.finished = true;
    }

    /// Takes the statements of a line, and any remark or control after the last `;`.
    fn line(&mut self, joined: &Joined) {
        let Some(deck) = self.decks.last() else { return };
        let (file, mut line) = (deck.file, joined.line);
        let span = |start: usize, length: usize| Span {
            file,
            start: start as u32,
            end: (start + length) as u32,
        };
        if joined.offset == 0 && joined.text.starts_with(b"#!") {
            return;
        }
        for (offset, aside) in &joined.interruptions {
            self.aside(aside, span(*offset, aside.len()), false);
        }
        let before = self.statements.len();
        let mut at = 0;
        while at <= joined.text.len() && !self.finished {
            let rest = &joined.text[at..];
            let length = match rest.first() {
                Some(mark) if *mark == b'-' || self.grammar.comment_marks.contains(mark) => {
                    let length = rest.iter().take_while(|byte| **byte != b'\n').count();
                    let is_remark = self.statements.len() > before;
                    self.aside(&rest[..length], span(joined.offset + at, length), is_remark);
                    if length == rest.len() {
                        return;
                    }
                    line = line.saturating_add(1);
                    length
                }
                _ if at > 0 && skip_blanks(rest).is_empty() => {
                    self.number +=
                        u32::from(self.grammar.counts_trailing_semicolon && !self.is_hidden);
                    return;
                }
                _ => {
                    let mark = usize::from(is_continuation(rest));
                    at += mark;
                    let text = &rest[mark..][..statement::length(&rest[mark..])];
                    let trimmed = trim_end(text);
                    self.statement(trimmed, span(joined.offset + at, trimmed.len()), line);
                    let breaks = text.iter().filter(|byte| **byte == b'\n').count();
                    line = line.saturating_add(breaks as u32);
                    text.len()
                }
            };
            at += length + 1;
        }
    }

    /// Takes a comment or a control line. A remark belongs to the statement before it.
    fn aside(&mut self, text: &[u8], span: Span, is_remark: bool) {
        match text {
            [] => {}
            [b'-', rest @ ..] => {
                controls(rest, self.grammar).into_iter().for_each(|c| self.control(c, span));
            }
            [_, comment @ ..] => match self.statements.last_mut() {
                Some(statement) if is_remark => statement.comments.push(to_text(comment)),
                _ => self.comments.push(to_text(comment)),
            },
        }
    }

    fn control(&mut self, control: Control, span: Span) {
        match control {
            Control::Include(name) => self.include(&name, span),
            Control::FoldCase(folds) => self.naming.folds_case = folds,
            Control::Hide(hides) => self.is_hidden = hides && self.grammar.obeys_hide,
            Control::Line(line, title) => {
                let Some(deck) = self.decks.last_mut() else { return };
                deck.next_line = line;
                if let Some(title) = title {
                    deck.title = to_text(&title).into();
                }
            }
            Control::Margin(margin) => self.margin = Some(margin),
            Control::AllowFailure(allows) => {
                self.allows_failure = allows || !self.grammar.obeys_nofail;
            }
            Control::Execute(executes) => self.not_executed = (!executes).then_some(span),
            Control::Blocks => {
                let message = "SNOBOL4B's blocks cannot be translated".into();
                let remedy = "lay the text out with strings, DUPL, LPAD and RPAD instead";
                self.error("snobol4b-blocks", span, message, remedy);
            }
            Control::Malformed(form) => {
                let message = "this control line lacks its operand".into();
                self.error("bad-control-line", span, message, &format!("write it as {form}"));
            }
        }
    }

    /// Splices a file in. As in both systems, it is read once unless its name ends in a blank.
    fn include(&mut self, written: &[u8], span: Span) {
        self.include_lines += 1;
        if self.include_lines > limits::INCLUDES {
            return self.too_large(span, limits::INCLUDES, "include lines");
        }
        let name = to_text(trim_end(written));
        let found = match self.includes.read(&name, &self.files[span.file as usize].0) {
            Ok(found) => found,
            Err(reason) => {
                let message = format!("cannot include {name:?}: {reason}");
                let remedy = "put the file beside the program, or name its folder with -I";
                return self.error("missing-include", span, message, remedy);
            }
        };
        let is_open = self.decks.iter().any(|deck| self.files[deck.file as usize].0 == found.path);
        let is_skipped = !self.included.insert(found.path.clone()) && !written.ends_with(b" ");
        if is_open || (!is_skipped && self.decks.len() > limits::INCLUDE_DEPTH) {
            let message = match (is_open, is_skipped) {
                (true, true) => format!("{name:?} includes itself, so this line is passed over"),
                (true, false) => format!("{name:?} includes itself"),
                _ => format!("includes nest more than {} deep", limits::INCLUDE_DEPTH),
            };
            let severity = if is_skipped { Severity::Warning } else { Severity::Error };
            let remedy = "remove one of the -INCLUDE lines that form the cycle";
            let error = Diagnostic::error("include-cycle", span, message, remedy);
            self.diagnostics.push(Diagnostic { severity, ..error });
        } else if !is_skipped {
            self.open(found.path, &name, &found.bytes, span);
        }
    }

    fn statement(&mut self, text: &[u8], span: Span, line: u32) {
        self.number += u32::from(!self.is_hidden);
        if text.is_empty() {
            return;
        }
        if self.statements.len() >= limits::STATEMENTS {
            return self.too_large(span, limits::STATEMENTS, "statements");
        }
        let (grammar, naming, nodes) = (self.grammar, self.naming, self.nodes.clone());
        let end = span.end as usize;
        let context = Context { grammar, naming, file: span.file, end, nodes: &nodes };
        let (rest, label) = match context.label(text).finish() {
            Ok(labelled) => labelled,
            Err(fault) => return self.fault(&context, &fault),
        };
        let is_end = label.as_ref().is_some_and(|label| label.is("END"));
        let parts = if is_end {
            context.start_label(rest).map(|(rest, start)| {
                self.start = start;
                (rest, Parts::default())
            })
        } else {
            context.parts(rest)
        };
        let parts = parts.finish().map_err(|fault| self.fault(&context, &fault));
        let Parts { body, on_success, on_failure } = parts.unwrap_or_default().1;
        if let Some(label) = &label {
            let here = context.span(text, rest);
            let first = *self.labels.entry(label.clone()).or_insert(here);
            self.repeated_labels.extend((first != here).then(|| (label.clone(), first, here)));
        }
        let Some(deck) = self.decks.last() else { return };
        self.statements.push(Statement {
            span: context.span(skip_blanks(text), &[]),
            number: self.number,
            file: deck.title.clone(),
            line,
            comments: mem::take(&mut self.comments),
            label,
            must_succeed: !self.allows_failure && on_success.is_none() && on_failure.is_none(),
            body,
            on_success,
            on_failure,
        });
        if is_end {
            self.data = self.decks.iter().rev().flat_map(Deck::rest).copied().collect();
        }
        self.finished |= is_end || nodes.get() > limits::NODES;
        self.nodes = nodes;
    }

    fn fault(&mut self, context: &Context, fault: &Fault) {
        let width = character(fault.at).map_or(0, |(_, width)| width);
        let (code, message, remedy) = fault.describe();
        self.error(code, context.span(fault.at, &fault.at[width..]), message, &remedy);
    }

    /// Makes the checks that need the whole program.
    fn finish(mut self, name: &str) -> Parsed {
        let mut sources = Sources::default();
        for (path, text) in mem::take(&mut self.files) {
            sources.add(path, text);
        }
        let is_cut_short = mem::take(&mut self.finished);
        for (label, first, again) in mem::take(&mut self.repeated_labels) {
            let place = format!("{}:{}", sources.file(first).name, sources.position(first).0);
            let message = format!("the label {label} is already defined at {place}");
            self.error("duplicate-label", again, message, "rename one of the two");
        }
        let end = Name::new("END");
        if !self.labels.contains_key(&end) {
            let length = sources.files()[0].text.len().saturating_sub(1) as u32;
            let span = Span { file: 0, start: length, end: length };
            if !is_cut_short {
                let remedy = "add a last line that holds END, starting in column one";
                self.error("missing-end", span, "the program has no END line".into(), remedy);
            }
            self.statements.push(Statement {
                span,
                number: self.number + 1,
                file: name.into(),
                line: sources.position(span).0,
                comments: mem::take(&mut self.comments),
                label: Some(end.clone()),
                body: None,
                on_success: None,
                on_failure: None,
                must_succeed: false,
            });
        }
        if let Some(start) = self.start.take_if(|start| !self.labels.contains_key(start)) {
            let message = format!("END names {start} as the place to start, but that is no label");
            self.error(
                "bad-end",
                self.labels[&end],
                message,
                "define the label, or remove it here",
            );
        }
        if let Some(span) = self.not_executed {
            let message = "under -NOEXECUTE the program does nothing";
            let remedy = "remove this line to let it run";
            self.diagnostics.push(Diagnostic::warning("not-executed", span, message, remedy));
            self.start = Some(end);
        }
        let Self { statements, start, data, naming, diagnostics, .. } = self;
        let spelling = if naming.folds_case {
            Spelling::Folded
        } else {
            naming.spelling.unwrap_or(Spelling::Exact)
        };
        Parsed { program: Program { sources, statements, start, data, spelling }, diagnostics }
    }
}
