//! Translated from `reports.inc` by snomelt.

use super::*;

impl Program {
    // The reports.  WIDTH and RULE are settings.
    /// reports.inc:2: `DEFINE('HEADING(TEXT)') :(HEADING.END)`
    fn heading(&mut self, text: Str) -> Result<()> {
        // reports.inc:3: HEADING OUTPUT =
        self.count_line(3)?;
        self.rt.output("")?;
        // reports.inc:4: OUTPUT = CENTRE(TEXT, WIDTH)
        self.count_line(4)?;
        let centre = self.centre(text, self.width.clone())?;
        self.rt.output(centre)?;
        // reports.inc:5: OUTPUT = DUPL(RULE, WIDTH) :(RETURN)
        self.count_line(5)?;
        if let Some(value) = dupl_text(&self.rule, &self.width)? {
            self.rt.output(value)?;
        }
        Ok(())
    }

    /// reports.inc:8: `DEFINE('ROW(TEXT,FIGURE)') :(ROW.END)`
    pub fn row(&mut self, text: Str, figure: Value) -> Result<()> {
        // reports.inc:9: ROW OUTPUT = FIT(TEXT, WIDTH - 14) LPAD(FIGURE, 14) :(RETURN)
        self.count_line(9)?;
        let fit = self.fit(text, (&self.width - 14)?)?;
        self.rt.output((fit, align_right(&figure, 14)?))?;
        Ok(())
    }

    /// reports.inc:12: `DEFINE('SECTION(SORT)IT') :(SECTION.END)`
    fn section(&mut self, sort: Str) -> Result<Number> {
        // reports.inc:13: SECTION IT = CHART
        self.count_line(13)?;
        let mut it = self.chart.clone();
        loop {
            // reports.inc:14: SECTION.NEXT
            self.count_lines([15, 16])?;
            // reports.inc:15: IT = NEXT(IT)
            it = it.next()?;
            // reports.inc:16: IDENT(IT) :S(SECTION.SUM)
            if it.is_null() {
                break;
            }

            // reports.inc:17: SAME(KIND(IT), SORT) NE(BALANCE(IT), 0) :F(SECTION.NEXT)
            self.count_line(17)?;
            if ident(it.kind()?, &sort) && it.balance()? != 0 {
                // reports.inc:18: ROW('  ' TITLE(NAME(IT)), MONEY(WORTH(IT))) :(SECTION.NEXT)
                self.count_line(18)?;
                let text = join(("  ", self.title(it.name()?)?));
                let worth = self.worth(it.clone())?;
                let money = self.money(worth)?;
                self.row(text, money.into())?;
            }
        }

        // reports.inc:19: SECTION.SUM
        self.count_line(20)?;
        // reports.inc:20: SECTION = TOTAL(SORT)
        let section = self.total(sort.clone())?;
        // reports.inc:21: ROW('Total ' LOWER(SORT), MONEY(SECTION)) :(RETURN)
        self.count_line(21)?;
        let text = join(("Total ", self.lower(sort)?));
        let money = self.money(section)?;
        self.row(text, money.into())?;
        Ok(section)
    }

    /// reports.inc:24: `DEFINE('BALANCES()NET') :(BALANCES.END)`
    pub fn balances(&mut self) -> Result<()> {
        // reports.inc:25: BALANCES
        self.count_line(26)?;
        // reports.inc:26: HEADING('Balances')
        self.heading("Balances".into())?;
        // reports.inc:27: NET = SECTION('ASSET')
        self.count_line(27)?;
        let mut net = self.section("ASSET".into())?;
        // reports.inc:28: NET = NET - SECTION('DEBT')
        self.count_line(28)?;
        net = (net - self.section("DEBT".into())?)?;
        // reports.inc:29: ROW('Net worth', MONEY(NET)) :(RETURN)
        self.count_line(29)?;
        let money = self.money(net)?;
        self.row("Net worth".into(), money.into())?;
        Ok(())
    }

    /// reports.inc:32: `DEFINE('RESULTS()NET') :(RESULTS.END)`
    pub fn results(&mut self) -> Result<()> {
        // reports.inc:33: RESULTS HEADING('Income and expenses')
        self.count_line(33)?;
        self.heading("Income and expenses".into())?;
        // reports.inc:34: NET = SECTION('INCOME')
        self.count_line(34)?;
        let mut net = self.section("INCOME".into())?;
        // reports.inc:35: NET = NET - SECTION('EXPENSE')
        self.count_line(35)?;
        net = (net - self.section("EXPENSE".into())?)?;
        // reports.inc:36: GE(NET, 0) ROW('Surplus', MONEY(NET)) :S(RETURN)
        self.count_line(36)?;
        if net >= 0 {
            let money = self.money(net)?;
            self.row("Surplus".into(), money.into())?;
            return Ok(());
        }

        // reports.inc:37: ROW('Deficit', MONEY(-NET)) :(RETURN)
        self.count_line(37)?;
        let money = self.money(negate(net)?.cast())?;
        self.row("Deficit".into(), money.into())?;
        Ok(())
    }

