//! The built-ins that need the machine, as the methods by which a translation calls them.
//!
//! One that has optional arguments takes a single argument, or a tuple.

use super::super::fault::optional;
use super::super::machine::functions::Want;
use super::super::values::Convert;
use super::super::{Builtin, Fault, Operand, Parts, Runtime, Value};

/// What a method makes of a built-in's result, which is `None` for failure.
pub(crate) trait Answer {
    fn of(result: Option<Value>) -> Self;
}

impl Answer for () {
    fn of(_: Option<Value>) {}
}

impl Answer for bool {
    fn of(result: Option<Value>) -> Self {
        result.is_some()
    }
}

impl Answer for Value {
    fn of(result: Option<Value>) -> Self {
        result.unwrap_or_default()
    }
}

impl Answer for Option<Value> {
    fn of(result: Option<Value>) -> Self {
        result
    }
}

macro_rules! methods {
    (
        $($builtin:ident $name:ident($($parameter:ident),*) -> $answer:ty;)*
        @with_optional_arguments
        $($open_builtin:ident $open_name:ident -> $open_answer:ty;)*
    ) => {
        impl Runtime {
            $(#[doc = concat!("The built-in function ", stringify!($builtin), ".")]
            pub fn $name(&mut self, $($parameter: impl Operand),*) -> Result<$answer, Fault> {
                self.answer(Builtin::$builtin, &mut [$($parameter.to_value()),*])
            })*

            $(#[doc = concat!("The built-in function ", stringify!($open_builtin), ".")]
            pub fn $open_name(&mut self, arguments: impl Parts) -> Result<$open_answer, Fault> {
                let mut values: Vec<_> = arguments.pieces().as_ref().iter().map(|it| it.to_value()).collect();
                self.answer(Builtin::$open_builtin, &mut values)
            })*
        }

        impl Builtin {
            /// Its method of [`Runtime`], and how many parameters that has if they are not a tuple.
            #[doc(hidden)]
            pub fn method(self) -> Option<(&'static str, Option<usize>)> {
                match self {
                    $(Self::$builtin => Some((stringify!($name), Some(<[&str]>::len(&[$(stringify!($parameter)),*])))),)*
                    $(Self::$open_builtin => Some((stringify!($open_name), None)),)*
                    _ => None,
                }
            }
        }
    };
}

methods! {
    Arg parameter_name(function, position) -> Option<Value>;
    Backspace backspace_unit(unit) -> bool;
    Code compile(text) -> Option<Value>;
    Collect collect(wanted) -> Value;
    Convert convert(value, datatype) -> Option<Value>;
    Data define_record(prototype) -> ();
    Date now() -> Value;
    Delete delete_file(path) -> bool;
    Detach detach_variable(variable) -> ();
    Eject eject_page(unit) -> ();
    Endfile close_unit(unit) -> ();
    Field field_name(datatype, position) -> Option<Value>;
    File file_exists(path) -> bool;
    Freeze freeze(table) -> ();
    Function has_function(name) -> bool;
    IoFindunit find_unit() -> Option<Value>;
    Label has_label(name) -> bool;
    Labelcode code_at(label) -> Option<Value>;
    Local local_name(function, position) -> Option<Value>;
    Rename rename_file(new, old) -> bool;
    Rewind rewind_unit(unit) -> ();
    Set seek_unit(unit, offset, whence) -> Option<Value>;
    Setexit set_handler(label) -> Value;
    Thaw thaw(table) -> ();
    Time elapsed() -> Value;
    Unload undefine(function) -> ();

    @with_optional_arguments
    Define define -> ();
    Exit exit_to -> ();
    Host ask_host -> Option<Value>;
    Input open_input -> bool;
    Load load_function -> ();
    Opsyn define_synonym -> ();
    Output open_output -> bool;
    Stoptr stop_tracing -> bool;
    Trace trace -> ();
}

impl Runtime {
    fn answer<T: Answer>(&mut self, builtin: Builtin, arguments: &mut [Value]) -> Result<T, Fault> {
        optional(super::call(self, builtin, arguments, Want::Value)).map(T::of)
    }
}
