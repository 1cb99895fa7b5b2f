//! The report as people read it.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use super::{Check, CoverageSummary, Place, ProgramReport, Report, Share, Verdict};

impl Report {
    pub fn summary(&self) -> String {
        let mut counts = BTreeMap::<Verdict, usize>::new();
        for program in &self.programs {
            *counts.entry(program.verdict).or_default() += 1;
        }
        let counts = counts.iter().map(|(verdict, count)| format!("{count} {}", verdict.name()));
        let counts = counts.collect::<Vec<_>>().join(", ");
        let mut statements = Share::default();
        for coverage in self.programs.iter().flat_map(|program| &program.coverage) {
            statements.reached += coverage.statements.reached;
            statements.total += coverage.statements.total;
        }
        let statements = Some(&statements).filter(|it| it.total > 0);
        let lines = self.programs.iter().map(|program| program.compared.lines).sum();
        let programs = counted(self.programs.len(), "program");
        format!("{programs}: {counts}; {}", extent(statements, lines))
    }
}

/// How much a verdict rests on. The share is rounded down, so that 100% means all.
fn extent(statements: Option<&Share>, lines: usize) -> String {
    let run = statements
        .map(|it| format!("{}% of {} run, ", it.percent().floor(), counted(it.total, "statement")));
    format!("{}{} of output compared", run.unwrap_or_default(), counted(lines, "line"))
}

impl Display for ProgramReport {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let extent = extent(self.coverage.as_ref().map(|it| &it.statements), self.compared.lines);
        writeln!(f, "{} {}: {extent}", self.verdict.name().to_uppercase(), self.title())?;
        let mut passed = BTreeMap::<_, Vec<(&str, usize)>>::new();
        for check in self.checks.iter().filter(|check| check.verdict == Verdict::Pass) {
            let (Some(oracle), Some(target)) = (&check.oracle, &check.target) else { continue };
            let targets = passed.entry(oracle).or_default();
            match targets.iter_mut().find(|(name, _)| name == target) {
                Some((_, runs)) => *runs += check.runs,
                None => targets.push((target, check.runs)),
            }
        }
        for (oracle, targets) in passed {
            for alike in targets.chunk_by(|one, other| one.1 == other.1) {
                let names: Vec<_> = alike.iter().map(|(name, _)| *name).collect();
                let inputs = counted(alike[0].1, "input");
                writeln!(f, "  {}: same as {oracle} on {inputs}", names.join(", "))?;
            }
        }
        for check in self.checks.iter().filter(|check| check.verdict != Verdict::Pass) {
            write!(f, "{}", indented(&format!("{}: {check}", check.title()), "  "))?;
        }
        write!(f, "{}", indented(&self.remarks(), "  "))
    }
}

impl ProgramReport {
    /// The coverage and the notes.
    pub(super) fn remarks(&self) -> String {
        let notes = self.notes.iter().map(|note| format!("note: {note}\n"));
        self.coverage.iter().map(ToString::to_string).chain(notes).collect()
    }
}

impl Display for Check {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.message.as_deref().unwrap_or_default().trim_end())?;
        let sections = [
            ("diff (- expected, + actual)", &self.diff),
            ("standard error", &self.stderr),
            ("input", &self.input),
        ];
        for (heading, text) in sections {
            if let Some(text) = text {
                write!(f, "  {heading}:\n{}", indented(&format!("{text}\n"), "    "))?;
            }
        }
        if let Some(Place { file, line, text }) = &self.written_by {
            writeln!(f, "  written by {file}:{line}: {text}")?;
        }
        self.reproduce.iter().try_for_each(|command| writeln!(f, "  reproduce: {command}"))
    }
}

impl Display for CoverageSummary {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { statements, exits, alternatives, never_run } = self;
        writeln!(
            f,
            "coverage: {statements} statements, {exits} exits, {alternatives} alternatives"
        )?;
        for places in never_run.chunk_by(|one, other| one.file == other.file) {
            let runs = places.chunk_by(|one, next| next.line.abs_diff(one.line) <= 1);
            let ranges = runs.map(|run| match (run[0].line, run[run.len() - 1].line) {
                (first, last) if first == last => first.to_string(),
                (first, last) => format!("{first}-{last}"),
            });
            writeln!(f, "never run: {}:{}", places[0].file, ranges.collect::<Vec<_>>().join(", "))?;
        }
        Ok(())
    }
}

impl Display for Share {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.reached, self.total)
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn indented(text: &str, margin: &str) -> String {
    text.lines().map(|line| [margin, line, "\n"].concat()).collect()
}
