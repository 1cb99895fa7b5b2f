//! The program with every name resolved to a symbol. Text that is found later is added to it.
//!
//! A term of the source has the id of its expression.

use std::rc::Rc;

use fnv::FnvHashMap;
use oxc_index::IndexVec;

use super::template::Holes;
use super::value::Value;
use crate::analysis::source::callee;
use crate::ir::Types;
use crate::runtime::Keyword;
use crate::syntax::ast::{self, Expr, ExprId, ExprKind, GotoTarget, Name};
use crate::syntax::source::Span;

oxc_index::define_index_type! {
    /// A name. It has a variable, a function and a label, each independent of the others.
    #[derive(Default)]
    pub struct SymbolId = u32;
}

#[derive(Debug)]
pub struct Term {
    pub operation: Operation,
    pub operands: Vec<ExprId>,
    /// In run-time text, that of the call that compiles it.
    pub span: Span,
    /// It is part of run-time text, so it finds everything by name.
    pub is_found: bool,
}

#[derive(Debug)]
pub enum Operation {
    Constant(Value),
    Variable(SymbolId),
    Keyword(Option<Keyword>),
    /// Of a function, or of an operator that can be redefined.
    Call(SymbolId),
    /// Of the function that the first operand names.
    Apply,
    Index,
    Indirect,
    NameOf,
    Defer,
    Cursor,
    /// `in_match`: it is in a match's own pattern, and assigns to a plain variable.
    Capture {
        immediate: bool,
        in_match: bool,
    },
    Concatenation,
    Alternation,
    Selection,
    Assign,
    Match,
    /// The first operand gives one of these texts, which chooses among the others.
    Cases(Vec<Name>),
}

#[derive(Clone, Copy, Debug)]
pub enum Goto {
    To(usize),
    Label(SymbolId),
    Computed(ExprId),
    Direct(ExprId),
    /// Failure under `-NOFAIL`.
    Error,
}

#[derive(Clone, Copy, Debug)]
pub struct Statement {
    pub label: Option<SymbolId>,
    pub body: Option<ExprId>,
    /// On success and on failure. END has neither.
    pub gotos: Option<[Goto; 2]>,
}

#[derive(Default)]
pub struct Tree {
    pub terms: IndexVec<ExprId, Rc<Term>>,
    pub statements: Vec<Statement>,
    pub names: IndexVec<SymbolId, Name>,
    symbols: FnvHashMap<Name, SymbolId>,
    /// The END statement. Those after it are run-time text.
    pub end: usize,
    /// Stands for the calls that are written nowhere.
    pub nowhere: ExprId,
    /// Stands for `&FULLSCAN`, among the variables that are sure to have been assigned.
    pub fullscan: SymbolId,
}

/// Where run-time text comes from, and what stands in it for the parts that are not known.
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    pub span: Span,
    pub holes: &'a Holes,
}

impl Tree {
    pub fn new(program: &ast::Program) -> Self {
        let mut tree = Self { end: program.statements.len() - 1, ..Self::default() };
        tree.add_statements(&program.statements[..tree.end], None);
        let label = Some(tree.symbol(&Name::new("END")));
        tree.statements.push(Statement { label, body: None, gotos: None });
        tree.fullscan = tree.symbol(&Name::new("&FULLSCAN\0"));
        let (operation, span) = (Operation::Keyword(None), Span::default());
        tree.nowhere = tree.terms.push(Rc::new(Term {
            operation,
            operands: Vec::new(),
            span,
            is_found: true,
        }));
        tree
    }

    pub fn symbol(&mut self, name: &Name) -> SymbolId {
        self.find(name).unwrap_or_else(|| {
            let symbol = self.names.push(name.clone());
            self.symbols.insert(name.clone(), symbol);
            symbol
        })
    }

    pub fn find(&self, name: &Name) -> Option<SymbolId> {
        self.symbols.get(name).copied()
    }

    /// Adds statements, the last of which runs into END, and gives the first.
    pub fn add_statements(&mut self, list: &[ast::Statement], finding: Option<Finding>) -> usize {
        let first = self.statements.len();
        for (position, statement) in list.iter().enumerate() {
            let next = if position + 1 < list.len() { first + position + 1 } else { self.end };
            let body = statement.body.as_ref().map(|body| self.add(body, finding, false));
            let on_success = self.goto(statement.on_success.as_ref(), next, finding);
            let on_failure = match &statement.on_failure {
                None if statement.must_succeed => Goto::Error,
                same if *same == statement.on_success => on_success,
                other => self.goto(other.as_ref(), next, finding),
            };
            let label = statement.label.as_ref().map(|label| self.symbol(label));
            self.statements.push(Statement { label, body, gotos: Some([on_success, on_failure]) });
        }
        if list.is_empty() { self.end } else { first }
    }

