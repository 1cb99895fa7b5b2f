//! The parts of the support that are made from the runtime's tables, or from the program's.

use super::Flavor;
use super::code::Code;
use super::emitter::Emitter;
use super::layout::{Line, procedure};
use super::library::{Item, Kind};
use super::operation::builtin_procedure;
use super::place::{function_key, read_keyword, write_keyword};
use crate::ir::{RoutineKind, Storage, Variable};
use crate::runtime::builtins::system::{HOST_NUMBERS, HOST_TEXTS};
use crate::runtime::evaluator::precedence::LEVELS;
use crate::runtime::evaluator::text::csnobol4_message;
use crate::runtime::spelling::{SPECIAL_NAMES, Spelling};
use crate::runtime::{
    Builtin, CSNOBOL4_FATAL, CSNOBOL4_LIMITED, CSNOBOL4_MESSAGES, Dialect, ERRORS, Fault, Keyword,
};
use crate::syntax::ast::Name;

/// CSNOBOL4's class for errors in compiling. They are never raised, so each is only a message.
const SYNTAX: u8 = 28;

/// The procedures that are made here and called from the library.
pub const GENERATED: &[&str] = &[
    "named_variables",
    "plain_records",
    "labelled_segments",
    "sealed_labels",
    "sealed_functions",
    "unkept_keywords",
    "closed_names",
    "open_labels",
    "written_prototypes",
    "builtin_functions",
    "protected_functions",
    "special_names",
    "host_facts",
    "all_faults",
    "read_keyword",
    "write_keyword",
];

/// Those of a dialect's rules that are of one type, by their names in upper case.
pub fn rules<T: Copy + 'static>(dialect: Dialect) -> impl Iterator<Item = (String, T)> {
    let listed = dialect.rules().listed().into_iter();
    listed.filter_map(|(name, value)| Some((name.to_ascii_uppercase(), *value.downcast_ref()?)))
}

