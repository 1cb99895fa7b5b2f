//! Expressions, by precedence climbing.
//!
//! Blanks decide what an operator is: a binary one has a blank on each side, and a blank with no
//! operator concatenates.

use std::cell::Cell;

use nom::Parser;
use nom::character::complete::one_of;
use nom::combinator::opt;
use nom::sequence::preceded;

use super::ast::{Expr, ExprKind, Name};
use super::fault::{Parse, Problem, fail};
use super::grammar::{CONCATENATION, Grammar, precedence};
use super::limits;
use super::naming::Naming;
use super::source::Span;
use super::token::{self, binary_sign, blanks, identifier, is_blank, skip_blanks};

/// What is needed to parse one statement.
pub struct Context<'a> {
    pub grammar: &'static Grammar,
    pub naming: Naming,
    pub file: u32,
    /// Where the statement's text ends in its file; positions are measured back from there.
    pub end: usize,
    /// How many nodes the program has so far.
    pub nodes: &'a Cell<usize>,
}

/// An expression, with what its parent needs to know about it.
pub struct Node {
    pub expr: Expr,
    depth: u32,
    /// If it starts with a concatenation outside parentheses, and so can be read as a subject and
    /// a pattern, where that pattern starts.
    pattern_start: Option<u32>,
}

impl Node {
    /// Reads `S P Q | R` as `S ? P Q | R`, as is done outside parentheses.
    fn into_match(mut self) -> Self {
        let span = self.expr.span;
        let subject = self.pattern_start.and_then(|start| take_subject(&mut self.expr, start));
        let Some(subject) = subject else { return self };
        let (subject, pattern) = (Box::new(subject), Box::new(self.expr));
        let kind = ExprKind::Match { subject, pattern, replacement: None };
        Self { expr: Expr::new(span, kind), depth: self.depth + 1, pattern_start: None }
    }
}

/// Removes the first operand of the leading concatenation; what is left begins at `start`.
fn take_subject(expr: &mut Expr, start: u32) -> Option<Expr> {
    let (subject, operands) = match &mut expr.kind {
        ExprKind::Concatenation(operands) => (operands.remove(0), operands),
        ExprKind::Alternation(operands) => (take_subject(&mut operands[0], start)?, operands),
        _ => return None,
    };
    expr.span.start = start;
    if operands.len() == 1 {
        *expr = operands.remove(0);
    }
    Some(subject)
}

/// Where in a statement the parser is.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    depth: u32,
    bracketed: bool,
}

impl Nesting {
    fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    pub fn inside_brackets(self) -> Self {
        Self { depth: self.depth + 1, bracketed: true }
    }
}

/// Whether an expression stops here.
fn at_end(input: &[u8]) -> bool {
    input.first().is_none_or(|byte| b")>],:".contains(byte))
}

fn deepest(nodes: &[Node]) -> u32 {
    nodes.iter().map(|node| node.depth).max().unwrap_or(0)
}

fn expressions(nodes: Vec<Node>) -> Vec<Expr> {
    nodes.into_iter().map(|node| node.expr).collect()
}

