//! Keeps small blocks of memory for the next string or object, which is quicker than the system.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::super::memory::out_of_memory;

/// Sizes are rounded up to this, and the system's own word in front fills it out.
const STEP: usize = 16;
const SIZES: usize = 16;
/// How many blocks of one size may wait. In a debug build none does, so that a sanitizer sees all.
const MOST: usize = if cfg!(debug_assertions) { 0 } else { 2048 };

/// Blocks of one size, linked through their first words.
struct Spares {
    first: Cell<*mut u8>,
    count: Cell<usize>,
}

thread_local! {
    static SPARES: [Spares; SIZES] =
        const { [const { Spares { first: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; SIZES] };
}

#[inline(always)]
fn class_of(size: usize) -> usize {
    (size + 7) / STEP
}

#[inline]
#[track_caller]
fn layout(class: usize) -> Layout {
    let Ok(layout) = Layout::from_size_align(class * STEP + 8, 8) else { out_of_memory() };
    layout
}

#[inline(always)]
fn take_spare(class: usize) -> Option<NonNull<u8>> {
    SPARES.with(|all| {
        let spares = all.get(class)?;
        let block = NonNull::new(spares.first.get())?;
        // SAFETY: `release` wrote the link there, and nothing else has the block.
        spares.first.set(unsafe { block.cast().read() });
        spares.count.set(spares.count.get() - 1);
        Some(block)
    })
}

/// A block of at least this size, aligned to 8.
#[inline]
#[track_caller]
pub(super) fn allocate(size: usize) -> NonNull<u8> {
    match take_spare(class_of(size)) {
        Some(block) => block,
        None => allocate_anew(class_of(size)),
    }
}

#[inline(never)]
#[track_caller]
fn allocate_anew(class: usize) -> NonNull<u8> {
    // SAFETY: no layout's size is zero.
    let Some(block) = NonNull::new(unsafe { alloc::alloc(layout(class)) }) else { out_of_memory() };
    block
}

/// # Safety
/// `allocate` gave the block for this size, and nothing uses it any more.
#[inline]
pub(super) unsafe fn release(block: NonNull<u8>, size: usize) {
    let class = class_of(size);
    // SAFETY: every block has room for a link, and was made with its class's layout.
    SPARES.with(|all| unsafe {
        match all.get(class).filter(|spares| spares.count.get() != MOST) {
            Some(spares) => {
                block.cast().write(spares.first.replace(block.as_ptr()));
                spares.count.set(spares.count.get() + 1);
            }
            None => alloc::dealloc(block.as_ptr(), layout(class)),
        }
    });
}

/// Gives the waiting blocks back to the system, since the thread may be about to end.
pub(crate) fn drain() {
    for class in 0..SIZES {
        while let Some(block) = take_spare(class) {
            // SAFETY: the block was made with this layout, and nothing else has it.
            unsafe { alloc::dealloc(block.as_ptr(), layout(class)) }
        }
    }
}
