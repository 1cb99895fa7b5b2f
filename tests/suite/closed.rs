//! `--closed`, and learning.

use std::process::Command;

use serde_json::Value;

use crate::support::{Run, Scratch, snomelt};

fn with_input(scratch: &Scratch, arguments: &[&str], input: &str) -> Run {
    scratch.run(snomelt().env("SNOMELT_PROFILE", "quick").args(arguments), input.as_bytes())
}

fn built(scratch: &Scratch, target: &str, flags: &[&str], input: &str) -> Run {
    with_input(
        scratch,
        &[&["build", "--force", "--to", target, "-o", "p", "p.sno"], flags].concat(),
        "",
    )
    .exits(0);
    scratch.run(&mut Command::new(scratch.path("p")), input.as_bytes())
}

/// A program, an input that breaches, its line, the table and the line to add, and the output.
const BREACHES: &[(&str, &str, u32, &str, &str, &str)] = &[
    (
        " LINE = 'a'\n $INPUT = 'b'\n OUTPUT = LINE",
        "line",
        2,
        "variables",
        r#""LINE" = ["named"]"#,
        "b\n",
    ),
    (" :($INPUT)\nINIT OUTPUT = 'in'", "INIT", 1, "labels", r#""INIT" = ["computed"]"#, "in\n"),
    (
        " DEFINE('F()') :(M)\nF F = 'in' :(RETURN)\nM OUTPUT = APPLY(INPUT)",
        "F",
        3,
        "functions",
        r#""F" = ["called"]"#,
        "in\n",
    ),
    (
        " &STLIMIT = 99\n OUTPUT = EVAL(INPUT)",
        "&STCOUNT",
        2,
        "keywords",
        r#""STCOUNT" = ["used"]"#,
        "1\n",
    ),
    (" :<CODE(INPUT)>\nL OUTPUT = 'in'", " :(L)", 1, "labels", r#""L" = ["entered"]"#, "in\n"),
    (
        " OPSYN(INPUT,'DUPL',2)\n OUTPUT = 7 + 2",
        "+",
        1,
        "operators",
        r#""binary +" = ["redefined"]"#,
        "77\n",
    ),
];

#[test]
fn a_breach_stops_the_program_and_the_line_that_it_prints_mends_that() {
    for (index, (program, input, line, table, entry, output)) in BREACHES.iter().enumerate() {
        let (scratch, input) = (Scratch::new(), format!("{input}\n"));
        let heading = format!("[programs.\"p.sno\".{table}]");
        scratch.write("p.sno", format!("{program}\nEND\n"));
        let targets = ["icon", "rust"];
        for target in targets {
            let stopped = built(&scratch, target, &["--closed"], &input).exits(1);
            stopped.says(&format!("p.sno:{line}: ")).says(&heading).says(entry);
        }
        scratch.write("snomelt.toml", format!("version = 1\nclosed = true\n{heading}\n{entry}\n"));
        assert_eq!(built(&scratch, targets[index % 2], &[], &input).exits(0).stdout, *output);
    }
}

#[test]
fn a_breach_cannot_be_trapped() {
    let scratch = Scratch::new();
    scratch.write(
        "p.sno",
        " &ERRLIMIT = 9\n SETEXIT(.H)\n SECRET = 1\n X = $INPUT\nH OUTPUT = 'on'\nEND\n",
    );
    for target in ["icon", "rust"] {
        assert_eq!(
            built(&scratch, target, &["--closed"], "SECRET\n").exits(1).says("SECRET").stdout,
            ""
        );
    }
}

#[test]
fn names_that_are_spelled_out_or_not_the_programs_need_no_listing() {
    let scratch = Scratch::new();
    let program =
        " N = .COUNT; SUM.A = 5\nL $INPUT = 1 :S(L)\n OUTPUT = COUNT $('SUM.' 'A') $'OTHER'\nEND\n";
    scratch.write("p.sno", program);
    assert_eq!(built(&scratch, "icon", &["--closed"], "COUNT\nOTHER\n").exits(0).stdout, "151\n");
    with_input(&scratch, &["run", "--learn", "p.sno"], "COUNT\nOTHER\n").exits(0);
    assert!(!scratch.path("snomelt.toml").exists());
}

#[test]
fn learning_only_adds_and_keeps_comments() {
    let scratch = Scratch::new();
    let old = "version = 1\n\n# Ours.\n[programs.\"p.sno\".variables]\nB = [\"watched\"] # why\n";
    scratch.write("p.sno", " A = B C\nL X = $INPUT :S(L)\nEND\n").write("snomelt.toml", old);
    with_input(&scratch, &["run", "--learn", "p.sno"], "c\nb\na\n").exits(0).says("3 more names");
    let new = "version = 1\n\n# Ours.\n[programs.\"p.sno\".variables]\n\
               A = [\"named\"]\nB = [\"watched\", \"named\"] # why\nC = [\"named\"]\n";
    assert_eq!(scratch.read("snomelt.toml"), new);
    scratch.write("snomelt.toml", old.replace("watched", "seen"));
    scratch.snomelt(&["check", "p.sno"]).exits(2).says("snomelt.toml:5").says("\"named\"");
}

#[test]
fn what_is_learnt_lifts_the_default_assumptions_too() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OUTPUT = EVAL(INPUT)\nEND\n");
    scratch.snomelt(&["check", "p.sno"]).says("run --learn");
    built(&scratch, "icon", &[], "&STCOUNT\n").exits(1).says("run --learn");
    with_input(&scratch, &["run", "--learn", "p.sno"], "&STCOUNT\n").exits(0);
    for target in ["icon", "rust"] {
        assert_eq!(built(&scratch, target, &[], "&STCOUNT\n").exits(0).stdout, "0\n");
    }
}

/// Each input stops the translations until a run has learnt it, and then prints this.
fn is_guarded_until_learnt(program: &str, input: &str, printed: &str) {
    let scratch = Scratch::new();
    scratch.write("p.sno", program);
    for target in ["icon", "rust"] {
        built(&scratch, target, &[], input).exits(1).says("run --learn");
    }
    with_input(&scratch, &["run", "--learn", "p.sno"], input).exits(0);
    for target in ["icon", "rust"] {
        assert_eq!(built(&scratch, target, &[], input).exits(0).stdout, printed);
    }
}

#[test]
fn text_cannot_read_a_keyword_that_is_not_kept_up() {
    let program =
        " &STLIMIT = 100\n DEFINE('F()') :(GO)\nF OUTPUT = EVAL(INPUT) :(RETURN)\nGO F()\nEND\n";
    is_guarded_until_learnt(program, "&FNCLEVEL\n", "1\n");
    is_guarded_until_learnt(program, "&LASTNO\n", "4\n");
}

#[test]
fn a_name_left_by_unknown_code_does_not_lead_silently_into_a_function() {
    let program = " DEFINE('F()')\n DEFINE('G()') :(GO)\nF OUTPUT = 'first'\nINSIDE OUTPUT = 'second' :(RETURN)\n\
                   G :($WHERE)\nGO F()\n :<CODE(INPUT)>\nBACK G()\nEND\n";
    is_guarded_until_learnt(program, " WHERE = 'INSIDE' :(BACK)\n", "first\nsecond\nsecond\n");
}

#[test]
fn verify_learns_from_its_generated_inputs_before_it_builds() {
    let scratch = Scratch::new();
    let program = " A = 1; B = 2\nL INPUT POS(0) ANY('AB') . X :F(END)\n OUTPUT = X $X :(L)\nEND\n";
    scratch.write("p.sno", program).write("p.in", "A\n");
    let verify = ["verify", "--closed", "--learn", "--to", "icon", "--generate", "60", "p.sno"];
    with_input(&scratch, &verify, "").exits(0).says("2 more names");
    assert!(scratch.read("snomelt.toml").contains("B = [\"named\"]"));
}

const MOSTLY_GENERAL: &str = " C = CODE(INPUT)\nA OUTPUT = 1\nB OUTPUT = 2\nD OUTPUT = 3\nEND\n";

#[test]
fn check_gives_the_share_both_ways_with_the_assumptions() {
    let scratch = Scratch::new();
    scratch.write("p.sno", MOSTLY_GENERAL);
    let shares = "0% plain as it stands, and 75% with --closed";
    scratch.snomelt(&["check", "p.sno"]).exits(0).says(shares).says("at line 1: ");
    scratch.snomelt(&["explain", "--html", "-", "p.sno"]).exits(0).says(shares);
    scratch.snomelt(&["translate", "--to", "icon", "p.sno"]).exits(0).says(shares);
    assert_eq!(scratch.snomelt(&["translate", "--closed", "--to", "icon", "p.sno"]).stderr, "");
    let report = scratch.snomelt(&["check", "--closed", "--format", "json", "p.sno"]).stdout;
    let file = &serde_json::from_str::<Value>(&report).unwrap()["files"][0];
    assert_eq!(
        [&file["plain"], &file["closing"]["plain_if_closed"], &file["closing"]["plain_if_open"]],
        [3, 3, 0]
    );
}
