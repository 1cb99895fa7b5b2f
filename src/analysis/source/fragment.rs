//! Parses the text that EVAL or CODE is given.

use crate::options::Options;
use crate::syntax::ast::{Expr, ExprKind, Program, Statement};
use crate::syntax::{NoIncludes, parse_spelled};

/// Longer text is left to the run-time compiler, so that no tree gets too deep to walk.
const MOST_BRACKETS: usize = 200;

/// The statements, if the text is such as a source file could hold.
pub fn statements(text: &[u8], program: &Program, options: &Options) -> Option<Vec<Statement>> {
    let is_tame = text.iter().all(|byte| matches!(byte, b'\t' | b' '..=b'~'))
        && text.iter().filter(|byte| matches!(byte, b'(' | b'<' | b'[')).count() <= MOST_BRACKETS
        && text
            .first()
            .is_some_and(|first| first.is_ascii_alphanumeric() || matches!(first, b' ' | b'\t'));
    is_tame.then_some(())?;
    let options = Options { case_sensitive: !program.spelling.folds(), ..options.clone() };
    let whole = [text, b"\n", &program.spelling.text(b"END"), b"\n"].concat();
    let parsed = parse_spelled("", &whole, &options, Some(program.spelling), &mut NoIncludes);
    let Program { mut statements, data, .. } = parsed.program;
    statements.pop();
    (parsed.diagnostics.iter().all(|it| !it.is_error()) && data.is_empty()).then_some(statements)
}

pub fn expression(text: &[u8], program: &Program, options: &Options) -> Option<Expr> {
    let mut parsed = statements(&[b" X = (", text, b")"].concat(), program, options)?;
    match parsed.pop().filter(|_| parsed.is_empty())?.body?.kind {
        ExprKind::Assign(_, value) => Some(*value),
        _ => None,
    }
}
