//! What no translation can carry over.

use crate::analysis::Analysis;
use crate::analysis::prototype::written_text;
use crate::diagnostic::Diagnostic;
use crate::runtime::Builtin;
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
    let text = &analysis.text;
    let mut refusals = Vec::new();
    for (call, _) in text.calls_of(Builtin::Load) {
        refusals.push(Diagnostic::error(
            "foreign-code",
            call.span,
            "LOAD links machine code, which cannot be translated",
            "DEFINE a stand-in with the same name, and replace its body in the translation",
        ));
    }
    let saves = |arguments: &[Expr]| {
        matches!(
            arguments.first().map(|first| &first.kind),
            Some(ExprKind::Integer(1..) | ExprKind::Unary(b'-', _))
        )
    };
    for (call, _) in text.calls_of(Builtin::Exit).filter(|(_, arguments)| saves(arguments)) {
        refusals.push(Diagnostic::error(
            "save-file",
            call.span,
            "EXIT with a number writes a SPITBOL save file, which a translation has no use for",
            "remove the call: `snomelt build` makes the executable",
        ));
    }
    for (call, arguments) in text.calls_of(Builtin::Opsyn) {
        let operator = arguments.first().and_then(written_text).unwrap_or_default();
        let is_fixed = match (&operator[..], arguments.get(2).map(|count| &count.kind)) {
            ([symbol], Some(ExprKind::Integer(1))) => b"$.*@&".contains(symbol),
            ([symbol], Some(ExprKind::Integer(2))) => b"$.|?= ".contains(symbol),
            _ => false,
        };
        if is_fixed && text.options.dialect != crate::runtime::Dialect::Spitbol {
            refusals.push(Diagnostic::error(
                "fixed-operator",
                call.span,
                "this operator decides how its operands are evaluated, so a translation cannot redefine it",
                "give the meaning to a spare operator such as # or %, or call the function by name",
            ));
        }
    }
    let can_define =
        analysis.survey.rebound.first_cause().or(analysis.survey.compiles_text).is_some();
    let undefined = |wanted: &'static [&'static str]| {
        text.occurrences.iter().flatten().find(move |occurrence| {
            matches!(&occurrence.expr.kind, ExprKind::Call(name, _) if !text.is_defined(name) && wanted.iter().any(|block| name.is(block)))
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
