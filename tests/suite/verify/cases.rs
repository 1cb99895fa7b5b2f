//! What a case can give a program, and all that is then compared.

use super::{GOOD, MISSES_Z, SHOUT, candidate, verifying};
use crate::support::Scratch;

pub const COPY: &str = "\
        INPUT(.IN, 10, , HOST(2, HOST(3)))        :F(USAGE)
        OUTPUT(.OUT, 11, , HOST(2, HOST(3) + 1))  :F(USAGE)
LOOP    OUT = REPLACE(IN, &LCASE, &UCASE) HOST(4, 'MARK')  :S(LOOP)F(END)
USAGE   TERMINAL = 'usage: copy IN OUT'
END
";
const ASK: &str = "\
        TERMINAL = 'Name?'
LOOP    N = TERMINAL            :F(END)
        TERMINAL = 'Hello, ' N  :(LOOP)
END
";
/// Reads its standard error, as both real systems do.
const ASKING_SYSTEM: &str =
    "echo 'Name?' >&2; while read -r n <&2; do echo \"Hello, $n\" >&2; done";

/// The text's first line is indented here, since a `\` in a literal would take that away.
pub fn with_program(name: &str, text: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(name, format!(" {text}"));
    scratch
}

fn with_settings(scratch: &Scratch, text: &str) {
    scratch.write("snomelt.toml", format!("version = 1\n{text}"));
}

#[test]
fn what_goes_to_the_terminal_or_unit_7_is_compared() {
    let scratch = Scratch::new();
    scratch.write("p.in", "Bob\n");
    for (start, variable) in [("", "TERMINAL"), (" OUTPUT(.PUNCH, 7)\n", "PUNCH")] {
        let copy = format!("LOOP {variable} = REPLACE(INPUT, &LCASE, &UCASE) :S(LOOP)\nEND\n");
        scratch.write("p.sno", format!("{start}{copy}"));
        candidate(&scratch, "true", &[]).exits(1).says("terminal output differs").says("- BOB");
        candidate(&scratch, GOOD, &[]).exits(1);
        candidate(&scratch, "sh -c 'echo BOB >&2; echo more >&2'", &[]).exits(1).says("+ more");
        candidate(&scratch, "sh -c 'echo BOB >&2'", &["--to", "icon"]).exits(0);
    }
}

#[test]
fn a_report_of_an_error_is_not_compared_but_what_comes_before_it_is() {
    let scratch = with_program("p.sno", "TERMINAL = 'start'\n OUTPUT = INPUT + 1\nEND\n");
    scratch.write("p.in", "1\n").write("p.bad.in", "x\n");
    let system = |report: &str| {
        format!(
            "echo start >&2; read -r n; [ $n = 1 ] && echo 2 && exit; printf '{report}' >&2; exit 1"
        )
    };
    scratch.write(
        "real.sh",
        system(r"p.sno:2: Error 1 in statement 2 at level 0\nIllegal data type\n"),
    );
    scratch.write("rewrite.sh", system(r"not a number\n"));
    scratch.write("chatty.sh", system(r"oops\np.sno:2: error 1: Illegal data type\n"));
    candidate(&scratch, "sh rewrite.sh", &["--to", "icon"]).exits(0);
    candidate(&scratch, "sh rewrite.sh", &["--to", "interpreter", "--reference", "sh real.sh"])
        .exits(0);
    candidate(&scratch, "sh chatty.sh", &[]).exits(1).says("+ oops");

    let own =
        with_program("p.sno", "TERMINAL = 'a.s:1: error 7: bad'; OUTPUT = 1; &CODE = 1\nEND\n");
    candidate(&own, "sh -c 'echo 1; exit 1'", &[]).exits(1).says("- a.s:1: error 7: bad");
}

