//! The state that the parts of the back end share while they spell one program.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::Flavor;
use super::code::Code;
use super::layout::{Line, procedure};
use super::names::Names;
use super::unicon::Natives;
use crate::ir::facts::{Inventory, SureFields};
use crate::ir::{Expr, FieldId, OriginId, Program, RoutineId, RoutineKind, VariableId};
use crate::syntax::ast::Name;

pub struct Emitter<'p> {
    pub program: &'p Program,
    pub flavor: Flavor,
    pub inventory: Inventory,
    pub names: Names,
    pub natives: Natives,
    pub scope: Scope,
    /// Procedures made from parts of the one being written; they are printed after it.
    pub lifted: Vec<Line>,
    /// Those procedures by their parameters and code, so that equal ones are made once.
    lifted_names: HashMap<(Vec<String>, Code), String>,
    /// The constants that are used as text, and the names of those that are used as csets.
    pub constants: BTreeSet<VariableId>,
    pub constant_sets: HashMap<VariableId, String>,
    pub selected_fields: BTreeSet<FieldId>,
    /// The labels of segments.
    pub labelled: BTreeSet<&'p Name>,
    /// Statements whose comments have been printed.
    pub commented: BTreeSet<OriginId>,
}

/// What belongs to the Icon procedure being written.
#[derive(Default)]
pub struct Scope {
    pub routine: Option<RoutineId>,
    /// Locals that the translation has added.
    pub locals: Vec<String>,
    /// How many temporaries of each name the current statement has.
    pub namesakes: HashMap<String, usize>,
    pub temporaries: HashMap<VariableId, String>,
    /// The regions around the current statement that are Icon loops, outermost first.
    pub loops: Vec<usize>,
    /// For each region with a state: its variable and the states' names.
    pub states: HashMap<usize, (String, Vec<String>)>,
    pub origin: Option<OriginId>,
    /// `at` is sure to hold the line of `origin`.
    pub marked: bool,
    /// The pattern being written may be resumed after its match has been aborted.
    pub abortable: bool,
    pub sure_fields: SureFields,
    /// The pattern being written must produce a part of the subject, not a copy of one.
    pub in_place: bool,
    /// The pattern being written comes straight after `POS(0)`.
    pub is_at_start: bool,
    /// The only positions at which the next ARB need stop.
    pub ends_of_arb: Option<Code>,
    /// The expression being written is evaluated during a match.
    pub deferred: bool,
    /// Locals that the current match captures into, each with the stand-in that holds the text.
    pub stand_ins: Vec<(String, String)>,
    /// In the procedure of a pattern value: the operands that are its parameters.
    pub parameters: Option<Vec<(*const Expr, String)>>,
    /// What the value being written is assigned to.
    pub receiver: Option<VariableId>,
}

impl<'p> Emitter<'p> {
    pub fn new(program: &'p Program, flavor: Flavor) -> Self {
        let mut names = Names::of(program);
        let natives = match flavor {
            Flavor::Icon => Natives::default(),
            Flavor::Unicon => Natives::of(program, &mut names),
        };
        Self {
            program,
            flavor,
            inventory: Inventory::of(program),
            names,
            natives,
            scope: Scope::default(),
            lifted: Vec::new(),
            lifted_names: HashMap::new(),
            constants: BTreeSet::new(),
            constant_sets: HashMap::new(),
            selected_fields: BTreeSet::new(),
            labelled: (program.routines.iter())
                .filter(|it| matches!(it.kind, RoutineKind::Segment { labelled: true }))
                .map(|it| &it.name)
                .collect(),
            commented: BTreeSet::new(),
        }
    }

    /// What error messages call a statement: its line, with the file if that is an included one.
    pub fn site(&self, origin: OriginId) -> Code {
        let origin = &self.program[origin];
        if Path::new(&origin.file).file_name() == Some(self.program.file.as_ref()) {
            Code::integer(origin.line.into())
        } else {
            Code::string(format!("{}:{}", origin.file, origin.line).as_bytes())
        }
    }

    /// A call of a support procedure that may raise an error.
    pub fn raising(&mut self, procedure: &str, arguments: Vec<Code>) -> Code {
        Code::helper(procedure, self.marking(arguments))
    }

    pub fn raising_if(&mut self, may_raise: bool, procedure: &str, arguments: Vec<Code>) -> Code {
        if may_raise {
            self.raising(procedure, arguments)
        } else {
            Code::helper(procedure, arguments)
        }
    }

    /// Adds the argument `at := LINE`, which Icon evaluates and drops, unless `at` holds that line.
    pub fn marking(&mut self, mut arguments: Vec<Code>) -> Vec<Code> {
        if let Some(origin) = self.scope.origin
            && !self.scope.marked
            && !self.program.features.steps_singly
        {
            arguments.push(Code::support("at").assign(":=", self.site(origin)));
            self.scope.marked = true;
        }
        arguments
    }

    /// A call that may raise an error, and may run other statements of the program.
    pub fn reentering(&mut self, procedure: &str, arguments: Vec<Code>) -> Code {
        let call = self.raising(procedure, arguments);
        self.scope.marked = false;
        call
    }

    /// A local that is the current statement's to use.
    pub fn temporary(&mut self, wanted: &str) -> String {
        let earlier = self.scope.namesakes.entry(wanted.to_owned()).or_default();
        let id = self.names.temporary(wanted, *earlier);
        *earlier += 1;
        if !self.scope.locals.contains(&id) {
            self.scope.locals.push(id.clone());
        }
        id
    }

    /// Makes a procedure of one statement, and gives its name.
    pub fn lift(
        &mut self,
        wanted: &str,
        parameters: &[String],
        statement: impl FnOnce(&mut Self) -> Code,
    ) -> String {
        let Scope { origin, abortable, in_place, .. } = self.scope;
        let outer = std::mem::replace(
            &mut self.scope,
            Scope { origin, abortable, in_place, ..Scope::default() },
        );
        let statement = statement(self);
        let inner = std::mem::replace(&mut self.scope, outer);
        let key = (parameters.to_vec(), statement.clone());
        if let Some(id) = self.lifted_names.get(&key) {
            return id.clone();
        }
        let id = self.names.fresh(wanted);
        self.lifted_names.insert(key, id.clone());
        let body = vec![Line::code(1, statement, origin)];
        self.lifted.push(Line::blank());
        if let (Some(origin), Some(_)) = (origin, &inner.parameters) {
            self.lifted.push(Line::comment(0, &self.program[origin].text, Some(origin)));
        }
        self.lifted.extend(procedure(Code::atom(&id), parameters, &inner.locals, body, origin));
        id
    }

    /// Lets no later part share a lifted procedure, whose identity a value depends on.
    pub fn keep_apart(&mut self, procedure: &str) {
        self.lifted_names.retain(|_, id| id != procedure);
    }

    /// The author's comments on a statement, the first time that they are asked for.
    pub fn comments(&mut self, origin: Option<OriginId>, depth: usize) -> Vec<Line> {
        let new = origin.filter(|origin| self.commented.insert(*origin));
        new.map_or_else(Vec::new, |new| Line::comments(depth, &self.program[new].comments, origin))
    }
}
