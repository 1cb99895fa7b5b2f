//! The syntax tree of Icon, with what must be known to combine expressions safely.

use crate::ir::Literal;

/// Icon's precedence levels, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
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

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Syntax {
    /// An identifier, a literal, a keyword or a reserved word.
    Word(String),
    /// A symbol of the support library, whose spelling gives way to the program's names.
    Support(String),
    /// Parts with nothing between them, such as a prefix and its operand.
    Joined(Vec<Code>),
    /// Parts with a blank between them, where no line may end.
    Phrase(Vec<Code>),
    /// Operands with an operator or a reserved word between them, after which a line may end.
    Chain(&'static str, Vec<Code>),
    /// Likewise with a comma or a semicolon.
    Series(&'static str, Vec<Code>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Code {
    pub syntax: Syntax,
    pub level: Level,
    /// It may produce a variable, which Icon reads only when all the other operands are ready.
    pub variable: bool,
    /// A later failure may resume it.
    pub resumable: bool,
}

impl Code {
    pub fn of(syntax: Syntax, level: Level) -> Self {
        Self { syntax, level, variable: false, resumable: false }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        Self::of(Syntax::Word(text.into()), Level::Primary)
    }

    pub fn support(symbol: impl Into<String>) -> Self {
        Self::of(Syntax::Support(symbol.into()), Level::Primary)
    }

    /// A control structure or a declaration, or the start of one.
    pub fn phrase(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Syntax::Phrase(parts.into_iter().collect()), Level::Control)
    }

    pub fn after_word(self, word: &str) -> Self {
        Self::phrase([Self::atom(word), self])
    }

    pub fn before_word(self, word: &str) -> Self {
        Self::phrase([self, Self::atom(word)])
    }

    /// A clause that follows a reserved word, such as `then`, and may go on the next line.
    pub fn clause(self, word: &'static str, clause: Self) -> Self {
        Self::of(Syntax::Chain(word, vec![self, clause]), Level::Control)
    }

    pub fn series(separator: &'static str, items: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Syntax::Series(separator, items.into_iter().collect()), Level::Control)
    }

    /// Identifiers with commas between them.
    pub fn names(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::series(",", names.into_iter().map(Self::atom))
    }

    /// The same with some text on either side.
    pub fn between(self, open: &str, close: &str) -> Self {
        let resumable = self.resumable;
        Self::of(Syntax::Joined(vec![Self::atom(open), self, Self::atom(close)]), Level::Primary)
            .being_resumable(resumable)
    }

    pub fn parts(&self) -> &[Self] {
        match &self.syntax {
            Syntax::Word(_) | Syntax::Support(_) => &[],
            Syntax::Joined(parts)
            | Syntax::Phrase(parts)
            | Syntax::Chain(_, parts)
            | Syntax::Series(_, parts) => parts,
        }
    }

    /// Its words and symbols, in order.
    pub fn leaves(&self) -> impl Iterator<Item = &Syntax> {
        let mut waiting = vec![self];
        let nodes = std::iter::from_fn(move || {
            let code = waiting.pop()?;
            waiting.extend(code.parts().iter().rev());
            Some(&code.syntax)
        });
        nodes.filter(|it| matches!(it, Syntax::Word(_) | Syntax::Support(_)))
    }

    pub fn first_word(&self) -> &str {
        if let Some(Syntax::Word(word)) = self.leaves().next() { word } else { "" }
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
        Self::atom(procedure).applied_to(arguments)
    }

    /// A call of a procedure of the support library.
    pub fn helper(procedure: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::support(procedure).applied_to(arguments)
    }

    pub fn applied_to(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        self.followed_by(Self::bracketed("(", arguments, ")"))
    }

    pub fn list(elements: impl IntoIterator<Item = Self>) -> Self {
        Self::bracketed("[", elements, "]")
    }

    fn bracketed(open: &str, items: impl IntoIterator<Item = Self>, close: &str) -> Self {
        let items = Self::series(",", items);
        let resumable = items.parts().iter().any(|item| item.resumable);
        items.between(open, close).being_resumable(resumable)
    }

    fn followed_by(self, suffix: Self) -> Self {
        let resumable = self.resumable || suffix.resumable;
        Self::of(Syntax::Joined(vec![self.at(Level::Primary), suffix]), Level::Primary)
            .being_resumable(resumable)
    }

    pub fn subscript(self, index: Self) -> Self {
        self.followed_by(Self::list([index])).giving_variable(true)
    }

    pub fn field(self, name: &str) -> Self {
        self.followed_by(Self::atom(format!(".{name}"))).giving_variable(true)
    }

    pub fn prefix(self, operator: &str) -> Self {
        let resumable = self.resumable;
        Self::of(Syntax::Joined(vec![Self::atom(operator), self.at(Level::Prefix)]), Level::Prefix)
            .being_resumable(resumable)
    }

    pub fn not(self) -> Self {
        self.prefix("not ").being_resumable(false)
    }

    /// A left-associative operation.
    pub fn infix(self, operator: &'static str, level: Level, right: Self) -> Self {
        Self::chain(operator, level, vec![self, right])
    }

    /// Operands joined by one operator, which is left-associative unless it is `&` or `|`.
    pub fn chain(operator: &'static str, level: Level, mut operands: Vec<Self>) -> Self {
        if operands.len() == 1 {
            return operands.remove(0);
        }
        let passes_on = matches!(level, Level::Conjunction | Level::Alternation);
        let variable = match level {
            Level::Alternation => operands.iter().any(|operand| operand.variable),
            Level::Conjunction | Level::Scan => operands.last().is_some_and(|last| last.variable),
            _ => false,
        };
        let resumable =
            level == Level::Alternation || operands.iter().any(|operand| operand.resumable);
        let mut parts = Vec::new();
        for operand in operands {
            match (operand.level, operand.syntax) {
                (_, Syntax::Chain(same, inner)) if same == operator && passes_on => {
                    parts.extend(inner)
                }
                (own, syntax) => {
                    let operand = Self::of(syntax, own);
                    // These would parse without parentheses, but few readers would be sure of it.
                    let is_obscure = matches!(
                        own,
                        Level::Scan | Level::Assignment | Level::PatternMatch | Level::Alternation
                    );
                    let is_bare = own == level && parts.is_empty() || own > level && !is_obscure;
                    parts.push(if is_bare { operand } else { operand.between("(", ")") });
                }
            }
        }
        Self { syntax: Syntax::Chain(operator, parts), level, variable, resumable }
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

    pub fn compare(self, operator: &'static str, right: Self) -> Self {
        self.infix(operator, Level::Comparison, right)
    }

    /// `:=`, `<-` or an augmented assignment.
    pub fn assign(self, operator: &str, value: Self) -> Self {
        let resumable = value.resumable || operator == "<-";
        let parts =
            vec![self.at(Level::Alternation), Self::atom(operator), value.at(Level::Assignment)];
        Self { syntax: Syntax::Phrase(parts), level: Level::Assignment, variable: true, resumable }
    }

    /// `:=`, or `x +:= 1` for `x := x + 1` and the like.
    pub fn given(self, value: Self) -> Self {
        match &value.syntax {
            Syntax::Chain(operator @ ("+" | "-" | "||"), operands)
                if operands[0].syntax == self.syntax && self.is_path() =>
            {
                let rest = match &operands[1..] {
                    [only] => only.clone(),
                    rest => Self::of(Syntax::Chain(operator, rest.to_vec()), value.level),
                };
                self.assign(&format!("{operator}:="), rest.being_resumable(value.resumable))
            }
            _ => self.assign(":=", value),
        }
    }

    /// Whether it only names, selects and subscripts, so that once is as good as twice.
    fn is_path(&self) -> bool {
        let calls = |leaf: &Syntax| matches!(leaf, Syntax::Word(word) if word == "(" || word.ends_with(":="));
        !self.leaves().any(calls)
    }

    /// The same expression, safe from being resumed.
    pub fn limited(self) -> Self {
        if !self.resumable {
            return self;
        }
        let variable = self.variable;
        Self { level: Level::Limitation, variable, ..self.at(Level::Prefix).before_word("\\ 1") }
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

    /// The same, as an operand that must bind at least this tightly.
    pub fn at(self, level: Level) -> Self {
        if self.level >= level { self } else { self.between("(", ")") }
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

    #[test]
    fn no_byte_breaks_out_of_a_literal() {
        assert_eq!(Code::string(b"a\"\\\n\xa7'").to_string(), r#""a\"\\\n\xa7'""#);
        assert_eq!(Code::cset(b"'\"").to_string(), r#"'\'"'"#);
        assert_eq!(Code::cset(b"9876543210").to_string(), "&digits");
    }

    #[test]
    fn parentheses_follow_precedence() {
        let [a, b, c] = ["a", "b", "c"].map(Code::identifier);
        let difference = b.clone().infix("-", Level::Sum, c.clone());
        assert_eq!(a.clone().infix("-", Level::Sum, difference.clone()).to_string(), "a - (b - c)");
        assert_eq!(difference.infix("-", Level::Sum, a.clone()).to_string(), "b - c - a");
        assert_eq!(
            a.assign(":=", Code::any(vec![b, c]).limited()).to_string(),
            "a := (b | c) \\ 1"
        );
    }
}
