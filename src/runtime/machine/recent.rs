//! The symbols that names made at run time have lately stood for, so that finding one again needs
//! no folding and no search.

use super::super::Value;

const BITS: u32 = 10;

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The words of a short string, which are never both 0.
    spelling: (u64, u64),
    symbol: u32,
    was_folded: bool,
}

#[derive(Default)]
pub(crate) struct RecentNames(Vec<Entry>);

#[inline(always)]
fn place((head, tail): (u64, u64)) -> usize {
    ((head ^ tail.rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - BITS)) as usize
}

impl RecentNames {
    #[inline(always)]
    pub(crate) fn find(&self, name: &Value, folds: bool) -> Option<usize> {
        let entry = self.0.get(place(name.words()))?;
        (entry.spelling == name.words() && entry.was_folded == folds)
            .then_some(entry.symbol as usize)
    }

    pub(crate) fn note(&mut self, name: &Value, folds: bool, symbol: usize) {
        if name.as_short().is_some() {
            self.0.resize(1 << BITS, Entry::default());
            self.0[place(name.words())] =
                Entry { spelling: name.words(), symbol: symbol as u32, was_folded: folds };
        }
    }
}
