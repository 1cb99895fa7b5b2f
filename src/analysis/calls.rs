//! What each call means: the plain form where one definition is certain, else the function table.

use std::collections::HashMap;

use super::flow::{Flow, Site};
use super::jumps::{callee, is_built_in};
use super::survey::Survey;
use super::text::{Definition, Meaning, Text, names_a_variable};
use super::units::Units;
use crate::ir::Callee;
use crate::runtime::Builtin;
use crate::syntax::ast::{Expr, ExprKind, Name};

#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    Builtin(Builtin),
    /// An operator with its built-in meaning.
    Operator,
    /// Of the plain function with this unit.
    Function(usize),
    /// The DEFINE of that function.
    Define(usize),
    /// Of the constructor of the plain record type with this index.
    Construct(usize),
    /// The DATA of that type.
    Declare(usize),
    Field(Name),
    ByName(Callee),
    Undefined,
}

pub struct Calls {
    /// For each DATA definition, whether it takes the plain form.
    pub is_plain_record: Vec<bool>,
    /// For each unit, whether it must be entered in the function table.
    pub is_registered: Vec<bool>,
    /// By node and the address of the expression.
    resolved: HashMap<(usize, *const Expr), Call>,
}

impl Calls {
    pub fn new(text: &Text, survey: &Survey, units: &Units, flow: &Flow) -> Self {
        let data_is_rebound = survey.rebinds(text, &Callee::Function(Name::new("DATA")));
        let is_plain = |record: &Definition| {
            let prototype = &record.prototype;
            let is_repeated = |(index, field)| prototype.parameters[..index].contains(field);
            !data_is_rebound
                && text.meanings(&prototype.name).len() == 1
                && !prototype.variables().any(|name| text.is_protected(name))
                && !prototype.parameters.iter().enumerate().any(is_repeated)
        };
        let mut nodes_of = vec![Vec::new(); text.occurrences.len()];
        flow.nodes
            .iter()
            .enumerate()
            .for_each(|(index, node)| nodes_of[node.statement].push(index));
        let is_plain_record: Vec<bool> = text.records.iter().map(is_plain).collect();
        let resolver =
            Resolver { text, survey, units, flow, nodes_of, is_plain_record: &is_plain_record };

        let is_applied =
            |index: usize| survey.applied.admits(&text.functions[index].prototype.name);
        let mut is_registered: Vec<bool> =
            units.list.iter().map(|unit| unit.definition.is_some_and(is_applied)).collect();
        let mut resolved = HashMap::new();
        for (index, node) in flow.nodes.iter().enumerate() {
            for occurrence in &text.occurrences[node.statement] {
                let Some(callee) = callee(&occurrence.expr.kind) else { continue };
                let call = resolver.resolve(occurrence.expr, callee, Site::of(index, occurrence));
                if let Call::ByName(Callee::Function(name)) = &call {
                    for meaning in text.meanings(name) {
                        if let Meaning::Function(definition) = *meaning
                            && let Ok(unit) = units.of_definition[definition]
                        {
                            is_registered[unit] = true;
                        }
                    }
                }
                resolved.insert((index, std::ptr::from_ref(occurrence.expr)), call);
            }
        }
        Self { is_plain_record, is_registered, resolved }
    }

    /// What an expression calls; `None` if it is no call, or an operator whose meaning is fixed.
    pub fn of(&self, expr: &Expr, site: Site) -> Option<&Call> {
        self.resolved.get(&(site.node, std::ptr::from_ref(expr)))
    }

    pub fn all(&self) -> impl Iterator<Item = &Call> {
        self.resolved.values()
    }
}

struct Resolver<'a> {
    text: &'a Text<'a>,
    survey: &'a Survey,
    units: &'a Units,
    flow: &'a Flow,
    nodes_of: Vec<Vec<usize>>,
    is_plain_record: &'a [bool],
}

impl Resolver<'_> {
    fn resolve(&self, expr: &Expr, callee: Callee, site: Site) -> Call {
        let direct = match &expr.kind {
            _ if self.survey.rebinds(self.text, &callee) => None,
            ExprKind::Call(name, arguments)
                if self.text.is_defined(name) && !self.text.is_protected(name) =>
            {
                self.defined(name, site).filter(|call| {
                    !(matches!(call, Call::Field(_)) && names_a_variable(name, arguments))
                })
            }
            _ if !is_built_in(&callee) => {
                self.survey.compiles_text.is_none().then_some(Call::Undefined)
            }
            ExprKind::Call(name, _) => {
                self.definition(expr).or(Builtin::named(name.bytes()).map(Call::Builtin))
            }
            _ => Some(Call::Operator),
        };
        direct.unwrap_or(Call::ByName(callee))
    }

    fn definition(&self, call: &Expr) -> Option<Call> {
        match self.text.definition_at(call)? {
            Meaning::Function(index) => self.units.of_definition[index].ok().map(Call::Define),
            Meaning::Constructor(index) | Meaning::Field(index) => {
                self.is_plain_record[index].then_some(Call::Declare(index))
            }
        }
    }

    fn defined(&self, name: &Name, site: Site) -> Option<Call> {
        let (functions, records) = (&self.text.functions, &self.text.records);
        match *self.text.meanings(name) {
            [Meaning::Function(index)] if self.precedes(&functions[index], site) => {
                self.units.of_definition[index].ok().map(Call::Function)
            }
            [Meaning::Constructor(index)]
                if self.is_plain_record[index] && self.precedes(&records[index], site) =>
            {
                Some(Call::Construct(index))
            }
            ref meanings => {
                let plain_field = |meaning: &Meaning| match *meaning {
                    Meaning::Field(index) if self.is_plain_record[index] => Some(&records[index]),
                    _ => None,
                };
                let owners: Vec<_> = meanings.iter().map(plain_field).collect::<Option<_>>()?;
                owners
                    .iter()
                    .any(|owner| self.precedes(owner, site))
                    .then(|| Call::Field(name.clone()))
            }
        }
    }

    /// Whether the definition is sure to have been made when the site is reached.
    fn precedes(&self, definition: &Definition, site: Site) -> bool {
        definition.calls.iter().any(|&(statement, call)| {
            let made_on_success = match &self.text.program.statements[statement].body {
                Some(Expr { kind: ExprKind::Concatenation(parts), .. }) => {
                    parts.iter().any(|part| std::ptr::eq(part, call))
                }
                Some(body) => std::ptr::eq(body, call),
                None => false,
            };
            let dominates = |&node: &usize| {
                self.flow.dominators.dominates(Flow::done(node), self.flow.point(site))
            };
            made_on_success && self.nodes_of[statement].iter().any(dominates)
        })
    }
}
