//! `verify --generate` must notice a damaged translation without being given any input.
//!
//! A few damages are tried by default. `docs/verify.md` says how to ask for more.

mod changes;

use std::collections::BTreeSet;
use std::process::Command;
use std::sync::OnceLock;
use std::{env, fs};

use fastrand::Rng;

use crate::support::{Run, Scratch, project, snomelt};
use changes::{CHANGES, damaged_copies};

const PROGRAMS: [&str; 8] = [
    "tokens",
    "log_summary",
    "payroll",
    "justify",
    "assembler",
    "derivative",
    "macros",
    "schedule",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outcome {
    Caught,
    Missed,
    /// No input was found on which the damage makes a difference.
    Harmless,
}

/// One program's translation into one target.
struct Subject<'a> {
    name: &'a str,
    target: &'a str,
    /// Where the Rust runtime is compiled.
    workshop: &'a Scratch,
    is_long_run: bool,
    /// Inputs, and what the intact translation does with them.
    witnesses: OnceLock<Vec<(Vec<u8>, Behaviour)>>,
}

impl Subject<'_> {
    fn fixture(&self, ending: &str) -> Vec<u8> {
        fs::read(project(&format!("fixtures/programs/{}.{ending}", self.name))).unwrap()
    }

    fn with_original(&self) -> Scratch {
        let scratch = Scratch::new();
        scratch.write("p.sno", self.fixture("sno"));
        scratch
    }

    /// A folder with the original and, as `built`, this text compiled.
    fn build(&self, text: &str) -> Option<Scratch> {
        let scratch = self.with_original();
        let mut compiler = Command::new(if self.target == "icon" { "icont" } else { "rustc" });
        if self.target == "icon" {
            scratch.write("built.icn", text);
            compiler.args(["-s", "built.icn"]);
        } else {
            scratch.write("main.rs", text).write("lines.rs", "&[]");
            compiler.env("OUT_DIR", scratch.path(""));
            compiler.args(["--edition=2024", "main.rs", "-obuilt", "--extern=snobol", "-L"]);
            compiler.arg(self.workshop.path("")).arg("-Cdebug-assertions=off");
        }
        (scratch.run(&mut compiler, b"").status == Some(0)).then_some(scratch)
    }

    /// Inputs that `--generate 200` does not have: the fixture's own, random edits of it, and
    /// more that are generated from it with another seed.
    fn find_witnesses(&self) -> Vec<Vec<u8>> {
        let (given, count) = (self.fixture("in"), if self.is_long_run { 300 } else { 30 });
        let scratch = self.with_original();
        scratch.write("p.in", &given);
        let [log, interpreter] = [scratch.path("inputs"), env!("CARGO_BIN_EXE_snomelt").into()];
        let keeper = r#"sh -c 'tee -a "$0" | "$1" run p.sno; s=$?; printf "\0" >> "$0"; exit $s'"#;
        let keeper = format!("{keeper} '{}' '{}'", log.display(), interpreter.display());
        scratch
            .snomelt(&[
                "verify",
                "p.sno",
                "--seed=1",
                &format!("--generate={count}"),
                "--candidate",
                &keeper,
            ])
            .exits(0);
        let log = fs::read(log).unwrap();
        let mut rng = Rng::with_seed(0);
        let edited = (0..count).map(|_| edited(&given, &mut rng));
        log.split(|byte| *byte == 0).map(<[u8]>::to_vec).chain(edited).collect()
    }

    fn outcome(&self, intact: &Scratch, damaged: &Scratch) -> Outcome {
        let run = verify_generated(damaged);
        if run.stdout.starts_with("FAIL") {
            return Outcome::Caught;
        }
        run.exits(0);
        let witnesses = self.witnesses.get_or_init(|| {
            let inputs = self.find_witnesses().into_iter();
            inputs.filter_map(|it| Some((it.clone(), behaviour(intact, &it)?))).collect()
        });
        let agrees =
            |(input, right): &(Vec<u8>, _)| behaviour(damaged, input).as_ref() == Some(right);
        if witnesses.iter().all(agrees) { Outcome::Harmless } else { Outcome::Missed }
    }

    /// Tries this many damages of each kind, where there are that many.
    fn trials(&self, count: usize) -> Vec<(&'static str, Outcome)> {
        let translate = ["translate", "--to", self.target, "p.sno"];
        let text = self.with_original().snomelt(&translate).exits(0).stdout;
        let intact = self.build(&text).unwrap();
        verify_generated(&intact).exits(0);
        let support = if self.target == "icon" { "# ---- Support" } else { "impl Host" };
        let mut trials = Vec::new();
        for (kind, change) in CHANGES {
            let mut copies = damaged_copies(&text, support, change);
            Rng::with_seed(count as u64).shuffle(&mut copies);
            let built = copies.iter().filter_map(|(copy, line)| Some((self.build(copy)?, line)));
            for (damaged, line) in built.take(count) {
                let outcome = self.outcome(&intact, &damaged);
                println!("{outcome:?}: {} in {}, {kind} at {line}", self.name, self.target);
                trials.push((kind, outcome));
            }
        }
        trials
    }
}

