//! Run-time text with holes, made into text that can be parsed.
//!
//! A hole inside quotes, or inside one name or number, cannot change the shape of the tree. A mark
//! stands in for it, and the literal or name that holds the mark is then known by its form.

use super::form::{Bytes, Form, Piece};
use super::texts::Texts;
use crate::syntax::ast::{Name, is_identifier_byte};

/// With a digit after it, which says whose mark it is. It is a name in either letter case.
const MARK: &[u8] = b"Q0HOLE_";

#[derive(Default)]
pub struct Holes(Vec<Piece>);

impl Holes {
    pub fn are_in(&self, text: &[u8]) -> bool {
        !self.0.is_empty() && text.windows(MARK.len()).any(|window| window == MARK)
    }

    /// What a literal or a name stands for, if it holds marks.
    pub fn filling(&self, mut text: &[u8]) -> Option<Texts> {
        self.are_in(text).then_some(())?;
        let mut pieces = Vec::new();
        while let Some(at) = text.windows(MARK.len()).position(|window| window == MARK) {
            let hole = self.0.get(usize::from(text.get(at + MARK.len())?.wrapping_sub(b'0')))?;
            pieces.extend([Piece::Text(Name::new(&text[..at])), hole.clone()]);
            text = &text[at + MARK.len() + 1..];
        }
        pieces.push(Piece::Text(Name::new(text)));
        Some(Texts::fitting(Form::new(pieces)))
    }
}

/// The holes, and the text with each choice of them left empty, the fullest first. It is `None` if
/// what fills a hole could be anything but part of one token.
pub fn spellings(form: &Form) -> Option<(Holes, Vec<Vec<u8>>)> {
    let (mut holes, mut texts, mut quote) = (Vec::new(), vec![Vec::new()], None);
    for piece in form.pieces() {
        if let Piece::Text(text) = piece {
            for &byte in text.bytes().iter().filter(|byte| matches!(byte, b'\'' | b'"')) {
                quote = if quote == Some(byte) { None } else { quote.or(Some(byte)) };
            }
            texts.iter_mut().for_each(|spelling| spelling.extend(text.bytes()));
            continue;
        }
        let is_tame = match quote {
            Some(quote) => !piece.alphabet().contains(quote),
            None => texts.iter().all(|before| stays_in_token(before, piece)),
        };
        is_tame.then_some(())?;
        let may_vanish = quote.is_none() && *piece != Piece::Numeral;
        let without = if may_vanish { texts.clone() } else { Vec::new() };
        let mark = [MARK, &[b'0' + holes.len() as u8]].concat();
        texts.iter_mut().for_each(|spelling| spelling.extend(&mark));
        texts.extend(without);
        holes.push(piece.clone());
    }
    Some((Holes(holes), texts))
}

fn stays_in_token(before: &[u8], hole: &Piece) -> bool {
    let token = before.rsplit(|&byte| !is_identifier_byte(byte)).next().unwrap_or_default();
    // At the start of a token, `.` and `_` are operators.
    let starts_as_operator = hole.alphabet().intersection(Bytes::of(b"._")) != Bytes::NONE;
    let is_word = hole.alphabet().members().all(is_identifier_byte);
    let follows_keyword_sign = before[..before.len() - token.len()].ends_with(b"&");
    !follows_keyword_sign
        && match token.iter().find(|&&byte| byte != b'.') {
            None => *hole == Piece::Numeral || is_word && !starts_as_operator,
            Some(first) => first.is_ascii_alphabetic() && (*hole == Piece::Numeral || is_word),
        }
}
