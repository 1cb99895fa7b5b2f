//! Gives each of the program's variables, functions, patterns and types a place and an identifier.

use std::collections::{BTreeMap, HashMap, HashSet};

use proc_macro2::{Ident, Span};

use super::rules::Rules;
use crate::emit::names::{Namespace, snake_case};
use crate::ir::facts::lendable;
use crate::ir::{
    ExprKind, Node, Operand, Pattern, ProcedureId, Program, Repr, RoutineKind, Statement, Storage,
    Target, Timing, VariableId,
};
use crate::syntax::ast::Name;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else \
    enum extern false final fn for gen if impl in let loop macro match mod move mut override priv \
    pub ref return self static struct super trait true try type typeof unsafe unsized use virtual \
    where while yield";

/// The methods that the runtime's traits give a program.
const METHODS: &str = "main runtime variable fetch store swap builtin call call_for_name step \
    step_in count_failure define labels drive search search_anchored search_by_keyword \
    matches matches_anchored matches_by_keyword cut cut_anchored cut_by_keyword substitute substitute_anchored \
    substitute_by_keyword read count_line count_lines \
    guard handled default into try_into downcast then or capture capture_now capture_later \
     boxed new located eval apply clear dump value_of readable follow fetch_reply invoke invoke_for_name leave_for leave_for_segment type_id borrow borrow_mut";

/// The runtime's functions that a translation calls.
const FUNCTIONS: &str = "add alternate capture capture_now repeated symbol align_left align_right array atan char characters check_stack chop concat copy cos count \
    datatype deferred_characters deferred_count differ divide dormant dupl dupl_text eq exp ge gt ident \
    is_integer join le leq lge lgt lle llt ln lne log lpad lt multiply ne negate number ord power \
    prototype remdr replace require_defined reverse rpad rsort sin size sort sqrt subject substr subtract table tan \
    to_integer trim vdiffer";

/// Those that are in its module `matching`.
const COMBINATORS: &str = "abort action any arb arbno bal call cursor defer deferred each_of fail fence len not_any once one_of \
    pattern_value place pos rem rpos rtab rule span succeed tab upto upto_each";

/// A routine of more statements is split up. If it is the main one, its variables are fields.
pub const LONGEST_ROUTINE: usize = 200;

/// A named pattern that captures into more variables leaves them fields.
const MOST_LENT: usize = 3;

/// Where a variable is kept.
#[derive(Clone, Debug)]
pub enum Home {
    /// It is always null.
    Nowhere,
    Constant(Ident),
    Field(Ident),
    Local,
    Temporary,
    /// In the runtime, which does its input, output and tracing.
    Watched,
}

pub struct Names {
    pub homes: Vec<Home>,
    /// For each named variable, the constant that refers to it.
    pub symbols: HashMap<Name, (usize, Ident)>,
    pub procedures: Vec<Ident>,
    /// The locals of the main routine that each procedure borrows, to capture into.
    pub lent: BTreeMap<ProcedureId, Vec<VariableId>>,
    pub routines: Vec<Ident>,
    /// For a function that saves variables, the method that runs in between.
    pub bodies: Vec<Ident>,
    pub records: Vec<Ident>,
    pub fields: Vec<Ident>,
    /// The file's functions and constants.
    pub items: Namespace,
}

pub fn ident(text: &str) -> Ident {
    Ident::new(text, Span::call_site())
}

pub fn is_keyword(word: &str) -> bool {
    KEYWORDS.split(' ').any(|keyword| keyword == word)
}

/// Whether a method of the program is one that was translated, and not one of the runtime's.
pub fn is_own_method(name: &Ident) -> bool {
    name == "main" || METHODS.split_whitespace().all(|method| name != method)
}

pub fn is_library_function(word: &str) -> bool {
    is_combinator(word) || FUNCTIONS.split(' ').any(|function| function == word)
}

pub fn is_combinator(word: &str) -> bool {
    COMBINATORS.split(' ').any(|function| function == word)
}

/// A scope in which Rust's keywords and these words are taken.
pub fn scope(words: &'static str) -> Namespace {
    Namespace::reserving(KEYWORDS.split_whitespace().chain(words.split_whitespace()))
}

pub fn lower(scope: &mut Namespace, name: &Name, suffix: &str) -> Ident {
    ident(&scope.claim(&snake_case(name.bytes()), suffix))
}

fn upper(scope: &mut Namespace, name: &Name, suffix: &str) -> Ident {
    ident(&scope.claim(&snake_case(name.bytes()).to_ascii_uppercase(), suffix))
}

/// An operator's key has a blank that is not worth a word.
fn spoken(key: &Name) -> Name {
    match crate::ir::Callee::of_key(key) {
        crate::ir::Callee::Unary(sign) => Name::new([b"unary", &[sign][..]].concat()),
        crate::ir::Callee::Binary(sign) => Name::new([b"binary", &[sign][..]].concat()),
        crate::ir::Callee::Function(name) => name,
    }
}

