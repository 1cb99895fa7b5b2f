//! Why a variable is not a plain one of its type. The statements that use it may still be plain.

use std::collections::{BTreeMap, BTreeSet};

use super::causes::{forced, is_general_function};
use super::note;
use crate::analysis::control::flow::Site;
use crate::analysis::control::subprograms::SubprogramId;
use crate::analysis::names::scope::{Nature, Variable, VariableIndex};
use crate::diagnostic::Diagnostic;
use crate::explain::types::kinds;
use crate::explain::{Study, some_of};
use crate::ir::{Timing, Types};
use crate::syntax::ast::ExprKind;
use crate::syntax::source::Span;
use crate::transform::Rule;

pub fn on_variables(study: &Study) -> Vec<Diagnostic> {
    if study.analysis.needs.general.is_some() {
        return Vec::new();
    }
    [named(study), saved(study), mixed(study), pending(study)].concat()
}

/// Why reading or assigning a variable goes through the runtime.
pub fn watched(study: &Study, variable: &Variable, first_use: Span) -> Diagnostic {
    let analysis = study.analysis;
    let cause = analysis.needs.traces_everything.or(analysis.solution.of(&variable.name).watched);
    let message = "this traces variables, or associates one that is not spelled out, so each use of them goes through the runtime";
    forced(study, "watched-variable", cause.unwrap_or(first_use), message)
}

fn named(study: &Study) -> Vec<Diagnostic> {
    let mut by_cause: BTreeMap<Span, Vec<String>> = BTreeMap::new();
    for variable in study.analysis.scope.variables.iter().filter(|it| it.nature == Nature::Ordinary)
    {
        if let Some(cause) = variable.assigned_by_name {
            by_cause.entry(cause).or_default().push(variable.name.to_string());
        }
    }
    let note = |(cause, names): (Span, Vec<String>)| {
        let outcome =
            if names.len() == 1 { "it is a dynamic value" } else { "they are dynamic values" };
        forced(
            study,
            "named-variable",
            cause,
            format!("this can assign to {} by name, so {outcome}", some_of(names.clone())),
        )
    };
    // A general function has a note of its own.
    by_cause.retain(|&cause, _| !is_general_function(study, cause));
    by_cause.into_iter().map(note).collect()
}

fn saved(study: &Study) -> Vec<Diagnostic> {
    let (analysis, scope) = (study.analysis, &study.analysis.scope);
    let note = |(subprogram, definition): (SubprogramId, usize)| {
        let function = &analysis.source.functions[definition];
        let variables = function
            .prototype
            .variables()
            .map(|name| &scope.variables[scope.in_subprogram(name, subprogram)]);
        let saved = variables.filter(|it| it.is_saved && it.assigned_by_name.is_none());
        let names: Vec<_> = saved.map(|variable| variable.name.to_string()).collect();
        let message = format!(
            "{} saves and restores {}, which a function that it calls or a pattern can see",
            function.prototype.name,
            some_of(names.clone())
        );
        let remedy =
            "pass the value as an argument, and capture with `.` in the match statement itself";
        (!names.is_empty())
            .then(|| note("saved-variable", function.calls[0].1.span, message, remedy))
    };
    let subprograms = analysis.subprograms.list.iter_enumerated();
    subprograms
        .filter_map(|(subprogram, body)| Some((subprogram, body.declaration?)))
        .filter_map(note)
        .collect()
}

/// Each variable that is given values of two known types, at the assignment that brings the second.
fn mixed(study: &Study) -> Vec<Diagnostic> {
    let analysis = study.analysis;
    let note = |(index, variable): (VariableIndex, &Variable)| {
        let nodes = analysis.reaching.assigning_nodes(index, &analysis.flow).into_iter();
        let mut values = nodes.filter_map(|node| {
            let value = analysis.reaching.assignment(node)?.1;
            let [kind] = kinds(analysis.fact(value, Site::body(node)).types - Types::NULL)[..]
            else {
                return None;
            };
            Some((kind, value.span))
        });
        let (first, first_span) = values.next()?;
        let (second, span) = values.find(|(kind, _)| *kind != first)?;
        let (name, line) = (&variable.name, study.place(first_span));
        let message = format!(
            "{name} is of type {second} here and {first} at line {line}, so it is a dynamic value"
        );
        Some(note(
            "mixed-types",
            span,
            message,
            "use a variable for each type; for a numeral, unary + gives the number",
        ))
    };
    let variables = analysis.scope.variables.iter_enumerated();
    variables
        .filter(|(_, it)| it.nature == Nature::Ordinary && it.assigned_by_name.is_none())
        .filter_map(note)
        .collect()
}

/// Each variable whose conditional assignments must wait because something looks at it, at the first.
fn pending(study: &Study) -> Vec<Diagnostic> {
    let scope = &study.analysis.scope;
    let steps = study
        .translated
        .derivations
        .iter()
        .filter(|it| it.kind == Rule::RhoCapture(Timing::Pending));
    let mut seen = BTreeSet::new();
    let note = |(statement, span): (usize, Span)| {
        let target = *study.expr_at(statement, span)?.operands().get(1)?;
        let ExprKind::Variable(name) = &target.kind else { return None };
        let variable = &scope.variables[scope.global(name)];
        let is_cause = variable.is_seen_in_matches
            && variable.nature == Nature::Ordinary
            && variable.assigned_by_name.is_none();
        (is_cause && seen.insert(name)).then(|| {
            let message = format!("a match may use {name} before it ends, so `.` keeps the assignment in a list");
            note("pending-capture", target.span, message, "capture into a variable that no `$`, `@` or `*` mentions, nor any function under a `*`")
        })
    };
    steps.map(|step| (step.origin.0, step.span)).filter_map(note).collect()
}
