//! The target-neutral program of procedures: what the transformations make and the back ends spell.
//!
//! Every question of meaning is settled here. Names are still the author's; each back end makes
//! its own identifiers from them.

mod expr;
pub mod facts;
mod pattern;
mod statement;
mod types;
mod walk;

pub use expr::{
    Anchor, Arithmetic, Callee, Expr, ExprKind, Joint, Literal, Match, Misuse, Place, Target,
};
pub use pattern::{Capture, Operand, Pattern, Position, Scan, Timing};
pub use statement::{Exit, Region, Statement, StatementKind, Transfer, leaves};
pub use types::{Layout, Repr, Shape, Types};
pub use walk::{Node, nodes};

use crate::options::Options;
use crate::runtime::spelling::Spelling;
use crate::syntax::ast::Name;

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident in $list:ident: $item:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub usize);

        impl std::ops::Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$list[id.0]
            }
        }
    )*};
}

ids! {
    /// Also the statement's index in the syntax tree.
    OriginId in origins: Origin;
    VariableId in variables: Variable;
    ProcedureId in procedures: Procedure;
    RoutineId in routines: Routine;
    RecordId in records: Record;
    FieldId in fields: Field;
    ShapeId in shapes: Shape;
}

#[derive(Clone, Debug)]
pub struct Program {
    /// The source file's name, without its folder.
    pub file: String,
    pub options: Options,
    pub(crate) spelling: Spelling,
    /// The comment that opens the source.
    pub header: Vec<String>,
    /// The program's input, under `--inline-data`.
    pub inline_data: Option<Vec<u8>>,
    pub features: Features,
    pub origins: Vec<Origin>,
    pub variables: Vec<Variable>,
    pub procedures: Vec<Procedure>,
    /// The first is the main routine.
    pub routines: Vec<Routine>,
    pub records: Vec<Record>,
    pub fields: Vec<Field>,
    pub shapes: Vec<Shape>,
    /// Labels with no segment. `LABEL` finds them, but run-time text that jumps there, defines a
    /// function there or compiles the label again must be stopped with an error naming `--general`.
    pub sealed_labels: Vec<Name>,
    /// Functions and operators that the translation calls directly. Redefining one at run time
    /// must be stopped likewise. Both lists are empty unless `features.function_table`.
    pub sealed_functions: Vec<Callee>,
    /// Keywords that unknown run-time text must be stopped from using, as their values would be wrong.
    pub unkept_keywords: Vec<crate::runtime::Keyword>,
    /// What `--closed` assumes, if it has had to assume anything.
    pub guard: Option<Guard>,
    /// What a library's caller may use once main has run. Each is found by its name.
    pub exports: Vec<Export>,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: Name,
    pub kind: ExportKind,
    pub origin: OriginId,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExportKind {
    /// With its parameters.
    Function(Vec<Name>),
    Pattern,
    /// A variable that such a pattern assigns.
    Capture,
}

/// The lists for the guard of a closed world, as the runtime's `Settings` describes them.
#[derive(Clone, Debug, Default)]
pub struct Guard {
    pub closed: Vec<(crate::runtime::Reach, Vec<u8>)>,
    pub open_labels: Vec<Name>,
    pub prototypes: Vec<Name>,
}

/// The general machinery that a program needs. What is false must cost nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    /// Variables are found by name at run time. A name that is not the program's is a new variable.
    /// Associating or tracing a named variable that is not `Watched` is an error naming `--general`.
    pub name_table: bool,
    /// Functions are found or defined by name at run time.
    pub function_table: bool,
    /// Any built-in may be called through the function table, not only those that a `Callee` names.
    pub calls_any_builtin: bool,
    /// Some routines are segments, and main may end with a `Transfer` as they do.
    pub segments: bool,
    /// Text is compiled at run time: EVAL, CODE, or CONVERT to an expression or code.
    pub compiles_text: bool,
    /// Statements are counted, singly or by runs. Otherwise run-time text that reads a statement
    /// keyword or sets a limit must be stopped with an error naming `--general`.
    pub counts_statements: bool,
    /// The count may reach `&STLIMIT`.
    pub limits_statements: bool,
    /// Each statement begins with a `Step`.
    pub steps_singly: bool,
    /// A `Count` also sets `&STNO` and its kin, and a function that holds one puts them back.
    pub notes_lines: bool,
    /// `&ERRLIMIT` may turn an error into failure; statements are `Guard`ed.
    pub traps_errors: bool,
    /// SETEXIT is used. Implies `traps_errors`, and that every routine but main is a segment.
    pub handles_errors: bool,
    /// TRACE or `&FTRACE` is used. What may be traced is `Watched`, or else found by name.
    pub traces: bool,
    /// SPITBOL's traces or dumps may show an aggregate, with its serial number.
    pub numbers_aggregates: bool,
    /// A dump may show `&FNCLEVEL` and `&RTNTYPE`, so plain functions keep them up.
    pub notes_calls: bool,
    /// Something looks at calls in progress, so every function takes the general form.
    pub watches_calls: bool,
    /// `&FULLSCAN` may be 0. Patterns that could tell are then interpreted.
    pub quickscan: bool,
}

