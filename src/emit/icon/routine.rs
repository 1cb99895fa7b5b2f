//! The Icon procedures for main, functions, segments, named patterns and fields.

use super::code::{Code, Level, Syntax};
use super::emitter::{Emitter, Scope};
use super::expr::initial;
use super::flatten::flattened;
use super::layout::{Line, procedure};
use crate::ir::facts::{SureFields, read_while_unset};
use crate::ir::{
    Function, OriginId, ProcedureId, Repr, RoutineId, RoutineKind, Storage, VariableId,
};

/// How many variables one line sets to their first value.
const CHAIN: usize = 8;

impl Emitter<'_> {
    /// A routine's procedure, and those lifted out of it.
    pub fn routine(&mut self, id: RoutineId) -> Vec<Line> {
        let routine = &self.program[id];
        self.scope = Scope { routine: Some(id), ..Scope::default() };
        let flat = flattened(&routine.body);
        let statements = flat.as_ref().unwrap_or(&routine.body);
        self.scope.sure_fields = SureFields::of(self.program, statements);
        let name = Code::atom(&self.names.routines[id.0]);
        let mut lines = match &routine.kind {
            RoutineKind::Function(function) => self.function(id, function, statements),
            RoutineKind::Part | RoutineKind::Segment { .. } => {
                let body = self.statements(statements, 1);
                procedure(name, &[], &self.scope.locals, body, None)
            }
            RoutineKind::Main => {
                let mut body = self.first_values();
                body.extend(self.native_definitions());
                body.extend(self.statements(statements, 1));
                if !crate::ir::leaves(statements) {
                    body.push(Line::code(1, self.halt(), None));
                }
                procedure(name, &[], &self.scope.locals, body, None)
            }
        };
        lines.append(&mut self.lifted);
        lines
    }

    /// END. A library's main procedure returns to its caller.
    pub fn halt(&self) -> Code {
        let is_main = self.scope.routine == Some(RoutineId(0));
        if is_main && self.program.options.library {
            Code::atom("return")
        } else {
            Code::helper("halt", [])
        }
    }

    /// Gives the globals SNOBOL4's null string, where Icon's `&null` could be seen.
    fn first_values(&mut self) -> Vec<Line> {
        let program = self.program;
        let unset = read_while_unset(&program.routines[0].body, program.features.traps_errors);
        let all: Vec<_> = (0..program.variables.len())
            .map(VariableId)
            .filter(|id| self.inventory.mentioned.contains(id))
            .collect();
        let all = all.into_iter();
        let needed = all.clone().filter(|id| {
            let is_seen = unset.contains(id) || self.inventory.read_elsewhere.contains(id);
            program[*id].storage == Storage::Global && (is_seen || program[*id].is_named())
        });
        let mut lines = self.initialisations(&needed.collect::<Vec<_>>());
        for id in all.filter(|id| program[*id].is_watched()) {
            let name = Code::helper("named", [Code::string(program[id].name.bytes())]);
            lines.push(Line::code(1, self.variable(id).assign(":=", name), None));
        }
        lines
    }

    fn initialisations(&mut self, variables: &[VariableId]) -> Vec<Line> {
        let mut lines = Vec::new();
        let holders = variables
            .iter()
            .filter(|id| !matches!(self.program[**id].repr, Repr::Null | Repr::Set | Repr::Reply));
        for first in [Repr::Text, Repr::Integer, Repr::Real, Repr::Name].map(initial) {
            let alike = holders.clone().filter(|id| initial(self.program[**id].repr) == first);
            let alike: Vec<_> =
                alike.map(|id| Code::identifier(&self.names.variables[id.0])).collect();
            let chain = |ids: &[Code]| {
                Code::of(
                    Syntax::Chain(":=", [ids, std::slice::from_ref(&first)].concat()),
                    Level::Assignment,
                )
            };
            lines.extend(alike.chunks(CHAIN).map(|ids| Line::code(1, chain(ids), None)));
        }
        lines
    }

    fn function(
        &mut self,
        id: RoutineId,
        function: &Function,
        statements: &[crate::ir::Statement],
    ) -> Vec<Line> {
        let program = self.program;
        let origin = Some(function.origin);
        let is_local = |id: &VariableId| matches!(program[*id].storage, Storage::Local(_));
        let own: Vec<VariableId> = (function.locals.iter().chain(&function.result))
            .filter(|id| !function.parameters.contains(id))
            .copied()
            .collect();
        let mut name = self.names.routines[id.0].clone();
        let mut lines = vec![Line::comment(0, &function.prototype, origin)];
        if self.inventory.tracks_calls || !function.parameters.iter().chain(&own).all(is_local) {
            let inner = self.names.fresh(&format!("{name}_body"));
            lines.extend(self.saving_wrapper(&name, &inner, function, &own));
            lines.push(Line::blank());
            name = inner;
        }
        let locals: Vec<VariableId> = (self.inventory.locals.get(&id).into_iter().flatten())
            .filter(|id| !function.parameters.contains(id) && program[**id].repr != Repr::Null)
            .copied()
            .collect();
        let unset = read_while_unset(statements, program.features.traps_errors);
        let needed: Vec<_> = locals.iter().filter(|id| unset.contains(id)).copied().collect();
        let mut body = self.initialisations(&needed);
        if self.inventory.recursive.contains(&id) {
            body.insert(0, self.depth_check(function.origin));
        }
        body.extend(self.statements(statements, 1));
        let spell = |id: &VariableId| self.names.variables[id.0].clone();
        let parameters: Vec<String> =
            function.parameters.iter().filter(|id| is_local(id)).map(spell).collect();
        let locals: Vec<String> =
            locals.iter().map(spell).chain(self.scope.locals.clone()).collect();
        lines.extend(procedure(Code::atom(name), &parameters, &locals, body, origin));
        lines
    }

    fn depth_check(&mut self, origin: OriginId) -> Line {
        (self.scope.origin, self.scope.marked) = (Some(origin), false);
        let overflow = self.raising("stack_overflow", Vec::new());
        let test = Code::atom("&level").compare(">", Code::support("max_level"));
        Line::code(1, test.after_word("if").clause("then", overflow), Some(origin))
    }

    /// Gives a function's variables their values for the call. `every` resumes each `<-` when the
    /// body is done, which puts the caller's values back.
    fn saving_wrapper(
        &mut self,
        name: &str,
        inner: &str,
        function: &Function,
        own: &[VariableId],
    ) -> Vec<Line> {
        let mut steps = Vec::new();
        if self.inventory.tracks_calls {
            steps.push(Code::helper("enter_function", []));
        }
        let (mut parameters, mut passed) = (Vec::new(), Vec::new());
        for &id in function.parameters.iter().chain(own) {
            let (variable, about) = (self.variable(id), &self.program[id]);
            let is_parameter = function.parameters.contains(&id);
            if matches!(about.storage, Storage::Local(_)) {
                parameters.extend(is_parameter.then(|| variable.to_string()));
                passed.extend(is_parameter.then_some(variable));
                continue;
            }
            let mut value = initial(about.repr);
            if is_parameter {
                value = Code::identifier(self.names.temporary(&format!("new_{variable}"), 0));
                parameters.push(value.to_string());
            }
            match about.storage {
                Storage::File | Storage::Watched => {
                    steps.push(Code::helper("cell", [variable]).assign("<-", value))
                }
                Storage::Global if about.repr != Repr::Null => {
                    steps.push(variable.assign("<-", value))
                }
                _ => {}
            }
        }
        let result = self.names.temporary("returned", 0);
        let call = Code::identifier(&result).assign(":=", Code::call(inner, passed));
        let way = Code::string(if function.returns == Repr::Name { b"NRETURN" } else { b"RETURN" });
        let last = match self.inventory.tracks_calls {
            true => Code::helper("returning", [Code::identifier(&result), way]),
            false => Code::identifier(&result).prefix("\\"),
        }
        .after_word("return");
        let first = if steps.is_empty() {
            call
        } else {
            Code::all(steps).after_word("every").clause("do", call)
        };
        let origin = Some(function.origin);
        let body = vec![Line::code(1, first, origin), Line::code(1, last, origin)];
        procedure(Code::atom(name), &parameters, &[result], body, origin)
    }

    /// Enters a plain function in the function table.
    pub fn definition(&mut self, id: RoutineId) -> Code {
        let function = self.program.function(id);
        let names = |ids: &[VariableId]| {
            Code::list(ids.iter().map(|id| Code::string(self.program[*id].name.bytes())))
        };
        let operands = vec![
            Code::string(self.program[id].name.bytes()),
            names(&function.parameters),
            names(&function.locals),
            Code::atom(&self.names.routines[id.0]),
        ];
        let define = match function.returns {
            Repr::Name => "define_naming",
            Repr::Reply => "define_replying",
            _ => "define_plain",
        };
        Code::helper(define, operands)
    }

    pub fn matching_procedure(&mut self, id: ProcedureId) -> Vec<Line> {
        if self.natives.replaces(id) {
            return Vec::new();
        }
        let it = &self.program[id];
        let origin = Some(it.origin);
        let abortable = self.inventory.abortable.contains(&id);
        let in_place = self.inventory.in_place.contains(&id);
        self.scope = Scope { origin, abortable, in_place, ..Scope::default() };
        let mut lines = self.comments(origin, 0);
        lines.push(Line::comment(0, &self.program[it.origin].text, origin));
        let mut body: Vec<Line> =
            it.recursive.then(|| self.depth_check(it.origin)).into_iter().collect();
        body.push(Line::code(1, self.suspension(&it.pattern), origin));
        lines.extend(procedure(
            Code::atom(&self.names.procedures[id.0]),
            &[],
            &self.scope.locals,
            body,
            origin,
        ));
        lines.append(&mut self.lifted);
        lines
    }
}
