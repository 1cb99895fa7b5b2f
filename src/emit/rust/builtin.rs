//! Lowers arithmetic and the built-in functions: to Rust's own operators where the
//! representations allow, else to the runtime's typed functions, else to its general call.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{self, Code, Form};
use super::lowering::{Borrows, Lowering};
use super::naming::ident;
use super::steps::Step;
use crate::ir::{Arithmetic, Expr, ExprKind, Literal, Node, Repr, Types, VariableId};
use crate::runtime::{Builtin, Kind};

/// Rust's operator for a comparison, and that for its opposite.
fn comparison(builtin: Builtin) -> Option<(TokenStream, TokenStream)> {
    Some(match builtin {
        Builtin::Eq | Builtin::Ident => (quote!(==), quote!(!=)),
        Builtin::Ne | Builtin::Differ => (quote!(!=), quote!(==)),
        Builtin::Lt => (quote!(<), quote!(>=)),
        Builtin::Le => (quote!(<=), quote!(>)),
        Builtin::Gt => (quote!(>), quote!(<=)),
        Builtin::Ge => (quote!(>=), quote!(<)),
        _ => return None,
    })
}

fn is_typed(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(
        builtin,
        Size | Substr
            | Trim
            | Replace
            | Reverse
            | Lpad
            | Rpad
            | Char
            | Ord
            | Eq
            | Ne
            | Lt
            | Le
            | Gt
            | Ge
            | Leq
            | Lne
            | Llt
            | Lle
            | Lgt
            | Lge
            | Remdr
            | Sqrt
            | Sin
            | Cos
            | Tan
            | Atan
            | Exp
            | Ln
            | Log
            | Chop
            | Prototype
            | Array
            | Table
            | Copy
            | Sort
            | Rsort
            | Dupl
    )
}

pub fn repr_of(kind: Kind) -> Repr {
    match kind {
        Kind::Null => Repr::Null,
        Kind::Text => Repr::Text,
        Kind::Integer => Repr::Integer,
        Kind::Real => Repr::Real,
        _ => Repr::Value,
    }
}

fn are_integers(operands: &[Code]) -> bool {
    operands.iter().all(|operand| matches!(operand.repr, Repr::Integer | Repr::Null))
}

