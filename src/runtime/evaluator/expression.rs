//! The tree of an expression, and its evaluation. Failure travels as [`Fault::FAILURE`].

use std::rc::Rc;

use super::super::builtins::{arithmetic, operators};
use super::super::fault::{Packed, required};
use super::super::machine::expression::{Evaluate, Expression};
use super::super::machine::functions::{Function, OPERATOR_REDEFINED, Want, with_values};
use super::super::machine::symbols::{ONCE_AN_OPERATOR, fetch, store};
use super::super::machine::trapping::succeeded;
use super::super::values::join::concat_pieces;
use super::super::{
    Builtin, Fault, Host, Keyword, Name, Piece, Value, check_stack, concat, patterns,
};
use super::calls::{
    as_operator, call_any, call_field, call_for_name, call_small_builtin, call_substr, call_with,
};
use super::{Match, Symbol};

/// An expression whose names have been looked up.
#[non_exhaustive]
pub enum Expr {
    Constant(Value),
    Variable(Rc<Symbol>),
    Keyword(Keyword),
    Call(Rc<Symbol>, Box<[Self]>),
    /// The aggregate, then its subscripts.
    Index(Box<[Self]>),
    /// Operators are spelled as in the syntax tree.
    Unary(u8, Box<Self>),
    /// Unary `*`: the operand, and the value that stands for it.
    Defer(Rc<Self>, Value),
    Binary(u8, Box<[Self; 2]>),
    Concatenate(Box<[Self]>),
    Alternate(Box<[Self]>),
    /// Alternative evaluation.
    Select(Box<[Self]>),
    Assign(Box<[Self; 2]>),
    Match(Box<Match>),
    Raise(Fault),
    /// Evaluated by an observer.
    Hooked(Box<(Self, Hook)>),
    /// The body of a statement that has been compiled more than once.
    Shared(Rc<Self>),
}

/// Evaluates an expression, and takes note of it.
pub type Hook = Box<dyn Fn(&mut dyn Host, &Expr) -> Result<Value, Fault>>;

impl Evaluate for Rc<Expr> {
    fn value(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        Expr::value(self, host)
    }

    fn name(&self, host: &mut dyn Host) -> Result<Name, Fault> {
        check_stack()?;
        let for_expression = |fault| {
            if fault == Fault::NOT_A_VARIABLE { Fault::EXPRESSION_NOT_A_NAME } else { fault }
        };
        Expr::name(self, host).map_err(for_expression)
    }
}

impl Expr {
    pub fn unary(operator: u8, operand: Self) -> Self {
        if operator != b'*' {
            return Self::Unary(operator, Box::new(operand));
        }
        let operand = Rc::new(operand);
        Self::Defer(operand.clone(), Expression::of(operand))
    }

    pub fn hooked(
        expr: Self,
        hook: impl Fn(&mut dyn Host, &Self) -> Result<Value, Fault> + 'static,
    ) -> Self {
        Self::Hooked(Box::new((expr, Box::new(hook))))
    }

    /// `&NAME`. An unknown one is an error only when it is reached.
    pub fn keyword(name: &[u8]) -> Self {
        Keyword::named(name).map_or(Self::Raise(Fault::UNKNOWN_KEYWORD), Self::Keyword)
    }

    #[inline(always)]
    pub fn value(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        match self {
            Self::Variable(symbol) => symbol.read(host),
            Self::Constant(value) => Ok(value.clone()),
            _ => self.compute(host),
        }
    }

