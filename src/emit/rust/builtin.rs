//! Lowers arithmetic and the built-in functions: to Rust's own operators where the
//! representations allow, else to the runtime's typed functions, else to its general call.

use proc_macro2::TokenStream;
use quote::quote;

use super::code::{self, Code, Form};
use super::expr::variant;
use super::lowering::{Borrows, Lowering};
use super::naming::ident;
use super::steps::Step;
use crate::ir::{Arithmetic, Expr, ExprKind, Literal, Repr, Storage, Types};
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

impl<'a> Lowering<'a> {
    /// The value of a literal or a constant.
    pub fn constant<'e>(&self, expr: &'e Expr) -> Option<&'e Literal>
    where
        'a: 'e,
    {
        match &expr.kind {
            ExprKind::Literal(literal) => Some(literal),
            ExprKind::Read(crate::ir::Place::Variable(id)) => match &self.program[*id].storage {
                Storage::Constant(literal, _) => Some(literal),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether dividing by it cannot go wrong.
    fn is_safe_divisor(&self, divisor: &Expr) -> bool {
        matches!(self.constant(divisor), Some(Literal::Integer(1..)))
    }

    /// Rust's operator for this arithmetic, if that is exact.
    pub fn native_operator(&self, expr: &Expr) -> Option<char> {
        let ExprKind::Arithmetic(operator, _, right) = &expr.kind else { return None };
        let is_bounded = !expr.types.meets(Types::LARGE);
        match operator {
            _ if expr.repr != Repr::Integer => None,
            Arithmetic::Add if is_bounded => Some('+'),
            Arithmetic::Subtract if is_bounded => Some('-'),
            Arithmetic::Multiply if is_bounded => Some('*'),
            Arithmetic::Divide if self.is_safe_divisor(right) => Some('/'),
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
        let (function, hint) = match operator {
            Arithmetic::Add => ("add", "sum"),
            Arithmetic::Subtract => ("subtract", "difference"),
            Arithmetic::Multiply => ("multiply", "product"),
            Arithmetic::Divide => ("divide", "quotient"),
            Arithmetic::Power => ("power", "raised"),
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
                let result = self.apply(function, &operands, Repr::Value).tried();
                self.narrow(result, expr.repr)
            }
        };
        Code { hint: hint.to_owned(), ..result }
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
        let number = self.apply("number", &[operand], Repr::Value).tried();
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
        if let Some(table) = self.plain_table(builtin, arguments) {
            return Code::from(&[], Repr::Value, "table", table);
        }
        let operands = self.operands(arguments, Borrows::Nothing);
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
                return match self.is_safe_divisor(&arguments[1]) {
                    true => infix(&operands, '%'),
                    false => typed("integer", "remdr", &operands, Repr::Integer),
                };
            }
            Replace if self.is_fixed_mapping(&arguments[1], &arguments[2]) => {
                let [text, from, to] = [0, 1, 2].map(|at| operands[at].operand());
                let replaced = quote!(mapping!(#from, #to).apply(#text));
                return Code::from(&operands, repr, "replaced", replaced).tried();
            }
            _ if is_primitive => {
                let (variant, argument) = (variant(builtin), operands[0].operand());
                let function = ident(super::pattern::primitive_name(builtin));
                let pattern = match builtin {
                    Arbno | Fence => quote!(patterns::primitive(#variant, #argument)),
                    _ => quote!(patterns::#function(#argument)),
                };
                return Code::from(&operands, repr, "pattern", pattern).tried();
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

    /// A TABLE that is given at most its size, as a number that it takes.
    fn plain_table(&self, builtin: Builtin, arguments: &[Expr]) -> Option<TokenStream> {
        let (Builtin::Table, [size, rest @ ..]) = (builtin, arguments) else { return None };
        let is_null = |it: &Expr| it.as_text().is_some_and(<[u8]>::is_empty);
        match size.kind {
            _ if !rest.iter().all(is_null) => None,
            ExprKind::Literal(Literal::Integer(size)) => {
                let size = code::number(u32::try_from(size).ok()? as usize);
                Some(quote!(Value::table_of_size(#size)))
            }
            _ => is_null(size).then(|| quote!(Value::table())),
        }
    }

    fn is_fixed_mapping(&self, from: &Expr, to: &Expr) -> bool {
        matches!(
            (self.constant(from), self.constant(to)),
            (Some(Literal::Text(from)), Some(Literal::Text(to)))
                if from.len() == to.len() && !from.is_empty()
        )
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
            _ if !is_identity => None,
            (Repr::Text | Repr::Value, Repr::Null) => {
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

fn infix(operands: &[Code], operator: char) -> Code {
    let operator = proc_macro2::Punct::new(operator, proc_macro2::Spacing::Alone);
    let [left, right] = [0, 1].map(|at| operands[at].owned(Repr::Integer));
    Code::from(operands, Repr::Integer, "number", quote!((#left) #operator (#right)))
}

/// Arithmetic on unboxed numbers that may raise an error.
fn typed(module: &str, function: &str, operands: &[Code], repr: Repr) -> Code {
    let (module, function) = (ident(module), ident(function));
    let arguments = operands.iter().map(|operand| operand.owned(repr));
    Code::from(operands, repr, "number", quote!(#module::#function(#(#arguments),*))).tried()
}
