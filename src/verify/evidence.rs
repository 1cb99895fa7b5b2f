//! Whether the runs on which a target agreed with its oracle show anything.

use std::collections::BTreeSet;
use std::path::Path;

use super::behaviour::Stream;
use super::compare::{excerpt, lines};
use super::coverage::Coverage;
use super::given::{Given, TERMINAL};
use super::oracle::Expected;
use super::original::Original;
use super::plan::Reading;
use super::report::{Compared, CoverageSummary};
use crate::load;

const MOST_FILES_NAMED: usize = 3;

pub struct Evidence<'a> {
    original: &'a Original,
    /// The `other-dialect` warning.
    other_dialect: Option<String>,
    is_dialect_chosen: bool,
    coverage: Coverage,
    pub compared: Compared,
    /// A recording says that one of the runs is right.
    pub is_vouched_for: bool,
    errors: usize,
    first_error: String,
    wrote_beyond_terminal: bool,
    had_arguments: bool,
    had_input: bool,
    had_dialogue: bool,
    read_terminal: bool,
    missing_files: BTreeSet<String>,
    /// Files that were written by their absolute paths.
    escaped_files: BTreeSet<String>,
}

/// A reason why agreement is no pass.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    OnlyErrors,
    NoOutput,
    OnlyComplaints,
    OtherDialect,
    EscapedFiles,
}

impl<'a> Evidence<'a> {
    pub fn new(original: &'a Original, reading: &Reading) -> Self {
        let sources = &original.tree.sources;
        let other_dialect = load::other_dialect(&original.tree, &original.options).map(|it| {
            let (file, line) = (&sources.file(it.span).name, sources.position(it.span).0);
            format!("warning[{}] at {file}:{line}: {}; {}", it.code, it.message, it.remedy)
        });
        Self {
            original,
            other_dialect,
            is_dialect_chosen: reading.flags.dialect.is_some(),
            coverage: Coverage::default(),
            compared: Compared::default(),
            is_vouched_for: false,
            errors: 0,
            first_error: String::new(),
            wrote_beyond_terminal: false,
            had_arguments: false,
            had_input: false,
            had_dialogue: false,
            read_terminal: false,
            missing_files: BTreeSet::new(),
            escaped_files: BTreeSet::new(),
        }
    }

    /// Takes a run that is compared, and says whether it reached anything new.
    pub fn add(&mut self, given: &Given, run: &Expected) -> bool {
        self.compared.runs += 1;
        for (stream, text) in run.behaviour.streams() {
            for line in run.tolerance().compared_lines(&stream, text) {
                self.compared.lines += 1;
                self.compared.bytes += line.len();
                self.wrote_beyond_terminal |= stream != Stream::Terminal;
            }
        }
        self.errors += usize::from(run.ends_in_error);
        if run.ends_in_error && self.first_error.is_empty() {
            self.first_error = lines(&run.behaviour.report).next().map(excerpt).unwrap_or_default();
        }
        self.had_arguments |= !given.arguments.is_empty();
        self.had_input |= !given.input.is_empty();
        self.had_dialogue |= given.typed().is_some_and(|typed| !typed.is_empty());
        for opening in run.openings() {
            let (name, path) =
                (opening.name.replace(char::is_control, "?"), Path::new(&opening.name));
            if name == TERMINAL {
                self.read_terminal |= !opening.writes;
            } else if !opening.writes && !opening.succeeded {
                self.missing_files.insert(name);
            } else if opening.writes
                && opening.succeeded
                && path.has_root()
                && !path.starts_with("/dev")
            {
                self.escaped_files.insert(name);
            }
        }
        run.observation.as_ref().is_some_and(|it| self.coverage.add(it))
    }

    pub fn coverage(&self) -> Option<CoverageSummary> {
        self.coverage.summary(&self.original.tree)
    }

    fn ran_everything(&self) -> bool {
        self.coverage().is_some_and(|it| it.never_run.is_empty())
    }

    fn lacks_arguments(&self) -> bool {
        !self.had_arguments && self.original.reads_arguments()
    }

