//! What `verify` found. These types are also the JSON format.

mod junit;
mod text;

use serde::Serialize;

use crate::syntax::ast::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Pass,
    /// The behaviour depends on TIME or DATE, and no other difference showed.
    Clock,
    /// Nothing could be compared, or what was compared shows too little.
    Unverified,
    /// The program was refused, or its translation did not build.
    Rejected,
    Fail,
    MissingTool,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Clock => "clock",
            Self::Unverified => "unverified",
            Self::Rejected => "rejected",
            Self::Fail => "fail",
            Self::MissingTool => "missing-tool",
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Report {
    /// The worst of the programs' verdicts.
    pub verdict: Verdict,
    pub programs: Vec<ProgramReport>,
}

/// One program, read in one way.
#[derive(Debug, Serialize)]
pub struct ProgramReport {
    pub path: String,
    pub flags: Vec<String>,
    /// The worst of the checks' verdicts.
    pub verdict: Verdict,
    pub checks: Vec<Check>,
    pub coverage: Option<CoverageSummary>,
    pub compared: Compared,
    pub notes: Vec<String>,
}

/// How much of the oracle's output, in all its streams and files, a target had to match.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Compared {
    pub runs: usize,
    pub lines: usize,
    pub bytes: usize,
}

impl ProgramReport {
    fn title(&self) -> String {
        [std::slice::from_ref(&self.path), &self.flags].concat().join(" ")
    }
}

/// One target on one input, or on all the generated ones.
#[derive(Clone, Debug, Serialize)]
pub struct Check {
    pub verdict: Verdict,
    /// Absent when the trouble is with the original or its oracle.
    pub target: Option<String>,
    pub oracle: Option<String>,
    /// The input file, `case NAME`, `no input` or `generated inputs`.
    pub case: Option<String>,
    /// How many inputs were compared.
    pub runs: usize,
    pub message: Option<String>,
    pub diff: Option<String>,
    /// The statement that wrote the first differing line in the original.
    pub written_by: Option<Place>,
    /// The beginning of the input.
    pub input: Option<String>,
    /// The beginning of what the target wrote to standard error, and should not.
    pub stderr: Option<String>,
    pub reproduce: Option<String>,
}

impl Check {
    pub fn new(verdict: Verdict, message: Option<String>) -> Self {
        Self {
            verdict,
            target: None,
            oracle: None,
            case: None,
            runs: 0,
            message,
            diff: None,
            written_by: None,
            input: None,
            stderr: None,
            reproduce: None,
        }
    }

    pub fn unverified(message: String) -> Self {
        Self::new(Verdict::Unverified, Some(message))
    }

    fn title(&self) -> String {
        let target = self.target.as_deref().unwrap_or("the original");
        let case = self.case.as_ref().map(|case| format!(" on {case}"));
        let oracle = self.oracle.as_ref().map(|oracle| format!(" against {oracle}"));
        format!("{target}{}{}", case.unwrap_or_default(), oracle.unwrap_or_default())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
    /// The statement's first line.
    pub text: String,
}

impl Place {
    pub fn of(program: &Program, statement: usize) -> Self {
        let span = program.statements[statement].span;
        let text = String::from_utf8_lossy(program.sources.text(span));
        let words: Vec<_> = text.lines().next().unwrap_or_default().split_whitespace().collect();
        Self {
            file: program.sources.file(span).name.clone(),
            line: program.sources.position(span).0,
            text: words.join(" ").replace(char::is_control, "?"),
        }
    }
}

#[derive(Debug, Default, Serialize)]
pub struct Share {
    pub reached: usize,
    pub total: usize,
}

impl Share {
    pub fn percent(&self) -> f64 {
        if self.total == 0 { 100.0 } else { (100 * self.reached) as f64 / self.total as f64 }
    }
}

#[derive(Debug, Default, Serialize)]
pub struct CoverageSummary {
    pub statements: Share,
    /// The success and the failure of each statement whose goto tells them apart.
    pub exits: Share,
    /// The operands of `|`.
    pub alternatives: Share,
    pub never_run: Vec<Place>,
}
