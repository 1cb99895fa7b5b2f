//! Icon expressions as text, with what must be known to combine them safely.
//!
//! Until it is laid out, the text carries marks that no Icon token can hold: `§` before the name
//! of a support symbol, `«` and `»` around a group, and `¦` where a line may be broken.

use crate::ir::Literal;

/// Icon's precedence levels, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Control,
    Conjunction,
    Scan,
    Assignment,
    PatternMatch,
    PatternAlternation,
    Alternation,
    Comparison,
    Concatenation,
    Sum,
    Product,
    Limitation,
    Prefix,
    Primary,
}

#[derive(Clone, Debug)]
pub struct Code {
    pub text: String,
    pub level: Level,
    /// It may produce a variable, which Icon reads only when all the other operands are ready.
    pub variable: bool,
    /// A later failure may resume it.
    pub resumable: bool,
}

impl Code {
    pub fn atom(text: impl Into<String>) -> Self {
        Self { text: text.into(), level: Level::Primary, variable: false, resumable: false }
    }

    pub fn identifier(text: impl Into<String>) -> Self {
        Self::atom(text).giving_variable(true)
    }

    pub fn null() -> Self {
        Self::atom("\"\"")
    }

    pub fn string(bytes: &[u8]) -> Self {
        /// `icont` gives up on a literal of some hundred thousand characters.
        const LONGEST: usize = 8000;
        match bytes.len() {
            ..=LONGEST => Self::atom(quote(bytes, b'"')),
            _ => Self::concatenation(bytes.chunks(LONGEST).map(Self::string).collect()),
        }
    }

    pub fn integer(value: i64) -> Self {
        match value {
            i64::MIN => Self::integer(-i64::MAX).infix("-", Level::Sum, Self::integer(1)),
            _ if value < 0 => Self::integer(-value).prefix("-"),
            _ => Self::atom(value.to_string()),
        }
    }

    pub fn literal(literal: &Literal) -> Self {
        const SCALE: f64 = (1u128 << 100) as f64;
        match literal {
            Literal::Text(bytes) => Self::string(bytes),
            Literal::Integer(value) => Self::integer(*value),
            // `icont` misreads a literal as small as this.
            Literal::Real(value) if value.is_subnormal() => {
                let [scaled, scale] = [value * SCALE, SCALE].map(Literal::Real);
                Self::literal(&scaled).infix("/", Level::Product, Self::literal(&scale))
            }
            Literal::Real(value) if value.is_sign_negative() => {
                Self::atom(format!("{:?}", -value)).prefix("-")
            }
            Literal::Real(value) => Self::atom(format!("{value:?}")),
        }
    }

    /// A set of characters, by its keyword where Icon has one.
    pub fn cset(bytes: &[u8]) -> Self {
        let mut members = bytes.to_vec();
        members.sort_unstable();
        members.dedup();
        let is = |test: fn(&u8) -> bool| members.iter().copied().eq((0..=u8::MAX).filter(test));
        Self::atom(match () {
            () if is(u8::is_ascii_digit) => "&digits".to_owned(),
            () if is(u8::is_ascii_lowercase) => "&lcase".to_owned(),
            () if is(u8::is_ascii_uppercase) => "&ucase".to_owned(),
            () if is(u8::is_ascii_alphabetic) => "&letters".to_owned(),
            () if is(|_| true) => "&cset".to_owned(),
            () => quote(bytes, b'\''),
        })
    }

    pub fn call(procedure: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::enclose(&format!("{procedure}("), arguments, ")")
    }

    pub fn list(elements: impl IntoIterator<Item = Self>) -> Self {
        Self::enclose("[", elements, "]")
    }

    fn enclose(open: &str, items: impl IntoIterator<Item = Self>, close: &str) -> Self {
        let items: Vec<Self> = items.into_iter().collect();
        let texts: Vec<&str> = items.iter().map(|item| item.text.as_str()).collect();
        let resumable = items.iter().any(|item| item.resumable);
        Self::atom(format!("{open}«{}»{close}", texts.join(",¦"))).being_resumable(resumable)
    }

    pub fn subscript(self, index: Self) -> Self {
        Self::enclose(&format!("{}[", self.at(Level::Primary)), [index], "]").giving_variable(true)
    }

    pub fn prefix(self, operator: &str) -> Self {
        let text = format!("{operator}{}", self.at(Level::Prefix));
        Self { text, level: Level::Prefix, variable: false, resumable: self.resumable }
    }

    pub fn not(self) -> Self {
        self.prefix("not ").being_resumable(false)
    }

    /// A left-associative operation.
    pub fn infix(self, operator: &str, level: Level, right: Self) -> Self {
        Self::chain(operator, level, vec![self, right])
    }

