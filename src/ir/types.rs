//! What is known of a value, and how a target holds it.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::{RecordId, ShapeId};

/// Larger steps could carry a counter to overflow in a run of realistic length.
const LARGEST_STEP: u64 = 1 << 16;

/// How a target holds a value.
///
/// Wherever a value is stored, passed or returned, the back end widens it to the receiver's
/// representation: anything to `Value`, and `Null` to `Text` or to a numeric zero. Nothing is
/// narrowed, except by `ExprKind::Narrow` and `ExprKind::Coerce`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Repr {
    /// Always the null string, so nothing need be held.
    Null,
    Integer,
    Real,
    Text,
    /// A set of characters, ready for a lexical pattern.
    Set,
    /// A reference to a variable, element, field or keyword.
    Name,
    /// What a function gives that leaves by both RETURN and NRETURN: a value, or a name.
    Reply,
    /// Any SNOBOL4 value.
    Value,
    /// A `Value` that is an integer, a real or null. Only variables, results, fields and elements
    /// have this or the next; an expression that reads one says `Value`.
    Number,
    /// A `Value` that is an aggregate of this shape, or null.
    Object(ShapeId),
}

/// What is known of all the aggregates that one holder may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Array {
        element: Repr,
        layout: Layout,
    },
    /// The value of a key may be null, even where it is an `Integer`. `is_listed`: the order of
    /// the entries may show.
    Table {
        key: Repr,
        value: Repr,
        is_listed: bool,
    },
    Record(RecordId),
}

/// The dimensions of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// One, from 1.
    Vector,
    /// Two, both from 1, with so many columns.
    Rows(i64),
    Other,
}

impl Layout {
    pub fn or(self, other: Self) -> Self {
        if self == other { self } else { Self::Other }
    }
}

/// The set of types that a value may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Types(u16);

impl Types {
    pub const NONE: Self = Self(0);
    pub const NULL: Self = Self(1);
    /// A string of one or more decimal digits.
    pub const DIGITS: Self = Self(1 << 1);
    /// Any other string but the null one.
    pub const WORDS: Self = Self(1 << 2);
    /// An integer no larger than a string is long.
    pub const SMALL: Self = Self(1 << 3);
    /// An integer reached by small steps, which no run lasts long enough to overflow.
    pub const COUNTER: Self = Self(1 << 4);
    pub const LARGE: Self = Self(1 << 5);
    pub const REAL: Self = Self(1 << 6);
    pub const PATTERN: Self = Self(1 << 7);
    pub const EXPRESSION: Self = Self(1 << 8);
    pub const ARRAY: Self = Self(1 << 9);
    pub const TABLE: Self = Self(1 << 10);
    pub const RECORD: Self = Self(1 << 11);
    pub const NAME: Self = Self(1 << 12);
    pub const CODE: Self = Self(1 << 13);

    pub const STRING: Self = Self::NULL.or(Self::DIGITS).or(Self::WORDS);
    pub const INTEGER: Self = Self::SMALL.or(Self::COUNTER).or(Self::LARGE);
    pub const NUMBER: Self = Self::INTEGER.or(Self::REAL);
    /// What converts to a string without error.
    pub const SCALAR: Self = Self::STRING.or(Self::NUMBER);
    pub const AGGREGATE: Self = Self::ARRAY.or(Self::TABLE).or(Self::RECORD);
    pub const ANY: Self = Self((1 << 14) - 1);

    /// What a pattern can be made of.
    pub const MATCHABLE: Self = Self::SCALAR.or(Self::PATTERN).or(Self::EXPRESSION);

    pub fn of_text(text: &[u8]) -> Self {
        match text {
            [] => Self::NULL,
            _ if text.iter().all(u8::is_ascii_digit) => Self::DIGITS,
            _ => Self::WORDS,
        }
    }

    pub fn of_integer(number: i64) -> Self {
        if number.unsigned_abs() <= LARGEST_STEP { Self::SMALL } else { Self::LARGE }
    }

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Whether every type here is one of those.
    pub fn within(self, other: Self) -> bool {
        self - other == Self::NONE
    }

    pub fn meets(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    /// The narrowest representation that holds all these types.
    pub fn repr(self) -> Repr {
        [
            (Self::NULL, Repr::Null),
            (Self::INTEGER, Repr::Integer),
            (Self::REAL, Repr::Real),
            (Self::STRING, Repr::Text),
        ]
        .into_iter()
        .find_map(|(types, repr)| self.within(types).then_some(repr))
        .unwrap_or(Repr::Value)
    }
}

impl BitOr for Types {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.or(other)
    }
}

impl BitOrAssign for Types {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl BitAnd for Types {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Sub for Types {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
