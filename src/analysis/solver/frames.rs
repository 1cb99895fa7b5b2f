//! What can be active, what each calls, and which functions' variables each can see.

use fixedbitset::FixedBitSet;
use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

use super::definitions::DefinitionId;
use super::form::{Bytes, Form};
use super::state::{Milestones, State};
use super::tree::SymbolId;
use super::value::{BindingId, Cell, ObjectId, UNKNOWN, Value};
use super::{Solver, Topic};
use crate::syntax::ast::ExprId;
use crate::syntax::source::Span;

oxc_index::define_index_type! { pub struct FrameId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Activity {
    Main,
    /// A function that makes run-time text has a copy for each call, to keep their texts apart.
    Function(DefinitionId, Option<ExprId>),
    Matching(ObjectId),
    /// Of an unevaluated expression, for its value or for the place that it names.
    Evaluating(ObjectId),
    Locating(ObjectId),
    /// Of every variable whose name has this form.
    Reading(Form),
    Assigning(Form),
    /// Of every function whose name has this form, with so many arguments.
    Applying {
        form: Form,
        count: usize,
        for_name: bool,
    },
    /// Text that is not known.
    UnknownText,
    /// Statements that a handler, or such text, has jumped to.
    Roaming,
    /// What may happen to the objects that have escaped.
    Heap,
}

impl Activity {
    pub fn is_sweeping(&self) -> bool {
        use Activity::*;
        matches!(
            self,
            Reading(_)
                | Assigning(_)
                | Applying { .. }
                | UnknownText
                | Heap
                | Matching(UNKNOWN)
                | Evaluating(UNKNOWN)
                | Locating(UNKNOWN)
        )
    }
}

/// How a frame may end.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub value: Value,
    pub name: Value,
    pub fails: bool,
    pub passed: Option<Milestones>,
}

pub struct Frame {
    pub activity: Activity,
    /// The place that first entered it.
    pub cause: Span,
    pub outcome: Outcome,
    pub callees: FnvHashSet<FrameId>,
    /// The bindings of its callers that no later call has saved.
    visible: FixedBitSet,
    /// The symbols that some call has saved whenever it is active. `None` until it is called.
    saved: Option<FixedBitSet>,
    /// What is to be assigned or passed, or the bytes of the subject.
    pub given: Value,
    pub alphabet: Bytes,
    /// The variables that it uses without binding them.
    pub touched: FnvHashSet<SymbolId>,
}

impl Frame {
    pub fn is_copy(&self) -> bool {
        matches!(self.activity, Activity::Function(_, Some(_)))
    }

    pub fn definition(&self) -> Option<DefinitionId> {
        if let Activity::Function(definition, _) = self.activity { Some(definition) } else { None }
    }
}

#[derive(Default)]
pub struct Frames {
    pub list: IndexVec<FrameId, Frame>,
    ids: FnvHashMap<Activity, FrameId>,
    /// Each is one variable of one function.
    pub bindings: IndexVec<BindingId, (DefinitionId, SymbolId)>,
    of_symbol: FnvHashMap<SymbolId, Vec<BindingId>>,
    scopes: FnvHashMap<DefinitionId, Scope>,
}

#[derive(Default)]
struct Scope {
    own: Vec<BindingId>,
    /// Every binding of the same symbols.
    hidden: FixedBitSet,
}

impl std::ops::Index<FrameId> for Frames {
    type Output = Frame;

    fn index(&self, frame: FrameId) -> &Frame {
        &self.list[frame]
    }
}

impl Frames {
    pub fn of(&mut self, activity: Activity) -> FrameId {
        self.find(&activity).unwrap_or_else(|| {
            self.ids.insert(activity.clone(), self.list.next_idx());
            self.list.push(Frame {
                activity,
                cause: Span::default(),
                outcome: Outcome::default(),
                callees: FnvHashSet::default(),
                visible: FixedBitSet::new(),
                saved: None,
                given: Value::default(),
                alphabet: Bytes::NONE,
                touched: FnvHashSet::default(),
            })
        })
    }

    pub fn find(&self, activity: &Activity) -> Option<FrameId> {
        self.ids.get(activity).copied()
    }

    pub fn bind(&mut self, definition: DefinitionId, symbol: SymbolId) {
        let binding = self.bindings.push((definition, symbol));
        let namesakes = self.of_symbol.entry(symbol).or_default();
        namesakes.push(binding);
        for &other in &*namesakes {
            let theirs = self.scopes.entry(self.bindings[other].0).or_default();
            theirs.hidden.grow_and_insert(binding.index());
            self.scopes.entry(definition).or_default().hidden.grow_and_insert(other.index());
        }
        self.scopes.entry(definition).or_default().own.push(binding);
    }

    pub fn own_bindings(&self, frame: FrameId) -> &[BindingId] {
        let scope = self[frame].definition().and_then(|definition| self.scopes.get(&definition));
        scope.map_or(&[], |scope| &scope.own)
    }

    pub fn own_binding(&self, frame: FrameId, symbol: SymbolId) -> Option<BindingId> {
        self.own_bindings(frame).iter().copied().find(|&it| self.bindings[it].1 == symbol)
    }

