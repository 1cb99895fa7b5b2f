//! Puts a file together: the program first, then the support that it uses.

use std::collections::{HashMap, HashSet};

use super::code::Code;
use super::emitter::Emitter;
use super::layout::{Line, heading, procedure};
use super::library::{self, Kind, Linked};
use super::{Emitted, Flavor, SETTINGS};
use crate::ir::{Literal, OriginId, ProcedureId, Repr, RoutineId, Storage, VariableId};

type Comments = HashMap<OriginId, Vec<Line>>;

impl Emitter<'_> {
    pub fn file(mut self) -> Emitted {
        let program = self.program;
        // Their comments belong with their declarations, wherever the statements were.
        let declared = program.variables.iter().filter_map(|variable| match variable.storage {
            Storage::Constant(_, origin) => Some(origin),
            _ => None,
        });
        let declared = declared.chain(program.records.iter().map(|record| record.origin));
        let mut comments = Comments::new();
        for origin in declared {
            comments.entry(origin).or_insert_with(|| self.comments(Some(origin), 0));
        }
        let patterns: Vec<_> = (0..program.procedures.len())
            .map(|id| self.matching_procedure(ProcedureId(id)))
            .collect();
        let mut sections: Vec<_> =
            (0..program.routines.len()).map(|id| self.routine(RoutineId(id))).collect();
        sections.extend(self.exports());
        sections.extend(patterns);
        sections.extend(self.selected_fields.iter().map(|field| self.selector(*field)));

        let code = sections.concat();
        let support = library::link(&code, &self.generated(), &self.flags());
        let Support { early, late } =
            arranged(support, &code, &self.names.routines[0], &mut sections[0]);
        let opening = [
            self.header(),
            // Unicon's patterns find their variables by name, so the linker must keep them all.
            (!self.natives.is_empty())
                .then(|| Line::text(0, "invocable all", None))
                .into_iter()
                .collect(),
            self.definitions(&mut comments),
            early,
            self.record_declarations(&mut comments),
            self.globals(),
        ];
        let sections = opening.into_iter().chain(sections).chain(late);
        self.print(sections.filter(|section| !section.is_empty()))
    }

    fn header(&self) -> Vec<Line> {
        let mut header = Line::comments(0, &self.program.header, None);
        if !header.is_empty() {
            header.push(Line::comment(0, "", None));
        }
        let tool = if self.flavor == Flavor::Icon { "icont" } else { "unicon" };
        let settings: Vec<String> =
            SETTINGS.iter().map(|(name, it)| format!("{name}={it}")).collect();
        let advice = [
            format!(
                "Translated from {}. If you compile it with {tool} yourself, deep",
                self.program.file
            ),
            "recursion and long matches need room, which `snomelt build` would arrange:".to_owned(),
            format!("   ulimit -s {}; export {}", super::STACK_KILOBYTES, settings.join(" ")),
        ];
        header.extend(advice.map(|line| Line::comment(0, &line, None)));
        header
    }

    fn definitions(&self, comments: &mut Comments) -> Vec<Line> {
        let mut lines = Vec::new();
        for (index, variable) in self.program.variables.iter().enumerate() {
            let Storage::Constant(literal, origin) = &variable.storage else { continue };
            lines.extend(comments.remove(origin).unwrap_or_default());
            let mut define = |name: &str, value: Code| {
                lines.push(Line::definition(
                    Code::atom(name),
                    value.at(super::code::Level::Primary),
                    Some(*origin),
                ));
            };
            if self.constants.contains(&VariableId(index)) {
                define(&self.names.variables[index], Code::literal(literal));
            }
            if let (Some(name), Literal::Text(members)) =
                (self.constant_sets.get(&VariableId(index)), literal)
            {
                define(name, Code::cset(members));
            }
        }
        lines
    }

    fn record_declarations(&self, comments: &mut Comments) -> Vec<Line> {
        let mut lines = Vec::new();
        for (record, id) in self.program.records.iter().zip(&self.names.records) {
            let fields: Vec<&str> =
                record.fields.iter().map(|it| &*self.names.fields[it.0].0).collect();
            lines.extend(comments.remove(&record.origin).unwrap_or_default());
            lines.push(Line::code(
                0,
                Code::call(id, fields.into_iter().map(Code::atom)).after_word("record"),
                Some(record.origin),
            ));
        }
        lines
    }

    fn globals(&self) -> Vec<Line> {
        let variables = self.program.variables.iter().zip(&self.names.variables).enumerate();
        let variables = variables
            .filter(|(index, _)| self.inventory.mentioned.contains(&VariableId(*index)))
            .map(|(_, pair)| pair);
        let globals = variables.filter(|(variable, _)| {
            matches!(variable.storage, Storage::Global | Storage::File | Storage::Watched)
                && variable.repr != Repr::Null
        });
        let ids: Vec<&str> =
            globals.map(|(_, id)| id.as_str()).chain(self.natives.globals()).collect();
        let declaration =
            Line::code(0, Code::names(ids.iter().copied()).after_word("global"), None);
        if ids.is_empty() { Vec::new() } else { vec![declaration] }
    }

    /// Spells the support symbols and breaks the long lines.
    fn print(&mut self, sections: impl Iterator<Item = Vec<Line>>) -> Emitted {
        let mut spellings: HashMap<String, String> = HashMap::new();
        let mut emitted = Emitted { text: String::new(), origins: Vec::new() };
        let lines = sections.flat_map(|section| [Line::blank()].into_iter().chain(section));
        let mut spell = |symbol: &str| {
            spellings.entry(symbol.to_owned()).or_insert_with(|| self.names.support(symbol)).clone()
        };
        for line in lines.skip(1) {
            for text in line.render(&mut spell).split('\n') {
                emitted.text.extend([text, "\n"]);
                emitted.origins.push(line.origin);
            }
        }
        emitted
    }
}

