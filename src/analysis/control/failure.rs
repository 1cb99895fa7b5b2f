//! Which statements can fail, going by their form and by whether the functions that they call can.

use std::collections::HashMap;

use super::jumps::{Jump, Jumps};
use crate::analysis::names::needs::Needs;
use crate::analysis::solver::{Meaning, Solution};
use crate::analysis::source::occurrence::Occurrence;
use crate::analysis::source::{Declared, Given, SourceIndex, callee};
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
pub fn failing_statements(
    source: &SourceIndex,
    solution: &Solution,
    needs: &Needs,
    jumps: &Jumps,
) -> Vec<bool> {
    let count = jumps.after.len();
    let mut pending = Vec::new();
    let mut callers: HashMap<usize, Vec<usize>> = HashMap::new();
    // For each statement, those that go to it, and whether they do so on failure.
    let mut before = vec![Vec::new(); count];
    for statement in 0..count {
        for occurrence in source.occurrences[statement].iter().filter(|o| !o.in_goto && !o.deferred)
        {
            let fails = may_fail(source, solution, needs, occurrence);
            pending.extend(fails.then_some(Finding::CanFail(statement)));
            let ExprKind::Call(name, _) = &occurrence.expr.kind else { continue };
            for given in source.given(name) {
                match *given {
                    Given::Callee(it @ Declared::Function(_)) => {
                        match jumps.to_label(&source.prototype(it).entry) {
                            Jump::To(entry) => callers.entry(entry).or_default().push(statement),
                            _ => pending.push(Finding::CanFail(statement)),
                        }
                    }
                    Given::Callee(Declared::Foreign(_)) => {
                        pending.push(Finding::CanFail(statement))
                    }
                    _ => {}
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
    let fails = |jump: Option<Jump>, leads: &[bool]| match jump {
        Some(Jump::To(next)) => leads[next],
        Some(Jump::Exit(Exit::Return | Exit::Nreturn) | Jump::Undefined) | None => false,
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
fn may_fail(
    source: &SourceIndex,
    solution: &Solution,
    needs: &Needs,
    occurrence: &Occurrence,
) -> bool {
    let (id, kind) = (occurrence.expr.id, &occurrence.expr.kind);
    let is_unseen = |meaning: &Meaning| match solution.declaration(*meaning) {
        Some(Declared::Function(at)) => solution.functions[&at].meets_code.is_some(),
        _ => *meaning == Meaning::Unknown,
    };
    let is_rebound = |callee: Callee| solution.of(&callee.key()).rebound.is_some();
    if needs.traps_errors.is_some() && may_raise(source, occurrence)
        || solution.may_read_input(id)
        || solution.targets(id).iter().any(is_unseen)
        || callee(kind).is_some_and(is_rebound)
    {
        return true;
    }
    match kind {
        ExprKind::Variable(name) => solution.may_be_input(name),
        ExprKind::Call(name, _) => {
            Builtin::named(name.bytes()).is_some_and(|it| it.signature().can_fail)
        }
        ExprKind::Unary(b'$', _) => !solution.reaches(id),
        ExprKind::Index(..) | ExprKind::Match { .. } | ExprKind::Unary(b'~', _) => true,
        _ => false,
    }
}

fn may_raise(source: &SourceIndex, occurrence: &Occurrence) -> bool {
    let is_refused = |name| source.is_protected(name);
    match (&occurrence.expr.kind, source.declared_at(occurrence.expr.id)) {
        (_, Some(it @ Declared::Function(_))) => {
            let prototype = source.prototype(it);
            is_refused(&prototype.name) || !source.labels.contains_key(&prototype.entry)
        }
        (_, Some(it @ Declared::Record(_))) => source.prototype(it).variables().any(is_refused),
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
