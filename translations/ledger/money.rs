//! Translated from `money.inc` by snomelt.

use super::*;

/// money.inc:47: `NUMERAL = (SPAN(DIGITS) . WHOLE ('.' (ANY(DIGITS) (ANY(DIGITS) | '')) . FRACTION
///    | '' . FRACTION)) . *NUMBER()`
fn numeral() -> impl Pattern<Program> {
    (
        span(set!(DIGITS)).capture_later(var!(whole)),
        ('.', (any(set!(DIGITS)), any(set!(DIGITS)).or("")).capture_later(var!(fraction)))
            .or("".capture_later(var!(fraction))),
    )
        .capture_later(call(Program::number))
}

/// money.inc:49: `FACTOR = GAP (NUMERAL | '(' *SUM ')') GAP`
fn factor() -> impl Pattern<Program> {
    (gap(), numeral().or(('(', sum(), ')')), gap())
}

/// money.inc:50: `PRODUCT = FACTOR ARBNO('*' FACTOR . *COMBINE('TIMES')
///    | '/' FACTOR . *COMBINE('OVER'))`
fn product() -> Rule<Program> {
    rule(|| {
        (
            factor(),
            arbno(
                ('*', factor().capture_later(call(|p: &mut Program| p.combine("TIMES".into()))))
                    .or((
                        '/',
                        factor().capture_later(call(|p: &mut Program| p.combine("OVER".into()))),
                    )),
            ),
        )
    })
}

/// money.inc:51: `SUM = PRODUCT ARBNO('+' PRODUCT . *COMBINE('PLUS')
///    | '-' PRODUCT . *COMBINE('MINUS'))`
fn sum() -> Rule<Program> {
    rule(|| {
        (
            product(),
            arbno(
                ('+', product().capture_later(call(|p: &mut Program| p.combine("PLUS".into()))))
                    .or((
                        '-',
                        product().capture_later(call(|p: &mut Program| p.combine("MINUS".into()))),
                    )),
            ),
        )
    })
}

// A date is written 2024-03-09, and kept as 20240309.
/// money.inc:62: `TWO = ANY(DIGITS) ANY(DIGITS)`
fn two() -> impl Pattern<Program> {
    (any(set!(DIGITS)), any(set!(DIGITS)))
}

impl Program {
    /// money.inc:5: `DEFINE('MONEY(CENTS)UNITS,GROUP') :(MONEY.END)`
    pub fn money(&mut self, cents: Number) -> Result<Str> {
        let mut units = Number::NULL;
        let mut money = Str::NULL;
        // money.inc:6: MONEY UNITS = MAGNITUDE(CENTS) / 100
        self.count_line(6)?;
        if let Some(magnitude) = self.magnitude(cents)? {
            units = (magnitude / 100)?;
        }

        // money.inc:7: MONEY = '.' LPAD(REMDR(MAGNITUDE(CENTS), 100), 2, '0')
        self.count_line(7)?;
        if let Some(magnitude) = self.magnitude(cents)? {
            money = join((".", lpad((magnitude % 100)?, 2, "0")?));
        }
        loop {
            // money.inc:8: MONEY.GROUP
            self.count_line(9)?;
            // money.inc:9: GE(UNITS, 1000) :F(MONEY.SIGN)
            if units < 1000 {
                break;
            }

            // money.inc:10: GROUP = LPAD(REMDR(UNITS, 1000), 3, '0')
            self.count_lines([10, 11, 12])?;
            let group = lpad((units % 1000)?, 3, "0")?;
            // money.inc:11: MONEY = ',' GROUP MONEY
            money = join((",", &group, &money));
            // money.inc:12: UNITS = UNITS / 1000 :(MONEY.GROUP)
            units = (units / 1000)?;
        }

        // money.inc:13: MONEY.SIGN
        self.count_lines([14, 15])?;
        // money.inc:14: MONEY = UNITS MONEY
        money = join((units, &money));
        // money.inc:15: MONEY = LT(CENTS, 0) '-' MONEY :(RETURN)
        if cents < 0 {
            return Ok(join(("-", &money)));
        }
        Ok(money)
    }

