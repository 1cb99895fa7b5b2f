//! Calls of the program's plain functions, and their entries in the function table.

use quote::quote;

use super::code::{self, Code, Form};
use super::lowering::{Borrows, Lowering};
use super::naming::{self};
use crate::ir::{Expr, Repr, RoutineId, VariableId};

impl Lowering<'_> {
    pub fn call(&mut self, routine: RoutineId, arguments: &[Expr]) -> Code {
        let arguments = self.operands(arguments, Borrows::Program);

        let function = self.program.function(routine).clone();
        let mut passed = Vec::new();
        for (argument, parameter) in arguments.into_iter().zip(&function.parameters) {
            match self.program[*parameter].repr {
                Repr::Null => _ = self.discard(argument),
                repr => passed.push(self.kinds.given(&argument, repr)),
            }
        }
        let (me, name) = (&self.me, &self.names.routines[routine.0]);
        let hint = if matches!(function.returns, Repr::Name | Repr::Reply) {
            "name".to_owned()
        } else {
            name.to_string()
        };
        let call = Code::from(&[], function.returns, hint, quote!(#me.#name(#(#passed),*)));
        match call.tried().mutating() {
            call if function.can_fail => self.require(call),
            call if function.returns == Repr::Null => self.discard(call),
            call => call,
        }
    }

    /// Enters a function in the table, by a closure that passes on its arguments.
    pub fn define(&mut self, routine: RoutineId) -> Code {
        let function = self.program.function(routine);
        let mut scope = naming::scope("p");
        let (mut names, mut passed) = (Vec::new(), Vec::new());
        for parameter in &function.parameters {
            let crate::ir::Variable { name, repr, .. } = &self.program[*parameter];
            if *repr == Repr::Null {
                names.push(quote!(_));
                continue;
            }
            let name = self.closure_parameter(&mut scope, name);
            passed.push(Code::new(Form::Temporary, Repr::Value, "", quote!(#name)).owned(*repr));
            names.push(quote!(#name));
        }
        let (me, method) = (&self.me, &self.names.routines[routine.0]);
        let prototype = code::text(&self.prototype(routine));
        self.run(quote!(#me.define(#prototype, |p, [#(#names),*]| p.#method(#(#passed),*));));
        Code::null()
    }

    /// The prototype with the bytes of its names, which its text may not have kept.
    fn prototype(&self, routine: RoutineId) -> Vec<u8> {
        let function = self.program.function(routine);
        if function.prototype.is_ascii() {
            return function.prototype.clone().into_bytes();
        }
        let list = |variables: &[VariableId]| {
            variables
                .iter()
                .map(|id| self.program[*id].name.bytes())
                .collect::<Vec<_>>()
                .join(&b',')
        };
        let (parameters, locals) = (list(&function.parameters), list(&function.locals));
        [self.program[routine].name.bytes(), b"(", &parameters, b")", &locals].concat()
    }
}
