//! `snomelt verify`, as its users meet it.

mod cases;
mod evidence;
mod recordings;

use serde_json::Value;

use crate::support::{Run, Scratch, snomelt};

/// Does what `tr a-z A-Z` does.
const SHOUT: &str = "\
NEXT    LINE = INPUT :F(END)
        OUTPUT = REPLACE(LINE,&LCASE,&UCASE) :(NEXT)
END
";
const GOOD: &str = "tr a-z A-Z";
const MISSES_Z: &str = "tr a-y A-Y";

fn with_shout() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("shout.sno", SHOUT).write("shout.in", "one\nlazy\n");
    scratch
}

fn verifying(scratch: &Scratch, flags: &[&str]) -> Run {
    scratch.run(snomelt().env("SNOMELT_PROFILE", "quick").args(["verify", "."]).args(flags), b"")
}

fn candidate(scratch: &Scratch, command: &str, more: &[&str]) -> Run {
    verifying(scratch, &[&["--candidate", command], more].concat())
}

fn json(run: &Run) -> Value {
    serde_json::from_str(&run.stdout).unwrap()
}

#[test]
fn both_targets_are_the_default_and_the_oracle_is_named() {
    let scratch = with_shout();
    let run =
        scratch.run(snomelt().env("SNOMELT_PROFILE", "quick").args(["verify", "shout.sno"]), b"");
    let run = run.exits(0).says("icon, rust: same as the built-in interpreter on 1 input");
    assert_eq!(run.stderr, "", "there is no progress bar without a terminal");
}

#[test]
fn a_mismatch_shows_the_diff_the_input_the_writer_and_a_command_that_repeats_it() {
    let scratch = with_shout();
    let run = candidate(&scratch, MISSES_Z, &[]).exits(1).says("output differs at line 2");
    let run =
        run.says("- LAZY\n").says("+ LAzY\n").says("      lazy\n").says("shout.sno:2: OUTPUT =");
    let command = run.stdout.lines().find_map(|line| line.trim().strip_prefix("reproduce: "));
    let words = shlex::split(command.unwrap()).unwrap();
    scratch.run(snomelt().args(&words[1..]), b"").exits(1).says("+ LAzY");
}

#[test]
fn each_input_is_a_case_and_a_recording_outranks_the_interpreter() {
    let scratch = with_shout();
    scratch.write("shout.two.in", "two\n").write("shout.two.out", "TOO\n");
    scratch.write("shout.more.sno", SHOUT).write("shout.more.in", "not for shout.sno\n");
    let run = candidate(&scratch, GOOD, &["--format", "json"]).exits(1);
    let checks = &json(&run)["programs"][1]["checks"];
    assert_eq!(checks.as_array().unwrap().len(), 2);
    assert_eq!(checks[0]["verdict"], "pass");
    assert_eq!(checks[1]["verdict"], "fail");
    assert_eq!(checks[1]["oracle"], "the recording ./shout.two.out");
}

#[test]
fn a_recording_named_after_a_system_chooses_its_dialect() {
    let scratch = Scratch::new();
    scratch.write("kind.sno", " OUTPUT = DATATYPE(1) ' ' &FULLSCAN\nEND\n");
    scratch.write("kind.spitbol.out", "integer 1\n").write("kind.csnobol4.out", "INTEGER 0\n");
    let run = scratch.snomelt(&["verify", "--to", "interpreter", "."]).exits(0);
    run.says("kind.sno --quickscan").says("kind.sno --dialect spitbol").says("2 programs: 2 pass");
}

#[test]
fn the_reference_is_given_the_program_and_can_be_recorded() {
    let scratch = with_shout();
    scratch.write("system.sh", "test \"$1\" = shout.sno && tr a-y A-Y");
    let real = ["--reference", "sh system.sh"];
    candidate(&scratch, GOOD, &real).exits(1).says("against the reference `sh system.sh`");
    candidate(&scratch, MISSES_Z, &[&real[..], &["--record"]].concat()).exits(0);
    assert_eq!(scratch.read("shout.out"), "ONE\nLAzY\n");
    candidate(&scratch, MISSES_Z, &[]).exits(0).says("the recording");
}

#[test]
fn a_reference_that_fails_is_neither_believed_nor_recorded() {
    let scratch = with_shout();
    candidate(&scratch, "false", &["--reference", "false", "--record"]).exits(1).says("UNVERIFIED");
    assert!(!scratch.path("shout.out").exists());
}

#[test]
fn the_status_and_the_files_written_are_compared_and_recorded() {
    let scratch = Scratch::new();
    let program = " INPUT(.GET,11,,'data/seed.txt'); OUTPUT(.PUT,10,,'log.txt')\n";
    scratch.write("p.sno", format!("{program} PUT = GET; &CODE = 3\nEND\n"));
    scratch.write("data/seed.txt", "hi\n");
    let right = "sh -c 'cat data/seed.txt > log.txt; exit 3'";
    candidate(&scratch, "sh -c 'echo hi > log.txt'", &[]).exits(1).says("status 0, not 3");
    candidate(&scratch, "sh -c 'exit 3'", &[]).exits(1).says("did not write the file log.txt");
    candidate(&scratch, "sh -c 'echo ho > log.txt; exit 3'", &[]).exits(1).says("+ ho");
    candidate(&scratch, right, &["--record"]).exits(0);
    assert!(!scratch.path("log.txt").exists(), "every run has a scratch folder");
    assert_eq!([scratch.read("p.status"), scratch.read("p.files/log.txt")], ["3\n", "hi\n"]);
    scratch.write("p.files/log.txt", "edited\n");
    candidate(&scratch, right, &[]).exits(1).says("- edited");
}

