//! What is known of one value, and the rules by which operations combine such knowledge.

use crate::analysis::control::flow::NodeId;
use crate::ir::{Arithmetic, Literal, Types};
use crate::runtime::{Builtin, Dialect, Keyword, Kind};

const LONGEST_CONSTANT: usize = 1024;

/// No value seen yet, always the same one, or several.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Unique<T> {
    #[default]
    Unseen,
    Always(T),
    Varies,
}

impl<T: Clone + PartialEq> Unique<T> {
    pub fn get(&self) -> Option<&T> {
        match self {
            Self::Always(value) => Some(value),
            _ => None,
        }
    }

    fn merge(&mut self, other: &Self) {
        match (&*self, other) {
            (Self::Unseen, _) => *self = other.clone(),
            (_, Self::Unseen) => {}
            _ if self == other => {}
            _ => *self = Self::Varies,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fact {
    pub types: Types,
    /// An expression with a constant has no effect and cannot fail.
    pub constant: Unique<Literal>,
    /// The node of the assignment statement that gave the value.
    pub source: Unique<NodeId>,
    /// As a pattern, it may match something other than digits.
    pub matches_words: bool,
    /// It may be what a variable holds before any assignment.
    pub unassigned: bool,
}

impl Fact {
    pub fn of_types(types: Types) -> Self {
        let matches_words = !types.within(Types::DIGITS | Types::NULL);
        Self {
            types,
            constant: Unique::Varies,
            source: Unique::Varies,
            matches_words,
            unassigned: false,
        }
    }

    pub fn of_literal(literal: Literal) -> Self {
        let types = literal_types(&literal);
        Self { constant: Unique::Always(literal), ..Self::of_types(types) }
    }

    pub fn pattern(matches_words: bool) -> Self {
        Self { matches_words, ..Self::of_types(Types::PATTERN) }
    }

    /// The result of an operation: constant if `fold` makes one from its operands' constants.
    pub fn folded(
        types: Types,
        operands: &[Self],
        fold: impl FnOnce(&[&Literal]) -> Option<Literal>,
    ) -> Self {
        if operands.iter().any(|operand| operand.types == Types::NONE) {
            return Self::default();
        }
        let constants: Option<Vec<_>> =
            operands.iter().map(|operand| operand.constant.get()).collect();
        let is_short = |literal: &Literal| !matches!(literal, Literal::Text(text) if text.len() > LONGEST_CONSTANT);
        match constants.and_then(|constants| fold(&constants)).filter(is_short) {
            Some(literal) => Self::of_literal(literal),
            None => Self::of_types(types),
        }
    }

    /// The same value, got by evaluating something that may have effects or fail.
    pub fn computed(self) -> Self {
        Self { constant: Unique::Varies, source: Unique::Varies, unassigned: false, ..self }
    }

    pub fn merge(&mut self, other: &Self) {
        self.types |= other.types;
        self.constant.merge(&other.constant);
        self.source.merge(&other.source);
        self.matches_words |= other.matches_words;
        self.unassigned |= other.unassigned;
    }

    pub fn is_pattern(&self) -> bool {
        self.types == Types::PATTERN
    }
}

pub fn literal_types(literal: &Literal) -> Types {
    match literal {
        Literal::Text(text) => Types::of_text(text),
        Literal::Integer(number) => Types::of_integer(*number),
        Literal::Real(_) => Types::REAL,
    }
}

/// The text of a string or integer constant.
pub fn literal_text(literal: &Literal) -> Option<Vec<u8>> {
    match literal {
        Literal::Text(text) => Some(text.clone()),
        Literal::Integer(number) => Some(number.to_string().into_bytes()),
        Literal::Real(_) => None,
    }
}

pub fn kind_types(kind: Kind) -> Types {
    match kind {
        Kind::Any => Types::ANY,
        Kind::Null => Types::NULL,
        Kind::Text => Types::STRING,
        Kind::Integer => Types::INTEGER,
        Kind::Real => Types::REAL,
        Kind::Number => Types::NUMBER,
        Kind::Pattern => Types::PATTERN,
        Kind::Array => Types::ARRAY,
        Kind::Table => Types::TABLE,
        Kind::Code => Types::CODE,
    }
}

pub fn keyword_constant(keyword: Keyword) -> Option<Literal> {
    let bytes = match keyword {
        Keyword::Alphabet => 0..=u8::MAX,
        Keyword::Ucase => b'A'..=b'Z',
        Keyword::Lcase => b'a'..=b'z',
        Keyword::Digits => b'0'..=b'9',
        _ => return None,
    };
    Some(Literal::Text(bytes.collect()))
}

/// The numbers that values of these types convert to.
pub fn as_number(types: Types) -> Types {
    let mut numbers = types & Types::NUMBER;
    if types.meets(Types::NULL) {
        numbers |= Types::SMALL;
    }
    if types.meets(Types::DIGITS) {
        numbers |= Types::LARGE;
    }
    if !types.within(Types::NUMBER | Types::NULL | Types::DIGITS) {
        numbers |= Types::NUMBER;
    }
    numbers
}

pub fn arithmetic_operator(symbol: u8) -> Option<Arithmetic> {
    Some(match symbol {
        b'+' => Arithmetic::Add,
        b'-' => Arithmetic::Subtract,
        b'*' => Arithmetic::Multiply,
        b'/' => Arithmetic::Divide,
        b'^' => Arithmetic::Power,
        _ => return None,
    })
}

/// `may_invert`: a negative power gives a real.
pub fn arithmetic_types(
    operator: Arithmetic,
    left: Types,
    right: Types,
    may_invert: bool,
) -> Types {
    let (left, right) = (as_number(left), as_number(right));
    let (whole_left, whole_right) = (left & Types::INTEGER, right & Types::INTEGER);
    let is_step =
        |step: Types, counter: Types| step == Types::SMALL && !counter.meets(Types::LARGE);
    let integers = match operator {
        _ if whole_left == Types::NONE || whole_right == Types::NONE => Types::NONE,
        Arithmetic::Add | Arithmetic::Subtract
            if is_step(whole_left, right) || is_step(whole_right, left) =>
        {
            Types::COUNTER
        }
        Arithmetic::Divide => whole_left,
        Arithmetic::Power if may_invert => Types::LARGE | Types::REAL,
        _ => Types::LARGE,
    };
    integers | ((left | right) & Types::REAL)
}

pub fn arithmetic(operator: Arithmetic, operands: &[Fact; 2], dialect: Dialect) -> Fact {
    let is_natural = matches!(operands[1].constant.get(), Some(Literal::Integer(0..)));
    let may_invert = dialect == Dialect::Spitbol && !is_natural;
    let types = arithmetic_types(operator, operands[0].types, operands[1].types, may_invert);
    Fact::folded(types, operands, |constants| {
        let [&Literal::Integer(left), &Literal::Integer(right)] = *constants else { return None };
        let result = match operator {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            Arithmetic::Divide => left.checked_div(right),
            Arithmetic::Power => {
                left.checked_pow(right.try_into().ok().filter(|&power| power > 0)?)
            }
        };
        result.map(Literal::Integer)
    })
}

/// What a built-in gives, going by the types of its first two arguments.
pub fn builtin_types(builtin: Builtin, first: Types, second: Types) -> Types {
    match builtin {
        Builtin::Size | Builtin::Ord => Types::SMALL,
        Builtin::Remdr => remainder_types(first, second),
        Builtin::Dupl if first.within(Types::SCALAR) => Types::STRING,
        Builtin::Dupl => Types::STRING | Types::PATTERN,
        Builtin::Copy | Builtin::Vdiffer => first,
        Builtin::Prototype => Types::STRING | Types::INTEGER,
        Builtin::Host => Types::SCALAR,
        Builtin::Setexit => Types::STRING,
        _ => kind_types(builtin.signature().result),
    }
}

fn remainder_types(left: Types, right: Types) -> Types {
    let (left, right) = (as_number(left), as_number(right));
    let both_whole = left.meets(Types::INTEGER) && right.meets(Types::INTEGER);
    (if both_whole { right & Types::INTEGER } else { Types::NONE }) | ((left | right) & Types::REAL)
}

/// A null part leaves the other as it is, whatever its type.
pub fn concatenation_types(left: Types, right: Types) -> Types {
    let patterns = Types::PATTERN | Types::EXPRESSION;
    let kept =
        |types: Types, other: Types| if other.meets(Types::NULL) { types } else { Types::NONE };
    let (solid_left, solid_right) = (left - Types::NULL, right - Types::NULL);
    let mut types = kept(left, right) | kept(right, left);
    if solid_left != Types::NONE && solid_right != Types::NONE {
        if (left | right).meets(patterns) {
            types |= Types::PATTERN;
        }
        if !solid_left.within(patterns) && !solid_right.within(patterns) {
            let only_digits = (solid_left | solid_right) == Types::DIGITS;
            types |= if only_digits { Types::DIGITS } else { Types::DIGITS | Types::WORDS };
        }
    }
    types
}

pub fn concatenation(parts: &[Fact]) -> Fact {
    let types = parts.iter().map(|part| part.types).fold(Types::NULL, concatenation_types);
    let fact = Fact::folded(types, parts, |constants| {
        let solid: Vec<_> =
            constants.iter().filter(|literal| literal_types(literal) != Types::NULL).collect();
        match solid[..] {
            [&only] => Some(only.clone()),
            _ => Some(Literal::Text(
                solid
                    .into_iter()
                    .map(|part| literal_text(part))
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            )),
        }
    });
    Fact { matches_words: parts.iter().any(|part| part.matches_words), ..fact }
}
