//! The command lines, files and limits of people who run SPITBOL or CSNOBOL4 today.

use std::process::Command;

use crate::support::{Run, Scratch, snomelt};

const WAYS: [&str; 3] = ["run", "rust", "icon"];

/// The words that start `p.sno`: `snomelt run`, or the program built for a target.
fn launcher(scratch: &Scratch, way: &str, flags: &[&str]) -> Vec<String> {
    if way == "run" {
        let words = [env!("CARGO_BIN_EXE_snomelt"), "run"].into_iter().chain(flags.iter().copied());
        return words.map(String::from).collect();
    }
    let mut build = snomelt();
    build.args(["build", "--to", way, "-o", way, "p.sno"]).args(flags);
    scratch.run(build.env("SNOMELT_PROFILE", "quick"), b"").exits(0);
    vec![scratch.path(way).display().to_string()]
}

fn command(scratch: &Scratch, way: &str, flags: &[&str], options: &[&str]) -> Command {
    let words = launcher(scratch, way, flags);
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(options).args((way == "run").then_some("p.sno"));
    command
}

fn printed(run: Run) -> String {
    run.exits(0).stdout
}

#[test]
fn a_channel_is_given_its_file_on_the_command_line() {
    let scratch = Scratch::new();
    let program = " INPUT(.F,1)\n OUTPUT(.G,2)\nL G = 'got ' F :S(L)\nEND\n";
    scratch.write("p.sno", program).write("in.txt", "a\nb\n");
    for way in WAYS {
        let written = format!("-2={way}.txt");
        let mut command = command(&scratch, way, &["--dialect=spitbol"], &["-1=in.txt", &written]);
        scratch.run(&mut command, b"").exits(0);
        assert_eq!(scratch.read(&written[3..]), "got a\ngot b\n");
    }
}

#[test]
fn words_after_the_program_are_its_arguments() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OUTPUT = HOST(0)\nEND\n");
    for way in WAYS {
        let mut command = command(&scratch, way, &[], &[]);
        assert_eq!(printed(scratch.run(command.args(["x", "-y"]), b"")), "x -y\n", "{way}");
    }
}

#[cfg(unix)]
#[test]
fn a_program_can_be_a_script() {
    let scratch = Scratch::new();
    let first_line = format!("#!/usr/bin/env -S {} run", env!("CARGO_BIN_EXE_snomelt"));
    scratch.write("text", format!("{first_line}\n OUTPUT = 'hi ' HOST(0)\nEND\n"));
    // A file that this process had open for writing might still be busy in another thread's child.
    let script = "cp text hello && chmod +x hello && ./hello a";
    assert_eq!(printed(scratch.run(Command::new("sh").args(["-c", script]), b"")), "hi a\n");
}

#[test]
fn the_real_systems_options_work() {
    let scratch = Scratch::new();
    scratch.write("data.sno", " OUTPUT = INPUT\nEND\nafter\n");
    scratch.write("case.sno", " x = 1\n X = 2\n OUTPUT = x\nEND\n");
    scratch.write("host.sno", " OUTPUT = HOST(0)\nEND\n");
    assert_eq!(printed(scratch.snomelt(&["run", "-b", "-r", "data.sno"])), "after\n");
    assert_eq!(printed(scratch.snomelt(&["run", "-bf", "case.sno"])), "1\n");
    assert_eq!(printed(scratch.snomelt(&["run", "-b", "-s64m", "case.sno"])), "2\n");
    assert_eq!(printed(scratch.snomelt(&["run", "-u", "a b", "host.sno"])), "a b\n");
}

#[test]
fn source_files_follow_one_another_until_end() {
    let scratch = Scratch::new();
    scratch.write("one.sno", " X = 'one'\n").write("two.sno", " OUTPUT = X ' ' HOST(0)\nEND\n");
    assert_eq!(printed(scratch.snomelt(&["run", "one.sno", "two.sno", "three"])), "one three\n");
}

#[test]
fn snolib_and_snopath_name_include_folders() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "-INCLUDE 'x.inc'\nEND\n").write("lib/x.inc", " OUTPUT = 'found'\n");
    for (variable, folders) in [("SNOLIB", "lib"), ("SNOPATH", "absent:lib")] {
        let run = scratch.run(snomelt().args(["run", "p.sno"]).env(variable, folders), b"");
        assert_eq!(printed(run), "found\n");
    }
}

