//! The one table of built-in functions and keywords.
//!
//! The analysis, the interpreter, the back ends and the language reference all read it.

use super::Dialect;

/// What a built-in takes or gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Any,
    /// Always the null string: the result of a predicate.
    Null,
    Text,
    Integer,
    Real,
    /// An integer or a real.
    Number,
    Pattern,
    Array,
    Table,
    Code,
}

/// How far a call can reach beyond its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effect {
    /// The result depends on the arguments alone.
    Pure,
    /// It looks at changing state, or makes a new object.
    Reads,
    /// It changes files or the runtime's tables, but no variable.
    Changes,
    /// It may run the program's code or assign to its variables.
    Anything,
}

/// A row of the table of built-in functions.
#[derive(Debug)]
#[non_exhaustive]
pub struct Signature {
    pub name: &'static str,
    /// APPLY and ITEM take any number of arguments after these.
    pub parameters: &'static [Kind],
    pub result: Kind,
    pub can_fail: bool,
    pub effect: Effect,
    /// The one system that has it. Both dialects accept it all the same.
    pub only_in: Option<Dialect>,
}

const FAILS: bool = true;
const SUCCEEDS: bool = false;
const BOTH: Option<Dialect> = None;
const CSNOBOL4: Option<Dialect> = Some(Dialect::Csnobol4);
const SPITBOL: Option<Dialect> = Some(Dialect::Spitbol);
const WRITABLE: bool = true;
const PROTECTED: bool = false;

macro_rules! builtins {
    ($($variant:ident $name:literal ($($parameter:ident),*) -> $result:ident, $can_fail:ident, $effect:ident, $only_in:ident;)*) => {
        /// A built-in function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Builtin { $($variant),* }

        impl Builtin {
            /// Every built-in function, in order of name.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        const SIGNATURES: &[Signature] = &[$(Signature {
            name: $name,
            parameters: &[$(Kind::$parameter),*],
            result: Kind::$result,
            can_fail: $can_fail,
            effect: Effect::$effect,
            only_in: $only_in,
        }),*];
    };
}

