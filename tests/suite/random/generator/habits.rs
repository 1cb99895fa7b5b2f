//! The idioms of large programs, in the form of the tables in `idioms`.

use super::Feature;
use super::idioms::Pieces;

/// The choices for each of the lines that `NamesFromInput` begins by reading.
pub(super) const WORDS: &[&[&str]] = &[
    &["S0", "s1", "UNHEARD", "OWN"],
    &["S0 S1", "SIZE(S1) + I0", "OWN('e')", "&STCOUNT", "&ANCHOR", "1 +", "$'S0'", "EVAL('K0')"],
    &["OWN", "REVERSE", "SIZE"],
    &["HOP.A", "HOP.B", "RETURN", "HOP.NEW"],
    &[
        "S0 = 'set' :(RETURN)",
        "OUTPUT = OWN(S1) :(HOP.B)",
        "&ANCHOR = 1 :(FRETURN)",
        "RUN = KEPT :(RETURN)",
        ":($W4)",
    ],
    &["MADE(S1)", "MADE(X)S0", "OWN(X)"],
    &["HOP.NEW", "HOP.A", "SPARE"],
];

pub(super) const PREPARATIONS: Pieces = &[
    (
        Feature::NamesFromInput,
        &[
            " W1 = INPUT; W2 = INPUT; W3 = INPUT; W4 = INPUT; W5 = INPUT; W6 = INPUT; W7 = INPUT",
            " DEFINE('OWN(X)'); DEFINE('HOP()'); DEFINE('RUN(KEPT)') :(OWN.END)",
            "OWN OWN = '(' X S1 ')' :(RETURN)",
            "HOP :($W4)",
            "HOP.A HOP = 'a'",
            "HOP.B HOP = HOP 'b' :(RETURN)",
            "RUN :<CODE(' ' W5)>",
            "OWN.END",
        ],
    ),
    (
        Feature::DormantLibrary,
        &[
            " DEFINE('DEBUG(WHAT)') :(DEBUG.END)",
            "DEBUG $WHAT = EVAL(WHAT)",
            " TRACE('NOTHING') :(RETURN)",
            "DEBUG.END",
        ],
    ),
    (Feature::LengthLimit, &[" &MAXLNGTH = 5000"]),
    (
        Feature::Positions,
        &[
            " DEFINE('WHERE.AM.I()') :(WHERE.END)",
            "WHERE.AM.I WHERE.AM.I = &LASTNO :(RETURN)",
            "WHERE.END",
        ],
    ),
    (
        Feature::Setters,
        &[
            " DEFINE('GIVE(PLACE,WHAT)')",
            " DEFINE('PEEK(PLACE)') :(GIVE.END)",
            "GIVE $PLACE = WHAT",
            " GIVE = .DUMMY :(NRETURN)",
            "PEEK PEEK = $PLACE :(RETURN)",
            "GIVE.END",
        ],
    ),
    (
        Feature::GotoTables,
        &[
            " ROUTES = TABLE(); ROUTES<'a'> = .ROUTE.A; ROUTES<'b'> = 'ROUTE.B'",
            " DEFINE('ROUTE(KEY)LETTER') :(ROUTE.END)",
            "ROUTE KEY LEN(1) . LETTER = :F(RETURN)",
            " DIFFER(ROUTES<LETTER>) :S($ROUTES<LETTER>)",
            " LETTER ANY('c1') :S($('ROUTE.' SIZE(LETTER)))F(ROUTE)",
            "ROUTE.A ROUTE = ROUTE 'A' :(ROUTE)",
            "ROUTE.B ROUTE = 'B' ROUTE",
            "ROUTE.1 LT(SIZE(ROUTE),4) :S(ROUTE)F(FRETURN)",
            "ROUTE.END",
        ],
    ),
    (
        Feature::ErrorRoutines,
        &[
            " DEFINE('COMPLAIN(S1)I1')",
            " DEFINE('INSIST(K0)') :(COMPLAIN.END)",
            "COMPLAIN I1 = SIZE(S1)",
            " OUTPUT = 'complaint: ' S1 :(FINISH)",
            "INSIST INSIST = LT(K0,3) K0 :S(RETURN)",
            " COMPLAIN('too many: ' K0)",
            "COMPLAIN.END",
        ],
    ),
    (
        Feature::LateDefinitions,
        &[
            " DEFINE('INIT()') :(INIT.END)",
            "INIT DATA('CELL(CONTENT,COUNTER)')",
            " DEFINE('WRAP(X)') :(RETURN)",
            "WRAP WRAP = CELL('<' X '>',SIZE(X)) :(RETURN)",
            "INIT.END DIFFER(C0,'a') INIT()",
        ],
    ),
    (
        Feature::MixedReturns,
        &[
            " DEFINE('EITHER(WHICH)') :(EITHER.END)",
            "EITHER EITHER = EQ(WHICH,1) .S1 :S(NRETURN)",
            " EITHER = GT(WHICH,3) 'many' :S(RETURN)",
            " EITHER = NE(WHICH,2) .S0 :S(NRETURN)F(FRETURN)",
            "EITHER.END",
        ],
    ),
    (
        Feature::Synonyms,
        &[
            " DEFINE('TWICE(X)'); DEFINE('BRACKET(X,Y)') :(TWICE.END)",
            "TWICE TWICE = X X :(RETURN)",
            "BRACKET BRACKET = DIFFER(X,Y) X '[' Y ']' :S(RETURN)F(FRETURN)",
            "TWICE.END OPSYN('DOUBLE','TWICE'); OPSYN('#','BRACKET',2); OPSYN('SAME','IDENT')",
            " METHOD = 'TWICE'",
        ],
    ),
    (
        Feature::Templates,
        &[
            " DEFINE('SCALED(WHO,BY)'); DEFINE('TAGGED(TAG)') :(SCALED.END)",
            "SCALED SCALED = EVAL(WHO ' * ' BY) :S(RETURN)F(FRETURN)",
            "TAGGED TAGGED = EVAL(\"LEN(1) . S0 *DIFFER(S1,'\" TAG \"')\") :(RETURN)",
            "SCALED.END",
        ],
    ),
    (
        Feature::MadeFunctions,
        &[
            " DEFINE('MAKE(NAME,ARGUMENTS,BODY)') :(MAKE.END)",
            "MAKE DEFINE(NAME '(' ARGUMENTS ')')",
            " CODE(NAME ' ' NAME ' = ' BODY ' :S(RETURN)F(FRETURN)') :(RETURN)",
            "MAKE.END MAKE('SQUARE','N','N * N')",
            " MAKE('LONGER','A,B','GT(SIZE(A),SIZE(B)) A S0')",
        ],
    ),
    (
        Feature::PatternMakers,
        &[
            " DEFINE('UPTO(STOP,MORE)'); DEFINE('SOME(PART,N)') :(UPTO.END)",
            "UPTO UPTO = BREAK(STOP) . S0 MORE :(RETURN)",
            "SOME SOME = GT(N,0) SOME PART :F(RETURN)",
            " N = N - 1 :(SOME)",
            "UPTO.END CHOICES = FAIL",
        ],
    ),
    (
        Feature::Actions,
        &[
            " DEFINE('NOTE(WHAT)'); DEFINE('SHORT()') :(NOTE.END)",
            "NOTE OUTPUT = 'noted ' WHAT ' with ' S1",
            " NOTE = .DUMMY :(NRETURN)",
            "SHORT LT(SIZE(S1),3) :S(RETURN)F(FRETURN)",
            "NOTE.END",
        ],
    ),
];

