//! A Rust expression that gives a SNOBOL4 value, and its conversions between representations.

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;

use crate::ir::{Literal, Repr};
use crate::runtime::{ALPHABET, LCASE, UCASE};

#[derive(Clone, Debug)]
pub struct Code {
    pub tokens: TokenStream,
    pub repr: Repr,
    pub form: Form,
    /// It borrows the program mutably, or has some other effect.
    pub mutates: bool,
    /// It may raise an error.
    pub raises: bool,
    /// What to call it, should it need a name.
    pub hint: String,
    /// A better spelling than a conversion: as a `Value` if this is none, and else as a number or
    /// an aggregate.
    pub twin: Option<TokenStream>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A literal or a `const`. A string is then a `&str` or a `&[u8]`.
    Constant,
    /// A field of the program.
    Field,
    Local,
    /// A name bound for this one use.
    Temporary,
    Computed,
}

impl Code {
    pub fn new(form: Form, repr: Repr, hint: impl ToString, tokens: TokenStream) -> Self {
        Self {
            tokens,
            repr,
            form,
            mutates: false,
            raises: false,
            hint: hint.to_string(),
            twin: None,
        }
    }

    pub fn null() -> Self {
        Self::new(Form::Constant, Repr::Null, "null", quote!(""))
    }

    pub fn literal(literal: &Literal) -> Self {
        let (repr, tokens) = match literal {
            Literal::Text(bytes) if bytes.is_empty() => return Self::null(),
            Literal::Text(bytes) => (Repr::Text, text(bytes)),
            Literal::Integer(integer) => (Repr::Integer, self::integer(*integer)),
            Literal::Real(real) => (Repr::Real, self::real(*real)),
        };
        Self::new(Form::Constant, repr, "value", tokens)
    }

    /// The result of an operation on these operands.
    pub fn from(operands: &[Self], repr: Repr, hint: impl ToString, tokens: TokenStream) -> Self {
        Self {
            mutates: operands.iter().any(|operand| operand.mutates),
            raises: operands.iter().any(|operand| operand.raises),
            ..Self::new(Form::Computed, repr, hint, tokens)
        }
    }