builtins! {
    Any "ANY" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Apply "APPLY" (Text, Any) -> Any, FAILS, Anything, BOTH;
    Arbno "ARBNO" (Pattern) -> Pattern, SUCCEEDS, Pure, BOTH;
    Arg "ARG" (Text, Integer) -> Text, FAILS, Reads, BOTH;
    Array "ARRAY" (Any, Any) -> Array, SUCCEEDS, Reads, BOTH;
    Atan "ATAN" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Backspace "BACKSPACE" (Any) -> Null, FAILS, Changes, SPITBOL;
    Break "BREAK" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Breakx "BREAKX" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Char "CHAR" (Integer) -> Text, SUCCEEDS, Pure, BOTH;
    Chop "CHOP" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Clear "CLEAR" (Text) -> Null, SUCCEEDS, Anything, BOTH;
    Code "CODE" (Text) -> Code, FAILS, Changes, BOTH;
    Collect "COLLECT" (Any) -> Integer, SUCCEEDS, Reads, BOTH;
    Convert "CONVERT" (Any, Text) -> Any, FAILS, Reads, BOTH;
    Copy "COPY" (Any) -> Any, SUCCEEDS, Reads, BOTH;
    Cos "COS" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Data "DATA" (Text) -> Null, SUCCEEDS, Changes, BOTH;
    Datatype "DATATYPE" (Any) -> Text, SUCCEEDS, Pure, BOTH;
    Date "DATE" (Any) -> Text, SUCCEEDS, Reads, BOTH;
    Define "DEFINE" (Text, Any) -> Null, SUCCEEDS, Changes, BOTH;
    Delete "DELETE" (Text) -> Null, FAILS, Changes, CSNOBOL4;
    Detach "DETACH" (Any) -> Null, SUCCEEDS, Changes, BOTH;
    Differ "DIFFER" (Any, Any) -> Null, FAILS, Pure, BOTH;
    Dump "DUMP" (Integer) -> Null, SUCCEEDS, Changes, BOTH;
    Dupl "DUPL" (Any, Integer) -> Any, FAILS, Pure, BOTH;
    Eject "EJECT" (Any) -> Null, SUCCEEDS, Changes, BOTH;
    Endfile "ENDFILE" (Any) -> Null, SUCCEEDS, Changes, BOTH;
    Eq "EQ" (Number, Number) -> Null, FAILS, Pure, BOTH;
    Eval "EVAL" (Any) -> Any, FAILS, Anything, BOTH;
    Exit "EXIT" (Any, Any) -> Null, SUCCEEDS, Changes, BOTH;
    Exp "EXP" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Fence "FENCE" (Pattern) -> Pattern, SUCCEEDS, Pure, SPITBOL;
    Field "FIELD" (Text, Integer) -> Text, FAILS, Reads, BOTH;
    File "FILE" (Text) -> Null, FAILS, Reads, CSNOBOL4;
    Freeze "FREEZE" (Table) -> Null, SUCCEEDS, Changes, CSNOBOL4;
    Function "FUNCTION" (Text) -> Null, FAILS, Reads, CSNOBOL4;
    Ge "GE" (Number, Number) -> Null, FAILS, Pure, BOTH;
    Gt "GT" (Number, Number) -> Null, FAILS, Pure, BOTH;
    Host "HOST" (Any, Any, Any) -> Any, FAILS, Changes, BOTH;
    Ident "IDENT" (Any, Any) -> Null, FAILS, Pure, BOTH;
    Input "INPUT" (Any, Any, Any, Any) -> Null, FAILS, Changes, BOTH;
    Integer "INTEGER" (Any) -> Null, FAILS, Pure, BOTH;
    IoFindunit "IO_FINDUNIT" () -> Integer, FAILS, Reads, CSNOBOL4;
    Item "ITEM" (Any, Any) -> Any, FAILS, Reads, BOTH;
    Label "LABEL" (Text) -> Null, FAILS, Reads, CSNOBOL4;
    Labelcode "LABELCODE" (Text) -> Code, FAILS, Reads, CSNOBOL4;
    Le "LE" (Number, Number) -> Null, FAILS, Pure, BOTH;
    Len "LEN" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Leq "LEQ" (Text, Text) -> Null, FAILS, Pure, BOTH;
    Lge "LGE" (Text, Text) -> Null, FAILS, Pure, BOTH;
    Lgt "LGT" (Text, Text) -> Null, FAILS, Pure, BOTH;
    Lle "LLE" (Text, Text) -> Null, FAILS, Pure, BOTH;
    Llt "LLT" (Text, Text) -> Null, FAILS, Pure, BOTH;
    Ln "LN" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Lne "LNE" (Text, Text) -> Null, FAILS, Pure, BOTH;
    Load "LOAD" (Text, Text) -> Null, SUCCEEDS, Changes, BOTH;
    Local "LOCAL" (Text, Integer) -> Text, FAILS, Reads, BOTH;
    Log "LOG" (Number) -> Real, SUCCEEDS, Pure, CSNOBOL4;
    Lpad "LPAD" (Text, Integer, Text) -> Text, SUCCEEDS, Pure, BOTH;
    Lt "LT" (Number, Number) -> Null, FAILS, Pure, BOTH;
    Ne "NE" (Number, Number) -> Null, FAILS, Pure, BOTH;
    Notany "NOTANY" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Opsyn "OPSYN" (Any, Any, Integer) -> Null, SUCCEEDS, Changes, BOTH;
    Ord "ORD" (Text) -> Integer, FAILS, Pure, CSNOBOL4;
    Output "OUTPUT" (Any, Any, Any, Any) -> Null, FAILS, Changes, BOTH;
    Pos "POS" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Prototype "PROTOTYPE" (Any) -> Any, SUCCEEDS, Pure, BOTH;
    Remdr "REMDR" (Number, Number) -> Number, SUCCEEDS, Pure, BOTH;
    Rename "RENAME" (Text, Text) -> Null, FAILS, Changes, CSNOBOL4;
    Replace "REPLACE" (Text, Text, Text) -> Text, FAILS, Pure, BOTH;
    Reverse "REVERSE" (Text) -> Text, SUCCEEDS, Pure, BOTH;
    Rewind "REWIND" (Any) -> Null, SUCCEEDS, Changes, BOTH;
    Rpad "RPAD" (Text, Integer, Text) -> Text, SUCCEEDS, Pure, BOTH;
    Rpos "RPOS" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Rsort "RSORT" (Any, Any) -> Array, FAILS, Reads, BOTH;
    Rtab "RTAB" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Set "SET" (Any, Integer, Integer) -> Integer, FAILS, Changes, BOTH;
    Setexit "SETEXIT" (Any) -> Any, SUCCEEDS, Changes, BOTH;
    Sin "SIN" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Size "SIZE" (Text) -> Integer, SUCCEEDS, Pure, BOTH;
    Sort "SORT" (Any, Any) -> Array, FAILS, Reads, BOTH;
    Span "SPAN" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Sqrt "SQRT" (Number) -> Real, FAILS, Pure, BOTH;
    Stoptr "STOPTR" (Any, Text) -> Null, FAILS, Changes, BOTH;
    Substr "SUBSTR" (Text, Integer, Integer) -> Text, FAILS, Pure, BOTH;
    Tab "TAB" (Any) -> Pattern, SUCCEEDS, Pure, BOTH;
    Table "TABLE" (Integer, Integer, Any) -> Table, SUCCEEDS, Reads, BOTH;
    Tan "TAN" (Number) -> Real, SUCCEEDS, Pure, BOTH;
    Thaw "THAW" (Table) -> Null, SUCCEEDS, Changes, CSNOBOL4;
    Time "TIME" () -> Number, SUCCEEDS, Reads, BOTH;
    Trace "TRACE" (Any, Text, Any, Any) -> Null, SUCCEEDS, Changes, BOTH;
    Trim "TRIM" (Text) -> Text, SUCCEEDS, Pure, BOTH;
    Unload "UNLOAD" (Text) -> Null, SUCCEEDS, Changes, BOTH;
    Value "VALUE" (Any) -> Any, SUCCEEDS, Reads, CSNOBOL4;
    Vdiffer "VDIFFER" (Any, Any) -> Any, FAILS, Pure, CSNOBOL4;
}

