//! The patterns that assign: `.`, `$` and `@`.

use std::cell::Cell;
use std::mem;

use super::super::patterns::Bits;
use super::super::{Dynamic, Error, Fault, Host, Name, Operand, Scanner, Setter, Str, Value};
use super::compose::Call;
use super::{Continuation, Matcher, Outcome, Pattern, Var};

/// What a pattern can assign a `T` to. It gives `false` if the assignment fails.
pub trait Target<P: Host, T>: Clone + 'static {
    fn assign(&self, program: &mut P, value: T) -> Outcome;

    /// As [`Pattern::holds`].
    #[doc(hidden)]
    fn holds(&self, _objects: &mut Vec<Value>) {}

    /// Leaves the assignment of a part of the subject until the match has succeeded.
    #[inline(always)]
    fn pend(&self, scanner: &mut Scanner, start: usize, end: usize)
    where
        T: From<Str>,
    {
        let target = self.clone();
        scanner.pend(
            Setter::new(move |program, text| target.assign(program, text.into())),
            start,
            end,
        );
    }
}

impl<P: Host, T, V: From<T> + 'static, F> Target<P, T> for Var<F, V>
where
    F: Fn(&mut P) -> &mut V + Copy + 'static,
{
    #[inline(always)]
    fn assign(&self, program: &mut P, value: T) -> Outcome {
        *self.of(program) = value.into();
        Ok(true)
    }
}

impl<P: Host, T: Into<Value>> Target<P, T> for Name {
    #[inline]
    fn assign(&self, program: &mut P, value: T) -> Outcome {
        program.store(self, value).map(|()| true)
    }

    #[inline]
    fn pend(&self, scanner: &mut Scanner, start: usize, end: usize) {
        scanner.pend_value(&self.0, start, end);
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        objects.extend(self.0.whole());
    }
}

#[derive(Clone, Copy)]
pub struct Place<F>(F);

/// A target that is found each time that it is assigned. If `find` gives `None`, that fails.
#[inline]
pub fn place<P, N: Into<Option<Name>>, F: Fn(&mut P) -> Result<N, Fault>>(find: F) -> Place<F> {
    Place(find)
}

impl<P: Host, T: Into<Value>, N: Into<Option<Name>>, F> Target<P, T> for Place<F>
where
    F: Fn(&mut P) -> Result<N, Fault> + Copy + 'static,
{
    #[inline]
    fn assign(&self, program: &mut P, value: T) -> Outcome {
        let name = self.0(program)?.into();
        assign_if_found(program, name, value.into())
    }
}

impl<P: Host, T: Into<Value>, N: Into<Option<Name>>, F> Target<P, T> for Call<F>
where
    F: Fn(&mut P) -> Result<N, Error> + Copy + 'static,
{
    #[inline]
    fn assign(&self, program: &mut P, value: T) -> Outcome {
        let name = self.0(program)?.into();
        assign_if_found(program, name, value.into())
    }
}

/// Kept apart, so that a program has one copy.
#[inline(never)]
fn assign_if_found<P: Host>(program: &mut P, name: Option<Name>, value: Value) -> Outcome {
    name.map_or(Ok(false), |name| program.store(&name, value).map(|()| true))
}

/// Standard output or standard error, as a target.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Write {
    Output,
    Terminal,
}

impl<P: Host, T: Operand> Target<P, T> for Write {
    fn assign(&self, program: &mut P, value: T) -> Outcome {
        match self {
            Self::Output => program.runtime().output(value)?,
            Self::Terminal => program.runtime().terminal(value)?,
        }
        Ok(true)
    }
}

/// What is done with a piece of the subject, around the rest of the match.
pub trait Receiver<P> {
    /// Backtracking undoes nothing but pending assignments.
    const SINGLE: bool;
    /// An attempt that fails leaves no trace.
    const PURE: bool;

    fn receive(
        &self,
        matcher: &mut Matcher<P>,
        start: usize,
        end: usize,
        next: &impl Continuation<P>,
    ) -> Outcome;

    /// As [`Pattern::holds`].
    #[doc(hidden)]
    fn holds(&self, _objects: &mut Vec<Value>) {}
}

/// A variable is assigned at once, and has its value back unless the match succeeds.
impl<P, V: From<Str>, F: Fn(&mut P) -> &mut V> Receiver<P> for Var<F, V> {
    const SINGLE: bool = false;
    const PURE: bool = true;

    #[inline]
    fn receive(
        &self,
        matcher: &mut Matcher<P>,
        start: usize,
        end: usize,
        next: &impl Continuation<P>,
    ) -> Outcome {
        let text = matcher.text(start..end).into();
        let before = mem::replace(self.of(matcher.program), text);
        let outcome = next(matcher, end);
        if !matches!(outcome, Ok(true)) {
            *self.of(matcher.program) = before;
        }
        outcome
    }
}

