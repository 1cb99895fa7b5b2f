//! The rewrite of TR 80-25 §4.3, from SNOBOL4 to SNOBOL4: the decisions of `binding` made visible.
//!
//! Where a pattern binds one of a variable's several assignments, the assignments are numbered:
//! `N = 1` becomes `N1 = 1` and `N = N1`, and what reads that value reads `N1`. An operand that
//! must be copied is assigned to an auxiliary identifier as its pattern is built.
//!
//! A new assignment is a statement of its own where that changes nothing, and is otherwise
//! embedded in the statement, as in `P = LEN(P_N = N)`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ptr;

use super::{Bound, Use};
use crate::analysis::Analysis;
use crate::analysis::control::flow::{NodeId, Site};
use crate::analysis::names::calls::Call;
use crate::analysis::names::scope::Nature;
use crate::analysis::names::scope::VariableIndex;
use crate::analysis::source::occurrence::{Occurrence, Role};
use crate::ir::Types;
use crate::runtime::{Effect, Keyword};
use crate::syntax::ast::{Expr, ExprKind, Name, Statement};

pub struct Rewritten {
    pub statements: Vec<Statement>,
    /// The program can see its statements' numbers or lines, so none has been added.
    pub keeps_numbering: bool,
    /// Some auxiliary identifier is left out, because the program could find any name for it.
    pub lacks_names: bool,
}

pub fn rewrite(analysis: &Analysis) -> Rewritten {
    let source = &analysis.source;
    let keeps_numbering = analysis.needs.counts_statements.or(analysis.needs.notes_lines).is_some()
        || [Keyword::Compno, Keyword::Stno, Keyword::Line]
            .iter()
            .any(|&it| !source.uses_of_keyword(it).is_empty());
    let nodes = analysis.flow.nodes_by_statement(source.program.statements.len());
    // One text cannot show what was decided for each of the functions that share a statement.
    let nodes: Vec<_> = nodes.iter().map(|nodes| (nodes.len() == 1).then(|| nodes[0])).collect();
    let mut rewriter = Rewriter {
        analysis,
        keeps_numbering,
        taken: names_in_use(analysis),
        lacks_names: false,
        numbered: BTreeMap::new(),
        bound_reads: HashSet::new(),
    };
    rewriter.number_assignments(&nodes.iter().flatten().copied().collect());
    let mut statements = Vec::new();
    for ((statement, node), written) in
        source.program.statements.iter().zip(nodes).zip(analysis.written)
    {
        match node.zip(statement.body.as_ref()) {
            // The analysis drops a synonym that only cases need, but those are printed as APPLY or EVAL.
            _ if written.body.as_ref().is_some_and(makes_synonym) => {
                statements.push(written.clone())
            }
            Some((node, body)) => statements.extend(rewriter.statement(statement, body, node)),
            None => statements.push(statement.clone()),
        }
    }
    Rewritten { statements, keeps_numbering, lacks_names: rewriter.lacks_names }
}

fn makes_synonym(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Call(name, _) if name.is("OPSYN"))
        || expr.operands().into_iter().any(makes_synonym)
}

fn names_in_use(analysis: &Analysis) -> HashSet<Name> {
    let source = &analysis.source;
    let variables = source.occurrences.iter().flatten().filter_map(|it| variable_name(it.expr));
    let bound = source.functions.iter().flat_map(|definition| definition.prototype.variables());
    variables.chain(bound).cloned().collect()
}

fn variable_name(expr: &Expr) -> Option<&Name> {
    if let ExprKind::Variable(name) = &expr.kind { Some(name) } else { None }
}

struct Rewriter<'a> {
    analysis: &'a Analysis<'a>,
    keeps_numbering: bool,
    taken: HashSet<Name>,
    lacks_names: bool,
    /// The auxiliary identifier of each numbered assignment, by node.
    numbered: BTreeMap<NodeId, Name>,
    /// The identifiers that patterns bind as constants or procedures.
    bound_reads: HashSet<*const Expr>,
}

/// The auxiliary identifier for each operand that is copied, by the operand's address.
type Copies = HashMap<*const Expr, (Name, Use)>;

