//! `snomelt check`, and the hazards that other commands show.

use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};
use walkdir::WalkDir;

use crate::support::{Scratch, project};

const LEFT_RECURSIVE: &str = " L = *L ',' 'a' | 'a'\n 'a,a' L\n";
const FOR_SPITBOL: &str = " IDENT(DATATYPE(1), 'integer') :S(END)\n X = 1 / 0\n";

/// The JSON for a program, given without its END.
fn checked(flags: &[&str], program: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("p.sno", format!("{program}END\n"));
    let run = scratch.snomelt(&[&["check", "--format", "json", "p.sno"], flags].concat());
    let mut report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    report["files"][0].take()
}

/// Each diagnostic as `code@line`.
fn found(file: &Value) -> Vec<String> {
    let diagnostics = file["diagnostics"].as_array().unwrap().iter();
    diagnostics.map(|it| format!("{}@{}", it["code"].as_str().unwrap(), it["line"])).collect()
}

#[track_caller]
fn assert_finds(program: &str, expected: &str) {
    let found = found(&checked(&[], program));
    assert!(found.iter().any(|it| it == expected), "no {expected} among {found:?} for\n{program}");
}

#[track_caller]
fn assert_clean(flags: &[&str], program: &str) {
    let file = checked(flags, program);
    assert_eq!(found(&file), [""; 0], "{program}");
    assert_eq!(file["plain"], file["statements"], "{program}");
}

#[test]
fn json_has_the_documented_shape() {
    let mut file = checked(&[], " X = INPUT\n OUTPUT = 1\n Y = $('T:' X)\n");
    let message = file["diagnostics"][0]["message"].take();
    assert!(message.as_str().unwrap().contains("; help: keep the values in a TABLE"), "{message}");
    let note =
        json!({"code": "name-lookup", "severity": "note", "line": 3, "column": 6, "message": null});
    assert_eq!(file, json!({"path": "p.sno", "statements": 3, "plain": 2, "diagnostics": [note]}));
}

/// A program with a note, where the note stands, and the program after doing as the note says.
const NOTES: &[(&str, &str, &str)] = &[
    (" X = INPUT\n $X = 1\n", "name-lookup@2", " T = TABLE()\n X = INPUT\n T<X> = 1\n"),
    (" X = INPUT\n $X = 1\n", "named-variable@2", " T = TABLE()\n X = INPUT\n T<X> = 1\n"),
    (" N = EVAL(INPUT)\n", "compiled-text@1", " N = INPUT + 0\n"),
    (" &FTRACE = 100\n X = 1\n", "statement-counting@1", " X = 1\n"),
    (" DIFFER(X) EVAL(INPUT)\n", "dormant-code@1", " DIFFER(X)\n"),
    (" &ERRLIMIT = 1\n X = 1 / INPUT\n", "error-trapping@1", " N = INPUT\n X = NE(N, 0) 1 / N\n"),
    (" TRACE('X')\n X = 1\n", "watched-variable@1", " X = 1\n OUTPUT = X\n"),
    (" X = 1\n X = 'a'\n", "mixed-types@2", " X = 1\n Y = 'a'\n"),
    (" X = APPLY(INPUT, 'a')\n", "call-by-name@1", " X = SIZE('a')\n"),
    (
        " 'ab' LEN(1) . X *X\n &FULLSCAN = 1\n",
        "pending-capture@1",
        " &FULLSCAN = 1\n 'ab' LEN(1) . Y *X\n",
    ),
    (
        " &FULLSCAN = 0\n INPUT LEN(1) $ X\n",
        "runtime-pattern@1",
        " INPUT LEN(1) $ X\n &FULLSCAN = 1\n",
    ),
    (
        " DEFINE('F(A,A)') :(E)\nF F = A :(RETURN)\nE X = F(1)\n",
        "general-function@1",
        " DEFINE('F(A,B)') :(E)\nF F = A :(RETURN)\nE X = F(1)\n",
    ),
    (
        " DEFINE('F()') :(E)\nF F = &FNCLEVEL :(RETURN)\nE X = F()\n",
        "general-function@2",
        " DEFINE('F()') :(E)\nF F = LEVEL + 1 :(RETURN)\nE X = F()\n",
    ),
    (" DATA('T(A,A)')\n X = T(1)\n", "general-record@1", " DATA('T(A,B)')\n X = T(1)\n"),
    (
        " DEFINE('F(A)')\n DEFINE('G()') :(E)\nF F = G() :(RETURN)\nG G = A :(RETURN)\nE X = F(1)\n",
        "saved-variable@1",
        " DEFINE('F(A)')\n DEFINE('G(A)') :(E)\nF F = G(A) :(RETURN)\nG G = A :(RETURN)\nE X = F(1)\n",
    ),
    (
        " DIFFER(INPUT) :S(B)\nA OUTPUT = INPUT :F(END)\nB OUTPUT = INPUT :S(A)\n",
        "dispatch-loop@2",
        " DIFFER(INPUT) :F(A)\n OUTPUT = INPUT :F(END)\nA OUTPUT = INPUT :F(END)\n OUTPUT = INPUT :S(A)\n",
    ),
    (" C = CODE(INPUT)\n :<C>\nL X = 1\n", "driver-loop@1", " :(L)\nL X = 1\n"),
];

