//! The keywords.

use std::ops::{Index, IndexMut};

use super::super::dialect::{rules, shown_word};
use super::super::values::Convert;
use super::super::{
    ALPHABET, DIGITS, ERRORS, Fault, Keyword, Kind, LCASE, Operand, Parts, Runtime, Str, UCASE,
    Value, concat, join, patterns,
};

/// The least `&MAXLNGTH` that SPITBOL takes.
const LEAST_MAXLNGTH: i64 = 1024;

impl Index<Keyword> for Runtime {
    type Output = i64;

    #[inline(always)]
    fn index(&self, keyword: Keyword) -> &i64 {
        &self.keywords[keyword as usize]
    }
}

impl IndexMut<Keyword> for Runtime {
    #[inline(always)]
    fn index_mut(&mut self, keyword: Keyword) -> &mut i64 {
        &mut self.keywords[keyword as usize]
    }
}

impl Runtime {
    pub(super) fn start_keywords(&mut self) {
        self[Keyword::Case] = self.settings.folds_case.into();
        self[Keyword::Compno] = self.settings.statements.into();
        self[Keyword::Fullscan] = (!self.settings.quickscan).into();
        self[Keyword::Input] = 1;
        self[Keyword::Maxint] = i64::MAX;
        self[Keyword::Maxlngth] = rules().maxlngth;
        self[Keyword::Output] = 1;
        self[Keyword::Stlimit] = rules().stlimit;
        self[Keyword::Trim] = rules().trim;
    }

    /// The value of an integer keyword.
    #[inline(always)]
    pub fn integer(&self, keyword: Keyword) -> i64 {
        match keyword {
            Keyword::Stno => self.site.number.into(),
            Keyword::Line => self.site.line.into(),
            Keyword::Lastno => self.last_site.number.into(),
            Keyword::Lastline => self.last_site.line.into(),
            _ => self[keyword],
        }
    }

    /// The value of a string keyword.
    pub fn text(&self, keyword: Keyword) -> Str {
        match keyword {
            Keyword::Alphabet => ALPHABET.into(),
            Keyword::Digits => DIGITS.into(),
            Keyword::Lcase => LCASE.into(),
            Keyword::Ucase => UCASE.into(),
            Keyword::Errtext => self.error_text.clone(),
            Keyword::Fill => self.fill.clone(),
            Keyword::Rtntype => shown_word(self.return_type.as_bytes()),
            Keyword::File => self.source(self.site),
            Keyword::Lastfile => self.source(self.last_site),
            Keyword::Parm => self.arguments_from(0),
            _ => Str::NULL,
        }
    }

    pub fn keyword(&self, keyword: Keyword) -> Value {
        match keyword.kind() {
            Kind::Integer => self.integer(keyword).into(),
            Kind::Text => self.text(keyword).into(),
            Kind::Pattern => patterns::of_keyword(keyword),
            _ => std::f64::consts::PI.into(),
        }
    }

    /// Assigns to a keyword.
    #[inline]
    pub fn set(&mut self, keyword: Keyword, value: impl Operand) -> Result<(), Fault> {
        value.with_value(|value| self.set_keyword(keyword, value))
    }

    fn set_keyword(&mut self, keyword: Keyword, value: &Value) -> Result<(), Fault> {
        let is_error = matches!(keyword, Keyword::Errtext | Keyword::Errtype);
        if !keyword.is_writable() || is_error && !rules().error_keywords_writable {
            return Err(Fault::KEYWORD_PROTECTED);
        }
        match keyword {
            Keyword::Errtext => self.error_text = value.str_or(Fault::ERRTEXT_VALUE)?,
            Keyword::Fill => self.fill = value.str_or(Fault::KEYWORD_VALUE)?,
            _ => self[keyword] = self.checked(keyword, value.integer_or(Fault::KEYWORD_VALUE)?)?,
        }
        Ok(())
    }

    fn checked(&self, keyword: Keyword, value: i64) -> Result<i64, Fault> {
        match (keyword, value) {
            _ if !rules().checks_keyword_values => Ok(value),
            (Keyword::Stlimit, _) => Ok(value),
            (_, ..0) => Err(Fault::KEYWORD_RANGE),
            (Keyword::Fullscan, 0) => Err(Fault::FULLSCAN_ZERO),
            (Keyword::Maxlngth, ..LEAST_MAXLNGTH) => Err(Fault::MAXLNGTH_TOO_SMALL),
            (Keyword::Errtype, _) => {
                let number = u16::try_from(value).ok().filter(|number| (1..1000).contains(number));
                let number = number.ok_or(Fault::KEYWORD_RANGE)?;
                let row = ERRORS.iter().find(|row| row.spitbol == number);
                Err(Fault::numbered(number, row.map_or(0, |row| row.csnobol4)))
            }
            _ => Ok(value),
        }
    }

    /// Whether `&ANCHOR` is set.
    #[inline(always)]
    pub fn anchored(&self) -> bool {
        self[Keyword::Anchor] != 0
    }

    #[inline(always)]
    pub(crate) fn folds_case(&self) -> bool {
        self[Keyword::Case] != 0
    }

    /// Gives the value back, unless it is a string longer than `&MAXLNGTH`.
    #[inline]
    pub fn within_max_length<T: Operand>(&self, value: T) -> Result<T, Fault> {
        self.check_length(value.bytes().map_or(0, <[u8]>::len))?;
        Ok(value)
    }

    /// [`join`](super::super::join), within `&MAXLNGTH`.
    #[inline]
    pub fn join(&self, parts: impl Parts) -> Result<Str, Fault> {
        self.within_max_length(join(parts))
    }

    /// [`concat`](super::super::concat()), within `&MAXLNGTH`.
    #[inline]
    pub fn concat(&self, parts: impl Parts) -> Result<Value, Fault> {
        self.within_max_length(concat(parts)?)
    }

    #[inline(always)]
    pub(crate) fn check_length(&self, length: usize) -> Result<(), Fault> {
        if length as u64 > self[Keyword::Maxlngth] as u64 {
            Err(Fault::STRING_TOO_LONG)
        } else {
            Ok(())
        }
    }

    /// The command line from this argument on, with blanks between.
    pub(crate) fn arguments_from(&self, first: usize) -> Str {
        let words: Vec<&[u8]> = self.arguments.iter().skip(first).map(|word| &word[..]).collect();
        words.join(&b' ')[..].into()
    }
}
