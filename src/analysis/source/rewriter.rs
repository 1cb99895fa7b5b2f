//! Writes out what the solver has proved of names and run-time text.
//!
//! | The source has | With | It becomes |
//! |---|---|---|
//! | `$X`, `:($X)` | one name | that variable or label |
//! | a synonym made by OPSYN | one meaning | a call of the function itself |
//! | APPLY, EVAL, DEFINE, DATA | a few texts | a case for each |
//! | CODE, for its labels or to be run at once | a few texts | their statements, before END |

use std::collections::{BTreeMap, BTreeSet};

use super::prototype::Prototype;
use super::settle::operand_of;
use super::{Given, SourceIndex, callee, fragment};
use crate::analysis::solver::{Meaning, Solution};
use crate::ir::{Callee, Exit, Types};
use crate::runtime::spelling::Spelling;
use crate::runtime::{Builtin, Dialect, Keyword, Kind};
use crate::syntax::ast::{Cases, Expr, ExprKind, Goto, GotoTarget, Name, Statement};
use crate::syntax::source::Span;

const MOST_CASES: usize = 64;
/// The arguments are repeated in each case of an APPLY.
const MOST_APPLIED: usize = 12;

fn place_at(expr: &mut Expr, span: Span) {
    expr.span = span;
    expr.operands_mut().into_iter().for_each(|operand| place_at(operand, span));
}

/// How an expression's result is used.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    Value,
    Place,
    Discarded,
}

pub struct Rewriter<'a> {
    source: &'a SourceIndex<'a>,
    solution: &'a Solution,
    /// The synonyms that no call will need any more.
    spent: BTreeSet<Name>,
    /// The statements that CODE compiles, with the label of each text's first.
    compiled: Vec<Statement>,
    starts: BTreeMap<Name, Name>,
    changed: bool,
}

impl<'a> Rewriter<'a> {
    pub fn new(source: &'a SourceIndex<'a>, solution: &'a Solution) -> Self {
        let (spent, compiled, starts) = Default::default();
        let mut this = Self { source, solution, spent, compiled, starts, changed: false };
        let all = || source.occurrences.iter().flatten().map(|it| it.expr);
        let mut spent: BTreeSet<Name> =
            all().filter_map(|it| solution.synonym(it.id)).cloned().collect();
        spent.retain(|name| {
            solution.of(name).applied.or(solution.unknown_text).is_none()
                && !Callee::of_key(name).is_fixed()
        });
        for call in all().filter(|call| this.original(call).is_none()) {
            if let Some(callee) = callee(&call.kind) {
                let is_first = |&it: &Meaning| {
                    it == Meaning::Undefined || solution.callee(it).as_ref() == Some(&callee)
                };
                if !solution.targets(call.id).iter().all(is_first) {
                    spent.remove(&callee.key());
                }
            }
        }
        this.spent = spent;
        this
    }

    pub fn program(mut self) -> Option<Vec<Statement>> {
        let mut statements = self.source.program.statements.clone();
        for (at, statement) in statements.iter_mut().enumerate() {
            let is_unconditional = statement.on_success == statement.on_failure;
            statement.body.iter_mut().for_each(|body| self.expr(body, Use::Discarded, at));
            statement.on_success.iter_mut().for_each(|goto| self.goto(goto, at));
            match is_unconditional {
                true => statement.on_failure.clone_from(&statement.on_success),
                false => statement.on_failure.iter_mut().for_each(|goto| self.goto(goto, at)),
            }
        }
        let end = statements.len() - 1;
        if !self.compiled.is_empty() {
            end_with(&mut statements[end - 1]);
            statements.splice(end..end, self.compiled);
        }
        self.changed.then_some(statements)
    }

    fn goto(&mut self, goto: &mut Goto, at: usize) {
        match &mut goto.target {
            GotoTarget::Label(_) => {}
            GotoTarget::Computed(place) => {
                self.expr(place, Use::Place, at);
                if let ExprKind::Variable(label) = &place.kind {
                    goto.target = GotoTarget::Label(label.clone());
                }
            }
            GotoTarget::Direct(code) => {
                self.expr(code, Use::Value, at);
                if let Some(label) = self.code(code, at, true) {
                    let place = ExprKind::Unary(b'$', Box::new(Expr::new(code.span, label)));
                    goto.target = GotoTarget::Computed(Expr::new(code.span, place));
                    self.changed = true;
                }
            }
        }
    }

