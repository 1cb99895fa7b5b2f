//! Whole matches: trying a pattern along a subject, and what comes of it.

use std::cell::Cell;
use std::ops::Range;

use super::super::{Fault, Host, Operand, Scanner, Str, Value};
use super::Pattern;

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

/// Matching, as methods of every translated program.
pub trait Search: Host + Sized {
    /// Finds the first match that starts anywhere in the subject.
    #[inline]
    fn search(
        &mut self,
        subject: Str,
        pattern: impl Pattern<Self>,
    ) -> Result<Option<Found>, Fault> {
        Ok(pattern.find(self, &subject, false)?.map(|range| Found { subject, range }))
    }

    /// Finds the first match that starts where the subject does.
    #[inline]
    fn search_anchored(
        &mut self,
        subject: Str,
        pattern: impl Pattern<Self>,
    ) -> Result<Option<Found>, Fault> {
        Ok(pattern.find(self, &subject, true)?.map(|range| Found { subject, range }))
    }

    /// One or the other, as `&ANCHOR` says.
    #[inline]
    fn search_by_keyword(
        &mut self,
        subject: Str,
        pattern: impl Pattern<Self>,
    ) -> Result<Option<Found>, Fault> {
        let anchored = self.runtime().anchored();
        Ok(pattern.find(self, &subject, anchored)?.map(|range| Found { subject, range }))
    }
}

impl<P: Host> Search for P {}
