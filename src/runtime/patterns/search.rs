//! Whole matches of a pattern value: trying it along a subject.

use std::cell::Cell;
use std::ops::Range;

use super::super::{Fault, Host, Keyword, Piece, Scanner, Str, Value, check_pattern_stack};
use super::build::{part, sequence};
use super::careful;
use super::matcher::{advance_node, match_to_end, may_start};
use super::node::{Kind, Node};
use super::primitives::{Bits, literal};
use super::vector::find_byte;

/// A whole match: finds the pattern in the subject, then makes the assignments that waited.
#[inline]
pub fn search(
    host: &mut dyn Host,
    subject: &Str,
    pattern: &Value,
    anchored: bool,
) -> Result<Option<Range<usize>>, Fault> {
    let rt = host.runtime();
    let mode = careful::Mode { quickscan: rt[Keyword::Fullscan] == 0, traces: rt.traces_matches };
    match (pattern.as_bytes(), pattern.body::<Node>()) {
        (Some(text), _) if !mode.traces => Ok(find_text(subject, text, anchored)),
        // A pattern is made a procedure only where quickscan cannot affect it.
        (_, Some(node))
            if !mode.traces && (!mode.quickscan || matches!(node.kind, Kind::Procedure(..))) =>
        {
            search_node(host, subject, pattern, node, anchored)
        }
        _ => search_carefully(host, subject, pattern, anchored, mode),
    }
}

#[inline(never)]
fn search_carefully(
    host: &mut dyn Host,
    subject: &Str,
    pattern: &Value,
    anchored: bool,
    mode: careful::Mode,
) -> Result<Option<Range<usize>>, Fault> {
    let pattern = &part(pattern, Fault::MATCH_RIGHT)?;
    if !mode.quickscan && !mode.traces {
        return search(host, subject, &sequence(&[Piece::Value(pattern)])?, anchored);
    }
    let mut scanner = Scanner::new(subject);
    let found = careful::find(host, &mut scanner, pattern, anchored, mode);
    conclude(host, &mut scanner, found)
}

#[inline(always)]
fn conclude(
    host: &mut dyn Host,
    scanner: &mut Scanner,
    found: Result<Option<Range<usize>>, Fault>,
) -> Result<Option<Range<usize>>, Fault> {
    match found {
        Ok(Some(range)) => Ok((scanner.mark() == 0 || scanner.commit(host)?).then_some(range)),
        Err(fault) if fault != Fault::ABORT => Err(fault),
        _ => Ok(None),
    }
}

fn find_text(bytes: &[u8], text: &[u8], anchored: bool) -> Option<Range<usize>> {
    let mut start = 0;
    loop {
        if let (false, Some(&first)) = (anchored, text.first()) {
            start += find_byte(&bytes[start..], first)?;
        }
        match literal(bytes, start, text) {
            Some(end) => return Some(start..end),
            None if anchored => return None,
            None => start += 1,
        }
    }
}

#[inline(never)]
fn search_node(
    host: &mut dyn Host,
    subject: &Str,
    pattern: &Value,
    node: &Node,
    anchored: bool,
) -> Result<Option<Range<usize>>, Fault> {
    let bytes: &[u8] = subject;
    let after = |start: usize| match &node.facts.later {
        _ if anchored || start == bytes.len() => None,
        Some(Bits::NONE) => None,
        Some(later) => {
            Some(start + 1 + bytes[start + 1..].iter().position(|&byte| later.contains(byte))?)
        }
        None => Some(start + 1),
    };
    let Some(mut start) = (if may_start(pattern, bytes.first()) { Some(0) } else { after(0) })
    else {
        return Ok(None);
    };
    let mut scanner = Scanner::new(subject);
    let end = Cell::new(0);
    let found = loop {
        let has_matched = match &node.kind {
            _ if node.facts.simple_depth.is_some() => Ok(advance_node(&mut scanner, node, start)
                .map(|reached| end.set(reached))
                .is_some()),
            Kind::Procedure(procedure, _) => check_pattern_stack().and_then(|()| {
                procedure(host, &mut scanner, start, &mut |_, _, reached| {
                    end.set(reached);
                    Ok(true)
                })
            }),
            _ => match_to_end(host, &mut scanner, pattern, start, &end),
        };
        if has_matched != Ok(false) {
            break has_matched.map(|_| Some(start..end.get()));
        }
        scanner.undo(0);
        let Some(next) = after(start) else { return Ok(None) };
        start = next;
    };
    conclude(host, &mut scanner, found)
}
