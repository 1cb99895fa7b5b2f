//! Structured control flow: what gotos become.

use super::{Expr, Misuse, OriginId, RoutineId};
use crate::syntax::ast::Name;

#[derive(Clone, Debug, PartialEq)]
pub struct Statement {
    pub kind: StatementKind,
    /// The source statement whose expression this evaluates, and to which its errors belong. One
    /// source statement may become several, as a test and the assignment that it guards.
    pub origin: Option<OriginId>,
}

/// A loop, block or dispatch loop. The number is unique in its routine; the name, taken from the
/// author's label where there is one, need not be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    pub number: usize,
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub enum StatementKind {
    /// Only carries its origin's comments.
    Remark,
    /// Counts the origin's statement, sets `&STNO` and its kin, and checks `&STLIMIT`.
    Step,
    /// Counts a straight run of statements as it begins. If the limit falls inside it, the error
    /// waits for the next count; no statement but the first does anything that would show.
    Count(Vec<OriginId>),
    /// Counts a failed statement in `&STFCOUNT`.
    CountFailure,
    /// Evaluates an expression; failure is ignored.
    Evaluate(Expr),
    /// The test may be one that cannot fail only if it is a `Guard`.
    If {
        test: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    While {
        region: Region,
        test: Expr,
        body: Vec<Statement>,
    },
    Loop {
        region: Region,
        body: Vec<Statement>,
    },
    /// Runs once; `Break` leaves it.
    Block {
        region: Region,
        body: Vec<Statement>,
    },
    Break(usize),
    Continue(usize),
    /// A computed goto whose labels are known. The selector cannot fail. It is converted and
    /// folded as by `$`; a name that is not listed is an undefined label. Cases do not fall through.
    Switch {
        selector: Expr,
        cases: Vec<(Vec<Name>, Vec<Statement>)>,
    },
    /// A loop with several entries. It declares a state, which is one of `states`, and runs its
    /// body once; inside are the `SetState`s and the loop around the `Dispatch`.
    WithState {
        region: Region,
        states: Vec<Name>,
        body: Vec<Statement>,
    },
    /// Sets the state of that region to the one at this index.
    SetState(usize, usize),
    /// Runs the case at the index of that region's state.
    Dispatch(usize, Vec<Vec<Statement>>),
    /// Leaves a plain function. The expression cannot fail, and is evaluated before variables are
    /// restored; it is null when the function has no result.
    Return(Expr),
    /// FRETURN from a plain function.
    Fail,
    /// Ends the program from any depth, with `&CODE` as its status.
    Halt,
    /// Ends the program with an error.
    Raise(Misuse),
    /// Goes on with a part or a segment of the main program, for good. A function that does so
    /// leaves its callers' variables as they are.
    Resume(RoutineId),
    /// Leaves a segment.
    Transfer(Transfer),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Transfer {
    /// Goes on with that segment, with no look at the label table and no trace.
    Segment(RoutineId),
    /// A goto through the label table, which CODE may change. END is found there too.
    Label(Name),
    /// Likewise to the label that the value names, which may be RETURN and its kin. It is an
    /// error if the expression fails.
    Computed(Expr),
    /// `:<X>`. It is an error if the expression fails.
    Direct(Expr),
    Exit(Exit),
}

/// The labels that leave a function or a SETEXIT handler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Exit {
    Return,
    Freturn,
    Nreturn,
    Continue,
    Scontinue,
    Abort,
}

impl Exit {
    pub const ALL: [Self; 6] =
        [Self::Return, Self::Freturn, Self::Nreturn, Self::Continue, Self::Scontinue, Self::Abort];

    pub fn label(self) -> &'static str {
        ["RETURN", "FRETURN", "NRETURN", "CONTINUE", "SCONTINUE", "ABORT"][self as usize]
    }

    pub fn named(label: &[u8]) -> Option<Self> {
        Self::ALL.into_iter().find(|exit| exit.label().as_bytes() == label)
    }
}

/// Whether control never passes the end of these statements.
pub fn leaves(statements: &[Statement]) -> bool {
    use StatementKind::*;
    statements.last().is_some_and(|last| match &last.kind {
        Break(_) | Continue(_) | Return(_) | Fail | Halt | Raise(_) | Resume(_) | Transfer(_) => {
            true
        }
        If { then, otherwise, .. } => leaves(then) && leaves(otherwise),
        _ => false,
    })
}

/// The lists of statements inside a statement, through `&` or `&mut`.
macro_rules! bodies {
    ($kind:expr, $iter:ident) => {
        match $kind {
            StatementKind::If { then, otherwise, .. } => vec![then, otherwise],
            StatementKind::While { body, .. }
            | StatementKind::Loop { body, .. }
            | StatementKind::Block { body, .. }
            | StatementKind::WithState { body, .. } => vec![body],
            StatementKind::Switch { cases, .. } => cases.$iter().map(|(_, body)| body).collect(),
            StatementKind::Dispatch(_, cases) => cases.$iter().collect(),
            _ => Vec::new(),
        }
    };
}

impl Statement {
    pub fn bodies(&self) -> Vec<&Vec<Self>> {
        bodies!(&self.kind, iter)
    }

    pub fn bodies_mut(&mut self) -> Vec<&mut Vec<Self>> {
        bodies!(&mut self.kind, iter_mut)
    }
}