    pub fn visible_bindings(&self, frame: FrameId, symbol: SymbolId) -> Vec<BindingId> {
        let all = self.of_symbol.get(&symbol).into_iter().flatten().copied();
        all.filter(|binding| self[frame].visible.contains(binding.index())).collect()
    }

    /// Whether the frame may see a variable as it is when no call has saved it.
    pub fn sees_global(&self, frame: FrameId, symbol: SymbolId) -> bool {
        !self[frame].saved.as_ref().is_some_and(|saved| saved.contains(symbol.index()))
    }

    /// The bindings that a frame's callees can see, and the symbols that are sure to be saved.
    fn passed_on(&self, frame: FrameId) -> [FixedBitSet; 2] {
        let (mut visible, mut saved) =
            (self[frame].visible.clone(), self[frame].saved.clone().unwrap_or_default());
        if let Some(scope) = self[frame].definition().and_then(|it| self.scopes.get(&it)) {
            visible.difference_with(&scope.hidden);
            for &binding in &scope.own {
                visible.grow_and_insert(binding.index());
                saved.grow_and_insert(self.bindings[binding].1.index());
            }
        }
        [visible, saved]
    }
}

impl Solver<'_> {
    /// Calls something from the present frame, with its own variables so.
    pub(super) fn enter(&mut self, activity: Activity, own: Vec<(SymbolId, Value)>) -> FrameId {
        let (caller, callee) = (self.now.frame, self.frames.of(activity));
        if !self.task_at.contains_key(&(callee, None)) {
            self.frames.list[callee].cause = self.now.span;
        }
        if self.frames.list[caller].callees.insert(callee) {
            self.share_scope(caller, callee);
        }
        self.arrive(callee, None, self.now.state.entering(own));
        callee
    }

    fn share_scope(&mut self, caller: FrameId, callee: FrameId) {
        let mut pending = vec![(self.frames.passed_on(caller), vec![callee])];
        while let Some(([visible, saved], frames)) = pending.pop() {
            for frame in frames {
                let known = &mut self.frames.list[frame];
                let known_saved = known.saved.get_or_insert_with(|| saved.clone());
                if !visible.is_subset(&known.visible) || !known_saved.is_subset(&saved) {
                    known.visible.union_with(&visible);
                    known_saved.intersect_with(&saved);
                    self.announce(Topic::Scope(frame));
                    let callees = self.frames[frame].callees.iter().copied().collect();
                    pending.push((self.frames.passed_on(frame), callees));
                }
            }
        }
    }

    /// Runs a frame again, since it has been given something new.
    pub(super) fn rerun(&mut self, frame: FrameId) {
        self.stale.extend(self.task_at.get(&(frame, None)));
    }

    pub(super) fn outcome(&mut self, frame: FrameId) -> Outcome {
        self.watch(Topic::Outcome(frame));
        self.frames[frame].outcome.clone()
    }

    /// The present frame may end so, in this state.
    pub(super) fn finish(&mut self, ending: Outcome, state: &State) {
        let frame = self.now.frame;
        let outcome = &mut self.frames.list[frame].outcome;
        let ways = |it: &Outcome| [it.value.is_empty(), it.name.is_empty(), it.fails];
        let before = ways(outcome);
        outcome.fails |= ending.fails;
        let grew = outcome.value.include(&ending.value)
            | outcome.name.include(&ending.name)
            | outcome.passed.get_or_insert_with(|| state.passed.clone()).meet(&state.passed);
        if ways(outcome) != before {
            // Its callers can now go on.
            let callers = self.watchers.remove(&Topic::Outcome(frame)).into_iter().flatten();
            self.ahead.extend(callers.map(|task| (self.tasks[task].statement, task)));
        } else if grew {
            self.announce(Topic::Outcome(frame));
        }
    }

    /// Allows for whatever other code may have done meanwhile.
    pub(super) fn disturb(&mut self) {
        self.now.state.forget_recent();
        for binding in self.frames.own_bindings(self.now.frame).to_vec() {
            let imposed = self.cell(Cell::Imposed(binding));
            self.now.state.allow(self.frames.bindings[binding].1, &imposed);
        }
        self.watch(Topic::Overridden);
        self.now.state.overridden |= self.functions.overridden_in_calls;
    }

    pub(super) fn run_frame(&mut self) {
        self.now.span = self.frames[self.now.frame].cause;
        match self.frames[self.now.frame].activity.clone() {
            Activity::Main => self.start_main(),
            Activity::Function(definition, _) => self.start_function(definition),
            Activity::Matching(object) => self.run_pattern(object),
            Activity::Evaluating(object) => self.run_expression(object, false),
            Activity::Locating(object) => self.run_expression(object, true),
            Activity::Reading(form) => self.read_all(&form),
            Activity::Assigning(form) => self.assign_all(&form),
            Activity::Applying { form, count, for_name } => self.apply_all(&form, count, for_name),
            Activity::UnknownText => self.run_unknown_text(),
            Activity::Roaming => self.start_roaming(),
            Activity::Heap => self.expose_heap(),
        }
    }
}
