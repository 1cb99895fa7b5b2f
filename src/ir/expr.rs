//! Expressions. One gives a single value or fails, and is never resumed.
//!
//! Operands are evaluated left to right, and a variable is read at its turn. An operand may have
//! any representation: the operation converts it as SNOBOL4 does, or raises that operation's error.

use super::{FieldId, OriginId, Pattern, RecordId, Repr, RoutineId, Scan, Types, VariableId};
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::Name;

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub repr: Repr,
    /// May say more than `repr` does, which lets a back end leave out a check.
    pub types: Types,
    /// It or a part of it may fail. Errors that become failure at a `Guard` do not count.
    pub can_fail: bool,
    /// It or a part of it may assign, call a function or do input or output.
    pub has_effects: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Text(Vec<u8>),
    Integer(i64),
    Real(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// The null string has the representation `Null`.
    Literal(Literal),
    /// The value of a place. A variable gives its own representation and a keyword that of its
    /// `Kind`; the rest give a `Value`.
    Read(Place),
    /// The next line of standard input, as `Text`. `trim` is `None` when `&TRIM` must be consulted.
    Input {
        trim: Option<bool>,
    },
    /// Finds the place (which may fail), then evaluates the value, then stores it. Gives the value.
    Assign(Place, Box<Expr>),
    /// A `Value` that is proved to be of this expression's representation already.
    Narrow(Box<Expr>),
    /// Conversion to this expression's representation, with SNOBOL4's error when there is none:
    /// `Integer` from digits or null; `Name` as by `$`, or from a `Reply` that is one.
    Coerce(Box<Expr>),
    /// The argument of LEN, POS, RPOS, TAB or RTAB, checked and converted to an `Integer` ≥ 0.
    Count(Builtin, Box<Expr>),
    /// The argument of a lexical pattern, checked and converted to a `Set`.
    Characters(Scan, Box<Expr>),
    /// Raises an error if the value is a string longer than `&MAXLNGTH`, and else gives it.
    WithinMaxLength(Box<Expr>),
    /// An `Integer` result has two `Integer` operands, and a `Real` one has numeric operands.
    /// `Integer` arithmetic whose `types` exclude `LARGE` cannot overflow.
    Arithmetic(Arithmetic, Box<Expr>, Box<Expr>),
    Negate(Box<Expr>),
    /// Unary `+`.
    Number(Box<Expr>),
    /// As `Text`, all the parts are strings or numbers. As a `Value` it is SNOBOL4's general
    /// concatenation: null parts vanish, and the result may be a pattern.
    Concatenate(Vec<Expr>),
    /// Fails if one fails, and gives the last value: predicates in front of a value.
    All(Vec<Expr>),
    /// Gives the first that succeeds: alternative evaluation.
    First(Vec<Expr>),
    /// Evaluates the one expression that is listed with the selector's `Text`.
    Cases(Box<Expr>, Vec<(Name, Expr)>),
    /// Succeeds with null when the operand fails.
    Not(Box<Expr>),
    /// Binds a temporary for the second expression, which gives the result.
    Let(VariableId, Box<Expr>, Box<Expr>),
    /// Omitted arguments are filled in with null and extra ones are gone. The representation is
    /// that of the signature's result, except that DUPL of a scalar is `Text` and REMDR of two
    /// `Integer`s is `Integer`. ITEM is an `Element`, never a call.
    Builtin(Builtin, Vec<Expr>),
    Call(RoutineId, Vec<Expr>),
    /// Enters a plain function in the function table: its DEFINE statement.
    Define(RoutineId),
    /// Enters a plain record type and its fields in the function table: its DATA statement.
    Declare(RecordId),
    /// The value that a function's `Name` or `Reply` leads to, where that reads no file.
    Follow(Box<Expr>),
    /// Raises "undefined function" if this `Integer` is still 0.
    Defined(Box<Expr>),
    /// One argument for each field.
    Construct(RecordId, Vec<Expr>),
    /// `.X`. As a `Name` it is a bare reference; as a `Value` it is what the dialect makes of it.
    /// A variable here is always `named`.
    NameOf(Place),
    /// Gives the matched `Text`; with a replacement, the subject's new value.
    Match(Box<Match>),

    /// A pattern value that is a matching procedure of its own. Its `Bound` operands, which may be
    /// any expressions, are evaluated now and in order, and the value keeps them.
    Pattern(Box<Pattern>),
    /// Raises an error unless the value can be that part of a pattern, and else gives it.
    Matchable(Joint, Box<Expr>),
    /// A pattern made with `|`, as a list: one that grows, or that the interpreting matcher must have.
    Alternate(Vec<Expr>),
    /// For that matcher, one made with `.`, or with `$` when `immediate`.
    Capture {
        pattern: Box<Expr>,
        immediate: bool,
        target: Target,
    },
    /// Likewise with `@`.
    Cursor(Target),
    /// `*X` as a value. X mentions no `Local` and no outer `Temporary`.
    Defer(Box<Expr>),

    /// Counts an error against `&ERRLIMIT` and fails, if one is raised in the operand. It wraps
    /// each statement's expression and the operands of `First` and `Not`. Around a statement's
    /// (`statement` is true) it also runs the SETEXIT handler: CONTINUE fails, SCONTINUE succeeds
    /// and a return leaves the function. An error in a match's deferred part fails that part.
    Guard {
        operand: Box<Expr>,
        statement: bool,
    },
    /// Evaluates the operands, then raises an error.
    Raise(Misuse, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

/// Where an operand stands in a pattern, which decides the error for one of a wrong type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joint {
    FirstPart,
    Part,
    FirstChoice,
    Choice,
    Captured { immediate: bool },
    Repeated,
    Fenced,
}

impl Joint {
    /// The runtime's name for that error.
    pub fn fault(self) -> &'static str {
        match self {
            Self::FirstPart => "CONCATENATE_LEFT",
            Self::Part => "CONCATENATE_RIGHT",
            Self::FirstChoice => "ALTERNATE_LEFT",
            Self::Choice => "ALTERNATE_RIGHT",
            Self::Captured { immediate: false } => "CAPTURE_LEFT",
            Self::Captured { immediate: true } => "IMMEDIATE_LEFT",
            Self::Repeated => "ARBNO_ARGUMENT",
            Self::Fenced => "FENCE_ARGUMENT",
        }
    }
}

