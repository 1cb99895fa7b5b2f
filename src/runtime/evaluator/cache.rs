//! The trees of the texts that EVAL is given again and again.

use std::rc::Rc;

use super::super::values::table::hash;
use super::super::{Runtime, Str};
use super::Expr;

const PLACES: usize = 256;

/// A text gets its tree kept only when it comes a second time, since most never do.
#[derive(Clone, Default)]
struct Place {
    hash: u32,
    kept: Option<(Str, bool, Rc<Expr>)>,
}

pub(super) enum Sighting {
    First,
    Second,
    Known(Rc<Expr>),
}

fn place<'a>(rt: &'a mut Runtime, text: &Str) -> (&'a mut Place, u32) {
    let all = rt.parsed.get_or_insert_with(|| Box::new(vec![Place::default(); PLACES]));
    let (all, hash) =
        (all.downcast_mut::<Vec<Place>>().expect("nothing else is kept there"), hash(&text.0));
    (&mut all[hash as usize % PLACES], hash)
}

pub(super) fn look_for(rt: &mut Runtime, text: &Str) -> Sighting {
    let folds = rt.folds_case();
    let (place, hash) = place(rt, text);
    match &place.kept {
        Some((known, was_folded, tree)) if known == text && *was_folded == folds => {
            Sighting::Known(tree.clone())
        }
        _ if std::mem::replace(&mut place.hash, hash) == hash => Sighting::Second,
        _ => Sighting::First,
    }
}

pub(super) fn keep(rt: &mut Runtime, text: &Str, tree: Rc<Expr>) {
    let folds = rt.folds_case();
    place(rt, text).0.kept = Some((text.clone().compact(), folds, tree));
}