struct Support {
    /// The constants that the program itself mentions, which must be defined before it.
    early: Vec<Line>,
    late: Vec<Vec<Line>>,
}

/// Divides the support into sections, and makes main set it up if there is anything to set.
fn arranged(support: Linked, program: &[Line], name: &str, main: &mut Vec<Line>) -> Support {
    let mentioned: HashSet<&str> = program.iter().flat_map(Line::symbols).collect();
    let of_kind = |wanted: Kind| {
        let declarations = support.declarations.iter().filter(move |(kind, _)| *kind == wanted);
        declarations.map(|(_, lines)| lines.clone())
    };
    let (early, constants) = of_kind(Kind::Constant)
        .flatten()
        .partition(|line| line.symbols().any(|symbol| mentioned.contains(symbol)));
    let mut late = Vec::new();
    if !support.declarations.is_empty() {
        late.push(vec![Line::comment(
            0,
            &format!("{:-<97}", "---- Support for SNOBOL4's meaning "),
            None,
        )]);
    }
    late.extend([
        constants,
        of_kind(Kind::Record).flatten().collect(),
        of_kind(Kind::Global).flatten().collect(),
    ]);
    if !support.setup.is_empty() {
        let reads_arguments =
            support.setup.iter().any(|line| line.code.to_string().ends_with(" args"));
        let parameters = Vec::from_iter(reads_arguments.then(|| "args".to_owned()));
        let declares_locals = main.get(1).is_some_and(|line| line.code.first_word() == "local");
        main[0] = heading(Code::atom(name), &parameters, main[0].origin);
        let call = Code::helper("setup", parameters.iter().map(Code::atom));
        main.insert(1 + usize::from(declares_locals), Line::code(1, call, None));
        late.push(procedure(Code::support("setup"), &parameters, &[], support.setup.clone(), None));
    }
    late.extend(of_kind(Kind::Procedure));
    Support { early, late }
}
