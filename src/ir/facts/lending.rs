//! The variables that a named pattern can borrow from the main routine, which then need not be global.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{Expr, ExprKind, Node, Pattern, ProcedureId, Program, Timing, VariableId};

/// For each procedure that only the main routine's matches use, once each and outside any
/// repetition, the variables that it captures into once, reversibly, and that no other pattern of
/// those matches mentions.
pub fn lendable(program: &Program) -> BTreeMap<ProcedureId, Vec<VariableId>> {
    let called =
        |node| if let Node::Pattern(Pattern::Procedure(id)) = node { Some(*id) } else { None };
    let mut uses = vec![0; program.procedures.len()];
    program.nodes().filter_map(called).for_each(|id| uses[id.0] += 1);
    let mut patterns: BTreeMap<ProcedureId, Vec<&Pattern>> = BTreeMap::new();
    let mut waiting: Vec<_> = program.routines[0].body.iter().map(Node::Statement).collect();
    while let Some(node) = waiting.pop() {
        match node {
            // What is in these is evaluated later, when the routine's locals are out of reach.
            Node::Pattern(_)
            | Node::Expr(Expr {
                kind: ExprKind::Defer(_) | ExprKind::Capture { .. } | ExprKind::Cursor(_),
                ..
            }) => continue,
            Node::Expr(Expr { kind: ExprKind::Match(it), .. }) => {
                let direct: BTreeSet<_> = outer_parts(&it.pattern)
                    .into_iter()
                    .filter_map(|part| called(Node::Pattern(part)))
                    .collect();
                direct.into_iter().for_each(|id| patterns.entry(id).or_default().push(&it.pattern));
            }
            _ => {}
        }
        waiting.extend(node.children());
    }
    patterns.retain(|id, matches| matches.len() == uses[id.0]);
    let mut mentions: BTreeMap<VariableId, usize> = BTreeMap::new();
    let in_procedures =
        program.procedures.iter().flat_map(|it| Node::Pattern(&it.pattern).variables());
    in_procedures.for_each(|id| *mentions.entry(id).or_default() += 1);
    let lent = |(id, matches): (ProcedureId, Vec<&Pattern>)| {
        let captured =
            outer_parts(&program[id].pattern).into_iter().filter_map(|part| match part {
                Pattern::Capture(_, capture) if capture.timing == Timing::Reversible => {
                    capture.place.variable()
                }
                _ => None,
            });
        let is_free = |variable: &VariableId| {
            mentions[variable] == 1
                && !matches
                    .iter()
                    .flat_map(|it| Node::Pattern(it).variables())
                    .any(|it| it == *variable)
        };
        (id, captured.filter(is_free).collect())
    };
    patterns.into_iter().map(lent).collect()
}

/// A pattern and its parts, but for those inside ARBNO and FENCE.
fn outer_parts(pattern: &Pattern) -> Vec<&Pattern> {
    let inner = match pattern {
        Pattern::Sequence(parts) | Pattern::Alternatives(parts) => parts,
        Pattern::Capture(body, _) => std::slice::from_ref(&**body),
        _ => &[],
    };
    [pattern].into_iter().chain(inner.iter().flat_map(outer_parts)).collect()
}
