//! Makes the main routine, the functions and the segments: a flow graph for each, then structured.

use std::collections::{BTreeMap, BTreeSet};

use super::build::{self, fit, typed};
use super::delta::Body;
use super::variables::Reader;
use super::{Fallback, Lowering};
use crate::analysis::Analysis;
use crate::analysis::dominators::{Dominators, graph_of};
use crate::analysis::flow::Site;
use crate::analysis::jumps::Jump;
use crate::analysis::prototype::Prototype;
use crate::analysis::structure::{Ending, Vertex, Vertices, structure};
use crate::analysis::units::OPEN;
use crate::ir::{
    Exit, Expr, ExprKind, Misuse, OriginId, Place, Repr, RoutineId, Statement, StatementKind,
    Transfer, Types, VariableId,
};
use crate::syntax::ast::{self, Goto, GotoTarget, Name};

/// The bodies of main, the plain functions and the segments, in that order.
pub struct Bodies {
    pub bodies: Vec<Vec<Statement>>,
    pub segments: Segments,
}

/// By the statement where each starts.
pub type Segments = BTreeMap<usize, RoutineId>;

/// The flow graph of the routine that is being made.
struct Graph<'s> {
    unit: usize,
    segments: &'s Segments,
    head: Option<usize>,
    vertices: Vertices,
    vertex_of: BTreeMap<usize, usize>,
    pending: BTreeSet<usize>,
}

impl Graph<'_> {
    fn add(&mut self, vertex: Vertex) -> usize {
        self.vertices.push(vertex);
        self.vertices.len() - 1
    }

    fn leaving(&mut self, kind: StatementKind, origin: Option<OriginId>) -> usize {
        let statements = vec![Statement { kind, origin }];
        match self.vertices.last() {
            Some(last) if last.statements == statements => self.vertices.len() - 1,
            _ => self.add(Vertex::new(statements, Ending::Leave)),
        }
    }

    fn statement(&mut self, statement: usize) -> usize {
        if let Some(&vertex) = self.vertex_of.get(&statement) {
            return vertex;
        }
        let vertex = self.add(Vertex::new(Vec::new(), Ending::Leave));
        self.vertex_of.insert(statement, vertex);
        self.pending.insert(statement);
        vertex
    }
}

/// One of a statement's two gotos.
#[derive(Clone, Copy)]
struct Outcome<'a> {
    node: usize,
    succeeded: bool,
    goto: Option<&'a Goto>,
}

impl<'a> Lowering<'a> {
    pub(super) fn routines(&mut self) -> Bodies {
        let analysis = self.analysis;
        let segments = segments(analysis);
        let mut bodies = vec![self.routine(OPEN, analysis.jumps.start, None, &segments)];
        for unit in 1..analysis.units.list.len() {
            self.parameters(unit);
            let entry = analysis.text.labels[&self.prototype(unit).entry];
            bodies.push(self.routine(unit, Jump::To(entry), None, &segments));
        }
        bodies.extend(
            segments.keys().map(|&head| self.routine(OPEN, Jump::To(head), Some(head), &segments)),
        );
        Bodies { bodies, segments }
    }

