//! Small conveniences that only translated code uses.

use super::values::Convert;
use super::{Element, Fault, Held, Name, Operand, Parts, Result, Str, Value};

impl Str {
    /// `SIZE`
    #[inline(always)]
    pub fn size(&self) -> i64 {
        self.len() as i64
    }
}

impl Value {
    /// `TABLE()`
    pub fn table() -> Self {
        Self::table_of_size(0)
    }

    /// `TABLE(N)`. The size is no limit, but SPITBOL's order of equal keys depends on it.
    pub fn table_of_size(size: u32) -> Self {
        super::table(i64::from(size), (), ()).expect("every such size is allowed")
    }

    /// `T<K>`, where the value is known not to be an array, so that it cannot fail.
    #[inline(always)]
    pub fn lookup(&self, key: impl Parts) -> Result<Self, Fault> {
        Ok(self.get(key)?.unwrap_or_default())
    }

    /// Likewise as a place.
    #[inline(always)]
    pub fn entry(&self, key: impl Parts) -> Result<Element, Fault> {
        self.element(key)?.ok_or(Fault::NOT_SUBSCRIPTABLE)
    }
}

impl Fault {
    /// Raises the error in the middle of a statement.
    pub fn raise(self) -> Result<(), Self> {
        Err(self)
    }

    /// For the body of a function that the program LOADed.
    #[cold]
    pub fn unwritten() -> Self {
        Self::LOAD_UNAVAILABLE.because("this foreign function has not been written yet")
    }

    /// For something that would need a table or a compiler, in code that was proved never to run.
    #[cold]
    pub fn dormant() -> Self {
        super::machine::state::unforeseen("this statement is run")
    }
}

/// Stands for a statement that was proved never to run, as [`Fault::dormant`] does.
pub fn dormant() -> Result<(), Fault> {
    Err(Fault::dormant())
}

/// What a function gives that leaves by both RETURN and NRETURN.
pub enum Reply {
    Value(Value),
    Name(Name),
}

impl Reply {
    /// The place, for a call that is assigned to.
    #[inline]
    pub fn name(self) -> Result<Name, Fault> {
        match self {
            Self::Name(name) => Ok(name),
            Self::Value(_) => Err(Fault::NOT_A_NAME_RESULT),
        }
    }
}

impl From<Name> for Reply {
    #[inline(always)]
    fn from(name: Name) -> Self {
        Self::Name(name)
    }
}

/// The check before a call that may come sooner than its DEFINE or DATA, which sets the flag.
#[inline]
pub fn require_defined(flag: i64) -> Result<(), Fault> {
    if flag == 0 { Err(Fault::UNDEFINED_FUNCTION) } else { Ok(()) }
}

/// What a plain function can return. `None` and `false` are failure.
pub trait Returned: 'static {
    fn into_reply(self) -> Option<Reply>;

    /// What `&RTNTYPE` then reads.
    fn return_type(&self) -> &'static str;
}

macro_rules! returned {
    ($($type:ty, $result:ident => $reply:expr, $way:expr;)*) => {$(
        impl Returned for $type {
            #[inline(always)]
            fn into_reply(self) -> Option<Reply> {
                let $result = self;
                $reply
            }

            #[inline(always)]
            fn return_type(&self) -> &'static str {
                let $result = self;
                $way
            }
        }
    )*};
}

returned! {
    (), _nothing => Some(Reply::Value(Value::NULL)), "RETURN";
    bool, held => held.then_some(Reply::Value(Value::NULL)), if *held { "RETURN" } else { "FRETURN" };
    Name, _name => Some(Reply::Name(_name)), "NRETURN";
    Reply, reply => Some(reply), if matches!(reply, Reply::Name(_)) { "NRETURN" } else { "RETURN" };
}

impl<T: Held> Returned for T {
    #[inline(always)]
    fn into_reply(self) -> Option<Reply> {
        Some(Reply::Value(self.into()))
    }

    #[inline(always)]
    fn return_type(&self) -> &'static str {
        "RETURN"
    }
}

impl<T: Returned> Returned for Option<T> {
    #[inline(always)]
    fn into_reply(self) -> Option<Reply> {
        self?.into_reply()
    }

    #[inline(always)]
    fn return_type(&self) -> &'static str {
        self.as_ref().map_or("FRETURN", T::return_type)
    }
}

/// The characters of a constant string, as a set that is built at compile time.
#[doc(hidden)]
#[macro_export]
macro_rules! __snobol_set {
    ($characters:expr) => {
        const { &Cset::of(Constant($characters).bytes()) }
    };
}

/// What REPLACE does with two constant strings of one length, as a table built at compile time.
#[doc(hidden)]
#[macro_export]
macro_rules! __snobol_mapping {
    ($from:expr, $to:expr) => {
        (const { &Mapping::new(Constant($from).bytes(), Constant($to).bytes()) })
    };
}

pub use {__snobol_mapping as mapping, __snobol_set as set};

/// Gives the macros the bytes of any kind of string, which a trait cannot do in a constant.
#[doc(hidden)]
pub struct Constant<T>(pub T);

impl Constant<&'static str> {
    pub const fn bytes(self) -> &'static [u8] {
        self.0.as_bytes()
    }
}

impl Constant<&'static [u8]> {
    pub const fn bytes(self) -> &'static [u8] {
        self.0
    }
}

impl<const N: usize> Constant<&'static [u8; N]> {
    pub const fn bytes(self) -> &'static [u8] {
        self.0
    }
}

/// What each byte becomes.
pub struct Mapping([u8; 256]);

impl Mapping {
    /// # Panics
    /// If `to` is shorter than `from`.
    pub const fn new(from: &[u8], to: &[u8]) -> Self {
        let mut table = *super::ALPHABET.first_chunk().expect("the alphabet has every byte");
        let mut index = 0;
        while index < from.len() {
            table[from[index] as usize] = to[index];
            index += 1;
        }
        Self(table)
    }

    #[inline]
    pub fn apply(&self, text: impl Operand) -> Result<Str, Fault> {
        Ok(super::builtins::strings::mapped(&text.text_or(Fault::REPLACE_FIRST)?, &self.0))
    }
}