impl<'a> Rewriter<'a> {
    fn occurrences(&self, node: NodeId) -> &'a [Occurrence<'a>] {
        &self.analysis.source.occurrences[self.analysis.flow.nodes[node].statement]
    }

    /// The pattern that a statement declares or matches.
    fn pattern(&self, node: NodeId) -> Option<&'a Expr> {
        let statement = self.analysis.flow.nodes[node].statement;
        match &self.analysis.source.program.statements[statement].body.as_ref()?.kind {
            ExprKind::Match { pattern, .. } => Some(pattern),
            _ => self.analysis.bindings.get(&node).map(|binding| binding.pattern),
        }
    }

    /// The variable that an identifier reads, and the one assignment that can have given its value.
    fn source(&self, read: &Expr, site: Site) -> Option<(VariableIndex, NodeId)> {
        variable_name(read)?;
        let source = *self.analysis.fact(read, site).source.get()?;
        Some((self.analysis.reaching.assignment(source)?.0, source))
    }

    fn number_assignments(&mut self, unshared: &BTreeSet<NodeId>) {
        let analysis = self.analysis;
        let mut bound: BTreeMap<VariableIndex, BTreeSet<NodeId>> = BTreeMap::new();
        for &node in unshared {
            let (site, Some(pattern)) = (Site::body(node), self.pattern(node)) else { continue };
            let mut fixed = Vec::new();
            analysis.for_each_operand(pattern, site, &mut |operand, usage| {
                let how = analysis.bound(operand, usage, site);
                fixed.extend(
                    matches!(how, Bound::Constant(_) | Bound::Procedure(_)).then_some(operand),
                );
            });
            while let Some(part) = fixed.pop() {
                fixed.extend(part.operands());
                if let Some((variable, source)) = self.source(part, site) {
                    bound.entry(variable).or_default().insert(source);
                    self.bound_reads.insert(part);
                }
            }
        }
        for (variable, sources) in bound {
            let nodes = analysis.reaching.assigning_nodes(variable, &analysis.flow);
            let is_numbered = |node: &&NodeId| {
                (sources.contains(node) || analysis.flow.runs_at_most_once(**node))
                    && unshared.contains(node)
                    && analysis.reaching.assignment(**node).is_some()
            };
            for &node in nodes.iter().filter(is_numbered).filter(|_| nodes.len() > 1) {
                if let Some(name) = self.fresh(analysis.auxiliary_name(variable, node).bytes()) {
                    self.numbered.insert(node, name);
                }
            }
        }
    }

    /// A name like the one wanted that the program neither has nor can compute.
    fn fresh(&mut self, wanted: &[u8]) -> Option<Name> {
        let is_hidden = |name: &Name| !self.analysis.solution.may_compute(name);
        let unused = |stem: Vec<u8>| {
            let suffixes = [String::new()].into_iter().chain((2..).map(|n: u32| format!("_{n}")));
            let mut names = suffixes.map(|suffix| Name::new([&stem, suffix.as_bytes()].concat()));
            names.find(|name| !self.taken.contains(name))
        };
        let stems = [wanted.to_vec(), [b"AUX.", wanted, b".AUX"].concat()];
        let name = stems.into_iter().filter_map(unused).find(is_hidden);
        self.lacks_names |= name.is_none();
        self.taken.extend(name.clone());
        name
    }

    fn copies(&mut self, node: NodeId) -> Copies {
        let (analysis, site) = (self.analysis, Site::body(node));
        let mut operands = Vec::new();
        let owner = match (analysis.bindings.get(&node), self.pattern(node)) {
            (Some(binding), _) => {
                operands.clone_from(&binding.copies);
                analysis.scope.variables[binding.variable].name.bytes()
            }
            // A match is over before anything but its own pattern can assign to an operand.
            (None, Some(pattern)) => {
                let captures = self.occurrences(node).iter();
                let captures =
                    captures.filter(|it| matches!(it.role, Role::Captured { .. } | Role::Cursor));
                let captured: HashSet<_> =
                    captures.filter_map(|it| variable_name(it.expr)).collect();
                analysis.for_each_operand(pattern, site, &mut |operand, usage| {
                    if variable_name(operand).is_some_and(|name| captured.contains(name)) {
                        operands.push((operand, usage));
                    }
                });
                b"OLD"
            }
            (None, None) => return Copies::new(),
        };
        let mut copies = Copies::new();
        for (operand, usage) in operands {
            let role: &[u8] = match (&operand.kind, usage) {
                (
                    ExprKind::Call(..) | ExprKind::Index(..) | ExprKind::Unary(b'$', _),
                    Use::Target,
                ) => b"TARGET",
                (_, Use::Target)
                | (ExprKind::String(_) | ExprKind::Integer(_) | ExprKind::Real(_), _) => continue,
                _ if analysis.fact(operand, site).types == Types::NULL => continue,
                (ExprKind::Variable(name), _) => name.bytes(),
                (_, Use::Count(_)) => b"COUNT",
                (_, Use::Characters(_)) => b"CHARACTERS",
                (_, Use::Matched) if analysis.fact(operand, site).types.within(Types::SCALAR) => {
                    b"TEXT"
                }
                (_, Use::Matched) => b"PATTERN",
            };
            if let Some(name) = self.fresh(&[owner, b"_", role].concat()) {
                copies.insert(operand, (name, usage));
            }
        }
        copies
    }

    fn statement(&mut self, original: &Statement, body: &'a Expr, node: NodeId) -> Vec<Statement> {
        let can_fail =
            self.analysis.jumps.after[self.analysis.flow.nodes[node].statement][1].is_some();
        let copies = self.copies(node);
        let renamed = self.renamed_reads(node);
        let copies_go_first =
            !self.keeps_numbering && self.may_copy_first(body, node, &copies, can_fail);
        let mut bodies = Vec::new();
        let (source, mut body) = (body, body.clone());
        edit(source, &mut body, &mut |source, made| {
            if let Some(name) = renamed.get(&ptr::from_ref(source)) {
                *made = variable(name, source);
            }
            let Some((name, usage)) = copies.get(&ptr::from_ref(source)) else { return };
            let by_name = |operator, operand: Expr| match usage {
                Use::Target => Expr::new(source.span, ExprKind::Unary(operator, Box::new(operand))),
                _ => operand,
            };
            let mut value = assignment(name, by_name(b'.', made.clone()));
            if copies_go_first {
                bodies.push(std::mem::replace(&mut value, variable(name, source)));
            }
            *made = by_name(b'$', value);
        });
        let own = bodies.len();
        let mut then = None;
        if let (Some(name), ExprKind::Assign(_, value)) = (self.numbered.get(&node), &mut body.kind)
        {
            let numbered = assignment(name, (**value).clone());
            if self.keeps_numbering || can_fail && original.on_failure.is_none() {
                **value = numbered;
            } else {
                **value = variable(name, value);
                then = Some(std::mem::replace(&mut body, numbered));
            }
        }
        bodies.push(body);
        bodies.extend(then);
        divided(original, bodies, can_fail.then_some(own))
    }

    /// The reads that can only see a numbered assignment. One that is repeated may have run again
    /// since, so only a pattern, which binds a value that is the same each time, may name it.
    fn renamed_reads(&self, node: NodeId) -> HashMap<*const Expr, Name> {
        let is_read =
            |it: &&Occurrence| matches!(it.role, Role::Value) && !it.deferred && !it.in_goto;
        let renamed = |it: &Occurrence| {
            let (address, (_, source)) =
                (ptr::from_ref(it.expr), self.source(it.expr, Site::of(node, it))?);
            let name = self.numbered.get(&source)?;
            (self.analysis.flow.runs_at_most_once(source) || self.bound_reads.contains(&address))
                .then(|| (address, name.clone()))
        };
        self.occurrences(node).iter().filter(is_read).filter_map(renamed).collect()
    }

    /// Whether operands have the same values, and raise the same errors, before their statement.
    fn may_copy_first(&self, body: &Expr, node: NodeId, copies: &Copies, can_fail: bool) -> bool {
        let (analysis, site) = (self.analysis, Site::body(node));
        let is_harmless = |it: &Occurrence| match (&it.expr.kind, analysis.calls.of(it.expr)) {
            (ExprKind::Variable(_), _) => {
                let nature = analysis
                    .scope
                    .of(it.expr, site, &analysis.flow)
                    .map(|variable| analysis.scope.variables[variable].nature);
                !matches!(nature, Some(Nature::Input | Nature::Watched))
            }
            _ if can_fail && copies.contains_key(&ptr::from_ref(it.expr)) => false,
            (_, Some(Call::Builtin(builtin))) => builtin.signature().effect <= Effect::Reads,
            (_, Some(call)) => matches!(call, Call::Operator | Call::Field(_)),
            (ExprKind::Assign(..) | ExprKind::Match { .. } | ExprKind::Unary(b'$', _), _) => {
                ptr::eq(it.expr, body)
            }
            _ => true,
        };
        self.occurrences(node).iter().filter(|it| !it.deferred && !it.in_goto).all(is_harmless)
    }
}

