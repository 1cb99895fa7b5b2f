//! Runs the examples in the manual, in order, in one empty folder for each page.
//!
//! A block that has a name after its language is a file. In a `console` block, each `$` line is run and
//! must print the lines after it, where `...` stands for any number of lines, or for a line's end.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{Scratch, project};

/// Stands in for CSNOBOL4, by printing what it printed for a fixture's input.
const SNOBOL4: &str = r#"#!/bin/sh
fixture=$REPO/fixtures/programs/${2%.sno}
[ "$1" = -b ] && cmp "$2" "$fixture.sno" && cmp - "$fixture.in" && cat "$fixture.out"
"#;

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => {
            let is_begun = line.strip_suffix("...").is_some_and(|start| first.starts_with(start));
            (is_begun || *line == first.trim_end()) && matches(rest, others)
        }
        _ => expected.is_empty() && printed.is_empty(),
    }
}

fn run_example(scratch: &Scratch, command: &str, expected: &[&str]) {
    let tools = Path::new(env!("CARGO_BIN_EXE_snomelt")).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap();
    let path = env::join_paths(
        [tools, scratch.path(".tools")].into_iter().chain(env::split_paths(&inherited)),
    )
    .unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", path).env("REPO", project(""));
    shell.env("SNOMELT_PROFILE", "quick").env_remove("CARGO_TARGET_DIR");
    let printed = scratch.run(&mut shell, b"").exits(0).stdout;
    assert!(matches(expected, &printed.lines().collect::<Vec<_>>()), "$ {command}\n{printed}");
}

/// Gives the number of commands that were run.
fn run_examples(page: &str) -> usize {
    let (scratch, text) = (Scratch::new(), fs::read_to_string(project(page)).unwrap());
    let stand_in = scratch.write(".tools/snobol4", SNOBOL4).path(".tools/snobol4");
    fs::set_permissions(stand_in, fs::Permissions::from_mode(0o755)).unwrap();
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        if let Some((_, name)) = kind.split_once(' ') {
            scratch.write(name, body);
        } else if kind == "console" {
            for example in format!("\n{body}").split("\n$ ").skip(1) {
                let lines: Vec<_> = example.lines().collect();
                run_example(&scratch, lines[0], &lines[1..]);
                commands += 1;
            }
        }
    }
    commands
}

#[test]
fn the_examples_of_migrating_work() {
    assert!(run_examples("docs/migrating.md") > 5);
}

#[test]
fn the_examples_of_the_rules_work() {
    assert!(run_examples("docs/rules.md") > 3);
}

#[test]
fn the_examples_of_the_settings_work() {
    assert!(run_examples("docs/settings.md") > 2);
}

#[test]
fn the_examples_of_verify_work() {
    assert!(run_examples("docs/verify.md") > 5);
}

#[test]
fn hand_written_rust_and_icon_call_a_library() {
    assert_eq!(run_examples("docs/libraries.md"), 4);
}
