//! Replaces EVAL of a string literal with the expression that it spells, so that it is translated.

use std::borrow::Cow;

use super::prototype::written_text;
use super::text::Text;
use crate::options::Options;
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{Expr, ExprKind, Name, Program};
use crate::syntax::source::Span;
use crate::syntax::{NoIncludes, parse, print};

/// Longer text stays text, so that the tree stays within the depth that the parser allows.
const LONGEST_TEXT: usize = 200;

pub fn with_constant_text_compiled<'a>(tree: &'a Program, options: &Options) -> Cow<'a, Program> {
    let text = Text::new(tree, options);
    let is_constant =
        |(_, arguments): (_, &[Expr])| arguments.first().and_then(written_text).is_some();
    let may_change_meaning = text.is_defined(&Name::new("EVAL"))
        || text.computed_define.is_some()
        || text.mentions.whole.contains(&Name::new("EVAL"))
        || [Keyword::Case, Keyword::Errlimit]
            .iter()
            .any(|&keyword| !text.uses_of_keyword(keyword).is_empty());
    if options.general || may_change_meaning || !text.calls_of(Builtin::Eval).any(is_constant) {
        return Cow::Borrowed(tree);
    }
    let options = Options { case_sensitive: !tree.folds_case, ..options.clone() };
    let mut compiled = tree.clone();
    for body in compiled.statements.iter_mut().filter_map(|statement| statement.body.as_mut()) {
        compile_within(body, &options);
    }
    Cow::Owned(compiled)
}

fn compile_within(expr: &mut Expr, options: &Options) {
    // What is assigned to or named must stay a call, and so an error.
    let kept = usize::from(matches!(
        expr.kind,
        ExprKind::Assign(..)
            | ExprKind::Unary(b'.' | b'@', _)
            | ExprKind::Match { replacement: Some(_), .. }
    ));
    let is_capture = matches!(expr.kind, ExprKind::Binary(b'.' | b'$', ..));
    for operand in
        expr.operands_mut().into_iter().skip(kept).take(if is_capture { 1 } else { usize::MAX })
    {
        compile_within(operand, options);
    }
    if let ExprKind::Call(name, arguments) = &expr.kind
        && name.is("EVAL")
        && let [argument] = &arguments[..]
        && !matches!(argument.kind, ExprKind::Unary(..))
        && let Some(mut compiled) =
            written_text(argument).and_then(|text| expression(&text, options))
    {
        place_at(&mut compiled, expr.span);
        *expr = compiled;
    }
}

/// The expression, if the text is one and nothing more.
fn expression(text: &[u8], options: &Options) -> Option<Expr> {
    let is_tidy = text.len() <= LONGEST_TEXT
        && text.trim_ascii() == text
        && text.iter().all(|byte| (b' '..=b'~').contains(byte));
    let value_in = |open: &[u8], close: &[u8]| {
        let parsed = parse(
            "",
            &[b" X = ", open, text, close, b"\nEND\n"].concat(),
            options,
            &mut NoIncludes,
        );
        match (
            parsed.diagnostics.is_empty(),
            parsed.program.statements.into_iter().next()?.body?.kind,
        ) {
            (true, ExprKind::Assign(_, value)) => Some(*value),
            _ => None,
        }
    };
    let (bare, enclosed) = (value_in(b"", b"")?, value_in(b"(", b")")?);
    (is_tidy && print::expr(&bare) == print::expr(&enclosed)).then_some(enclosed)
}

fn place_at(expr: &mut Expr, span: Span) {
    expr.span = span;
    expr.operands_mut().into_iter().for_each(|operand| place_at(operand, span));
}
