//! An index of the source's labels, declarations, calls and literals, whether or not they run.

use std::collections::BTreeMap;

use fnv::{FnvHashMap, FnvHashSet};

use super::mentions::Mentions;
use super::occurrence::{Occurrence, Role, occurrences};
use super::prototype::Prototype;
use crate::options::Options;
use crate::runtime::spelling::Spelling;
use crate::runtime::{Builtin, Dialect, Keyword};
use crate::syntax::ast::{Expr, ExprId, ExprKind, Goto, GotoTarget, Name, Program};
use crate::syntax::source::Span;

/// A DEFINE, DATA or LOAD whose prototype is written out, with every call that says the same.
pub struct Declaration<'a> {
    pub prototype: Prototype,
    /// Each call, with the index of its statement.
    pub calls: Vec<(usize, &'a Expr)>,
}

/// A declaration, by its place in one of the index's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Declared {
    Function(usize),
    Record(usize),
    Foreign(usize),
}

/// What a declaration makes of a name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Given {
    Callee(Declared),
    /// A field of the record type with this index.
    Field(usize),
}

impl Given {
    pub fn declared(self) -> Declared {
        match self {
            Self::Callee(declared) => declared,
            Self::Field(record) => Declared::Record(record),
        }
    }
}

pub struct SourceIndex<'a> {
    pub program: &'a Program,
    pub options: &'a Options,
    /// For each statement.
    pub occurrences: Vec<Vec<Occurrence<'a>>>,
    pub labels: BTreeMap<Name, usize>,
    pub functions: Vec<Declaration<'a>>,
    pub records: Vec<Declaration<'a>>,
    pub foreign: Vec<Declaration<'a>>,
    pub mentions: Mentions,
    /// Some string is used as a name, or compiled.
    pub spells_names: bool,
    given: FnvHashMap<Name, Vec<Given>>,
    declared_at: FnvHashMap<ExprId, Declared>,
    builtin_calls: FnvHashMap<Builtin, Vec<&'a Expr>>,
    keyword_uses: FnvHashMap<Keyword, Vec<Occurrence<'a>>>,
}

impl<'a> SourceIndex<'a> {
    pub fn new(program: &'a Program, options: &'a Options) -> Self {
        let numbered = program.statements.iter().enumerate().rev();
        let mut index = Self {
            program,
            options,
            occurrences: program.statements.iter().map(occurrences).collect(),
            labels: numbered
                .filter_map(|(at, statement)| Some((statement.label.clone()?, at)))
                .collect(),
            functions: Vec::new(),
            records: Vec::new(),
            foreign: Vec::new(),
            mentions: Mentions::default(),
            spells_names: false,
            given: FnvHashMap::default(),
            declared_at: FnvHashMap::default(),
            builtin_calls: FnvHashMap::default(),
            keyword_uses: FnvHashMap::default(),
        };
        index.mentions.are_all = options.general;
        options.reached.iter().for_each(|(reach, name)| index.mentions.add_reached(*reach, name));
        let lists = index.occurrences.iter().enumerate();
        let all: Vec<_> =
            lists.flat_map(|(at, list)| list.iter().map(move |it| (at, *it))).collect();
        let is_keyword_case = |(_, it): &(usize, Occurrence)| matches!(&it.expr.kind, ExprKind::Keyword(name) if name.is("CASE"));
        let case_is_fixed = !all.iter().any(is_keyword_case);
        let mut prototypes = FnvHashSet::default();
        for &(statement, occurrence) in &all {
            prototypes.extend(index.note_declaration(statement, occurrence.expr, case_is_fixed));
        }
        for (_, occurrence) in all.into_iter().filter(|(_, it)| !prototypes.contains(&it.expr.span))
        {
            index.note_use(occurrence);
        }
        let is_computed = |goto: &Goto| !matches!(goto.target, GotoTarget::Label(_));
        let mut gotos =
            program.statements.iter().flat_map(|it| it.on_success.iter().chain(&it.on_failure));
        let spellers =
            [Builtin::Apply, Builtin::Code, Builtin::Convert, Builtin::Eval, Builtin::Opsyn];
        index.spells_names |=
            gotos.any(is_computed) || spellers.iter().any(|&it| index.use_of(it).is_some());
        index
    }

    /// Gives the place of the prototype, if the expression declares one.
    fn note_declaration(
        &mut self,
        statement: usize,
        call: &'a Expr,
        case_is_fixed: bool,
    ) -> Option<Span> {
        let ExprKind::Call(name, arguments) = &call.kind else { return None };
        let builtin = [Builtin::Define, Builtin::Data, Builtin::Load]
            .into_iter()
            .find(|it| name.is(it.signature().name))?;
        let written = |spelling| Prototype::written(builtin, arguments, spelling);
        let other = if self.program.spelling.folds() { Spelling::Exact } else { Spelling::Folded };
        let prototype = written(self.program.spelling)
            .filter(|it| case_is_fixed || written(other).as_ref() == Some(it));
        self.spells_names |= prototype.is_none();
        let prototype = prototype?;
        let (list, kind): (_, fn(usize) -> Declared) = match builtin {
            Builtin::Define => (&mut self.functions, Declared::Function),
            Builtin::Data => (&mut self.records, Declared::Record),
            _ => (&mut self.foreign, Declared::Foreign),
        };
        let given = self.given.entry(prototype.name.clone()).or_default();
        let same = given.iter().find_map(|given| match *given {
            Given::Callee(
                it @ (Declared::Function(at) | Declared::Record(at) | Declared::Foreign(at)),
            ) => (it == kind(at) && list[at].prototype == prototype).then_some(at),
            Given::Field(_) => None,
        });
        let at = same.unwrap_or(list.len());
        if same.is_none() {
            given.push(Given::Callee(kind(at)));
            for field in prototype.parameters.iter().filter(|_| builtin == Builtin::Data) {
                self.given.entry(field.clone()).or_default().push(Given::Field(at));
            }
            list.push(Declaration { prototype, calls: Vec::new() });
        }
        list[at].calls.push((statement, call));
        self.declared_at.insert(call.id, kind(at));
        Some(arguments[0].span)
    }