/// An error that is certain once it is reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misuse {
    UndefinedFunction,
    UndefinedOperator,
    /// A function gave a value where a name was needed.
    NotANameResult,
    UndefinedLabel,
    ReturnFromMain,
    NotAVariable,
    UnknownKeyword,
    /// Assignment to ARB, REM and the like, in SPITBOL.
    ProtectedVariable,
    /// A statement with no failure goto failed under `-NOFAIL`.
    UnexpectedFailure,
    /// APPLY of the null string.
    NullFunction,
    /// Something is done by name in code that is proved never to run, and so has no tables.
    Dormant,
    /// The body of a function that LOAD names.
    Unwritten,
}

impl Misuse {
    /// The runtime's name for the error.
    pub fn fault(self) -> &'static str {
        match self {
            Self::UndefinedFunction => "UNDEFINED_FUNCTION",
            Self::UndefinedOperator => "UNDEFINED_OPERATOR",
            Self::NotANameResult => "NOT_A_NAME_RESULT",
            Self::UndefinedLabel => "UNDEFINED_LABEL",
            Self::ReturnFromMain => "RETURN_FROM_MAIN",
            Self::NotAVariable => "NOT_A_VARIABLE",
            Self::UnknownKeyword => "UNKNOWN_KEYWORD",
            Self::ProtectedVariable => "PROTECTED_VARIABLE",
            Self::UnexpectedFailure => "UNEXPECTED_FAILURE",
            Self::NullFunction => "APPLY_NULL",
            Self::Dormant => "dormant",
            Self::Unwritten => "unwritten",
        }
    }

    /// Whether that is a function, which adds an explanation, and not a constant.
    pub fn is_explained(self) -> bool {
        matches!(self, Self::Dormant | Self::Unwritten)
    }
}

