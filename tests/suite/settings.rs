//! `snomelt.toml`, and `snomelt init`.

use snomelt::{Dialect, Options};

use crate::support::Scratch;

/// Prints `integer` under SPITBOL and `INTEGER` under CSNOBOL4.
const KIND: &str = " OUTPUT = DATATYPE(1) ' ' &FULLSCAN\nEND\n";
const TWO_CASES: &str = " :(next)\nNEXT OUTPUT = 'upper' :(END)\nnext OUTPUT = 'lower'\nEND\n";

#[test]
fn a_flag_outranks_the_programs_section_which_outranks_the_folders() {
    let scratch = Scratch::new();
    scratch.write("d/a.sno", KIND).write("d/b.sno", KIND).write(
        "d/snomelt.toml",
        "version = 1\ndialect = 'spitbol'\n[programs.'b.sno']\ndialect = 'csnobol4'\nquickscan = true\n",
    );
    let run = |words: &[&str]| scratch.snomelt(&[&["run"], words].concat()).exits(0).stdout;
    assert_eq!(run(&["d/a.sno"]), "integer 1\n");
    assert_eq!(run(&["d/b.sno"]), "INTEGER 0\n");
    assert_eq!(run(&["d/a.sno", "--dialect", "csnobol4"]), "INTEGER 1\n");
    assert_eq!(run(&["d/b.sno", "--no-quickscan"]), "INTEGER 1\n");
    assert_eq!(run(&["d/b.sno", "--no-quickscan", "--quickscan"]), "INTEGER 0\n");
    assert_eq!(run(&["d/a.sno", "--no-settings"]), "INTEGER 1\n");
    assert_eq!(Options::for_program(scratch.path("d/a.sno")).unwrap().dialect, Dialect::Spitbol);
}

#[test]
fn every_command_reads_the_file_beside_the_program() {
    let scratch = Scratch::new();
    scratch.write("src/p.sno", "-INCLUDE 'part.inc'\nEND\n").write("lib/part.inc", " OUTPUT = 1\n");
    scratch.write("src/snomelt.toml", "version = 1\ninclude = ['../lib']\n");
    let commands: [&[&str]; 6] = [
        &["run"],
        &["check"],
        &["explain", "--stage", "types"],
        &["translate", "--to", "rust"],
        &["build", "--to", "icon", "-o", "p"],
        &["verify", "--candidate", "echo 1"],
    ];
    for command in commands {
        scratch.snomelt(&[command, &["src/p.sno"]].concat()).exits(0);
        let without = scratch.snomelt(&[command, &["src/p.sno", "--no-settings"]].concat());
        without.exits(1).says("missing-include");
    }
}

#[test]
fn what_is_not_understood_is_an_error_with_its_line() {
    let scratch = Scratch::new();
    scratch.write("p.sno", KIND);
    let faults = [
        ("# new\nversion = 2\nnovelty = 1\n", ":2: this snomelt reads only version 1"),
        ("quickscan = true\n", ":1: the file must begin with `version = 1`"),
        ("version = 1\n\nquikscan = true\n", ":3: unknown key `quikscan`; here there may be case_"),
        ("version = 1\nquickscan = 'yes'\n", ":2: `quickscan` must be true or false"),
        ("version = 1\ndialect = 'icon'\n", ":2: `dialect` must be \"csnobol4\" or \"spitbol\""),
        ("version = 1\ninclude = [1]\n", ":2: `include` must be a list of strings"),
        ("version = 1\n\n[programs\n", ":3: "),
        ("version = 1\n[programs.p.sno]\n", ":2: put the name in quotes: [programs.\"p.sno\"]"),
        ("version = 1\n[programs.'p.sno'.cases.a]\nargs = []\n", ":3: unknown key `args`"),
        ("version = 1\n[programs.'p.sno'.cases.'../a']\n", ":2: a case's name must suit a file"),
        ("version = 1\n[every_case]\nignore = ['(']\n", ":3: `(` is no regular expression"),
        ("version = 1\n[every_case]\nfiles = ['/a']\n", ":3: `/a` cannot be put in a scratch"),
    ];
    for (text, message) in faults {
        scratch.write("snomelt.toml", text);
        scratch.snomelt(&["run", "p.sno"]).exits(2).says(&format!("snomelt.toml{message}"));
        scratch.snomelt(&["init"]).exits(2);
        assert_eq!(scratch.read("snomelt.toml"), text);
    }
}

