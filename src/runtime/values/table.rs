//! Tables, which keep their entries in order of arrival.

use std::cell::{Cell, RefCell};

use super::super::dialect::rules;
use super::super::memory::out_of_memory;
use super::collector::{self, Contents};
use super::{Str, Value};

/// A hash index of values, numbered in order of arrival. Nothing is ever removed.
#[derive(Clone, Default)]
pub(crate) struct Index<T> {
    entries: Vec<(Value, T)>,
    /// Open addressing. A used bucket holds half of a hash, and below it an entry's number plus 1.
    buckets: Vec<u64>,
}

#[inline(always)]
fn mix(left: u64, right: u64) -> u64 {
    let product =
        u128::from(left ^ 0x243f_6a88_85a3_08d3) * u128::from(right ^ 0x9e37_79b9_7f4a_7c15);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
pub(crate) fn hash(key: &Value) -> u32 {
    let (head, tail) = key.words();
    let mixed = if key.is_long() { hash_long(key) } else { mix(head, tail) };
    (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

fn hash_long(key: &Value) -> u64 {
    let bytes = key.as_bytes().unwrap_or_default();
    let blocks = bytes.as_chunks::<16>().0.iter().chain(bytes.last_chunk());
    blocks.fold(bytes.len() as u64, |hash, block| {
        let block = u128::from_le_bytes(*block);
        mix(hash ^ block as u64, (block >> 64) as u64)
    })
}

impl<T> Index<T> {
    pub(crate) const fn new() -> Self {
        Self { entries: Vec::new(), buckets: Vec::new() }
    }

    #[inline(always)]
    pub(crate) fn entries(&self) -> &[(Value, T)] {
        &self.entries
    }

    #[inline(always)]
    pub(crate) fn find(&self, key: &Value) -> Option<usize> {
        let hash = hash(key);
        let mask = self.buckets.len().wrapping_sub(1);
        let mut at = hash as usize & mask;
        loop {
            let bucket = *self.buckets.get(at)?;
            let number = (bucket as u32).checked_sub(1)? as usize;
            if (bucket >> 32) as u32 == hash && self.entries[number].0.is_identical(key) {
                return Some(number);
            }
            at = (at + 1) & mask;
        }
    }

    /// Adds a key that is not there yet, and gives its number.
    pub(crate) fn add(&mut self, key: &Value, item: T) -> usize {
        let number = self.entries.len();
        if 2 * number >= self.buckets.len() {
            let size = (2 * self.buckets.len()).max(8);
            collector::note_bytes(size * 64);
            let old = std::mem::take(&mut self.buckets);
            let reserved = self
                .buckets
                .try_reserve_exact(size)
                .and(self.entries.try_reserve_exact(size / 2 - number));
            reserved.unwrap_or_else(|_| out_of_memory());
            self.buckets.resize(size, 0);
            old.into_iter().filter(|&bucket| bucket != 0).for_each(|bucket| self.place(bucket));
        }
        self.place(u64::from(hash(key)) << 32 | (number as u64 + 1));
        self.entries.push((Str(key.clone()).compact().into(), item));
        number
    }

    fn place(&mut self, bucket: u64) {
        let mask = self.buckets.len() - 1;
        let mut at = (bucket >> 32) as usize & mask;
        while self.buckets[at] != 0 {
            at = (at + 1) & mask;
        }
        self.buckets[at] = bucket;
    }
}

#[derive(Clone)]
pub(crate) struct TableBody {
    index: RefCell<Index<Value>>,
    /// The value of a key that has none.
    default: Value,
    /// TABLE's arguments, which only its printed form and PROTOTYPE show.
    pub initial: i64,
    pub increment: i64,
    /// A frozen table takes no new keys.
    pub frozen: Cell<bool>,
    pub serial: u32,
}

impl TableBody {
    pub(crate) fn new(initial: i64, increment: i64, default: Value) -> Self {
        Self {
            index: RefCell::default(),
            default,
            initial,
            increment,
            frozen: Cell::new(false),
            serial: 0,
        }
    }

    pub(crate) fn into_value(mut self) -> Value {
        self.serial = collector::note_aggregate(8 + self.index.borrow().entries.len());
        Value::object(self, 0, |_| Value::NULL)
    }

    /// The size that CSNOBOL4's table would have grown to.
    pub(crate) fn nominal_size(&self) -> i64 {
        let excess = (self.index.borrow().entries.len() as i64 - self.initial).max(0);
        self.initial + (excess as u64).next_multiple_of(self.increment as u64) as i64
    }

    /// The key's value. `table` is the value that this is the body of.
    #[inline(never)]
    pub(crate) fn get(&self, table: &Value, key: &Value) -> Value {
        if let index = self.index.borrow()
            && let Some(number) = index.find(key)
        {
            return index.entries[number].1.clone();
        }
        if rules().lookup_enters_key {
            self.add(table, key);
        }
        self.default.clone()
    }

    /// The number of the key's entry, which is made if need be and the table is not frozen.
    #[inline(always)]
    pub(crate) fn entry(&self, table: &Value, key: &Value) -> Option<usize> {
        let known = self.index.borrow().find(key);
        known.or_else(|| self.add(table, key))
    }

    #[inline(never)]
    fn add(&self, table: &Value, key: &Value) -> Option<usize> {
        collector::note_store(table, key);
        (!self.frozen.get()).then(|| self.index.borrow_mut().add(key, self.default.clone()))
    }

    /// Adds to the integer that a key has, and says whether it could have one.
    #[inline(never)]
    pub(crate) fn increase(&self, table: &Value, key: &Value, amount: i64) -> bool {
        let Some(number) = self.entry(table, key) else { return false };
        let count = &mut self.index.borrow_mut().entries[number].1;
        *count = (count.integer() + amount).into();
        true
    }

    pub(crate) fn key_at(&self, number: usize) -> Value {
        self.index.borrow().entries[number].0.clone()
    }

    pub(crate) fn len(&self) -> usize {
        self.index.borrow().entries.len()
    }

    #[inline]
    pub(crate) fn value_at(&self, number: usize) -> Value {
        self.index.borrow().entries[number].1.clone()
    }

    #[inline]
    pub(crate) fn replace_at(&self, number: usize, value: Value) -> Value {
        std::mem::replace(&mut self.index.borrow_mut().entries[number].1, value)
    }

    /// The keys and values of the entries that are not null.
    pub(crate) fn rows(&self) -> Vec<[Value; 2]> {
        let index = self.index.borrow();
        let rows = index.entries.iter().filter(|(_, value)| !value.is_null());
        rows.map(|(key, value)| [key.clone(), value.clone()]).collect()
    }
}

impl Contents for TableBody {
    fn visit(&self, visitor: &mut dyn FnMut(&Value)) {
        visitor(&self.default);
        for (key, value) in &self.index.borrow().entries {
            visitor(key);
            visitor(value);
        }
    }

    fn clear(&self) {
        self.index.take();
    }
}
