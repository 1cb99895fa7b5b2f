//! How to do without each construct that forces general forms on the rest of a program.

use super::note;
use crate::diagnostic::Diagnostic;
use crate::explain::Study;
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{Expr, ExprKind};
use crate::syntax::source::Span;

pub const USE_A_TABLE: &str = "keep the values in a TABLE, and write T<X> for $X";
pub const WRITE_IT_OUT: &str =
    "write the text out as statements or a function; to read a number, add 0 or use CONVERT";
pub const CALL_DIRECTLY: &str =
    "call the function by its own name, choosing among several with gotos";
pub const DEFINE_CONSTANTLY: &str =
    "give DEFINE or DATA a literal string, one call for each thing defined";

/// A note at the construct that forced a general form elsewhere.
pub fn forced(
    study: &Study,
    code: &'static str,
    cause: Span,
    message: impl Into<String>,
) -> Diagnostic {
    note(code, cause, message, removal(study, cause))
}

fn removal(study: &Study, cause: Span) -> &'static str {
    match study.statement_at(cause).and_then(|statement| study.expr_at(statement, cause)) {
        Some(call @ Expr { kind: ExprKind::Call(name, _), .. }) => {
            match Builtin::named(name.bytes()) {
                _ if is_general_function(study, cause) => "give this function its plain form",
                _ if study.analysis.source.declared_at(call.id).is_some() => {
                    "return the name of an element or a field, not of a variable"
                }
                Some(builtin) => without_function(builtin),
                None => "remove this call",
            }
        }
        Some(Expr { kind: ExprKind::Keyword(name), .. }) => {
            without_keyword(Keyword::named(name.bytes()))
        }
        Some(Expr { kind: ExprKind::Unary(b'$', _), .. }) => {
            "use a TABLE, or start the names with a constant that no variable starts with, as in $('T:' X)"
        }
        _ => "pass the variable's value, not its name",
    }
}

/// Whether a cause is the DEFINE of a function that has no plain form.
pub fn is_general_function(study: &Study, cause: Span) -> bool {
    let mut functions =
        study.analysis.source.functions.iter().zip(&study.analysis.subprograms.of_declaration);
    functions.any(|(function, subprogram)| subprogram.is_err() && function.calls[0].1.span == cause)
}

fn without_function(builtin: Builtin) -> &'static str {
    use Builtin::*;
    match builtin {
        Eval | Code | Convert => WRITE_IT_OUT,
        Define | Data => DEFINE_CONSTANTLY,
        Apply | Opsyn => CALL_DIRECTLY,
        Trace | Stoptr => "remove the tracing, or call the trace function where it is wanted",
        Setexit => "test for the error before it happens, and remove SETEXIT",
        Clear => "assign the null string to the variables that need it",
        Dump => "print the variables that matter, and remove DUMP",
        Value => USE_A_TABLE,
        Input | Output | Detach => {
            "spell the variable out, here or where this is called, as in INPUT(.F, 1)"
        }
        Endfile | Rewind | Backspace | Set | Eject => {
            "give the subprogram as a constant other than 5 or 6"
        }
        _ => "remove this call",
    }
}

fn without_keyword(keyword: Option<Keyword>) -> &'static str {
    use Keyword::*;
    match keyword {
        Some(Stlimit) => "remove the limit, or set it to -1",
        Some(Errlimit) => "test for the error before it happens, and leave &ERRLIMIT at 0",
        Some(Fullscan) => "set &FULLSCAN to 1, and rewrite any left-recursive pattern with ARBNO",
        Some(Ftrace | Dump) => "remove the setting, which is only an aid to debugging",
        Some(Maxlngth | Input | Output) => "leave the keyword as it starts",
        Some(Fnclevel | Rtntype) => "keep what is wanted in a variable of the program's own",
        _ => "do without this keyword; a run-time error names its line in any case",
    }
}
