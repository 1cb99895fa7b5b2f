//! An index of what the source says outright: its labels, definitions, calls and literals.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::occurrence::{Occurrence, Role, occurrences};
use super::prototype::{Prototype, is_identifier_byte, written_text};
use crate::options::Options;
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::{Expr, ExprKind, GotoTarget, Name, Program};
use crate::syntax::source::Span;

/// A constant DEFINE or DATA, with every call that says the same.
pub struct Definition<'a> {
    pub prototype: Prototype,
    /// Each call, with the index of its statement.
    pub calls: Vec<(usize, &'a Expr)>,
}

/// What a constant definition makes of a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Function(usize),
    Constructor(usize),
    Field(usize),
}

/// The words in string literals, which run-time text and computed names are made from.
#[derive(Default)]
pub struct Mentions {
    /// Whole literals, and the operands of unary `.`.
    pub whole: HashSet<Name>,
    /// Words followed by a parenthesis.
    pub called: HashSet<Name>,
    pub keywords: HashSet<Keyword>,
    pub words: HashSet<Name>,
}

pub struct Text<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    /// For each statement.
    pub occurrences: Vec<Vec<Occurrence<'a>>>,
    pub labels: BTreeMap<Name, usize>,
    pub functions: Vec<Definition<'a>>,
    pub records: Vec<Definition<'a>>,
    /// The first DEFINE, and the first DATA, whose arguments are not constant.
    pub computed_define: Option<Span>,
    pub computed_data: Option<Span>,
    pub may_return_names: bool,
    pub mentions: Mentions,
    meanings: HashMap<Name, Vec<Meaning>>,
    /// Whether each constant call is a DEFINE, and its definition; by the call's address.
    definition_at: HashMap<*const Expr, Meaning>,
    builtin_calls: HashMap<Builtin, Vec<&'a Expr>>,
    keyword_uses: HashMap<Keyword, Vec<Occurrence<'a>>>,
}

impl<'a> Text<'a> {
    pub fn new(program: &'a Program, options: &'a Options) -> Self {
        let numbered = program.statements.iter().enumerate().rev();
        let mut gotos =
            program.statements.iter().flat_map(|s| s.on_success.iter().chain(&s.on_failure));
        let mut text = Self {
            program,
            options,
            occurrences: program.statements.iter().map(occurrences).collect(),
            labels: numbered
                .filter_map(|(index, statement)| Some((statement.label.clone()?, index)))
                .collect(),
            functions: Vec::new(),
            records: Vec::new(),
            computed_define: None,
            computed_data: None,
            may_return_names: gotos
                .any(|goto| !matches!(&goto.target, GotoTarget::Label(to) if !to.is("NRETURN"))),
            mentions: Mentions::default(),
            meanings: HashMap::new(),
            definition_at: HashMap::new(),
            builtin_calls: HashMap::new(),
            keyword_uses: HashMap::new(),
        };
        let all = || {
            text.occurrences
                .iter()
                .enumerate()
                .flat_map(|(index, list)| list.iter().map(move |o| (index, *o)))
        };
        let all: Vec<_> = all().collect();
        let is_keyword_case = |(_, o): &(usize, Occurrence)| matches!(&o.expr.kind, ExprKind::Keyword(name) if name.is("CASE"));
        let case_is_fixed = !all.iter().any(is_keyword_case);
        for &(statement, occurrence) in &all {
            text.note_definition(statement, occurrence.expr, case_is_fixed);
        }
        let prototypes: HashSet<*const Expr> = (text.functions.iter().chain(&text.records))
            .flat_map(|definition| &definition.calls)
            .filter_map(|(_, call)| arguments(call).first().map(std::ptr::from_ref))
            .collect();
        for (_, occurrence) in all {
            if !prototypes.contains(&std::ptr::from_ref(occurrence.expr)) {
                text.note_use(occurrence);
            }
        }
        text
    }

    fn note_definition(&mut self, statement: usize, call: &'a Expr, case_is_fixed: bool) {
        let ExprKind::Call(name, arguments) = &call.kind else { return };
        let is_function = name.is("DEFINE");
        if !is_function && !name.is("DATA") {
            return;
        }
        let prototype = Prototype::of(arguments, self.program.folds_case)
            .filter(|prototype| {
                case_is_fixed
                    || Prototype::of(arguments, !self.program.folds_case).as_ref()
                        == Some(prototype)
            })
            .filter(|prototype| is_function || prototype.locals.is_empty() && arguments.len() == 1);
        let Some(prototype) = prototype else {
            let computed =
                if is_function { &mut self.computed_define } else { &mut self.computed_data };
            computed.get_or_insert(call.span);
            return;
        };
        let same = self.meanings(&prototype.name).iter().copied().find(|meaning| match *meaning {
            Meaning::Function(index) => is_function && self.functions[index].prototype == prototype,
            Meaning::Constructor(index) => {
                !is_function && self.records[index].prototype == prototype
            }
            Meaning::Field(_) => false,
        });
        let meaning = same.unwrap_or_else(|| self.add_definition(prototype, is_function));
        match meaning {
            Meaning::Function(index) => self.functions[index].calls.push((statement, call)),
            Meaning::Constructor(index) | Meaning::Field(index) => {
                self.records[index].calls.push((statement, call))
            }
        }
        self.definition_at.insert(call, meaning);
    }

