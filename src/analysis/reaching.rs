//! Reaching definitions: the dataflow graph from each assignment to the reads that may see it.
//!
//! The graph is kept sparse, as static single assignment form is. Its vertices are *cells*: a
//! definition, or a merge of other cells. Only assignment statements are followed along the flow
//! graph; a capture or an embedded assignment is taken to reach every read of its variable.

use std::collections::{HashMap, HashSet};

use super::calls::{Call, Calls};
use super::dominators::predecessors;
use super::flow::{Flow, Site};
use super::jumps::{Jump, Jumps};
use super::occurrence::Role;
use super::scope::Scope;
use super::text::Text;
use super::units::Units;
use crate::ir::{Exit, Types};
use crate::syntax::ast::{Expr, ExprKind};

pub type CellId = usize;

#[derive(Clone, Debug)]
pub enum Cell<'a> {
    /// What the variable with this index holds when the program starts.
    Initial(usize),
    /// The value that an assignment statement gives.
    Assigned(Site, &'a Expr),
    /// The value of an argument, a replacement or an embedded assignment.
    Value(Site, &'a Expr),
    /// The text that this pattern matches.
    Matched(Site, &'a Expr),
    Any(Types),
    /// What the variable with this index holds as a function returns from this site.
    Returned(Site, usize),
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
    pub cells: Vec<Cell<'a>>,
    /// For each unit, the cell of what it returns.
    pub results: Vec<CellId>,
    variables: Vec<Definitions>,
    /// The variable and cell of each node that is an assignment or replacement statement.
    statements: HashMap<usize, (usize, CellId)>,
}

/// The cells that a read may see.
pub struct Sources {
    pub cells: [Option<CellId>; 3],
    /// If the first cell may be unassigned, the read may see the second.
    pub unless_assigned: Option<(CellId, CellId)>,
}

impl<'a> Reaching<'a> {
    pub fn new(
        text: &Text<'a>,
        jumps: &Jumps,
        units: &Units,
        flow: &Flow,
        calls: &Calls,
        scope: &Scope,
    ) -> Self {
        let mut reaching = Self {
            cells: Vec::new(),
            results: Vec::new(),
            variables: Vec::new(),
            statements: HashMap::new(),
        };
        for (index, variable) in scope.variables.iter().enumerate() {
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
            if variable.found_by_name.is_some() {
                reaching.define_anytime(index, Cell::Any(Types::ANY));
            }
        }
        let parameters = reaching.enter_functions(text, units, flow, calls, scope);
        for (index, node) in flow.nodes.iter().enumerate() {
            reaching.define_in(index, text, units, flow, scope);
            for occurrence in &text.occurrences[node.statement] {
                let site = Site::of(index, occurrence);
                if let (Some(Call::Function(unit)), ExprKind::Call(_, arguments)) =
                    (calls.of(occurrence.expr, site), &occurrence.expr.kind)
                {
                    for (position, &parameter) in parameters[*unit].iter().enumerate() {
                        let argument = arguments
                            .get(position)
                            .map_or(Cell::Any(Types::NULL), |value| Cell::Value(site, value));
                        reaching.add_to(parameter, argument);
                    }
                }
            }
            if let Some(definition) = units.list[node.unit].definition {
                let result = scope.in_unit(&text.functions[definition].prototype.name, node.unit);
                reaching.note_returns(index, result, jumps, flow);
            }
        }
        let frontiers = flow.dominators.frontiers(&flow.graph);
        for (index, variable) in scope.variables.iter().enumerate() {
            reaching.cells[reaching.variables[index].merged] =
                Cell::Merge(reaching.variables[index].all.clone());
            if variable.found_by_name.is_none() {
                reaching.place_merges(index, flow, &frontiers);
            }
        }
        reaching
    }

    fn add(&mut self, cell: Cell<'a>) -> CellId {
        self.cells.push(cell);
        self.cells.len() - 1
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

    fn define_anytime(&mut self, variable: usize, cell: Cell<'a>) {
        let cell = self.add_to(self.variables[variable].anytime, cell);
        self.variables[variable].all.push(cell);
    }

    fn define_at(&mut self, point: usize, variable: usize, cell: Cell<'a>) -> CellId {
        let cell = self.add(cell);
        self.variables[variable].all.push(cell);
        self.variables[variable].at_points.push((point, cell));
        cell
    }

    /// Binds each function's variables at its entry, and gives the cells of its parameters.
    fn enter_functions(
        &mut self,
        text: &Text,
        units: &Units,
        flow: &Flow,
        calls: &Calls,
        scope: &Scope,
    ) -> Vec<Vec<CellId>> {
        let mut all_parameters = Vec::new();
        for (unit, body) in units.list.iter().enumerate() {
            let result = self.add(Cell::Merge(Vec::new()));
            self.results.push(result);
            let mut parameters = Vec::new();
            if let Some(prototype) = body.definition.map(|index| &text.functions[index].prototype) {
                let mut bind =
                    |name, cell| self.define_at(flow.entry(unit), scope.in_unit(name, unit), cell);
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
            let unknown = if calls.is_registered[unit] || !flow.is_called[unit] {
                Types::ANY
            } else {
                Types::NONE
            };
            for &parameter in &parameters {
                self.add_to(parameter, Cell::Any(unknown));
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
        index: usize,
        text: &Text<'a>,
        units: &Units,
        flow: &Flow,
        scope: &Scope,
    ) {
        let node = flow.nodes[index];
        let body = text.program.statements[node.statement].body.as_ref();
        let statement_target = match body.map(|body| &body.kind) {
            Some(ExprKind::Assign(target, _) | ExprKind::Match { subject: target, .. }) => {
                std::ptr::from_ref(&**target)
            }
            _ => std::ptr::null(),
        };
        for occurrence in &text.occurrences[node.statement] {
            let site = Site::of(index, occurrence);
            let Some(variable) = scope.of(occurrence.expr, site, flow) else { continue };
            let is_statement = std::ptr::eq(occurrence.expr, statement_target);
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
            let prototype =
                units.list[node.unit].definition.map(|index| &text.functions[index].prototype);
            let is_restored = prototype.is_some_and(|own| {
                own.variables().any(|name| *name == scope.variables[variable].name)
            });
            if flow.is_in_call(index) && !is_restored {
                self.link(self.variables[variable].unseen, cell);
            }
        }
    }

    fn note_returns(&mut self, index: usize, result: usize, jumps: &Jumps, flow: &Flow) {
        let node = flow.nodes[index];
        let returns = |jump: Option<Jump>| {
            jump.is_some_and(|jump| {
                jumps.choices(jump).any(|to| matches!(to, Jump::Exit(Exit::Return | Exit::Nreturn)))
            })
        };
        let [on_success, on_failure] = jumps.after[node.statement].map(returns);
        let returned = self.results[node.unit];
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
    fn place_merges(&mut self, variable: usize, flow: &Flow, frontiers: &[Vec<usize>]) {
        let defined = self.variables[variable].at_points.clone();
        let mut pending: Vec<usize> = defined.iter().map(|&(point, _)| point).collect();
        let mut seen: HashSet<usize> = pending.iter().copied().collect();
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

    fn current(&self, variable: usize, point: usize, flow: &Flow) -> CellId {
        let Definitions { timeline, initial, .. } = &self.variables[variable];
        let position = flow.dominators.subtree[point].start;
        let passed = timeline.partition_point(|&(start, _)| start <= position);
        passed.checked_sub(1).map_or(*initial, |last| timeline[last].1)
    }

    pub fn sources(&self, variable: usize, site: Site, flow: &Flow, scope: &Scope) -> Sources {
        let Definitions { initial, merged, anytime, unseen, .. } = self.variables[variable];
        let current = self.current(variable, flow.point(site), flow);
        let just_assigned = self
            .statements
            .get(&site.node)
            .filter(|(target, _)| site.in_goto && *target == variable);
        let followed = |others| Sources {
            cells: [Some(current), Some(others), just_assigned.map(|&(_, cell)| cell)],
            unless_assigned: None,
        };
        let described = &scope.variables[variable];
        if described.owner.is_some() {
            followed(anytime)
        } else if !site.deferred && !flow.is_in_call(site.node) {
            followed(unseen)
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

    fn is_bound_at(&self, variable: usize, site: Site, flow: &Flow) -> bool {
        let entry = flow.entry(flow.nodes[site.node].unit);
        self.variables[variable]
            .at_points
            .iter()
            .take_while(|(point, _)| flow.unit_at(*point).is_none())
            .any(|&(point, _)| point == entry)
    }

    /// Every definition of a variable.
    pub fn definitions(&self, variable: usize) -> &[CellId] {
        &self.variables[variable].all
    }

    /// Whether a capture, an embedded assignment or a name may change the variable.
    pub fn changes_anytime(&self, variable: usize) -> bool {
        matches!(&self.cells[self.variables[variable].anytime], Cell::Merge(parts) if !parts.is_empty())
    }

    /// Whether a call may leave the variable changed.
    pub fn changes_in_calls(&self, variable: usize) -> bool {
        matches!(&self.cells[self.variables[variable].unseen], Cell::Merge(parts) if parts.len() > 1)
    }

    /// The variable and the value, if the node is an assignment statement to a variable.
    pub fn assignment(&self, node: usize) -> Option<(usize, &'a Expr)> {
        let &(variable, cell) = self.statements.get(&node)?;
        match self.cells[cell] {
            Cell::Assigned(_, value) => Some((variable, value)),
            _ => None,
        }
    }

    /// Whether the node is an assignment or replacement statement for the variable.
    pub fn is_set_by(&self, variable: usize, node: usize) -> bool {
        self.statements.get(&node).is_some_and(|&(target, _)| target == variable)
    }

    /// The nodes whose statements assign to the variable.
    pub fn assigning_nodes(&self, variable: usize, flow: &Flow) -> Vec<usize> {
        let points = self.variables[variable].at_points.iter().map(|&(point, _)| point);
        points.filter(|&point| flow.unit_at(point).is_some()).map(|point| point / 2).collect()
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
