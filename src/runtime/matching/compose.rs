//! Concatenation, alternation and deferred evaluation.

use std::marker::PhantomData;

use super::super::patterns::Bits;
use super::super::{Fault, Host, Result, Value};
use super::capture::{Capture, IntoReceiver, Later, Now};
use super::rule::Boxed;
use super::{Continuation, Matcher, Outcome, Pattern};

/// The operators that make larger patterns.
pub trait Compose: Sized {
    /// This, and after it the other, which a tuple also says.
    #[inline]
    fn then<B>(self, second: B) -> (Self, B) {
        (self, second)
    }

    /// `|`: this, or else the other.
    #[inline]
    fn or<B>(self, other: B) -> Or<Self, B> {
        Or(self, other)
    }

    /// `.`: assigns what this matched, if the whole match succeeds.
    ///
    /// The target is a `var!`, a `&mut` local or a [`Slot`](super::Slot). Nothing may look at it
    /// during the match, and the capture may not be inside [`once`](super::once).
    #[inline]
    fn capture<T: IntoReceiver>(self, target: T) -> Capture<Self, T::Receiver> {
        Capture(self, target.into_receiver())
    }

    /// `.` in general: assigns in its turn, after the whole match has succeeded.
    ///
    /// The target is a `var!`, a `Name`, a [`place`](super::place) or a [`Write`](super::Write).
    #[inline]
    fn capture_later<T>(self, target: T) -> Capture<Self, Later<T>> {
        Capture(self, Later(target))
    }

    /// `$`: assigns to such a target each time that this matches.
    #[inline]
    fn capture_now<T>(self, target: T) -> Capture<Self, Now<T>> {
        Capture(self, Now(target))
    }

    /// The same pattern with a simple type, for one that borrows and so cannot be a `Rule`.
    fn boxed<'a, P: Host>(self) -> Boxed<'a, P>
    where
        Self: Pattern<P> + 'a,
    {
        Boxed::new(self)
    }
}

impl<T> Compose for T {}

/// Tries each part where the one before it ended.
macro_rules! in_turn {
    ($matcher:ident, $at:ident, $next:ident, $last:ident) => { $last.attempt($matcher, $at, $next) };
    ($matcher:ident, $at:ident, $next:ident, $first:ident $($rest:ident)+) => {
        $first.attempt($matcher, $at, &move |$matcher: &mut Matcher<P>, $at| {
            in_turn!($matcher, $at, $next, $($rest)+)
        })
    };
}

/// A tuple matches its parts one after another.
macro_rules! sequences {
    ($_type:ident $_part:ident) => {};
    ($($type:ident $part:ident)+) => {
        impl<P: Host, $($type: Pattern<P>),+> Pattern<P> for ($($type,)+) {
            const SINGLE: bool = $($type::SINGLE)&&+;
            const PURE: bool = $($type::PURE)&&+;

            #[inline]
            fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
                let ($($part,)+) = self;
                in_turn!(matcher, at, next, $($part)+)
            }

            fn starts(&self) -> Option<Bits> {
                self.0.starts()
            }

            fn later_starts(&self) -> Option<Bits> {
                self.0.later_starts()
            }

            #[inline]
            fn seek(&self, matcher: &mut Matcher<P>, from: usize) -> Option<usize> {
                self.0.seek(matcher, from)
            }

            #[inline]
            fn same_until(&self, matcher: &mut Matcher<P>, at: usize) -> usize {
                self.0.same_until(matcher, at)
            }

            fn holds(&self, objects: &mut Vec<Value>) {
                let ($($part,)+) = self;
                $($part.holds(objects);)+
            }
        }

        sequences!(@shorter $($type $part)+);
    };
    (@shorter $_type:ident $_part:ident $($rest:ident)*) => { sequences!($($rest)*); };
}

sequences!(A a B b C c D d E e F f G g H h I i J j K k L l);

pub struct Or<A, B>(A, B);

impl<P: Host, A: Pattern<P>, B: Pattern<P>> Pattern<P> for Or<A, B> {
    const PURE: bool = A::PURE && B::PURE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        match self.0.attempt(matcher, at, next) {
            Ok(false) => self.1.attempt(matcher, at, next),
            outcome => outcome,
        }
    }

    fn starts(&self) -> Option<Bits> {
        either(self.0.starts(), self.1.starts())
    }

    fn later_starts(&self) -> Option<Bits> {
        either(self.0.later_starts(), self.1.later_starts())
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
        self.1.holds(objects);
    }
}

#[inline(never)]
fn either(first: Option<Bits>, second: Option<Bits>) -> Option<Bits> {
    Some(first?.union(second?))
}

pub struct EachOf<A, const N: usize>([A; N]);

/// Alternatives that are all of one type, which is compiled once however many they are.
#[inline]
pub fn each_of<A, const N: usize>(options: [A; N]) -> EachOf<A, N> {
    EachOf(options)
}

impl<P: Host, A: Pattern<P>, const N: usize> Pattern<P> for EachOf<A, N> {
    const PURE: bool = A::PURE;

    #[inline(never)]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        for option in &self.0 {
            if option.attempt(matcher, at, next)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// A pattern, unless making it failed.
impl<P: Host, A: Pattern<P>> Pattern<P> for Option<A> {
    const SINGLE: bool = A::SINGLE;
    const PURE: bool = A::PURE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        match self {
            Some(pattern) => pattern.attempt(matcher, at, next),
            None => Ok(false),
        }
    }
}

pub struct Defer<F, A>(F, PhantomData<fn() -> A>);

/// `*X`: makes a pattern each time that the match arrives. `None` and `false` backtrack.
#[inline]
pub fn defer<P, A, F: Fn(&mut P) -> Result<A, Fault>>(make: F) -> Defer<F, A> {
    Defer(make, PhantomData)
}

impl<P: Host, A: Pattern<P>, F: Fn(&mut P) -> Result<A, Fault>> Pattern<P> for Defer<F, A> {
    const SINGLE: bool = A::SINGLE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        self.0(matcher.program)?.attempt(matcher, at, next)
    }
}

#[derive(Clone, Copy)]
pub struct Call<F>(pub(super) F);

/// `*F()`: a pattern if the function returns one, and a target if it returns a name.
#[inline]
pub fn call<P, A, F: Fn(&mut P) -> Result<A>>(function: F) -> Call<F> {
    Call(function)
}

impl<P: Host, A: Pattern<P>, F: Fn(&mut P) -> Result<A>> Pattern<P> for Call<F> {
    const SINGLE: bool = A::SINGLE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        self.0(matcher.program)?.attempt(matcher, at, next)
    }
}

/// `NULL . *F()`: matches the null string, and calls the function if the whole match succeeds.
#[inline]
pub fn action<P, N, F: Fn(&mut P) -> Result<N>>(function: F) -> Capture<(), Later<Call<F>>> {
    ().capture_later(Call(function))
}
