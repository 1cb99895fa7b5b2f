//! What the Rust back end promises besides the right output.

use std::fs;
use std::process::Command;

use crate::support::{Run, Scratch, project, snomelt};

/// Builds `p.sno`, where a warning is an error, and runs it.
fn build_and_run(scratch: &Scratch, input: &str) -> Run {
    let mut build = snomelt();
    build.args(["build", "--to", "rust", "-o", "p", "p.sno"]);
    build.env("SNOMELT_PROFILE", "quick").env("SNOMELT_DENY_WARNINGS", "1");
    scratch.run(&mut build, b"").exits(0);
    scratch.run(&mut Command::new(scratch.path("p")), input.as_bytes())
}

fn run(program: &str, input: &str) -> Run {
    build_and_run(Scratch::new().write("p.sno", program), input)
}

#[test]
fn an_error_names_the_statement_that_raised_it() {
    let scratch = Scratch::new();
    scratch.write(
        "half.inc",
        " DEFINE('HALF(N)') :(HALF_END)\nHALF HALF = N / 2 :(RETURN)\nHALF_END\n",
    );
    let program = "-INCLUDE 'half.inc'
        P = 'p' *LEN(X)
READ    X = INPUT                   :F(END)
        OUTPUT = 'read ' X
        X P
        IDENT(X, 'skip')            :S(READ)
        X 'h'                       :F(ADD)
        OUTPUT = HALF(X)            :(READ)
ADD     OUTPUT = X + 1              :(READ)
END
";
    scratch.write("p.sno", program);
    let added = build_and_run(&scratch, "1\na\n").exits(1).says("p.sno:9: error 1");
    assert_eq!(added.stdout, "read 1\n2\nread a\n");
    build_and_run(&scratch, "h\n").exits(1).says("half.inc:2: error 1");
    build_and_run(&scratch, "p\n").exits(1).says("p.sno:5: error 1");
}

#[test]
fn what_a_program_leaves_unused_gives_no_warning() {
    let program = "        DEFINE('F(A,B,C)L,M')
        DEFINE('NEVER(X)')
        DATA('PAIR(ONE,TWO)')
        SPARE = LEN(1) . LOST
        KEPT = 'unread'             :(GO)
F       B = SIZE(C)
        L = B; L = INPUT
        COUNT = COUNT + 1
        M = M + 1
        F = B                       :(RETURN)
NEVER   NEVER = X                   :(RETURN)
GO      LINE = INPUT
        LINE = 'ab'
        LINE LEN(1) . FIRST (LEN(1) . FIRST | NULL . FIRST) @AT
        OUTPUT = F(1, 2, LINE) FIRST ONE(PAIR('!'))  :(END)
        OUTPUT = 'unreachable'
END
";
    assert_eq!(run(program, "x\ny\n").exits(0).stdout, "2b!\n");
}

#[test]
fn text_cannot_break_out_of_the_file() {
    let program = "* */ \u{202e} __statement!(0);\n OUTPUT = '\"); \\ \u{202e} {} */'\nEND\n";
    assert_eq!(run(program, "").exits(0).stdout, "\"); \\ \u{202e} {} */\n");
}

#[test]
fn huge_patterns_build() {
    let list = |count, joint, part: fn(usize) -> String| {
        (0..count).map(part).collect::<Vec<_>>().join(joint)
    };
    let words = list(500, "\n+ | ", |n| format!("'w{n};'"));
    let mixed = list(500, "\n+ | ", |n| format!("'m{n}' SPAN(';')"));
    let long = list(100, "\n+ ", |n| format!("LEN(1) . X{} ANY('ab')", n % 7));
    let program = format!(
        " WORDS = {words}\n MIXED = {mixed}\n LONG = {long}
READ LINE = INPUT :F(END)\n LINE (WORDS | MIXED | LONG) . OUTPUT :(READ)\nEND\n"
    );
    let pairs = "-a".repeat(100);
    let matched = run(&program, &format!("a w499; b\nm498;;x\nw500;\n..{pairs}\n")).exits(0);
    assert_eq!(matched.stdout, format!("w499;\nm498;;\n{pairs}\n"));
}

