//! Gives each variable its storage and representation, and reads it.

use super::build::{self, expr, typed};
use super::{Lowering, Rule};
use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::names::scope::{Nature, Scope, VariableIndex};
use crate::analysis::source::occurrence::Role;
use crate::analysis::values::facts::{Fact, kind_types};
use crate::analysis::values::reaching::Cell;
use crate::ir::{
    self, Exit, Expr, ExprKind, Literal, Naming, Place, Repr, Storage, Types, VariableId,
};
use crate::runtime::Keyword;
use crate::syntax::ast::{self, Name};

/// Whether the reader of a variable takes the null string as zero.
#[derive(Clone, Copy, PartialEq)]
pub enum Reader {
    Numeric,
    Any,
}

impl Lowering<'_> {
    pub(super) fn variable(&mut self, variable: VariableIndex) -> VariableId {
        if let Some(&id) = self.variable_ids.get(&variable) {
            return id;
        }
        let described = &self.analysis.scope.variables[variable];
        let is_held = matches!(described.nature, Nature::Watched | Nature::File | Nature::Output);
        let is_read =
            described.read_by_name.is_some() || self.demands.reference.contains(&variable);
        let naming = match described.assigned_by_name {
            Some(_) => Naming::Assign,
            None if is_held || self.demands.name.contains(&variable) => Naming::Assign,
            None if is_read && described.first_pattern().is_some() => Naming::Assign,
            None if is_read => Naming::Read,
            None => Naming::Nothing,
        };
        let storage = match (described.owner, self.constant_of(variable)) {
            _ if described.nature == Nature::Watched => Storage::Watched,
            _ if is_held => Storage::File,
            (Some(subprogram), _) => Storage::Local(self.roster.subprograms[subprogram]),
            (None, Some((literal, node))) => Storage::Constant(literal, self.origin(node)),
            (None, None) => Storage::Global,
        };
        let repr = if naming == Naming::Assign { Repr::Value } else { self.repr_of(variable) };
        let id = self.declare(ir::Variable { name: described.name.clone(), repr, storage, naming });
        self.variable_ids.insert(variable, id);
        id
    }

    pub(super) fn declare(&mut self, variable: ir::Variable) -> VariableId {
        self.variables.push(variable);
        VariableId(self.variables.len() - 1)
    }

    /// Declares a variable that the source does not have, and gives the expression that reads it.
    pub(super) fn auxiliary(
        &mut self,
        name: Name,
        value: &Expr,
        storage: Storage,
    ) -> (VariableId, Expr) {
        let repr = if value.repr == Repr::Null { Repr::Text } else { value.repr };
        let id = self.declare(ir::Variable { name, repr, storage, naming: Naming::Nothing });
        (id, expr(ExprKind::Read(Place::Variable(id)), repr, value.types))
    }

    /// The value and the node of a variable's one assignment, if it can be a declaration.
    pub(super) fn constant_of(&self, variable: VariableIndex) -> Option<(Literal, NodeId)> {
        let &[cell] = self.analysis.reaching.definitions(variable) else { return None };
        let Cell::Assigned(site, _) = self.analysis.reaching.cells[cell] else { return None };
        let is_free = [&self.demands.storage, &self.demands.name, &self.demands.reference]
            .iter()
            .all(|it| !it.contains(&variable));
        let described = &self.analysis.scope.variables[variable];
        let is_ordinary = described.nature == Nature::Ordinary
            && described.first_pattern().is_none()
            && described.read_by_name.is_none();
        let fact = self.analysis.cell_fact(cell);
        let literal =
            fact.constant.get().filter(|_| is_free && is_ordinary && fact.types != Types::NULL)?;
        Some((literal.clone(), site.node))
    }

    fn assigned_types(&self, variable: VariableIndex) -> impl Iterator<Item = Types> {
        self.analysis
            .reaching
            .definitions(variable)
            .iter()
            .map(|&cell| self.analysis.cell_fact(cell).types)
    }

    /// Whether the variable is only a name for the null string, as NULL often is.
    pub(super) fn is_always_null(&self, variable: VariableIndex) -> bool {
        let described = &self.analysis.scope.variables[variable];
        let is_plain = described.nature == Nature::Ordinary && described.first_pattern().is_none();
        is_plain
            && !self.demands.name.contains(&variable)
            && self.assigned_types(variable).all(|types| types == Types::NULL)
    }

    fn repr_of(&self, variable: VariableIndex) -> Repr {
        let types = self.assigned_types(variable).fold(Types::NONE, Types::or);
        let may_get_null_or_real = self
            .assigned_types(variable)
            .any(|types| types.meets(Types::NULL) && types.meets(Types::REAL));
        if self.holds_only_a_returned_name(variable) {
            Repr::Name
        } else if self.analysis.scope.variables[variable].first_pattern().is_some() {
            Repr::Value
        } else if types.within(Types::STRING) {
            Repr::Text
        } else if self.demands.null.contains(&variable) || may_get_null_or_real {
            Repr::Value
        } else {
            (types - Types::NULL).repr()
        }
    }

    /// Whether this is the result of a function that returns by NRETURN, only ever set to `.X`.
    fn holds_only_a_returned_name(&self, variable: VariableIndex) -> bool {
        let Some(subprogram) = self.analysis.scope.variables[variable]
            .owner
            .map(|subprogram| &self.analysis.subprograms.list[subprogram])
        else {
            return false;
        };
        let (source, name) = (&self.analysis.source, &self.analysis.scope.variables[variable].name);
        let is_result = subprogram
            .declaration
            .is_some_and(|index| source.functions[index].prototype.distinct_result() == Some(name));
        is_result
            && subprogram.exits.contains(&Exit::Nreturn)
            && !subprogram.exits.contains(&Exit::Return)
            && subprogram.statements.iter().all(|&statement| {
                // The statement's own expression comes first, and then its left side.
                source.occurrences[statement].iter().enumerate().all(|(position, occurrence)| match occurrence.role {
                    _ if !matches!(&occurrence.expr.kind, ast::ExprKind::Variable(mentioned) if mentioned == name) => true,
                    Role::Assigned(value) => position == 1 && matches!(value.kind, ast::ExprKind::Unary(b'.', _)),
                    _ => false,
                })
            })
    }

    pub(super) fn read(
        &mut self,
        variable: VariableIndex,
        source: &ast::Expr,
        site: Site,
        reader: Reader,
    ) -> Expr {
        let (analysis, described) = (self.analysis, &self.analysis.scope.variables[variable]);
        match described.nature {
            Nature::Input => {
                let trim = self.known_switch(Keyword::Trim, site);
                expr(ExprKind::Input { trim }, Repr::Text, Types::STRING)
            }
            Nature::Primitive(keyword) | Nature::Keyword(keyword) => self.read_keyword(keyword),
            Nature::Watched | Nature::File | Nature::Output => {
                self.demands.keywords.insert(Keyword::Trim);
                let types = analysis.fact(source, site).types;
                let is_line = described.nature == Nature::File && types.within(Types::STRING);
                let repr = if is_line { Repr::Text } else { Repr::Value };
                let read =
                    expr(ExprKind::Read(Place::Variable(self.variable(variable))), repr, types);
                Expr {
                    can_fail: analysis.solution.may_be_input(&described.name),
                    has_effects: true,
                    ..read
                }
            }
            Nature::Ordinary => self.read_knowing(variable, &analysis.fact(source, site), reader),
        }
    }

    pub(super) fn read_knowing(
        &mut self,
        variable: VariableIndex,
        fact: &Fact,
        reader: Reader,
    ) -> Expr {
        if fact.types == Types::NULL && self.is_always_null(variable) {
            return build::null();
        }
        if fact.types.meets(Types::PATTERN) {
            self.demands.value.insert(variable);
        }
        let id = self.variable(variable);
        let ir::Variable { repr, ref storage, .. } = self.variables[id.0];
        if matches!(storage, Storage::Constant(..)) && fact.unassigned {
            self.demands.storage.insert(variable);
        }
        let mut types = fact.types;
        if types.meets(Types::NULL) && matches!(repr, Repr::Integer | Repr::Real) {
            if repr == Repr::Real || reader == Reader::Any {
                self.demands.null.insert(variable);
            }
            types = (types - Types::NULL) | Types::SMALL;
        }
        expr(ExprKind::Read(Place::Variable(id)), repr, types)
    }

    pub(super) fn read_keyword(&mut self, keyword: Keyword) -> Expr {
        self.demands.keywords.insert(keyword);
        typed(ExprKind::Read(Place::Keyword(keyword)), kind_types(keyword.kind()))
    }

    /// Whether `&ANCHOR` or `&TRIM` is on at a site, if that is always the same.
    pub(super) fn known_switch(&mut self, keyword: Keyword, site: Site) -> Option<bool> {
        let fact = Scope::of_keyword(keyword).map(|variable| self.analysis.read(variable, site));
        if let Some(Literal::Integer(setting)) = fact.as_ref().and_then(|fact| fact.constant.get())
        {
            return Some(*setting != 0);
        }
        self.demands.keywords.insert(keyword);
        None
    }

    /// An operand whose value is constant, by a name where the source gave it one.
    pub(super) fn constant(&mut self, operand: &ast::Expr, literal: Literal, site: Site) -> Expr {
        let value = build::literal(literal.clone());
        let variable = self.analysis.scope.of(operand, site, &self.analysis.flow);
        let source = self.analysis.fact(operand, site).source.get().copied();
        let (Some(variable), Some(source), false) = (variable, source, value.repr == Repr::Null)
        else {
            return value;
        };
        if self.constant_of(variable).is_some() {
            return self.read(variable, operand, site, Reader::Any);
        }
        self.apply(Rule::Auxiliary, operand.span, site);
        if !self.constant_ids.contains_key(&source) {
            let name = self.analysis.auxiliary_name(variable, source);
            let (id, _) =
                self.auxiliary(name, &value, Storage::Constant(literal, self.origin(source)));
            self.constant_ids.insert(source, id);
        }
        expr(ExprKind::Read(Place::Variable(self.constant_ids[&source])), value.repr, value.types)
    }
}
