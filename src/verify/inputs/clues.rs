//! What a program's text suggests about the input that it expects.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::runtime::{Builtin, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name, Program};
use crate::syntax::walk::{expressions, within};

/// Something that a variable's value is put to.
#[derive(Clone, Copy)]
pub enum Use<'a> {
    /// It is matched against this pattern, or compared with this value.
    Like(&'a Expr),
    Number,
    /// It is looked up: in a table, as a variable or a label, or by a function of the program's.
    Key,
    /// It is assigned to this variable.
    Becomes(&'a Name),
}

#[derive(Default)]
pub struct Clues<'a> {
    /// The variables that are read from.
    pub sources: Vec<Name>,
    /// The patterns of the matches, in source order.
    pub patterns: Vec<&'a Expr>,
    /// What is assigned to each variable. A function's result is the variable of its name.
    pub values: BTreeMap<&'a Name, Vec<&'a Expr>>,
    pub uses: BTreeMap<&'a Name, Vec<Use<'a>>>,
    /// Literals, and the parts of labels that a computed goto would have to supply.
    pub words: Vec<&'a [u8]>,
    /// Those that are alternatives of a pattern, items of a list or parts of labels.
    pub keywords: Vec<&'a [u8]>,
    pub numbers: Vec<i64>,
    /// The characters of the words.
    pub alphabet: Vec<u8>,
}

impl<'a> Clues<'a> {
    pub fn of(program: &'a Program) -> Self {
        let mut clues =
            Self { sources: sources(program), numbers: vec![0, 1, 2], ..Self::default() };
        let mut printed = BTreeSet::new();
        for expr in expressions(program) {
            match &expr.kind {
                ExprKind::Assign(target, value) => {
                    let Some(name) = variable(target) else { continue };
                    if name.is("OUTPUT") || name.is("TERMINAL") {
                        printed.extend(within(value).map(|part| part.span));
                    }
                    clues.values.entry(name).or_default().push(value);
                    clues.note(value, Use::Becomes(name));
                }
                ExprKind::Match { subject, pattern, .. } => {
                    clues.patterns.push(pattern);
                    clues.note(subject, Use::Like(pattern));
                }
                ExprKind::Call(name, _) if name.is("DEFINE") || name.is("DATA") => {
                    printed.extend(within(expr).map(|part| part.span));
                }
                ExprKind::Call(name, arguments) => clues.note_call(name, arguments),
                ExprKind::Binary(b'+' | b'-' | b'*' | b'/' | b'^', left, right) => {
                    clues.note(left, Use::Number);
                    clues.note(right, Use::Number);
                }
                ExprKind::Unary(b'$', name) => {
                    within(name).for_each(|part| clues.note(part, Use::Key));
                    clues.note_labels(name, program);
                }
                ExprKind::Index(_, keys) => keys.iter().for_each(|key| clues.note(key, Use::Key)),
                ExprKind::String(text) if !text.is_empty() && !printed.contains(&expr.span) => {
                    clues.words.push(text);
                    // One literal often holds a whole list.
                    let parts = text.split(|byte| !byte.is_ascii_alphanumeric());
                    let parts: Vec<_> = parts.filter(|part| part.len() > 1).collect();
                    if parts.len() > 1 && !text.contains(&b' ') {
                        clues.keywords.extend(&parts);
                    }
                    clues.words.extend(parts);
                }
                ExprKind::Alternation(choices) => {
                    clues.keywords.extend(choices.iter().filter_map(|choice| match &choice.kind {
                        ExprKind::String(text) if text.len() > 1 => Some(&text[..]),
                        _ => None,
                    }));
                }
                // A larger one is a limit, and as input it would only make runs slow.
                ExprKind::Integer(number @ 0..=100_000) => clues.numbers.push(*number),
                _ => {}
            }
        }
        clues.words.sort();
        clues.words.dedup();
        clues.numbers.sort();
        clues.numbers.dedup();
        let alphabet: BTreeSet<_> = clues.words.concat().into_iter().chain(*b" aeZ09").collect();
        clues.alphabet = alphabet.into_iter().collect();
        clues
    }

    fn note(&mut self, operand: &'a Expr, usage: Use<'a>) {
        if let Some(name) = variable(operand) {
            self.uses.entry(name).or_default().push(usage);
        }
    }

