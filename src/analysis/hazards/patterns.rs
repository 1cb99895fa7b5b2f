//! Left recursion, and the other patterns that can tell quickscan from fullscan.
//!
//! Both turn on which patterns can match the null string. Whatever is not known is taken to need a
//! character, so that a warning is rarely wrong.

use std::collections::{BTreeSet, HashMap, HashSet};

use crate::analysis::Analysis;
use crate::analysis::control::dominators::graph_of;
use crate::analysis::control::flow::{Flow, NodeId, Site};
use crate::analysis::names::calls::Call;
use crate::analysis::names::scope::Nature;
use crate::analysis::source::occurrence::{Occurrence, Role};
use crate::diagnostic::Diagnostic;
use crate::ir::Types;
use crate::runtime::{Builtin, Dialect, Keyword, Kind};
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::source::Span;

/// The program's assignments, seen as the rules of a grammar.
struct Grammar<'a> {
    analysis: &'a Analysis<'a>,
    /// The variable's name and the value, by node.
    rules: Vec<(NodeId, &'a Name, &'a Expr)>,
    null_nodes: HashSet<NodeId>,
    /// The variables that some assignment may leave matching the null string.
    null_names: HashSet<&'a Name>,
    assigned: HashSet<&'a Name>,
}

/// An identifier that a pattern may reach before it has matched a character.
struct Leftmost<'a> {
    identifier: &'a Expr,
    name: &'a Name,
    /// The assignment that it is bound to, if only one can be.
    source: Option<NodeId>,
    deferred: bool,
}

impl<'a> Grammar<'a> {
    fn new(analysis: &'a Analysis<'a>) -> Self {
        let rule = |node| {
            let (variable, value) = analysis.reaching.assignment(node)?;
            Some((node, &analysis.scope.variables[variable].name, value))
        };
        let written = analysis.source.occurrences.iter().flatten().filter(|it| it.is_write());
        let bound = analysis.source.functions.iter().flat_map(|it| it.prototype.variables());
        let mut grammar = Self {
            analysis,
            rules: analysis.flow.nodes.indices().filter_map(rule).collect(),
            null_nodes: HashSet::new(),
            null_names: HashSet::new(),
            assigned: written.filter_map(|it| name_of(it.expr)).chain(bound).collect(),
        };
        // Sweeping down and then up settles a chain of rules in either order at once.
        loop {
            let before = grammar.null_nodes.len();
            for index in (0..grammar.rules.len()).chain((0..grammar.rules.len()).rev()) {
                let (node, name, value) = grammar.rules[index];
                if !grammar.null_nodes.contains(&node)
                    && grammar.start(value, Site::body(node), &mut Vec::new())
                {
                    grammar.null_nodes.insert(node);
                    grammar.null_names.insert(name);
                }
            }
            if grammar.null_nodes.len() == before {
                return grammar;
            }
        }
    }

    /// Lists the identifiers at the start of a pattern, and says whether it can match the null string.
    fn start(&self, pattern: &'a Expr, site: Site, found: &mut Vec<Leftmost<'a>>) -> bool {
        let analysis = self.analysis;
        let is_null_primitive =
            |name: &Name| ["ARB", "FENCE", "REM", "SUCCEED"].iter().any(|it| name.is(it));
        match &pattern.kind {
            ExprKind::String(text) => text.is_empty(),
            ExprKind::Keyword(name) => is_null_primitive(name),
            ExprKind::Unary(b'@', _) => true,
            ExprKind::Unary(b'*', operand) => self.start(operand, site.deferring(), found),
            ExprKind::Binary(b'.' | b'$', operand, _) => self.start(operand, site, found),
            ExprKind::Concatenation(parts) => {
                parts.iter().all(|part| self.start(part, site, found))
            }
            ExprKind::Alternation(choices) => {
                choices.iter().filter(|choice| self.start(choice, site, found)).count() > 0
            }
            ExprKind::Call(_, arguments) => match (analysis.calls.of(pattern), &arguments[..]) {
                (Some(Call::Builtin(builtin @ (Builtin::Arbno | Builtin::Fence))), [body]) => {
                    self.start(body, site, found) || *builtin == Builtin::Arbno
                }
                (Some(Call::Builtin(Builtin::Pos | Builtin::Rpos)), _) => true,
                (Some(Call::Builtin(Builtin::Len)), [count]) => count.kind == ExprKind::Integer(0),
                _ => false,
            },
            ExprKind::Variable(name) if !self.assigned.contains(name) => {
                is_null_primitive(name) || name.is("NULL")
            }
            ExprKind::Variable(name) => {
                let source = analysis.fact(pattern, site).source.get().copied();
                found.push(Leftmost { identifier: pattern, name, source, deferred: site.deferred });
                source
                    .map_or(self.null_names.contains(name), |node| self.null_nodes.contains(&node))
            }
            _ => false,
        }
    }
}

fn name_of(expr: &Expr) -> Option<&Name> {
    if let ExprKind::Variable(name) = &expr.kind { Some(name) } else { None }
}

fn defers_anything(analysis: &Analysis) -> bool {
    analysis.source.occurrences.iter().flatten().any(|occurrence| occurrence.deferred)
}

