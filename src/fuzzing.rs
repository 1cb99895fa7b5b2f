//! The pure phases on arbitrary bytes, for the targets in `.ci/fuzz`. Only `cargo fuzz` compiles it.

use std::collections::HashSet;

use crate::diagnostic::{Diagnostic, render};
use crate::syntax::{self, Included, Includes, Parsed, ast, print};
use crate::{Dialect, Options, Target, pipeline, stack};

/// Parses the bytes, shows the diagnostics, and checks that a printed program prints as itself.
pub fn parse(bytes: &[u8]) {
    let options = Options { case_sensitive: false, ..options_for(bytes) };
    stack::deep(|| {
        let Some(program) = accepted(bytes, &options) else { return };
        let once = printed(&program);
        // Decoding would alter text that is not ASCII, and folding the names of `-CASE 0`.
        if once.is_ascii() && !once.contains(&0) && !once.contains(&b'\r') {
            let options = Options { case_sensitive: true, ..Options::default() };
            let again = syntax::parse("again", &once, &options, &mut syntax::NoIncludes);
            if !again.diagnostics.iter().any(|found| found.code.starts_with("too-")) {
                assert_eq!(
                    once.escape_ascii().to_string(),
                    printed(&again.program).escape_ascii().to_string()
                );
            }
        }
    });
}

/// Translates the bytes into every target. A statement that does not parse is left empty, and a
/// repeated label is dropped, so that few mutations are wasted.
pub fn translate(bytes: &[u8]) {
    let options = options_for(bytes);
    let mut program =
        stack::deep(|| syntax::parse("fuzz.sno", bytes, &options, &mut NameAsText)).program;
    let mut labels = HashSet::new();
    for statement in &mut program.statements {
        statement.label.take_if(|label| !labels.insert(label.clone()));
    }
    for target in [Target::Icon, Target::Rust, Target::Unicon] {
        match pipeline::translate(&program, &options, target) {
            Ok(translation) => drop(translation.warnings().to_string()),
            Err(error) => drop(error.to_string()),
        }
    }
}

/// Takes the flags from the length, so that every fixture is a seed as it stands.
fn options_for(bytes: &[u8]) -> Options {
    let one_in = |period: usize| bytes.len().is_multiple_of(period);
    Options {
        dialect: if one_in(2) { Dialect::Spitbol } else { Dialect::Csnobol4 },
        quickscan: one_in(3),
        general: one_in(7),
        inline_data: one_in(5),
        case_sensitive: one_in(11),
        ..Options::default()
    }
}

fn accepted(bytes: &[u8], options: &Options) -> Option<ast::Program> {
    let Parsed { program, diagnostics } =
        syntax::parse("fuzz.sno", bytes, options, &mut NameAsText);
    assert_eq!(render(&diagnostics, &program.sources, false).is_empty(), diagnostics.is_empty());
    (!diagnostics.iter().any(Diagnostic::is_error)).then_some(program)
}

fn printed(program: &ast::Program) -> Vec<u8> {
    let lines = program.statements.iter().map(print::statement).filter(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join(&b'\n')
}

/// An include file's text is its own name, which lets the fuzzer write it.
struct NameAsText;

impl Includes for NameAsText {
    fn read(&mut self, name: &str, _: &str) -> Result<Included, String> {
        Ok(Included { path: name.into(), bytes: name.into() })
    }
}
