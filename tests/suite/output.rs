//! `-o` loses nobody's work.

use std::fs;
use std::process::Command;

use crate::support::{Run, Scratch, snomelt};

const FIRST: &str = " OUTPUT = 'first'\nEND\n";
const SECOND: &str = " OUTPUT = 'second'\nEND\n";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.sno", FIRST);
    scratch
}

fn translate(scratch: &Scratch, target: &str, output: &str) -> Run {
    scratch.snomelt(&["translate", "--to", target, "-o", output, "p.sno"])
}

fn force(scratch: &Scratch, target: &str, output: &str) {
    scratch.snomelt(&["translate", "--to", target, "--force", "-o", output, "p.sno"]).exits(0);
}

fn entries(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Each target, its output path, and the main file there.
const OUTPUTS: [[&str; 3]; 2] = [["icon", "p.icn", "p.icn"], ["rust", "p", "p/src/main.rs"]];

#[test]
fn an_untouched_translation_is_replaced() {
    for [target, output, main] in OUTPUTS {
        let scratch = scratch();
        translate(&scratch, target, output).exits(0);
        let printed = scratch.snomelt(&["translate", "--to", target, "p.sno"]).stdout;
        assert_eq!(scratch.read(main), printed);
        // A checkout on Windows is no edit.
        scratch.write(main, printed.replace('\n', "\r\n")).write("p.sno", SECOND);
        translate(&scratch, target, output).exits(0);
        assert!(scratch.read(main).contains("second"));
        assert_eq!(entries(&scratch, "").len(), 2);
    }
}

#[test]
fn an_edited_translation_is_kept_unless_forced() {
    let edits: [fn(String) -> String; 2] =
        [|text| text.replace("first", "mine"), |text| text + "\n# mine\n"];
    for ([target, output, main], edit) in OUTPUTS.into_iter().flat_map(|o| edits.map(|e| (o, e))) {
        let scratch = scratch();
        translate(&scratch, target, output).exits(0);
        let edited = edit(scratch.read(main));
        scratch.write(main, &edited);
        translate(&scratch, target, output).exits(2).says("has been edited").says("--force");
        assert_eq!(scratch.read(main), edited);
        force(&scratch, target, output);
        assert!(!scratch.read(main).contains("mine"));
    }
}

#[test]
fn source_files_are_never_the_output() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "-INCLUDE 'empty.inc'\nEND\n").write("empty.inc", "");
    std::os::unix::fs::symlink("p.sno", scratch.path("link")).unwrap();
    for output in ["p.sno", "./p.sno", "link", "empty.inc"] {
        for [command, target] in [["translate", "icon"], ["translate", "rust"], ["build", "icon"]] {
            let run = scratch.snomelt(&[command, "--to", target, "-o", output, "p.sno"]);
            run.exits(2).says("the program's source");
        }
    }
    assert_eq!(scratch.read("p.sno"), "-INCLUDE 'empty.inc'\nEND\n");
}

#[test]
fn foreign_files_and_folders_are_kept() {
    let scratch = scratch();
    scratch.write("mine/src/main.rs", "mine").write("notes", "mine");
    for output in ["mine", "notes", "."] {
        translate(&scratch, "icon", output).exits(2).says("--force");
        translate(&scratch, "rust", output).exits(2).says("--force");
        scratch.snomelt(&["build", "--to", "icon", "-o", output, "p.sno"]).exits(2).says("--force");
    }
    assert_eq!([scratch.read("mine/src/main.rs"), scratch.read("notes")], ["mine"; 2]);
}

#[test]
fn files_added_to_a_project_survive_even_force() {
    let scratch = scratch();
    fs::create_dir(scratch.path("p")).unwrap();
    translate(&scratch, "rust", "p").exits(0);
    scratch.write("p/src/extra.rs", "mine").write("p.sno", SECOND);
    translate(&scratch, "rust", "p").exits(0);
    force(&scratch, "rust", "p");
    assert_eq!(scratch.read("p/src/extra.rs"), "mine");
}

#[test]
fn version_1_stamps_are_read_and_unknown_ones_refused() {
    // af63dc4c8601ec8c is the published FNV-1a of "a".
    let scratch = scratch();
    scratch.write("p.icn", "a# snomelt stamp 1 af63dc4c8601ec8c\n");
    translate(&scratch, "icon", "p.icn").exits(0);
    scratch
        .write("p/old.rs", "a")
        .write("p/.snomelt", "snomelt stamp 1\naf63dc4c8601ec8c old.rs\n");
    translate(&scratch, "rust", "p").exits(0);
    assert!(!scratch.path("p/old.rs").exists());

    scratch.write("p.icn", "a# snomelt stamp 2 af63dc4c8601ec8c\n");
    translate(&scratch, "icon", "p.icn").exits(2);
    scratch.write("p/.snomelt", "snomelt stamp 2\n");
    translate(&scratch, "rust", "p").exits(2);
}

#[test]
fn a_stamp_cannot_name_a_file_outside_its_project() {
    let scratch = scratch();
    scratch.write("a", "a").write("p/.snomelt", "snomelt stamp 1\naf63dc4c8601ec8c ../a\n");
    force(&scratch, "rust", "p");
    assert_eq!(scratch.read("a"), "a");
}

#[test]
fn a_rejected_program_leaves_the_output_alone() {
    for [target, output, main] in OUTPUTS {
        let scratch = scratch();
        translate(&scratch, target, output).exits(0);
        translate(scratch.write("p.sno", " X = (\nEND\n"), target, output).exits(1);
        assert!(scratch.read(main).contains("first"));
    }
}

#[test]
fn a_write_that_fails_part_way_changes_nothing() {
    for [target, output, main] in OUTPUTS {
        let scratch = scratch();
        translate(&scratch, target, output).exits(0);
        scratch.write("p.sno", format!(" OUTPUT = '{}'\nEND\n", "long ".repeat(1_000)));
        let script = "trap '' XFSZ; ulimit -f 2; exec \"$@\"";
        let mut shell = Command::new("sh");
        shell.args(["-c", script, "sh"]).arg(snomelt().get_program());
        shell.args(["translate", "--to", target, "-o", output, "p.sno"]);
        scratch.run(&mut shell, b"").exits(1).says("cannot write");
        assert!(scratch.read(main).contains("first"));
        assert_eq!(entries(&scratch, "").len(), 2);
        translate(&scratch, target, output).exits(0);
    }
}

#[test]
fn build_replaces_its_own_executable() {
    for target in ["icon", "rust"] {
        let scratch = scratch();
        for (program, printed) in [(FIRST, "first\n"), (SECOND, "second\n")] {
            let mut build = snomelt();
            build
                .env("SNOMELT_PROFILE", "quick")
                .args(["build", "--to", target, "-o", "p", "p.sno"]);
            scratch.write("p.sno", program).run(&mut build, b"").exits(0);
            assert_eq!(scratch.run(&mut Command::new(scratch.path("p")), b"").stdout, printed);
        }
        assert_eq!(entries(&scratch, ""), ["p", "p.sno"]);
    }
}

#[test]
fn reports_do_not_replace_the_source() {
    let scratch = scratch();
    scratch.snomelt(&["explain", "--html", "p.sno", "p.sno"]).exits(2).says("will not overwrite");
    scratch.snomelt(&["verify", "--junit", "p.sno", "."]).exits(2).says("will not overwrite");
    assert_eq!(scratch.read("p.sno"), FIRST);
}
