//! How a value is laid out in two words. The runtime's unsafe code for memory is here and in `pool`.
//!
//! A [`Value`] is a `head` and a `tail`, and these invariants hold:
//!
//! - An odd head is no pointer. Its low four bits are a tag. A string of up to 15 bytes is always
//!   held so: its length in the next four bits, then its bytes, then zeros.
//! - An even head points to an allocation that begins with a count of the values that hold it.
//! - If the tail's low half is then 16 or more, it is the length of a string in a `Buffer`, and the
//!   high half is where it starts. The range lies below `used`, and those bytes never change.
//! - Otherwise the allocation is an [`Object`], and the low half is the `KIND` of its body or says
//!   that the value names a part of it, whose index is the high half.

use std::cell::{Cell, UnsafeCell};
use std::mem::{self, MaybeUninit};
use std::num::NonZeroUsize;
use std::ptr::{self, NonNull};
use std::slice;

use super::super::machine::{Code, Expression};
use super::super::memory::out_of_memory;
use super::super::patterns::Node;
use super::collector::{self, Contents};
use super::pool::{allocate, release};
use super::{ArrayBody, Record, TableBody, Variable};

#[cfg(not(all(target_pointer_width = "64", target_endian = "little")))]
compile_error!("the SNOBOL4 runtime needs a 64-bit little-endian target");

/// Any SNOBOL4 value. Cloning one never copies a long string or an aggregate.
#[repr(C)]
pub struct Value {
    head: NonNull<u8>,
    tail: u64,
}

/// The longest string that a value holds without a buffer.
pub(crate) const SHORT: usize = 15;
const SHORT_TAG: usize = 1;

/// What a value with no allocation can be, besides a short string.
#[derive(Clone, Copy)]
pub(crate) enum Immediate {
    Integer = 3,
    Real = 5,
    Variable = 7,
    Keyword = 9,
    /// Only inside a `Packed`.
    Fault = 11,
}

/// The kind of a value that names a slot or an entry of an object.
const PART: u32 = 0;

#[repr(C)]
struct Buffer {
    count: Cell<usize>,
    used: Cell<u32>,
    capacity: u32,
}

/// The header of an array, table, record, pattern and so on. Its body follows, then its slots.
#[repr(C)]
pub(crate) struct Object {
    count: Cell<usize>,
    class: &'static Class,
    slots: u32,
    mark: Cell<u32>,
}

struct Class {
    kind: u32,
    slots_offset: usize,
    body: fn(*mut u8) -> *mut dyn Contents,
}

/// The body of an object.
///
/// # Safety
/// No two types may have one `KIND`, which is from 1 to 15.
pub(crate) unsafe trait Body: Contents + Sized + 'static {
    const KIND: u32;
}

macro_rules! bodies {
    ($($body:ty = $kind:literal),*) => {$(
        // SAFETY: the one list below numbers them apart.
        unsafe impl Body for $body {
            const KIND: u32 = $kind;
        }
    )*};
}

bodies!(ArrayBody = 1, TableBody = 2, Record = 3, Node = 4, Expression = 5, Code = 6, Variable = 7);

const _: () = assert!(!mem::needs_drop::<Record>(), "`free` passes over the body of a record");

const fn slots_offset<T>() -> usize {
    assert!(align_of::<T>() <= 8);
    size_of::<Object>() + size_of::<T>().next_multiple_of(8)
}

impl Value {
    /// The null string.
    pub const NULL: Self = Self::short(0, 0);

    #[inline(always)]
    const fn odd(head: usize, tail: u64) -> Self {
        let head = NonZeroUsize::new(head | 1).expect("it is odd");
        // SAFETY: the address is not zero.
        let head = unsafe { NonNull::new_unchecked(ptr::without_provenance_mut(head.get())) };
        Self { head, tail }
    }