impl Context<'_> {
    /// The span of the text that `from` has and `rest` has not.
    pub fn span(&self, from: &[u8], rest: &[u8]) -> Span {
        let offset = |input: &[u8]| (self.end - input.len()) as u32;
        Span { file: self.file, start: offset(from), end: offset(rest) }
    }

    pub fn name(&self, spelling: &[u8]) -> Name {
        self.naming.name(spelling)
    }

    /// The body of a statement: an expression in which the first blank may mean a match.
    pub fn body<'t>(&self, input: &'t [u8]) -> Parse<'t, Expr> {
        let top = Nesting::default();
        let (mut rest, mut left) = self.element(input, top)?;
        if self.grammar.subject_is_one_element
            && let Some((after, CONCATENATION)) = self.operator(rest)
        {
            let (after, pattern) = self.expression(after, precedence(b'?'), top.deeper())?;
            (rest, left) = self.combine(input, after, b'?', left, pattern)?;
        }
        let (rest, whole) = self.operations(input, rest, left, 0, top)?;
        Ok((rest, whole.into_match().expr))
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    pub fn expression<'t>(
        &self,
        input: &'t [u8],
        loosest: usize,
        nesting: Nesting,
    ) -> Parse<'t, Node> {
        let (rest, left) = self.element(input, nesting)?;
        self.operations(input, rest, left, loosest, nesting)
    }

    /// Applies to `left`, which began at `start`, the operators that follow it.
    fn operations<'t>(
        &self,
        start: &'t [u8],
        mut rest: &'t [u8],
        mut left: Node,
        loosest: usize,
        nesting: Nesting,
    ) -> Parse<'t, Node> {
        while let Some((after, operator)) = self.operator(rest)
            && precedence(operator) >= loosest
        {
            if matches!(operator, CONCATENATION | b'|') {
                (rest, left) = self.series(start, rest, left, operator, nesting)?;
                continue;
            }
            let tighter = precedence(operator) + usize::from(!self.grammar.groups_right(operator));
            let (after, right) = if operator == b'=' && at_end(skip_blanks(after)) {
                self.null(after)?
            } else {
                self.expression(skip_blanks(after), tighter, nesting.deeper())?
            };
            if operator == b'=' && !nesting.bracketed {
                left = left.into_match();
            }
            (rest, left) = self.combine(start, after, operator, left, right)?;
        }
        Ok((rest, left))
    }

    /// The binary operator that comes next, if any.
    fn operator<'t>(&self, input: &'t [u8]) -> Option<(&'t [u8], u8)> {
        let next = skip_blanks(input);
        if next.len() == input.len() || at_end(next) {
            return None;
        }
        let Ok((after, sign)) = binary_sign(next) else { return Some((next, CONCATENATION)) };
        let is_binary = at_end(after)
            || is_blank(after[0])
            || (sign == b'=' && self.grammar.tight_equals_assigns);
        Some(match sign {
            _ if !is_binary => (next, CONCATENATION),
            b'!' => (after, self.grammar.exclamation),
            _ => (after, sign),
        })
    }

    /// A whole concatenation or alternation, as one flat node.
    fn series<'t>(
        &self,
        start: &'t [u8],
        mut rest: &'t [u8],
        first: Node,
        operator: u8,
        nesting: Nesting,
    ) -> Parse<'t, Node> {
        let pattern_start = match operator {
            CONCATENATION => Some(self.span(skip_blanks(rest), &[]).start),
            _ => first.pattern_start,
        };
        let mut operands = vec![first];
        while let Some((after, _)) = self.operator(rest).filter(|(_, next)| *next == operator) {
            let tighter = precedence(operator) + 1;
            let (after, operand) =
                self.expression(skip_blanks(after), tighter, nesting.deeper())?;
            operands.push(operand);
            rest = after;
        }
        let depth = deepest(&operands);
        let kind = if operator == b'|' { ExprKind::Alternation } else { ExprKind::Concatenation };
        let (rest, node) = self.node(start, rest, depth, kind(expressions(operands)))?;
        Ok((rest, Node { pattern_start, ..node }))
    }

    fn combine<'t>(
        &self,
        start: &'t [u8],
        rest: &'t [u8],
        operator: u8,
        left: Node,
        right: Node,
    ) -> Parse<'t, Node> {
        let depth = left.depth.max(right.depth);
        let (left, right) = (left.expr, Box::new(right.expr));
        let kind = match (operator, left.kind) {
            (b'=', ExprKind::Match { subject, pattern, replacement: None }) => {
                ExprKind::Match { subject, pattern, replacement: Some(right) }
            }
            (_, kind) => {
                let left = Box::new(Expr::new(left.span, kind));
                match operator {
                    b'=' => ExprKind::Assign(left, right),
                    b'?' => ExprKind::Match { subject: left, pattern: right, replacement: None },
                    _ => ExprKind::Binary(operator, left, right),
                }
            }
        };
        self.node(start, rest, depth, kind)
    }

    /// An operand with its unary operators and subscripts.
    fn element<'t>(&self, input: &'t [u8], nesting: Nesting) -> Parse<'t, Node> {
        if nesting.depth > limits::DEPTH {
            return fail(input, Problem::TooDeep);
        }
        if let Ok((rest, sign)) = token::sign(input) {
            return self.unary(input, rest, sign, nesting);
        }
        let (mut rest, mut node) = self.primary(input, nesting)?;
        while skip_blanks(rest).first().is_some_and(|byte| b"<[".contains(byte)) {
            let (after, subscripts) = self.list(skip_blanks(rest), ">]", nesting)?;
            let depth = node.depth.max(deepest(&subscripts));
            let kind = ExprKind::Index(Box::new(node.expr), expressions(subscripts));
            (rest, node) = self.node(input, after, depth, kind)?;
        }
        Ok((rest, node))
    }

    fn unary<'t>(
        &self,
        start: &'t [u8],
        input: &'t [u8],
        sign: u8,
        nesting: Nesting,
    ) -> Parse<'t, Node> {
        let (rest, operand) = self.element(input, nesting.deeper())?;
        let kind = match (sign, &operand.expr.kind) {
            (b'&', ExprKind::Variable(name)) => ExprKind::Keyword(self.naming.keyword(name)),
            _ => ExprKind::Unary(sign, Box::new(operand.expr)),
        };
        self.node(start, rest, operand.depth, kind)
    }

    fn primary<'t>(&self, input: &'t [u8], nesting: Nesting) -> Parse<'t, Node> {
        let (rest, kind) = match input.first() {
            Some(b'(') => return self.parenthesised(input, nesting),
            Some(b'\'' | b'"') => token::string(input)?,
            Some(b'0'..=b'9') => token::number(input, self.naming.dialect)?,
            _ => {
                let (rest, spelling) = identifier(input)?;
                if rest.starts_with(b"(") {
                    return self.call(input, rest, self.name(spelling), nesting);
                }
                (rest, ExprKind::Variable(self.name(spelling)))
            }
        };
        self.node(input, rest, 0, kind)
    }

    fn call<'t>(
        &self,
        start: &'t [u8],
        input: &'t [u8],
        name: Name,
        nesting: Nesting,
    ) -> Parse<'t, Node> {
        let (rest, mut arguments) = self.list(input, ")", nesting)?;
        if skip_blanks(&input[1..]).starts_with(b")") {
            arguments.clear();
        }
        self.node(start, rest, deepest(&arguments), ExprKind::Call(name, expressions(arguments)))
    }

    fn parenthesised<'t>(&self, input: &'t [u8], nesting: Nesting) -> Parse<'t, Node> {
        let (rest, mut items) = self.list(input, ")", nesting)?;
        if items.len() == 1 {
            return Ok((rest, Node { pattern_start: None, ..items.remove(0) }));
        }
        self.node(input, rest, deepest(&items), ExprKind::Selection(expressions(items)))
    }

    /// From an opening bracket to its closer: one or more expressions, any of which may be omitted.
    fn list<'t>(&self, open: &'t [u8], closers: &str, nesting: Nesting) -> Parse<'t, Vec<Node>> {
        let mut items = Vec::new();
        let mut rest = &open[1..];
        loop {
            rest = skip_blanks(rest);
            let (after, item) = if at_end(rest) {
                self.null(rest)?
            } else {
                self.expression(rest, 0, nesting.inside_brackets())?
            };
            items.push(item);
            match skip_blanks(after) {
                [b',', after @ ..] => rest = after,
                _ => return Ok((close(open, after, closers)?.0, items)),
            }
        }
    }

    fn null<'t>(&self, input: &'t [u8]) -> Parse<'t, Node> {
        self.node(input, input, 0, ExprKind::String(Vec::new()))
    }

    /// Makes a node over children that are `depth` deep, within the limits.
    fn node<'t>(
        &self,
        start: &'t [u8],
        rest: &'t [u8],
        depth: u32,
        kind: ExprKind,
    ) -> Parse<'t, Node> {
        self.nodes.set(self.nodes.get() + 1);
        if self.nodes.get() > limits::NODES {
            return fail(start, Problem::TooLarge);
        }
        if depth > limits::DEPTH {
            return fail(start, Problem::TooDeep);
        }
        let expr = Expr::new(self.span(start, rest), kind);
        Ok((rest, Node { expr, depth: depth + 1, pattern_start: None }))
    }
}

/// The bracket that closes the one at `open`.
pub fn close<'t>(open: &'t [u8], input: &'t [u8], closers: &str) -> Parse<'t, ()> {
    match opt(preceded(blanks, one_of(closers))).parse(input)? {
        (rest, Some(_)) => Ok((rest, ())),
        _ if at_end(skip_blanks(input)) => fail(open, Problem::UnclosedBracket),
        _ => stray(input),
    }
}

/// Says why an expression stopped short of where it should.
pub fn stray<T>(input: &[u8]) -> Parse<'_, T> {
    let at = skip_blanks(input);
    let problem = match at.first() {
        Some(b')' | b'>' | b']') => Problem::UnopenedBracket,
        Some(b'\'' | b'"' | b'(' | b'0'..=b'9') => Problem::MissingBlank,
        _ if token::sign(at).is_ok() || identifier(at).is_ok() => Problem::MissingBlank,
        _ => Problem::Unexpected,
    };
    fail(at, problem)
}
