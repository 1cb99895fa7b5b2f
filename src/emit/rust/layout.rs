//! Prints the file. Tokens cannot hold comments or blank lines, so each travels as a macro call,
//! which is replaced here.

use std::collections::{HashSet, VecDeque};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::code::number;
use super::kinds;
use super::modules::Module;
use super::project::Source;
use super::rejoin::{WIDTH, rejoin};
use crate::ir::{Origin, OriginId, Program};

#[derive(Clone, Copy, Debug)]
pub enum Note {
    Blank,
    /// Stands for the next declaration of a struct.
    Record,
    /// Comes before each of a run of one-line items: a heading, for the first only.
    Reference,
    /// The author's comments on a statement, unless they have been printed.
    Comments(OriginId),
    /// Those, then the statement itself, unless the code is still in it.
    Statement(OriginId),
    /// Those, then the statement as an item's documentation.
    Definition(OriginId),
}

impl ToTokens for Note {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let (kind, origin) = match *self {
            Self::Blank => (quote!(__blank), 0),
            Self::Record => (quote!(__record), 0),
            Self::Reference => (quote!(__reference), 0),
            Self::Comments(origin) => (quote!(__comments), origin.0),
            Self::Statement(origin) => (quote!(__statement), origin.0),
            Self::Definition(origin) => (quote!(__definition), origin.0),
        };
        let origin = number(origin);
        tokens.extend(quote!(#kind!(#origin);));
    }
}

impl Note {
    fn parse(line: &str) -> Option<Self> {
        let (kind, origin) = line.strip_prefix("__")?.strip_suffix(");")?.split_once("!(")?;
        Self::named(kind, origin)
    }

    /// The note that a statement is, if it is one.
    pub fn of(statement: &syn::Stmt) -> Option<Self> {
        let syn::Stmt::Macro(syn::StmtMacro { mac, .. }) = statement else { return None };
        Self::named(mac.path.get_ident()?.to_string().strip_prefix("__")?, &mac.tokens.to_string())
    }

    fn named(kind: &str, origin: &str) -> Option<Self> {
        let origin = OriginId(origin.parse().ok()?);
        match kind {
            "blank" => Some(Self::Blank),
            "record" => Some(Self::Record),
            "reference" => Some(Self::Reference),
            "comments" => Some(Self::Comments(origin)),
            "statement" => Some(Self::Statement(origin)),
            "definition" => Some(Self::Definition(origin)),
            _ => None,
        }
    }
}

pub fn print(Module { name, source, mut items }: Module, program: &Program) -> Source {
    let mut page = Page { program, lines: Vec::new(), open: Vec::new(), commented: HashSet::new() };
    match name {
        Some(_) => page.header(&[], source),
        None => page.header(&program.header, &program.file),
    }
    let (mut records, note) = (VecDeque::new(), Note::Record);
    for item in &mut items {
        if let syn::Item::Macro(call) = item
            && kinds::declared(call).is_some()
        {
            records.push_back(kinds::laid_out(call));
            *item = syn::parse_quote!(#note);
        }
    }
    let file = &syn::File { items, ..syn::parse_quote!() };
    let mut has_references = false;
    for line in &rejoin(&prettyplease::unparse(file)) {
        let text = line.trim_start();
        let indent = line.len() - text.len();
        page.open.retain(|(depth, _)| *depth <= indent);
        match Note::parse(text) {
            None => page.push(line.clone()),
            Some(Note::Reference) if std::mem::replace(&mut has_references, true) => {}
            Some(note @ (Note::Blank | Note::Reference)) => {
                page.open.clear();
                page.blank();
                if matches!(note, Note::Reference) {
                    page.push("// What is looked up by name: places in the settings' lists, taken as one.".into());
                }
            }
            Some(Note::Record) => {
                records.pop_front().into_iter().flatten().for_each(|it| page.push(it))
            }
            Some(Note::Comments(origin)) => page.comments(origin, indent),
            Some(Note::Statement(origin)) => page.statement(origin, indent, false),
            Some(Note::Definition(origin)) => page.statement(origin, indent, true),
        }
    }
    let text = page.lines.iter().flat_map(|(line, _)| [line, "\n"]).collect();
    let root = if program.options.library { "lib" } else { "main" };
    let origins = page.lines.into_iter().map(|(_, origin)| origin).collect();
    Source { module: name.map_or(root.into(), |name| name.to_string()), text, origins }
}

struct Page<'a> {
    program: &'a Program,
    lines: Vec<(String, Option<OriginId>)>,
    /// The statement in force in each enclosing block, with the block's indentation.
    open: Vec<(usize, OriginId)>,
    commented: HashSet<OriginId>,
}

impl Page<'_> {
    fn push(&mut self, line: String) {
        self.lines.push((line, self.open.last().map(|(_, origin)| *origin)));
    }

