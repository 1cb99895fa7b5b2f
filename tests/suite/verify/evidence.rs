//! A pass needs evidence.

use std::fs;
use std::path::Path;

use super::cases::{COPY, with_program};
use super::{GOOD, SHOUT, candidate, json, verifying, with_shout};
use crate::support::{Scratch, project};

#[test]
fn runs_that_all_end_in_an_error_show_nothing() {
    let scratch = with_program("p.sno", "X = SETUP()\nL OUTPUT = REVERSE(INPUT) :S(L)\nEND\n");
    let run = candidate(&scratch, "false", &["--generate", "50"]).exits(1).says("UNVERIFIED");
    run.says("every run ends in an error: p.sno:1: error 5");
    candidate(&scratch, "false", &["--record"]).exits(1).says("nothing was recorded");
    assert!(!scratch.path("p.out").exists());
    scratch.write("p.out", "").write("p.status", "1\n");
    candidate(&scratch, "false", &[]).exits(0);
}

#[test]
fn runs_that_write_nothing_show_nothing_and_the_cause_is_named() {
    let scratch = with_program("p.sno", "INPUT(.IN, 10, , 'x.dat') :F(END)\n OUTPUT = IN\nEND\n");
    candidate(&scratch, "true", &[]).exits(1).says("UNVERIFIED").says("could not open x.dat");
    candidate(&scratch, "true", &["--reference", "true", "--record"]).exits(1);
    assert!(!scratch.path("p.out").exists());
    scratch.write("p.sno", SHOUT);
    candidate(&scratch, "true", &[])
        .exits(1)
        .says("it reads standard input, and no case gives any");
    scratch.write("p.in", "a\n").write("snomelt.toml", "version = 1\nevery_case.ignore = ['']\n");
    scratch.write("p.sno", SHOUT.replace("END\n", " OUTPUT = 'never'\nEND\n"));
    candidate(&scratch, "true", &[]).exits(1).says("no run wrote anything to compare");
}

#[test]
fn a_program_that_is_run_whole_need_not_write() {
    candidate(&with_program("p.sno", "X = 1\nEND\n"), "true", &[]).exits(0);
}

#[test]
fn a_usage_message_is_not_the_program() {
    let scratch = with_program("copy.sno", COPY);
    candidate(&scratch, "true", &[]).exits(1).says("FAIL").says("- usage: copy");
    let run = verifying(&scratch, &["--to", "icon"]).exits(1).says("UNVERIFIED");
    run.says("it reads arguments, and no case gives `arguments`");
}

#[test]
fn a_program_for_the_other_dialect_does_not_pass_until_one_is_chosen() {
    let program = "OUTPUT = 'Report'\n INPUT(.IN, 1, 'data.txt') :F(END)\n OUTPUT = IN\nEND\n";
    let scratch = with_program("p.sno", program);
    scratch.write("data.txt", "one\n");
    let run = verifying(&scratch, &["--to", "icon"]).exits(1).says("UNVERIFIED");
    run.says("warning[other-dialect]").says("give --dialect spitbol");
    candidate(&scratch, r"printf 'Report\none\n'", &["--dialect", "spitbol"]).exits(0);
    candidate(&scratch, "echo Report", &["--dialect", "csnobol4"]).exits(0).says("other-dialect");
}

#[test]
fn a_file_written_outside_the_scratch_folder_is_not_taken_as_compared() {
    let scratch = Scratch::new();
    let log = scratch.path("log").display().to_string();
    scratch.write("p.sno", format!(" OUTPUT(.LOG, 10, , '{log}'); OUTPUT = LOG = 1\nEND\n"));
    candidate(&scratch, "echo 1", &[]).exits(1).says("UNVERIFIED").says(&log);
}

/// Each is what SPITBOL 4.0f or CSNOBOL4 2.3 did with a program that it would not compile.
#[test]
fn a_references_refusal_is_neither_blamed_on_the_target_nor_recorded() {
    let spitbols = r"p.sno(2) : error 001 -- addition left operand is not numeric";
    let listing = format!(r"printf '\n\n\nmacro spitbol version 4.0f\n\n{spitbols}\n\n';");
    let refusals = [
        ("", "No END statement found in source file(s).", 1),
        (&listing, spitbols, 231),
        ("", "ERRORS DETECTED IN SOURCE PROGRAM", 1),
        ("", "p.sno:1: Error 30 in statement 0 at level 0", 1),
    ];
    for ending in [" X = NOSUCH()", " &CODE = 1", ""] {
        let scratch = with_program("p.sno", &format!("OUTPUT = 'hello'\n{ending}\nEND\n"));
        for (output, message, status) in refusals {
            scratch.write("system.sh", format!("{output} echo '{message}' >&2; exit {status}"));
            let run = candidate(&scratch, "true", &["--reference", "sh system.sh", "--record"]);
            run.exits(1).says("UNVERIFIED").says("would not run the program").says(message);
            assert!(!scratch.path("p.out").exists());
        }
    }
}

#[test]
fn coverage_below_the_minimum_is_status_1() {
    let scratch = with_shout();
    scratch.write("shout.sno", SHOUT.replace("END\n", " OUTPUT = 'never'\nEND\n"));
    let line = "PASS ./shout.sno: 66% of 3 statements run, 2 lines of output compared";
    candidate(&scratch, GOOD, &["--min-coverage", "66.6", "--junit", "r.xml"]).exits(0).says(line);
    for property in [r#""statements.percent" value="66""#, r#""compared.bytes" value="9""#] {
        assert!(scratch.read("r.xml").contains(property), "{}", scratch.read("r.xml"));
    }
    candidate(&scratch, GOOD, &["--min-coverage", "67"]).exits(1).says("2/3 statements ran");
    candidate(&scratch, GOOD, &["--min-coverage", "101"]).exits(2);
}

#[test]
fn true_false_and_cat_fail_on_every_fixture_that_prints_something_other_than_its_input() {
    let fixtures = project("fixtures");
    for command in ["true", "false", "cat"] {
        let words =
            ["verify", "--format", "json", "--candidate", command, fixtures.to_str().unwrap()];
        let report = json(&Scratch::new().snomelt(&words).exits(1));
        let mut failures = 0;
        for program in report["programs"].as_array().unwrap() {
            let path = Path::new(program["path"].as_str().unwrap());
            let input = fs::read(path.with_extension("in")).unwrap_or_default();
            let recorded =
                ["out", "csnobol4.out", "spitbol.out"].map(|it| fs::read(path.with_extension(it)));
            if recorded.iter().flatten().any(|output| !output.is_empty() && *output != input) {
                assert_eq!(program["verdict"], "fail", "{command} on {}", path.display());
                failures += 1;
            }
        }
        assert!(failures > 250, "only {failures} fixtures print something");
    }
}
