//! Strings of bytes that share their buffers.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Bound, Deref, Range, RangeBounds};

use super::super::Fault;
use super::super::dialect::rules;
use super::raw::{Builder, SHORT};
use super::{Convert, Operand, Piece, Value, concat, join};

/// A SNOBOL4 string. A short one needs no allocation, and a substring of a long one is no copy.
#[derive(Clone, Default)]
pub struct Str(pub(crate) Value);

/// Up to 15 bytes as a little-endian number, read without a loop.
#[inline(always)]
pub(super) fn pack(bytes: &[u8]) -> u128 {
    let length = bytes.len();
    if let (Some(low), Some(high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u128::from(u64::from_le_bytes(*low))
            | u128::from(u64::from_le_bytes(*high)) << (8 * (length - 8))
    } else if let (Some(low), Some(high)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let high = u64::from(u32::from_le_bytes(*high)) << (8 * (length - 4));
        (u64::from(u32::from_le_bytes(*low)) | high).into()
    } else if length > 0 {
        let at = |index: usize| u32::from(bytes[index]) << (8 * index);
        (at(0) | at(length / 2) | at(length - 1)).into()
    } else {
        0
    }
}

impl Str {
    /// The null string.
    pub const NULL: Self = Self(Value::NULL);

    #[inline(never)]
    fn long(bytes: &[u8]) -> Self {
        let mut builder = Builder::new(bytes.len());
        builder.push(bytes);
        Self(builder.take())
    }

    /// A substring, in constant time.
    ///
    /// # Panics
    /// If the range is not inside the string.
    #[inline(always)]
    pub fn slice(&self, range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before + 1,
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&last) => last + 1,
            Bound::Excluded(&end) => end,
            Bound::Unbounded => self.len(),
        };
        Self(self.0.substring(start, end))
    }

    /// Likewise for `$`, which may be tried very many times, and most often on the start of a word.
    #[inline(always)]
    pub(crate) fn tried_part(&self, range: Range<usize>) -> Self {
        let prefix = self.0.short_prefix(range.end).filter(|_| range.start == 0);
        prefix.map_or_else(|| self.slice(range), Self)
    }

    /// The string without a part of it.
    #[inline(never)]
    pub fn without(&self, range: Range<usize>) -> Self {
        if range.start == 0 {
            self.slice(range.end..self.len())
        } else if range.end == self.len() {
            self.slice(..range.start)
        } else {
            join((self.slice(..range.start), &self[range.end..]))
        }
    }

    /// Replaces a part by a string or a number, which gives a string.
    #[inline]
    pub fn splice(&self, range: Range<usize>, replacement: impl Operand) -> Result<Self, Fault> {
        let replacement = replacement.text_or(Fault::REPLACEMENT)?;
        Ok(self.with_bytes(range, &replacement))
    }

    #[inline(never)]
    fn with_bytes(&self, range: Range<usize>, replacement: &[u8]) -> Self {
        if replacement.is_empty() {
            return self.without(range);
        }
        join((self.slice(..range.start), replacement, &self[range.end..]))
    }

    /// Replaces a part by any value. In CSNOBOL4 the result need not be a string.
    #[inline]
    pub fn splice_value(
        &self,
        range: Range<usize>,
        replacement: impl Operand,
    ) -> Result<Value, Fault> {
        if replacement.bytes().is_some() || !rules().whole_replacement_keeps_type {
            return self.splice(range, replacement).map(Value::from);
        }
        concat((self.slice(..range.start), replacement, &self[range.end..]))
    }

    /// The same string, but not keeping a much larger buffer alive.
    #[inline]
    pub(crate) fn compact(self) -> Self {
        if self.0.capacity() > 2 * self.len() { Self::long(&self) } else { self }
    }

    /// The string with its letters in upper case.
    #[inline(always)]
    pub(crate) fn folded(self) -> Self {
        const ONES: u64 = u64::from_le_bytes([1; 8]);
        let Some((_, length)) = self.0.as_short() else { return self.folded_long() };
        // Eight bytes at once: a sum's top bit says whether that byte has reached a bound.
        let fold = |bytes: u64| {
            let reaches = |bound: u8| (bytes & (ONES * 0x7f)) + ONES * u64::from(0x80 - bound);
            u128::from(bytes ^ ((reaches(b'a') & !reaches(b'z' + 1) & !bytes & (ONES * 0x80)) >> 2))
        };
        let (head, tail) = self.0.words();
        Self(Value::short_within(fold(tail) << 64 | fold(head), length))
    }

    fn folded_long(self) -> Self {
        if self.iter().any(u8::is_ascii_lowercase) {
            self.to_ascii_uppercase()[..].into()
        } else {
            self
        }
    }
}

impl Deref for Str {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        self.0.as_bytes().unwrap_or_default()
    }
}

impl AsRef<[u8]> for Str {
    #[inline(always)]
    fn as_ref(&self) -> &[u8] {
        self
    }
}

impl From<&[u8]> for Str {
    #[inline]
    fn from(bytes: &[u8]) -> Self {
        if bytes.len() > SHORT {
            Self::long(bytes)
        } else {
            Self(Value::short(pack(bytes), bytes.len()))
        }
    }
}

impl<const N: usize> From<&[u8; N]> for Str {
    #[inline]
    fn from(bytes: &[u8; N]) -> Self {
        bytes[..].into()
    }
}

impl From<&str> for Str {
    #[inline]
    fn from(text: &str) -> Self {
        text.as_bytes().into()
    }
}

impl From<()> for Str {
    #[inline]
    fn from((): ()) -> Self {
        Self::NULL
    }
}

impl Operand for Str {
    #[inline(always)]
    fn piece(&self) -> Piece<'_> {
        Piece::Value(&self.0)
    }

    #[inline(always)]
    fn known_str(&self) -> Option<&Str> {
        Some(self)
    }
}

impl PartialEq for Str {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0.is_identical(&other.0)
    }
}

impl Eq for Str {}

impl PartialEq<str> for Str {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        **self == *other.as_bytes()
    }
}

impl PartialEq<&str> for Str {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        **self == *other.as_bytes()
    }
}

impl Ord for Str {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.lexical_order(&other.0).unwrap_or(Ordering::Equal)
    }
}

impl PartialOrd for Str {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Value {
    /// The order of two strings.
    #[inline]
    pub(crate) fn lexical_order(&self, other: &Self) -> Option<Ordering> {
        if let (Some((left, left_length)), Some((right, right_length))) =
            (self.as_short(), other.as_short())
        {
            let key = |bytes: u128, length: usize| bytes.swap_bytes() | length as u128;
            return Some(key(left, left_length).cmp(&key(right, right_length)));
        }
        Some(self.as_bytes()?.cmp(other.as_bytes()?))
    }
}

impl fmt::Display for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(self))
    }
}

impl fmt::Debug for Str {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
