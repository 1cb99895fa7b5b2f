//! The ways in which one statement can be malformed, and what to tell its author.

use super::limits;
use super::token::{character, lookalike};

/// A syntax error, and the text of the statement from that place on.
#[derive(Debug)]
pub struct Fault<'a> {
    pub at: &'a [u8],
    pub problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    MissingOperand,
    /// Something follows an operand with no blank between.
    MissingBlank,
    Unexpected,
    UnclosedString,
    UnclosedBracket,
    UnopenedBracket,
    BadNumber,
    HugeNumber,
    BadLabel,
    /// A line such as `X = 1` starts in column one.
    AssignmentToLabel,
    BadGoto,
    RepeatedGoto,
    BadEnd,
    TooDeep,
    TooLarge,
}

pub type Parse<'a, T> = nom::IResult<&'a [u8], T, Fault<'a>>;

/// Gives up on the statement.
pub fn fail<T>(at: &[u8], problem: Problem) -> Parse<'_, T> {
    Err(nom::Err::Failure(Fault { at, problem }))
}

impl<'a> nom::error::ParseError<&'a [u8]> for Fault<'a> {
    fn from_error_kind(at: &'a [u8], _: nom::error::ErrorKind) -> Self {
        Self { at, problem: Problem::Unexpected }
    }

    fn append(_: &'a [u8], _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

impl Fault<'_> {
    /// The diagnostic's code, message and remedy.
    pub fn describe(&self) -> (&'static str, String, String) {
        let found = character(self.at).map(|(found, _)| found);
        if let Some((what, remedy)) = found.and_then(lookalike) {
            let message = format!("this is {what}, as a web page or word processor writes it");
            return ("typographic-character", message, remedy.into());
        }
        if self.at.starts_with(b"\x1b[") {
            let message = "this is a terminal's colour code".into();
            return ("unexpected-character", message, "save the text without colour".into());
        }
        let found = found.map_or("the end of the statement".into(), |c| format!("{c:?}"));
        let (code, message, remedy) = match self.problem {
            Problem::MissingOperand => (
                "missing-operand",
                format!("expected an operand, found {found}"),
                "supply the operand; a unary operator must touch its operand, and a statement \
                 goes on only if its next line starts with `+`",
            ),
            Problem::MissingBlank => (
                "missing-blank",
                format!("a blank is missing beside {found}"),
                "put a blank on each side of a binary operator, and between concatenated operands",
            ),
            Problem::Unexpected => (
                "unexpected-character",
                format!("{found} has no meaning here"),
                "remove it, or put it inside quotes",
            ),
            Problem::UnclosedString => (
                "unclosed-string",
                "this string is not closed on its line".into(),
                "add the closing quote; split a long string into two, the second on a `+` line",
            ),
            Problem::UnclosedBracket => (
                "unbalanced-bracket",
                format!("this {found} is never closed"),
                "close it, or start the next line with `+` if the statement goes on",
            ),
            Problem::UnopenedBracket => (
                "unbalanced-bracket",
                format!("this {found} closes nothing"),
                "remove it, or add the bracket that it should close",
            ),
            Problem::BadNumber => (
                "bad-number",
                "this is neither a number nor a name".into(),
                "start a name with a letter, and put a blank after a number",
            ),
            Problem::HugeNumber => (
                "bad-number",
                "this number is too large".into(),
                "integers reach 9223372036854775807 and reals about 1E308; quote it if it is text",
            ),
            Problem::BadLabel => (
                "bad-label",
                format!("a label cannot start with {found}"),
                "indent the line if it has no label, or start it with `*` if it is a comment",
            ),
            Problem::AssignmentToLabel => (
                "lost-indentation",
                "this name is read as a label, which leaves nothing to assign to".into(),
                "put a blank before it: whatever starts a line or follows `;` directly is a label",
            ),
            Problem::BadGoto => (
                "bad-goto",
                format!("expected a goto, found {found}"),
                "write `:(LABEL)`, `:S(LABEL)`, `:F(LABEL)` or `:S(LABEL)F(LABEL)`",
            ),
            Problem::RepeatedGoto => (
                "bad-goto",
                "an earlier goto already covers this outcome".into(),
                "give one unconditional goto, or at most one `S` and one `F`",
            ),
            Problem::BadEnd => (
                "bad-end",
                "only the label at which to start may follow END".into(),
                "move the rest to a line of its own above END",
            ),
            Problem::TooDeep => (
                "too-deep",
                format!("this expression is more than {} levels deep", limits::DEPTH),
                "assign parts of it to variables in earlier statements",
            ),
            Problem::TooLarge => (
                "too-large",
                format!("the program has more than {} operands and operators", limits::NODES),
                "split the program, or move its data to a file that it reads",
            ),
        };
        (code, message, remedy.into())
    }
}