    fn expr(&mut self, expr: &mut Expr, usage: Use, at: usize) {
        let original = self.original(expr);
        let places = match &expr.kind {
            ExprKind::Assign(..)
            | ExprKind::Unary(b'.' | b'@', _)
            | ExprKind::Match { replacement: Some(_), .. } => Some(0),
            ExprKind::Unary(b'*', _) if usage == Use::Place => Some(0),
            ExprKind::Binary(b'.' | b'$', ..) => Some(1),
            _ => None,
        };
        for (position, operand) in expr.operands_mut().into_iter().enumerate() {
            self.expr(operand, if places == Some(position) { Use::Place } else { Use::Value }, at);
        }
        if let Some(kind) =
            original.and_then(|it| call_of(&it, expr.operands().into_iter().cloned().collect()))
        {
            (expr.kind, self.changed) = (kind, true);
            return;
        }
        let settled = match (&expr.kind, self.solution.targets(expr.id), usage) {
            (ExprKind::Unary(b'$', name), ..) => self.variable(name),
            (
                ExprKind::Call(name, arguments),
                &[Meaning::Builtin(builtin)],
                Use::Value | Use::Discarded,
            ) if name.is(builtin.signature().name) => match builtin {
                Builtin::Eval => self.eval(expr, arguments),
                Builtin::Apply => self.apply(expr, arguments),
                Builtin::Define | Builtin::Data => self.declarations(expr, builtin, arguments),
                Builtin::Opsyn => self.spent_synonym(expr, arguments),
                Builtin::Code if usage == Use::Discarded => self.code(expr, at, false),
                _ => None,
            },
            _ => None,
        };
        if let Some(kind) = settled {
            (expr.kind, self.changed) = (kind, true);
        }
    }

