//! The trees of the texts that EVAL and CODE are given again and again.

use std::rc::Rc;

use super::super::values::table::hash;
use super::super::{Runtime, Str};
use super::parser::is_blank;
use super::{Expr, Statement};

const PLACES: usize = 256;

/// A text gets its tree kept only when it comes a second time, since most never do.
struct Place<T> {
    hash: u32,
    kept: Option<(Str, bool, T)>,
}

pub(super) struct Cache<T>(Vec<Place<T>>);

#[derive(Default)]
pub(super) struct Caches {
    pub expressions: Cache<Rc<Expr>>,
    pub statements: Cache<Rc<[Statement]>>,
}

pub(super) enum Sighting<T> {
    Passing,
    WorthKeeping,
    Known(T),
}

impl Caches {
    pub(super) fn of(rt: &mut Runtime) -> &mut Self {
        let caches = rt.parsed.get_or_insert_with(|| Box::new(Self::default()));
        caches.downcast_mut().expect("nothing else is kept there")
    }
}

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self((0..PLACES).map(|_| Place { hash: 0, kept: None }).collect())
    }
}

impl<T: Clone> Cache<T> {
    pub(super) fn look_for(&mut self, text: &Str, folds: bool) -> Sighting<T> {
        let hash = hash(&text.0);
        let place = &mut self.0[hash as usize % PLACES];
        match &place.kept {
            Some((known, was_folded, tree)) if known == text && *was_folded == folds => {
                Sighting::Known(tree.clone())
            }
            // Each parse of a unary `*` makes an expression that is not identical to the last.
            _ if std::mem::replace(&mut place.hash, hash) == hash && !has_unary_star(text) => {
                Sighting::WorthKeeping
            }
            _ => Sighting::Passing,
        }
    }

    pub(super) fn keep(&mut self, text: &Str, folds: bool, tree: T) {
        self.0[hash(&text.0) as usize % PLACES].kept = Some((text.clone().compact(), folds, tree));
    }
}

fn has_unary_star(text: &[u8]) -> bool {
    text.windows(2).any(|pair| pair[0] == b'*' && !is_blank(pair[1]))
}
