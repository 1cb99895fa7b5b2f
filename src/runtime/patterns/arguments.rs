//! Checks the arguments of the primitive patterns, each with its own errors.

use super::super::dialect::rules;
use super::super::values::{Convert, Numeric};
use super::super::{Builtin, Cset, Fault, Operand, Str};

/// The errors for a wrong type and a negative count: when the pattern is built, or when it is matched.
#[inline(always)]
fn faults(primitive: Builtin, is_deferred: bool) -> [Fault; 2] {
    use Fault as F;
    let [built, matched] = match primitive {
        Builtin::Len => {
            [[F::LEN_ARGUMENT, F::LEN_NEGATIVE], [F::LEN_DEFERRED, F::LEN_DEFERRED_NEGATIVE]]
        }
        Builtin::Pos => {
            [[F::POS_ARGUMENT, F::POS_NEGATIVE], [F::POS_DEFERRED, F::POS_DEFERRED_NEGATIVE]]
        }
        Builtin::Rpos => {
            [[F::RPOS_ARGUMENT, F::RPOS_NEGATIVE], [F::RPOS_DEFERRED, F::RPOS_DEFERRED_NEGATIVE]]
        }
        Builtin::Tab => {
            [[F::TAB_ARGUMENT, F::TAB_NEGATIVE], [F::TAB_DEFERRED, F::TAB_DEFERRED_NEGATIVE]]
        }
        Builtin::Rtab => {
            [[F::RTAB_ARGUMENT, F::RTAB_NEGATIVE], [F::RTAB_DEFERRED, F::RTAB_DEFERRED_NEGATIVE]]
        }
        Builtin::Any => [[F::ANY_ARGUMENT; 2], [F::ANY_DEFERRED; 2]],
        Builtin::Notany => [[F::NOTANY_ARGUMENT; 2], [F::NOTANY_DEFERRED; 2]],
        Builtin::Break => [[F::BREAK_ARGUMENT; 2], [F::BREAK_DEFERRED; 2]],
        Builtin::Breakx => [[F::BREAKX_ARGUMENT; 2], [F::BREAKX_DEFERRED; 2]],
        _ => [[F::SPAN_ARGUMENT; 2], [F::SPAN_DEFERRED; 2]],
    };
    if is_deferred { matched } else { built }
}

#[inline(always)]
pub(super) fn checked_count(
    primitive: Builtin,
    argument: impl Operand,
    is_deferred: bool,
) -> Result<i64, Fault> {
    let [wrong, negative] = faults(primitive, is_deferred);
    let count = match argument.number_or(wrong)? {
        Numeric::Integer(count) => count,
        real => real.truncated().filter(|_| rules().real_counts).ok_or(wrong)?,
    };
    if count < 0 { Err(negative) } else { Ok(count) }
}

#[inline]
pub(super) fn checked_text(
    primitive: Builtin,
    argument: impl Operand,
    is_deferred: bool,
) -> Result<Str, Fault> {
    let [wrong, _] = faults(primitive, is_deferred);
    let text = argument.str_or(wrong)?;
    if text.is_empty() { Err(wrong.for_null()) } else { Ok(text) }
}

/// The argument of LEN, POS, RPOS, TAB or RTAB.
#[inline(always)]
pub fn count(primitive: Builtin, argument: impl Operand) -> Result<i64, Fault> {
    checked_count(primitive, argument, false)
}

/// Likewise when it is evaluated during the match.
#[inline(always)]
pub fn deferred_count(primitive: Builtin, argument: impl Operand) -> Result<i64, Fault> {
    checked_count(primitive, argument, true)
}

/// The argument of ANY, NOTANY, SPAN, BREAK or BREAKX.
#[inline]
pub fn characters(primitive: Builtin, argument: impl Operand) -> Result<Cset, Fault> {
    checked_text(primitive, argument, false).map(|text| Cset::of(&text))
}

/// Likewise when it is evaluated during the match.
#[inline]
pub fn deferred_characters(primitive: Builtin, argument: impl Operand) -> Result<Cset, Fault> {
    checked_text(primitive, argument, true).map(|text| Cset::of(&text))
}
