//! Translated from `money.inc` by snomelt.

use super::*;

/// money.inc:47: `NUMERAL = (SPAN(DIGITS) . WHOLE ('.' (ANY(DIGITS) (ANY(DIGITS) | '')) . FRACTION
///    | '' . FRACTION)) . *NUMBER()`
fn numeral() -> impl Pattern<Program> {
    span(set!(DIGITS))
        .capture_later(var!(whole))
        .then(
            '.'.then(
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
            '*'.then(factor().capture_later(call(|p: &mut Program| p.combine("TIMES".into())))).or(
                '/'.then(factor().capture_later(call(|p: &mut Program| p.combine("OVER".into())))),
            ),
        ))
    })
}

/// money.inc:51: `SUM = PRODUCT ARBNO('+' PRODUCT . *COMBINE('PLUS')
///    | '-' PRODUCT . *COMBINE('MINUS'))`
fn sum() -> Rule<Program> {
    rule(|| {
        product().then(arbno(
            '+'.then(product().capture_later(call(|p: &mut Program| p.combine("PLUS".into())))).or(
                '-'.then(
                    product().capture_later(call(|p: &mut Program| p.combine("MINUS".into()))),
                ),
            ),
        ))
    })
}

// A date is written 2024-03-09, and kept as 20240309.
/// money.inc:62: `TWO = ANY(DIGITS) ANY(DIGITS)`
fn two() -> impl Pattern<Program> {
    any(set!(DIGITS)).then(any(set!(DIGITS)))
}

impl Program {
    /// money.inc:5: `DEFINE('MONEY(CENTS)UNITS,GROUP') :(MONEY.END)`
    pub fn money(&mut self, cents: Value) -> Result<Str> {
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
        self.push(add(
            integer::multiply(100, to_integer(&self.whole)?)?,
            rpad(&self.fraction, 2, "0")?,
        )?)?;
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
        add(&a, &b).located()
    }

    /// money.inc:37: `DEFINE('MINUS(A,B)')`
    fn minus(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:41: MINUS MINUS = A - B :(RETURN)
        self.rt.count([41])?;
        subtract(&a, &b).located()
    }

    /// money.inc:38: `DEFINE('TIMES(A,B)')`
    fn times(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:42: TIMES TIMES = A * B / 100 :(RETURN)
        self.rt.count([42])?;
        divide(multiply(&a, &b)?, 100).located()
    }

    /// money.inc:39: `DEFINE('OVER(A,B)') :(OVER.END)`
    fn over(&mut self, a: Value, b: Value) -> Result<Value> {
        // money.inc:43: OVER OVER = NE(B, 0) A * 100 / B :S(RETURN)
        check_stack()?;
        self.rt.count([43])?;
        if ne(&b, 0)? {
            return divide(multiply(&a, 100)?, &b).located();
        }

        // money.inc:44: REJECT('division by zero')
        self.rt.count([44])?;
        self.reject("division by zero".into())?;
        Err(Fault::dormant().into())
    }

    /// money.inc:53: `DEFINE('AMOUNT(TEXT)') :(AMOUNT.END)`
    pub fn amount(&mut self, text: Str) -> Result<Value> {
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
    pub fn day_of(&mut self, text: Str) -> Result<i64> {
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
            if to_integer(&month)? >= 1 && to_integer(&month)? <= 12 && to_integer(&day)? >= 1 {
                // money.inc:73: DAY.OF = LE(DAY, DAYS.IN(YEAR, MONTH)) +(YEAR MONTH DAY)
                //    :S(RETURN)
                self.rt.count([73])?;
                if le(to_integer(&day)?, self.days_in(year.clone(), month.clone())?)? {
                    return to_integer(join((&year, &month, &day))).located();
                }
            }
        }

        // money.inc:74: DAY.BAD REJECT('there is no day ' TEXT)
        self.rt.count([74])?;
        self.reject(join(("there is no day ", &text)))?;
        Err(Fault::dormant().into())
    }

    /// money.inc:77: `DEFINE('SHOWN(DAY)') :(SHOWN.END)`
    pub fn shown(&mut self, day: Value) -> Result<Str> {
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
}
