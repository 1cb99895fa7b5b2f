//! Reads the `.icn` files: their declarations, and what each line of them uses.

use std::collections::{HashMap, HashSet};

use super::super::code::{Code, Level, Syntax};
use super::super::layout::Line;
use super::super::tables::GENERATED;
use super::{FILES, Item, Kind, Library, SourceLine, leading_word};

/// A declaration as it stands in its file.
struct Declaration {
    name: &'static str,
    kind: Kind,
    heading: &'static str,
    lines: Vec<(&'static str, Vec<(&'static str, bool)>)>,
}

pub fn library() -> Library {
    let declarations: Vec<Declaration> = FILES.iter().flat_map(|file| declarations(file)).collect();
    let mut reader = Reader::default();
    for declaration in &declarations {
        reader.kinds.insert(declaration.name, declaration.kind);
        if declaration.kind == Kind::Record {
            reader.reserved.insert(declaration.name);
            for field in words(declaration.heading).skip(2) {
                reader.records_by_field.entry(field).or_insert(declaration.name);
            }
        }
    }
    let mut items: Vec<Item> = Vec::new();
    let mut setups: HashMap<&str, Vec<SourceLine>> = HashMap::new();
    for Declaration { name, kind, heading, lines } in declarations {
        let declared = lines.iter().map(|(text, _)| text.trim_start());
        let declared = declared.filter(|text| matches!(leading_word(text), "local" | "static"));
        let locals = words(heading).skip(2).chain(declared.flat_map(words)).collect();
        let lines = lines.iter().map(|(text, conditions)| {
            (leading_word(text.trim_start()), reader.line(text, conditions.clone(), &locals))
        });
        if name.starts_with("setup_") {
            lines.for_each(|(global, line)| setups.entry(global).or_default().push(line));
        } else {
            let lines = lines.map(|(_, line)| line).collect();
            items.push(Item { name: name.to_owned(), kind, lines, setup: Vec::new() });
        }
    }
    for item in &mut items {
        item.setup = setups.remove(&*item.name).unwrap_or_default();
    }
    Library { items, kinds: reader.kinds, reserved: reader.reserved }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

fn declarations(file: &'static str) -> Vec<Declaration> {
    let mut found = Vec::new();
    let mut lines = Vec::new();
    let mut conditions: Vec<(&str, bool)> = Vec::new();
    let mut open = None;
    for text in file.lines() {
        match text.split_once(' ').unwrap_or((text, "")) {
            ("$ifdef", name) => conditions.push((name, true)),
            ("$ifndef", name) => conditions.push((name, false)),
            ("$else", _) => conditions.last_mut().into_iter().for_each(|last| last.1 = !last.1),
            ("$endif", _) => drop(conditions.pop()),
            ("", "") if open.is_none() => lines.clear(),
            (word, rest) => {
                lines.push((text, conditions.clone()));
                let (kind, heading, name) = match (word, open) {
                    ("global", _) => (Kind::Global, text, leading_word(rest)),
                    ("record", _) => (Kind::Record, text, leading_word(rest)),
                    ("end", Some((heading, name))) => (Kind::Procedure, heading, name),
                    ("procedure", _) => {
                        open = Some((text, leading_word(rest)));
                        continue;
                    }
                    _ => continue,
                };
                open = None;
                found.push(Declaration { name, kind, heading, lines: std::mem::take(&mut lines) });
            }
        }
    }
    found
}

#[derive(Default)]
struct Reader {
    kinds: HashMap<&'static str, Kind>,
    records_by_field: HashMap<&'static str, &'static str>,
    reserved: HashSet<&'static str>,
}

impl Reader {
    fn line(
        &mut self,
        source: &'static str,
        conditions: Vec<(&'static str, bool)>,
        locals: &HashSet<&str>,
    ) -> SourceLine {
        let (mut parts, mut uses) = (Vec::new(), Vec::new());
        // The text up to `copied` is among the parts.
        let (mut rest, mut copied) =
            (if source.trim_start().starts_with('#') { "" } else { source }, 0);
        while let Some(first) = rest.chars().next() {
            let length = match first {
                '"' | '\'' => literal_length(rest),
                '&' => 1 + leading_word(&rest[1..]).len(),
                _ => leading_word(rest).len().max(1),
            };
            let (token, after) = rest.split_at(length);
            let at = source.len() - rest.len();
            let before = source[..at].strip_suffix('.');
            let is_field = before.is_some_and(|it| {
                it.ends_with(|last: char| last.is_alphanumeric() || "])_".contains(last))
            });
            if is_field {
                uses.extend(self.records_by_field.get(token).map(|record| (*record).to_owned()));
            } else if locals.contains(token) || !first.is_ascii_alphabetic() {
                // A local hides a symbol of the same name.
            } else if self.kinds.contains_key(token)
                || first.is_ascii_uppercase()
                || GENERATED.contains(&token)
            {
                parts.extend([Code::atom(&source[copied..at]), Code::support(token)]);
                copied = at + length;
                uses.push(token.to_owned());
            } else {
                self.reserved.insert(token);
            }
            rest = after;
        }
        parts.push(Code::atom(&source[copied..]));
        SourceLine {
            line: Line::code(0, Code::of(Syntax::Joined(parts), Level::Control), None),
            conditions,
            uses,
        }
    }
}

/// The length of the string or cset literal that some text starts with.
fn literal_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut end = 1;
    while end < bytes.len() - 1 && bytes[end] != bytes[0] {
        end += if bytes[end] == b'\\' { 2 } else { 1 };
    }
    end + 1
}
