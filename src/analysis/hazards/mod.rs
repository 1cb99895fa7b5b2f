//! Things that translate exactly, and yet may not be what the author meant or the user expects.

pub mod dialect;
mod patterns;
mod statements;

use crate::analysis::Analysis;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::Statement;

/// The hazards that whoever translates the program must hear of.
pub fn urgent(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(dialect::mismatch(&analysis.source));
    found.extend(patterns::left_recursion(analysis));
    found.extend(statements::operator_synonyms(analysis));
    found
}

/// The hazards of a whole program.
pub fn of_program(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = of_any_text(analysis, |_| false);
    found.extend(statements::undefined_labels(analysis));
    found.extend(statements::undefined_functions(analysis));
    found
}

/// Those of an include file, whose includer may define what it lacks and jump to any of its labels.
pub fn of_include(analysis: &Analysis) -> Vec<Diagnostic> {
    of_any_text(analysis, |statement| statement.label.is_some())
}

fn of_any_text(analysis: &Analysis, may_be_entered: fn(&Statement) -> bool) -> Vec<Diagnostic> {
    let mut found = urgent(analysis);
    found.extend(patterns::sensitive_to_quickscan(analysis));
    found.extend(statements::shell_commands(analysis));
    found.extend(statements::unreachable_code(analysis, may_be_entered));
    found
}
