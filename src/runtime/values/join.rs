//! Concatenation.

use super::super::fault::Packed;
use super::super::patterns::Node;
use super::super::{Fault, patterns};
use super::numeral::{integer_width, spell_integer};
use super::raw::{Builder, SHORT};
use super::text::pack;
use super::{Convert, Parts, Piece, Str, Value};

/// Concatenates strings and numbers into a string.
///
/// When the first part ends its buffer the rest are written after it, so appending to a variable
/// again and again takes linear time.
#[inline(always)]
#[track_caller]
pub fn join(parts: impl Parts) -> Str {
    join_pieces(parts.pieces().as_ref())
}

/// SNOBOL4's concatenation of any values: null ones vanish, and the result may be a pattern.
#[inline(always)]
#[track_caller]
pub fn concat(parts: impl Parts) -> Result<Value, Fault> {
    concat_pieces(parts.pieces().as_ref())
}

#[track_caller]
pub(crate) fn join_pieces(pieces: &[Piece]) -> Str {
    match measure(pieces) {
        Some((total, _)) => join_measured(pieces, total),
        None => join_converted(pieces, |piece| Some(piece.with_value(Value::printed)))
            .unwrap_or_default(),
    }
}

#[inline(always)]
#[track_caller]
pub(crate) fn concat_pieces(pieces: &[Piece]) -> Result<Value, Fault> {
    #[inline(never)]
    #[track_caller]
    fn packed(pieces: &[Piece]) -> Packed {
        Packed::of(match measure(pieces) {
            Some((total, widest_number)) if widest_number < total || total == 0 => {
                Ok(join_measured(pieces, total).into())
            }
            _ => concat_any(pieces),
        })
    }
    packed(pieces).unpack()
}

#[inline(never)]
#[track_caller]
fn concat_any(pieces: &[Piece]) -> Result<Value, Fault> {
    let mut present = pieces.iter().filter(|piece| piece.bytes() != Some(&[]));
    if let (Some(only), None) = (present.next(), present.next()) {
        return Ok(only.to_value());
    }
    if pieces
        .iter()
        .any(|piece| matches!(piece, Piece::Value(value) if value.body::<Node>().is_some()))
    {
        return patterns::sequence(pieces);
    }
    match join_converted(pieces, |piece| piece.try_text()) {
        Some(text) => Ok(text.into()),
        None => patterns::sequence(pieces),
    }
}

/// Joins the pieces once they are converted.
#[inline(never)]
#[track_caller]
fn join_converted(pieces: &[Piece], convert: fn(&Piece) -> Option<Str>) -> Option<Str> {
    let texts = pieces.iter().map(convert).collect::<Option<Vec<_>>>()?;
    Some(join_pieces(&Vec::from_iter(texts.iter().map(|text| Piece::Value(&text.0)))))
}

/// If each piece is a string or an integer: their whole length, and that of the longest integer.
#[inline(always)]
fn measure(pieces: &[Piece]) -> Option<(usize, usize)> {
    let (mut total, mut widest_number) = (0, 0);
    for piece in pieces {
        total += match piece.bytes() {
            Some(bytes) => bytes.len(),
            None => {
                let width = integer_width(piece.exact_integer()?);
                widest_number = width.max(widest_number);
                width
            }
        };
    }
    Some((total, widest_number))
}

#[inline(always)]
#[track_caller]
fn join_measured(pieces: &[Piece], total: usize) -> Str {
    let spelled = |number: &Piece| spell_integer(number.exact_integer().unwrap_or_default()).0;
    if total <= SHORT {
        let (mut joined, mut length) = (0, 0);
        for piece in pieces {
            let short = match piece {
                Piece::Value(value) => value.as_short(),
                other => other.bytes().map(|bytes| (pack(bytes), bytes.len())),
            };
            let (bytes, added) = short.or_else(|| spelled(piece).as_short()).unwrap_or_default();
            joined |= bytes << (8 * length);
            length += added;
        }
        return Str(Value::short(joined, length));
    }
    let (mut builder, rest) = match pieces {
        [Piece::Value(first), rest @ ..] if first.is_long() => {
            let extra = total - first.as_bytes().map_or(0, <[u8]>::len);
            if extra == 0 {
                return Str((*first).clone());
            }
            match Builder::after(first, extra) {
                Some(builder) => (builder, rest),
                None if first.room().is_some() => (Builder::new(with_headroom(total)), pieces),
                None => (Builder::new(with_slack(total)), pieces),
            }
        }
        _ => (Builder::new(with_slack(total)), pieces),
    };
    for piece in rest {
        match *piece {
            Piece::Value(value) if value.as_integer().is_none() => builder.push_value(value),
            Piece::Bytes(&[byte]) => builder.push(&[byte]),
            Piece::Bytes(bytes) => builder.push(bytes),
            _ => builder.push_value(&spelled(piece)),
        }
    }
    Str(builder.take())
}

/// The capacity that lets a last short part be copied the quick way.
fn with_slack(length: usize) -> usize {
    (length + SHORT).min(u32::MAX as usize).max(length)
}

/// The capacity for a string that seems to be growing.
fn with_headroom(length: usize) -> usize {
    (length + length / 2 + 48).min(u32::MAX as usize).max(length)
}