    /// Each kind has a function of its own, so that this is only a jump. A debug build would
    /// give each copy of it stack space of its own.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn compute(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        match self {
            Self::Call(symbol, arguments) => match (symbol.builtin.get(), &**arguments) {
                (Some(builtin), [_] | [_, _]) => {
                    apart(host, builtin, &**arguments, call_small_builtin)
                }
                (Some(Builtin::Substr), all @ [_, _, _]) => {
                    apart(host, exactly(all), (), call_substr)
                }
                (_, [record]) if symbol.is_likely_field() => {
                    apart(host, &**symbol, record, |host, symbol, record| {
                        call_field(host, symbol, record, Want::Value)
                    })
                }
                (_, all @ [_]) if !symbol.has(ONCE_AN_OPERATOR) => {
                    apart(host, &**symbol, exactly(all), call_with::<1>)
                }
                (_, all @ [_, _]) if !symbol.has(ONCE_AN_OPERATOR) => {
                    apart(host, &**symbol, exactly(all), call_with::<2>)
                }
                (_, arguments) => apart(host, &**symbol, arguments, |host, symbol, arguments| {
                    call_any(host, symbol, arguments, Want::Value)
                }),
            },
            Self::Binary(operator, operands) => apart(host, *operator, &**operands, binary),
            Self::Assign(operands) => apart(host, &operands[0], &operands[1], assign),
            Self::Concatenate(parts) => apart(host, &**parts, (), concatenate),
            Self::Index(operands) => apart(host, &**operands, (), index),
            Self::Select(choices) => {
                apart(host, &**choices, (), |host, choices, ()| select(host, choices, Self::value))
            }
            Self::Unary(b'$', operand) if !OPERATOR_REDEFINED.get() => {
                apart(host, &**operand, (), indirect)
            }
            _ => apart(host, self, (), |host, expr, ()| expr.compute_rare(host)),
        }
        .unpack()
    }

    /// Evaluates the body of a statement, whose value nothing wants.
    #[inline(always)]
    pub(super) fn perform(&self, host: &mut dyn Host) -> Result<(), Fault> {
        if let Self::Assign(operands) = self
            && let [Self::Variable(symbol), value] = &**operands
        {
            let value = value.value(host)?;
            return symbol.write(host, value);
        }
        match self {
            Self::Match(matching) => matching.perform(host),
            _ => self.compute(host).map(drop),
        }
    }

    #[inline(always)]
    fn compute_rare(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        match self {
            Self::Keyword(keyword) => Ok(host.runtime().keyword(*keyword)),
            Self::Unary(operator, operand) => operate(host, *operator, &[operand], Want::Value),
            Self::Defer(operand, _) if is_redefined(host, 1, b'*') => {
                operate(host, b'*', &[operand], Want::Value)
            }
            Self::Defer(_, expression) => Ok(expression.clone()),
            Self::Alternate(operands) if is_redefined(host, 2, b'|') => fold(host, b'|', operands),
            Self::Alternate(operands) => {
                with_operands(host, operands, |_, values| patterns::alternate(values))
            }
            Self::Raise(fault) => Err(*fault),
            Self::Shared(body) => body.value(host),
            Self::Hooked(hooked) => hooked.1(host, &hooked.0),
            Self::Match(matching) => matching.run(host),
            Self::Variable(symbol) => symbol.read(host),
            Self::Constant(value) => Ok(value.clone()),
            _ => unreachable!("`compute` has a way for each other kind"),
        }
    }

    /// The place that it stands for.
    pub(super) fn name(&self, host: &mut dyn Host) -> Result<Name, Fault> {
        match self {
            Self::Variable(symbol) => Ok(Name::variable(symbol.index)),
            Self::Index(operands) => match &**operands {
                [aggregate, subscript] => {
                    required(aggregate.value(host)?.element(subscript.value(host)?)).map(Name::from)
                }
                _ => subscripted(host, operands, |aggregate, subscripts| {
                    required(aggregate.element_at(subscripts))
                })
                .map(Name::from),
            },
            Self::Call(symbol, arguments) => call_for_name(host, symbol, arguments),
            Self::Keyword(keyword) => Ok(Name::keyword(*keyword)),
            Self::Unary(operator, operand) => {
                operate(host, *operator, &[operand], Want::Name).map(Name)
            }
            Self::Binary(operator, operands) => {
                operate(host, *operator, &[&operands[0], &operands[1]], Want::Name).map(Name)
            }
            Self::Select(choices) => select(host, choices, Self::name),
            _ => self.value(host).and(Err(Fault::NOT_A_VARIABLE)),
        }
    }

    /// What `.`, `$` and `@` assign to: a place, or an expression that will find one.
    fn target(&self, host: &mut dyn Host) -> Result<Value, Fault> {
        match self {
            Self::Defer(_, expression) => Ok(expression.clone()),
            _ => self.name(host).map(Value::from),
        }
    }
}

