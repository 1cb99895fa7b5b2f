//! Source at the stated limits is taken, and source past them is refused, in 1 GB of address space.

use std::process::Command;

use crate::support::{Run, Scratch};

const DEPTH: usize = 1_000;

fn within_1_gb(scratch: &Scratch, args: &[&str]) -> Run {
    let script = "ulimit -v 1048576; exec \"$@\" p.sno";
    let mut shell = Command::new("/bin/sh");
    // rustfmt would only use up its time limit on these programs.
    shell.env("PATH", "");
    scratch.run(shell.args(["-c", script, "sh", env!("CARGO_BIN_EXE_snomelt")]).args(args), b"")
}

fn translate(program: impl AsRef<[u8]>) -> Run {
    within_1_gb(Scratch::new().write("p.sno", program), &["translate", "--to", "icon"])
}

/// Programs that print 1 through an expression this deep: brackets, and chains to each side.
fn deep_programs(depth: usize) -> [String; 6] {
    let shapes = [("(", ")"), ("SIZE(", ")"), ("+", ""), ("", " * X"), ("Y = ", ""), ("('' ", ")")];
    shapes.map(|(before, after)| {
        // The last shape spends two levels on each repetition.
        let times = if before.contains('\'') { depth / 2 } else { depth };
        format!(" X = 1\n OUTPUT = {}X{}\nEND\n", before.repeat(times), after.repeat(times))
    })
}

#[test]
fn the_deepest_expressions_pass_through_every_phase() {
    for program in deep_programs(DEPTH - 2) {
        let scratch = Scratch::new();
        scratch.write("p.sno", program);
        assert_eq!(within_1_gb(&scratch, &["run"]).exits(0).stdout, "1\n");
        for target in ["icon", "rust"] {
            within_1_gb(&scratch, &["translate", "--to", target]).exits(0).says("main");
        }
    }
}

#[test]
fn deeper_expressions_are_refused_briefly() {
    for program in deep_programs(100_000) {
        let run = translate(program).exits(1).says("p.sno:2:").says("more than 1000 levels deep");
        assert!(run.stderr.len() < 1_000, "{}", run.stderr);
    }
}

#[test]
fn a_long_concatenation_is_not_a_deep_one() {
    let scratch = Scratch::new();
    scratch.write("p.sno", format!(" OUTPUT = SIZE({})\nEND\n", "'a' ".repeat(20_000)));
    assert_eq!(within_1_gb(&scratch, &["run"]).exits(0).stdout, "20000\n");
}

#[test]
fn include_cycles_end() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "-INCLUDE 'a.inc'\nEND\n").write("a.inc", "-INCLUDE 'b.inc'\n");
    scratch.write("b.inc", "-INCLUDE 'p.sno'\n");
    within_1_gb(&scratch, &["run"]).exits(1).says("error[include-cycle]").says("b.inc:1:1");
    scratch.write("b.inc", "-INCLUDE 'a.inc '\n");
    within_1_gb(&scratch, &["run"]).exits(1).says("error[include-cycle]");
    // Both systems pass over a file that has been included, so this cycle is a working program.
    scratch.write("b.inc", "-INCLUDE 'a.inc'\n OUTPUT = 1\n");
    let run = within_1_gb(&scratch, &["run"]).exits(0).says("warning[include-cycle]");
    assert_eq!(run.stdout, "1\n");
}

#[test]
fn includes_cannot_nest_or_multiply_without_bound() {
    let scratch = Scratch::new();
    for level in 0..70 {
        scratch.write(&level.to_string(), format!("-INCLUDE '{} '\n", level + 1).repeat(2));
    }
    scratch.write("70", "").write("p.sno", "-INCLUDE '0'\nEND\n");
    within_1_gb(&scratch, &["run"]).exits(1).says("nest more than 64 deep");
    scratch.write("p.sno", "-INCLUDE '30'\nEND\n");
    within_1_gb(&scratch, &["run"]).exits(1).says("more than 10000 include lines");
}

#[test]
fn a_binary_file_gets_one_message() {
    let mut random = fastrand::Rng::with_seed(1);
    let bytes: Vec<u8> = (0..1 << 20).map(|_| random.u8(..)).collect();
    let run = translate(bytes).exits(1).says("binary file");
    assert_eq!(run.stderr.matches("error[").count(), 1);
}

#[test]
fn programs_that_are_too_large_are_refused() {
    translate(vec![b'*'; (32 << 20) + 1]).exits(1).says("more than 33554432 bytes");
    translate(" :\n".repeat(250_001)).exits(1).says("more than 250000 statements");
    translate(format!(" F({})", ",".repeat(2_000_000))).exits(1).says("more than 2000000 operands");
    translate(" )\n".repeat(2_000)).exits(1).says("after 1000 errors");
}
