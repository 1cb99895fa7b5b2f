//! All that there is to say about one program, and how much of it takes the plain form.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Study, notes};
use crate::analysis::hazards;
use crate::diagnostic::{Diagnostic, Severity};
use crate::syntax::source::Span;

pub struct Review {
    /// Errors and warnings in the order of their places, then notes, those that free most first.
    pub diagnostics: Vec<Diagnostic>,
    /// For each statement, the indices of the diagnostics that keep it from the plain form.
    pub general: Vec<Vec<usize>>,
    pub statements: usize,
    pub plain: usize,
}

impl Review {
    pub fn of_program(study: &Study) -> Self {
        Self::new(study, hazards::of_program(study.analysis), |_| true)
    }

    /// An include file is judged on its own statements, and not on what it leaves to its includer.
    pub fn of_include(study: &Study) -> Self {
        Self::new(study, hazards::of_include(study.analysis), |span| span.file == 0)
    }

    fn new(study: &Study, mut found: Vec<Diagnostic>, is_own: impl Fn(Span) -> bool) -> Self {
        let statements = &study.tree.statements;

        found.extend(study.translated.diagnostics.iter().cloned());
        found.retain(|diagnostic| is_own(diagnostic.span));
        let refused = |diagnostic: Diagnostic| {
            let at = diagnostic.is_error().then(|| study.statement_at(diagnostic.span)).flatten();
            (diagnostic, Vec::from_iter(at))
        };
        let mut found: Vec<_> = found.into_iter().map(refused).collect();
        found.extend(notes::on_statements(study, &is_own));
        found.extend(
            notes::on_variables(study)
                .into_iter()
                .filter(|it| is_own(it.span))
                .map(|it| (it, Vec::new())),
        );
        let mut causes = vec![BTreeSet::new(); statements.len()];
        for (diagnostic, affected) in &found {
            affected.iter().for_each(|&statement| _ = causes[statement].insert(diagnostic.span));
        }
        let frees =
            |affected: &[usize]| affected.iter().filter(|&&it| causes[it].len() == 1).count();
        found.sort_by_cached_key(|(diagnostic, affected)| {
            let rank = (diagnostic.severity == Severity::Note)
                .then(|| Reverse((frees(affected), affected.len())));
            (rank, diagnostic.span.file, diagnostic.span.start)
        });

        for (note, affected) in found
            .iter_mut()
            .filter(|(it, affected)| it.severity == Severity::Note && affected.len() > 1)
        {
            note.message += &format!("; mending this line would free {}", frees(affected));
        }

        let mut general = vec![Vec::new(); statements.len()];
        for (index, (_, affected)) in found.iter().enumerate() {
            affected.iter().for_each(|&statement| general[statement].push(index));
        }
        let own = || study.statements().filter(|(_, statement)| is_own(statement.span));
        let is_plain = |index: usize| {
            general[index].is_empty()
                && (!study.nodes[index].is_empty() || statements[index].body.is_none())
        };
        Self {
            statements: own().count(),
            plain: own().filter(|(index, _)| is_plain(*index)).count(),
            diagnostics: found.into_iter().map(|(diagnostic, _)| diagnostic).collect(),
            general,
        }
    }
}
