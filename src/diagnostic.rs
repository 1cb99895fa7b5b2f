//! What snomelt has to say about a place in a program.

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::syntax::decode::to_text;
use crate::syntax::source::{Sources, Span};

/// How much of a line is quoted on each side of the place, in bytes.
const CONTEXT: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// A construct takes its general form; the translation is exact all the same.
    Note,
    /// The program may not do what its author meant.
    Warning,
    /// The program is refused.
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    /// A stable name in kebab case, listed in `docs/diagnostics.md`.
    pub code: &'static str,
    pub severity: Severity,
    pub span: Span,
    pub message: String,
    /// What the user can change.
    pub remedy: String,
}

impl Diagnostic {
    pub fn error(
        code: &'static str,
        span: Span,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        let (message, remedy) = (message.into(), remedy.into());
        Self { code, severity: Severity::Error, span, message, remedy }
    }

    pub fn warning(
        code: &'static str,
        span: Span,
        message: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Self {
        Self { severity: Severity::Warning, ..Self::error(code, span, message, remedy) }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// Diagnostics as people read them: file and line, the text with a caret, and the remedy.
pub fn render(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    diagnostics
        .iter()
        .map(|diagnostic| render_one(diagnostic, sources, &renderer) + "\n\n")
        .collect()
}

fn render_one(diagnostic: &Diagnostic, sources: &Sources, renderer: &Renderer) -> String {
    let Diagnostic { code, severity, span, message, remedy } = diagnostic;
    let level = match severity {
        Severity::Note => Level::NOTE,
        Severity::Warning => Level::WARNING,
        Severity::Error => Level::ERROR,
    };
    let file = sources.file(*span);
    let (line, column) = sources.position(*span);
    let (start, indent) = (span.start as usize, column as usize - 1);
    let rest = &file.text[start..];
    let rest = &rest[..rest.iter().take(CONTEXT).take_while(|byte| **byte != b'\n').count()];
    let (marked, after) =
        rest.split_at(rest.len().min(span.end.saturating_sub(span.start) as usize));
    let before = &file.text[start - indent.min(CONTEXT)..start];
    let [before, marked, after] = [before, marked, after].map(printable);
    let caret = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let quoted = Snippet::source(before + &marked + &after + "\n").line_start(line as usize);
    let (quoted, name) = (quoted.annotation(caret), printable(file.name.as_bytes()));
    let title = level.primary_title(printable(message.as_bytes())).id(*code);
    let group = if indent <= CONTEXT {
        title.element(quoted.path(name))
    } else {
        let origin = Origin::path(name).line(line as usize).char_column(column as usize);
        title.element(origin).element(quoted)
    };
    let help = (!remedy.is_empty()).then(|| Level::HELP.message(printable(remedy.as_bytes())));
    renderer.render(&[group.elements(help)])
}

/// Text with nothing in it that a terminal would obey.
fn printable(bytes: &[u8]) -> String {
    to_text(bytes).replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}