#[test]
fn the_input_of_a_program_that_reads_only_the_terminal_is_typed_there() {
    let scratch = with_program("ask.sno", ASK);
    scratch.write("ask.in", "Bob\n").write("system.sh", ASKING_SYSTEM);
    candidate(&scratch, "sh -c 'echo Name? >&2'", &[]).exits(1).says("- Hello, Bob");
    let all = ["--to", "icon,rust,interpreter", "--reference", "sh system.sh", "--record"];
    verifying(&scratch, &all).exits(0).says("100% of 3 statements run");
    assert_eq!(scratch.read("ask.terminal"), "Name?\nHello, Bob\n");
}

#[test]
fn a_dialogue_may_be_long_and_may_stand_beside_standard_input() {
    let program =
        "GREETING = INPUT\nL TERMINAL = GREETING TERMINAL :S(L)\n OUTPUT = TERMINAL\nEND\n";
    let scratch = with_program("p.sno", program);
    let names: Vec<_> = (0..20_000).map(|number| format!("n\x7f\x03{number}\n")).collect();
    scratch.write("keys", names.concat());
    with_settings(&scratch, "[programs.'p.sno'.cases.all]\ninput = ['Hi ']\nterminal = 'keys'\n");
    verifying(&scratch, &["--to", "icon", "--record"]).exits(0);
    assert!(scratch.read("p.all.terminal") == format!("Hi {}", names.join("Hi ")));
}

#[test]
fn a_case_gives_arguments_files_and_environment() {
    let scratch = with_program("copy.sno", COPY);
    scratch
        .write("samples/a.txt", "one\n")
        .write("system.sh", "sed \"s/$/$MARK/\" $2 | tr a-z A-Z > $3");
    with_settings(
        &scratch,
        "[every_case]\nenvironment = { MARK = '!' }\n\
         [programs.'copy.sno'.cases.file]\narguments = ['in', 'out']\nfiles.in = 'samples/a.txt'\n\
         [programs.'copy.sno'.cases.lines]\narguments = ['../x/in', '../out']\n\
         files = { '../x/in' = ['two'] }\nenvironment.MARK = '?'\n",
    );
    candidate(&scratch, "true", &[])
        .exits(1)
        .says("on case file")
        .says("did not write the file ../out");
    let all = ["--to", "icon,interpreter", "--reference", "sh system.sh", "--record"];
    verifying(&scratch, &all).exits(0);
    assert_eq!(scratch.read("copy.file.files/out"), "ONE!\n");
    assert_eq!(scratch.read("copy.lines.files/@parent/out"), "TWO?\n");
    candidate(&scratch, "sh system.sh -", &[]).exits(0).says("the recording");
}

#[test]
fn a_case_that_cannot_be_run_is_not_passed_over() {
    let scratch = Scratch::new();
    scratch.write("p.sno", SHOUT).write("p.in", "a\n");
    with_settings(&scratch, "[programs.'p.sno'.cases.lost]\nfiles = ['absent.txt']\n");
    candidate(&scratch, GOOD, &[]).exits(1).says("UNVERIFIED").says("absent.txt");
    with_settings(&scratch, "[programs.'q.sno'.cases.lost]\n");
    candidate(&scratch, GOOD, &[]).exits(2).says("snomelt.toml:2: there is no program `q.sno`");
}

#[test]
fn a_file_outside_the_programs_folder_is_there() {
    let program = "INPUT(.IN, 10, , '../data/master.dat') :F(END)\n\
                   LOOP OUTPUT = DUPL(IN, 2) :S(LOOP)\nEND\n";
    let scratch = with_program("src/rep.sno", program);
    scratch
        .write("data/master.dat", "a\nb\n")
        .write("system.sh", "sed 's/.*/&&/' ../data/master.dat");
    candidate(&scratch, "true", &["--reference", "sh system.sh", "--record"]).exits(1).says("- aa");
    assert_eq!(scratch.read("src/rep.out"), "aa\nbb\n");
}