    fn last_line(&self) -> &str {
        self.lines.last().map_or("", |(line, _)| line)
    }

    fn blank(&mut self) {
        let last = self.last_line().trim_start();
        if !last.is_empty() && (!last.ends_with('{') || last.starts_with("//")) {
            self.lines.push((String::new(), None));
        }
    }

    fn comment(&mut self, indent: usize, mark: &str, text: &str) {
        self.push(format!("{:indent$}{mark} {}", "", printable(text)).trim_end().to_owned());
    }

    fn header(&mut self, comment: &[String], file: &str) {
        let lines = paragraph(comment);
        // Markdown would take these for lists, quotations or Rust.
        let is_marked = |line: &&str| {
            line.starts_with(|first: char| !first.is_alphabetic() && !"(\"'".contains(first))
        };
        let fence = lines.iter().any(is_marked).then_some("~~~~");
        fence.iter().for_each(|fence| self.comment(0, "//!", &format!("{fence}text")));
        lines.iter().chain(&fence).for_each(|line| self.comment(0, "//!", line));
        if !lines.is_empty() {
            self.comment(0, "//!", "");
        }
        self.comment(0, "//!", &format!("Translated from `{file}` by snomelt."));
        self.blank();
    }

    fn comments(&mut self, origin: OriginId, indent: usize) {
        let lines = paragraph(&self.program[origin].comments);
        if !lines.is_empty() && self.commented.insert(origin) {
            self.blank();
            let start = self.lines.len();
            lines.iter().for_each(|line| self.comment(indent, "//", line));
            self.lines[start..].iter_mut().for_each(|(_, source)| *source = Some(origin));
        }
    }

    /// The runtime reads this comment to say where an error is, so it must start as it does.
    fn statement(&mut self, id: OriginId, indent: usize, is_item: bool) {
        if !is_item && self.open.last().is_some_and(|(_, open)| *open == id) {
            return;
        }
        if self.last_line().trim_start() == "}" {
            self.blank();
        }
        self.comments(id, indent);
        self.open.retain(|(depth, _)| *depth < indent);
        self.open.push((indent, id));
        let Origin { file, line, text, .. } = &self.program[id];
        let file = file_name(file);
        let place =
            if file == self.program.file { format!("{line}:") } else { format!("{file}:{line}:") };
        let (mark, text) =
            if is_item { ("///", format!("`{text}`")) } else { ("//", text.clone()) };
        let room = WIDTH.saturating_sub(indent + place.len() + 5).max(40);
        for (number, part) in wrap(&text, room).into_iter().enumerate() {
            let lead = if number == 0 { place.as_str() } else { "  " };
            self.comment(indent, mark, &format!("{lead} {part}"));
        }
    }
}

/// A path without its folders.
pub fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// Cuts a statement into lines at blanks outside its strings, before an alternative if it can.
fn wrap(text: &str, room: usize) -> Vec<&str> {
    let (mut lines, mut start, mut quote) = (Vec::new(), 0, None);
    let (mut gap, mut alternative) = (None, None);
    for (at, character) in text.char_indices() {
        match character {
            '\'' | '"' if quote.is_none() => quote = Some(character),
            _ if quote == Some(character) => quote = None,
            ' ' if quote.is_none() => gap = Some(at),
            '|' if quote.is_none() => alternative = gap,
            _ => {}
        }
        if at - start >= room
            && let Some(end) = alternative.take().or(gap)
        {
            lines.push(&text[start..end]);
            start = end + 1;
            gap.take_if(|gap| *gap < start);
        }
    }
    lines.push(&text[start..]);
    lines
}

/// A comment's lines, without their common margin or empty lines at either end.
fn paragraph(lines: &[String]) -> Vec<&str> {
    let is_written = |line: &String| !line.trim().is_empty();
    let first = lines.iter().position(is_written).unwrap_or(0);
    let end = lines.iter().rposition(is_written).map_or(0, |last| last + 1);
    let margin = |line: &String| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin = lines.iter().filter(|line| is_written(line)).map(margin).min().unwrap_or(0);
    lines[first..end].iter().map(|line| line.get(margin..).unwrap_or_default()).collect()
}

/// Keeps out what would end a comment, or make rustc suspect it of hiding code.
fn printable(text: &str) -> String {
    let is_hidden = |character: char| {
        character.is_control()
            || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let mut shown = String::new();
    for character in text.chars() {
        match character {
            '\t' => shown.push_str("    "),
            _ if is_hidden(character) => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    shown
}
