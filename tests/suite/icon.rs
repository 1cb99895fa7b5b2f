//! What is particular to the Icon and Unicon targets. The fixtures cover the language.

use std::fmt::Write as _;
use std::process::Command;

use crate::support::{Run, Scratch, project, snomelt};

fn built(target: &str, flags: &[&str], source: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("p.sno", source);
    scratch.snomelt(&[&["build", "--to", target, "-o", "my p", "p.sno"], flags].concat()).exits(0);
    scratch
}

fn run(source: &str, input: &str) -> Run {
    let scratch = built("icon", &[], source);
    scratch.run(&mut Command::new(scratch.path("my p")), input.as_bytes())
}

/// Runs the program through a shell command, in which it is `$0`.
fn in_shell(scratch: &Scratch, command: &str, input: &str) -> Run {
    scratch
        .run(Command::new("sh").args(["-c", command]).arg(scratch.path("my p")), input.as_bytes())
}

fn translation(target: &str, source: &str) -> String {
    Scratch::new()
        .write("p.sno", source)
        .snomelt(&["translate", "--to", target, "p.sno"])
        .exits(0)
        .stdout
}

#[test]
fn the_whole_library_compiles_in_both_dialects() {
    let source = " &ERRLIMIT = 1; SETEXIT(.H); TRACE(.X); OUTPUT = EVAL('2 + ' INPUT)\nH\nEND\n";
    for flags in [&["--quickscan"][..], &["--dialect", "spitbol"], &["--general"]] {
        let scratch = built("icon", flags, source);
        assert_eq!(in_shell(&scratch, r#""$0""#, "3 * 4\n").exits(0).stdout, "14\n");
    }
}

#[test]
fn a_program_carries_only_the_support_that_it_uses() {
    let icon = translation("icon", "L OUTPUT = INPUT :S(L)\nEND\n");
    for absent in ["parse_", "sno_pattern", "sno_name", "procedure drive", "procedure add"] {
        assert!(!icon.contains(absent), "{absent} in\n{icon}");
    }
}

#[test]
fn the_programs_names_come_before_the_supports() {
    let source = " DEFINE('ADD(AT,TABLE)') :(MAIN)\nADD ADD = AT + TABLE :(RETURN)\n\
        MAIN PRINT = INPUT; HALT = INPUT; OUTPUT = ADD(PRINT,HALT); OUTPUT = PRINT HALT\nEND\n";
    assert!(translation("icon", source).contains("procedure add(at, table_var)"));
    assert_eq!(run(source, "2\n.5\n").exits(0).stdout, "2.5\n2.5\n");
}

#[test]
fn operands_are_read_at_their_turn_and_never_resumed() {
    let source = " DEFINE('BUMP()') :(MAIN)\nBUMP N = N + 1 :(RETURN)\n\
        MAIN N = 1; OUTPUT = N BUMP() N\n\
        \x20S = INPUT; (S ? LEN(1) $ OUTPUT) EQ(N,0)\n\
        \x20OUTPUT = (GT(N,0) BUMP(), BUMP()) EQ(N,0)\n OUTPUT = N\nEND\n";
    assert_eq!(run(source, "xyz\n").exits(0).stdout, "12\nx\n3\n");
}

#[test]
fn an_error_names_its_line_after_the_output_so_far() {
    let source = " DEFINE('F(X)') :(MAIN)\nF F = X + 1 :(RETURN)\n\
        MAIN OUTPUT = 'so far'\n OUTPUT = F(INPUT) + INPUT\nEND\n";
    let scratch = built("icon", &[], source);
    for (input, line) in [("one\n1\n", 2), ("1\none\n", 4)] {
        in_shell(&scratch, r#""$0" > all 2>&1"#, input).exits(1);
        assert_eq!(
            scratch.read("all"),
            format!("so far\np.sno:{line}: error 1: Illegal data type\n")
        );
    }
}

#[test]
fn endless_recursion_is_an_error_of_snobol4() {
    let source = " DEFINE('F(N)') :(MAIN)\nF F = F(N + 1) 'x' :(RETURN)\nMAIN F(1)\nEND\n";
    run(source, "").exits(1).says("p.sno:1: error 21: Stack overflow");
}

#[test]
fn files_and_pipes_give_the_same_lines() {
    let scratch = built("icon", &[], "L OUTPUT = SIZE(INPUT) :S(L)\nEND\n");
    let input = format!("a\rb\r\n\n{}\n{}c\0d", "x".repeat(70_000), "yz\r\n".repeat(20_000));
    let expected = format!("3\n0\n70000\n{}3\n", "2\n".repeat(20_000));
    for command in [r#"cat | "$0" | cat"#, r#""$0" > out && cat out"#] {
        assert!(in_shell(&scratch, command, &input).exits(0).stdout == expected, "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    in_shell(&built("icon", &[], " OUTPUT = 'lost'\nEND\n"), r#""$0" > /dev/full"#, "").exits(1);
}

/// `icont` crashes on more than about twenty nested loops.
#[test]
fn loops_may_nest_to_any_depth() {
    const DEPTH: usize = 60;
    let mut source = String::new();
    for level in 0..DEPTH {
        writeln!(source, "L{level} ENTRIES = ENTRIES + 1\n GT(ENTRIES,1000) :S(OUT{level})")
            .unwrap();
    }
    for level in (0..DEPTH).rev() {
        writeln!(source, " N{level} = LT(N{level},1) N{level} + 1 :S(L{level})").unwrap();
        writeln!(source, "OUT{level} EXITS = EXITS + 1").unwrap();
    }
    source += " OUTPUT = ENTRIES ' ' EXITS\nEND\n";

    // The same steps: each level is repeated once, until the entries run out.
    let (mut entries, mut exits, mut repeated) = (0, 0, [false; DEPTH]);
    let mut entering = Some(0);
    while let Some(first) = entering.take() {
        let cut_at = (first..DEPTH).find(|_| {
            entries += 1;
            entries > 1000
        });
        for level in (0..=cut_at.unwrap_or(DEPTH - 1)).rev() {
            if cut_at != Some(level) && !std::mem::replace(&mut repeated[level], true) {
                entering = Some(level);
                break;
            }
            exits += 1;
        }
    }
    assert_eq!(run(&source, "").exits(0).stdout, format!("{entries} {exits}\n"));
}

#[test]
fn reals_are_read_and_printed_exactly() {
    let input = "0.5\n9223372036854775808.\n1e-320\n1.7976931348623157e308\n0.1234567890123455\n";
    let expected = "0.5\n9.22337203685478e+18\n9.99988867182683e-321\n1.79769313486232e+308\n\
        0.123456789012345\n";
    assert_eq!(run(" OUTPUT = 5.0E-324\nEND\n", "").exits(0).stdout, "4.94065645841247e-324\n");
    assert_eq!(run("L OUTPUT = +INPUT :S(L)\nEND\n", input).exits(0).stdout, expected);
}

#[test]
fn unicon_patterns_are_used_only_where_they_are_exact() {
    let source = " WORD = SPAN(&LCASE) . W\n LINE = INPUT\n LINE WORD = '*'\n\
        \x20LINE WORD ARBNO(' ' WORD) '.'\n LINE RPOS(0) = W\n OUTPUT = LINE\nEND\n";
    let unicon = translation("unicon", source);
    for part in
        ["word_pattern := Span(&lcase) -> w", "(line ?? safely(word_pattern)) := \"*\"", "arbno("]
    {
        assert!(unicon.contains(part), "{part} is not in\n{unicon}");
    }
    assert_eq!(unicon.matches(" ?? ").count(), 1, "{unicon}");

    // Fifty captures fill Unicon's stack for a match.
    let many_captures = format!(" INPUT {}\n OUTPUT = X\nEND\n", "LEN(1) . X ".repeat(51));
    assert!(!translation("unicon", &many_captures).contains(" ?? "));
}

#[test]
fn unicon_builds_no_pattern_once_the_program_is_under_way() {
    let source = " &ANCHOR = 1\n WORD = SPAN(&LCASE)\nNEXT LINE = INPUT :F(END)\n\
        \x20LINE WORD =\n LINE ' ' LEN(1)\n LINE LEN(SIZE(LINE)) :(NEXT)\nEND\n";
    let unicon = translation("unicon", source);
    let (start, rest) = unicon.split_once("while line :=").expect("a loop");
    assert!(start.contains("anchored_word := Fence() || word"), "{unicon}");
    assert_eq!(rest.matches(" ?? ").count(), 2, "{unicon}");
    assert!(!rest.contains("Fence(") && !rest.contains("Len("), "{unicon}");
}

#[test]
#[ignore = "NOT RUN: it needs Unicon, and tests/run includes it when unicon is on PATH"]
fn unicon_passes_the_fixtures_of_patterns() {
    let mut command = snomelt();
    command.args(["verify", "--to", "unicon"]).arg(project("fixtures/straight_line"));
    let scratch = Scratch::new();
    scratch.run(&mut command, b"").exits(0);

    // Many garbage collections fall due while this splits its input into words.
    let source = "READ LINE = INPUT :F(END)\nNEXT LINE BREAK(' ') . WORD ' ' = :F(READ)\n OUTPUT = WORD :(NEXT)\nEND\n";
    scratch
        .write("p.sno", source)
        .snomelt(&["build", "--to", "unicon", "-o", "p", "p.sno"])
        .exits(0);
    let input: String = (0..20_000).map(|n| format!("a{n} b{n} c{n} \n")).collect();
    let run =
        scratch.run(Command::new(scratch.path("p")).env("BLKSIZE", "100000"), input.as_bytes());
    assert!(run.exits(0).stdout.lines().eq(input.split_whitespace()));
}
