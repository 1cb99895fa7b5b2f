//! The Icon identifier of everything that the author named.
//!
//! Icon has one space of global names. The author's come first: it is a support symbol that gives
//! way when the two meet.

use std::collections::HashMap;

use super::library;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::{Program, RoutineKind, Storage, VariableId};

/// The reserved words of Icon and Unicon, and the names of Icon's types.
const RESERVED: &str = "abstract break by case class create critical default do else end every \
    fail global if import initial initially invocable link local method next not of package \
    procedure record repeat return static suspend then thread to until while \
    main args cset file integer list null pattern real set string table window";

/// The functions of Icon that translated statements call.
const CALLED: &str = "any find many map match move pos repl reverse tab trim upto";

pub struct Names {
    space: Namespace,
    /// Its support shares the names of whatever links it, so all of that gives way.
    is_library: bool,
    /// Variables of different procedures share an identifier when they share a name.
    shared: HashMap<(String, usize), String>,
    /// A temporary has none here: it gets one where it is bound.
    pub variables: Vec<String>,
    pub procedures: Vec<String>,
    pub routines: Vec<String>,
    pub records: Vec<String>,
    /// For each field, its name in records and the procedure that selects it.
    pub fields: Vec<(String, String)>,
}

impl Names {
    pub fn of(program: &Program) -> Self {
        let reserved = || RESERVED.split_whitespace();
        let words = reserved().chain(CALLED.split(' ')).chain(library::reserved_names());
        let mut space = Namespace::reserving(words);
        let mut claim = |name: &[u8], suffix| space.claim(&snake_case(name), suffix);
        let mut routines: Vec<String> = (program.routines.iter())
            .map(|routine| match routine.kind {
                RoutineKind::Function(_) => claim(routine.name.bytes(), "_proc"),
                RoutineKind::Main if program.options.library => claim(b"top_level", ""),
                _ => "main".to_owned(),
            })
            .collect();
        let records = program.records.iter().map(|it| claim(it.name.bytes(), "_record")).collect();
        let procedures =
            program.procedures.iter().map(|it| claim(it.name.bytes(), "_pattern")).collect();
        let mut names = Self {
            space,
            is_library: program.options.library,
            shared: HashMap::new(),
            variables: Vec::new(),
            procedures,
            routines: Vec::new(),
            records,
            fields: Vec::new(),
        };
        names.name_variables(program);
        for (id, routine) in routines.iter_mut().zip(&program.routines) {
            if let RoutineKind::Part | RoutineKind::Segment { .. } = routine.kind {
                *id = names.space.claim(&snake_case(routine.name.bytes()), "_label");
            }
        }
        names.routines = routines;
        let mut fields = Namespace::reserving(reserved().take_while(|word| *word != "main"));
        for field in &program.fields {
            let name = snake_case(field.name.bytes());
            let selector = names.fresh(&format!("{name}_of"));
            names.fields.push((fields.claim(&name, "_field"), selector));
        }
        names
    }

    fn name_variables(&mut self, program: &Program) {
        let mut namesakes: HashMap<_, usize> = HashMap::new();
        for (index, variable) in program.variables.iter().enumerate() {
            let mut name = variable.name.bytes().escape_ascii().to_string();
            let mut wanted = snake_case(variable.name.bytes());
            let owner = match variable.storage {
                Storage::Temporary => {
                    self.variables.push(String::new());
                    continue;
                }
                Storage::Constant(..) => {
                    self.variables.push(self.space.claim(&wanted.to_uppercase(), ""));
                    continue;
                }
                Storage::Local(routine) => Some(routine),
                Storage::Global | Storage::File | Storage::Watched => None,
            };
            if let Some(RoutineKind::Function(function)) = owner.map(|it| &program[it].kind)
                && function.result == Some(VariableId(index))
                && !function.parameters.contains(&VariableId(index))
            {
                (name, wanted) = ("\nresult".to_owned(), "result".to_owned());
            }
            let earlier = namesakes.entry((variable.name.clone(), owner)).or_default();
            let id = self.share(name, *earlier, &wanted);
            *earlier += 1;
            self.variables.push(id);
        }
    }

    fn share(&mut self, name: String, index: usize, wanted: &str) -> String {
        let claim = || self.space.claim(wanted, "_var");
        self.shared.entry((name, index)).or_insert_with(claim).clone()
    }

    /// An identifier for a local that the translation needs. Each `index` gives another.
    pub fn temporary(&mut self, wanted: &str, index: usize) -> String {
        let claim = || self.space.claim(wanted, "_value");
        self.shared.entry((format!("\t{wanted}"), index)).or_insert_with(claim).clone()
    }

    /// An identifier for a procedure that the translation needs.
    pub fn fresh(&mut self, wanted: &str) -> String {
        self.space.claim(wanted, "")
    }

    /// How a support symbol is spelled in this program. It is asked once for each.
    pub fn support(&mut self, symbol: &str) -> String {
        let is_shared = self.is_library
            && !symbol.starts_with("sno_")
            && !symbol.starts_with(char::is_uppercase);
        if (is_shared || self.space.contains(symbol)) && !library::is_record(symbol) {
            let prefix = if symbol.starts_with(char::is_uppercase) { "SNO" } else { "sno" };
            self.space.claim(&format!("{prefix}_{symbol}"), "_support")
        } else {
            self.space.claim(symbol, "");
            symbol.to_owned()
        }
    }
}
