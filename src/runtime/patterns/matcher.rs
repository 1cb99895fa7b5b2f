//! Matches pattern values by backtracking.
//!
//! What remains to be matched is a list on the native stack. A node with several ways to match
//! tries the rest after each; the others go on in a loop and take no stack.

use std::cell::Cell;
use std::ops::Range;

use super::super::machine::trapping::succeeded;
use super::super::machine::{Expression, assign_target};
use super::super::scanner::Continuation;
use super::super::{Builtin, Fault, Host, Next, Scanner, Value, check_pattern_stack};
use super::build::part;
use super::choices::{LazyIndex, flattened};
use super::node::{Kind, Node};
use super::primitives::{Primitive, balanced, literal};

/// Matches a string, a number, a pattern or an expression at the cursor, and then the continuation.
pub fn match_value(
    host: &mut dyn Host,
    scanner: &mut Scanner,
    pattern: &Value,
    at: usize,
    next: Next,
) -> Result<bool, Fault> {
    if let Some(text) = pattern.as_bytes() {
        return literal(scanner.bytes, at, text).map_or(Ok(false), |end| next(host, scanner, end));
    }
    match pattern.body::<Node>().map(|node| &node.kind) {
        Some(_) if !may_start(pattern, scanner.bytes.get(at)) => return Ok(false),
        Some(Kind::Procedure(procedure, _)) => {
            check_pattern_stack()?;
            return procedure(host, scanner, at, next);
        }
        Some(Kind::Primitive(primitive)) if !matches!(primitive, Primitive::BreakX(_)) => {
            return primitive
                .advance(scanner.bytes, at)
                .map_or(Ok(false), |end| next(host, scanner, end));
        }
        Some(_) => {}
        None if pattern.body::<Expression>().is_some() => {}
        None => {
            return match_value(
                host,
                scanner,
                &part(pattern, Fault::DEFERRED_NOT_PATTERN)?,
                at,
                next,
            );
        }
    }
    Matcher { host, scanner, next }.attempt(|matcher| matcher.run(pattern, at, &Rest::Next))
}

/// Matches a pattern at the cursor with nothing after it, and notes where it ends.
#[inline(always)]
pub(super) fn match_to_end(
    host: &mut dyn Host,
    scanner: &mut Scanner,
    pattern: &Value,
    at: usize,
    end: &Cell<usize>,
) -> Result<bool, Fault> {
    Matcher { host, scanner, next: &mut |_, _, _| Ok(true) }.run(pattern, at, &Rest::Stop(end))
}

/// What remains to be matched.
enum Rest<'a> {
    /// Nothing: note the cursor and succeed.
    Stop(&'a Cell<usize>),
    /// The matcher's continuation.
    Next,
    Parts(&'a [Value], &'a Self),
    /// More repetitions of an ARBNO's body, the last of which began at this cursor.
    Repeat(&'a Value, usize, &'a Self),
    /// What a node does once its pattern, begun at this cursor, has matched.
    Close(&'a Kind, usize, &'a Self),
}

struct Matcher<'m, 's, 'n> {
    host: &'m mut dyn Host,
    scanner: &'m mut Scanner<'s>,
    next: &'m mut Continuation<'n>,
}

#[inline]
fn is_simple(part: &Value) -> bool {
    part.body::<Node>()
        .map_or_else(|| part.as_bytes().is_some(), |node| node.facts.simple_depth.is_some())
}

/// Where a simple pattern's match ends. On failure it may leave assignments to be undone.
#[cfg_attr(not(debug_assertions), inline(always))]
fn advance(scanner: &mut Scanner, part: &Value, at: usize) -> Option<usize> {
    match part.body::<Node>() {
        Some(Node { kind: Kind::Primitive(primitive), .. }) => primitive.advance(scanner.bytes, at),
        Some(node) => advance_node(scanner, node, at),
        None => literal(scanner.bytes, at, part.as_bytes()?),
    }
}

pub(super) fn advance_node(scanner: &mut Scanner, node: &Node, at: usize) -> Option<usize> {
    match &node.kind {
        Kind::Primitive(primitive) => primitive.advance(scanner.bytes, at),
        Kind::Sequence(parts) => parts.iter().try_fold(at, |at, part| advance(scanner, part, at)),
        Kind::Alternatives(parts, _) => {
            let next = scanner.bytes.get(at);
            advance(scanner, parts.iter().find(|part| may_start(part, next))?, at)
        }
        Kind::Capture(pattern, target) => {
            let end = advance(scanner, pattern, at)?;
            scanner.pend_value(target, at, end);
            Some(end)
        }
        _ => None,
    }
}

/// Whether the next byte leaves the pattern a chance.
#[inline]
pub(super) fn may_start(part: &Value, next: Option<&u8>) -> bool {
    match part.body::<Node>() {
        Some(node) => node
            .facts
            .first
            .as_ref()
            .is_none_or(|first| next.is_some_and(|&byte| first.contains(byte))),
        None => part.as_bytes().and_then(<[u8]>::first).is_none_or(|first| next == Some(first)),
    }
}