impl Builtin {
    pub fn signature(self) -> &'static Signature {
        &SIGNATURES[self as usize]
    }

    /// Whether no arguments of its parameters' kinds are an error.
    #[allow(dead_code, reason = "only the translator asks")]
    pub(crate) fn takes_all_of_its_kinds(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            Copy | Datatype
                | Date
                | Differ
                | Eq
                | Ge
                | Gt
                | Ident
                | Integer
                | Le
                | Leq
                | Lge
                | Lgt
                | Lle
                | Llt
                | Lne
                | Lt
                | Ne
                | Ord
                | Reverse
                | Size
                | Substr
                | Time
                | Trim
                | Vdiffer
        )
    }

    /// Whether it makes a string that `&MAXLNGTH` may not allow.
    pub(crate) fn lengthens(self) -> bool {
        matches!(self, Self::Dupl | Self::Lpad | Self::Rpad)
    }

    /// The comparison that succeeds just when this one fails.
    #[allow(dead_code, reason = "only the translator asks")]
    pub(crate) fn opposite(self) -> Option<Self> {
        use Builtin::*;
        let pairs =
            [[Eq, Ne], [Lt, Ge], [Gt, Le], [Leq, Lne], [Llt, Lge], [Lgt, Lle], [Ident, Differ]];
        pairs
            .iter()
            .find(|pair| pair.contains(&self))
            .map(|pair| pair[usize::from(pair[0] == self)])
    }

    /// The function with this upper-case name.
    pub fn named(name: &[u8]) -> Option<Self> {
        let row = SIGNATURES.binary_search_by(|row| row.name.as_bytes().cmp(name));
        row.ok().map(|row| Self::ALL[row])
    }
}