    fn note_call(&mut self, name: &Name, arguments: &'a [Expr]) {
        let Some(signature) = Builtin::named(name.bytes()).map(Builtin::signature) else {
            return arguments.iter().for_each(|argument| self.note(argument, Use::Key));
        };
        for (argument, kind) in arguments.iter().zip(signature.parameters) {
            if matches!(kind, Kind::Integer | Kind::Number) {
                self.note(argument, Use::Number);
            }
        }
        if let (Kind::Null, [left, right]) = (signature.result, arguments) {
            self.note(left, Use::Like(right));
            self.note(right, Use::Like(left));
        }
    }

    fn note_labels(&mut self, name: &'a Expr, program: &'a Program) {
        let literal = |part: Option<&'a Expr>| match part.map(|part| &part.kind) {
            Some(ExprKind::String(text)) => text.to_ascii_uppercase(),
            _ => Vec::new(),
        };
        let (prefix, suffix) = match &name.kind {
            ExprKind::Concatenation(parts) => (literal(parts.first()), literal(parts.last())),
            _ => Default::default(),
        };
        let labels = program.statements.iter().filter_map(|statement| statement.label.as_ref());
        let middles =
            labels.filter_map(|it| it.bytes().strip_prefix(&*prefix)?.strip_suffix(&*suffix));
        self.words.extend(middles.clone());
        self.keywords.extend(middles.filter(|it| it.len() > 1 && prefix.len() + suffix.len() > 0));
    }

    /// Usually a keyword.
    pub fn word(&self, rng: &mut Rng) -> Option<&'a [u8]> {
        let keyword = rng.choice(&self.keywords).filter(|_| rng.u8(..3) > 0);
        keyword.or_else(|| rng.choice(&self.words)).copied()
    }

    /// Something that the program may take to part two words.
    pub fn separator(&self, rng: &mut Rng) -> Option<u8> {
        let mut separators = self.alphabet.clone();
        separators.retain(|it| !it.is_ascii_alphanumeric());
        let usual = Some(b',').filter(|comma| separators.contains(comma) && rng.bool());
        usual.or_else(|| rng.choice(separators))
    }
}

/// The variables that the program reads lines from: INPUT, TERMINAL and those that it associates.
fn sources(program: &Program) -> Vec<Name> {
    let (mut sources, mut terminal_reads) = (BTreeSet::new(), 0);
    let is_terminal = |expr: &Expr| i32::from(variable(expr).is_some_and(|it| it.is("TERMINAL")));
    for expr in expressions(program) {
        match &expr.kind {
            ExprKind::Variable(name) if name.is("INPUT") => drop(sources.insert(name.clone())),
            ExprKind::Variable(_) => terminal_reads += is_terminal(expr),
            ExprKind::Assign(target, _) | ExprKind::Binary(b'.' | b'$', _, target) => {
                terminal_reads -= is_terminal(target);
            }
            ExprKind::Call(name, arguments) if name.is("INPUT") => {
                sources.extend(arguments.first().and_then(|named| match &named.kind {
                    ExprKind::Unary(b'.', name) => variable(name).cloned(),
                    ExprKind::String(name) => Some(Name::new(name.to_ascii_uppercase())),
                    _ => None,
                }));
            }
            _ => {}
        }
    }
    sources.into_iter().chain((terminal_reads > 0).then(|| Name::new("TERMINAL"))).collect()
}

/// The statements that seem to read a line.
pub fn readers(program: &Program) -> BTreeSet<usize> {
    let sources = sources(program);
    let is_source =
        |expr: &Expr| matches!(&expr.kind, ExprKind::Variable(it) if sources.contains(it));
    let reads = |body: &Expr| match &body.kind {
        ExprKind::Call(name, _) if name.is("INPUT") => false,
        ExprKind::Assign(_, value) => within(value).any(is_source),
        _ => within(body).any(is_source),
    };
    let statements = program.statements.iter().enumerate();
    statements
        .filter(|(_, it)| it.body.as_ref().is_some_and(reads))
        .map(|(index, _)| index)
        .collect()
}

/// The variable that an expression reads, looking through calls that only tidy its value.
pub fn variable(expr: &Expr) -> Option<&Name> {
    match &expr.kind {
        ExprKind::Variable(name) => Some(name),
        ExprKind::Call(name, arguments) if name.is("TRIM") || name.is("REPLACE") => {
            variable(arguments.first()?)
        }
        _ => None,
    }
}