    /// Whether evaluating it can have no effect, and cannot fail.
    fn is_inert(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::String(_) | ExprKind::Integer(_) => true,
            ExprKind::Unary(b'.', place) => matches!(place.kind, ExprKind::Variable(_)),
            ExprKind::Variable(name) => {
                let usage = self.solution.of(name);
                !usage.is_input
                    && usage.watched.or(self.solution.traces_everything).is_none()
                    && self
                        .solution
                        .types(expr.id)
                        .is_some_and(|it| it.within(Types::SCALAR | Types::NAME))
            }
            ExprKind::Concatenation(parts) => parts.iter().all(|part| {
                self.is_inert(part)
                    && self.solution.types(part.id).is_none_or(|it| it.within(Types::SCALAR))
            }),
            _ => false,
        }
    }

    /// Every text of an operand, if they are few and it is sure to be one of them.
    fn texts(&self, operand: &Expr, most: usize) -> Option<Vec<Name>> {
        if let ExprKind::String(text) = &operand.kind {
            return Some(vec![Name::new(text)]);
        }
        let types = self.solution.types(operand.id)?;
        let is_text = types.within(Types::STRING | Types::NAME);
        let texts =
            self.solution.texts(operand.id)?.finite().filter(|all| is_text && all.len() <= most)?;
        Some(texts.to_vec())
    }

    fn variable(&self, name: &Expr) -> Option<ExprKind> {
        let [text] = &self.texts(name, 1)?[..] else { return None };
        // Unknown text may set &CASE.
        let is_swapped = self.source.options.dialect == Dialect::Spitbol
            && self.source.program.spelling != Spelling::Exact;
        let has_case =
            |byte: &u8| byte.is_ascii_lowercase() || is_swapped && byte.is_ascii_uppercase();
        let is_steady =
            self.solution.unguarded_text.is_none() || !text.bytes().iter().any(has_case);
        (is_steady && self.is_inert(name) && !text.is(""))
            .then(|| ExprKind::Variable(self.source.program.name(text.bytes())))
    }

    /// The function or operator that a call's synonym is sure to stand for.
    fn original(&self, call: &Expr) -> Option<Callee> {
        let called = callee(&call.kind)?;
        let usage = self.solution.of(&called.key());
        let meanings = match self.solution.targets(call.id) {
            [] if !called.is_built_in() => &usage.meanings[..],
            targets => targets,
        };
        let (&[meaning], None) = (meanings, self.solution.unguarded_text) else { return None };
        let original = self.solution.callee(meaning).filter(|it| *it != called)?;
        let is_steady = match meaning {
            Meaning::Builtin(_) | Meaning::Unary(_) | Meaning::Binary(_) => {
                self.solution.of(&original.key()).meanings.is_empty()
            }
            _ => self.solution.of(&original.key()).meanings == [meaning],
        };
        let operands = call.operands().len();
        let fits = match original {
            Callee::Function(_) => !matches!(meaning, Meaning::Field(_)),
            Callee::Unary(operator) => operands == 1 && b"+-~?$".contains(&operator),
            Callee::Binary(operator) => operands == 2 && b"+-*/^".contains(&operator),
        };
        (is_steady && fits).then_some(original)
    }

    fn spent_synonym(&self, call: &Expr, arguments: &[Expr]) -> Option<ExprKind> {
        let is_spent = self.spent.contains(self.solution.synonym(call.id)?);
        (is_spent && arguments.iter().all(|it| self.is_inert(it)))
            .then(|| ExprKind::String(Vec::new()))
    }

    fn cases(&self, call: &Expr, selector: &Expr, mut arms: Vec<(Name, Expr)>) -> ExprKind {
        if arms.len() == 1 && self.is_inert(selector) {
            return arms.remove(0).1.kind;
        }
        ExprKind::Cases(Box::new(Cases { written: call.clone(), selector: selector.clone(), arms }))
    }

    fn eval(&self, call: &Expr, arguments: &[Expr]) -> Option<ExprKind> {
        let [selector] = arguments else { return None };
        // An error in the text is caught in its own way, and must not meet a run-time &CASE.
        let is_trapped = self.solution.keywords_set.contains_key(&Keyword::Errlimit);
        (!is_trapped && self.solution.types(selector.id)?.within(Types::STRING)).then_some(())?;
        let arm = |text: Name| {
            let is_tidy =
                text.bytes().trim_ascii() == text.bytes() && self.solution.compiles(&text, false);
            let mut expr = match text.is("") {
                true => Expr::new(call.span, ExprKind::String(Vec::new())),
                false => {
                    fragment::expression(text.bytes(), self.source.program, self.source.options)
                        .filter(|_| is_tidy)?
                }
            };
            (!self.source.options.dialect.rules().eval_absorbs_errors || !self.may_raise(&expr))
                .then_some(())?;
            place_at(&mut expr, call.span);
            Some((text, expr))
        };
        let arms = self.texts(selector, MOST_CASES)?.into_iter().map(arm).collect::<Option<_>>()?;
        Some(self.cases(call, selector, arms))
    }

    /// Whether it computes with values in a way that can be an error, other than in a function.
    fn may_raise(&self, expr: &Expr) -> bool {
        let operands = expr.operands();
        let is_literal = |it: &&Expr| matches!(it.kind, ExprKind::Integer(1..) | ExprKind::Real(_));
        let is_risky = match &expr.kind {
            ExprKind::Unary(b'*', _) => return false,
            ExprKind::Unary(b'.' | b'~' | b'?' | b'@', _) | ExprKind::Binary(b'.' | b'$', ..) => {
                false
            }
            ExprKind::Call(name, _) if self.source.is_defined(name) => {
                self.source.given(name).iter().any(|it| matches!(it, Given::Field(_)))
            }
            ExprKind::Call(name, _) => Builtin::named(name.bytes()).is_none_or(|it| {
                !matches!(it, Builtin::Ident | Builtin::Differ)
                    && it.signature().result != Kind::Pattern
            }),
            ExprKind::Unary(..) | ExprKind::Binary(..) => !operands.iter().all(is_literal),
            ExprKind::Index(..) | ExprKind::Match { .. } => true,
            _ => false,
        };
        is_risky || operands.into_iter().any(|operand| self.may_raise(operand))
    }

    fn apply(&self, call: &Expr, arguments: &[Expr]) -> Option<ExprKind> {
        let (selector, rest) = arguments.split_first()?;
        let texts =
            self.texts(selector, MOST_APPLIED).filter(|all| all.iter().any(|it| !it.is("")))?;
        let arm = |text: Name| {
            let kind = match text.is("") {
                true => ExprKind::Call(
                    Name::new("APPLY"),
                    [&[Expr::new(selector.span, ExprKind::String(Vec::new()))], rest].concat(),
                ),
                false => ExprKind::Call(
                    Some(self.source.program.name(text.bytes())).filter(Name::is_identifier)?,
                    rest.to_vec(),
                ),
            };
            Some((text, Expr::new(call.span, kind)))
        };
        Some(self.cases(call, selector, texts.into_iter().map(arm).collect::<Option<_>>()?))
    }

    fn declarations(&self, call: &Expr, builtin: Builtin, arguments: &[Expr]) -> Option<ExprKind> {
        let (selector, rest) =
            arguments.split_first().filter(|_| self.source.declared_at(call.id).is_none())?;
        let literal = |text: &Name, span| Expr::new(span, ExprKind::String(text.bytes().to_vec()));
        let entry = match rest {
            [] => None,
            [entry] if builtin == Builtin::Define && self.is_inert(entry) => {
                Some(literal(self.texts(entry, 1)?.first()?, entry.span))
            }
            _ => return None,
        };
        let arm = |text: Name| {
            let arguments: Vec<_> =
                [literal(&text, call.span)].into_iter().chain(entry.clone()).collect();
            Prototype::written(builtin, &arguments, self.source.program.spelling)?;
            Some((
                text,
                Expr::new(
                    call.span,
                    ExprKind::Call(Name::new(builtin.signature().name), arguments),
                ),
            ))
        };
        self.source.uses_of_keyword(Keyword::Case).is_empty().then_some(())?;
        let arms = self.texts(selector, MOST_CASES)?.into_iter().map(arm).collect::<Option<_>>()?;
        Some(self.cases(call, selector, arms))
    }

    /// A call of CODE, as cases that give the null string, or the label to go to.
    fn code(&mut self, call: &Expr, at: usize, is_entered: bool) -> Option<ExprKind> {
        let (ExprKind::Call(_, arguments), [Meaning::Builtin(Builtin::Code)]) =
            (&call.kind, self.solution.targets(call.id))
        else {
            return None;
        };
        let ([selector], false) = (&arguments[..], self.could_tell_compiled_code()) else {
            return None;
        };
        let parse = |text: Name| {
            self.solution.compiles(&text, true).then_some(())?;
            let statements =
                fragment::statements(text.bytes(), self.source.program, self.source.options)?;
            let mut labels = statements.iter().filter_map(|it| it.label.as_ref());
            // A statement that only has a label could not be given another without being counted.
            (!statements.is_empty() && labels.all(|label| self.is_new_label(label)))
                .then_some((text, statements))
        };
        let parsed: Vec<_> =
            self.texts(selector, MOST_CASES)?.into_iter().map(parse).collect::<Option<_>>()?;
        let arm = |(text, statements): (Name, _)| {
            let start = self.compile(&text, statements, at);
            let result = if is_entered {
                self.source.program.spelling.text(start.bytes())
            } else {
                Vec::new()
            };
            (text, Expr::new(call.span, ExprKind::String(result)))
        };
        let arms = parsed.into_iter().map(arm).collect();
        Some(self.cases(call, selector, arms))
    }

    /// Whether the program could tell statements that are compiled at run time from the source's.
    fn could_tell_compiled_code(&self) -> bool {
        let numbers = [
            Keyword::Compno,
            Keyword::Stno,
            Keyword::Lastno,
            Keyword::Line,
            Keyword::Lastline,
            Keyword::File,
            Keyword::Lastfile,
        ];
        let lookers = [Builtin::Label, Builtin::Labelcode, Builtin::Trace, Builtin::Setexit];
        self.solution.unknown_text.is_some()
            || numbers.iter().any(|it| self.solution.keywords_read.contains_key(it))
            || self.solution.keywords_set.contains_key(&Keyword::Ftrace)
            || lookers.iter().any(|&it| self.solution.use_of(it).is_some())
    }

    /// Whether just one text has the label, and nothing goes there before that is compiled.
    fn is_new_label(&self, label: &Name) -> bool {
        let usage = self.solution.of(label);
        usage.times_compiled == 1
            && !usage.may_lack_label
            && !self.source.labels.contains_key(label)
            && Exit::named(label.bytes()).is_none()
    }

    /// Adds a text's statements, and gives the label of the first.
    fn compile(&mut self, text: &Name, mut statements: Vec<Statement>, at: usize) -> Name {
        if let Some(start) = self.starts.get(text) {
            return start.clone();
        }
        let caller = &self.source.program.statements[at];
        let is_free = |label: &Name| {
            !self.source.labels.contains_key(label)
                && !self.starts.values().any(|it| it == label)
                && self.solution.is_unused(label)
        };
        let fresh = (1..).map(|number| Name::new(format!("CODE.{number}"))).find(is_free);
        let start = statements[0].label.take().or(fresh).unwrap_or_else(|| text.clone());
        statements[0].label = Some(start.clone());
        statements.last_mut().into_iter().for_each(end_with);
        for mut statement in statements {
            for goto in statement.on_success.iter_mut().chain(&mut statement.on_failure) {
                goto.span = caller.span;
                operand_of(goto).into_iter().for_each(|it| place_at(it, caller.span));
            }
            statement.body.iter_mut().for_each(|body| place_at(body, caller.span));
            let Statement { span, number, line, .. } = *caller;
            self.compiled.push(Statement {
                span,
                number,
                line,
                file: caller.file.clone(),
                ..statement
            });
        }
        self.starts.insert(text.clone(), start.clone());
        start
    }
}

/// Sends a statement to END wherever it would go on to the next.
fn end_with(statement: &mut Statement) {
    let end = Goto { span: statement.span, target: GotoTarget::Label(Name::new("END")) };
    let is_fatal = statement.must_succeed && statement.on_failure.is_none();
    statement.on_success.get_or_insert_with(|| end.clone());
    if !is_fatal {
        statement.on_failure.get_or_insert(end);
    }
}

fn call_of(callee: &Callee, mut operands: Vec<Expr>) -> Option<ExprKind> {
    Some(match *callee {
        Callee::Function(ref name) => ExprKind::Call(name.clone(), operands),
        Callee::Unary(operator) => ExprKind::Unary(operator, Box::new(operands.pop()?)),
        Callee::Binary(operator) => {
            let right = Box::new(operands.pop()?);
            ExprKind::Binary(operator, Box::new(operands.pop()?), right)
        }
    })
}
