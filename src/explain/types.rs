//! `--stage types`: what was inferred for each identifier, and how the targets hold it.

use std::collections::HashMap;

use super::{Study, printable, shortened, some_of, tabulated};
use crate::analysis::names::scope::{Nature, Variable, VariableIndex};
use crate::analysis::values::facts::Fact;
use crate::ir::{self, Literal, Repr, Storage, Types};
use crate::syntax::ast::Name;
use crate::syntax::decode::to_text;

const LONGEST_CONSTANT: usize = 40;
const KINDS: [(Types, &str); 10] = [
    (Types::DIGITS.or(Types::WORDS), "string"),
    (Types::INTEGER, "integer"),
    (Types::REAL, "real"),
    (Types::PATTERN, "pattern"),
    (Types::EXPRESSION, "expression"),
    (Types::ARRAY, "array"),
    (Types::TABLE, "table"),
    (Types::RECORD, "record"),
    (Types::NAME, "name"),
    (Types::CODE, "code"),
];

/// The SNOBOL4 types in a set. The null string, which every variable starts as, is left out.
pub fn kinds(types: Types) -> Vec<&'static str> {
    KINDS.iter().filter(|(kind, _)| types.meets(*kind)).map(|(_, name)| *name).collect()
}

pub fn described(types: Types) -> String {
    match kinds(types) {
        _ if types == Types::ANY => "not known".into(),
        kinds if kinds.is_empty() => "null".into(),
        kinds => kinds.join(" or "),
    }
}

/// All that is ever assigned to a variable.
pub fn assigned(study: &Study, variable: VariableIndex) -> Fact {
    let mut fact = Fact::default();
    for &cell in study.analysis.reaching.definitions(variable) {
        fact.merge(study.analysis.cell_fact(cell));
    }
    fact
}

pub fn table(study: &Study) -> String {
    let (analysis, program) = (study.analysis, &study.translated.program);
    let mut held: HashMap<(&Name, Option<usize>), &ir::Variable> = HashMap::new();
    for variable in program.variables.iter().filter(|it| it.storage != Storage::Temporary) {
        let owner =
            if let Storage::Local(routine) = variable.storage { Some(routine.0) } else { None };
        held.entry((&variable.name, owner)).or_insert(variable);
    }
    let mut procedures: HashMap<VariableIndex, Vec<String>> = HashMap::new();
    for procedure in &program.procedures {
        let assigned =
            study.nodes[procedure.origin.0].iter().filter_map(|node| analysis.bindings.get(node));
        assigned.for_each(|it| {
            procedures.entry(it.variable).or_default().push(procedure.name.to_string())
        });
    }
    let routine = |variable: &Variable| variable.owner.map(|it| it.index());
    let mut rows = Vec::new();
    for (index, variable) in analysis.scope.variables.iter_enumerated() {
        let (held, procedures) =
            (held.get(&(&variable.name, routine(variable))), procedures.get(&index));
        let fact = assigned(study, index);
        let is_private_name = || {
            analysis
                .source
                .functions
                .iter()
                .any(|it| it.prototype.variables().any(|name| *name == variable.name))
        };
        let (kind, how) = match (variable.nature, held, procedures) {
            (Nature::Keyword(_) | Nature::Primitive(_), ..) => continue,
            (Nature::Input, ..) => ("string".into(), "reads a line".into()),
            (Nature::Output, ..) => (described(fact.types), "writes a line".into()),
            (Nature::File, ..) => (described(fact.types), "file".into()),
            (Nature::Watched, ..) => {
                (described(Types::ANY), "dynamic value, watched for files and traces".into())
            }
            (_, None, None)
                if variable.owner.is_none() && fact.types == Types::NONE && is_private_name() =>
            {
                continue;
            }
            (_, None, None) => (described(fact.types), "nothing".into()),
            (_, Some(held), None) => (described(fact.types), holding(held)),
            (_, held, Some(names)) => {
                let plural = if names.len() > 1 { "s" } else { "" };
                let value = held.map(|held| format!(", and {}", holding(held))).unwrap_or_default();
                (
                    described(fact.types),
                    format!("matching procedure{plural} {}{value}", some_of(names.clone())),
                )
            }
        };
        let scope = match variable.owner {
            Some(subprogram) => format!("local to {}", program.routines[subprogram.index()].name),
            None if variable.is_saved => "global, saved by calls".into(),
            None => "global".into(),
        };
        let cause = variable.found_by_name().filter(|_| !program.options.general);
        let cause = cause.map(|span| format!("; found by name at line {}", study.place(span)));
        rows.push(vec![variable.name.to_string(), kind, scope, how + &cause.unwrap_or_default()]);
    }
    rows.sort();
    rows.insert(0, ["Identifier", "Type", "Scope", "Held as"].map(String::from).into());
    tabulated(&rows, 0..0)
}

fn holding(variable: &ir::Variable) -> String {
    match (&variable.storage, variable.repr) {
        (Storage::Constant(Literal::Text(text), _), _) => {
            format!("constant '{}'", shortened(&printable(&to_text(text)), LONGEST_CONSTANT))
        }
        (Storage::Constant(Literal::Integer(number), _), _) => format!("constant {number}"),
        (Storage::Constant(Literal::Real(number), _), _) => format!("constant {number:?}"),
        (Storage::File, _) => "file".into(),
        (_, Repr::Null) => "nothing".into(),
        (_, Repr::Integer) => "native integer".into(),
        (_, Repr::Real) => "native real".into(),
        (_, Repr::Text) => "native string".into(),
        (_, Repr::Set) => "character set".into(),
        (_, Repr::Name) => "reference".into(),
        (_, Repr::Number) => "number".into(),
        (_, Repr::Object(_)) => "typed aggregate".into(),
        (_, Repr::Value | Repr::Reply) => "dynamic value".into(),
    }
}