pub(super) const IDIOMS: Pieces = &[
    (Feature::NamesFromInput, &["$W1 = {s}", "OUTPUT = $W1", "{L} {p} . $W1", "OUTPUT = OWN({x})"]),
    (Feature::NamesFromInput, &["OUTPUT = EVAL(W2)", "OUTPUT = APPLY(W3,{s})", "OUTPUT = HOP()"]),
    (
        Feature::NamesFromInput,
        &[
            "OUTPUT = RUN({s})",
            "DEFINE(W6,'HOP.B'); OUTPUT = OWN({l})",
            "CODE(W7 ' HOP = 1 :(RETURN)'); OUTPUT = HOP()",
            "OUTPUT(W1,6); {S} = {s}",
            "OPSYN('ALIAS',W3); OUTPUT = ALIAS({l})",
        ],
    ),
    (Feature::DormantLibrary, &["DIFFER(VERBOSE) DEBUG({s})", "OUTPUT = GT(LEVEL,0) $S0"]),
    (Feature::LengthLimit, &["OUTPUT = SIZE(DUPL({l},{k} * 900) {s})"]),
    (Feature::Positions, &["OUTPUT = &STCOUNT", "OUTPUT = WHERE.AM.I()", "OUTPUT = &LASTNO"]),
    (
        Feature::Setters,
        &[
            "GIVE(.{S},{s})",
            "GIVE('I0',{i})",
            "OUTPUT = PEEK(.{j}) PEEK('S' REMDR({k},2))",
            "{L} {p} . *GIVE(.S1,S0 {l}); OUTPUT = S1",
            "$'odd name' = {v}; OUTPUT = $'ODD NAME'",
        ],
    ),
    (Feature::GotoTables, &["OUTPUT = ROUTE({s})", "ROUTES<{l}> = 'ROUTE.1'"]),
    (Feature::ErrorRoutines, &["{K} = INSIST({k})", "OUTPUT = {s} INSIST(1) INSIST({k})"]),
    (
        Feature::LateDefinitions,
        &["OUTPUT = CONTENT(WRAP({s}))", "{?} INIT()", "{I} = COUNTER(CELL(,{i}))"],
    ),
    (
        Feature::MixedReturns,
        &[
            "OUTPUT = EITHER({k})",
            "EITHER(REMDR({k},4)) = {s}",
            "{L} {p} . EITHER(1)",
            "EITHER({k})",
        ],
    ),
    (
        Feature::Synonyms,
        &[
            "OUTPUT = DOUBLE({s})",
            "OUTPUT = ({x} # {l})",
            "OUTPUT = SAME({x},{l}) 'same'",
            "METHOD = {?} 'REVERSE'",
            "METHOD = .DOUBLE",
            "OUTPUT = APPLY(METHOD,DOUBLE({x}))",
        ],
    ),
    (
        Feature::Templates,
        &[
            "OUTPUT = SCALED('I0',{n})",
            "OUTPUT = SCALED('K' REMDR({k},2),{k})",
            "{L} TAGGED('ab') {p}; OUTPUT = S0",
            "{L} TAGGED({k}); OUTPUT = S0",
        ],
    ),
    (Feature::MadeFunctions, &["OUTPUT = SQUARE({k})", "OUTPUT = LONGER({s},{s})"]),
    (
        Feature::PatternMakers,
        &[
            "{L} UPTO({c},{p}); OUTPUT = S0",
            "{L} SOME({+},{k}) . OUTPUT",
            "CHOICES = CHOICES | {s} UPTO({c})",
            "CHOICES = {+} . S1 | CHOICES",
            "{L} CHOICES . OUTPUT; OUTPUT = S0 '|' S1",
        ],
    ),
    (
        Feature::Actions,
        &[
            "{L} {+} . S0 {p} . *NOTE(S0) {p} . S1; OUTPUT = S0 S1",
            "{L} {p} . S0 {+} $ S1 *SHORT(); OUTPUT = S0 S1",
            "{L} {p} . S1 *SHORT() {p} $ *NOTE({l})",
        ],
    ),
    (Feature::FileWrappers, &["JOURNAL = {v}", "{S} = RECORDS", "OUTPUT = RECORDS '|'"]),
];
