//! Source as people have it saved: the same translation, or a message that names the cause.

use std::fs;

use crate::support::{Run, Scratch};

const CLEAN: &str = "\
* Pick out the vowels.
        VOWEL = 'a' | 'e' | 'é'
        WORD = 'idea'
NEXT    WORD VOWEL . V =                        :F(DONE)
        OUTPUT = ~IDENT(V, 'a') 'found '
+           V                                   :(NEXT)
DONE    OUTPUT = WORD
END
";
const PRINTED: &str = "found e\nid\n";

/// What `run` prints, then the Icon and the Rust.
fn readings(scratch: &Scratch, name: &str) -> [String; 3] {
    [&["run"][..], &["translate", "--to", "icon"], &["translate", "--to", "rust"]].map(|command| {
        let run = scratch.snomelt(&[command, &[name]].concat()).exits(0);
        assert_eq!(run.stderr, "");
        run.stdout
    })
}

#[track_caller]
fn reads_like(clean: &str, saved: impl AsRef<[u8]>) {
    let scratch = Scratch::new();
    let expected = readings(scratch.write("p.sno", clean), "p.sno");
    assert_eq!(expected[0], PRINTED);
    assert_eq!(readings(scratch.write("p.sno", saved), "p.sno"), expected);
}

#[track_caller]
fn reads_as_clean(saved: impl AsRef<[u8]>) {
    reads_like(CLEAN, saved);
}

fn run(saved: impl AsRef<[u8]>) -> Run {
    Scratch::new().write("p.sno", saved).snomelt(&["run", "p.sno"])
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    (1..).zip(text.lines()).map(|(number, line)| change(number, line) + "\n").collect()
}

fn numbered_cards(text: &str) -> String {
    each_line(text, |number, line| format!("{line:72}VOWL{number:03}0"))
}

#[test]
fn line_ends_of_any_system() {
    reads_as_clean(CLEAN.replace('\n', "\r\n"));
    reads_as_clean(CLEAN.replace('\n', "\r"));
    reads_as_clean(CLEAN.replace('\n', "\r\r\n"));
    reads_as_clean(CLEAN.replacen('\n', "\r", 3).replacen('\n', "\r\n", 2));
    reads_as_clean(CLEAN.trim_end());
}

#[test]
fn unicode_marks_and_utf16() {
    let marked = format!("\u{feff}{CLEAN}");
    reads_as_clean(&marked);
    for text in [&marked, CLEAN] {
        reads_as_clean(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
        reads_as_clean(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    }
}

#[test]
fn padding_at_the_end() {
    reads_as_clean(format!("{CLEAN}\x1a"));
    reads_as_clean(format!("{}\x1a\r\n", CLEAN.trim_end()));
    reads_as_clean(format!("{CLEAN}{}", "\0".repeat(300)));
}

#[test]
fn form_feeds_tabs_and_trailing_blanks() {
    reads_as_clean(each_line(CLEAN, |_, line| format!("\x0c{line}")));
    reads_as_clean(CLEAN.replace("    ", "\t"));
    reads_as_clean(each_line(CLEAN, |_, line| format!("{line} \t ")));
}

#[test]
fn any_letter_case() {
    reads_as_clean(CLEAN.replace("OUTPUT", "Output").replace("END", "end").replace(":F", ":f"));
    reads_as_clean(CLEAN.replacen("WORD", "word", 2).replacen("NEXT", "nExt", 1));
}

#[test]
fn not_sign_and_broken_bar() {
    reads_as_clean(CLEAN.replace('~', "¬").replace('|', "¦"));
    let latin1 = |byte| match byte {
        b'~' => 0xac,
        b'|' => 0xa6,
        other => other,
    };
    reads_as_clean(CLEAN.bytes().map(latin1).collect::<Vec<_>>());
}

#[test]
fn card_images() {
    let clean = format!("-IN72\n{CLEAN}");
    reads_like(&clean, numbered_cards(&clean));
    let ascii = clean.replace('é', "u");
    reads_like(&ascii, numbered_cards(&ascii).replace('\n', ""));
}

#[test]
fn an_interpreter_line() {
    reads_like(&format!("-LIST\n{CLEAN}"), format!("#!/usr/bin/snobol4 -b\n{CLEAN}"));
}

#[test]
fn any_extension() {
    for name in ["p.sno", "P.SNO", "p.spt", "P.SPT", "p.sbl", "P.SBL", "p.inc", "P.INC"] {
        assert_eq!(readings(Scratch::new().write(name, CLEAN), name)[0], PRINTED);
    }
}

#[test]
fn bytes_in_literals_are_kept() {
    let program = b" OUTPUT = SIZE('\xe9') SIZE('\xc3\xa9') SIZE('\xac\r\x0c\x1a\0\t')\r\nEND\r\n";
    assert_eq!(run(program).exits(0).stdout, "126\n");
}

#[test]
fn include_names_as_dos_wrote_them() {
    let scratch = Scratch::new();
    scratch.write("src/p.sno", "-INCLUDE 'LIB\\First.INC'\n-INCLUDE 'THIRD'\nEND\n");
    scratch.write("src/lib/first.inc", " OUTPUT = 1\r\n-INCLUDE 'second.inc'\r\n\x1a");
    scratch.write("src/lib/SECOND.INC", " OUTPUT = 2").write("more/third.spt", " OUTPUT = 3\n");
    assert_eq!(scratch.snomelt(&["run", "-I", "more", "src/p.sno"]).exits(0).stdout, "1\n2\n3\n");
    scratch.snomelt(&["run", "src/p.sno"]).exits(1).says("p.sno:2:1").says("-I");
}

#[test]
fn an_include_name_that_fits_two_files_is_not_guessed() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "-INCLUDE 'A.INC'\nEND\n").write("a.inc", "").write("A.inc", "");
    let run = scratch.snomelt(&["run", "p.sno"]);
    match fs::read_dir(scratch.path("")).unwrap().count() {
        3 => run.exits(1).says("it may be A.inc or a.inc"),
        // This file system ignores case itself, so there is only one.
        _ => run.exits(0),
    };
}

