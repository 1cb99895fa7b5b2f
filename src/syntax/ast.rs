//! The syntax tree: what the parser makes, and what the interpreter and the analysis read.

use std::fmt;
use std::sync::Arc;

use super::source::{Sources, Span};
use crate::runtime::Settings;
use crate::runtime::spelling::Spelling;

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

    pub fn is_identifier(&self) -> bool {
        let starts_well =
            self.0.first().is_some_and(|it| it.is_ascii_alphabetic() || !it.is_ascii());
        starts_well && self.0.iter().copied().all(is_identifier_byte)
    }

    pub fn is(&self, text: &str) -> bool {
        *self.0 == *text.as_bytes()
    }
}

pub fn is_identifier_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'_' || !byte.is_ascii()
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
    /// How names were being read at END, and so how a string is taken for one until `&CASE` is set.
    pub(crate) spelling: Spelling,
}

impl Program {
    /// The name that a string stands for.
    pub fn name(&self, text: &[u8]) -> Name {
        Name::new(self.spelling.name(text))
    }

    /// A string that stands for the name.
    pub fn text(&self, name: &Name) -> Name {
        Name::new(self.spelling.text(name.bytes()))
    }

    /// The default settings, with names spelled as they are here.
    pub fn settings(&self) -> Settings {
        Settings {
            folds_case: self.spelling.folds(),
            lower_case_builtins: self.spelling == Spelling::LowerBuiltins,
            ..Settings::DEFAULT
        }
    }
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

oxc_index::define_index_type! {
    /// Tells an expression from every other, once the analysis has numbered the tree.
    #[derive(Default)]
    pub struct ExprId = u32;
}

/// An expression. Parentheses leave no node.
#[derive(Clone, Debug)]
pub struct Expr {
    pub id: ExprId,
    pub span: Span,
    pub kind: ExprKind,
}

impl PartialEq for Expr {
    fn eq(&self, other: &Self) -> bool {
        self.span == other.span && self.kind == other.kind
    }
}

impl Expr {
    pub fn new(span: Span, kind: ExprKind) -> Self {
        Self { id: ExprId::default(), span, kind }
    }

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
            Cases(it) => {
                [&it.selector].into_iter().chain(it.arms.iter().map(|arm| &arm.1)).collect()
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
            Cases(it) => [&mut it.selector]
                .into_iter()
                .chain(it.arms.iter_mut().map(|arm| &mut arm.1))
                .collect(),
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
    /// Never parsed: the analysis makes it of a call such as EVAL, whose texts it can list.
    Cases(Box<Cases>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cases {
    /// The call that this stands for.
    pub written: Expr,
    pub selector: Expr,
    /// Every text that the selector can give, with what the call then does.
    pub arms: Vec<(Name, Expr)>,
}
