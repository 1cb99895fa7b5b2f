//! ~~~~text
//! Keeps double-entry books from a file of commands, and reports on them.
//!
//!     open NAME KIND              budget NAME SUM         set SETTING VALUE
//!     DATE FROM > TO SUM ; MEMO   history NAME WORD|WORD  show SETTING
//!     report NAME                 forecast KIND MONTHS
//! ~~~~
//!
//! Translated from `ledger.sno` by snomelt.

mod books;
mod money;
mod reports;
mod text;

use snobol::matching::*;
use snobol::*;

use books::Account;
use text::{DIGITS, LETTERS, blanks, gap};

fn pattern(p: impl Pattern<Program> + 'static) -> Value {
    matching::pattern_value(p)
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
    (
        pos(0),
        span(set!("0123456789-")).capture(var!(date_text)),
        blanks(),
        word().capture(var!(payer)),
        gap(),
        '>',
        gap(),
        word().capture(var!(payee)),
        blanks(),
        (upto(';').capture(var!(sum_text)), ';', gap(), rem().capture_later(var!(note))).or(rem()
            .capture(var!(sum_text))
            .capture_later(call(|p: &mut Program| p.give("NOTE".into(), "no memo".into())))),
    )
}

#[derive(Default)]
struct Program {
    rt: Runtime,
    operands: Array<Number>,
    depth: i64,
    whole: Str,
    fraction: Str,
    width: Value,
    rule: Value,
    limit: Value,
    rejected: i64,
    reports: Table<Str, Str>,
    date_text: Str,
    payer: Str,
    payee: Str,
    sum_text: Str,
    note: Value,
    item: Str,
    dummy: Value,
    accounts: Table<Str, Account>,
    chart: Account,
    signs: Table<Str, i64>,
    entries: i64,
    today: i64,
    column: Value,
    lines: Number,
    line: Str,
    command: Str,
    subject: Str,
    action: Str,
    chosen: Account,
    setting: Str,
    wanted: Value,
    side: Str,
    ahead: Number,
}

impl Program {
    fn main(&mut self) -> Result<()> {
        // 6: &FULLSCAN = 1
        self.count_lines([6, 7, 8])?;
        // 7: &TRIM = 1
        self.rt.set(Keyword::Trim, 1)?;
        // 8: &STLIMIT = 10000000
        self.rt.set(Keyword::Stlimit, 10000000)?;

        // Strings, and the patterns that take them apart.
        // text.inc:2: DIGITS = '0123456789'
        self.count_lines([2, 3, 4, 5, 6, 7, 9, 13, 17, 23, 28, 34, 43, 50, 56, 62, 63])?;

        // Amounts are whole cents.  They are written as sums, such as 3 * 12.50 + 1.
        // money.inc:2: FORMULA('MAGNITUDE', 'N', '(LT(N,0) -N, N)')
        self.count_line(2)?;
        self.formula("MAGNITUDE".into(), "N".into(), "(LT(N,0) -N, N)".into())?;
        // money.inc:3: FORMULA('SHARE', 'PART,WHOLE',
        //    'NE(WHOLE,0) (200 * PART + WHOLE) / (2 * WHOLE)')
        self.count_line(3)?;
        self.formula(
            "SHARE".into(),
            "PART,WHOLE".into(),
            "NE(WHOLE,0) (200 * PART + WHOLE) / (2 * WHOLE)".into(),
        )?;
        // money.inc:5: DEFINE('MONEY(CENTS)UNITS,GROUP') :(MONEY.END)
        self.count_lines([
            5, 18, 19, 20, 21, 22, 23, 36, 37, 38, 39, 47, 49, 50, 51, 53, 62, 63, 70, 77,
        ])?;
        // money.inc:18: OPERANDS = ARRAY(20)
        self.operands = Array::new(20)?;
        // money.inc:19: DEPTH = 0
        self.depth = 0;

        // The accounts, in order of name, and what has been posted to each.
        // books.inc:2: DEFINE('OPEN.BOOKS()') :(OPEN.BOOKS.END)
        self.count_lines([2, 16, 29, 36, 42, 51, 64, 68, 78, 79])?;

        // The reports.  WIDTH and RULE are settings.
        // reports.inc:2: DEFINE('HEADING(TEXT)') :(HEADING.END)
        self.count_lines([2, 8, 12, 24, 32, 40, 53, 70])?;

        // Gives up on a command, however deep in it the trouble is found.
        // 15: DEFINE('REJECT(REASON)') :(REJECT.END)
        self.count_lines([15, 20, 21, 22, 23, 24])?;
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
        self.count_line(25)?;
        self.write_to("JOURNAL".into(), 10, "journal.txt".into())?;
        // 26: DIFFER(DEBUGGING) WATCH(.TODAY)
        self.count_lines([26, 28, 29, 30, 31, 33, 34, 35])?;
        if differ("", "") {
            self.watch("TODAY".into())?;
        }

        // 28: REPORTS = TABLE()
        self.reports = Table::new();
        // 29: REPORTS<'BALANCES'> = .SHOW.BALANCES
        self.reports.set("BALANCES", "SHOW.BALANCES")?;
        // 30: REPORTS<'RESULTS'> = .SHOW.RESULTS
        self.reports.set("RESULTS", "SHOW.RESULTS")?;
        // 31: REPORTS<'BUDGETS'> = .SHOW.BUDGETS
        self.reports.set("BUDGETS", "SHOW.BUDGETS")?;
        self.read_label()
    }

