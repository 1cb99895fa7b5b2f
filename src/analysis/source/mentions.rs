//! The words in string literals, which run-time text and computed names are made from.

use fnv::FnvHashSet;

use crate::ir::Callee;
use crate::runtime::{Keyword, Reach};
use crate::syntax::ast::{Name, is_identifier_byte};

/// Letter case is ignored.
#[derive(Default)]
pub struct Mentions {
    /// Whole literals, and the operands of unary `.`.
    whole: FnvHashSet<Name>,
    /// Words followed by a parenthesis.
    called: FnvHashSet<Name>,
    keywords: FnvHashSet<Keyword>,
    words: FnvHashSet<Name>,
    /// The words that end literals, to which a concatenation may add more.
    stems: FnvHashSet<Name>,
    /// Under `--general`, everything counts as mentioned.
    pub(super) are_all: bool,
}

fn folded(text: &[u8]) -> Name {
    Name::new(text.to_ascii_uppercase())
}

impl Mentions {
    pub(super) fn add(&mut self, literal: &[u8]) {
        let mut start = 0;
        for word in literal.split(|&byte| !is_identifier_byte(byte)) {
            let end = start + word.len();
            if literal[..start].ends_with(b"&") {
                self.keywords.extend(Keyword::named(folded(word).bytes()));
            } else if literal.get(end) == Some(&b'(') {
                self.called.insert(folded(word));
            } else if !word.is_empty() {
                self.words.insert(folded(word));
                self.stems.extend((end == literal.len()).then(|| folded(word)));
            }
            start = end + 1;
        }
        self.whole.insert(folded(literal));
    }

    /// What a run has been seen to reach counts as mentioned.
    pub(super) fn add_reached(&mut self, reach: Reach, name: &str) {
        match reach {
            Reach::Called | Reach::Redefined => {
                self.add(name.as_bytes());
                self.add(format!("{name}(").as_bytes());
            }
            Reach::Operator => self.add(name.split_once(' ').map_or(name, |it| it.1).as_bytes()),
            Reach::Keyword => self.add(format!("&{name}").as_bytes()),
            Reach::Goto | Reach::Entered | Reach::Relabelled => {
                _ = self.words.insert(folded(name.as_bytes()))
            }
            Reach::Named | Reach::Watched => {}
        }
    }

    pub fn has_whole(&self, text: &[u8]) -> bool {
        self.are_all || self.whole.contains(&folded(text))
    }

    pub fn has_word(&self, word: &Name) -> bool {
        self.are_all || self.words.contains(&folded(word.bytes()))
    }

    pub fn has_call(&self, function: &Name) -> bool {
        self.are_all || self.called.contains(&folded(function.bytes()))
    }

    /// Whether a literal really is the name or a call of it, whatever `--general` assumes.
    pub fn spells_callee(&self, function: &Name) -> bool {
        let function = folded(function.bytes());
        self.whole.contains(&function) || self.called.contains(&function)
    }

    pub fn has_keyword(&self, keyword: Keyword) -> bool {
        self.are_all || self.keywords.contains(&keyword)
    }

    /// Whether the function or operator with this key in the function table is mentioned.
    pub fn has_callee(&self, key: &Name) -> bool {
        match Callee::of_key(key) {
            Callee::Function(name) => self.are_all || self.spells_callee(&name),
            // A call through the table would fail with the operand, which is not what `~` does.
            Callee::Unary(b'~') => self.whole.contains(&Name::new("~")),
            Callee::Binary(b'^') if self.has_whole(b"**") => true,
            Callee::Unary(symbol) | Callee::Binary(symbol) => self.has_whole(&[symbol]),
        }
    }

    /// Whether a word is the label, or ends a literal and is enough of its start to make it from.
    pub fn has_label(&self, label: &Name) -> bool {
        let is_stem = |length| self.stems.contains(&folded(&label.bytes()[..length]));
        self.has_word(label) || (2..label.bytes().len()).any(is_stem)
    }
}
