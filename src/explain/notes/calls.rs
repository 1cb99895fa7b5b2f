//! Why a function, a call or a stretch of gotos took its general form.

use super::causes::{CALL_DIRECTLY, DEFINE_CONSTANTLY, forced};
use super::note;
use crate::analysis::jumps::{Jump, callee};
use crate::analysis::text::Meaning;
use crate::analysis::units::{OPEN, Obstacle};
use crate::diagnostic::Diagnostic;
use crate::explain::Study;
use crate::ir::Callee;
use crate::syntax::ast::{GotoTarget, Name};
use crate::syntax::source::Span;

/// Why a function has no plain form, if it has none.
fn general_function(study: &Study, definition: usize) -> Option<Diagnostic> {
    let function = &study.analysis.text.functions[definition];
    let (reason, remedy) = match study.analysis.units.of_definition[definition].err()? {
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
        Obstacle::MixedReturns => {
            ("it leaves by both RETURN and NRETURN", "return a name every time, or never")
        }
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
    let (text, survey) = (&study.analysis.text, &study.analysis.survey);
    let call = study.expr_at(statement, span);
    let at_call = |message: String, remedy| note("call-by-name", span, message, remedy);
    let redefinable = |cause| {
        forced(
            study,
            "call-by-name",
            cause,
            "this can define functions or operators, so calls of them are looked up by name",
        )
    };
    let name = match call.and_then(|call| callee(&call.kind)) {
        Some(Callee::Function(name)) => name,
        operator => {
            let (reach, symbol) = match operator {
                Some(Callee::Unary(symbol)) => (&survey.rebound_unary, symbol),
                Some(Callee::Binary(symbol)) => (&survey.rebound_binary, symbol),
                _ => (&survey.rebound, 0),
            };
            let cause = reach
                .cause_for(&Name::new([symbol]))
                .or(reach.first_cause())
                .or(survey.compiles_text);
            return redefinable(cause.unwrap_or(span));
        }
    };
    let general = |meaning: &Meaning| match *meaning {
        Meaning::Function(definition) => general_function(study, definition),
        Meaning::Constructor(record) | Meaning::Field(record) => general_record(study, record),
    };
    let defined_here = call.and_then(|call| text.definition_at(call));
    if let Some(note) = defined_here.iter().chain(text.meanings(&name)).find_map(general) {
        return note;
    }
    if survey.rebinds(text, &Callee::Function(name.clone())) {
        return redefinable(
            survey.rebound.cause_for(&name).or(survey.rebound.first_cause()).unwrap_or(span),
        );
    }
    let definition = |meaning: &Meaning| match *meaning {
        Meaning::Function(index) => text.functions[index].calls[0].1.span,
        Meaning::Constructor(index) | Meaning::Field(index) => text.records[index].calls[0].1.span,
    };
    let meanings = text.meanings(&name);
    let is_field = meanings.iter().all(|meaning| matches!(meaning, Meaning::Field(_)));
    match (name.bytes(), meanings) {
        (b"DEFINE" | b"DATA", []) => at_call(
            format!("what this {name} defines is known only at run time"),
            DEFINE_CONSTANTLY,
        ),
        (b"APPLY" | b"OPSYN", []) => {
            at_call(format!("{name} finds a function by its name"), CALL_DIRECTLY)
        }
        (_, []) => redefinable(survey.compiles_text.unwrap_or(span)),
        (_, [_, .., last]) if !is_field => {
            let message = format!(
                "{name} has more than one definition, so calls of it are looked up by name"
            );
            note(
                "call-by-name",
                definition(last),
                message,
                "give each definition a name of its own",
            )
        }
        (_, [first, ..]) => {
            let message = format!(
                "{name} may be called before this defines it, so such calls are looked up by name"
            );
            note(
                "call-by-name",
                definition(first),
                message,
                "make the definition a statement of its own, at the start of the program",
            )
        }
    }
}

fn general_record(study: &Study, index: usize) -> Option<Diagnostic> {
    let record = &study.analysis.text.records[index];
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
        let bodies = analysis.text.functions.iter().enumerate().filter_map(|(index, function)| {
            Some((
                general_function(study, index)?,
                *analysis.text.labels.get(&function.prototype.entry)?,
            ))
        });
        let is_bounded =
            |jump: &Jump| analysis.jumps.choices(*jump).count() < analysis.text.labels.len();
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
        if let Some(cause) = analysis.survey.entries.first_cause().or(analysis.survey.compiles_code)
        {
            let message =
                "this can enter labels by name, so the code after them runs from a driver loop";
            return forced(study, "driver-loop", cause, message);
        }
        let statements =
            analysis.units.list[OPEN].statements.iter().map(|&index| &study.tree.statements[index]);
        let mut gotos = statements.flat_map(|it| it.on_success.iter().chain(&it.on_failure));
        let message = "this goto is looked up in a table of labels, so the code that it can reach runs from a driver loop";
        let remedy = "start its labels with a constant of their own, as in :($('CASE.' X)), and keep every function plain";
        match gotos.find(|goto| !matches!(goto.target, GotoTarget::Label(_))) {
            Some(goto) => note("driver-loop", goto.span, message, remedy),
            None => (0..analysis.text.functions.len())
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
