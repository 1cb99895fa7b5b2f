//! Where all the operands are known, the runtime itself says what a built-in or a match gives.

use super::patterns::OwnCapture;
use super::texts::Texts;
use super::tree::Operation;
use super::value::{Object, Value};
use super::{Solver, Topic};
use crate::analysis::source::SourceIndex;
use crate::ir::Types;
use crate::runtime::{
    self, Builtin, Dynamic, Keyword, Runtime, Settings, Str, View, evaluator, patterns,
};
use crate::syntax::ast::Name;

const MOST_CALLS: usize = 600;
const MOST_SUBJECTS: usize = 128;
const MOST_PATTERNS: usize = 16;
/// With these limits on a pattern, no match takes long.
const MOST_PARTS: usize = 40;
const MOST_STRETCHES: usize = 1;

/// The built-ins whose results are small, and depend on their arguments alone.
const FOLDED: [Builtin; 19] = {
    use Builtin::*;
    [
        Char, Eq, Ge, Gt, Integer, Le, Leq, Lge, Lgt, Lle, Llt, Lne, Lt, Ne, Replace, Reverse,
        Size, Substr, Trim,
    ]
};

pub struct Trial(Runtime);

/// The outcomes of a match on each of its subjects.
#[derive(Default)]
pub struct Matches {
    pub unmatched: Vec<Name>,
    pub whole: Vec<Name>,
    /// For each success, what is before the match and what is after.
    pub around: Vec<(Name, Name)>,
    /// For each capture: its texts, and how many of the successes made it.
    pub captured: Vec<(Vec<Name>, usize)>,
}

struct Budget {
    parts: usize,
    stretches: usize,
}

fn samples(value: &Value) -> Option<Vec<runtime::Value>> {
    value.types.within(Types::STRING | Types::INTEGER).then_some(())?;
    let mut samples = Vec::new();
    for text in value.texts.finite()? {
        let number =
            text.to_string().parse::<i64>().ok().filter(|_| value.types.meets(Types::INTEGER));
        samples.extend(number.map(runtime::Value::from));
        samples.extend(value.types.meets(Types::STRING).then(|| Str::from(text.bytes()).into()));
    }
    Some(samples)
}

/// Every way to take one of each, if they are no more than `most`.
fn combinations(lists: &[Vec<runtime::Value>], most: usize) -> Option<Vec<Vec<runtime::Value>>> {
    lists.iter().try_fold(vec![Vec::new()], |heads, list| {
        (heads.len() * list.len() <= most).then_some(())?;
        let extended = |head: &Vec<_>| -> Vec<_> {
            list.iter().map(|it| [&head[..], std::slice::from_ref(it)].concat()).collect()
        };
        Some(heads.iter().flat_map(extended).collect())
    })
}

impl Trial {
    pub fn new(source: &SourceIndex) -> Self {
        let mut rt = Runtime::detached(Settings {
            dialect: source.options.dialect,
            counts_statements: true,
            traces: true,
            traps_errors: true,
            ..source.program.settings()
        });
        evaluator::install(&mut rt);
        Self(rt)
    }

    /// What a built-in gives, and whether it may fail.
    pub fn call(&mut self, builtin: Builtin, arguments: &[Value]) -> Option<(Value, bool)> {
        FOLDED.contains(&builtin).then_some(())?;
        let lists: Vec<_> = arguments.iter().map(samples).collect::<Option<_>>()?;
        let (mut texts, mut numbers, mut fails) = (Vec::new(), Value::default(), false);
        for arguments in combinations(&lists, MOST_CALLS)? {
            match self.0.builtin(builtin, arguments).ok()? {
                None => fails = true,
                Some(result) => match result.view() {
                    View::Integer(number) => _ = numbers.include(&Value::integer(number)),
                    _ => texts.push(Name::new(result.as_bytes()?)),
                },
            }
        }
        if numbers.types.meets(Types::INTEGER) {
            numbers.types = Types::SMALL;
        }
        Some((numbers.or(&Value::strings(Texts::listing(texts))), fails))
    }

    /// Whether the run-time compiler takes this text as an expression, or as statements.
    pub fn compiles(&mut self, text: &[u8], as_code: bool) -> bool {
        let kind = if as_code { "CODE" } else { "EXPRESSION" };
        let arguments = [Str::from(text).into(), kind.into()];
        matches!(self.0.builtin(Builtin::Convert, arguments), Ok(Some(_)))
    }

