//! Divides the statements among the main program and the functions.
//!
//! A function's body is whatever its entry label can reach. It takes the plain form when that body
//! is its own, give or take a short tail, which is copied, and gotos into code that never returns,
//! which are early exits. All else is *open code*: the main program, and the bodies of functions
//! in the general form.

use std::collections::{BTreeMap, BTreeSet};

use fnv::FnvHashSet;
use oxc_index::IndexVec;

use super::dominators::{Dominators, graph_of, on_cycles};
use super::jumps::{Jump, Jumps};
use crate::analysis::names::needs::Needs;
use crate::analysis::solver::{Cause, Solution};
use crate::analysis::source::SourceIndex;
use crate::ir::Exit;
use crate::runtime::{Builtin, Reach};
use crate::syntax::ast::{Goto, GotoTarget, Name};

/// How many statements a plain function may have in common with other code.
const MOST_SHARED: usize = 12;
/// A way to END that is no longer is copied too, and makes no early exit.
const SHORTEST_PART: usize = 3;
/// How many cases all the computed gotos of one subprogram may have before a table serves better.
const MOST_CASES: usize = 400;

oxc_index::define_index_type! {
    pub struct SubprogramId = u32;
    DISPLAY_FORMAT = "{}";
}

/// The open code.
pub const OPEN: SubprogramId = SubprogramId::from_raw_unchecked(0);

#[derive(Default)]
pub struct Subprogram {
    /// The index of the function's declaration; `None` for the open code.
    pub declaration: Option<usize>,
    pub statements: BTreeSet<usize>,
    pub exits: BTreeSet<Exit>,
    /// The statements of the open code that it leaves for, never to return.
    pub escapes: BTreeSet<usize>,
}

/// Why a function takes the general form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    /// A feature used elsewhere needs it so.
    Feature(Cause),
    NoEntryLabel,
    ProtectedName,
    RepeatedVariable,
    /// Its body has a goto that could lead anywhere.
    UnboundedGoto,
    SharedBody,
}

pub struct Subprograms {
    pub list: IndexVec<SubprogramId, Subprogram>,
    /// For each function's declaration, its subprogram or why it has none.
    pub of_declaration: Vec<Result<SubprogramId, Obstacle>>,
    /// Whether a driver loop runs the open code's routines, which are then segments.
    pub segmented: bool,
    /// Whether a call or an error can enter the open code.
    pub open_is_callable: bool,
    /// The statements of the open code that are found through the label table.
    pub labelled: BTreeSet<usize>,
    /// The label sets for which the open code's computed gotos use that table.
    pub looked_up: BTreeSet<usize>,
    /// The statements of the open code that start routines of their own.
    pub heads: BTreeSet<usize>,
    /// Those of them that a driver loop must run. The others are called, and never return.
    pub segments: BTreeSet<usize>,
}

struct Divider<'a> {
    source: &'a SourceIndex<'a>,
    solution: &'a Solution,
    needs: &'a Needs,
    jumps: &'a Jumps,
}

#[derive(Default)]
struct Explored {
    body: Subprogram,
    /// The statements that each of its label sets can reach.
    computed: BTreeMap<usize, BTreeSet<usize>>,
    /// Its gotos cannot all be written as cases.
    is_unbounded: bool,
    has_many_cases: bool,
}

impl Subprograms {
    pub fn new(source: &SourceIndex, solution: &Solution, needs: &Needs, jumps: &Jumps) -> Self {
        let divider = Divider { source, solution, needs, jumps };
        let mut obstacles: Vec<_> =
            (0..source.functions.len()).map(|at| divider.obstacle(at)).collect();
        loop {
            if let Some(subprograms) = divider.divide(&mut obstacles) {
                return subprograms;
            }
        }
    }

    /// Whether a goto in the open code must look for this label, which CODE may compile.
    pub fn looks_up(label: &Name, solution: &Solution, needs: &Needs, jump: Jump) -> bool {
        let is_open = solution.unknown_code.is_some()
            && !solution.closed.contains(&(Reach::Relabelled, label.clone()))
            || needs.handles_errors.is_some();
        let is_replaced = solution.of(label).replaced.is_some() && !label.is("END");
        match jump {
            Jump::To(_) => needs.traces_everything.is_some() || is_replaced,
            Jump::Undefined => needs.traces_everything.is_some() || is_replaced || is_open,
            _ => false,
        }
    }
}

