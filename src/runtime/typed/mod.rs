//! The types of values that the translator has proved something of.
//!
//! Each is a [`Value`] underneath, so that converting costs nothing and every built-in takes it.
//! Each can be the null string, as every SNOBOL4 variable is at first.

mod aggregates;
mod number;
mod record;

use std::mem;

pub use aggregates::{Array, Table};
pub use number::Number;
pub use record::record;

use super::{Operand, Piece, Str, Value};

/// What a variable, an element or a field can be declared as.
pub trait Held: Default + Into<Value> + 'static {
    /// Takes a value that is known to be of this type, or null.
    fn known(value: Value) -> Self;

    /// Gives the old value, as a call does when it saves a variable.
    #[inline(always)]
    fn replace(&mut self, value: Self) -> Self {
        mem::replace(self, value)
    }

    /// Likewise, and leaves the null string.
    #[inline(always)]
    fn take(&mut self) -> Self {
        mem::take(self)
    }
}

macro_rules! held {
    ($($type:ty, $value:ident => $known:expr;)*) => {$(
        impl Held for $type {
            #[inline(always)]
            fn known($value: Value) -> Self {
                $known
            }
        }
    )*};
}

held! {
    Value, value => value;
    Str, value => value.into_text();
    i64, value => value.integer();
    f64, value => value.real();
}

impl Value {
    /// The value as the type that it is known to have.
    #[inline(always)]
    pub fn cast<T: Held>(self) -> T {
        T::known(self)
    }
}

/// The null string, as an element or a field of any type.
#[derive(Clone, Copy, Debug)]
pub struct Null;

impl Operand for Null {
    #[inline(always)]
    fn piece(&self) -> Piece<'_> {
        Piece::Bytes(&[])
    }
}

impl From<Null> for Value {
    #[inline(always)]
    fn from(_: Null) -> Self {
        Self::NULL
    }
}

/// What can be stored where a `T` is held. A [`Value`] is taken at its word.
pub trait Fits<T>: Operand + Into<Value> {}

impl<T> Fits<T> for Null {}
impl<T> Fits<T> for Value {}
impl<T> Fits<T> for &Value {}

macro_rules! fits {
    ($($generics:tt $given:ty => $($held:ty),*;)*) => {$($(fits!(@one $generics $given, $held);)*)*};
    (@one [$($generics:tt)*] $given:ty, $held:ty) => { impl<$($generics)*> Fits<$held> for $given {} };
}

fits! {
    [] Str => Str, Value;
    [] &Str => Str, Value;
    [] &str => Str, Value;
    [] &[u8] => Str, Value;
    [const N: usize] &[u8; N] => Str, Value;
    [] i64 => i64, Number, Value;
    [] f64 => f64, Number, Value;
    [] Number => i64, f64, Number, Value;
    [T] Array<T> => Array<T>, Value;
    [T] &Array<T> => Array<T>, Value;
    [K, V] Table<K, V> => Table<K, V>, Value;
    [K, V] &Table<K, V> => Table<K, V>, Value;
}
