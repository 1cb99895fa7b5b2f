//! Finds together which code can run, what it calls, and which values and names it handles.
//!
//! Each depends on the others: a string chooses a label, the label leads to a DEFINE, the function
//! passes another string on. So the program is interpreted over sets of values until none grows.
//!
//! 1. `tree` resolves the names. Text that EVAL or CODE can be given is added as it is found.
//! 2. A *frame* is something that can be active: the main program, a function, a pattern being
//!    matched. A *task* is one statement in one frame, with the `state` in which it starts.
//! 3. Running a task adds to cells and to other tasks' states. Whatever has looked at something
//!    that then grows is run again.
//!
//! What is left is the [`Solution`]. Code that it does not reach is *dormant*: it cannot run.

mod builtins;
mod calls;
mod closed;
mod definitions;
mod expressions;
mod form;
mod found;
mod frames;
mod heap;
mod patterns;
mod solution;
mod state;
mod statements;
mod template;
#[cfg(test)]
mod tests;
mod texts;
mod traits;
mod tree;
mod trial;
mod unknown;
mod value;
mod variables;

use std::collections::{BTreeSet, VecDeque};

use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

pub use definitions::Meaning;
pub use heap::{Aggregate, Holding};
pub use solution::{Cause, Solution};
pub use texts::Texts;
pub use unknown::reaches_far;

use super::source::SourceIndex;
use super::source::world::{self, Reaches};
use crate::runtime::{Dialect, Reach};
use crate::syntax::source::Span;
use frames::{Activity, FrameId, Frames};
use state::State;
use tree::{SymbolId, Tree};
use value::{Cell, Object, ObjectId, Value};

oxc_index::define_index_type! { struct TaskId = u32; }

struct Task {
    frame: FrameId,
    /// `None` is the way into the frame.
    statement: Option<usize>,
    state: State,
}

/// Something that a task can look at, and that may grow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topic {
    Cell(Cell),
    Outcome(FrameId),
    /// Which functions' variables a frame can see.
    Scope(FrameId),
    Pattern(ObjectId),
    Function(SymbolId),
    Label(SymbolId),
    /// Which symbols there are.
    Vocabulary,
    Escaped,
    Overridden,
    Entries,
}

/// The task that is being run.
struct Now {
    task: TaskId,
    frame: FrameId,
    state: State,
    /// The state after each way that it has been found to fail.
    failure: Option<State>,
    /// What to blame for anything that it needs.
    span: Span,
    /// Its strings are about to be used as names or compiled, so long lists are worth having.
    is_spelling: bool,
    has_read_input: bool,
}

/// Discoveries that change the meaning of every statement.
#[derive(Default)]
struct Modes {
    traps_errors: bool,
    /// A handler or a trace function may run at any moment.
    interrupts: bool,
    case_varies: bool,
}

struct Solver<'a> {
    source: &'a SourceIndex<'a>,
    tree: Tree,
    frames: Frames,
    tasks: IndexVec<TaskId, Task>,
    task_at: FnvHashMap<(FrameId, Option<usize>), TaskId>,
    /// Tasks that control has just come to, in the order of the source, so that a loop settles
    /// before what follows it is run.
    ahead: BTreeSet<(Option<usize>, TaskId)>,
    /// Tasks that have seen something grow. They wait, so that many changes take one run.
    stale: BTreeSet<TaskId>,
    watchers: FnvHashMap<Topic, FnvHashSet<TaskId>>,
    cells: FnvHashMap<Cell, Value>,
    objects: IndexVec<ObjectId, Object>,
    object_ids: FnvHashMap<Object, ObjectId>,
    patterns: FnvHashMap<ObjectId, patterns::Built>,
    /// The aggregates whose entries are gone through.
    listed: FnvHashSet<ObjectId>,
    functions: definitions::Functions,
    labels: statements::Labels,
    compiled: found::Compiled,
    unknown: unknown::Unknown,
    trial: trial::Trial,
    modes: Modes,
    now: Now,
    solution: Solution,
}