#[inline(always)]
pub(super) fn with_operands<T>(
    host: &mut dyn Host,
    operands: &[Expr],
    work: impl FnOnce(&mut dyn Host, &mut [Value]) -> Result<T, Fault>,
) -> Result<T, Fault> {
    with_values(
        operands.len(),
        #[inline(always)]
        |values| {
            for (value, operand) in values.iter_mut().zip(operands) {
                *value = operand.value(host)?;
            }
            work(host, values)
        },
    )
}

#[inline(always)]
fn with_pieces<T>(values: &[Value], work: impl FnOnce(&[Piece]) -> T) -> T {
    let (mut few, many): ([Piece; 8], Vec<Piece>);
    work(if values.len() <= 8 {
        few = [Piece::Integer(0); 8];
        few.iter_mut().zip(values).for_each(|(piece, value)| *piece = Piece::Value(value));
        &few[..values.len()]
    } else {
        many = values.iter().map(Piece::Value).collect();
        &many
    })
}

#[inline(always)]
fn exactly<const N: usize>(operands: &[Expr]) -> &[Expr; N] {
    operands.try_into().expect("they have been counted")
}

/// Makes a function of its own of `work`, whose result comes back in registers.
#[inline(never)]
fn apart<A, B>(
    host: &mut dyn Host,
    first: A,
    second: B,
    work: impl FnOnce(&mut dyn Host, A, B) -> Result<Value, Fault>,
) -> Packed {
    Packed::of(work(host, first, second))
}

#[inline(always)]
fn indirect(host: &mut dyn Host, operand: &Expr, (): ()) -> Result<Value, Fault> {
    let name = operand.value(host)?;
    let name = host.runtime().name_or(&name, Fault::INDIRECT_OPERAND)?;
    fetch(host, &name)
}

#[inline(always)]
fn binary(host: &mut dyn Host, operator: u8, [left, right]: &[Expr; 2]) -> Result<Value, Fault> {
    if OPERATOR_REDEFINED.get() || !matches!(operator, b'+' | b'-' | b'*' | b'/') {
        return operate(host, operator, &[left, right], Want::Value);
    }
    let (left, right) = (left.value(host)?, right.value(host)?);
    match operator {
        b'+' => arithmetic::add(left, right),
        b'-' => arithmetic::subtract(left, right),
        b'*' => arithmetic::multiply(left, right),
        _ => arithmetic::divide(left, right),
    }
}

/// Whether one of the system's operators has lost its meaning.
#[inline(always)]
pub(super) fn is_redefined(host: &mut dyn Host, arity: usize, operator: u8) -> bool {
    OPERATOR_REDEFINED.get()
        && as_operator(host.runtime().operator(arity as i64, operator), arity) != Some(operator)
}

/// Applies whatever an operator means now.
#[inline(never)]
fn operate(
    host: &mut dyn Host,
    operator: u8,
    operands: &[&Expr],
    want: Want,
) -> Result<Value, Fault> {
    if !OPERATOR_REDEFINED.get() && Function::is_operator(operands.len(), operator) {
        return apply(host, operator, operands, want);
    }
    let symbol = host.runtime().operator(operands.len() as i64, operator).clone();
    if let Some(meaning) = as_operator(&symbol, operands.len()) {
        return apply(host, meaning, operands, want);
    }
    with_values(operands.len(), |values| {
        for (value, operand) in values.iter_mut().zip(operands) {
            *value = operand.value(host)?;
        }
        symbol.call(host, values, want)
    })
}

/// Applies the system's meaning of an operator. Some take a place, or see failure.
pub(super) fn apply(
    host: &mut dyn Host,
    operator: u8,
    operands: &[&Expr],
    want: Want,
) -> Result<Value, Fault> {
    let result = match (operator, operands) {
        (b'$' | b'&', [operand]) => {
            let operand = operand.value(host)?;
            return operators::unary(host, operator, operand, want);
        }
        (b'.', [operand]) => Ok(operand.name(host)?.to_value(host.runtime())),
        (b'@', [operand]) => operand.target(host).map(patterns::cursor),
        (b'~', [operand]) => {
            let result = operand.value(host);
            succeeded(host, result)?.map_or(Ok(Value::NULL), |_| Err(Fault::FAILURE))
        }
        (_, [operand]) => {
            let operand = operand.value(host)?;
            operators::unary(host, operator, operand, Want::Value)
        }
        (b'.', [pattern, target]) => patterns::capture(pattern.value(host)?, target.target(host)?),
        (b'$', [pattern, target]) => {
            patterns::capture_now(pattern.value(host)?, target.target(host)?)
        }
        (_, [left, right]) => {
            let (left, right) = (left.value(host)?, right.value(host)?);
            operators::binary(operator, left, right)
        }
        _ => Err(Fault::UNDEFINED_OPERATOR),
    };
    if want == Want::Name { result.and(Err(Fault::NOT_A_VARIABLE)) } else { result }
}

