//! All that an expression may give: its types, its strings, and the objects that it may be.

use super::texts::Texts;
use super::tree::SymbolId;
use crate::ir::Types;
use crate::runtime::Keyword;
use crate::syntax::ast::{ExprId, Name};

oxc_index::define_index_type! { pub struct ObjectId = u32; }
oxc_index::define_index_type! { pub struct BindingId = u32; }

/// The first object, which stands for all that have escaped and all that unknown text makes.
pub const UNKNOWN: ObjectId = ObjectId::from_raw_unchecked(0);

/// Everything that one place in the program makes counts as one object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    Unknown,
    Array(ExprId),
    Table(ExprId),
    Record(SymbolId),
    Pattern(ExprId),
    /// ARB or one of its kin.
    Primitive(Keyword),
    /// The unevaluated form of this term.
    Expression(ExprId),
    /// The statements from this one on.
    Code(usize),
    /// The name of an element, a field or a keyword.
    Name(Cell),
}

impl Object {
    pub fn types(self) -> Types {
        match self {
            Self::Unknown => Types::ANY - Types::SCALAR,
            Self::Array(_) => Types::ARRAY,
            Self::Table(_) => Types::TABLE,
            Self::Record(_) => Types::RECORD,
            Self::Pattern(_) | Self::Primitive(_) => Types::PATTERN,
            Self::Expression(_) => Types::EXPRESSION,
            Self::Code(_) => Types::CODE,
            Self::Name(_) => Types::NAME,
        }
    }
}

/// Somewhere that values collect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    /// A variable, while no call has saved it.
    Global(SymbolId),
    /// A function's variable.
    Bound(BindingId),
    /// What others assign to a function's variable while it is active.
    Imposed(BindingId),
    Element(ObjectId),
    /// A table's keys, or those elements of an array whose second subscript is 1.
    Key(ObjectId),
    Prototype(ObjectId),
    Field(SymbolId),
    Keyword(Keyword),
}

#[derive(Clone, Debug, Default)]
pub struct Value {
    pub types: Types,
    /// The text of its strings and numbers, and of the names of variables.
    pub texts: Texts,
    /// Sorted.
    pub objects: Vec<ObjectId>,
}

impl Value {
    pub fn text(text: &[u8]) -> Self {
        Self::strings(Texts::exactly(text))
    }

    pub fn null() -> Self {
        Self::text(b"")
    }

    pub fn strings(texts: Texts) -> Self {
        let of_text = |text: &Name| Types::of_text(text.bytes());
        let types = match texts.finite() {
            Some(all) => all.iter().map(of_text).fold(Types::NONE, Types::or),
            None => Types::STRING,
        };
        Self { types, texts, objects: Vec::new() }
    }

    pub fn integer(number: i64) -> Self {
        let texts = Texts::exactly(number.to_string().as_bytes());
        Self { types: Types::of_integer(number), texts, objects: Vec::new() }
    }

    /// Any value of these types.
    pub fn any(types: Types) -> Self {
        let mut texts = Texts::default();
        if types.meets(Types::DIGITS | Types::WORDS | Types::NAME) {
            texts = Texts::anything();
        }
        if types.meets(Types::NUMBER) {
            texts.include(&Texts::numerals());
        }
        if types.meets(Types::NULL) {
            texts.include(&Texts::null());
        }
        let objects = if types.within(Types::SCALAR) { Vec::new() } else { vec![UNKNOWN] };
        Self { types, texts, objects }
    }

    pub fn anything() -> Self {
        Self::any(Types::ANY)
    }

    pub fn is_anything(&self) -> bool {
        self.types == Types::ANY
            && self.objects.first() == Some(&UNKNOWN)
            && self.texts.is_anything()
    }

    pub fn is_empty(&self) -> bool {
        self.types == Types::NONE
    }

    /// Itself, unless no value has been found to arrive.
    pub fn arrived(self) -> Option<Self> {
        (!self.is_empty()).then_some(self)
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.types.within(self.types)
            && other.objects.iter().all(|object| self.objects.binary_search(object).is_ok())
            && self.texts.covers(&other.texts)
    }

    /// Adds what the other may be, and says whether anything was new.
    pub fn include(&mut self, other: &Self) -> bool {
        let before = (self.types, self.objects.len());
        self.types |= other.types;
        if !other.objects.iter().all(|object| self.objects.binary_search(object).is_ok()) {
            self.objects.extend(&other.objects);
            self.objects.sort();
            self.objects.dedup();
        }
        self.texts.include(&other.texts) || before != (self.types, self.objects.len())
    }

    pub fn or(mut self, other: &Self) -> Self {
        self.include(other);
        self
    }
}

impl FromIterator<Self> for Value {
    fn from_iter<I: IntoIterator<Item = Self>>(values: I) -> Self {
        values.into_iter().fold(Self::default(), |all, value| all.or(&value))
    }
}
