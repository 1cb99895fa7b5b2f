//! The program's variables as parts of patterns.

use std::marker::PhantomData;

use super::super::{Host, Str, join};
use super::primitives::{after, go_on, seek_text};
use super::{Continuation, Matcher, Outcome, Pattern};

/// A field of the program, which a pattern reads or assigns while it matches. `var!` makes one.
pub struct Var<F, T>(F, PhantomData<fn() -> T>);

impl<F: Copy, T> Copy for Var<F, T> {}

impl<F: Copy, T> Clone for Var<F, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F, T> Var<F, T> {
    #[inline(always)]
    pub fn new<P>(field: F) -> Self
    where
        F: Fn(&mut P) -> &mut T,
    {
        Self(field, PhantomData)
    }

    #[inline(always)]
    pub(super) fn of<'a, P>(&self, program: &'a mut P) -> &'a mut T
    where
        F: Fn(&mut P) -> &mut T,
    {
        self.0(program)
    }
}

/// `var!(word)` is the field `word` of the type that is called `Program` where it is written.
/// `var!(dyn word)` has the same type as that of any other such field, and so can be in a list.
#[doc(hidden)]
#[macro_export]
macro_rules! __snobol_var {
    (dyn $field:ident) => {
        Var::<fn(&mut Program) -> &mut _, _>::new(|program: &mut Program| &mut program.$field)
    };
    ($field:ident) => {
        Var::new(|program: &mut Program| &mut program.$field)
    };
}

pub use __snobol_var as var;

impl<P: Host, F: Fn(&mut P) -> &mut Str> Pattern<P> for Var<F, Str> {
    const SINGLE: bool = true;
    const PURE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let subject = matcher.subject();
        let end = after(self.of(matcher.program), subject, at);
        go_on(matcher, end, next)
    }

    #[inline]
    fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
        let subject = matcher.subject();
        seek_text(self.of(matcher.program), subject, from)
    }
}

/// A number matches its text.
macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl<P: Host> Pattern<P> for $number {
            const SINGLE: bool = true;
            const PURE: bool = true;

            fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
                join(self).attempt(matcher, at, next)
            }
        }

        impl<P: Host, F: Fn(&mut P) -> &mut $number> Pattern<P> for Var<F, $number> {
            const SINGLE: bool = true;
            const PURE: bool = true;

            fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
                join(*self.of(matcher.program)).attempt(matcher, at, next)
            }
        }
    )*};
}

numbers!(i64, f64);
