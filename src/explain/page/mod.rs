//! `--html`: one self-contained page with the SNOBOL4, the Icon and the Rust side by side.
//!
//! Whatever belongs to a statement has that statement's index in `data-s`, and whatever leads to
//! one has it in `data-go`. The script does no more than match them up.

mod beads;
mod highlight;
mod panes;

use super::closing::Closing;
use super::report::{percent, severity_name};
use super::review::Review;
use super::rules::{self, Line};
use super::{Study, counted, file_name};
use crate::diagnostic::{Diagnostic, Severity};
use crate::emit::{icon, rust};
use crate::syntax::Parsed;
use crate::syntax::source::Span;
use crate::{Error, Options};
use highlight::Language;

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
const SIGNATURE: &str = r#"<meta name="generator" content="snomelt">"#;

pub fn page(parsed: &Parsed, options: &Options) -> Result<String, Error> {
    Study::accepting(&parsed.program, options, |study| {
        let mut review = Review::of_program(study);
        review.diagnostics.extend(parsed.diagnostics.iter().cloned());
        let closing = Closing::of(&parsed.program, study, &review);
        let said = diagnostics_by_statement(study, &review);
        let marks: Vec<_> = said.iter().map(|it| it.iter().map(|it| it.severity).max()).collect();
        let program = &study.translated.program;
        let (icon, rust) = (icon::emit(program, icon::Flavor::Icon), rust::emit(program).listing());
        let fill = |hole: &str| match hole {
            "signature" => SIGNATURE.into(),
            "style" => STYLE.into(),
            "script" => SCRIPT.into(),
            "title" => escaped(&file_name(&study.tree.sources.files()[0].name)),
            "summary" => summary(&review),
            "snobol" => panes::source(study, &marks),
            "icon" => panes::translation(&icon.text, &icon.origins, Language::Icon),
            "rust" => panes::translation(&rust.text, &rust.origins, Language::Rust),
            "overview" => {
                closing.iter().map(|it| assumptions(study, it)).collect::<String>()
                    + &overview(study, &review)
            }
            "details" => details(study, &said),
            _ => beads::diagrams(study),
        };
        // One pass, so that nothing in the program can be taken for a hole.
        let pieces = TEMPLATE.split("@@").enumerate();
        pieces
            .map(|(index, piece)| if index % 2 == 0 { piece.into() } else { fill(piece) })
            .collect()
    })
}

/// Whether a file is a page made here, which may be replaced.
pub fn is_ours(file: &[u8]) -> bool {
    file.split(|&byte| byte == b'\n').any(|line| line.trim_ascii() == SIGNATURE.as_bytes())
}

/// Text that stays text, in an element or in a quoted attribute.
fn escaped(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => html += "&amp;",
            '<' => html += "&lt;",
            '>' => html += "&gt;",
            '"' => html += "&quot;",
            _ if character.is_control() && character != '\t' => html.push('\u{fffd}'),
            _ => html.push(character),
        }
    }
    html
}

/// For each statement, the diagnostics that stand at it or apply to it.
fn diagnostics_by_statement<'r>(study: &Study, review: &'r Review) -> Vec<Vec<&'r Diagnostic>> {
    let mut indices = review.general.clone();
    for (index, diagnostic) in review.diagnostics.iter().enumerate() {
        let at = study.statement_at(diagnostic.span).filter(|&at| !indices[at].contains(&index));
        at.inspect(|&at| indices[at].push(index));
    }
    indices
        .iter()
        .map(|list| list.iter().map(|&index| &review.diagnostics[index]).collect())
        .collect()
}

fn summary(review: &Review) -> String {
    let count = |severity| {
        counted(
            review.diagnostics.iter().filter(|it| it.severity == severity).count(),
            severity_name(severity),
        )
    };
    format!(
        "{}, <strong>{} plain</strong> ({}) · {} · {}",
        counted(review.statements, "statement"),
        review.plain,
        percent(review.plain, review.statements),
        count(Severity::Note),
        count(Severity::Warning),
    )
}

fn assumptions(study: &Study, closing: &Closing) -> String {
    let item = |(span, text): &(Span, String)| {
        let place = link(study.statement_at(*span), &format!("line {}", study.place(*span)));
        format!("<li>{place} {}</li>", escaped(text))
    };
    let items: String = closing.assumptions.iter().map(item).collect();
    format!("<p>It is {}, which assumes:</p>\n<ul>{items}</ul>\n", closing.shares())
}

/// A button that chooses a statement, or the bare text if there is none.
fn link(statement: Option<usize>, text: &str) -> String {
    match statement {
        Some(statement) => {
            format!(r#"<button type="button" data-go="{statement}">{}</button>"#, escaped(text))
        }
        None => escaped(text),
    }
}

fn diagnostic_list<'d>(
    study: &Study,
    diagnostics: impl IntoIterator<Item = &'d Diagnostic>,
) -> String {
    let item = |Diagnostic { code, severity, span, message, remedy }: &Diagnostic| {
        format!(
            "<li class=\"{severity}\"><span class=\"code\">{severity} · {code}</span> {} {}\
             <span class=\"remedy\">{}</span></li>\n",
            link(study.statement_at(*span), &format!("line {}", study.place(*span))),
            escaped(message),
            escaped(remedy),
            severity = severity_name(*severity),
        )
    };
    format!(
        "<ul class=\"diagnostics\">\n{}</ul>\n",
        diagnostics.into_iter().map(item).collect::<String>()
    )
}

fn overview(study: &Study, review: &Review) -> String {
    match review.diagnostics[..] {
        [] => "<p>There are no notes or warnings.</p>".into(),
        _ => diagnostic_list(study, &review.diagnostics),
    }
}

/// For each statement, a hidden section with its diagnostics and rules.
fn details(study: &Study, said: &[Vec<&Diagnostic>]) -> String {
    let mut html = String::new();
    for (index, lines) in rules::derivations(study).iter().enumerate() {
        let place = escaped(&study.place_of(index));
        let uses = beads::patterns_used(study, index)
            .iter()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join(" ");
        html += &format!("<section id=\"about-{index}\" data-uses=\"{uses}\" hidden>\n");
        html += &format!("<h3>Line {place} <code>{}</code></h3>\n", escaped(&study.text(index)));
        if !said[index].is_empty() {
            html += &diagnostic_list(study, said[index].iter().copied());
        }
        html += &match (lines.is_empty(), study.nodes[index].is_empty()) {
            (_, true) => "<p>Nothing leads to this statement, so it is left out.</p>".into(),
            (true, _) => "<p>None of the paper's rules is needed here.</p>".into(),
            _ => {
                format!("<ol class=\"rules\">\n{}</ol>", lines.iter().map(rule).collect::<String>())
            }
        };
        html += "</section>\n";
    }
    html
}

fn rule(Line { depth, left, right, section, remark }: &Line) -> String {
    let remark =
        remark.map(|remark| format!("<small>{}</small>", escaped(remark))).unwrap_or_default();
    format!(
        "<li style=\"--depth:{depth}\"><code>{} <span class=\"arrow\">→</span> {}</code>\
         <span class=\"section\">{section}</span>{remark}</li>\n",
        escaped(left),
        escaped(right),
    )
}
