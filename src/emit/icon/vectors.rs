//! Finds the variables whose arrays all have one dimension that starts at 1.
//!
//! Such an array is an Icon list, which can be subscripted with no call.

use std::collections::{HashMap, HashSet};

use super::walk::{nodes, read_variable};
use crate::ir::{Expr, ExprKind, Node, Place, Program, RoutineId, RoutineKind, Types, VariableId};
use crate::runtime::Builtin;

pub fn vectors(program: &Program) -> HashSet<VariableId> {
    let mut flows = Flows::default();
    let patterns =
        program.procedures.iter().flat_map(|it| Node::Pattern(&it.pattern).descendants());
    for node in program.routines.iter().flat_map(|it| nodes(&it.body)).chain(patterns) {
        let Node::Expr(expr) = node else { continue };
        let parameters = |routine: RoutineId| match &program[routine].kind {
            RoutineKind::Function(function) => &function.parameters[..],
            _ => &[],
        };
        match &expr.kind {
            ExprKind::Assign(Place::Variable(id), value) | ExprKind::Let(id, value, _) => {
                flows.add(value, *id);
            }
            ExprKind::Match(it) => {
                if let Some((Place::Variable(id), value)) = &it.replacement {
                    flows.add(value, *id);
                }
            }
            ExprKind::Call(routine, arguments) => {
                arguments.iter().zip(parameters(*routine)).for_each(|(it, id)| flows.add(it, *id));
            }
            ExprKind::Define(routine) => flows.others.extend(parameters(*routine)),
            _ => {}
        }
    }
    let all = (0..program.variables.len()).map(VariableId);
    let mut vectors: HashSet<VariableId> = all.clone().collect();
    flows.others.extend(all.filter(|id| program[*id].is_named()));
    while let Some(other) = flows.others.pop() {
        if vectors.remove(&other) {
            flows.others.extend(flows.copies.remove(&other).unwrap_or_default());
        }
    }
    vectors
}

#[derive(Default)]
struct Flows {
    /// The variables that each is copied into.
    copies: HashMap<VariableId, Vec<VariableId>>,
    /// Variables that may be given an array of another shape.
    others: Vec<VariableId>,
}

impl Flows {
    fn add(&mut self, value: &Expr, receiver: VariableId) {
        match (&value.kind, read_variable(Node::Expr(value))) {
            _ if !value.types.meets(Types::ARRAY) => {}
            (_, Some(source)) => self.copies.entry(source).or_default().push(receiver),
            (ExprKind::Narrow(inner), _) => self.add(inner, receiver),
            (ExprKind::Builtin(Builtin::Array, arguments), _)
                if arguments[0].types.within(Types::NUMBER) => {}
            _ => self.others.push(receiver),
        }
    }
}
