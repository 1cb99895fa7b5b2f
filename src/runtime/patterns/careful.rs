//! The slower matcher, which takes no short cuts of its own: for quickscan, and for tracing a match.
//!
//! Quickscan is CSNOBOL4's way when `&FULLSCAN` is 0. Every node knows the least length of what
//! follows it, taking a deferred expression to need one character, and fails if that will not fit.
//! A failure for want of characters also stops ARB, BAL, BREAKX and the unanchored search from
//! trying further, unless some other way has failed for another reason.

use std::ops::Range;

use super::super::{Fault, Host, Keyword, Scanner, Value, check_pattern_stack};
use super::build::part;
use super::matcher::{assign, close, evaluate, resolve};
use super::node::{Kind, Node, least};
use super::primitives::{Primitive, balanced, literal};

#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub quickscan: bool,
    pub traces: bool,
}

/// The order makes `max` give the outcome of several ways together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    TooShort,
    Mismatch,
    Matched,
}

/// How much of the subject a node may use.
#[derive(Clone, Copy)]
struct Room {
    /// The end of the subject, less what must follow each deferred expression around the node.
    limit: usize,
    /// The least length of what follows, inside the nearest deferred expression.
    residual: usize,
}

impl Room {
    fn end(self) -> usize {
        self.limit.saturating_sub(self.residual)
    }
}

type Rest<'a> = &'a dyn Fn(&mut Matcher, usize) -> Result<Outcome, Fault>;

struct Matcher<'m, 's> {
    host: &'m mut dyn Host,
    scanner: &'m mut Scanner<'s>,
    mode: Mode,
    /// Where the last pattern to be matched on its own ended.
    end: usize,
}

pub(super) fn find(
    host: &mut dyn Host,
    scanner: &mut Scanner,
    pattern: &Value,
    anchored: bool,
    mode: Mode,
) -> Result<Option<Range<usize>>, Fault> {
    let limit = scanner.bytes.len();
    let mut matcher = Matcher { host, scanner, mode, end: 0 };
    for start in 0..=if anchored { 0 } else { limit } {
        matcher.trace("start", &String::new, start..start)?;
        match matcher
            .attempt(|matcher| matcher.run(pattern, start, Room { limit, residual: 0 }, &stop))
        {
            Ok(Outcome::Matched) => {
                matcher.trace("success", &String::new, start..matcher.end)?;
                return Ok(Some(start..matcher.end));
            }
            Ok(Outcome::TooShort) if mode.quickscan => break,
            Ok(_) => {}
            Err(fault) if fault == Fault::ABORT => break,
            Err(fault) => return Err(fault),
        }
    }
    matcher.trace("failure", &String::new, limit..limit)?;
    Ok(None)
}

fn stop(matcher: &mut Matcher, end: usize) -> Result<Outcome, Fault> {
    matcher.end = end;
    Ok(Outcome::Matched)
}

impl Matcher<'_, '_> {
    fn attempt(
        &mut self,
        way: impl FnOnce(&mut Self) -> Result<Outcome, Fault>,
    ) -> Result<Outcome, Fault> {
        let mark = self.scanner.mark();
        let outcome = way(self)?;
        if outcome != Outcome::Matched {
            self.scanner.undo(mark);
        }
        Ok(outcome)
    }

    fn run(
        &mut self,
        pattern: &Value,
        at: usize,
        room: Room,
        rest: Rest,
    ) -> Result<Outcome, Fault> {
        check_pattern_stack()?;
        if self.mode.quickscan
            && least(pattern).saturating_add(at).saturating_add(room.residual) > room.limit
        {
            return Ok(Outcome::TooShort);
        }
        if let Some(text) = pattern.as_bytes() {
            return self.text(text, at, rest);
        }
        let Some(node) = pattern.body::<Node>() else {
            return self.deferred(pattern, at, room, rest);
        };
        match &node.kind {
            Kind::Sequence(parts) => {
                let residual =
                    if self.mode.quickscan { room.residual + node.facts.least } else { 0 };
                self.sequence(parts, at, Room { residual, ..room }, rest)
            }
            Kind::Alternatives(parts, _) => {
                let mut outcome = Outcome::TooShort;
                for part in parts {
                    outcome =
                        outcome.max(self.attempt(|matcher| matcher.run(part, at, room, rest))?);
                    if outcome == Outcome::Matched {
                        break;
                    }
                }
                Ok(outcome)
            }
            Kind::Capture(pattern, _)
            | Kind::CaptureNow(pattern, _)
            | Kind::Watched(pattern, _) => self.run(pattern, at, room, &|matcher, end| {
                if matcher.mode.quickscan && end + room.residual > room.limit {
                    return Ok(Outcome::TooShort);
                }
                let goes_on = close(matcher.host, matcher.scanner, &node.kind, at..end)?;
                if goes_on { rest(matcher, end) } else { Ok(Outcome::Mismatch) }
            }),
            Kind::Arbno(body) => self.repeat(body, at, room, rest),
            other => self.leaf(other, at, room, rest),
        }
    }

