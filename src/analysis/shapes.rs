//! Sets of strings, described well enough to tell which names a `$` or a computed goto can reach.
//!
//! Letter case is ignored, which is safe whether or not names are folded.

use crate::syntax::ast::Name;

const MOST_SHAPES: usize = 128;
const LONGEST_TEXT: usize = 48;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Shape {
    Exactly(Vec<u8>),
    /// It starts as a number does, so it is no identifier.
    Numeric,
    Around {
        prefix: Vec<u8>,
        suffix: Vec<u8>,
    },
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Shapes(Vec<Shape>);

impl Shape {
    fn text(mut text: Vec<u8>) -> Self {
        if text.len() <= LONGEST_TEXT {
            return Self::Exactly(text);
        }
        text.truncate(LONGEST_TEXT);
        Self::starting(text)
    }

    fn starting(prefix: Vec<u8>) -> Self {
        Self::Around { prefix, suffix: Vec::new() }
    }

    fn ends(&self) -> (&[u8], &[u8]) {
        match self {
            Self::Exactly(text) => (text, text),
            Self::Numeric => (&[], &[]),
            Self::Around { prefix, suffix } => (prefix, suffix),
        }
    }

    fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Around { prefix, suffix }, _) => {
                other.ends().0.starts_with(prefix) && other.ends().1.ends_with(suffix)
            }
            (Self::Numeric, Self::Exactly(text)) => {
                matches!(text.first(), Some(b'0'..=b'9' | b'-'))
            }
            _ => self == other,
        }
    }

    fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Exactly(_), _) => other.covers(self),
            (_, Self::Exactly(_)) => self.covers(other),
            _ => {
                self.ends().0.starts_with(other.ends().0)
                    || other.ends().0.starts_with(self.ends().0)
            }
        }
    }

    fn then(&self, next: &Self) -> Self {
        let (prefix, suffix) = match (self, next) {
            (Self::Exactly(first), Self::Exactly(second)) => {
                return Self::text([&first[..], second].concat());
            }
            (Self::Exactly(first), _) if first.is_empty() => return next.clone(),
            (Self::Numeric, _) => return Self::Numeric,
            (Self::Exactly(first), _) => ([first, next.ends().0].concat(), next.ends().1.to_vec()),
            (_, Self::Exactly(second)) => {
                (self.ends().0.to_vec(), [self.ends().1, second].concat())
            }
            _ => (self.ends().0.to_vec(), next.ends().1.to_vec()),
        };
        Self::Around {
            prefix: prefix[..prefix.len().min(LONGEST_TEXT)].to_vec(),
            suffix: suffix[suffix.len().saturating_sub(LONGEST_TEXT)..].to_vec(),
        }
    }
}

impl Shapes {
    pub fn anything() -> Self {
        Self(vec![Shape::starting(Vec::new())])
    }

    pub fn exactly(text: &[u8]) -> Self {
        Self(vec![Shape::text(text.to_ascii_uppercase())])
    }

    pub fn null() -> Self {
        Self::exactly(b"")
    }

    pub fn numeric() -> Self {
        Self(vec![Shape::Numeric])
    }

    pub fn is_anything(&self) -> bool {
        *self == Self::anything()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether it holds this very string, and not merely a shape that fits it.
    pub fn lists(&self, text: &[u8]) -> bool {
        self.0.contains(&Shape::text(text.to_ascii_uppercase()))
    }

    pub fn admits(&self, name: &Name) -> bool {
        !self.is_empty() && self.overlaps(&Self::exactly(name.bytes()))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.0.iter().any(|mine| other.0.iter().any(|theirs| mine.overlaps(theirs)))
    }

    pub fn include(&mut self, other: &Self) {
        for shape in &other.0 {
            self.add(shape.clone());
        }
    }

    pub fn followed_by(&self, next: &Self) -> Self {
        let mut joined = Self::default();
        for first in &self.0 {
            for second in &next.0 {
                joined.add(first.then(second));
            }
        }
        joined
    }

    /// The names that these prototypes define.
    pub fn before_parenthesis(&self) -> Self {
        let mut names = Self::default();
        for shape in &self.0 {
            let prefix = shape.ends().0;
            names.add(match prefix.iter().position(|&byte| byte == b'(') {
                Some(open) => Shape::Exactly(prefix[..open].trim_ascii().to_vec()),
                None if matches!(shape, Shape::Exactly(_)) => continue,
                None => Shape::starting(prefix.trim_ascii().to_vec()),
            });
        }
        names
    }

    fn add(&mut self, shape: Shape) {
        if self.0.iter().any(|known| known.covers(&shape)) {
            return;
        }
        self.0.retain(|known| !shape.covers(known));
        self.0.push(shape);
        if self.0.len() > MOST_SHAPES {
            self.widen();
        }
    }

    /// Keeps only what all the strings start with, so that a set cannot grow for ever.
    fn widen(&mut self) {
        let mut prefixes = self.0.iter().map(|shape| shape.ends().0);
        let first = prefixes.next().unwrap_or_default();
        let shared =
            prefixes.map(|other| first.iter().zip(other).take_while(|(a, b)| a == b).count()).min();
        self.0 = vec![Shape::starting(first[..shared.unwrap_or(0)].to_vec())];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_end_bounds_the_names() {
        let names = Shapes::exactly(b"sym.").followed_by(&Shapes::anything());
        assert!(names.admits(&Name::new("SYM.A")));
        assert!(!names.admits(&Name::new("SYMBOL")));
        let names = Shapes::anything().followed_by(&Shapes::exactly(b".SIZE"));
        assert!(names.admits(&Name::new("FEET.SIZE")));
        assert!(!names.admits(&Name::new("FEET")));
    }

    #[test]
    fn a_number_in_front_names_no_identifier() {
        let names = Shapes::numeric().followed_by(&Shapes::anything());
        assert!(names.admits(&Name::new("10")));
        assert!(!names.admits(&Name::new("TEN")));
    }
}