/// A key of the function table.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Callee {
    Function(Name),
    Unary(u8),
    Binary(u8),
}

impl Callee {
    /// The name that the function table knows it by.
    pub fn key(&self) -> Name {
        match self {
            Self::Function(name) => name.clone(),
            Self::Unary(symbol) => Name::new([b"unary ", &[*symbol][..]].concat()),
            Self::Binary(symbol) => Name::new([b"binary ", &[*symbol][..]].concat()),
        }
    }

    pub fn of_key(key: &Name) -> Self {
        match (key.bytes().strip_prefix(b"unary "), key.bytes().strip_prefix(b"binary ")) {
            (Some(&[symbol]), _) => Self::Unary(symbol),
            (_, Some(&[symbol])) => Self::Binary(symbol),
            _ => Self::Function(key.clone()),
        }
    }

    /// The operator that OPSYN takes this text for.
    pub fn operator(text: &[u8], operands: i64, dialect: Dialect) -> Option<Self> {
        let symbol = dialect.rules().operator(text, operands)?;
        Some(if operands == 1 { Self::Unary(symbol) } else { Self::Binary(symbol) })
    }

    /// Whether it is an operator that decides how its operands are evaluated.
    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Function(_) => false,
            Self::Unary(symbol) => b"$.*@&".contains(symbol),
            Self::Binary(symbol) => b"$.|?= ".contains(symbol),
        }
    }

    /// Whether the language gives it a meaning.
    pub fn is_built_in(&self) -> bool {
        match self {
            Self::Function(name) => Builtin::named(name.bytes()).is_some(),
            Self::Unary(symbol) => b"+-~?".contains(symbol),
            Self::Binary(symbol) => b"+-*/^".contains(symbol),
        }
    }
}

/// Something that can be read, assigned or named.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Variable(VariableId),
    /// Assigning converts the value, and raises the dialect's error if the keyword is protected.
    Keyword(Keyword),
    /// Writes a line to standard output. Only ever assigned.
    Output,
    /// Writes a line to standard error. Only ever assigned.
    Terminal,
    /// An array element, which fails when out of bounds, or a table entry.
    Element(Box<Expr>, Vec<Expr>),
    Field(FieldId, Box<Expr>),
    /// `$X`, or what a `Name` refers to. A `Reply` that is a value can be read too.
    Indirect(Box<Expr>),
    /// A call through the function table, with the arguments as written. Read, it gives the
    /// result, or the value of the name that NRETURN gave. Otherwise it must give a name.
    CallByName(Callee, Vec<Expr>),
}

/// Where a pattern value assigns.
#[derive(Clone, Debug, PartialEq)]
pub enum Target {
    /// Found now, as by `NameOf`.
    Now(Place),
    /// `*X`: found at each assignment. It mentions no `Local` and no outer `Temporary`.
    Deferred(Place),
}

/// Evaluates the subject, matches, evaluates the replacement, assigns.
#[derive(Clone, Debug, PartialEq)]
pub struct Match {
    pub subject: Expr,
    pub pattern: Pattern,
    pub anchor: Anchor,
    /// The place is a variable, a keyword, or `Indirect` of a temporary `Name`. The subject's new
    /// value is the concatenation of what is before the match, the replacement and what is after.
    pub replacement: Option<(Place, Expr)>,
    /// The pattern, at some depth, may hold ABORT or FENCE.
    pub may_abort: bool,
    /// The pattern, at some depth, may hold a `Pending` capture.
    pub has_pending: bool,
    /// The statement, for naming what a back end lifts out of it.
    pub origin: OriginId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Anchored,
    Unanchored,
    /// As `&ANCHOR` stands when matching begins.
    Keyword,
}

impl Expr {
    /// The bytes of a string literal.
    pub fn as_text(&self) -> Option<&[u8]> {
        match &self.kind {
            ExprKind::Literal(Literal::Text(bytes)) => Some(bytes),
            _ => None,
        }
    }
}
