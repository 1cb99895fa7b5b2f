//! The primitives that look at characters: ANY, NOTANY, SPAN, BREAK and BREAKX.

use super::super::patterns::Bits;
use super::super::patterns::find_byte;
use super::super::{Cset, Host};
use super::primitives::go_on;
use super::{Continuation, Matcher, Outcome, Pattern, Var};

/// A set of characters: a `char`, a `Cset` or a variable that holds one.
pub trait Characters<P> {
    fn members<'a>(&'a self, program: &'a mut P) -> Members<'a>;

    /// The members, if they cannot change.
    #[doc(hidden)]
    fn fixed(&self) -> Option<Bits> {
        None
    }
}

#[derive(Clone, Copy)]
pub enum Members<'a> {
    One(u8),
    Many(&'a Cset),
}

impl Members<'_> {
    #[inline(always)]
    fn contains(self, byte: u8) -> bool {
        match self {
            Self::One(only) => only == byte,
            Self::Many(set) => set.contains(byte),
        }
    }

    /// The cursor at the next member.
    #[inline]
    fn next_in(self, subject: &[u8], from: usize) -> Option<usize> {
        let rest = subject.get(from..)?;
        let skipped = match self {
            Self::One(only) => find_byte(rest, only),
            Self::Many(set) => rest.iter().position(|&byte| set.contains(byte)),
        };
        Some(from + skipped?)
    }

    /// The cursor after the members that start here.
    #[inline]
    fn end_of_run(self, subject: &[u8], from: usize) -> usize {
        let mut end = from;
        while end < subject.len() && self.contains(subject[end]) {
            end += 1;
        }
        end
    }
}

impl<P> Characters<P> for char {
    fn fixed(&self) -> Option<Bits> {
        Some(Bits::of(&[u8::try_from(*self).ok()?]))
    }

    #[inline(always)]
    fn members<'a>(&'a self, _: &'a mut P) -> Members<'a> {
        u8::try_from(*self).map_or(Members::Many(const { &Cset::of(&[]) }), Members::One)
    }
}

impl<P> Characters<P> for Cset {
    fn fixed(&self) -> Option<Bits> {
        Some(Bits::listed(&self.0))
    }

    #[inline(always)]
    fn members<'a>(&'a self, _: &'a mut P) -> Members<'a> {
        Members::Many(self)
    }
}

impl<P> Characters<P> for &Cset {
    fn fixed(&self) -> Option<Bits> {
        Some(Bits::listed(&self.0))
    }

    #[inline(always)]
    fn members<'a>(&'a self, _: &'a mut P) -> Members<'a> {
        Members::Many(self)
    }
}

impl<P, F: Fn(&mut P) -> &mut Cset> Characters<P> for Var<F, Cset> {
    #[inline(always)]
    fn members<'a>(&'a self, program: &'a mut P) -> Members<'a> {
        Members::Many(self.of(program))
    }
}

macro_rules! scans {
    ($($(#[$doc:meta])* $name:ident $type:ident;)*) => {$(
        pub struct $type<S>(S);

        $(#[$doc])*
        #[inline]
        pub fn $name<S>(set: S) -> $type<S> {
            $type(set)
        }
    )*};
}

scans! {
    /// `ANY`
    any Any;
    /// `NOTANY`
    not_any NotAny;
    /// `SPAN`
    span Span;
    /// `BREAK`
    upto Upto;
    /// `BREAKX`: up to the first of the characters, and on backtracking up to each later one.
    upto_each UptoEach;
}

impl<P: Host, S: Characters<P>> Pattern<P> for Any<S> {
    const SINGLE: bool = true;
    const PURE: bool = true;

    fn starts(&self) -> Option<Bits> {
        self.0.fixed()
    }

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        match matcher.subject().get(at) {
            Some(&byte) if self.0.members(matcher.program).contains(byte) => next(matcher, at + 1),
            _ => Ok(false),
        }
    }

    #[inline]
    fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
        let subject = matcher.subject();
        self.0.members(matcher.program).next_in(subject, from)
    }
}

impl<P: Host, S: Characters<P>> Pattern<P> for NotAny<S> {
    const SINGLE: bool = true;
    const PURE: bool = true;

    fn starts(&self) -> Option<Bits> {
        self.0.fixed().map(Bits::complement)
    }

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        match matcher.subject().get(at) {
            Some(&byte) if !self.0.members(matcher.program).contains(byte) => next(matcher, at + 1),
            _ => Ok(false),
        }
    }
}

impl<P: Host, S: Characters<P>> Pattern<P> for Span<S> {
    const SINGLE: bool = true;
    const PURE: bool = true;

    fn starts(&self) -> Option<Bits> {
        self.0.fixed()
    }

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let subject = matcher.subject();
        let end = self.0.members(matcher.program).end_of_run(subject, at);
        if end > at { next(matcher, end) } else { Ok(false) }
    }

    #[inline]
    fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
        let subject = matcher.subject();
        self.0.members(matcher.program).next_in(subject, from)
    }

    #[inline]
    fn same_until(&self, matcher: &mut Matcher<P>, at: usize) -> usize {
        let subject = matcher.subject();
        self.0.members(matcher.program).end_of_run(subject, at)
    }
}

impl<P: Host, S: Characters<P>> Pattern<P> for Upto<S> {
    const SINGLE: bool = true;
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let subject = matcher.subject();
        let end = self.0.members(matcher.program).next_in(subject, at);
        go_on(matcher, end, next)
    }

    #[inline]
    fn same_until(&self, matcher: &mut Matcher<P>, at: usize) -> usize {
        let subject = matcher.subject();
        self.0.members(matcher.program).next_in(subject, at).unwrap_or(subject.len())
    }
}

impl<P: Host, S: Characters<P>> Pattern<P> for UptoEach<S> {
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let (subject, mut from) = (matcher.subject(), at);
        while let Some(end) = self.0.members(matcher.program).next_in(subject, from) {
            if next(matcher, end)? {
                return Ok(true);
            }
            from = end + 1;
        }
        Ok(false)
    }

    #[inline]
    fn same_until(&self, matcher: &mut Matcher<P>, _: usize) -> usize {
        matcher.subject().len()
    }
}
