//! EVAL, CODE and CONVERT: what becomes of text at run time, and of its syntax errors.

use std::rc::Rc;

use super::super::dialect::rules;
use super::super::machine::Expression;
use super::super::machine::control::Destination;
use super::super::machine::state::unforeseen;
use super::super::values::numeral;
use super::super::{Fault, Host, Keyword, Reach, Runtime, Str, Value, check_stack};
use super::cache::{Caches, Sighting};
use super::parser::{Parser, is_blank, is_identifier_byte, is_letter};
use super::statement::Statements;
use super::{Expr, Statement, Symbol, Target};

/// The CSNOBOL4 class of the errors that are found in compiling.
const SYNTAX: u8 = Fault::MISSING_OPERAND.class();

/// EVAL of a string.
pub(super) fn evaluate(host: &mut dyn Host, text: &Str) -> Result<Value, Fault> {
    // CSNOBOL4 tries the text as a numeral first, which takes a few things that are no expression.
    if !rules().syntax_errors_raise
        && matches!(text.trim_ascii_start(), [] | [b'.', ..] | [b'+' | b'-', b'.', ..])
        && let Some(number) = numeral::parse_strictly(text)
    {
        return Ok(number.into());
    }
    let rt = host.runtime();
    let folds = rt.folds_case();
    match Caches::of(rt).expressions.look_for(text, folds) {
        Sighting::Known(tree) => check_stack().and_then(|()| tree.value(host)),
        Sighting::WorthKeeping => {
            let tree = Rc::new(parse_expression(rt, text)?);
            Caches::of(rt).expressions.keep(text, folds, tree.clone());
            tree.value(host)
        }
        Sighting::Passing => parse_expression(rt, text)?.value(host),
    }
}

/// CONVERT to EXPRESSION.
pub(super) fn expression(rt: &mut Runtime, text: &[u8]) -> Result<Value, Fault> {
    Ok(Expression::of(Rc::new(parse_expression(rt, text)?)))
}

/// CODE.
pub(super) fn code(rt: &mut Runtime, text: &[u8]) -> Result<Value, Fault> {
    let (text, folds) = (&Str::from(text), rt.folds_case());
    let parse =
        |rt: &mut Runtime| Parser::new(rt, text).statements().map_err(|fault| rejected(rt, fault));
    let statements = match Caches::of(rt).statements.look_for(text, folds) {
        Sighting::Known(known) => {
            let again = |it: &Statement| Statement { place: rt.next_place(), ..it.sharing_body() };
            known.iter().map(again).collect()
        }
        Sighting::WorthKeeping => {
            let mut statements = parse(rt)?;
            for body in statements.iter_mut().map(|it| &mut it.body) {
                *body = body.take().map(|body| Expr::Shared(Rc::new(body)));
            }
            let kept = statements.iter().map(Statement::sharing_body).collect();
            Caches::of(rt).statements.keep(text, folds, kept);
            statements
        }
        Sighting::Passing => parse(rt)?,
    };
    Ok(Statements::link(statements).into_value())
}

fn parse_expression(rt: &mut Runtime, text: &[u8]) -> Result<Expr, Fault> {
    let mut parser = Parser::new(rt, text);
    let mut expr = parser.whole_expression();
    parser.skip_blanks();
    // CSNOBOL4 takes the character that ends the expression, and then looks for no more.
    if !rules().syntax_errors_raise && parser.at + 1 == text.len() {
        parser.take(b",)>]:;");
    }
    if expr.is_ok() && parser.peek().is_some() {
        expr = Err(parser.stray());
    }
    expr.map_err(|fault| rejected(rt, fault))
}

/// What a syntax error does: it fails, and leaves its message in `&ERRTEXT`.
/// SPITBOL counts it against `&ERRLIMIT` too, while that is positive.
#[cold]
fn rejected(rt: &mut Runtime, fault: Fault) -> Fault {
    if fault.class() != SYNTAX {
        return fault;
    }
    if rules().syntax_errors_raise {
        rt.note_error(fault);
        return if rt[Keyword::Errlimit] > 0 { fault } else { Fault::FAILURE };
    }
    rt.error_text = csnobol4_message(fault).into();
    Fault::FAILURE
}

/// What CSNOBOL4 says of a syntax error.
pub(crate) fn csnobol4_message(fault: Fault) -> &'static str {
    let messages = [
        (Fault::BAD_LABEL, "Erroneous label"),
        (Fault::BAD_GOTO, "Error in goto"),
        (Fault::BAD_NUMBER, "Erroneous integer"),
        (Fault::BAD_OPERATOR, "Binary operator missing or in error"),
        (Fault::MISSING_BRACKET, "Erroneous or missing break character"),
        (Fault::MISSING_PARENTHESIS, "Erroneous or missing break character"),
        (Fault::UNBALANCED_PARENTHESIS, "Improperly terminated statement"),
        (Fault::UNCLOSED_STRING, "Unclosed literal"),
    ];
    let message = messages.iter().find(|(other, _)| *other == fault);
    message.map_or("Illegal character in element", |(_, message)| message)
}

