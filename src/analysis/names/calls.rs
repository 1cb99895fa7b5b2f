//! What each call means: the plain form where one definition is certain, else the function table.

use std::collections::BTreeSet;

use fnv::FnvHashMap;
use oxc_index::IndexVec;

use crate::analysis::control::subprograms::{SubprogramId, Subprograms};
use crate::analysis::solver::{Meaning, Solution};
use crate::analysis::source::{Declaration, Declared, Given, SourceIndex, callee};
use crate::ir::Callee;
use crate::runtime::Builtin;
use crate::syntax::ast::{Expr, ExprId, Name};

#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    Builtin(Builtin),
    /// An operator with its built-in meaning.
    Operator,
    Function(SubprogramId),
    /// Of the function with this index among those that LOAD names.
    Foreign(usize),
    /// Of the constructor of the plain record type with this index.
    Construct(usize),
    Field(Name),
    /// The DEFINE, DATA or LOAD of any of those, or of a function that is never called.
    Declare(Declared),
    ByName(Callee),
    Undefined,
}

pub struct Calls {
    /// For each DATA declaration, whether it takes the plain form.
    pub is_plain_record: Vec<bool>,
    /// Whether each function must be entered in the function table.
    pub is_registered: IndexVec<SubprogramId, bool>,
    /// The names that some call goes through the function table for.
    pub by_name: BTreeSet<Name>,
    /// The calls that may be made before their function is defined, with its name.
    doubtful: FnvHashMap<ExprId, Name>,
    resolved: FnvHashMap<ExprId, Call>,
}

impl Calls {
    pub fn new(source: &SourceIndex, solution: &Solution, subprograms: &Subprograms) -> Self {
        let is_plain = |record: &Declaration| {
            let prototype = &record.prototype;
            let is_repeated = |(index, field)| prototype.parameters[..index].contains(field);
            solution.of(&Name::new("DATA")).rebound.is_none()
                && record.calls.iter().all(|(_, call)| solution.targets(call.id).len() < 2)
                && !prototype.variables().any(|name| source.is_protected(name))
                && !prototype.parameters.iter().enumerate().any(is_repeated)
        };
        let mut calls = Self {
            is_plain_record: source.records.iter().map(is_plain).collect(),
            is_registered: IndexVec::new(),
            by_name: BTreeSet::new(),
            doubtful: FnvHashMap::default(),
            resolved: FnvHashMap::default(),
        };
        for expr in source.occurrences.iter().flatten().map(|occurrence| occurrence.expr) {
            let Some(callee) = callee(&expr.kind) else { continue };
            let (key, targets) = (callee.key(), solution.targets(expr.id));
            let resolver =
                Resolver { source, solution, subprograms, is_plain_record: &calls.is_plain_record };
            let call = resolver.resolve(expr, &callee).unwrap_or(Call::ByName(callee));
            match call {
                Call::ByName(_) if !targets.is_empty() => _ = calls.by_name.insert(key),
                Call::ByName(_) | Call::Undefined => {}
                _ if targets.contains(&Meaning::Undefined) => {
                    _ = calls.doubtful.insert(expr.id, key)
                }
                _ => {}
            }
            calls.resolved.insert(expr.id, call);
        }
        let is_registered =
            |at: usize| calls.is_looked_up(solution, &source.functions[at].prototype.name);
        calls.is_registered =
            subprograms.list.iter().map(|it| it.declaration.is_some_and(is_registered)).collect();
        calls
    }

    /// Whether anything looks for this name in the function table.
    pub fn is_looked_up(&self, solution: &Solution, name: &Name) -> bool {
        self.by_name.contains(name) || solution.of(name).applied.is_some()
    }

    /// What an expression calls; `None` if it is no call, or an operator whose meaning is fixed.
    pub fn of(&self, expr: &Expr) -> Option<&Call> {
        self.resolved.get(&expr.id)
    }

    /// The function that may not have been defined yet when this call is made.
    pub fn doubt(&self, call: &Expr) -> Option<&Name> {
        self.doubtful.get(&call.id)
    }

    pub fn is_ever_in_doubt(&self, function: &Name) -> bool {
        self.doubtful.values().any(|name| name == function)
    }
}

struct Resolver<'a> {
    source: &'a SourceIndex<'a>,
    solution: &'a Solution,
    subprograms: &'a Subprograms,
    is_plain_record: &'a [bool],
}

impl Resolver<'_> {
    fn resolve(&self, call: &Expr, callee: &Callee) -> Option<Call> {
        let (key, targets) = (callee.key(), self.solution.targets(call.id));
        let usage = self.solution.of(&key);
        if usage.rebound.is_some() {
            return None;
        }
        let possible = if targets.is_empty() { &usage.meanings[..] } else { targets };
        let defined: Vec<_> = possible.iter().filter(|&&it| it != Meaning::Undefined).collect();
        match defined[..] {
            [] if targets.is_empty() => self.dormant(call, callee),
            [] => Some(Call::Undefined),
            [&Meaning::Builtin(builtin)] => Some(self.builtin(call, builtin)),
            [Meaning::Unary(_) | Meaning::Binary(_)] => Some(Call::Operator),
            [Meaning::Field(_)] => self.field(&key),
            [&meaning] => self.declared(self.solution.declaration(meaning)?),
            _ => None,
        }
    }

    /// A call that never runs, of a name that nothing that runs defines.
    fn dormant(&self, call: &Expr, callee: &Callee) -> Option<Call> {
        let Callee::Function(name) = callee else {
            return Some(if callee.is_built_in() { Call::Operator } else { Call::Undefined });
        };
        match (Builtin::named(name.bytes()), self.source.given(name)) {
            (Some(builtin), _) => Some(self.builtin(call, builtin)),
            (_, []) => Some(Call::Undefined),
            (_, &[Given::Callee(declared)]) => self.declared(declared),
            _ => self.field(name),
        }
    }

    fn builtin(&self, call: &Expr, builtin: Builtin) -> Call {
        let is_declaration = |declared: &Declared| match *declared {
            Declared::Function(at) => {
                let name = &self.source.functions[at].prototype.name;
                let is_needed = self.solution.functions.get(&at).is_some_and(|it| it.is_called)
                    || self.solution.of(name).applied.is_some()
                    || self.source.is_protected(name) && self.solution.reaches(call.id);
                self.subprograms.of_declaration[at].is_ok() || !is_needed
            }
            Declared::Record(at) => self.is_plain_record[at],
            Declared::Foreign(at) => {
                !self.source.is_protected(&self.source.foreign[at].prototype.name)
            }
        };
        self.source
            .declared_at(call.id)
            .filter(is_declaration)
            .map_or(Call::Builtin(builtin), Call::Declare)
    }

    fn declared(&self, declared: Declared) -> Option<Call> {
        match declared {
            Declared::Function(at) => self.subprograms.of_declaration[at].ok().map(Call::Function),
            Declared::Record(at) => self.is_plain_record[at].then_some(Call::Construct(at)),
            Declared::Foreign(at) => Some(Call::Foreign(at)),
        }
    }

    fn field(&self, name: &Name) -> Option<Call> {
        let owners = || {
            self.source
                .given(name)
                .iter()
                .filter_map(|it| if let Given::Field(at) = it { Some(*at) } else { None })
        };
        (owners().next().is_some() && owners().all(|at| self.is_plain_record[at]))
            .then(|| Call::Field(name.clone()))
    }
}
