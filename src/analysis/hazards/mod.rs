//! Things that translate exactly, and yet may not be what the author meant or the user expects.

pub mod dialect;
mod patterns;
mod statements;

use super::Analysis;
use crate::diagnostic::Diagnostic;

/// The hazards that a flag would remove, which whoever translates the program must hear of.
pub fn wrong_flags(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(dialect::mismatch(&analysis.text));
    found.extend(patterns::left_recursion(analysis));
    found
}

/// The hazards that show in any part of a program.
pub fn of_any_part(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = wrong_flags(analysis);
    found.extend(patterns::sensitive_to_quickscan(analysis));
    found.extend(statements::shell_commands(analysis));
    found
}

/// The hazards that only a whole program shows, since what includes a file may supply what it lacks.
pub fn of_the_whole(analysis: &Analysis) -> Vec<Diagnostic> {
    let mut found = statements::undefined_labels(analysis);
    found.extend(statements::undefined_functions(analysis));
    found.extend(statements::unreachable_code(analysis));
    found
}
