//! Translated from `text.inc` by snomelt.

use super::*;

// Strings, and the patterns that take them apart.
/// text.inc:2: `DIGITS = '0123456789'`
pub const DIGITS: &str = "0123456789";

/// text.inc:3: `LETTERS = &UCASE &LCASE`
pub const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// text.inc:4: `BLANKS = SPAN(' ')`
pub fn blanks() -> impl Pattern<Program> {
    span(' ')
}

/// text.inc:5: `GAP = BLANKS | ''`
pub fn gap() -> impl Pattern<Program> {
    blanks().or("")
}

impl Program {
    /// text.inc:9: `DEFINE('UPPER(UPPER)') :(UPPER.END)`
    pub fn upper(&mut self, upper: Str) -> Result<Str> {
        // text.inc:10: UPPER UPPER = REPLACE(UPPER, &LCASE, &UCASE) :(RETURN)
        self.count_line(10)?;
        mapping!(LCASE, UCASE).apply(&upper).located()
    }

    /// text.inc:13: `DEFINE('LOWER(LOWER)') :(LOWER.END)`
    pub fn lower(&mut self, lower: Str) -> Result<Str> {
        // text.inc:14: LOWER LOWER = REPLACE(LOWER, &UCASE, &LCASE) :(RETURN)
        self.count_line(14)?;
        mapping!(UCASE, LCASE).apply(&lower).located()
    }

    /// text.inc:17: `DEFINE('TITLE(TEXT)FIRST') :(TITLE.END)`
    pub fn title(&mut self, mut text: Str) -> Result<Str> {
        let mut first = Str::NULL;
        // text.inc:18: TITLE TEXT LEN(1) . FIRST = :F(RETURN)
        self.count_line(18)?;
        if !self.cut(&mut text, len(1).capture(&mut first))? {
            return Ok(Str::NULL);
        }

        // text.inc:19: TITLE = UPPER(FIRST) LOWER(TEXT) :(RETURN)
        self.count_line(19)?;
        Ok(join((self.upper(first)?, self.lower(text)?)))
    }

    // The text, cut or padded to a width.
    /// text.inc:23: `DEFINE('FIT(FIT,WIDTH)') :(FIT.END)`
    pub fn fit(&mut self, mut fit: Str, width: Number) -> Result<Str> {
        // text.inc:24: FIT FIT = LE(LENGTH(FIT), WIDTH) RPAD(FIT, WIDTH) :S(RETURN)
        self.count_line(24)?;
        if fit.size() <= width {
            return align_left(&fit, width).located();
        }

        // text.inc:25: FIT = SUBSTR(FIT, 1, WIDTH - 1) '~' :(RETURN)
        self.count_line(25)?;
        if let Some(value) = substr(&fit, 1, (width - 1)?)? {
            fit = join((value, "~"));
        }
        Ok(fit)
    }

    /// text.inc:28: `DEFINE('CENTRE(TEXT,WIDTH)') :(CENTRE.END)`
    pub fn centre(&mut self, text: Str, width: Value) -> Result<Str> {
        // text.inc:29: CENTRE CENTRE = DUPL(' ', (WIDTH - LENGTH(TEXT)) / 2) TEXT :S(RETURN)
        self.count_line(29)?;
        if let Some(value) = dupl_text(" ", ((&width - text.size())? / 2)?)? {
            return Ok(join((value, &text)));
        }

        // text.inc:30: CENTRE = TEXT :(RETURN)
        self.count_line(30)?;
        Ok(text)
    }

