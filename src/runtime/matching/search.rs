//! Whole matches: trying a pattern along a subject, and what comes of it.

use std::cell::Cell;
use std::ops::Range;

use super::super::{Fault, Host, Operand, Scanner, Str, Value, subject};
use super::{Pattern, Var};

/// A match in progress.
pub struct Matcher<'a, 's, P> {
    pub program: &'a mut P,
    pub(super) scanner: &'a mut Scanner<'s>,
    subject: &'s [u8],
}

impl<'a, 's, P> Matcher<'a, 's, P> {
    #[inline(always)]
    pub(super) fn new(program: &'a mut P, scanner: &'a mut Scanner<'s>) -> Self {
        Self { program, subject: scanner.bytes, scanner }
    }

    #[inline(always)]
    pub fn subject(&self) -> &'s [u8] {
        self.subject
    }

    /// A part of the subject, as a string.
    #[inline(always)]
    pub fn text(&self, range: Range<usize>) -> Str {
        self.scanner.subject.slice(range)
    }

    #[inline(always)]
    pub(super) fn mark(&self) -> usize {
        self.scanner.mark()
    }

    #[inline(always)]
    pub(super) fn undo(&mut self, mark: usize) {
        self.scanner.undo(mark);
    }
}

#[inline]
pub(super) fn find<P: Host, A: Pattern<P> + ?Sized>(
    pattern: &A,
    program: &mut P,
    subject: &Str,
    anchored: bool,
) -> Result<Option<Range<usize>>, Fault> {
    let mut scanner = Scanner::new(subject);
    let matcher = &mut Matcher::new(program, &mut scanner);
    let end = Cell::new(0);
    let finish = |_: &mut Matcher<P>, reached| {
        end.set(reached);
        Ok(true)
    };
    let mut start = 0;
    loop {
        if !anchored {
            let Some(hopeful) = pattern.seek(matcher, start) else { return Ok(None) };
            start = hopeful;
        }
        match pattern.attempt(matcher, start, &finish) {
            Ok(true) => break,
            Ok(false) if !anchored => {}
            Err(fault) if fault != Fault::ABORT => return Err(fault),
            _ => return Ok(None),
        }
        start = 1 + if A::PURE { pattern.same_until(matcher, start) } else { start };
        if start > matcher.subject.len() {
            return Ok(None);
        }
    }
    let is_done = scanner.mark() == 0 || scanner.commit(program)?;
    Ok(is_done.then_some(start..end.get()))
}

/// The part of a subject that a pattern matched.
pub struct Found {
    subject: Str,
    range: Range<usize>,
}

impl Found {
    #[inline]
    pub fn text(&self) -> Str {
        self.subject.slice(self.range.clone())
    }

    /// The subject without it.
    #[inline]
    pub fn remove(self) -> Str {
        self.subject.without(self.range)
    }

    /// The subject with a string or a number in its place.
    #[inline]
    pub fn replace(self, replacement: impl Operand) -> Result<Str, Fault> {
        self.subject.splice(self.range, replacement)
    }

    /// Likewise with any value, so that the result need not be a string.
    #[inline]
    pub fn replace_by_value(self, replacement: impl Operand) -> Result<Value, Fault> {
        self.subject.splice_value(self.range, replacement)
    }
}

/// What can be matched: a value, or a `var!`.
pub trait Subject<P> {
    fn text(&self, program: &mut P) -> Result<Str, Fault>;
}

impl<P, T: Operand> Subject<P> for T {
    #[inline(always)]
    fn text(&self, _: &mut P) -> Result<Str, Fault> {
        subject(self)
    }
}

impl<P, T: Operand, F: Fn(&mut P) -> &mut T> Subject<P> for Var<F, T> {
    #[inline(always)]
    fn text(&self, program: &mut P) -> Result<Str, Fault> {
        subject(&*self.of(program))
    }
}

/// What can be replaced in: a `&mut` local, or a `var!`.
pub trait Edited<P> {
    type Held: Operand + From<Str>;

    fn held<'a>(&'a mut self, program: &'a mut P) -> &'a mut Self::Held;
}

impl<P, T: Operand + From<Str>> Edited<P> for &mut T {
    type Held = T;

    #[inline(always)]
    fn held<'a>(&'a mut self, _: &'a mut P) -> &'a mut T {
        self
    }
}

impl<P, T: Operand + From<Str>, F: Fn(&mut P) -> &mut T> Edited<P> for Var<F, T> {
    type Held = T;

    #[inline(always)]
    fn held<'a>(&'a mut self, program: &'a mut P) -> &'a mut T {
        self.of(program)
    }
}

macro_rules! searches {
    ($(#[$doc:meta] $search:ident $matches:ident $cut:ident $substitute:ident |$this:pat_param| $anchored:expr;)*) => {$(
        #[$doc]
        #[inline]
        fn $search(&mut self, subject: Str, pattern: impl Pattern<Self>) -> Result<Option<Found>, Fault> {
            let $this = &mut *self;
            let anchored = $anchored;
            Ok(pattern.find(self, &subject, anchored)?.map(|range| Found { subject, range }))
        }

        /// Says whether there is such a match.
        #[inline]
        fn $matches(&mut self, subject: impl Subject<Self>, pattern: impl Pattern<Self>) -> Result<bool, Fault> {
            let subject = subject.text(self)?;
            Ok(self.$search(subject, pattern)?.is_some())
        }

        /// Likewise, and takes it out of the variable.
        #[inline]
        fn $cut(&mut self, mut variable: impl Edited<Self>, pattern: impl Pattern<Self>) -> Result<bool, Fault> {
            let subject = subject(&*variable.held(self))?;
            let Some(found) = self.$search(subject, pattern)? else { return Ok(false) };
            *variable.held(self) = found.remove().into();
            Ok(true)
        }

        /// Likewise, and puts a string in its place.
        #[inline]
        fn $substitute(
            &mut self,
            mut variable: impl Edited<Self>,
            pattern: impl Pattern<Self>,
            replacement: impl Operand,
        ) -> Result<bool, Fault> {
            let subject = subject(&*variable.held(self))?;
            let Some(found) = self.$search(subject, pattern)? else { return Ok(false) };
            *variable.held(self) = found.replace(replacement)?.into();
            Ok(true)
        }
    )*};
}

/// Matching, as methods of every translated program.
pub trait Search: Host + Sized {
    searches! {
        /// Finds the first match that starts anywhere in the subject.
        search matches cut substitute |_| false;
        /// Finds the first match that starts where the subject does.
        search_anchored matches_anchored cut_anchored substitute_anchored |_| true;
        /// Finds the one or the other, as `&ANCHOR` says.
        search_by_keyword matches_by_keyword cut_by_keyword substitute_by_keyword
            |program| program.runtime().anchored();
    }
}

impl<P: Host> Search for P {}