    /// reports.inc:40: `DEFINE('BUDGETS()IT,USED,BAR') :(BUDGETS.END)`
    pub fn budgets(&mut self) -> Result<()> {
        let mut bar = Str::NULL;
        // reports.inc:41: BUDGETS HEADING('Budgets')
        self.count_line(41)?;
        self.heading("Budgets".into())?;
        // reports.inc:42: IT = CHART
        self.count_line(42)?;
        let mut it = self.chart.clone();
        loop {
            // reports.inc:43: BUDGETS.NEXT
            self.count_lines([44, 45])?;
            // reports.inc:44: IT = NEXT(IT)
            it = it.next()?;
            // reports.inc:45: IDENT(IT) :S(RETURN)
            if it.is_null() {
                break;
            }

            // reports.inc:46: USED = SHARE(WORTH(IT), ALLOWANCE(IT)) :F(BUDGETS.NEXT)
            self.count_line(46)?;
            let worth = self.worth(it.clone())?;
            let name = self.allowance(it.clone())?;
            let value = self.follow(name)?;
            let Some(used) = self.share(worth, value.cast())? else { continue };
            // reports.inc:47: BAR = DUPL('#', USED / 10)
            self.count_lines([47, 48, 49])?;
            if let Some(value) = dupl_text("#", (used / 10)?)? {
                bar = value;
            }

            // reports.inc:48: BAR = GT(USED, 100) DUPL('#', 10) '!'
            if used > 100 {
                bar = join((repeated("#", 10)?, "!"));
            }

            // reports.inc:49: ROW(FIT(TITLE(NAME(IT)), 12) BAR, USED '%') :(BUDGETS.NEXT)
            let title = self.title(it.name()?)?;
            let text = join((self.fit(title, 12.into())?, &bar));
            self.row(text, join((used, "%")).into())?;
        }
        Ok(())
    }

    // One account's postings, or those of them whose memo matches.
    /// reports.inc:53: `DEFINE('HISTORY(IT,FILTER)LINE,RUNNING,STEP') :(HISTORY.END)`
    pub fn history(&mut self, it: Account, filter: Value) -> Result<()> {
        // reports.inc:54: HISTORY HEADING(TITLE(NAME(IT)))
        self.count_line(54)?;
        let title = self.title(it.name()?)?;
        self.heading(title)?;
        // reports.inc:55: LINE = FIRST(IT)
        self.count_lines([55, 56])?;
        let mut line = it.first()?;
        // reports.inc:56: RUNNING = 0
        let mut running: Number = 0.into();
        loop {
            // reports.inc:57: HISTORY.NEXT
            self.count_line(58)?;
            // reports.inc:58: IDENT(LINE) :S(HISTORY.SUM)
            if line.is_null() {
                break;
            }

            // reports.inc:59: MEMO(LINE) FILTER :F(HISTORY.SKIP)
            self.count_line(59)?;
            if self.matches(line.memo()?, &filter)? {
                // reports.inc:60: STEP = SIGNS<KIND(IT)> * CENTS(LINE)
                self.count_lines([60, 61, 62])?;
                let step = (self.signs.get(it.kind()?)? * line.cents()?)?;
                // reports.inc:61: RUNNING = RUNNING + STEP
                running = (running + step)?;
                // reports.inc:62: ROW(SHOWN(DAY(LINE)) ' ' MEMO(LINE), MONEY(STEP))
                let text = join((self.shown(line.day()?)?, " ", line.memo()?));
                let money = self.money(step)?;
                self.row(text, money.into())?;
            }

            // reports.inc:63: HISTORY.SKIP
            self.count_line(64)?;
            // reports.inc:64: LINE = LATER(LINE) :(HISTORY.NEXT)
            line = line.later()?;
        }

        // reports.inc:65: HISTORY.SUM
        self.count_line(66)?;
        // reports.inc:66: ROW('In all', MONEY(RUNNING)) :(RETURN)
        let money = self.money(running)?;
        self.row("In all".into(), money.into())?;
        Ok(())
    }

