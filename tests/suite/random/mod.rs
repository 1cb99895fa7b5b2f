//! Random programs must behave alike in the interpreter, in each target and in a real system.
//!
//! A few run by default. `docs/verify.md` lists the variables that ask for a long run.

mod binding;
mod closed;
mod generator;
mod shrink;

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, thread};

use serde_json::Value;

use crate::support::{Scratch, snomelt};
use generator::{Program, System, generate};

/// A run stops here, since more of them would mostly be the same.
const MOST_FAULTS: usize = 8;

/// Who is compared with whom.
#[derive(Clone)]
struct Comparison {
    targets: Vec<String>,
    /// Otherwise the interpreter is the oracle.
    uses_real_systems: bool,
    timeout: &'static str,
}

/// What `verify` said of one program.
struct Outcome {
    /// Each target that did not pass, with the first word of the reason.
    faults: Vec<(String, String)>,
    /// The oracle finished, so there was something to compare.
    compared: bool,
    ends_in_error: bool,
    is_rejected: bool,
    report: String,
}

impl Comparison {
    fn run(&self, program: &Program) -> Outcome {
        let scratch = Scratch::new();
        scratch.write("p.sno", program.text()).write("p.in", &program.input);
        let mut command = snomelt();
        command.env("SNOMELT_PROFILE", "quick").args(["verify", "--format", "json", "p.sno"]);
        command.args(["--timeout", self.timeout, "--to", &self.targets.join(",")]);
        command.args(program.system.flags());
        if self.uses_real_systems {
            let is_spitbol = program.system == System::Spitbol;
            command.args(["--reference", if is_spitbol { "spitbol -b" } else { "snobol4 -b" }]);
        }
        let run = scratch.run(&mut command, b"");
        assert_ne!(run.status, Some(2), "{}{}", run.stdout, run.stderr);
        let Ok(json) = serde_json::from_str::<Value>(&run.stdout) else {
            let faults = vec![(self.targets[self.targets.len() - 1].clone(), "panicked".into())];
            return Outcome {
                faults,
                compared: true,
                ends_in_error: false,
                is_rejected: false,
                report: run.stderr,
            };
        };
        let checks = json["programs"][0]["checks"].as_array().unwrap();
        let faulty =
            checks.iter().filter(|it| it["verdict"] == "fail" || it["verdict"] == "rejected");
        let text = |check: &Value, field| check[field].as_str().unwrap_or_default().to_owned();
        let reason = |check| text(check, "message").split(' ').next().unwrap().to_owned();
        let shown =
            |check| ["target", "message", "diff", "stderr"].map(|it| text(check, it)).join("\n");
        Outcome {
            faults: faulty.clone().map(|check| (text(check, "target"), reason(check))).collect(),
            compared: checks.iter().any(|check| check["runs"] != 0),
            ends_in_error: json["programs"][0]["notes"].to_string().contains("run-time error"),
            is_rejected: json["verdict"] == "rejected",
            report: faulty.map(shown).collect::<Vec<_>>().join("\n"),
        }
    }

    /// The smallest program found in which the first faulty target still goes wrong in that way.
    fn shrink(&self, program: Program, outcome: &Outcome) -> Program {
        let fault = &outcome.faults[0];
        let mut narrow = Self { timeout: "0.5", ..self.clone() };
        narrow.targets.retain(|it| *it == fault.0 || it == "interpreter" || fault.0.is_empty());
        shrink::shrink(program, |smaller| {
            let found = narrow.run(smaller);
            let is_alike =
                found.faults.first() == Some(fault) && found.compared == outcome.compared;
            is_alike && found.ends_in_error == outcome.ends_in_error
        })
    }

    /// Keeps the shrunk program where it can be looked at, and describes the fault.
    fn complaint(&self, seed: u64, program: Program, outcome: &Outcome) -> String {
        // A compiler's complaint names its line, and shrinking would cost a build for each step.
        let small = if outcome.is_rejected { program } else { self.shrink(program, outcome) };
        let path = keep(&seed.to_string(), &small);
        let flags = small.system.flags().join(" ");
        let shown = if outcome.is_rejected {
            outcome.report.clone()
        } else {
            small.text() + &self.run(&small).report
        };
        format!("=== {} {flags}\n{shown}", path.display())
    }

    fn check_seeds(&self, seeds: std::ops::Range<u64>) {
        let count = seeds.clone().count();
        let (seeds, tally) = (Mutex::new(seeds), Mutex::new((Vec::new(), Vec::new())));
        let has_room = || tally.lock().unwrap().0.len() < MOST_FAULTS;
        let next = || has_room().then(|| seeds.lock().unwrap().next()).flatten();
        let work = || {
            while let Some(seed) = next() {
                let program = generate(seed);
                let outcome = self.run(&program);
                if !outcome.faults.is_empty() {
                    println!("{}", self.complaint(seed, program, &outcome));
                    tally.lock().unwrap().0.push(seed);
                } else if !outcome.compared {
                    tally.lock().unwrap().1.push(seed);
                }
            }
        };
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(work);
            }
        });
        let count = count - seeds.into_inner().unwrap().count();
        let (differing, unfinished) = tally.into_inner().unwrap();
        println!(
            "{count} programs; differing: {differing:?}; oracle did not finish: {unfinished:?}"
        );
        assert!(differing.is_empty(), "these seeds differ: {differing:?}");
        assert!(unfinished.len() <= count / 20, "too few programs end: {unfinished:?}");
    }
}

fn setting(name: &str) -> Option<String> {
    env::var(format!("SNOMELT_RANDOM_{name}")).ok()
}

/// Writes a program and its input where they can be looked at.
fn keep(name: &str, program: &Program) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("random");
    fs::create_dir_all(&folder).unwrap();
    let path = folder.join(format!("{name}.sno"));
    fs::write(&path, program.text()).unwrap();
    fs::write(path.with_extension("in"), &program.input).unwrap();
    path
}

#[test]
fn random_programs_agree() {
    let number = |name| setting(name).map(|text| text.parse::<u64>().unwrap());
    let uses_real_systems = setting("REAL").is_some();
    let check = |targets: &str, count| {
        let mut targets: Vec<_> = targets.split(',').map(String::from).collect();
        targets.splice(..0, uses_real_systems.then(|| "interpreter".into()));
        let first = number("SEED").unwrap_or(0);
        Comparison { targets, uses_real_systems, timeout: "5" }.check_seeds(first..first + count);
    };
    match number("COUNT") {
        Some(count) => check(setting("TARGETS").as_deref().unwrap_or("icon,rust"), count),
        None => {
            check("icon", 100);
            check("rust", 12);
        }
    }
}

#[test]
fn a_seed_always_gives_the_same_program() {
    assert_eq!(generate(7).text(), generate(7).text());
    assert_ne!(generate(7).text(), generate(8).text());
}
