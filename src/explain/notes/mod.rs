//! Why a construct took its general form, and what change would give it the plain one.
//!
//! The transformations record only where they fell back. Each such place is traced here to the
//! line that forced it, and all that one line forced make one note.

mod calls;
mod causes;
mod patterns;
mod variables;

use std::collections::{BTreeMap, BTreeSet};

pub use variables::on_variables;

use super::{Study, counted, lines_of, place_from};
use crate::analysis::names::scope::Nature;
use crate::diagnostic::{Diagnostic, Severity};
use crate::emit::icon;
use crate::ir::{ExprKind, Node, OriginId, StatementKind};
use crate::syntax::ast;
use crate::syntax::source::Span;
use crate::transform::Fallback;

fn note(
    code: &'static str,
    span: Span,
    message: impl Into<String>,
    remedy: impl Into<String>,
) -> Diagnostic {
    Diagnostic { severity: Severity::Note, ..Diagnostic::warning(code, span, message, remedy) }
}

/// The notes so far, by place and code, each with the statements that it applies to.
#[derive(Default)]
struct Notes(BTreeMap<(Span, &'static str), (Diagnostic, BTreeSet<usize>)>);

impl Notes {
    fn add(&mut self, statement: usize, note: Diagnostic) {
        self.0.entry((note.span, note.code)).or_insert((note, BTreeSet::new())).1.insert(statement);
    }
}

/// Each note, with those of the wanted statements that it keeps from the plain form.
pub fn on_statements(
    study: &Study,
    is_wanted: &dyn Fn(Span) -> bool,
) -> Vec<(Diagnostic, Vec<usize>)> {
    let mut notes = Notes::default();
    if study.analysis.needs.general.is_some() {
        let (first, message) =
            (study.tree.statements[0].span, "--general gives every construct its general form");
        let general = note(
            "general-flag",
            first,
            message,
            "leave the flag out, unless a translation has stopped and asked for it",
        );
        study.statements().for_each(|(statement, _)| notes.add(statement, general.clone()));
    } else {
        add_fallbacks(study, &mut notes);
        add_machinery(study, &mut notes);
    }
    let finished = |(mut note, statements): (Diagnostic, BTreeSet<usize>)| {
        let is_own = |statement: &usize| is_wanted(study.tree.statements[*statement].span);
        let statements: Vec<usize> = statements.into_iter().filter(is_own).collect();
        if statements != Vec::from_iter(study.statement_at(note.span)) {
            let spans = statements.iter().map(|&statement| study.tree.statements[statement].span);
            let lines =
                lines_of(spans.map(|span| place_from(note.span.file, span, &study.tree.sources)));
            note.message += &format!(" ({}: {lines})", counted(statements.len(), "statement"));
        }
        (!statements.is_empty()).then_some((note, statements))
    };
    notes.0.into_values().filter_map(finished).collect()
}

/// A note at each match that is not written with Unicon's pattern type.
pub fn on_unicon(study: &Study) -> Vec<Diagnostic> {
    let obstacles = BTreeMap::from_iter(icon::not_native(&study.translated.program));
    let note = |(OriginId(statement), obstacle)| {
        let statement: &ast::Statement = &study.tree.statements[statement];
        let span = statement.body.as_ref().map_or(statement.span, |body| body.span);
        note(
            "not-native",
            span,
            format!("this match stays string scanning in Unicon: {obstacle}"),
            "",
        )
    };
    obstacles.into_iter().map(note).collect()
}

fn add_fallbacks(study: &Study, notes: &mut Notes) {
    let segments = calls::Segments::new(study);
    let mut seen = BTreeSet::new();
    for step in &study.translated.fallbacks {
        let (statement, span) = (step.origin.0, step.span);
        // The first of a kind says enough about a statement, except that each call has its own cause.
        if !seen.insert((statement, step.kind, (step.kind == Fallback::CallByName).then_some(span)))
        {
            continue;
        }
        let note = match step.kind {
            Fallback::RuntimePattern => patterns::runtime_pattern(study, statement, span),
            Fallback::CallByName => calls::by_name(study, statement, span),
            Fallback::Segment => segments.note(statement),
            Fallback::NameLookup => note(
                "name-lookup",
                span,
                "`$` finds a variable by its name, in a table kept at run time",
                causes::USE_A_TABLE,
            ),
            Fallback::CompiledText => note(
                "compiled-text",
                span,
                "text is compiled at run time, so the translation carries a parser and an evaluator",
                match study.analysis.solution.unguarded_text {
                    Some(_) => format!(
                        "{}; if the text uses a keyword or a label that no literal mentions, `snomelt run --learn` must see that first",
                        causes::WRITE_IT_OUT
                    ),
                    None => causes::WRITE_IT_OUT.into(),
                },
            ),
            Fallback::Dormant => note(
                "dormant-code",
                span,
                "this can never run, so what it does by name is not translated",
                "remove it; to switch it on, do that in the SNOBOL4 and translate again",
            ),
            Fallback::DispatchLoop => note(
                "dispatch-loop",
                span,
                "a loop is entered here and also elsewhere, so it needs a state variable",
                "enter the loop at one label only, repeating a statement or two if need be",
            ),
        };
        notes.add(statement, note);
    }
}

/// What the translated statements hold that no fall-back records.
fn add_machinery(study: &Study, notes: &mut Notes) {
    let (analysis, needs) = (study.analysis, &study.analysis.needs);
    let bodies = study
        .translated
        .program
        .routines
        .iter()
        .flat_map(|routine| &routine.body)
        .chain(&study.translated.left_out);
    let mut origin = None;
    for node in bodies.flat_map(|statement| Node::Statement(statement).descendants()) {
        if let Node::Statement(statement) = node {
            origin = statement.origin;
        }
        let Some(OriginId(statement)) = origin else { continue };
        let forced = |code, cause: Option<Span>, message| {
            cause.map(|it| causes::forced(study, code, it, message))
        };
        let found = match node {
            Node::Statement(it) if it.kind == StatementKind::Step => forced(
                "statement-counting",
                needs.steps_singly,
                "because of this, each statement is counted as it starts",
            ),
            Node::Expr(it) if matches!(it.kind, ExprKind::Guard { .. }) => forced(
                "error-trapping",
                needs.traps_errors,
                "because of this, each statement that can raise an error is guarded",
            ),
            _ => None,
        };
        found.into_iter().for_each(|note| notes.add(statement, note));
    }
    let mut first_uses = BTreeMap::new();
    for (statement, _) in study.statements().filter(|(index, _)| !study.nodes[*index].is_empty()) {
        for occurrence in &analysis.source.occurrences[statement] {
            let ast::ExprKind::Variable(name) = &occurrence.expr.kind else { continue };
            let variable = &analysis.scope.variables[analysis.scope.global(name)];
            if variable.nature == Nature::Watched {
                let note = first_uses
                    .entry(name)
                    .or_insert_with(|| variables::watched(study, variable, occurrence.expr.span));
                notes.add(statement, note.clone());
            }
        }
    }
}
