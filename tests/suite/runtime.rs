//! The runtime's limits and its dealings with the system, in `run` and in translated Rust.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use crate::support::{Run, Scratch, snomelt};

/// The address space, in kilobytes, that every limit must hold within.
const MEMORY: u32 = 1_000_000;

/// A program, with a shell command that runs it each way.
struct Subject {
    scratch: Scratch,
    commands: [String; 2],
}

impl Subject {
    fn new(source: &str) -> Self {
        let scratch = Scratch::new();
        scratch.write("p.sno", source);
        let mut build = snomelt();
        build.env("SNOMELT_PROFILE", "quick").args(["build", "--to", "rust", "-o", "p", "p.sno"]);
        scratch.run(&mut build, b"").exits(0);
        let interpret = format!("'{}' run p.sno --", env!("CARGO_BIN_EXE_snomelt"));
        Self { scratch, commands: [interpret, "./p".into()] }
    }

    fn shells(&self, suffix: &str) -> impl Iterator<Item = Command> {
        self.commands.iter().map(move |command| {
            let mut shell = Command::new("sh");
            shell.arg("-c").arg(format!("ulimit -v {MEMORY}; exec {command} {suffix}"));
            shell.current_dir(self.scratch.path(""));
            shell
        })
    }

    fn runs(&self, suffix: &str) -> impl Iterator<Item = Run> {
        self.shells(suffix).map(|mut shell| self.scratch.run(&mut shell, b""))
    }
}

#[track_caller]
fn prints(source: &str, expected: &str) {
    for run in Subject::new(source).runs("") {
        assert_eq!(run.exits(0).stdout, expected);
    }
}

#[track_caller]
fn stops(source: &str, printed: &str, message: &str) {
    for run in Subject::new(source).runs("") {
        assert_eq!(run.exits(1).says(message).stdout, printed);
    }
}

#[test]
fn an_error_names_its_line_and_keeps_what_was_written() {
    let source = " OUTPUT = 'before'\n X = 'a' (INPUT,)\n OUTPUT = X + 1\nEND\n";
    stops(source, "before\n", "p.sno:3: error 1: Illegal data type");
}

#[test]
fn endless_recursion_is_an_error() {
    let source =
        " DEFINE('F(N)') :(M)\nF F = F(N + 1) :(RETURN)\nM OUTPUT = 'before'\n F(1)\nEND\n";
    stops(source, "before\n", "error 21: Stack overflow");
}

#[test]
fn endless_evaluation_is_an_error() {
    stops(" S = 'EVAL(S)' (INPUT,)\n EVAL(S)\nEND\n", "", "error 21: Stack overflow");
}

#[test]
fn left_recursion_is_an_error_that_names_the_flag() {
    stops(" P = *P 'a' | 'b'\n 'baa' P\nEND\n", "", "--quickscan");
}

#[test]
fn an_array_too_large_for_memory_is_an_error() {
    stops(" OUTPUT = 'before'\n A = ARRAY(1000000000)\nEND\n", "before\n", "error 20");
}

#[test]
fn a_list_of_a_million_records_is_built_and_dropped() {
    let source = "
        DATA('NODE(NUMBER,NEXT)')
GROW    HEAD = LT(N,1000000) NODE(N = N + 1,HEAD) :S(GROW)
        OUTPUT = NUMBER(HEAD)
        HEAD =
        OUTPUT = 'dropped'
END
";
    prints(source, "1000000\ndropped\n");
}

#[test]
fn ninety_thousand_alternatives_match() {
    let source = "
        P = 'x0;'
GROW    N = LT(N,89999) N + 1 :F(TRY)
        P = P | 'x' N ';' :(GROW)
TRY     'zx89999;' P . OUTPUT
        'zx1;' P . OUTPUT
        P =
END
";
    prints(source, "x89999;\nx1;\n");
}

#[test]
fn a_pattern_value_repeats_over_a_hundred_thousand_characters() {
    let source = "
        PARTS = ARRAY(1, 'a' | 'ab' | 'b')
        DUPL('ab',50000) POS(0) ARBNO(PARTS<1> . LAST) RPOS(0) :F(END)
        OUTPUT = LAST
END
";
    prints(source, "b\n");
}

