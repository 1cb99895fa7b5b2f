//! Syntax tree back to SNOBOL4 text that means the same in both dialects.

use super::ast::{Expr, ExprKind, Goto, GotoTarget, Name, Statement};
use super::grammar::{CONCATENATION, precedence};
use super::source::Span;

/// The column in which a statement's body starts.
const BODY_COLUMN: usize = 8;
/// The precedence of an operand that needs no parentheses anywhere.
const ELEMENT: usize = usize::MAX;

/// An expression, with no more parentheses than it needs.
pub fn expr(expr: &Expr) -> Vec<u8> {
    let mut printer = Printer::default();
    printer.expr(expr, 0);
    printer.text
}

/// A statement as a line of a program, without its comments or a line end.
pub fn statement(statement: &Statement) -> Vec<u8> {
    let [mut line, body, gotos] = fields(statement);
    if !body.is_empty() || !gotos.is_empty() {
        line.resize(BODY_COLUMN.max(line.len() + 1), b' ');
        line.extend(joined([body, gotos], b"  "));
    }
    line
}

/// A statement with single blanks, to be quoted. It is the same however the source was typed.
pub fn quotation(statement: &Statement) -> Vec<u8> {
    joined(fields(statement), b" ")
}

fn joined<const N: usize>(fields: [Vec<u8>; N], separator: &[u8]) -> Vec<u8> {
    fields.into_iter().filter(|field| !field.is_empty()).collect::<Vec<_>>().join(separator)
}

/// The label, the body and the goto field.
fn fields(statement: &Statement) -> [Vec<u8>; 3] {
    let label = statement.label.as_ref().map(|label| label.bytes().to_vec()).unwrap_or_default();
    let (mut body, mut gotos) = (Printer::default(), Printer::default());
    statement.body.iter().for_each(|expr| body.body(expr));
    let exits = match (&statement.on_success, &statement.on_failure) {
        (Some(success), Some(failure)) if success == failure => vec![("", Some(success))],
        (success, failure) => vec![("S", success.as_ref()), ("F", failure.as_ref())],
    };
    for (condition, goto) in exits {
        let Some(goto) = goto else { continue };
        gotos.put(if gotos.text.is_empty() { ":" } else { "" });
        gotos.put(condition);
        gotos.goto(goto);
    }
    [label, body.text, gotos.text]
}

fn binding(expr: &Expr) -> usize {
    match &expr.kind {
        ExprKind::Assign(..) | ExprKind::Match { replacement: Some(_), .. } => precedence(b'='),
        ExprKind::Match { .. } => precedence(b'?'),
        ExprKind::Alternation(_) => precedence(b'|'),
        ExprKind::Concatenation(_) => precedence(CONCATENATION),
        ExprKind::Binary(operator, ..) => precedence(*operator),
        // After a blank, CSNOBOL4 would take this sign for an assignment.
        ExprKind::Unary(b'=', _) => precedence(b'='),
        _ => ELEMENT,
    }
}

#[derive(Default)]
struct Printer {
    text: Vec<u8>,
}

impl Printer {
    fn put(&mut self, text: impl AsRef<[u8]>) {
        self.text.extend_from_slice(text.as_ref());
    }

    /// At the top of a statement a blank means a match, so a concatenation needs parentheses.
    fn body(&mut self, body: &Expr) {
        match &body.kind {
            ExprKind::Match { subject, pattern, replacement } => {
                self.expr(subject, ELEMENT);
                self.put(" ");
                self.expr(pattern, precedence(b'|'));
                replacement.iter().for_each(|value| self.assigned(value));
            }
            ExprKind::Assign(..) => self.expr(body, 0),
            _ => self.expr(body, precedence(CONCATENATION) + 1),
        }
    }

    /// A variable or a label. One that is no identifier can only be reached through `$`.
    fn name(&mut self, name: &Name, span: Span) {
        if name.is_identifier() {
            return self.put(name.bytes());
        }
        self.put("$");
        self.expr(&Expr::new(span, ExprKind::String(name.bytes().to_vec())), ELEMENT);
    }

