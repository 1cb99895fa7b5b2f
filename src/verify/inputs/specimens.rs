//! Lines that are known to reach each part of a program.
//!
//! Few lines get deep into a program by chance. Those that did are used again, the more often the
//! rarer their kind is, so that every part is tried about as hard.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::Line;
use crate::interpreter::Event;

const MOST_FOR_AN_EVENT: usize = 12;

#[derive(Default)]
pub struct Specimens(BTreeMap<Event, Kind>);

#[derive(Default)]
struct Kind {
    times_seen: usize,
    lines: Vec<Line>,
}

impl Specimens {
    pub fn add(&mut self, line: &[u8], events: impl Iterator<Item = Event>, rng: &mut Rng) {
        for event in events {
            let Kind { times_seen, lines } = self.0.entry(event).or_default();
            *times_seen += 1;
            if lines.iter().all(|known| known != line) {
                if lines.len() == MOST_FOR_AN_EVENT {
                    lines.swap_remove(rng.usize(..MOST_FOR_AN_EVENT));
                }
                lines.push(line.to_vec());
            }
        }
    }

    pub fn choose(&self, rng: &mut Rng) -> Option<Line> {
        let kinds = (0..rng.usize(1..=4)).filter_map(|_| rng.choice(self.0.values()));
        let rarest = kinds.min_by_key(|kind| kind.times_seen)?;
        rng.choice(&rarest.lines).cloned()
    }
}