    #[inline(always)]
    pub(crate) const fn immediate(tag: Immediate, payload: u64) -> Self {
        Self::odd(tag as usize, payload)
    }

    #[inline(always)]
    pub(crate) fn payload(&self, tag: Immediate) -> Option<u64> {
        (self.head.addr().get() == tag as usize).then_some(self.tail)
    }

    /// A short string, from its bytes as a little-endian number with zeros above them.
    #[inline(always)]
    pub(crate) const fn short(bytes: u128, length: usize) -> Self {
        let head = (bytes as usize) << 8 | (length & SHORT) << 4 | SHORT_TAG;
        Self::odd(head, (bytes >> 56) as u64)
    }

    /// Likewise from the `length` bytes that follow the lowest of these, whatever is around them.
    #[inline(always)]
    pub(crate) fn short_within(bytes: u128, length: usize) -> Self {
        const MASKS: &[u128; SHORT + 1] = &{
            let mut masks = [0; SHORT + 1];
            let mut length = 0;
            while length <= SHORT {
                masks[length] = ((1 << (8 * length)) - 1) << 8;
                length += 1;
            }
            masks
        };
        let bytes = bytes & MASKS[length & SHORT];
        Self::odd(bytes as usize | (length & SHORT) << 4, (bytes >> 64) as u64)
    }

    /// The bytes and length of a short string.
    #[inline(always)]
    pub(crate) fn as_short(&self) -> Option<(u128, usize)> {
        let (head, tail) = self.words();
        let bytes = u128::from(head >> 8) | u128::from(tail) << 56;
        (head as usize & 15 == SHORT_TAG).then_some((bytes, head as usize >> 4 & SHORT))
    }

    /// Equal words mean identical values. Only long strings are identical with unequal words.
    #[inline(always)]
    pub(crate) fn words(&self) -> (u64, u64) {
        (self.head.addr().get() as u64, self.tail)
    }

    #[inline(always)]
    fn is_counted(&self) -> bool {
        self.head.addr().get() & 1 == 0
    }

    #[inline(always)]
    pub(crate) fn is_long(&self) -> bool {
        self.is_counted() && self.tail as u32 as usize > SHORT
    }

    #[inline(always)]
    fn count(&self) -> Option<&Cell<usize>> {
        // SAFETY: both kinds of allocation begin with the count, and this value keeps it alive.
        self.is_counted().then(|| unsafe { self.head.cast().as_ref() })
    }

