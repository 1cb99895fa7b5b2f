//! Gives each name its variable.
//!
//! SNOBOL4's scope is dynamic: a function's parameters and locals are globals, saved for the time
//! of the call. One that no callee, pattern or `$` can see in that time is *private*: a variable
//! of its own, which a target can keep as an ordinary local.

use std::collections::{HashMap, HashSet};

use super::flow::{Flow, Site};
use super::occurrence::Role;
use super::survey::{Cause, Survey};
use super::text::Text;
use super::units::Units;
use super::visibility::Visibility;
use crate::runtime::{Builtin, Dialect, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};

/// The keywords whose values are followed as a variable's are, so that a match can be specialised.
pub const FOLLOWED_KEYWORDS: [Keyword; 2] = [Keyword::Anchor, Keyword::Trim];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Nature {
    Ordinary,
    /// INPUT, only ever read.
    Input,
    /// OUTPUT or TERMINAL, only ever assigned.
    Output,
    /// ARB or one of its kin, never assigned.
    Primitive(Keyword),
    Keyword(Keyword),
    Watched,
}

#[derive(Debug)]
pub struct Variable {
    pub name: Name,
    pub nature: Nature,
    /// The unit to which it is private.
    pub owner: Option<usize>,
    /// What can find it by name, and so give it any value at any time.
    pub found_by_name: Cause,
    /// Some function saves and restores it.
    pub is_saved: bool,
    /// Code that runs while a match is in progress may use it.
    pub is_seen_in_matches: bool,
}

impl Variable {
    fn ordinary(name: &Name) -> Self {
        Self {
            name: name.clone(),
            nature: Nature::Ordinary,
            owner: None,
            found_by_name: None,
            is_saved: false,
            is_seen_in_matches: false,
        }
    }

    /// The keyword that holds the variable's first value, if that is a pattern.
    pub fn first_pattern(&self) -> Option<Keyword> {
        primitive(&self.name).filter(|_| self.owner.is_none())
    }
}

pub struct Scope {
    pub variables: Vec<Variable>,
    /// For each unit, whether it may be active twice at once.
    pub is_recursive: Vec<bool>,
    globals: HashMap<Name, usize>,
    privates: HashMap<(usize, usize), usize>,
}

impl Scope {
    pub fn new(text: &Text, survey: &Survey, units: &Units, flow: &Flow) -> Self {
        let mut scope = Self {
            variables: Vec::new(),
            is_recursive: Vec::new(),
            globals: HashMap::new(),
            privates: HashMap::new(),
        };
        for keyword in FOLLOWED_KEYWORDS {
            let variable = scope.declare(&Name::new(format!("&{}", keyword.name())), survey);
            let named = text
                .uses_of_keyword(keyword)
                .iter()
                .find(|o| !matches!(o.role, Role::Value | Role::Assigned(_)));
            scope.variables[variable].nature = Nature::Keyword(keyword);
            scope.variables[variable].found_by_name =
                named.map(|o| o.expr.span).or(survey.compiles_text);
        }
        let entry_labels = entry_labels(text);
        let (mut read, mut written) = (HashSet::new(), HashSet::new());
        for occurrence in flow.nodes.iter().flat_map(|node| &text.occurrences[node.statement]) {
            let ExprKind::Variable(name) = &occurrence.expr.kind else { continue };
            let variable = scope.declare(name, survey);
            if matches!(occurrence.role, Role::Named)
                && !entry_labels.contains(&std::ptr::from_ref(occurrence.expr))
            {
                scope.variables[variable].found_by_name.get_or_insert(occurrence.expr.span);
            }
            read.extend(
                matches!(occurrence.role, Role::Value | Role::Replaced(_)).then_some(variable),
            );
            written.extend(occurrence.is_write().then_some(variable));
        }
        let mut bound = HashSet::new();
        for (definition, unit) in text.functions.iter().zip(&units.of_definition) {
            for name in definition.prototype.variables() {
                let variable = scope.declare(name, survey);
                bound.insert(variable);
                if unit.is_err() {
                    scope.variables[variable]
                        .found_by_name
                        .get_or_insert(definition.calls[0].1.span);
                }
            }
        }
        for (index, variable) in
            scope.variables.iter_mut().enumerate().skip(FOLLOWED_KEYWORDS.len())
        {
            let usage = Usage {
                read: read.contains(&index),
                written: written.contains(&index),
                bound: bound.contains(&index),
            };
            variable.nature = nature(text, survey, variable, usage);
        }
        scope.find_privates(text, survey, units, flow);
        scope
    }

