//! Runs the examples in the manual, in order, in one empty folder for each page.
//!
//! A `snobol4 NAME` block is a file. In a `console` block, each `$` line is run and must print the
//! lines after it, where `...` stands for any number of lines.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{Scratch, project};

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match (expected, printed) {
        (["...", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([line, rest @ ..], [first, others @ ..]) => {
            *line == first.trim_end() && matches(rest, others)
        }
        _ => expected.is_empty() && printed.is_empty(),
    }
}

fn run_example(scratch: &Scratch, command: &str, expected: &[&str]) {
    let tools = Path::new(env!("CARGO_BIN_EXE_snomelt")).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap();
    let path = env::join_paths([tools].into_iter().chain(env::split_paths(&inherited))).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", path).env("REPO", project(""));
    shell.env("SNOMELT_PROFILE", "quick").env_remove("CARGO_TARGET_DIR");
    let printed = scratch.run(&mut shell, b"").exits(0).stdout;
    assert!(matches(expected, &printed.lines().collect::<Vec<_>>()), "$ {command}\n{printed}");
}

/// Gives the number of commands that were run.
fn run_examples(page: &str) -> usize {
    let (scratch, text) = (Scratch::new(), fs::read_to_string(project(page)).unwrap());
    let mut commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        if let Some(name) = kind.strip_prefix("snobol4 ") {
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