    /// The bytes of a string.
    #[inline(always)]
    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Some((_, length)) = self.as_short() {
            // SAFETY: the value is 16 initialised bytes, and the length is at most 15.
            Some(unsafe { slice::from_raw_parts(ptr::from_ref(self).cast::<u8>().add(1), length) })
        } else if self.is_long() {
            let start = size_of::<Buffer>() + (self.tail >> 32) as usize;
            // SAFETY: the range lies below `used`, where nothing is written any more.
            Some(unsafe {
                slice::from_raw_parts(self.head.as_ptr().add(start), self.tail as u32 as usize)
            })
        } else {
            None
        }
    }

    /// The first bytes of a short string, if it is one. That takes no call and no shift.
    #[inline(always)]
    pub(crate) fn short_prefix(&self, length: usize) -> Option<Self> {
        let (head, tail) = self.words();
        self.as_short().filter(|&(_, whole)| length <= whole)?;
        Some(Self::short_within(u128::from(tail) << 64 | u128::from(head), length))
    }

    /// A part of a string. A long one is in the same buffer.
    #[inline(never)]
    pub(crate) fn substring(&self, start: usize, end: usize) -> Self {
        let ((head, tail), length) = (self.words(), end.wrapping_sub(start));
        // A short part takes one wide read and a shift: branching on its length would mispredict.
        if !self.is_long() {
            assert!(start <= end && end <= head as usize >> 4 & SHORT);
            return Self::short_within(
                (u128::from(tail) << 64 | u128::from(head)) >> (8 * start),
                length,
            );
        }
        assert!(start <= end && end <= tail as u32 as usize);
        let offset = (tail >> 32) as usize;
        if length > SHORT {
            return self.with_tail(((offset + start) as u64) << 32 | length as u64);
        }
        const _: () = assert!(size_of::<Buffer>() == size_of::<u128>());
        // SAFETY: these are the 16 bytes before the part's end. Each is below `used` or in the header.
        let wide = unsafe { self.head.add(offset + end).cast::<u128>().read_unaligned() };
        let bytes = wide >> (8 * (SHORT - length));
        Self::odd(bytes as usize & !0xff | length << 4, (bytes >> 64) as u64)
    }

    #[inline(always)]
    fn with_tail(&self, tail: u64) -> Self {
        if let Some(count) = self.count() {
            count.set(count.get() + 1);
        }
        Self { head: self.head, tail }
    }

    #[inline(always)]
    fn buffer(&self) -> Option<&Buffer> {
        // SAFETY: a long string's head points to a live buffer.
        self.is_long().then(|| unsafe { self.head.cast().as_ref() })
    }

    /// The size of the buffer that a long string keeps alive.
    pub(crate) fn capacity(&self) -> usize {
        self.buffer().map_or(0, |buffer| buffer.capacity as usize)
    }

    /// The room after a long string, if nothing follows it in its buffer.
    #[inline(always)]
    pub(crate) fn room(&self) -> Option<usize> {
        let buffer = self.buffer()?;
        let end = (self.tail >> 32) as u32 + self.tail as u32;
        (end == buffer.used.get()).then(|| (buffer.capacity - end) as usize)
    }

    /// Makes an object with so many slots, each filled by `fill`.
    #[inline]
    #[track_caller]
    pub(crate) fn object<T: Body>(
        body: T,
        slots: u32,
        mut fill: impl FnMut(usize) -> Self,
    ) -> Self {
        let class = const {
            &Class { kind: T::KIND, slots_offset: slots_offset::<T>(), body: |at| at.cast::<T>() }
        };
        let head = allocate(class.slots_offset + slots as usize * size_of::<Slot>());
        // SAFETY: the allocation has room for the header, the body and the slots, all aligned to 8.
        unsafe {
            head.cast().write(Object { count: Cell::new(1), class, slots, mark: Cell::new(0) });
            head.add(size_of::<Object>()).cast().write(body);
            for index in 0..slots as usize {
                head.add(class.slots_offset).cast().add(index).write(fill(index));
            }
        }
        Self { head, tail: T::KIND.into() }
    }

    /// The object's body, if it is of that type.
    #[inline(always)]
    pub(crate) fn body<T: Body>(&self) -> Option<&T> {
        let is_of_type = self.tail == u64::from(T::KIND) && self.is_counted();
        // SAFETY: only `object::<T>` and `whole` make values with this tail.
        is_of_type.then(|| unsafe { self.head.add(size_of::<Object>()).cast().as_ref() })
    }

    /// The object's body and slots, if it is of that type.
    #[inline(always)]
    pub(crate) fn body_and_slots<T: Body>(&self) -> Option<(&T, &[Slot])> {
        // SAFETY: the object has a body of this type.
        self.body().map(|body| (body, unsafe { self.slots_at(slots_offset::<T>()) }))
    }

    /// # Safety
    /// The value holds an object whose slots are at this offset.
    #[inline(always)]
    unsafe fn slots_at(&self, offset: usize) -> &[Slot] {
        // SAFETY: `object` filled that many slots there.
        unsafe {
            let length = self.head.cast::<Object>().as_ref().slots as usize;
            slice::from_raw_parts(self.head.add(offset).cast().as_ptr(), length)
        }
    }

    /// The header of the object that the value is, or names a part of.
    #[inline(always)]
    pub(crate) fn header(&self) -> Option<&Object> {
        let is_object = self.is_counted() && self.tail as u32 as usize <= SHORT;
        // SAFETY: the head of such a value points to a live object.
        is_object.then(|| unsafe { self.head.cast().as_ref() })
    }

    /// The slots of the object that the value is, or names a part of.
    #[inline(always)]
    pub(crate) fn slots(&self) -> &[Slot] {
        // SAFETY: the class gives its own object's offset.
        self.header().map_or(&[], |object| unsafe { self.slots_at(object.class.slots_offset) })
    }

    pub(crate) fn contents(&self) -> Option<&dyn Contents> {
        // SAFETY: the class knows the type of the body, which follows the header.
        self.header().map(|object| unsafe {
            &*(object.class.body)(self.head.as_ptr().add(size_of::<Object>()))
        })
    }

    /// The name of a slot or an entry of this object.
    #[inline(always)]
    pub(crate) fn part(&self, index: u32) -> Self {
        assert!(self.header().is_some());
        self.with_tail(u64::from(index) << 32 | u64::from(PART))
    }

    /// The index, if the value names a part of an object.
    #[inline(always)]
    pub(crate) fn part_index(&self) -> Option<usize> {
        (self.is_counted() && self.tail as u32 == PART).then_some((self.tail >> 32) as usize)
    }

    /// The object that the value is, or names a part of.
    #[inline(always)]
    pub(crate) fn whole(&self) -> Option<Self> {
        self.header().map(|object| self.with_tail(object.class.kind.into()))
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        self.with_tail(self.tail)
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(count) = self.count() {
            count.set(count.get() - 1);
            if count.get() == 0 {
                // SAFETY: this was the last value to hold the allocation.
                unsafe { free(self.head, self.tail) }
            }
        }
    }
}