/// Icon's own stack is too small for some matches, and running out is no damage.
const ICON_STACK: (&str, &str) = ("MSTKSIZE", "2000000");

fn verify_generated(scratch: &Scratch) -> Run {
    let words = ["verify", "--candidate=./built", "--generate=200", "--timeout=2", "p.sno"];
    scratch.run(snomelt().args(words).envs([ICON_STACK]), b"")
}

/// The status and the output.
type Behaviour = (i32, String);

/// What the built program does, unless it has to be stopped.
fn behaviour(scratch: &Scratch, input: &[u8]) -> Option<Behaviour> {
    let limited = "ulimit -t 1; ulimit -f 1000; exec ./built > out";
    let status =
        scratch.run(Command::new("sh").args(["-c", limited]).envs([ICON_STACK]), input).status?;
    Some((status, scratch.read("out")))
}

/// With a few bytes replaced, added or dropped.
fn edited(text: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut edited = text.to_vec();
    for _ in 0..rng.usize(1..10) {
        let (at, old) = (rng.usize(..edited.len()), text[rng.usize(..text.len())]);
        let new = [old, rng.u8(b'0'..=b'9'), rng.u8(b' '..=b'~')][rng.usize(..3)];
        edited.splice(at..at + rng.usize(..2), rng.bool().then_some(new));
    }
    edited
}

fn nine_in_ten_are_caught(target: &str, short_run: &[&'static str]) {
    let count = env::var("SNOMELT_DAMAGE_COUNT").ok().map(|count| count.parse().unwrap());
    let workshop = &Scratch::new();
    if target == "rust" {
        // With EVAL the whole runtime is written out.
        workshop
            .write("p.sno", " OUTPUT = EVAL(INPUT)\nEND\n")
            .snomelt(&["translate", "--to=rust", "-op", "p.sno"])
            .exits(0);
        let library = [
            "--edition=2024",
            "--crate-type=rlib",
            "--crate-name=snobol",
            "-Cdebug-assertions=off",
        ];
        workshop.run(Command::new("rustc").args(library).arg("p/snobol/src/lib.rs"), b"").exits(0);
    }
    let is_long_run = count.is_some();
    let trials_of = |name| {
        Subject { name, target, workshop, is_long_run, witnesses: OnceLock::new() }
            .trials(count.unwrap_or(1))
    };
    let programs = if is_long_run { &PROGRAMS } else { short_run };
    let trials: Vec<_> = programs.iter().copied().flat_map(trials_of).collect();
    let [caught, missed, harmless] = [Outcome::Caught, Outcome::Missed, Outcome::Harmless]
        .map(|outcome| trials.iter().filter(|trial| trial.1 == outcome).count());
    println!("{target}: {caught} caught, {missed} missed, {harmless} not seen to matter");
    let kinds: BTreeSet<_> = trials.iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds.len(), CHANGES.len(), "only these kinds were tried: {kinds:?}");
    assert!(caught >= 4 * programs.len() && missed * 10 <= caught + missed);
}

#[test]
fn generated_inputs_catch_nine_in_ten_damages_to_the_icon() {
    nine_in_ten_are_caught("icon", &["log_summary", "payroll"]);
}

#[test]
fn generated_inputs_catch_nine_in_ten_damages_to_the_rust() {
    nine_in_ten_are_caught("rust", &["tokens", "justify"]);
}
