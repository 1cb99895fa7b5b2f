//! Puts the transformed routines together with their declarations, comments and features.

use std::collections::{BTreeSet, HashSet};

use super::Lowering;
use super::delta::assign;
use crate::analysis::control::dominators::{graph_of, on_cycles};
use crate::analysis::control::jumps::Jump;
use crate::analysis::control::subprograms::{OPEN, SubprogramId};
use crate::analysis::names::calls::Call;
use crate::analysis::source::exports::exports;
use crate::analysis::source::{Declaration, world};
use crate::ir::{
    self, Callee, Exit, Features, Function, Node, Origin, OriginId, Pattern, Place, Routine,
    Statement, StatementKind,
};
use crate::runtime::{Builtin, Reach};
use crate::syntax::ast::{self, Name};
use crate::syntax::decode::to_text;
use crate::syntax::{naming, print};

impl Lowering<'_> {
    pub(super) fn assemble(&mut self, mut routines: Vec<Routine>) -> ir::Program {
        let analysis = self.analysis;
        let (tree, features) = (analysis.source.program, self.features());
        let prologue = self.first_patterns();
        routines[0].body.splice(..0, prologue);
        let sealed_labels = analysis.source.labels.iter().filter(|(_, statement)| {
            (analysis.solution.use_of(Builtin::Label).or(analysis.solution.unknown_text).is_some())
                && !analysis.subprograms.labelled.contains(statement)
        });
        // What the source itself redefines at run time is not unforeseen.
        let is_sealed = |callee: &&Callee| {
            let is_general = |call: &(usize, &ast::Expr)| {
                matches!(analysis.calls.of(call.1), Some(Call::Builtin(_)))
            };
            let declared = analysis
                .source
                .given(&callee.key())
                .iter()
                .map(|given| analysis.source.declaration(given.declared()));
            let is_protected = analysis.source.is_protected(&callee.key())
                || !matches!(callee, Callee::Function(_))
                    && callee.is_built_in()
                    && analysis.source.options.dialect.rules().protects_builtins;
            features.function_table
                && !is_protected
                && !declared.flat_map(|it| &it.calls).any(is_general)
        };
        let (header, origins) = self.origins();
        let file = tree.sources.files().first().map_or("", |file| &file.name);
        let mut program = ir::Program {
            file: without_folder(file).to_string(),
            options: analysis.source.options.clone(),
            spelling: tree.spelling,
            header,
            inline_data: analysis.source.options.inline_data.then(|| tree.data.clone()),
            features,
            origins,
            variables: self.variables.clone(),
            procedures: with_recursion_marked(
                std::mem::take(&mut self.procedures).into_values().collect(),
            ),
            routines,
            records: self.records.records.clone(),
            fields: self.records.fields.clone(),
            sealed_labels: sealed_labels.map(|(label, _)| label.clone()).collect(),
            guard: self.guard(),
            exports: exports(&analysis.source),
            unkept_keywords: self
                .analysis
                .solution
                .unknown_text
                .map(|_| self.analysis.needs.unkept_keywords())
                .unwrap_or_default(),
            sealed_functions: self.called_directly.iter().filter(is_sealed).cloned().collect(),
            shapes: Vec::new(),
        };
        self.give_shapes(&mut program);
        program
    }

    fn guard(&self) -> Option<ir::Guard> {
        let (source, solution) = (&self.analysis.source, self.analysis.solution);
        let guarded: BTreeSet<_> = solution.unbounded.iter().map(|(_, reach)| *reach).collect();
        (source.options.is_closed() && !guarded.is_empty()).then_some(())?;
        let closed = solution.closed.iter().filter(|(reach, _)| guarded.contains(reach));
        let is_general = |it: &&Declaration| {
            it.calls
                .iter()
                .any(|(_, call)| !matches!(self.analysis.calls.of(call), Some(Call::Declare(_))))
        };
        let declarations = source.functions.iter().chain(&source.records).chain(&source.foreign);
        let is_of_text = |label: &&Name| {
            !source.labels.contains_key(*label) || solution.of(label).replaced.is_some()
        };
        let listed = world::listed(source)
            .into_iter()
            .filter(|(reach, _)| *reach == Reach::Goto)
            .map(|(_, label)| label);
        let mut open_labels: BTreeSet<_> =
            solution.computed_labels().cloned().chain(listed).collect();
        open_labels.retain(|label| solution.compiles_code.is_some() && is_of_text(&label));
        Some(ir::Guard {
            closed: world::rows(closed.cloned()),
            open_labels: open_labels.into_iter().collect(),
            prototypes: declarations
                .filter(is_general)
                .map(|it| world::guarded_text(&it.prototype))
                .collect(),
        })
    }

    fn features(&self) -> Features {
        let (analysis, needs, solution) =
            (self.analysis, &self.analysis.needs, self.analysis.solution);
        let is_builtin = |key: &Name| Callee::of_key(key).is_built_in();
        Features {
            name_table: solution
                .first(|usage| usage.read.or(usage.assigned))
                .or(needs.dumps)
                .is_some()
                || analysis.subprograms.open_is_callable
                || self.variables.iter().any(ir::Variable::is_named),
            function_table: !analysis.calls.by_name.is_empty()
                || solution
                    .first(|usage| usage.applied.or(usage.rebound))
                    .or(solution.compiles_text)
                    .or(needs.traces)
                    .is_some(),
            calls_any_builtin: solution
                .all_uses()
                .any(|(key, usage)| usage.applied.is_some() && is_builtin(key)),
            segments: analysis.subprograms.segmented,
            compiles_text: solution.compiles_text.is_some(),
            counts_statements: needs.counts_statements.or(needs.notes_all_lines).is_some(),
            limits_statements: needs.limits_statements.is_some(),
            watches_calls: needs.watches_calls.is_some(),
            steps_singly: needs.steps_singly.is_some(),
            notes_lines: needs.notes_lines.is_some(),
            traps_errors: needs.traps_errors.is_some(),
            handles_errors: needs.handles_errors.is_some(),
            traces: needs.traces.is_some(),
            numbers_aggregates: analysis.source.options.dialect.rules().starred_traces
                && needs.traces.or(needs.dumps).is_some(),
            notes_calls: needs.dumps_counts.is_some(),
            quickscan: needs.quickscan,
        }
    }

    pub(super) fn function(&mut self, subprogram: SubprogramId, body: &[Statement]) -> Function {
        let nodes = body.iter().flat_map(|statement| Node::Statement(statement).descendants());
        let mentioned: HashSet<_> = nodes
            .filter_map(
                |node| if let Node::Place(Place::Variable(id)) = node { Some(*id) } else { None },
            )
            .collect();
        let (analysis, prototype) = (self.analysis, self.prototype(subprogram));
        let is_listed = analysis.calls.is_registered[subprogram]
            && analysis
                .solution
                .use_of(Builtin::Local)
                .or(analysis.solution.unknown_text)
                .is_some();
        // A private variable that no statement mentions need not exist.
        let mut needed = |name: &Name| {
            let variable = analysis.scope.in_subprogram(name, subprogram);
            (analysis.scope.variables[variable].owner.is_none()
                || is_listed && *name != prototype.name
                || self.variable_ids.get(&variable).is_some_and(|id| mentioned.contains(id)))
            .then(|| self.variable(variable))
        };
        Function {
            locals: prototype.distinct_locals().into_iter().filter_map(&mut needed).collect(),
            result: prototype.distinct_result().and_then(needed),
            origin: OriginId(self.declaration(subprogram).calls[0].0),
            prototype: prototype.text(),
            parameters: self.parameters(subprogram),
            returns: self.returns(subprogram).0,
            can_fail: analysis.subprograms.list[subprogram].exits.contains(&Exit::Freturn),
            recursive: analysis.is_recursive(subprogram),
        }
    }

    /// Gives ARB and its kin their first values, where the program uses them as variables.
    fn first_patterns(&mut self) -> Vec<Statement> {
        let mut prologue = Vec::new();
        for (variable, id) in self.variable_ids.clone() {
            if let Some(keyword) = self.analysis.scope.variables[variable].first_pattern() {
                let kind = StatementKind::Evaluate(assign(
                    Place::Variable(id),
                    self.read_keyword(keyword),
                ));
                prologue.push(Statement { kind, origin: None });
            }
        }
        prologue
    }

    /// Whether a statement's comments stay with it, and are not the program's or a function's heading.
    pub(super) fn has_own_comments(&self, statement: usize, subprogram: SubprogramId) -> bool {
        let is_entry = subprogram != OPEN && self.entry(subprogram) == Jump::To(statement);
        statement > 0
            && !is_entry
            && !self.analysis.source.program.statements[statement].comments.is_empty()
    }

    fn origins(&self) -> (Vec<String>, Vec<Origin>) {
        // Unless the program can look, where it was translated makes no difference to the result.
        let shows_files = self.analysis.needs.notes_lines.is_some();
        let spelling = self.analysis.source.program.spelling;
        let origin = |statement: &ast::Statement| Origin {
            number: statement.number,
            file: if shows_files { &statement.file } else { without_folder(&statement.file) }
                .to_string(),
            line: statement.line,
            text: to_text(&print::quotation(&naming::as_written(statement, spelling))),
            comments: without_blank_ends(&statement.comments),
        };
        let mut origins: Vec<Origin> = self.analysis.written.iter().map(origin).collect();
        let header = std::mem::take(&mut origins[0].comments);
        for subprogram in self.analysis.subprograms.list.indices().skip(1) {
            if let Jump::To(entry) = self.entry(subprogram) {
                let heading = std::mem::take(&mut origins[entry].comments);
                origins[self.declaration(subprogram).calls[0].0].comments.extend(heading);
            }
        }
        for declaration in &self.analysis.source.foreign {
            let note = " TO BE WRITTEN: the program LOADed this function from foreign code.";
            origins[declaration.calls[0].0].comments.push(note.to_owned());
        }
        (header, origins)
    }
}

fn without_folder(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn without_blank_ends(comments: &[String]) -> Vec<String> {
    let has_text = |line: &String| !line.trim().is_empty();
    let ends = comments.iter().position(has_text).zip(comments.iter().rposition(has_text));
    ends.map_or_else(Vec::new, |(first, last)| comments[first..=last].to_vec())
}

fn with_recursion_marked(mut procedures: Vec<ir::Procedure>) -> Vec<ir::Procedure> {
    let mut calls = Vec::new();
    for (caller, procedure) in procedures.iter().enumerate() {
        for node in Node::Pattern(&procedure.pattern).descendants() {
            if let Node::Pattern(Pattern::Procedure(callee)) = node {
                calls.push((caller, callee.0));
            }
        }
    }
    let cyclic = on_cycles(&graph_of(procedures.len(), calls));
    procedures
        .iter_mut()
        .zip(cyclic)
        .for_each(|(procedure, recursive)| procedure.recursive = recursive);
    procedures
}