thread_local! {
    /// Dead objects, linked through their counts, so that freeing a long list does not recurse.
    static DEAD: Cell<*mut u8> = const { Cell::new(ptr::null_mut()) };
    static FREEING: Cell<bool> = const { Cell::new(false) };
}

/// Being `extern "C"` tells callers that it cannot unwind, which spares them their cleanup code.
///
/// # Safety
/// Nothing refers to the buffer or object any more.
#[inline(never)]
unsafe extern "C" fn free(head: NonNull<u8>, tail: u64) {
    // SAFETY: each allocation is freed once, with the size that it was made with.
    unsafe {
        if tail as u32 as usize > SHORT {
            let size = size_of::<Buffer>() + head.cast::<Buffer>().as_ref().capacity as usize;
            return release(head, size);
        }
        head.cast().write(DEAD.replace(head.as_ptr()));
        if FREEING.replace(true) {
            return;
        }
        while let Some(head) = NonNull::new(DEAD.get()) {
            DEAD.set(head.cast().read());
            let Object { class, slots, .. } = head.cast().read();
            if class.kind != Record::KIND {
                (class.body)(head.as_ptr().add(size_of::<Object>())).drop_in_place();
            }
            let first = head.add(class.slots_offset).cast::<Slot>().as_ptr();
            ptr::slice_from_raw_parts_mut(first, slots as usize).drop_in_place();
            let size = class.slots_offset + slots as usize * size_of::<Slot>();
            release(head, size);
        }
        FREEING.set(false);
    }
}

impl Object {
    /// How many values hold it.
    pub(crate) fn references(&self) -> usize {
        self.count.get()
    }

    /// The cycle collector's notes.
    #[inline(always)]
    pub(crate) fn mark(&self) -> &Cell<u32> {
        &self.mark
    }
}

/// A cell for a value. No reference into it escapes, and nothing else runs while one exists.
#[derive(Default)]
#[repr(transparent)]
pub(crate) struct Slot(UnsafeCell<Value>);

impl Slot {
    #[inline(always)]
    pub(crate) fn get(&self) -> Value {
        // SAFETY: cloning touches no slot.
        unsafe { (*self.0.get()).clone() }
    }

