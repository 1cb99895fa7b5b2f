//! Keeps double-entry books from a file of commands, and reports on them.
//!
//!     open NAME KIND              budget NAME SUM         set SETTING VALUE
//!     DATE FROM > TO SUM ; MEMO   history NAME WORD|WORD  show SETTING
//!     report NAME                 forecast KIND MONTHS
//!
//! Translated from `ledger.sno` by snomelt.

use snobol::matching::*;
use snobol::*;

// Strings, and the patterns that take them apart.
/// text.inc:2: `DIGITS = '0123456789'`
const DIGITS: &str = "0123456789";

/// text.inc:3: `LETTERS = &UCASE &LCASE`
const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// books.inc:4: `DATA('ACCOUNT(NAME,KIND,BALANCE,BUDGET,FIRST,LAST,NEXT)')`
static ACCOUNT: RecordType = RecordType::new(
    b"ACCOUNT",
    &[b"NAME", b"KIND", b"BALANCE", b"BUDGET", b"FIRST", b"LAST", b"NEXT"],
);
static NAME: Field = Field::new(&[(&ACCOUNT, 0)]);
static KIND: Field = Field::new(&[(&ACCOUNT, 1)]);
static BALANCE: Field = Field::new(&[(&ACCOUNT, 2)]);
static BUDGET: Field = Field::new(&[(&ACCOUNT, 3)]);
static FIRST: Field = Field::new(&[(&ACCOUNT, 4)]);
static LAST: Field = Field::new(&[(&ACCOUNT, 5)]);
static NEXT: Field = Field::new(&[(&ACCOUNT, 6)]);

/// books.inc:5: `DATA('POSTING(DAY,MEMO,CENTS,LATER)')`
static POSTING: RecordType = RecordType::new(b"POSTING", &[b"DAY", b"MEMO", b"CENTS", b"LATER"]);
static DAY: Field = Field::new(&[(&POSTING, 0)]);
static MEMO: Field = Field::new(&[(&POSTING, 1)]);
static CENTS: Field = Field::new(&[(&POSTING, 2)]);
static LATER: Field = Field::new(&[(&POSTING, 3)]);

fn pattern(p: impl Pattern<Program> + 'static) -> Value {
    matching::pattern_value(p)
}

/// text.inc:4: `BLANKS = SPAN(' ')`
fn blanks() -> impl Pattern<Program> {
    span(' ')
}

/// text.inc:5: `GAP = BLANKS | ''`
fn gap() -> impl Pattern<Program> {
    blanks().or("")
}

/// money.inc:47: `NUMERAL = (SPAN(DIGITS) . WHOLE ('.' (ANY(DIGITS) (ANY(DIGITS) | '')) . FRACTION
///    | '' . FRACTION)) . *NUMBER()`
fn numeral() -> impl Pattern<Program> {
    span(set!(DIGITS))
        .capture_later(var!(whole))
        .then(
            '.'
                .then(
                    any(set!(DIGITS)).then(any(set!(DIGITS)).or("")).capture_later(var!(fraction)),
                )
                .or("".capture_later(var!(fraction))),
        )
        .capture_later(call(Program::number))
}

/// money.inc:49: `FACTOR = GAP (NUMERAL | '(' *SUM ')') GAP`
fn factor() -> impl Pattern<Program> {
    gap().then(numeral().or('('.then(sum()).then(')'))).then(gap())
}

/// money.inc:50: `PRODUCT = FACTOR ARBNO('*' FACTOR . *COMBINE('TIMES')
///    | '/' FACTOR . *COMBINE('OVER'))`
fn product() -> Rule<Program> {
    rule(|| {
        factor().then(arbno(
            '*'.then(factor().capture_later(call(|p: &mut Program| p.combine("TIMES".into()))))
                .or('/'.then(factor().capture_later(
                    call(|p: &mut Program| p.combine("OVER".into())),
                ))),
        ))
    })
}

/// money.inc:51: `SUM = PRODUCT ARBNO('+' PRODUCT . *COMBINE('PLUS')
///    | '-' PRODUCT . *COMBINE('MINUS'))`
fn sum() -> Rule<Program> {
    rule(|| {
        product().then(arbno(
            '+'.then(product().capture_later(call(|p: &mut Program| p.combine("PLUS".into()))))
                .or('-'.then(product().capture_later(
                    call(|p: &mut Program| p.combine("MINUS".into())),
                ))),
        ))
    })
}

// A date is written 2024-03-09, and kept as 20240309.
/// money.inc:62: `TWO = ANY(DIGITS) ANY(DIGITS)`
fn two() -> impl Pattern<Program> {
    any(set!(DIGITS)).then(any(set!(DIGITS)))
}

/// 33: `WORD = SPAN(LETTERS)`
fn word() -> impl Pattern<Program> {
    span(set!(LETTERS))
}

/// 34: `VERB = 'OPEN' | 'BUDGET' | 'SET' | 'SHOW' | 'HISTORY' | 'REPORT' | 'FORECAST'`
fn verb() -> impl Pattern<Program> {
    one_of(&["OPEN", "BUDGET", "SET", "SHOW", "HISTORY", "REPORT", "FORECAST"])
}