#[test]
fn labels_that_differ_only_in_case_are_not_told_to_change() {
    let scratch = Scratch::new();
    scratch.write("p.sno", TWO_CASES).write("twice.sno", "a\nA\nb\nb\nEND\n");
    let run = scratch.snomelt(&["run", "p.sno"]).exits(1).says("give --case-sensitive");
    assert!(!run.stderr.contains("rename"), "{}", run.stderr);
    scratch.snomelt(&["run", "twice.sno"]).exits(1).says("--case-sensitive").says("rename one");
}

#[test]
fn init_finds_the_dialect_the_folding_and_the_include_folders() {
    let scratch = Scratch::new();
    scratch.write("a/cases.sno", TWO_CASES).write("a/file.sno", " INPUT(.IN,1,'data.txt')\nEND\n");
    scratch.write("b/p.spt", "-INCLUDE 'outer.inc'\nEND\n");
    scratch
        .write("lib/outer.inc", "-INCLUDE 'inner.sno'\n")
        .write("more/inner.sno", " OUTPUT = 1\n");
    scratch.snomelt(&["init", "."]).exits(0).says("p.spt: --dialect spitbol -I ../lib -I ../more");
    assert_eq!(
        scratch.read("a/snomelt.toml"),
        "version = 1\n\n[programs.\"cases.sno\"]\ncase_sensitive = true\n\n\
         [programs.\"file.sno\"]\ndialect = \"spitbol\"\n"
    );
    assert_eq!(
        scratch.read("b/snomelt.toml"),
        "version = 1\ndialect = \"spitbol\"\ninclude = [\"../lib\", \"../more\"]\n"
    );
    assert!(!scratch.path("more/snomelt.toml").exists(), "an include file is no program");
    assert_eq!(scratch.snomelt(&["run", "a/cases.sno"]).exits(0).stdout, "lower\n");
    assert_eq!(scratch.snomelt(&["run", "b/p.spt"]).exits(0).stdout, "1\n");
    scratch.snomelt(&["init"]).exits(0).says("nothing to add to ./a/snomelt.toml");
}

#[test]
fn init_says_what_it_could_not_decide() {
    let scratch = Scratch::new();
    scratch.write("names.sno", " n = 1; N = 2; OUTPUT = n\nEND\n");
    scratch.write("parts.sno", "-INCLUDE 'x.inc'\n-INCLUDE 'y.inc'\nEND\n");
    scratch.write("old/x.inc", " X = 1\n").write("new/x.inc", " X = 2\n");
    let run = scratch.snomelt(&["init"]).exits(0).says("nothing shows which system it is for");
    let run = run.says("n and N are read as one name").says("x.inc is in ./new and ./old");
    run.says("y.inc is in no folder here");
    assert_eq!(scratch.read("snomelt.toml"), "version = 1\n");
    Scratch::new().snomelt(&["init"]).exits(2).says("holds no SNOBOL4 program");
}

#[test]
fn init_only_adds() {
    let scratch = Scratch::new();
    let old = "# Kept by hand.\nversion = 1\ndialect = 'csnobol4' # despite the name\n";
    scratch.write("p.spt", TWO_CASES).write("snomelt.toml", old);
    scratch.snomelt(&["init", "--quickscan"]).exits(0);
    let new = old.replace("dialect", "case_sensitive = true\ndialect") + "quickscan = true\n";
    assert_eq!(scratch.read("snomelt.toml"), new);
}
