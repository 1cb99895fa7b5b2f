//! Colours one line of SNOBOL4, Icon or Rust. A token that is misjudged is still shown as it is.

use super::escaped;
use crate::runtime::{Builtin, Keyword, Kind};

const ICON_WORDS: &str = "break by case create default do else end every fail global if initial \
    invocable link local next not of procedure record repeat return static suspend then to until while";
const RUST_WORDS: &str = "as break const continue else enum false fn for if impl in let loop match \
    mod move mut pub ref return self Self static struct true type use where while";

#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Snobol,
    Icon,
    Rust,
}

// The style sheet's class for each kind of token.
const COMMENT: &str = "c";
const STRING: &str = "t";
const NUMBER: &str = "n";
const RESERVED: &str = "k";
const FUNCTION: &str = "f";
const LABEL: &str = "g";
const GOTO: &str = "g goto";

fn token(class: &str, text: &str) -> String {
    format!("<span class=\"{class}\">{}</span>", escaped(text))
}

pub fn snobol(line: &str) -> String {
    match line.chars().next() {
        Some('*' | '#' | '!' | '|') => token(COMMENT, line),
        Some('-') => token(RESERVED, line),
        None | Some(' ' | '\t' | '+' | '.') => code(line, Language::Snobol),
        Some(_) => {
            let (label, rest) = line.split_at(line.find([' ', '\t', ';']).unwrap_or(line.len()));
            token(LABEL, label) + &code(rest, Language::Snobol)
        }
    }
}

pub fn code(mut rest: &str, language: Language) -> String {
    let mut html = String::new();
    while !rest.is_empty() {
        let (class, length) = next_token(rest, language);
        let (text, after) = rest.split_at(length);
        html += &class.map_or_else(|| escaped(text), |class| token(class, text));
        rest = after;
    }
    html
}

/// The class and length of the token that some text starts with.
fn next_token(text: &str, language: Language) -> (Option<&'static str>, usize) {
    use Language::*;
    let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '.' && language == Snobol;
    let word_from =
        |start: usize| text[start..].find(|c| !is_word(c)).map_or(text.len(), |end| start + end);
    let mut characters = text.chars();
    let (first, second) =
        (characters.next().unwrap_or_default(), characters.next().unwrap_or_default());
    match (language, first, second) {
        (Snobol, ';', '*') | (Icon, '#', _) | (Rust, '/', '/') => (Some(COMMENT), text.len()),
        (Snobol, ' ' | '\t' | ':', _) if text.trim_start().starts_with(':') => {
            (Some(GOTO), text.find(";*").unwrap_or(text.len()))
        }
        (_, ' ' | '\t', _) => (None, text.len() - text.trim_start().len()),
        (Rust, '\'', 'a'..='z' | '_') if characters.next() != Some('\'') => {
            (Some(LABEL), word_from(1))
        }
        (_, '"' | '\'', _) => (Some(STRING), quoted_length(text, language != Snobol)),
        (Snobol | Icon, '&', 'a'..='z' | 'A'..='Z') => (Some(RESERVED), word_from(1)),
        (_, '0'..='9', _) => (Some(NUMBER), word_from(0)),
        _ if first.is_alphabetic() || first == '_' => {
            let (word, after) = text.split_at(word_from(0));
            (class_of_word(word, after.starts_with('('), language), word.len())
        }
        _ => (None, first.len_utf8()),
    }
}

fn class_of_word(word: &str, is_called: bool, language: Language) -> Option<&'static str> {
    let is_reserved = match language {
        Language::Icon => ICON_WORDS.split(' ').any(|reserved| reserved == word),
        Language::Rust => RUST_WORDS.split(' ').any(|reserved| reserved == word),
        Language::Snobol => {
            let name = word.to_ascii_uppercase().into_bytes();
            let function =
                Builtin::named(&name).filter(|_| is_called).map(|it| it.signature().result);
            function.or(Keyword::named(&name).map(Keyword::kind)) == Some(Kind::Pattern)
        }
    };
    if is_reserved { Some(RESERVED) } else { is_called.then_some(FUNCTION) }
}

fn quoted_length(text: &str, has_escapes: bool) -> usize {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        if byte == text.as_bytes()[0] {
            return at + 1;
        }
        if byte == b'\\' && has_escapes {
            bytes.next();
        }
    }
    text.len()
}
