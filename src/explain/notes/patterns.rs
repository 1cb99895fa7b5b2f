//! Why a pattern is left to the matcher that interprets patterns, and is not a matching procedure.

use super::causes::forced;
use super::note;
use crate::diagnostic::Diagnostic;
use crate::explain::Study;
use crate::runtime::Keyword;
use crate::syntax::source::Span;

const CODE: &str = "runtime-pattern";

pub fn runtime_pattern(study: &Study, statement: usize, span: Span) -> Diagnostic {
    let (analysis, source, needs) = (study.analysis, &study.analysis.source, &study.analysis.needs);
    if let Some(cause) = needs.limits_length.and(needs.traps_errors) {
        return forced(
            study,
            CODE,
            cause,
            "with this and a low &MAXLNGTH, every pattern is interpreted",
        );
    }
    if !source.occurrences[statement].iter().any(|it| analysis.interprets(it.expr)) {
        let message =
            "this may be a new pattern or just one of its parts, which is decided at run time";
        return note(
            CODE,
            span,
            message,
            "start from a pattern, such as LEN(0), and not from the null string",
        );
    }
    let message = "under quickscan, a pattern that its heuristics could affect is interpreted";
    let setting = source.uses_of_keyword(Keyword::Fullscan).iter().find(|it| it.is_write());
    match setting.filter(|_| !source.options.quickscan) {
        Some(setting) => forced(study, CODE, setting.expr.span, message),
        None => {
            let first = study.tree.statements[0].span;
            note(
                CODE,
                first,
                message,
                "if `snomelt verify` shows no difference, do without --quickscan",
            )
        }
    }
}
