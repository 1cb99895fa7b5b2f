//! Where each statement can go next.

use fnv::FnvHashMap;

use super::failure::failing_statements;
use crate::analysis::names::needs::Needs;
use crate::analysis::solver::Solution;
use crate::analysis::source::SourceIndex;
use crate::analysis::source::prototype::written_text;
use crate::ir::Exit;
use crate::syntax::ast::{Expr, ExprKind, Goto, GotoTarget, Name};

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

#[derive(PartialEq)]
pub struct LabelSet {
    pub labels: Vec<(Name, Jump)>,
    /// CODE may compile a label that it names.
    pub meets_code: bool,
}

pub struct Jumps {
    pub start: Jump,
    /// For each statement: on success, and on failure if it can fail. END has neither.
    pub after: Vec<[Option<Jump>; 2]>,
    pub label_sets: Vec<LabelSet>,
    labels: FnvHashMap<Name, Jump>,
}

impl Jumps {
    pub fn new(source: &SourceIndex, solution: &Solution, needs: &Needs) -> Self {
        let exits = Exit::ALL.into_iter().take(if needs.handles_errors.is_some() { 6 } else { 3 });
        let exits = exits.map(|exit| (Name::new(exit.label()), Jump::Exit(exit)));
        let labels = exits
            .chain(source.labels.iter().map(|(name, &at)| (name.clone(), Jump::To(at))))
            .collect();
        let statements = &source.program.statements;
        let mut jumps =
            Self { start: Jump::To(0), after: Vec::new(), label_sets: Vec::new(), labels };
        jumps.start =
            source.program.start.as_ref().map_or(Jump::To(0), |label| jumps.to_label(label));
        for (index, statement) in statements.iter().enumerate().take(statements.len() - 1) {
            let mut jump = |goto: &Option<Goto>| match goto.as_ref().map(|goto| &goto.target) {
                None => Jump::To(index + 1),
                Some(GotoTarget::Label(name)) => jumps.to_label(name),
                Some(GotoTarget::Direct(code)) if solution.reaches(code.id) => Jump::Direct,
                Some(GotoTarget::Direct(_)) => Jump::Undefined,
                Some(GotoTarget::Computed(place)) => jumps.computed(place, source, solution),
            };

            // A call of an error routine is often left to fall into whatever body comes next.
            let is_last = statement.on_success.is_none()
                && statements[index + 1].label.is_some()
                && statement.body.as_ref().is_some_and(|call| solution.never_returns(call.id));
            let on_success = if is_last { Jump::Undefined } else { jump(&statement.on_success) };
            let is_fatal = (statement.must_succeed || is_last) && statement.on_failure.is_none();
            let on_failure = if is_fatal { Jump::Undefined } else { jump(&statement.on_failure) };
            jumps.after.push([Some(on_success), Some(on_failure)]);
        }
        jumps.after.push([None, None]);
        let can_fail = failing_statements(source, solution, needs, &jumps);
        for (after, can_fail) in jumps.after.iter_mut().zip(can_fail) {
            after[1].take_if(|_| !can_fail);
        }
        jumps
    }

    pub fn to_label(&self, label: &Name) -> Jump {
        self.labels.get(label).copied().unwrap_or(Jump::Undefined)
    }

    fn computed(&mut self, place: &Expr, source: &SourceIndex, solution: &Solution) -> Jump {
        let names: Vec<&Name> = match (solution.reaches(place.id), written_prefix(place)) {
            (false, Some(prefix)) => {
                let fits = |label: &&Name| {
                    label
                        .bytes()
                        .get(..prefix.len())
                        .is_some_and(|it| it.eq_ignore_ascii_case(&prefix))
                };
                source.labels.keys().filter(fits).collect()
            }
            _ => solution.labels(place.id).collect(),
        };
        let meets_code = solution.reaches(place.id)
            && names.iter().any(|name| {
                solution.of(name).replaced.is_some()
                    || solution.unknown_code.is_some() && !self.labels.contains_key(name)
            });
        let mut labels: Vec<_> = names
            .into_iter()
            .filter_map(|name| Some((name.clone(), *self.labels.get(name)?)))
            .collect();
        labels.sort_by_key(|(name, _)| {
            (source.labels.get(name).copied().unwrap_or(usize::MAX), Exit::named(name.bytes()))
        });
        let set = LabelSet { labels, meets_code };
        Jump::Computed(self.label_sets.iter().position(|known| *known == set).unwrap_or_else(
            || {
                self.label_sets.push(set);
                self.label_sets.len() - 1
            },
        ))
    }

    /// The jumps that a jump may turn out to be.
    pub fn choices(&self, jump: Jump) -> impl Iterator<Item = Jump> {
        let (single, set) = match jump {
            Jump::Computed(set) => (None, self.label_sets[set].labels.as_slice()),
            _ => (Some(jump), [].as_slice()),
        };
        single.into_iter().chain(set.iter().map(|(_, jump)| *jump))
    }

    pub fn from(&self, statement: usize) -> impl Iterator<Item = Jump> + use<> {
        self.after[statement].into_iter().flatten()
    }

    /// For each statement, whether one can get from it to a jump of this kind.
    pub fn leading_to(&self, is_goal: impl Fn(usize, Jump) -> bool) -> Vec<bool> {
        let mut before = vec![Vec::new(); self.after.len()];
        let mut pending = Vec::new();
        for statement in 0..self.after.len() {
            for jump in self.from(statement).flat_map(|jump| self.choices(jump).chain([jump])) {
                pending.extend(is_goal(statement, jump).then_some(statement));
                if let Jump::To(next) = jump {
                    before[next].push(statement);
                }
            }
        }
        let mut leads = vec![false; self.after.len()];
        while let Some(statement) = pending.pop() {
            if !std::mem::replace(&mut leads[statement], true) {
                pending.extend(&before[statement]);
            }
        }
        leads
    }
}

/// The `'L.'` of `$('L.' X)`.
fn written_prefix(place: &Expr) -> Option<Vec<u8>> {
    let ExprKind::Unary(b'$', name) = &place.kind else { return None };
    let ExprKind::Concatenation(parts) = &name.kind else { return None };
    written_text(&parts[0]).filter(|prefix| !prefix.is_empty())
}
