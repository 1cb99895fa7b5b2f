//! A stack that is large enough for the deepest tree that the parser lets through.

use std::{panic, thread};

use crate::syntax::limits::STACK_BYTES;

/// Does the work on a thread of its own, or on this one if the system will not give another.
pub fn deep<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(thread) => thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            Err(_) => work(),
        }
    })
}