#[test]
fn the_references_include_folder_is_found() {
    let scratch = Scratch::new();
    scratch.write("p.sno", " OUTPUT = 'found'\nEND\n").write("lib/word", "found\n");
    scratch.write("system.sh", "[ $1 = -I ] && shift; cat ${1#-I}/word");
    for reference in ["sh system.sh -I lib", "sh system.sh -Ilib"] {
        candidate(&scratch, "echo found", &["--reference", reference]).exits(0);
    }
}

#[test]
fn inputs_and_recordings_are_found_in_any_letter_case() {
    let scratch = Scratch::new();
    scratch.write("REV.SNO", "L OUTPUT = REVERSE(INPUT) :S(L)\nEND\n");
    scratch.write("REV.IN", "abc\n").write("REV.OUT", "WRONG\n");
    verifying(&scratch, &["--to", "icon"]).exits(1).says("- WRONG").says("+ cba");
    scratch.write("rev.Two.in", "de\n").write("Rev.two.Out", "WRONG\n");
    verifying(&scratch, &["--to", "icon", "--record"]).exits(0);
    assert_eq!([scratch.read("REV.OUT"), scratch.read("Rev.two.Out")], ["cba\n", "ed\n"]);
}

#[test]
fn lines_to_ignore_are_passed_over_in_every_stream() {
    let program =
        "OUTPUT(.LOG, 10, , 'log')\n OUTPUT = TERMINAL = LOG = 'at ' DATE()\n LOG = 'sum 3'\nEND\n";
    let scratch = with_program("p.sno", program);
    let writing =
        |sum| format!(r"sh -c 'echo at 1; echo at 2 >&2; printf at\ 3\\nsum\ {sum}\\n > log'");
    candidate(&scratch, &writing(3), &[]).exits(1).says("CLOCK");
    candidate(&scratch, &writing(3), &["--ignore-clock"]).exits(0);
    with_settings(&scratch, "[every_case]\nignore = ['^at ']\n");
    candidate(&scratch, &writing(3), &[]).exits(0).says("1 line of output compared");
    candidate(&scratch, &writing(4), &[]).exits(1).says("the file log differs at line 2");
}

#[test]
fn generation_varies_the_files_of_a_case_and_saves_what_it_finds_as_a_case() {
    let scratch = with_program("copy.sno", COPY);
    let case = "# Mine.\n[programs.'copy.sno'.cases.a]\narguments = ['in', 'out']\n\
                environment.MARK = ''\nfiles.in = ['one']\n";
    with_settings(&scratch, case);
    let faulty = format!("sh -c '{MISSES_Z} < $0 > $1'");
    candidate(&scratch, &faulty, &[]).exits(0);
    candidate(&scratch, &faulty, &["--generate", "200"]).exits(1).says("on case found-1");
    assert_eq!(scratch.read("copy.found-1.data"), "z\n");
    assert!(scratch.read("snomelt.toml").contains(case));
    candidate(&scratch, &faulty, &[]).exits(1).says("+ z");
}

#[test]
fn generation_varies_a_dialogue() {
    let scratch = with_program("ask.sno", ASK);
    with_settings(&scratch, "[programs.'ask.sno'.cases.a]\nterminal = ['Bob']\n");
    scratch.write("faulty.sh", "echo 'Name?' >&2; sed 's/z/Z/; s/^/Hello, /' < /dev/tty >&2");
    candidate(&scratch, "sh faulty.sh", &[]).exits(0);
    candidate(&scratch, "sh faulty.sh", &["--generate", "200"]).exits(1).says("+ Hello, Z");
    candidate(&scratch, "sh faulty.sh", &[]).exits(1).says("on case found-1");
}

#[test]
fn an_input_that_is_not_plain_lines_is_pointed_out() {
    let scratch = Scratch::new();
    scratch.write("p.sno", SHOUT).write("p.a.in", "\u{feff}a\n").write("p.b.in", "a\rb\r");
    scratch.write("p.c.in", b"\xff\xfea\0\n\0");
    verifying(&scratch, &["--to", "icon"]).says("UTF-8 mark").says("bare CR").says("UTF-16");
}