macro_rules! keywords {
    ($($variant:ident $name:literal $kind:ident, $writable:ident;)*) => {
        /// A keyword, such as `&ANCHOR`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Keyword { $($variant),* }

        impl Keyword {
            /// Every keyword, in order of name.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        const KEYWORDS: &[(&str, Kind, bool)] = &[$(($name, Kind::$kind, $writable)),*];
    };
}

keywords! {
    Abend "ABEND" Integer, WRITABLE;
    Abort "ABORT" Pattern, PROTECTED;
    Alphabet "ALPHABET" Text, PROTECTED;
    Anchor "ANCHOR" Integer, WRITABLE;
    Arb "ARB" Pattern, PROTECTED;
    Bal "BAL" Pattern, PROTECTED;
    Case "CASE" Integer, WRITABLE;
    Code "CODE" Integer, WRITABLE;
    Compare "COMPARE" Integer, WRITABLE;
    Compno "COMPNO" Integer, PROTECTED;
    Digits "DIGITS" Text, PROTECTED;
    Dump "DUMP" Integer, WRITABLE;
    Errlimit "ERRLIMIT" Integer, WRITABLE;
    Errtext "ERRTEXT" Text, WRITABLE;
    Errtype "ERRTYPE" Integer, WRITABLE;
    Fail "FAIL" Pattern, PROTECTED;
    Fatal "FATAL" Integer, PROTECTED;
    Fatallimit "FATALLIMIT" Integer, WRITABLE;
    Fence "FENCE" Pattern, PROTECTED;
    File "FILE" Text, PROTECTED;
    Fill "FILL" Text, WRITABLE;
    Fnclevel "FNCLEVEL" Integer, PROTECTED;
    Ftrace "FTRACE" Integer, WRITABLE;
    Fullscan "FULLSCAN" Integer, WRITABLE;
    Gtrace "GTRACE" Integer, WRITABLE;
    Input "INPUT" Integer, WRITABLE;
    Lastfile "LASTFILE" Text, PROTECTED;
    Lastline "LASTLINE" Integer, PROTECTED;
    Lastno "LASTNO" Integer, PROTECTED;
    Lcase "LCASE" Text, PROTECTED;
    Line "LINE" Integer, PROTECTED;
    Maxint "MAXINT" Integer, PROTECTED;
    Maxlngth "MAXLNGTH" Integer, WRITABLE;
    Output "OUTPUT" Integer, WRITABLE;
    Parm "PARM" Text, PROTECTED;
    Pi "PI" Real, PROTECTED;
    Profile "PROFILE" Integer, WRITABLE;
    Rem "REM" Pattern, PROTECTED;
    Rtntype "RTNTYPE" Text, PROTECTED;
    Stcount "STCOUNT" Integer, PROTECTED;
    Stexec "STEXEC" Integer, PROTECTED;
    Stfcount "STFCOUNT" Integer, PROTECTED;
    Stlimit "STLIMIT" Integer, WRITABLE;
    Stno "STNO" Integer, PROTECTED;
    Succeed "SUCCEED" Pattern, PROTECTED;
    Trace "TRACE" Integer, WRITABLE;
    Trim "TRIM" Integer, WRITABLE;
    Ucase "UCASE" Text, PROTECTED;
}

impl Keyword {
    /// The name without its `&`.
    pub fn name(self) -> &'static str {
        KEYWORDS[self as usize].0
    }

    pub fn kind(self) -> Kind {
        KEYWORDS[self as usize].1
    }

    /// Whether some dialect lets a program assign to it.
    pub fn is_writable(self) -> bool {
        KEYWORDS[self as usize].2
    }

    /// The keyword with this upper-case name.
    pub fn named(name: &[u8]) -> Option<Self> {
        let row = KEYWORDS.binary_search_by(|row| row.0.as_bytes().cmp(name));
        row.ok().map(|row| Self::ALL[row])
    }
}