/// One statement as several, of which only the one at index `failing` can fail.
fn divided(original: &Statement, bodies: Vec<Expr>, failing: Option<usize>) -> Vec<Statement> {
    let last = bodies.len() - 1;
    let part = |(index, body): (usize, Expr)| {
        let keeps_failure = index == failing.unwrap_or(last);
        Statement {
            comments: if index == 0 { original.comments.clone() } else { Vec::new() },
            label: original.label.clone().filter(|_| index == 0),
            body: Some(body),
            on_success: original.on_success.clone().filter(|_| index == last),
            on_failure: original.on_failure.clone().filter(|_| keeps_failure),
            file: original.file.clone(),
            ..*original
        }
    };
    bodies.into_iter().enumerate().map(part).collect()
}

fn variable(name: &Name, at: &Expr) -> Expr {
    Expr::new(at.span, ExprKind::Variable(name.clone()))
}

fn assignment(name: &Name, value: Expr) -> Expr {
    let span = value.span;
    Expr::new(span, ExprKind::Assign(Box::new(variable(name, &value)), Box::new(value)))
}

/// Visits each part of a tree with its twin in a copy, from the leaves up and left to right.
fn edit(source: &Expr, copy: &mut Expr, visit: &mut dyn FnMut(&Expr, &mut Expr)) {
    for (part, twin) in source.operands().into_iter().zip(copy.operands_mut()) {
        edit(part, twin, visit);
    }
    visit(source, copy);
}
