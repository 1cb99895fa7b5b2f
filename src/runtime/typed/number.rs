//! A number that may be an integer or a real.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Rem, Sub};

use super::super::builtins::arithmetic;
use super::super::values::Numeric;
use super::super::{Fault, Operand, Piece, Str, Value};
use super::Held;

/// An integer, a real, or the null string, which counts as 0. Arithmetic gives a `Result`.
#[derive(Clone, Copy, Debug, Default)]
pub enum Number {
    #[default]
    Null,
    Integer(i64),
    Real(f64),
}

impl Number {
    pub const NULL: Self = Self::Null;

    /// Unary `+`.
    #[inline]
    pub fn of(operand: impl Operand) -> Result<Self, Fault> {
        arithmetic::number(operand).map(Self::known)
    }

    #[inline(always)]
    pub fn is_null(self) -> bool {
        matches!(self, Self::Null)
    }

    /// Its whole part.
    #[inline(always)]
    pub fn integer(self) -> i64 {
        match self {
            Self::Null => 0,
            Self::Integer(integer) => integer,
            Self::Real(real) => real as i64,
        }
    }

    #[inline(always)]
    pub fn real(self) -> f64 {
        self.numeric().real()
    }

    #[inline(always)]
    fn numeric(self) -> Numeric {
        if let Self::Real(real) = self {
            Numeric::Real(real)
        } else {
            Numeric::Integer(self.integer())
        }
    }

    #[inline(always)]
    fn order(self, other: Self) -> Ordering {
        match (self, other) {
            (Self::Integer(left), Self::Integer(right)) => left.cmp(&right),
            _ => arithmetic::numeric_order(self.numeric(), other.numeric()),
        }
    }
}

impl Held for Number {
    #[inline(always)]
    fn known(value: Value) -> Self {
        match value.as_integer() {
            Some(integer) => Self::Integer(integer),
            None => value.as_real().map_or(Self::Null, Self::Real),
        }
    }
}

impl Operand for Number {
    #[inline(always)]
    fn piece(&self) -> Piece<'_> {
        match *self {
            Self::Null => Piece::Bytes(&[]),
            Self::Integer(integer) => Piece::Integer(integer),
            Self::Real(real) => Piece::Real(real),
        }
    }
}

impl From<Number> for Value {
    #[inline(always)]
    fn from(number: Number) -> Self {
        match number {
            Number::Null => Self::NULL,
            Number::Integer(integer) => integer.into(),
            Number::Real(real) => real.into(),
        }
    }
}

impl From<i64> for Number {
    #[inline(always)]
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<f64> for Number {
    #[inline(always)]
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

macro_rules! comparisons {
    ($($left:ty, $right:ty;)*) => {$(
        impl PartialEq<$right> for $left {
            #[inline(always)]
            fn eq(&self, other: &$right) -> bool {
                Number::from(*self).order((*other).into()).is_eq()
            }
        }

        impl PartialOrd<$right> for $left {
            #[inline(always)]
            fn partial_cmp(&self, other: &$right) -> Option<Ordering> {
                Some(Number::from(*self).order((*other).into()))
            }
        }
    )*};
}

comparisons! {
    Number, Number;
    Number, i64;
    i64, Number;
}

macro_rules! operators {
    ($($generics:tt $left:ty, $right:ty;)*) => {$(
        operators!(@one $generics $left, $right, Add add add);
        operators!(@one $generics $left, $right, Sub sub subtract);
        operators!(@one $generics $left, $right, Mul mul multiply);
        operators!(@one $generics $left, $right, Div div divide);
        operators!(@one $generics $left, $right, Rem rem remdr);
    )*};
    (@one [$($generics:tt)*] $left:ty, $right:ty, $trait:ident $method:ident $function:ident) => {
        impl<$($generics)*> $trait<$right> for $left {
            type Output = Result<Number, Fault>;

            #[inline(always)]
            fn $method(self, right: $right) -> Self::Output {
                arithmetic::$function(self, right).map(Number::known)
            }
        }
    };
}

operators! {
    [T: Operand] Number, T;
    [T: Operand] Value, T;
    [T: Operand] &Value, T;
    [T: Operand] Str, T;
    [T: Operand] &Str, T;
    [] i64, Number;
    [] i64, Value;
    [] i64, &Value;
    [] i64, Str;
    [] i64, &Str;
}