impl Emitter<'_> {
    /// The names that hold in the library's `$ifdef`s.
    pub fn flags(&self) -> Vec<String> {
        let features = self.program.features;
        let case_varies =
            features.compiles_text || self.inventory.keywords.contains(&Keyword::Case);
        let has_lower_builtins = self.program.spelling == Spelling::LowerBuiltins;
        let flags = [
            ("FOLDS_CASE", self.program.spelling.folds()),
            ("LOWER_BUILTINS", has_lower_builtins),
            ("INLINE_DATA", self.program.inline_data.is_some()),
            ("COMPILES_TEXT", features.compiles_text),
            ("COUNTS_STATEMENTS", features.counts_statements),
            ("TRAPS_ERRORS", features.traps_errors),
            ("HANDLES_ERRORS", features.handles_errors),
            ("TRACES", features.traces),
            ("QUICKSCAN", features.quickscan),
            ("NAME_TABLE", features.name_table),
            ("MAKES_PATTERNS", self.inventory.makes_patterns),
            ("ORDERS_TABLES", self.inventory.orders_tables),
            ("CALLS_OPERATORS", self.inventory.calls_operators()),
            ("LIBRARY", self.program.options.library),
            ("UNICON", self.flavor == Flavor::Unicon),
            ("CHECKS_REAL_PRODUCTS", self.checks_real_products()),
            ("NUMBERS_AGGREGATES", features.numbers_aggregates),
            ("CATCHES_IN_EVAL", self.catches_in_eval()),
            ("SIGNED_ZEROS", self.inventory.has_signed_zeros),
            ("CASE_VARIES", case_varies),
            ("CLOSED", self.program.guard.is_some()),
            ("LIMITS_STATEMENTS", features.limits_statements || features.steps_singly),
            ("TRACKS_CALLS", self.inventory.tracks_calls),
        ];
        let flags = flags.into_iter().filter(|(_, holds)| *holds).map(|(name, _)| name.to_owned());
        let rules = rules::<bool>(self.program.options.dialect);
        flags.chain(rules.filter_map(|(name, holds)| holds.then_some(name))).collect()
    }

    pub fn generated(&self) -> Vec<Item> {
        let mut items = self.constants();
        items.extend(self.listings());
        items.extend(self.locators());
        items.extend(keyword_access());
        items
    }

    fn constants(&self) -> Vec<Item> {
        let options = &self.program.options;
        let fault = |number: u16, text: &str| Code::string(format!("{number} {text}").as_bytes());
        let class = |class: u8| fault(class.into(), CSNOBOL4_MESSAGES[usize::from(class)]);
        let numbers = |list: &[u8]| Code::list(list.iter().map(|it| Code::integer((*it).into())));
        let mut data = self.program.inline_data.clone().unwrap_or_default();
        data.extend(data.last().filter(|last| **last != b'\n').map(|_| b'\n'));
        let order = options.dialect.rules().order_of_types;
        // Two characters for each level, from the second.
        let levels = LEVELS.iter().flat_map(|level| [level[0], level[level.len() - 1]]);
        let mut constants = vec![
            (
                "OPERATOR_LEVELS".to_owned(),
                Code::string(&Vec::from_iter([b'0'].into_iter().chain(levels))),
            ),
            ("SOURCE_FILE".to_owned(), Code::string(self.program.file.as_bytes())),
            ("FULLSCAN".to_owned(), Code::integer((!options.quickscan).into())),
            (
                "STATEMENTS".to_owned(),
                Code::integer(self.program.origins.last().map_or(0, |last| last.number).into()),
            ),
            ("CASE".to_owned(), Code::integer(self.program.spelling.folds().into())),
            ("INLINE_DATA".to_owned(), Code::string(&data)),
            (
                "ORDER_OF_TYPES".to_owned(),
                Code::list(order.iter().map(|it| Code::string(it.as_bytes()))),
            ),
            ("CSNOBOL4_FATAL".to_owned(), numbers(CSNOBOL4_FATAL)),
            ("CSNOBOL4_LIMITED".to_owned(), numbers(CSNOBOL4_LIMITED)),
        ];
        constants.extend(ERRORS.iter().map(|row| {
            let by_operation = options.dialect.rules().errors_by_operation;
            let code = match row.csnobol4 {
                _ if by_operation => fault(row.spitbol, row.text),
                SYNTAX => {
                    let message = csnobol4_message(Fault::numbered(row.spitbol, SYNTAX));
                    Code::string(message.as_bytes())
                }
                number => class(number),
            };
            (row.name.to_owned(), code)
        }));
        constants.extend(
            (1..CSNOBOL4_MESSAGES.len() as u8).map(|it| (format!("CLASS_{it}"), class(it))),
        );
        constants.extend(rules(options.dialect).map(|(name, it)| (name, Code::integer(it))));
        constants.extend(
            rules::<&str>(options.dialect).map(|(name, it)| (name, Code::string(it.as_bytes()))),
        );
        let define = |(name, value): (String, Code)| {
            let line = Line::definition(Code::support(&name), value, None);
            Item::generated(&name, Kind::Constant, vec![line])
        };
        constants.into_iter().map(define).collect()
    }

    /// The globals that the name table has, each with its identifier and that of its locator.
    fn named_globals(&self) -> impl Iterator<Item = (&Variable, &String, String)> {
        (self.program.variables.iter().zip(&self.names.variables))
            .filter(|(variable, _)| variable.is_named() && variable.storage == Storage::Global)
            .map(|(variable, id)| (variable, id, format!("global_{id}")))
    }

    /// Icon's own `variable` would search all the globals by name.
    fn locators(&self) -> impl Iterator<Item = Item> {
        self.named_globals().map(|(_, id, locator)| {
            let heading = Code::helper(&locator, []).after_word("procedure");
            let whole = Code::series(
                ";",
                [heading, Code::atom(id).after_word("return"), Code::atom("end")],
            );
            Item::generated(&locator, Kind::Procedure, vec![Line::code(0, whole, None)])
        })
    }

    fn listings(&self) -> Vec<Item> {
        let (program, names) = (self.program, &self.names);
        let string = |text: &str| Code::string(text.as_bytes());
        let variables = self.named_globals().map(|(variable, _, locator)| {
            Code::list([Code::string(variable.name.bytes()), Code::support(locator)])
        });
        let records = program.records.iter().zip(&names.records).map(|(record, id)| {
            let fields =
                record.fields.iter().map(|field| Code::string(program[*field].name.bytes()));
            Code::list([
                string(id),
                Code::string(record.name.bytes()),
                Code::list(fields),
                Code::atom(id),
            ])
        });
        let segments = (program.routines.iter().zip(&names.routines))
            .filter(|(routine, _)| matches!(routine.kind, RoutineKind::Segment { labelled: true }))
            .map(|(routine, id)| Code::list([Code::string(routine.name.bytes()), Code::atom(id)]));
        let builtins = self.inventory.builtins.iter().map(|&builtin| {
            let signature = builtin.signature();
            let count = Code::integer(signature.parameters.len() as i64);
            let is_open = matches!(builtin, Builtin::Apply | Builtin::Item | Builtin::Value);
            let row = [string(signature.name), Code::support(builtin_procedure(builtin))];
            Code::list(row.into_iter().chain((!is_open).then_some(count)))
        });
        let labels = program.sealed_labels.iter().map(|label| Code::string(label.bytes()));
        let protected = Builtin::ALL.iter().map(|builtin| builtin.signature());
        let protected =
            protected.filter(|it| it.only_in != Some(Dialect::Csnobol4)).map(|it| string(it.name));
        let faults = ERRORS.iter().map(|row| Code::support(row.name));
        let texts = HOST_TEXTS.iter().map(|(code, text)| (code, string(text)));
        let numbers = HOST_NUMBERS.iter().map(|(code, number)| (code, Code::integer(*number)));
        let facts =
            texts.chain(numbers).map(|(code, fact)| Code::list([Code::integer(*code), fact]));
        let guard = program.guard.clone().unwrap_or_default();
        let closed = guard.closed.iter().map(|(reach, names)| {
            let (table, how) = reach.words();
            Code::list([string(&format!("{table} {how}")), Code::string(names)])
        });
        let strings = |names: Vec<Name>| names.into_iter().map(|it| Code::string(it.bytes()));
        vec![
            listing(
                "closed_names",
                "The names that nothing computed may reach, and in which way.",
                closed,
            ),
            listing(
                "open_labels",
                "The labels of run-time text that a computed goto may name.",
                strings(guard.open_labels),
            ),
            listing(
                "written_prototypes",
                "Those that the source writes out, with their entries.",
                strings(guard.prototypes),
            ),
            listing(
                "unkept_keywords",
                "The keywords that the translation does not keep up.",
                program.unkept_keywords.iter().map(|it| string(it.name())),
            ),
            listing("protected_functions", "The functions that cannot be redefined.", protected),
            listing(
                "special_names",
                "The variables and labels that are built in.",
                SPECIAL_NAMES.split(' ').map(string),
            ),
            listing("host_facts", "What HOST says of the system, by its code.", facts),
            listing("all_faults", "Every error that has a message.", faults),
            listing(
                "named_variables",
                "Each variable's name, and the procedure that gives its global.",
                variables,
            ),
            listing(
                "plain_records",
                "Each record's Icon type, its name, its fields and its maker.",
                records,
            ),
            listing("labelled_segments", "Each label that can be reached by name.", segments),
            listing("sealed_labels", "The labels that have become loops and conditionals.", labels),
            listing(
                "sealed_functions",
                "The functions and operators that are called directly.",
                program.sealed_functions.iter().map(function_key),
            ),
            listing("builtin_functions", "Each name, procedure and number of arguments.", builtins),
        ]
    }
}