    fn goto(&mut self, goto: &Goto) {
        match &goto.target {
            GotoTarget::Label(label) => {
                self.put("(");
                self.name(label, goto.span);
                self.put(")");
            }
            GotoTarget::Computed(target) => self.list("(", std::slice::from_ref(target), ")"),
            GotoTarget::Direct(target) => self.list("<", std::slice::from_ref(target), ">"),
        }
    }

    /// Prints in parentheses whatever binds more loosely than `loosest`.
    fn expr(&mut self, expr: &Expr, loosest: usize) {
        let level = binding(expr);
        if level < loosest {
            return self.list("(", std::slice::from_ref(expr), ")");
        }
        match &expr.kind {
            ExprKind::String(text) => self.string(text),
            ExprKind::Integer(integer) => self.put(integer.to_string()),
            ExprKind::Real(real) => self.put(format!("{real:?}").replace('e', "E")),
            ExprKind::Variable(name) => self.name(name, expr.span),
            ExprKind::Cases(cases) => self.expr(&cases.written, 0),
            ExprKind::Keyword(name) => self.put([b"&", name.bytes()].concat()),
            ExprKind::Call(name, arguments) => {
                self.put(name.bytes());
                self.list("(", arguments, ")");
            }
            ExprKind::Index(base, subscripts) => {
                match base.kind {
                    ExprKind::Unary(..) | ExprKind::Keyword(_) => {
                        self.list("(", std::slice::from_ref(base), ")");
                    }
                    _ => self.expr(base, ELEMENT),
                }
                self.list("<", subscripts, ">");
            }
            ExprKind::Unary(operator, operand) => {
                self.put([*operator]);
                self.expr(operand, ELEMENT);
            }
            ExprKind::Binary(operator, left, right) => {
                // The dialects group `@` differently, so neither side may go bare.
                self.expr(left, level + usize::from(b"^~@".contains(operator)));
                self.put(if *operator == b'^' {
                    b" ** ".to_vec()
                } else {
                    vec![b' ', *operator, b' ']
                });
                self.expr(right, level + usize::from(!b"^~".contains(operator)));
            }
            ExprKind::Concatenation(operands) => self.separated(operands, " ", level + 1),
            ExprKind::Alternation(operands) => self.separated(operands, " | ", level + 1),
            ExprKind::Selection(choices) => self.list("(", choices, ")"),
            ExprKind::Assign(target, value) => {
                self.expr(target, precedence(CONCATENATION) + 1);
                self.assigned(value);
            }
            ExprKind::Match { subject, pattern, replacement } => {
                self.expr(subject, precedence(b'?'));
                self.put(" ? ");
                self.expr(pattern, precedence(b'?') + 1);
                replacement.iter().for_each(|value| self.assigned(value));
            }
        }
    }

    fn assigned(&mut self, value: &Expr) {
        self.put(" =");
        if !matches!(&value.kind, ExprKind::String(text) if text.is_empty()) {
            self.put(" ");
            self.expr(value, 0);
        }
    }

    fn list(&mut self, open: &str, items: &[Expr], close: &str) {
        self.put(open);
        self.separated(items, ", ", 0);
        self.put(close);
    }

    fn separated(&mut self, items: &[Expr], separator: &str, loosest: usize) {
        for (index, item) in items.iter().enumerate() {
            self.put(if index > 0 { separator } else { "" });
            self.expr(item, loosest);
        }
    }

    /// A literal; or, for text that no literal can hold, a concatenation that makes it.
    fn string(&mut self, text: &[u8]) {
        let is_awkward = |byte: &u8| b"\"\n".contains(byte);
        if !text.contains(&b'\n')
            && let Some(quote) = b"'\"".iter().find(|quote| !text.contains(quote))
        {
            return self.put([&[*quote], text, &[*quote]].concat());
        }
        for (index, piece) in text.chunk_by(|a, b| !is_awkward(a) && !is_awkward(b)).enumerate() {
            self.put(if index == 0 { "(" } else { " " });
            match piece {
                b"\n" => self.put("CHAR(10)"),
                _ => self.string(piece),
            }
        }
        self.put(")");
    }
}
