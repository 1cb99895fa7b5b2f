//! Makes the main routine, the functions and the segments: a flow graph for each, then structured.

use std::collections::{BTreeMap, BTreeSet};

use super::build::{self, fit, typed};
use super::delta::Body;
use super::roster::Member;
use super::variables::Reader;
use super::{Fallback, Lowering};
use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::control::jumps::Jump;
use crate::analysis::control::structure::{Ending, Vertex, Vertices, structure};
use crate::analysis::control::subprograms::{OPEN, SubprogramId, Subprograms};
use crate::analysis::source::Declaration;
use crate::analysis::source::prototype::Prototype;
use crate::ir::{
    Exit, Expr, ExprKind, Misuse, OriginId, Place, Repr, Routine, RoutineId, RoutineKind,
    Statement, StatementKind, Transfer, Types, VariableId,
};
use crate::syntax::ast::{self, Goto, GotoTarget, Name};

/// The flow graph of the routine that is being made.
struct Graph {
    subprogram: SubprogramId,
    head: Option<usize>,
    vertices: Vertices,
    vertex_of: BTreeMap<usize, usize>,
    pending: BTreeSet<usize>,
}

impl Graph {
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
    node: NodeId,
    succeeded: bool,
    goto: Option<&'a Goto>,
}

impl<'a> Lowering<'a> {
    pub(super) fn routines(&mut self) -> Vec<Routine> {
        let members = self.roster.members.iter().zip((0..).map(RoutineId));
        let mut routines: Vec<_> = members.map(|(&member, id)| self.member(member, id)).collect();
        // Only now is it known which of a function's variables are mentioned.
        for (routine, member) in routines.iter_mut().zip(&self.roster.members).skip(1) {
            if let Member::Subprogram(subprogram) = *member {
                routine.kind = RoutineKind::Function(self.function(subprogram, &routine.body));
            }
        }
        routines
    }

    fn member(&mut self, member: Member, id: RoutineId) -> Routine {
        let analysis = self.analysis;
        let (name, kind, body) = match member {
            Member::Subprogram(OPEN) => (
                Name::new("MAIN"),
                RoutineKind::Main,
                self.routine(OPEN, analysis.jumps.start, None),
            ),
            Member::Subprogram(subprogram) => {
                self.parameters(subprogram);
                let body = self.routine(subprogram, self.entry(subprogram), None);
                (self.prototype(subprogram).name.clone(), RoutineKind::Part, body)
            }
            Member::Foreign(at) => return self.foreign_routine(at, id, false),
            Member::Adaptor(at) => return self.foreign_routine(at, id, true),
            Member::Head(head) => {
                let statement = &analysis.source.program.statements[head];
                let name = statement
                    .label
                    .clone()
                    .unwrap_or_else(|| Name::new(format!("LINE_{}", statement.line)));
                let labelled = analysis.subprograms.labelled.contains(&head);
                let kind = if analysis.subprograms.segments.contains(&head) {
                    RoutineKind::Segment { labelled }
                } else {
                    RoutineKind::Part
                };
                (name, kind, self.routine(OPEN, Jump::To(head), Some(head)))
            }
        };
        Routine { name, kind, body }
    }

    /// The bodies of the functions that nothing calls.
    pub(super) fn left_out(&mut self) -> Vec<Statement> {
        let flow = &self.analysis.flow;
        let idle = flow.is_called.indices().filter(|&subprogram| !flow.is_called[subprogram]);
        idle.flat_map(|subprogram| self.routine(subprogram, self.entry(subprogram), None)).collect()
    }

    pub(super) fn declaration(&self, subprogram: SubprogramId) -> &'a Declaration<'a> {
        &self.analysis.source.functions
            [self.analysis.subprograms.list[subprogram].declaration.unwrap_or_default()]
    }