impl Names {
    pub fn new(program: &Program, rules: &Rules) -> Self {
        let (mut items, mut members, mut methods) =
            (scope("main p pattern END"), scope("rt"), scope(METHODS));
        let mut lent = lendable(program);
        lent.retain(|&id, variables| !rules.is_rule(id) && variables.len() <= MOST_LENT);
        let private = private_to_main(program, &lent.values().flatten().copied().collect());
        lent.values_mut().for_each(|variables| variables.retain(|it| private.contains(it)));
        let home = |(variable, id): (&crate::ir::Variable, _)| match variable.storage {
            Storage::File | Storage::Watched => Home::Watched,
            _ if variable.repr == Repr::Null => Home::Nowhere,
            Storage::Constant(..) => Home::Constant(upper(&mut items, &variable.name, "_VALUE")),
            Storage::Global if private.contains(&VariableId(id)) => Home::Local,
            Storage::Global => Home::Field(lower(&mut members, &variable.name, "_var")),
            Storage::Local(_) => Home::Local,
            Storage::Temporary => Home::Temporary,
        };
        let homes = program.variables.iter().zip(0..).map(home).collect();
        let routine = |routine: &crate::ir::Routine| match routine.kind {
            RoutineKind::Main => ident("main"),
            RoutineKind::Function(_) => lower(&mut methods, &routine.name, "_function"),
            RoutineKind::Part | RoutineKind::Segment { .. } => {
                lower(&mut methods, &routine.name, "_label")
            }
        };
        let routines: Vec<_> = program.routines.iter().map(routine).collect();
        let symbols = super::symbols::Symbols::of(program).all();
        let body = |routine| ident(&methods.claim(&format!("{routine}_body"), ""));
        Self {
            homes,
            lent,
            bodies: routines.iter().map(body).collect(),
            routines,
            procedures: (program.procedures.iter())
                .map(|procedure| lower(&mut items, &procedure.name, "_pattern"))
                .collect(),
            records: program
                .records
                .iter()
                .map(|it| upper(&mut items, &it.name, "_TYPE"))
                .collect(),
            fields: program.fields.iter().map(|it| upper(&mut items, &it.name, "_FIELD")).collect(),
            symbols: symbols
                .iter()
                .zip(0..)
                .map(|(name, at)| (name.clone(), (at, upper(&mut items, &spoken(name), "_NAME"))))
                .collect(),
            items,
        }
    }

    pub fn field(&self, variable: VariableId) -> Option<&Ident> {
        match self.home(variable) {
            Home::Field(field) => Some(field),
            _ => None,
        }
    }

    pub fn lent_to(&self, procedure: ProcedureId) -> &[VariableId] {
        self.lent.get(&procedure).map_or(&[], Vec::as_slice)
    }

    pub fn home(&self, variable: VariableId) -> &Home {
        &self.homes[variable.0]
    }
}

/// How many statements a routine has, at any depth.
pub fn length(routine: &crate::ir::Routine) -> usize {
    fn count(statements: &[Statement]) -> usize {
        let inner = |statement: &Statement| {
            statement.bodies().into_iter().map(|body| count(body)).sum::<usize>()
        };
        statements.len() + statements.iter().map(inner).sum::<usize>()
    }
    count(&routine.body)
}

/// The global variables that only the main routine's own statements see: they can be its locals.
fn private_to_main(program: &Program, lent: &HashSet<VariableId>) -> HashSet<VariableId> {
    let main = || program.routines[0].body.iter().map(Node::Statement);
    if length(&program.routines[0]) > LONGEST_ROUTINE {
        return HashSet::new();
    }
    let mut shared = HashSet::new();
    main().for_each(|statement| seen_later(statement, &mut shared));
    for procedure in &program.procedures {
        shared
            .extend(Node::Pattern(&procedure.pattern).variables().filter(|it| !lent.contains(it)));
    }
    for routine in &program.routines[1..] {
        shared.extend(routine.body.iter().map(Node::Statement).flat_map(Node::variables));
        if let RoutineKind::Function(function) = &routine.kind {
            shared
                .extend(function.parameters.iter().chain(&function.locals).chain(&function.result));
        }
    }
    let is_private = |id: &VariableId| !program[*id].is_named() && !shared.contains(id);
    main().flat_map(Node::variables).filter(is_private).collect()
}

/// Collects the variables that a match or a value reaches through the program.
fn seen_later(node: Node, shared: &mut HashSet<VariableId>) {
    let later = match node {
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Pattern(pattern) => {
                let captures = Node::Pattern(pattern).descendants().filter_map(|node| match node {
                    Node::Pattern(Pattern::Capture(_, capture)) => {
                        Some(Node::Place(&capture.place))
                    }
                    _ => None,
                });
                shared.extend(captures.flat_map(Node::variables));
                None
            }
            ExprKind::Defer(_) | ExprKind::Cursor(Target::Deferred(_)) => Some(node),
            ExprKind::Capture { target: Target::Deferred(place), .. } => Some(Node::Place(place)),
            _ => None,
        },
        Node::Pattern(pattern) => match pattern {
            Pattern::Text(Operand::Deferred(_))
            | Pattern::Value(Operand::Deferred(_))
            | Pattern::Position(_, Operand::Deferred(_))
            | Pattern::Scan(_, Operand::Deferred(_))
            | Pattern::Arbno(_)
            | Pattern::Once(_)
            | Pattern::Cursor(_) => Some(node),
            Pattern::Capture(_, capture) if capture.timing != Timing::Reversible => {
                Some(Node::Place(&capture.place))
            }
            _ => None,
        },
        _ => None,
    };
    shared.extend(later.into_iter().flat_map(Node::variables));
    node.children().into_iter().for_each(|child| seen_later(child, shared));
}
