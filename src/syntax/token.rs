//! The smallest parts of a statement: blanks, names, literals and operator signs.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while};
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{map, opt, recognize, value};
use nom::{Input, Parser};

use super::ast::ExprKind;
use super::fault::{Parse, Problem, fail};
use crate::runtime::Dialect;
use crate::runtime::values::stepwise;

/// A line break is a blank too: within a statement it comes before a continuation.
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0c' | b'\n')
}

pub fn blanks(input: &[u8]) -> Parse<'_, &[u8]> {
    take_while(is_blank)(input)
}

pub fn skip_blanks(input: &[u8]) -> &[u8] {
    &input[input.iter().take_while(|byte| is_blank(**byte)).count()..]
}

/// The first character and its width: UTF-8 where the bytes allow it, else Latin-1.
pub fn character(input: &[u8]) -> Option<(char, usize)> {
    let byte = *input.first()?;
    if byte.is_ascii() {
        return Some((byte.into(), 1));
    }
    let decoded = input[..input.len().min(4)].utf8_chunks().next()?.valid().chars().next();
    Some(decoded.map_or((byte.into(), 1), |c| (c, c.len_utf8())))
}

/// What a typographic character is, and its remedy. U+0091 to U+0097 are Windows-1252's.
pub fn lookalike(c: char) -> Option<(&'static str, &'static str)> {
    Some(match c {
        '\u{2018}'..='\u{201b}' | '\u{91}' | '\u{92}' => ("a curly quote", "retype it as '"),
        '\u{201c}'..='\u{201f}' | '\u{93}' | '\u{94}' => ("a curly quote", "retype it as \""),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "retype it as a blank"),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "retype it as a blank"),
        '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => ("an invisible character", "delete it"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{96}' | '\u{97}' => ("a dash", "retype it as -"),
        _ => return None,
    })
}

pub fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || !(c.is_ascii() || c == '¬' || c == '¦' || lookalike(c).is_some())
}

pub fn identifier(input: &[u8]) -> Parse<'_, &[u8]> {
    let mut length = 0;
    while let Some((c, width)) = character(&input[length..])
        && (is_letter(c) || (length > 0 && matches!(c, '0'..='9' | '.' | '_')))
    {
        length += width;
    }
    if length == 0 { fail(input, Problem::MissingOperand) } else { Ok(input.take_split(length)) }
}

/// A string literal, given that the input starts with its quote.
pub fn string(input: &[u8]) -> Parse<'_, ExprKind> {
    let (rest, quote) = one_of("'\"")(input)?;
    let (rest, text) = take_till(|byte| byte == quote as u8 || byte == b'\n')(rest)?;
    match rest.strip_prefix(&[quote as u8]) {
        Some(rest) => Ok((rest, ExprKind::String(text.to_vec()))),
        None => fail(input, Problem::UnclosedString),
    }
}

pub fn number(input: &[u8], dialect: Dialect) -> Parse<'_, ExprKind> {
    let exponent = (one_of("EeDd"), opt(one_of("+-")), digit1);
    let (rest, digits) =
        recognize((digit1, opt((char('.'), digit0)), opt(exponent))).parse(input)?;
    if rest.first().is_some_and(|byte| byte.is_ascii_alphanumeric() || b"._".contains(byte)) {
        return fail(input, Problem::BadNumber);
    }
    let text = String::from_utf8_lossy(digits);
    let number = if digits.iter().all(u8::is_ascii_digit) {
        text.parse().ok().map(ExprKind::Integer)
    } else if dialect.rules().stepwise_reals {
        stepwise::read(&text).map(ExprKind::Real)
    } else {
        let real = text.replace(['D', 'd'], "E").parse::<f64>().ok();
        real.filter(|real| real.is_finite()).map(ExprKind::Real)
    };
    number.map_or(fail(input, Problem::HugeNumber), |number| Ok((rest, number)))
}

/// An operator's sign in its usual spelling.
pub fn sign(input: &[u8]) -> Parse<'_, u8> {
    match character(input) {
        Some(('\\' | '¬', width)) => Ok((&input[width..], b'~')),
        Some(('¦', width)) => Ok((&input[width..], b'|')),
        Some(('_', _)) => Ok((&input[1..], b'=')),
        _ => map(one_of("~?$.*+-@!%/#&|=^"), |sign| sign as u8).parse(input),
    }
}

pub fn binary_sign(input: &[u8]) -> Parse<'_, u8> {
    alt((value(b'^', tag("**")), sign)).parse(input)
}
