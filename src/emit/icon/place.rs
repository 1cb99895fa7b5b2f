//! Reading, assigning and naming places.

use super::code::Code;
use super::emitter::Emitter;
use super::expr::{NATIVE_TEXT, Want};
use super::library;
use crate::ir::{Callee, Expr, ExprKind, Place, Repr, Storage, Types, VariableId};
use crate::runtime::Keyword;

impl Emitter<'_> {
    /// The identifier of a variable. That of a watched one holds its name, not its value.
    pub fn variable(&mut self, id: VariableId) -> Code {
        match self.program[id].storage {
            Storage::Temporary => Code::identifier(&self.scope.temporaries[&id]),
            Storage::Constant(..) => {
                self.constants.insert(id);
                Code::atom(&self.names.variables[id.0])
            }
            _ => Code::identifier(&self.names.variables[id.0]),
        }
    }

    pub fn read(&mut self, place: &Place) -> Code {
        match place {
            Place::Variable(id) if self.program[*id].is_watched() => {
                let name = self.variable(*id);
                let is_file = self.program[*id].storage == Storage::File;
                self.raising(if is_file { "read_from" } else { "fetch" }, vec![name])
            }
            Place::Variable(id) if self.program[*id].repr == Repr::Null => Code::null(),
            Place::Variable(id) => self.variable(*id),
            Place::Keyword(keyword) => read_keyword(*keyword),
            Place::Output | Place::Terminal => Code::null(),
            Place::Element(aggregate, subscripts) => self.element(aggregate, subscripts, true),
            Place::Field(field, record) => self.field(*field, record),
            Place::Indirect(name) if matches!(name.repr, Repr::Name | Repr::Reply) => {
                self.followed(name)
            }
            Place::Indirect(name) => self.applied("indirect", [&**name]),
            Place::CallByName(callee, arguments) => self.call_by_name("call", callee, arguments),
        }
    }

    /// The value that a name, or a function's reply, leads to.
    pub fn followed(&mut self, reply: &Expr) -> Code {
        let operand = self.value(reply).limited();
        self.raising(if reply.repr == Repr::Name { "fetch" } else { "follow" }, vec![operand])
    }

    fn call_by_name(&mut self, procedure: &str, callee: &Callee, arguments: &[Expr]) -> Code {
        let arguments = Code::list(self.operands(arguments));
        self.reentering(procedure, vec![function_key(callee), arguments])
    }

    pub fn assignment(&mut self, place: &Place, value: &Expr, want: Want) -> Code {
        let repr = match place {
            Place::Variable(id) => self.program[*id].repr,
            _ => Repr::Value,
        };
        match (place, &value.kind) {
            _ if repr == Repr::Null => self.expr(value, want),
            (Place::Output, _) if want == Want::Outcome && value.types.within(Types::SCALAR) => {
                Code::helper("print", [self.text(value)])
            }
            (Place::Keyword(keyword), ExprKind::Literal(crate::ir::Literal::Integer(number)))
                if self.accepts(*keyword, *number) =>
            {
                read_keyword(*keyword).assign(":=", Code::integer(*number))
            }
            (Place::Element(table, keys), _) if self.is_entered_by(value, place) => {
                let entry = self.operand(table).subscript(self.operand(&keys[0]));
                entry.given(self.operand(value))
            }
            _ => self.store_with(place, value.types, |this| {
                this.scope.receiver =
                    if let Place::Variable(id) = place { Some(*id) } else { None };
                let value = this.widened(value, repr);
                this.scope.receiver = None;
                value
            }),
        }
    }

    /// Whether a keyword takes this number with no more ado.
    fn accepts(&self, keyword: Keyword, number: i64) -> bool {
        let is_checked = self.program.options.dialect.rules().checks_keyword_values;
        keyword.is_writable()
            && !library::defines(&keyword_setter(keyword))
            && (number >= 0 || !is_checked)
    }

    pub fn store(&mut self, place: &Place, value: Code, types: Types) -> Code {
        self.store_with(place, types, |_| value)
    }

    fn store_with(
        &mut self,
        place: &Place,
        types: Types,
        value: impl FnOnce(&mut Self) -> Code,
    ) -> Code {
        let variable = match place {
            Place::Variable(id) if !self.program[*id].is_watched() => self.variable(*id),
            Place::Element(aggregate, subscripts) => self.element(aggregate, subscripts, false),
            Place::Field(field, record) => self.field(*field, record),
            Place::Output | Place::Terminal => {
                let procedure = match place {
                    Place::Terminal => "print_on_terminal",
                    _ if types.within(NATIVE_TEXT) => "print",
                    _ => "print_value",
                };
                return Code::helper(procedure, [value(self).limited()]);
            }
            Place::Keyword(keyword) => {
                let value = value(self).limited();
                return write_keyword(*keyword, value, |id, operands| self.raising(id, operands));
            }
            Place::Variable(id) if self.program[*id].storage == Storage::File => {
                let operands = vec![self.variable(*id), value(self).limited()];
                return self.raising("write_to", operands);
            }
            Place::Variable(_) | Place::Indirect(_) | Place::CallByName(..) => {
                let name = self.name_of(place, Repr::Name).limited();
                let is_fixed = matches!(place, Place::Variable(_));
                let name = if is_fixed { name } else { name.dereferenced() };
                let operands = vec![name, value(self).limited()];
                return if self.program.features.traces {
                    self.reentering("store", operands)
                } else {
                    self.raising("store", operands)
                };
            }
        };
        variable.given(value(self))
    }

    /// `.X`: a bare name, or else the value that the dialect makes of one.
    pub fn name_of(&mut self, place: &Place, repr: Repr) -> Code {
        let is_string = repr != Repr::Name && self.program.options.dialect.rules().name_is_string;
        let variable = |name: &[u8]| match Code::string(name) {
            name if is_string => name,
            name => Code::helper("named", [name]),
        };
        let name = match place {
            Place::Variable(id) if self.program[*id].is_watched() && !is_string => {
                return self.variable(*id);
            }
            Place::Variable(id) => return variable(self.program[*id].name.bytes()),
            Place::Output => return variable(b"OUTPUT"),
            Place::Terminal => return variable(b"TERMINAL"),
            Place::Keyword(keyword) => {
                return Code::helper("keyword_name", [Code::string(keyword.name().as_bytes())]);
            }
            Place::Element(aggregate, all) => {
                let mut operands = self.operands([&**aggregate].into_iter().chain(all));
                if let [subscript] = &all[..]
                    && self.is_list_subscript(aggregate, subscript)
                {
                    return Code::helper("list_element_name", operands);
                }
                let subscripts = Code::list(operands.split_off(1));
                operands.push(subscripts);
                return self.raising_if(
                    self.program.subscripts_may_raise(aggregate, all),
                    "element_name",
                    operands,
                );
            }
            Place::Field(field, record) => {
                let field = Code::string(self.program[*field].name.bytes());
                let operands = vec![self.operand(record), field];
                return self.raising("field_name", operands);
            }
            Place::Indirect(name) if name.repr == Repr::Name => self.value(name),
            Place::Indirect(reply) if reply.repr == Repr::Reply => {
                self.applied("replied_name", [&**reply])
            }
            Place::Indirect(name) => self.applied("name_of", [&**name]),
            Place::CallByName(callee, arguments) => {
                self.call_by_name("call_for_name", callee, arguments)
            }
        };
        if is_string { Code::helper("name_value", [name.limited()]) } else { name }
    }
}

/// A callee's key in the function table.
pub fn function_key(callee: &Callee) -> Code {
    Code::string(callee.key().bytes())
}

fn keyword_symbol(keyword: Keyword) -> String {
    format!("kw_{}", keyword.name().to_ascii_lowercase())
}

fn keyword_setter(keyword: Keyword) -> String {
    format!("set_{}", keyword_symbol(keyword))
}

/// A keyword is a global of the support library, or a procedure there.
pub fn read_keyword(keyword: Keyword) -> Code {
    let symbol = keyword_symbol(keyword);
    if library::is_procedure(&symbol) {
        Code::helper(&symbol, [])
    } else {
        Code::support(symbol).giving_variable(true)
    }
}

pub fn write_keyword(
    keyword: Keyword,
    value: Code,
    raising: impl FnOnce(&str, Vec<Code>) -> Code,
) -> Code {
    let setter = keyword_setter(keyword);
    if !keyword.is_writable() {
        raising("protected_keyword", vec![value])
    } else if library::defines(&setter) {
        raising(&setter, vec![value])
    } else {
        read_keyword(keyword).assign(":=", raising("keyword_value", vec![value]))
    }
}
