//! Prints the syntax tree. A line ends only after an operator, a comma or a reserved word, where
//! Icon inserts no semicolon.

use std::fmt;

use pretty::{Arena, DocAllocator, DocBuilder};

use super::code::{Code, Syntax};

pub const WIDTH: usize = 100;
pub const INDENT: usize = 3;
/// What is nested deeper is indented no further.
const DEEPEST: usize = 16;

struct Printer<'a, 's> {
    arena: &'a Arena<'a>,
    spell: &'s mut dyn FnMut(&str) -> String,
}

impl<'a> Printer<'a, '_> {
    fn document(&mut self, code: &'a Code, depth: usize) -> DocBuilder<'a, Arena<'a>> {
        let arena = self.arena;
        match &code.syntax {
            Syntax::Word(word) => arena.text(word.as_str()),
            Syntax::Support(symbol) => arena.text((self.spell)(symbol)),
            Syntax::Joined(parts) => {
                arena.concat(parts.iter().map(|part| self.document(part, depth)))
            }
            Syntax::Phrase(parts) => {
                arena.intersperse(parts.iter().map(|part| self.document(part, depth)), " ")
            }
            Syntax::Chain(operator, parts) => {
                self.filled(parts, arena.space().append(*operator), depth)
            }
            Syntax::Series(separator, parts) => self.filled(parts, arena.text(*separator), depth),
        }
    }

    /// Starts a line before each part that does not fit whole on the present one.
    fn filled(
        &mut self,
        parts: &'a [Code],
        joint: DocBuilder<'a, Arena<'a>>,
        depth: usize,
    ) -> DocBuilder<'a, Arena<'a>> {
        let (arena, indent) = (self.arena, if depth < DEEPEST { INDENT as isize } else { 0 });
        arena.concat(parts.iter().enumerate().map(|(at, part)| {
            let part = self.document(part, depth + usize::from(at > 0));
            let part = if at + 1 < parts.len() { part.append(joint.clone()) } else { part };
            if at == 0 { part } else { arena.line().append(part).nest(indent).group() }
        }))
    }
}

/// The code as lines no wider than this where that can be, with `spell` giving each support symbol.
pub fn printed(
    code: &Code,
    margin: usize,
    width: usize,
    spell: &mut dyn FnMut(&str) -> String,
) -> String {
    let arena = Arena::new();
    let document = Printer { arena: &arena, spell }.document(code, 0).nest(margin as isize);
    arena.text(" ".repeat(margin)).append(document).pretty(width).to_string()
}

impl Code {
    /// Its length on one line, or enough of it to show that it cannot be on one.
    pub fn width(&self) -> usize {
        let (joint, parts) = match &self.syntax {
            Syntax::Word(word) | Syntax::Support(word) => return word.len(),
            Syntax::Joined(parts) => (0, parts),
            Syntax::Phrase(parts) => (1, parts),
            Syntax::Chain(operator, parts) => (operator.len() + 2, parts),
            Syntax::Series(_, parts) => (2, parts),
        };
        parts
            .iter()
            .take(WIDTH)
            .map(|part| part.width() + joint)
            .sum::<usize>()
            .saturating_sub(joint)
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printed(self, 0, usize::MAX, &mut str::to_owned))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_breaks_at_its_outermost_operator() {
        let item = Code::call("f", [Code::atom("a".repeat(42)), Code::atom("b")]);
        let code = Code::identifier("x").assign(":=", Code::any(vec![item.clone(); 3]));
        let expected = format!("   x := {item} |\n      {item} |\n      {item}");
        assert_eq!(printed(&code, 3, WIDTH, &mut str::to_owned), expected);
    }
}
