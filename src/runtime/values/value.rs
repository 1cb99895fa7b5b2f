//! Making values and looking at them.

use std::fmt;

use super::super::dialect::{rules, shown, shown_word};
use super::super::machine::{Code, Expression};
use super::super::patterns::Node;
use super::raw::Immediate;
use super::{ArrayBody, Convert, Record, Str, TableBody, Value, join};

/// What a [`Value`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum View<'a> {
    Text(&'a [u8]),
    Integer(i64),
    Real(f64),
    Array,
    Table,
    /// Holds the name of its type.
    Record(&'static [u8]),
    Pattern,
    Expression,
    Code,
    Name,
}

impl Value {
    #[inline]
    pub fn view(&self) -> View<'_> {
        if let Some(bytes) = self.as_bytes() {
            View::Text(bytes)
        } else if let Some(integer) = self.as_integer() {
            View::Integer(integer)
        } else if let Some(real) = self.as_real() {
            View::Real(real)
        } else if let Some(record) = self.body::<Record>() {
            View::Record(record.kind.name)
        } else if self.body::<ArrayBody>().is_some() {
            View::Array
        } else if self.body::<TableBody>().is_some() {
            View::Table
        } else if self.body::<Node>().is_some() {
            View::Pattern
        } else if self.body::<Expression>().is_some() {
            View::Expression
        } else if self.body::<Code>().is_some() {
            View::Code
        } else {
            View::Name
        }
    }

    #[inline(always)]
    pub fn is_null(&self) -> bool {
        self.words().0 == 1
    }

    #[inline(always)]
    pub fn as_integer(&self) -> Option<i64> {
        self.payload(Immediate::Integer).map(|bits| bits as i64)
    }

    #[inline(always)]
    pub fn as_real(&self) -> Option<f64> {
        self.payload(Immediate::Real).map(f64::from_bits)
    }

    /// The integer that the value is known to be. The null string is 0.
    #[inline(always)]
    pub fn integer(&self) -> i64 {
        self.words().1 as i64
    }

    /// The real that the value is known to be. The null string is 0.
    #[inline(always)]
    pub fn real(&self) -> f64 {
        f64::from_bits(self.words().1)
    }

    /// The string that the value is known to be.
    #[inline(always)]
    pub fn into_text(self) -> Str {
        Str(self)
    }

    /// Likewise, as a copy.
    #[inline(always)]
    pub fn to_text(&self) -> Str {
        Str(self.clone())
    }

    /// Whether IDENT holds.
    #[inline(always)]
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        self.words() == other.words()
            || self.is_long() && other.is_long() && self.as_bytes() == other.as_bytes()
    }

    /// What DATATYPE gives.
    pub(crate) fn type_name(&self) -> Str {
        shown_word(match self.view() {
            View::Record(name) => return shown(name),
            // The commonest are made when this is compiled.
            View::Text(_) => return shown_word(b"STRING"),
            View::Integer(_) => return shown_word(b"INTEGER"),
            View::Real(_) => b"REAL",
            View::Array => b"ARRAY",
            View::Table => b"TABLE",
            View::Pattern => b"PATTERN",
            View::Expression => b"EXPRESSION",
            View::Code => b"CODE",
            View::Name => b"NAME",
        })
    }

    /// What assigning it to OUTPUT writes.
    pub(crate) fn printed(&self) -> Str {
        if let Some(text) = self.try_text() {
            return text;
        }
        match (self.body::<ArrayBody>(), self.body::<TableBody>()) {
            _ if !rules().describes_aggregates => self.type_name(),
            (Some(array), _) => join(("ARRAY('", &array.prototype, "')")),
            (_, Some(table)) => join(("TABLE(", table.nominal_size(), ",", table.increment, ")")),
            _ => self.type_name(),
        }
    }
}

impl Default for Value {
    #[inline(always)]
    fn default() -> Self {
        Self::NULL
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.view() {
            View::Text(bytes) => write!(f, "'{}'", bytes.escape_ascii()),
            _ => write!(f, "{}", self.printed()),
        }
    }
}

/// As OUTPUT would write it.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printed().fmt(f)
    }
}

impl From<i64> for Value {
    #[inline(always)]
    fn from(integer: i64) -> Self {
        Self::immediate(Immediate::Integer, integer as u64)
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(real: f64) -> Self {
        Self::immediate(Immediate::Real, real.to_bits())
    }
}

impl From<()> for Value {
    #[inline(always)]
    fn from((): ()) -> Self {
        Self::NULL
    }
}

impl From<Str> for Value {
    #[inline(always)]
    fn from(text: Str) -> Self {
        text.0
    }
}

impl From<&Str> for Value {
    #[inline(always)]
    fn from(text: &Str) -> Self {
        text.0.clone()
    }
}

impl From<&Self> for Value {
    #[inline(always)]
    fn from(value: &Self) -> Self {
        value.clone()
    }
}

impl From<&str> for Value {
    #[inline(always)]
    fn from(text: &str) -> Self {
        Str::from(text).0
    }
}

impl From<&[u8]> for Value {
    #[inline(always)]
    fn from(bytes: &[u8]) -> Self {
        Str::from(bytes).0
    }
}

impl<const N: usize> From<&[u8; N]> for Value {
    #[inline(always)]
    fn from(bytes: &[u8; N]) -> Self {
        Str::from(bytes).0
    }
}
