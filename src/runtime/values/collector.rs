//! Frees cycles of objects, which counting references cannot.
//!
//! A new object refers only to older ones, so every cycle passes through an object that has had
//! another stored in it. Those are the suspects. Now and then the collector walks all that they
//! reach, and an object there is alive only if more values hold it than the walk has seen, or if
//! a live one reaches it.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use super::Value;

/// What an object's body holds, besides its slots.
pub(crate) trait Contents {
    /// Shows every value that it holds, once for each time that it holds it.
    fn visit(&self, _visitor: &mut dyn FnMut(&Value)) {}

    /// Lets go of the values that were stored after it was made.
    fn clear(&self) {}
}

const SUSPECT: u32 = 1 << 31;
const SEEN: u32 = 1 << 30;
const ALIVE: u32 = 1 << 29;
/// The rest of a mark counts the references that the walk has seen.
const SEEN_REFERENCES: u32 = ALIVE - 1;

/// The least allocation between collections, in slots.
const LEAST_CREDIT: isize = 200_000;

thread_local! {
    static SUSPECTS: RefCell<ManuallyDrop<Vec<Value>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
    static SERIAL: Cell<u32> = const { Cell::new(0) };
    static CREDIT: Cell<isize> = const { Cell::new(LEAST_CREDIT) };
}

/// Notes that a value is about to be stored in an object.
#[inline(always)]
pub(crate) fn note_store(object: &Value, value: &Value) {
    if value.header().is_some() && object.header().is_some_and(|header| header.mark().get() == 0) {
        suspect(object);
    }
}

#[inline(never)]
fn suspect(object: &Value) {
    set_mark(object, SUSPECT);
    SUSPECTS.with_borrow_mut(|suspects| suspects.extend(object.whole()));
}

#[inline(always)]
pub(crate) fn note_bytes(bytes: usize) {
    CREDIT.set(CREDIT.get() - (bytes / 64) as isize);
}

/// Notes an aggregate that is about to be made, and collects if it is time to. It gives the
/// serial number that SPITBOL would.
#[inline(always)]
pub(crate) fn note_aggregate(slots: usize) -> u32 {
    CREDIT.set(CREDIT.get() - slots as isize - 2);
    if CREDIT.get() < 0 {
        collect();
    }
    SERIAL.set(SERIAL.get().wrapping_add(1));
    SERIAL.get()
}

fn mark(object: &Value) -> u32 {
    object.header().map_or(0, |header| header.mark().get())
}

fn set_mark(object: &Value, mark: u32) {
    if let Some(header) = object.header() {
        header.mark().set(mark);
    }
}

/// Shows the objects that this one holds, and gives the number of its values.
pub(crate) fn visit_objects(object: &Value, mut visitor: impl FnMut(&Value)) -> usize {
    let mut values = 0;
    let mut visit = |value: &Value| {
        values += 1;
        if value.header().is_some() {
            visitor(value);
        }
    };
    object.slots().iter().for_each(|slot| visit(&slot.get()));
    if let Some(contents) = object.contents() {
        contents.visit(&mut visit);
    }
    values
}

#[cold]
pub(crate) fn collect() {
    let mut reached = SUSPECTS.with_borrow_mut(|suspects| std::mem::take(&mut **suspects));
    reached.iter().for_each(|object| set_mark(object, SUSPECT | SEEN));
    let mut next = 0;
    while let Some(object) = reached.get(next).cloned() {
        next += 1;
        visit_objects(&object, |child| {
            if mark(child) & SEEN == 0 {
                reached.push(child.clone());
            }
            set_mark(child, (mark(child) | SEEN) + 1);
        });
    }

    // The list itself holds each object once.
    let is_held_elsewhere = |object: &&Value| {
        let seen = (mark(object) & SEEN_REFERENCES) as usize;
        object.header().is_some_and(|header| header.references() > seen + 1)
    };
    let mut alive: Vec<Value> = reached.iter().filter(is_held_elsewhere).cloned().collect();
    alive.iter().for_each(|object| set_mark(object, mark(object) | ALIVE));
    let mut live_slots = 0;
    while let Some(object) = alive.pop() {
        live_slots += 2 + visit_objects(&object, |child| {
            if mark(child) & ALIVE == 0 {
                set_mark(child, mark(child) | ALIVE);
                alive.push(child.clone());
            }
        });
    }

    for object in reached {
        let verdict = mark(&object);
        set_mark(&object, 0);
        if verdict & ALIVE == 0 {
            object.slots().iter().for_each(|slot| slot.set(Value::NULL));
            object.contents().into_iter().for_each(Contents::clear);
        } else if verdict & SUSPECT != 0 {
            suspect(&object);
        }
    }
    CREDIT.set(LEAST_CREDIT.max(3 * live_slots as isize));
}
