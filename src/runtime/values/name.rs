//! References to variables, keywords and elements.

use super::super::Keyword;
use super::collector::Contents;
use super::raw::Immediate;
use super::{Element, Str, Value};

/// A place that can be read and assigned.
#[derive(Clone, Debug, Default)]
pub struct Name(pub(crate) Value);

/// SPITBOL's `.X`: a value of type NAME that converts to a string.
pub(crate) struct Variable {
    pub text: Str,
    pub symbol: usize,
}

impl Contents for Variable {}

/// What a [`Name`] refers to.
pub(crate) enum Referent<'a> {
    Variable(usize),
    Keyword(Keyword),
    Part(&'a Value),
    /// The name is still the null string that it started as.
    Nothing,
}

impl Name {
    /// The variable at this index among the settings' `fields`, then `watched`.
    #[inline(always)]
    pub const fn variable(index: usize) -> Self {
        Self(Value::immediate(Immediate::Variable, index as u64))
    }

    pub const fn keyword(keyword: Keyword) -> Self {
        Self(Value::immediate(Immediate::Keyword, keyword as u64))
    }

    /// The place that a value of type NAME refers to.
    #[inline]
    pub(crate) fn held_by(value: &Value) -> Option<Self> {
        if let Some(variable) = value.body::<Variable>() {
            return Some(Self::variable(variable.symbol));
        }
        let name = Self(value.clone());
        (!matches!(name.referent(), Referent::Nothing)).then_some(name)
    }

    #[inline(always)]
    pub(crate) fn referent(&self) -> Referent<'_> {
        if let Some(index) = self.0.payload(Immediate::Variable) {
            Referent::Variable(index as usize)
        } else if self.0.part_index().is_some() {
            Referent::Part(&self.0)
        } else if let Some(index) = self.0.payload(Immediate::Keyword) {
            Referent::Keyword(Keyword::ALL[index as usize])
        } else {
            Referent::Nothing
        }
    }
}

/// The name with this number, as [`Name::variable`] counts.
#[inline(always)]
pub const fn symbol(index: usize) -> Name {
    Name::variable(index)
}

impl From<Element> for Name {
    #[inline(always)]
    fn from(element: Element) -> Self {
        Self(element.0)
    }
}

impl From<Element> for Value {
    #[inline(always)]
    fn from(element: Element) -> Self {
        element.0
    }
}

/// A bare reference. [`Name::to_value`] gives what the program's `.X` does.
impl From<Name> for Value {
    #[inline(always)]
    fn from(name: Name) -> Self {
        name.0
    }
}
