//! Why a pattern is a value built at run time, and not a matching procedure.

use super::causes::forced;
use super::note;
use crate::analysis::flow::Site;
use crate::analysis::occurrence::Occurrence;
use crate::analysis::scope::Nature;
use crate::diagnostic::Diagnostic;
use crate::explain::{Study, lines_of, shortened, spelled};
use crate::ir::Types;
use crate::runtime::{Builtin, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::source::Span;

const CODE: &str = "runtime-pattern";
const LONGEST_QUOTE: usize = 40;

pub fn runtime_pattern(study: &Study, statement: usize, span: Span) -> Diagnostic {
    let analysis = study.analysis;
    let occurrence = analysis.text.occurrences[statement].iter().find(|it| it.expr.span == span);
    let explained =
        occurrence.zip(study.nodes[statement].first()).and_then(|(occurrence, &node)| {
            for_every_pattern(study)
                .or_else(|| for_quickscan(study, statement, node))
                .or_else(|| assigned(study, node, occurrence))
                .or_else(|| matched(study, node, occurrence))
        });
    explained.unwrap_or_else(|| {
        let message = "this pattern is used as a value, so it is built at run time";
        note(
            CODE,
            span,
            message,
            "assign it, once, to a variable of its own, with * before any operand that changes",
        )
    })
}

/// A `*X` that is kept as a value, in a statement that builds no pattern.
pub fn stored_expression(study: &Study, statement: usize) -> Option<Diagnostic> {
    let mut parts = study.analysis.text.occurrences[statement].iter().map(|it| it.expr);
    let deferred = parts.find(|it| matches!(it.kind, ExprKind::Unary(b'*', _)))?;
    let message = "this unevaluated expression is kept as a value";
    Some(note(
        CODE,
        deferred.span,
        message,
        "write it in the pattern that uses it, or make it a function",
    ))
}

fn for_every_pattern(study: &Study) -> Option<Diagnostic> {
    let (text, survey) = (&study.analysis.text, &study.analysis.survey);
    if !survey.builds_all_patterns {
        return None;
    }
    let message = "because of this, every pattern is built at run time";
    let makes_patterns =
        |name: &[u8]| Builtin::named(name).is_some_and(|it| it.signature().result == Kind::Pattern);
    let mut definitions = text.functions.iter().chain(&text.records);
    match definitions.find(|it| {
        it.prototype.variables().any(|name| text.is_defined(name) && makes_patterns(name.bytes()))
    }) {
        Some(definition) => Some(note(
            CODE,
            definition.calls[0].1.span,
            message,
            "do not give the name of a built-in pattern to a function or field",
        )),
        None => Some(forced(
            study,
            CODE,
            survey.traps_errors.and(survey.limits_length).or(survey.rebound.first_cause())?,
            message,
        )),
    }
}

fn for_quickscan(study: &Study, statement: usize, node: usize) -> Option<Diagnostic> {
    let (analysis, text) = (study.analysis, &study.analysis.text);
    let (ExprKind::Assign(_, pattern) | ExprKind::Match { pattern, .. }) =
        &study.tree.statements[statement].body.as_ref()?.kind
    else {
        return None;
    };
    if !analysis.survey.quickscan || analysis.ignores_heuristics(pattern, Site::body(node)) {
        return None;
    }
    let message =
        "under quickscan, a pattern that its heuristics could affect is built at run time";
    let setting = text.uses_of_keyword(Keyword::Fullscan).iter().find(|it| it.is_write());
    Some(match setting.filter(|_| !text.options.quickscan) {
        Some(setting) => forced(study, CODE, setting.expr.span, message),
        None => note(
            CODE,
            pattern.span,
            message,
            "if `snomelt verify` shows no difference, do without --quickscan",
        ),
    })
}

/// For the value of an assignment statement that could not be a procedure.
fn assigned(study: &Study, node: usize, occurrence: &Occurrence) -> Option<Diagnostic> {
    let analysis = study.analysis;
    let (variable, value) = analysis.reaching.assignment(node)?;
    let is_declared = study.procedures.contains_key(&analysis.flow.nodes[node].statement);
    if is_declared
        || occurrence.in_goto
        || !analysis.fact(value, Site::body(node)).types.meets(Types::PATTERN)
    {
        return None;
    }
    let name = &analysis.scope.variables[variable].name;
    let is_own_operand = |it: &Occurrence| {
        !it.deferred
            && !it.is_write()
            && matches!(&it.expr.kind, ExprKind::Variable(read) if read == name)
    };
    let grows =
        analysis.text.occurrences[analysis.flow.nodes[node].statement].iter().any(is_own_operand);
    let remedy = match grows {
        true => "for a growing set of words, match any word and look it up in a TABLE",
        false => "build it once, with * before any operand that changes",
    };
    named(study, variable).or_else(|| {
        (!analysis.flow.runs_at_most_once(node)).then(|| {
            let message = format!(
                "{name} is built anew each time this runs, while an earlier one may still be in use"
            );
            note(CODE, value.span, message, remedy)
        })
    })
}

fn named(study: &Study, variable: usize) -> Option<Diagnostic> {
    let message =
        "this can find variables by name, so patterns that they may hold are values at run time";
    Some(forced(study, CODE, study.analysis.scope.variables[variable].found_by_name?, message))
}

/// For an operand whose value is examined when it is matched.
fn matched(study: &Study, node: usize, occurrence: &Occurrence) -> Option<Diagnostic> {
    let (analysis, expr, site) = (study.analysis, occurrence.expr, Site::of(node, occurrence));
    let (quote, types) =
        (shortened(&spelled(expr), LONGEST_QUOTE), analysis.fact(expr, site).types);
    let variable = analysis.scope.of(expr, site, &analysis.flow);
    let variable = variable.filter(|&it| analysis.scope.variables[it].nature != Nature::Input);
    if let Some(note) = variable.and_then(|variable| named(study, variable)) {
        return Some(note);
    }
    if types == Types::ANY {
        let message =
            format!("the type of {quote} is not known, so it is examined when it is matched");
        return Some(note(
            CODE,
            expr.span,
            message,
            "if it is always a string, write CONVERT(X, 'STRING') for it",
        ));
    }
    if is_call_or_choice(expr) {
        let message = format!("{quote} may give a pattern, which is matched as a value");
        return Some(note(
            CODE,
            expr.span,
            message,
            "write the pattern out, with * before any operand that changes",
        ));
    }
    let nodes = analysis.reaching.assigning_nodes(variable?, &analysis.flow);
    let lines =
        lines_of(nodes.iter().map(|&node| study.place_of(analysis.flow.nodes[node].statement)));
    let (message, remedy) = match nodes.len() {
        0 => (
            format!("{quote} is a pattern that is passed in as a value"),
            "name the pattern itself where it is matched",
        ),
        _ if analysis.fact(expr, site).source.get().is_some() => (
            format!("{quote} holds a pattern that is built at run time"),
            "build it once, with * before any operand that changes",
        ),
        1 => (
            format!("{quote} may hold something other than the pattern of {lines}"),
            "assign the pattern before anything can match it, and nowhere else",
        ),
        _ => (
            format!("{quote} may hold what is assigned at {lines}"),
            "give each pattern a variable of its own, assigned once",
        ),
    };
    Some(note(CODE, expr.span, message, remedy))
}

fn is_call_or_choice(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(name, _) => {
            Builtin::named(name.bytes()).is_none_or(|it| it.signature().result != Kind::Pattern)
        }
        kind => matches!(kind, ExprKind::Selection(_)),
    }
}