    /// Operands joined by one operator, which is left-associative unless it is `&` or `|`.
    pub fn chain(operator: &str, level: Level, mut operands: Vec<Self>) -> Self {
        if operands.len() == 1 {
            return operands.remove(0);
        }
        let passes_on = matches!(level, Level::Conjunction | Level::Alternation);
        let texts: Vec<String> = (0..)
            .zip(&operands)
            .map(|(index, operand)| match operand.level {
                same if same == level && (index == 0 || passes_on) => operand.text.clone(),
                // These would parse without parentheses, but few readers would be sure of it.
                Level::Scan | Level::Assignment | Level::PatternMatch | Level::Alternation => {
                    operand.enclosed()
                }
                tighter if tighter > level => operand.text.clone(),
                _ => operand.enclosed(),
            })
            .collect();
        let variable = match level {
            Level::Alternation => operands.iter().any(|operand| operand.variable),
            Level::Conjunction | Level::Scan => operands.last().is_some_and(|last| last.variable),
            _ => false,
        };
        let resumable =
            level == Level::Alternation || operands.iter().any(|operand| operand.resumable);
        let text = format!("«{}»", texts.join(&format!(" {operator}¦")));
        Self { text, level, variable, resumable }
    }

    pub fn all(operands: Vec<Self>) -> Self {
        Self::chain("&", Level::Conjunction, operands)
    }

    pub fn then(self, next: Self) -> Self {
        Self::all(vec![self, next])
    }

    pub fn any(operands: Vec<Self>) -> Self {
        Self::chain("|", Level::Alternation, operands)
    }

    pub fn concatenation(operands: Vec<Self>) -> Self {
        Self::chain("||", Level::Concatenation, operands)
    }

    pub fn compare(self, operator: &str, right: Self) -> Self {
        self.infix(operator, Level::Comparison, right)
    }

    /// `:=`, `<-` or an augmented assignment.
    pub fn assign(self, operator: &str, value: Self) -> Self {
        let text =
            format!("{} {operator} {}", self.at(Level::Alternation), value.at(Level::Assignment));
        let resumable = value.resumable || operator == "<-";
        Self { text, level: Level::Assignment, variable: true, resumable }
    }

    /// The same expression, safe from being resumed.
    pub fn limited(self) -> Self {
        if !self.resumable {
            return self;
        }
        let text = format!("{} \\ 1", self.at(Level::Prefix));
        Self { text, level: Level::Limitation, variable: self.variable, resumable: false }
    }

    /// The same expression, read at once.
    pub fn dereferenced(self) -> Self {
        if self.variable { self.prefix(".") } else { self }
    }

    pub fn giving_variable(self, variable: bool) -> Self {
        Self { variable, ..self }
    }

    pub fn being_resumable(self, resumable: bool) -> Self {
        Self { resumable, ..self }
    }

    /// The text, as an operand that must bind at least this tightly.
    pub fn at(&self, level: Level) -> String {
        if self.level >= level { self.text.clone() } else { self.enclosed() }
    }

    fn enclosed(&self) -> String {
        format!("({})", self.text)
    }
}

/// A string or cset literal in printable ASCII.
fn quote(bytes: &[u8], delimiter: u8) -> String {
    let mut text = String::from(char::from(delimiter));
    for &byte in bytes {
        match byte {
            b'\n' => text.push_str("\\n"),
            b'\r' => text.push_str("\\r"),
            b'\t' => text.push_str("\\t"),
            _ if byte == delimiter || byte == b'\\' => text.extend(['\\', char::from(byte)]),
            b' '..=b'~' => text.push(char::from(byte)),
            _ => text.push_str(&format!("\\x{byte:02x}")),
        }
    }
    text.push(char::from(delimiter));
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(code: &Code) -> String {
        code.text.replace(['«', '»'], "").replace('¦', " ")
    }

    #[test]
    fn no_byte_breaks_out_of_a_literal() {
        assert_eq!(Code::string(b"a\"\\\n\xa7'").text, r#""a\"\\\n\xa7'""#);
        assert_eq!(Code::cset(b"'\"").text, r#"'\'"'"#);
        assert_eq!(Code::cset(b"9876543210").text, "&digits");
    }

    #[test]
    fn parentheses_follow_precedence() {
        let [a, b, c] = ["a", "b", "c"].map(Code::identifier);
        let difference = b.clone().infix("-", Level::Sum, c.clone());
        assert_eq!(plain(&a.clone().infix("-", Level::Sum, difference.clone())), "a - (b - c)");
        assert_eq!(plain(&difference.infix("-", Level::Sum, a.clone())), "b - c - a");
        assert_eq!(plain(&a.assign(":=", Code::any(vec![b, c]).limited())), "a := (b | c) \\ 1");
    }
}
