//! Which names a computed one may be. Under `--closed` it is none that is still closed, and a name
//! that the solver can spell out is closed no longer.

use super::form::{Form, Piece};
use super::tree::SymbolId;
use super::value::Value;
use super::variables::OTHERS;
use super::{Solver, Topic};
use crate::runtime::Reach;
use crate::runtime::spelling::Spelling;
use crate::syntax::ast::{Name, is_identifier_byte};

impl Solver<'_> {
    pub(super) fn is_closed(&self) -> bool {
        self.source.options.is_closed()
    }

    pub(super) fn is_open(&self, reach: Reach, name: &Name) -> bool {
        !self.solution.closed.contains(&(reach, name.clone()))
    }

    pub(super) fn symbol_is_open(&self, reach: Reach, symbol: SymbolId) -> bool {
        self.is_open(reach, &self.tree.names[symbol])
    }

    pub(super) fn open(&mut self, reach: Reach, name: &Name) {
        if self.solution.closed.remove(&(reach, name.clone())) {
            self.announce(Topic::Vocabulary);
        }
    }

    pub(super) fn open_symbol(&mut self, reach: Reach, symbol: SymbolId) {
        self.open(reach, &self.tree.names[symbol].clone());
    }

    /// Notes that any name at all may be reached so from here, unless the world is closed.
    pub(super) fn note_unbounded(&mut self, reach: Reach) {
        self.watch(Topic::Vocabulary);
        self.solution.unbounded.insert((self.now.span, reach));
    }

    /// The symbols that these exact strings name.
    pub(super) fn symbols_spelled(&mut self, texts: &[Name], reach: Reach) -> Vec<SymbolId> {
        let mut symbols = Vec::new();
        for text in texts.iter().filter(|text| !text.bytes().is_empty()) {
            symbols.push(self.symbol(&self.source.program.name(text.bytes())));
            if self.modes.case_varies {
                symbols.extend(self.symbols_fitting(&Form::from(text.clone()), reach));
            }
        }
        symbols.sort();
        symbols.dedup();
        symbols.iter().for_each(|&symbol| self.open_symbol(reach, symbol));
        symbols
    }

    pub(super) fn symbols_fitting(&mut self, form: &Form, reach: Reach) -> Vec<SymbolId> {
        self.watch(Topic::Vocabulary);
        if !self.solution.name_forms.contains(form) {
            self.solution.name_forms.push(form.clone());
        }
        let is_others =
            |symbol: SymbolId| form.as_text().is_none() && self.tree.names[symbol].is(OTHERS);
        let mut symbols: Vec<_> = self
            .tree
            .names
            .indices()
            .filter(|&it| is_others(it) || self.admits(form, it))
            .collect();
        let is_spelled = !form.prefix().is_empty() || !form.suffix().is_empty();
        let is_function = matches!(reach, Reach::Called | Reach::Redefined);
        for &symbol in symbols.iter().filter(|_| is_spelled) {
            match is_function && self.is_built_in(symbol) {
                true => self.note_unbounded(reach),
                false => self.open_symbol(reach, symbol),
            }
        }
        if !is_spelled {
            self.note_unbounded(reach);
        }
        symbols.retain(|&symbol| self.symbol_is_open(reach, symbol));
        symbols
    }

    /// Every symbol that a value may name.
    pub(super) fn symbols_named(&mut self, name: &Value, reach: Reach) -> Vec<SymbolId> {
        let mut symbols = self.symbols_spelled(name.texts.exact(), reach);
        for form in name.texts.forms() {
            symbols.extend(self.symbols_fitting(form, reach));
        }
        symbols
    }

    /// Opens the names in those parts of run-time text that are known.
    pub(super) fn open_words(&mut self, form: &Form, as_code: bool) {
        for piece in form.pieces() {
            let Piece::Text(text) = piece else { continue };
            let (text, mut start) = (text.bytes(), 0);
            for word in text.split(|&byte| !is_identifier_byte(byte)) {
                let (before, after) = (&text[..start], &text[start + word.len()..]);
                let reach = match (before.last(), after.first()) {
                    (Some(b'&'), _) => Reach::Keyword,
                    (_, Some(b'(')) => Reach::Called,
                    (Some(b'('), Some(b')')) if as_code && before.contains(&b':') => Reach::Entered,
                    _ => Reach::Named,
                };
                let spelling = if reach == Reach::Keyword {
                    Spelling::Folded
                } else {
                    self.source.program.spelling
                };
                self.open(reach, &Name::new(spelling.name(word)));
                start += word.len() + 1;
            }
        }
    }

    /// Unknown statements may go to the labels that are open to that, and replace those open to this.
    pub(super) fn expose_open_labels(&mut self) {
        self.note_unbounded(Reach::Entered);
        self.note_unbounded(Reach::Relabelled);
        let mut labels: Vec<_> = self
            .labels
            .statements
            .keys()
            .copied()
            .filter(|&it| !self.tree.names[it].is("END"))
            .collect();
        labels.sort();
        for label in labels {
            if self.symbol_is_open(Reach::Relabelled, label) {
                self.open_to_unknown_code(label, self.now.span);
            } else if self.symbol_is_open(Reach::Entered, label) {
                self.add_entry(label, self.now.span);
            }
        }
    }
}
