//! The primitive patterns that take an argument, and the scans that they are made of.

use super::super::{Builtin, Fault, Str, Value};
use super::arguments::{checked_count, checked_text};
use super::vector::find_byte;

/// A set of bytes that is cheap to make and to unite.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Bits([u64; 4]);

impl Bits {
    pub(crate) const NONE: Self = Self([0; 4]);
    pub(super) const ALL: Self = Self([u64::MAX; 4]);

    #[inline]
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let mut bits = Self::NONE;
        bytes.iter().for_each(|&byte| bits.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        bits
    }

    #[inline(always)]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }

    /// The bytes whose entries in a table are set.
    pub(crate) fn listed(members: &[bool; 256]) -> Self {
        /// Multiplying by this gathers the low bits of eight bytes in the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let mut bits = Self::NONE;
        for (index, eight) in members.as_chunks::<8>().0.iter().enumerate() {
            let gathered = u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(GATHER) >> 56;
            bits.0[index / 8] |= gathered << (8 * (index % 8));
        }
        bits
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0.iter().zip(other.0).any(|(left, right)| left & right != 0)
    }

    pub(crate) fn complement(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

/// A primitive with its argument.
pub(super) enum Primitive {
    Len(usize),
    Pos(usize),
    Rpos(usize),
    Tab(usize),
    Rtab(usize),
    Any(Set),
    NotAny(Set),
    Span(Set),
    Break(Set),
    BreakX(Set),
}

pub(super) struct Set {
    bits: Bits,
    pub text: Str,
}

impl Primitive {
    pub(super) fn new(
        builtin: Builtin,
        argument: &Value,
        is_deferred: bool,
    ) -> Result<Self, Fault> {
        let count = || checked_count(builtin, argument, is_deferred).map(|count| count as usize);
        let set = || {
            checked_text(builtin, argument, is_deferred)
                .map(|text| Set { bits: Bits::of(&text), text })
        };
        Ok(match builtin {
            Builtin::Len => Self::Len(count()?),
            Builtin::Pos => Self::Pos(count()?),
            Builtin::Rpos => Self::Rpos(count()?),
            Builtin::Tab => Self::Tab(count()?),
            Builtin::Rtab => Self::Rtab(count()?),
            Builtin::Any => Self::Any(set()?),
            Builtin::Notany => Self::NotAny(set()?),
            Builtin::Span => Self::Span(set()?),
            Builtin::Break => Self::Break(set()?),
            _ => Self::BreakX(set()?),
        })
    }

    /// The bytes that a match can begin with, if it must begin with one.
    pub(super) fn first(&self) -> Option<Bits> {
        match self {
            Self::Any(set) | Self::Span(set) => Some(set.bits),
            Self::NotAny(set) => Some(set.bits.complement()),
            Self::Len(1..) => Some(Bits::ALL),
            _ => None,
        }
    }

    /// Where the first match from the cursor ends.
    #[inline(always)]
    pub(super) fn advance(&self, bytes: &[u8], at: usize) -> Option<usize> {
        let rest = bytes.get(at..)?;
        match *self {
            Self::Len(count) => (count <= rest.len()).then(|| at + count),
            Self::Pos(position) => (position == at).then_some(at),
            Self::Rpos(left) => (left == rest.len()).then_some(at),
            Self::Tab(position) => (at..=bytes.len()).contains(&position).then_some(position),
            Self::Rtab(left) => (left <= rest.len()).then(|| bytes.len() - left),
            Self::Any(ref set) => set.bits.contains(*rest.first()?).then_some(at + 1),
            Self::NotAny(ref set) => (!set.bits.contains(*rest.first()?)).then_some(at + 1),
            Self::Span(ref set) => {
                let length =
                    rest.iter().position(|&byte| !set.bits.contains(byte)).unwrap_or(rest.len());
                (length > 0).then_some(at + length)
            }
            Self::Break(ref set) | Self::BreakX(ref set) => match *set.text {
                [only] => find_byte(rest, only),
                _ => rest.iter().position(|&byte| set.bits.contains(byte)),
            }
            .map(|length| at + length),
        }
    }
}

/// Where the shortest balanced string from the cursor ends.
pub(super) fn balanced(bytes: &[u8], at: usize) -> Option<usize> {
    let mut depth = 0usize;
    for (end, byte) in (at + 1..).zip(bytes.get(at..)?) {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        if depth == 0 {
            return Some(end);
        }
    }
    None
}

/// Where a string ends, if it is there at the cursor.
#[inline(always)]
pub(super) fn literal(bytes: &[u8], at: usize, text: &[u8]) -> Option<usize> {
    let there = bytes.get(at..at + text.len())?;
    let is_there = match text {
        [] => true,
        [only] => there[0] == *only,
        [first, .., last] => there[0] == *first && there[text.len() - 1] == *last && there == text,
    };
    is_there.then_some(at + text.len())
}
