//! What an operation accepts, and SNOBOL4's implicit conversions.

use std::ops::Deref;

use super::super::Fault;
use super::{Numeric, Str, Value, Variable, numeral};

/// An operand, as the runtime sees it.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Bytes(&'a [u8]),
    Value(&'a Value),
    Integer(i64),
    Real(f64),
}

/// A value, a string, a number, `()` for the null string, or a reference to one of those.
pub trait Operand {
    fn piece(&self) -> Piece<'_>;

    /// Itself, if its type is `Str`. That spares each use of it the code for other types.
    #[doc(hidden)]
    #[inline(always)]
    fn known_str(&self) -> Option<&Str> {
        None
    }
}

macro_rules! operands {
    ($($type:ty, $operand:pat => $piece:expr;)*) => {$(
        impl Operand for $type {
            #[inline(always)]
            fn piece(&self) -> Piece<'_> {
                let $operand = self;
                $piece
            }
        }
    )*};
}

operands! {
    Value, value => Piece::Value(value);
    i64, integer => Piece::Integer(*integer);
    f64, real => Piece::Real(*real);
    str, text => Piece::Bytes(text.as_bytes());
    [u8], bytes => Piece::Bytes(bytes);
    (), () => Piece::Bytes(&[]);
    Piece<'_>, piece => *piece;
}

impl<const N: usize> Operand for [u8; N] {
    #[inline(always)]
    fn piece(&self) -> Piece<'_> {
        Piece::Bytes(self)
    }
}

impl<T: Operand + ?Sized> Operand for &T {
    #[inline(always)]
    fn piece(&self) -> Piece<'_> {
        T::piece(self)
    }

    #[inline(always)]
    fn known_str(&self) -> Option<&Str> {
        T::known_str(self)
    }
}

/// One operand or a tuple of them: the parts of a concatenation, or subscripts.
pub trait Parts {
    fn pieces(&self) -> impl AsRef<[Piece<'_>]>;
}

impl<T: Operand> Parts for T {
    #[inline(always)]
    fn pieces(&self) -> impl AsRef<[Piece<'_>]> {
        [self.piece()]
    }
}

macro_rules! tuples {
    () => {};
    ($($type:ident $part:ident)+) => {
        impl<$($type: Operand),+> Parts for ($($type,)+) {
            #[inline(always)]
            fn pieces(&self) -> impl AsRef<[Piece<'_>]> {
                let ($($part,)+) = self;
                [$($part.piece()),+]
            }
        }
        tuples!(@shorter $($type $part)+);
    };
    (@shorter $_type:ident $_part:ident $($rest:ident)*) => { tuples!($($rest)*); };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l M m N n O o P p);

/// The text of an operand, borrowed where it is a string already.
pub(crate) enum Text<'a> {
    Borrowed(&'a [u8]),
    Converted(Str),
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Borrowed(bytes) => bytes,
            Self::Converted(text) => text,
        }
    }
}

/// The conversions of an operand. Each tries the likely type in line and leaves the rest to a call.
pub(crate) trait Convert: Operand {
    #[inline(always)]
    fn to_value(&self) -> Value {
        match self.piece() {
            Piece::Bytes(bytes) => bytes.into(),
            Piece::Value(value) => value.clone(),
            Piece::Integer(integer) => integer.into(),
            Piece::Real(real) => real.into(),
        }
    }

    /// Lends the operand as a value, without cloning one.
    #[inline(always)]
    fn with_value<T>(&self, work: impl FnOnce(&Value) -> T) -> T {
        let made;
        work(match self.piece() {
            Piece::Value(value) => value,
            _ => {
                made = self.to_value();
                &made
            }
        })
    }

    /// Its bytes, if it is a string.
    #[inline(always)]
    fn bytes(&self) -> Option<&[u8]> {
        if let Some(text) = self.known_str() {
            return Some(text);
        }
        match self.piece() {
            Piece::Bytes(bytes) => Some(bytes),
            Piece::Value(value) => value.as_bytes(),
            Piece::Integer(_) | Piece::Real(_) => None,
        }
    }

    /// The integer that it is, with no conversion.
    #[inline(always)]
    fn exact_integer(&self) -> Option<i64> {
        match self.piece() {
            _ if self.known_str().is_some() => None,
            Piece::Integer(integer) => Some(integer),
            Piece::Value(value) => value.as_integer(),
            Piece::Bytes(_) | Piece::Real(_) => None,
        }
    }

    #[inline(always)]
    fn try_text(&self) -> Option<Str> {
        if self.bytes().is_some() { Some(Str(self.to_value())) } else { self.with_value(spell) }
    }

    #[inline(always)]
    fn str_or(&self, fault: Fault) -> Result<Str, Fault> {
        self.try_text().ok_or(fault)
    }

    #[inline(always)]
    fn text_or(&self, fault: Fault) -> Result<Text<'_>, Fault> {
        match self.bytes() {
            Some(bytes) => Ok(Text::Borrowed(bytes)),
            None => self.with_value(spell).map(Text::Converted).ok_or(fault),
        }
    }

    #[inline(always)]
    fn number_or(&self, fault: Fault) -> Result<Numeric, Fault> {
        match self.exact_integer() {
            Some(integer) => Ok(Numeric::Integer(integer)),
            None => self.with_value(number_of).ok_or(fault),
        }
    }

    /// A real is cut to its whole part.
    #[inline(always)]
    fn integer_or(&self, fault: Fault) -> Result<i64, Fault> {
        match self.exact_integer() {
            Some(integer) => Ok(integer),
            None => self.with_value(integer_of).ok_or(fault),
        }
    }
}

impl<T: Operand + ?Sized> Convert for T {}

/// The text of what is not a string.
#[inline(never)]
fn spell(value: &Value) -> Option<Str> {
    if let Some(integer) = value.as_integer() {
        Some(numeral::spell_integer(integer))
    } else if let Some(real) = value.as_real() {
        Some(numeral::spell_real(real))
    } else {
        value.body::<Variable>().map(|variable| variable.text.clone())
    }
}

#[inline(never)]
fn number_of(value: &Value) -> Option<Numeric> {
    if let Some(bytes) = value.as_bytes() {
        numeral::parse(bytes)
    } else if let Some(real) = value.as_real() {
        Some(Numeric::Real(real))
    } else {
        numeral::parse(&spell(value)?)
    }
}

#[inline(never)]
fn integer_of(value: &Value) -> Option<i64> {
    number_of(value)?.truncated()
}

/// The integer that digits or the null string stand for.
#[inline]
pub fn to_integer(operand: impl Operand) -> Result<i64, Fault> {
    operand.integer_or(Fault::PLUS_OPERAND)
}

/// The subject of a match, as a string.
#[inline]
pub fn subject(operand: impl Operand) -> Result<Str, Fault> {
    operand.str_or(Fault::MATCH_LEFT)
}
