//! The string functions, and the predicates that compare values.

use std::cell::RefCell;
use std::cmp::Ordering;

use super::super::memory::check_memory;
use super::super::values::Convert;
use super::super::values::raw::{Builder, SHORT};
use super::super::{Fault, Operand, Piece, Str, Value, View, join, patterns};

#[inline(always)]
pub fn size(text: impl Operand) -> Result<i64, Fault> {
    Ok(text.text_or(Fault::SIZE_ARGUMENT)?.len() as i64)
}

/// Counts from 1. A length of 0 takes the rest.
#[inline]
pub fn substr(
    text: impl Operand,
    start: impl Operand,
    length: impl Operand,
) -> Result<Option<Str>, Fault> {
    let text = text.str_or(Fault::SUBSTR_FIRST)?;
    let start = start.integer_or(Fault::SUBSTR_SECOND)?.wrapping_sub(1) as usize;
    let length = length.integer_or(Fault::SUBSTR_THIRD)? as usize;
    let rest = text.len().checked_sub(start).filter(|&rest| length <= rest);
    Ok(rest.map(|rest| text.slice(start..start + if length == 0 { rest } else { length })))
}

/// The length without trailing blanks and tabs.
#[inline]
pub(crate) fn trimmed_length(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|byte| !matches!(byte, b' ' | b'\t')).map_or(0, |last| last + 1)
}

#[inline]
pub fn trim(text: impl Operand) -> Result<Str, Fault> {
    let text = text.str_or(Fault::TRIM_ARGUMENT)?;
    Ok(text.slice(..trimmed_length(&text)))
}

pub fn reverse(text: impl Operand) -> Result<Str, Fault> {
    let text = text.str_or(Fault::REVERSE_ARGUMENT)?;
    Ok(match text.0.as_short() {
        Some((_, 0)) => text,
        Some((bytes, length)) => {
            Str(Value::short(bytes.swap_bytes() >> (128 - 8 * length), length))
        }
        None => text.iter().rev().copied().collect::<Vec<u8>>()[..].into(),
    })
}

#[inline]
pub fn replace(
    text: impl Operand,
    from: impl Operand,
    to: impl Operand,
) -> Result<Option<Str>, Fault> {
    let text = text.text_or(Fault::REPLACE_FIRST)?;
    translate(&text, &from.text_or(Fault::REPLACE_SECOND)?, &to.text_or(Fault::REPLACE_THIRD)?)
}

struct Translation {
    from: Vec<u8>,
    to: Vec<u8>,
    table: [u8; 256],
}

thread_local! {
    /// REPLACE's last table, since a loop usually asks for the same one.
    static TRANSLATION: RefCell<Translation> =
        const { RefCell::new(Translation { from: Vec::new(), to: Vec::new(), table: [0; 256] }) };
}

fn translate(text: &[u8], from: &[u8], to: &[u8]) -> Result<Option<Str>, Fault> {
    if from.len() != to.len() || from.is_empty() {
        return Ok(
            super::outside_domain(Fault::REPLACE_LENGTHS)?.or(text.is_empty().then_some(Str::NULL))
        );
    }
    Ok(Some(TRANSLATION.with_borrow_mut(|last| {
        if last.from != from || last.to != to {
            from.clone_into(&mut last.from);
            to.clone_into(&mut last.to);
            last.table = std::array::from_fn(|code| code as u8);
            from.iter().zip(to).for_each(|(&from, &to)| last.table[usize::from(from)] = to);
        }
        mapped(text, &last.table)
    })))
}

/// What the table makes of each byte.
pub(crate) fn mapped(text: &[u8], table: &[u8; 256]) -> Str {
    if text.len() <= SHORT {
        let add = |bytes, &byte| bytes << 8 | u128::from(table[usize::from(byte)]);
        return Str(Value::short(text.iter().rfold(0, add), text.len()));
    }
    let mut builder = Builder::new(text.len());
    builder.push_translated(text, table);
    Str(builder.take())
}

#[track_caller]
fn repeat(text: &[u8], times: usize) -> Result<Str, Fault> {
    let length = text.len().checked_mul(times).filter(|&length| u32::try_from(length).is_ok());
    let length = length.ok_or(Fault::STRING_TOO_LONG)?;
    if length <= SHORT {
        let add = |bytes, &byte| bytes << 8 | u128::from(byte);
        if let [byte] = *text {
            return Ok(Str(Value::short_within(u128::from_le_bytes([byte; 16]), length)));
        }
        let times = if length == 0 { 0 } else { times };
        let bytes = (0..times).fold(0, |bytes, _| text.iter().rfold(bytes, add));
        return Ok(Str(Value::short(bytes, length)));
    }
    check_memory(length)?;
    let mut builder = Builder::new(length);
    if let [byte] = *text {
        while builder.room() > 0 {
            builder.push(&[byte; 64][..builder.room().min(64)]);
        }
    } else if times > 64 {
        let many = text.repeat(times.isqrt());
        while builder.room() > 0 {
            builder.push(&many[..builder.room().min(many.len())]);
        }
    } else {
        (0..times).for_each(|_| builder.push(text));
    }
    Ok(Str(builder.take()))
}

/// DUPL of a string or a number.
#[inline]
#[track_caller]
pub fn dupl_text(text: impl Operand, times: impl Operand) -> Result<Option<Str>, Fault> {
    let text = text.text_or(Fault::DUPL_FIRST)?;
    match usize::try_from(times.integer_or(Fault::DUPL_SECOND)?) {
        Ok(times) => repeat(&text, times).map(Some),
        Err(_) => Ok(None),
    }
}

