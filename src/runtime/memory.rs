//! Running out of memory, which can happen where no result is returned.

use std::cell::Cell;

use super::machine::stream::Shared;
use super::{Error, Fault, Settings};

/// What is set aside for writing the report.
const SPARE: usize = 4 << 20;

thread_local! {
    static PREPARED: Cell<Option<(Settings, Vec<u8>)>> = const { Cell::new(None) };
}

pub(crate) fn prepare(settings: Settings) {
    PREPARED.set(Some((settings, Vec::with_capacity(SPARE))));
}

/// Ends the program, keeping what it has written.
#[cold]
#[track_caller]
pub(crate) fn out_of_memory() -> ! {
    let settings = PREPARED.take().map_or(Settings::DEFAULT, |(settings, _spare)| settings);
    let fault = Fault::from(Error::from(Fault::OUT_OF_MEMORY));
    if cfg!(panic = "abort") {
        Shared::flush_all();
        let file = || settings.files.first().copied().unwrap_or_default().to_owned();
        eprintln!("{}", fault.report(&fault.statement(&settings).unwrap_or_else(file)));
        std::process::exit(1);
    }
    std::panic::resume_unwind(Box::new(fault))
}

/// Checks that a large allocation can be had, while there is still a result to say so in.
#[inline]
pub(crate) fn check_memory(bytes: usize) -> Result<(), Fault> {
    const LARGE: usize = 16 << 20;
    let is_refused = || {
        let mut trial = Vec::<u8>::new();
        let outcome = trial.try_reserve_exact(bytes);
        std::hint::black_box(&trial);
        outcome.is_err()
    };
    if bytes > LARGE && is_refused() { Err(Fault::OUT_OF_MEMORY) } else { Ok(()) }
}
