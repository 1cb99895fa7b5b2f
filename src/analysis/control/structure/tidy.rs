//! Rewrites nested blocks and explicit jumps as a person would have written them.

use crate::ir::{Expr, ExprKind, Region, Repr, Statement, StatementKind as Kind, Types};
use crate::syntax::ast::Name;

/// A guard that skips no more statements than this reads better as a conditional around them.
const LONGEST_GUARDED: usize = 4;
/// How deep conditionals may nest for the sake of removing a block.
const DEEPEST_NESTING: usize = 40;

pub fn tidy(body: Vec<Statement>, at_end: Option<Kind>) -> Vec<Statement> {
    fall_through(dissolve_blocks(body), at_end.as_slice())
}

pub fn negated(test: Expr) -> Expr {
    match test.kind {
        ExprKind::Not(operand) if operand.can_fail => *operand,
        _ => Expr {
            has_effects: test.has_effects,
            kind: ExprKind::Not(Box::new(test)),
            repr: Repr::Null,
            types: Types::NULL,
            can_fail: true,
        },
    }
}

fn mentions(statement: &Statement, wanted: &impl Fn(&Kind) -> bool) -> bool {
    wanted(&statement.kind)
        || statement.bodies().into_iter().flatten().any(|inner| mentions(inner, wanted))
}

fn breaks(statement: &Statement, region: usize) -> bool {
    mentions(statement, &|kind| matches!(kind, Kind::Break(left) if *left == region))
}

fn replace_jump(statement: &mut Statement, old: &Kind, new: &Kind) {
    if statement.kind == *old {
        statement.kind = new.clone();
    }
    statement.bodies_mut().into_iter().flatten().for_each(|inner| replace_jump(inner, old, new));
}

/// Whether control can run off the end of a list.
fn completes(list: &[Statement]) -> bool {
    list.last().is_none_or(|last| match &last.kind {
        Kind::Break(_)
        | Kind::Continue(_)
        | Kind::Return(_)
        | Kind::Fail
        | Kind::Halt
        | Kind::Raise(_)
        | Kind::Resume(_)
        | Kind::Transfer(_) => false,
        Kind::Loop { region, .. } => breaks(last, region.number),
        Kind::Block { region, body } => completes(body) || breaks(last, region.number),
        Kind::If { .. } | Kind::Switch { .. } | Kind::Dispatch(..) => {
            last.bodies().into_iter().any(|body| completes(body))
        }
        _ => true,
    })
}

/// Removes each block whose `Break`s can all become falling off the end of a conditional or leaving a loop.
fn dissolve_blocks(list: Vec<Statement>) -> Vec<Statement> {
    let mut result = Vec::with_capacity(list.len());
    for mut statement in list {
        statement
            .bodies_mut()
            .into_iter()
            .for_each(|body| *body = dissolve_blocks(std::mem::take(body)));
        match statement.kind {
            Kind::Block { region, body } if can_dissolve(&body, region.number, DEEPEST_NESTING) => {
                result.extend(dissolve(body, region.number));
            }
            _ => result.push(statement),
        }
    }
    result
}

fn can_dissolve(list: &[Statement], block: usize, depth: usize) -> bool {
    let Some(first) = list.iter().position(|statement| breaks(statement, block)) else {
        return true;
    };
    let (statement, rest) = (&list[first], &list[first + 1..]);
    let Some(depth) = depth.checked_sub(1) else { return false };
    match &statement.kind {
        Kind::If { .. } | Kind::Switch { .. } | Kind::Dispatch(..) => {
            // What follows moves into the one branch that can reach it.
            let (open, closed): (Vec<_>, Vec<_>) = statement
                .bodies()
                .into_iter()
                .partition(|body| !rest.is_empty() && completes(body));
            let takes_rest = match open[..] {
                [] => rest.is_empty(),
                [only] => {
                    !only.iter().any(|inner| breaks(inner, block))
                        && can_dissolve(rest, block, depth)
                }
                _ => false,
            };
            takes_rest && closed.into_iter().all(|body| can_dissolve(body, block, depth))
        }
        _ => rest.is_empty(),
    }
}

