//! The Cargo projects that `translate` writes, as their maintainers treat them.

use std::process::Command;

use crate::support::{Run, Scratch, project};

const HALF: &str = " DEFINE('HALF(N)') :(HALF_END)\nHALF HALF = N / 2 :(RETURN)\nHALF_END\n";
const HALVE: &str = "-INCLUDE 'half.inc'\nL OUTPUT = HALF(INPUT) :S(L)\nEND\n";

fn cargo(scratch: &Scratch, arguments: &[&str], input: &str) -> Run {
    let mut cargo = Command::new("cargo");
    cargo.args([arguments[0], "--quiet", "--manifest-path=p/Cargo.toml"]).args(&arguments[1..]);
    cargo.env("CARGO_TARGET_DIR", scratch.path("target")).env("CARGO_PROFILE_DEV_DEBUG", "0");
    scratch.run(cargo.env("CARGO_NET_OFFLINE", "true"), input.as_bytes())
}

#[test]
fn an_include_file_is_a_module_whose_error_lines_survive_a_move() {
    let scratch = Scratch::new();
    scratch.write("half.inc", HALF).write("p.sno", HALVE);
    scratch.snomelt(&["translate", "--to=rust", "-op", "p.sno"]).exits(0);
    let (main, module) = (scratch.read("p/src/main.rs"), scratch.read("p/src/half.rs"));
    assert!(module.contains("fn half(") && !main.contains("include_str"), "{main}{module}");
    cargo(&scratch, &["run"], "8\nx\n").exits(1).says("4\n").says("half.inc:2: error 1");

    scratch.write("p/src/half.rs", "use super::*;\nmod moved;\n");
    scratch.write("p/src/half/moved.rs", format!("\n\n\n{module}"));
    cargo(&scratch, &["run"], "x\n").exits(1).says("half.inc:2: error 1");
}

#[test]
fn a_folder_becomes_a_workspace_that_rustfmt_and_clippy_pass() {
    let scratch = Scratch::new();
    scratch.write("old/half.inc", HALF).write("old/halve.sno", HALVE);
    scratch.write("old/more/halve.sno", " OUTPUT = EVAL(INPUT) / 2\nEND\n");
    for name in ["calculator", "csv_fields", "symbols", "text_format"] {
        let text = std::fs::read(project(&format!("benches/workloads/{name}.sno"))).unwrap();
        scratch.write(&format!("old/{name}.sno"), text);
    }
    scratch.snomelt(&["translate", "--to=rust", "old"]).exits(2).says("-o");
    scratch.snomelt(&["translate", "--to=rust", "-op", "old"]).exits(0);
    assert!(!scratch.path("p/halve/snobol").exists() && !scratch.path("p/half").exists());
    cargo(&scratch, &["fmt", "--all", "--check"], "").exits(0);
    cargo(&scratch, &["clippy", "--", "-Dwarnings"], "").exits(0);
    assert_eq!(cargo(&scratch, &["run", "--bin=halve"], "8\n").exits(0).stdout, "4\n");
    assert_eq!(cargo(&scratch, &["run", "--bin=halve2"], "8 + 2\n").exits(0).stdout, "5\n");
}

#[test]
fn a_rejected_program_is_left_out_of_a_folder() {
    let scratch = Scratch::new();
    scratch.write("old/good.sno", " OUTPUT = 1\nEND\n").write("old/bad.sno", " X = (\nEND\n");
    scratch
        .snomelt(&["translate", "--to=icon", "-onew", "old"])
        .exits(1)
        .says("bad.sno is left out");
    assert!(scratch.path("new/good.icn").exists() && !scratch.path("new/bad.icn").exists());
}

/// `tests/released` holds what the first release printed. Its owners may update the runtime alone.
#[test]
fn released_translations_build_against_this_runtime() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "END\n").snomelt(&["translate", "--to=rust", "-op", "p.sno"]).exits(0);
    for entry in std::fs::read_dir(project("tests/released")).unwrap().map(Result::unwrap) {
        let text = std::fs::read(entry.path().join("main.rs")).unwrap();
        scratch.write(&format!("p/examples/{}/main.rs", entry.file_name().display()), text);
    }
    cargo(&scratch, &["build", "--examples"], "").exits(0);
    let tree = cargo(&scratch, &["run", "--example=tree"], "b\na\nb\n").exits(0);
    assert_eq!(tree.stdout, "a 1 2\nb 2 1\n");
    cargo(&scratch, &["run", "--example=calculator"], "99999999999999999999+1\n")
        .exits(1)
        .says("calculator.sno:52: error 1");
}
