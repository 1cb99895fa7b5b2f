//! Gives each name its variable.
//!
//! SNOBOL4's scope is dynamic: a function's parameters and locals are globals, saved for the time
//! of the call. One that no callee, pattern or `$` can see in that time is *private*: a variable
//! of its own, which a target can keep as an ordinary local.

use fnv::{FnvHashMap, FnvHashSet};
use oxc_index::IndexVec;

use super::needs::Needs;
use crate::analysis::control::dominators::reachable;
use crate::analysis::control::flow::{Flow, Site};
use crate::analysis::control::subprograms::{OPEN, SubprogramId, Subprograms};
use crate::analysis::solver::{Cause, Solution};
use crate::analysis::source::SourceIndex;
use crate::analysis::source::occurrence::{Role, Zone};
use crate::ir::Types;
use crate::runtime::{Dialect, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

oxc_index::define_index_type! { pub struct VariableIndex = u32; }

/// The keywords whose values are followed as a variable's are, so that a match can be specialised.
pub const FOLLOWED_KEYWORDS: [Keyword; 2] = [Keyword::Anchor, Keyword::Trim];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Nature {
    Ordinary,
    /// INPUT, only ever read.
    Input,
    /// OUTPUT or TERMINAL, only ever assigned.
    Output,
    /// ARB or one of its kin, never assigned.
    Primitive(Keyword),
    Keyword(Keyword),
    /// It is spelled out as a file's variable.
    File,
    /// It may be traced, or is one of many that may be associated with a file.
    Watched,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub nature: Nature,
    /// The subprogram to which it is private.
    pub owner: Option<SubprogramId>,
    pub read_by_name: Cause,
    /// What can assign to it by name, at any time, and the types that it may then be given.
    pub assigned_by_name: Cause,
    pub types_by_name: Types,
    /// Some function saves and restores it.
    pub is_saved: bool,
    /// Something could tell if a conditional assignment to it were made early.
    pub is_seen_in_matches: bool,
}

impl Variable {
    fn ordinary(name: &Name) -> Self {
        Self {
            name: name.clone(),
            nature: Nature::Ordinary,
            owner: None,
            read_by_name: None,
            assigned_by_name: None,
            types_by_name: Types::NONE,
            is_saved: false,
            is_seen_in_matches: false,
        }
    }

    pub fn found_by_name(&self) -> Cause {
        self.assigned_by_name.or(self.read_by_name)
    }

    /// The keyword that holds the variable's first value, if that is a pattern.
    pub fn first_pattern(&self) -> Option<Keyword> {
        primitive(&self.name).filter(|_| self.owner.is_none())
    }
}

#[derive(Default)]
pub struct Scope {
    pub variables: IndexVec<VariableIndex, Variable>,
    globals: FnvHashMap<Name, VariableIndex>,
    privates: FnvHashMap<(SubprogramId, VariableIndex), VariableIndex>,
}

#[derive(Clone, Copy, Default)]
struct Usage {
    read: bool,
    written: bool,
    named: bool,
    /// It is a parameter, local or result of some function.
    bound: bool,
}

impl Scope {
    pub fn new(
        source: &SourceIndex,
        solution: &Solution,
        needs: &Needs,
        subprograms: &Subprograms,
        flow: &Flow,
    ) -> Self {
        let mut scope = Self::default();
        for keyword in FOLLOWED_KEYWORDS {
            let is_named = |role| !matches!(role, Role::Value | Role::Assigned(_));
            let named = source.uses_of_keyword(keyword).iter().find(|it| is_named(it.role));
            scope.variables.push(Variable {
                nature: Nature::Keyword(keyword),
                assigned_by_name: named
                    .map(|it| it.expr.span)
                    .or(solution.keywords_named.get(&keyword).copied()),
                types_by_name: Types::ANY,
                ..Variable::ordinary(&Name::new(format!("&{}", keyword.name())))
            });
        }
        let mut usages: FnvHashMap<VariableIndex, Usage> = FnvHashMap::default();
        for node in &flow.nodes {
            for occurrence in &source.occurrences[node.statement] {
                let ExprKind::Variable(name) = &occurrence.expr.kind else { continue };
                let usage = usages.entry(scope.declare(name, solution, needs)).or_default();
                if flow.is_called[node.subprogram] {
                    usage.read |= matches!(occurrence.role, Role::Value | Role::Replaced(_));
                    usage.written |= occurrence.is_write();
                    usage.named |= matches!(occurrence.role, Role::Named);
                }
            }
        }
        for (at, function) in source.functions.iter().enumerate() {
            let facts = solution.functions.get(&at).filter(|facts| facts.is_called);
            let subprogram = subprograms.of_declaration[at];
            for name in function.prototype.variables() {
                let variable = scope.declare(name, solution, needs);
                usages.entry(variable).or_default().bound |=
                    facts.is_some() || subprogram.is_ok_and(|it| flow.is_called[it]);
                // The runtime saves and binds the variables of a function in the general form.
                if let (Err(_), Some(facts)) = (subprogram, facts) {
                    let variable = &mut scope.variables[variable];
                    variable.assigned_by_name.get_or_insert(function.calls[0].1.span);
                    variable.types_by_name |= facts.variables[name].0 | Types::NULL;
                }
            }
        }
        for (variable, usage) in usages {
            scope.variables[variable].nature =
                nature(source, solution, needs, &scope.variables[variable], usage);
        }
        for subprogram in subprograms.list.indices().skip(1) {
            scope.find_privates(subprogram, source, solution, needs, subprograms, flow);
        }
        scope
    }

    fn declare(&mut self, name: &Name, solution: &Solution, needs: &Needs) -> VariableIndex {
        *self.globals.entry(name.clone()).or_insert_with(|| {
            let usage = solution.of(name);
            self.variables.push(Variable {
                read_by_name: usage.read.or(needs.dumps),
                assigned_by_name: usage.assigned,
                types_by_name: usage.types_assigned,
                is_seen_in_matches: usage.is_seen_in_matches || needs.dumps.is_some(),
                ..Variable::ordinary(name)
            })
        })
    }

    fn find_privates(
        &mut self,
        subprogram: SubprogramId,
        source: &SourceIndex,
        solution: &Solution,
        needs: &Needs,
        subprograms: &Subprograms,
        flow: &Flow,
    ) {
        let body = &subprograms.list[subprogram];
        let Some(at) = body.declaration else { return };
        let mut exposed: FnvHashSet<&Name> = FnvHashSet::default();
        let mut expose = |expr: &'_ Expr| {
            if let ExprKind::Variable(name) = &expr.kind {
                exposed.extend(source.functions[at].prototype.variables().find(|own| *own == name));
            }
        };
        // What the matcher uses on the function's behalf.
        for occurrences in body.statements.iter().map(|&statement| &source.occurrences[statement]) {
            let keeps_list = occurrences.iter().any(|it| {
                matches!(it.expr.kind, ExprKind::Match { .. })
                    && (needs.interprets(solution, it.expr.id)
                        || solution.may_stop_halfway(it.expr.id))
            });
            let is_lent = |role, zone| {
                zone == Zone::Matching || keeps_list && matches!(role, Role::Captured { .. })
            };
            occurrences
                .iter()
                .filter(|it| is_lent(it.role, it.zone))
                .for_each(|it| expose(it.expr));
        }
        // After an early exit, the main program sees the function's variables.
        for start in body.escapes.iter().filter_map(|&statement| flow.node(OPEN, statement)) {
            let reached = reachable(&flow.graph, Flow::start(start));
            let later = flow
                .nodes
                .iter_enumerated()
                .filter(|(id, node)| node.subprogram == OPEN && reached[Flow::start(*id)]);
            later
                .flat_map(|(_, node)| &source.occurrences[node.statement])
                .for_each(|it| expose(it.expr));
        }
        let facts = solution.functions.get(&at).filter(|facts| facts.is_called);
        for name in source.functions[at].prototype.variables() {
            let global = self.globals[name];
            let is_shared =
                facts.is_some_and(|facts| facts.variables[name].1 || needs.dumps.is_some());
            if is_shared
                || exposed.contains(name)
                || self.variables[global].nature != Nature::Ordinary && flow.is_called[subprogram]
            {
                self.variables[global].is_saved |= flow.is_called[subprogram];
            } else if !self.privates.contains_key(&(subprogram, global)) {
                let private = self
                    .variables
                    .push(Variable { owner: Some(subprogram), ..Variable::ordinary(name) });
                self.privates.insert((subprogram, global), private);
            }
        }
    }

    pub fn global(&self, name: &Name) -> VariableIndex {
        self.globals[name]
    }

    /// The variable that a name means in a subprogram's own statements.
    pub fn in_subprogram(&self, name: &Name, subprogram: SubprogramId) -> VariableIndex {
        let global = self.globals[name];
        self.privates.get(&(subprogram, global)).copied().unwrap_or(global)
    }

    /// The variable that an identifier or a followed keyword is, at a site.
    pub fn of(&self, expr: &Expr, site: Site, flow: &Flow) -> Option<VariableIndex> {
        match &expr.kind {
            ExprKind::Variable(name) if site.deferred => Some(self.global(name)),
            ExprKind::Variable(name) => {
                Some(self.in_subprogram(name, flow.nodes[site.node].subprogram))
            }
            ExprKind::Keyword(name) => Keyword::named(name.bytes()).and_then(Self::of_keyword),
            _ => None,
        }
    }

    pub fn of_keyword(keyword: Keyword) -> Option<VariableIndex> {
        FOLLOWED_KEYWORDS.iter().position(|&followed| followed == keyword).map(VariableIndex::new)
    }
}