    fn is_dialect_in_doubt(&self) -> bool {
        self.other_dialect.is_some() && !self.is_dialect_chosen
    }

    pub fn doubt(&self) -> Option<Doubt> {
        if self.compared.runs == 0 || self.is_vouched_for {
            return None;
        }
        let is_partial = !self.ran_everything();
        let lacks_something = self.lacks_arguments() || !self.missing_files.is_empty();
        let doubts = [
            (Doubt::OnlyErrors, self.errors == self.compared.runs),
            (Doubt::NoOutput, is_partial && self.compared.lines == 0),
            (Doubt::OnlyComplaints, is_partial && lacks_something && !self.wrote_beyond_terminal),
            (Doubt::OtherDialect, self.is_dialect_in_doubt()),
            (Doubt::EscapedFiles, !self.escaped_files.is_empty()),
        ];
        doubts.into_iter().find_map(|(doubt, holds)| holds.then_some(doubt))
    }

    /// A recording would lift the doubt, so one is made only where it would deserve to.
    pub fn bars_recording(&self, is_from_reference: bool) -> Option<Doubt> {
        self.doubt().filter(|doubt| match doubt {
            Doubt::EscapedFiles => false,
            // Some working programs always end in an error, and a real system can say so.
            Doubt::OnlyErrors => {
                let had_all = self.missing_files.is_empty() && !self.lacks_arguments();
                !(is_from_reference
                    && self.compared.lines > 0
                    && had_all
                    && !self.is_dialect_in_doubt())
            }
            _ => true,
        })
    }

    /// The doubt in words, with its likely causes.
    pub fn explain(&self, doubt: Doubt) -> String {
        let finding = match doubt {
            Doubt::OnlyErrors => format!("every run ends in an error: {}", self.first_error),
            Doubt::NoOutput => {
                "no run wrote anything to compare, and some statements never ran".into()
            }
            Doubt::OnlyComplaints => {
                "no run wrote anything but to the terminal, and some statements never ran".into()
            }
            Doubt::OtherDialect => {
                "the dialect is in doubt; name it with --dialect or in snomelt.toml".into()
            }
            Doubt::EscapedFiles => return self.escapes().unwrap_or_default(),
        };
        let causes = self.causes().into_iter().map(|cause| format!("\n  likely cause: {cause}"));
        finding + &causes.collect::<String>()
    }

    /// What is worth knowing of a program that is not in doubt.
    pub fn remarks(&self) -> Vec<String> {
        let is_partial = self.compared.runs > 0 && !self.ran_everything();
        let causes =
            if is_partial { self.causes() } else { Vec::from_iter(self.other_dialect.clone()) };
        causes.into_iter().chain(self.escapes()).collect()
    }

    fn escapes(&self) -> Option<String> {
        let files = some_of(&self.escaped_files)?;
        Some(format!(
            "what the program writes to {files} is outside the scratch folder, and is not compared"
        ))
    }

    /// Why the program may have stopped short.
    fn causes(&self) -> Vec<String> {
        let missing = some_of(&self.missing_files);
        let lacks_input = !self.had_input && self.original.reads_standard_input();
        let lacks = [
            (self.lacks_arguments(), "it reads arguments, and no case gives `arguments`"),
            (
                self.read_terminal && !self.had_dialogue,
                "it reads the terminal, and no case gives a `terminal` dialogue",
            ),
            (lacks_input, "it reads standard input, and no case gives any"),
        ];
        (self.other_dialect.iter().cloned())
            .chain(
                missing
                    .map(|it| format!("it could not open {it}, which a case's `files` can give")),
            )
            .chain(lacks.into_iter().filter(|(holds, _)| *holds).map(|(_, cause)| cause.into()))
            .collect()
    }
}

fn some_of(files: &BTreeSet<String>) -> Option<String> {
    let named: Vec<_> = files.iter().take(MOST_FILES_NAMED).map(String::as_str).collect();
    let rest = if files.len() > named.len() { " and others" } else { "" };
    (!named.is_empty()).then(|| named.join(", ") + rest)
}