/// Likewise, where the count is known not to be negative.
#[inline]
#[track_caller]
pub fn repeated(text: impl Operand, times: impl Operand) -> Result<Str, Fault> {
    Ok(dupl_text(text, times)?.unwrap_or_default())
}

/// DUPL of a string, a number or a pattern.
#[track_caller]
pub fn dupl(repeated: impl Operand, times: impl Operand) -> Result<Option<Value>, Fault> {
    let repeated = repeated.to_value();
    if repeated.as_bytes().is_some() || !matches!(repeated.view(), View::Pattern | View::Expression)
    {
        return Ok(dupl_text(repeated, times)?.map(Value::from));
    }
    let times = u32::try_from(times.integer_or(Fault::DUPL_SECOND)?);
    times
        .ok()
        .map(|times| patterns::sequence(&vec![Piece::Value(&repeated); times as usize]))
        .transpose()
}

/// The text, and the filling that brings it to the width.
#[inline]
fn padding(operands: [Piece; 3], faults: [Fault; 3]) -> Result<(Str, Str), Fault> {
    let text = operands[0].str_or(faults[0])?;
    let missing = operands[1].integer_or(faults[1])?.saturating_sub(text.len() as i64).max(0);
    let fill = operands[2].text_or(faults[2])?.first().copied().unwrap_or(b' ');
    Ok((text, repeat(&[fill], missing as usize)?))
}

pub fn lpad(text: impl Operand, width: impl Operand, fill: impl Operand) -> Result<Str, Fault> {
    let faults = [Fault::LPAD_FIRST, Fault::LPAD_SECOND, Fault::LPAD_THIRD];
    let (text, filling) = padding([text.piece(), width.piece(), fill.piece()], faults)?;
    Ok(join((filling, text)))
}

pub fn rpad(text: impl Operand, width: impl Operand, fill: impl Operand) -> Result<Str, Fault> {
    let faults = [Fault::RPAD_FIRST, Fault::RPAD_SECOND, Fault::RPAD_THIRD];
    padding([text.piece(), width.piece(), fill.piece()], faults).map(join)
}

/// LPAD with blanks.
pub fn align_right(text: impl Operand, width: impl Operand) -> Result<Str, Fault> {
    lpad(text, width, ())
}

/// RPAD with blanks.
pub fn align_left(text: impl Operand, width: impl Operand) -> Result<Str, Fault> {
    rpad(text, width, ())
}

#[inline]
pub fn char(code: impl Operand) -> Result<Str, Fault> {
    const NEGATIVE: Fault = Fault::CHAR_RANGE.in_class(14);
    let code = code.integer_or(Fault::CHAR_ARGUMENT)?;
    let fault = if code < 0 { NEGATIVE } else { Fault::CHAR_RANGE };
    u8::try_from(code).map(|byte| Str::from(&[byte])).or(Err(fault))
}

#[inline]
pub fn ord(text: impl Operand) -> Result<Option<i64>, Fault> {
    Ok(text.text_or(Fault::WRONG_TYPE)?.first().map(|&byte| byte.into()))
}

#[inline(always)]
fn lexical_order(left: Piece, right: Piece, faults: [Fault; 2]) -> Result<Ordering, Fault> {
    if let (Piece::Value(left), Piece::Value(right)) = (left, right)
        && let Some(order) = left.lexical_order(right)
    {
        return Ok(order);
    }
    order_of_texts(left, right, faults)
}

fn order_of_texts(left: Piece, right: Piece, faults: [Fault; 2]) -> Result<Ordering, Fault> {
    Ok(left.text_or(faults[0])?[..].cmp(&right.text_or(faults[1])?))
}

macro_rules! comparisons {
    ($($name:ident $holds:ident $left:ident $right:ident;)*) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Result<bool, Fault> {
            if Ordering::Less.$holds() == Ordering::Greater.$holds() && left.bytes().is_some() && right.bytes().is_some() {
                return Ok(ident(left, right) == Ordering::Equal.$holds());
            }
            lexical_order(left.piece(), right.piece(), [Fault::$left, Fault::$right]).map(Ordering::$holds)
        }
    )*};
}

comparisons! {
    leq is_eq LEQ_FIRST LEQ_SECOND;
    lne is_ne LNE_FIRST LNE_SECOND;
    llt is_lt LLT_FIRST LLT_SECOND;
    lle is_le LLE_FIRST LLE_SECOND;
    lgt is_gt LGT_FIRST LGT_SECOND;
    lge is_ge LGE_FIRST LGE_SECOND;
}

#[inline(always)]
pub fn ident(left: impl Operand, right: impl Operand) -> bool {
    match (left.piece(), right.piece()) {
        (Piece::Bytes(bytes), other) | (other, Piece::Bytes(bytes)) if bytes.len() > SHORT => {
            other.bytes() == Some(bytes)
        }
        (Piece::Value(left), Piece::Value(right)) => left.is_identical(right),
        (Piece::Value(value), other) | (other, Piece::Value(value)) => {
            value.words() == other.to_value().words()
        }
        (left, right) => left.to_value().words() == right.to_value().words(),
    }
}

#[inline(always)]
pub fn differ(left: impl Operand, right: impl Operand) -> bool {
    !ident(left, right)
}

/// DIFFER, but giving the left operand.
#[inline]
pub fn vdiffer(left: impl Operand, right: impl Operand) -> Option<Value> {
    differ(&left, right).then(|| left.to_value())
}

#[inline]
pub fn datatype(value: impl Operand) -> Str {
    value.with_value(Value::type_name)
}
