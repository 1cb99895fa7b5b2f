//! Arithmetic and comparison of numbers, with each dialect's errors.

use std::cmp::Ordering;

use super::super::dialect::rules;
use super::super::values::{Convert, Numeric, numeral};
use super::super::{Fault, Operand, Value};

/// Arithmetic on integers.
pub mod integer {
    use super::{Fault, rules};

    #[inline(always)]
    fn checked((result, overflowed): (i64, bool), fault: Fault) -> Result<i64, Fault> {
        if overflowed {
            overflow(fault)?;
        }
        Ok(result)
    }

    #[cold]
    #[inline(never)]
    fn overflow(fault: Fault) -> Result<(), Fault> {
        if rules().overflow_wraps { Ok(()) } else { Err(fault) }
    }

    #[inline(always)]
    pub fn add(left: i64, right: i64) -> Result<i64, Fault> {
        checked(left.overflowing_add(right), Fault::ADD_OVERFLOW)
    }

    #[inline(always)]
    pub fn subtract(left: i64, right: i64) -> Result<i64, Fault> {
        checked(left.overflowing_sub(right), Fault::SUBTRACT_OVERFLOW)
    }

    #[inline(always)]
    pub fn multiply(left: i64, right: i64) -> Result<i64, Fault> {
        checked(left.overflowing_mul(right), Fault::MULTIPLY_OVERFLOW)
    }

    #[inline(always)]
    pub fn negate(operand: i64) -> Result<i64, Fault> {
        checked(operand.overflowing_neg(), Fault::NEGATE_OVERFLOW)
    }

    #[inline(always)]
    pub fn divide(left: i64, right: i64) -> Result<i64, Fault> {
        left.checked_div(right).ok_or(Fault::DIVIDE_OVERFLOW)
    }

    #[inline(always)]
    pub fn remdr(left: i64, right: i64) -> Result<i64, Fault> {
        if right == 0 { Err(Fault::REMDR_OVERFLOW) } else { Ok(left.wrapping_rem(right)) }
    }

    /// A negative power is 0, as in CSNOBOL4. [`super::power`] gives SPITBOL's real.
    pub fn power(base: i64, exponent: i64) -> Result<i64, Fault> {
        if base == 0 && (exponent < 0 || exponent == 0 && rules().real_powers) {
            return Err(Fault::POWER_UNDEFINED);
        }
        let Ok(mut exponent) = u64::try_from(exponent) else { return Ok(0) };
        // CSNOBOL4 notices overflow only where it changes the sign.
        let is_odd = exponent % 2 == 1;
        let (mut result, mut square) = (1, base);
        while exponent > 0 {
            if exponent % 2 == 1 {
                result = checked(i64::overflowing_mul(result, square), Fault::POWER_OVERFLOW)?;
            }
            exponent /= 2;
            if exponent > 0 {
                square = checked(square.overflowing_mul(square), Fault::POWER_OVERFLOW)?;
            }
        }
        if result < 0 && !(base < 0 && is_odd) { Err(Fault::POWER_OVERFLOW) } else { Ok(result) }
    }
}

/// Arithmetic on reals.
pub mod real {
    use super::{Fault, rules};

    #[inline(always)]
    pub(super) fn finite(result: f64, fault: Fault) -> Result<f64, Fault> {
        if result.is_finite() { Ok(held(result)) } else { Err(fault) }
    }

    /// The real as the dialect keeps it.
    #[inline(always)]
    pub(super) fn held(real: f64) -> f64 {
        if real.abs() < f64::MIN_POSITIVE && rules().stepwise_reals { 0.0 } else { real }
    }

    #[inline(always)]
    pub fn add(left: f64, right: f64) -> Result<f64, Fault> {
        finite(left + right, Fault::ADD_REAL_OVERFLOW)
    }

    #[inline(always)]
    pub fn subtract(left: f64, right: f64) -> Result<f64, Fault> {
        finite(left - right, Fault::SUBTRACT_REAL_OVERFLOW)
    }

    #[inline(always)]
    pub fn multiply(left: f64, right: f64) -> Result<f64, Fault> {
        finite(left * right, Fault::MULTIPLY_REAL_OVERFLOW)
    }

    #[inline(always)]
    pub fn divide(left: f64, right: f64) -> Result<f64, Fault> {
        finite(left / right, Fault::DIVIDE_REAL_OVERFLOW)
    }

    #[inline(always)]
    pub fn remdr(left: f64, right: f64) -> Result<f64, Fault> {
        finite(left % right, Fault::REMDR_REAL_OVERFLOW)
    }

    pub fn power(base: f64, exponent: f64) -> Result<f64, Fault> {
        if base == 0.0 && rules().real_powers {
            return if exponent == 0.0 { Err(Fault::POWER_UNDEFINED) } else { Ok(0.0) };
        }
        let result = base.powf(exponent);
        finite(
            result,
            if result.is_nan() { Fault::POWER_OF_NEGATIVE } else { Fault::POWER_REAL_OVERFLOW },
        )
    }
}