fn nature(
    source: &SourceIndex,
    solution: &Solution,
    needs: &Needs,
    variable: &Variable,
    usage: Usage,
) -> Nature {
    let (name, uses) = (&variable.name, solution.of(&variable.name));
    if let Some(keyword) = primitive(name) {
        let is_protected = source.options.dialect == Dialect::Spitbol;
        if !usage.bound && (is_protected || !usage.written && variable.assigned_by_name.is_none()) {
            return Nature::Primitive(keyword);
        }
    }
    let is_plain = variable.found_by_name().or(uses.associated).or(needs.switches_files).is_none()
        && !usage.bound
        && !usage.named;
    match name.bytes() {
        _ if uses.watched.or(needs.traces_everything).is_some() => Nature::Watched,
        b"INPUT" if is_plain && !usage.written => Nature::Input,
        b"OUTPUT" | b"TERMINAL" if is_plain && !usage.read => Nature::Output,
        b"INPUT" | b"OUTPUT" | b"TERMINAL" => Nature::File,
        _ if uses.associated.is_some() => Nature::File,
        _ => Nature::Ordinary,
    }
}

fn primitive(name: &Name) -> Option<Keyword> {
    Keyword::named(name.bytes()).filter(|keyword| keyword.kind() == Kind::Pattern)
}
