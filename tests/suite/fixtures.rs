//! The programs in `fixtures/`, against the output recorded from real SNOBOL4 systems.

use walkdir::WalkDir;

use crate::support::{Scratch, project, snomelt};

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

fn verify_fixtures(target: &str) {
    verify_folder("fixtures", &["--to", target]);
}

fn verify_folder(folder: &str, flags: &[&str]) {
    let mut command = snomelt();
    command
        .env("SNOMELT_PROFILE", "quick")
        .env("SNOMELT_DENY_WARNINGS", "1")
        .arg("verify")
        .args(flags)
        .arg(project(folder));
    let run = Scratch::new().run(&mut command, b"");
    let is_news =
        |line: &&str| !["PASS", "  coverage", "  never run"].iter().any(|it| line.starts_with(it));
    let news: Vec<_> =
        run.stdout.lines().filter(is_news).filter(|it| !it.contains(": same as ")).collect();
    assert_eq!(run.status, Some(0), "{}\n{}", news.join("\n"), run.stderr);
}

#[test]
fn the_interpreter_passes_every_fixture() {
    verify_fixtures("interpreter");
}

#[test]
fn icon_passes_every_fixture() {
    verify_fixtures("icon");
}

#[test]
fn rust_passes_every_fixture() {
    verify_fixtures("rust");
}

#[test]
fn the_general_forms_pass_the_fixtures_of_patterns() {
    verify_folder("fixtures/straight_line", &["--general", "--to", "rust", "--to", "icon"]);
}