    /// 15: `DEFINE('REJECT(REASON)') :(REJECT.END)`
    fn reject(&mut self, reason: Str) -> Result<()> {
        // 16: REJECT OUTPUT = 'line ' LINES ': ' REASON
        check_stack()?;
        self.count_lines([16, 17])?;
        self.rt.output(("line ", self.lines, ": ", &reason))?;
        // 17: REJECTED = REJECTED + 1 :(READ)
        self.rejected += 1;
        Err(self.leave_for(Self::read_label))
    }

    fn read_label(&mut self) -> Result<()> {
        'bad_setting: {
            loop {
                // 39: READ LINE = INPUT :F(FINISH)
                self.count_line(39)?;
                let Some(line) = self.rt.input_trimmed()? else {
                    // 97: FINISH AUDIT()
                    self.count_line(97)?;
                    self.audit()?;
                    // 98: OUTPUT = LINES ' lines read, ' REJECTED ' rejected, in ' &STCOUNT
                    //    ' statements'
                    self.count_line(98)?;
                    self.rt.output((
                        self.lines,
                        " lines read, ",
                        self.rejected,
                        " rejected, in ",
                        self.rt.integer(Keyword::Stcount),
                        " statements",
                    ))?;
                    return Err(END);
                };
                self.line = line;
                // 40: LINES = LINES + 1
                self.count_lines([40, 41])?;
                self.lines = (self.lines + 1)?;
                // 41: LINE POS(0) GAP ('#' | RPOS(0)) :S(READ)
                if self.matches(var!(line), (pos(0), gap(), '#'.or(rpos(0))))? {
                    continue;
                }

                // 42: LINE ENTRY :S(ENTER)
                self.count_line(42)?;
                if self.matches(var!(line), entry())? {
                    // 49: ENTER TRANSFER(FIND(PAYER), FIND(PAYEE), DAY.OF(DATE.TEXT), NOTE,
                    //    AMOUNT(SUM.TEXT)) :(READ)
                    self.count_line(49)?;
                    let find = self.find(self.payer.clone())?;
                    let next_find = self.find(self.payee.clone())?;
                    let day_of = self.day_of(self.date_text.clone())?;
                    let note = self.note.clone();
                    let amount = self.amount(self.sum_text.clone())?;
                    self.transfer(find, next_find, day_of, note, amount)?;
                    continue;
                }

                // 43: LINE POS(0) WORD . COMMAND GAP = :F(UNKNOWN)
                self.count_line(43)?;
                if !self.cut(var!(line), (pos(0), word().capture(var!(command)), gap()))? {
                    break;
                }

                // 44: SUBJECT =
                self.count_lines([44, 45, 46])?;
                self.subject = Str::NULL;
                // 45: LINE POS(0) WORD . SUBJECT GAP =
                self.cut(var!(line), (pos(0), word().capture(var!(subject)), gap()))?;
                // 46: UPPER(COMMAND) POS(0) VERB . ACTION RPOS(0) :S($('DO.' ACTION))
                let upper = self.upper(self.command.clone())?;
                if !self.matches(upper, (pos(0), verb().capture(var!(action)), rpos(0)))? {
                    break;
                }
                match &*self.rt.label_name(join(("DO.", &self.action)))? {
                    b"DO.OPEN" => {
                        // 52: DO.OPEN ADD.ACCOUNT(UPPER(SUBJECT), UPPER(LINE)) :(READ)
                        self.count_line(52)?;
                        let upper = self.upper(self.subject.clone())?;
                        let next_upper = self.upper(self.line.clone())?;
                        self.add_account(upper, next_upper)?;
                    }
                    b"DO.BUDGET" => {
                        // 54: DO.BUDGET
                        self.count_line(55)?;
                        // 55: CHOSEN = FIND(SUBJECT)
                        self.chosen = self.find(self.subject.clone())?;
                        // 56: DIFFER(KIND(CHOSEN), 'EXPENSE')
                        //    REJECT('only an expense has a budget')
                        self.count_line(56)?;
                        if differ(self.chosen.kind()?, "EXPENSE") {
                            self.reject("only an expense has a budget".into())?;
                        }

                        // 57: ALLOWANCE(CHOSEN) = AMOUNT(LINE) :(READ)
                        self.count_line(57)?;
                        let name = self.allowance(self.chosen.clone())?.name()?;
                        let amount = self.amount(self.line.clone())?;
                        self.store(&name, amount)?;
                    }
                    b"DO.SET" => {
                        // 59: DO.SET SUBJECT = UPPER(SUBJECT)
                        self.count_line(59)?;
                        self.subject = self.upper(self.subject.clone())?;
                        // 60: SAME(SUBJECT, 'RULE') EQ(LENGTH(LINE), 1) ?GIVE(.RULE, LINE)
                        //    :S(READ)
                        self.count_line(60)?;
                        if ident(&self.subject, "RULE") && self.line.size() == 1 {
                            self.give("RULE".into(), self.line.clone().into())?;
                            continue;
                        }

                        // 61: INTEGER(LINE) GT(LINE, 20) :F(BAD.SETTING)
                        self.count_line(61)?;
                        if !is_integer(&self.line) || !gt(&self.line, 20)? {
                            break 'bad_setting;
                        }

                        // 62: SAME(SUBJECT, 'WIDTH') ?GIVE(.WIDTH, +LINE) :S(READ)
                        self.count_line(62)?;
                        if ident(&self.subject, "WIDTH") {
                            self.give("WIDTH".into(), number(&self.line)?)?;
                        } else {
                            // 63: SAME(SUBJECT, 'LIMIT') ?GIVE(.LIMIT, +LINE) :S(READ)
                            self.count_line(63)?;
                            if differ(&self.subject, "LIMIT") {
                                break 'bad_setting;
                            }
                            self.give("LIMIT".into(), number(&self.line)?)?;
                        }
                    }
                    b"DO.SHOW" => {
                        // 67: DO.SHOW UPPER(SUBJECT) POS(0) ('WIDTH' | 'RULE' | 'LIMIT'
                        //    | 'ENTRIES') . SETTING RPOS(0) :F(UNKNOWN)
                        self.count_line(67)?;
                        let upper = self.upper(self.subject.clone())?;
                        if !self.matches(
                            upper,
                            (
                                pos(0),
                                "WIDTH".or("RULE").or("LIMIT").or("ENTRIES").capture(var!(setting)),
                                rpos(0),
                            ),
                        )? {
                            break;
                        }

                        // 69: OUTPUT = TITLE(SETTING) ' is ' $SETTING :(READ)
                        self.count_line(69)?;
                        let title = self.title(self.setting.clone())?;
                        let name = self.rt.name(&self.setting)?;
                        let value = self.read(&name)?;
                        self.rt.output((title, " is ", value))?;
                    }
                    b"DO.HISTORY" => {
                        // 71: DO.HISTORY
                        self.count_line(72)?;
                        // 72: CHOSEN = FIND(SUBJECT)
                        self.chosen = self.find(self.subject.clone())?;
                        // 73: IDENT(LINE) HISTORY(CHOSEN, LEN(0)) :S(READ)
                        self.count_line(73)?;
                        if self.line.is_empty() {
                            self.history(self.chosen.clone(), patterns::len(0)?)?;
                            continue;
                        }

                        // 74: WANTED = FAIL
                        self.count_line(74)?;
                        self.wanted = self.rt.keyword(Keyword::Fail);
                        loop {
                            // 75: HISTORY.WORD
                            self.count_line(76)?;
                            // 76: LINE DELIMITED('|') = :F(HISTORY.SHOW)
                            let value = self.line.clone();
                            let part = self.delimited("|".into())?;
                            let Some(found) = self.search(value.clone(), &part)? else { break };
                            self.line = found.remove();
                            // 77: WANTED = WANTED | CASELESS(ITEM) :(HISTORY.WORD)
                            self.count_line(77)?;
                            self.wanted = alternate([
                                self.wanted.clone(),
                                self.caseless(self.item.clone())?,
                            ])?;
                        }

                        // 78: HISTORY.SHOW
                        self.count_line(79)?;
                        // 79: HISTORY(CHOSEN, WANTED) :(READ)
                        self.history(self.chosen.clone(), self.wanted.clone())?;
                    }
                    b"DO.REPORT" => {
                        // 81: DO.REPORT
                        self.count_line(82)?;
                        // 82: DIFFER(REPORTS<UPPER(SUBJECT)>) :S($REPORTS<UPPER(SUBJECT)>)
                        if self.reports.clone().get(self.upper(self.subject.clone())?)?.is_empty() {
                            // 83: REJECT('there is no report on ' SUBJECT)
                            self.count_line(83)?;
                            self.reject(join(("there is no report on ", &self.subject)))?;
                            return Err(Fault::dormant().into());
                        }
                        let item = self.reports.clone().get(self.upper(self.subject.clone())?)?;
                        match &*self.rt.label_name(item)? {
                            b"SHOW.BALANCES" => {
                                // 84: SHOW.BALANCES
                                self.count_line(85)?;
                                // 85: BALANCES() :(READ)
                                self.balances()?;
                            }
                            b"SHOW.RESULTS" => {
                                // 86: SHOW.RESULTS
                                self.count_line(87)?;
                                // 87: RESULTS() :(READ)
                                self.results()?;
                            }
                            b"SHOW.BUDGETS" => {
                                // 88: SHOW.BUDGETS
                                self.count_line(89)?;
                                // 89: BUDGETS() :(READ)
                                self.budgets()?;
                            }
                            _ => return Err(Fault::UNDEFINED_LABEL.into()),
                        }
                    }
                    b"DO.FORECAST" => {
                        // 91: DO.FORECAST
                        self.count_line(92)?;
                        // 92: UPPER(SUBJECT) POS(0) ('INCOME'
                        //    | 'EXPENSE') . SIDE RPOS(0) :F(UNKNOWN)
                        let upper = self.upper(self.subject.clone())?;
                        if !self.matches(
                            upper,
                            (pos(0), "INCOME".or("EXPENSE").capture(var!(side)), rpos(0)),
                        )? {
                            break;
                        }

                        // 93: LINE POS(0) SPAN(DIGITS) RPOS(0) :F(UNKNOWN)
                        self.count_line(93)?;
                        if !self.matches(var!(line), (pos(0), span(set!(DIGITS)), rpos(0)))? {
                            break;
                        }

                        // 94: AHEAD = LINE * EVAL('TOTAL("' SIDE '")')
                        self.count_line(94)?;
                        let line = self.line.clone();
                        let choice = match &join(("TOTAL(\"", &self.side, "\")"))[..] {
                            b"TOTAL(\"EXPENSE\")" => Value::from(self.total("EXPENSE".into())?),
                            _ => Value::from(self.total("INCOME".into())?),
                        };
                        self.ahead = (line * choice)?;
                        // 95: ROW(TITLE(SIDE) ' over ' LINE ' months', MONEY(AHEAD)) :(READ)
                        self.count_line(95)?;
                        let text =
                            join((self.title(self.side.clone())?, " over ", &self.line, " months"));
                        let money = self.money(self.ahead)?;
                        self.row(text, money.into())?;
                    }
                    _ => return Err(Fault::UNDEFINED_LABEL.into()),
                }
            }

            // 47: UNKNOWN REJECT('this is not a command')
            self.count_line(47)?;
            self.reject("this is not a command".into())?;
            return Err(Fault::dormant().into());
        }

        // 64: BAD.SETTING
        self.count_line(65)?;
        // 65: REJECT('cannot set ' SUBJECT ' to ' LINE)
        self.reject(join(("cannot set ", &self.subject, " to ", &self.line)))?;
        Err(Fault::dormant().into())
    }
}

// What is looked up by name: places in the settings' lists, taken as one.
const DUMMY: Name = symbol(4);
const JOURNAL: Name = symbol(6);
const RECORDED: Name = symbol(7);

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

fn main() -> ExitCode {
    let settings = Settings {
        files: &["ledger.sno", "text.inc", "money.inc", "books.inc", "reports.inc"],
        lines: noted_lines!(),
        statements: 397,
        counts_statements: true,
        fields: &[b"WIDTH", b"RULE", b"LIMIT", b"NOTE", b"DUMMY"],
        readable: &[b"ENTRIES"],
        watched: &[b"JOURNAL", b"RECORDED"],
        ..Settings::DEFAULT
    };
    run(settings, Program::main)
}
