//! Numbers to text and back.

use super::super::dialect::rules;
use super::raw::SHORT;
use super::{Str, Value, stepwise};

/// The significant digits that a real prints with.
const PRECISION: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Numeric {
    Integer(i64),
    Real(f64),
}

impl Numeric {
    #[inline]
    pub(crate) fn real(self) -> f64 {
        match self {
            Self::Integer(integer) => integer as f64,
            Self::Real(real) => real,
        }
    }

    /// The whole part, if an integer can hold it.
    #[inline]
    pub(crate) fn truncated(self) -> Option<i64> {
        match self {
            Self::Integer(integer) => Some(integer),
            Self::Real(real) => {
                (i64::MIN as f64..i64::MAX as f64).contains(&real).then_some(real as i64)
            }
        }
    }
}

impl From<Numeric> for Value {
    #[inline]
    fn from(number: Numeric) -> Self {
        match number {
            Numeric::Integer(integer) => integer.into(),
            Numeric::Real(real) => real.into(),
        }
    }
}

/// The number that a string stands for in arithmetic. The null string is 0.
#[inline]
pub(crate) fn parse(text: &[u8]) -> Option<Numeric> {
    const SAFE_DIGITS: usize = 18;
    if text.len() > SAFE_DIGITS {
        return parse_any(text);
    }
    let mut integer = 0;
    for byte in text {
        if !byte.is_ascii_digit() {
            return parse_any(text);
        }
        integer = integer * 10 + i64::from(byte - b'0');
    }
    Some(Numeric::Integer(integer))
}

/// Likewise for INTEGER and CONVERT, where the dialects differ.
#[inline]
pub(crate) fn parse_strictly(text: &[u8]) -> Option<Numeric> {
    if text.first().is_some_and(|&first| first > b'9') {
        return None;
    }
    let is_lax = || {
        text.iter().any(|byte| matches!(byte, b'd' | b'D'))
            || text.last().is_some_and(is_blank) && !text.iter().all(is_blank)
    };
    parse(text).filter(|_| rules().lax_numerals || !is_lax())
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn parse_any(text: &[u8]) -> Option<Numeric> {
    let text = str::from_utf8(text).ok()?.trim_matches([' ', '\t']);
    if text.is_empty() {
        return Some(Numeric::Integer(0));
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
    if unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse().ok().map(Numeric::Integer);
    }
    let real: f64 = text.replace(['d', 'D'], "e").parse().ok()?;
    if rules().stepwise_reals {
        return Some(Numeric::Real(stepwise::flushed(stepwise::read(unsigned)?.copysign(real))));
    }
    real.is_finite().then_some(Numeric::Real(real))
}

#[inline]
pub(super) fn integer_width(integer: i64) -> usize {
    integer.unsigned_abs().checked_ilog10().unwrap_or(0) as usize + 1 + usize::from(integer < 0)
}

pub(crate) fn spell_integer(integer: i64) -> Str {
    let mut rest = integer.unsigned_abs();
    if rest >= 10u64.pow(SHORT as u32 - 1) {
        return integer.to_string().as_str().into();
    }
    let (mut bytes, mut length) = (0, 0);
    loop {
        bytes = bytes << 8 | u128::from(b'0' + (rest % 10) as u8);
        length += 1;
        rest /= 10;
        if rest == 0 {
            break;
        }
    }
    if integer < 0 {
        bytes = bytes << 8 | u128::from(b'-');
        length += 1;
    }
    Str(Value::short(bytes, length))
}

pub(crate) fn spell_real(real: f64) -> Str {
    let as_fraction = rules().fraction_exponent_reals;
    let is_negative = if as_fraction { real < 0.0 } else { real.is_sign_negative() };
    let sign = if is_negative { "-" } else { "" };
    let scientific = format!("{:.*e}", PRECISION - 1, real.abs());
    let Some((mantissa, exponent)) = scientific.split_once('e') else {
        return format!("{sign}{}", scientific.to_lowercase()).as_str().into();
    };
    let (all_digits, exponent) = if rules().stepwise_reals && real.is_normal() {
        stepwise::digits(real.abs())
    } else {
        (mantissa.replace('.', ""), exponent.parse().unwrap_or_default())
    };
    let digits = all_digits.trim_end_matches('0');
    let smallest_plain = if as_fraction { -1 } else { -4 };
    let text = if (0..PRECISION as i32).contains(&exponent) {
        let (whole, fraction) = all_digits.split_at(exponent as usize + 1);
        format!("{sign}{whole}.{}", fraction.trim_end_matches('0'))
    } else if (smallest_plain..0).contains(&exponent) {
        format!("{sign}0.{}{digits}", "0".repeat((-exponent - 1) as usize))
    } else if as_fraction {
        format!("{sign}0.{digits}e{:+}", exponent + 1)
    } else {
        format!("{sign}{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'))
    };
    text.as_str().into()
}
