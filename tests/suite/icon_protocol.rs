//! Every matching procedure in Icon obeys the matching protocol, for seeded random patterns.
//!
//! The patterns are translated, and an Icon driver then resumes each to exhaustion at every
//! position of some subjects. It checks the protocol itself, and prints the positions reached,
//! which must be those that SNOBOL4's definitions give.

use std::fmt::Write;
use std::process::Command;

use fastrand::Rng;

use crate::support::Scratch;

const SUBJECTS: [&str; 5] = ["", "ab", "aab(b)a", "(a)b)ba", "aaaaaaaaaaaab"];

enum Pattern {
    Primitive(&'static str, usize),
    Text(&'static str),
    Scan(&'static str, &'static str),
    Sequence(Box<[Self; 2]>),
    Either(Box<[Self; 2]>),
    Arbno(Box<Self>),
    Fence(Box<Self>),
    Capture(Box<Self>, &'static str),
}

impl Pattern {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let pick = |rng: &mut Rng, words: &[&'static str]| words[rng.usize(..words.len())];
        let part = |rng: &mut Rng| Self::random(rng, depth - 1);
        match rng.usize(if depth == 0 { 0..3 } else { 1..9 }) {
            0 => Self::Text(pick(rng, &["", "a", "b", "ab", "("])),
            1 => {
                let all = ["LEN", "POS", "RPOS", "TAB", "RTAB", "ARB", "BAL", "REM", "FAIL", "@N"];
                Self::Primitive(pick(rng, &all), rng.usize(..3))
            }
            2 => {
                let scan = pick(rng, &["ANY", "NOTANY", "SPAN", "BREAK", "BREAKX"]);
                Self::Scan(scan, pick(rng, &["a", "b", "a("]))
            }
            3 | 4 => Self::Sequence(Box::new([part(rng), part(rng)])),
            5 => Self::Either(Box::new([part(rng), part(rng)])),
            // A body with many alternatives would take exponential time.
            6 => Self::Arbno(Box::new(Self::Fence(Box::new(part(rng))))),
            7 => Self::Fence(Box::new(part(rng))),
            _ => Self::Capture(Box::new(part(rng)), pick(rng, &["$ X", ". X", ". OUTPUT"])),
        }
    }

    fn source(&self) -> String {
        match self {
            Self::Primitive(name @ ("ARB" | "BAL" | "REM" | "FAIL" | "@N"), _) => (*name).into(),
            Self::Primitive(name, count) => format!("{name}({count})"),
            Self::Text(text) => format!("'{text}'"),
            Self::Scan(name, set) => format!("{name}('{set}')"),
            Self::Sequence(parts) => format!("({} {})", parts[0].source(), parts[1].source()),
            Self::Either(parts) => format!("({} | {})", parts[0].source(), parts[1].source()),
            Self::Arbno(body) => format!("ARBNO({})", body.source()),
            Self::Fence(body) => format!("FENCE({})", body.source()),
            Self::Capture(body, target) => format!("({} {target})", body.source()),
        }
    }

    /// Where each way of matching ends, in SNOBOL4's order.
    fn ends(&self, subject: &str, at: usize) -> Vec<usize> {
        let size = subject.len();
        let among = |test: &dyn Fn(usize) -> bool| (at..=size).filter(|end| test(*end)).collect();
        match self {
            Self::Text(text) => among(&|end| subject[at..end] == **text),
            Self::Primitive(name, count) => among(&|end| match *name {
                "LEN" => end == at + count,
                "POS" => end == at && at == *count,
                "RPOS" => end == at && at + count == size,
                "TAB" => end == *count,
                "RTAB" => end + count == size,
                "BAL" => end > at && is_balanced(&subject[at..end]),
                "REM" => end == size,
                "@N" => end == at,
                name => name == "ARB",
            }),
            Self::Scan(name, set) => {
                let is_in = |index: usize| index < size && set.contains(&subject[index..=index]);
                among(&|end| match *name {
                    "ANY" | "NOTANY" => end == at + 1 && is_in(at) == (*name == "ANY"),
                    "SPAN" => end > at && (at..end).all(is_in) && !is_in(end),
                    "BREAK" => is_in(end) && !(at..end).any(is_in),
                    _ => is_in(end),
                })
            }
            Self::Sequence(parts) => {
                let middles = parts[0].ends(subject, at).into_iter();
                middles.flat_map(|middle| parts[1].ends(subject, middle)).collect()
            }
            Self::Either(parts) => parts.iter().flat_map(|part| part.ends(subject, at)).collect(),
            Self::Arbno(body) => {
                let more = |end| if end == at { vec![end] } else { self.ends(subject, end) };
                [at].into_iter().chain(body.ends(subject, at).into_iter().flat_map(more)).collect()
            }
            Self::Fence(body) => body.ends(subject, at).into_iter().take(1).collect(),
            Self::Capture(body, _) => body.ends(subject, at),
        }
    }
}

fn is_balanced(text: &str) -> bool {
    let step = |depth: usize, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    };
    text.bytes().try_fold(0, step) == Some(0)
}

/// It is called where the program ends, and needs a procedure `run_pattern(i)`.
const DRIVER: &str = r#"
procedure drive_all(count, subjects)
   local i, s, start, matched, before
   every i := 1 to count & s := !subjects & start := 1 to *s + 1 do s ? {
      &pos := start
      before := pending
      every matched := run_pattern(i) do {
         if &subject ~== s then stop("pattern ", i, " changed the subject")
         if &pos < start then stop("pattern ", i, " moved left")
         if matched ~== s[start:&pos] then stop("pattern ", i, " gave ", image(matched))
         writes(&pos - 1, " ")
      }
      if &pos ~= start then stop("pattern ", i, " did not restore the position")
      if pending ~=== before then stop("pattern ", i, " left a capture waiting")
      write()
   }
end
"#;

/// `call` spells the Icon that matches the pattern with a number.
fn check(seed: u64, flags: &[&str], call: fn(usize) -> String) {
    let mut rng = Rng::with_seed(seed);
    let patterns: Vec<Pattern> = (0..150).map(|_| Pattern::random(&mut rng, 3)).collect();
    let (mut source, mut cases, mut expected) = (String::new(), String::new(), String::new());
    for (number, pattern) in (1..).zip(&patterns) {
        writeln!(source, " P{number} = LEN(0) {}", pattern.source()).unwrap();
        writeln!(cases, "      {number}: {}", call(number)).unwrap();
        for (subject, at) in SUBJECTS.iter().flat_map(|it| (0..=it.len()).map(move |at| (it, at))) {
            expected.extend(pattern.ends(subject, at).iter().map(|end| format!("{end} ")));
            expected.push('\n');
        }
    }
    // With no input, this only makes the translation keep the patterns and their support.
    source += " LINE = INPUT :F(END)\n LINE *LINE LEN(1) . OUTPUT\n";
    source.extend((1..=patterns.len()).map(|number| format!(" LINE P{number}\n")));
    let scratch = Scratch::new();
    scratch.write("p.sno", source + "END\n");
    let translation = scratch.snomelt(&[&["translate", "--to", "icon", "p.sno"], flags].concat());
    let drive = format!("drive_all({}, {SUBJECTS:?})", patterns.len());
    let icon = translation.exits(0).stdout.replace(" exit(", &format!(" {drive} | exit("));
    let runner = format!("procedure run_pattern(i)\n   suspend case i of {{\n{cases}   }}\nend\n");
    scratch.write("p.icn", [&icon, DRIVER, &runner].concat());
    let run = scratch.run(Command::new("icont").args(["-s", "-u", "p.icn", "-x"]), b"").exits(0);

    let lines_each = SUBJECTS.iter().map(|subject| subject.len() + 1).sum::<usize>();
    assert_eq!(run.stdout.lines().count(), expected.lines().count(), "{}", run.stderr);
    for (index, (seen, wanted)) in run.stdout.lines().zip(expected.lines()).enumerate() {
        assert_eq!(seen, wanted, "{}", patterns[index / lines_each].source());
    }
}

#[test]
fn matching_procedures_obey_the_protocol() {
    check(1980, &[], |number| format!("p{number}()"));
}

#[test]
fn pattern_values_obey_the_protocol() {
    check(1025, &["--general"], |number| format!("matches(fetch(named(\"P{number}\")))"));
}
