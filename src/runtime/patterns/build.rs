//! The operators and functions that make pattern values.

use super::super::machine::Expression;
use super::super::values::Convert;
use super::super::{Builtin, Fault, Host, Keyword, Next, Operand, Piece, Scanner, Value};
use super::node::{Facts, Kind, Node};
use super::primitives::{Bits, Primitive};

/// A matching procedure: it calls the continuation with each place where it can end.
pub type Procedure = Box<dyn Fn(&mut dyn Host, &mut Scanner, usize, Next) -> Result<bool, Fault>>;

/// Told of a match. It may end the program.
pub type Observer = dyn Fn() -> Result<(), Fault>;

/// A list no longer than this is copied into a new one of its kind. A longer one is shared, so
/// that a pattern that grows in a loop does not take quadratic time.
const COPIED: usize = 12;

/// An operand as a part of a pattern: a string, an expression or a pattern.
#[inline]
pub(super) fn part(operand: impl Operand, fault: Fault) -> Result<Value, Fault> {
    let value = operand.to_value();
    if value.body::<Node>().is_some() || value.body::<Expression>().is_some() {
        return Ok(value);
    }
    value.str_or(fault).map(Value::from)
}

/// The concatenation of patterns.
pub(crate) fn sequence(pieces: &[Piece]) -> Result<Value, Fault> {
    let mut parts = Vec::with_capacity(pieces.len());
    for piece in pieces {
        let part = part(
            piece,
            if parts.is_empty() { Fault::CONCATENATE_LEFT } else { Fault::CONCATENATE_RIGHT },
        )?;
        match part.body::<Node>().map(|node| &node.kind) {
            Some(Kind::Sequence(inner)) if inner.len() <= COPIED => parts.extend_from_slice(inner),
            _ if part.is_null() => {}
            _ => parts.push(part),
        }
    }
    Ok(Kind::Sequence(parts.into()).into_value())
}

/// Binary `|`.
pub fn alternate(operands: impl AsRef<[Value]>) -> Result<Value, Fault> {
    fn build(operands: &[Value]) -> Result<Value, Fault> {
        let mut parts = Vec::with_capacity(operands.len());
        for operand in operands {
            let part = part(
                operand,
                if parts.is_empty() { Fault::ALTERNATE_LEFT } else { Fault::ALTERNATE_RIGHT },
            )?;
            match part.body::<Node>().map(|node| &node.kind) {
                Some(Kind::Alternatives(inner, _)) if inner.len() <= COPIED => {
                    parts.extend_from_slice(inner)
                }
                Some(Kind::Alternatives(_, index)) => {
                    index.forget();
                    parts.push(part)
                }
                _ => parts.push(part),
            }
        }
        Ok(Kind::Alternatives(parts.into(), Default::default()).into_value())
    }
    build(operands.as_ref())
}

/// Binary `.`. The target is a [`Name`](super::super::Name) or a deferred one.
pub fn capture(pattern: impl Operand, target: impl Into<Value>) -> Result<Value, Fault> {
    Ok(Kind::Capture(part(pattern, Fault::CAPTURE_LEFT)?, target.into()).into_value())
}

/// Binary `$`.
pub fn capture_now(pattern: impl Operand, target: impl Into<Value>) -> Result<Value, Fault> {
    Ok(Kind::CaptureNow(part(pattern, Fault::IMMEDIATE_LEFT)?, target.into()).into_value())
}

/// Unary `@`.
pub fn cursor(target: impl Into<Value>) -> Value {
    Kind::Cursor(target.into()).into_value()
}

pub fn procedure(procedure: Procedure) -> Value {
    Kind::Procedure(procedure, Box::default()).into_value()
}

/// Likewise for one that owns these objects, and has these [`starts`] and [`later_starts`].
pub(crate) fn compiled(
    procedure: Procedure,
    starts: [Option<Bits>; 2],
    objects: Vec<Value>,
) -> Value {
    Kind::Procedure(procedure, objects.into()).starting(starts)
}