    #[inline(always)]
    pub(crate) fn replace(&self, value: Value) -> Value {
        // SAFETY: moving a value runs no code.
        unsafe { mem::replace(&mut *self.0.get(), value) }
    }

    #[inline(always)]
    pub(crate) fn set(&self, value: Value) {
        drop(self.replace(value));
    }
}

/// Writes strings at the end of a buffer. What it has written is never changed.
pub(crate) struct Builder {
    /// Holds the count. Its tail marks it as a buffer's but is no range, so it never leaves here.
    holder: Value,
    start: u32,
}

impl Builder {
    #[inline]
    #[track_caller]
    pub(crate) fn new(capacity: usize) -> Self {
        let Ok(capacity) = u32::try_from(capacity) else { out_of_memory() };
        collector::note_bytes(capacity as usize);
        let head = allocate(size_of::<Buffer>() + capacity as usize);
        // SAFETY: the allocation begins with room for the header.
        unsafe { head.cast().write(Buffer { count: Cell::new(1), used: Cell::new(0), capacity }) };
        Self { holder: Value { head, tail: u32::MAX.into() }, start: 0 }
    }

    /// Goes on from a long string that ends its buffer, if there is room for so many more bytes.
    #[inline]
    pub(crate) fn after(text: &Value, extra: usize) -> Option<Self> {
        (text.room()? >= extra)
            .then(|| Self { holder: text.clone(), start: (text.tail >> 32) as u32 })
    }

    #[inline(always)]
    fn buffer(&self) -> &Buffer {
        // SAFETY: the holder keeps the buffer alive.
        unsafe { self.holder.head.cast().as_ref() }
    }

    #[inline]
    pub(crate) fn room(&self) -> usize {
        (self.buffer().capacity - self.buffer().used.get()) as usize
    }

    /// Claims the next bytes, which the caller fills before anything else runs.
    #[inline(always)]
    fn claim(&mut self, length: usize) -> &mut [MaybeUninit<u8>] {
        assert!(length <= self.room());
        let start = self.buffer().used.get();
        self.buffer().used.set(start + length as u32);
        // SAFETY: the range is inside the buffer, and no string covers it yet.
        unsafe {
            let first = self.holder.head.add(size_of::<Buffer>() + start as usize);
            slice::from_raw_parts_mut(first.cast().as_ptr(), length)
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        let target = self.claim(bytes.len()).as_mut_ptr().cast();
        // SAFETY: the claimed range is as long as the source, and is new so cannot overlap it.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), target, bytes.len()) }
    }

    /// Pushes a string. A short one is copied as two words where there is room, which needs no call.
    #[inline(always)]
    pub(crate) fn push_value(&mut self, text: &Value) {
        match text.as_short() {
            Some((bytes, length)) if self.room() > SHORT => {
                let start = self.buffer().used.get();
                self.push(&bytes.to_le_bytes());
                self.buffer().used.set(start + length as u32);
            }
            _ => self.push(text.as_bytes().unwrap_or_default()),
        }
    }

    /// Pushes what the table makes of each byte.
    #[inline]
    pub(crate) fn push_translated(&mut self, bytes: &[u8], table: &[u8; 256]) {
        for (target, &byte) in self.claim(bytes.len()).iter_mut().zip(bytes) {
            target.write(table[usize::from(byte)]);
        }
    }

    /// Begins another string, after all that the buffer holds.
    #[inline]
    pub(crate) fn restart(&mut self) -> &mut Self {
        self.start = self.buffer().used.get();
        self
    }

    /// The long string that has been written.
    #[inline]
    pub(crate) fn take(&self) -> Value {
        let (start, end) = (self.start, self.buffer().used.get());
        assert!((end - start) as usize > SHORT);
        self.holder.with_tail(u64::from(start) << 32 | u64::from(end - start))
    }
}
