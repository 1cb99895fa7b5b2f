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

type OptionsFor<'a> = &'a (dyn Fn(&Path) -> Result<Options, Error> + Sync);

/// A file that has been read.
struct Found {
    path: PathBuf,
    parsed: Parsed,
    options: Options,
    /// It has no END because it is meant to be included.
    is_include: bool,
}

pub fn check(
    paths: &[PathBuf],
    options_for: OptionsFor,
    target: Option<Target>,
) -> Result<Vec<Checked>, Error> {
    if let Some(path) =
        paths.iter().find(|it| it.is_dir() && load::sources_under(it).is_ok_and(|it| it.is_empty()))
    {
        let folder = path.display();
        return Err(Error::Usage(format!("nothing to check: {folder} holds no SNOBOL4 file")));
    }
    Ok(in_parallel(&find(paths, options_for)?, |file| stack::deep(|| checked(file, target))))
}

/// The files in a folder that are not include files.
pub fn programs_under(folder: &Path, options_for: OptionsFor) -> Result<Vec<PathBuf>, Error> {
    let files = find(&[folder.into()], options_for)?.into_iter();
    Ok(files.filter(|it| !it.is_include && load::is_program(&it.path)).map(|it| it.path).collect())
}

fn find(paths: &[PathBuf], options_for: OptionsFor) -> Result<Vec<Found>, Error> {
    let mut seen = BTreeSet::new();
    let mut files = Vec::new();
    for path in paths {
        let found = if path.is_dir() { load::sources_under(path)? } else { vec![path.clone()] };
        files.extend(found.into_iter().filter(|file| seen.insert(identity(file))));
    }
    let parsed = in_parallel(&files, |file| {
        let options = options_for(file)?;
        Ok::<_, Error>((load::load(file, &options)?, options))
    });
    let parsed = parsed.into_iter().collect::<Result<Vec<_>, _>>()?;
    let included = parsed.iter().flat_map(|(it, _)| &it.program.sources.files()[1..]);
    let included: BTreeSet<_> = included.map(|file| identity(Path::new(&file.name))).collect();
    let found = |(path, (parsed, options)): (PathBuf, (Parsed, _))| {
        let is_included = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("inc"))
            || included.contains(&identity(&path));
        let is_include = parsed.diagnostics.iter().any(load::is_no_end)
            && (is_included || ends_as_a_library(&parsed.program));
        Found { path, parsed, options, is_include }
    };
    Ok(files.into_iter().zip(parsed).map(found).collect())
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

fn checked(Found { parsed, options, is_include, .. }: &Found, target: Option<Target>) -> Checked {
    let tree = &parsed.program;
    let (no_end, diagnostics): (Vec<_>, Vec<_>) =
        parsed.diagnostics.iter().cloned().partition(load::is_no_end);
    let mut checked = Checked {
        sources: tree.sources.clone(),
        is_include: *is_include,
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
