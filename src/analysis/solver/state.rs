//! What is known at one statement, beyond what holds everywhere.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::tree::SymbolId;
use super::value::Value;

/// How many variables are followed from statement to statement, besides the function's own.
const MOST_RECENT: usize = 6;

/// Something that stays true once it has happened.
#[derive(Clone, Copy)]
pub enum Milestone {
    /// The variable has been assigned while no call had saved it, or the keyword has been.
    Assigned,
    Defined,
    /// CODE has compiled a statement with this label.
    Compiled,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    /// The function's own variables, then others that have been set since the last call.
    values: Rc<Vec<(SymbolId, Value)>>,
    own: usize,
    pub passed: Milestones,
    /// A bit for each built-in function or operator that may have been redefined by now.
    pub overridden: u128,
}

/// Those that every path has passed.
#[derive(Clone, Debug, Default)]
pub struct Milestones(Rc<FixedBitSet>);

impl Milestones {
    fn bit(milestone: Milestone, symbol: SymbolId) -> usize {
        3 * symbol.index() + milestone as usize
    }

    pub fn has(&self, milestone: Milestone, symbol: SymbolId) -> bool {
        self.0.contains(Self::bit(milestone, symbol))
    }

    pub fn add(&mut self, milestone: Milestone, symbol: SymbolId) {
        if !self.has(milestone, symbol) {
            Rc::make_mut(&mut self.0).grow_and_insert(Self::bit(milestone, symbol));
        }
    }

    pub fn add_all(&mut self, others: &Self) {
        if !Rc::ptr_eq(&self.0, &others.0) && !others.0.is_subset(&self.0) {
            Rc::make_mut(&mut self.0).union_with(&others.0);
        }
    }

    /// Keeps those that another path has passed too, and says whether any was lost.
    pub fn meet(&mut self, others: &Self) -> bool {
        if Rc::ptr_eq(&self.0, &others.0) || self.0.is_subset(&others.0) {
            return false;
        }
        if others.0.is_subset(&self.0) {
            *self = others.clone();
        } else {
            Rc::make_mut(&mut self.0).intersect_with(&others.0);
        }
        true
    }
}

impl State {
    /// The state in which something that is called from here starts.
    pub fn entering(&self, own: Vec<(SymbolId, Value)>) -> Self {
        Self { own: own.len(), values: Rc::new(own), ..self.clone() }
    }

    pub fn get(&self, symbol: SymbolId) -> Option<&Value> {
        self.values.iter().find(|(known, _)| *known == symbol).map(|(_, value)| value)
    }

    pub fn set(&mut self, symbol: SymbolId, value: Value) {
        let values = Rc::make_mut(&mut self.values);
        match values.iter_mut().find(|(known, _)| *known == symbol) {
            Some((_, known)) => *known = value,
            None => {
                if values.len() == self.own + MOST_RECENT {
                    values.remove(self.own);
                }
                values.push((symbol, value));
            }
        }
    }

    /// Notes that the variable may have been given this value.
    pub fn allow(&mut self, symbol: SymbolId, value: &Value) {
        if let Some(known) = self.get(symbol).filter(|known| !known.covers(value)) {
            self.set(symbol, known.clone().or(value));
        }
    }

    pub fn forget_recent(&mut self) {
        if self.values.len() > self.own {
            Rc::make_mut(&mut self.values).truncate(self.own);
        }
    }

    /// Allows for another way of getting here, and says whether that changed anything.
    pub fn include(&mut self, other: &Self) -> bool {
        let mut changed =
            self.passed.meet(&other.passed) | (other.overridden & !self.overridden != 0);
        self.overridden |= other.overridden;
        let stands = |(symbol, value): &(SymbolId, Value)| {
            other.get(*symbol).is_some_and(|theirs| value.covers(theirs))
        };
        if !Rc::ptr_eq(&self.values, &other.values) && !self.values.iter().all(stands) {
            Rc::make_mut(&mut self.values).retain_mut(|(symbol, value)| {
                other.get(*symbol).map(|theirs| value.include(theirs)).is_some()
            });
            changed = true;
        }
        changed
    }

    pub fn include_in(self, all: &mut Option<Self>) {
        match all {
            Some(all) => _ = all.include(&self),
            None => *all = Some(self),
        }
    }
}
