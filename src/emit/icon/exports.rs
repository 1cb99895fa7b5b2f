//! The procedures by which other Icon calls a library. Their names start with its file's.

use super::code::Code;
use super::emitter::{Emitter, procedure};
use super::layout::Line;
use crate::emit::names::{snake_case, snake_case_stem};
use crate::ir::{Export, ExportKind, RoutineKind};

impl Emitter<'_> {
    /// Whether the statements outside the functions end anywhere but in the main procedure.
    fn starts_apart(&self) -> bool {
        let is_part = |kind| matches!(kind, &RoutineKind::Part | &RoutineKind::Segment { .. });
        self.program.routines.iter().any(|it| is_part(&it.kind))
    }

    /// The one that starts the library, then one for each export.
    pub fn exports(&mut self) -> Vec<Vec<Line>> {
        let program = self.program;
        if !program.options.library {
            return Vec::new();
        }
        let prefix = snake_case_stem(&program.file);
        let main = self.names.routines[0].clone();
        let start = match self.starts_apart() {
            true => format!("§run_until_end(create {main}(\\args | []))"),
            false => format!("{main}(\\args | [])"),
        };
        let heading = format!("{}(args)", self.names.fresh(&format!("{prefix}_start")));
        let purpose = Line::comment(
            0,
            "Runs the statements outside the functions. Call it once, before the others.",
            None,
        );
        let body = vec![Line::code(1, start, None), Line::code(1, "return", None)];
        let mut sections = vec![[vec![purpose], procedure(&heading, &[], body, None)].concat()];
        for Export { name, kind, origin } in &program.exports {
            let key = Code::string(name.bytes()).text;
            let value = format!("§fetch(§named({key}))");
            let (parameters, result) = match kind {
                ExportKind::Function(parameters) => {
                    let local = |(at, it): (usize, &crate::syntax::ast::Name)| {
                        let repeats = parameters[..at]
                            .iter()
                            .filter(|other| snake_case(other.bytes()) == snake_case(it.bytes()))
                            .count();
                        self.names.temporary(&format!("given_{}", snake_case(it.bytes())), repeats)
                    };
                    let names: Vec<_> = parameters.iter().enumerate().map(local).collect();
                    let values: Vec<_> = names.iter().map(|it| format!("\\{it} | \"\"")).collect();
                    (names.join(",¦"), format!("§call({key},¦[{}] \\ 1)", values.join(",¦")))
                }
                ExportKind::Pattern => {
                    let subject = self.names.temporary("subject_text", 0);
                    let found = format!("{subject} ? §matched_after(§search({value}, 0))");
                    (subject, found)
                }
                ExportKind::Capture => (String::new(), value),
            };
            let name = self.names.fresh(&format!("{prefix}_{}", snake_case(name.bytes())));
            let purpose = Line::comment(0, &program[*origin].text, Some(*origin));
            let body = vec![Line::code(1, format!("return {result}"), Some(*origin))];
            let heading = format!("{name}({parameters})");
            sections.push([vec![purpose], procedure(&heading, &[], body, Some(*origin))].concat());
        }
        sections
    }
}
