//! Translated from `books.inc` by snomelt.

use super::*;

/// books.inc:4: `DATA('ACCOUNT(NAME,KIND,BALANCE,BUDGET,FIRST,LAST,NEXT)')`
static ACCOUNT: RecordType = RecordType::new(
    b"ACCOUNT",
    &[b"NAME", b"KIND", b"BALANCE", b"BUDGET", b"FIRST", b"LAST", b"NEXT"],
);
record! {
    struct Account: ACCOUNT {
        name: Str,
        kind: Str,
        balance: Number => set_balance,
        budget: Number,
        first: Posting => set_first,
        last: Posting => set_last,
        next: Account => set_next,
    }
}
static BUDGET: Field = Field::new(&[(&ACCOUNT, 3)]);
static NEXT: Field = Field::new(&[(&ACCOUNT, 6)]);

/// books.inc:5: `DATA('POSTING(DAY,MEMO,CENTS,LATER)')`
static POSTING: RecordType = RecordType::new(b"POSTING", &[b"DAY", b"MEMO", b"CENTS", b"LATER"]);
record! {
    struct Posting: POSTING {
        day: Number,
        memo: Value,
        cents: Number,
        later: Posting => set_later,
    }
}

impl Program {
    // The accounts, in order of name, and what has been posted to each.
    /// books.inc:2: `DEFINE('OPEN.BOOKS()') :(OPEN.BOOKS.END)`
    pub fn open_books(&mut self) -> Result<()> {
        // books.inc:3: OPEN.BOOKS
        self.count_lines([4, 5, 6, 7, 8, 9, 10, 11, 12, 13])?;
        // books.inc:6: ACCOUNTS = TABLE()
        self.accounts = Table::new();
        // books.inc:7: CHART = ACCOUNT()
        self.chart = Account::new("", "", Null, Null, Null, Null, Null);
        // books.inc:8: SIGNS = TABLE()
        self.signs = Table::new();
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
    pub fn add_account(&mut self, label: Str, sort: Str) -> Result<()> {
        // books.inc:17: ADD.ACCOUNT
        check_stack()?;
        self.count_line(18)?;
        // books.inc:18: DIFFER(ACCOUNTS<LABEL>) REJECT(LABEL ' is open already')
        if !self.accounts.get(&label)?.is_null() {
            self.reject(join((&label, " is open already")))?;
        }

        // books.inc:19: IDENT(SIGNS<SORT>) REJECT('no account is of kind ' SORT)
        self.count_line(19)?;
        if self.signs.lookup(&sort)?.is_null() {
            self.reject(join(("no account is of kind ", &sort)))?;
        }

        // books.inc:20: BEFORE = CHART
        self.count_line(20)?;
        let mut before = self.chart.clone();
        loop {
            // books.inc:21: ADD.SEEK
            self.count_line(22)?;
            // books.inc:22: DIFFER(NEXT(BEFORE)) :F(ADD.HERE)
            if before.next()?.is_null() {
                break;
            }

            // books.inc:23: BEFORE = LGT(LABEL, NAME(NEXT(BEFORE))) NEXT(BEFORE) :S(ADD.SEEK)
            self.count_line(23)?;
            if !lgt(&label, before.next()?.name()?)? {
                break;
            }
            before = before.next()?;
        }

        // books.inc:24: ADD.HERE
        self.count_lines([25, 26])?;
        // books.inc:25: NEXT(BEFORE) = ACCOUNT(LABEL, SORT, 0, 0, '', '', NEXT(BEFORE))
        let field = NEXT.element(&before)?;
        field.set(Account::new(&label, &sort, 0, 0, Null, Null, field.get()));
        // books.inc:26: ACCOUNTS<LABEL> = NEXT(BEFORE) :(RETURN)
        self.accounts.set(&label, before.next()?)?;
        Ok(())
    }

    /// books.inc:29: `DEFINE('FIND(LABEL)') :(FIND.END)`
    pub fn find(&mut self, label: Str) -> Result<Account> {
        // books.inc:30: FIND FIND = ACCOUNTS<UPPER(LABEL)>
        check_stack()?;
        self.count_line(30)?;
        let find = self.accounts.clone().get(self.upper(label.clone())?)?;
        // books.inc:31: DIFFER(FIND) :S(RETURN)
        self.count_line(31)?;
        if !find.is_null() {
            return Ok(find);
        }

        // books.inc:32: REJECT('no account is called ' LABEL)
        self.count_line(32)?;
        self.reject(join(("no account is called ", &label)))?;
        Err(Fault::dormant().into())
    }

    // An account's budget, which can be assigned to.  Only expenses have one.
    /// books.inc:36: `DEFINE('ALLOWANCE(IT)') :(ALLOWANCE.END)`
    pub fn allowance(&mut self, it: Account) -> Result<Reply> {
        // books.inc:37: ALLOWANCE
        self.count_line(38)?;
        // books.inc:38: ALLOWANCE = SAME(KIND(IT), 'EXPENSE') .BUDGET(IT) :S(NRETURN)
        if ident(it.kind()?, "EXPENSE") {
            return Ok(Reply::Name(Name::from(BUDGET.element(&it)?)));
        }

        // books.inc:39: ALLOWANCE = 0 :(RETURN)
        self.count_line(39)?;
        Ok(Reply::Value(0.into()))
    }

    /// books.inc:42: `DEFINE('POST(IT,WHEN,WHY,HOW.MUCH)NEW') :(POST.END)`
    fn post(&mut self, it: Account, when: i64, why: Value, how_much: Number) -> Result<()> {
        // books.inc:43: POST NEW = POSTING(WHEN, WHY, HOW.MUCH)
        self.count_lines([43, 44, 45])?;
        let new = Posting::new(when, &why, how_much, Null);
        // books.inc:44: BALANCE(IT) = BALANCE(IT) + HOW.MUCH
        it.set_balance((it.balance()? + how_much)?)?;
        // books.inc:45: FIRST(IT) = IDENT(FIRST(IT)) NEW :S(POST.LAST)
        if it.first()?.is_null() {
            it.set_first(&new)?;
        } else {
            // books.inc:46: LATER(LAST(IT)) = NEW
            self.count_line(46)?;
            it.last()?.set_later(&new)?;
        }

        // books.inc:47: POST.LAST
        self.count_line(48)?;
        // books.inc:48: LAST(IT) = NEW :(RETURN)
        it.set_last(&new)?;
        Ok(())
    }

    /// books.inc:51: `DEFINE('TRANSFER(FROM,TO,WHEN,WHY,HOW.MUCH)') :(TRANSFER.END)`
    pub fn transfer(
        &mut self,
        from: Account,
        to: Account,
        when: i64,
        why: Value,
        how_much: Number,
    ) -> Result<()> {
        // books.inc:52: TRANSFER
        check_stack()?;
        self.count_line(53)?;
        // books.inc:53: SAME(FROM, TO) REJECT('an account cannot pay itself')
        if ident(&from, &to) {
            self.reject("an account cannot pay itself".into())?;
        }

        // books.inc:54: LT(WHEN, TODAY) REJECT('entries must be in order of date')
        self.count_line(54)?;
        if when < self.today {
            self.reject("entries must be in order of date".into())?;
        }

        // books.inc:55: GT(HOW.MUCH, 100 * LIMIT) REJECT(MONEY(HOW.MUCH) ' is over the limit')
        self.count_line(55)?;
        if how_much > (100 * &self.limit)? {
            let text = join((self.money(how_much)?, " is over the limit"));
            self.reject(text)?;
        }

        // books.inc:56: TODAY = WHEN
        self.count_lines([56, 57])?;
        self.today = when;
        // books.inc:57: POST(FROM, WHEN, WHY, -HOW.MUCH)
        self.post(from.clone(), when, why.clone(), negate(how_much)?.cast())?;
        // books.inc:58: POST(TO, WHEN, WHY, HOW.MUCH)
        self.count_line(58)?;
        self.post(to.clone(), when, why.clone(), how_much)?;
        // books.inc:59: ENTRIES = ENTRIES + 1
        self.count_line(59)?;
        self.entries += 1;
        // books.inc:60: JOURNAL = WHEN '|' NAME(FROM) '|' NAME(TO) '|' HOW.MUCH '|' WHY :(RETURN)
        self.count_line(60)?;
        self.rt.write_line(
            &JOURNAL,
            (when, "|", from.name()?, "|", to.name()?, "|", how_much, "|", &why),
        )?;
        Ok(())
    }

    // What an account holds, counted positive on its usual side.
    /// books.inc:64: `DEFINE('WORTH(IT)') :(WORTH.END)`
    pub fn worth(&mut self, it: Account) -> Result<Number> {
        // books.inc:65: WORTH WORTH = SIGNS<KIND(IT)> * BALANCE(IT) :(RETURN)
        self.count_line(65)?;
        (self.signs.get(it.kind()?)? * it.balance()?).located()
    }

    /// books.inc:68: `DEFINE('TOTAL(SORT)IT') :(TOTAL.END)`
    pub fn total(&mut self, sort: Str) -> Result<Number> {
        // books.inc:69: TOTAL TOTAL = 0
        self.count_lines([69, 70])?;
        let mut total: Number = 0.into();
        // books.inc:70: IT = CHART
        let mut it = self.chart.clone();
        loop {
            // books.inc:71: TOTAL.NEXT
            self.count_lines([72, 73])?;
            // books.inc:72: IT = NEXT(IT)
            it = it.next()?;
            // books.inc:73: IDENT(IT) :S(RETURN)
            if it.is_null() {
                break;
            }

            // books.inc:74: TOTAL = SAME(KIND(IT), SORT) TOTAL + WORTH(IT) :(TOTAL.NEXT)
            self.count_line(74)?;
            if ident(it.kind()?, &sort) {
                total = (total + self.worth(it.clone())?)?;
            }
        }
        Ok(total)
    }

    // Files are opened here and nowhere else.
    /// books.inc:78: `DEFINE('WRITE.TO(VARIABLE,UNIT,PATH)')`
    pub fn write_to(&mut self, variable: Str, unit: i64, path: Str) -> Result<()> {
        // books.inc:80: WRITE.TO
        self.count_line(81)?;
        // books.inc:81: OUTPUT(VARIABLE, UNIT, '', PATH) :(RETURN)
        self.rt.open_output((&variable, unit, "", &path))?;
        Ok(())
    }

    /// books.inc:79: `DEFINE('READ.FROM(VARIABLE,UNIT,PATH)') :(FILES.END)`
    pub fn read_from(&mut self, variable: Str, unit: i64, path: Str) -> Result<bool> {
        // books.inc:82: READ.FROM
        self.count_line(83)?;
        // books.inc:83: INPUT(VARIABLE, UNIT, '', PATH) :S(RETURN)F(FRETURN)
        self.rt.open_input((&variable, unit, "", &path)).located()
    }
}