    fn slot(&mut self, capture: usize) -> Option<runtime::Name> {
        self.0.name(format!("CAPTURE{capture}").as_str()).ok()
    }
}

impl Solver<'_> {
    pub(super) fn try_match(
        &mut self,
        subject: &Value,
        pattern: &Value,
        captures: &[OwnCapture],
        may_anchor: bool,
    ) -> Option<Matches> {
        let subjects = subject
            .texts
            .finite()
            .filter(|_| subject.types.within(Types::STRING | Types::INTEGER))?;
        let most = if self.source.spells_names { MOST_SUBJECTS } else { 1 };
        let is_repeated = |(at, it): (usize, &OwnCapture)| {
            captures[..at].iter().any(|other| other.variable == it.variable)
        };
        if subjects.len() > most
            || captures.iter().any(|it| it.is_immediate)
            || captures.iter().enumerate().any(is_repeated)
        {
            return None;
        }
        let budget = &mut Budget { parts: MOST_PARTS, stretches: MOST_STRETCHES };
        let candidates = self.pattern_samples(pattern, captures, budget)?;
        let slots: Vec<_> =
            (0..captures.len()).map(|it| self.trial.slot(it)).collect::<Option<_>>()?;
        let mut matches =
            Matches { captured: vec![Default::default(); captures.len()], ..Matches::default() };
        let rt = &mut self.trial.0;
        let anchors = [false, true].into_iter().take(1 + usize::from(may_anchor));
        for (text, anchored) in
            anchors.flat_map(|anchored| subjects.iter().map(move |it| (it, anchored)))
        {
            for candidate in &candidates {
                slots.iter().for_each(|slot| drop(rt.swap(slot, 0)));
                let Some(found) =
                    patterns::search(rt, &text.bytes().into(), candidate, anchored).ok()?
                else {
                    matches.unmatched.push(text.clone());
                    continue;
                };
                let bytes = text.bytes();
                matches
                    .around
                    .push((Name::new(&bytes[..found.start]), Name::new(&bytes[found.end..])));
                matches.whole.push(Name::new(&bytes[found]));
                for (slot, (texts, count)) in slots.iter().zip(&mut matches.captured) {
                    if let Some(text) = rt.swap(slot, 0).as_bytes() {
                        texts.push(Name::new(text));
                        *count += 1;
                    }
                }
            }
        }
        Some(matches)
    }

    fn pattern_samples(
        &mut self,
        value: &Value,
        captures: &[OwnCapture],
        budget: &mut Budget,
    ) -> Option<Vec<runtime::Value>> {
        budget.parts = budget.parts.checked_sub(1)?;
        value.types.within(Types::STRING | Types::INTEGER | Types::PATTERN).then_some(())?;
        let mut all = samples(&self.restricted(value, Types::SCALAR))?;
        for &object in &value.objects {
            self.watch(Topic::Pattern(object));
            let id = match self.objects[object] {
                Object::Primitive(keyword @ (Keyword::Rem | Keyword::Arb | Keyword::Bal)) => {
                    budget.stretches =
                        budget.stretches.checked_sub(usize::from(keyword != Keyword::Rem))?;
                    all.push(self.trial.0.keyword(keyword));
                    continue;
                }
                Object::Pattern(id) => id,
                _ => return None,
            };
            let (term, built) = (self.tree.terms[id].clone(), self.patterns[&object].clone());
            let parts = built.parts.iter().map(|part| self.pattern_samples(part, captures, budget));
            for parts in combinations(&parts.collect::<Option<Vec<_>>>()?, MOST_PATTERNS)? {
                let made = match (built.builtin, &term.operation) {
                    (Some(Builtin::Arbno | Builtin::Fence | Builtin::Breakx), _) => return None,
                    (Some(builtin), _) => patterns::primitive(builtin, &parts[0]),
                    (_, Operation::Alternation) => {
                        budget.parts = budget.parts.checked_sub(2)?;
                        patterns::alternate(parts)
                    }
                    (_, Operation::Concatenation) => parts
                        .iter()
                        .try_fold(runtime::Value::NULL, |head, part| runtime::concat((head, part))),
                    _ => {
                        let slot =
                            self.trial.slot(captures.iter().position(|it| it.object == object)?)?;
                        patterns::capture(&parts[0], slot)
                    }
                };
                all.push(made.ok()?);
            }
        }
        (all.len() <= MOST_PATTERNS).then_some(all)
    }
}