#[test]
fn the_evaluator_is_written_only_where_it_is_needed() {
    for (statement, is_needed) in [("OUTPUT = INPUT", false), ("OUTPUT = EVAL(INPUT)", true)] {
        let scratch = Scratch::new();
        scratch.write("p.sno", format!(" {statement}\nEND\n"));
        scratch.snomelt(&["translate", "--to", "rust", "-o", "p", "p.sno"]).exits(0);
        assert_eq!(scratch.path("p/snobol/src/evaluator").exists(), is_needed);
    }
}

/// The project stands alone, and takes the matching procedure that `docs/rust.md` shows.
#[test]
fn the_project_builds_with_cargo_and_takes_a_hand_written_pattern() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "READ LINE = INPUT :F(END)\n LINE BAL . OUTPUT '!' :(READ)\nEND\n");
    scratch.snomelt(&["translate", "--to", "rust", "-o", "p", "p.sno"]).exits(0);
    let manual = fs::read_to_string(project("docs/rust.md")).unwrap();
    let example = manual.split("```").find(|block| block.contains("struct Palindrome")).unwrap();
    let edited = scratch.read("p/src/main.rs").replace("bal()", "Palindrome");
    scratch.write("p/src/main.rs", edited + example.trim_start_matches("rust"));
    let mut cargo = Command::new("cargo");
    cargo.args(["run", "--offline", "--quiet", "--manifest-path", "p/Cargo.toml"]);
    cargo.env("CARGO_TARGET_DIR", scratch.path("target")).env("CARGO_PROFILE_DEV_DEBUG", "0");
    let ran = scratch.run(&mut cargo, b"a level!\nno!\n").exits(0);
    assert_eq!((&*ran.stdout, &*ran.stderr), ("level\n", ""));
}

/// A long function is compiled in parts, which share its locals and jump out of its loops.
#[test]
fn a_long_routine_is_split() {
    let step = |n: usize| {
        format!(" SUM = SUM + 1\n GE(SUM, LIMIT) :S({})\n", ["OUT", "AGAIN", "FRETURN"][n % 3])
    };
    let steps: String = (0..120).map(step).collect();
    let program = format!(
        " DEFINE('F(LIMIT)SUM') :(READ)\nF\n{steps} :(F)\nAGAIN LIMIT = LIMIT + 1 :(F)
OUT F = SUM :(RETURN)\nREAD N = INPUT :F(END)\n OUTPUT = (F(N), 'failed') :(READ)\nEND\n"
    );
    let scratch = Scratch::new();
    scratch.write("p.sno", program);
    scratch.snomelt(&["translate", "--to", "rust", "p.sno"]).says("fn f_from_");
    // The step that reaches the limit is the first, second or third of its three.
    assert_eq!(build_and_run(&scratch, "220\n221\n222\n").exits(0).stdout, "220\n222\nfailed\n");
}

#[test]
fn the_workloads_tables_arrays_and_fields_have_types() {
    for (workload, typed) in [
        ("tree", "count: i64 => set_count,\n        left: Node => set_left,"),
        ("word_frequency", "let count: Table<Str, i64> = Table::with_size(5003);"),
        ("word_frequency", "fn nextword(word: &mut Str)"),
        ("sort_array", "a: Array<Number>, lo: Number, hi: Number"),
    ] {
        let source = project(&format!("benches/workloads/{workload}.sno"));
        let run =
            Scratch::new().run(snomelt().args(["translate", "--to", "rust"]).arg(source), b"");
        assert!(run.stdout.contains(typed), "{workload} lacks {typed}: {}", run.stdout);
    }
}

#[test]
fn a_null_handle_raises_the_originals_error() {
    let program = " DATA('BOX(ITEM1)')\n B = IDENT(W = INPUT, 'box') BOX(1)\n T = DIFFER(W, 'none') TABLE()\n \
                   T<'k'> = 2\n OUTPUT = ITEM1(B) + T<'k'>\nEND\n";
    let scratch = Scratch::new();
    scratch.write("p.sno", program);
    assert_eq!(build_and_run(&scratch, "box\n").exits(0).stdout, "3\n");
    build_and_run(&scratch, "none\n").exits(1).says("p.sno:4: error 3");
    build_and_run(&scratch, "table\n").exits(1).says("p.sno:5: error 4");
}
