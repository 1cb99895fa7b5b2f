//! Patterns that are compiled once, whatever follows them.

use super::super::Value;
use super::super::{Host, check_pattern_stack};
use super::{Continuation, Matcher, Onward, Outcome, Pattern, continuation};

/// [`Pattern::attempt`] with no type parameter.
trait Compiled<P> {
    fn run(&self, matcher: &mut Matcher<P>, at: usize, next: &dyn Onward<P>) -> Outcome;

    fn holds(&self, _objects: &mut Vec<Value>) {}
}

impl<P: Host, A: Pattern<P>, F: Fn() -> A> Compiled<P> for F {
    fn run(&self, matcher: &mut Matcher<P>, at: usize, next: &dyn Onward<P>) -> Outcome {
        check_pattern_stack()?;
        self().attempt(matcher, at, &continuation(next))
    }
}

/// A pattern that is made when the match arrives, so that it may mention itself.
pub struct Rule<P: 'static>(&'static dyn Compiled<P>);

/// A rule of a grammar, or a pattern too large to copy into each that uses it.
///
/// The closure must capture nothing.
#[inline]
pub fn rule<P: Host, A: Pattern<P>, F: Fn() -> A + 'static>(make: F) -> Rule<P> {
    const { assert!(size_of::<F>() == 0, "a rule's closure must capture nothing") };
    // It has no size, so this allocates nothing.
    Rule(Box::leak(Box::new(make)))
}

impl<P: Host> Pattern<P> for Rule<P> {
    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        self.0.run(matcher, at, next)
    }
}

struct Held<A>(A);

impl<P: Host, A: Pattern<P>> Compiled<P> for Held<A> {
    fn run(&self, matcher: &mut Matcher<P>, at: usize, next: &dyn Onward<P>) -> Outcome {
        self.0.attempt(matcher, at, &continuation(next))
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}

pub struct Boxed<'a, P>(Box<dyn Compiled<P> + 'a>);

impl<'a, P: Host> Boxed<'a, P> {
    pub(super) fn new(pattern: impl Pattern<P> + 'a) -> Self {
        Self(Box::new(Held(pattern)))
    }
}

impl<P: Host> Pattern<P> for Boxed<'_, P> {
    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        self.0.run(matcher, at, next)
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}
