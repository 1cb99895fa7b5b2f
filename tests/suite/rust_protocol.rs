//! Every Rust primitive and combinator obeys the matching protocol, on seeded random subjects.
//!
//! Each pattern is paired with a model, which lists from SNOBOL4's definitions where it can end.

use std::cell::RefCell;
use std::rc::Rc;

use fastrand::Rng;
use snomelt::runtime::matching::*;
use snomelt::runtime::{Builtin, Cset, Host, Runtime, Str, patterns};

#[derive(Default)]
struct Program {
    rt: Runtime,
    caught: Str,
    later: Str,
}

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }
}

/// The ends of a pattern's matches from a cursor, in order.
type Model = Rc<dyn Fn(&[u8], usize) -> Vec<usize>>;

fn model<I: IntoIterator<Item = usize>>(ends: impl Fn(&[u8], usize) -> I + 'static) -> Model {
    Rc::new(move |subject, at| {
        ends(subject, at).into_iter().filter(|end| (at..=subject.len()).contains(end)).collect()
    })
}

fn word(text: &'static str) -> Model {
    model(move |subject, at| subject[at..].starts_with(text.as_bytes()).then_some(at + text.len()))
}

fn both(first: &Model, second: &Model) -> Model {
    let (first, second) = (first.clone(), second.clone());
    Rc::new(move |subject, at| {
        first(subject, at).into_iter().flat_map(|end| second(subject, end)).collect()
    })
}

fn either(first: &Model, second: &Model) -> Model {
    let (first, second) = (first.clone(), second.clone());
    Rc::new(move |subject, at| [first(subject, at), second(subject, at)].concat())
}

fn first_only(body: &Model) -> Model {
    let body = body.clone();
    model(move |subject, at| body(subject, at).first().copied())
}

fn repeated(body: &Model) -> Model {
    fn ends(body: &Model, subject: &[u8], at: usize) -> Vec<usize> {
        let further = |end| if end > at { ends(body, subject, end) } else { vec![end] };
        [at].into_iter().chain(body(subject, at).into_iter().flat_map(further)).collect()
    }
    let body = body.clone();
    model(move |subject, at| ends(&body, subject, at))
}

fn is_balanced(text: &[u8]) -> bool {
    let step = |depth: usize, byte: &u8| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    };
    text.iter().try_fold(0, step) == Some(0)
}

/// A matching procedure written by hand: it notes each cursor, and accepts the one at this index.
struct Probe<'a>(&'a RefCell<Vec<usize>>, usize);

impl Pattern<Program> for Probe<'_> {
    fn attempt(
        &self,
        matcher: &mut Matcher<Program>,
        at: usize,
        next: &impl Continuation<Program>,
    ) -> Outcome {
        self.0.borrow_mut().push(at);
        if self.0.borrow().len() == self.1 + 1 { next(matcher, at) } else { Ok(false) }
    }
}

fn obeys<A: Pattern<Program>>(rng: &mut Rng, name: &str, pattern: impl Fn() -> A, model: &Model) {
    for _ in 0..60 {
        let subject: Vec<u8> = (0..rng.usize(..8)).map(|_| b"aab()"[rng.usize(..5)]).collect();
        let (text, at) = (Str::from(&subject[..]), rng.usize(..=subject.len()));
        let context = format!("{name} on '{text}' from {at}");
        let ends = model(&subject, at);

        // It offers its ends in order, stops when one is taken, and undoes captures if none is.
        let (taken, offered) = (rng.usize(..=ends.len()), RefCell::new(Vec::new()));
        let mut program =
            Program { caught: "old".into(), later: "old".into(), ..Program::default() };
        let captured = pattern().capture(var!(caught)).capture_later(var!(later));
        let probed = tab(at as i64).then(captured).then(Probe(&offered, taken));
        let found = program.search_anchored(text.clone(), probed).unwrap();
        assert_eq!(*offered.borrow(), ends[..ends.len().min(taken + 1)], "{context}");
        assert_eq!(found.is_some(), taken < ends.len(), "{context}");
        let expected = ends.get(taken).map_or("old".into(), |&end| text.slice(at..end));
        assert_eq!([&program.caught, &program.later], [&expected; 2], "{context}");

        // A search skips no start that would have matched.
        let whole = both(model, &word("b"));
        let first =
            (0..=subject.len()).find_map(|start| Some(start..*whole(&subject, start).first()?));
        let found = program.search(text.clone(), pattern().then('b')).unwrap();
        let marked = found.map(|found| found.replace("|").unwrap());
        assert_eq!(marked, first.map(|range| text.splice(range, "|").unwrap()), "{context}");
    }
}

