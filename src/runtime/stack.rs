//! A large stack for the program, and the check that turns its exhaustion into a SNOBOL4 error.

use std::cell::Cell;
use std::{panic, thread};

use super::Fault;

/// Only the part in use takes memory. This much can still be had under a 1 GB address space.
const LARGEST: usize = 400 << 20;
const SMALLEST: usize = 32 << 20;
/// Room for what runs between two checks.
const RESERVE: usize = 16 << 20;

thread_local! {
    static LIMIT: Cell<usize> = const { Cell::new(0) };
}

#[inline(always)]
fn depth() -> usize {
    let marker = 0u8;
    (&raw const marker).addr()
}

/// Raises an error if the stack is nearly full.
#[inline(always)]
pub fn check_stack() -> Result<(), Fault> {
    if depth() < LIMIT.get() { Err(Fault::STACK_OVERFLOW) } else { Ok(()) }
}

/// Likewise during a match, where the usual cause is left recursion.
#[inline(always)]
pub fn check_pattern_stack() -> Result<(), Fault> {
    if depth() < LIMIT.get() { Err(pattern_overflow()) } else { Ok(()) }
}

#[cold]
fn pattern_overflow() -> Fault {
    let remedy = "if the pattern is left-recursive, it needs --quickscan";
    Fault::STACK_OVERFLOW.in_class(16).because(remedy)
}

/// Runs the work on this thread, which has so many bytes of stack to spare.
pub(crate) fn with_room<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let outer = LIMIT.replace(depth().saturating_sub(bytes).max(LIMIT.get()));
    let result = work();
    LIMIT.set(outer);
    result
}

/// Runs the work on a thread with the largest stack that the system grants.
pub(crate) fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    let mut work = Some(work);
    let mut size = LARGEST;
    while size >= SMALLEST {
        let result = thread::scope(|scope| {
            let thread = thread::Builder::new().stack_size(size).spawn_scoped(scope, || {
                LIMIT.set(depth().saturating_sub(size - RESERVE));
                work.take().map(|work| work())
            });
            thread.ok()?.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
        });
        if result.is_some() {
            return result;
        }
        size /= 2;
    }
    None
}
