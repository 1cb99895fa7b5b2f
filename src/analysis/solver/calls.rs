//! Calls of functions, fields and operators, whether written out or made by name.

use super::Solver;
use super::definitions::{Definition, DefinitionId, Meaning};
use super::expressions::Choice;
use super::form::Form;
use super::frames::{Activity, FrameId, Outcome};
use super::tree::{Goto, Operation, SymbolId, Term};
use super::value::{Cell, Object, UNKNOWN, Value};
use crate::analysis::values::facts::{
    arithmetic_operator, arithmetic_types, as_number, kind_types,
};
use crate::ir::Types;
use crate::runtime::{Builtin, Effect, Reach};
use crate::syntax::ast::ExprId;

/// The built-ins that take their first argument as names or as run-time text.
const SPELLERS: [&str; 7] = ["APPLY", "CODE", "CONVERT", "DATA", "DEFINE", "EVAL", "OPSYN"];
/// A longer function is not copied for each call.
const LONGEST_COPIED: usize = 40;

/// What a call gives: a value, or the name of a place.
#[derive(Default)]
pub struct Reply {
    pub value: Value,
    pub name: Value,
}

impl From<Value> for Reply {
    fn from(value: Value) -> Self {
        Self { value, name: Value::default() }
    }
}

/// A call whose arguments have been evaluated.
#[derive(Clone, Copy)]
pub struct Call<'c> {
    pub id: ExprId,
    /// The source names the function at this call, and writes out these arguments.
    pub is_written: bool,
    pub arguments: &'c [Value],
    pub for_name: bool,
}

impl Call<'_> {
    pub fn argument(&self, position: usize) -> Value {
        self.arguments.get(position).cloned().unwrap_or_else(Value::null)
    }
}