    fn add_definition(&mut self, prototype: Prototype, is_function: bool) -> Meaning {
        let list = if is_function { &mut self.functions } else { &mut self.records };
        let index = list.len();
        let meaning =
            if is_function { Meaning::Function(index) } else { Meaning::Constructor(index) };
        self.meanings.entry(prototype.name.clone()).or_default().push(meaning);
        for field in prototype.parameters.iter().filter(|_| !is_function) {
            self.meanings.entry(field.clone()).or_default().push(Meaning::Field(index));
        }
        list.push(Definition { prototype, calls: Vec::new() });
        meaning
    }

    fn note_use(&mut self, occurrence: Occurrence<'a>) {
        match &occurrence.expr.kind {
            ExprKind::String(literal) => self.mentions.add(literal),
            ExprKind::Variable(name) if matches!(occurrence.role, Role::Named) => {
                self.mentions.add(name.bytes())
            }
            ExprKind::Keyword(name) => {
                if let Some(keyword) = Keyword::named(name.bytes()) {
                    self.keyword_uses.entry(keyword).or_default().push(occurrence);
                }
            }
            ExprKind::Call(name, arguments) => {
                let replaced = self.is_defined(name)
                    && !self.is_protected(name)
                    && !names_a_variable(name, arguments);
                if let Some(builtin) = Builtin::named(name.bytes()).filter(|_| !replaced) {
                    self.builtin_calls.entry(builtin).or_default().push(occurrence.expr);
                }
            }
            _ => {}
        }
    }

    pub fn meanings(&self, name: &Name) -> &[Meaning] {
        self.meanings.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn is_defined(&self, name: &Name) -> bool {
        self.meanings.contains_key(name)
    }

    pub fn is_only_a_function(&self, name: &Name) -> bool {
        let all_functions =
            self.meanings(name).iter().all(|meaning| matches!(meaning, Meaning::Function(_)));
        all_functions && Builtin::named(name.bytes()).is_none()
    }

    /// Whether the dialect refuses to redefine the name.
    pub fn is_protected(&self, name: &Name) -> bool {
        let in_spitbol = |builtin: Builtin| builtin.signature().only_in != Some(Dialect::Csnobol4);
        self.options.dialect == Dialect::Spitbol
            && Builtin::named(name.bytes()).is_some_and(in_spitbol)
    }

    pub fn functions_named(
        &self,
        name: &Name,
    ) -> impl Iterator<Item = &Definition<'a>> + use<'_, 'a> {
        self.meanings(name).iter().filter_map(|meaning| match meaning {
            Meaning::Function(index) => Some(&self.functions[*index]),
            _ => None,
        })
    }

    /// What this call of DEFINE or DATA defines, if its arguments are constant.
    pub fn definition_at(&self, call: &Expr) -> Option<Meaning> {
        self.definition_at.get(&std::ptr::from_ref(call)).copied()
    }

    /// The calls of a built-in that the program does not replace with its own function.
    pub fn calls_of(
        &self,
        builtin: Builtin,
    ) -> impl Iterator<Item = (&'a Expr, &'a [Expr])> + use<'_, 'a> {
        self.builtin_calls.get(&builtin).into_iter().flatten().map(|&call| (call, arguments(call)))
    }

    pub fn use_of(&self, builtin: Builtin) -> Option<Span> {
        self.calls_of(builtin).next().map(|(call, _)| call.span)
    }

    pub fn uses_of_keyword(&self, keyword: Keyword) -> &[Occurrence<'a>] {
        self.keyword_uses.get(&keyword).map_or(&[], Vec::as_slice)
    }
}

/// Whether this is `VALUE('X')`, which keeps its built-in meaning beside a field called VALUE.
pub fn names_a_variable(function: &Name, arguments: &[Expr]) -> bool {
    function.is("VALUE") && arguments.first().and_then(written_text).is_some()
}

fn arguments(call: &Expr) -> &[Expr] {
    match &call.kind {
        ExprKind::Call(_, arguments) => arguments,
        _ => &[],
    }
}

impl Mentions {
    fn add(&mut self, literal: &[u8]) {
        let literal = literal.to_ascii_uppercase();
        let mut start = 0;
        for word in literal.split(|&byte| !is_identifier_byte(byte)) {
            let end = start + word.len();
            if literal[..start].ends_with(b"&") {
                self.keywords.extend(Keyword::named(word));
            } else if literal.get(end) == Some(&b'(') {
                self.called.insert(Name::new(word));
            } else if !word.is_empty() {
                self.words.insert(Name::new(word));
            }
            start = end + 1;
        }
        self.whole.insert(Name::new(literal));
    }
}
