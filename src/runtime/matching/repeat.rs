//! The patterns that repeat, and the one that forbids a second try.

use std::cell::Cell;

use super::super::Value;
use super::super::{Fault, Host, check_pattern_stack};
use super::{Continuation, Matcher, Outcome, Pattern};

pub struct Arb;

/// `ARB`
pub fn arb() -> Arb {
    Arb
}

impl<P: Host> Pattern<P> for Arb {
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        for end in at..matcher.subject().len() + 1 {
            if next(matcher, end)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline]
    fn same_until(&self, matcher: &mut Matcher<P>, _: usize) -> usize {
        matcher.subject().len()
    }
}

pub struct Succeed;

/// `SUCCEED`
pub fn succeed() -> Succeed {
    Succeed
}

impl<P: Host> Pattern<P> for Succeed {
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        while !next(matcher, at)? {}
        Ok(true)
    }
}

/// Where a pattern's first match ends. Its captures stay pending.
#[inline]
fn first_end<P: Host>(
    pattern: &impl Pattern<P>,
    matcher: &mut Matcher<P>,
    at: usize,
) -> Result<Option<usize>, Fault> {
    let end = Cell::new(at);
    let has_matched = pattern.attempt(matcher, at, &|_: &mut Matcher<P>, reached| {
        end.set(reached);
        Ok(true)
    })?;
    Ok(has_matched.then_some(end.get()))
}

pub struct Once<A>(A);

/// `FENCE(P)`: the pattern's first match and no other.
#[inline]
pub fn once<A>(pattern: A) -> Once<A> {
    Once(pattern)
}

impl<P: Host, A: Pattern<P>> Pattern<P> for Once<A> {
    const SINGLE: bool = true;
    const PURE: bool = A::PURE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let mark = matcher.mark();
        if let Some(end) = first_end(&self.0, matcher, at)?
            && next(matcher, end)?
        {
            return Ok(true);
        }
        matcher.undo(mark);
        Ok(false)
    }

    #[inline]
    fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
        self.0.seek(matcher, from)
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}

pub struct Arbno<A>(A);

/// `ARBNO`. A repetition that matches the null string is the last.
#[inline]
pub fn arbno<A>(pattern: A) -> Arbno<A> {
    Arbno(pattern)
}

impl<A> Arbno<A> {
    /// With nothing to come back to in a repetition, a loop will do.
    #[inline]
    fn iterate<P: Host>(
        &self,
        matcher: &mut Matcher<P>,
        mut at: usize,
        next: &impl Continuation<P>,
    ) -> Outcome
    where
        A: Pattern<P>,
    {
        let (mark, mut has_moved) = (matcher.mark(), true);
        while !next(matcher, at)? {
            match if has_moved { first_end(&self.0, matcher, at)? } else { None } {
                Some(end) => (has_moved, at) = (end > at, end),
                None => {
                    matcher.undo(mark);
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn recurse<P: Host>(
        &self,
        matcher: &mut Matcher<P>,
        at: usize,
        next: &impl Continuation<P>,
    ) -> Outcome
    where
        A: Pattern<P>,
    {
        if next(matcher, at)? {
            return Ok(true);
        }
        check_pattern_stack()?;
        self.0.attempt(matcher, at, &|matcher: &mut Matcher<P>, end| {
            if end > at { self.recurse(matcher, end, next) } else { next(matcher, end) }
        })
    }
}

impl<P: Host, A: Pattern<P>> Pattern<P> for Arbno<A> {
    const PURE: bool = A::PURE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        if A::SINGLE { self.iterate(matcher, at, next) } else { self.recurse(matcher, at, next) }
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}