/// The bytes that a value's matches must start with, if there are such.
pub(crate) fn starts(pattern: &Value) -> Option<Bits> {
    Facts::of(pattern).first
}

/// Likewise anywhere but at the start of the subject.
pub(crate) fn later_starts(pattern: &Value) -> Option<Bits> {
    Facts::of(pattern).later
}

macro_rules! checks {
    ($($(#[$doc:meta])* $name:ident $fault:ident;)*) => {
        /// Each gives the value if a pattern can have it there, and else SNOBOL4's error.
        impl Value {
            #[inline]
            pub fn part_or(&self, fault: Fault) -> Result<Self, Fault> {
                part(self, fault)
            }
            $(
                $(#[$doc])*
                #[inline]
                pub fn $name(&self) -> Result<Self, Fault> {
                    part(self, Fault::$fault)
                }
            )*
        }
    };
}

checks! {
    /// At the start of a concatenation.
    first_part CONCATENATE_LEFT;
    next_part CONCATENATE_RIGHT;
    /// At the start of an alternation.
    first_choice ALTERNATE_LEFT;
    next_choice ALTERNATE_RIGHT;
}

macro_rules! primitives {
    ($($name:ident $builtin:ident;)*) => {$(
        /// The primitive pattern of this name in [`matching`](super::super::matching), as a value.
        #[inline]
        pub fn $name(argument: impl Operand) -> Result<Value, Fault> {
            primitive(Builtin::$builtin, argument)
        }
    )*};
}

primitives! {
    any Any; not_any Notany; span Span; upto Break; upto_each Breakx;
    len Len; pos Pos; rpos Rpos; tab Tab; rtab Rtab;
    arbno Arbno; once Fence;
}

/// The same pattern, but calling the observer whenever it has matched.
pub fn watched(pattern: &Value, observer: Box<Observer>) -> Value {
    match part(pattern, Fault::FAILURE) {
        Ok(part) => Kind::Watched(part, observer).into_value(),
        Err(_) => pattern.clone(),
    }
}

/// LEN, SPAN, ARBNO, FENCE or another of the functions that make a pattern of one argument.
pub fn primitive(builtin: Builtin, argument: impl Operand) -> Result<Value, Fault> {
    fn build(builtin: Builtin, argument: &Value) -> Result<Value, Fault> {
        let kind = match builtin {
            Builtin::Arbno => Kind::Arbno(part(argument, Fault::ARBNO_ARGUMENT)?),
            Builtin::Fence => Kind::Once(part(argument, Fault::FENCE_ARGUMENT)?),
            _ if argument.body::<Expression>().is_some() => {
                Kind::Deferred(builtin, argument.clone())
            }
            _ => Kind::Primitive(Primitive::new(builtin, argument, false)?),
        };
        Ok(kind.into_value())
    }
    argument.with_value(|argument| build(builtin, argument))
}

const KEYWORDS: [Keyword; 7] = [
    Keyword::Abort,
    Keyword::Arb,
    Keyword::Bal,
    Keyword::Fail,
    Keyword::Fence,
    Keyword::Rem,
    Keyword::Succeed,
];

thread_local! {
    /// Made once, so that `IDENT(ARB, &ARB)` holds.
    static PRIMITIVES: std::mem::ManuallyDrop<[Value; 7]> = std::mem::ManuallyDrop::new(
        [Kind::Abort, Kind::Arb, Kind::Bal, Kind::Fail, Kind::Fence, Kind::Primitive(Primitive::Rtab(0)), Kind::Succeed]
            .map(Kind::into_value),
    );
}

/// `&ARB` and its kin.
pub(crate) fn of_keyword(keyword: Keyword) -> Value {
    let index = KEYWORDS.iter().position(|&other| other == keyword);
    index.map(|index| PRIMITIVES.with(|patterns| patterns[index].clone())).unwrap_or_default()
}
