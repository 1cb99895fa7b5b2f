//! Undefined labels and functions, code that cannot be reached, and shell commands.

use std::collections::HashSet;

use crate::analysis::Analysis;
use crate::analysis::control::flow::Site;
use crate::analysis::source::callee;
use crate::analysis::source::prototype::written_text;
use crate::diagnostic::Diagnostic;
use crate::ir::{Callee, Literal};
use crate::runtime::Builtin;
use crate::syntax::ast::{Expr, ExprKind, GotoTarget, Name, Statement};

const RETURNS: [&str; 3] = ["RETURN", "FRETURN", "NRETURN"];
const HANDLER_EXITS: [&str; 3] = ["CONTINUE", "SCONTINUE", "ABORT"];
/// The request that makes HOST run a command.
const HOST_COMMAND: i64 = 1;

/// Each label that a goto or DEFINE names and nothing defines, where it is first named.
pub fn undefined_labels(analysis: &Analysis) -> Vec<Diagnostic> {
    let (source, solution, needs) = (&analysis.source, analysis.solution, &analysis.needs);
    let mut seen = HashSet::new();
    let mut is_missing = |label: &Name| {
        let is_one_of = |names: [&str; 3]| names.iter().any(|name| label.is(name));
        let is_known = source.labels.contains_key(label)
            || is_one_of(RETURNS)
            || needs.handles_errors.is_some() && is_one_of(HANDLER_EXITS)
            || solution.of(label).replaced.is_some()
            || solution.unknown_code.is_some() && source.mentions.has_word(label);
        !is_known && seen.insert(label.clone())
    };
    let mut found = Vec::new();
    for definition in &source.functions {
        let (name, entry) = (&definition.prototype.name, &definition.prototype.entry);
        if is_missing(entry) {
            let message =
                format!("the function {name} starts at the label {entry}, which is not defined");
            let remedy = "label the function's first statement, or -INCLUDE the file that has it";
            found.push(Diagnostic::warning(
                "undefined-label",
                definition.calls[0].1.span,
                message,
                remedy,
            ));
        }
    }
    for goto in
        source.program.statements.iter().flat_map(|it| it.on_success.iter().chain(&it.on_failure))
    {
        if let GotoTarget::Label(label) = &goto.target
            && is_missing(label)
        {
            let message = format!("the label {label} is not defined, so going there is an error");
            let remedy = "correct the name, or add the label";
            found.push(Diagnostic::warning("undefined-label", goto.span, message, remedy));
        }
    }
    found
}

/// Each function or operator that is called and that nothing can define, where it is first called.
pub fn undefined_functions(analysis: &Analysis) -> Vec<Diagnostic> {
    let (source, solution) = (&analysis.source, analysis.solution);
    let may_be_defined = |callee: &Callee| {
        callee.is_built_in()
            || solution.of(&callee.key()).rebound.is_some()
            || matches!(callee, Callee::Function(name) if source.is_defined(name))
    };
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for call in source.occurrences.iter().flatten().map(|occurrence| occurrence.expr) {
        let Some(callee) = callee(&call.kind) else { continue };
        if may_be_defined(&callee) || !seen.insert(callee.clone()) {
            continue;
        }
        let operator = |kind, symbol: u8| {
            (format!("the {kind} operator {}", char::from(symbol)), "give it a meaning with OPSYN")
        };
        let (what, remedy) = match callee {
            Callee::Function(name) => (
                format!("the function {name}"),
                "correct the name, DEFINE the function, or -INCLUDE the file that does",
            ),
            Callee::Unary(symbol) => operator("unary", symbol),
            Callee::Binary(symbol) => operator("binary", symbol),
        };
        let message = format!("{what} is not defined, so calling it is an error");
        found.push(Diagnostic::warning("undefined-function", call.span, message, remedy));
    }
    found
}