/// 35: `ENTRY = POS(0) SPAN(DIGITS '-') . DATE.TEXT BLANKS WORD . PAYER GAP '>' GAP WORD . PAYEE
///    BLANKS (BREAK(';') . SUM.TEXT ';' GAP REM . NOTE
///    | REM . SUM.TEXT . *GIVE(.NOTE, 'no memo'))`
fn entry() -> impl Pattern<Program> {
    pos(0)
        .then(span(set!("0123456789-")).capture(var!(date_text)))
        .then(blanks())
        .then(word().capture(var!(payer)))
        .then(gap())
        .then('>')
        .then(gap())
        .then(word().capture(var!(payee)))
        .then(blanks())
        .then(
            upto(';')
                .capture(var!(sum_text))
                .then(';')
                .then(gap())
                .then(rem().capture_later(var!(note)))
                .or(
                    rem()
                        .capture(var!(sum_text))
                        .capture_later(call(|p: &mut Program| {
                            p.give("NOTE".into(), "no memo".into())
                        })),
                ),
        )
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    operands: Value,
    depth: i64,
    whole: Str,
    fraction: Str,
    width: Value,
    rule: Value,
    limit: Value,
    rejected: i64,
    reports: Value,
    date_text: Str,
    payer: Str,
    payee: Str,
    sum_text: Str,
    note: Value,
    item: Str,
    dummy: Value,
    accounts: Value,
    chart: Value,
    signs: Value,
    entries: i64,
    today: i64,
    column: Value,
    lines: Value,
    line: Str,
    command: Str,
    subject: Str,
    action: Str,
    chosen: Value,
    setting: Str,
    wanted: Value,
    side: Str,
    ahead: Value,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        // 6: &FULLSCAN = 1
        self.rt.count([6, 7, 8])?;
        // 7: &TRIM = 1
        self.rt.set(Keyword::Trim, 1)?;
        // 8: &STLIMIT = 10000000
        self.rt.set(Keyword::Stlimit, 10000000)?;
        // text.inc:2: DIGITS = '0123456789'
        self.rt.count([2, 3, 4, 5, 6, 7, 9, 13, 17, 23, 28, 34, 43, 50, 56, 62, 63])?;

        // Amounts are whole cents.  They are written as sums, such as 3 * 12.50 + 1.
        // money.inc:2: FORMULA('MAGNITUDE', 'N', '(LT(N,0) -N, N)')
        self.rt.count([2])?;
        self.formula("MAGNITUDE".into(), "N".into(), "(LT(N,0) -N, N)".into())?;
        // money.inc:3: FORMULA('SHARE', 'PART,WHOLE',
        //    'NE(WHOLE,0) (200 * PART + WHOLE) / (2 * WHOLE)')
        self.rt.count([3])?;
        self.formula(
            "SHARE".into(),
            "PART,WHOLE".into(),
            "NE(WHOLE,0) (200 * PART + WHOLE) / (2 * WHOLE)".into(),
        )?;
        // money.inc:5: DEFINE('MONEY(CENTS)UNITS,GROUP') :(MONEY.END)
        self.rt.count([
            5, 18, 19, 20, 21, 22, 23, 36, 37, 38, 39, 47, 49, 50, 51, 53, 62, 63,
            70, 77,
        ])?;
        // money.inc:18: OPERANDS = ARRAY(20)
        self.operands = array(20, "")?;
        // money.inc:19: DEPTH = 0
        self.depth = 0;

        // The accounts, in order of name, and what has been posted to each.
        // books.inc:2: DEFINE('OPEN.BOOKS()') :(OPEN.BOOKS.END)
        self.rt.count([2, 16, 29, 36, 42, 51, 64, 68, 78, 79])?;

        // The reports.  WIDTH and RULE are settings.
        // reports.inc:2: DEFINE('HEADING(TEXT)') :(HEADING.END)
        self.rt.count([2, 8, 12, 24, 32, 40, 53, 70])?;

        // Gives up on a command, however deep in it the trouble is found.
        // 15: DEFINE('REJECT(REASON)') :(REJECT.END)
        self.rt.count([15, 20, 21, 22, 23, 24])?;
        // 20: WIDTH = 44
        self.width = 44.into();
        // 21: RULE = '-'
        self.rule = "-".into();
        // 22: LIMIT = 100000
        self.limit = 100000.into();
        // 23: REJECTED = 0
        self.rejected = 0;
        // 24: OPEN.BOOKS()
        self.open_books()?;
        // 25: WRITE.TO(.JOURNAL, 10, 'journal.txt')
        self.rt.count([25])?;
        self.write_to("JOURNAL".into(), 10, "journal.txt".into())?;
        // 26: DIFFER(DEBUGGING) WATCH(.TODAY)
        self.rt.count([26, 28, 29, 30, 31, 33, 34, 35])?;
        if differ("", "") {
            self.watch("TODAY".into())?;
        }

        // 28: REPORTS = TABLE()
        self.reports = table("", "", "")?;
        // 29: REPORTS<'BALANCES'> = .SHOW.BALANCES
        self.reports.set("BALANCES", "SHOW.BALANCES")?;
        // 30: REPORTS<'RESULTS'> = .SHOW.RESULTS
        self.reports.set("RESULTS", "SHOW.RESULTS")?;
        // 31: REPORTS<'BUDGETS'> = .SHOW.BUDGETS
        self.reports.set("BUDGETS", "SHOW.BUDGETS")?;
        self.read()
    }

    /// text.inc:9: `DEFINE('UPPER(UPPER)') :(UPPER.END)`
    fn upper(&mut self, upper: Str) -> Result<Str> {
        // text.inc:10: UPPER UPPER = REPLACE(UPPER, &LCASE, &UCASE) :(RETURN)
        self.rt.count([10])?;
        Ok(mapping!(LCASE, UCASE).apply(&upper)?)
    }

    /// text.inc:13: `DEFINE('LOWER(LOWER)') :(LOWER.END)`
    fn lower(&mut self, lower: Str) -> Result<Str> {
        // text.inc:14: LOWER LOWER = REPLACE(LOWER, &UCASE, &LCASE) :(RETURN)
        self.rt.count([14])?;
        Ok(mapping!(UCASE, LCASE).apply(&lower)?)
    }

    /// text.inc:17: `DEFINE('TITLE(TEXT)FIRST') :(TITLE.END)`
    fn title(&mut self, mut text: Str) -> Result<Str> {
        let mut first = Str::NULL;
        // text.inc:18: TITLE TEXT LEN(1) . FIRST = :F(RETURN)
        self.rt.count([18])?;
        let Some(found) = self.search(text, len(1).capture(&mut first))? else {
            return Ok(Str::NULL);
        };
        text = found.remove();
        // text.inc:19: TITLE = UPPER(FIRST) LOWER(TEXT) :(RETURN)
        self.rt.count([19])?;
        Ok(join((self.upper(first)?, self.lower(text)?)))
    }

    // The text, cut or padded to a width.
    /// text.inc:23: `DEFINE('FIT(FIT,WIDTH)') :(FIT.END)`
    fn fit(&mut self, mut fit: Str, width: Value) -> Result<Str> {
        // text.inc:24: FIT FIT = LE(LENGTH(FIT), WIDTH) RPAD(FIT, WIDTH) :S(RETURN)
        self.rt.count([24])?;
        if le(fit.size(), &width)? {
            return Ok(rpad(&fit, &width, "")?);
        }

        // text.inc:25: FIT = SUBSTR(FIT, 1, WIDTH - 1) '~' :(RETURN)
        self.rt.count([25])?;
        if let Some(value) = substr(&fit, 1, subtract(&width, 1)?)? {
            fit = join((value, "~"));
        }
        Ok(fit)
    }

    /// text.inc:28: `DEFINE('CENTRE(TEXT,WIDTH)') :(CENTRE.END)`
    fn centre(&mut self, text: Str, width: Value) -> Result<Str> {
        // text.inc:29: CENTRE CENTRE = DUPL(' ', (WIDTH - LENGTH(TEXT)) / 2) TEXT :S(RETURN)
        self.rt.count([29])?;
        if let Some(value) = dupl_text(" ", divide(subtract(&width, text.size())?, 2)?)? {
            return Ok(join((value, &text)));
        }

        // text.inc:30: CENTRE = TEXT :(RETURN)
        self.rt.count([30])?;
        Ok(text)
    }

    // A pattern for a word in either case.
    /// text.inc:34: `DEFINE('CASELESS(WORD)LETTER') :(CASELESS.END)`
    fn caseless(&mut self, mut word_var: Str) -> Result<Value> {
        let mut letter = Str::NULL;
        // text.inc:35: CASELESS
        self.rt.count([36])?;
        // text.inc:36: CASELESS = LEN(0)
        let mut caseless = patterns::len(0)?;
        loop {
            // text.inc:37: CASELESS.NEXT
            self.rt.count([38])?;
            // text.inc:38: WORD LEN(1) . LETTER = :F(RETURN)
            let Some(found) = self.search(word_var, len(1).capture(&mut letter))? else { break };
            word_var = found.remove();
            // text.inc:39: CASELESS = CASELESS ANY(UPPER(LETTER) LOWER(LETTER)) :(CASELESS.NEXT)
            self.rt.count([39])?;
            caseless = pattern(caseless.then(any(characters(
                Builtin::Any,
                join((self.upper(letter.clone())?, self.lower(letter.clone())?)),
            )?)));
        }
        Ok(caseless)
    }

    // A pattern for the text up to a separator, which it leaves in ITEM.
    /// text.inc:43: `DEFINE('DELIMITED(SEPARATOR)') :(DELIMITED.END)`
    fn delimited(&mut self, separator: Str) -> Result<Value> {
        // text.inc:44: DELIMITED
        self.rt.count([45])?;
        // text.inc:45: DELIMITED = POS(0) (BREAK(SEPARATOR) . ITEM SEPARATOR
        //    | (LEN(1) REM) . ITEM) :(RETURN)
        Ok(pattern(pos(0).then(
            upto(characters(Builtin::Break, &separator)?)
                .capture(var!(item))
                .then(separator.clone())
                .or(len(1).then(rem()).capture(var!(item))),
        )))
    }

    // Assigns during a match, as in P . *GIVE(.X,1).
    /// text.inc:50: `DEFINE('GIVE(NAME,VALUE)') :(GIVE.END)`
    fn give(&mut self, name: Str, value: Value) -> Result<Name> {
        // text.inc:51: GIVE $NAME = VALUE
        self.rt.count([51])?;
        let next_name = self.rt.name(&name)?;
        self.store(&next_name, value)?;
        // text.inc:52: GIVE = .DUMMY :(NRETURN)
        self.rt.count([52])?;
        Ok(DUMMY)
    }

    // Makes a function of one expression.
    /// text.inc:56: `DEFINE('FORMULA(NAME,PARAMETERS,BODY)') :(FORMULA.END)`
    fn formula(&mut self, _name: Str, _parameters: Str, _body: Str) -> Result<()> {
        // text.inc:57: FORMULA DEFINE(NAME '(' PARAMETERS ')')
        self.rt.count([57, 58])?;
        // text.inc:58: CODE(NAME ' ' NAME ' = ' BODY ' :S(RETURN)F(FRETURN)') :(RETURN)
        Ok(())
    }

    /// text.inc:57: `FORMULA DEFINE(NAME '(' PARAMETERS ')')`
    fn magnitude(&mut self, n: Value) -> Result<Option<Value>> {
        // text.inc:58: MAGNITUDE MAGNITUDE = (LT(N, 0) -N, N) :S(RETURN)F(FRETURN)
        self.rt.count([58])?;
        let choice = if lt(&n, 0)? { negate(&n)? } else { n };
        Ok(Some(choice))
    }

    /// text.inc:57: `FORMULA DEFINE(NAME '(' PARAMETERS ')')`
    fn share(&mut self, part: Value, whole: Value) -> Result<Option<Value>> {
        // text.inc:58: SHARE SHARE = NE(WHOLE, 0) (200 * PART + WHOLE) / 2 * WHOLE
        //    :S(RETURN)F(FRETURN)
        self.rt.count([58])?;
        if ne(&whole, 0)? {
            return Ok(Some(divide(add(multiply(200, &part)?, &whole)?, multiply(2, &whole)?)?));
        }
        Ok(None)
    }

    // For use while changing the program: watches a variable, or shows an expression.
    /// text.inc:62: `DEFINE('WATCH(NAME)')`
    fn watch(&mut self, name: Str) -> Result<()> {
        // text.inc:64: WATCH &TRACE = 1000
        self.rt.count([64, 65])?;
        self.rt.set(Keyword::Trace, 1000)?;
        // text.inc:65: TRACE(NAME) :(RETURN)
        self.builtin(Builtin::Trace, [name.into(), Value::NULL, Value::NULL, Value::NULL])?;
        Ok(())
    }

    /// money.inc:5: `DEFINE('MONEY(CENTS)UNITS,GROUP') :(MONEY.END)`
    fn money(&mut self, cents: Value) -> Result<Str> {
        let mut units = Value::NULL;
        let mut money = Str::NULL;
        // money.inc:6: MONEY UNITS = MAGNITUDE(CENTS) / 100
        self.rt.count([6])?;
        if let Some(magnitude) = self.magnitude(cents.clone())? {
            units = divide(magnitude, 100)?;
        }

        // money.inc:7: MONEY = '.' LPAD(REMDR(MAGNITUDE(CENTS), 100), 2, '0')
        self.rt.count([7])?;
        if let Some(magnitude) = self.magnitude(cents.clone())? {
            money = join((".", lpad(remdr(magnitude, 100)?, 2, "0")?));
        }
        loop {
            // money.inc:8: MONEY.GROUP
            self.rt.count([9])?;
            // money.inc:9: GE(UNITS, 1000) :F(MONEY.SIGN)
            if !ge(&units, 1000)? {
                break;
            }

            // money.inc:10: GROUP = LPAD(REMDR(UNITS, 1000), 3, '0')
            self.rt.count([10, 11, 12])?;
            let group = lpad(remdr(&units, 1000)?, 3, "0")?;
            // money.inc:11: MONEY = ',' GROUP MONEY
            money = join((",", &group, &money));
            // money.inc:12: UNITS = UNITS / 1000 :(MONEY.GROUP)
            units = divide(&units, 1000)?;
        }

        // money.inc:13: MONEY.SIGN
        self.rt.count([14, 15])?;
        // money.inc:14: MONEY = UNITS MONEY
        money = join((&units, &money));
        // money.inc:15: MONEY = LT(CENTS, 0) '-' MONEY :(RETURN)
        if lt(&cents, 0)? {
            return Ok(join(("-", &money)));
        }
        Ok(money)
    }

    /// money.inc:20: `DEFINE('PUSH(CENTS)')`
    fn push(&mut self, cents: Value) -> Result<()> {
        // money.inc:24: PUSH DEPTH = DEPTH + 1
        check_stack()?;
        self.rt.count([24, 25])?;
        self.depth += 1;
        // money.inc:25: OPERANDS<DEPTH> = CENTS :S(RETURN)
        if self.operands.set(self.depth, &cents)? {
            return Ok(());
        }

        // money.inc:26: REJECT('the sum is too deep')
        self.rt.count([26])?;
        self.reject("the sum is too deep".into())?;
        Err(Fault::dormant().into())
    }

    /// money.inc:21: `DEFINE('POP()')`
    fn pop(&mut self) -> Result<Value> {
        let mut pop = Value::NULL;
        // money.inc:27: POP POP = OPERANDS<DEPTH>
        self.rt.count([27, 28])?;
        if let Some(item) = self.operands.get(self.depth)? {
            pop = item;
        }

        // money.inc:28: DEPTH = DEPTH - 1 :(RETURN)
        self.depth -= 1;
        Ok(pop)
    }

    /// money.inc:22: `DEFINE('NUMBER()')`
    fn number(&mut self) -> Result<Name> {
        // money.inc:29: NUMBER PUSH(100 * WHOLE + RPAD(FRACTION, 2, '0'))
        check_stack()?;
        self.rt.count([29])?;
        self.push(
            add(integer::multiply(100, to_integer(&self.whole)?)?, rpad(&self.fraction, 2, "0")?)?,
        )?;
        // money.inc:30: NUMBER = .DUMMY :(NRETURN)
        self.rt.count([30])?;
        Ok(DUMMY)
    }

    /// money.inc:23: `DEFINE('COMBINE(HOW)RIGHT') :(COMBINE.END)`
    fn combine(&mut self, how: Str) -> Result<Name> {
        // money.inc:31: COMBINE RIGHT = POP()
        check_stack()?;
        self.rt.count([31])?;
        let right = self.pop()?;
        // money.inc:32: PUSH(APPLY(HOW, POP(), RIGHT))
        self.rt.count([32])?;
        let choice = match &how[..] {
            b"MINUS" => {
                let pop = self.pop()?;
                self.minus(pop, right)?
            }
            b"OVER" => {
                let next_pop = self.pop()?;
                self.over(next_pop, right)?
            }
            b"PLUS" => {
                let other_pop = self.pop()?;
                self.plus(other_pop, right)?
            }
            _ => {
                let third_pop = self.pop()?;
                self.times(third_pop, right)?
            }
        };
        self.push(choice)?;
        // money.inc:33: COMBINE = .DUMMY :(NRETURN)
        self.rt.count([33])?;
        Ok(DUMMY)
    }

    /// money.inc:36: `DEFINE('PLUS(A,B)')`
    fn plus(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:40: PLUS PLUS = A + B :(RETURN)
        self.rt.count([40])?;
        Ok(add(&a, &b)?)
    }

    /// money.inc:37: `DEFINE('MINUS(A,B)')`
    fn minus(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:41: MINUS MINUS = A - B :(RETURN)
        self.rt.count([41])?;
        Ok(subtract(&a, &b)?)
    }

    /// money.inc:38: `DEFINE('TIMES(A,B)')`
    fn times(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:42: TIMES TIMES = A * B / 100 :(RETURN)
        self.rt.count([42])?;
        Ok(divide(multiply(&a, &b)?, 100)?)
    }

    /// money.inc:39: `DEFINE('OVER(A,B)') :(OVER.END)`
    fn over(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:43: OVER OVER = NE(B, 0) A * 100 / B :S(RETURN)
        check_stack()?;
        self.rt.count([43])?;
        if ne(&b, 0)? {
            return Ok(divide(multiply(&a, 100)?, &b)?);
        }

        // money.inc:44: REJECT('division by zero')
        self.rt.count([44])?;
        self.reject("division by zero".into())?;
        Err(Fault::dormant().into())
    }

    /// money.inc:53: `DEFINE('AMOUNT(TEXT)') :(AMOUNT.END)`
    fn amount(&mut self, text: Str) -> Result<Value> {
        // money.inc:54: AMOUNT DEPTH = 0
        check_stack()?;
        self.rt.count([54])?;
        self.depth = 0;
        // money.inc:55: TEXT POS(0) SUM RPOS(0) :F(AMOUNT.BAD)
        self.rt.count([55])?;
        if self.search(text.clone(), pos(0).then(sum()).then(rpos(0)))?.is_some() {
            // money.inc:56: AMOUNT = POP() :(RETURN)
            self.rt.count([56])?;
            return self.pop();
        }

        // money.inc:57: AMOUNT.BAD
        self.rt.count([58])?;
        // money.inc:58: REJECT('cannot read the amount ' TEXT)
        self.reject(join(("cannot read the amount ", &text)))?;
        Err(Fault::dormant().into())
    }

    /// money.inc:63: `DEFINE('DAYS.IN(YEAR,MONTH)') :(DAYS.END)`
    fn days_in(&mut self, year: Str, month: Str) -> Result<Value> {
        let mut days_in = Value::NULL;
        // money.inc:64: DAYS.IN DAYS.IN = 28 + SUBSTR('303232332323', MONTH, 1)
        self.rt.count([64, 65])?;
        if let Some(value) = substr("303232332323", to_integer(&month)?, 1)? {
            days_in = add(28, value)?;
        }

        // money.inc:65: EQ(MONTH, 2) EQ(REMDR(YEAR, 4), 0) :F(RETURN)
        if to_integer(&month)? != 2 || to_integer(&year)? % 4 != 0 {
            return Ok(days_in);
        }

        // money.inc:66: EQ(REMDR(YEAR, 100), 0) NE(REMDR(YEAR, 400), 0) :S(RETURN)
        self.rt.count([66])?;
        if to_integer(&year)? % 100 == 0 && to_integer(&year)? % 400 != 0 {
            return Ok(days_in);
        }

        // money.inc:67: DAYS.IN = 29 :(RETURN)
        self.rt.count([67])?;
        Ok(29.into())
    }

    /// money.inc:70: `DEFINE('DAY.OF(TEXT)YEAR,MONTH,DAY') :(DAY.END)`
    fn day_of(&mut self, text: Str) -> Result<i64> {
        let mut year = Str::NULL;
        let mut month = Str::NULL;
        let mut day = Str::NULL;
        // money.inc:71: DAY.OF TEXT POS(0) (TWO TWO) . YEAR '-' TWO . MONTH '-' TWO . DAY RPOS(0)
        //    :F(DAY.BAD)
        check_stack()?;
        self.rt.count([71])?;
        if self
            .search(
                text.clone(),
                pos(0)
                    .then(two().then(two()).capture(&mut year))
                    .then('-')
                    .then(two().capture(&mut month))
                    .then('-')
                    .then(two().capture(&mut day))
                    .then(rpos(0)),
            )?
            .is_some()
        {
            // money.inc:72: GE(MONTH, 1) LE(MONTH, 12) GE(DAY, 1) :F(DAY.BAD)
            self.rt.count([72])?;
            if to_integer(&month)? >= 1 && to_integer(&month)? <= 12
                && to_integer(&day)? >= 1
            {
                // money.inc:73: DAY.OF = LE(DAY, DAYS.IN(YEAR, MONTH)) +(YEAR MONTH DAY)
                //    :S(RETURN)
                self.rt.count([73])?;
                if le(to_integer(&day)?, self.days_in(year.clone(), month.clone())?)? {
                    return Ok(to_integer(join((&year, &month, &day)))?);
                }
            }
        }

        // money.inc:74: DAY.BAD REJECT('there is no day ' TEXT)
        self.rt.count([74])?;
        self.reject(join(("there is no day ", &text)))?;
        Err(Fault::dormant().into())
    }

    /// money.inc:77: `DEFINE('SHOWN(DAY)') :(SHOWN.END)`
    fn shown(&mut self, day: Value) -> Result<Str> {
        // money.inc:78: SHOWN SHOWN = LPAD(REMDR(DAY, 100), 2) ' '
        self.rt.count([78, 79])?;
        let mut shown = join((lpad(remdr(&day, 100)?, 2, "")?, " "));
        // money.inc:79: SHOWN = SHOWN SUBSTR('JanFebMarAprMayJunJulAugSepOctNovDec', 3 * REMDR(DAY
        //    / 100, 100) - 2, 3) :(RETURN)
        if let Some(value) = substr(
            "JanFebMarAprMayJunJulAugSepOctNovDec",
            subtract(multiply(3, remdr(divide(&day, 100)?, 100)?)?, 2)?,
            3,
        )? {
            shown = join((&shown, value));
        }
        Ok(shown)
    }

    /// books.inc:2: `DEFINE('OPEN.BOOKS()') :(OPEN.BOOKS.END)`
    fn open_books(&mut self) -> Result<()> {
        // books.inc:3: OPEN.BOOKS
        self.rt.count([4, 5, 6, 7, 8, 9, 10, 11, 12, 13])?;
        // books.inc:6: ACCOUNTS = TABLE()
        self.accounts = table("", "", "")?;
        // books.inc:7: CHART = ACCOUNT()
        self.chart = ACCOUNT.make([
            Value::NULL,
            Value::NULL,
            Value::NULL,
            Value::NULL,
            Value::NULL,
            Value::NULL,
            Value::NULL,
        ]);
        // books.inc:8: SIGNS = TABLE()
        self.signs = table("", "", "")?;
        // books.inc:9: SIGNS<'ASSET'> = 1
        self.signs.set("ASSET", 1)?;
        // books.inc:10: SIGNS<'EXPENSE'> = 1
        self.signs.set("EXPENSE", 1)?;
        // books.inc:11: SIGNS<'DEBT'> = -1
        self.signs.set("DEBT", -1)?;
        // books.inc:12: SIGNS<'INCOME'> = -1
        self.signs.set("INCOME", -1)?;
        // books.inc:13: ENTRIES = 0 :(RETURN)
        self.entries = 0;
        Ok(())
    }

    /// books.inc:16: `DEFINE('ADD.ACCOUNT(LABEL,SORT)BEFORE') :(ADD.ACCOUNT.END)`
    fn add_account(&mut self, label: Str, sort: Str) -> Result<()> {
        // books.inc:17: ADD.ACCOUNT
        check_stack()?;
        self.rt.count([18])?;
        // books.inc:18: DIFFER(ACCOUNTS<LABEL>) REJECT(LABEL ' is open already')
        if !self.accounts.lookup(&label)?.is_null() {
            self.reject(join((&label, " is open already")))?;
        }

        // books.inc:19: IDENT(SIGNS<SORT>) REJECT('no account is of kind ' SORT)
        self.rt.count([19])?;
        if self.signs.lookup(&sort)?.is_null() {
            self.reject(join(("no account is of kind ", &sort)))?;
        }

        // books.inc:20: BEFORE = CHART
        self.rt.count([20])?;
        let mut before = self.chart.clone();
        loop {
            // books.inc:21: ADD.SEEK
            self.rt.count([22])?;
            // books.inc:22: DIFFER(NEXT(BEFORE)) :F(ADD.HERE)
            if NEXT.get(&before)?.is_null() {
                break;
            }

            // books.inc:23: BEFORE = LGT(LABEL, NAME(NEXT(BEFORE))) NEXT(BEFORE) :S(ADD.SEEK)
            self.rt.count([23])?;
            if !lgt(&label, NAME.get(&NEXT.get(&before)?)?)? {
                break;
            }
            before = NEXT.get(&before)?;
        }

        // books.inc:24: ADD.HERE
        self.rt.count([25, 26])?;
        // books.inc:25: NEXT(BEFORE) = ACCOUNT(LABEL, SORT, 0, 0, '', '', NEXT(BEFORE))
        let field = NEXT.element(&before)?;
        field.set(ACCOUNT.make([
            label.clone().into(),
            sort.into(),
            0.into(),
            0.into(),
            Value::NULL,
            Value::NULL,
            field.get(),
        ]));
        // books.inc:26: ACCOUNTS<LABEL> = NEXT(BEFORE) :(RETURN)
        let element = self.accounts.entry(&label)?;
        element.set(NEXT.get(&before)?);
        Ok(())
    }

    /// books.inc:29: `DEFINE('FIND(LABEL)') :(FIND.END)`
    fn find(&mut self, label: Str) -> Result<Value> {
        // books.inc:30: FIND FIND = ACCOUNTS<UPPER(LABEL)>
        check_stack()?;
        self.rt.count([30])?;
        let find = self.accounts.clone().lookup(self.upper(label.clone())?)?;
        // books.inc:31: DIFFER(FIND) :S(RETURN)
        self.rt.count([31])?;
        if !find.is_null() {
            return Ok(find);
        }

        // books.inc:32: REJECT('no account is called ' LABEL)
        self.rt.count([32])?;
        self.reject(join(("no account is called ", &label)))?;
        Err(Fault::dormant().into())
    }

    // An account's budget, which can be assigned to.  Only expenses have one.
    /// books.inc:36: `DEFINE('ALLOWANCE(IT)') :(ALLOWANCE.END)`
    fn allowance(&mut self, it: Value) -> Result<Reply> {
        // books.inc:37: ALLOWANCE
        self.rt.count([38])?;
        // books.inc:38: ALLOWANCE = SAME(KIND(IT), 'EXPENSE') .BUDGET(IT) :S(NRETURN)
        if ident(KIND.get(&it)?, "EXPENSE") {
            return Ok(Reply::Name(Name::from(BUDGET.element(&it)?)));
        }

        // books.inc:39: ALLOWANCE = 0 :(RETURN)
        self.rt.count([39])?;
        Ok(Reply::Value(0.into()))
    }

    /// books.inc:42: `DEFINE('POST(IT,WHEN,WHY,HOW.MUCH)NEW') :(POST.END)`
    fn post(&mut self, it: Value, when: i64, why: Value, how_much: Value) -> Result<()> {
        // books.inc:43: POST NEW = POSTING(WHEN, WHY, HOW.MUCH)
        self.rt.count([43, 44, 45])?;
        let new = POSTING.make([when.into(), why, how_much.clone(), Value::NULL]);
        // books.inc:44: BALANCE(IT) = BALANCE(IT) + HOW.MUCH
        let field = BALANCE.element(&it)?;
        field.set(add(field.get(), &how_much)?);
        // books.inc:45: FIRST(IT) = IDENT(FIRST(IT)) NEW :S(POST.LAST)
        let field = FIRST.element(&it)?;
        if field.get().is_null() {
            field.set(&new);
        } else {
            // books.inc:46: LATER(LAST(IT)) = NEW
            self.rt.count([46])?;
            LATER.set(&LAST.get(&it)?, &new)?;
        }

        // books.inc:47: POST.LAST
        self.rt.count([48])?;
        // books.inc:48: LAST(IT) = NEW :(RETURN)
        LAST.set(&it, &new)?;
        Ok(())
    }

    /// books.inc:51: `DEFINE('TRANSFER(FROM,TO,WHEN,WHY,HOW.MUCH)') :(TRANSFER.END)`
    fn transfer(
        &mut self,
        from: Value,
        to: Value,
        when: i64,
        why: Value,
        how_much: Value,
    ) -> Result<()> {
        // books.inc:52: TRANSFER
        check_stack()?;
        self.rt.count([53])?;
        // books.inc:53: SAME(FROM, TO) REJECT('an account cannot pay itself')
        if ident(&from, &to) {
            self.reject("an account cannot pay itself".into())?;
        }

        // books.inc:54: LT(WHEN, TODAY) REJECT('entries must be in order of date')
        self.rt.count([54])?;
        if when < self.today {
            self.reject("entries must be in order of date".into())?;
        }

        // books.inc:55: GT(HOW.MUCH, 100 * LIMIT) REJECT(MONEY(HOW.MUCH) ' is over the limit')
        self.rt.count([55])?;
        if gt(&how_much, multiply(100, &self.limit)?)? {
            let text = join((self.money(how_much.clone())?, " is over the limit"));
            self.reject(text)?;
        }

        // books.inc:56: TODAY = WHEN
        self.rt.count([56, 57])?;
        self.today = when;
        // books.inc:57: POST(FROM, WHEN, WHY, -HOW.MUCH)
        self.post(from.clone(), when, why.clone(), negate(&how_much)?)?;
        // books.inc:58: POST(TO, WHEN, WHY, HOW.MUCH)
        self.rt.count([58])?;
        self.post(to.clone(), when, why.clone(), how_much.clone())?;
        // books.inc:59: ENTRIES = ENTRIES + 1
        self.rt.count([59])?;
        self.entries += 1;
        // books.inc:60: JOURNAL = WHEN '|' NAME(FROM) '|' NAME(TO) '|' HOW.MUCH '|' WHY :(RETURN)
        self.rt.count([60])?;
        self.rt.write_line(
            &JOURNAL,
            (when, "|", NAME.get(&from)?, "|", NAME.get(&to)?, "|", &how_much, "|", &why),
        )?;
        Ok(())
    }

    // What an account holds, counted positive on its usual side.
    /// books.inc:64: `DEFINE('WORTH(IT)') :(WORTH.END)`
    fn worth(&mut self, it: Value) -> Result<Value> {
        // books.inc:65: WORTH WORTH = SIGNS<KIND(IT)> * BALANCE(IT) :(RETURN)
        self.rt.count([65])?;
        Ok(multiply(to_integer(self.signs.lookup(KIND.get(&it)?)?)?, BALANCE.get(&it)?)?)
    }

    /// books.inc:68: `DEFINE('TOTAL(SORT)IT') :(TOTAL.END)`
    fn total(&mut self, sort: Str) -> Result<Value> {
        // books.inc:69: TOTAL TOTAL = 0
        self.rt.count([69, 70])?;
        let mut total: Value = 0.into();
        // books.inc:70: IT = CHART
        let mut it = self.chart.clone();
        loop {
            // books.inc:71: TOTAL.NEXT
            self.rt.count([72, 73])?;
            // books.inc:72: IT = NEXT(IT)
            it = NEXT.get(&it)?;
            // books.inc:73: IDENT(IT) :S(RETURN)
            if it.is_null() {
                break;
            }

            // books.inc:74: TOTAL = SAME(KIND(IT), SORT) TOTAL + WORTH(IT) :(TOTAL.NEXT)
            self.rt.count([74])?;
            if ident(KIND.get(&it)?, &sort) {
                total = add(&total, self.worth(it.clone())?)?;
            }
        }
        Ok(total)
    }

    // Files are opened here and nowhere else.
    /// books.inc:78: `DEFINE('WRITE.TO(VARIABLE,UNIT,PATH)')`
    fn write_to(&mut self, variable: Str, unit: i64, path: Str) -> Result<()> {
        // books.inc:80: WRITE.TO
        self.rt.count([81])?;
        // books.inc:81: OUTPUT(VARIABLE, UNIT, '', PATH) :(RETURN)
        self.builtin(Builtin::Output, [variable.into(), unit.into(), Value::NULL, path.into()])?;
        Ok(())
    }

    /// books.inc:79: `DEFINE('READ.FROM(VARIABLE,UNIT,PATH)') :(FILES.END)`
    fn read_from(&mut self, variable: Str, unit: i64, path: Str) -> Result<bool> {
        // books.inc:82: READ.FROM
        self.rt.count([83])?;
        // books.inc:83: INPUT(VARIABLE, UNIT, '', PATH) :S(RETURN)F(FRETURN)
        if self
            .builtin(Builtin::Input, [variable.into(), unit.into(), Value::NULL, path.into()])?
            .is_some()
        {
            return Ok(true);
        }
        Ok(false)
    }

    /// reports.inc:2: `DEFINE('HEADING(TEXT)') :(HEADING.END)`
    fn heading(&mut self, text: Str) -> Result<()> {
        // reports.inc:3: HEADING OUTPUT =
        self.rt.count([3])?;
        self.rt.output("")?;
        // reports.inc:4: OUTPUT = CENTRE(TEXT, WIDTH)
        self.rt.count([4])?;
        let centre = self.centre(text, self.width.clone())?;
        self.rt.output(centre)?;
        // reports.inc:5: OUTPUT = DUPL(RULE, WIDTH) :(RETURN)
        self.rt.count([5])?;
        if let Some(value) = dupl_text(&self.rule, &self.width)? {
            self.rt.output(value)?;
        }
        Ok(())
    }

    /// reports.inc:8: `DEFINE('ROW(TEXT,FIGURE)') :(ROW.END)`
    fn row(&mut self, text: Str, figure: Value) -> Result<()> {
        // reports.inc:9: ROW OUTPUT = FIT(TEXT, WIDTH - 14) LPAD(FIGURE, 14) :(RETURN)
        self.rt.count([9])?;
        let fit = self.fit(text, subtract(&self.width, 14)?)?;
        self.rt.output((fit, lpad(&figure, 14, "")?))?;
        Ok(())
    }

    /// reports.inc:12: `DEFINE('SECTION(SORT)IT') :(SECTION.END)`
    fn section(&mut self, sort: Str) -> Result<Value> {
        // reports.inc:13: SECTION IT = CHART
        self.rt.count([13])?;
        let mut it = self.chart.clone();
        loop {
            // reports.inc:14: SECTION.NEXT
            self.rt.count([15, 16])?;
            // reports.inc:15: IT = NEXT(IT)
            it = NEXT.get(&it)?;
            // reports.inc:16: IDENT(IT) :S(SECTION.SUM)
            if it.is_null() {
                break;
            }

            // reports.inc:17: SAME(KIND(IT), SORT) NE(BALANCE(IT), 0) :F(SECTION.NEXT)
            self.rt.count([17])?;
            if ident(KIND.get(&it)?, &sort) && ne(BALANCE.get(&it)?, 0)? {
                // reports.inc:18: ROW('  ' TITLE(NAME(IT)), MONEY(WORTH(IT))) :(SECTION.NEXT)
                self.rt.count([18])?;
                let text = join(("  ", self.title(NAME.get(&it)?.into_text())?));
                let worth = self.worth(it.clone())?;
                let money = self.money(worth)?;
                self.row(text, money.into())?;
            }
        }

        // reports.inc:19: SECTION.SUM
        self.rt.count([20])?;
        // reports.inc:20: SECTION = TOTAL(SORT)
        let section = self.total(sort.clone())?;
        // reports.inc:21: ROW('Total ' LOWER(SORT), MONEY(SECTION)) :(RETURN)
        self.rt.count([21])?;
        let text = join(("Total ", self.lower(sort)?));
        let money = self.money(section.clone())?;
        self.row(text, money.into())?;
        Ok(section)
    }

    /// reports.inc:24: `DEFINE('BALANCES()NET') :(BALANCES.END)`
    fn balances(&mut self) -> Result<()> {
        // reports.inc:25: BALANCES
        self.rt.count([26])?;
        // reports.inc:26: HEADING('Balances')
        self.heading("Balances".into())?;
        // reports.inc:27: NET = SECTION('ASSET')
        self.rt.count([27])?;
        let mut net = self.section("ASSET".into())?;
        // reports.inc:28: NET = NET - SECTION('DEBT')
        self.rt.count([28])?;
        net = subtract(&net, self.section("DEBT".into())?)?;
        // reports.inc:29: ROW('Net worth', MONEY(NET)) :(RETURN)
        self.rt.count([29])?;
        let money = self.money(net)?;
        self.row("Net worth".into(), money.into())?;
        Ok(())
    }

    /// reports.inc:32: `DEFINE('RESULTS()NET') :(RESULTS.END)`
    fn results(&mut self) -> Result<()> {
        // reports.inc:33: RESULTS HEADING('Income and expenses')
        self.rt.count([33])?;
        self.heading("Income and expenses".into())?;
        // reports.inc:34: NET = SECTION('INCOME')
        self.rt.count([34])?;
        let mut net = self.section("INCOME".into())?;
        // reports.inc:35: NET = NET - SECTION('EXPENSE')
        self.rt.count([35])?;
        net = subtract(&net, self.section("EXPENSE".into())?)?;
        // reports.inc:36: GE(NET, 0) ROW('Surplus', MONEY(NET)) :S(RETURN)
        self.rt.count([36])?;
        if ge(&net, 0)? {
            let money = self.money(net)?;
            self.row("Surplus".into(), money.into())?;
            return Ok(());
        }

        // reports.inc:37: ROW('Deficit', MONEY(-NET)) :(RETURN)
        self.rt.count([37])?;
        let money = self.money(negate(&net)?)?;
        self.row("Deficit".into(), money.into())?;
        Ok(())
    }

    /// reports.inc:40: `DEFINE('BUDGETS()IT,USED,BAR') :(BUDGETS.END)`
    fn budgets(&mut self) -> Result<()> {
        let mut bar = Str::NULL;
        // reports.inc:41: BUDGETS HEADING('Budgets')
        self.rt.count([41])?;
        self.heading("Budgets".into())?;
        // reports.inc:42: IT = CHART
        self.rt.count([42])?;
        let mut it = self.chart.clone();
        loop {
            // reports.inc:43: BUDGETS.NEXT
            self.rt.count([44, 45])?;
            // reports.inc:44: IT = NEXT(IT)
            it = NEXT.get(&it)?;
            // reports.inc:45: IDENT(IT) :S(RETURN)
            if it.is_null() {
                break;
            }

            // reports.inc:46: USED = SHARE(WORTH(IT), ALLOWANCE(IT)) :F(BUDGETS.NEXT)
            self.rt.count([46])?;
            let worth = self.worth(it.clone())?;
            let name = self.allowance(it.clone())?;
            let value = self.follow(name)?;
            if let Some(used) = self.share(worth, value)? {
                // reports.inc:47: BAR = DUPL('#', USED / 10)
                self.rt.count([47, 48, 49])?;
                if let Some(value) = dupl_text("#", divide(&used, 10)?)? {
                    bar = value;
                }

                // reports.inc:48: BAR = GT(USED, 100) DUPL('#', 10) '!'
                if gt(&used, 100)? && let Some(value) = dupl_text("#", 10)? {
                    bar = join((value, "!"));
                }

                // reports.inc:49: ROW(FIT(TITLE(NAME(IT)), 12) BAR, USED '%') :(BUDGETS.NEXT)
                let title = self.title(NAME.get(&it)?.into_text())?;
                let text = join((self.fit(title, 12.into())?, &bar));
                self.row(text, join((&used, "%")).into())?;
            }
        }
        Ok(())
    }

    // One account's postings, or those of them whose memo matches.
    /// reports.inc:53: `DEFINE('HISTORY(IT,FILTER)LINE,RUNNING,STEP') :(HISTORY.END)`
    fn history(&mut self, it: Value, filter: Value) -> Result<()> {
        // reports.inc:54: HISTORY HEADING(TITLE(NAME(IT)))
        self.rt.count([54])?;
        let title = self.title(NAME.get(&it)?.into_text())?;
        self.heading(title)?;
        // reports.inc:55: LINE = FIRST(IT)
        self.rt.count([55, 56])?;
        let mut line = FIRST.get(&it)?;
        // reports.inc:56: RUNNING = 0
        let mut running: Value = 0.into();
        loop {
            // reports.inc:57: HISTORY.NEXT
            self.rt.count([58])?;
            // reports.inc:58: IDENT(LINE) :S(HISTORY.SUM)
            if line.is_null() {
                break;
            }

            // reports.inc:59: MEMO(LINE) FILTER :F(HISTORY.SKIP)
            self.rt.count([59])?;
            if self.search(subject(MEMO.get(&line)?)?, &filter)?.is_some() {
                // reports.inc:60: STEP = SIGNS<KIND(IT)> * CENTS(LINE)
                self.rt.count([60, 61, 62])?;
                let step = multiply(
                    to_integer(self.signs.lookup(KIND.get(&it)?)?)?,
                    CENTS.get(&line)?,
                )?;
                // reports.inc:61: RUNNING = RUNNING + STEP
                running = add(&running, &step)?;
                // reports.inc:62: ROW(SHOWN(DAY(LINE)) ' ' MEMO(LINE), MONEY(STEP))
                let text = join((self.shown(DAY.get(&line)?)?, " ", MEMO.get(&line)?));
                let money = self.money(step)?;
                self.row(text, money.into())?;
            }

            // reports.inc:63: HISTORY.SKIP
            self.rt.count([64])?;
            // reports.inc:64: LINE = LATER(LINE) :(HISTORY.NEXT)
            line = LATER.get(&line)?;
        }

        // reports.inc:65: HISTORY.SUM
        self.rt.count([66])?;
        // reports.inc:66: ROW('In all', MONEY(RUNNING)) :(RETURN)
        let money = self.money(running)?;
        self.row("In all".into(), money.into())?;
        Ok(())
    }

    // Reads the journal back, and checks each account against it.
    /// reports.inc:70: `DEFINE('AUDIT()LINE,FIELDS,N,SUMS,IT,FAULTS') :(AUDIT.END)`
    fn audit(&mut self) -> Result<bool> {
        // reports.inc:71: AUDIT HEADING('Audit')
        self.rt.count([71])?;
        self.heading("Audit".into())?;
        // reports.inc:72: ENDFILE(10)
        self.rt.count([72])?;
        self.builtin(Builtin::Endfile, [10.into()])?;
        // reports.inc:73: READ.FROM(.RECORDED, 11, 'journal.txt') :F(FRETURN)
        self.rt.count([73])?;
        if !self.read_from("RECORDED".into(), 11, "journal.txt".into())? {
            return Ok(false);
        }

        // reports.inc:74: SUMS = TABLE()
        self.rt.count([74, 75, 76])?;
        let sums = table("", "", "")?;
        // reports.inc:75: FIELDS = ARRAY(5)
        let fields = array(5, "")?;
        // reports.inc:76: COLUMN = DELIMITED('|')
        self.column = self.delimited("|".into())?;
        loop {
            // reports.inc:77: AUDIT.LINE
            self.rt.count([78])?;
            // reports.inc:78: LINE = RECORDED :F(AUDIT.SUMS)
            let Some(mut line) = self.rt.read_line(&RECORDED)? else { break };
            // reports.inc:79: N = 0
            self.rt.count([79])?;
            let mut n: i64 = 0;
            loop {
                // reports.inc:80: AUDIT.FIELD
                self.rt.count([81])?;
                // reports.inc:81: LINE COLUMN = :F(AUDIT.POST)
                let part = self.column.clone();
                let Some(found) = self.search(line, &part)? else { break };
                line = found.remove();
                // reports.inc:82: N = N + 1
                self.rt.count([82, 83])?;
                n += 1;
                // reports.inc:83: FIELDS<N> = ITEM :S(AUDIT.FIELD)
                if !fields.set(n, &self.item)? {
                    break;
                }
            }

            // reports.inc:84: AUDIT.POST
            self.rt.count([85, 86])?;
            // reports.inc:85: SUMS<FIELDS<2>> = SUMS<FIELDS<2>> - FIELDS<4>
            if let Some(item) = fields.get(2)? && let element = sums.entry(item)?
                && let Some(next_item) = fields.get(4)?
            {
                element.set(subtract(element.get(), next_item)?);
            }

            // reports.inc:86: SUMS<FIELDS<3>> = SUMS<FIELDS<3>> + FIELDS<4> :(AUDIT.LINE)
            if let Some(item) = fields.get(3)? && let element = sums.entry(item)?
                && let Some(next_item) = fields.get(4)?
            {
                element.set(add(element.get(), next_item)?);
            }
        }

        // reports.inc:87: AUDIT.SUMS
        self.rt.count([88, 89])?;
        // reports.inc:88: IT = CHART
        let mut it = self.chart.clone();
        // reports.inc:89: FAULTS = 0
        let mut faults: i64 = 0;
        loop {
            // reports.inc:90: AUDIT.NEXT
            self.rt.count([91, 92])?;
            // reports.inc:91: IT = NEXT(IT)
            it = NEXT.get(&it)?;
            // reports.inc:92: IDENT(IT) :S(AUDIT.DONE)
            if it.is_null() {
                break;
            }

            // reports.inc:93: EQ(SUMS<NAME(IT)>, BALANCE(IT)) :S(AUDIT.NEXT)
            self.rt.count([93])?;
            if !eq(sums.lookup(NAME.get(&it)?)?, BALANCE.get(&it)?)? {
                // reports.inc:94: FAULTS = FAULTS + 1
                self.rt.count([94, 95])?;
                faults += 1;
                // reports.inc:95: ROW(TITLE(NAME(IT)) ' is out by', MONEY(BALANCE(IT) -
                //    SUMS<NAME(IT)>)) :(AUDIT.NEXT)
                let text = join((self.title(NAME.get(&it)?.into_text())?, " is out by"));
                let money = self.money(subtract(BALANCE.get(&it)?, sums.lookup(NAME.get(&it)?)?)?)?;
                self.row(text, money.into())?;
            }
        }

        // reports.inc:97: AUDIT.DONE
        self.rt.count([98])?;
        // reports.inc:98: ROW('Entries', ENTRIES)
        self.row("Entries".into(), self.entries.into())?;
        // reports.inc:99: ROW('Accounts out of step', FAULTS) :(RETURN)
        self.rt.count([99])?;
        self.row("Accounts out of step".into(), faults.into())?;
        Ok(true)
    }

    /// 15: `DEFINE('REJECT(REASON)') :(REJECT.END)`
    fn reject(&mut self, reason: Str) -> Result<()> {
        // 16: REJECT OUTPUT = 'line ' LINES ': ' REASON
        check_stack()?;
        self.rt.count([16, 17])?;
        self.rt.output(("line ", &self.lines, ": ", &reason))?;
        // 17: REJECTED = REJECTED + 1 :(READ)
        self.rejected += 1;
        Err(self.leave_for(Self::read))
    }

    fn read(&mut self) -> Result<()> {
        'bad_setting: {
            loop {
                // 39: READ LINE = INPUT :F(FINISH)
                self.rt.count([39])?;
                let Some(line) = self.rt.input_trimmed()? else {
                    // 97: FINISH AUDIT()
                    self.rt.count([97])?;
                    self.audit()?;
                    // 98: OUTPUT = LINES ' lines read, ' REJECTED ' rejected, in ' &STCOUNT
                    //    ' statements'
                    self.rt.count([98])?;
                    self.rt.output((
                        &self.lines,
                        " lines read, ",
                        self.rejected,
                        " rejected, in ",
                        self.rt.integer(Keyword::Stcount),
                        " statements",
                    ))?;
                    return Err(Fault::END.into());
                };
                self.line = line;
                // 40: LINES = LINES + 1
                self.rt.count([40, 41])?;
                self.lines = (to_integer(&self.lines)? + 1).into();
                // 41: LINE POS(0) GAP ('#' | RPOS(0)) :S(READ)
                if self
                    .search(self.line.clone(), pos(0).then(gap()).then('#'.or(rpos(0))))?
                    .is_some()
                {
                    continue;
                }

                // 42: LINE ENTRY :S(ENTER)
                self.rt.count([42])?;
                if self.search(self.line.clone(), entry())?.is_some() {
                    // 49: ENTER TRANSFER(FIND(PAYER), FIND(PAYEE), DAY.OF(DATE.TEXT), NOTE,
                    //    AMOUNT(SUM.TEXT)) :(READ)
                    self.rt.count([49])?;
                    let find = self.find(self.payer.clone())?;
                    let next_find = self.find(self.payee.clone())?;
                    let day_of = self.day_of(self.date_text.clone())?;
                    let note = self.note.clone();
                    let amount = self.amount(self.sum_text.clone())?;
                    self.transfer(find, next_find, day_of, note, amount)?;
                    continue;
                }

                // 43: LINE POS(0) WORD . COMMAND GAP = :F(UNKNOWN)
                self.rt.count([43])?;
                let Some(found) = self
                    .search(
                        self.line.clone(),
                        pos(0).then(word().capture(var!(command))).then(gap()),
                    )? else {
                    break;
                };
                self.line = found.remove();
                // 44: SUBJECT =
                self.rt.count([44, 45, 46])?;
                self.subject = Str::NULL;
                // 45: LINE POS(0) WORD . SUBJECT GAP =
                if let Some(found) = self.search(
                    self.line.clone(),
                    pos(0).then(word().capture(var!(subject))).then(gap()),
                )?
                {
                    self.line = found.remove();
                }

                // 46: UPPER(COMMAND) POS(0) VERB . ACTION RPOS(0) :S($('DO.' ACTION))
                let upper = self.upper(self.command.clone())?;
                if self
                    .search(upper, pos(0).then(verb().capture(var!(action))).then(rpos(0)))?
                    .is_none()
                {
                    break;
                }
                match &*self.rt.label_name(join(("DO.", &self.action)))? {
                    b"DO.OPEN" => {
                        // 52: DO.OPEN ADD.ACCOUNT(UPPER(SUBJECT), UPPER(LINE)) :(READ)
                        self.rt.count([52])?;
                        let upper = self.upper(self.subject.clone())?;
                        let next_upper = self.upper(self.line.clone())?;
                        self.add_account(upper, next_upper)?;
                    }
                    b"DO.BUDGET" => {
                        // 54: DO.BUDGET
                        self.rt.count([55])?;
                        // 55: CHOSEN = FIND(SUBJECT)
                        self.chosen = self.find(self.subject.clone())?;
                        // 56: DIFFER(KIND(CHOSEN), 'EXPENSE')
                        //    REJECT('only an expense has a budget')
                        self.rt.count([56])?;
                        if differ(KIND.get(&self.chosen)?, "EXPENSE") {
                            self.reject("only an expense has a budget".into())?;
                        }

                        // 57: ALLOWANCE(CHOSEN) = AMOUNT(LINE) :(READ)
                        self.rt.count([57])?;
                        let name = self.allowance(self.chosen.clone())?.name()?;
                        let amount = self.amount(self.line.clone())?;
                        self.store(&name, amount)?;
                    }
                    b"DO.SET" => {
                        // 59: DO.SET SUBJECT = UPPER(SUBJECT)
                        self.rt.count([59])?;
                        self.subject = self.upper(self.subject.clone())?;
                        // 60: SAME(SUBJECT, 'RULE') EQ(LENGTH(LINE), 1) ?GIVE(.RULE, LINE)
                        //    :S(READ)
                        self.rt.count([60])?;
                        if ident(&self.subject, "RULE") && self.line.size() == 1 {
                            self.give("RULE".into(), self.line.clone().into())?;
                            continue;
                        }

                        // 61: INTEGER(LINE) GT(LINE, 20) :F(BAD.SETTING)
                        self.rt.count([61])?;
                        if !is_integer(&self.line) || !gt(&self.line, 20)? {
                            break 'bad_setting;
                        }

                        // 62: SAME(SUBJECT, 'WIDTH') ?GIVE(.WIDTH, +LINE) :S(READ)
                        self.rt.count([62])?;
                        if ident(&self.subject, "WIDTH") {
                            self.give("WIDTH".into(), number(&self.line)?)?;
                        } else {
                            // 63: SAME(SUBJECT, 'LIMIT') ?GIVE(.LIMIT, +LINE) :S(READ)
                            self.rt.count([63])?;
                            if differ(&self.subject, "LIMIT") {
                                break 'bad_setting;
                            }
                            self.give("LIMIT".into(), number(&self.line)?)?;
                        }
                    }
                    b"DO.SHOW" => {
                        // 67: DO.SHOW UPPER(SUBJECT) POS(0) ('WIDTH' | 'RULE' | 'LIMIT'
                        //    | 'ENTRIES') . SETTING RPOS(0) :F(UNKNOWN)
                        self.rt.count([67])?;
                        let upper = self.upper(self.subject.clone())?;
                        if self
                            .search(
                                upper,
                                pos(0)
                                    .then(
                                        "WIDTH"
                                            .or("RULE")
                                            .or("LIMIT")
                                            .or("ENTRIES")
                                            .capture(var!(setting)),
                                    )
                                    .then(rpos(0)),
                            )?
                            .is_none()
                        {
                            break;
                        }

                        // 69: OUTPUT = TITLE(SETTING) ' is ' $SETTING :(READ)
                        self.rt.count([69])?;
                        let title = self.title(self.setting.clone())?;
                        let name = self.rt.name(&self.setting)?;
                        let value = self.fetch(&name)?.unwrap_or_default();
                        self.rt.output((title, " is ", value))?;
                    }
                    b"DO.HISTORY" => {
                        // 71: DO.HISTORY
                        self.rt.count([72])?;
                        // 72: CHOSEN = FIND(SUBJECT)
                        self.chosen = self.find(self.subject.clone())?;
                        // 73: IDENT(LINE) HISTORY(CHOSEN, LEN(0)) :S(READ)
                        self.rt.count([73])?;
                        if self.line.is_empty() {
                            self.history(self.chosen.clone(), patterns::len(0)?)?;
                            continue;
                        }

                        // 74: WANTED = FAIL
                        self.rt.count([74])?;
                        self.wanted = self.rt.keyword(Keyword::Fail);
                        loop {
                            // 75: HISTORY.WORD
                            self.rt.count([76])?;
                            // 76: LINE DELIMITED('|') = :F(HISTORY.SHOW)
                            let value = self.line.clone();
                            let part = self.delimited("|".into())?;
                            let Some(found) = self.search(value.clone(), &part)? else { break };
                            self.line = found.remove();
                            // 77: WANTED = WANTED | CASELESS(ITEM) :(HISTORY.WORD)
                            self.rt.count([77])?;
                            self.wanted = pattern(
                                self.wanted.clone().or(self.caseless(self.item.clone())?),
                            );
                        }

                        // 78: HISTORY.SHOW
                        self.rt.count([79])?;
                        // 79: HISTORY(CHOSEN, WANTED) :(READ)
                        self.history(self.chosen.clone(), self.wanted.clone())?;
                    }
                    b"DO.REPORT" => {
                        // 81: DO.REPORT
                        self.rt.count([82])?;
                        // 82: DIFFER(REPORTS<UPPER(SUBJECT)>) :S($REPORTS<UPPER(SUBJECT)>)
                        if self.reports.clone().lookup(self.upper(self.subject.clone())?)?.is_null()
                        {
                            // 83: REJECT('there is no report on ' SUBJECT)
                            self.rt.count([83])?;
                            self.reject(join(("there is no report on ", &self.subject)))?;
                            return Err(Fault::dormant().into());
                        }
                        let item = self.reports.clone().lookup(self.upper(self.subject.clone())?)?;
                        match &*self.rt.label_name(item)? {
                            b"SHOW.BALANCES" => {
                                // 84: SHOW.BALANCES
                                self.rt.count([85])?;
                                // 85: BALANCES() :(READ)
                                self.balances()?;
                            }
                            b"SHOW.RESULTS" => {
                                // 86: SHOW.RESULTS
                                self.rt.count([87])?;
                                // 87: RESULTS() :(READ)
                                self.results()?;
                            }
                            b"SHOW.BUDGETS" => {
                                // 88: SHOW.BUDGETS
                                self.rt.count([89])?;
                                // 89: BUDGETS() :(READ)
                                self.budgets()?;
                            }
                            _ => {
                                return Err(Fault::UNDEFINED_LABEL.into());
                            }
                        }
                    }
                    b"DO.FORECAST" => {
                        // 91: DO.FORECAST
                        self.rt.count([92])?;
                        // 92: UPPER(SUBJECT) POS(0) ('INCOME'
                        //    | 'EXPENSE') . SIDE RPOS(0) :F(UNKNOWN)
                        let upper = self.upper(self.subject.clone())?;
                        if self
                            .search(
                                upper,
                                pos(0)
                                    .then("INCOME".or("EXPENSE").capture(var!(side)))
                                    .then(rpos(0)),
                            )?
                            .is_none()
                        {
                            break;
                        }

                        // 93: LINE POS(0) SPAN(DIGITS) RPOS(0) :F(UNKNOWN)
                        self.rt.count([93])?;
                        if self
                            .search(
                                self.line.clone(),
                                pos(0).then(span(set!(DIGITS))).then(rpos(0)),
                            )?
                            .is_none()
                        {
                            break;
                        }

                        // 94: AHEAD = LINE * EVAL('TOTAL("' SIDE '")')
                        self.rt.count([94])?;
                        let line = self.line.clone();
                        let choice = match &join(("TOTAL(\"", &self.side, "\")"))[..] {
                            b"TOTAL(\"EXPENSE\")" => self.total("EXPENSE".into())?,
                            _ => self.total("INCOME".into())?,
                        };
                        self.ahead = multiply(line, choice)?;
                        // 95: ROW(TITLE(SIDE) ' over ' LINE ' months', MONEY(AHEAD)) :(READ)
                        self.rt.count([95])?;
                        let text = join((
                            self.title(self.side.clone())?,
                            " over ",
                            &self.line,
                            " months",
                        ));
                        let money = self.money(self.ahead.clone())?;
                        self.row(text, money.into())?;
                    }
                    _ => {
                        return Err(Fault::UNDEFINED_LABEL.into());
                    }
                }
            }

            // 47: UNKNOWN REJECT('this is not a command')
            self.rt.count([47])?;
            self.reject("this is not a command".into())?;
            return Err(Fault::dormant().into());
        }

        // 64: BAD.SETTING
        self.rt.count([65])?;
        // 65: REJECT('cannot set ' SUBJECT ' to ' LINE)
        self.reject(join(("cannot set ", &self.subject, " to ", &self.line)))?;
        Err(Fault::dormant().into())
    }
}

