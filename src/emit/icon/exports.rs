//! The procedures by which other Icon calls a library. Their names start with its file's.

use super::code::{Code, Level};
use super::emitter::Emitter;
use super::layout::{Line, procedure};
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
        let main = Code::call(&self.names.routines[0], [Code::atom("\\args | []")]);
        let start = if self.starts_apart() {
            Code::helper("run_until_end", [main.after_word("create")])
        } else {
            main
        };
        let name = Code::atom(self.names.fresh(&format!("{prefix}_start")));
        let purpose = Line::comment(
            0,
            "Runs the statements outside the functions. Call it once, before the others.",
            None,
        );
        let body = vec![Line::code(1, start, None), Line::text(1, "return", None)];
        let mut sections =
            vec![[vec![purpose], procedure(name, &["args".to_owned()], &[], body, None)].concat()];
        for Export { name, kind, origin } in &program.exports {
            let key = Code::string(name.bytes());
            let value = Code::helper("fetch", [Code::helper("named", [key.clone()])]);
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
                    let given =
                        |name| Code::any(vec![Code::identifier(name).prefix("\\"), Code::null()]);
                    let call =
                        Code::helper("call", [key, Code::list(names.iter().map(given)).limited()]);
                    (names, call)
                }
                ExportKind::Pattern => {
                    let subject = self.names.temporary("subject_text", 0);
                    let found = Code::helper(
                        "matched_after",
                        [Code::helper("search", [value, Code::integer(0)])],
                    );
                    (
                        vec![subject.clone()],
                        Code::identifier(subject).infix("?", Level::Scan, found),
                    )
                }
                ExportKind::Capture => (Vec::new(), value),
            };
            let name = self.names.fresh(&format!("{prefix}_{}", snake_case(name.bytes())));
            let purpose = Line::comment(0, &program[*origin].text, Some(*origin));
            let body = vec![Line::code(1, result.after_word("return"), Some(*origin))];
            sections.push(
                [vec![purpose], procedure(Code::atom(name), &parameters, &[], body, Some(*origin))]
                    .concat(),
            );
        }
        sections
    }
}