    /// Adds a `?`.
    pub fn tried(self) -> Self {
        let tokens = &self.tokens;
        Self {
            tokens: quote!(#tokens?),
            raises: true,
            twin: self.twin.map(|twin| quote!(#twin?)),
            ..self
        }
    }

    pub fn with_twin(self, twin: TokenStream) -> Self {
        Self { twin: Some(twin), ..self }
    }

    pub fn mutating(self) -> Self {
        Self { mutates: true, ..self }
    }

    pub fn map(self, repr: Repr, spell: impl FnOnce(&TokenStream) -> TokenStream) -> Self {
        let tokens = &self.tokens;
        Self { tokens: spell(&quote!((#tokens))), repr, form: Form::Computed, twin: None, ..self }
    }

    /// Whether to take it would move it out of a variable.
    pub fn is_place(&self) -> bool {
        let is_copy = matches!(self.repr, Repr::Integer | Repr::Real | Repr::Number);
        let is_held = match self.form {
            Form::Field | Form::Local => true,
            Form::Constant => self.repr == Repr::Name,
            Form::Temporary | Form::Computed => false,
        };
        is_held && !is_copy
    }

    /// A copy, which no longer borrows its variable.
    pub fn detached(self) -> Self {
        if self.is_place() && self.form != Form::Constant {
            let repr = self.repr;
            return self.map(repr, |place| quote!(#place.clone()));
        }
        self
    }

    /// As an argument of one of the runtime's generic operations.
    pub fn operand(&self) -> TokenStream {
        let tokens = &self.tokens;
        if self.is_place() { quote!(&#tokens) } else { tokens.clone() }
    }

    /// As a reference to that representation.
    pub fn borrowed(&self, repr: Repr) -> TokenStream {
        let receiver = self.receiver(repr);
        // A `?` would take the wanted type for its own, and leave no room for the coercion.
        let is_tried = matches!(self.repr, Repr::Object(_)) && self.form == Form::Computed;
        if is_tried { quote!(#receiver.as_ref()) } else { quote!(&#receiver) }
    }

    /// As that representation, to call a method on.
    pub fn receiver(&self, repr: Repr) -> TokenStream {
        let is_ready = self.repr == repr && self.is_place()
            || matches!((self.repr, repr), (Repr::Object(_), Repr::Value));
        let tokens = if is_ready { self.tokens.clone() } else { self.explicit(repr) };
        quote!((#tokens))
    }

    /// As a value of that representation, where the context says which type is wanted.
    pub fn owned(&self, repr: Repr) -> TokenStream {
        self.converted(repr, |value| quote!((#value).into()))
    }

    /// As a value of that representation, in any context.
    pub fn explicit(&self, repr: Repr) -> TokenStream {
        let kind = kind(repr);
        match (self.repr, repr) {
            (Repr::Value, Repr::Number) if self.twin.is_none() => {
                let value = self.owned(Repr::Value);
                quote!(Number::known(#value))
            }
            _ => self.converted(repr, |value| quote!(#kind::from(#value))),
        }
    }

    fn converted(&self, to: Repr, widen: impl Fn(&TokenStream) -> TokenStream) -> TokenStream {
        let (place, value) = (&self.tokens, self.clone().detached().tokens);
        match (self.repr, to) {
            (Repr::Name, Repr::Reply) => quote!(Reply::Name(#value)),
            (from, Repr::Reply) if from != to => {
                let value = self.owned(Repr::Value);
                quote!(Reply::Value(#value))
            }
            (Repr::Null, _) => initial(to),
            (Repr::Text, Repr::Text) if self.form == Form::Constant => widen(&value),
            (from, to) if from == to => value,
            (Repr::Value, Repr::Number | Repr::Object(_)) => {
                self.twin.clone().unwrap_or_else(|| quote!((#value).cast()))
            }
            (Repr::Number, Repr::Value) => self.twin.clone().unwrap_or_else(|| widen(&value)),
            (Repr::Integer | Repr::Real, Repr::Number) | (_, Repr::Value) => widen(&value),
            (_, Repr::Number | Repr::Object(_)) => quote!(Value::from(#value).cast()),
            (Repr::Object(_), Repr::Text) => quote!(Value::from(#value).into_text()),
            (Repr::Text, Repr::Integer) => quote!(Value::from(#value).integer()),
            (Repr::Value | Repr::Number | Repr::Object(_), Repr::Integer) => {
                quote!((#place).integer())
            }
            (Repr::Value | Repr::Number | Repr::Object(_), Repr::Real) => quote!((#place).real()),
            (Repr::Value, Repr::Text) if self.is_place() => quote!((#place).to_text()),
            (Repr::Value, Repr::Text) => quote!((#value).into_text()),
            (Repr::Integer, Repr::Real) => {
                match value.to_string().replace(['(', ')', ' '], "").parse::<i32>() {
                    Ok(literal) => real(literal.into()),
                    Err(_) => quote!((#value) as f64),
                }
            }
            (Repr::Integer | Repr::Real | Repr::Number, Repr::Text) => quote!(snobol::join(#value)),
            _ => widen(&value),
        }
    }
}

/// The Rust type of a representation. `Kinds` knows those of aggregates.
pub fn kind(repr: Repr) -> TokenStream {
    match repr {
        Repr::Null => quote!(()),
        Repr::Integer => quote!(i64),
        Repr::Real => quote!(f64),
        Repr::Text => quote!(Str),
        Repr::Set => quote!(Cset),
        Repr::Name => quote!(Name),
        Repr::Reply => quote!(Reply),
        Repr::Value => quote!(Value),
        Repr::Number => quote!(Number),
        Repr::Object(_) => quote!(Held),
    }
}

/// The null string in a representation.
pub fn initial(repr: Repr) -> TokenStream {
    let kind = kind(repr);
    match repr {
        Repr::Null => quote!(()),
        Repr::Integer => quote!(0),
        Repr::Real => quote!(0.0),
        Repr::Text | Repr::Value | Repr::Number => quote!(#kind::NULL),
        Repr::Object(_) => quote!(Default::default()),
        Repr::Reply => quote!(Reply::Value(Value::NULL)),
        Repr::Set | Repr::Name => quote!(#kind::default()),
    }
}

/// The string that these bytes spell, if rustc takes it as it stands.
pub fn as_str(bytes: &[u8]) -> Option<&str> {
    let is_plain = |character: char| character.is_ascii() || character.is_alphabetic();
    str::from_utf8(bytes).ok().filter(|text| text.chars().all(is_plain))
}

/// The runtime's constant that holds these characters.
pub fn alphabet(bytes: &[u8]) -> Option<&'static str> {
    let known = [("UCASE", UCASE), ("LCASE", LCASE), ("ALPHABET", ALPHABET)];
    known.into_iter().find_map(|(name, known)| (known == bytes).then_some(name))
}

/// A `&str`, or else a byte string.
pub fn text(bytes: &[u8]) -> TokenStream {
    let token = as_str(bytes).map_or_else(|| Token::byte_string(bytes), Token::string);
    quote!(#token)
}

pub fn bytes(bytes: &[u8]) -> Token {
    Token::byte_string(bytes)
}

pub fn number(value: usize) -> Token {
    Token::usize_unsuffixed(value)
}

fn integer(value: i64) -> TokenStream {
    let digits = match i32::try_from(value) {
        _ if value == i64::MIN => return quote!(i64::MIN),
        Ok(_) => Token::i64_unsuffixed(value.abs()),
        Err(_) => Token::i64_suffixed(value.abs()),
    };
    if value < 0 { quote!((-#digits)) } else { quote!(#digits) }
}

fn real(value: f64) -> TokenStream {
    let digits: TokenStream = match value.abs() {
        size if size.is_finite() => format!("{size:?}").parse().unwrap_or_default(),
        size if size.is_nan() => quote!(f64::NAN),
        _ => quote!(f64::INFINITY),
    };
    if value.is_sign_negative() { quote!((-#digits)) } else { digits }
}

/// The most operands that the runtime takes in one tuple.
pub const LONGEST_TUPLE: usize = 16;

/// One operand, or a tuple of several.
pub fn tuple(operands: &[Code]) -> TokenStream {
    match operands {
        [only] => only.operand(),
        _ => {
            let operands = operands.iter().map(Code::operand);
            quote!((#(#operands),*))
        }
    }
}

/// An array of values.
pub fn values(operands: &[Code]) -> TokenStream {
    let values = operands.iter().map(|operand| operand.owned(Repr::Value));
    quote!([#(#values),*])
}
