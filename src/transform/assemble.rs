//! Puts the transformed routines together with their declarations, comments and features.

use std::collections::{HashMap, HashSet};

use super::delta::assign;
use super::routines::Bodies;
use super::{Lowering, Translated, refusals};
use crate::analysis::Analysis;
use crate::analysis::calls::Call;
use crate::analysis::dominators::{graph_of, on_cycles};
use crate::analysis::units::OPEN;
use crate::ir::{
    self, Exit, Features, Field, FieldId, Function, Node, Origin, OriginId, Pattern, Place, Record,
    RecordId, Routine, RoutineKind, Statement, StatementKind,
};
use crate::runtime::Builtin;
use crate::syntax::ast::{self, Name};
use crate::syntax::decode::to_text;
use crate::syntax::print;

/// The built-ins that define, find or examine functions and labels by name.
const TABLE_USERS: [Builtin; 16] = [
    Builtin::Apply,
    Builtin::Arg,
    Builtin::Code,
    Builtin::Data,
    Builtin::Define,
    Builtin::Eval,
    Builtin::Field,
    Builtin::Function,
    Builtin::Label,
    Builtin::Labelcode,
    Builtin::Local,
    Builtin::Opsyn,
    Builtin::Setexit,
    Builtin::Stoptr,
    Builtin::Trace,
    Builtin::Unload,
];

pub fn needs_function_table(analysis: &Analysis) -> bool {
    analysis.survey.compiles_text.or(analysis.survey.traces).is_some()
        || analysis.calls.all().any(|call| match call {
            Call::Builtin(builtin) => TABLE_USERS.contains(builtin),
            call => matches!(call, Call::ByName(_)),
        })
}

/// The plain record types and their fields.
pub struct Records {
    records: Vec<Record>,
    fields: Vec<Field>,
    record_ids: HashMap<usize, RecordId>,
    field_ids: HashMap<Name, FieldId>,
}

impl Records {
    pub fn new(analysis: &Analysis) -> Self {
        let mut all = Self {
            records: Vec::new(),
            fields: Vec::new(),
            record_ids: HashMap::new(),
            field_ids: HashMap::new(),
        };
        for (index, definition) in analysis
            .text
            .records
            .iter()
            .enumerate()
            .filter(|(index, _)| analysis.calls.is_plain_record[*index])
        {
            let id = RecordId(all.records.len());
            let mut fields = Vec::new();
            for (position, name) in definition.prototype.parameters.iter().enumerate() {
                let field = *all.field_ids.entry(name.clone()).or_insert_with(|| {
                    all.fields.push(Field { name: name.clone(), positions: Vec::new() });
                    FieldId(all.fields.len() - 1)
                });
                all.fields[field.0].positions.push((id, position));
                fields.push(field);
            }
            all.records.push(Record {
                name: definition.prototype.name.clone(),
                origin: OriginId(definition.calls[0].0),
                fields,
            });
            all.record_ids.insert(index, id);
        }
        all
    }

    pub fn id(&self, definition: usize) -> RecordId {
        self.record_ids[&definition]
    }

    pub fn field(&self, name: &Name) -> FieldId {
        self.field_ids[name]
    }
}

