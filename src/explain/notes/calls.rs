//! Why a function, a call or a stretch of gotos took its general form.

use super::causes::{CALL_DIRECTLY, DEFINE_CONSTANTLY, forced};
use super::note;
use crate::analysis::control::jumps::Jump;
use crate::analysis::control::subprograms::{OPEN, Obstacle};
use crate::analysis::source::{Declared, Given, callee};
use crate::diagnostic::Diagnostic;
use crate::explain::Study;
use crate::ir::Callee;
use crate::syntax::ast::{GotoTarget, Name};
use crate::syntax::source::Span;

/// Why a function has no plain form, if it has none.
fn general_function(study: &Study, definition: usize) -> Option<Diagnostic> {
    let function = &study.analysis.source.functions[definition];
    let (reason, remedy) = match study.analysis.subprograms.of_declaration[definition].err()? {
        Obstacle::Feature(Some(cause)) => {
            let message = "because of this, functions are entered by name, and their bodies run from a driver loop";
            return Some(forced(study, "general-function", cause, message));
        }
        Obstacle::Feature(None) => {
            ("DEFINE itself may be redefined", "leave DEFINE its own meaning")
        }
        Obstacle::NoEntryLabel => (
            "its entry label is not in the source",
            "add the label, or -INCLUDE the file that has it",
        ),
        Obstacle::ProtectedName => {
            ("SPITBOL does not let a built-in be redefined", "give the function another name")
        }
        Obstacle::RepeatedVariable => (
            "its prototype has one name twice",
            "give the function, each parameter and each local different names",
        ),
        Obstacle::UnboundedGoto => (
            "its body has a goto that could lead to any label",
            "start the goto's labels with a constant of their own, as in :($('CASE.' X))",
        ),
        Obstacle::SharedBody => (
            "other code can jump or fall into its body",
            "jump around the body, and make what it shares into a function of its own",
        ),
    };
    let message =
        format!("{} cannot be a function of the target: {reason}", function.prototype.name);
    Some(note("general-function", function.calls[0].1.span, message, remedy))
}

/// Why a call goes through the function table.
pub fn by_name(study: &Study, statement: usize, span: Span) -> Diagnostic {
    let (source, solution) = (&study.analysis.source, study.analysis.solution);
    let mut calls =
        source.occurrences[statement].iter().map(|it| it.expr).filter(|it| it.span == span);
    let call = calls.find(|it| callee(&it.kind).is_some());
    let at_call = |message: String, remedy| note("call-by-name", span, message, remedy);
    let name =
        call.and_then(|call| callee(&call.kind)).map_or_else(|| Name::new(""), |it| it.key());
    let general = |declared| match declared {
        Declared::Function(definition) => general_function(study, definition),
        Declared::Record(record) => general_record(study, record),
        Declared::Foreign(_) => None,
    };
    let declared = || source.given(&name).iter().copied().map(Given::declared);
    if let Some(note) = call
        .and_then(|call| source.declared_at(call.id))
        .into_iter()
        .chain(declared())
        .find_map(general)
    {
        return note;
    }
    let is_undefined = source.given(&name).is_empty() && !Callee::of_key(&name).is_built_in();
    if let Some(cause) =
        solution.of(&name).rebound.or(solution.unknown_text.filter(|_| is_undefined))
    {
        let message =
            "this can define functions or operators, so calls of them are looked up by name";
        return forced(study, "call-by-name", cause, message);
    }
    let place = |declared| source.declaration(declared).calls[0].1.span;
    match (name.bytes(), declared().next(), declared().nth(1)) {
        (b"DEFINE" | b"DATA" | b"LOAD", None, _) => at_call(
            format!("what this {name} defines is known only at run time"),
            DEFINE_CONSTANTLY,
        ),
        (_, None, _) => at_call(format!("{name} finds a function by its name"), CALL_DIRECTLY),
        (_, Some(_), Some(second)) => {
            let message = format!(
                "{name} has more than one definition, so calls of it are looked up by name"
            );
            note("call-by-name", place(second), message, "give each definition a name of its own")
        }
        (_, Some(first), None) => {
            let message = format!(
                "{name} may be called with another meaning before this defines it, so such calls are looked up by name"
            );
            note(
                "call-by-name",
                place(first),
                message,
                "make the definition a statement of its own, at the start of the program",
            )
        }
    }
}

fn general_record(study: &Study, index: usize) -> Option<Diagnostic> {
    let record = &study.analysis.source.records[index];
    (!study.analysis.calls.is_plain_record[index]).then(|| {
        let message = format!(
            "the type {} is made at run time, since one of its names has another meaning",
            record.prototype.name
        );
        note(
            "general-record",
            record.calls[0].1.span,
            message,
            "give the type and each of its fields a name that no function has",
        )
    })
}

/// What put each statement of the open code into a segment.
pub struct Segments {
    notes: Vec<Diagnostic>,
    /// For each statement, the index of its note. The last is for those that have none.
    of_statement: Vec<Option<usize>>,
}

impl Segments {
    pub fn new(study: &Study) -> Self {
        let analysis = study.analysis;
        let mut segments = Self { notes: Vec::new(), of_statement: vec![None; study.nodes.len()] };
        let bodies =
            analysis.source.functions.iter().enumerate().filter_map(|(index, function)| {
                Some((
                    general_function(study, index)?,
                    *analysis.source.labels.get(&function.prototype.entry)?,
                ))
            });
        let is_bounded =
            |jump: &Jump| analysis.jumps.choices(*jump).count() < analysis.source.labels.len();
        for (note, entry) in bodies {
            let mut pending = vec![entry];
            while let Some(statement) = pending.pop() {
                if segments.of_statement[statement].is_none() {
                    segments.of_statement[statement] = Some(segments.notes.len());
                    let next = analysis.jumps.from(statement).filter(is_bounded);
                    let next = next.flat_map(|jump| analysis.jumps.choices(jump));
                    pending.extend(next.filter_map(|jump| {
                        if let Jump::To(next) = jump { Some(next) } else { None }
                    }));
                }
            }
            segments.notes.push(note);
        }
        segments.notes.push(Self::for_the_rest(study));
        segments
    }

    fn for_the_rest(study: &Study) -> Diagnostic {
        let analysis = study.analysis;
        if let Some(cause) =
            analysis.solution.compiles_code.or(analysis.solution.first(|it| it.entered))
        {
            let message =
                "this can enter labels by name, so the code after them runs from a driver loop";
            return forced(study, "driver-loop", cause, message);
        }
        let statements = analysis.subprograms.list[OPEN]
            .statements
            .iter()
            .map(|&index| &study.tree.statements[index]);
        let mut gotos = statements.flat_map(|it| it.on_success.iter().chain(&it.on_failure));
        let message = "this goto is looked up in a table of labels, so the code that it can reach runs from a driver loop";
        let remedy = "start its labels with a constant of their own, as in :($('CASE.' X)), and keep every function plain";
        match gotos.find(|goto| !matches!(goto.target, GotoTarget::Label(_))) {
            Some(goto) => note("driver-loop", goto.span, message, remedy),
            None => (0..analysis.source.functions.len())
                .find_map(|index| general_function(study, index))
                .unwrap_or_else(|| {
                    note("driver-loop", study.tree.statements[0].span, message, remedy)
                }),
        }
    }

    pub fn note(&self, statement: usize) -> Diagnostic {
        self.notes[self.of_statement[statement].unwrap_or(self.notes.len() - 1)].clone()
    }
}
