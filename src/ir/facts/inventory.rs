//! Facts about the whole program that decide how a construct may be spelled.

use std::collections::{BTreeSet, HashMap, HashSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use crate::ir::{
    Anchor, Callee, Expr, ExprKind, Node, Pattern, Place, ProcedureId, Program, RoutineId,
    RoutineKind, Scan, Storage, Types, VariableId, nodes,
};
use crate::runtime::{Builtin, Keyword, Kind};

#[derive(Debug, Default)]
pub struct Inventory {
    /// Every built-in that may be called, directly or by name.
    pub builtins: BTreeSet<Builtin>,
    /// The keys of the function table that the program mentions.
    pub callees: BTreeSet<Callee>,
    pub keywords: BTreeSet<Keyword>,
    /// Matching procedures that may be resumed after ABORT or FENCE has ended their match.
    pub abortable: HashSet<ProcedureId>,
    /// Matching procedures whose text may be joined to many long ones.
    pub in_place: HashSet<ProcedureId>,
    /// Likewise for the procedures of pattern values.
    pub values_are_abortable: bool,
    pub values_are_in_place: bool,
    stretching: HashSet<ProcedureId>,
    /// Functions on a cycle of direct calls.
    pub recursive: HashSet<RoutineId>,
    pub mentioned: HashSet<VariableId>,
    /// Variables that are read outside the main routine.
    pub read_elsewhere: HashSet<VariableId>,
    /// Two names may refer to one element, so that comparing names takes care.
    pub names_elements: bool,
    /// There may be a negative zero, which is not identical to zero.
    pub has_signed_zeros: bool,
    /// Some value may be a pattern or an expression.
    pub makes_patterns: bool,
    /// The `Local` variables of each function.
    pub locals: HashMap<RoutineId, Vec<VariableId>>,
    /// Some unanchored match has a pattern value as its whole pattern.
    pub searches_for_values: bool,
    /// Tables must remember the order of their keys.
    pub orders_tables: bool,
    /// Plain functions must keep `&FNCLEVEL`, `&RTNTYPE` and the statement number up to date.
    pub tracks_calls: bool,
}

impl Inventory {
    pub fn of(program: &Program) -> Self {
        let mut inventory = Self::default();
        let features = program.features;
        let mut matches = Vec::new();
        let mut procedure_values = Vec::new();
        let main = nodes(&program.routines[0].body).map(|node| (node, true));
        let routines = program.routines[1..].iter().flat_map(|routine| nodes(&routine.body));
        let patterns = program.procedures.iter().map(|it| Node::Pattern(&it.pattern));
        let others = routines.chain(patterns.flat_map(Node::descendants));
        for (node, in_main) in main.chain(others.map(|node| (node, false))) {
            inventory.read_elsewhere.extend(node.variable_read().filter(|_| !in_main));
            if let Node::Expr(Expr { kind: ExprKind::Pattern(pattern), .. }) = node {
                inventory
                    .read_elsewhere
                    .extend(Node::Pattern(pattern).descendants().filter_map(Node::variable_read));
            }
            match node {
                Node::Place(Place::Variable(id)) => drop(inventory.mentioned.insert(*id)),
                Node::Place(Place::Keyword(keyword)) => drop(inventory.keywords.insert(*keyword)),
                Node::Place(Place::CallByName(callee, _)) => {
                    if let Callee::Function(name) = callee {
                        inventory.builtins.extend(Builtin::named(name.bytes()));
                    }
                    inventory.callees.insert(callee.clone());
                }
                Node::Expr(expr) => match &expr.kind {
                    ExprKind::Builtin(builtin, _) => drop(inventory.builtins.insert(*builtin)),
                    ExprKind::NameOf(place) => {
                        inventory.names_elements |= !matches!(place, Place::Variable(_));
                    }
                    ExprKind::Pattern(pattern) => procedure_values.push(&**pattern),
                    ExprKind::Match(it) => matches.push(it),
                    _ => {}
                },
                _ => {}
            }
            inventory.makes_patterns |= matches!(
                node,
                Node::Expr(Expr {
                    kind: ExprKind::Pattern(_)
                        | ExprKind::Alternate(_)
                        | ExprKind::Capture { .. }
                        | ExprKind::Cursor(_)
                        | ExprKind::Defer(_),
                    ..
                })
            );
        }
        if features.calls_any_builtin || features.compiles_text {
            inventory.builtins.extend(Builtin::ALL);
        }
        let anything = features.compiles_text;
        let enumerating = [Builtin::Convert, Builtin::Sort, Builtin::Rsort, Builtin::Freeze];
        inventory.names_elements |= anything;
        let is_real = |node| matches!(node, Node::Expr(it) if it.types == Types::REAL);
        let has_real_keys = |node| {
            matches!(node, Node::Place(Place::Element(table, keys))
                if table.types.meets(Types::TABLE) && keys.iter().any(|it| it.types.meets(Types::REAL)))
        };
        inventory.has_signed_zeros =
            !program.options.dialect.rules().stepwise_reals && program.nodes().any(is_real);
        inventory.orders_tables = features.numbers_aggregates
            || inventory.has_signed_zeros && program.nodes().any(has_real_keys)
            || inventory.names_elements
            || enumerating.iter().any(|it| inventory.builtins.contains(it));
        inventory.tracks_calls =
            features.notes_lines || features.notes_calls || features.watches_calls;
        inventory.makes_patterns |= features.name_table
            || inventory.calls_operators()
            || inventory.keywords.iter().any(|keyword| keyword.kind() == Kind::Pattern)
            || inventory.builtins.iter().any(|builtin| builtin.signature().result == Kind::Pattern)
            || inventory.builtins.contains(&Builtin::Convert)
                && program.options.dialect.rules().converts_freely;
        for routine in &program.routines {
            if let RoutineKind::Function(function) = &routine.kind {
                let own =
                    function.parameters.iter().chain(&function.locals).chain(&function.result);
                inventory
                    .mentioned
                    .extend(own.filter(|id| !matches!(program[**id].storage, Storage::Local(_))));
            }
        }
        for (index, variable) in program.variables.iter().enumerate() {
            if variable.is_named() && variable.storage == Storage::Global {
                inventory.mentioned.insert(VariableId(index));
            }
            if let Storage::Local(routine) = variable.storage
                && inventory.mentioned.contains(&VariableId(index))
            {
                inventory.locals.entry(routine).or_default().push(VariableId(index));
            }
        }
        inventory.searches_for_values = matches
            .iter()
            .any(|it| it.anchor != Anchor::Anchored && matches!(it.pattern, Pattern::Value(_)));
        inventory.recursive = recursive_functions(program);
        inventory.find_stretching(program);
        let aborting = matches.iter().filter(|it| it.may_abort).map(|it| &it.pattern);
        (inventory.abortable, inventory.values_are_abortable) =
            reached(program, aborting.collect(), &procedure_values);
        let named = program.procedures.iter().map(|it| &it.pattern);
        let all = matches
            .iter()
            .map(|it| &it.pattern)
            .chain(named)
            .chain(procedure_values.iter().copied());
        let stretching = all.filter(|pattern| inventory.stretches(pattern)).collect();
        (inventory.in_place, inventory.values_are_in_place) =
            reached(program, stretching, &procedure_values);
        inventory.in_place.extend(&inventory.stretching);
        inventory
    }

    /// Whether a pattern may match in as many ways as the subject is long.
    pub fn stretches(&self, pattern: &Pattern) -> bool {
        Node::Pattern(pattern).descendants().any(|node| match node {
            Node::Pattern(Pattern::Procedure(id)) => self.stretching.contains(id),
            Node::Pattern(it) => matches!(
                it,
                Pattern::Arb
                    | Pattern::Arbno(_)
                    | Pattern::Bal
                    | Pattern::Value(_)
                    | Pattern::Scan(Scan::BreakX, _)
            ),
            _ => false,
        })
    }

    fn find_stretching(&mut self, program: &Program) {
        loop {
            let all = (0..program.procedures.len()).map(ProcedureId);
            let known = self.stretching.len();
            for id in all {
                if !self.stretching.contains(&id)
                    && (program[id].recursive || self.stretches(&program[id].pattern))
                {
                    self.stretching.insert(id);
                }
            }
            if self.stretching.len() == known {
                return;
            }
        }
    }

    /// Whether an operator may be looked up in the function table.
    pub fn calls_operators(&self) -> bool {
        self.builtins.contains(&Builtin::Opsyn)
            || self.callees.iter().any(|callee| !matches!(callee, Callee::Function(_)))
    }
}

/// The procedures that some patterns may run, and whether they may run those of pattern values.
fn reached<'p>(
    program: &'p Program,
    mut waiting: Vec<&'p Pattern>,
    values: &[&'p Pattern],
) -> (HashSet<ProcedureId>, bool) {
    let (mut found, mut reaches_values) = (HashSet::new(), false);
    while let Some(pattern) = waiting.pop() {
        for node in Node::Pattern(pattern).descendants() {
            match node {
                Node::Pattern(Pattern::Procedure(id)) if found.insert(*id) => {
                    waiting.push(&program[*id].pattern)
                }
                Node::Pattern(Pattern::Value(_))
                    if !std::mem::replace(&mut reaches_values, true) =>
                {
                    waiting.extend(values)
                }
                _ => {}
            }
        }
    }
    (found, reaches_values)
}

fn recursive_functions(program: &Program) -> HashSet<RoutineId> {
    let count = program.routines.len();
    let routines = program.routines.iter().map(|it| nodes(&it.body).collect::<Vec<_>>());
    let patterns =
        program.procedures.iter().map(|it| Node::Pattern(&it.pattern).descendants().collect());
    let mut calls = DiGraphMap::<usize, ()>::new();
    for (caller, body) in routines.chain(patterns).enumerate() {
        for node in body {
            let callee = match node {
                Node::Expr(Expr { kind: ExprKind::Call(routine, _), .. }) => routine.0,
                Node::Pattern(Pattern::Procedure(id)) => count + id.0,
                _ => continue,
            };
            calls.add_edge(caller, callee, ());
        }
    }
    let components = kosaraju_scc(&calls).into_iter();
    let cycles = components.filter(|it| it.len() > 1 || calls.contains_edge(it[0], it[0]));
    cycles.flatten().filter(|index| *index < count).map(RoutineId).collect()
}
