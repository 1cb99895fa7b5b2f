//! What `--record` writes, what it leaves alone, and what a recording remembers.

use std::fs;

use super::cases::with_program;
use super::{GOOD, candidate, verifying, with_shout};
use crate::support::{Scratch, project};

const WRITES_REPORT: &str = "sh -c 'echo new > report.out; echo done'";

#[test]
fn a_file_that_the_program_writes_is_not_its_recording() {
    for name in ["'report.out'", "'report.o' 'ut'", "'../d/' REVERSE('tuo.troper')"] {
        let program = format!("OUTPUT(.OUT, 11, , {name}); OUT = 'new'; OUTPUT = 'done'\nEND\n");
        let scratch = with_program("d/report.sno", &program);
        scratch.write("d/report.out", "old\n");
        candidate(&scratch, WRITES_REPORT, &[]).exits(0).says("is a file of the program's");
        candidate(&scratch, WRITES_REPORT, &["--reference", WRITES_REPORT, "--record"]).exits(0);
        assert_eq!(
            [scratch.read("d/report.out"), scratch.read("d/report.stdout")],
            ["old\n", "done\n"]
        );
        candidate(&scratch, WRITES_REPORT, &[]).exits(0).says("the recording ./d/report.stdout");
        candidate(&scratch, "echo done", &[]).exits(1).says("did not write the file report.out");
    }
}

#[test]
fn nor_is_one_that_it_reads_or_would_write_on_another_input() {
    let uses = [
        "INPUT(.IN, 10, , 'p.o' 'ut')",
        "DIFFER(INPUT) OUTPUT(.OUT, 10, , 'p.out')",
        "DIFFER(INPUT) OUTPUT(.OUT, 10, , 'p' '.out')",
        "HOST(1, 'test -f p.out')",
    ];
    for usage in uses {
        let scratch = with_program("p.sno", &format!("{usage}\n OUTPUT = 'done'\nEND\n"));
        scratch.write("p.out", "kept\n");
        candidate(&scratch, "echo done", &["--record"]).exits(0);
        assert_eq!(scratch.read("p.out"), "kept\n", "{usage}");
        candidate(&scratch, "echo done", &[]).exits(0).says("the recording");
    }
}

#[test]
fn nothing_is_recorded_if_any_part_would_replace_another_file() {
    let scratch =
        with_program("p.sno", "INPUT(.IN, 10, , 'p.status'); OUTPUT = IN; &CODE = 2\nEND\n");
    scratch.write("p.status", "open\n");
    let right = "sh -c 'echo open; exit 2'";
    candidate(&scratch, right, &["--record"])
        .exits(1)
        .says("p.status is a file that the program uses");
    assert!(scratch.read("p.status") == "open\n" && !scratch.path("p.out").exists());

    let scratch = with_shout();
    scratch.write("shout.terminal", "notes\n");
    candidate(&scratch, GOOD, &["--record"]).exits(1).says("shout.terminal is in the way");
    assert_eq!(scratch.read("shout.terminal"), "notes\n");
}

/// The command of the CI job in the manual, whose recordings are in `legacy`.
fn documented_ci_command() -> Vec<String> {
    let page = fs::read_to_string(project("docs/verify.md")).unwrap();
    let line = page.lines().find_map(|line| line.trim().strip_prefix("- run: snomelt "));
    shlex::split(line.unwrap()).unwrap()
}

#[test]
fn a_recording_remembers_its_flags_and_its_oracle() {
    let scratch = Scratch::new();
    scratch
        .write("legacy/p.sno", "-INCLUDE 'kind.sno'\nEND\n")
        .write("lib/kind.sno", " OUTPUT = DATATYPE(1)\n");
    scratch.write("system.sh", "echo integer");
    let record = ["--dialect", "spitbol", "-I", "lib", "--reference", "sh system.sh", "--record"];
    candidate(&scratch, "echo integer", &record).exits(0);
    assert_eq!(
        scratch.read("legacy/p.recording"),
        "version = 1\ndialect = \"spitbol\"\ninclude = [\"../lib\"]\n\
         oracle = \"the reference `sh system.sh`\"\n"
    );
    let ci = documented_ci_command();
    let run = scratch.snomelt(&Vec::from_iter(ci.iter().map(String::as_str))).exits(0);
    run.says("p.sno --dialect spitbol").says("p.out (from the reference `sh system.sh`)");
    verifying(&scratch, &["--to", "icon"]).exits(0).says("1 program: 1 pass");
    let run = verifying(&scratch, &["--to", "icon", "--dialect", "csnobol4"]).exits(1);
    run.says("p.out was recorded with --dialect spitbol");
    scratch.write("legacy/p.recording", "version = 2\n");
    verifying(&scratch, &[]).exits(2).says("p.recording:1: this snomelt reads only version 1");
}

#[test]
fn a_recording_of_an_earlier_release_still_opens() {
    let program = "OUTPUT(.LOG, 10, , 'log'); OUTPUT = TERMINAL = LOG = INPUT; &CODE = 3\nEND\n";
    let scratch = with_program("p.sno", program);
    scratch
        .write("p.in", "a\n")
        .write("p.out", "a\n")
        .write("p.status", "3\n")
        .write("p.files/log", "a\n");
    verifying(&scratch, &["--to", "icon"]).exits(0).says("same as the recording ./p.out on");
    for (part, wrong) in [("p.out", "b\n"), ("p.status", "4\n"), ("p.files/log", "b\n")] {
        let right = scratch.read(part);
        verifying(scratch.write(part, wrong), &["--to", "icon"]).exits(1).says("FAIL");
        scratch.write(part, right);
    }
}

#[test]
fn a_real_system_may_record_a_program_that_always_ends_in_an_error() {
    let scratch = with_program("p.sno", "OUTPUT = X = 'a'\n OUTPUT = X + 1\nEND\n");
    let report = r"p.sno(2) : error 001 -- addition\n\n\n\nin file\n";
    scratch.write("system.sh", format!(r"printf 'a\n\n\n\n{report}'; printf '{report}' >&2"));
    let real = ["--to", "icon", "--reference", "sh system.sh"];
    verifying(&scratch, &real).exits(1).says("UNVERIFIED").says("same as the reference");
    verifying(&scratch, &[&real[..], &["--record"]].concat()).exits(0);
    assert_eq!([scratch.read("p.out"), scratch.read("p.status")], ["a\n", "1\n"]);
    verifying(&scratch, &real).exits(0).says("ends in a run-time error");
}