impl Divider<'_> {
    fn entry(&self, function: usize) -> Jump {
        self.jumps.to_label(&self.source.functions[function].prototype.entry)
    }

    fn is_called(&self, function: usize) -> bool {
        self.solution.functions.get(&function).is_some_and(|facts| facts.is_called)
    }

    fn obstacle(&self, function: usize) -> Option<Obstacle> {
        let (declaration, solution) = (&self.source.functions[function], self.solution);
        let prototype = &declaration.prototype;
        let entry = solution.of(&prototype.entry);
        let meets_code = solution.functions.get(&function).and_then(|facts| facts.meets_code);
        let feature = self.needs.watches_calls.or(entry.entered).or(entry.replaced).or(meets_code);
        let is_doubtful =
            declaration.calls.iter().any(|(_, call)| solution.targets(call.id).len() > 1);
        let redefined = solution.of(&Name::new("DEFINE")).rebound;
        let mut seen = FnvHashSet::default();
        let repeats_a_parameter = !prototype.parameters.iter().all(|name| seen.insert(name))
            || prototype.locals.iter().any(|name| seen.contains(name));
        let is_listed = solution
            .use_of(Builtin::Local)
            .or(solution
                .unknown_text
                .filter(|_| self.source.mentions.has_call(&Name::new("LOCAL"))))
            .is_some();
        let has_entry = match self.entry(function) {
            Jump::Exit(exit) => {
                exit <= Exit::Nreturn && self.source.options.dialect.rules().returns_are_entries
            }
            jump => jump != Jump::Undefined,
        };
        if feature.or(redefined).is_some() || is_doubtful {
            Some(Obstacle::Feature(feature.or(redefined)))
        } else if self.source.is_protected(&prototype.name) {
            Some(Obstacle::ProtectedName)
        } else if repeats_a_parameter
            || is_listed && prototype.distinct_locals().len() < prototype.locals.len()
        {
            Some(Obstacle::RepeatedVariable)
        } else if !has_entry {
            Some(Obstacle::NoEntryLabel)
        } else {
            let whole = self.explore([self.entry(function)], |_| true, |_| false);
            let mut sets = whole.computed.keys().map(|&set| &self.jumps.label_sets[set]);
            let goes_anywhere = sets.any(|set| set.labels.len() >= self.source.labels.len() + 3);
            goes_anywhere.then_some(Obstacle::UnboundedGoto)
        }
    }

    /// Gives `None` if it finds a new obstacle, which may make others.
    fn divide(&self, obstacles: &mut [Option<Obstacle>]) -> Option<Subprograms> {
        let (jumps, solution) = (self.jumps, self.solution);
        let (plain, general): (Vec<usize>, Vec<usize>) =
            (0..obstacles.len()).partition(|&at| obstacles[at].is_none());
        let general: Vec<_> = general.into_iter().filter(|&at| self.is_called(at)).collect();
        let is_entered = |label: &Name| {
            let usage = solution.of(label);
            usage.entered.or(usage.replaced).or(self.needs.traces_everything).is_some()
        };
        let mut labelled: BTreeSet<usize> = self
            .source
            .labels
            .iter()
            .filter(|(label, _)| is_entered(label))
            .map(|(_, &at)| at)
            .collect();
        labelled.extend(
            general.iter().filter_map(|&at| {
                self.source.labels.get(&self.source.functions[at].prototype.entry)
            }),
        );
        let open_is_callable = !general.is_empty()
            || solution
                .first(|usage| usage.entered)
                .or(solution.compiles_code)
                .or(self.needs.watches_calls.filter(|_| self.needs.steps_singly.is_some()))
                .is_some();

        // How many of the subprograms that run could get to each statement.
        let mut users = vec![0; jumps.after.len()];
        for &function in plain.iter().filter(|&&at| self.is_called(at)) {
            let whole = self.explore([self.entry(function)], |_| true, |_| false);
            whole.body.statements.iter().for_each(|&statement| users[statement] += 1);
        }
        let is_function_body: Vec<bool> = users.iter().map(|&count| count > 0).collect();
        let may_end = jumps.leading_to(|_, jump| {
            matches!(jump, Jump::Computed(_) | Jump::Direct) || jump == Jump::To(users.len() - 1)
        });
        // Outside any call, a jump into a body that can only return is an error whichever way it is reported.
        let worth_entering = |at: usize| {
            open_is_callable || !is_function_body[at] || may_end[at] || at + 1 == may_end.len()
        };
        let roots = |more: &BTreeSet<usize>| {
            Vec::from_iter(labelled.iter().chain(more).map(|&at| Jump::To(at)).chain([jumps.start]))
        };
        let open = self.explore(roots(&BTreeSet::new()), worth_entering, |_| false);
        open.body.statements.iter().for_each(|&statement| users[statement] += 1);

        let may_return = jumps.leading_to(|_, jump| matches!(jump, Jump::Exit(_) | Jump::Direct));
        let is_abandoning = |at: usize| !may_return[at] && !self.is_short(at);
        let (mut bodies, mut escapes) = (BTreeMap::new(), BTreeSet::new());
        for &function in &plain {
            let others = |at: usize| users[at] - usize::from(self.is_called(function));
            let explored = self.explore(
                [self.entry(function)],
                |_| true,
                |at| others(at) > 0 && is_abandoning(at),
            );
            let shared = explored.body.statements.iter().filter(|&&at| others(at) > 0).count();
            if explored.is_unbounded {
                obstacles[function] = Some(Obstacle::UnboundedGoto);
            } else if shared > MOST_SHARED && self.is_called(function) {
                obstacles[function] = Some(Obstacle::SharedBody);
            }
            escapes.extend(explored.body.escapes.iter().filter(|_| self.is_called(function)));
            bodies.insert(function, Subprogram { declaration: Some(function), ..explored.body });
        }
        if plain.iter().any(|&function| obstacles[function].is_some()) {
            return None;
        }

        let open = self.explore(roots(&escapes), worth_entering, |_| false);
        let needs_table = |set: &usize| {
            open.has_many_cases
                || self.needs.steps_singly.is_some() && open_is_callable
                || jumps.label_sets[*set].meets_code
        };
        let looked_up: BTreeSet<usize> =
            open.computed.keys().copied().filter(needs_table).collect();
        labelled.extend(looked_up.iter().flat_map(|set| &open.computed[set]));
        let (heads, is_cyclic) =
            self.heads(&open, &looked_up, labelled.iter().chain(&escapes), &labelled);
        let segmented = open_is_callable || open.is_unbounded || is_cyclic;
        let segments = match segmented {
            true if is_cyclic || self.needs.steps_singly.is_some() => heads.clone(),
            true => &heads & &self.driven(&labelled, &looked_up),
            false => BTreeSet::new(),
        };
        let mut list = IndexVec::from_vec(vec![open.body]);
        let of_declaration =
            obstacles.iter().enumerate().map(|(at, obstacle)| match bodies.remove(&at) {
                Some(body) => Ok(list.push(body)),
                None => Err(obstacle.unwrap_or(Obstacle::SharedBody)),
            });
        let of_declaration = of_declaration.collect();
        Some(Subprograms {
            list,
            of_declaration,
            segmented,
            open_is_callable,
            labelled,
            looked_up,
            heads,
            segments,
        })
    }

    /// The statements that are found by name, or that lead to a goto which needs a driver loop.
    fn driven(&self, labelled: &BTreeSet<usize>, looked_up: &BTreeSet<usize>) -> BTreeSet<usize> {
        let looks_up = |goto: &Goto| matches!(&goto.target, GotoTarget::Label(label) if Subprograms::looks_up(label, self.solution, self.needs, self.jumps.to_label(label)));
        let leads = self.jumps.leading_to(|at, jump| match jump {
            Jump::Exit(_) | Jump::Direct => true,
            Jump::Computed(set) => looked_up.contains(&set),
            Jump::To(next) if labelled.contains(&next) => true,
            _ => {
                let statement = &self.source.program.statements[at];
                statement.on_success.iter().chain(&statement.on_failure).any(looks_up)
            }
        });
        (0..leads.len()).filter(|at| leads[*at] || labelled.contains(at)).collect()
    }

    fn is_short(&self, statement: usize) -> bool {
        let mut reached = vec![statement];
        for position in 0..=SHORTEST_PART {
            let Some(&from) = reached.get(position) else { return true };
            for jump in self.jumps.from(from).flat_map(|jump| self.jumps.choices(jump)) {
                if let Jump::To(next) = jump
                    && !reached.contains(&next)
                {
                    reached.push(next);
                }
            }
        }
        false
    }

    fn explore(
        &self,
        roots: impl IntoIterator<Item = Jump>,
        worth_entering: impl Fn(usize) -> bool,
        is_escape: impl Fn(usize) -> bool,
    ) -> Explored {
        let (mut found, mut cases) = (Explored::default(), 0);
        let mut pending: Vec<Jump> = roots.into_iter().collect();
        while let Some(jump) = pending.pop() {
            match jump {
                Jump::To(statement) if is_escape(statement) => {
                    _ = found.body.escapes.insert(statement)
                }
                Jump::To(statement) if found.body.statements.insert(statement) => {
                    let [on_success, on_failure] = self.jumps.after[statement];
                    pending.extend(
                        on_success
                            .into_iter()
                            .chain(on_failure.filter(|_| on_failure != on_success)),
                    );
                }
                Jump::To(_) | Jump::Undefined => {}
                Jump::Exit(exit) => _ = found.body.exits.insert(exit),
                Jump::Direct => found.is_unbounded = true,
                Jump::Computed(set) => {
                    cases += self.jumps.label_sets[set].labels.len();
                    found.computed.entry(set).or_insert_with(|| {
                        let is_wanted =
                            |choice: &Jump| !matches!(*choice, Jump::To(at) if !worth_entering(at));
                        let choices: Vec<_> = self.jumps.choices(jump).filter(is_wanted).collect();
                        pending.extend(&choices);
                        choices
                            .into_iter()
                            .filter_map(|it| if let Jump::To(at) = it { Some(at) } else { None })
                            .collect()
                    });
                }
            }
        }
        found.has_many_cases = cases > MOST_CASES;
        found.is_unbounded |= found.has_many_cases;
        found
    }

    /// A routine starts at each entry, and wherever the paths from two routines meet. It also says
    /// whether gotos lead round from one of them through another.
    fn heads<'e>(
        &self,
        open: &Explored,
        looked_up: &BTreeSet<usize>,
        entries: impl Iterator<Item = &'e usize>,
        labelled: &BTreeSet<usize>,
    ) -> (BTreeSet<usize>, bool) {
        let end = self.jumps.after.len() - 1;
        let (root, main) = (end + 1, end + 2);
        let mut edges: Vec<_> = entries.map(|&statement| (root, statement)).collect();
        if edges.is_empty() && self.needs.handles_errors.is_none() {
            return (BTreeSet::new(), false);
        }
        // An error handler may leave the routine that it interrupts, which only a segment allows.
        let before_start = if self.needs.handles_errors.is_some() { root } else { main };
        edges.push((root, main));
        edges.extend(if let Jump::To(start) = self.jumps.start {
            Some((before_start, start))
        } else {
            None
        });
        for &statement in &open.body.statements {
            for jump in self.jumps.from(statement) {
                match jump {
                    Jump::To(next) => edges.push((statement, next)),
                    Jump::Computed(set) if !looked_up.contains(&set) => {
                        edges.extend(open.computed[&set].iter().map(|&next| (statement, next)));
                    }
                    _ => {}
                }
            }
        }
        let tree = Dominators::new(&graph_of(main + 1, edges.iter().copied()), root);
        let mut owner: Vec<usize> = (0..=main).collect();
        for &vertex in &tree.preorder {
            if let Some(parent) = tree.parent[vertex].filter(|&parent| parent != root) {
                owner[vertex] = owner[parent];
            }
        }
        let crossings = edges
            .iter()
            .map(|&(from, to)| (owner[from], owner[to]))
            .filter(|(from, to)| from != to);
        let is_head =
            |&at: &usize| tree.parent[at] == Some(root) && (at != end || labelled.contains(&end));
        (
            (0..=end).filter(is_head).collect(),
            on_cycles(&graph_of(main + 1, crossings)).contains(&true),
        )
    }
}
