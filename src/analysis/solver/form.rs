//! A string with holes in it.

use crate::syntax::ast::Name;

const MOST_HOLES: usize = 6;
/// No longer text is kept at the ends of a summary, so that one cannot narrow for long.
const LONGEST_END: usize = 48;
const NUMERAL: &[u8] = b"0123456789.e+-";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bytes([u64; 4]);

impl Bytes {
    pub const NONE: Self = Self([0; 4]);
    pub const ALL: Self = Self([u64::MAX; 4]);

    pub fn of(text: &[u8]) -> Self {
        let mut set = Self::NONE;
        text.iter().for_each(|&byte| set.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        set
    }

    pub fn contains(self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    pub fn members(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.contains(byte))
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub fn complement(self) -> Self {
        Self(self.0.map(|word| !word))
    }

    pub fn within(self, other: Self) -> bool {
        self.union(other) == other
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    Text(Name),
    /// Any number of these bytes.
    Run(Bytes),
    /// An integer or a real, as it is printed.
    Numeral,
}

impl Piece {
    pub fn alphabet(&self) -> Bytes {
        match self {
            Self::Text(text) => Bytes::of(text.bytes()),
            Self::Run(bytes) => *bytes,
            Self::Numeral => Bytes::of(NUMERAL),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form(Vec<Piece>);

impl From<Name> for Form {
    fn from(text: Name) -> Self {
        Self::new([Piece::Text(text)])
    }
}

impl Form {
    pub fn new(given: impl IntoIterator<Item = Piece>) -> Self {
        let mut pieces: Vec<Piece> = Vec::new();
        for piece in given {
            match (pieces.last_mut(), piece) {
                (_, Piece::Text(text)) if text.bytes().is_empty() => {}
                (_, Piece::Run(Bytes::NONE)) => {}
                (Some(Piece::Text(last)), Piece::Text(text)) => {
                    *last = Name::new([last.bytes(), text.bytes()].concat());
                }
                (Some(Piece::Run(last)), Piece::Run(bytes)) => *last = last.union(bytes),
                (_, piece) => pieces.push(piece),
            }
        }
        let holes = pieces.iter().filter(|piece| !matches!(piece, Piece::Text(_))).count();
        if holes > MOST_HOLES { Self::around([Self(pieces)]) } else { Self(pieces) }
    }

    /// One form that covers all of these: what they begin and end with, around a run.
    pub fn around(forms: impl IntoIterator<Item = Self>) -> Self {
        let forms: Vec<Self> = forms.into_iter().collect();
        let shared = |ends: Vec<Vec<u8>>| {
            let alike = |end: &Vec<u8>| ends[0].iter().zip(end).take_while(|(a, b)| a == b).count();
            let length = ends.iter().map(alike).min().unwrap_or(0).min(LONGEST_END);
            ends.first().map_or_else(Vec::new, |first| first[..length].to_vec())
        };
        let prefix = shared(forms.iter().map(|form| form.prefix().to_vec()).collect());
        let backwards = |form: &Self| {
            let taken = if form.as_text().is_some() { prefix.len() } else { 0 };
            form.suffix()[taken..].iter().rev().copied().collect()
        };
        let mut suffix = shared(forms.iter().map(backwards).collect());
        suffix.reverse();
        let inner = forms.iter().filter_map(|form| form.between(&prefix, &suffix));
        let run = Piece::Run(inner.fold(Bytes::NONE, Bytes::union));
        Self::new([Piece::Text(Name::new(prefix)), run, Piece::Text(Name::new(suffix))])
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.0
    }

    pub fn as_text(&self) -> Option<&[u8]> {
        match &self.0[..] {
            [] => Some(b""),
            [Piece::Text(text)] => Some(text.bytes()),
            _ => None,
        }
    }

    pub fn is_anything(&self) -> bool {
        self.0 == [Piece::Run(Bytes::ALL)]
    }

    pub fn prefix(&self) -> &[u8] {
        if let Some(Piece::Text(text)) = self.0.first() { text.bytes() } else { b"" }
    }

    pub fn suffix(&self) -> &[u8] {
        if let Some(Piece::Text(text)) = self.0.last() { text.bytes() } else { b"" }
    }

    pub fn alphabet(&self) -> Bytes {
        self.0.iter().map(Piece::alphabet).fold(Bytes::NONE, Bytes::union)
    }

    /// The bytes between these ends, if every string of the form has them.
    fn between(&self, prefix: &[u8], suffix: &[u8]) -> Option<Bytes> {
        let head = self.prefix().strip_prefix(prefix)?;
        if self.as_text().is_some() {
            return Some(Bytes::of(head.strip_suffix(suffix)?));
        }
        let tail = self.suffix().strip_suffix(suffix)?;
        let [first, last] = [self.prefix(), self.suffix()].map(|end| usize::from(!end.is_empty()));
        let inner = self.0[first..self.0.len() - last].iter().map(Piece::alphabet);
        Some(inner.fold(Bytes::of(head).union(Bytes::of(tail)), Bytes::union))
    }

    /// Whether it is plain to see that every string of the other fits this one.
    pub fn covers(&self, other: &Self) -> bool {
        let mut holes = self.0.iter().filter(|piece| !matches!(piece, Piece::Text(_)));
        match (holes.next(), holes.next()) {
            (Some(Piece::Run(run)), None) => {
                other.between(self.prefix(), self.suffix()).is_some_and(|it| it.within(*run))
            }
            _ => self == other,
        }
    }

    pub fn then(&self, next: &Self) -> Self {
        Self::new(self.0.iter().chain(&next.0).cloned())
    }

    pub fn within(&self, alphabet: Bytes) -> Self {
        Self::new(self.0.iter().map(|piece| match piece {
            Piece::Run(bytes) => Piece::Run(bytes.intersection(alphabet)),
            other => other.clone(),
        }))
    }

    pub fn admits(&self, text: &[u8]) -> bool {
        self.fits(text, |byte| [byte; 2])
    }

    pub fn admits_in_any_case(&self, text: &[u8]) -> bool {
        self.fits(text, |byte| [byte.to_ascii_uppercase(), byte.to_ascii_lowercase()])
    }

    fn fits(&self, text: &[u8], spellings: fn(u8) -> [u8; 2]) -> bool {
        if self.is_anything() {
            return true;
        }
        let is_in = |set: Bytes, byte: u8| spellings(byte).iter().any(|&it| set.contains(it));
        // Where the pieces so far can end, in order.
        let mut ends = vec![0];
        for piece in &self.0 {
            let (mut further, set) = (Vec::new(), piece.alphabet());
            for at in ends {
                let rest = &text[at..];
                let run = || at + rest.iter().take_while(|&&byte| is_in(set, byte)).count();
                match piece {
                    Piece::Text(wanted) => {
                        let mut pairs = wanted.bytes().iter().zip(rest);
                        let is_there = wanted.bytes().len() <= rest.len()
                            && pairs.all(|(wanted, &byte)| spellings(byte).contains(wanted));
                        further.extend(is_there.then_some(at + wanted.bytes().len()));
                    }
                    _ if further.last().is_some_and(|&last| last > at) => {}
                    Piece::Run(_) => further.extend(at..=run()),
                    Piece::Numeral if matches!(rest, [b'0'..=b'9' | b'-', ..]) => {
                        further.extend(at + 1..=run());
                    }
                    Piece::Numeral => {}
                }
            }
            further.dedup();
            ends = further;
        }
        ends.last() == Some(&text.len())
    }
}
