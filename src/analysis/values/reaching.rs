//! Reaching definitions: the dataflow graph from each assignment to the reads that may see it.
//!
//! The graph is kept sparse, as static single assignment form is. Its vertices are *cells*: a
//! definition, or a merge of other cells. Only assignment statements are followed along the flow
//! graph; a capture or an embedded assignment is taken to reach every read of its variable.

use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

use crate::analysis::control::dominators::predecessors;
use crate::analysis::control::flow::{Flow, NodeId, Site};
use crate::analysis::control::jumps::{Jump, Jumps};
use crate::analysis::control::subprograms::{SubprogramId, Subprograms};
use crate::analysis::names::calls::{Call, Calls};
use crate::analysis::names::scope::{Scope, VariableIndex};
use crate::analysis::solver::Solution;
use crate::analysis::source::SourceIndex;
use crate::analysis::source::occurrence::Role;
use crate::ir::{Exit, Types};
use crate::syntax::ast::{Expr, ExprKind};

oxc_index::define_index_type! {
    #[derive(Default)]
    pub struct CellId = u32;
    DISPLAY_FORMAT = "{}";
}

#[derive(Clone, Debug)]
pub enum Cell<'a> {
    /// What the variable with this index holds when the program starts.
    Initial(VariableIndex),
    /// The value that an assignment statement gives.
    Assigned(Site, &'a Expr),
    /// The value of an argument, a replacement or an embedded assignment.
    Value(Site, &'a Expr),
    /// The text that this pattern matches.
    Matched(Site, &'a Expr),
    Any(Types),
    /// What the variable with this index holds as a function returns from this site.
    Returned(Site, VariableIndex),
    Merge(Vec<CellId>),
}

/// The cells of one variable.
#[derive(Default)]
struct Definitions {
    initial: CellId,
    all: Vec<CellId>,
    /// Merges of `all`, of those that may happen at any time, and of those and what a call may do.
    merged: CellId,
    anytime: CellId,
    unseen: CellId,
    /// The definitions that are followed, by point.
    at_points: Vec<(usize, CellId)>,
    /// Which cell is current, by position in the dominator tree's preorder.
    timeline: Vec<(usize, CellId)>,
}

pub struct Reaching<'a> {
    pub cells: IndexVec<CellId, Cell<'a>>,
    /// For each subprogram, the cell of what it returns.
    pub results: IndexVec<SubprogramId, CellId>,
    variables: IndexVec<VariableIndex, Definitions>,
    /// The variable and cell of each node that is an assignment or replacement statement.
    statements: FnvHashMap<NodeId, (VariableIndex, CellId)>,
}

/// The cells that a read may see.
pub struct Sources {
    pub cells: [Option<CellId>; 3],
    /// If the first cell may be unassigned, the read may see the second.
    pub unless_assigned: Option<(CellId, CellId)>,
}

impl<'a> Reaching<'a> {
    pub fn new(
        source: &SourceIndex<'a>,
        solution: &Solution,
        jumps: &Jumps,
        subprograms: &Subprograms,
        flow: &Flow,
        calls: &Calls,
        scope: &Scope,
    ) -> Self {
        let mut reaching = Self {
            cells: IndexVec::new(),
            results: IndexVec::new(),
            variables: IndexVec::new(),
            statements: FnvHashMap::default(),
        };
        for (index, variable) in scope.variables.iter_enumerated() {
            let initial = reaching.add(Cell::Initial(index));
            let [merged, anytime] = [(); 2].map(|()| reaching.add(Cell::Merge(Vec::new())));
            let unseen = reaching.add(Cell::Merge(vec![anytime]));
            reaching.variables.push(Definitions {
                initial,
                merged,
                anytime,
                unseen,
                ..Definitions::default()
            });
            if variable.assigned_by_name.is_some() {
                reaching.define_anytime(index, Cell::Any(variable.types_by_name));
            }
        }
        let parameters =
            reaching.enter_functions(source, solution, subprograms, flow, calls, scope);
        for (index, node) in flow.nodes.iter_enumerated() {
            reaching.define_in(index, source, subprograms, flow, scope);
            for occurrence in &source.occurrences[node.statement] {
                let site = Site::of(index, occurrence);
                if let (Some(Call::Function(subprogram)), ExprKind::Call(_, arguments)) =
                    (calls.of(occurrence.expr), &occurrence.expr.kind)
                    && (flow.is_called[node.subprogram] || !flow.is_called[*subprogram])
                {
                    for (position, &parameter) in parameters[*subprogram].iter().enumerate() {
                        let argument = arguments
                            .get(position)
                            .map_or(Cell::Any(Types::NULL), |value| Cell::Value(site, value));
                        reaching.add_to(parameter, argument);
                    }
                }
            }
            if let Some(definition) = subprograms.list[node.subprogram].declaration {
                let result = scope
                    .in_subprogram(&source.functions[definition].prototype.name, node.subprogram);
                reaching.note_returns(index, result, jumps, flow);
            }
        }
        let frontiers = flow.dominators.frontiers(&flow.graph);
        for (index, variable) in scope.variables.iter_enumerated() {
            reaching.cells[reaching.variables[index].merged] =
                Cell::Merge(reaching.variables[index].all.clone());
            if variable.assigned_by_name.is_none() || variable.types_by_name != Types::ANY {
                reaching.place_merges(index, flow, &frontiers);
            }
        }
        reaching
    }

    fn add(&mut self, cell: Cell<'a>) -> CellId {
        self.cells.push(cell)
    }

    fn link(&mut self, merge: CellId, part: CellId) {
        if let Cell::Merge(parts) = &mut self.cells[merge] {
            parts.push(part);
        }
    }

    fn add_to(&mut self, merge: CellId, cell: Cell<'a>) -> CellId {
        let part = self.add(cell);
        self.link(merge, part);
        part
    }

    fn define_anytime(&mut self, variable: VariableIndex, cell: Cell<'a>) {
        let cell = self.add_to(self.variables[variable].anytime, cell);
        self.variables[variable].all.push(cell);
    }

    fn define_at(&mut self, point: usize, variable: VariableIndex, cell: Cell<'a>) -> CellId {
        let cell = self.add(cell);
        self.variables[variable].all.push(cell);
        self.variables[variable].at_points.push((point, cell));
        cell
    }

    /// Binds each function's variables at its entry, and gives the cells of its parameters.
    fn enter_functions(
        &mut self,
        source: &SourceIndex,
        solution: &Solution,
        subprograms: &Subprograms,
        flow: &Flow,
        calls: &Calls,
        scope: &Scope,
    ) -> IndexVec<SubprogramId, Vec<CellId>> {
        let mut all_parameters = IndexVec::new();
        for (subprogram, body) in subprograms.list.iter_enumerated() {
            let result = self.add(Cell::Merge(Vec::new()));
            self.results.push(result);
            let mut parameters = Vec::new();
            if let Some(prototype) =
                body.declaration.map(|index| &source.functions[index].prototype)
            {
                let mut bind = |name, cell| {
                    let variable = scope.in_subprogram(name, subprogram);
                    match flow.is_called[subprogram] || scope.variables[variable].owner.is_some() {
                        true => self.define_at(flow.entry(subprogram), variable, cell),
                        false => self.add(cell),
                    }
                };
                for name in
                    prototype.distinct_locals().into_iter().chain(prototype.distinct_result())
                {
                    bind(name, Cell::Any(Types::NULL));
                }
                parameters.extend(
                    prototype.parameters.iter().map(|name| bind(name, Cell::Merge(Vec::new()))),
                );
            }
            // Its own source must not decide a parameter's value, which differs from call to call.
            for (position, &parameter) in parameters.iter().enumerate() {
                let by_name = body.declaration.and_then(|at| {
                    let name = &source.functions[at].prototype.parameters[position];
                    Some(solution.functions.get(&at).filter(|it| it.is_called)?.variables[name].0)
                });
                let unknown = match (calls.is_registered[subprogram], flow.is_called[subprogram]) {
                    (true, _) => by_name.unwrap_or(Types::ANY),
                    (false, true) => Types::NONE,
                    (false, false) => Types::ANY,
                };
                self.add_to(parameter, Cell::Any(unknown));
            }
            if let Some(prototype) = body.declaration.map(|at| &source.functions[at].prototype)
                && body.statements.is_empty()
            {
                let given = prototype.parameters.iter().position(|name| *name == prototype.name);
                let unset = self.add(Cell::Any(Types::NULL));
                self.link(result, given.map_or(unset, |position| parameters[position]));
            }
            if !body.exits.contains(&Exit::Return) && !body.exits.contains(&Exit::Nreturn) {
                self.add_to(result, Cell::Any(Types::NULL));
            }
            all_parameters.push(parameters);
        }
        all_parameters
    }

    fn define_in(
        &mut self,
        index: NodeId,
        source: &SourceIndex<'a>,
        subprograms: &Subprograms,
        flow: &Flow,
        scope: &Scope,
    ) {
        let node = flow.nodes[index];
        let body = source.program.statements[node.statement].body.as_ref();
        let statement_target = match body.map(|body| &body.kind) {
            Some(ExprKind::Assign(target, _) | ExprKind::Match { subject: target, .. }) => {
                Some(target.id)
            }
            _ => None,
        };
        for occurrence in &source.occurrences[node.statement] {
            let site = Site::of(index, occurrence);
            let Some(variable) = scope.of(occurrence.expr, site, flow) else { continue };
            if !flow.is_called[node.subprogram] && scope.variables[variable].owner.is_none() {
                continue;
            }
            let is_statement = Some(occurrence.expr.id) == statement_target;
            let cell = match occurrence.role {
                Role::Value | Role::Named => continue,
                Role::Assigned(value) if is_statement => Cell::Assigned(site, value),
                Role::Assigned(value) | Role::Replaced(value) => Cell::Value(site, value),
                Role::Captured { pattern, .. } => {
                    Cell::Matched(Site { deferred: occurrence.deferred, ..site }, pattern)
                }
                Role::Cursor => Cell::Any(Types::SMALL),
            };
            if !is_statement {
                self.define_anytime(variable, cell);
                continue;
            }
            let cell = self.define_at(Flow::done(index), variable, cell);
            self.statements.insert(index, (variable, cell));
            let prototype = subprograms.list[node.subprogram]
                .declaration
                .map(|index| &source.functions[index].prototype);
            let is_restored = prototype.is_some_and(|own| {
                own.variables().any(|name| *name == scope.variables[variable].name)
            });
            if flow.is_in_call(index) && !is_restored {
                self.link(self.variables[variable].unseen, cell);
            }
        }
    }

    fn note_returns(&mut self, index: NodeId, result: VariableIndex, jumps: &Jumps, flow: &Flow) {
        let node = flow.nodes[index];
        let returns = |jump: Option<Jump>| {
            jump.is_some_and(|jump| {
                jumps.choices(jump).any(|to| matches!(to, Jump::Exit(Exit::Return | Exit::Nreturn)))
            })
        };
        let [on_success, on_failure] = jumps.after[node.statement].map(returns);
        let returned = self.results[node.subprogram];
        match self.statements.get(&index) {
            Some(&(variable, cell)) if on_success && variable == result => {
                self.link(returned, cell);
                self.link(returned, self.variables[result].anytime);
            }
            _ if on_success => {
                self.add_to(returned, Cell::Returned(Site::body(index), result));
            }
            _ => {}
        }
        if on_failure {
            self.add_to(returned, Cell::Returned(Site::body(index), result));
        }
    }

    /// Puts a merge wherever two definitions meet, and links it to what arrives along each edge.
    fn place_merges(&mut self, variable: VariableIndex, flow: &Flow, frontiers: &[Vec<usize>]) {
        let defined = self.variables[variable].at_points.clone();
        let mut pending: Vec<usize> = defined.iter().map(|&(point, _)| point).collect();
        let mut seen: FnvHashSet<usize> = pending.iter().copied().collect();
        let mut merges = Vec::new();
        while let Some(point) = pending.pop() {
            for &merge in &frontiers[point] {
                if flow.follows_values(point, merge) && seen.insert(merge) {
                    merges.push((merge, self.add(Cell::Merge(Vec::new()))));
                    pending.push(merge);
                }
            }
        }
        let subtree = &flow.dominators.subtree;
        let mut ranges: Vec<_> = defined
            .iter()
            .chain(&merges)
            .map(|&(point, cell)| (subtree[point].clone(), cell))
            .collect();
        ranges.retain(|(range, _)| !range.is_empty());
        ranges.sort_by_key(|(range, _)| range.start);
        self.variables[variable].timeline = timeline(ranges, self.variables[variable].initial);
        for (point, cell) in merges {
            let mut arriving: Vec<_> = predecessors(&flow.graph, point)
                .map(|from| self.current(variable, from, flow))
                .collect();
            arriving.sort_unstable();
            arriving.dedup();
            self.cells[cell] = Cell::Merge(arriving);
        }
    }

    fn current(&self, variable: VariableIndex, point: usize, flow: &Flow) -> CellId {
        let Definitions { timeline, initial, .. } = &self.variables[variable];
        let position = flow.dominators.subtree[point].start;
        let passed = timeline.partition_point(|&(start, _)| start <= position);
        passed.checked_sub(1).map_or(*initial, |last| timeline[last].1)
    }

    /// `is_assigned`: the solver has shown that the read never sees the first value.
    pub fn sources(
        &self,
        variable: VariableIndex,
        site: Site,
        is_assigned: bool,
        flow: &Flow,
        scope: &Scope,
    ) -> Sources {
        let Definitions { initial, merged, anytime, unseen, .. } = self.variables[variable];
        let current = self.current(variable, flow.point(site), flow);
        let just_assigned = self
            .statements
            .get(&site.node)
            .filter(|(target, _)| site.in_goto && *target == variable);
        let followed = |others| Sources {
            cells: [
                Some(current).filter(|&it| it != initial || !is_assigned),
                Some(others),
                just_assigned.map(|&(_, cell)| cell),
            ],
            unless_assigned: None,
        };
        let described = &scope.variables[variable];
        if described.owner.is_some() {
            followed(anytime)
        } else if !site.deferred && !flow.is_in_call(site.node) {
            followed(unseen)
        } else if is_assigned {
            Sources { cells: [Some(merged), None, None], unless_assigned: None }
        } else {
            // A return may bring back a saved variable's first value.
            let restored = (described.is_saved && site.deferred).then_some(initial);
            let in_doubt = if described.is_saved && !self.is_bound_at(variable, site, flow) {
                initial
            } else {
                current
            };
            Sources {
                cells: [Some(merged), restored, None],
                unless_assigned: Some((in_doubt, initial)),
            }
        }
    }

    fn is_bound_at(&self, variable: VariableIndex, site: Site, flow: &Flow) -> bool {
        let entry = flow.entry(flow.nodes[site.node].subprogram);
        self.variables[variable]
            .at_points
            .iter()
            .take_while(|(point, _)| flow.subprogram_at(*point).is_none())
            .any(|&(point, _)| point == entry)
    }

    /// Every definition of a variable.
    pub fn definitions(&self, variable: VariableIndex) -> &[CellId] {
        &self.variables[variable].all
    }

    /// Whether a capture, an embedded assignment or a name may change the variable.
    pub fn changes_anytime(&self, variable: VariableIndex) -> bool {
        matches!(&self.cells[self.variables[variable].anytime], Cell::Merge(parts) if !parts.is_empty())
    }

    /// Whether a call may leave the variable changed.
    pub fn changes_in_calls(&self, variable: VariableIndex) -> bool {
        matches!(&self.cells[self.variables[variable].unseen], Cell::Merge(parts) if parts.len() > 1)
    }

    /// The variable and the value, if the node is an assignment statement to a variable.
    pub fn assignment(&self, node: NodeId) -> Option<(VariableIndex, &'a Expr)> {
        let &(variable, cell) = self.statements.get(&node)?;
        match self.cells[cell] {
            Cell::Assigned(_, value) => Some((variable, value)),
            _ => None,
        }
    }

    /// Whether the node is an assignment or replacement statement for the variable.
    pub fn is_set_by(&self, variable: VariableIndex, node: NodeId) -> bool {
        self.statements.get(&node).is_some_and(|&(target, _)| target == variable)
    }

    /// The nodes whose statements assign to the variable.
    pub fn assigning_nodes(&self, variable: VariableIndex, flow: &Flow) -> Vec<NodeId> {
        let points = self.variables[variable].at_points.iter().map(|&(point, _)| point);
        points.filter_map(|point| flow.node_at_point(point)).collect()
    }
}

/// Flattens nested ranges, sorted by start, into the positions where the innermost one changes.
fn timeline(
    ranges: Vec<(std::ops::Range<usize>, CellId)>,
    outside: CellId,
) -> Vec<(usize, CellId)> {
    let mut changes = Vec::new();
    let mut open: Vec<(usize, CellId)> = Vec::new();
    for (range, cell) in ranges.into_iter().chain([(usize::MAX..usize::MAX, outside)]) {
        while let Some((end, _)) = open.pop_if(|(end, _)| *end <= range.start) {
            changes.push((end, open.last().map_or(outside, |&(_, cell)| cell)));
        }
        changes.push((range.start, cell));
        open.push((range.end, cell));
    }
    changes
}
