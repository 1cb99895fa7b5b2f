//! Straight runs of statements, each of which takes one count.
//!
//! A run has one way in. Only its last statement may branch, call, or read the count, so the count
//! is right wherever it can be seen. Under a limit only its first may read or write a file, so
//! nothing shows of the statements that run between the limit and the next count.

use std::collections::BTreeMap;

use super::dominators::predecessors;
use super::flow::{Flow, NodeId};
use super::jumps::Jump;
use crate::analysis::Analysis;
use crate::analysis::names::calls::Call;
use crate::analysis::names::needs::LAST_PLACE;
use crate::analysis::names::scope::Nature;
use crate::analysis::source::occurrence::{Occurrence, Role};
use crate::runtime::{Builtin, Effect, Keyword};
use crate::syntax::ast::ExprKind;

/// The statements of each run that is counted, by the node where it starts.
#[derive(Default)]
pub struct Runs(pub BTreeMap<NodeId, Vec<usize>>);

impl Runs {
    pub fn new(analysis: &Analysis) -> Self {
        let (needs, flow) = (&analysis.needs, &analysis.flow);
        if needs.counts_statements.or(needs.notes_lines).is_none() || needs.steps_singly.is_some() {
            return Self::default();
        }
        let mut runs: BTreeMap<NodeId, Vec<usize>> = BTreeMap::new();
        let mut starts = Vec::new();
        for (node, at) in flow.nodes.iter_enumerated() {
            let start = starts
                .last()
                .copied()
                .filter(|&start| continues(analysis, node, &runs[&start]))
                .unwrap_or(node);
            runs.entry(start)
                .or_default()
                .extend(analysis.is_counted(at.statement).then_some(at.statement));
            starts.push(start);
        }
        if let (None, Some(wanted)) =
            (needs.counts_statements.or(needs.notes_all_lines), on_the_way_to_readers(analysis))
        {
            let wanted: Vec<NodeId> = wanted.into_iter().map(|node| starts[node.index()]).collect();
            runs.retain(|start, _| wanted.contains(start));
        }
        let is_wanted = |&statement: &usize| {
            !analysis.is_dormant(statement)
                && (!needs.notes_only_for_traces || may_be_traced(analysis, statement))
        };
        runs.retain(|_, statements| statements.iter().any(is_wanted));
        Self(runs)
    }
}

impl Analysis<'_> {
    /// Whether it is proved never to run, and so need not be counted or have its errors trapped.
    pub fn is_dormant(&self, statement: usize) -> bool {
        self.source.program.statements[statement]
            .body
            .as_ref()
            .is_some_and(|body| !self.solution.reaches(body.id))
    }

    pub fn is_counted(&self, statement: usize) -> bool {
        let it = &self.written[statement];
        let has_code = it.body.is_some() || it.on_success.is_some() || it.on_failure.is_some();
        statement + 1 < self.written.len()
            && (has_code || self.source.options.dialect.rules().counts_empty_statements)
    }
}

/// Whether a node belongs to the run of the one before it, which has these statements so far.
fn continues(analysis: &Analysis, node: NodeId, run: &[usize]) -> bool {
    let flow = &analysis.flow;
    let (earlier, this) = (flow.nodes[node - 1].statement, flow.nodes[node].statement);
    let is_only_way = predecessors(&flow.graph, Flow::start(node))
        .all(|point| flow.node_at_point(point) == Some(node - 1))
        && analysis.jumps.from(earlier).all(|jump| jump == Jump::To(this))
        && flow.nodes[node - 1].subprogram == flow.nodes[node].subprogram
        && !analysis.subprograms.heads.contains(&this);
    let statements = &analysis.source.program.statements;
    let follows = |&last: &usize| {
        let (last, this) = (&statements[last], &statements[this]);
        last.file == this.file
            && last.line < this.line
            && (last.number + 1 == this.number || analysis.needs.notes_lines.is_none())
    };
    let any = |statement: usize, test: fn(&Analysis, &Occurrence) -> bool| {
        analysis.source.occurrences[statement].iter().any(|it| !it.deferred && test(analysis, it))
    };
    is_only_way
        && !any(earlier, may_see_count)
        && (!analysis.is_counted(this) || run.last().is_none_or(follows))
        && !(analysis.needs.limits_statements.is_some() && !run.is_empty() && any(this, may_show))
}

