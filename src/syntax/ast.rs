//! The syntax tree: what the parser makes, and what the interpreter and the analysis read.

use std::fmt;
use std::sync::Arc;

use super::source::{Sources, Span};

/// The name of a variable, function, label or keyword. Folded names are in upper case.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(Arc<[u8]>);

impl Name {
    pub fn new(bytes: impl AsRef<[u8]>) -> Self {
        Self(bytes.as_ref().into())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn is(&self, text: &str) -> bool {
        *self.0 == *text.as_bytes()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.0))
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A whole program, with its include files spliced in.
#[derive(Clone, Debug)]
pub struct Program {
    pub sources: Sources,
    /// In source order. The last is always the END statement: label `END`, no body, no goto.
    pub statements: Vec<Statement>,
    /// The label named on the END line, where execution starts.
    pub start: Option<Name>,
    /// The text after the END line.
    pub data: Vec<u8>,
    /// Whether names were being folded at END, which is what `&CASE` starts as.
    pub folds_case: bool,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub span: Span,
    /// What `&STNO` reads, as the dialect counts statements.
    pub number: u32,
    /// What `&FILE` reads; a `-LINE` control line changes it.
    pub file: Arc<str>,
    /// What `&LINE` reads; a `-LINE` control line changes it.
    pub line: u32,
    /// The comment lines above the statement and any remark after it, without their `*`.
    pub comments: Vec<String>,
    pub label: Option<Name>,
    /// Assignment, matching and replacement are expressions, as in SPITBOL.
    pub body: Option<Expr>,
    pub on_success: Option<Goto>,
    /// An unconditional goto is stored in both fields.
    pub on_failure: Option<Goto>,
    /// Failure is SPITBOL's error 35: the statement has no goto and stands under `-NOFAIL`.
    pub must_succeed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Goto {
    pub span: Span,
    pub target: GotoTarget,
}

#[derive(Clone, Debug, PartialEq)]
pub enum GotoTarget {
    /// `:(LABEL)`
    Label(Name),
    /// `:($X)` or `:(F(X))`: the label is the name of this whole expression, `$` included.
    Computed(Expr),
    /// `:<X>`
    Direct(Expr),
}

/// An expression. Parentheses leave no node.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

impl Expr {
    /// The expressions directly inside this one, from left to right.
    pub fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            String(_) | Integer(_) | Real(_) | Variable(_) | Keyword(_) => Vec::new(),
            Call(_, items) | Concatenation(items) | Alternation(items) | Selection(items) => {
                items.iter().collect()
            }
            Index(base, subscripts) => [&**base].into_iter().chain(subscripts).collect(),
            Unary(_, operand) => vec![operand],
            Binary(_, left, right) | Assign(left, right) => vec![left, right],
            Match { subject, pattern, replacement } => {
                [&**subject, pattern].into_iter().chain(replacement.as_deref()).collect()
            }
        }
    }

    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind::*;
        match &mut self.kind {
            String(_) | Integer(_) | Real(_) | Variable(_) | Keyword(_) => Vec::new(),
            Call(_, items) | Concatenation(items) | Alternation(items) | Selection(items) => {
                items.iter_mut().collect()
            }
            Index(base, subscripts) => [&mut **base].into_iter().chain(subscripts).collect(),
            Unary(_, operand) => vec![operand],
            Binary(_, left, right) | Assign(left, right) => vec![left, right],
            Match { subject, pattern, replacement } => {
                [&mut **subject, pattern].into_iter().chain(replacement.as_deref_mut()).collect()
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// A string literal. An omitted argument or right-hand side, and `()`, are the null string.
    String(Vec<u8>),
    Integer(i64),
    Real(f64),
    Variable(Name),
    /// `&NAME`
    Keyword(Name),
    /// `F()` has no arguments; `F(,)` has two.
    Call(Name, Vec<Expr>),
    /// `A<I,J>` or `A[I,J]`
    Index(Box<Expr>, Vec<Expr>),
    /// One of `~ ? $ . * + - @ ! % / # & | = ^`, with other spellings resolved (`\` is `~`).
    Unary(u8, Box<Expr>),
    /// One of `+ - * / ^ $ . @ # % & ~`, with other spellings resolved (`**` is `^`).
    Binary(u8, Box<Expr>, Box<Expr>),
    /// Two or more operands side by side. Flat, so that a long one is not a deep one.
    Concatenation(Vec<Expr>),
    /// Two or more operands of `|`.
    Alternation(Vec<Expr>),
    /// Alternative evaluation: `(A, B, C)`.
    Selection(Vec<Expr>),
    /// `TARGET = VALUE`
    Assign(Box<Expr>, Box<Expr>),
    /// `SUBJECT PATTERN` or `SUBJECT ? PATTERN`, with `= REPLACEMENT` or without.
    Match {
        subject: Box<Expr>,
        pattern: Box<Expr>,
        replacement: Option<Box<Expr>>,
    },
}
