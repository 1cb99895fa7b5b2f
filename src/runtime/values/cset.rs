//! Sets of characters.

use std::fmt;

/// `&UCASE`
pub const UCASE: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZ";
/// `&LCASE`
pub const LCASE: &[u8] = b"abcdefghijklmnopqrstuvwxyz";
/// `&DIGITS`
pub const DIGITS: &[u8] = b"0123456789";
/// `&ALPHABET`
pub const ALPHABET: &[u8] = &{
    let mut bytes = [0; 256];
    let mut code = 0;
    while code < bytes.len() {
        bytes[code] = code as u8;
        code += 1;
    }
    bytes
};

/// A set of bytes, as a table with one entry for each.
#[derive(Clone, PartialEq, Eq)]
pub struct Cset(pub(crate) [bool; 256]);

impl Cset {
    pub const fn of(bytes: &[u8]) -> Self {
        let mut members = [false; 256];
        let mut index = 0;
        while index < bytes.len() {
            members[bytes[index] as usize] = true;
            index += 1;
        }
        Self(members)
    }

    pub const fn union(mut self, other: &Self) -> Self {
        let mut code = 0;
        while code < self.0.len() {
            self.0[code] |= other.0[code];
            code += 1;
        }
        self
    }

    pub const fn complement(mut self) -> Self {
        let mut code = 0;
        while code < self.0.len() {
            self.0[code] = !self.0[code];
            code += 1;
        }
        self
    }

    #[inline(always)]
    pub const fn contains(&self, byte: u8) -> bool {
        self.0[byte as usize]
    }
}

impl Default for Cset {
    fn default() -> Self {
        Self::of(&[])
    }
}

impl fmt::Debug for Cset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members: Vec<u8> =
            ALPHABET.iter().copied().filter(|&byte| self.contains(byte)).collect();
        write!(f, "Cset('{}')", members.escape_ascii())
    }
}
