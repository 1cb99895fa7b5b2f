//! `verify --generate` must notice a damaged translation without being given any input.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::process::Command;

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

#[test]
fn generated_inputs_catch_nine_in_ten_damaged_translations() {
    let (mut tried, mut missed) = (BTreeMap::<_, usize>::new(), Vec::new());
    for name in PROGRAMS {
        let source = project(&format!("fixtures/programs/{name}.sno"));
        let path = source.to_str().unwrap();
        let icon = Scratch::new().snomelt(&["translate", "--to", "icon", path]).exits(0).stdout;
        for (kind, damage) in DAMAGES {
            let mut copies = damaged_copies(&icon, damage);
            fastrand::Rng::with_seed(0).shuffle(&mut copies);
            let results = copies.iter().filter_map(|(copy, line)| {
                let scratch = Scratch::new();
                scratch.write("damaged.icn", copy).write("p.sno", fs::read(&source).unwrap());
                let built = scratch.run(Command::new("icont").args(["-s", "damaged.icn"]), b"");
                let fails = |more: &[&str]| {
                    let run =
                        scratch.snomelt(&[&["verify", "--candidate", "./damaged"], more].concat());
                    run.stdout.starts_with("FAIL") && !run.stdout.contains("timed out")
                };
                // Many changes make no difference. The fixture's own input shows that this one does.
                let is_real = built.status == Some(0) && fails(&["--timeout", "1", path]);
                is_real.then(|| (fails(&["--generate", "200", "p.sno"]), line))
            });
            for (is_caught, line) in results.take(MOST_DAMAGES) {
                *tried.entry(kind).or_default() += 1;
                missed.extend((!is_caught).then(|| format!("{name}, {kind}: {line}")));
            }
        }
    }
    let count: usize = tried.values().sum();
    println!("{count} damaged translations: {tried:?}; missed: {missed:#?}");
    assert!(count >= 30 && tried.len() == DAMAGES.len(), "{tried:?}");
    assert!(missed.len() * 10 <= count, "missed {missed:#?}");
}
