//! What each built-in function does to sets of values.

use super::Solver;
use super::calls::{Call, Reply};
use super::definitions::{DefinitionId, Meaning};
use super::form::Bytes;
use super::texts::Texts;
use super::tree::Operation;
use super::value::{Object, UNKNOWN, Value};
use super::variables::{Place, switch_settings};
use crate::analysis::values::facts::builtin_types;
use crate::ir::Types;
use crate::runtime::{Builtin, Kind, Reach};
use crate::syntax::ast::{ExprId, Name};

const TYPE_NAMES: [(&str, Types); 9] = [
    ("STRING", Types::STRING),
    ("INTEGER", Types::INTEGER),
    ("REAL", Types::REAL),
    ("PATTERN", Types::PATTERN),
    ("EXPRESSION", Types::EXPRESSION),
    ("ARRAY", Types::ARRAY),
    ("TABLE", Types::TABLE),
    ("NAME", Types::NAME),
    ("CODE", Types::CODE),
];

impl Solver<'_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, call: Call) -> Option<Reply> {
        use Builtin as B;
        let [first, second, third] = [0, 1, 2].map(|position| call.argument(position));
        let written = Some(call.id).filter(|_| call.is_written);
        let succeeds_if = |may_succeed: bool| may_succeed.then(|| Value::null().into());
        let value = match builtin {
            B::Apply => return self.apply(call),
            B::Eval => return self.eval(&first, call.for_name),
            B::Item => {
                return Some(Reply { name: self.element(call.arguments), ..Reply::default() });
            }
            B::Value => return Some(Reply { name: first, ..Reply::default() }),
            B::Define | B::Data | B::Load => {
                return succeeds_if(self.define(builtin, written, &first, &second));
            }
            B::Opsyn => return succeeds_if(self.opsyn(written, [&first, &second, &third])),
            B::Ident | B::Differ => return succeeds_if(self.compare(builtin, call)),
            B::Code => self.compile_code(&first),
            B::Convert => self.convert(call.id, &first, &second),
            B::Array => self.new_array(call.id, &first, &second),
            B::Table => self.new_table(call.id, &third),
            B::Sort | B::Rsort => self.array_of_rows(call.id, &first),
            B::Copy | B::Vdiffer => {
                self.solution.compares_patterns |=
                    (first.types & second.types).meets(Types::PATTERN);
                first
            }
            B::Datatype => self.type_names(&first),
            B::Arg | B::Local | B::Field | B::Function => self.examine(builtin, &first),
            B::Labelcode => self.label_code(&first),
            B::Dupl if !first.types.within(Types::SCALAR) => {
                self.escape(&first);
                Value::any(Types::STRING | Types::PATTERN)
            }
            _ if builtin.signature().result == Kind::Pattern => {
                self.primitive_pattern(call.id, builtin, first)
            }
            _ => {
                if let Some((value, fails)) = self.trial.call(builtin, call.arguments) {
                    fails.then(|| self.may_fail());
                    return value.arrived().map(Reply::from);
                }
                self.act(builtin, call);
                self.plain_result(builtin, [&first, &second, &third])
            }
        };
        if builtin.signature().can_fail {
            self.may_fail();
        }
        value.arrived().map(Reply::from)
    }

    fn plain_result(&self, builtin: Builtin, [first, second, third]: [&Value; 3]) -> Value {
        use Builtin as B;
        let any = Value::any(builtin_types(builtin, first.types, second.types));
        let mut kept = first.texts.alphabet();
        let added = match builtin {
            B::Trim | B::Substr | B::Reverse | B::Dupl => Bytes::NONE,
            B::Lpad | B::Rpad => third.texts.alphabet().union(Bytes::of(b" ")),
            B::Replace => {
                let replaced = second.texts.only().map_or(Bytes::NONE, |it| Bytes::of(it.bytes()));
                kept = kept.complement().union(replaced).complement();
                third.texts.alphabet()
            }
            _ => return any,
        };
        Value { texts: Texts::made_of(kept.union(added)), ..any }
    }

    /// The effects of the built-ins that change associations, traces and the like.
    fn act(&mut self, builtin: Builtin, call: Call) {
        use Builtin as B;
        let (first, second) = (call.argument(0), call.argument(1));
        let every_variable = Place::Named(Value::any(Types::STRING));
        match builtin {
            B::Input | B::Output | B::Detach => self.associate(builtin, &first),
            B::Freeze => self.note_listed(&first),
            B::Unload => self.unload(&first),
            B::Trace => self.trace(call),
            B::Setexit => self.set_exit(&first),
            B::Clear => {
                self.tree.names.indices().for_each(|symbol| self.open_symbol(Reach::Named, symbol));
                self.store(&every_variable, &Value::null(), false);
                let primitives = ["ABORT", "ARB", "BAL", "FAIL", "FENCE", "REM", "SUCCEED"];
                let primitives = Value::strings(Texts::listing(primitives.map(Name::new)));
                self.store(&Place::Named(primitives), &Value::null(), false);
            }
            B::Dump if switch_settings(&first.texts).0 => {
                self.solution.dumps.get_or_insert(self.now.span);
            }
            _ => {}
        }
        // Whatever touches a standard unit changes what INPUT or OUTPUT does.
        let unit = match builtin {
            B::Endfile | B::Rewind | B::Backspace | B::Set | B::Eject => first,
            B::Input | B::Output => second,
            _ => return,
        };
        for (number, variable) in [(b"5", "INPUT"), (b"6", "OUTPUT")] {
            if unit.texts.admits(number) || unit.texts.admits(b"") {
                let symbol = self.symbol(&Name::new(variable));
                self.solution.of_symbol(symbol).associated.get_or_insert(self.now.span);
            }
        }
    }

    fn associate(&mut self, builtin: Builtin, name: &Value) {
        let spelled = self.symbols_spelled(name.texts.exact(), Reach::Named);
        for symbol in self.symbols_named(name, Reach::Watched) {
            let usage = self.solution.of_symbol(symbol);
            let cause =
                if spelled.contains(&symbol) { &mut usage.associated } else { &mut usage.watched };
            cause.get_or_insert(self.now.span);
            if builtin == Builtin::Input && !std::mem::replace(&mut usage.is_input, true) {
                self.reconsider_everything();
            }
        }
    }

    /// IDENT or DIFFER. It gives whether that may succeed, and narrows a variable that it tests.
    fn compare(&mut self, builtin: Builtin, call: Call) -> bool {
        let (left, right) = (call.argument(0), call.argument(1));
        let kinds = |value: &Value| {
            let kinds = TYPE_NAMES.iter().map(|(_, types)| *types).chain([Types::RECORD]);
            kinds.filter(|types| value.types.meets(*types)).fold(Types::NONE, Types::or)
        };
        let shares_text = |one: &Value, other: &Value| {
            one.texts.finite().is_none_or(|all| all.iter().any(|it| other.texts.admits(it.bytes())))
        };
        let common = kinds(&left) & kinds(&right);
        self.solution.compares_patterns |= common.meets(Types::PATTERN);
        let may_be_same = !common.within(Types::STRING | Types::INTEGER)
            || common != Types::NONE && shares_text(&left, &right) && shares_text(&right, &left);
        let is_same =
            [Types::STRING, Types::INTEGER].iter().any(|it| (left.types | right.types).within(*it))
                && left.texts.only().is_some_and(|text| Some(text) == right.texts.only());
        let tested = self.tested_variable(call.id, &right).filter(|_| call.is_written);
        let before = self.now.state.clone();
        let outcome = |this: &mut Self, are_same: bool| {
            this.now.state = before.clone();
            if let Some((symbol, types)) = tested {
                this.narrow(symbol, if are_same { types } else { Types::ANY - types });
            }
            if are_same { may_be_same } else { !is_same }
        };
        if outcome(self, builtin == Builtin::Differ) {
            self.may_fail();
        }
        outcome(self, builtin == Builtin::Ident)
    }

    /// The variable of `IDENT(X)` or `IDENT(DATATYPE(X), 'TYPE')`, with the types that pass.
    fn tested_variable(
        &self,
        call: ExprId,
        other: &Value,
    ) -> Option<(super::tree::SymbolId, Types)> {
        let operands = &self.tree.terms[call].operands;
        let is_simple = |&it: &ExprId| {
            matches!(self.tree.terms[it].operation, Operation::Constant(_) | Operation::Variable(_))
        };
        let (first, text) = (*operands.first()?, other.texts.only()?);
        (operands[1..].iter().all(is_simple) && other.types.within(Types::STRING)).then_some(())?;
        let variable = |id: ExprId| match self.tree.terms[id].operation {
            Operation::Variable(symbol) => Some(symbol),
            _ => None,
        };
        if let Some(symbol) = variable(first) {
            return text.is("").then_some((symbol, Types::NULL));
        }
        let is_datatype = self.solution.targets(first) == [Meaning::Builtin(Builtin::Datatype)];
        let (_, types) = TYPE_NAMES.iter().find(|(name, _)| self.type_name(name) == *text)?;
        // A DATA type may be given the name of a built-in one.
        let is_unique =
            !self.source.mentions.has_word(&Name::new(text.bytes().to_ascii_uppercase()))
                || self.functions.definitions.iter().all(|it| self.shown(it.name) != *text);
        match self.tree.terms[first].operands[..] {
            [only] if is_datatype && is_unique => Some((variable(only)?, *types)),
            _ => None,
        }
    }

    fn type_name(&self, name: &str) -> Name {
        Name::new(if self.is_spitbol() { name.to_ascii_lowercase() } else { name.to_owned() })
    }

    fn type_names(&mut self, value: &Value) -> Value {
        let built_in = TYPE_NAMES.iter().filter(|(_, types)| value.types.meets(*types));
        let mut names: Vec<Name> = built_in.map(|(name, _)| self.type_name(name)).collect();
        let mut records = self.restricted(value, Types::RECORD).objects;
        if records.contains(&UNKNOWN) {
            if self.unknown.data.is_some() {
                return Value::any(Types::STRING);
            }
            self.watch(super::Topic::Escaped);
            records.extend(&self.unknown.escaped);
        }
        for record in records {
            if let Object::Record(symbol) = self.objects[record] {
                names.extend([self.shown(symbol), self.tree.names[symbol].clone()]);
                names.push(self.type_name(&self.tree.names[symbol].to_string()));
            }
        }
        Value::strings(Texts::listing(names))
    }

    fn convert(&mut self, id: ExprId, value: &Value, target: &Value) -> Value {
        let wants = |name: &str| target.texts.admits_in_any_case(name.as_bytes());
        // A type that is not spelled out is taken to compile text only if some literal names it.
        let compiles = |name: &str| {
            wants(name)
                && (target.texts.finite().is_some()
                    || self.source.mentions.has_whole(name.as_bytes()))
        };
        let (to_expression, to_code) = (compiles("EXPRESSION"), compiles("CODE"));
        let kept = TYPE_NAMES.iter().filter(|(name, _)| wants(name)).map(|(_, types)| *types);
        let is_built_in = |text: &Name| {
            TYPE_NAMES.iter().any(|(name, _)| text.bytes().eq_ignore_ascii_case(name.as_bytes()))
        };
        let is_known = target.texts.finite().is_some_and(|all| all.iter().all(is_built_in));
        let kept = kept.fold(if is_known { Types::NONE } else { Types::RECORD }, Types::or);
        let mut result = self.restricted(value, kept);
        let text = self.restricted(value, Types::SCALAR | Types::NAME);
        if wants("STRING") {
            result.include(&Value::strings(text.texts.clone()));
            let described =
                if value.types.within(Types::SCALAR) { Types::NONE } else { Types::STRING };
            result.include(&Value::any(described));
        }
        for (name, types) in
            [("INTEGER", Types::INTEGER), ("REAL", Types::REAL), ("NUMERIC", Types::NUMBER)]
        {
            result.include(&Value::any(if wants(name) { types } else { Types::NONE }));
        }
        if wants("ARRAY") && value.types.meets(Types::TABLE) {
            result.include(&self.array_of_rows(id, value));
        }
        if wants("TABLE") && value.types.meets(Types::ARRAY) {
            result.include(&self.table_of_rows(id, value));
        }
        if wants("PATTERN") && self.is_spitbol() {
            self.escape(value);
            result.include(&Value::any(Types::PATTERN));
        }
        if wants("NAME") && self.is_spitbol() {
            result.include(&self.name_of(Place::Named(text.clone())));
        }
        if to_expression && !text.texts.is_empty() {
            result.include(&self.compile_expression(&text.texts));
        }
        if to_code && !text.texts.is_empty() {
            result.include(&self.compile_code(&text));
        }
        result
    }

    /// ARG, LOCAL, FIELD or FUNCTION.
    fn examine(&mut self, builtin: Builtin, name: &Value) -> Value {
        let mut names = Vec::new();
        let mut result =
            if builtin == Builtin::Function { Value::null() } else { Value::default() };
        for symbol in self.symbols_named(name, Reach::Called) {
            self.solution.of_symbol(symbol).applied.get_or_insert(self.now.span);
            for meaning in self.meanings(symbol) {
                let prototype = |id: DefinitionId| &self.functions.definitions[id].prototype;
                match (builtin, meaning) {
                    (Builtin::Arg, Meaning::Function(id))
                    | (Builtin::Field, Meaning::Constructor(id)) => {
                        names.extend(prototype(id).parameters.clone());
                    }
                    (Builtin::Local, Meaning::Function(id)) => {
                        names.extend(prototype(id).locals.clone())
                    }
                    (Builtin::Arg | Builtin::Local | Builtin::Field, Meaning::Unknown) => {
                        result = Value::any(Types::STRING);
                    }
                    _ => {}
                }
            }
        }
        let symbols: Vec<_> = names.iter().map(|name| self.symbol(name)).collect();
        result.or(&Value::strings(Texts::listing(symbols.into_iter().map(|it| self.shown(it)))))
    }

    fn label_code(&mut self, name: &Value) -> Value {
        let mut code =
            Value::any(if self.unknown.code.is_some() { Types::CODE } else { Types::NONE });
        for label in self.symbols_named(name, Reach::Entered) {
            self.watch(super::Topic::Label(label));
            self.solution.of_symbol(label).entered.get_or_insert(self.now.span);
            for statement in self.labels.statements.get(&label).cloned().unwrap_or_default() {
                code.include(&self.value_of(Object::Code(statement)));
            }
        }
        code
    }
}
