//! Matching expressions: the right-hand sides of ρ.

use super::{Expr, Place, ProcedureId};
use crate::runtime::Builtin;

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// Matches a string or the text of a number. A deferred operand of representation `Null` is a
    /// predicate, as in `*GT(M,0)`.
    Text(Operand),
    /// Matches whatever a `Value` holds: a string, a number, a pattern or an expression.
    Value(Operand),
    Procedure(ProcedureId),
    /// The operand is an `Integer` ≥ 0.
    Position(Position, Operand),
    /// The operand is a non-null `Text` literal or constant, or has the representation `Set`.
    Scan(Scan, Operand),
    /// Empty, it matches the null string.
    Sequence(Vec<Pattern>),
    Alternatives(Vec<Pattern>),
    /// Except in a pattern value, the body mentions no `Local` and no outer `Temporary`. A repetition that matches the null
    /// string counts, but no further repetition follows it.
    Arbno(Box<Pattern>),
    /// `FENCE(P)`. The body mentions no `Local` and no outer `Temporary`.
    Once(Box<Pattern>),
    Capture(Box<Pattern>, Capture),
    /// `@X`. The place is found when the cursor is assigned.
    Cursor(Place),
    Arb,
    Bal,
    Rem,
    Fail,
    Fence,
    Abort,
    Succeed,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operand {
    /// A literal, or a variable that cannot change during the match: read it whenever suits.
    Bound(Expr),
    /// Evaluated each time the matcher arrives; if it fails, the matcher backtracks.
    /// It mentions no `Local` and no outer `Temporary`.
    Deferred(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Len,
    Pos,
    Rpos,
    Tab,
    Rtab,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scan {
    Any,
    NotAny,
    Span,
    Break,
    BreakX,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Capture {
    pub timing: Timing,
    /// Found when the assignment is made; if that fails, the match backtracks (`Immediate`) or
    /// fails (`Pending`). It mentions no `Local` and no outer `Temporary`, with one exception: a
    /// `.` in a match statement's own pattern may assign straight to a `Local` variable.
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// `$`: at once, and not undone.
    Immediate,
    /// `.`: in order, once the whole match has succeeded.
    Pending,
    /// `.` to a variable that nothing can see before the match ends, so assigning at once and
    /// undoing on backtracking (ABORT and FENCE included) is as good as `Pending`. In one match, a
    /// variable's captures are all `Reversible` or all `Pending`. None is `Reversible` inside `Once`.
    Reversible,
}

impl Pattern {
    /// The operands that are evaluated when the pattern is built, in order.
    pub fn bound_operands(&self) -> Vec<&Expr> {
        match self {
            Self::Text(it) | Self::Value(it) | Self::Position(_, it) | Self::Scan(_, it) => {
                if let Operand::Bound(expr) = it {
                    vec![expr]
                } else {
                    Vec::new()
                }
            }
            Self::Sequence(parts) | Self::Alternatives(parts) => {
                parts.iter().flat_map(Self::bound_operands).collect()
            }
            Self::Arbno(body) | Self::Once(body) | Self::Capture(body, _) => body.bound_operands(),
            _ => Vec::new(),
        }
    }

    /// Changes each of those operands.
    pub fn rebind(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        match self {
            Self::Text(it) | Self::Value(it) | Self::Position(_, it) | Self::Scan(_, it) => {
                if let Operand::Bound(expr) = it {
                    change(expr);
                }
            }
            Self::Sequence(parts) | Self::Alternatives(parts) => {
                parts.iter_mut().for_each(|part| part.rebind(change))
            }
            Self::Arbno(body) | Self::Once(body) | Self::Capture(body, _) => body.rebind(change),
            _ => {}
        }
    }
}

impl Operand {
    pub fn expr(&self) -> &Expr {
        match self {
            Self::Bound(expr) | Self::Deferred(expr) => expr,
        }
    }
}

impl Position {
    pub fn of(builtin: Builtin) -> Option<Self> {
        [Self::Len, Self::Pos, Self::Rpos, Self::Tab, Self::Rtab]
            .into_iter()
            .find(|position| position.builtin() == builtin)
    }

    pub fn builtin(self) -> Builtin {
        match self {
            Self::Len => Builtin::Len,
            Self::Pos => Builtin::Pos,
            Self::Rpos => Builtin::Rpos,
            Self::Tab => Builtin::Tab,
            Self::Rtab => Builtin::Rtab,
        }
    }
}

impl Scan {
    pub fn of(builtin: Builtin) -> Option<Self> {
        [Self::Any, Self::NotAny, Self::Span, Self::Break, Self::BreakX]
            .into_iter()
            .find(|scan| scan.builtin() == builtin)
    }

    pub fn builtin(self) -> Builtin {
        match self {
            Self::Any => Builtin::Any,
            Self::NotAny => Builtin::Notany,
            Self::Span => Builtin::Span,
            Self::Break => Builtin::Break,
            Self::BreakX => Builtin::Breakx,
        }
    }
}
