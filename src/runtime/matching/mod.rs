//! Patterns that are composed at compile time: the matching procedures of a translation.
//!
//! A pattern is a value of a type that implements [`Pattern`]. Strings, `char`s and the functions
//! here are the primitives, tuples and [`Compose`] join them, and [`Search`] matches one against a subject.

mod bridge;
mod capture;
mod compose;
mod primitives;
mod repeat;
mod rule;
mod scans;
mod search;
mod variable;

pub use bridge::pattern_value;
pub use capture::{Slot, Write, cursor, place};
pub use compose::{Compose, action, call, defer, each_of};
pub use primitives::{abort, bal, deferred, fail, fence, len, one_of, pos, rem, rpos, rtab, tab};
pub use repeat::{arb, arbno, once, succeed};
pub use rule::{Rule, rule};
pub use scans::{any, not_any, span, upto, upto_each};
pub use search::{Found, Matcher, Search};
pub use variable::{Var, var};

use std::ops::Range;

use super::patterns::Bits;
use super::{Fault, Host, Str, Value};

/// `Ok(true)`: the whole match has succeeded. `Ok(false)`: backtrack.
pub type Outcome = Result<bool, Fault>;

/// The rest of a match, which is given the cursor where a pattern ended.
pub trait Continuation<P>: Fn(&mut Matcher<P>, usize) -> Outcome {}

impl<P, F: Fn(&mut Matcher<P>, usize) -> Outcome + ?Sized> Continuation<P> for F {}

/// A continuation of any type. A `dyn Fn` would have each one compiled in three forms.
trait Onward<P> {
    fn go_on(&self, matcher: &mut Matcher<P>, at: usize) -> Outcome;
}

impl<P, F: Fn(&mut Matcher<P>, usize) -> Outcome> Onward<P> for F {
    #[inline]
    fn go_on(&self, matcher: &mut Matcher<P>, at: usize) -> Outcome {
        self(matcher, at)
    }
}

/// It has one type for all patterns, so that what they have in common is compiled once.
#[inline(always)]
fn continuation<P>(next: &dyn Onward<P>) -> impl Continuation<P> {
    move |matcher: &mut Matcher<P>, at| next.go_on(matcher, at)
}

/// A matching procedure for the program `P`. Only [`attempt`](Self::attempt) need be written.
pub trait Pattern<P: Host> {
    /// It matches in one way at most, and backtracking into it only undoes its captures.
    const SINGLE: bool = false;
    /// What it matches depends on the cursor alone, and an attempt that fails leaves no trace.
    const PURE: bool = false;

    /// Calls `next` with the end of each string that it matches from `at`, in order, until `next`
    /// gives anything but `Ok(false)`. Returns what `next` gave last, or `Ok(false)`.
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome;

    /// The first cursor, from this one on, where an attempt might not fail at once.
    #[inline(always)]
    fn seek(&self, _matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
        Some(from)
    }

    /// The last cursor up to which attempts find no end that the attempt at `at` did not.
    #[inline(always)]
    fn same_until(&self, _matcher: &mut Matcher<P>, at: usize) -> usize {
        at
    }

    /// The bytes that it must start with, if it fails without a trace on any other.
    #[doc(hidden)]
    fn starts(&self) -> Option<Bits> {
        None
    }

    /// Likewise anywhere but at the start of the subject.
    #[doc(hidden)]
    fn later_starts(&self) -> Option<Bits> {
        self.starts()
    }

    /// Adds each object that it owns, once for each time, so that cycles through it can be freed.
    #[doc(hidden)]
    fn holds(&self, _objects: &mut Vec<Value>) {}

    /// A whole match, with its conditional assignments.
    #[doc(hidden)]
    #[inline(always)]
    fn find(
        &self,
        program: &mut P,
        subject: &Str,
        anchored: bool,
    ) -> Result<Option<Range<usize>>, Fault> {
        search::find(self, program, subject, anchored)
    }
}
