//! Arrays and tables whose elements have a type.

use std::marker::PhantomData;
use std::ops::Deref;

use super::super::builtins::aggregates;
use super::super::values::{Convert, TableBody};
use super::super::{Fault, Operand, Parts, Piece, Value};
use super::{Fits, Held};

/// An array, or null. A clone is the same array.
pub struct Array<T = Value>(Value, PhantomData<T>);

/// A table, or null. A clone is the same table. A key that has no value reads as null, which is 0
/// in a table of numbers; [`Value::lookup`] tells the two apart.
pub struct Table<K = Value, V = Value>(Value, PhantomData<(K, V)>);

macro_rules! handles {
    ($($name:ident<$($parameter:ident),*>;)*) => {$(
        impl<$($parameter),*> $name<$($parameter),*> {
            pub const NULL: Self = Self(Value::NULL, PhantomData);
        }

        impl<$($parameter: 'static),*> Held for $name<$($parameter),*> {
            #[inline(always)]
            fn known(value: Value) -> Self {
                Self(value, PhantomData)
            }
        }

        impl<$($parameter),*> Default for $name<$($parameter),*> {
            #[inline(always)]
            fn default() -> Self {
                Self::NULL
            }
        }

        impl<$($parameter),*> Clone for $name<$($parameter),*> {
            #[inline(always)]
            fn clone(&self) -> Self {
                Self(self.0.clone(), PhantomData)
            }
        }

        impl<$($parameter),*> Deref for $name<$($parameter),*> {
            type Target = Value;

            #[inline(always)]
            fn deref(&self) -> &Value {
                &self.0
            }
        }

        impl<$($parameter),*> AsRef<Value> for $name<$($parameter),*> {
            #[inline(always)]
            fn as_ref(&self) -> &Value {
                &self.0
            }
        }

        impl<$($parameter),*> Operand for $name<$($parameter),*> {
            #[inline(always)]
            fn piece(&self) -> Piece<'_> {
                Piece::Value(&self.0)
            }
        }

        impl<$($parameter),*> From<$name<$($parameter),*>> for Value {
            #[inline(always)]
            fn from(handle: $name<$($parameter),*>) -> Self {
                handle.0
            }
        }

        impl<$($parameter),*> From<&$name<$($parameter),*>> for Value {
            #[inline(always)]
            fn from(handle: &$name<$($parameter),*>) -> Self {
                handle.0.clone()
            }
        }
    )*};
}

handles! {
    Array<T>;
    Table<K, V>;
}

impl<T: Held> Array<T> {
    /// `ARRAY(PROTOTYPE)`
    #[track_caller]
    pub fn new(prototype: impl Operand) -> Result<Self, Fault> {
        aggregates::array(prototype, ()).map(Value::cast)
    }

    /// `ARRAY(PROTOTYPE, ELEMENT)`
    #[track_caller]
    pub fn filled(prototype: impl Operand, element: impl Operand) -> Result<Self, Fault> {
        aggregates::array(prototype, element).map(Value::cast)
    }

    /// It fails if a subscript is out of bounds.
    #[inline(always)]
    pub fn get(&self, subscripts: impl Parts) -> Result<Option<T>, Fault> {
        Ok(self.0.get(subscripts)?.map(T::known))
    }

    /// It fails likewise.
    #[inline(always)]
    pub fn set(&self, subscripts: impl Parts, element: impl Fits<T>) -> Result<bool, Fault> {
        self.0.set(subscripts, element)
    }
}

impl<K: Held, V: Held> Table<K, V> {
    /// `TABLE()`. The default is null, and no table.
    pub fn new() -> Self {
        Value::table().cast()
    }

    /// `TABLE(N)`, as [`Value::table_of_size`].
    pub fn with_size(size: u32) -> Self {
        Value::table_of_size(size).cast()
    }

    #[inline(always)]
    pub fn get(&self, key: impl Fits<K>) -> Result<V, Fault> {
        self.0.lookup(key).map(V::known)
    }

    #[inline(always)]
    pub fn set(&self, key: impl Fits<K>, value: impl Fits<V>) -> Result<(), Fault> {
        self.0.set(key, value).map(drop)
    }
}

impl<K: Held> Table<K, i64> {
    /// Adds to a count.
    #[inline(always)]
    pub fn add(&self, key: impl Fits<K>, amount: i64) -> Result<(), Fault> {
        let table = self.0.body::<TableBody>().ok_or(Fault::NOT_SUBSCRIPTABLE)?;
        let is_done = key.with_value(|key| table.increase(&self.0, key, amount));
        if is_done { Ok(()) } else { Err(Fault::NOT_A_VARIABLE) }
    }
}