/// Each turn leaves 100 kB in cycles: twice the memory that there is, in all.
#[test]
fn cyclic_garbage_is_freed_and_live_cycles_are_not() {
    let source = "
        DATA('NODE(ITEMS,NEXT)')
        KEPT = NODE('kept')
        NEXT(KEPT) = NODE(TABLE(),KEPT)
        ITEMS(NEXT(KEPT))<KEPT> = 'key'
        BLOCK = DUPL('x',1000)
TURN    RING = NODE(DUPL(BLOCK,50))
        NEXT(RING) = NODE(1,RING)
        T = TABLE(); T<T> = DUPL(BLOCK,50); T<1> = LEN(1) . T<2>
        N = LT(N,20000) N + 1 :S(TURN)
        OUTPUT = ITEMS(NEXT(NEXT(KEPT))) ' ' ITEMS(NEXT(KEPT))<KEPT>
END
";
    prints(source, "kept key\n");
}

#[test]
fn strings_that_share_a_buffer_stay_apart() {
    let source = "
        STEM = DUPL('s',20) 'a'
        STEM = STEM 'b'
        ONE = STEM '1'
        TWO = STEM '2'
        OUTPUT = STEM
        OUTPUT = ONE '.' ONE
        OUTPUT = TWO
END
";
    let stem = "s".repeat(20) + "ab";
    prints(source, &format!("{stem}\n{stem}1.{stem}1\n{stem}2\n"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_is_an_error() {
    let subject = Subject::new("AGAIN OUTPUT = 'y' :(AGAIN)\nEND\n");
    for mut shell in subject.shells("") {
        let mut child = shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]));
    }
    for run in subject.runs("> /dev/full") {
        run.exits(1).says("error 33: Output error");
    }
}

#[test]
fn a_full_disk_is_noticed_at_the_end_too() {
    for run in Subject::new(" OUTPUT = 'y'\nEND\n").runs("> /dev/full") {
        run.exits(1).says("error 33: Output error");
    }
}

#[test]
fn a_prompt_appears_before_the_read() {
    let subject = Subject::new(" OUTPUT = 'name?'\n OUTPUT = 'hello ' INPUT\nEND\n");
    for mut shell in subject.shells("") {
        let mut child = shell.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "name?");
        child.stdin.take().unwrap().write_all(b"Ada\n").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), "hello Ada");
        assert!(child.wait().unwrap().success());
    }
}

#[test]
fn input_may_have_any_bytes_and_any_length() {
    let subject = Subject::new("READ OUTPUT = SIZE(INPUT) :S(READ)\nEND\n");
    let lines = [&b"\0\xff\r\n"[..], &[b'x'; 300_000], b"\n\n", &[b'y'; 20], b"\r\nlast"];
    subject.scratch.write("input", lines.concat());
    for run in subject.runs("< input") {
        assert_eq!(run.exits(0).stdout, "2\n300000\n0\n20\n4\n");
    }
}

#[test]
fn host_gives_the_arguments_and_code_is_the_status() {
    let source = " OUTPUT = HOST(2,HOST(3)) '|' HOST(0)\n &CODE = 7\nEND\n";
    for run in Subject::new(source).runs("one two") {
        assert_eq!(run.exits(7).stdout, "one|one two\n");
    }
}

#[test]
fn a_match_is_traced_step_by_step() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "* A comment.\n 'abc' ('a' | 'ab') 'c'\nEND\n");
    let run = scratch.snomelt(&["run", "--trace-match", "p.sno"]).exits(0);
    let steps: Vec<Vec<&str>> =
        run.stderr.lines().map(|line| line.split_whitespace().collect()).collect();
    let expected = [
        "p.sno:2: start |abc",
        "p.sno:2: match 'a' [a]bc",
        "p.sno:2: fail 'c' a|bc",
        "p.sno:2: backtrack 'a' [a]bc",
        "p.sno:2: match 'ab' [ab]c",
        "p.sno:2: match 'c' ab[c]",
        "p.sno:2: success [abc]",
    ];
    assert_eq!(steps.iter().map(|words| words.join(" ")).collect::<Vec<_>>(), expected);
}

#[test]
fn a_synonym_of_negation_runs_and_its_translation_warns() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OPSYN('NOT','~',1)\n OUTPUT = NOT(EQ(1,2)) 'unequal'\nEND\n");
    assert_eq!(scratch.snomelt(&["run", "p.sno"]).exits(0).stdout, "unequal\n");
    scratch.snomelt(&["translate", "--to", "rust", "p.sno"]).says("operator-synonym");
}
