//! The functions that LOAD names. Each becomes a typed function whose body is for the user to write.

use super::Lowering;
use super::build::{self, expr, fit};
use crate::analysis::source::prototype::{Prototype, foreign_kind};
use crate::analysis::values::facts::kind_types;
use crate::ir::{
    self, Expr, ExprKind, Function, Misuse, Naming, OriginId, Place, Repr, Routine, RoutineId,
    RoutineKind, Statement, StatementKind, Storage, Types,
};
use crate::syntax::ast::Name;

fn result_types(prototype: &Prototype) -> Types {
    kind_types(prototype.foreign_result()) & Types::SCALAR
}

/// An argument, converted to the type that the prototype gives.
pub fn converted(argument: Expr, type_name: &Name) -> Expr {
    let types = kind_types(foreign_kind(type_name));
    match types.repr() {
        repr if argument.types.within(types) => fit(argument, repr),
        repr => expr(ExprKind::Coerce(Box::new(argument)), repr, types),
    }
}

impl Lowering<'_> {
    pub(super) fn foreign_call(&self, at: usize, arguments: Vec<Expr>) -> Expr {
        let types = result_types(&self.analysis.source.foreign[at].prototype);
        Expr {
            can_fail: true,
            ..build::typed(ExprKind::Call(self.roster.foreign[at], arguments), types)
        }
    }

    /// The function itself, or the adaptor that takes any values and calls it.
    pub(super) fn foreign_routine(
        &mut self,
        at: usize,
        id: RoutineId,
        is_adaptor: bool,
    ) -> Routine {
        let declaration = &self.analysis.source.foreign[at];
        let (prototype, origin) = (&declaration.prototype, OriginId(declaration.calls[0].0));
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (type_name, number) in prototype.parameters.iter().zip(1..) {
            let repr =
                if is_adaptor { Repr::Value } else { kind_types(foreign_kind(type_name)).repr() };
            let name = Name::new(format!("{type_name}{number}"));
            let parameter = self.declare(ir::Variable {
                name,
                repr,
                storage: Storage::Local(id),
                naming: Naming::Nothing,
            });
            parameters.push(parameter);
            arguments.push(converted(
                expr(ExprKind::Read(Place::Variable(parameter)), repr, Types::ANY),
                type_name,
            ));
        }
        let at_load = |kind| Statement { kind, origin: Some(origin) };
        let (name, body) = if is_adaptor {
            let call = self.foreign_call(at, arguments);
            let (result, read) = self.auxiliary(Name::new("RESULT"), &call, Storage::Local(id));
            let test = super::delta::assign(Place::Variable(result), call);
            let then = vec![at_load(StatementKind::Return(read))];
            let body = vec![
                at_load(StatementKind::If { test, then, otherwise: Vec::new() }),
                at_load(StatementKind::Fail),
            ];
            (prototype.name.clone(), body)
        } else {
            (prototype.name.clone(), vec![at_load(StatementKind::Raise(Misuse::Unwritten))])
        };
        let function = Function {
            origin,
            prototype: prototype.text(),
            parameters,
            locals: Vec::new(),
            result: None,
            returns: result_types(prototype).repr(),
            can_fail: true,
            recursive: false,
        };
        Routine { name, kind: RoutineKind::Function(function), body }
    }
}