/// A statement of the source.
#[derive(Clone, Debug)]
pub struct Origin {
    /// What `&STNO`, `&FILE` and `&LINE` read. Errors name this file and line.
    pub number: u32,
    pub file: String,
    pub line: u32,
    /// The statement on one line, in standard spelling.
    pub text: String,
    /// The author's comments, to be printed where the statement first appears.
    pub comments: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// Not unique: locals of different functions and temporaries may share a name.
    pub name: Name,
    /// A variable starts as the null string, which is 0 in an `Integer` or `Real`.
    pub repr: Repr,
    pub storage: Storage,
    pub naming: Naming,
}

/// What the name table can do with a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Nothing,
    /// It is `Global`, in any representation. Reading it by name converts it.
    Read,
    /// It is a `Value`, and `Global` or `Watched`.
    Assign,
}

impl Variable {
    pub fn is_named(&self) -> bool {
        self.naming != Naming::Nothing
    }

    /// Whether the runtime holds its value.
    pub fn is_watched(&self) -> bool {
        matches!(self.storage, Storage::File | Storage::Watched)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Storage {
    /// Its one assignment, at this statement, has become its declaration.
    Constant(Literal, OriginId),
    Global,
    /// A parameter, local or result that only its own function can see.
    Local(RoutineId),
    /// Bound by one `Let`, and seen only in its body.
    Temporary,
    /// Reading gives the next line of its file, and assigning writes one; with no file, it is a
    /// variable like any other. INPUT, OUTPUT and TERMINAL start with their usual files.
    File,
    /// Likewise, and it may be traced, which can run any code.
    Watched,
}

/// A matching procedure: δ of a pattern assignment. It mentions no `Local` and no outer `Temporary`.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Name,
    pub origin: OriginId,
    pub pattern: Pattern,
    /// It can reach itself through `Pattern::Procedure`.
    pub recursive: bool,
}

#[derive(Clone, Debug)]
pub struct Routine {
    /// The function's name, or the label where the segment starts. Not unique.
    pub name: Name,
    pub kind: RoutineKind,
    /// Control never runs off the end, except in main, where that ends the program.
    pub body: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub enum RoutineKind {
    Main,
    /// The plain form of a DEFINEd function.
    Function(Function),
    /// The main program from a label that functions jump to. It never returns.
    Part,
    /// The general form of a labelled stretch of statements. It ends with a `Transfer`, and a
    /// driver loop runs one segment after another until one returns. A function that the built-in
    /// DEFINE makes at run time saves its variables by name and runs that loop from its entry label.
    Segment {
        /// The label table maps the routine's name to it.
        labelled: bool,
    },
}

/// Those of its variables that are not `Local` are saved on entry and restored on every return,
/// without input, output or tracing. The variables are distinct.
#[derive(Clone, Debug)]
pub struct Function {
    /// The DEFINE statement.
    pub origin: OriginId,
    pub prototype: String,
    /// Every `Call` has one argument for each.
    pub parameters: Vec<VariableId>,
    pub locals: Vec<VariableId>,
    /// The variable named after the function; `None` when nothing mentions it, or a parameter is it.
    pub result: Option<VariableId>,
    /// `Null` when it has no result, `Name` when it returns by NRETURN, `Reply` when by both.
    pub returns: Repr,
    pub can_fail: bool,
    /// It may be active twice at once, so it must check the depth of the stack.
    pub recursive: bool,
}

/// The plain form of a DATA type.
#[derive(Clone, Debug)]
pub struct Record {
    pub name: Name,
    pub origin: OriginId,
    pub fields: Vec<FieldId>,
}

/// A field function. Several types may share one, at different positions.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub positions: Vec<(RecordId, usize)>,
    pub repr: Repr,
}