impl Solver<'_> {
    pub(super) fn call(&mut self, id: ExprId, term: &Term, for_name: bool) -> Option<Reply> {
        let symbol = if let Operation::Call(symbol) = term.operation { Some(symbol) } else { None };
        let negates = symbol.is_some_and(|it| self.meanings(it).contains(&Meaning::Unary(b'~')));
        let spells =
            symbol.is_none_or(|it| SPELLERS.iter().any(|name| self.tree.names[it].is(name)));
        let mut arguments = None;
        let failure = self.catching(|this| {
            let evaluate = if spells { Self::spell } else { Self::evaluate };
            arguments =
                term.operands.iter().map(|&it| evaluate(this, it)).collect::<Option<Vec<_>>>();
        });
        let mut choice = Choice::default();
        if let Some(failure) = failure {
            let succeeded = std::mem::replace(&mut self.now.state, failure);
            if negates {
                self.try_way(&mut choice, |_| Some(Value::null()));
            }
            if !negates || symbol.is_some_and(|it| self.meanings(it).len() > 1) {
                self.may_fail();
            }
            self.now.state = succeeded;
        }
        let meanings = symbol.map(|symbol| self.meanings(symbol)).unwrap_or_default();
        if let (Some(symbol), true) = (symbol, term.is_found) {
            self.open_symbol(Reach::Called, symbol);
            self.solution.of_symbol(symbol).applied.get_or_insert(term.span);
        }
        if arguments.is_some() || negates {
            self.solution.note_targets(id, &meanings);
        }
        let mut reply = Reply::default();
        if let Some(arguments) = arguments {
            let is_written = !term.is_found
                && symbol.is_some_and(|it| self.solution.of_symbol(it).rebound.is_none());
            let call = Call { id, is_written, arguments: &arguments, for_name };
            self.try_way(&mut choice, |this| {
                reply = if symbol.is_some() {
                    this.invoke_any(&meanings, call)?
                } else {
                    this.apply(call)?
                };
                Some(Value::default())
            });
        }
        reply.value.include(&self.chosen(choice)?);
        Some(reply)
    }

    pub(super) fn invoke_any(&mut self, meanings: &[Meaning], call: Call) -> Option<Reply> {
        let (mut choice, mut name) = (Choice::default(), Value::default());
        for &meaning in meanings {
            self.try_way(&mut choice, |this| {
                let reply = this.invoke(meaning, call)?;
                name.include(&reply.name);
                Some(reply.value)
            });
        }
        Some(Reply { value: self.chosen(choice)?, name })
    }

    /// The functions that a name of this form may be. A built-in that reaches far is taken to be
    /// among them only if some literal mentions it.
    pub(super) fn callable(&mut self, form: &Form) -> Vec<SymbolId> {
        let mut symbols = self.symbols_fitting(form, Reach::Called);
        symbols.retain(|&symbol| {
            let name = &self.tree.names[symbol];
            let reaches_far = Builtin::named(name.bytes()).is_some_and(super::unknown::reaches_far);
            !reaches_far || self.is_closed() || self.source.mentions.has_whole(name.bytes())
        });
        symbols
    }

    pub(super) fn apply(&mut self, call: Call) -> Option<Reply> {
        let (name, arguments) = call.arguments.split_first()?;
        let call = Call { is_written: false, arguments, ..call };
        let (mut choice, mut place) = (Choice::default(), Value::default());
        for form in [None].into_iter().chain(name.texts.forms().iter().map(Some)) {
            self.try_way(&mut choice, |this| {
                let reply = match form {
                    Some(form) => this.apply_form(form, call)?,
                    None => {
                        let symbols = this.symbols_spelled(name.texts.exact(), Reach::Called);
                        this.apply_symbols(symbols, call)?
                    }
                };
                place.include(&reply.name);
                Some(reply.value)
            });
        }
        Some(Reply { value: self.chosen(choice)?, name: place })
    }

    fn apply_symbols(&mut self, symbols: Vec<SymbolId>, call: Call) -> Option<Reply> {
        let mut meanings = Vec::new();
        for symbol in symbols {
            self.solution.of_symbol(symbol).applied.get_or_insert(self.now.span);
            meanings.extend(self.meanings(symbol));
        }
        meanings.sort();
        meanings.dedup();
        self.invoke_any(&meanings, call)
    }

    /// A form may fit hundreds of functions, so all the calls that use it share one frame.
    fn apply_form(&mut self, form: &Form, call: Call) -> Option<Reply> {
        let activity = Activity::Applying {
            form: form.clone(),
            count: call.arguments.len(),
            for_name: call.for_name,
        };
        let frame = self.enter(activity, Vec::new());
        if self.frames.list[frame].given.include(&call.arguments.iter().cloned().collect()) {
            self.rerun(frame);
        }
        self.solution.note_effect(call.id);
        self.reply_from(frame, call)
    }

    pub(super) fn apply_all(&mut self, form: &Form, count: usize, for_name: bool) {
        let arguments = vec![self.frames[self.now.frame].given.clone(); count];
        let call =
            Call { id: self.tree.nowhere, is_written: false, arguments: &arguments, for_name };
        let (symbols, before) = (self.callable(form), self.now.state.clone());
        let Reply { mut value, name } = self.apply_symbols(symbols, call).unwrap_or_default();
        self.limit_objects(&mut value);
        let fails = self.now.failure.is_some();
        self.finish(Outcome { value, name, fails, passed: None }, &before);
    }

    pub(super) fn invoke(&mut self, meaning: Meaning, call: Call) -> Option<Reply> {
        match meaning {
            Meaning::Builtin(builtin) => {
                self.solution.builtins.entry(builtin).or_insert(self.now.span);
                if builtin.signature().effect >= Effect::Changes && builtin != Builtin::Apply {
                    self.solution.note_effect(call.id);
                }
                self.builtin(builtin, call)
            }
            Meaning::Unary(operator) => self.unary(operator, call),
            Meaning::Binary(operator) => Some(self.binary(operator, call).into()),
            Meaning::Function(definition) => self.call_function(definition, call),
            Meaning::Constructor(definition) => {
                let Definition { name, ref parameters, .. } =
                    self.functions.definitions[definition];
                for (position, field) in parameters.clone().into_iter().enumerate() {
                    self.add_to(Cell::Field(field), &call.argument(position));
                }
                Some(self.value_of(Object::Record(name)).into())
            }
            Meaning::Field(field) => self.field(field, call),
            Meaning::Undefined => None,
            Meaning::Unknown => Some(self.call_unknown(call.arguments)),
        }
    }

    fn field(&mut self, field: SymbolId, call: Call) -> Option<Reply> {
        let record = call.argument(0);
        let mut name = self.value_of(Object::Name(Cell::Field(field)));
        // In CSNOBOL4 a field does not hide the function VALUE.
        let is_value = self.tree.names[field].is("VALUE") && !self.is_spitbol();
        let may_be_name = record.types.meets((Types::SCALAR - Types::NULL) | Types::NAME);
        if is_value && may_be_name && !(call.is_written && record.objects.contains(&UNKNOWN)) {
            self.solution.note_targets(call.id, &[Meaning::Builtin(Builtin::Value)]);
            name.include(&self.invoke(Meaning::Builtin(Builtin::Value), call)?.name);
        }
        Some(Reply { name, ..Reply::default() })
    }

    fn unary(&mut self, operator: u8, call: Call) -> Option<Reply> {
        let operand = call.argument(0);
        let value = match (operator, operand.texts.only()) {
            (b'~', _) => {
                self.may_fail();
                return None;
            }
            (b'?', _) => Value::null(),
            (b'$', _) => return Some(Reply { name: operand, ..Reply::default() }),
            (b'-', Some(text)) if operand.types.within(Types::INTEGER) => {
                let negated = text.to_string().parse::<i64>().ok().and_then(i64::checked_neg);
                negated.map_or_else(|| Value::any(operand.types), Value::integer)
            }
            (b'+' | b'-', _) => Value::any(as_number(operand.types)),
            _ => return Some(self.call_fixed_operator(call)),
        };
        Some(value.into())
    }

    fn binary(&mut self, operator: u8, call: Call) -> Value {
        let (left, right) = (call.argument(0), call.argument(1));
        let Some(operator) = arithmetic_operator(operator) else {
            return self.call_fixed_operator(call).value;
        };
        let is_natural =
            |text: &crate::syntax::ast::Name| text.bytes().iter().all(u8::is_ascii_digit);
        let may_invert = self.is_spitbol()
            && !right.texts.finite().is_some_and(|all| all.iter().all(is_natural));
        Value::any(arithmetic_types(operator, left.types, right.types, may_invert))
    }

    fn call_function(&mut self, definition: DefinitionId, call: Call) -> Option<Reply> {
        let Definition { ref prototype, ref parameters, has_copies, declared, .. } =
            self.functions.definitions[definition];
        if prototype.is_foreign {
            let result = Value::any(kind_types(prototype.foreign_result()) & Types::SCALAR);
            self.may_fail();
            return Some(result.into());
        }
        let parameters = parameters.clone();
        let activity = Activity::Function(definition, Some(call.id).filter(|_| has_copies));
        let frame = self.frames.of(activity.clone());
        let mut own = Vec::new();
        for binding in self.frames.own_bindings(frame).to_vec() {
            let symbol = self.frames.bindings[binding].1;
            let positions =
                (0..parameters.len()).filter(|&position| parameters[position] == symbol);
            let mut value: Value = positions.map(|position| call.argument(position)).collect();
            let name = &self.tree.names[symbol];
            if value.is_empty()
                || self.functions.definitions[definition].prototype.locals.contains(name)
            {
                value.include(&Value::null());
            }
            self.add_to(Cell::Bound(binding), &value);
            if declared.is_none() {
                self.solution.of_symbol(symbol).assigned.get_or_insert(self.now.span);
            }
            own.push((symbol, value));
        }
        self.enter(activity, own);
        self.reply_from(frame, call)
    }

    fn reply_from(&mut self, frame: FrameId, call: Call) -> Option<Reply> {
        self.solution.note_call(call.id);
        let Outcome { value, name, fails, passed } = self.outcome(frame);
        self.now.state.passed.add_all(&passed?);
        self.disturb();
        if fails {
            self.may_fail();
        }
        (!value.is_empty() || !name.is_empty()).then_some(Reply { value, name })
    }

    pub(super) fn start_function(&mut self, definition: DefinitionId) {
        self.go_to_label(self.functions.definitions[definition].entry);
    }

    /// Whether the statements after a label are few, and make run-time text or definitions.
    pub(super) fn makes_text(&self, entry: SymbolId) -> bool {
        let at = |label| self.labels.statements.get(&label).and_then(|all| all.first().copied());
        let (mut body, mut terms) = (Vec::from_iter(at(entry)), Vec::new());
        for position in 0..LONGEST_COPIED {
            let Some(&statement) = body.get(position) else { break };
            let statement = self.tree.statements[statement];
            terms.extend(statement.body);
            for goto in statement.gotos.into_iter().flatten() {
                let next = match goto {
                    Goto::To(next) => Some(next),
                    Goto::Label(label) => at(label),
                    Goto::Direct(code) => {
                        terms.push(code);
                        None
                    }
                    Goto::Computed(_) | Goto::Error => None,
                };
                body.extend(next.filter(|next| !body.contains(next)));
            }
        }
        while let Some(term) = terms.pop().filter(|_| body.len() <= LONGEST_COPIED) {
            let term = &self.tree.terms[term];
            if let Operation::Call(symbol) = term.operation
                && ["CODE", "DATA", "DEFINE", "EVAL", "OPSYN"]
                    .iter()
                    .any(|it| self.tree.names[symbol].is(it))
            {
                return true;
            }
            terms.extend(&term.operands);
        }
        false
    }
}
