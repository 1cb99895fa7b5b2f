//! Runs an oracle and each target on the same inputs, and compares what they do.

mod cases;
mod compare;
mod coverage;
mod inputs;
pub mod observe;
mod oracle;
mod original;
mod process;
mod report;
mod sandbox;
mod settings;
mod shrink;
mod trial;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use crate::{Error, Options, load, stack};
use cases::{Case, Variant, is_program, recorded_variants};
pub use report::{ProgramReport, Report, Verdict};
pub use settings::{DEFAULT_TIMEOUT_SECONDS, Settings, Subject, UserCommand};

/// The programs to verify, each once for every way in which it is to be read.
pub struct Plan<'a> {
    settings: &'a Settings,
    trials: Vec<(PathBuf, Variant)>,
}

impl<'a> Plan<'a> {
    pub fn new(paths: &[PathBuf], settings: &'a Settings) -> Result<Self, Error> {
        let mut trials = Vec::new();
        for path in paths {
            for program in programs_at(path, &settings.options)? {
                let variants = if settings.uses_recordings() {
                    recorded_variants(
                        &Case::all_of(&program).map_err(|it| Error::reading(path, &it))?,
                    )
                } else {
                    vec![Variant::Plain]
                };
                if trials.iter().all(|(planned, _)| *planned != program) {
                    trials.extend(variants.into_iter().map(|variant| (program.clone(), variant)));
                }
            }
        }
        Ok(Self { settings, trials })
    }

    pub fn size(&self) -> usize {
        self.trials.len()
    }

    /// Shows each program's report to `finished`, in order, as soon as it can.
    pub fn run(&self, mut finished: impl FnMut(&ProgramReport)) -> Report {
        let next = AtomicUsize::new(0);
        let (sender, receiver) = mpsc::channel();
        let work = |sender: &mpsc::Sender<_>| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indices.take_while(|index| *index < self.size()) {
                let (path, variant) = &self.trials[index];
                sender.send((index, trial::verify(path, *variant, self.settings))).ok();
            }
        };
        let (mut programs, mut early) = (Vec::new(), BTreeMap::new());
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, self.settings.jobs.min(self.size())) {
                scope.spawn(move || stack::deep(|| work(&sender)));
            }
            for (index, report) in receiver {
                early.insert(index, report);
                while let Some(report) = early.remove(&programs.len()) {
                    finished(&report);
                    programs.push(report);
                }
            }
        });
        let worst = programs.iter().map(|program| program.verdict).max();
        Report { verdict: worst.unwrap_or(Verdict::Unverified), programs }
    }
}

/// A file is taken as it is. In a folder, a file that another one includes is no program.
fn programs_at(path: &Path, options: &Options) -> Result<Vec<PathBuf>, Error> {
    if !path.metadata().map_err(|cause| Error::reading(path, &cause))?.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (mut programs, mut included) = (Vec::new(), BTreeSet::new());
    for file in load::sources_under(path)? {
        if is_program(&file) {
            let sources = load::load(&file, options)?.program.sources;
            let includes = sources.files().iter().skip(1);
            let includes = includes.flat_map(|it| Path::new(&it.name).canonicalize());
            included.extend(includes.filter(|it| file.canonicalize().is_ok_and(|own| own != *it)));
            programs.push(file);
        }
    }
    programs.retain(|program| !program.canonicalize().is_ok_and(|it| included.contains(&it)));
    if programs.is_empty() {
        let problem = format!("nothing to verify: {} holds no SNOBOL4 program", path.display());
        return Err(Error::Usage(problem));
    }
    Ok(programs)
}