    pub(super) fn prototype(&self, unit: usize) -> &'a Prototype {
        &self.analysis.text.functions[self.analysis.units.list[unit].definition.unwrap_or_default()]
            .prototype
    }

    pub(super) fn parameters(&mut self, unit: usize) -> Vec<VariableId> {
        let names = self.prototype(unit).parameters.iter();
        names.map(|name| self.variable(self.analysis.scope.in_unit(name, unit))).collect()
    }

    pub(super) fn returns(&self, unit: usize) -> (Repr, Types) {
        let types = self.analysis.cell_fact(self.analysis.reaching.results[unit]).types;
        if self.analysis.units.list[unit].exits.contains(&Exit::Nreturn) {
            (Repr::Name, Types::NAME)
        } else {
            (types.repr(), types)
        }
    }

    fn routine(
        &mut self,
        unit: usize,
        start: Jump,
        head: Option<usize>,
        segments: &Segments,
    ) -> Vec<Statement> {
        let (vertices, vertex_of, pending) = Default::default();
        let mut graph = Graph { unit, segments, head, vertices, vertex_of, pending };
        graph.add(Vertex::new(Vec::new(), Ending::Leave));
        let first = match start {
            Jump::To(statement) if head.is_some() => graph.statement(statement),
            Jump::To(statement) => self.vertex_for(statement, &mut graph),
            _ => graph.leaving(
                StatementKind::Raise(Misuse::UndefinedLabel),
                Some(OriginId(self.analysis.jumps.after.len() - 1)),
            ),
        };
        graph.vertices[0].ending = Ending::Goto(first);
        while let Some(statement) = graph.pending.pop_first() {
            let vertex = self.vertex(statement, &mut graph);
            graph.vertices[graph.vertex_of[&statement]] = vertex;
        }
        let is_plain_main = unit == OPEN && !self.analysis.units.segmented;
        let structured = structure(graph.vertices, is_plain_main);
        for origin in structured.dispatched {
            self.note_statement(Fallback::DispatchLoop, origin);
        }
        structured.body
    }

    fn note_statement(&mut self, kind: Fallback, origin: OriginId) {
        self.fallbacks.push(super::Step {
            kind,
            origin,
            span: self.analysis.text.program.statements[origin.0].span,
        });
    }

    fn vertex(&mut self, statement: usize, graph: &mut Graph) -> Vertex {
        let analysis = self.analysis;
        let (source, origin) =
            (&analysis.text.program.statements[statement], Some(OriginId(statement)));
        let at = |kind| Statement { kind, origin };
        let (Some(node), [Some(on_success), on_failure]) =
            (analysis.flow.node(graph.unit, statement), analysis.jumps.after[statement])
        else {
            return Vertex::new(
                vec![Statement { kind: StatementKind::Halt, origin: None }],
                Ending::Leave,
            );
        };
        if graph.head.is_some() {
            self.note_statement(Fallback::Segment, OriginId(statement));
        }
        let Body { test, mut actions, is_declaration } = self.statement(node);
        let mut statements = Vec::new();
        let has_code =
            source.body.is_some() || source.on_success.is_some() || source.on_failure.is_some();
        if analysis.survey.counts_statements.is_some()
            && (has_code || analysis.text.options.dialect == crate::runtime::Dialect::Spitbol)
        {
            statements.push(at(StatementKind::Step));
        } else if test.is_none()
            && actions.is_empty()
            && !is_declaration
            && self.has_own_comments(statement, graph.unit)
        {
            statements.push(at(StatementKind::Remark));
        }
        let succeeded = Outcome { node, succeeded: true, goto: source.on_success.as_ref() };
        let success = match self.returned_at_once(on_success, &mut actions, graph.unit) {
            Some(value) => graph.leaving(StatementKind::Return(value), origin),
            None => self.exit(on_success, succeeded, graph),
        };
        let actions: Vec<_> =
            actions.into_iter().map(|action| at(StatementKind::Evaluate(action))).collect();
        let ending = match test {
            None => {
                statements.extend(actions);
                Ending::Goto(success)
            }
            Some(test) => {
                let is_same_goto = matches!(on_success, Jump::Computed(_) | Jump::Direct)
                    && source.on_success == source.on_failure;
                let failed = Outcome { node, succeeded: false, goto: source.on_failure.as_ref() };
                let mut on_failure = on_failure
                    .filter(|_| !is_same_goto)
                    .map_or(success, |jump| self.exit(jump, failed, graph));
                if analysis.survey.counts_failures.is_some() {
                    let count = vec![at(StatementKind::CountFailure)];
                    on_failure = graph.add(Vertex::new(count, Ending::Goto(on_failure)));
                }
                let on_success = if actions.is_empty() {
                    success
                } else {
                    graph.add(Vertex::new(actions, Ending::Goto(success)))
                };
                Ending::Branch { test, on_success, on_failure }
            }
        };
        Vertex { label: source.label.clone(), origin, statements, ending }
    }

    /// Takes `F = VALUE` off a statement that then returns from F, and gives the value.
    fn returned_at_once(
        &mut self,
        jump: Jump,
        actions: &mut Vec<Expr>,
        unit: usize,
    ) -> Option<Expr> {
        if unit == OPEN || !matches!(jump, Jump::Exit(Exit::Return | Exit::Nreturn)) {
            return None;
        }
        let result = self.analysis.scope.in_unit(&self.prototype(unit).name, unit);
        self.analysis.scope.variables[result].owner?;
        let result = *self.variable_ids.get(&result)?;
        let (is_integer, result) =
            (self.variables[result.0].repr == Repr::Integer, Place::Variable(result));
        let ExprKind::Assign(_, value) = &actions
            .last()
            .filter(|last| matches!(&last.kind, ExprKind::Assign(place, _) if *place == result))?
            .kind
        else {
            return None;
        };
        // An integer variable takes null as zero, which the caller must not.
        if is_integer && self.returns(unit).0 != Repr::Integer {
            return None;
        }
        let value = fit((**value).clone(), self.returns(unit).0);
        actions.pop();
        Some(value)
    }

    fn vertex_for(&mut self, statement: usize, graph: &mut Graph) -> usize {
        let is_end = statement + 1 == self.analysis.jumps.after.len();
        match graph.segments.get(&statement) {
            Some(&segment) if graph.unit == OPEN && graph.head != Some(statement) && !is_end => {
                graph.leaving(StatementKind::Transfer(Transfer::Segment(segment)), None)
            }
            _ => graph.statement(statement),
        }
    }

    fn exit(&mut self, jump: Jump, outcome: Outcome<'a>, graph: &mut Graph) -> usize {
        let (survey, origin) = (&self.analysis.survey, Some(self.origin(outcome.node)));
        let is_segment = graph.unit == OPEN && self.analysis.units.segmented;
        let site = Site { in_goto: true, ..Site::body(outcome.node) };
        let uses_table = survey.compiles_code.or(survey.traces).is_some()
            || jump == Jump::Undefined && survey.handles_errors.is_some();
        let kind = match (jump, outcome.goto.map(|goto| &goto.target)) {
            (Jump::To(_) | Jump::Undefined, Some(GotoTarget::Label(label)))
                if is_segment && uses_table =>
            {
                StatementKind::Transfer(Transfer::Label(label.clone()))
            }
            (_, Some(GotoTarget::Computed(place))) if is_segment => {
                StatementKind::Transfer(Transfer::Computed(self.label_name(place, site)))
            }
            (Jump::Computed(set), Some(GotoTarget::Computed(place))) => {
                return self.switch(set, place, site, graph);
            }
            (_, Some(GotoTarget::Direct(code))) => {
                StatementKind::Transfer(Transfer::Direct(self.value(code, site)))
            }
            (Jump::To(statement), _) => return self.vertex_for(statement, graph),
            (Jump::Exit(exit), _) if is_segment => StatementKind::Transfer(Transfer::Exit(exit)),
            (Jump::Exit(_), _) if graph.unit == OPEN => {
                StatementKind::Raise(Misuse::ReturnFromMain)
            }
            (Jump::Exit(Exit::Freturn), _) => return graph.leaving(StatementKind::Fail, None),
            (Jump::Exit(_), _) => StatementKind::Return(self.result(graph.unit, outcome)),
            (_, None) => StatementKind::Raise(Misuse::UnexpectedFailure),
            (_, Some(_)) => StatementKind::Raise(Misuse::UndefinedLabel),
        };
        let can_raise = !matches!(&kind, StatementKind::Return(value) if build::is_inert(value));
        graph.leaving(kind, origin.filter(|_| can_raise))
    }

    fn result(&mut self, unit: usize, outcome: Outcome) -> Expr {
        let analysis = self.analysis;
        let (variable, (repr, _)) =
            (analysis.scope.in_unit(&self.prototype(unit).name, unit), self.returns(unit));
        let just_assigned =
            outcome.succeeded && analysis.reaching.is_set_by(variable, outcome.node);
        let fact = match just_assigned {
            true => analysis.cell_fact(analysis.reaching.results[unit]).clone(),
            false => analysis.read(variable, Site::body(outcome.node)),
        };
        if repr == Repr::Null || fact.types == Types::NULL && repr != Repr::Name {
            return build::null();
        }
        fit(self.read_knowing(variable, &fact, Reader::Any), repr)
    }

    fn label_name(&mut self, place: &'a ast::Expr, site: Site) -> Expr {
        match &place.kind {
            ast::ExprKind::Unary(b'$', name) => self.value(name, site),
            _ => self.name_of(place, Repr::Value, site),
        }
    }

    fn switch(&mut self, set: usize, place: &'a ast::Expr, site: Site, graph: &mut Graph) -> usize {
        let analysis = self.analysis;
        let mut selector = self.label_name(place, site);
        if selector.can_fail {
            let choices = vec![selector, build::raise(Misuse::UndefinedLabel, Vec::new())];
            selector = typed(ExprKind::First(choices), Types::ANY);
        }
        let mut cases: Vec<(Vec<Name>, usize)> = Vec::new();
        for (label, jump) in &analysis.jumps.label_sets[set] {
            let can_be_taken = match *jump {
                Jump::To(statement) => analysis.flow.node(graph.unit, statement).is_some(),
                _ => graph.unit != OPEN,
            };
            if can_be_taken {
                cases.push((
                    vec![label.clone()],
                    self.exit(
                        *jump,
                        Outcome { node: site.node, succeeded: true, goto: None },
                        graph,
                    ),
                ));
            }
        }
        graph.add(Vertex {
            origin: Some(self.origin(site.node)),
            ..Vertex::new(Vec::new(), Ending::Switch { selector, cases })
        })
    }
}

/// A segment starts at each label in the table, and wherever the paths from two segments meet.
fn segments(analysis: &Analysis) -> Segments {
    let (units, jumps) = (&analysis.units, &analysis.jumps);
    if !units.segmented {
        return Segments::new();
    }
    let end = jumps.after.len() - 1;
    let (root, main) = (end + 1, end + 2);
    let to_statement = |jump| if let Jump::To(statement) = jump { Some(statement) } else { None };
    // An error handler may leave the routine that it interrupts, which only a segment allows.
    let before_start = if analysis.survey.handles_errors.is_some() { root } else { main };
    let mut edges = vec![(root, main)];
    edges.extend(to_statement(jumps.start).map(|start| (before_start, start)));
    edges.extend(units.labelled.iter().map(|&statement| (root, statement)));
    for &statement in &units.list[OPEN].statements {
        edges.extend(jumps.from(statement).filter_map(to_statement).map(|next| (statement, next)));
    }
    let parents = Dominators::new(&graph_of(main + 1, edges), root).parent;
    let heads = (0..=end).filter(|&statement| {
        parents[statement] == Some(root) && (statement != end || units.labelled.contains(&end))
    });
    heads.zip(units.list.len()..).map(|(head, id)| (head, RoutineId(id))).collect()
}