    // Reads the journal back, and checks each account against it.
    /// reports.inc:70: `DEFINE('AUDIT()LINE,FIELDS,N,SUMS,IT,FAULTS') :(AUDIT.END)`
    pub fn audit(&mut self) -> Result<bool> {
        // reports.inc:71: AUDIT HEADING('Audit')
        self.count_line(71)?;
        self.heading("Audit".into())?;
        // reports.inc:72: ENDFILE(10)
        self.count_line(72)?;
        self.rt.close_unit(10)?;
        // reports.inc:73: READ.FROM(.RECORDED, 11, 'journal.txt') :F(FRETURN)
        self.count_line(73)?;
        if !self.read_from("RECORDED".into(), 11, "journal.txt".into())? {
            return Ok(false);
        }

        // reports.inc:74: SUMS = TABLE()
        self.count_lines([74, 75, 76])?;
        let sums: Table<Str, Number> = Table::new();
        // reports.inc:75: FIELDS = ARRAY(5)
        let fields: Array<Str> = Array::new(5)?;
        // reports.inc:76: COLUMN = DELIMITED('|')
        self.column = self.delimited("|".into())?;
        loop {
            // reports.inc:77: AUDIT.LINE
            self.count_line(78)?;
            // reports.inc:78: LINE = RECORDED :F(AUDIT.SUMS)
            let Some(mut line) = self.rt.read_line(&RECORDED)? else { break };
            // reports.inc:79: N = 0
            self.count_line(79)?;
            let mut n: i64 = 0;
            loop {
                // reports.inc:80: AUDIT.FIELD
                self.count_line(81)?;
                // reports.inc:81: LINE COLUMN = :F(AUDIT.POST)
                let part = self.column.clone();
                if !self.cut(&mut line, &part)? {
                    break;
                }

                // reports.inc:82: N = N + 1
                self.count_lines([82, 83])?;
                n += 1;
                // reports.inc:83: FIELDS<N> = ITEM :S(AUDIT.FIELD)
                if !fields.set(n, &self.item)? {
                    break;
                }
            }

            // reports.inc:84: AUDIT.POST
            self.count_lines([85, 86])?;
            // reports.inc:85: SUMS<FIELDS<2>> = SUMS<FIELDS<2>> - FIELDS<4>
            if let Some(item) = fields.get(2)?
                && let element = sums.entry(item)?
                && let Some(next_item) = fields.get(4)?
            {
                element.set((element.get() - next_item)?);
            }

            // reports.inc:86: SUMS<FIELDS<3>> = SUMS<FIELDS<3>> + FIELDS<4> :(AUDIT.LINE)
            if let Some(item) = fields.get(3)?
                && let element = sums.entry(item)?
                && let Some(next_item) = fields.get(4)?
            {
                element.set((element.get() + next_item)?);
            }
        }

        // reports.inc:87: AUDIT.SUMS
        self.count_lines([88, 89])?;
        // reports.inc:88: IT = CHART
        let mut it = self.chart.clone();
        // reports.inc:89: FAULTS = 0
        let mut faults: i64 = 0;
        loop {
            // reports.inc:90: AUDIT.NEXT
            self.count_lines([91, 92])?;
            // reports.inc:91: IT = NEXT(IT)
            it = it.next()?;
            // reports.inc:92: IDENT(IT) :S(AUDIT.DONE)
            if it.is_null() {
                break;
            }

            // reports.inc:93: EQ(SUMS<NAME(IT)>, BALANCE(IT)) :S(AUDIT.NEXT)
            self.count_line(93)?;
            if sums.get(it.name()?)? != it.balance()? {
                // reports.inc:94: FAULTS = FAULTS + 1
                self.count_lines([94, 95])?;
                faults += 1;
                // reports.inc:95: ROW(TITLE(NAME(IT)) ' is out by', MONEY(BALANCE(IT) -
                //    SUMS<NAME(IT)>)) :(AUDIT.NEXT)
                let text = join((self.title(it.name()?)?, " is out by"));
                let money = self.money((it.balance()? - sums.get(it.name()?)?)?)?;
                self.row(text, money.into())?;
            }
        }

        // reports.inc:97: AUDIT.DONE
        self.count_line(98)?;
        // reports.inc:98: ROW('Entries', ENTRIES)
        self.row("Entries".into(), self.entries.into())?;
        // reports.inc:99: ROW('Accounts out of step', FAULTS) :(RETURN)
        self.count_line(99)?;
        self.row("Accounts out of step".into(), faults.into())?;
        Ok(true)
    }
}