#[test]
fn an_include_with_a_dos_path_is_found_beside_the_program() {
    let scratch = Scratch::new();
    scratch.write("dos/p.sno", "-INCLUDE \"C:\\SNO\\LIB\\UTIL.INC\"\nEND\n");
    scratch.write("dos/UTIL.INC", " OUTPUT = 'found'\n");
    assert_eq!(printed(scratch.snomelt(&["run", "dos/p.sno"])), "found\n");
}

#[test]
fn a_listing_is_told_to_lose_its_line_numbers() {
    let lines = ["* DEMO", "     X = 'AB'", "L    X LEN(1) =  :S(L)", "END"];
    let styles: [fn(usize) -> String; 3] =
        [|n| format!("{n:<8}"), |n| format!("{n:6}\t"), |n| format!("{:05} ", n * 10)];
    for number in styles {
        let listing: String = (1..).zip(lines).map(|(n, line)| number(n) + line + "\n").collect();
        let run = Scratch::new().write("p.sno", listing).snomelt(&["run", "p.sno"]);
        run.exits(1).says("line-numbers").says("help");
    }
}

#[test]
fn the_bytes_of_the_input_stay_as_they_are() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "L OUTPUT = SIZE(INPUT) :S(L)\nEND\n");
    for way in WAYS {
        let mut command = command(&scratch, way, &[], &[]);
        let mut sizes = |input: &[u8]| printed(scratch.run(&mut command, input));
        assert_eq!(sizes(b"\xef\xbb\xbfab\n"), "5\n", "{way}");
        assert_eq!(sizes(b"\xff\xfea\0\n\0"), "4\n1\n", "{way}");
        assert_eq!(sizes(b"a\rb\rc\n"), "5\n", "{way}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_keeps_the_output_and_gives_the_line() {
    for growth in ["L S = S S 'x' :(L)", "L X = N(X, DUPL('x', 100)) :(L)"] {
        let scratch = Scratch::new();
        let program = format!(" OUTPUT = 'started'\n DATA('N(A,B)')\n{growth}\nEND\n");
        scratch.write("p.sno", program);
        for way in WAYS {
            let mut limited = Command::new("sh");
            limited.args(["-c", "ulimit -v 1000000 && exec \"$@\"", "sh"]);
            limited.args(launcher(&scratch, way, &[])).args((way == "run").then_some("p.sno"));
            let run = scratch.run(&mut limited, b"");
            assert_eq!(run.stdout, "started\n", "{way}");
            // Icon lets no program handle it.
            match way {
                "icon" => assert_ne!(run.status, Some(0)),
                _ => drop(run.exits(1).says("p.sno:3: error 20")),
            }
        }
    }
}

#[test]
fn a_literal_longer_than_icont_takes_is_built() {
    let scratch = Scratch::new();
    let text = "0123456789".repeat(14_000);
    scratch.write("p.sno", format!(" OUTPUT = '{text}' INPUT\nEND\n"));
    let run = scratch.run(&mut command(&scratch, "icon", &[], &[]), b"!\n");
    assert!(printed(run) == text + "!\n");
}

/// SPITBOL stops at each of these gotos, whatever `&ERRLIMIT` is.
#[test]
fn a_bad_goto_in_a_function_is_not_trapped_by_its_caller() {
    for goto in ["NOWHERE", "$T", "$('L' (X + 1))", "$('L' LT(2, SIZE(X)))"] {
        let scratch = Scratch::new();
        let function = format!(" DEFINE('F(X)') :(MAIN)\nF :({goto})\nL1 :(RETURN)");
        let main = "MAIN OUTPUT = 'before'\n F('Q')\n OUTPUT = 'after'";
        scratch.write("p.sno", format!(" &ERRLIMIT = 10\n T = TABLE()\n{function}\n{main}\nEND\n"));
        for way in WAYS {
            let run = scratch.run(&mut command(&scratch, way, &["--dialect=spitbol"], &[]), b"");
            assert_eq!(run.exits(1).stdout, "before\n", "{way} {goto}");
        }
    }
}
