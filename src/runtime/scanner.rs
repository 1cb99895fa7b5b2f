//! The state of one match, shared by matching procedures and pattern values.

use std::cell::Cell;
use std::marker::PhantomData;
use std::mem::{self, ManuallyDrop};

use super::fault::optional;
use super::machine::assign_target;
use super::{Fault, Host, Result, Str, Value};

/// The rest of a match, to be tried from a cursor. `Ok(false)` asks for another way to get there.
pub type Next<'a> = &'a mut Continuation<'a>;

pub(crate) type Continuation<'a> =
    dyn FnMut(&mut dyn Host, &mut Scanner, usize) -> Result<bool, Fault> + 'a;

/// Translated code that assigns what `.` captured, and says whether it could.
pub struct Setter(Box<dyn Assignment>);

/// A `dyn Fn` would have each one compiled in three forms.
trait Assignment {
    fn make(&self, host: &mut dyn Host, text: Str) -> Result<bool, Fault>;
}

struct InProgram<P, F>(F, PhantomData<fn(&mut P)>);

impl<P: Host, F: Fn(&mut P, Str) -> Result<bool, Fault>> Assignment for InProgram<P, F> {
    fn make(&self, host: &mut dyn Host, text: Str) -> Result<bool, Fault> {
        self.0(host.downcast(), text)
    }
}

impl Setter {
    /// Allocates nothing for a closure that captures nothing.
    #[inline(always)]
    pub fn new<P: Host>(set: impl Fn(&mut P, Str) -> Result<bool, Fault> + 'static) -> Self {
        Self(Box::new(InProgram(set, PhantomData)))
    }
}

enum Target {
    Setter(Setter),
    /// A name, or an expression that gives one.
    Value(Value),
}

struct Pending {
    target: Target,
    start: usize,
    end: usize,
}

thread_local! {
    /// The last match's list, kept for its allocation.
    static SPARE: Cell<Vec<Pending>> = const { Cell::new(Vec::new()) };
}

/// A subject, and the assignments that wait for its match to succeed.
pub struct Scanner<'s> {
    pub subject: &'s Str,
    pub bytes: &'s [u8],
    /// Dropped by hand, so that a match with no assignments has no call to make.
    pending: ManuallyDrop<Vec<Pending>>,
}

impl<'s> Scanner<'s> {
    #[inline(always)]
    pub fn new(subject: &'s Str) -> Self {
        Self { subject, bytes: subject, pending: ManuallyDrop::new(Vec::new()) }
    }

    /// A point for [`Self::undo`] to go back to.
    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.pending.len()
    }

    /// Forgets the assignments noted since the mark.
    #[inline(always)]
    pub fn undo(&mut self, mark: usize) {
        if mark < self.pending.len() {
            self.forget_after(mark);
        }
    }

    #[inline(never)]
    fn forget_after(&mut self, mark: usize) {
        self.pending.truncate(mark);
    }

    /// Notes an assignment of this part of the subject.
    #[inline(never)]
    pub fn pend(&mut self, setter: Setter, start: usize, end: usize) {
        self.push(Pending { target: Target::Setter(setter), start, end });
    }

    #[inline(always)]
    pub(crate) fn pend_value(&mut self, target: &Value, start: usize, end: usize) {
        self.push(Pending { target: Target::Value(target.clone()), start, end });
    }

    #[inline(always)]
    fn push(&mut self, pending: Pending) {
        if self.pending.capacity() == 0 {
            *self.pending = SPARE.take();
        }
        self.pending.push(pending);
    }

    /// Makes the assignments in order. It stops, and gives `false`, at one that fails.
    #[inline(never)]
    pub fn commit(&mut self, host: &mut dyn Host) -> Result<bool, Fault> {
        for Pending { target, start, end } in self.pending.iter() {
            let text = self.subject.slice(*start..*end);
            let is_done = match target {
                Target::Setter(Setter(set)) => set.make(host, text)?,
                Target::Value(target) => {
                    host.runtime().check_length(text.len())?;
                    optional(assign_target(host, target, text.into()))?.is_some()
                }
            };
            if !is_done {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Drop for Scanner<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.pending.capacity() > 0 {
            recycle(mem::take(&mut self.pending));
        }
    }
}

#[inline(never)]
fn recycle(mut pending: Vec<Pending>) {
    pending.clear();
    SPARE.set(pending);
}
