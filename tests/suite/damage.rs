//! `verify --generate` must notice a damaged translation without being given any input.

use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::{fs, thread};

use crate::support::{Scratch, project};

const PROGRAMS: [&str; 4] = ["tokens", "log_summary", "payroll", "justify"];
/// Of each kind, in each program.
const MOST_DAMAGES: usize = 2;

/// Given a line of Icon split into tokens, says which to replace at this one, and by what.
type Damage = fn(&[&str], usize) -> Option<(Range<usize>, String)>;

const DAMAGES: [(&str, Damage); 5] = [
    ("changed set", |tokens, at| {
        let members = tokens[at].strip_prefix('\'')?.strip_suffix('\'')?;
        let fewer = members.get(1..).filter(|it| !it.is_empty() && !members.starts_with('\\'));
        Some((at..at + 1, format!("'{}'", fewer.unwrap_or("x"))))
    }),
    ("swapped alternatives", |tokens, at| match tokens[at..] {
        ["=", one, " ", "|", " ", "=", other, ..] => {
            Some((at..at + 7, format!("={other} | ={one}")))
        }
        _ => None,
    }),
    ("dropped capture", |tokens, at| match tokens[at..] {
        [_, " ", "<", "-", ..] => Some((at..at + 4, String::new())),
        _ => None,
    }),
    ("off by one", |tokens, at| {
        Some((at..at + 1, (tokens[at].parse::<u32>().ok()? + 1).to_string()))
    }),
    ("wrong exit", |tokens, at| {
        let other = [("next", "break"), ("not", "")];
        other
            .iter()
            .find(|(word, _)| *word == tokens[at])
            .map(|(_, it)| (at..at + 1, it.to_string()))
    }),
];

/// Literals, words and single characters.
fn tokens(mut line: &str) -> Vec<&str> {
    let is_word = |it: char| it.is_ascii_alphanumeric() || it == '_';
    let mut tokens = Vec::new();
    while let Some(first) = line.chars().next() {
        let mut escaped = false;
        let closes = |it| !std::mem::replace(&mut escaped, it == '\\') && it == first;
        let length = match first {
            '"' | '\'' => line[1..].find(closes).map(|at| at + 2),
            '#' => None,
            _ if is_word(first) => line.find(|it| !is_word(it)),
            _ => Some(first.len_utf8()),
        };
        let (token, rest) = line.split_at(length.unwrap_or(line.len()));
        tokens.push(token);
        line = rest;
    }
    tokens
}

/// The program's own lines with one of them damaged, in every possible way, and that line.
fn damaged_copies(icon: &str, damage: Damage) -> Vec<(String, String)> {
    let lines: Vec<_> = icon.lines().collect();
    let support = lines.iter().position(|line| line.starts_with("# ---- Support")).unwrap();
    let mut copies = Vec::new();
    for (index, line) in lines[..support].iter().enumerate() {
        let tokens = tokens(line);
        for (replaced, text) in (0..tokens.len()).filter_map(|at| damage(&tokens, at)) {
            let line = tokens[..replaced.start].concat() + &text + &tokens[replaced.end..].concat();
            let copy = [&lines[..index], &[&line], &lines[index + 1..], &[""]].concat().join("\n");
            copies.push((copy, line));
        }
    }
    copies
}

/// Whether generated inputs catch this damaged copy. `None` if the damage is not seen to matter.
fn is_caught(source: &Path, copy: &str) -> Option<bool> {
    let scratch = Scratch::new();
    scratch.write("damaged.icn", copy).write("p.sno", fs::read(source).unwrap());
    let built = scratch.run(Command::new("icont").args(["-s", "damaged.icn"]), b"");
    let fails = |more: &[&str]| {
        let run = scratch.snomelt(&[&["verify", "--candidate", "./damaged"], more].concat());
        run.stdout.starts_with("FAIL") && !run.stdout.contains("timed out")
    };
    // Many changes make no difference. The fixture's own input shows that this one does.
    let matters = built.status == Some(0) && fails(&["--timeout", "1", source.to_str().unwrap()]);
    matters.then(|| fails(&["--generate", "200", "p.sno"]))
}

/// The kind of each damage done to a program, the damaged line, and whether it was caught.
fn trials(name: &str) -> Vec<(&'static str, String, bool)> {
    let source = project(&format!("fixtures/programs/{name}.sno"));
    let translate = ["translate", "--to", "icon", source.to_str().unwrap()];
    let icon = Scratch::new().snomelt(&translate).exits(0).stdout;
    let mut trials = Vec::new();
    for (kind, damage) in DAMAGES {
        let mut copies = damaged_copies(&icon, damage);
        fastrand::Rng::with_seed(0).shuffle(&mut copies);
        let tried = copies
            .into_iter()
            .filter_map(|(copy, line)| Some((kind, line, is_caught(&source, &copy)?)));
        trials.extend(tried.take(MOST_DAMAGES));
    }
    trials
}

#[test]
fn generated_inputs_catch_nine_in_ten_damaged_translations() {
    let threads = PROGRAMS.map(|name| thread::spawn(move || trials(name)));
    let trials: Vec<_> = threads.into_iter().flat_map(|it| it.join().unwrap()).collect();
    let missed: Vec<_> = trials.iter().filter(|(.., is_caught)| !is_caught).collect();
    println!("{} damaged translations; missed: {missed:#?}", trials.len());
    assert!(trials.len() >= 30, "only {} damages matter", trials.len());
    for (kind, _) in DAMAGES {
        assert!(trials.iter().any(|trial| trial.0 == kind), "no {kind} matters");
    }
    assert!(missed.len() * 10 <= trials.len(), "missed {missed:#?}");
}