fn nature(analysis: &Analysis, occurrence: &Occurrence) -> Nature {
    match &occurrence.expr.kind {
        ExprKind::Variable(name) => analysis.scope.variables[analysis.scope.global(name)].nature,
        _ => Nature::Ordinary,
    }
}

fn goes_by_name(analysis: &Analysis, occurrence: &Occurrence) -> bool {
    matches!(occurrence.expr.kind, ExprKind::Unary(b'$', _))
        || matches!(analysis.calls.of(occurrence.expr), Some(Call::ByName(_)))
}

fn may_see_count(analysis: &Analysis, occurrence: &Occurrence) -> bool {
    let of_statements = |keyword| {
        matches!(keyword, Keyword::Stcount | Keyword::Stexec | Keyword::Stlimit)
            || LAST_PLACE.contains(&keyword)
    };
    let (id, solution) = (occurrence.expr.id, analysis.solution);
    matches!(&occurrence.expr.kind, ExprKind::Keyword(name) if Keyword::named(name.bytes()).is_some_and(of_statements))
        || solution.runs_code(id)
        || solution.has_effects(id)
            && !matches!(analysis.calls.of(occurrence.expr), Some(Call::Declare(_)))
        || goes_by_name(analysis, occurrence)
        || nature(analysis, occurrence) == Nature::Watched
}

fn may_be_traced(analysis: &Analysis, statement: usize) -> bool {
    analysis.source.occurrences[statement].iter().any(|it| {
        let is_stored = matches!(it.role, Role::Captured { .. } | Role::Cursor);
        matches!(it.expr.kind, ExprKind::Match { .. })
            || analysis.solution.runs_code(it.expr.id)
            || goes_by_name(analysis, it)
            || !is_stored && !matches!(nature(analysis, it), Nature::Ordinary | Nature::Primitive(_))
            || matches!(analysis.calls.of(it.expr), Some(Call::Builtin(builtin)) if builtin.signature().effect == Effect::Anything || *builtin == Builtin::Value)
    })
}

fn may_show(analysis: &Analysis, occurrence: &Occurrence) -> bool {
    let is_plain_call = match analysis.calls.of(occurrence.expr) {
        Some(Call::Declare(_) | Call::Function(_)) => true,
        Some(Call::Foreign(_)) => return true,
        _ => false,
    };
    let (id, solution) = (occurrence.expr.id, analysis.solution);
    !is_plain_call && (solution.has_effects(id) || solution.runs_code(id))
        || goes_by_name(analysis, occurrence)
        || !matches!(nature(analysis, occurrence), Nature::Ordinary | Nature::Primitive(_))
}

/// The nodes that read `&LASTNO` or its kin, and those that can come just before; `None` if a
/// call that is under way, or has returned, could come between.
fn on_the_way_to_readers(analysis: &Analysis) -> Option<Vec<NodeId>> {
    let flow = &analysis.flow;
    let occurrences = |node: NodeId| analysis.source.occurrences[flow.nodes[node].statement].iter();
    let reads = |it: &Occurrence| matches!(&it.expr.kind, ExprKind::Keyword(name) if Keyword::named(name.bytes()).is_some_and(|it| LAST_PLACE.contains(&it)));
    let mut wanted: Vec<NodeId> =
        flow.nodes.indices().filter(|&node| occurrences(node).any(reads)).collect();
    if wanted
        .iter()
        .any(|&node| occurrences(node).any(|it| analysis.solution.runs_code(it.expr.id)))
    {
        return None;
    }
    let is_deferred_call = |it: &Occurrence| it.deferred && analysis.solution.runs_code(it.expr.id);
    let has_deferred_calls = analysis.source.occurrences.iter().flatten().any(is_deferred_call);
    let mut pending: Vec<usize> = wanted.iter().map(|&node| Flow::start(node)).collect();
    let mut seen = std::collections::BTreeSet::new();
    while let Some(point) = pending.pop() {
        for from in predecessors(&flow.graph, point).filter(|&from| seen.insert(from)) {
            match flow.node_at_point(from) {
                Some(node) if analysis.is_counted(flow.nodes[node].statement) => wanted.push(node),
                None if has_deferred_calls || from == flow.hub() => return None,
                _ => pending.push(from),
            }
        }
    }
    Some(wanted)
}