impl Runtime {
    /// The place of a statement that is being compiled.
    fn next_place(&mut self) -> [u32; 3] {
        self[Keyword::Compno] += 1;
        [self[Keyword::Compno] as u32, self.site.line, self.site.file]
    }

    /// Run-time text gives a statement this label, which no computed goto expects as a rule.
    fn pass_new_label(&self, label: &Symbol) -> Result<(), Fault> {
        if self.settings.is_closed && !self.settings.open_labels.contains(&&label.name[..]) {
            label.close(Reach::Goto);
        }
        self.pass(label, Reach::Relabelled)
    }

    /// Refuses run-time text whose keyword the translation around it does not keep up.
    pub(super) fn allow_keyword(&self, keyword: Keyword) -> Result<(), Fault> {
        use Keyword as K;
        let is_kept = match keyword {
            K::Stcount | K::Stexec | K::Stfcount | K::Stlimit | K::Stno | K::Line | K::File => {
                self.settings.counts_statements
            }
            K::Lastno | K::Lastline | K::Lastfile => self.settings.counts_statements,
            K::Errlimit => self.settings.traps_errors,
            K::Ftrace => self.settings.traces,
            _ => true,
        };
        if is_kept && !self.settings.unkept.contains(&keyword) {
            Ok(())
        } else {
            Err(unforeseen(format_args!("run-time text uses &{}", keyword.name())))
        }
    }
}

impl Parser<'_> {
    fn statements(&mut self) -> Result<Vec<Statement>, Fault> {
        let mut statements = Vec::new();
        while let Some(first) = self.peek() {
            if matches!(first, b'*' | b'-') {
                self.take_while(|byte| byte != b';');
            } else {
                statements.push(self.statement()?);
            }
            self.take(b";");
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Statement, Fault> {
        let label = match self.take_while(|byte| !is_blank(byte) && byte != b';') {
            [] => None,
            [first, ..] if first.is_ascii() && !first.is_ascii_alphanumeric() => {
                return Err(Fault::BAD_LABEL);
            }
            spelling => Some(self.symbol(spelling)),
        };
        label.iter().try_for_each(|label| self.rt.pass_new_label(label))?;
        if let Some(label) =
            label.as_ref().filter(|label| matches!(*label.label.borrow(), Destination::Sealed))
        {
            return Err(label.sealed_label());
        }
        let body = if self.is_at_end() { None } else { Some(self.body()?) };
        let mut statement = Statement {
            place: self.rt.next_place(),
            is_counted: true,
            label,
            body,
            on_success: Target::Next,
            on_failure: Target::Next,
        };
        self.skip_blanks();
        if self.take(b":").is_some() {
            self.gotos(&mut statement)?;
        }
        if !matches!(self.peek(), None | Some(b';')) {
            return Err(self.stray());
        }
        if let Some(end) = statement.label.take_if(|label| label.name == "END") {
            statement.on_success = Target::Label(end);
        }
        statement.is_counted = rules().counts_empty_statements || !statement.is_empty();
        Ok(statement)
    }

    /// What follows a goto's opening bracket.
    fn target(&mut self, is_label: bool) -> Result<Target, Fault> {
        let start = self.at;
        // A label is not the variable of that name, which may be closed.
        self.skip_blanks();
        let word = self.take_while(is_identifier_byte);
        self.skip_blanks();
        if is_label
            && word.first().is_some_and(|&first| is_letter(first))
            && self.take(b")").is_some()
        {
            let label = self.symbol(word);
            return self.rt.pass(&label, Reach::Entered).map(|()| Target::Label(label));
        }
        self.at = start;
        let expr = self.expression(1)?;
        self.close(if is_label { b")" } else { b">]" })?;
        Ok(match expr {
            expr if !is_label => Target::Direct(Rc::new(expr)),
            Expr::Variable(label) => {
                self.rt.pass(&label, Reach::Entered).map(|()| Target::Label(label))?
            }
            expr => Target::Computed(Rc::new(expr)),
        })
    }

    fn gotos(&mut self, statement: &mut Statement) -> Result<(), Fault> {
        while !self.is_at_end() {
            let condition = self.take(b"SsFf").map(|letter| letter.to_ascii_uppercase());
            self.skip_blanks();
            let bracket = self.take(b"(<[").ok_or(Fault::BAD_GOTO)?;
            let target = self.target(bracket == b'(')?;
            for (exit, letter) in
                [(&mut statement.on_success, b'S'), (&mut statement.on_failure, b'F')]
            {
                if condition.is_none_or(|given| given == letter)
                    && !matches!(std::mem::replace(exit, target.clone()), Target::Next)
                {
                    return Err(Fault::BAD_GOTO);
                }
            }
        }
        Ok(())
    }
}
