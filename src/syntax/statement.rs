//! One statement: its label, body and goto field.

use nom::Parser;
use nom::bytes::complete::take_till;
use nom::character::complete::one_of;
use nom::combinator::opt;
use nom::sequence::terminated;

use super::ast::{Expr, ExprKind, Goto, GotoTarget, Name};
use super::expression::{Context, Nesting, close, stray};
use super::fault::{Parse, Problem, fail};
use super::token::{blanks, character, is_blank, is_letter, lookalike, skip_blanks};

/// What follows a statement's label.
#[derive(Default)]
pub struct Parts {
    pub body: Option<Expr>,
    pub on_success: Option<Goto>,
    pub on_failure: Option<Goto>,
}

/// The length of the statement that starts the text: up to a `;` that is outside quotes.
pub fn length(text: &[u8]) -> usize {
    let label = text.iter().take_while(|&&byte| !is_blank(byte) && byte != b';').count();
    let mut quote = None;
    for (at, &byte) in text.iter().enumerate().skip(label) {
        match (quote, byte) {
            (None, b';') => return at,
            (None, b'\'' | b'"') => quote = Some(byte),
            (Some(open), _) if byte == open || byte == b'\n' => quote = None,
            _ => {}
        }
    }
    text.len()
}

impl Context<'_> {
    /// Whatever stands before the first blank.
    pub fn label<'t>(&self, input: &'t [u8]) -> Parse<'t, Option<Name>> {
        let (rest, spelling) = take_till(is_blank)(input)?;
        let Some((first, _)) = character(spelling) else { return Ok((rest, None)) };
        if !is_letter(first) && !first.is_ascii_digit() {
            return fail(input, Problem::BadLabel);
        }
        let mut at = 0;
        while let Some((c, width)) = character(&spelling[at..]) {
            if lookalike(c).is_some() {
                return fail(&input[at..], Problem::BadLabel);
            }
            at += width;
        }
        if let [b'=', after @ ..] = skip_blanks(rest)
            && after.first().is_none_or(|byte| is_blank(*byte))
        {
            return fail(input, Problem::AssignmentToLabel);
        }
        Ok((rest, Some(self.name(spelling))))
    }

    /// The label at which to start, given the text after `END`.
    pub fn start_label<'t>(&self, input: &'t [u8]) -> Parse<'t, Option<Name>> {
        let input = skip_blanks(input);
        let (rest, spelling) = terminated(take_till(is_blank), blanks).parse(input)?;
        if !rest.is_empty() || spelling.starts_with(b":") {
            return fail(input, Problem::BadEnd);
        }
        Ok((rest, (!spelling.is_empty()).then(|| self.name(spelling))))
    }

    /// Everything after the label.
    pub fn parts<'t>(&self, input: &'t [u8]) -> Parse<'t, Parts> {
        let mut parts = Parts::default();
        let mut rest = skip_blanks(input);
        if !rest.is_empty() && !rest.starts_with(b":") {
            let (after, body) = self.body(rest)?;
            (rest, parts.body) = (skip_blanks(after), Some(body));
        }
        match rest {
            [] => Ok((rest, parts)),
            [b':', field @ ..] => self.goto_field(skip_blanks(field), parts),
            _ => stray(rest),
        }
    }

    fn goto_field<'t>(&self, mut input: &'t [u8], mut parts: Parts) -> Parse<'t, Parts> {
        while !input.is_empty() {
            let (rest, condition) = terminated(opt(one_of("SsFf")), blanks).parse(input)?;
            let (rest, target) = self.goto_target(rest)?;
            let goto = Goto { span: self.span(input, rest), target };
            let exits = [(&mut parts.on_success, 'S'), (&mut parts.on_failure, 'F')];
            for (exit, letter) in exits {
                let applies = condition.is_none_or(|given| given.eq_ignore_ascii_case(&letter));
                if applies && exit.replace(goto.clone()).is_some() {
                    return fail(input, Problem::RepeatedGoto);
                }
            }
            input = skip_blanks(rest);
        }
        Ok((input, parts))
    }

    fn goto_target<'t>(&self, open: &'t [u8]) -> Parse<'t, GotoTarget> {
        let (rest, Some(bracket)) = opt(one_of("(<[")).parse(open)? else {
            return fail(open, Problem::BadGoto);
        };
        let nesting = Nesting::default().inside_brackets();
        let (rest, node) = self.expression(skip_blanks(rest), 0, nesting)?;
        let (rest, ()) = close(open, rest, if bracket == '(' { ")" } else { ">]" })?;
        let target = match node.expr {
            expr if bracket != '(' => GotoTarget::Direct(expr),
            Expr { kind: ExprKind::Variable(label), .. } => GotoTarget::Label(label),
            expr => GotoTarget::Computed(expr),
        };
        Ok((rest, target))
    }
}
