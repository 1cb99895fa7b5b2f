//! An index of a long alternation, such as one that a loop builds, which finds those of its
//! alternatives that could match at the cursor.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::super::Value;
use super::matcher::may_start;
use super::node::{Kind, Node};

/// An alternation with fewer strings than this is quicker to go through.
const FEWEST: usize = 8;
/// One that is still growing is matched only a few times, and would not repay its index.
const PATIENCE: u32 = 16;

/// Makes the index once it seems worth having.
#[derive(Default)]
pub(super) struct LazyIndex {
    uses: Cell<u32>,
    index: RefCell<Option<Rc<Index>>>,
}

pub(super) struct Index {
    /// In order, with those of nested alternations in their places.
    pub alternatives: Vec<Value>,
    /// The numbers of those that are not strings.
    patterns: Vec<usize>,
    /// The strings, as a tree of their bytes. The root's branches are apart, and 0 is no branch.
    roots: Box<[u32; 256]>,
    trie: Vec<Prefix>,
}

#[derive(Default)]
struct Prefix {
    branches: Vec<(u8, u32)>,
    /// The numbers of the alternatives that are just this.
    ends: Vec<usize>,
}

impl LazyIndex {
    #[inline]
    pub(super) fn get(&self, parts: &[Value]) -> Option<Rc<Index>> {
        match self.uses.get() {
            PATIENCE => return self.index.borrow().clone(),
            uses => self.uses.set(uses + 1),
        }
        if self.uses.get() == PATIENCE {
            self.index.replace(Index::of(parts).map(Rc::new));
        }
        None
    }

    /// The alternation has become part of another, whose own index will cover it.
    pub(super) fn forget(&self) {
        self.uses.set(0);
        self.index.take();
    }

    pub(super) fn visit(&self, visitor: &mut dyn FnMut(&Value)) {
        self.index.borrow().iter().flat_map(|index| &index.alternatives).for_each(visitor);
    }
}

/// The wanted alternatives in order, with those of nested alternations in their places.
#[inline(always)]
pub(super) fn flattened(
    parts: &[Value],
    is_wanted: impl Fn(&Value) -> bool,
) -> impl Iterator<Item = &Value> {
    let (mut current, mut outer) = (parts.iter(), Vec::new());
    std::iter::from_fn(move || {
        loop {
            let Some(part) = current.next() else {
                current = outer.pop()?;
                continue;
            };
            match part.body::<Node>().map(|node| &node.kind) {
                _ if !is_wanted(part) => {}
                Some(Kind::Alternatives(inner, _)) => {
                    outer.push(std::mem::replace(&mut current, inner.iter()))
                }
                _ => return Some(part),
            }
        }
    })
}

impl Index {
    #[inline(never)]
    fn of(parts: &[Value]) -> Option<Self> {
        /// An alternation that is doubled again and again has more alternatives than memory.
        const MOST: usize = 1 << 20;
        let alternatives: Vec<Value> = flattened(parts, |_| true).take(MOST).cloned().collect();
        let strings = alternatives.iter().filter(|it| it.as_bytes().is_some()).count();
        (strings >= FEWEST && alternatives.len() < MOST).then_some(())?;
        let (mut patterns, mut roots, mut trie) =
            (Vec::new(), Box::new([0; 256]), vec![Prefix::default()]);
        for (number, alternative) in alternatives.iter().enumerate() {
            let Some(text @ [_, ..]) = alternative.as_bytes() else {
                patterns.push(number);
                continue;
            };
            let last = text.iter().fold(0, |prefix, &byte| {
                trie[prefix].branch(byte).unwrap_or_else(|| {
                    let longer = trie.len();
                    trie[prefix].branches.push((byte, longer as u32));
                    trie.push(Prefix::default());
                    longer
                })
            });
            trie[last].ends.push(number);
        }
        trie[0].branches.iter().for_each(|&(byte, prefix)| roots[usize::from(byte)] = prefix);
        Some(Self { alternatives, patterns, roots, trie })
    }

    /// The first alternative, from this one on, that might match the start of the text.
    #[inline]
    pub(super) fn candidate(&self, text: &[u8], from: usize) -> Option<usize> {
        let mut first = usize::MAX;
        if let [byte, rest @ ..] = text {
            let (mut prefix, mut rest) = (self.roots[usize::from(*byte)] as usize, rest.iter());
            while prefix != 0 {
                let known = &self.trie[prefix];
                first = known
                    .ends
                    .iter()
                    .find(|&&end| end >= from)
                    .map_or(first, |&end| first.min(end));
                prefix = rest.next().and_then(|&byte| known.branch(byte)).unwrap_or(0);
            }
        }
        let later = &self.patterns[self.patterns.partition_point(|&number| number < from)..];
        let mut earlier = later.iter().copied().take_while(|&number| number < first);
        let pattern = earlier.find(|&number| may_start(&self.alternatives[number], text.first()));
        pattern.or((first != usize::MAX).then_some(first))
    }
}

impl Prefix {
    #[inline]
    fn branch(&self, byte: u8) -> Option<usize> {
        self.branches.iter().find(|(other, _)| *other == byte).map(|&(_, longer)| longer as usize)
    }
}