    /// money.inc:20: `DEFINE('PUSH(CENTS)')`
    fn push(&mut self, cents: Number) -> Result<()> {
        // money.inc:24: PUSH DEPTH = DEPTH + 1
        check_stack()?;
        self.count_lines([24, 25])?;
        self.depth += 1;
        // money.inc:25: OPERANDS<DEPTH> = CENTS :S(RETURN)
        if self.operands.set(self.depth, cents)? {
            return Ok(());
        }

        // money.inc:26: REJECT('the sum is too deep')
        self.count_line(26)?;
        self.reject("the sum is too deep".into())?;
        Err(Fault::dormant().into())
    }

    /// money.inc:21: `DEFINE('POP()')`
    fn pop(&mut self) -> Result<Number> {
        let mut pop = Number::NULL;
        // money.inc:27: POP POP = OPERANDS<DEPTH>
        self.count_lines([27, 28])?;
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
        self.count_line(29)?;
        self.push(
            (integer::multiply(100, to_integer(&self.whole)?)? + rpad(&self.fraction, 2, "0")?)?,
        )?;
        // money.inc:30: NUMBER = .DUMMY :(NRETURN)
        self.count_line(30)?;
        Ok(DUMMY)
    }

    /// money.inc:23: `DEFINE('COMBINE(HOW)RIGHT') :(COMBINE.END)`
    fn combine(&mut self, how: Str) -> Result<Name> {
        // money.inc:31: COMBINE RIGHT = POP()
        check_stack()?;
        self.count_line(31)?;
        let right = self.pop()?;
        // money.inc:32: PUSH(APPLY(HOW, POP(), RIGHT))
        self.count_line(32)?;
        let choice = match &how[..] {
            b"MINUS" => {
                let pop = self.pop()?;
                Value::from(self.minus(pop, right)?)
            }
            b"OVER" => {
                let next_pop = self.pop()?;
                Value::from(self.over(next_pop, right)?)
            }
            b"PLUS" => {
                let other_pop = self.pop()?;
                Value::from(self.plus(other_pop, right)?)
            }
            _ => {
                let third_pop = self.pop()?;
                Value::from(self.times(third_pop, right)?)
            }
        };
        self.push(choice.cast())?;
        // money.inc:33: COMBINE = .DUMMY :(NRETURN)
        self.count_line(33)?;
        Ok(DUMMY)
    }

    /// money.inc:36: `DEFINE('PLUS(A,B)')`
    fn plus(&mut self, a: Number, b: Number) -> Result<Number> {
        // money.inc:40: PLUS PLUS = A + B :(RETURN)
        self.count_line(40)?;
        (a + b).located()
    }

    /// money.inc:37: `DEFINE('MINUS(A,B)')`
    fn minus(&mut self, a: Number, b: Number) -> Result<Number> {
        // money.inc:41: MINUS MINUS = A - B :(RETURN)
        self.count_line(41)?;
        (a - b).located()
    }

    /// money.inc:38: `DEFINE('TIMES(A,B)')`
    fn times(&mut self, a: Number, b: Number) -> Result<Number> {
        // money.inc:42: TIMES TIMES = A * B / 100 :(RETURN)
        self.count_line(42)?;
        ((a * b)? / 100).located()
    }

    /// money.inc:39: `DEFINE('OVER(A,B)') :(OVER.END)`
    fn over(&mut self, a: Number, b: Number) -> Result<Number> {
        // money.inc:43: OVER OVER = NE(B, 0) A * 100 / B :S(RETURN)
        check_stack()?;
        self.count_line(43)?;
        if b != 0 {
            return ((a * 100)? / b).located();
        }

        // money.inc:44: REJECT('division by zero')
        self.count_line(44)?;
        self.reject("division by zero".into())?;
        Err(Fault::dormant().into())
    }

    /// money.inc:53: `DEFINE('AMOUNT(TEXT)') :(AMOUNT.END)`
    pub fn amount(&mut self, text: Str) -> Result<Number> {
        // money.inc:54: AMOUNT DEPTH = 0
        check_stack()?;
        self.count_line(54)?;
        self.depth = 0;
        // money.inc:55: TEXT POS(0) SUM RPOS(0) :F(AMOUNT.BAD)
        self.count_line(55)?;
        if self.matches(&text, (pos(0), sum(), rpos(0)))? {
            // money.inc:56: AMOUNT = POP() :(RETURN)
            self.count_line(56)?;
            return self.pop();
        }

        // money.inc:57: AMOUNT.BAD
        self.count_line(58)?;
        // money.inc:58: REJECT('cannot read the amount ' TEXT)
        self.reject(join(("cannot read the amount ", &text)))?;
        Err(Fault::dormant().into())
    }