fn dissolve(mut list: Vec<Statement>, block: usize) -> Vec<Statement> {
    let Some(first) = list.iter().position(|statement| breaks(statement, block)) else {
        return list;
    };
    let mut rest = list.split_off(first + 1);
    let statement = &mut list[first];
    match &statement.kind {
        Kind::Break(_) => drop(list.pop()),
        Kind::Loop { region, .. } | Kind::Block { region, .. } => {
            let own = Kind::Break(region.number);
            replace_jump(statement, &Kind::Break(block), &own);
        }
        _ => {
            for body in statement.bodies_mut() {
                if completes(body) {
                    body.append(&mut rest);
                }
                *body = dissolve(std::mem::take(body), block);
            }
        }
    }
    list
}

/// Tidies a list whose end is as good as any of the jumps in `ends`.
fn fall_through(mut list: Vec<Statement>, ends: &[Kind]) -> Vec<Statement> {
    list.pop_if(|last| ends.contains(&last.kind));
    unguard(&mut list, ends);
    // A guard that only returns what the list returns anyway goes around what it skips.
    if let Some(last) = list.pop_if(|last| matches!(last.kind, Kind::Return(_))) {
        let is_guard = |statement: &Statement| {
            matches!(&statement.kind, Kind::If { then, otherwise, .. }
            if otherwise.is_empty() && matches!(&then[..], [only] if only.kind == last.kind))
        };
        while let Some(skipped) = list.iter().rev().take(LONGEST_GUARDED).position(is_guard) {
            let (rest, guard) = (list.split_off(list.len() - skipped), list.last_mut());
            if let Some(Statement { kind: Kind::If { then, otherwise, .. }, .. }) = guard {
                (*then, *otherwise) = (Vec::new(), rest);
            }
        }
        list.push(last);
    }
    // A jump that follows a statement is as good as that statement's end.
    let mut after = ends.to_vec();
    let mut result: Vec<Statement> = Vec::with_capacity(list.len());
    for statement in list.into_iter().rev() {
        let is_jump = matches!(
            statement.kind,
            Kind::Break(_) | Kind::Continue(_) | Kind::Fail | Kind::Halt | Kind::Return(_)
        );
        let before = if is_jump { vec![statement.kind.clone()] } else { Vec::new() };
        result.extend(tidy_statement(statement, &after).into_iter().rev());
        after = before;
    }
    result.reverse();
    result
}

/// Turns a late `if T { A; jump } B`, where the jump is as good as the end, into `if T { A } else { B }`.
fn unguard(list: &mut Vec<Statement>, ends: &[Kind]) {
    let mut skipped = 0;
    for index in (0..list.len()).rev() {
        if skipped > LONGEST_GUARDED {
            break;
        }
        let is_guard = matches!(&list[index].kind, Kind::If { then, otherwise, .. }
            if otherwise.is_empty() && then.last().is_some_and(|last| ends.contains(&last.kind)));
        let rest = if is_guard { list.split_off(index + 1) } else { Vec::new() };
        skipped += weight(&list[index]);
        if let (true, Kind::If { otherwise, .. }) = (is_guard, &mut list[index].kind) {
            *otherwise = rest;
        }
    }
}

fn weight(statement: &Statement) -> usize {
    let inner = statement.bodies().into_iter().flatten().take(LONGEST_GUARDED + 1);
    usize::from(!matches!(statement.kind, Kind::Remark | Kind::Step))
        + inner.map(weight).sum::<usize>()
}

