//! Where CSNOBOL4 and SPITBOL give one program different meanings.

use std::any::Any;
use std::cell::Cell;

use super::spelling::{Spelling, swapped_case};

/// The SNOBOL4 system whose meaning a program takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Csnobol4,
    Spitbol,
}

macro_rules! rules {
    ($($(#[$doc:meta])* $rule:ident: $type:ty = $csnobol4:expr, $spitbol:expr;)*) => {
        /// Every difference between the dialects at run time.
        #[derive(Debug)]
        #[non_exhaustive]
        pub struct Rules { $($(#[$doc])* pub $rule: $type),* }

        impl Rules {
            /// Each rule's name and value.
            #[doc(hidden)]
            pub fn listed(&'static self) -> Vec<(&'static str, &'static dyn Any)> {
                vec![$((stringify!($rule), &self.$rule)),*]
            }
        }

        static CSNOBOL4: Rules = Rules { $($rule: $csnobol4),* };
        static SPITBOL: Rules = Rules { $($rule: $spitbol),* };
    };
}

// Each row gives CSNOBOL4's value, then SPITBOL's.
rules! {
    /// What `&TRIM` starts as.
    trim: i64 = 0, 1;
    /// What `&STLIMIT` starts as. Statements are not counted while it is negative.
    stlimit: i64 = -1, 2_147_483_647;
    /// What `&MAXLNGTH` starts as.
    maxlngth: i64 = 4_294_967_295, 16_777_216;
    /// A negative value, a small `&MAXLNGTH` and `&FULLSCAN = 0` are errors.
    checks_keyword_values: bool = false, true;
    /// Assigning to `&ERRTYPE` raises that error, and `&ERRTEXT` may be assigned.
    error_keywords_writable: bool = false, true;
    /// Errors are numbered by operation, not by class, and nearly all can be trapped.
    errors_by_operation: bool = false, true;
    /// A syntax error in EVAL's text is an error, not failure.
    syntax_errors_raise: bool = false, true;
    /// The END statement runs the SETEXIT handler.
    end_runs_handler: bool = true, false;
    /// Folded names and the names of types are shown in lower case.
    lower_case_names: bool = false, true;
    /// `.X` is the string `'X'`, not a NAME.
    name_is_string: bool = true, false;
    /// An array prints as `ARRAY('3')`, and anything converts to STRING as it prints.
    describes_aggregates: bool = true, false;
    /// CONVERT makes patterns, names and expressions of strings and numbers.
    converts_freely: bool = false, true;
    /// PROTOTYPE gives an integer where it can, and takes a table.
    integer_prototypes: bool = false, true;
    /// Missing subscripts are 0, and `ARRAY('2:1')` has no elements.
    lax_arrays: bool = true, false;
    /// ARB and its kin cannot be assigned, nor built-in functions and operators redefined.
    protects_builtins: bool = false, true;
    /// RETURN and its kin may be the entry label of a function.
    returns_are_entries: bool = false, true;
    /// After a call, `&LASTNO` is the statement that returned.
    return_sets_lastno: bool = false, true;
    /// Integer `+`, `-` and `*` wrap round.
    overflow_wraps: bool = true, false;
    /// `4 ** -1` is 0.25, not 0, and `0 ** 0` is an error, not 1.
    real_powers: bool = false, true;
    /// `SQRT(-1)`, and REPLACE with unequal sets, are errors, not failures.
    bad_domain_raises: bool = false, true;
    /// Reals below 0.1 or from 1E15 print as `0.5e-1`, and zero has no sign.
    fraction_exponent_reals: bool = false, true;
    /// Reals are read and printed by steps that each round, and one too small to be normal is 0.
    stepwise_reals: bool = false, true;
    /// TABLE's second argument is not looked at.
    ignores_table_step: bool = false, true;
    /// An error in what EVAL evaluates is its failure, even when `&ERRLIMIT` is 0.
    eval_absorbs_errors: bool = false, true;
    /// INTEGER and CONVERT take `'31 '` and `'3D2'` for numbers. Arithmetic always does.
    lax_numerals: bool = false, true;
    /// The count of LEN, TAB and their kin, or the size of an array, may be a real, whose whole part is taken.
    real_counts: bool = false, true;
    /// Looking a key up fixes its place in the table's order.
    lookup_enters_key: bool = true, false;
    /// SORT puts numbers before strings.
    numbers_sort_first: bool = false, true;
    /// How SORT orders unlike types. Reals go with integers.
    order_of_types: &'static [&'static str] =
        &["STRING", "PATTERN", "ARRAY", "TABLE", "INTEGER", "CODE", "NAME", "EXPRESSION"],
        &["INTEGER", "EXPRESSION", "NAME", "PATTERN", "STRING", "TABLE", "ARRAY", "CODE"];
    /// SORT keeps a table's order among equal keys.
    sort_keeps_table_order: bool = true, false;
    /// The subject of a replacement is read after the pattern is built.
    subject_read_late: bool = false, true;
    /// A replacement of the whole subject keeps its type.
    whole_replacement_keeps_type: bool = true, false;
    /// A statement with only a label is counted.
    counts_empty_statements: bool = false, true;
    /// Starting to trace `&STCOUNT` loses the count so far, and the trace's function is not counted.
    counts_in_batches: bool = false, true;
    /// `&FNCLEVEL` still counts a function while its return is traced.
    traces_return_inside: bool = true, false;
    /// Traces read `****3*******  x = 1`, dumps are SPITBOL's, and STOPTR never fails.
    starred_traces: bool = false, true;
    /// TIME is in whole nanoseconds, not real milliseconds; DATE has a two-digit year.
    short_clock: bool = false, true;
    /// A file's name is the third argument of INPUT and OUTPUT, and units are any names.
    file_name_third: bool = false, true;
    /// What EJECT writes.
    new_page: &'static str = "1\n", "\x0c";
    /// Binary `!` is power, not alternation, and binary `@` groups to the right.
    spitbol_operators: bool = false, true;
}

impl Rules {
    /// The operator that OPSYN takes this text for, given so many operands.
    pub(crate) fn operator(&self, text: &[u8], operands: i64) -> Option<u8> {
        match (operands, text) {
            (2, b"**") => Some(b'^'),
            (2, b"!") => Some(if self.spitbol_operators { b'^' } else { b'|' }),
            (1 | 2, b"\\") => Some(b'~'),
            (1 | 2, &[operator]) if b"~?$.*+-@!%/#&|=^ ".contains(&operator) => Some(operator),
            _ => None,
        }
    }
}

impl Dialect {
    pub fn rules(self) -> &'static Rules {
        match self {
            Self::Csnobol4 => &CSNOBOL4,
            Self::Spitbol => &SPITBOL,
        }
    }
}

thread_local! {
    // A program has a thread to itself. This spares every operation a parameter that only its
    // rare paths would read.
    static RULES: Cell<&'static Rules> = const { Cell::new(&CSNOBOL4) };
    static SPELLING: Cell<Spelling> = const { Cell::new(Spelling::Folded) };
}

/// The rules of the program that this thread runs.
#[inline]
pub(crate) fn rules() -> &'static Rules {
    RULES.get()
}

pub(crate) fn adopt(dialect: Dialect, spelling: Spelling) {
    RULES.set(dialect.rules());
    SPELLING.set(spelling);
}

/// Does the work by these rules. Each library has its own, and one may be called inside another.
pub(crate) fn with<T>(dialect: Dialect, spelling: Spelling, work: impl FnOnce() -> T) -> T {
    let outer = (RULES.replace(dialect.rules()), SPELLING.replace(spelling));
    let result = work();
    RULES.set(outer.0);
    SPELLING.set(outer.1);
    result
}

/// A name of the program's as the dialect shows it.
#[inline]
pub(crate) fn shown(name: &[u8]) -> super::Str {
    match SPELLING.get() {
        Spelling::Folded if rules().lower_case_names => swapped_case(name)[..].into(),
        Spelling::Folded | Spelling::Exact => name.into(),
        spelling => spelling.text(name)[..].into(),
    }
}

/// A word of the system's, such as `INTEGER`, as the dialect shows it.
#[inline(always)]
pub(crate) fn shown_word(word: &[u8]) -> super::Str {
    let mut letters = [0; 16];
    letters[1..=word.len()].copy_from_slice(word);
    let small = u128::from_le_bytes([if rules().lower_case_names { 0x20 } else { 0 }; 16]);
    super::Str(super::Value::short_within(u128::from_le_bytes(letters) | small, word.len()))
}