    fn note_use(&mut self, occurrence: Occurrence<'a>) {
        match &occurrence.expr.kind {
            ExprKind::String(literal) => self.mentions.add(literal),
            ExprKind::Variable(name) if matches!(occurrence.role, Role::Named) => {
                self.mentions.add(name.bytes())
            }
            ExprKind::Unary(b'$', _) => self.spells_names = true,
            ExprKind::Keyword(name) => {
                if let Some(keyword) = Keyword::named(name.bytes()) {
                    self.keyword_uses.entry(keyword).or_default().push(occurrence);
                }
            }
            ExprKind::Call(name, _) if !self.is_defined(name) || self.is_protected(name) => {
                if let Some(builtin) = Builtin::named(name.bytes()) {
                    self.builtin_calls.entry(builtin).or_default().push(occurrence.expr);
                }
            }
            _ => {}
        }
    }

    pub fn given(&self, name: &Name) -> &[Given] {
        self.given.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn is_defined(&self, name: &Name) -> bool {
        self.given.contains_key(name)
    }

    /// Whether the dialect refuses to redefine the name.
    pub fn is_protected(&self, name: &Name) -> bool {
        let in_spitbol = |builtin: Builtin| builtin.signature().only_in != Some(Dialect::Csnobol4);
        self.options.dialect == Dialect::Spitbol
            && Builtin::named(name.bytes()).is_some_and(in_spitbol)
    }

    /// What a call declares, if it is of the built-in that it seems to be.
    pub fn declared_at(&self, call: ExprId) -> Option<Declared> {
        self.declared_at.get(&call).copied()
    }

    pub fn declaration(&self, declared: Declared) -> &Declaration<'a> {
        match declared {
            Declared::Function(at) => &self.functions[at],
            Declared::Record(at) => &self.records[at],
            Declared::Foreign(at) => &self.foreign[at],
        }
    }

    pub fn prototype(&self, declared: Declared) -> &Prototype {
        &self.declaration(declared).prototype
    }

    /// The calls of a built-in that the program does not replace with its own function.
    pub fn calls_of(
        &self,
        builtin: Builtin,
    ) -> impl Iterator<Item = (&'a Expr, &'a [Expr])> + use<'_, 'a> {
        let arguments =
            |call: &'a Expr| if let ExprKind::Call(_, all) = &call.kind { &all[..] } else { &[] };
        self.builtin_calls
            .get(&builtin)
            .into_iter()
            .flatten()
            .map(move |&call| (call, arguments(call)))
    }

    pub fn use_of(&self, builtin: Builtin) -> Option<Span> {
        self.calls_of(builtin).next().map(|(call, _)| call.span)
    }

    pub fn calls_by_name(&self) -> bool {
        self.use_of(Builtin::Apply).or(self.use_of(Builtin::Opsyn)).is_some()
    }

    pub fn uses_of_keyword(&self, keyword: Keyword) -> &[Occurrence<'a>] {
        self.keyword_uses.get(&keyword).map_or(&[], Vec::as_slice)
    }

    /// The statements that plain gotos lead to from the entries of these functions.
    fn bodies<'d>(
        &self,
        functions: impl IntoIterator<Item = &'d Declaration<'d>>,
    ) -> FnvHashSet<usize> {
        let entries = functions.into_iter().filter_map(|it| self.labels.get(&it.prototype.entry));
        let (mut pending, mut in_body) = (Vec::from_iter(entries.copied()), FnvHashSet::default());
        while let Some(at) = pending.pop() {
            let Some(statement) = self.program.statements.get(at).filter(|_| in_body.insert(at))
            else {
                continue;
            };
            for goto in [&statement.on_success, &statement.on_failure] {
                pending.extend(match goto.as_ref().map(|goto| &goto.target) {
                    None => Some(at + 1),
                    Some(GotoTarget::Label(label)) => self.labels.get(label).copied(),
                    Some(_) => None,
                });
            }
        }
        in_body
    }

    /// The labels that are in no function's body but this one's, and those that some literal mentions.
    pub fn labels_open_to_text(&self, function: Option<usize>) -> Vec<Name> {
        let (in_any, in_own) =
            (self.bodies(&self.functions), self.bodies(function.map(|it| &self.functions[it])));
        let is_open = |(label, at): &(&Name, &usize)| {
            !in_any.contains(at) || in_own.contains(at) || self.mentions.has_label(label)
        };
        self.labels.iter().filter(is_open).map(|(label, _)| label.clone()).collect()
    }
}