/// A local variable that a pattern captures into more than once.
pub struct Slot<'a, V>(Cell<Option<&'a mut V>>);

impl<'a, V> Slot<'a, V> {
    #[inline(always)]
    pub fn new(local: &'a mut V) -> Self {
        Self(Cell::new(Some(local)))
    }
}

/// A local is assigned as a successful match returns, which meets its last capture first.
impl<P, V: From<Str>> Receiver<P> for Slot<'_, V> {
    const SINGLE: bool = false;
    const PURE: bool = true;

    #[inline]
    fn receive(
        &self,
        matcher: &mut Matcher<P>,
        start: usize,
        end: usize,
        next: &impl Continuation<P>,
    ) -> Outcome {
        let has_matched = next(matcher, end)?;
        if has_matched && let Some(local) = self.0.take() {
            *local = matcher.text(start..end).into();
        }
        Ok(has_matched)
    }
}

impl<P, V: From<Str>> Receiver<P> for &Slot<'_, V> {
    const SINGLE: bool = false;
    const PURE: bool = true;

    #[inline]
    fn receive(
        &self,
        matcher: &mut Matcher<P>,
        start: usize,
        end: usize,
        next: &impl Continuation<P>,
    ) -> Outcome {
        (**self).receive(matcher, start, end, next)
    }
}

/// What [`Compose::capture`](super::Compose::capture) takes.
pub trait IntoReceiver {
    type Receiver;

    fn into_receiver(self) -> Self::Receiver;
}

impl<F, V> IntoReceiver for Var<F, V> {
    type Receiver = Self;

    #[inline(always)]
    fn into_receiver(self) -> Self {
        self
    }
}

impl<V> IntoReceiver for &Slot<'_, V> {
    type Receiver = Self;

    #[inline(always)]
    fn into_receiver(self) -> Self {
        self
    }
}

impl<'a, V> IntoReceiver for &'a mut V {
    type Receiver = Slot<'a, V>;

    #[inline(always)]
    fn into_receiver(self) -> Slot<'a, V> {
        Slot::new(self)
    }
}

pub struct Later<T>(pub(super) T);

impl<P: Host, T: Target<P, Str>> Receiver<P> for Later<T> {
    const SINGLE: bool = true;
    const PURE: bool = true;

    #[inline]
    fn receive(
        &self,
        matcher: &mut Matcher<P>,
        start: usize,
        end: usize,
        next: &impl Continuation<P>,
    ) -> Outcome {
        let mark = matcher.mark();
        self.0.pend(matcher.scanner, start, end);
        let has_matched = next(matcher, end)?;
        if !has_matched {
            matcher.undo(mark);
        }
        Ok(has_matched)
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}

pub struct Now<T>(pub(super) T);

impl<P: Host, T: Target<P, Str>> Receiver<P> for Now<T> {
    const SINGLE: bool = true;
    const PURE: bool = false;

    #[inline]
    fn receive(
        &self,
        matcher: &mut Matcher<P>,
        start: usize,
        end: usize,
        next: &impl Continuation<P>,
    ) -> Outcome {
        let text = matcher.scanner.subject.tried_part(start..end);
        if self.0.assign(matcher.program, text)? { next(matcher, end) } else { Ok(false) }
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}

pub struct Capture<A, R>(pub(super) A, pub(super) R);

impl<P: Host, A: Pattern<P>, R: Receiver<P>> Pattern<P> for Capture<A, R> {
    const SINGLE: bool = A::SINGLE && R::SINGLE;
    const PURE: bool = A::PURE && R::PURE;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        let Self(pattern, receiver) = self;
        pattern.attempt(matcher, at, &move |matcher: &mut Matcher<P>, end| {
            receiver.receive(matcher, at, end, next)
        })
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
        self.0.holds(objects);
        self.1.holds(objects);
    }
}

pub struct Cursor<T>(T);

/// `@`: assigns the cursor to a `var!`, a `Name`, a [`place`] or a [`Write`].
#[inline]
pub fn cursor<T>(target: T) -> Cursor<T> {
    Cursor(target)
}

impl<P: Host, T: Target<P, i64>> Pattern<P> for Cursor<T> {
    const SINGLE: bool = true;

    #[inline]
    fn attempt(&self, matcher: &mut Matcher<P>, at: usize, next: &impl Continuation<P>) -> Outcome {
        if self.0.assign(matcher.program, at as i64)? { next(matcher, at) } else { Ok(false) }
    }

    fn holds(&self, objects: &mut Vec<Value>) {
        self.0.holds(objects);
    }
}