fn tidy_statement(mut statement: Statement, ends: &[Kind]) -> Vec<Statement> {
    let inner_ends = match &statement.kind {
        Kind::Loop { region, .. } => {
            let (number, own) = (region.number, Kind::Break(region.number));
            // A return says more than a break does, unless it is what makes the loop a `while`.
            for end in ends.iter().filter(|end| !matches!(end, Kind::Return(_) | Kind::Fail)) {
                replace_jump(&mut statement, end, &own);
            }
            vec![Kind::Continue(number)]
        }
        Kind::Block { region, .. } => {
            ends.iter().cloned().chain([Kind::Break(region.number)]).collect()
        }
        _ => ends
            .iter()
            .filter(|end| !matches!(end, Kind::Return(_) | Kind::Fail))
            .cloned()
            .collect(),
    };
    statement
        .bodies_mut()
        .into_iter()
        .for_each(|body| *body = fall_through(std::mem::take(body), &inner_ends));
    let origin = statement.origin;
    let kind = match statement.kind {
        Kind::Loop { region, body } => return as_while(region, body),
        Kind::Block { region, body } if !body.iter().any(|inner| breaks(inner, region.number)) => {
            return body;
        }
        Kind::If { test, then, otherwise }
            if !otherwise.is_empty()
                && !then.is_empty()
                && (!completes(&then) || !completes(&otherwise)) =>
        {
            let (test, then, rest) = if completes(&then) {
                (negated(test), otherwise, then)
            } else {
                (test, then, otherwise)
            };
            let guard = Statement { kind: Kind::If { test, then, otherwise: Vec::new() }, origin };
            return [guard].into_iter().chain(rest).collect();
        }
        Kind::If { test, then, otherwise } => {
            match (then.is_empty(), otherwise.is_empty(), &test.kind) {
                (true, true, _) => Kind::Evaluate(if matches!(test.kind, ExprKind::Not(_)) {
                    negated(test)
                } else {
                    test
                }),
                (true, false, _) | (false, false, ExprKind::Not(_)) => {
                    Kind::If { test: negated(test), then: otherwise, otherwise: then }
                }
                _ => Kind::If { test, then, otherwise },
            }
        }
        kind => kind,
    };
    vec![Statement { kind, origin }]
}

fn as_while(region: Region, mut body: Vec<Statement>) -> Vec<Statement> {
    let only_breaks = |list: &[Statement]| matches!(list, [Statement { kind: Kind::Break(left), .. }] if *left == region.number);
    let first = body.iter().take_while(|statement| statement.kind == Kind::Remark).count();
    let is_test = matches!(body.get(first), Some(Statement { kind: Kind::If { then, otherwise, .. }, .. })
        if only_breaks(then) || only_breaks(otherwise));
    if !is_test {
        return vec![Statement { kind: Kind::Loop { region, body }, origin: None }];
    }
    let rest = body.split_off(first + 1);
    if let Some(Statement { kind: Kind::If { test, then, otherwise }, origin }) = body.pop() {
        let (test, mut inside) =
            if only_breaks(&then) { (negated(test), otherwise) } else { (test, then) };
        inside.extend(rest);
        body.push(Statement { kind: Kind::While { region, test, body: inside }, origin });
    }
    body
}

/// Declares a dispatch loop's state around just the statements that use it.
pub fn declare_state(list: &mut Vec<Statement>, region: Region, states: Vec<Name>) {
    let is_use = |kind: &Kind| matches!(kind, Kind::SetState(number, _) | Kind::Dispatch(number, _) if *number == region.number);
    let uses = |statement: &Statement| mentions(statement, &is_use);
    let (Some(first), Some(last)) = (list.iter().position(uses), list.iter().rposition(uses))
    else {
        return;
    };
    if first == last {
        let mut users = list[first].bodies_mut();
        users.retain(|body| body.iter().any(uses));
        // The state is set before its loop is entered, so one body that holds all its uses holds the loop.
        if let [only] = &mut users[..] {
            return declare_state(only, region, states);
        }
    }
    let body = list.drain(first..=last).collect();
    list.insert(first, Statement { kind: Kind::WithState { region, states, body }, origin: None });
}
