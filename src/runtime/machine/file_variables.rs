//! The variables that a translation knows to stand for files.

use std::rc::Rc;

use super::super::values::Referent;
use super::super::{Fault, Name, Parts, Result, Runtime, Str, Value, concat};
use super::symbols::Symbol;

impl Runtime {
    fn file_variable(&self, variable: &Name) -> Result<Rc<Symbol>, Fault> {
        match variable.referent() {
            Referent::Variable(index) => Ok(self.symbol_at(index).clone()),
            _ => Err(Fault::NOT_A_VARIABLE),
        }
    }

    /// The next line of the variable's file, or `None` at its end. With no file to read, it is
    /// whatever the variable was last given.
    pub fn read_value(&mut self, variable: &Name) -> Result<Option<Value>, Fault> {
        let symbol = self.file_variable(variable)?;
        match symbol.input.get().map(|association| self.read_record(association)) {
            Some(Ok(Some(line))) => symbol.value.set(line.into()),
            Some(Err(fault)) => return if fault == Fault::FAILURE { Ok(None) } else { Err(fault) },
            _ => {}
        }
        Ok(Some(symbol.value.get()))
    }

    /// Likewise for a variable that only ever holds strings.
    #[inline]
    pub fn read_line(&mut self, variable: &Name) -> Result<Option<Str>, Fault> {
        Ok(self.read_value(variable)?.map(Value::into_text))
    }

    /// Assigns to the variable, and writes that as a line of its file if it has one.
    #[inline]
    pub fn write_line(&mut self, variable: &Name, line: impl Parts) -> Result<(), Fault> {
        self.write_value(variable, concat(line)?)
    }

    fn write_value(&mut self, variable: &Name, value: Value) -> Result<(), Fault> {
        let symbol = self.file_variable(variable)?;
        let written = symbol.output.get().map(|association| self.write_record(association, &value));
        symbol.value.set(value);
        written.unwrap_or(Ok(()))
    }
}
