//! The record of which rule made what, for `explain` and `check`.

use crate::ir::{OriginId, Position, Scan, Timing};
use crate::runtime::{Builtin, Keyword};
use crate::syntax::source::Span;

/// Something that was done to one piece of a statement. A statement that several functions share
/// is transformed once for each.
#[derive(Clone, Debug, PartialEq)]
pub struct Step<T> {
    pub kind: T,
    pub span: Span,
    pub origin: OriginId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// §4.3: an operand is copied to an auxiliary identifier when its pattern is built.
    Auxiliary,
    RhoString,
    RhoProcedure,
    /// A value whose type is known only at run time.
    RhoValue,
    /// A pattern value that is a matching procedure, with the operands that it has bound.
    RhoClosure,
    RhoPredicate,
    RhoDeferred,
    RhoPosition(Position),
    RhoScan(Scan),
    RhoConcatenation,
    RhoAlternation,
    RhoArbno,
    RhoOnce,
    RhoPrimitive(Keyword),
    RhoCapture(Timing),
    RhoCursor,
    SigmaConcatenation,
    SigmaFunction(Builtin),
    IotaArithmetic,
    IotaFunction(Builtin),
    DeltaAssignment,
    DeltaConstant,
    DeltaProcedure,
    DeltaMatch,
    DeltaReplacement,
    /// A keyword's value is known wherever it matters, so the assignment is left out.
    DeltaKeyword,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fallback {
    /// A pattern is built for, or matched by, the matcher that interprets patterns.
    RuntimePattern,
    NameLookup,
    CallByName,
    CompiledText,
    /// The statement is in a segment, which a driver loop runs.
    Segment,
    /// The statement is an entry of a loop that has several.
    DispatchLoop,
    /// It is proved never to run, and would need a table or a compiler if it did.
    Dormant,
}