macro_rules! operators {
    ($($(#[$doc:meta])* $name:ident $left:ident $right:ident;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Result<Value, Fault> {
            #[inline(never)]
            fn converting(left: &Value, right: &Value) -> Result<Value, Fault> {
                match (left.number_or(Fault::$left)?, right.number_or(Fault::$right)?) {
                    (Numeric::Integer(left), Numeric::Integer(right)) => integer::$name(left, right).map(Value::from),
                    (left, right) => real::$name(left.real(), right.real()).map(Value::from),
                }
            }
            match (left.exact_integer(), right.exact_integer()) {
                (Some(left), Some(right)) => integer::$name(left, right).map(Value::from),
                _ => left.with_value(|left| right.with_value(|right| converting(left, right))),
            }
        }
    )*};
}

operators! {
    /// Binary `+`.
    add ADD_LEFT ADD_RIGHT;
    /// Binary `-`.
    subtract SUBTRACT_LEFT SUBTRACT_RIGHT;
    /// Binary `*`.
    multiply MULTIPLY_LEFT MULTIPLY_RIGHT;
    /// Binary `/`.
    divide DIVIDE_LEFT DIVIDE_RIGHT;
    /// The remainder, with the sign of the left operand.
    remdr REMDR_FIRST REMDR_SECOND;
}

/// Binary `**`.
pub fn power(base: impl Operand, exponent: impl Operand) -> Result<Value, Fault> {
    match (base.number_or(Fault::POWER_LEFT)?, exponent.number_or(Fault::POWER_RIGHT)?) {
        (Numeric::Integer(base), Numeric::Integer(exponent))
            if exponent >= 0 || !rules().real_powers =>
        {
            integer::power(base, exponent).map(Value::from)
        }
        (base, exponent) => real::power(base.real(), exponent.real()).map(Value::from),
    }
}

/// Unary `-`.
#[inline]
pub fn negate(operand: impl Operand) -> Result<Value, Fault> {
    match operand.number_or(Fault::NEGATE_OPERAND)? {
        Numeric::Integer(operand) => integer::negate(operand).map(Value::from),
        Numeric::Real(operand) => Ok(real::held(-operand).into()),
    }
}

/// Unary `+`.
#[inline]
pub fn number(operand: impl Operand) -> Result<Value, Fault> {
    operand.number_or(Fault::PLUS_OPERAND).map(Value::from)
}

#[inline]
pub(crate) fn numeric_order(left: Numeric, right: Numeric) -> Ordering {
    match (left, right) {
        (Numeric::Integer(left), Numeric::Integer(right)) => left.cmp(&right),
        _ => left.real().partial_cmp(&right.real()).unwrap_or(Ordering::Equal),
    }
}

#[inline(never)]
fn compare(left: &Value, right: &Value, faults: [Fault; 2]) -> Result<Ordering, Fault> {
    Ok(numeric_order(left.number_or(faults[0])?, right.number_or(faults[1])?))
}

macro_rules! comparisons {
    ($($name:ident $holds:ident $left:ident $right:ident;)*) => {$(
        #[inline(always)]
        pub fn $name(left: impl Operand, right: impl Operand) -> Result<bool, Fault> {
            if let (Some(left), Some(right)) = (left.exact_integer(), right.exact_integer()) {
                return Ok(left.$name(&right));
            }
            let faults = [Fault::$left, Fault::$right];
            left.with_value(|left| right.with_value(|right| compare(left, right, faults))).map(Ordering::$holds)
        }
    )*};
}

comparisons! {
    eq is_eq EQ_FIRST EQ_SECOND;
    ne is_ne NE_FIRST NE_SECOND;
    lt is_lt LT_FIRST LT_SECOND;
    le is_le LE_FIRST LE_SECOND;
    gt is_gt GT_FIRST GT_SECOND;
    ge is_ge GE_FIRST GE_SECOND;
}

/// The predicate INTEGER.
#[inline]
pub fn is_integer(operand: impl Operand) -> bool {
    operand.exact_integer().is_some()
        || matches!(operand.bytes().and_then(numeral::parse_strictly), Some(Numeric::Integer(_)))
}

macro_rules! total_functions {
    ($($name:ident $method:ident $fault:ident;)*) => {$(
        #[inline]
        pub fn $name(operand: impl Operand) -> Result<f64, Fault> {
            Ok(real::held(operand.number_or(Fault::$fault)?.real().$method()))
        }
    )*};
}

total_functions! {
    atan atan ATAN_ARGUMENT;
    chop trunc CHOP_ARGUMENT;
    cos cos COS_ARGUMENT;
    sin sin SIN_ARGUMENT;
    tan tan TAN_ARGUMENT;
}

pub fn exp(operand: impl Operand) -> Result<f64, Fault> {
    real::finite(operand.number_or(Fault::EXP_ARGUMENT)?.real().exp(), Fault::EXP_OVERFLOW)
}

pub fn ln(operand: impl Operand) -> Result<f64, Fault> {
    let operand = operand.number_or(Fault::LN_ARGUMENT)?.real();
    real::finite(operand.ln(), if operand < 0.0 { Fault::LN_NEGATIVE } else { Fault::LN_OVERFLOW })
}

/// Another name for [`ln`].
pub fn log(operand: impl Operand) -> Result<f64, Fault> {
    ln(operand)
}

#[inline]
pub fn sqrt(operand: impl Operand) -> Result<Option<f64>, Fault> {
    let operand = operand.number_or(Fault::SQRT_ARGUMENT)?.real();
    if operand < 0.0 {
        super::outside_domain(Fault::SQRT_NEGATIVE)
    } else {
        Ok(Some(operand.sqrt()))
    }
}