#[test]
fn each_note_names_the_line_that_forced_it_and_goes_when_that_is_changed() {
    for (before, note, after) in NOTES {
        assert_finds(before, note);
        assert_clean(&[], after);
    }
}

#[test]
fn one_cause_is_one_note_however_many_statements_it_affects() {
    let file = checked(&[], " &FTRACE = 100\n SIZE(1)\n SIZE(2)\n");
    assert_eq!(found(&file), ["statement-counting@1"]);
    assert_eq!(file["plain"], 0);
    let message = file["diagnostics"][0]["message"].as_str().unwrap();
    assert!(message.contains("(3 statements: lines 1, 2 and 3)"), "{message}");
    assert_eq!(found(&checked(&["--general"], " X = 1\n Y = 2\n")), ["general-flag@1"]);
}

#[test]
fn the_note_that_frees_most_comes_first() {
    let file =
        checked(&[], " $('T:' INPUT) = 1\n TRACE('A')\n A = 1\n A = A + $('T:' INPUT)\n A = 3\n");
    assert_eq!(found(&file), ["watched-variable@2", "name-lookup@1", "name-lookup@4"]);
    let message = file["diagnostics"][0]["message"].as_str().unwrap();
    assert!(message.contains("3 statements") && message.contains("would free 2"), "{message}");
}

#[test]
fn for_unicon_it_says_why_a_match_is_not_native() {
    let program = " S = INPUT\n S 'a' LEN(1)\n S RPOS(0)\n";
    assert_clean(&[], program);
    let file = checked(&["--to", "unicon"], program);
    assert_eq!((found(&file), &file["plain"]), (vec!["not-native@3".into()], &json!(3)));
    assert!(file["diagnostics"][0]["message"].as_str().unwrap().contains("end of the subject"));
}

