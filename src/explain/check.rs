//! `check`: finds the files under some paths, tells programs from include files, and reviews each.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::closing::Closing;
use super::review::Review;
use super::{Study, notes};
use crate::analysis::control::jumps::Jump;
use crate::analysis::hazards::dialect;
use crate::analysis::source::occurrence::Zone;
use crate::analysis::{Analysis, settle};
use crate::diagnostic::{Diagnostic, Severity};
use crate::syntax::Parsed;
use crate::syntax::ast::{Expr, ExprKind, Program, Statement};
use crate::syntax::source::Sources;
use crate::{Dialect, Error, Options, Target, load, stack};

/// What was found in one file, and in those that it includes.
pub struct Checked {
    pub sources: Sources,
    /// It has no END because it is meant to be included.
    pub is_include: bool,
    pub statements: usize,
    pub plain: usize,
    pub closing: Option<Closing>,
    pub dialect: Option<Dialect>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn check(
    paths: &[PathBuf],
    options_for: &(dyn Fn(&Path) -> Result<Options, Error> + Sync),
    target: Option<Target>,
) -> Result<Vec<Checked>, Error> {
    let mut seen = BTreeSet::new();
    let mut files = Vec::new();
    for path in paths {
        let found = if path.is_dir() { load::sources_under(path)? } else { vec![path.clone()] };
        if found.is_empty() {
            return Err(Error::Usage(format!(
                "nothing to check: {} holds no SNOBOL4 file",
                path.display()
            )));
        }
        files.extend(found.into_iter().filter(|file| seen.insert(identity(file))));
    }
    let parsed = in_parallel(&files, |file| {
        let options = options_for(file)?;
        Ok::<_, Error>((load::load(file, &options)?, options))
    });
    let parsed = parsed.into_iter().collect::<Result<Vec<_>, _>>()?;
    let included = parsed.iter().flat_map(|(it, _)| &it.program.sources.files()[1..]);
    let included: BTreeSet<_> = included.map(|file| identity(Path::new(&file.name))).collect();
    let files: Vec<_> = files.iter().zip(parsed).collect();
    Ok(in_parallel(&files, |(path, (parsed, options))| {
        let is_named_so = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("inc"));
        let is_included = is_named_so || included.contains(&identity(path));
        stack::deep(|| checked(parsed, options, target, is_included))
    }))
}

fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let count = thread::available_parallelism().map_or(1, usize::from).min(items.len());
    let mut results = thread::scope(|scope| {
        let others: Vec<_> =
            (1..count).flat_map(|_| thread::Builder::new().spawn_scoped(scope, worker)).collect();
        let mut results = worker();
        for other in others {
            results.extend(other.join().unwrap_or_else(|cause| std::panic::resume_unwind(cause)));
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn checked(
    parsed: &Parsed,
    options: &Options,
    target: Option<Target>,
    is_included: bool,
) -> Checked {
    let tree = &parsed.program;
    // One that has a span is about an END that is there, but in the wrong letter case.
    let is_no_end = |it: &Diagnostic| it.code == "missing-end" && it.span.start == it.span.end;
    let (no_end, diagnostics): (Vec<_>, Vec<_>) =
        parsed.diagnostics.iter().cloned().partition(is_no_end);
    let mut checked = Checked {
        sources: tree.sources.clone(),
        is_include: !no_end.is_empty() && (is_included || ends_as_a_library(tree)),
        statements: tree.statements.len() - 1,
        plain: 0,
        closing: None,
        dialect: None,
        diagnostics,
    };
    if !checked.diagnostics.iter().any(Diagnostic::is_error) {
        let settled = settle(tree, options);
        let analysis = Analysis::new(&settled, options);
        checked.is_include |= !no_end.is_empty() && only_defines(&analysis);
        let study = Study::new(&analysis);
        let review = if checked.is_include {
            Review::of_include(&study)
        } else {
            Review::of_program(&study)
        };
        (checked.statements, checked.plain) = (review.statements, review.plain);
        checked.closing =
            (!checked.is_include).then(|| Closing::of(tree, &study, &review)).flatten();
        checked.dialect = dialect::likely(&analysis.source).map(|clue| clue.dialect);
        checked.diagnostics.extend(review.diagnostics);
        if target == Some(Target::Unicon) {
            checked.diagnostics.extend(notes::on_unicon(&study));
        }
    }
    if !checked.is_include {
        checked.diagnostics.extend(no_end);
    }
    // The review has ranked its notes.
    checked.diagnostics.sort_by_key(|it| {
        (
            it.severity == Severity::Note,
            (it.severity != Severity::Note).then_some((it.span.file, it.span.start)),
        )
    });
    checked
}

/// Whether the file defines something, and ends with the bare label that the way around a body needs.
fn ends_as_a_library(tree: &Program) -> bool {
    let defines = |body: &Expr| matches!(&body.kind, ExprKind::Call(name, _) if name.is("DEFINE"));
    matches!(&tree.statements[..], [.., Statement { label: Some(_), body: None, .. }, _])
        && tree.statements.iter().filter_map(|it| it.body.as_ref()).any(defines)
}

/// Whether there are statements, and those outside functions neither read nor write.
fn only_defines(analysis: &Analysis) -> bool {
    let source = &analysis.source;
    let mut reached = vec![false; source.occurrences.len()];
    let mut pending = vec![analysis.jumps.start];
    while let Some(jump) = pending.pop() {
        if let Jump::To(statement) = jump
            && !std::mem::replace(&mut reached[statement], true)
        {
            pending.extend(analysis.jumps.from(statement));
        }
    }
    let run = source
        .occurrences
        .iter()
        .zip(reached)
        .filter(|(_, reached)| *reached)
        .flat_map(|(it, _)| it);
    let mut acts = run.filter(|it| it.zone != Zone::Stored);
    source.occurrences.len() > 1
        && !acts.any(|it| matches!(&it.expr.kind, ExprKind::Variable(name) if ["INPUT", "OUTPUT", "TERMINAL"].iter().any(|io| name.is(io))))
}
