//! Types for the heap. A variable, result or field that would hold any `Value` gets a narrower
//! representation where all that reaches it is a number, or one kind of aggregate.

use std::collections::HashSet;

use super::Lowering;
use super::roster::Member;
use crate::analysis::Analysis;
use crate::analysis::solver::{Aggregate, Holding};
use crate::analysis::values::reaching::{Cell, CellId};
use crate::ir::{
    self, ExprKind, Layout, Naming, Node, Place, RecordId, Repr, RoutineKind, Shape, ShapeId, Types,
};
use crate::syntax::ast::Name;

/// A table may hold itself, so what is nested deeper is a `Value`.
const DEEPEST: usize = 3;

impl Lowering<'_> {
    pub(super) fn give_shapes(&self, program: &mut ir::Program) {
        let (analysis, reaching) = (self.analysis, &self.analysis.reaching);
        let mut shaper = Shaper { analysis, records: &self.records.records, shapes: Vec::new() };
        for record in &self.records.records {
            shaper.record(&record.name);
        }
        for field in &mut program.fields {
            let holding = analysis.solution.heap.fields.get(&field.name);
            field.repr = holding.map_or(Repr::Value, |it| shaper.repr(it, 0));
        }
        let is_assignment =
            |node: &Node| matches!(node, Node::Expr(it) if matches!(it.kind, ExprKind::Assign(..)));
        let by_matches = program.nodes().filter(|node| !is_assignment(node));
        let matched_into: HashSet<_> =
            by_matches.filter_map(Node::assigned).filter_map(Place::variable).collect();
        for (&index, id) in self.variable_ids.iter().filter(|(_, id)| !matched_into.contains(id)) {
            let variable = &mut program.variables[id.0];
            let is_ordinary = variable.naming != Naming::Assign
                && analysis.scope.variables[index].first_pattern().is_none();
            if variable.repr == Repr::Value && is_ordinary {
                variable.repr = shaper.narrowed(reaching.definitions(index));
            }
        }
        for (routine, member) in program.routines.iter_mut().zip(&self.roster.members) {
            if let (RoutineKind::Function(function), Member::Subprogram(subprogram)) =
                (&mut routine.kind, member)
                && function.returns == Repr::Value
            {
                function.returns = shaper.narrowed(&[reaching.results[*subprogram]]);
            }
        }
        program.shapes = shaper.shapes;
    }
}

struct Shaper<'a> {
    analysis: &'a Analysis<'a>,
    records: &'a [ir::Record],
    shapes: Vec<Shape>,
}

impl Shaper<'_> {
    /// The representation for what these definitions give, which must keep null apart from zero.
    fn narrowed(&mut self, cells: &[CellId]) -> Repr {
        let analysis = self.analysis;
        let types = cells.iter().fold(Types::NULL, |all, &it| all | analysis.cell_fact(it).types);
        let (mut holding, mut waiting, mut seen) =
            (Holding::default(), cells.to_vec(), HashSet::new());
        let is_wanted =
            types.meets(Types::AGGREGATE) && types.within(Types::AGGREGATE | Types::NULL);
        while let Some(cell) = waiting.pop().filter(|_| is_wanted) {
            match analysis.reaching.cells[cell] {
                _ if !seen.insert(cell) => {}
                Cell::Assigned(_, value) | Cell::Value(_, value) => {
                    analysis
                        .solution
                        .heap
                        .given
                        .get(&value.id)
                        .into_iter()
                        .for_each(|it| holding.include(it));
                }
                Cell::Any(types) => holding.include(&Holding::any(types)),
                Cell::Returned(_, variable) => {
                    waiting.extend(analysis.reaching.definitions(variable))
                }
                Cell::Merge(ref parts) => waiting.extend(parts),
                Cell::Initial(_) | Cell::Matched(..) => {}
            }
        }
        match self.repr(&Holding { types, ..holding }, 0) {
            Repr::Text => Repr::Value,
            repr => repr,
        }
    }

    fn repr(&mut self, holding: &Holding, depth: usize) -> Repr {
        let solid = holding.types - Types::NULL;
        let aggregates =
            holding.objects.iter().map(|it| self.analysis.solution.heap.aggregates.get(it));
        let known: Option<Vec<_>> = aggregates.collect();
        let known = known.filter(|_| depth < DEEPEST).unwrap_or_default();
        match holding.types.repr() {
            Repr::Null => Repr::Value,
            Repr::Value if solid.within(Types::NUMBER) => Repr::Number,
            Repr::Value if solid == Types::ARRAY => self.array(&known, depth + 1),
            Repr::Value if solid == Types::TABLE => self.table(&known, depth + 1),
            Repr::Value if solid == Types::RECORD => {
                let names = known.iter().filter_map(|it| {
                    if let Aggregate::Record(name) = it { Some(name) } else { None }
                });
                match names.collect::<Vec<_>>()[..] {
                    [only] => self.record(only),
                    _ => Repr::Value,
                }
            }
            repr => repr,
        }
    }

    fn array(&mut self, aggregates: &[&Aggregate], depth: usize) -> Repr {
        let (mut all, mut layouts) = (Holding::default(), Vec::new());
        for aggregate in aggregates {
            if let Aggregate::Array { elements, layout } = aggregate {
                all.include(elements);
                layouts.push(*layout);
            }
        }
        let layout = layouts.into_iter().reduce(Layout::or).unwrap_or(Layout::Other);
        let element = self.repr(&all, depth);
        self.intern(Shape::Array { element, layout })
    }

    fn table(&mut self, aggregates: &[&Aggregate], depth: usize) -> Repr {
        let (mut all_keys, mut all_values) = (Holding::default(), Holding::default());
        let needs = &self.analysis.needs;
        let mut any_is_listed = needs.dumps.or(needs.traces).is_some();
        for aggregate in aggregates {
            if let Aggregate::Table { keys, values, is_listed } = aggregate {
                all_keys.include(keys);
                all_values.include(values);
                any_is_listed |= is_listed;
            }
        }
        let is_listed = any_is_listed || all_values.types == Types::NONE;
        let value = match (all_values.types - Types::NULL).repr() {
            Repr::Integer => Repr::Integer,
            _ => self.repr(&all_values, depth),
        };
        let key = self.repr(&all_keys, depth);
        self.intern(Shape::Table { key, value, is_listed })
    }

    /// A type that is declared twice, or that repeats a field, stays dynamic.
    fn record(&mut self, name: &Name) -> Repr {
        let namesakes = self.analysis.source.records.iter().filter(|it| it.prototype.name == *name);
        let is_distinct =
            |it: &ir::Record| it.fields.iter().collect::<HashSet<_>>().len() == it.fields.len();
        match self.records.iter().position(|it| it.name == *name && is_distinct(it)) {
            Some(record) if namesakes.count() == 1 => self.intern(Shape::Record(RecordId(record))),
            _ => Repr::Value,
        }
    }

    fn intern(&mut self, shape: Shape) -> Repr {
        Repr::Object(ShapeId(self.shapes.iter().position(|it| *it == shape).unwrap_or_else(|| {
            self.shapes.push(shape);
            self.shapes.len() - 1
        })))
    }
}