    fn declare(&mut self, name: &Name, survey: &Survey) -> usize {
        *self.globals.entry(name.clone()).or_insert_with(|| {
            let found_by_name = survey.variables.cause_for(name).or(survey.watched.cause_for(name));
            self.variables.push(Variable { found_by_name, ..Variable::ordinary(name) });
            self.variables.len() - 1
        })
    }

    fn find_privates(&mut self, text: &Text, survey: &Survey, units: &Units, flow: &Flow) {
        let visibility = Visibility::new(text, survey, units, flow, self);
        for global in visibility.during_matches.ones() {
            self.variables[global].is_seen_in_matches = true;
        }
        for (unit, own) in visibility.own.iter().enumerate() {
            for global in own.ones() {
                let variable = &mut self.variables[global];
                if visibility.from_outside[unit].contains(global)
                    || variable.nature != Nature::Ordinary
                {
                    variable.is_saved = true;
                } else {
                    let private =
                        Variable { owner: Some(unit), ..Variable::ordinary(&variable.name) };
                    self.privates.insert((unit, global), self.variables.len());
                    self.variables.push(private);
                }
            }
        }
        self.is_recursive = visibility.is_recursive;
    }

    pub fn global(&self, name: &Name) -> usize {
        self.globals[name]
    }

    /// The variable that a name means in a unit's own statements.
    pub fn in_unit(&self, name: &Name, unit: usize) -> usize {
        let global = self.globals[name];
        self.privates.get(&(unit, global)).copied().unwrap_or(global)
    }

    /// The variable that an identifier or a followed keyword is, at a site.
    pub fn of(&self, expr: &Expr, site: Site, flow: &Flow) -> Option<usize> {
        match &expr.kind {
            ExprKind::Variable(name) if site.deferred => Some(self.global(name)),
            ExprKind::Variable(name) => Some(self.in_unit(name, flow.nodes[site.node].unit)),
            ExprKind::Keyword(name) => Keyword::named(name.bytes()).and_then(Self::of_keyword),
            _ => None,
        }
    }

    pub fn of_keyword(keyword: Keyword) -> Option<usize> {
        FOLLOWED_KEYWORDS.iter().position(|&followed| followed == keyword)
    }
}

#[derive(Clone, Copy)]
struct Usage {
    read: bool,
    written: bool,
    /// It is a parameter, local or result of some function.
    bound: bool,
}

fn nature(text: &Text, survey: &Survey, variable: &Variable, usage: Usage) -> Nature {
    let name = &variable.name;
    if let Some(keyword) = primitive(name) {
        let by_name = variable.found_by_name.is_some()
            && (text.mentions.words.contains(name)
                || survey.use_of(text, Builtin::Clear).is_some());
        let is_protected = text.options.dialect == Dialect::Spitbol;
        if !usage.bound && (is_protected || !usage.written && !by_name) {
            return Nature::Primitive(keyword);
        }
    }
    let is_plain = variable.found_by_name.is_none() && !usage.bound;
    match name.bytes() {
        b"INPUT" if is_plain && !usage.written => Nature::Input,
        b"OUTPUT" | b"TERMINAL" if is_plain && !usage.read => Nature::Output,
        b"INPUT" | b"OUTPUT" | b"TERMINAL" => Nature::Watched,
        _ if survey.watched.admits(name) => Nature::Watched,
        _ => Nature::Ordinary,
    }
}

fn primitive(name: &Name) -> Option<Keyword> {
    Keyword::named(name.bytes()).filter(|keyword| keyword.kind() == Kind::Pattern)
}

/// The X of each `DEFINE('F()', .X)`, which names a label and no variable.
fn entry_labels(text: &Text) -> HashSet<*const Expr> {
    let constant =
        text.calls_of(Builtin::Define).filter(|(call, _)| text.definition_at(call).is_some());
    constant
        .filter_map(|(_, arguments)| arguments.get(1))
        .flat_map(Expr::operands)
        .map(std::ptr::from_ref)
        .collect()
}
