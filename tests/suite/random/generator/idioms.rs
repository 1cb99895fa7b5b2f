//! The fixed pieces of each feature: what it needs first, its statements, and what it prints last.

use super::{Feature, Generator, System, habits};

pub(super) type Pieces = &'static [(Feature, &'static [&'static str])];

/// Lines of source; one that starts with a blank has no label.
const PREPARATIONS: Pieces = &[
    (Feature::Arrays, &[" AS = ARRAY(4,'a')", " AI = ARRAY('0:2,-1:1')", " AS2 = AS"]),
    (Feature::Tables, &[" TS = TABLE()", " TI = TABLE()", " TP = TABLE()"]),
    (
        Feature::Records,
        &[
            " DATA('NODE(WORD,TALLY,LINK)')",
            " DATA('PAIR(TALLY,WORD)')",
            " HEAD = NODE('ab',1)",
            " ITEM1 = PAIR(2,'c')",
        ],
    ),
    (Feature::BoundedIndirection, &[" NS = 'S0'", " NI = .I0"]),
    (Feature::Errors, &[" &ERRLIMIT = 1000"]),
    (Feature::Counting, &[" &STLIMIT = 1000000"]),
    (Feature::Opsyn, &[" OPSYN('BACKWARD','REVERSE')", " OPSYN('%','TRIM',1)"]),
    (Feature::StoredExpressions, &[" ES = *S1", " EK = *K0"]),
    (Feature::LargeIntegers, &[" BIG = 4611686018427387904"]),
    (
        Feature::NameReturns,
        &[
            " STACK = TABLE()",
            " DEFINE('PUSH()')",
            " DEFINE('SLOT(WHICH)') :(SLOT.END)",
            "PUSH OUTPUT = 'pushed after ' STACK<TOP>",
            " TOP = TOP + 1",
            " PUSH = .STACK<TOP> :(NRETURN)",
            "SLOT SLOT = EQ(WHICH,0) .S0 :S(NRETURN)",
            " SLOT = LT(WHICH,3) .S1 :S(NRETURN)F(FRETURN)",
            "SLOT.END",
        ],
    ),
    (
        Feature::NameArguments,
        &[
            " DEFINE('SWAP(ONE,OTHER)S1') :(SWAP.END)",
            "SWAP S1 = $ONE",
            " $ONE = $OTHER",
            " $OTHER = S1 :(RETURN)",
            "SWAP.END",
        ],
    ),
    (
        Feature::Handlers,
        &[
            " &ERRLIMIT = 1000",
            " SETEXIT(.HANDLER) :(HANDLER.END)",
            "HANDLER OUTPUT = 'error ' &ERRTYPE ' with ' S0",
            " I0 = 5",
            " SETEXIT(.HANDLER) :(CONTINUE)",
            "HANDLER.END",
        ],
    ),
    (
        Feature::Tracing,
        &[
            " &TRACE = 1000",
            " DEFINE('WATCH(WHO,TAG)') :(WATCH.END)",
            "WATCH OUTPUT = TAG ' is now ' $WHO :(RETURN)",
            "WATCH.END TRACE('S0','VALUE','text','WATCH')",
        ],
    ),
];

/// Templates of statements, which `; ` separates.
const IDIOMS: Pieces = &[
    (Feature::Anchoring, &["&ANCHOR = 1", "&ANCHOR = 0", "&ANCHOR = REMDR({k},2)"]),
    (Feature::Input, &["&TRIM = 1", "&TRIM = 0", "{S} = INPUT", "OUTPUT = INPUT '|'"]),
    (Feature::Arrays, &["AS2 = COPY(AS)", "AS2 = AS", "AS = ARRAY(4,{s})"]),
    (Feature::Tables, &["TS = TABLE()", "TI<{x}> = TI<{x}> + 1"]),
    (
        Feature::Records,
        &[
            "HEAD = NODE({s},{i},HEAD)",
            "HEAD = DIFFER(LINK(HEAD)) LINK(HEAD)",
            "ITEM1 = HEAD",
            "ITEM1 = PAIR({i},{s})",
            "ITEM1 = COPY(HEAD)",
            "OUTPUT = IDENT(HEAD,ITEM1) DATATYPE(ITEM1)",
        ],
    ),
    (
        Feature::BoundedIndirection,
        &["NS = .{S}", "NS = 'S1'", "NS = {?} 'S2'", "NI = .{I}", "NI = 'I1'"],
    ),
    (
        Feature::Errors,
        &["OUTPUT = 'errors left ' &ERRLIMIT", "OUTPUT = {x} * 2; OUTPUT = &ERRTYPE"],
    ),
    (Feature::Handlers, &["OUTPUT = {x} * 2", "{I} = {j} / {j}", "SETEXIT()"]),
    (Feature::Embedding, &["{S} = {S} = {s}", "OUTPUT = {I} = {i}", "OUTPUT = I0 (I0 = {i}) I0"]),
    (
        Feature::ImmediateCaptures,
        &["{L} {p} $ OUTPUT FAIL", "{L} {+} $ S0 {p} . S1 *S0; OUTPUT = S0 S1"],
    ),
    (
        Feature::Numerals,
        &[
            "'x 12 y' SPAN('0123456789') . {D}",
            "D0 = {k} {k} {n}; D0 ANY('012') = {k}; OUTPUT = D0 + 1",
            "D0 = {i}; D0 REM = {d}; OUTPUT = DATATYPE(D0)",
        ],
    ),
    (Feature::StoredExpressions, &["ES = *({x} {l})", "ES = {l}", "EK = *K1", "EK = {k}"]),
    (Feature::NameArguments, &["SWAP(.{S},.{S})", "SWAP('S0',.{S})"]),
    (
        Feature::LargeIntegers,
        &[
            "OUTPUT = BIG + {i}",
            "BIG = BIG - {i}",
            "OUTPUT = BIG * {k}",
            "OUTPUT = -BIG - BIG - {k}",
        ],
    ),
    (Feature::Files, &["LOG = {v}", "{L} {p} . LOG", "LOG LEN(1) = {l}"]),
    (Feature::Tracing, &["TRACE('I0','VALUE','number','WATCH')", "STOPTR('S0','VALUE')"]),
    (
        Feature::Switches,
        &["&OUTPUT = 0; OUTPUT = {s}; &OUTPUT = 1", "OUTPUT = 'again ' OUTPUT", "&CODE = {k}"],
    ),
];

const ENDINGS: Pieces = &[
    (Feature::Arrays, &[" OUTPUT = AS<1> '/' AS<2> '/' AS2<4> '/' AI<0,0> '/' AI<1,1>"]),
    (Feature::Records, &[" OUTPUT = WORD(HEAD) '/' TALLY(HEAD) '/' WORD(ITEM1) '/' TALLY(ITEM1)"]),
    (
        Feature::Tables,
        &[
            " TS<'last'> = 'z'",
            " ROWS = SORT(TS)",
            " ROWS = CONVERT(TI,'ARRAY')",
            "LIST ROW = ROW + 1",
            " OUTPUT = ROWS<ROW,1> '=' ROWS<ROW,2> :S(LIST)",
        ],
    ),
    (Feature::Handlers, &[" SETEXIT()"]),
];

impl Generator {
    pub(super) fn prepare_features(&mut self) {
        if self.has(Feature::Files) {
            let gap = if self.system == System::Spitbol { "" } else { "," };
            self.emit(&format!("OUTPUT(.LOG,10,{gap}'log.txt')"));
        }
        if self.has(Feature::TightLimit) {
            // SPITBOL overshoots a limit that is set any later.
            self.lines.insert(0, " &STLIMIT = 150".into());
        }
        if self.has(Feature::FileWrappers) {
            self.open_through_wrappers();
        }
        self.emit_fixed(PREPARATIONS);
        self.emit_fixed(habits::PREPARATIONS);
    }

    fn open_through_wrappers(&mut self) {
        let gap = if self.system == System::Spitbol { "" } else { "," };
        self.emit("DEFINE('OPEN(HOW,WHO,UNIT,FILE)') :(OPEN.END)");
        self.place_label("OPEN");
        self.emit(&format!("APPLY(HOW,WHO,UNIT,{gap}FILE) :S(RETURN)F(FRETURN)"));
        self.place_label("OPEN.END");
        self.emit("OPEN('OUTPUT',.JOURNAL,11,'records.txt'); JOURNAL = 'ab c'; JOURNAL = 12");
        self.emit("ENDFILE(11); OPEN('INPUT',.RECORDS,12,'records.txt')");
        self.emit("OPEN('OUTPUT','JOURNAL',13,'journal.txt')");
    }

    pub(super) fn finish_features(&mut self) {
        self.emit_fixed(ENDINGS);
    }

    fn emit_fixed(&mut self, pieces: Pieces) {
        self.flush_label();
        let wanted = pieces.iter().filter(|(feature, _)| self.features.contains(feature));
        self.lines.extend(wanted.flat_map(|(_, lines)| lines.iter().map(ToString::to_string)));
    }

    pub(super) fn idiom(&mut self) -> String {
        if self.system != System::Spitbol && self.sometimes(Feature::Switches, 30) {
            return self.fill(&["&FULLSCAN = 0", "&FULLSCAN = 1", "REM = {+}"], 0);
        }
        let usable: Vec<_> =
            IDIOMS.iter().chain(habits::IDIOMS).filter(|(needs, _)| self.has(*needs)).collect();
        let templates = self.rng.choice(usable).map_or(&["OUTPUT = {v}"][..], |(_, it)| it);
        self.fill(templates, 1)
    }
}
