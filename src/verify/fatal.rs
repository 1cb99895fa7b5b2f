//! Tells a system's own report of an error from what the program wrote.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::behaviour::{Behaviour, Ending};
use super::compare::lines;

/// A report ends its stream, and is shorter than this unless a dump follows it.
const MOST_LINES: usize = 10_000;

type Sign = LazyLock<Option<Regex>>;

static SNOMELT: Sign = Sign::new(|| Regex::new(r": error \d+: ").ok());
static CSNOBOL4: Sign =
    Sign::new(|| Regex::new(r": Error \d+ in statement [1-9]\d* at level").ok());
static SPITBOL: Sign = Sign::new(|| Regex::new(r"\) : error \d+ -- ").ok());
static REFUSAL: Sign = Sign::new(|| {
    let csnobol4 = "ERRORS DETECTED IN SOURCE|in statement 0 at level";
    Regex::new(&format!(r"{csnobol4}|No END statement found|\) : error \d+ -- ")).ok()
});

/// Where the last line that has this sign starts.
fn find(sign: &Sign, text: &[u8]) -> Option<usize> {
    let mut start = text.len();
    lines(text).rev().take(MOST_LINES).find_map(|line| {
        start -= line.len();
        sign.as_ref()?.is_match(&String::from_utf8_lossy(line)).then_some(start)
    })
}

fn take_from_terminal(sign: &Sign, behaviour: &mut Behaviour) -> bool {
    let Some(start) = find(sign, &behaviour.terminal) else { return false };
    behaviour.report = behaviour.terminal.split_off(start);
    true
}

/// Sets apart the report of the interpreter or a translation, and says whether there was one.
pub fn take_ours(behaviour: &mut Behaviour) -> bool {
    behaviour.ending == Ending::Exited(1) && take_from_terminal(&SNOMELT, behaviour)
}

/// The same for a real system's report of an error at run time. The interpreter's run shows what
/// only looks like one.
pub fn take_real(behaviour: &mut Behaviour, interpreted: &Behaviour) -> bool {
    let may_be_csnobol4s =
        behaviour.ending == Ending::Exited(1) && behaviour.terminal != interpreted.terminal;
    (behaviour.stdout != interpreted.stdout && take_spitbols(behaviour))
        || (may_be_csnobol4s && take_from_terminal(&CSNOBOL4, behaviour))
}

/// SPITBOL reports on both streams, on standard output after three blank lines, and exits with
/// `&CODE`. Only at run time does it go on to say where the error was.
fn take_spitbols(behaviour: &mut Behaviour) -> bool {
    let Some(start) = find(&SPITBOL, &behaviour.stdout) else { return false };
    let (before, report) = behaviour.stdout.split_at(start);
    let is_run_time = report.windows(8).any(|it| it == b"\nin file");
    let Some(length) = before.strip_suffix(b"\n\n\n").map(<[u8]>::len).filter(|_| is_run_time)
    else {
        return false;
    };
    behaviour.report = behaviour.stdout.split_off(length).trim_ascii().to_vec();
    take_from_terminal(&SPITBOL, behaviour);
    behaviour.ending = Ending::Exited(1);
    true
}

/// Whether a real system says that it would not compile the program.
pub fn is_refusal(behaviour: &Behaviour, interpreted: &Behaviour) -> bool {
    let says_so = |run: &Behaviour| find(&REFUSAL, &run.terminal).is_some();
    says_so(behaviour) && !says_so(interpreted)
}
