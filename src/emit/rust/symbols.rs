//! The names that a translation refers to by number, in the order of the runtime's name table.

use std::collections::BTreeSet;

use crate::ir::{Naming, Node, Place, Program, StatementKind, Transfer, VariableId};
use crate::syntax::ast::Name;

pub struct Symbols<'a> {
    program: &'a Program,
    /// The program's fields that can be assigned by name, and those that can only be read.
    pub fields: Vec<VariableId>,
    pub readable: Vec<VariableId>,
    /// The variables that the runtime holds, then the functions and labels that are looked up.
    pub others: Vec<Name>,
}

impl<'a> Symbols<'a> {
    pub fn of(program: &'a Program) -> Self {
        let with = |naming, is_watched| -> Vec<_> {
            let all = (0..program.variables.len()).map(VariableId);
            all.filter(|&id| program[id].naming == naming && program[id].is_watched() == is_watched)
                .collect()
        };
        let mut others: Vec<Name> =
            with(Naming::Assign, true).into_iter().map(|id| program[id].name.clone()).collect();
        let mut seen: BTreeSet<Name> =
            program.variables.iter().filter(|it| it.is_named()).map(|it| it.name.clone()).collect();
        let looked_up = program.nodes().filter_map(|node| match node {
            Node::Place(Place::CallByName(callee, _)) => Some(callee.key()),
            Node::Statement(statement) => match &statement.kind {
                StatementKind::Transfer(Transfer::Label(label)) => Some(label.clone()),
                _ => None,
            },
            _ => None,
        });
        others.extend(looked_up.filter(|name| seen.insert(name.clone())));
        Self {
            program,
            fields: with(Naming::Assign, false),
            readable: with(Naming::Read, false),
            others,
        }
    }

    pub fn names(&self, variables: &[VariableId]) -> Vec<Name> {
        variables.iter().map(|&id| self.program[id].name.clone()).collect()
    }

    pub fn all(&self) -> Vec<Name> {
        [self.names(&self.fields), self.names(&self.readable), self.others.clone()].concat()
    }
}