#[test]
fn hazards_are_found_at_their_lines() {
    for (program, hazard) in [
        (" X = 1\n X = INPUT :F(NOWHERE)\n", "undefined-label@2"),
        (" DEFINE('F()')\n", "undefined-label@1"),
        (" X = 1\n X = NOTHING(1)\n", "undefined-function@2"),
        (" X = 1 # 2\n", "undefined-function@1"),
        (" :(END)\n X = 1\n", "unreachable-code@2"),
        (LEFT_RECURSIVE, "left-recursion@1"),
        (" B = SPAN(' ') | ''\n E = B *T '+'\n T = E | 'a'\n 'a' T\n", "left-recursion@2"),
        (" 'abc' LEN(1) $ OUTPUT 'xy'\n", "quickscan-sensitive@1"),
        (" '7' LEN(1) $ N *GT(N, 5)\n", "quickscan-sensitive@1"),
        (" SYSTEM = 1\n HOST(SYSTEM, 'true')\n", "shell-command@2"),
        (" INPUT(.F, 1, , '|ls ' INPUT)\n", "shell-command@1"),
        (" EXIT('true')\n", "shell-command@1"),
        (FOR_SPITBOL, "other-dialect@1"),
        (" INPUT(.F, 1, 'data.txt')\n", "other-dialect@1"),
        (" 'a' FENCE('a' | 'b')\n", "other-dialect@1"),
    ] {
        assert_finds(program, hazard);
    }
    assert_eq!(found(&checked(&["--dialect", "spitbol"], " X = ORD('a')\n")), ["other-dialect@1"]);
}

#[test]
fn what_only_looks_like_a_hazard_is_none() {
    assert_clean(&[], " L = 'a' ',' *L | 'a'\n 'a,a' L\n");
    assert_clean(&[], " X = 'a'\n R = X 'b' | 'c'\n S = *R 'c'\n 'abc' S\n");
    assert_clean(&[], " &FULLSCAN = 1\n 'abc' LEN(1) $ OUTPUT 'xy'\n");
    assert_clean(&[], " OUTPUT = HOST(4, 'HOME')\n");
    assert_clean(
        &[],
        " T = DATATYPE(1)\n IDENT(DATATYPE(T), 'string')\n IDENT(DATATYPE(T), 'STRING')\n",
    );
    assert_clean(&["--dialect", "spitbol"], FOR_SPITBOL);
    assert!(!found(&checked(&["--quickscan"], LEFT_RECURSIVE)).concat().contains("left-recursion"));
    assert!(
        !found(&checked(&[], " OPSYN('LENGTH', 'SIZE')\n X = LENGTH('a')\n"))
            .concat()
            .contains("undefined")
    );
}

#[test]
fn translate_warns_of_a_missing_flag_and_of_nothing_else() {
    let scratch = Scratch::new();
    let translated = |program: &str| {
        scratch
            .write("p.sno", format!("{program}END\n"))
            .snomelt(&["translate", "--to", "icon", "p.sno"])
            .exits(0)
    };
    translated(LEFT_RECURSIVE).says("warning[left-recursion]").says("--quickscan");
    translated(FOR_SPITBOL).says("warning[other-dialect]").says("--dialect spitbol");
    assert_eq!(translated(" $INPUT = F(1) :(NOWHERE)\n X = 1\n").stderr, "");
}

#[test]
fn run_names_the_other_dialect_only_after_an_error() {
    let scratch = Scratch::new();
    scratch
        .write("p.sno", format!("{FOR_SPITBOL}END\n"))
        .snomelt(&["run", "p.sno"])
        .exits(1)
        .says("--dialect spitbol");
    scratch.write("q.sno", " 'a' FENCE('a')\nEND\n");
    assert_eq!(scratch.snomelt(&["run", "q.sno"]).exits(0).stderr, "");
}

