//! The report as JUnit XML: a suite for each program and a test case for each check.

use super::{Check, Compared, CoverageSummary, ProgramReport, Report, Verdict};

impl Report {
    pub fn junit(&self) -> String {
        let totals = totals(self.programs.iter().flat_map(|program| &program.checks));
        let suites: String = self.programs.iter().map(suite).collect();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
             <testsuites name=\"snomelt verify\" {totals}>\n{suites}</testsuites>\n"
        )
    }
}

fn suite(program: &ProgramReport) -> String {
    let name = escape(&program.title());
    let mut xml = format!("  <testsuite name=\"{name}\" {}>\n", totals(program.checks.iter()));
    xml += &properties(program);
    for check in &program.checks {
        xml += &format!("    <testcase classname=\"{name}\" name=\"{}\"", escape(&check.title()));
        let Some(element) = element(check) else {
            xml += "/>\n";
            continue;
        };
        let message = check.message.as_deref().and_then(|message| message.lines().next());
        xml += &format!(
            ">\n      <{element} type=\"{}\" message=\"{}\">{}</{element}>\n    </testcase>\n",
            check.verdict.name(),
            escape(message.unwrap_or_default()),
            escape(&check.to_string()),
        );
    }
    xml + &format!("    <system-out>{}</system-out>\n  </testsuite>\n", escape(&program.remarks()))
}

fn properties(program: &ProgramReport) -> String {
    let Compared { runs, lines, bytes } = program.compared;
    let mut figures =
        vec![("compared.runs", runs), ("compared.lines", lines), ("compared.bytes", bytes)];
    if let Some(CoverageSummary { statements, .. }) = &program.coverage {
        figures.push(("statements.reached", statements.reached));
        figures.push(("statements.total", statements.total));
        figures.push(("statements.percent", statements.percent() as usize));
    }
    let property = |(name, value)| format!("      <property name=\"{name}\" value=\"{value}\"/>\n");
    let properties: String = figures.into_iter().map(property).collect();
    format!("    <properties>\n{properties}    </properties>\n")
}

/// JUnit calls a wrong result a failure, and a test that could not be judged an error.
fn element(check: &Check) -> Option<&'static str> {
    match check.verdict {
        Verdict::Pass => None,
        Verdict::Fail => Some("failure"),
        _ => Some("error"),
    }
}

fn totals<'a>(checks: impl Iterator<Item = &'a Check>) -> String {
    let elements: Vec<_> = checks.map(element).collect();
    let count = |name| elements.iter().filter(|element| **element == Some(name)).count();
    let (failures, errors) = (count("failure"), count("error"));
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"", elements.len())
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML 1.0 has no way to write these.
            '\0'..='\t' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {
                escaped.extend(character.escape_default());
            }
            _ => escaped.push(character),
        }
    }
    escaped
}