    fn goto(&mut self, goto: Option<&ast::Goto>, next: usize, finding: Option<Finding>) -> Goto {
        let Some(goto) = goto else { return Goto::To(next) };
        match &goto.target {
            GotoTarget::Label(label)
                if finding.is_some_and(|it| it.holes.are_in(label.bytes())) =>
            {
                let name = Expr::new(goto.span, ExprKind::Variable(label.clone()));
                Goto::Computed(self.add(&name, finding, false))
            }
            GotoTarget::Label(label) => Goto::Label(self.symbol(label)),
            GotoTarget::Computed(place) => Goto::Computed(self.add(place, finding, false)),
            GotoTarget::Direct(code) => Goto::Direct(self.add(code, finding, false)),
        }
    }

    /// Adds an expression after its operands, which is the order of their ids.
    pub fn add(&mut self, expr: &Expr, finding: Option<Finding>, in_match: bool) -> ExprId {
        let is_matched = |position: usize| match expr.kind {
            ExprKind::Match { .. } => position == 1,
            ExprKind::Concatenation(_) | ExprKind::Alternation(_) => in_match,
            ExprKind::Binary(b'.' | b'$', ..) => in_match && position == 0,
            _ => false,
        };
        let parts = expr.operands().into_iter().enumerate();
        let mut operands: Vec<ExprId> =
            parts.map(|(at, part)| self.add(part, finding, is_matched(at))).collect();
        let (span, is_found) = (finding.map_or(expr.span, |it| it.span), finding.is_some());
        let term = |operation, operands| Rc::new(Term { operation, operands, span, is_found });
        let with_holes = |text: &[u8]| finding.and_then(|it| it.holes.filling(text));
        let operation = match &expr.kind {
            ExprKind::Variable(name) | ExprKind::Call(name, _)
                if with_holes(name.bytes()).is_some() =>
            {
                let spelling = Value::strings(with_holes(name.bytes()).unwrap_or_default());
                let spelling = self.terms.push(term(Operation::Constant(spelling), Vec::new()));
                operands.insert(0, spelling);
                if matches!(expr.kind, ExprKind::Call(..)) {
                    Operation::Apply
                } else {
                    Operation::Indirect
                }
            }
            ExprKind::String(text) => Operation::Constant(
                with_holes(text).map_or_else(|| Value::text(text), Value::strings),
            ),
            ExprKind::Binary(b'.' | b'$', _, target) => Operation::Capture {
                immediate: matches!(expr.kind, ExprKind::Binary(b'$', ..)),
                in_match: in_match && !is_found && matches!(target.kind, ExprKind::Variable(_)),
            },
            kind => self.operation(kind),
        };
        let id = self.terms.push(term(operation, operands));
        debug_assert!(is_found || id == expr.id);
        id
    }

    fn operation(&mut self, kind: &ExprKind) -> Operation {
        if let Some(callee) = callee(kind) {
            return Operation::Call(self.symbol(&callee.key()));
        }
        match kind {
            ExprKind::Integer(number) => Operation::Constant(Value::integer(*number)),
            ExprKind::Real(_) => Operation::Constant(Value::any(Types::REAL)),
            ExprKind::Variable(name) => Operation::Variable(self.symbol(name)),
            ExprKind::Keyword(name) => Operation::Keyword(Keyword::named(name.bytes())),
            ExprKind::Index(..) => Operation::Index,
            ExprKind::Unary(b'$', _) => Operation::Indirect,
            ExprKind::Unary(b'.', _) => Operation::NameOf,
            ExprKind::Unary(b'*', _) => Operation::Defer,
            ExprKind::Unary(b'@', _) => Operation::Cursor,
            ExprKind::Concatenation(_) => Operation::Concatenation,
            ExprKind::Alternation(_) => Operation::Alternation,
            ExprKind::Selection(_) => Operation::Selection,
            ExprKind::Assign(..) => Operation::Assign,
            ExprKind::Match { .. } => Operation::Match,
            ExprKind::Cases(cases) => {
                Operation::Cases(cases.arms.iter().map(|(text, _)| text.clone()).collect())
            }
            _ => Operation::Keyword(None),
        }
    }
}
