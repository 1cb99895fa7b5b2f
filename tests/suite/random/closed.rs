//! A closed translation does what the original does or stops at a guard, and once snomelt has
//! learnt from that input it does not stop.

use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::generator::{Program, generate_for_closing};
use super::setting;
use crate::support::{Run, Scratch, snomelt};

const GUARD: &str = "--closed assumes";

struct Trial {
    scratch: Scratch,
    program: Program,
}

impl Trial {
    fn snomelt(&self, arguments: &[&str]) -> Run {
        let mut command = snomelt();
        command.env("SNOMELT_PROFILE", "quick").args(arguments).arg("p.sno");
        self.scratch.run(command.args(self.program.system.flags()), self.program.input.as_bytes())
    }

    fn closed(&self, target: &str) -> Result<Run, String> {
        let built = self.snomelt(&["build", "--closed", "--force", "--to", target, "-o", "p"]);
        if built.status != Some(0) {
            return Err(format!("{target} does not build: {}", built.stderr));
        }
        let mut command = Command::new("timeout");
        Ok(self.scratch.run(command.args(["10", "./p"]), self.program.input.as_bytes()))
    }

    /// Whether a guard stopped it at first.
    fn judge(&self, targets: &[&str]) -> Result<bool, String> {
        let first: Vec<_> = targets.iter().map(|it| self.closed(it)).collect::<Result<_, _>>()?;
        let original = self.snomelt(&["run", "--learn"]);
        let agrees = |run: &Run| {
            (&run.stdout, run.status) == (&original.stdout, original.status)
                && !run.stderr.contains("snomelt")
        };
        let mut has_stopped = false;
        for (target, run) in targets.iter().zip(first) {
            let stopped = run.stderr.contains(GUARD)
                && run.status == Some(1)
                && original.stdout.starts_with(&run.stdout);
            if !stopped && !agrees(&run) {
                return Err(format!("{target} differs: {}", run.stderr));
            }
            if stopped {
                let taught = self.closed(target)?;
                if !agrees(&taught) {
                    return Err(format!("{target} differs after learning: {}", taught.stderr));
                }
            }
            has_stopped |= stopped;
        }
        Ok(has_stopped)
    }
}

fn check(targets: &[&str], seeds: std::ops::Range<u64>) {
    let (count, seeds) = (seeds.clone().count(), Mutex::new(seeds));
    let (faults, stops) = (Mutex::new(Vec::new()), AtomicUsize::new(0));
    let next = || seeds.lock().unwrap().next();
    let work = || {
        while let Some(seed) = next() {
            let trial = Trial { scratch: Scratch::new(), program: generate_for_closing(seed) };
            trial.scratch.write("p.sno", trial.program.text());
            match trial.judge(targets) {
                Ok(has_stopped) => _ = stops.fetch_add(has_stopped.into(), Ordering::Relaxed),
                Err(fault) => {
                    let path = super::keep(&format!("closed{seed}"), &trial.program);
                    println!(
                        "=== {} {}\n{fault}",
                        path.display(),
                        trial.program.system.flags().join(" ")
                    );
                    faults.lock().unwrap().push(seed);
                }
            }
        }
    };
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(work);
        }
    });
    let (faults, stops) = (faults.into_inner().unwrap(), stops.into_inner());
    println!("{count} programs; {stops} stopped at a guard until taught; faulty: {faults:?}");
    assert!(faults.is_empty() && (1..count).contains(&stops));
}

#[test]
fn closed_translations_agree_or_stop_until_taught() {
    let number = |name| setting(name).map(|text| text.parse::<u64>().unwrap());
    match number("COUNT") {
        Some(count) => {
            let (targets, first) =
                (setting("TARGETS").unwrap_or("icon,rust".into()), number("SEED").unwrap_or(0));
            check(&Vec::from_iter(targets.split(',')), first..first + count);
        }
        None => {
            check(&["icon"], 0..40);
            check(&["rust"], 0..8);
        }
    }
}