/// Evaluates a deferred part. It gives `None` if that fails, or raises an error that is trapped.
#[inline]
pub(super) fn evaluate(host: &mut dyn Host, expression: &Value) -> Result<Option<Value>, Fault> {
    let Some(Expression(code)) = expression.body() else { return Ok(Some(expression.clone())) };
    check_pattern_stack()?;
    let result = code.value(host);
    succeeded(host, result)
}

/// Makes the primitive whose argument was deferred.
pub(super) fn resolve(
    host: &mut dyn Host,
    builtin: Builtin,
    argument: &Value,
) -> Result<Option<Primitive>, Fault> {
    let Some(argument) = evaluate(host, argument)? else { return Ok(None) };
    if argument.body::<Expression>().is_some() {
        return resolve(host, builtin, &argument);
    }
    Primitive::new(builtin, &argument, true).map(Some)
}

/// Assigns during a match, and says whether that could be done.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn assign(host: &mut dyn Host, target: &Value, value: Value) -> Result<bool, Fault> {
    if let Some(symbol) = host.runtime().unwatched(target) {
        symbol.value.set(value);
        return Ok(true);
    }
    assign_anyhow(host, target, value)
}

#[inline(never)]
fn assign_anyhow(host: &mut dyn Host, target: &Value, value: Value) -> Result<bool, Fault> {
    let result = assign_target(host, target, value);
    Ok(succeeded(host, result)?.is_some())
}

/// Does what a node does once its pattern has matched, and says whether the match may go on.
#[inline]
pub(super) fn close(
    host: &mut dyn Host,
    scanner: &mut Scanner,
    kind: &Kind,
    matched: Range<usize>,
) -> Result<bool, Fault> {
    match kind {
        Kind::Capture(_, target) => scanner.pend_value(target, matched.start, matched.end),
        Kind::CaptureNow(_, target) => {
            return assign(host, target, scanner.subject.slice(matched).into());
        }
        Kind::Watched(_, observer) => observer()?,
        _ => {}
    }
    Ok(true)
}