pub fn solve(source: &SourceIndex, closed: Reaches) -> Solution {
    let tree = Tree::new(source.program);
    let mut solver = Solver {
        source,
        labels: statements::Labels::new(&tree),
        solution: Solution::new(tree.terms.len(), closed),
        trial: trial::Trial::new(source),
        tree,
        frames: Frames::default(),
        tasks: IndexVec::new(),
        task_at: FnvHashMap::default(),
        ahead: BTreeSet::new(),
        stale: BTreeSet::new(),
        watchers: FnvHashMap::default(),
        cells: FnvHashMap::default(),
        objects: IndexVec::new(),
        object_ids: FnvHashMap::default(),
        patterns: FnvHashMap::default(),
        listed: FnvHashSet::default(),
        functions: definitions::Functions::default(),
        compiled: found::Compiled::default(),
        unknown: unknown::Unknown::default(),
        modes: Modes::default(),
        now: Now {
            task: TaskId::new(0),
            frame: FrameId::new(0),
            state: State::default(),
            failure: None,
            span: Span::default(),
            is_spelling: false,
            has_read_input: false,
        },
    };
    solver.start();
    solver.settle();
    solver.conclude()
}

impl Solver<'_> {
    fn start(&mut self) {
        self.object(Object::Unknown);
        self.declare_builtins();
        self.declare_variables();
        for (_, label) in
            world::listed(self.source).iter().filter(|(reach, _)| *reach == Reach::Goto)
        {
            let label = self.symbol(label);
            self.labels.listed.insert(label);
        }
        for activity in [Activity::Main, Activity::Heap] {
            let frame = self.frames.of(activity);
            self.arrive(frame, None, State::default());
        }
        if self.source.options.general {
            self.assume_everything();
        }
    }

    fn settle(&mut self) {
        let (mut cursor, mut costly) = (TaskId::new(0), VecDeque::new());
        let mut begun = FnvHashSet::default();
        loop {
            let task = if let Some((_, task)) = self.ahead.pop_first() {
                task
            } else if let Some(&task) = self.stale.range(cursor..).next().or(self.stale.first()) {
                cursor = task + 1;
                task
            } else if let Some(task) = costly.pop_front() {
                self.run(task);
                continue;
            } else {
                return;
            };
            self.stale.remove(&task);
            if !self.frames[self.tasks[task].frame].activity.is_sweeping() || begun.insert(task) {
                self.run(task);
            } else if !costly.contains(&task) {
                // It looks at the whole program, so it is run again only when all else is done.
                costly.push_back(task);
            }
        }
    }

    fn run(&mut self, task: TaskId) {
        let Task { frame, statement, ref state } = self.tasks[task];
        let (state, is_spelling) = (state.clone(), self.frames[frame].is_copy());
        self.now = Now { task, frame, state, failure: None, is_spelling, ..self.now };
        match statement {
            Some(statement) => self.run_statement(statement),
            None => self.run_frame(),
        }
    }

    /// Control comes to a statement of a frame, or into the frame, in this state.
    fn arrive(&mut self, frame: FrameId, statement: Option<usize>, state: State) {
        let task = match self.task_at.get(&(frame, statement)) {
            Some(&task) if self.tasks[task].state.include(&state) => task,
            Some(_) => return,
            None => self.tasks.push(Task { frame, statement, state }),
        };
        self.task_at.insert((frame, statement), task);
        self.ahead.insert((statement, task));
    }

    fn watch(&mut self, topic: Topic) {
        self.watchers.entry(topic).or_default().insert(self.now.task);
    }

    /// A task watches afresh each time that it runs.
    fn announce(&mut self, topic: Topic) {
        self.stale.extend(self.watchers.remove(&topic).into_iter().flatten());
    }

    fn reconsider_everything(&mut self) {
        self.stale.extend(self.tasks.indices());
    }

    fn cell(&mut self, cell: Cell) -> Value {
        self.watch(Topic::Cell(cell));
        self.cells.get(&cell).cloned().unwrap_or_default()
    }

    fn add_to(&mut self, cell: Cell, value: &Value) {
        let known = self.cells.entry(cell).or_default();
        if self.unknown.text.is_some() && known.is_anything() {
            self.escape(value);
        } else if known.include(value) {
            self.announce(Topic::Cell(cell));
        }
    }

    fn object(&mut self, object: Object) -> ObjectId {
        *self.object_ids.entry(object).or_insert_with(|| self.objects.push(object))
    }

    fn value_of(&mut self, object: Object) -> Value {
        Value { types: object.types(), objects: vec![self.object(object)], ..Value::default() }
    }

    fn symbol(&mut self, name: &crate::syntax::ast::Name) -> SymbolId {
        self.tree.find(name).unwrap_or_else(|| {
            self.announce(Topic::Vocabulary);
            self.tree.symbol(name)
        })
    }

    fn is_spitbol(&self) -> bool {
        self.source.options.dialect == Dialect::Spitbol
    }

    /// Notes that the statement may fail here.
    fn may_fail(&mut self) {
        self.now.state.clone().include_in(&mut self.now.failure);
    }
}
