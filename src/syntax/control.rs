//! Control lines: those that start with `-`.

use nom::Parser;
use nom::bytes::complete::take_till;
use nom::character::complete::{alpha0, u32 as unsigned};
use nom::combinator::opt;
use nom::sequence::preceded;

use super::ast::ExprKind;
use super::fault::Parse;
use super::grammar::Grammar;
use super::token::{blanks, is_blank, skip_blanks, string};

/// A control that bears on what the program means. Those for the listing are passed over.
pub enum Control {
    /// `-INCLUDE 'FILE'` or `-COPY 'FILE'`
    Include(Vec<u8>),
    /// `-CASE N`
    FoldCase(bool),
    /// `-LINE N 'FILE'`
    Line(u32, Option<Vec<u8>>),
    /// `-IN72`
    Margin(usize),
    /// `-FAIL` or `-NOFAIL`
    AllowFailure(bool),
    /// `-EXECUTE` or `-NOEXECUTE`
    Execute(bool),
    /// `-HIDE` or `-LIST`
    Hide(bool),
    /// `-BLOCKS`, which turns on SNOBOL4B
    Blocks,
    /// A known control with a bad operand, and how it should be written.
    Malformed(&'static str),
}

/// The controls on a line, given the text after its `-`.
pub fn controls(mut input: &[u8], grammar: &Grammar) -> Vec<Control> {
    let mut found = Vec::new();
    while let Ok((rest, control)) = control(input) {
        found.extend(control);
        match rest {
            [b',', rest @ ..] if grammar.has_control_lists => input = rest,
            _ => break,
        }
    }
    found
}

fn control(input: &[u8]) -> Parse<'_, Option<Control>> {
    let (rest, word) = preceded(blanks, alpha0).parse(input)?;
    let (after_number, number) = opt(preceded(blanks, unsigned)).parse(rest)?;
    let control = match (&word.to_ascii_uppercase()[..], number) {
        (b"INCLUDE" | b"COPY", _) => {
            Some(file_name(rest).map_or(Control::Malformed("-INCLUDE 'FILE'"), Control::Include))
        }
        (b"CASE", _) => Some(Control::FoldCase(number.is_some_and(|number| number != 0))),
        (b"LINE", Some(line)) => Some(Control::Line(line, file_name(after_number))),
        (b"LINE", None) => Some(Control::Malformed("-LINE NUMBER 'FILE'")),
        (b"IN", Some(margin @ 1..)) => Some(Control::Margin(margin as usize)),
        (b"FAIL", _) => Some(Control::AllowFailure(true)),
        (b"NOFAIL", _) => Some(Control::AllowFailure(false)),
        (b"EXECUTE", _) => Some(Control::Execute(true)),
        (b"NOEXECUTE", _) => Some(Control::Execute(false)),
        (b"HIDE", _) => Some(Control::Hide(true)),
        (b"LIST", _) => Some(Control::Hide(false)),
        (b"BLOCKS", None | Some(1..)) => Some(Control::Blocks),
        _ => None,
    };
    Ok((after_number, control))
}

/// A file name in quotes, or bare as SPITBOL/370 has it.
fn file_name(input: &[u8]) -> Option<Vec<u8>> {
    let input = skip_blanks(input);
    let name = match string(input) {
        Ok((_, ExprKind::String(name))) => name,
        Err(nom::Err::Error(_)) => bare_word(input).ok()?.1.to_vec(),
        _ => return None,
    };
    (!skip_blanks(&name).is_empty()).then_some(name)
}

fn bare_word(input: &[u8]) -> Parse<'_, &[u8]> {
    take_till(is_blank)(input)
}
