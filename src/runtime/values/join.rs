//! Concatenation.

use super::super::{Fault, patterns};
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
    match join_strings(pieces) {
        Some(text) => text,
        None => join_converted(pieces, |piece| Some(piece.with_value(Value::printed)))
            .unwrap_or_default(),
    }
}

#[track_caller]
pub(crate) fn concat_pieces(pieces: &[Piece]) -> Result<Value, Fault> {
    if let Some(text) = join_strings(pieces) {
        return Ok(text.into());
    }
    let mut present = pieces.iter().filter(|piece| piece.bytes() != Some(&[]));
    if let (Some(only), None) = (present.next(), present.next()) {
        return Ok(only.to_value());
    }
    match join_converted(pieces, |piece| piece.try_text()) {
        Some(text) => Ok(text.into()),
        None => patterns::sequence(pieces),
    }
}

/// Joins the pieces once those that are not strings are converted.
#[track_caller]
fn join_converted(pieces: &[Piece], convert: fn(&Piece) -> Option<Str>) -> Option<Str> {
    const BATCH: usize = 6;
    let mut joined = Str::NULL;
    for batch in pieces.chunks(BATCH) {
        let mut converted = [Str::NULL; BATCH];
        let mut strings = [Piece::Value(&joined.0); BATCH + 1];
        for ((piece, text), string) in batch.iter().zip(&mut converted).zip(&mut strings[1..]) {
            *string = *piece;
            if piece.bytes().is_none() {
                *text = convert(piece)?;
                *string = Piece::Value(&text.0);
            }
        }
        joined = join_strings(&strings[usize::from(joined.is_empty())..=batch.len()])?;
    }
    Some(joined)
}

/// Joins the pieces if they are all strings.
#[inline]
#[track_caller]
fn join_strings(pieces: &[Piece]) -> Option<Str> {
    let mut total = 0;
    for piece in pieces {
        total += piece.bytes()?.len();
    }
    if total <= SHORT {
        let (mut joined, mut length) = (0, 0);
        for piece in pieces {
            let (bytes, added) = match piece {
                Piece::Value(value) => value.as_short()?,
                other => other.bytes().map(|bytes| (pack(bytes), bytes.len()))?,
            };
            joined |= bytes << (8 * length);
            length += added;
        }
        return Some(Str(Value::short(joined, length)));
    }
    let (mut builder, rest) = match pieces {
        [Piece::Value(first), rest @ ..] if first.is_long() => {
            let extra = total - first.as_bytes()?.len();
            if extra == 0 {
                return Some(Str((*first).clone()));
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
            Piece::Value(value) => builder.push_value(value),
            Piece::Bytes(&[byte]) => builder.push(&[byte]),
            _ => builder.push(piece.bytes()?),
        }
    }
    Some(Str(builder.take()))
}

/// The capacity that lets a last short part be copied the quick way.
fn with_slack(length: usize) -> usize {
    (length + SHORT).min(u32::MAX as usize).max(length)
}

/// The capacity for a string that seems to be growing.
fn with_headroom(length: usize) -> usize {
    (length + length / 2 + 48).min(u32::MAX as usize).max(length)
}