// What is looked up by name: places in the settings' lists, taken as one.
const DUMMY: Name = Name::variable(4);
const JOURNAL: Name = Name::variable(6);
const RECORDED: Name = Name::variable(7);

impl Host for Program {
    fn runtime(&mut self) -> &mut Runtime {
        &mut self.rt
    }

    fn variable(&mut self, slot: usize) -> &mut Value {
        match slot {
            0 => &mut self.width,
            1 => &mut self.rule,
            2 => &mut self.limit,
            3 => &mut self.note,
            4 => &mut self.dummy,
            _ => unreachable!("the settings list no more fields"),
        }
    }

    fn readable(&self, index: usize) -> Value {
        match index {
            0 => self.entries.into(),
            _ => unreachable!("the settings list no more readable variables"),
        }
    }
}

fn main() -> std::process::ExitCode {
    let settings = Settings {
        dialect: Dialect::Csnobol4,
        files: &["ledger.sno", "text.inc", "money.inc", "books.inc", "reports.inc"],
        source: include_str!("main.rs"),
        statements: 397,
        counts_statements: true,
        fields: &[b"WIDTH", b"RULE", b"LIMIT", b"NOTE", b"DUMMY"],
        readable: &[b"ENTRIES"],
        watched: &[b"JOURNAL", b"RECORDED"],
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}