/// One warning for each set of patterns that can reach themselves without matching a character.
pub fn left_recursion(analysis: &Analysis) -> Vec<Diagnostic> {
    if analysis.needs.quickscan || !defers_anything(analysis) {
        return Vec::new();
    }
    let grammar = Grammar::new(analysis);
    // The vertices are the nodes, and after them the names, each of which leads to its assignments.
    let nodes = analysis.flow.nodes.len();
    let mut names = HashMap::new();
    let mut vertex_of = |name| {
        let next = nodes + names.len();
        *names.entry(name).or_insert(next)
    };
    let mut edges = Vec::new();
    let mut deferred: Vec<(usize, usize, &Name, Span)> = Vec::new();
    for &(node, name, value) in &grammar.rules {
        edges.push((vertex_of(name), node.index()));
        let mut leftmost = Vec::new();
        grammar.start(value, Site::body(node), &mut leftmost);
        for first in leftmost {
            let to = first.source.map_or_else(|| vertex_of(first.name), NodeId::index);
            edges.push((node.index(), to));
            deferred.extend(first.deferred.then_some((
                node.index(),
                to,
                name,
                first.identifier.span,
            )));
        }
    }
    let mut component = vec![0_usize; nodes + names.len()];
    let components = petgraph::algo::kosaraju_scc(&graph_of(component.len(), edges));
    for (number, members) in components.iter().enumerate() {
        members.iter().for_each(|vertex| component[vertex.index()] = number);
    }
    let remedy = match analysis.source.uses_of_keyword(Keyword::Fullscan) {
        [] => {
            "give --quickscan, whose heuristics end the recursion, or rewrite the pattern with ARBNO"
        }
        _ => "leave &FULLSCAN alone and give --quickscan, or rewrite the pattern with ARBNO",
    };
    let mut seen = HashSet::new();
    deferred
        .retain(|&(from, to, ..)| component[from] == component[to] && seen.insert(component[to]));
    let warning = |(.., name, span): (usize, usize, &Name, Span)| {
        let message = format!(
            "{name} is left-recursive: a match can come back to it without advancing, until the stack overflows"
        );
        Diagnostic::warning("left-recursion", span, message, remedy)
    };
    deferred.into_iter().map(warning).collect()
}

/// One warning for each statement whose pattern CSNOBOL4 would run under quickscan, with another result.
pub fn sensitive_to_quickscan(analysis: &Analysis) -> Vec<Diagnostic> {
    let options = analysis.source.options;
    if options.dialect != Dialect::Csnobol4 || options.quickscan || asks_for_fullscan(analysis) {
        return Vec::new();
    }
    let grammar = Grammar::new(analysis);
    let mut seen = BTreeSet::new();
    let mut found = Vec::new();
    for (node, at) in analysis.flow.nodes.iter_enumerated() {
        let mut occurrences = analysis.source.occurrences[at.statement].iter();
        let sensitive = occurrences.find_map(|it| sensitivity(&grammar, node, it));
        if let Some((span, message)) = sensitive.filter(|_| seen.insert(at.statement)) {
            let remedy = "give --quickscan if the program ran under CSNOBOL4; if not, start it with &FULLSCAN = 1";
            found.push(Diagnostic::warning("quickscan-sensitive", span, message, remedy));
        }
    }
    found
}

fn sensitivity<'a>(
    grammar: &Grammar<'a>,
    node: NodeId,
    occurrence: &Occurrence<'a>,
) -> Option<(Span, &'static str)> {
    const NULL: &str = "this can match the null string, but quickscan tries it only where a character is left for it";
    const EFFECT: &str =
        "this acts at every attempt of a match, and quickscan makes fewer attempts";
    let (analysis, expr, site) = (grammar.analysis, occurrence.expr, Site::of(node, occurrence));
    let acts_at_once =
        matches!(occurrence.role, Role::Captured { immediate: true, .. } | Role::Cursor);
    if acts_at_once {
        let nature = analysis
            .scope
            .of(expr, site, &analysis.flow)
            .map(|it| analysis.scope.variables[it].nature);
        let shows = matches!(nature, Some(Nature::Output | Nature::File | Nature::Watched))
            || occurrence.deferred && matches!(expr.kind, ExprKind::Call(..));
        return shows.then_some((expr.span, EFFECT));
    }
    let is_deferred = |part: &&Expr| matches!(part.kind, ExprKind::Unary(b'*', _));
    let elements = match &expr.kind {
        ExprKind::Concatenation(parts) | ExprKind::Alternation(parts) => parts.as_slice(),
        ExprKind::Match { pattern, .. } => std::slice::from_ref(&**pattern),
        _ => &[],
    };
    elements.iter().filter(is_deferred).find_map(|element| {
        let (operand, site) = (element.operands()[0], site.deferring());
        let message = match analysis.calls.of(operand) {
            Some(Call::Builtin(builtin)) if builtin.signature().result == Kind::Null => Some(NULL),
            Some(Call::Function(_) | Call::ByName(_)) => Some(EFFECT),
            _ => (analysis.fact(operand, site).types == Types::NULL
                || grammar.start(operand, site, &mut Vec::new()))
            .then_some(NULL),
        };
        Some((element.span, message?))
    })
}

/// Whether `&FULLSCAN` is assigned on the way to every match.
fn asks_for_fullscan(analysis: &Analysis) -> bool {
    let flow = &analysis.flow;
    let nodes_with = |test: fn(&Occurrence) -> bool| {
        let has = move |node: &NodeId| {
            analysis.source.occurrences[flow.nodes[*node].statement].iter().any(test)
        };
        flow.nodes.indices().filter(has).map(Flow::start)
    };
    let mut settings = nodes_with(|it| {
        it.is_write() && matches!(&it.expr.kind, ExprKind::Keyword(name) if name.is("FULLSCAN"))
    });
    settings.any(|setting| {
        nodes_with(|it| matches!(it.expr.kind, ExprKind::Match { .. }))
            .all(|point| flow.dominators.dominates(setting, point))
    })
}
