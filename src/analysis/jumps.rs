//! Where each statement can go next.

use std::collections::HashMap;

use super::occurrence::Occurrence;
use super::strings::Strings;
use super::survey::Survey;
use super::text::{Meaning, Text};
use crate::ir::{Callee, Exit};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::{ExprKind, Goto, GotoTarget, Name};

const EXITS: [(&str, Exit); 6] = [
    ("RETURN", Exit::Return),
    ("FRETURN", Exit::Freturn),
    ("NRETURN", Exit::Nreturn),
    ("CONTINUE", Exit::Continue),
    ("SCONTINUE", Exit::Scontinue),
    ("ABORT", Exit::Abort),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Jump {
    /// To the statement with this index.
    To(usize),
    Exit(Exit),
    Undefined,
    /// To one of the labels in the set with this index.
    Computed(usize),
    Direct,
}

pub struct Jumps {
    pub start: Jump,
    /// For each statement: on success, and on failure if it can fail. END has neither.
    pub after: Vec<[Option<Jump>; 2]>,
    pub label_sets: Vec<Vec<(Name, Jump)>>,
}

impl Jumps {
    pub fn new(text: &Text, survey: &Survey, strings: &mut Strings) -> Self {
        let mut labels: Vec<_> =
            text.labels.iter().map(|(name, &index)| (name.clone(), Jump::To(index))).collect();
        labels.sort_by_key(|(name, _)| text.labels[name]);
        let exits = EXITS.iter().take(if survey.handles_errors.is_some() { 6 } else { 3 });
        let exits = exits.map(|&(name, exit)| (Name::new(name), Jump::Exit(exit)));
        labels.extend(exits.filter(|(name, _)| !text.labels.contains_key(name)));
        let by_name: HashMap<_, _> = labels.iter().cloned().collect();
        let to_label = |name: &Name| by_name.get(name).copied().unwrap_or(Jump::Undefined);

        let mut known_sets = Vec::new();
        let mut label_sets = Vec::new();
        let mut jump = |goto: &Option<Goto>, next| match goto.as_ref().map(|goto| &goto.target) {
            None => Jump::To(next),
            Some(GotoTarget::Label(name)) => to_label(name),
            Some(GotoTarget::Direct(_)) => Jump::Direct,
            Some(GotoTarget::Computed(place)) => {
                let names = strings.of_place(place);
                Jump::Computed(known_sets.iter().position(|known| *known == names).unwrap_or_else(
                    || {
                        label_sets.push(
                            labels
                                .iter()
                                .filter(|(label, _)| names.admits(label))
                                .cloned()
                                .collect(),
                        );
                        known_sets.push(names);
                        known_sets.len() - 1
                    },
                ))
            }
        };
        let statements = &text.program.statements;
        let mut after = vec![[None, None]; statements.len()];
        for (index, statement) in statements.iter().enumerate().take(statements.len() - 1) {
            let mut body = text.occurrences[index].iter().filter(|o| !o.in_goto && !o.deferred);
            let can_fail = body.any(|occurrence| may_fail(text, survey, occurrence));
            let is_fatal = statement.must_succeed && statement.on_failure.is_none();
            let on_failure = can_fail.then(|| {
                if is_fatal { Jump::Undefined } else { jump(&statement.on_failure, index + 1) }
            });
            after[index] = [Some(jump(&statement.on_success, index + 1)), on_failure];
        }
        Self { start: text.program.start.as_ref().map_or(Jump::To(0), to_label), after, label_sets }
    }

    /// The jumps that a jump may turn out to be.
    pub fn choices(&self, jump: Jump) -> impl Iterator<Item = Jump> {
        let (single, set) = match jump {
            Jump::Computed(set) => (None, self.label_sets[set].as_slice()),
            _ => (Some(jump), [].as_slice()),
        };
        single.into_iter().chain(set.iter().map(|(_, jump)| *jump))
    }

    pub fn from(&self, statement: usize) -> impl Iterator<Item = Jump> + use<> {
        self.after[statement].into_iter().flatten()
    }
}

/// The operator or function that an expression applies, where a program could change its meaning.
pub fn callee(kind: &ExprKind) -> Option<Callee> {
    match kind {
        ExprKind::Call(name, _) => Some(Callee::Function(name.clone())),
        ExprKind::Unary(operator, _) if !b"$.*@&".contains(operator) => {
            Some(Callee::Unary(*operator))
        }
        ExprKind::Binary(operator, ..) if !b"$.".contains(operator) => {
            Some(Callee::Binary(*operator))
        }
        _ => None,
    }
}

/// Whether the language gives this operator or function a meaning.
pub fn is_built_in(callee: &Callee) -> bool {
    match callee {
        Callee::Function(name) => Builtin::named(name.bytes()).is_some(),
        Callee::Unary(operator) => b"+-~?".contains(operator),
        Callee::Binary(operator) => b"+-*/^".contains(operator),
    }
}

/// Whether this one operation may fail, going by its form alone.
fn may_fail(text: &Text, survey: &Survey, occurrence: &Occurrence) -> bool {
    let kind = &occurrence.expr.kind;
    let is_unknown = |callee: Callee| !is_built_in(&callee) || survey.rebinds(text, &callee);
    if survey.traps_errors.is_some() && may_raise(text, occurrence)
        || callee(kind).is_some_and(is_unknown)
    {
        return true;
    }
    match kind {
        ExprKind::Variable(name) => {
            name.is("INPUT") || name.is("TERMINAL") || survey.watched.admits(name)
        }
        ExprKind::Call(name, _) => {
            let fails =
                |builtin: Builtin| builtin.signature().can_fail || builtin == Builtin::Value;
            text.is_defined(name) || Builtin::named(name.bytes()).is_some_and(fails)
        }
        ExprKind::Index(..) | ExprKind::Match { .. } | ExprKind::Unary(b'~' | b'$', _) => true,
        _ => false,
    }
}

fn may_raise(text: &Text, occurrence: &Occurrence) -> bool {
    let is_refused = |name| text.is_protected(name);
    match (&occurrence.expr.kind, text.definition_at(occurrence.expr)) {
        (_, Some(Meaning::Function(index))) => {
            let prototype = &text.functions[index].prototype;
            is_refused(&prototype.name) || !text.labels.contains_key(&prototype.entry)
        }
        (_, Some(Meaning::Constructor(index))) => {
            text.records[index].prototype.variables().any(is_refused)
        }
        (ExprKind::Variable(name), _) => {
            occurrence.is_write() && Keyword::named(name.bytes()).is_some()
        }
        (ExprKind::String(_) | ExprKind::Integer(_) | ExprKind::Real(_), _) => {
            occurrence.is_write()
        }
        (ExprKind::Assign(..), _) => false,
        _ => true,
    }
}
