//! Reading and assigning, with a short way for plain variables.

use super::super::machine::symbols::{FIELD, WATCH_READS, WATCH_WRITES, fetch, store};
use super::super::{Fault, Host, Name, Value};
use super::{Expr, Symbol};

impl Symbol {
    #[inline(always)]
    pub(super) fn read(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        if self.has(FIELD | WATCH_READS) { self.read_watched(host) } else { Ok(self.value.get()) }
    }

    #[inline(always)]
    pub(super) fn write(&self, host: &mut dyn Host, value: Value) -> Result<(), Fault> {
        if self.has(FIELD | WATCH_WRITES) {
            return self.write_watched(host, value);
        }
        self.value.set(value);
        Ok(())
    }
}

/// A subject that is to be replaced in. A plain variable skips the name table.
pub(super) enum Place<'a> {
    Variable(&'a Symbol),
    Other(Name),
}

impl<'a> Place<'a> {
    #[inline(always)]
    pub(super) fn find(host: &mut dyn Host, expr: &'a Expr) -> Result<Self, Fault> {
        if let Expr::Variable(symbol) = expr {
            Ok(Self::Variable(symbol))
        } else {
            expr.name(host).map(Self::Other)
        }
    }

    #[inline(always)]
    pub(super) fn read(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        match self {
            Self::Variable(symbol) => symbol.read(host),
            Self::Other(name) => fetch(host, name),
        }
    }

    #[inline(always)]
    pub(super) fn write(&self, host: &mut dyn Host, value: Value) -> Result<(), Fault> {
        match self {
            Self::Variable(symbol) => symbol.write(host, value),
            Self::Other(name) => store(host, name, value),
        }
    }
}