impl Lowering<'_> {
    pub(super) fn assemble(mut self, Bodies { bodies, segments }: Bodies) -> Translated {
        let analysis = self.analysis;
        let (tree, survey) = (analysis.text.program, &analysis.survey);
        let mut headings = vec![(Name::new("MAIN"), RoutineKind::Main)];
        headings.extend((1..analysis.units.list.len()).map(|unit| {
            (
                self.prototype(unit).name.clone(),
                RoutineKind::Function(self.function(unit, &bodies[unit])),
            )
        }));
        headings.extend(segments.keys().map(|head| {
            let statement = &tree.statements[*head];
            let name = statement
                .label
                .clone()
                .unwrap_or_else(|| Name::new(format!("LINE_{}", statement.line)));
            (name, RoutineKind::Segment { labelled: analysis.units.labelled.contains(head) })
        }));
        let mut routines: Vec<_> = headings
            .into_iter()
            .zip(bodies)
            .map(|((name, kind), body)| Routine { name, kind, body })
            .collect();
        let prologue = self.first_patterns();
        routines[OPEN].body.splice(..0, prologue);

        let function_table = self.has_function_table;
        let features = Features {
            name_table: self.finds_names
                || survey.variables.first_cause().is_some()
                || analysis.units.open_is_callable
                || self.variables.iter().any(|variable| variable.named),
            function_table,
            calls_any_builtin: survey.applied.first_cause().is_some(),
            segments: analysis.units.segmented,
            compiles_text: survey.compiles_text.is_some(),
            counts_statements: survey.counts_statements.is_some(),
            traps_errors: survey.traps_errors.is_some(),
            handles_errors: survey.handles_errors.is_some(),
            traces: survey.traces.is_some(),
            quickscan: survey.quickscan,
        };
        let sealed_labels = analysis.text.labels.iter().filter(|(_, statement)| {
            function_table && !analysis.units.labelled.contains(statement)
        });
        let (header, origins) = self.origins();
        let file = tree.sources.files().first().map_or("", |file| &file.name);
        let program = ir::Program {
            file: without_folder(file).to_string(),
            options: analysis.text.options.clone(),
            folds_case: tree.folds_case,
            header,
            inline_data: analysis.text.options.inline_data.then(|| tree.data.clone()),
            features,
            origins,
            variables: self.variables,
            procedures: with_recursion_marked(self.procedures.into_values().collect()),
            routines,
            records: self.records.records,
            fields: self.records.fields,
            sealed_labels: sealed_labels.map(|(label, _)| label.clone()).collect(),
            sealed_functions: self.called_directly.into_iter().filter(|_| function_table).collect(),
        };
        Translated {
            program,
            diagnostics: refusals::refusals(analysis),
            derivations: self.derivations,
            fallbacks: self.fallbacks,
        }
    }

    fn function(&mut self, unit: usize, body: &[Statement]) -> Function {
        let nodes = body.iter().flat_map(|statement| Node::Statement(statement).descendants());
        let mentioned: HashSet<_> = nodes
            .filter_map(
                |node| if let Node::Place(Place::Variable(id)) = node { Some(*id) } else { None },
            )
            .collect();
        let (analysis, prototype) = (self.analysis, self.prototype(unit));
        let is_listed = analysis.survey.use_of(&analysis.text, Builtin::Local).is_some();
        // A private variable that no statement mentions need not exist.
        let mut needed = |name: &Name| {
            let variable = analysis.scope.in_unit(name, unit);
            (analysis.scope.variables[variable].owner.is_none()
                || is_listed && *name != prototype.name
                || self.variable_ids.get(&variable).is_some_and(|id| mentioned.contains(id)))
            .then(|| self.variable(variable))
        };
        Function {
            locals: prototype.distinct_locals().into_iter().filter_map(&mut needed).collect(),
            result: prototype.distinct_result().and_then(needed),
            origin: OriginId(self.definition_statement(unit)),
            prototype: prototype.text(),
            parameters: self.parameters(unit),
            returns: self.returns(unit).0,
            can_fail: analysis.units.list[unit].exits.contains(&Exit::Freturn),
            recursive: analysis.scope.is_recursive[unit],
        }
    }

    fn definition_statement(&self, unit: usize) -> usize {
        self.analysis.text.functions[self.analysis.units.list[unit].definition.unwrap_or_default()]
            .calls[0]
            .0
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
    pub(super) fn has_own_comments(&self, statement: usize, unit: usize) -> bool {
        let is_entry =
            unit != OPEN && self.analysis.text.labels[&self.prototype(unit).entry] == statement;
        statement > 0
            && !is_entry
            && !self.analysis.text.program.statements[statement].comments.is_empty()
    }

    fn origins(&self) -> (Vec<String>, Vec<Origin>) {
        let tree = self.analysis.text.program;
        // Unless the program can look, where it was translated makes no difference to the result.
        let shows_files = self.analysis.survey.counts_statements.is_some();
        let origin = |statement: &ast::Statement| Origin {
            number: statement.number,
            file: if shows_files { &statement.file } else { without_folder(&statement.file) }
                .to_string(),
            line: statement.line,
            text: to_text(&print::quotation(statement)),
            comments: without_blank_ends(&statement.comments),
        };
        let mut origins: Vec<Origin> = tree.statements.iter().map(origin).collect();
        let header = std::mem::take(&mut origins[0].comments);
        for unit in 1..self.analysis.units.list.len() {
            let heading = std::mem::take(
                &mut origins[self.analysis.text.labels[&self.prototype(unit).entry]].comments,
            );
            origins[self.definition_statement(unit)].comments.extend(heading);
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
