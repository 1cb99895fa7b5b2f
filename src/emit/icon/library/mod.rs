//! The support library, and the choice of the parts of it that a translation uses.
//!
//! The `.icn` files are read as lists of declarations, each with the comment above it. Three things
//! in them are for this module:
//!
//! - `$ifdef NAME` holds if NAME is a flag of the translation, or a symbol that it uses.
//! - A line `x := ...` in a procedure `setup_...` is the first value of the global `x`.
//! - A declaration brings in those whose names it mentions, and the records whose fields it does.

mod read;

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use super::layout::Line;

macro_rules! files {
    ($($name:literal)*) => { &[$(include_str!(concat!("../support/", $name, ".icn"))),*] };
}

/// In the order in which they are printed.
const FILES: &[&str] = files!(
    "matching" "patterns" "quickscan" "strings" "arithmetic" "numerals" "aggregates" "values"
    "names" "functions" "labels" "keywords" "standard_files" "files" "system" "tracing" "dumps"
    "parser" "evaluator" "closed" "errors"
);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Constant,
    Global,
    Record,
    Procedure,
}

/// A declaration.
#[derive(Clone, Debug)]
pub struct Item {
    pub name: String,
    pub kind: Kind,
    lines: Vec<SourceLine>,
    /// For a global, the assignment of its first value.
    setup: Vec<SourceLine>,
}

#[derive(Clone, Debug)]
struct SourceLine {
    line: Line,
    /// Each name that must be defined, or must not be, for the line to count.
    conditions: Vec<(&'static str, bool)>,
    /// The symbols that it mentions and the records whose fields it selects.
    uses: Vec<String>,
}

impl Item {
    /// A declaration that is made for one program.
    pub fn generated(name: &str, kind: Kind, lines: Vec<Line>) -> Self {
        let lines = lines.into_iter().map(|line| {
            let uses = line.symbols().map(str::to_owned).collect();
            SourceLine { line, conditions: Vec::new(), uses }
        });
        Self { name: name.to_owned(), kind, lines: lines.collect(), setup: Vec::new() }
    }
}

struct Library {
    items: Vec<Item>,
    kinds: HashMap<&'static str, Kind>,
    /// Its records, and the functions of Icon that it calls.
    reserved: HashSet<&'static str>,
}

static LIBRARY: LazyLock<Library> = LazyLock::new(read::library);

pub fn defines(name: &str) -> bool {
    LIBRARY.kinds.contains_key(name)
}

pub fn is_procedure(name: &str) -> bool {
    LIBRARY.kinds.get(name) == Some(&Kind::Procedure)
}

pub fn is_record(name: &str) -> bool {
    LIBRARY.kinds.get(name) == Some(&Kind::Record)
}

/// The names that cannot give way to the program's.
pub fn reserved_names<'a>() -> impl Iterator<Item = &'a str> {
    LIBRARY.reserved.iter().map(|name| -> &'a str { name })
}

fn leading_word(text: &str) -> &str {
    let end = text.find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
    &text[..end.unwrap_or(text.len())]
}

/// The support that a program uses.
pub struct Linked {
    pub declarations: Vec<(Kind, Vec<Line>)>,
    /// The first values of its globals.
    pub setup: Vec<Line>,
}

pub fn link(program: &[Line], generated: &[Item], flags: &[String]) -> Linked {
    let items: Vec<&Item> = generated.iter().chain(&LIBRARY.items).collect();
    let by_name: HashMap<&str, &Item> = items.iter().map(|item| (&*item.name, *item)).collect();
    let roots: HashSet<&str> = program.iter().flat_map(Line::symbols).collect();
    let mut defined: HashSet<&str> = flags.iter().map(String::as_str).collect();
    let counts = |line: &SourceLine, defined: &HashSet<&str>| {
        line.conditions.iter().all(|(name, wanted)| defined.contains(name) == *wanted)
    };
    // A symbol that is used turns on more lines, which may use more symbols.
    let used = loop {
        let mut used = roots.clone();
        let mut waiting: Vec<&str> = roots.iter().copied().collect();
        while let Some(name) = waiting.pop() {
            let Some(item) = by_name.get(name) else { unreachable!("no support is named {name}") };
            let lines = item.lines.iter().chain(&item.setup).filter(|line| counts(line, &defined));
            let mentioned = lines.flat_map(|line| &line.uses).map(String::as_str);
            waiting.extend(mentioned.filter(|name| used.insert(name)));
        }
        if used.is_subset(&defined) {
            break used;
        }
        defined.extend(used);
    };
    let kept = |lines: &[SourceLine]| -> Vec<Line> {
        lines.iter().filter(|line| counts(line, &defined)).map(|it| it.line.clone()).collect()
    };
    let items = items.iter().filter(|item| used.contains(&*item.name));
    // Values that need no call come first, since the calls may read them.
    let mut setup: Vec<Line> = items.clone().flat_map(|item| kept(&item.setup)).collect();
    setup.sort_by_key(|line| line.symbols().skip(1).any(is_procedure));
    Linked { declarations: items.map(|item| (item.kind, kept(&item.lines))).collect(), setup }
}

#[cfg(test)]
mod tests {
    use super::super::code::Code;
    use super::super::tables::rules;
    use super::*;
    use crate::Dialect;

    /// A condition that nothing can turn on would silently drop the lines under it.
    #[test]
    fn every_condition_is_a_symbol_a_rule_or_a_flag() {
        let rules: Vec<_> = rules::<bool>(Dialect::Csnobol4).collect();
        let lines = LIBRARY.items.iter().flat_map(|item| item.lines.iter().chain(&item.setup));
        for (name, _) in lines.flat_map(|line| &line.conditions) {
            let is_rule = rules.iter().any(|(rule, _)| rule == name);
            let is_flag = include_str!("../tables.rs").contains(&format!("\"{name}\","));
            assert!(defines(name) || is_rule || is_flag, "{name}");
        }
    }

    #[test]
    fn only_what_is_used_is_linked() {
        let call = Code::helper("or_zero", [Code::helper("balanced", [])]);
        let linked = link(&[Line::code(1, call, None)], &[], &[]);
        let lines: Vec<_> = linked
            .declarations
            .iter()
            .flat_map(|(_, lines)| lines)
            .map(|it| it.code.to_string())
            .collect();
        let headings: Vec<&str> =
            lines.iter().filter_map(|it| it.strip_prefix("procedure ")).collect();
        assert_eq!(headings, ["balanced()", "after_balanced(start)", "or_zero(x)"]);
    }
}