#[test]
fn a_run_that_does_not_finish_well_never_passes() {
    let scratch = with_shout();
    candidate(&scratch, "sh -c 'tr a-z A-Z; sleep 99'", &["--timeout", "2"])
        .exits(1)
        .says("timed out");
    candidate(&scratch, "sh -c 'tr a-z A-Z; kill -SEGV $$'", &[]).exits(1).says("crashed");
    candidate(&scratch, "yes", &[]).exits(1).says("endless output");
    scratch.write("shout.sno", "LOOP :(LOOP)\nEND\n");
    candidate(&scratch, "sleep 99", &["--timeout", "0.2"]).exits(1).says("the oracle timed out");
}

#[test]
fn a_missing_tool_or_nothing_to_verify_is_status_2() {
    Scratch::new().snomelt(&["verify", "."]).exits(2).says("nothing to verify");
    let scratch = with_shout();
    scratch.snomelt(&["verify", "absent.sno"]).exits(2).says("absent.sno");
    candidate(&scratch, "./absent", &[]).exits(2).says("cannot run");
    candidate(&scratch, GOOD, &["--reference", "./absent"]).exits(2).says("cannot run");
    let without_tools =
        scratch.run(snomelt().env("PATH", "").args(["verify", "--to", "icon", "."]), b"");
    without_tools.exits(2).says("icont");
}

#[test]
fn a_program_with_errors_is_rejected_and_an_include_file_is_no_program() {
    let scratch = with_shout();
    scratch
        .write("part.sno", " X = 1\n")
        .write("shout.sno", format!("-INCLUDE 'part.sno'\n{SHOUT}"));
    candidate(&scratch, GOOD, &[]).exits(0).says("1 program: 1 pass");
    scratch.write("broken.sno", " X = (\nEND\n");
    candidate(&scratch, GOOD, &[])
        .exits(1)
        .says("REJECTED ./broken.sno")
        .says("1 pass, 1 rejected");
}

#[test]
fn the_interpreter_is_not_its_own_judge() {
    with_shout().snomelt(&["verify", "--to", "interpreter", "."]).exits(1).says("its own judge");
}

#[test]
fn the_clock_is_blamed_for_its_own_lines_only() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OUTPUT = 'at ' DATE()\n OUTPUT = 'sum 3'\nEND\n");
    let (right, wrong) = (r"printf 'at noon\nsum 3\n'", r"printf 'at noon\nsum 4\n'");
    candidate(&scratch, right, &[]).exits(1).says("CLOCK").says("TIME or DATE").says("p.sno:1");
    candidate(&scratch, right, &["--ignore-clock"]).exits(0).says("were not compared");
    candidate(&scratch, wrong, &["--ignore-clock"]).exits(1).says("FAIL").says("p.sno:2");
}

#[test]
fn a_generated_input_that_fails_is_shrunk_and_saved() {
    let scratch = Scratch::new();
    scratch.write("shout.sno", SHOUT);
    candidate(&scratch, MISSES_Z, &[]).exits(1).says("never run: ./shout.sno:2");
    candidate(&scratch, MISSES_Z, &["--generate", "200"]).exits(1).says("shout.found-1.in");
    assert_eq!(scratch.read("shout.found-1.in"), "z\n");
    candidate(&scratch, MISSES_Z, &[]).exits(1).says("+ z");
}

#[test]
fn generation_is_repeatable_and_reports_what_it_reached() {
    let scratch = Scratch::new();
    let program = "\
NEXT    LINE = INPUT :F(END)
        LINE POS(0) ('open' | 'close') ' #' SPAN('0123456789') . N RPOS(0) :F(NEXT)
        IDENT(N,'4711') :F(NEXT)
        LT(N,0) :F(NEXT)
        OUTPUT = 'cannot happen' :(NEXT)
END
";
    scratch.write("p.sno", program);
    let flags = ["--generate", "60", "--seed", "5", "--format", "json"];
    let run = candidate(&scratch, "true", &flags).exits(1);
    assert_eq!(run.stdout, candidate(&scratch, "true", &flags).stdout);
    let report = &json(&run)["programs"][0];
    let share =
        |name: &str| ["reached", "total"].map(|it| report["coverage"][name][it].as_u64().unwrap());
    assert_eq!(["statements", "exits", "alternatives"].map(share), [[4, 5], [7, 8], [2, 2]]);
    assert_eq!(report["coverage"]["never_run"][0]["line"], 5);
    assert_eq!(report["checks"][1]["runs"], 60);
    assert_eq!([&report["checks"][1]["verdict"], &report["verdict"]], ["pass", "unverified"]);
}

#[test]
fn junit_counts_failures_and_keeps_text_as_text() {
    let scratch = with_shout();
    scratch.write("shout.<&>.in", b"</failure>\x01\xff]]>z\n");
    scratch.write("shout.in", "fine\n");
    candidate(&scratch, MISSES_Z, &["--junit", "report.xml", "--jobs", "2"]).exits(1);
    let xml = scratch.read("report.xml");
    assert!(
        xml.contains(r#"<testsuites name="snomelt verify" tests="2" failures="1" errors="0">"#)
    );
    assert!(xml.contains("shout.&lt;&amp;&gt;.in"), "{xml}");
    assert!(xml.contains(r"&lt;/failure&gt;\u{1}\xff]]&gt;z"), "{xml}");
    assert_eq!(xml.matches("</failure>").count(), 1);
}