    // A pattern for a word in either case.
    /// text.inc:34: `DEFINE('CASELESS(WORD)LETTER') :(CASELESS.END)`
    pub fn caseless(&mut self, mut word_var: Str) -> Result<Value> {
        let mut letter = Str::NULL;
        // text.inc:35: CASELESS
        self.count_line(36)?;
        // text.inc:36: CASELESS = LEN(0)
        let mut caseless = patterns::len(0)?;
        loop {
            // text.inc:37: CASELESS.NEXT
            self.count_line(38)?;
            // text.inc:38: WORD LEN(1) . LETTER = :F(RETURN)
            if !self.cut(&mut word_var, len(1).capture(&mut letter))? {
                break;
            }

            // text.inc:39: CASELESS = CASELESS ANY(UPPER(LETTER) LOWER(LETTER)) :(CASELESS.NEXT)
            self.count_line(39)?;
            caseless = pattern((
                caseless,
                any(characters(
                    Builtin::Any,
                    join((self.upper(letter.clone())?, self.lower(letter.clone())?)),
                )?),
            ));
        }
        Ok(caseless)
    }

    // A pattern for the text up to a separator, which it leaves in ITEM.
    /// text.inc:43: `DEFINE('DELIMITED(SEPARATOR)') :(DELIMITED.END)`
    pub fn delimited(&mut self, separator: Str) -> Result<Value> {
        // text.inc:44: DELIMITED
        self.count_line(45)?;
        // text.inc:45: DELIMITED = POS(0) (BREAK(SEPARATOR) . ITEM SEPARATOR
        //    | (LEN(1) REM) . ITEM) :(RETURN)
        Ok(pattern((
            pos(0),
            (upto(characters(Builtin::Break, &separator)?).capture(var!(item)), separator.clone())
                .or((len(1), rem()).capture(var!(item))),
        )))
    }

    // Assigns during a match, as in P . *GIVE(.X,1).
    /// text.inc:50: `DEFINE('GIVE(NAME,VALUE)') :(GIVE.END)`
    pub fn give(&mut self, name: Str, value: Value) -> Result<Name> {
        // text.inc:51: GIVE $NAME = VALUE
        self.count_line(51)?;
        let next_name = self.rt.name(&name)?;
        self.store(&next_name, value)?;
        // text.inc:52: GIVE = .DUMMY :(NRETURN)
        self.count_line(52)?;
        Ok(DUMMY)
    }

    // Makes a function of one expression.
    /// text.inc:56: `DEFINE('FORMULA(NAME,PARAMETERS,BODY)') :(FORMULA.END)`
    pub fn formula(&mut self, _name: Str, _parameters: Str, _body: Str) -> Result<()> {
        // text.inc:57: FORMULA DEFINE(NAME '(' PARAMETERS ')')
        self.count_lines([57, 58])?;
        // text.inc:58: CODE(NAME ' ' NAME ' = ' BODY ' :S(RETURN)F(FRETURN)') :(RETURN)
        Ok(())
    }

    /// text.inc:57: `FORMULA DEFINE(NAME '(' PARAMETERS ')')`
    pub fn magnitude(&mut self, n: Number) -> Result<Option<Number>> {
        // text.inc:58: MAGNITUDE MAGNITUDE = (LT(N, 0) -N, N) :S(RETURN)F(FRETURN)
        self.count_line(58)?;
        let choice = if n < 0 { negate(n)? } else { Value::from(n) };
        Ok(Some(choice.cast()))
    }

    /// text.inc:57: `FORMULA DEFINE(NAME '(' PARAMETERS ')')`
    pub fn share(&mut self, part: Number, whole: Number) -> Result<Option<Number>> {
        // text.inc:58: SHARE SHARE = NE(WHOLE, 0) (200 * PART + WHOLE) / 2 * WHOLE
        //    :S(RETURN)F(FRETURN)
        self.count_line(58)?;
        if whole != 0 {
            return Ok(Some((((200 * part)? + whole)? / (2 * whole)?)?));
        }
        Ok(None)
    }

    // For use while changing the program: watches a variable, or shows an expression.
    /// text.inc:62: `DEFINE('WATCH(NAME)')`
    pub fn watch(&mut self, name: Str) -> Result<()> {
        // text.inc:64: WATCH &TRACE = 1000
        self.rt.set(Keyword::Trace, 1000)?;
        // text.inc:65: TRACE(NAME) :(RETURN)
        self.rt.trace(&name)?;
        Ok(())
    }
}