    /// The room's residual counts the parts themselves.
    fn sequence(
        &mut self,
        parts: &[Value],
        at: usize,
        room: Room,
        rest: Rest,
    ) -> Result<Outcome, Fault> {
        let [part, later @ ..] = parts else { return rest(self, at) };
        let room = Room { residual: room.residual.saturating_sub(least(part)), ..room };
        self.run(part, at, room, &|matcher, end| matcher.sequence(later, end, room, rest))
    }

    fn deferred(
        &mut self,
        expression: &Value,
        at: usize,
        room: Room,
        rest: Rest,
    ) -> Result<Outcome, Fault> {
        let Some(value) = evaluate(self.host, expression)? else {
            self.trace("fail", &|| "a deferred expression".into(), at..at)?;
            return Ok(Outcome::Mismatch);
        };
        let pattern = part(value, Fault::DEFERRED_NOT_PATTERN)?;
        match pattern.as_bytes() {
            Some(text) => self.text(text, at, rest),
            None if pattern.body::<Node>().is_none() => self.deferred(&pattern, at, room, rest),
            None => self.run(&pattern, at, Room { limit: room.end(), residual: 0 }, rest),
        }
    }

    fn repeat(
        &mut self,
        body: &Value,
        at: usize,
        room: Room,
        rest: Rest,
    ) -> Result<Outcome, Fault> {
        let without = self.attempt(|matcher| rest(matcher, at))?;
        if without == Outcome::Matched {
            return Ok(without);
        }
        let with = self.run(body, at, room, &|matcher, end| {
            if end > at { matcher.repeat(body, end, room, rest) } else { rest(matcher, end) }
        })?;
        Ok(without.max(with))
    }

    fn text(&mut self, text: &[u8], at: usize, rest: Rest) -> Result<Outcome, Fault> {
        let bytes = self.scanner.bytes;
        let failure =
            if at + text.len() > bytes.len() { Outcome::TooShort } else { Outcome::Mismatch };
        self.step(&|| quoted(text), at, literal(bytes, at, text).ok_or(failure), rest)
    }

    #[inline(never)]
    fn leaf(&mut self, kind: &Kind, at: usize, room: Room, rest: Rest) -> Result<Outcome, Fault> {
        let usable = &self.scanner.bytes[..room.end()];
        match kind {
            Kind::Primitive(primitive) => self.primitive(primitive, at, room, rest),
            Kind::Deferred(builtin, argument) => match resolve(self.host, *builtin, argument)? {
                Some(primitive) => self.primitive(&primitive, at, room, rest),
                None => Ok(Outcome::Mismatch),
            },
            Kind::Once(pattern) => match self.run(pattern, at, room, &stop)? {
                Outcome::Matched => Ok(rest(self, self.end)?.max(Outcome::Mismatch)),
                failure => Ok(failure),
            },
            Kind::Cursor(target) if assign(self.host, target, (at as i64).into())? => {
                rest(self, at)
            }
            Kind::Arb => {
                let longer = |end| (end < usable.len()).then_some(end + 1);
                Ok(self
                    .each(&|| "ARB".into(), at, Some(at), &longer, rest)?
                    .unwrap_or(Outcome::TooShort))
            }
            Kind::Bal => {
                let longer = |end| balanced(usable, end);
                Ok(self
                    .each(&|| "BAL".into(), at, longer(at), &longer, rest)?
                    .unwrap_or(Outcome::Mismatch))
            }
            Kind::Succeed => loop {
                if self.step(&|| "SUCCEED".into(), at, Ok(at), rest)? == Outcome::Matched {
                    return Ok(Outcome::Matched);
                }
            },
            Kind::Fence if self.step(&|| "FENCE".into(), at, Ok(at), rest)? == Outcome::Matched => {
                Ok(Outcome::Matched)
            }
            Kind::Fence | Kind::Abort => {
                self.trace("abort", &String::new, at..at).and(Err(Fault::ABORT))
            }
            Kind::Procedure(procedure, _) => {
                let (mode, mut last) = (self.mode, self.end);
                let matched = procedure(self.host, self.scanner, at, &mut |host, scanner, end| {
                    let mut matcher = Matcher { host, scanner, mode, end };
                    let outcome = matcher.attempt(|matcher| rest(matcher, end))?;
                    last = matcher.end;
                    Ok(outcome == Outcome::Matched)
                })?;
                self.end = last;
                Ok(if matched { Outcome::Matched } else { Outcome::Mismatch })
            }
            _ => self.step(&|| "FAIL".into(), at, Err(Outcome::Mismatch), rest),
        }
    }

