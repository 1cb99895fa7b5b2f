//! What `check` prints: text for people, or JSON.

use std::collections::HashSet;

use serde::Serialize;

use super::check::Checked;
use super::{counted, lines_of, place_from, printable, tabulated};
use crate::analysis::hazards::dialect::system;
use crate::diagnostic::{Diagnostic, Severity, render};
use crate::syntax::source::Span;

/// How many diagnostics like one that is quoted are listed under it.
const MOST_ALIKE: usize = 8;
/// How many of one file's errors are quoted.
const MOST_ERRORS: usize = 5;

#[derive(Serialize)]
struct Report<'a> {
    files: Vec<File<'a>>,
}

#[derive(Serialize)]
struct File<'a> {
    path: &'a str,
    statements: usize,
    plain: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    closing: Option<Closing<'a>>,
    diagnostics: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Closing<'a> {
    plain_if_open: usize,
    plain_if_closed: usize,
    assumptions: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    code: &'a str,
    severity: &'a str,
    /// The include file that the line is in.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    line: u32,
    column: u32,
    message: String,
}

pub fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}

fn path(file: &Checked) -> &str {
    &file.sources.files()[0].name
}

pub fn json(files: &[Checked]) -> String {
    let files = files.iter().map(|file| {
        let diagnostics = file.diagnostics.iter().map(|it| {
            let separator = if it.remedy.is_empty() { "" } else { "; help: " };
            entry(
                file,
                it.code,
                it.severity,
                it.span,
                [&it.message, separator, &it.remedy].concat(),
            )
        });
        let closing = file.closing.as_ref().map(|it| Closing {
            plain_if_open: it.plain_if_open,
            plain_if_closed: it.plain_if_closed,
            assumptions: it
                .assumptions
                .iter()
                .map(|(span, text)| entry(file, "closed", Severity::Note, *span, text.clone()))
                .collect(),
        });
        File {
            path: path(file),
            statements: file.statements,
            plain: file.plain,
            closing,
            diagnostics: diagnostics.collect(),
        }
    });
    serde_json::to_string_pretty(&Report { files: files.collect() }).unwrap_or_default() + "\n"
}

fn entry<'a>(
    file: &'a Checked,
    code: &'a str,
    severity: Severity,
    span: Span,
    message: String,
) -> Entry<'a> {
    let (line, column) = file.sources.position(span);
    let file = (span.file != 0).then(|| &*file.sources.file(span).name);
    Entry { code, severity: severity_name(severity), file, line, column, message }
}

fn closing(file: &Checked) -> Option<String> {
    let closing = file.closing.as_ref()?;
    let assumption = |(span, text): &(Span, String)| {
        format!("  at line {}: {text}\n", place_from(0, *span, &file.sources))
    };
    let assumptions: String = closing.assumptions.iter().map(assumption).collect();
    Some(format!(
        "{} is {}, which assumes\n{assumptions}\n",
        printable(path(file)),
        closing.shares()
    ))
}

pub fn text(files: &[Checked], colour: bool) -> String {
    let mut said = HashSet::new();
    let mut text = String::new();
    for file in files {
        // What an include file holds is said once, however many programs include it.
        let is_news = |it: &&Diagnostic| {
            said.insert((
                &file.sources.file(it.span).name,
                it.span.start,
                it.code,
                it.message.clone(),
            ))
        };
        let groups = grouped(file.diagnostics.iter().filter(is_news));
        if files.len() > 1 && !groups.is_empty() {
            text += &format!("==== {}\n\n", printable(path(file)));
        }
        for (first, alike) in groups {
            text += render(std::slice::from_ref(first), &file.sources, colour).trim_end();
            text += &likewise(file, first, &alike);
            text += "\n\n";
        }
    }
    text.extend(files.iter().filter_map(closing));
    text + &summary(files)
}

/// Each diagnostic that is quoted, with the later ones that one change, or a like one, would remove.
fn grouped<'a>(
    diagnostics: impl Iterator<Item = &'a Diagnostic>,
) -> Vec<(&'a Diagnostic, Vec<&'a Diagnostic>)> {
    let mut groups: Vec<(&Diagnostic, Vec<_>)> = Vec::new();
    let mut errors = 0;
    for it in diagnostics {
        errors += usize::from(it.is_error());
        let takes = |first: &Diagnostic| match it.severity {
            Severity::Error => first.is_error() && errors > MOST_ERRORS,
            _ => first.remedy == it.remedy && (first.code == it.code || first.span == it.span),
        };
        match groups.iter_mut().rfind(|(first, _)| takes(first)) {
            Some((_, alike)) => alike.push(it),
            None => groups.push((it, Vec::new())),
        }
    }
    groups
}

fn likewise(file: &Checked, first: &Diagnostic, alike: &[&Diagnostic]) -> String {
    let place = |it: &Diagnostic| place_from(first.span.file, it.span, &file.sources);
    let (same, others): (Vec<&Diagnostic>, Vec<_>) =
        alike.iter().partition(|it| it.message == first.message);
    let mut lines = Vec::new();
    lines.extend(others.iter().take(MOST_ALIKE).map(|it| {
        let at =
            if it.span == first.span { String::new() } else { format!(" at line {}", place(it)) };
        format!("{}[{}]{at}: {}", severity_name(it.severity), it.code, printable(&it.message))
    }));
    if others.len() > MOST_ALIKE {
        lines.push(format!("and {} more, which --format json lists", others.len() - MOST_ALIKE));
    }
    if !same.is_empty() {
        lines.push(format!("also at {}", lines_of(same.into_iter().map(place))));
    }
    let margin = " ".repeat(file.sources.position(first.span).0.to_string().len());
    lines.iter().map(|line| format!("\n{margin} = {line}")).collect()
}

/// A share in whole percent, rounded down so that 100% means all.
pub fn percent(part: usize, whole: usize) -> String {
    (100 * part).checked_div(whole).map_or("-".into(), |share| format!("{share}%"))
}

fn summary(files: &[Checked]) -> String {
    let row = |name: String, files: &[&Checked], remark: String| {
        let statements: usize = files.iter().map(|file| file.statements).sum();
        let plain: usize = files.iter().map(|file| file.plain).sum();
        let mut row =
            vec![name, statements.to_string(), plain.to_string(), percent(plain, statements)];
        for severity in [Severity::Note, Severity::Warning, Severity::Error] {
            let diagnostics = files.iter().flat_map(|file| &file.diagnostics);
            row.push(diagnostics.filter(|it| it.severity == severity).count().to_string());
        }
        row.push(remark);
        row
    };
    let heading =
        ["File", "Statements", "Plain", "Share", "Notes", "Warnings", "Errors", "Written for"];
    let mut rows = vec![heading.map(String::from).into()];
    for file in files {
        let name = printable(path(file)) + if file.is_include { " (include)" } else { "" };
        rows.push(row(name, &[file], file.dialect.map_or("either", system).into()));
    }
    let (includes, programs): (Vec<_>, Vec<_>) = files.iter().partition(|file| file.is_include);
    for (noun, files) in [("program", programs), ("include file", includes)] {
        if !files.is_empty() {
            rows.push(row(format!("Total, {}", counted(files.len(), noun)), &files, String::new()));
        }
    }
    tabulated(&rows, 1..7)
}
