//! Turns the author's names into identifiers that are legal and distinct in a target.

use std::collections::{HashMap, HashSet};

use crate::syntax::ast::is_identifier_byte;

/// The words of a SNOBOL4 name in lower case, joined by `_`. It starts with a letter.
pub fn snake_case(name: &[u8]) -> String {
    let spelled: String = match name.iter().all(|&byte| is_identifier_byte(byte))
        && name.iter().any(|it| !b"._".contains(it))
    {
        true => {
            (0..name.len()).map(|at| word_gap(name, at).to_owned() + &spell(name[at])).collect()
        }
        false => name
            .iter()
            .map(|&byte| sign(byte).map_or_else(|| spell(byte), |word| format!("_{word}_")))
            .collect(),
    };
    let words: Vec<&str> = spelled.split('_').filter(|word| !word.is_empty()).collect();
    let joined = words.join("_");
    match joined.bytes().next() {
        Some(first) if first.is_ascii_alphabetic() => joined,
        Some(_) => format!("n{joined}"),
        None => "unnamed".to_owned(),
    }
}

/// Likewise for a file's name, without its extension.
pub fn snake_case_stem(file: &str) -> String {
    snake_case(file.rsplit_once('.').map_or(file, |(stem, _)| stem).as_bytes())
}

/// The words of a name, each with a capital letter and nothing between them.
pub fn camel_case(name: &[u8]) -> String {
    snake_case(name).split('_').map(|word| word[..1].to_ascii_uppercase() + &word[1..]).collect()
}

/// A capital after a small letter starts a word.
fn word_gap(name: &[u8], at: usize) -> &'static str {
    if at > 0 && name[at - 1].is_ascii_lowercase() && name[at].is_ascii_uppercase() {
        "_"
    } else {
        ""
    }
}

fn spell(byte: u8) -> String {
    match byte {
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' => char::from(byte.to_ascii_lowercase()).into(),
        0x80.. => format!("x{byte:02x}"),
        _ => "_".to_owned(),
    }
}

/// The word for a sign in a name that only `$` can spell.
fn sign(byte: u8) -> Option<&'static str> {
    const SIGNS: &[u8] = b" !\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~";
    const WORDS: &str = "blank bang quote hash dollar percent and apostrophe open close star plus \
        comma minus dot slash colon semicolon less equal greater query at bracket backslash \
        unbracket caret grave brace bar unbrace tilde";
    WORDS.split(' ').nth(SIGNS.iter().position(|&sign| sign == byte)?)
}

/// A scope of a target, which hands out each identifier once.
#[derive(Clone, Debug, Default)]
pub struct Namespace {
    taken: HashSet<String>,
    /// The last number tried after each stem, so that many namesakes do not take quadratic time.
    numbered: HashMap<String, usize>,
}

impl Namespace {
    /// A scope in which these words are not to be had.
    pub fn reserving<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        Self { taken: words.into_iter().map(str::to_owned).collect(), ..Self::default() }
    }

    pub fn contains(&self, identifier: &str) -> bool {
        self.taken.contains(identifier)
    }

    /// Takes `wanted` if it is free, else `wanted` + `suffix`, else that with a number.
    ///
    /// The suffix says what the thing is, as in `_var` or `_pattern`. It may be empty.
    pub fn claim(&mut self, wanted: &str, suffix: &str) -> String {
        let stem = format!("{wanted}{suffix}");
        for candidate in [wanted, &stem] {
            if self.taken.insert(candidate.to_owned()) {
                return candidate.to_owned();
            }
        }
        let joint = if stem.ends_with(|last: char| last.is_ascii_digit()) { "v" } else { "" };
        let number = self.numbered.entry(stem.clone()).or_insert(1);
        loop {
            *number += 1;
            let candidate = format!("{stem}{joint}{number}");
            if self.taken.insert(candidate.clone()) {
                return candidate;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_an_identifier() {
        assert_eq!(snake_case(b"DO.SET"), "do_set");
        assert_eq!(snake_case(b"A..B_"), "a_b");
        assert_eq!(snake_case(b"ppLgBump"), "pp_lg_bump");
        assert_eq!(snake_case(b"10"), "n10");
        assert_eq!(snake_case(b"CAF\xC9"), "cafxc9");
        assert_eq!(snake_case(b"<=P"), "less_equal_p");
        assert_eq!(snake_case(b"\t"), "unnamed");
        assert_eq!(camel_case(b"TREE.NODE"), "TreeNode");
    }

    #[test]
    fn namesakes_are_told_apart() {
        let mut scope = Namespace::reserving(["type"]);
        assert_eq!(scope.claim("type", "_var"), "type_var");
        assert_eq!(scope.claim("type", "_var"), "type_var2");
        assert_eq!(scope.claim("p1", ""), "p1");
        assert_eq!(scope.claim("p1", ""), "p1v2");
    }
}
