//! Strings as patterns, the primitives that count characters, and those that steer the match.

use super::super::patterns::Bits;
use super::super::patterns::find_byte;
use super::super::{Builtin, Fault, Host, Operand, Str, deferred_count};
use super::{Continuation, Matcher, Outcome, Pattern, Var};

/// Goes on from the end of a pattern that matches in one way, if it does.
#[inline(always)]
pub(super) fn go_on<P>(
    matcher: &mut Matcher<P>,
    end: Option<usize>,
    next: &impl Continuation<P>,
) -> Outcome {
    match end {
        Some(end) => next(matcher, end),
        None => Ok(false),
    }
}

/// The end of `text`, if the subject has it at the cursor.
#[inline]
pub(super) fn after(text: &[u8], subject: &[u8], at: usize) -> Option<usize> {
    let there = subject.get(at..at + text.len())?;
    // Most attempts differ in the first character, which spares them a call.
    let is_there = text.is_empty() || text[0] == there[0] && (text.len() == 1 || text == there);
    is_there.then_some(at + text.len())
}

/// The first cursor, from this one on, that is at the first character of `text`.
#[inline]
pub(super) fn seek_text(text: &[u8], subject: &[u8], from: usize) -> Option<usize> {
    match text.first() {
        Some(&first) => Some(from + find_byte(subject.get(from..)?, first)?),
        None => Some(from),
    }
}

macro_rules! texts {
    ($([$($generics:tt)*] $type:ty, $text:ident => $bytes:expr;)*) => {$(
        impl<P: Host, $($generics)*> Pattern<P> for $type {
            const SINGLE: bool = true;
            const PURE: bool = true;

            #[inline]
            fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
                let $text = self;
                go_on(matcher, after($bytes, matcher.subject(), at), next)
            }

            fn starts(&self) -> Option<Bits> {
                let $text = self;
                Some(Bits::of(<[u8]>::get($bytes, ..1)?))
            }

            #[inline]
            fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
                let $text = self;
                seek_text($bytes, matcher.subject(), from)
            }
        }
    )*};
}

texts! {
    [] &str, text => text.as_bytes();
    [] &[u8], text => text;
    [const N: usize] &[u8; N], text => *text;
    [] (), _null => &[];
    [] Str, text => text;
    [] &Str, text => text;
}

/// A `char` stands for the byte with its code.
impl<P: Host> Pattern<P> for char {
    const SINGLE: bool = true;
    const PURE: bool = true;

    fn starts(&self) -> Option<Bits> {
        Some(Bits::of(&[u8::try_from(*self).ok().filter(u8::is_ascii)?]))
    }

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let is_there = matcher.subject().get(at).is_some_and(|&byte| Self::from(byte) == *self);
        if is_there { next(matcher, at + 1) } else { Ok(false) }
    }

    #[inline]
    fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
        seek_text(&[u8::try_from(*self).ok()?], matcher.subject(), from)
    }
}

/// A predicate: the null string if it holds.
impl<P: Host> Pattern<P> for bool {
    const SINGLE: bool = true;
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        if *self { next(matcher, at) } else { Ok(false) }
    }
}

/// Not a bare `bool`, whose own `then` would hide the pattern's.
pub struct Fail;

/// `FAIL`
pub fn fail() -> Fail {
    Fail
}

impl<P: Host> Pattern<P> for Fail {
    const SINGLE: bool = true;
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, _: &mut Matcher<P>, _: usize, _: &impl Continuation<P>) -> Outcome {
        Ok(false)
    }
}