#[test]
fn include_files_are_not_mistaken_for_broken_programs() {
    let scratch = Scratch::new();
    scratch
        .write("tree/main.sno", "-INCLUDE 'lib/banner.sno'\n X = 1\nDONE\nEND\n")
        .write("tree/lib/banner.sno", " OUTPUT = $('T:' INPUT) :F(DONE)\n")
        .write(
            "tree/lib/twice.SNO",
            " DEFINE('TWICE(S)') :(TWICE_END)\nTWICE TWICE = S HELP(S) :(RETURN)\nTWICE_END\n",
        )
        .write("tree/lib/hello.inc", " OUTPUT = 'hello'\n")
        .write("tree/notes.txt", "(((");
    let report = scratch
        .snomelt(&["check", "tree"])
        .exits(0)
        .says("Total, 1 program")
        .says("Total, 3 include files");
    assert_eq!(report.stdout.matches("note[name-lookup]").count(), 1, "{}", report.stdout);
    assert!(!report.stdout.contains("warning["), "{}", report.stdout);

    let json = scratch.snomelt(&["check", "--format", "json", "tree/main.sno"]).exits(0).stdout;
    let note = &serde_json::from_str::<Value>(&json).unwrap()["files"][0]["diagnostics"][0];
    assert_eq!((&note["file"], &note["line"]), (&json!("tree/lib/banner.sno"), &json!(1)));

    scratch
        .write("tree/cut.sno", " OUTPUT = INPUT\n")
        .snomelt(&["check", "tree"])
        .exits(1)
        .says("error[missing-end]");
}

#[test]
fn a_refused_or_broken_file_gives_status_1_and_hides_no_other() {
    let scratch = Scratch::new();
    scratch
        .write("a.sno", " X = (1\nEND\n")
        .write("b.sno", " OPSYN('$','SIZE',1)\nEND\n")
        .write("c.sno", " X = 1\nEND\n");
    let report = scratch
        .snomelt(&["check", "."])
        .exits(1)
        .says("error[unbalanced-bracket]")
        .says("error[fixed-operator]");
    let last: Vec<_> = report.stdout.lines().last().unwrap().split_whitespace().collect();
    assert_eq!(last[..6], ["Total,", "3", "programs", "3", "1", "33%"]);
}

#[test]
fn nothing_to_check_is_wrong_usage() {
    Scratch::new().snomelt(&["check", "."]).exits(2).says("nothing to check");
    Scratch::new().snomelt(&["check", "absent.sno"]).exits(2).says("cannot read");
}

#[test]
fn nothing_is_run() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OUTPUT(.F, 1, , 'made')\n F = 1\n HOST(1, 'touch made')\nEND\n");
    scratch.snomelt(&["check", "p.sno"]).exits(0);
    scratch.snomelt(&["explain", "--html", "p.html", "p.sno"]).exits(0);
    assert!(!scratch.path("made").exists());
}

/// The string literals in some Rust that are lower-case words joined by hyphens.
fn hyphenated_literals(rust: &str) -> impl Iterator<Item = &str> {
    let is_word = |word: &str| {
        !word.is_empty() && word.bytes().all(|it| it.is_ascii_lowercase() || it.is_ascii_digit())
    };
    rust.split('"').filter(move |text| {
        text.starts_with(char::is_alphabetic) && text.contains('-') && text.split('-').all(is_word)
    })
}

#[test]
fn the_docs_list_every_code_and_no_other() {
    let docs = fs::read_to_string(project("docs/diagnostics.md")).unwrap();
    let cells = docs.lines().filter_map(|row| row.split('|').nth(1));
    let listed: BTreeSet<&str> =
        cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let folders = ["src/syntax", "src/analysis", "src/transform", "src/explain/notes"];
    let files = folders
        .into_iter()
        .flat_map(|folder| WalkDir::new(project(folder)))
        .map(|it| it.unwrap().into_path());
    let files = files.filter(|file| file.is_file() && !file.ends_with("tests.rs"));
    let rust: String = files.map(|file| fs::read_to_string(file).unwrap()).collect();
    let unlisted: Vec<_> =
        hyphenated_literals(&rust).filter(|code| !listed.contains(code)).collect();
    assert_eq!(unlisted, [""; 0]);
    let unused: Vec<_> =
        listed.into_iter().filter(|code| !rust.contains(&format!("\"{code}\""))).collect();
    assert_eq!(unused, [""; 0]);
}

#[test]
fn a_synonym_of_negation_that_the_input_chooses_is_warned_of() {
    assert_finds(" OPSYN('#', INPUT, 1)\n OUTPUT = #GT(1,2) 'yes'\n", "uncertain-negation@2");
}
