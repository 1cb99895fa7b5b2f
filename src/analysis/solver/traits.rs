//! Draws the conclusions that need the whole graph of frames, or of patterns.

use std::collections::BTreeSet;

use fnv::{FnvHashMap, FnvHashSet};

use super::frames::{Activity, FrameId};
use super::tree::{Operation, SymbolId};
use super::value::{Cell, Object, ObjectId, UNKNOWN};
use super::variables::switch_settings;
use super::{Solution, Solver};
use crate::analysis::control::dominators::{graph_of, on_cycles};
use crate::analysis::source::Declared;
use crate::ir::Types;
use crate::runtime::{Builtin, Keyword};
use crate::syntax::ast::ExprId;

type Edges = FnvHashMap<ObjectId, Vec<ObjectId>>;

fn closure<T: Copy + Eq + std::hash::Hash>(
    roots: impl IntoIterator<Item = T>,
    next: impl Fn(T) -> Vec<T>,
) -> FnvHashSet<T> {
    let (mut pending, mut reached) = (Vec::from_iter(roots), FnvHashSet::default());
    while let Some(item) = pending.pop() {
        if reached.insert(item) {
            pending.extend(next(item));
        }
    }
    reached
}

fn along(edges: &Edges, roots: impl IntoIterator<Item = ObjectId>) -> FnvHashSet<ObjectId> {
    closure(roots, |object| edges.get(&object).cloned().unwrap_or_default())
}