fn listing(name: &str, about: &str, rows: impl Iterator<Item = Code>) -> Item {
    let body = vec![Line::code(1, Code::list(rows).after_word("return"), None)];
    let mut lines = vec![Line::comment(0, about, None)];
    lines.extend(procedure(Code::support(name), &[], &[], body, None));
    Item::generated(name, Kind::Procedure, lines)
}

/// The procedures that read and assign a keyword, given its name.
fn keyword_access() -> [Item; 2] {
    let by_name = |name: &str, parameters: &[&str], access: fn(Keyword) -> Code| {
        let mut body = vec![Line::text(1, "return .case keyword of {", None)];
        body.extend(Keyword::ALL.iter().map(|keyword| {
            Line::code(2, access(*keyword).after_word(&format!("\"{}\":", keyword.name())), None)
        }));
        body.push(Line::code(
            2,
            Code::helper("raise", [Code::support("UNKNOWN_KEYWORD")]).after_word("default:"),
            None,
        ));
        body.push(Line::text(1, "}", None));
        let parameters: Vec<_> = parameters.iter().map(|it| it.to_string()).collect();
        let lines = procedure(Code::support(name), &parameters, &[], body, None);
        Item::generated(name, Kind::Procedure, lines)
    };
    let write = |keyword| write_keyword(keyword, Code::identifier("x"), Code::helper);
    [
        by_name("read_keyword", &["keyword"], read_keyword),
        by_name("write_keyword", &["keyword", "x"], write),
    ]
}