/// Each run of statements that no path reaches, at its first.
pub fn unreachable_code(
    analysis: &Analysis,
    may_be_entered: fn(&Statement) -> bool,
) -> Vec<Diagnostic> {
    let reached: HashSet<usize> = analysis.flow.nodes.iter().map(|node| node.statement).collect();
    let statements: Vec<_> = analysis.source.program.statements.iter().enumerate().collect();
    let runs = statements.split(|(index, _)| reached.contains(index));
    let warning = |run: &[(usize, &Statement)]| {
        let dead = run.iter().map(|(_, it)| it).take_while(|it| !may_be_entered(it));
        let mut working = dead.filter(|it| it.body.is_some());
        let first = working.next()?;
        let message = match working.count() {
            0 => "nothing leads to this statement, so it is left out".into(),
            more => {
                format!("nothing leads to this statement or the next {more}, so they are left out")
            }
        };
        let remedy = "remove it, or restore the goto or DEFINE that led here";
        Some(Diagnostic::warning("unreachable-code", first.span, message, remedy))
    };
    runs.filter_map(warning).collect()
}

/// The calls that hand text to the shell.
pub fn shell_commands(analysis: &Analysis) -> Vec<Diagnostic> {
    let source = &analysis.source;
    let mut seen = HashSet::new();
    let mut found = Vec::new();
    for (node, at) in analysis.flow.nodes.iter_enumerated() {
        for occurrence in &source.occurrences[at.statement] {
            let ExprKind::Call(name, arguments) = &occurrence.expr.kind else { continue };
            let constant = |argument: &Expr| {
                analysis.fact(argument, Site::of(node, occurrence)).constant.get().cloned()
            };
            let is_pipe = |argument: &Expr| {
                let first = if let ExprKind::Concatenation(parts) = &argument.kind {
                    &parts[0]
                } else {
                    argument
                };
                let start = match constant(first) {
                    Some(Literal::Text(start)) => Some(start),
                    _ => written_text(first),
                };
                matches!(start.as_deref(), Some([b'|' | b'!', ..]))
            };
            let runs_shell = match (Builtin::named(name.bytes()), &arguments[..]) {
                _ if source.is_defined(name) => false,
                (Some(Builtin::Host), [request, ..]) => {
                    constant(request) == Some(Literal::Integer(HOST_COMMAND))
                }
                (Some(Builtin::Exit), [command, ..]) => {
                    !matches!(constant(command), Some(Literal::Integer(_)))
                }
                (Some(Builtin::Input | Builtin::Output), [_, _, names @ ..]) => {
                    names.iter().any(is_pipe)
                }
                _ => false,
            };
            if runs_shell && seen.insert(occurrence.expr.span) {
                found.push(Diagnostic::warning(
                    "shell-command",
                    occurrence.expr.span,
                    format!("{name} runs a shell command here, and so will the translation"),
                    "see that the command exists where the translation will run, and that no input can alter it",
                ));
            }
        }
    }
    found
}

/// Each OPSYN of an operator that needs more than its operands' values. A call gives it only those.
pub fn operator_synonyms(analysis: &Analysis) -> Vec<Diagnostic> {
    let needs_more = |(_, arguments): &(&Expr, &[Expr])| {
        let [_, old, Expr { kind: ExprKind::Integer(arity), .. }] = arguments else { return false };
        matches!(
            (arity, written_text(old).as_deref()),
            (1, Some(b"~" | b"\\" | b"*" | b"." | b"@")) | (2, Some(b"." | b"$"))
        )
    };
    let warn = |(call, _): (&Expr, &[Expr])| {
        Diagnostic::warning(
            "operator-synonym",
            call.span,
            "a translation gives this synonym values, but the operator works on a place, an unevaluated operand or failure",
            "write the operator itself where the synonym is used, or use `snomelt run`",
        )
    };
    analysis.source.calls_of(Builtin::Opsyn).filter(needs_more).map(warn).collect()
}