impl Lowering<'_> {
    /// Rust's operator for this arithmetic, if that is exact.
    pub fn native_operator(&self, expr: &Expr) -> Option<char> {
        let ExprKind::Arithmetic(operator, _, right) = &expr.kind else { return None };
        let is_bounded = !expr.types.meets(Types::LARGE);
        match operator {
            _ if expr.repr != Repr::Integer => None,
            Arithmetic::Add if is_bounded => Some('+'),
            Arithmetic::Subtract if is_bounded => Some('-'),
            Arithmetic::Multiply if is_bounded => Some('*'),
            Arithmetic::Divide if self.program.is_safe_divisor(right) => Some('/'),
            _ => None,
        }
    }

    pub fn arithmetic(
        &mut self,
        operator: Arithmetic,
        left: &Expr,
        right: &Expr,
        expr: &Expr,
    ) -> Code {
        let (function, sign, hint) = match operator {
            Arithmetic::Add => ("add", Some('+'), "sum"),
            Arithmetic::Subtract => ("subtract", Some('-'), "difference"),
            Arithmetic::Multiply => ("multiply", Some('*'), "product"),
            Arithmetic::Divide => ("divide", Some('/'), "quotient"),
            Arithmetic::Power => ("power", None, "raised"),
        };
        let mut operands = self.operands([left, right], Borrows::Nothing);
        // `x = x + f()` must not become `x += f()`, which reads `x` last.
        if operands[0].form == Form::Field && operands[1].mutates {
            operands[0] = self.pin(operands[0].clone());
        }
        let is_unboxed = operands.iter().all(|it| matches!(it.repr, Repr::Integer | Repr::Real));
        let result = match (self.native_operator(expr), expr.repr) {
            (Some(operator), _) => infix(&operands, operator),
            (_, Repr::Integer) => typed("integer", function, &operands, Repr::Integer),
            // An integer exponent is not the same as a real one.
            (_, Repr::Real) if is_unboxed && operator != Arithmetic::Power => {
                typed("real", function, &operands, Repr::Real)
            }
            _ => {
                let result = self.on_any_numbers(function, sign, &operands);
                self.narrow(result, expr.repr)
            }
        };
        Code { hint: hint.to_owned(), ..result }
    }

    /// Arithmetic whose result may be an integer or a real: by the operator, if the operands have it.
    fn on_any_numbers(&self, function: &str, sign: Option<char>, operands: &[Code]) -> Code {
        let call = self.apply(function, operands, Repr::Value);
        let has_operators = |it: &Code| match it.repr {
            Repr::Text => it.form != Form::Constant,
            repr => matches!(repr, Repr::Value | Repr::Number),
        };
        let is_taken = has_operators(&operands[0])
            || operands[0].repr == Repr::Integer && has_operators(&operands[1]);
        let Some(sign) = sign.filter(|_| is_taken).map(punctuation) else { return call.tried() };
        let [left, right] = [0, 1].map(|at| operands[at].operand());
        Code::from(operands, Repr::Number, function, quote!(((#left) #sign (#right))))
            .with_twin(call.tokens)
            .tried()
    }

    fn is_number(&self, expr: &Expr) -> bool {
        Node::Expr(expr).variable_read().is_some_and(|id| self.program[id].repr == Repr::Number)
    }

    /// `X + N`, for a variable that is to be given the result and would have to widen an integer.
    pub fn stepped(&mut self, variable: VariableId, value: &Expr) -> Option<Code> {
        let ExprKind::Arithmetic(operator @ (Arithmetic::Add | Arithmetic::Subtract), left, right) =
            &value.kind
        else {
            return None;
        };
        let left = left.unconverted();
        let is_wide =
            matches!(self.program[variable].repr, Repr::Number | Repr::Value) && value.is_bounded();
        (is_wide && Node::Expr(left).variable_read() == Some(variable) && right.is_inert())
            .then_some(())?;
        let (function, sign) =
            if *operator == Arithmetic::Add { ("add", '+') } else { ("subtract", '-') };
        let operands = self.operands([left, right], Borrows::Nothing);
        Some(self.on_any_numbers(function, Some(sign), &operands))
    }

    pub fn negate(&mut self, operand: &Expr, expr: &Expr) -> Code {
        let operand = self.value(operand);
        match operand.repr {
            Repr::Integer if !expr.types.meets(Types::LARGE) => {
                operand.map(Repr::Integer, |operand| quote!(-#operand))
            }
            Repr::Integer => typed("integer", "negate", &[operand], Repr::Integer),
            _ => {
                let negated = self.apply("negate", &[operand], Repr::Value).tried();
                self.narrow(negated, expr.repr)
            }
        }
    }

    pub fn number(&mut self, operand: &Expr, repr: Repr) -> Code {
        let operand = self.value(operand);
        if matches!(operand.repr, Repr::Integer | Repr::Real) {
            return operand;
        }
        let argument = operand.operand();
        let call = self.apply("number", &[operand], Repr::Number);
        let number = Code { tokens: quote!(Number::of(#argument)), ..call.clone() }
            .with_twin(call.tokens)
            .tried();
        self.narrow(number, repr)
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Expr], expr: &Expr) -> Code {
        use Builtin::{
            Arbno, Datatype, Differ, Dupl, Fence, Ident, Integer, Remdr, Replace, Size, Vdiffer,
        };
        let is_primitive = crate::ir::Position::of(builtin).is_some()
            || crate::ir::Scan::of(builtin).is_some()
            || matches!(builtin, Arbno | Fence);
        let is_free = matches!(builtin, Ident | Differ | Integer | Vdiffer | Datatype);
        if !is_typed(builtin) && !is_free && !is_primitive {
            return self.general_builtin(builtin, arguments, expr);
        }
        if let Some([any, typed]) = plain_table(builtin, arguments) {
            return Code::from(&[], Repr::Value, "table", any).with_twin(typed);
        }
        // A comparison takes a `Number` as it is.
        let is_numeric =
            builtin.opposite().is_some() && builtin.signature().parameters[0] == Kind::Number;
        let arguments_given: Vec<_> =
            arguments
                .iter()
                .map(|it| {
                    if is_numeric && self.is_number(it.unconverted()) {
                        it.unconverted()
                    } else {
                        it
                    }
                })
                .collect();
        let operands = self.operands(arguments_given, Borrows::Nothing);
        if let Some(test) = self.native_test(builtin, &operands) {
            self.steps.push(test);
            return Code::null();
        }
        let signature = builtin.signature();
        let (name, repr) = (signature.name.to_lowercase(), repr_of(signature.result));
        let result = match builtin {
            Size if operands[0].repr == Repr::Text && operands[0].form != Form::Constant => {
                let text = &operands[0].tokens;
                return Code::from(&operands, repr, "length", quote!((#text).size()));
            }
            Remdr if expr.repr == Repr::Integer && are_integers(&operands) => {
                return match self.program.is_safe_divisor(&arguments[1]) {
                    true => infix(&operands, '%'),
                    false => typed("integer", "remdr", &operands, Repr::Integer),
                };
            }
            Remdr => self.on_any_numbers("remdr", Some('%'), &operands),
            Builtin::Array => {
                let [prototype, element] = [0, 1].map(|at| operands[at].operand());
                let array = self.apply("array", &operands, repr);
                match operands[1].repr {
                    Repr::Null => array.with_twin(quote!(Array::new(#prototype))),
                    Repr::Text | Repr::Integer | Repr::Real => {
                        array.with_twin(quote!(Array::filled(#prototype, #element)))
                    }
                    _ => array,
                }
                .tried()
            }
            Builtin::Lpad | Builtin::Rpad if operands[2].repr == Repr::Null => self
                .apply(
                    if builtin == Builtin::Lpad { "align_right" } else { "align_left" },
                    &operands[..2],
                    repr,
                )
                .tried(),
            Replace if self.program.is_fixed_mapping(&arguments[1], &arguments[2]) => {
                let [text, from, to] = [0, 1, 2].map(|at| operands[at].operand());
                let replaced = quote!(mapping!(#from, #to).apply(#text));
                return Code::from(&operands, repr, "replaced", replaced).tried();
            }
            _ if is_primitive => {
                let argument = operands[0].operand();
                let function = ident(super::pattern::primitive_name(builtin));
                let pattern = match builtin {
                    Arbno => quote!(patterns::arbno(#argument)),
                    Fence => quote!(patterns::once(#argument)),
                    _ => quote!(patterns::#function(#argument)),
                };
                return Code::from(&operands, repr, "pattern", pattern).tried();
            }
            Dupl if expr.repr == Repr::Text && !expr.can_fail => {
                return self.apply("repeated", &operands, Repr::Text).tried();
            }
            Dupl if expr.repr == Repr::Text => {
                self.apply("dupl_text", &operands, Repr::Text).tried()
            }
            Integer => self.apply("is_integer", &operands, repr),
            _ if is_free => self.apply(&name, &operands, repr),
            _ => self.apply(&name, &operands, repr).tried(),
        };
        let result =
            if signature.can_fail { self.require_if(expr.can_fail, result) } else { result };
        self.narrow(result, expr.repr)
    }

    fn native_test(&self, builtin: Builtin, operands: &[Code]) -> Option<Step> {
        let (holds, fails) = comparison(builtin)?;
        let [left, right] = operands else { return None };
        let is_identity = matches!(builtin, Builtin::Ident | Builtin::Differ);
        let compare = |left: TokenStream, right: TokenStream| {
            Some(Step::Test {
                holds: quote!((#left) #holds (#right)),
                fails: quote!((#left) #fails (#right)),
            })
        };
        match (left.repr, right.repr) {
            (Repr::Integer, Repr::Integer) => compare(left.tokens.clone(), right.tokens.clone()),
            _ if !is_identity && are_integers(operands) => {
                compare(left.owned(Repr::Integer), right.owned(Repr::Integer))
            }
            (Repr::Number, Repr::Number | Repr::Integer | Repr::Null)
            | (Repr::Integer | Repr::Null, Repr::Number)
                if !is_identity =>
            {
                let [left, right] = [left, right]
                    .map(|it| if it.repr == Repr::Null { quote!(0) } else { it.tokens.clone() });
                compare(left, right)
            }
            _ if !is_identity => None,
            (Repr::Text | Repr::Value | Repr::Number | Repr::Object(_), Repr::Null) => {
                let method =
                    if left.repr == Repr::Text { quote!(is_empty) } else { quote!(is_null) };
                let value = &left.tokens;
                let is_null = Step::test(quote!((#value).#method()));
                Some(if builtin == Builtin::Ident { is_null } else { is_null.opposite() })
            }
            _ => {
                let [holds, fails] =
                    ["ident", "differ"].map(|it| self.apply(it, operands, Repr::Null).tokens);
                let is_same = Step::Test { holds, fails };
                Some(if builtin == Builtin::Ident { is_same } else { is_same.opposite() })
            }
        }
    }

    /// A built-in that needs the machine.
    fn general_builtin(&mut self, builtin: Builtin, arguments: &[Expr], expr: &Expr) -> Code {
        let mut operands = self.operands(arguments, Borrows::Program);
        let (me, signature) = (self.me.clone(), builtin.signature());
        let call = match builtin.method() {
            Some((method, Some(count))) => {
                for unwanted in operands.split_off(count) {
                    self.discard(unwanted);
                }
                let (method, operands) = (ident(method), operands.iter().map(Code::operand));
                quote!(#me.rt.#method(#(#operands),*))
            }
            Some((method, None)) => {
                let given = operands.iter().rposition(|it| it.repr != Repr::Null).unwrap_or(0);
                operands.truncate(given + 1);
                let (method, operands) = (ident(method), code::tuple(&operands));
                quote!(#me.rt.#method(#operands))
            }
            None if builtin == Builtin::Apply => {
                let values = code::values(&operands);
                quote!(#me.apply(#values))
            }
            None => {
                let name = signature.name.to_lowercase().replace("value", "value_of");
                let (method, argument) = (ident(&name), operands[0].clone().detached().tokens);
                quote!(#me.#method(#argument))
            }
        };
        let repr = if signature.result == Kind::Null { Repr::Null } else { Repr::Value };
        let call = Code::from(&[], repr, signature.name, call).tried().mutating();
        let result = match signature.can_fail {
            _ if expr.repr == Repr::Null && !(expr.can_fail && signature.can_fail) => {
                self.discard(call)
            }
            true => self.require_if(expr.can_fail, call),
            false => call,
        };
        self.narrow(result, expr.repr)
    }
}

fn punctuation(operator: char) -> proc_macro2::Punct {
    proc_macro2::Punct::new(operator, proc_macro2::Spacing::Alone)
}

fn infix(operands: &[Code], operator: char) -> Code {
    let operator = punctuation(operator);
    let [left, right] = [0, 1].map(|at| operands[at].owned(Repr::Integer));
    Code::from(operands, Repr::Integer, "number", quote!((#left) #operator (#right)))
}

/// Arithmetic on unboxed numbers that may raise an error.
fn typed(module: &str, function: &str, operands: &[Code], repr: Repr) -> Code {
    let (module, function) = (ident(module), ident(function));
    let arguments = operands.iter().map(|operand| operand.owned(repr));
    Code::from(operands, repr, "number", quote!(#module::#function(#(#arguments),*))).tried()
}

/// A TABLE that is given at most its size, as a number that it takes: as a `Value`, and as a `Table`.
fn plain_table(builtin: Builtin, arguments: &[Expr]) -> Option<[TokenStream; 2]> {
    let (Builtin::Table, [size, rest @ ..]) = (builtin, arguments) else { return None };
    let is_null = |it: &Expr| it.as_text().is_some_and(<[u8]>::is_empty);
    match size.kind {
        _ if !rest.iter().all(is_null) => None,
        ExprKind::Literal(Literal::Integer(size)) => {
            let size = code::number(u32::try_from(size).ok()? as usize);
            Some([quote!(Value::table_of_size(#size)), quote!(Table::with_size(#size))])
        }
        _ => is_null(size).then(|| [quote!(Value::table()), quote!(Table::new())]),
    }
}
