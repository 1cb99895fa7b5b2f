//! DATA types as structs.

/// Declares a handle to the records of a [`RecordType`](super::super::RecordType).
///
/// The struct has `new`, `NULL`, a method that reads each field, and the one after `=>`, which
/// assigns it. Those raise SNOBOL4's error if the handle is null. A clone is the same record.
#[doc(hidden)]
#[macro_export]
macro_rules! __snobol_record {
    (struct $name:ident: $kind:ident { $($field:ident: $type:ty $(=> $set:ident)?,)* }) => {
        #[derive(Clone, Default)]
        pub struct $name {
            record: Value,
        }

        #[allow(dead_code, non_camel_case_types, clippy::style, clippy::too_many_arguments)]
        const _: () = {
            enum FieldPosition {
                $($field),*
            }

            impl $name {
                pub const NULL: Self = Self { record: Value::NULL };

                #[inline]
                #[track_caller]
                pub fn new($($field: impl Fits<$type>),*) -> Self {
                    $kind.make([$($field.into()),*]).cast()
                }

                $(
                    #[inline(always)]
                    pub fn $field(&self) -> Result<$type, Fault> {
                        Field::new(&[(&$kind, FieldPosition::$field as usize)]).get(self).map(Value::cast)
                    }

                    $(
                        #[inline(always)]
                        pub fn $set(&self, value: impl Fits<$type>) -> Result<(), Fault> {
                            Field::new(&[(&$kind, FieldPosition::$field as usize)]).set(self, value)
                        }
                    )?
                )*
            }
        };

        impl Held for $name {
            #[inline(always)]
            fn known(record: Value) -> Self {
                Self { record }
            }
        }

        impl std::ops::Deref for $name {
            type Target = Value;

            #[inline(always)]
            fn deref(&self) -> &Value {
                &self.record
            }
        }

        impl AsRef<Value> for $name {
            #[inline(always)]
            fn as_ref(&self) -> &Value {
                &self.record
            }
        }

        impl Operand for $name {
            #[inline(always)]
            fn piece(&self) -> Piece<'_> {
                self.record.piece()
            }
        }

        impl From<$name> for Value {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                handle.record
            }
        }

        impl From<&$name> for Value {
            #[inline(always)]
            fn from(handle: &$name) -> Self {
                handle.record.clone()
            }
        }

        impl Fits<$name> for $name {}
        impl Fits<$name> for &$name {}
        impl Fits<Value> for $name {}
        impl Fits<Value> for &$name {}
    };
}

pub use __snobol_record as record;
