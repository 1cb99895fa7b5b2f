//! The programs in `fixtures/`, against the output recorded from real SNOBOL4 systems.

use walkdir::WalkDir;

use crate::support::project;

/// Without one, `verify` would fall back to the interpreter, and snomelt would be its own judge.
#[test]
fn every_fixture_has_a_recorded_output() {
    let files = WalkDir::new(project("fixtures")).into_iter().map(|file| file.unwrap().into_path());
    for program in files.filter(|file| file.extension().is_some_and(|ending| ending == "sno")) {
        let endings = ["out", "csnobol4.out", "spitbol.out"];
        let recorded = endings.iter().any(|ending| program.with_extension(ending).exists());
        assert!(recorded, "{} has no recorded output", program.display());
    }
}