impl Solver<'_> {
    pub(super) fn conclude(mut self) -> Solution {
        self.conclude_patterns();
        self.conclude_functions();
        self.conclude_heap();
        self.solution.unknown_text = self.unknown.text;
        self.solution.unguarded_text = self.unknown.text.filter(|_| !self.is_closed());
        self.solution.unknown_code = self.unknown.code;
        self.solution.compares_patterns |= self.unknown.text.is_some();
        self.solution.case_varies = self.modes.case_varies;
        self.solution.finish(self.tree, self.functions.definitions)
    }

    /// For each object, those that matching it goes on to match.
    fn parts(&self) -> Edges {
        let matchable = |value| self.restricted(value, Types::PATTERN | Types::EXPRESSION).objects;
        let of = |(id, object): (ObjectId, &Object)| {
            let evaluated = self.frames.find(&Activity::Evaluating(id));
            let parts = match (object, self.patterns.get(&id)) {
                (Object::Unknown, _) => self.unknown.escaped.iter().copied().collect(),
                (_, Some(built)) => built.parts.iter().flat_map(matchable).collect(),
                _ => evaluated
                    .map(|it| matchable(&self.frames[it].outcome.value))
                    .unwrap_or_default(),
            };
            (id, parts)
        };
        self.objects.iter_enumerated().map(of).collect()
    }

    fn operation_of(&self, object: ObjectId) -> Option<&Operation> {
        if let Object::Pattern(id) = self.objects[object] {
            Some(&self.tree.terms[id].operation)
        } else {
            None
        }
    }

    fn is_fence(&self, object: ObjectId) -> bool {
        self.patterns.get(&object).is_some_and(|built| built.builtin == Some(Builtin::Fence))
    }

    fn conclude_patterns(&mut self) {
        let parts = self.parts();
        let mut wholes = Edges::default();
        for (&whole, parts) in &parts {
            parts.iter().for_each(|&part| wholes.entry(part).or_default().push(whole));
        }
        let holding = |test: &dyn Fn(ObjectId) -> bool| {
            along(&wholes, self.objects.indices().filter(|&it| test(it)))
        };
        let runs_unknown_text = self.unknown.text.is_some();
        let matched_with = |holders: &FnvHashSet<ObjectId>, counts: &dyn Fn(ExprId) -> bool| {
            let matches = self.solution.matches.iter().filter(|(id, _)| counts(**id));
            let matches = matches.filter(|(_, all)| all.iter().any(|it| holders.contains(it)));
            let unknown = (runs_unknown_text && counts(self.tree.nowhere)).then_some(UNKNOWN);
            along(&parts, matches.flat_map(|(_, all)| all).copied().chain(unknown))
        };
        let fullscan = self.cells.get(&Cell::Keyword(Keyword::Fullscan));
        let is_turned_off = fullscan.is_some_and(|it| switch_settings(&it.texts).1);
        let early_matches = if self.source.options.quickscan {
            self.solution.early_matches.clone()
        } else {
            FnvHashSet::default()
        };
        let is_quick = |id| is_turned_off || early_matches.contains(&id);
        // Quickscan only saves time, unless something shows how often a part is tried.
        let sensitive = holding(&|object| {
            self.is_fence(object)
                || matches!(
                    self.operation_of(object),
                    Some(Operation::Cursor | Operation::Capture { immediate: true, .. })
                )
                || matches!(
                    self.objects[object],
                    Object::Unknown
                        | Object::Expression(_)
                        | Object::Primitive(Keyword::Abort | Keyword::Fence | Keyword::Succeed)
                )
        });
        let may_stop_halfway = holding(&|object| {
            let targets = self.patterns.get(&object).into_iter().flat_map(|it| &it.target.objects);
            let fails = |&it: &ObjectId| {
                self.frames
                    .find(&Activity::Locating(it))
                    .is_some_and(|it| self.frames[it].outcome.fails)
            };
            object == UNKNOWN && runs_unknown_text
                || matches!(
                    self.operation_of(object),
                    Some(Operation::Capture { immediate: false, .. })
                ) && targets.into_iter().any(fails)
        });
        let aborting = holding(&|object| {
            matches!(
                self.objects[object],
                Object::Unknown | Object::Primitive(Keyword::Abort | Keyword::Fence)
            )
        });
        // FENCE(P) gives up the chance to undo what P did.
        let mut irreversible =
            along(&parts, self.objects.indices().filter(|&it| self.is_fence(it)));
        irreversible.extend(matched_with(&may_stop_halfway, &|_| true));
        let under_heuristics = matched_with(&sensitive, &is_quick);

        let mut seen = self.captures_seen(&parts);
        for (object, it) in self.objects.iter_enumerated() {
            let Object::Pattern(id) = *it else { continue };
            let term = &self.tree.terms[id];
            let is_early = matches!(
                term.operation,
                Operation::Cursor | Operation::Capture { immediate: true, .. }
            );
            seen.extend(
                self.plain_target(term).filter(|_| is_early || irreversible.contains(&object)),
            );
            if parts[&object].contains(&object) {
                self.solution.growing.insert(id);
            }
            if under_heuristics.contains(&object) {
                self.solution.sensitive.insert(id);
            }
        }
        seen.into_iter()
            .for_each(|symbol| self.solution.of_symbol(symbol).is_seen_in_matches = true);
        self.solution.may_quickscan = is_turned_off || !early_matches.is_empty();
        for (&id, objects) in &self.solution.matches {
            let has =
                |holders: &FnvHashSet<ObjectId>| objects.iter().any(|it| holders.contains(it));
            self.solution.sensitive.extend((has(&sensitive) && is_quick(id)).then_some(id));
            self.solution.halting.extend(has(&may_stop_halfway).then_some(id));
            self.solution.aborting.extend(has(&aborting).then_some(id));
        }
    }

    /// The variables that some match both captures into and runs code that uses.
    fn captures_seen(&self, parts: &Edges) -> FnvHashSet<SymbolId> {
        let mut matched: BTreeSet<Vec<ObjectId>> =
            self.solution.matches.values().map(|all| all.iter().copied().collect()).collect();
        if self.unknown.text.is_some() {
            matched = BTreeSet::from([self.objects.indices().collect()]);
        }
        let mut seen = FnvHashSet::default();
        for objects in matched.into_iter().map(|roots| along(parts, roots)) {
            let captured = objects.iter().filter_map(|&object| match self.objects[object] {
                Object::Pattern(id) => self.plain_target(&self.tree.terms[id]),
                _ => None,
            });
            let unseen: Vec<_> = captured.filter(|symbol| !seen.contains(symbol)).collect();
            if !unseen.is_empty() {
                let frames = self.run_while_matching(&objects);
                let is_touched = |symbol: &SymbolId| {
                    frames.iter().any(|&it| self.frames[it].touched.contains(symbol))
                };
                seen.extend(unseen.into_iter().filter(is_touched));
            }
        }
        seen
    }

    /// The frames that run code or assign by name while these objects are matched.
    fn run_while_matching(&self, objects: &FnvHashSet<ObjectId>) -> FnvHashSet<FrameId> {
        let is_matching =
            |frame: FrameId| matches!(self.frames[frame].activity, Activity::Matching(_));
        let callees = |frame: FrameId| Vec::from_iter(self.frames[frame].callees.iter().copied());
        let frame_of = |&object: &ObjectId| self.frames.find(&Activity::Matching(object));
        let called = objects.iter().filter_map(frame_of).flat_map(callees);
        let mut frames = closure(called.filter(|&it| !is_matching(it)), callees);
        let assigns_by_name =
            |object: &&ObjectId| self.patterns.get(object).is_some_and(|it| !it.target.is_empty());
        frames.extend(objects.iter().filter(assigns_by_name).filter_map(frame_of));
        frames
    }

    fn conclude_functions(&mut self) {
        let definitions = &self.functions.definitions;
        // The copies of a function count as one.
        let vertex = |frame: FrameId| {
            self.frames[frame]
                .definition()
                .map_or(definitions.len() + frame.index(), |it| it.index())
        };
        let calls = self.frames.list.iter_enumerated().flat_map(|(caller, frame)| {
            frame.callees.iter().map(move |&callee| (vertex(caller), vertex(callee)))
        });
        let is_recursive = on_cycles(&graph_of(definitions.len() + self.frames.list.len(), calls));
        for (id, definition) in definitions.iter_enumerated() {
            if let Some(Declared::Function(index)) = definition.declared {
                let facts = self.solution.functions.entry(index).or_default();
                (facts.is_recursive, facts.meets_code) =
                    (is_recursive[id.index()], definition.meets_code);
            }
        }
        for frame in &self.frames.list {
            if let Some(Declared::Function(index)) =
                frame.definition().and_then(|it| definitions[it].declared)
            {
                self.solution.functions.entry(index).or_default().is_called = true;
            }
        }
        for (binding, &(definition, symbol)) in self.frames.bindings.iter_enumerated() {
            let types = self.cells.get(&Cell::Bound(binding)).map_or(Types::NONE, |it| it.types);
            match definitions[definition].declared {
                Some(Declared::Function(index)) => {
                    let variables =
                        &mut self.solution.functions.entry(index).or_default().variables;
                    variables.insert(
                        self.tree.names[symbol].clone(),
                        (types, self.functions.shared.contains(&binding)),
                    );
                }
                _ => self.solution.of_symbol(symbol).types_assigned |= types | Types::NULL,
            }
        }
    }
}