    /// money.inc:63: `DEFINE('DAYS.IN(YEAR,MONTH)') :(DAYS.END)`
    fn days_in(&mut self, year: Str, month: Str) -> Result<Number> {
        let mut days_in = Number::NULL;
        // money.inc:64: DAYS.IN DAYS.IN = 28 + SUBSTR('303232332323', MONTH, 1)
        self.count_lines([64, 65])?;
        if let Some(value) = substr("303232332323", to_integer(&month)?, 1)? {
            days_in = (28 + value)?;
        }

        // money.inc:65: EQ(MONTH, 2) EQ(REMDR(YEAR, 4), 0) :F(RETURN)
        if to_integer(&month)? != 2 || to_integer(&year)? % 4 != 0 {
            return Ok(days_in);
        }

        // money.inc:66: EQ(REMDR(YEAR, 100), 0) NE(REMDR(YEAR, 400), 0) :S(RETURN)
        self.count_line(66)?;
        if to_integer(&year)? % 100 == 0 && to_integer(&year)? % 400 != 0 {
            return Ok(days_in);
        }

        // money.inc:67: DAYS.IN = 29 :(RETURN)
        self.count_line(67)?;
        Ok(29.into())
    }

    /// money.inc:70: `DEFINE('DAY.OF(TEXT)YEAR,MONTH,DAY') :(DAY.END)`
    pub fn day_of(&mut self, text: Str) -> Result<i64> {
        let mut year = Str::NULL;
        let mut month = Str::NULL;
        let mut day = Str::NULL;
        // money.inc:71: DAY.OF TEXT POS(0) (TWO TWO) . YEAR '-' TWO . MONTH '-' TWO . DAY RPOS(0)
        //    :F(DAY.BAD)
        check_stack()?;
        self.count_line(71)?;
        if self.matches(
            &text,
            (
                pos(0),
                (two(), two()).capture(&mut year),
                '-',
                two().capture(&mut month),
                '-',
                two().capture(&mut day),
                rpos(0),
            ),
        )? {
            // money.inc:72: GE(MONTH, 1) LE(MONTH, 12) GE(DAY, 1) :F(DAY.BAD)
            self.count_line(72)?;
            if to_integer(&month)? >= 1 && to_integer(&month)? <= 12 && to_integer(&day)? >= 1 {
                // money.inc:73: DAY.OF = LE(DAY, DAYS.IN(YEAR, MONTH)) +(YEAR MONTH DAY)
                //    :S(RETURN)
                self.count_line(73)?;
                if to_integer(&day)? <= self.days_in(year.clone(), month.clone())? {
                    return to_integer(join((&year, &month, &day))).located();
                }
            }
        }

        // money.inc:74: DAY.BAD REJECT('there is no day ' TEXT)
        self.count_line(74)?;
        self.reject(join(("there is no day ", &text)))?;
        Err(Fault::dormant().into())
    }

    /// money.inc:77: `DEFINE('SHOWN(DAY)') :(SHOWN.END)`
    pub fn shown(&mut self, day: Number) -> Result<Str> {
        // money.inc:78: SHOWN SHOWN = LPAD(REMDR(DAY, 100), 2) ' '
        self.count_lines([78, 79])?;
        let mut shown = join((align_right((day % 100)?, 2)?, " "));
        // money.inc:79: SHOWN = SHOWN SUBSTR('JanFebMarAprMayJunJulAugSepOctNovDec', 3 * REMDR(DAY
        //    / 100, 100) - 2, 3) :(RETURN)
        if let Some(value) =
            substr("JanFebMarAprMayJunJulAugSepOctNovDec", ((3 * ((day / 100)? % 100)?)? - 2)?, 3)?
        {
            shown = join((&shown, value));
        }
        Ok(shown)
    }
}