pub struct OneOf<'a>(&'a [&'a str]);

/// Alternatives that are all strings.
#[inline]
pub fn one_of<'a>(words: &'a [&'a str]) -> OneOf<'a> {
    OneOf(words)
}

impl<P: Host> Pattern<P> for OneOf<'_> {
    const PURE: bool = true;

    fn starts(&self) -> Option<Bits> {
        self.0.iter().try_fold(Bits::NONE, |bits, word| {
            Some(bits.union(Bits::of(word.as_bytes().get(..1)?)))
        })
    }

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        for word in self.0 {
            if go_on(matcher, after(word.as_bytes(), matcher.subject(), at), next)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// A number of characters, which is not negative.
pub trait Count<P> {
    /// Reading it cannot raise an error.
    #[doc(hidden)]
    const IS_SURE: bool = true;

    fn count(&self, program: &mut P) -> usize;

    #[doc(hidden)]
    fn is_zero(&self) -> bool {
        false
    }

    #[doc(hidden)]
    #[inline(always)]
    fn checked(&self, program: &mut P, _primitive: Builtin) -> Result<usize, Fault> {
        Ok(self.count(program))
    }
}

pub struct Deferred<V>(V);

/// `*N` as a count: a `var!` that is converted and checked each time that the match arrives.
#[inline]
pub fn deferred<V>(variable: V) -> Deferred<V> {
    Deferred(variable)
}

impl<P, T: Operand, F: Fn(&mut P) -> &mut T> Count<P> for Deferred<Var<F, T>> {
    const IS_SURE: bool = false;

    fn count(&self, program: &mut P) -> usize {
        self.checked(program, Builtin::Len).unwrap_or(usize::MAX)
    }

    #[inline(always)]
    fn checked(&self, program: &mut P, primitive: Builtin) -> Result<usize, Fault> {
        deferred_count(primitive, &*self.0.of(program)).map(|count| count as usize)
    }
}

impl<P> Count<P> for i64 {
    fn is_zero(&self) -> bool {
        *self == 0
    }

    #[inline(always)]
    fn count(&self, _: &mut P) -> usize {
        *self as usize
    }
}

impl<P, F: Fn(&mut P) -> &mut i64> Count<P> for Var<F, i64> {
    #[inline(always)]
    fn count(&self, program: &mut P) -> usize {
        *self.of(program) as usize
    }
}

macro_rules! positions {
    ($($(#[$doc:meta])* $name:ident $type:ident |$count:ident, $at:ident, $size:ident| $end:expr, $seek:expr;)*) => {$(
        pub struct $type<N>(N);

        $(#[$doc])*
        #[inline]
        pub fn $name<N>(count: N) -> $type<N> {
            $type(count)
        }

        impl<P: Host, N: Count<P>> Pattern<P> for $type<N> {
            const SINGLE: bool = true;
            const PURE: bool = N::IS_SURE;

            fn later_starts(&self) -> Option<Bits> {
                (Builtin::$type == Builtin::Pos && self.0.is_zero()).then_some(Bits::NONE)
            }

            #[inline]
            fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
                let $count = self.0.checked(matcher.program, Builtin::$type)?;
                let ($at, $size) = (at, matcher.subject().len());
                go_on(matcher, $end, next)
            }

            #[inline]
            fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
                if !N::IS_SURE {
                    return Some(from);
                }
                let ($count, $at, $size) = (self.0.count(matcher.program), from, matcher.subject().len());
                $seek
            }
        }
    )*};
}

positions! {
    /// `LEN`
    len Len |count, at, size| (count <= size - at).then(|| at + count), (count <= size - at).then_some(at);
    /// `POS`
    pos Pos |count, at, size| (at == count && at <= size).then_some(at),
        (at..=size).contains(&count).then_some(count);
    /// `RPOS`
    rpos Rpos |count, at, size| (size - at == count).then_some(at),
        (count <= size - at).then(|| size - count);
    /// `TAB`
    tab Tab |count, at, size| (at..=size).contains(&count).then_some(count),
        (at..=size).contains(&count).then_some(at);
    /// `RTAB`
    rtab Rtab |count, at, size| (count <= size - at).then(|| size - count),
        (count <= size - at).then_some(at);
}

/// `REM`
#[inline]
pub fn rem() -> Rtab<i64> {
    rtab(0)
}

pub struct Bal;

/// `BAL`
pub fn bal() -> Bal {
    Bal
}

impl<P: Host> Pattern<P> for Bal {
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let mut depth = 0_usize;
        for (end, byte) in (at + 1..).zip(&matcher.subject()[at..]) {
            match byte {
                b'(' => depth += 1,
                b')' if depth == 0 => break,
                b')' => depth -= 1,
                _ => {}
            }
            if depth == 0 && next(matcher, end)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

pub struct Fence;

/// `FENCE`
pub fn fence() -> Fence {
    Fence
}

impl<P: Host> Pattern<P> for Fence {
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        if next(matcher, at)? { Ok(true) } else { Err(Fault::ABORT) }
    }
}

pub struct Abort;

/// `ABORT`
pub fn abort() -> Abort {
    Abort
}

impl<P: Host> Pattern<P> for Abort {
    const SINGLE: bool = true;
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, _: &mut Matcher<P>, _: usize, _: &impl Continuation<P>) -> Outcome {
        Err(Fault::ABORT)
    }
}