/// Checks a primitive alone and inside each combinator.
fn composes<A: Pattern<Program> + 'static>(name: &str, leaf: fn() -> A, it: Model) {
    let rng = &mut Rng::with_seed(8025);
    obeys(rng, name, leaf, &it);
    obeys(rng, name, || leaf().then(leaf()), &both(&it, &it));
    obeys(rng, name, || leaf().or('a'), &either(&it, &word("a")));
    obeys(rng, name, || once(leaf()), &first_only(&it));
    obeys(rng, name, || arbno(leaf().capture_later(var!(later))), &repeated(&it));
    obeys(rng, name, || defer(move |_: &mut Program| Ok(leaf())).boxed(), &it);
    let value =
        || patterns::primitive(Builtin::Arbno, pattern_value(once(leaf().then("a")))).unwrap();
    obeys(rng, name, value, &repeated(&first_only(&both(&it, &word("a")))));
}

const AB: &Cset = &Cset::of(b"ab");

fn run_of(subject: &[u8], at: usize, set: &[u8]) -> usize {
    at + subject[at..].iter().take_while(|byte| set.contains(byte)).count()
}

fn stops(subject: &[u8], at: usize, set: &[u8]) -> Vec<usize> {
    (at..subject.len()).filter(|&end| set.contains(&subject[end])).collect()
}

#[test]
fn strings() {
    composes("null", || "", word(""));
    composes("char", || 'a', word("a"));
    composes("string", || "ab", word("ab"));
    composes(
        "one_of",
        || one_of(&["a", "ab", "("]),
        either(&either(&word("a"), &word("ab")), &word("(")),
    );
    composes("fail", fail, model(|_, _| None));
}

#[test]
fn positions() {
    composes("len", || len(2), model(|_, at| [at + 2]));
    composes("pos", || pos(2), model(|_, at| (at == 2).then_some(at)));
    composes("rpos", || rpos(2), model(|subject, at| (at + 2 == subject.len()).then_some(at)));
    composes("tab", || tab(3), model(|_, _| [3]));
    composes("rtab", || rtab(1), model(|subject, _| subject.len().checked_sub(1)));
    composes("rem", rem, model(|subject, _| [subject.len()]));
}

#[test]
fn scans() {
    composes(
        "any",
        || any(AB),
        model(|subject, at| (run_of(subject, at, b"ab") > at).then_some(at + 1)),
    );
    composes(
        "not_any",
        || not_any('a'),
        model(|subject, at| (run_of(subject, at, b"a") == at).then_some(at + 1)),
    );
    composes(
        "span",
        || span('a'),
        model(|subject, at| Some(run_of(subject, at, b"a")).filter(|&end| end > at)),
    );
    composes("upto", || upto(AB), first_only(&model(|subject, at| stops(subject, at, b"ab"))));
    composes("upto_each", || upto_each('b'), model(|subject, at| stops(subject, at, b"b")));
}

#[test]
fn generators() {
    fn nested() -> Rule<Program> {
        rule(|| 'a'.then(nested()).or(""))
    }
    composes("arb", arb, model(|subject, at| at..=subject.len()));
    let balanced = |subject: &[u8], at: usize| -> Vec<_> {
        (at + 1..=subject.len()).filter(|&end| is_balanced(&subject[at..end])).collect()
    };
    composes("bal", bal, model(balanced));
    composes("rule", nested, model(|subject, at| (at..=run_of(subject, at, b"a")).rev()));
}

#[test]
fn steering() {
    let program = &mut Program::default();
    let offered = RefCell::new(Vec::new());
    assert!(program.search("ab".into(), succeed().then(Probe(&offered, 3))).unwrap().is_some());
    assert_eq!(offered.take(), [0; 4]);
    assert!(
        program
            .search("ab".into(), arb().then(fence()).then(Probe(&offered, 1)))
            .unwrap()
            .is_none()
    );
    assert_eq!(offered.take(), [0]);
    let aborted = len(1).capture(var!(caught)).capture_now(var!(later)).then(abort()).or("ab");
    assert!(program.search("ab".into(), aborted).unwrap().is_none());
    assert_eq!([&program.caught, &program.later], ["", "a"]);
}