    pub(super) fn prototype(&self, subprogram: SubprogramId) -> &'a Prototype {
        &self.declaration(subprogram).prototype
    }

    pub(super) fn entry(&self, subprogram: SubprogramId) -> Jump {
        self.analysis.jumps.to_label(&self.prototype(subprogram).entry)
    }

    pub(super) fn parameters(&mut self, subprogram: SubprogramId) -> Vec<VariableId> {
        let names = self.prototype(subprogram).parameters.iter();
        names
            .map(|name| self.variable(self.analysis.scope.in_subprogram(name, subprogram)))
            .collect()
    }

    pub(super) fn returns(&self, subprogram: SubprogramId) -> (Repr, Types) {
        let types = self.analysis.cell_fact(self.analysis.reaching.results[subprogram]).types;
        let exits = &self.analysis.subprograms.list[subprogram].exits;
        match [Exit::Return, Exit::Nreturn].map(|exit| exits.contains(&exit)) {
            [true, true] => (Repr::Reply, Types::ANY),
            [false, true] => (Repr::Name, Types::NAME),
            _ => (types.repr(), types),
        }
    }

    fn routine(
        &mut self,
        subprogram: SubprogramId,
        start: Jump,
        head: Option<usize>,
    ) -> Vec<Statement> {
        let (vertices, vertex_of, pending) = Default::default();
        let mut graph = Graph { subprogram, head, vertices, vertex_of, pending };
        graph.add(Vertex::new(Vec::new(), Ending::Leave));
        let first = match start {
            Jump::To(statement) if head.is_some() => graph.statement(statement),
            Jump::To(statement) => self.vertex_for(statement, &mut graph),
            Jump::Exit(Exit::Freturn) if subprogram != OPEN => {
                graph.leaving(StatementKind::Fail, None)
            }
            Jump::Exit(exit) if subprogram != OPEN => {
                let result = self.result(subprogram, exit, None);
                graph.leaving(
                    StatementKind::Return(result),
                    Some(OriginId(self.declaration(subprogram).calls[0].0)),
                )
            }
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
        let is_plain_main =
            subprogram == OPEN && head.is_none() && !self.analysis.subprograms.segmented;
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
            span: self.analysis.source.program.statements[origin.0].span,
        });
    }

    fn vertex(&mut self, statement: usize, graph: &mut Graph) -> Vertex {
        let analysis = self.analysis;
        let (source, origin) =
            (&analysis.source.program.statements[statement], Some(OriginId(statement)));
        let at = |kind| Statement { kind, origin };
        let (Some(node), [Some(on_success), on_failure]) =
            (analysis.flow.node(graph.subprogram, statement), analysis.jumps.after[statement])
        else {
            // END is a statement too, and a final dump shows that it ran.
            let count = analysis.needs.dumps_counts.map(|_| match analysis.needs.steps_singly {
                Some(_) => at(StatementKind::Step),
                None => at(StatementKind::Count(vec![OriginId(statement)])),
            });
            let halt = Statement { kind: StatementKind::Halt, origin: None };
            return Vertex::new(count.into_iter().chain([halt]).collect(), Ending::Leave);
        };
        if graph.head.is_some_and(|head| analysis.subprograms.segments.contains(&head)) {
            self.note_statement(Fallback::Segment, OriginId(statement));
        }
        let Body { test, mut actions, is_declaration, is_futile } = self.statement(node);
        let mut statements = Vec::new();
        if analysis.needs.steps_singly.is_some()
            && analysis.is_counted(statement)
            && !analysis.is_dormant(statement)
        {
            statements.push(at(StatementKind::Step));
        } else if let Some(run) = analysis.runs.0.get(&node) {
            statements.push(at(StatementKind::Count(run.iter().copied().map(OriginId).collect())));
        } else if test.is_none()
            && actions.is_empty()
            && !is_declaration
            && self.has_own_comments(statement, graph.subprogram)
        {
            statements.push(at(StatementKind::Remark));
        }
        let failed = Outcome { node, succeeded: false, goto: source.on_failure.as_ref() };
        if let Some(jump) = on_failure.filter(|_| is_futile) {
            statements
                .extend(analysis.needs.counts_failures.map(|_| at(StatementKind::CountFailure)));
            let ending = Ending::Goto(self.exit(jump, failed, graph));
            return Vertex { label: source.label.clone(), origin, statements, ending };
        }
        let succeeded = Outcome { node, succeeded: true, goto: source.on_success.as_ref() };
        let success = match self.returned_at_once(on_success, &mut actions, graph.subprogram) {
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
                let mut on_failure = on_failure
                    .filter(|_| !is_same_goto)
                    .map_or(success, |jump| self.exit(jump, failed, graph));
                if analysis.needs.counts_failures.is_some() {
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
        subprogram: SubprogramId,
    ) -> Option<Expr> {
        let (Jump::Exit(exit @ (Exit::Return | Exit::Nreturn)), false) = (jump, subprogram == OPEN)
        else {
            return None;
        };
        let result =
            self.analysis.scope.in_subprogram(&self.prototype(subprogram).name, subprogram);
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
        if is_integer && self.returns(subprogram).0 != Repr::Integer {
            return None;
        }
        let value = self.returned((**value).clone(), subprogram, exit);
        actions.pop();
        Some(value)
    }

    fn returned(&self, value: Expr, subprogram: SubprogramId, exit: Exit) -> Expr {
        fit(value, if exit == Exit::Nreturn { Repr::Name } else { self.returns(subprogram).0 })
    }

    fn vertex_for(&mut self, statement: usize, graph: &mut Graph) -> usize {
        let subprograms = &self.analysis.subprograms;
        let is_end = statement + 1 == self.analysis.jumps.after.len();
        let escapes = subprograms.list[graph.subprogram].escapes.contains(&statement);
        let kind = match self.roster.heads.get(&statement) {
            Some(&routine) if escapes => StatementKind::Resume(routine),
            None if escapes => StatementKind::Raise(Misuse::Dormant),
            Some(&routine)
                if graph.subprogram == OPEN && graph.head != Some(statement) && !is_end =>
            {
                match subprograms.segments.contains(&statement) {
                    true => StatementKind::Transfer(Transfer::Segment(routine)),
                    false => StatementKind::Resume(routine),
                }
            }
            _ => return graph.statement(statement),
        };
        graph.leaving(kind, None)
    }

    fn exit(&mut self, jump: Jump, outcome: Outcome<'a>, graph: &mut Graph) -> usize {
        let (needs, origin) = (&self.analysis.needs, Some(self.origin(outcome.node)));
        let is_segment = graph.subprogram == OPEN && self.analysis.subprograms.segmented;
        let site = Site { in_goto: true, ..Site::body(outcome.node) };
        let (solution, subprograms) = (self.analysis.solution, &self.analysis.subprograms);
        let kind = match (jump, outcome.goto.map(|goto| &goto.target)) {
            (_, Some(GotoTarget::Label(label)))
                if is_segment && Subprograms::looks_up(label, solution, needs, jump) =>
            {
                StatementKind::Transfer(Transfer::Label(label.clone()))
            }
            (_, Some(GotoTarget::Computed(it) | GotoTarget::Direct(it)))
                if !solution.reaches(it.id)
                    && !self.analysis.jumps.choices(jump).any(|it| it != Jump::Undefined) =>
            {
                self.fall_back(Fallback::Dormant, it.span, site);
                StatementKind::Raise(Misuse::Dormant)
            }
            (Jump::Computed(set), Some(GotoTarget::Computed(place)))
                if is_segment && subprograms.looked_up.contains(&set) =>
            {
                self.fall_back(Fallback::Segment, place.span, site);
                StatementKind::Transfer(Transfer::Computed(self.label_name(place, site)))
            }
            (Jump::Computed(set), Some(GotoTarget::Computed(place))) => {
                return self.switch(set, place, site, graph);
            }
            (_, Some(GotoTarget::Direct(code))) => {
                StatementKind::Transfer(Transfer::Direct(self.goto_operand(code, site)))
            }
            (Jump::To(statement), _) => return self.vertex_for(statement, graph),
            (Jump::Exit(exit), _) if is_segment => StatementKind::Transfer(Transfer::Exit(exit)),
            (Jump::Exit(_), _) if graph.subprogram == OPEN => {
                StatementKind::Raise(Misuse::ReturnFromMain)
            }
            (Jump::Exit(Exit::Freturn), _) => return graph.leaving(StatementKind::Fail, None),
            (Jump::Exit(exit), _) => {
                StatementKind::Return(self.result(graph.subprogram, exit, Some(outcome)))
            }
            (_, None)
                if outcome.succeeded
                    || !self.analysis.written[self.origin(outcome.node).0].must_succeed =>
            {
                StatementKind::Raise(Misuse::Dormant)
            }
            (_, None) => StatementKind::Raise(Misuse::UnexpectedFailure),
            (_, Some(_)) => StatementKind::Raise(Misuse::UndefinedLabel),
        };
        let can_raise = !matches!(&kind, StatementKind::Return(value) if value.is_inert());
        graph.leaving(kind, origin.filter(|_| can_raise))
    }

    fn result(&mut self, subprogram: SubprogramId, exit: Exit, outcome: Option<Outcome>) -> Expr {
        let analysis = self.analysis;
        let variable = analysis.scope.in_subprogram(&self.prototype(subprogram).name, subprogram);
        let fact = match outcome
            .filter(|it| !(it.succeeded && analysis.reaching.is_set_by(variable, it.node)))
        {
            Some(outcome) => analysis.read(variable, Site::body(outcome.node)),
            None => analysis.cell_fact(analysis.reaching.results[subprogram]).clone(),
        };
        if self.returns(subprogram).0 == Repr::Null
            || fact.types == Types::NULL && exit == Exit::Return
        {
            return build::null();
        }
        let value = self.read_knowing(variable, &fact, Reader::Any);
        self.returned(value, subprogram, exit)
    }

    /// An error in it makes the goto fail, which stops the program and must not just fail a call.
    fn goto_operand(&mut self, operand: &'a ast::Expr, site: Site) -> Expr {
        match self.analysis.needs.handles_errors {
            Some(_) => self.value(operand, site),
            None => self.absorbing_errors(operand, site),
        }
    }

    fn label_name(&mut self, place: &'a ast::Expr, site: Site) -> Expr {
        match &place.kind {
            ast::ExprKind::Unary(b'$', name) => self.goto_operand(name, site),
            _ => self.name_of(place, Repr::Value, site),
        }
    }

    fn switch(&mut self, set: usize, place: &'a ast::Expr, site: Site, graph: &mut Graph) -> usize {
        let analysis = self.analysis;
        let mut selector = self.label_name(place, site);
        if selector.can_fail {
            // Raising the error here would let it be trapped. No label is null.
            let failed = match analysis.needs.traps_errors {
                Some(_) => build::null(),
                None => build::raise(Misuse::UndefinedLabel, Vec::new()),
            };
            let choices = vec![selector, failed];
            selector = typed(ExprKind::First(choices), Types::ANY);
        }
        let mut cases: Vec<(Vec<Name>, usize)> = Vec::new();
        for (label, jump) in &analysis.jumps.label_sets[set].labels {
            let can_be_taken = match *jump {
                Jump::To(statement) => {
                    analysis.flow.node(graph.subprogram, statement).is_some()
                        || analysis.subprograms.list[graph.subprogram].escapes.contains(&statement)
                }
                _ => graph.subprogram != OPEN || analysis.subprograms.open_is_callable,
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