    fn primitive(
        &mut self,
        primitive: &Primitive,
        at: usize,
        room: Room,
        rest: Rest,
    ) -> Result<Outcome, Fault> {
        let bytes = self.scanner.bytes;
        let name = &|| describe(primitive);
        // A BREAK may look one character past the limit, for the one that stops it.
        let seen = &bytes[..bytes.len().min(room.limit + 1)];
        if let Primitive::BreakX(_) = primitive {
            let longer = |end| (end < room.end()).then(|| primitive.advance(seen, end + 1))?;
            return Ok(self
                .each(name, at, primitive.advance(seen, at), &longer, rest)?
                .unwrap_or(Outcome::TooShort));
        }
        let end = match (primitive, primitive.advance(bytes, at)) {
            (Primitive::Rtab(_), Some(end)) if end > room.end() => Err(Outcome::TooShort),
            (Primitive::Rpos(_), Some(end)) => Ok(end),
            (_, Some(end)) if end <= room.limit => Ok(end),
            (Primitive::Any(_) | Primitive::NotAny(_) | Primitive::Span(_), None)
                if at < bytes.len() =>
            {
                Err(Outcome::Mismatch)
            }
            (&Primitive::Pos(position), None) if at < position && position <= room.limit => {
                Err(Outcome::Mismatch)
            }
            (&Primitive::Rpos(left), None) if left < bytes.len() - at => Err(Outcome::Mismatch),
            _ => Err(Outcome::TooShort),
        };
        self.step(name, at, end, rest)
    }

    /// Tries the rest from each end of a node that grows, and gives the outcome only if it matches.
    fn each(
        &mut self,
        name: &dyn Fn() -> String,
        at: usize,
        first: Option<usize>,
        longer: &dyn Fn(usize) -> Option<usize>,
        rest: Rest,
    ) -> Result<Option<Outcome>, Fault> {
        let mut outcome = Outcome::TooShort;
        for end in std::iter::successors(first, |&end| longer(end)) {
            outcome = outcome.max(self.step(name, at, Ok(end), rest)?);
            match outcome {
                Outcome::Matched => return Ok(Some(outcome)),
                Outcome::TooShort if self.mode.quickscan => break,
                _ => {}
            }
        }
        self.trace("fail", name, at..at)?;
        Ok(None)
    }

    /// Goes on from where a leaf ended, or fails as it did.
    fn step(
        &mut self,
        name: &dyn Fn() -> String,
        at: usize,
        end: Result<usize, Outcome>,
        rest: Rest,
    ) -> Result<Outcome, Fault> {
        let end = match end {
            Ok(end) => end,
            Err(failure) => return self.trace("fail", name, at..at).and(Ok(failure)),
        };
        self.trace("match", name, at..end)?;
        let outcome = self.attempt(|matcher| rest(matcher, end))?;
        if outcome != Outcome::Matched {
            self.trace("backtrack", name, at..end)?;
        }
        Ok(outcome)
    }

    #[inline(always)]
    fn trace(
        &mut self,
        event: &str,
        name: &dyn Fn() -> String,
        span: Range<usize>,
    ) -> Result<(), Fault> {
        if self.mode.traces { self.print(event, &name(), span) } else { Ok(()) }
    }

    /// Shows the cursor as `|`, or brackets round what was matched, with a little of the subject on each side.
    #[cold]
    fn print(
        &mut self,
        event: &str,
        name: &str,
        Range { start, end }: Range<usize>,
    ) -> Result<(), Fault> {
        let bytes = self.scanner.bytes;
        let (from, to) = (start.saturating_sub(SHOWN), bytes.len().min(end + SHOWN));
        let more = |is_cut| if is_cut { "..." } else { "" };
        let middle =
            if start == end { "|".into() } else { format!("[{}]", shortened(&bytes[start..end])) };
        let (before, after) = (escaped(&bytes[from..start]), escaped(&bytes[end..to]));
        let subject =
            format!("{}{before}{middle}{after}{}", more(from > 0), more(to < bytes.len()));
        let rt = self.host.runtime();
        let place = format!("{}:{}", rt.text(Keyword::File), rt.integer(Keyword::Line));
        rt.terminal(format!("{place}: {event:<9} {name:<20} {subject}").as_str())
    }
}

/// How many characters a trace shows of anything long.
const SHOWN: usize = 24;

fn escaped(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    text.chars()
        .map(
            |letter| {
                if letter.is_control() {
                    letter.escape_default().to_string()
                } else {
                    letter.into()
                }
            },
        )
        .collect()
}

fn shortened(bytes: &[u8]) -> String {
    if bytes.len() > SHOWN { format!("{}...", escaped(&bytes[..SHOWN])) } else { escaped(bytes) }
}

fn quoted(text: &[u8]) -> String {
    format!("'{}'", shortened(text))
}

fn describe(primitive: &Primitive) -> String {
    match primitive {
        Primitive::Len(count) => format!("LEN({count})"),
        Primitive::Pos(count) => format!("POS({count})"),
        Primitive::Rpos(count) => format!("RPOS({count})"),
        Primitive::Tab(count) => format!("TAB({count})"),
        Primitive::Rtab(0) => "REM".into(),
        Primitive::Rtab(count) => format!("RTAB({count})"),
        Primitive::Any(set) => format!("ANY({})", quoted(&set.text)),
        Primitive::NotAny(set) => format!("NOTANY({})", quoted(&set.text)),
        Primitive::Span(set) => format!("SPAN({})", quoted(&set.text)),
        Primitive::Break(set) => format!("BREAK({})", quoted(&set.text)),
        Primitive::BreakX(set) => format!("BREAKX({})", quoted(&set.text)),
    }
}
