//! Parses the expressions of run-time text straight into the tree that runs them.
//!
//! A binary operator has a blank on each side, and a blank with no operator concatenates.

use std::rc::Rc;

use super::super::dialect::rules;
use super::super::values::numeral;
use super::super::{Fault, Keyword, Reach, Runtime, Str, Value, check_stack};
use super::precedence::precedence;
use super::{Expr, Match, Symbol};

/// The operator that stands for two operands side by side.
const CONCATENATION: u8 = b' ';
/// Deeper trees could overrun the stack between two checks of it.
const DEEPEST: u32 = 5000;

pub(super) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

pub(super) fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || !byte.is_ascii()
}

/// The operator that a character spells.
#[inline]
fn sign(byte: u8) -> Option<u8> {
    match byte {
        b'\\' => Some(b'~'),
        b'_' => Some(b'='),
        b'!' => Some(byte),
        _ => (byte != CONCATENATION && precedence(byte) > 0).then_some(byte),
    }
}

pub(super) struct Parser<'a> {
    pub rt: &'a mut Runtime,
    text: &'a [u8],
    pub(super) at: usize,
    depth: u32,
}

impl<'a> Parser<'a> {
    pub(super) fn new(rt: &'a mut Runtime, text: &'a [u8]) -> Self {
        Self { rt, text, at: 0, depth: 0 }
    }

    #[inline(always)]
    pub(super) fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    /// Takes the next character if it is one of these.
    #[inline(always)]
    pub(super) fn take(&mut self, wanted: &[u8]) -> Option<u8> {
        self.peek()
            .filter(|byte| wanted.iter().any(|other| other == byte))
            .inspect(|_| self.at += 1)
    }