impl Matcher<'_, '_, '_> {
    /// Tries one way on, and forgets its assignments if it fails.
    #[inline]
    fn attempt(
        &mut self,
        way: impl FnOnce(&mut Self) -> Result<bool, Fault>,
    ) -> Result<bool, Fault> {
        let mark = self.scanner.mark();
        let matched = way(self)?;
        if !matched {
            self.scanner.undo(mark);
        }
        Ok(matched)
    }

    /// Matches the pattern at the cursor, and then the rest.
    fn run(&mut self, pattern: &Value, at: usize, rest: &Rest) -> Result<bool, Fault> {
        if is_simple(pattern) {
            return advance(self.scanner, pattern, at)
                .map_or(Ok(false), |end| self.proceed(end, rest));
        }
        let Some(node) = pattern.body::<Node>() else {
            let Some(value) = evaluate(self.host, pattern)? else { return Ok(false) };
            if value.is_null() {
                return self.proceed(at, rest);
            }
            if value.body::<Node>().is_some() {
                return self.run(&value, at, rest);
            }
            return self.run(&part(value, Fault::DEFERRED_NOT_PATTERN)?, at, rest);
        };
        check_pattern_stack()?;
        match &node.kind {
            Kind::Sequence(parts) => self.proceed(at, &Rest::Parts(parts, rest)),
            Kind::Alternatives(parts, index) => self.choose(parts, index, at, rest),
            Kind::Capture(pattern, _)
            | Kind::CaptureNow(pattern, _)
            | Kind::Watched(pattern, _) => {
                self.run(pattern, at, &Rest::Close(&node.kind, at, rest))
            }
            Kind::Arbno(body) => self.repeat(body, at, rest),
            Kind::Fence if self.proceed(at, rest)? => Ok(true),
            Kind::Fence | Kind::Abort => Err(Fault::ABORT),
            other => self.run_rare(other, at, rest),
        }
    }

    #[inline(never)]
    fn choose(
        &mut self,
        parts: &[Value],
        index: &LazyIndex,
        at: usize,
        rest: &Rest,
    ) -> Result<bool, Fault> {
        let text = &self.scanner.bytes[at..];
        if let Some(index) = index.get(parts) {
            let mut from = 0;
            while let Some(number) = index.candidate(text, from) {
                if self.attempt(|matcher| matcher.run(&index.alternatives[number], at, rest))? {
                    return Ok(true);
                }
                from = number + 1;
            }
            return Ok(false);
        }
        for part in flattened(parts, |part| may_start(part, text.first())) {
            let mark = self.scanner.mark();
            let has_matched = match part.body::<Node>() {
                Some(Node { kind: Kind::Sequence(parts), .. }) => {
                    match self.advance_along(parts, at)? {
                        Some((end, later)) => self.proceed(end, &Rest::Parts(later, rest))?,
                        None => false,
                    }
                }
                _ => self.run(part, at, rest)?,
            };
            if has_matched {
                return Ok(true);
            }
            self.scanner.undo(mark);
        }
        Ok(false)
    }

    /// Matches the parts for as long as each can match in only one way, and gives those that are left.
    #[inline]
    fn advance_along<'p>(
        &mut self,
        mut parts: &'p [Value],
        mut at: usize,
    ) -> Result<Option<(usize, &'p [Value])>, Fault> {
        while let [part, later @ ..] = parts {
            let (inner, target) = match part.body::<Node>() {
                Some(Node { kind: Kind::CaptureNow(inner, target), .. }) => (inner, Some(target)),
                _ => (part, None),
            };
            if !is_simple(inner) {
                break;
            }
            let Some(end) = advance(self.scanner, inner, at) else { return Ok(None) };
            if let Some(target) = target
                && !assign(self.host, target, self.scanner.subject.tried_part(at..end).into())?
            {
                return Ok(None);
            }
            (at, parts) = (end, later);
        }
        Ok(Some((at, parts)))
    }

    /// Kept apart so that the frames of the common nodes stay small.
    #[inline(never)]
    fn run_rare(&mut self, kind: &Kind, at: usize, rest: &Rest) -> Result<bool, Fault> {
        let bytes = self.scanner.bytes;
        match kind {
            Kind::Primitive(primitive) => self.primitive(primitive, at, rest),
            Kind::Deferred(builtin, argument) => match resolve(self.host, *builtin, argument)? {
                Some(primitive) => self.primitive(&primitive, at, rest),
                None => Ok(false),
            },
            Kind::Once(pattern) => {
                let end = Cell::new(at);
                Ok(self.run(pattern, at, &Rest::Stop(&end))? && self.proceed(end.get(), rest)?)
            }
            Kind::Cursor(target) => {
                Ok(assign(self.host, target, (at as i64).into())? && self.proceed(at, rest)?)
            }
            Kind::Procedure(procedure, _) => {
                let next = &mut *self.next;
                procedure(self.host, self.scanner, at, &mut |host, scanner, end| {
                    Matcher { host, scanner, next }.attempt(|matcher| matcher.proceed(end, rest))
                })
            }
            Kind::Arb => self.each(Some(at), |end| (end < bytes.len()).then_some(end + 1), rest),
            Kind::Bal => self.each(balanced(bytes, at), |end| balanced(bytes, end), rest),
            Kind::Succeed => self.each(Some(at), Some, rest),
            _ => Ok(false),
        }
    }

    fn primitive(&mut self, primitive: &Primitive, at: usize, rest: &Rest) -> Result<bool, Fault> {
        let bytes = self.scanner.bytes;
        let extends = matches!(primitive, Primitive::BreakX(_));
        self.each(
            primitive.advance(bytes, at),
            |end| extends.then(|| primitive.advance(bytes, end + 1))?,
            rest,
        )
    }

    /// Tries the rest from each of a series of cursors.
    #[inline]
    fn each(
        &mut self,
        mut at: Option<usize>,
        after: impl Fn(usize) -> Option<usize>,
        rest: &Rest,
    ) -> Result<bool, Fault> {
        while let Some(end) = at {
            if self.attempt(|matcher| matcher.proceed(end, rest))? {
                return Ok(true);
            }
            at = after(end);
        }
        Ok(false)
    }

    /// Tries the rest, then the body and the rest, and so on.
    fn repeat(&mut self, body: &Value, mut at: usize, rest: &Rest) -> Result<bool, Fault> {
        loop {
            if self.attempt(|matcher| matcher.proceed(at, rest))? {
                return Ok(true);
            }
            if !is_simple(body) {
                return Ok(may_start(body, self.scanner.bytes.get(at))
                    && self.run(body, at, &Rest::Repeat(body, at, rest))?);
            }
            match advance(self.scanner, body, at) {
                Some(end) if end > at => at = end,
                Some(_) => return self.proceed(at, rest),
                None => return Ok(false),
            }
        }
    }

    /// Matches the rest from the cursor.
    fn proceed(&mut self, mut at: usize, mut rest: &Rest) -> Result<bool, Fault> {
        loop {
            match *rest {
                Rest::Parts(parts, outer) => match self.advance_along(parts, at)? {
                    None => return Ok(false),
                    Some((end, [])) => (at, rest) = (end, outer),
                    Some((end, [last])) => return self.run(last, end, outer),
                    Some((end, [part, later @ ..])) => {
                        return self.run(part, end, &Rest::Parts(later, outer));
                    }
                },
                Rest::Close(kind, start, outer) => {
                    if !close(self.host, self.scanner, kind, start..at)? {
                        return Ok(false);
                    }
                    rest = outer;
                }
                Rest::Repeat(body, start, outer) if at > start => {
                    return self.repeat(body, at, outer);
                }
                // A repetition that matched nothing is the last.
                Rest::Repeat(_, _, outer) => rest = outer,
                Rest::Next => return (self.next)(self.host, self.scanner, at),
                Rest::Stop(end) => {
                    end.set(at);
                    return Ok(true);
                }
            }
        }
    }
}
