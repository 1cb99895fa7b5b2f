//! What no translation can carry over, and what is carried over only with a change.

use crate::analysis::Analysis;
use crate::analysis::names::calls::Call;
use crate::analysis::solver::Meaning;
use crate::analysis::source::prototype::written_text;
use crate::analysis::source::world;
use crate::diagnostic::Diagnostic;
use crate::ir::{Callee, Types};
use crate::runtime::{Builtin, Reach};
use crate::syntax::ast::{Expr, ExprKind};

/// The functions of SNOBOL4B, which lays text out in blocks.
const BLOCK_FUNCTIONS: [&str; 14] = [
    "BCHAR",
    "BLOCKSIZE",
    "BOX",
    "DEF",
    "DEPTH",
    "FIX",
    "FRONT",
    "HEIGHT",
    "HOR",
    "HOR_REG",
    "NORM_REG",
    "VER",
    "VER_REG",
    "WIDTH",
];

pub fn refusals(analysis: &Analysis) -> Vec<Diagnostic> {
    let (source, solution) = (&analysis.source, analysis.solution);
    let mut refusals = Vec::new();
    for (call, _) in source.calls_of(Builtin::Load) {
        let (message, remedy) = match source.declared_at(call.id) {
            Some(declared) => (
                format!(
                    "LOAD links machine code, so calling {} is an error until its body is written",
                    source.prototype(declared).name
                ),
                "write it in the translation, where a comment says TO BE WRITTEN",
            ),
            None => (
                "LOAD links machine code, so calling the function that it names is an error"
                    .to_owned(),
                "write its prototype out, and the translation will have a function to fill in",
            ),
        };
        refusals.push(Diagnostic::warning("foreign-code", call.span, message, remedy));
    }
    let saves = |(call, arguments): &(&Expr, &[Expr])| {
        arguments.first().is_some_and(|first| match first.kind {
            ExprKind::Integer(number) => number != 0,
            ExprKind::Unary(b'-', _) => true,
            _ => {
                solution.reaches(call.id)
                    && solution.types(first.id).is_some_and(|it| it.within(Types::INTEGER))
            }
        })
    };
    for (call, _) in source.calls_of(Builtin::Exit).filter(saves) {
        refusals.push(Diagnostic::warning(
            "save-file",
            call.span,
            "EXIT with a number writes no save file: the program goes on, as the saved one would when resumed",
            "remove the call: `snomelt build` makes the executable",
        ));
    }
    for (call, arguments) in source.calls_of(Builtin::Opsyn) {
        let operator = arguments.first().and_then(written_text).unwrap_or_default();
        let is_fixed = match (&operator[..], arguments.get(2).map(|count| &count.kind)) {
            ([symbol], Some(ExprKind::Integer(1))) => Callee::Unary(*symbol).is_fixed(),
            ([symbol], Some(ExprKind::Integer(2))) => Callee::Binary(*symbol).is_fixed(),
            _ => false,
        };
        if is_fixed
            && solution.reaches(call.id)
            && source.options.dialect != crate::runtime::Dialect::Spitbol
        {
            refusals.push(Diagnostic::error(
                "fixed-operator",
                call.span,
                "this operator decides how its operands are evaluated, so a translation cannot redefine it",
                "give the meaning to a spare operator such as # or %, or call the function by name",
            ));
        }
    }
    refusals.extend(uncertain_negations(analysis));
    for (reach, name) in world::listed(source) {
        if reach == Reach::Operator && Callee::of_key(&name).is_fixed() {
            let message = format!(
                "snomelt.toml says that {name} is redefined, which a translation cannot follow"
            );
            let span = source.program.statements[0].span;
            refusals.push(Diagnostic::error(
                "fixed-operator",
                span,
                message,
                "give the meaning to a spare operator such as # or %",
            ));
        }
    }
    let can_define = solution.first(|usage| usage.rebound).or(solution.unknown_text).is_some();
    let undefined = |wanted: &'static [&'static str]| {
        source.occurrences.iter().flatten().find(move |occurrence| {
            matches!(&occurrence.expr.kind, ExprKind::Call(name, _) if !source.is_defined(name) && wanted.iter().any(|block| name.is(block)))
        })
    };
    if let (false, Some(_), Some(call)) =
        (can_define, undefined(&["PRINT"]), undefined(&BLOCK_FUNCTIONS))
    {
        refusals.push(Diagnostic::error(
            "blocks",
            call.expr.span,
            "this is a function of SNOBOL4B, whose blocks are not translated",
            "lay the text out with strings, using LPAD, RPAD and DUPL",
        ));
    }
    refusals
}

/// A call by name is made only once its operand has succeeded, which is too late for `~`.
fn uncertain_negations(analysis: &Analysis) -> Vec<Diagnostic> {
    let may_fail = |it: &&Expr| {
        matches!(it.kind, ExprKind::Call(..) | ExprKind::Index(..) | ExprKind::Match { .. })
    };
    let is_uncertain = |call: &&Expr| {
        matches!(analysis.calls.of(call), Some(Call::ByName(_)))
            && analysis.solution.targets(call.id).contains(&Meaning::Unary(b'~'))
            && matches!(&call.operands()[..], [operand] if may_fail(operand))
    };
    let mut calls = analysis.source.occurrences.iter().flatten().map(|it| it.expr);
    Vec::from_iter(calls.find(is_uncertain).map(|call| {
        Diagnostic::warning(
            "uncertain-negation",
            call.span,
            "OPSYN may make this a synonym of `~`, but the translation fails here when the operand does",
            "write `~` itself, or give OPSYN literal arguments",
        )
    }))
}
