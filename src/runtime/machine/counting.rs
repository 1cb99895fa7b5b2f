//! Counts statements by straight runs.
//!
//! When `&STLIMIT` falls inside a run, the run goes on, since nothing after its first statement
//! shows. The error is raised at the next count or at END, and is reported where it fell.

use std::panic::Location;

use super::super::conveniences::Returned;
use super::super::lines::statement_at;
use super::super::{Fault, Keyword, Runtime};
use super::Site;

/// The limit has been passed.
pub(crate) struct Overrun {
    place: (Option<&'static str>, u32),
    /// The lines of the run that were within it, whose own errors come first.
    within: Vec<u32>,
}

/// Where a function was called from.
#[derive(Clone, Copy)]
pub struct Caller(Site);

impl Runtime {
    /// Counts the statements on these lines, which are about to run one after another.
    #[inline(always)]
    #[track_caller]
    pub fn count<const N: usize>(&mut self, lines: [u32; N]) -> Result<(), Fault> {
        self[Keyword::Stexec] += N as i64;
        if self[Keyword::Stlimit] >= 0 {
            self[Keyword::Stcount] += N as i64;
        }
        if self[Keyword::Stcount] as u64 > self[Keyword::Stlimit] as u64 || self.overrun.is_some() {
            return self.overrun(&lines, Location::caller());
        }
        Ok(())
    }

    /// Likewise, and notes where the last of them is. The first has this number, and is in the
    /// file at this index among the settings' `files`.
    #[inline(always)]
    #[track_caller]
    pub fn count_from<const N: usize>(
        &mut self,
        file: u32,
        first: u32,
        lines: [u32; N],
    ) -> Result<(), Fault> {
        for (number, line) in (first..).zip(lines).skip(N.saturating_sub(2)) {
            self.last_site = std::mem::replace(&mut self.site, Site { number, line, file });
        }
        self.count(lines)
    }

    #[cold]
    fn overrun(&mut self, lines: &[u32], caller: &Location) -> Result<(), Fault> {
        if self.overrun.is_none() {
            let excess = (self[Keyword::Stcount] - self[Keyword::Stlimit]) as usize;
            let (within, beyond) = lines.split_at(lines.len().saturating_sub(excess));
            let file = statement_at(caller, &self.settings).map(|(file, _)| file);
            self.overrun = Some(Overrun { place: (file, beyond[0]), within: within.to_vec() });
            if !within.is_empty() {
                return Ok(());
            }
        }
        Err(Fault::STATEMENT_LIMIT.untrappable())
    }

    /// Where the limit was passed, unless what has stopped the program came before that.
    pub(super) fn overrun_place(&self, fault: Fault) -> Option<String> {
        let Overrun { place: (file, line), within } = self.overrun.as_ref()?;
        let place = fault.place().and_then(|place| statement_at(place, &self.settings));
        let is_earlier = fault != Fault::END
            && fault != Fault::STATEMENT_LIMIT
            && place.is_some_and(|(_, line)| within.contains(&line));
        (!is_earlier).then(|| {
            format!("{}:{line}", file.or(self.settings.files.first().copied()).unwrap_or_default())
        })
    }

    #[inline(always)]
    pub fn caller(&self) -> Caller {
        Caller(self.site)
    }

    /// Likewise, and counts the call in `&FNCLEVEL`.
    #[inline(always)]
    pub fn enter_call(&mut self) -> Caller {
        self[Keyword::Fnclevel] += 1;
        self.caller()
    }

    /// Undoes that, and sets `&RTNTYPE`.
    #[inline(always)]
    pub fn leave_call(&mut self, caller: Caller, result: &impl Returned) {
        self[Keyword::Fnclevel] -= 1;
        self.return_type = result.return_type();
        self.return_to_caller(caller);
    }

    /// Makes `&STNO` and its kin what they are when a function has returned.
    #[inline(always)]
    pub fn return_to_caller(&mut self, caller: Caller) {
        self.return_to(caller.0);
    }
}
