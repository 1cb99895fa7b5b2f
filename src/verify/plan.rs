//! Which programs to verify, read in which ways, on which cases.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use super::cases::Case;
use super::recording::Variant;
use super::report::{ProgramReport, Report, Verdict};
use super::siblings::Siblings;
use super::{Job, trial};
use crate::settings::Flags;
use crate::{Error, Options, load, stack};

pub struct Plan<'a> {
    job: &'a Job,
    readings: Vec<Reading>,
}

/// A program, read in one way, and the cases to run it on.
pub struct Reading {
    pub path: PathBuf,
    pub flags: Flags,
    /// What any other command would read it with.
    pub stated: Flags,
    pub cases: Vec<Case>,
}

impl<'a> Plan<'a> {
    pub fn new(paths: &[PathBuf], job: &'a Job) -> Result<Self, Error> {
        let (mut readings, mut planned) = (Vec::new(), BTreeSet::new());
        for path in paths {
            let mut found = readings_at(path, job)?;
            found.retain(|reading| !planned.contains(&reading.path));
            planned.extend(found.iter().map(|reading| reading.path.clone()));
            readings.extend(found);
        }
        Ok(Self { job, readings })
    }

    pub fn size(&self) -> usize {
        self.readings.len()
    }

    /// Shows each program's report to `finished`, in order, as soon as it can.
    pub fn run(&self, mut finished: impl FnMut(&ProgramReport)) -> Report {
        let next = AtomicUsize::new(0);
        let (sender, receiver) = mpsc::channel();
        let work = |sender: &mpsc::Sender<_>| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indices.take_while(|index| *index < self.size()) {
                sender.send((index, trial::verify(&self.readings[index], self.job))).ok();
            }
        };
        let (mut programs, mut early) = (Vec::new(), BTreeMap::new());
        thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, self.job.threads.min(self.size())) {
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
fn readings_at(path: &Path, job: &Job) -> Result<Vec<Reading>, Error> {
    if !path.metadata().map_err(|cause| Error::reading(path, &cause))?.is_dir() {
        return readings_of(path, job);
    }
    let (mut readings, mut included) = (Vec::new(), BTreeSet::new());
    for program in load::sources_under(path)?.iter().filter(|file| load::is_program(file)) {
        for reading in readings_of(program, job)? {
            let parsed = load::load(program, &reading.flags.options())?;
            included.extend(load::included_files(&parsed.program.sources));
            readings.push(reading);
        }
    }
    readings.retain(|it| !it.path.canonicalize().is_ok_and(|path| included.contains(&path)));
    if readings.is_empty() {
        let problem = format!("nothing to verify: {} holds no SNOBOL4 program", path.display());
        return Err(Error::Usage(problem));
    }
    Ok(readings)
}

/// One for each system that has a recording, and for each set of flags that recordings remember.
fn readings_of(program: &Path, job: &Job) -> Result<Vec<Reading>, Error> {
    job.overrides.settings_beside(program)?.check_programs_exist(load::folder_of(program))?;
    let section = job.overrides.section(program)?;
    let siblings = Siblings::of(program).map_err(|cause| Error::reading(program, &cause))?;
    let cases = Case::all_of(&siblings, &section)?;
    let variants = if job.uses_recordings() { &Variant::ALL[..] } else { &[Variant::Plain] };
    let mut readings: Vec<Reading> = Vec::new();
    for variant in variants {
        let cases: Vec<_> = cases.iter().map(|case| case.in_variant(&siblings, *variant)).collect();
        let (first, mut unrecorded) = (readings.len(), Vec::new());
        let stated = variant.flags().over(&section.flags);
        for case in cases {
            if !job.uses_recordings() || !case.recording.exists() {
                unrecorded.push(case);
                continue;
            }
            let remembered = case.recording.origin()?.map(|it| it.flags).unwrap_or_default();
            let flags = stated.clone().over(&remembered);
            let is_alike = |other: &&mut Reading| meaning(&other.flags) == meaning(&flags);
            match readings[first..].iter_mut().find(is_alike) {
                Some(reading) => reading.cases.push(case),
                None => {
                    let (path, stated) = (program.to_owned(), stated.clone());
                    readings.push(Reading { path, flags, stated, cases: vec![case] });
                }
            }
        }
        if let Some(reading) = readings.get_mut(first) {
            reading.cases.extend(unrecorded);
            reading.cases.sort_by(|one, other| one.name.cmp(&other.name));
        }
    }
    if readings.is_empty() {
        let (flags, stated) = (section.flags.clone(), section.flags);
        readings.push(Reading { path: program.to_owned(), flags, stated, cases });
    }
    Ok(readings)
}

/// The flags that change what a program does, spelled in one way.
pub fn meaning(flags: &Flags) -> Vec<String> {
    Flags::of(&Options { general: false, closed: false, ..flags.options() }).words()
}
