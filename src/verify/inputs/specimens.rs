//! Lines, or whole inputs, that are known to reach each part of a program.
//!
//! Few get deep into a program by chance. Those that did are used again, the more often the rarer
//! their kind is, so that every part is tried about as hard.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use fastrand::Rng;

use crate::interpreter::Event;

const MOST_FOR_AN_EVENT: usize = 12;

#[derive(Default)]
pub struct Specimens(BTreeMap<Event, Kind>);

#[derive(Default)]
struct Kind {
    times_seen: usize,
    texts: Vec<Rc<[u8]>>,
}

impl Specimens {
    pub fn add(&mut self, text: &[u8], events: &BTreeSet<Event>, rng: &mut Rng) {
        let text = Rc::from(text);
        for event in events {
            let Kind { times_seen, texts } = self.0.entry(*event).or_default();
            *times_seen += 1;
            if !texts.contains(&text) {
                if texts.len() == MOST_FOR_AN_EVENT {
                    texts.swap_remove(rng.usize(..MOST_FOR_AN_EVENT));
                }
                texts.push(Rc::clone(&text));
            }
        }
    }

    /// The shorter of two, since a change is then likelier to touch what matters.
    pub fn choose(&self, rng: &mut Rng) -> Option<&[u8]> {
        let weight = |kind: &Kind| 1.0 / (kind.times_seen + 2) as f64;
        let mut left = rng.f64() * self.0.values().map(weight).sum::<f64>();
        let kind = self.0.values().find(|kind| {
            left -= weight(kind);
            left <= 0.0
        })?;
        let two = [rng.choice(&kind.texts)?, rng.choice(&kind.texts)?];
        two.into_iter().map(|text| &**text).min_by_key(|text| text.len())
    }
}
