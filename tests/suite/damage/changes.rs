//! The slips that a maintainer might make in one line of a translation.

use std::ops::Range;

/// Given a line split into tokens, says which to replace at this one, and by what.
pub type Change = fn(&[&str], usize) -> Option<(Range<usize>, String)>;

/// Each knows both targets' spelling. A copy that does not compile is no damage.
pub const CHANGES: [(&str, Change); 6] = [
    ("changed set or string", |tokens, at| {
        let quote = tokens[at].chars().next().filter(|it| "'\"".contains(*it))?;
        let text = tokens[at][1..].strip_suffix(quote).filter(|it| !it.contains('\\'))?;
        let fewer = text.get(1..).filter(|it| !it.is_empty());
        Some((at..at + 1, format!("{quote}{}{quote}", fewer.unwrap_or("x"))))
    }),
    ("swapped alternatives", |tokens, at| match tokens[at..] {
        ["=", one, " ", "|", " ", "=", other, ..] => {
            Some((at..at + 7, format!("={other} | ={one}")))
        }
        [one, ".", "or", "(", other, ")", ..] if one != ")" => {
            Some((at..at + 6, format!("{other}.or({one})")))
        }
        [".", "or", "(", one, ")", ".", "or", "(", other, ")", ..] => {
            Some((at..at + 10, format!(".or({other}).or({one})")))
        }
        _ => None,
    }),
    ("dropped capture", |tokens, at| match tokens[at..] {
        [_, " ", "<", "-", ..] => Some((at..at + 4, String::new())),
        [".", "capture", "(", ..] => {
            let mut depth = 0;
            let length = tokens[at..].iter().position(|token| {
                depth += i32::from(*token == "(") - i32::from(*token == ")");
                *token == ")" && depth == 0
            })?;
            Some((at..at + length + 1, String::new()))
        }
        _ => None,
    }),
    ("off by one", |tokens, at| {
        // Icon's `at := 12` is only the line that the report of an error would name.
        let is_place = tokens[..at].ends_with(&["at", " ", ":", "=", " "]);
        let number = tokens[at].parse::<u32>().ok().filter(|_| !is_place)?;
        Some((at..at + 1, (number + 1).to_string()))
    }),
    ("moved bound", |tokens, at| match tokens[at..] {
        [" ", sign @ ("<" | ">"), " ", ..] => Some((at..at + 3, format!(" {sign}= "))),
        [" ", sign @ ("<" | ">"), "=", " ", ..] => Some((at..at + 4, format!(" {sign} "))),
        _ => None,
    }),
    ("wrong exit", |tokens, at| {
        let others = [
            ("next", "break"),
            ("continue", "break"),
            ("not", ""),
            ("is_some", "is_none"),
            ("is_none", "is_some"),
        ];
        let (_, other) = others.iter().find(|(word, _)| *word == tokens[at])?;
        Some((at..at + 1, other.to_string()))
    }),
];

/// Literals, comments, words and single characters.
fn tokens(mut line: &str) -> Vec<&str> {
    let is_word = |it: char| it.is_ascii_alphanumeric() || it == '_';
    let mut tokens = Vec::new();
    while let Some(first) = line.chars().next() {
        let mut escaped = false;
        let closes = |it| {
            let is_literal = escaped;
            escaped = !is_literal && it == '\\';
            !is_literal && it == first
        };
        let length = match first {
            '"' | '\'' => line[1..].find(closes).map(|at| at + 2),
            _ if first == '#' || line.starts_with("//") => None,
            _ if is_word(first) => line.find(|it| !is_word(it)),
            _ => Some(first.len_utf8()),
        };
        let (token, rest) = line.split_at(length.unwrap_or(line.len()));
        tokens.push(token);
        line = rest;
    }
    tokens
}

/// The text with one of its own lines changed, in every possible way, and that line.
pub fn damaged_copies(text: &str, support: &str, change: Change) -> Vec<(String, String)> {
    let lines: Vec<_> = text.lines().collect();
    let own = lines.iter().take_while(|line| !line.starts_with(support));
    let mut copies = Vec::new();
    for (index, line) in own.enumerate() {
        let tokens = tokens(line);
        for (replaced, new) in (0..tokens.len()).filter_map(|at| change(&tokens, at)) {
            let line = tokens[..replaced.start].concat() + &new + &tokens[replaced.end..].concat();
            let copy = [&lines[..index], &[&line], &lines[index + 1..], &[""]].concat().join("\n");
            copies.push((copy, format!("{}: {}", index + 1, line.trim())));
        }
    }
    copies
}