    #[inline(always)]
    pub(super) fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let start = self.at;
        while self.peek().is_some_and(&wanted) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }

    #[inline(always)]
    pub(super) fn skip_blanks(&mut self) {
        self.take_while(is_blank);
    }

    #[inline(always)]
    fn ends_at(&self, at: usize) -> bool {
        matches!(self.text.get(at), None | Some(b')' | b'>' | b']' | b',' | b':' | b';'))
    }

    /// Passes over blanks, and says whether the expression stops there.
    #[inline(always)]
    pub(super) fn is_at_end(&mut self) -> bool {
        self.skip_blanks();
        self.ends_at(self.at)
    }

    #[inline]
    pub(super) fn symbol(&mut self, spelling: &[u8]) -> Rc<Symbol> {
        self.rt.symbol_spelled(spelling.into()).clone()
    }

    /// The binary operator that comes next, and where its right operand starts.
    #[inline]
    fn operator(&self) -> Option<(u8, usize)> {
        let start = self.at + self.text[self.at..].iter().position(|&byte| !is_blank(byte))?;
        if start == self.at || self.ends_at(start) {
            return None;
        }
        let (operator, end) = match (sign(self.text[start]), self.text.get(start + 1)) {
            (Some(b'*'), Some(b'*')) => (b'^', start + 2),
            (Some(b'!'), _) => (if rules().spitbol_operators { b'^' } else { b'|' }, start + 1),
            (Some(operator), _) => (operator, start + 1),
            (None, _) => return Some((CONCATENATION, start)),
        };
        let is_binary = self.ends_at(end)
            || is_blank(self.text[end])
            || operator == b'=' && !rules().spitbol_operators;
        Some(if is_binary { (operator, end) } else { (CONCATENATION, start) })
    }

    /// The body of a statement, in which the first blank means a match.
    pub(super) fn body(&mut self) -> Result<Expr, Fault> {
        let start = self.at;
        let mut left = self.element()?;
        if let Some((CONCATENATION, next)) = self.operator() {
            self.at = next;
            let pattern = self.expression(precedence(b'?') + 1)?;
            if rules().spitbol_operators && matches!(self.operator(), Some((b'?', _))) {
                self.at = start;
                return self.expression(1);
            }
            left = combine(b'?', left, pattern);
        }
        self.operations(left, 1)
    }

    /// EVAL's text: an expression, or else a replacement as a statement would spell it.
    pub(super) fn whole_expression(&mut self) -> Result<Expr, Fault> {
        if self.is_at_end() {
            return Ok(Expr::Constant(Value::NULL));
        }
        let start = self.at;
        let expr = self.expression(1)?;
        if matches!(&expr, Expr::Assign(operands) if matches!(operands[0], Expr::Concatenate(_) | Expr::Alternate(_)))
        {
            self.at = start;
            return self.body();
        }
        Ok(expr)
    }

    /// An expression whose operators bind at least so tightly.
    #[inline]
    pub(super) fn expression(&mut self, loosest: u8) -> Result<Expr, Fault> {
        self.skip_blanks();
        let left = self.element()?;
        if self.peek().is_some_and(is_blank) { self.operations(left, loosest) } else { Ok(left) }
    }

    fn operations(&mut self, mut left: Expr, loosest: u8) -> Result<Expr, Fault> {
        let depth = self.depth;
        while let Some((operator, next)) =
            self.operator().filter(|&(operator, _)| precedence(operator) >= loosest)
        {
            self.descend()?;
            self.at = next;
            left = if matches!(operator, CONCATENATION | b'|') {
                self.series(left, operator)?
            } else if operator == b'=' && self.is_at_end() {
                combine(operator, left, Expr::Constant(Value::NULL))
            } else {
                let groups_right = matches!(operator, b'=' | b'^' | b'~')
                    || operator == b'@' && rules().spitbol_operators;
                combine(
                    operator,
                    left,
                    self.expression(precedence(operator) + u8::from(!groups_right))?,
                )
            };
        }
        self.depth = depth;
        Ok(left)
    }

    #[inline(always)]
    fn descend(&mut self) -> Result<(), Fault> {
        self.depth += 1;
        if self.depth > DEEPEST { Err(Fault::STACK_OVERFLOW) } else { check_stack() }
    }

    /// A whole concatenation or alternation, as one flat node.
    fn series(&mut self, first: Expr, operator: u8) -> Result<Expr, Fault> {
        let mut operands = vec![first, self.expression(precedence(operator) + 1)?];
        while let Some((_, next)) = self.operator().filter(|&(following, _)| following == operator)
        {
            self.at = next;
            operands.push(self.expression(precedence(operator) + 1)?);
        }
        Ok(if operator == b'|' {
            Expr::Alternate(operands.into())
        } else {
            Expr::Concatenate(operands.into())
        })
    }

    /// An operand with its unary operators and subscripts.
    fn element(&mut self) -> Result<Expr, Fault> {
        let depth = self.depth;
        let first = self.peek().filter(|_| !self.ends_at(self.at)).ok_or(Fault::MISSING_OPERAND)?;
        let mut element = match first {
            b'0'..=b'9' => self.number()?,
            _ if is_letter(first) => self.variable_or_call()?,
            b'\'' | b'"' => self.string(first)?,
            b'(' => self.group()?,
            _ => self.unary(first)?,
        };
        while matches!(self.text[self.at..].trim_ascii_start().first(), Some(b'<' | b'[')) {
            self.descend()?;
            self.skip_blanks();
            element = Expr::Index(self.subscripts(element)?);
        }
        self.depth = depth;
        Ok(element)
    }

    fn unary(&mut self, spelling: u8) -> Result<Expr, Fault> {
        let operator = sign(spelling).ok_or(if is_blank(spelling) {
            Fault::BAD_OPERATOR
        } else {
            Fault::ILLEGAL_CHARACTER
        })?;
        self.at += 1;
        self.descend()?;
        match (operator, self.element()?) {
            (b'&', Expr::Variable(name)) => self.keyword(&name.name.clone().folded()),
            (_, operand) => Ok(Expr::unary(operator, operand)),
        }
    }

    fn keyword(&mut self, name: &Str) -> Result<Expr, Fault> {
        if let Some(keyword) = Keyword::named(name) {
            self.rt.pass_name(&keyword.name().into(), Reach::Keyword)?;
            self.rt.allow_keyword(keyword)?;
        }
        Ok(Expr::keyword(name))
    }

    #[inline]
    fn variable_or_call(&mut self) -> Result<Expr, Fault> {
        let spelling = self.take_while(is_identifier_byte);
        let symbol = self.symbol(spelling);
        if self.peek() != Some(b'(') {
            self.rt.pass(&symbol, Reach::Named)?;
            return Ok(Expr::Variable(symbol));
        }
        self.rt.pass(&symbol, Reach::Called)?;
        self.open()?;
        let arguments: Box<[Expr]> = if self.is_at_end() && self.peek() == Some(b')') {
            Box::new([])
        } else {
            let first = self.item()?;
            self.list_after(first)?
        };
        self.close(b")")?;
        Ok(Expr::Call(symbol, arguments))
    }

    fn string(&mut self, quote: u8) -> Result<Expr, Fault> {
        self.at += 1;
        let text = self.take_while(|byte| byte != quote);
        self.take(&[quote]).map(|_| Expr::Constant(text.into())).ok_or(Fault::UNCLOSED_STRING)
    }

    #[inline]
    fn number(&mut self) -> Result<Expr, Fault> {
        let start = self.at;
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        if digits.len() < 19 && !self.peek().is_some_and(is_identifier_byte) {
            let add = |sum, digit: &u8| sum * 10 + i64::from(digit - b'0');
            return Ok(Expr::Constant(digits.iter().fold(0, add).into()));
        }
        while let [.., b'E' | b'e' | b'D' | b'd'] =
            self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'.')
            && self.take(b"+-").is_some()
        {}
        numeral::parse(&self.text[start..self.at])
            .map(|number| Expr::Constant(number.into()))
            .ok_or(Fault::BAD_NUMBER)
    }

    /// An expression in parentheses, or a choice among several.
    fn group(&mut self) -> Result<Expr, Fault> {
        self.open()?;
        let mut group = self.item()?;
        if self.peek() == Some(b',') {
            group = Expr::Select(self.list_after(group)?);
        }
        self.close(b")").and(Ok(group))
    }

    /// The aggregate, followed by the subscripts in the brackets.
    fn subscripts(&mut self, aggregate: Expr) -> Result<Box<[Expr]>, Fault> {
        self.open()?;
        let first = self.item()?;
        let operands = self.longer_list(aggregate, first)?;
        self.close(b">]").and(Ok(operands))
    }

    #[inline(always)]
    fn open(&mut self) -> Result<(), Fault> {
        self.at += 1;
        self.descend()
    }

    /// An expression in a list, which may be omitted, and the blanks after it.
    fn item(&mut self) -> Result<Expr, Fault> {
        if self.is_at_end() {
            return Ok(Expr::Constant(Value::NULL));
        }
        let item = self.expression(1);
        self.skip_blanks();
        item
    }

    /// Most lists have one item or two, and those take one allocation.
    #[inline]
    fn list_after(&mut self, first: Expr) -> Result<Box<[Expr]>, Fault> {
        if self.take(b",").is_none() {
            return Ok(Box::new([first]));
        }
        let second = self.item()?;
        self.longer_list(first, second)
    }

    #[inline]
    fn longer_list(&mut self, first: Expr, second: Expr) -> Result<Box<[Expr]>, Fault> {
        if self.peek() != Some(b',') {
            return Ok(Box::new([first, second]));
        }
        let mut items = vec![first, second];
        while self.take(b",").is_some() {
            items.push(self.item()?);
        }
        Ok(items.into())
    }

    pub(super) fn close(&mut self, closers: &[u8]) -> Result<(), Fault> {
        match (self.is_at_end(), self.take(closers)) {
            (_, Some(_)) => Ok(()),
            (false, _) => Err(self.stray()),
            _ => Err(if closers == b")" {
                Fault::MISSING_PARENTHESIS
            } else {
                Fault::MISSING_BRACKET
            }),
        }
    }

    /// Why an expression stopped short of where it should.
    pub(super) fn stray(&self) -> Fault {
        match self.peek() {
            Some(b')' | b'>' | b']') => Fault::UNBALANCED_PARENTHESIS,
            Some(b',' | b':' | b';') => Fault::MISPLACED_COMMA,
            Some(byte) if sign(byte).is_some() => Fault::BAD_OPERATOR,
            _ => Fault::MISSING_OPERATOR,
        }
    }
}

#[inline]
fn combine(operator: u8, left: Expr, right: Expr) -> Expr {
    match (operator, left) {
        (b'=', Expr::Match(mut matching)) => match matching.replace_by(right) {
            None => Expr::Match(matching),
            Some(right) => Expr::Assign(Box::new([Expr::Match(matching), right])),
        },
        (b'=', left) => Expr::Assign(Box::new([left, right])),
        (b'?', left) => Expr::Match(Box::new(Match::new(left, right, None))),
        (_, left) => Expr::Binary(operator, Box::new([left, right])),
    }
}

pub(super) fn is_identifier_byte(byte: u8) -> bool {
    is_letter(byte) || matches!(byte, b'0'..=b'9' | b'.' | b'_')
}
