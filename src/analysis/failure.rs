//! Which statements can fail, going by their form and by whether the functions that they call can.

use std::collections::HashMap;

use super::jumps::{Jump, Jumps, callee, is_built_in};
use super::occurrence::Occurrence;
use super::survey::Survey;
use super::text::{Meaning, Text};
use crate::ir::{Callee, Exit};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::ExprKind;

/// What has just been found out about a statement.
enum Finding {
    CanFail(usize),
    /// A function that gets here may fail.
    LeadsToFailure(usize),
}

/// `jumps` still gives every statement a failure goto.
pub fn failing_statements(text: &Text, survey: &Survey, jumps: &Jumps) -> Vec<bool> {
    let count = jumps.after.len();
    let mut pending = Vec::new();
    let mut callers: HashMap<usize, Vec<usize>> = HashMap::new();
    // For each statement, those that go to it, and whether they do so on failure.
    let mut before = vec![Vec::new(); count];
    for statement in 0..count {
        for occurrence in text.occurrences[statement].iter().filter(|o| !o.in_goto && !o.deferred) {
            pending
                .extend(may_fail(text, survey, occurrence).then_some(Finding::CanFail(statement)));
            if let ExprKind::Call(name, _) = &occurrence.expr.kind {
                for entry in text
                    .functions_named(name)
                    .filter_map(|function| text.labels.get(&function.prototype.entry))
                {
                    callers.entry(*entry).or_default().push(statement);
                }
            }
        }
        for (jump, on_failure) in jumps.after[statement].into_iter().zip([false, true]) {
            if let Some(Jump::To(next)) = jump {
                before[next].push((statement, on_failure));
            }
        }
    }
    let (mut can_fail, mut leads) = (vec![false; count], vec![false; count]);
    // Following the name that NRETURN gives may read a file, and so fail.
    let fails = |jump: Option<Jump>, leads: &[bool]| match jump {
        Some(Jump::To(next)) => leads[next],
        Some(Jump::Exit(Exit::Return) | Jump::Undefined) | None => false,
        Some(_) => true,
    };
    pending.extend(
        (0..count)
            .filter(|&statement| fails(jumps.after[statement][0], &leads))
            .map(Finding::LeadsToFailure),
    );
    while let Some(finding) = pending.pop() {
        match finding {
            Finding::CanFail(statement) if !can_fail[statement] => {
                can_fail[statement] = true;
                pending.extend(
                    fails(jumps.after[statement][1], &leads)
                        .then_some(Finding::LeadsToFailure(statement)),
                );
            }
            Finding::LeadsToFailure(statement) if !leads[statement] => {
                leads[statement] = true;
                let earlier = before[statement]
                    .iter()
                    .filter(|&&(from, on_failure)| !on_failure || can_fail[from]);
                pending.extend(earlier.map(|&(from, _)| Finding::LeadsToFailure(from)));
                pending
                    .extend(callers.remove(&statement).into_iter().flatten().map(Finding::CanFail));
            }
            _ => {}
        }
    }
    can_fail
}

/// Whether this one operation may fail, other than by a function's FRETURN.
fn may_fail(text: &Text, survey: &Survey, occurrence: &Occurrence) -> bool {
    let kind = &occurrence.expr.kind;
    let is_unknown = |callee: Callee| {
        let is_defined = matches!(&callee, Callee::Function(name) if text.is_defined(name))
            && survey.compiles_code.is_none();
        !is_built_in(&callee) && !is_defined || survey.rebinds(text, &callee)
    };
    if survey.traps_errors.is_some() && may_raise(text, occurrence)
        || callee(kind).is_some_and(is_unknown)
    {
        return true;
    }
    match kind {
        ExprKind::Variable(name) => {
            name.is("INPUT") || name.is("TERMINAL") || survey.watched.admits(name)
        }
        ExprKind::Call(name, _) => {
            let fails =
                |builtin: Builtin| builtin.signature().can_fail || builtin == Builtin::Value;
            Builtin::named(name.bytes()).is_some_and(fails)
                || text.is_defined(name) && survey.compiles_code.is_some()
        }
        ExprKind::Index(..) | ExprKind::Match { .. } | ExprKind::Unary(b'~' | b'$', _) => true,
        _ => false,
    }
}

fn may_raise(text: &Text, occurrence: &Occurrence) -> bool {
    let is_refused = |name| text.is_protected(name);
    match (&occurrence.expr.kind, text.definition_at(occurrence.expr)) {
        (_, Some(Meaning::Function(index))) => {
            let prototype = &text.functions[index].prototype;
            is_refused(&prototype.name) || !text.labels.contains_key(&prototype.entry)
        }
        (_, Some(Meaning::Constructor(index))) => {
            text.records[index].prototype.variables().any(is_refused)
        }
        (ExprKind::Variable(name), _) => {
            occurrence.is_write() && Keyword::named(name.bytes()).is_some()
        }
        (ExprKind::String(_) | ExprKind::Integer(_) | ExprKind::Real(_), _) => {
            occurrence.is_write()
        }
        (ExprKind::Assign(..), _) => false,
        _ => true,
    }
}