#[test]
fn sequence_numbers_without_in72() {
    let run_deck = run(numbered_cards(CLEAN)).exits(1).says("columns 73 to 80").says("-IN72");
    assert_eq!(run_deck.stderr.matches("error[").count(), 1);
    run(format!("{:72}00000010\n{CLEAN}", " X = 1")).exits(0).says("warning[sequence-numbers]");
}

#[test]
fn characters_from_a_web_page() {
    run(CLEAN.replace("'idea'", "‘idea’")).exits(1).says("p.sno:3:16").says("curly quote");
    run(b" X = \x93a\x94\nEND\n").exits(1).says("curly quote");
    run(CLEAN.replace("NEXT ", "NEXT\u{a0}")).exits(1).says("p.sno:4:5").says("no-break space");
    run(CLEAN.replace("WORD =", "WORD\u{a0}=")).exits(1).says("no-break space");
}

#[test]
fn colour_codes_from_a_terminal() {
    run(each_line(CLEAN, |_, line| format!("\x1b[1m{line}\x1b[0m"))).exits(1).says("colour code");
}

#[test]
fn indentation_lost() {
    let flush = each_line(CLEAN, |_, line| line.trim_start().into());
    run(flush).exits(1).says("no line is indented").says("put a blank before");
    run("DEFINE('F()')\nEND\n").exits(0).says("warning[lost-indentation]");
}

#[test]
fn labels_indented() {
    run(each_line(CLEAN, |_, line| format!("    {line}"))).exits(1).says("END is indented");
    run(CLEAN.replace("\nNEXT", "\n NEXT")).says("NEXT is indented").says("column one");
}

#[test]
fn ebcdic() {
    // " X = 1", NL, "END", NL in code page 37.
    run(b"\x40\xe7\x40\x7e\x40\xf1\x15\xc5\xd5\xc4\x15").exits(1).says("EBCDIC").says("iconv");
}

#[test]
fn no_end() {
    run(CLEAN.replace("END\n", "")).exits(1).says("no END line").says("column one");
    run("").exits(1).says("no END line");
    run("-CASE 0\nend\n").exits(1).says("not being folded");
}

#[test]
fn data_after_end() {
    let scratch = Scratch::new();
    scratch.write("p.sno", "L OUTPUT = INPUT :S(L)\r\nEND\r\none\r\ntwo\r\n\x1a");
    assert_eq!(scratch.snomelt(&["run", "p.sno"]).exits(0).says("--inline-data").stdout, "");
    let inline = scratch.snomelt(&["run", "--inline-data", "p.sno"]).exits(0);
    assert_eq!((&*inline.stdout, &*inline.stderr), ("one\ntwo\n", ""));
}

#[test]
fn an_error_shows_file_line_caret_and_remedy() {
    let expected = "\
error[missing-blank]: a blank is missing beside '+'
 --> p.sno:2:7
  |
2 |  Y = X+1
  |       ^
  |
  = help: put a blank on each side of a binary operator, and between concatenated operands

";
    assert_eq!(run(" X = 1\n Y = X+1\nEND\n").exits(1).stderr, expected);
}
