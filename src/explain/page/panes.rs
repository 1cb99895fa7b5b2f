//! The three listings, a `div` for each line.

use super::escaped;
use super::highlight::{self, Language};
use crate::diagnostic::Severity;
use crate::explain::Study;
use crate::explain::report::severity_name;
use crate::ir::OriginId;
use crate::syntax::decode::to_text;

pub fn translation(text: &str, origins: &[Option<OriginId>], language: Language) -> String {
    let line = |(index, line): (usize, &str)| {
        let origin = origins.get(index).copied().flatten();
        let owner = origin
            .map(|OriginId(statement)| format!(" data-s=\"{statement}\""))
            .unwrap_or_default();
        // A line that wraps goes on to the right of where it started.
        let indent = line.len() - line.trim_start().len();
        format!(
            "<div data-n=\"{}\"{owner} style=\"--indent:{indent}\">{}</div>\n",
            index + 1,
            highlight::code(line, language)
        )
    };
    text.lines().enumerate().map(line).collect()
}

/// The program's file and then its include files. `marks` has each statement's gravest diagnostic.
pub fn source(study: &Study, marks: &[Option<Severity>]) -> String {
    let owner = |statement: usize| {
        let mark =
            marks[statement].map(|severity| format!(" class=\"{}\"", severity_name(severity)));
        format!(" data-s=\"{statement}\"{}", mark.unwrap_or_default())
    };
    let mut html = String::new();
    for (number, file) in (0..).zip(study.tree.sources.files()) {
        if number > 0 {
            html += &format!("<h3>{}</h3>\n", escaped(&file.name));
        }
        let spans = study.starts.range((number, 0)..=(number, u32::MAX)).map(|(_, &statement)| {
            let span = study.tree.statements[statement].span;
            (statement, span.start as usize..span.end as usize)
        });
        let (spans, mut start): (Vec<_>, _) = (spans.collect(), 0);
        let piece = |from: usize, to: usize| highlight::snobol(&to_text(&file.text[from..to]));
        for (index, line) in file.text.split_inclusive(|&byte| byte == b'\n').enumerate() {
            let end = start + line.strip_suffix(b"\n").unwrap_or(line).len();
            let here = &spans[spans.partition_point(|(_, span)| span.end <= start)..];
            html += &format!("<div data-n=\"{}\"", index + 1);
            match &here[..here.partition_point(|(_, span)| span.start < end)] {
                [] => html += &format!(">{}", piece(start, end)),
                [(statement, _)] => html += &format!("{}>{}", owner(*statement), piece(start, end)),
                [earlier @ .., (last, _)] => {
                    html += ">";
                    let mut from = start;
                    for (statement, span) in earlier {
                        // A piece runs through its semicolon, so the next starts as a line does.
                        let to = (span.end..end)
                            .find(|&at| file.text[at] == b';')
                            .map_or(end, |at| at + 1)
                            .max(from);
                        html += &format!("<span{}>{}</span>", owner(*statement), piece(from, to));
                        from = to;
                    }
                    html += &format!("<span{}>{}</span>", owner(*last), piece(from, end));
                }
            }
            html += "</div>\n";
            start += line.len();
        }
    }
    html
}