/// Applies a redefined operator along a series of operands.
#[cold]
fn fold(host: &mut dyn Host, operator: u8, operands: &[Expr]) -> Result<Value, Fault> {
    let Some((first, rest)) = operands.split_first() else { return Ok(Value::NULL) };
    let first = first.value(host)?;
    rest.iter().try_fold(first, |left, right| {
        operate(host, operator, &[&Expr::Constant(left), right], Want::Value)
    })
}

#[inline(always)]
fn assign(host: &mut dyn Host, target: &Expr, value: &Expr) -> Result<Value, Fault> {
    if let Expr::Variable(symbol) = target {
        let value = value.value(host)?;
        symbol.write(host, value.clone())?;
        return Ok(value);
    }
    let name = match target {
        Expr::Call(symbol, arguments) if symbol.is_likely_field() && arguments.len() == 1 => {
            Name(call_field(host, symbol, &arguments[0], Want::Name)?)
        }
        _ => target.name(host)?,
    };
    let value = value.value(host)?;
    store(host, &name, value.clone())?;
    Ok(value)
}

#[inline(always)]
fn concatenate(host: &mut dyn Host, parts: &[Expr], (): ()) -> Result<Value, Fault> {
    if is_redefined(host, 2, b' ') {
        return fold(host, b' ', parts);
    }
    // Predicates in front of a value are the commonest case, and need no joining.
    let (mut first, mut rest) = (Value::NULL, parts);
    while let (true, [part, later @ ..]) = (first.is_null(), rest) {
        (first, rest) = (part.value(host)?, later);
    }
    if rest.is_empty() { Ok(first) } else { apart(host, first, rest, join_rest).unpack() }
}

#[inline(always)]
fn join_rest(host: &mut dyn Host, first: Value, rest: &[Expr]) -> Result<Value, Fault> {
    if let [last] = rest {
        let joined = concat((first, last.value(host)?))?;
        return host.runtime().within_max_length(joined);
    }
    let joined = with_values(1 + rest.len(), |values| {
        values[0] = first;
        for (value, part) in values[1..].iter_mut().zip(rest) {
            *value = part.value(host)?;
        }
        with_pieces(values, concat_pieces)
    })?;
    host.runtime().within_max_length(joined)
}

#[inline(always)]
fn index(host: &mut dyn Host, operands: &[Expr], (): ()) -> Result<Value, Fault> {
    match operands {
        [aggregate, subscript] => required(aggregate.value(host)?.get(subscript.value(host)?)),
        [aggregate, row, column] => {
            required(aggregate.value(host)?.get((row.value(host)?, column.value(host)?)))
        }
        _ => subscripted(host, operands, |aggregate, subscripts| {
            required(aggregate.get_at(subscripts))
        }),
    }
}

#[inline(never)]
fn subscripted<T>(
    host: &mut dyn Host,
    operands: &[Expr],
    work: fn(&Value, &[Piece]) -> Result<T, Fault>,
) -> Result<T, Fault> {
    with_operands(host, operands, |_, values| {
        with_pieces(&values[1..], |subscripts| work(&values[0], subscripts))
    })
}

fn select<T>(
    host: &mut dyn Host,
    choices: &[Expr],
    find: fn(&Expr, &mut dyn Host) -> Result<T, Fault>,
) -> Result<T, Fault> {
    for choice in choices {
        let result = find(choice, host);
        if let Some(found) = succeeded(host, result)? {
            return Ok(found);
        }
    }
    Err(Fault::FAILURE)
}
