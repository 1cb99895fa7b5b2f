//! How tightly SNOBOL4's binary operators bind, for every parser.

/// The operators of each level, loosest first. A blank is concatenation.
pub const LEVELS: [&[u8]; 14] =
    [b"=", b"?", b"&", b"|", b" ", b"@", b"+-", b"#", b"/", b"*", b"%", b"^", b"$.", b"~"];

/// An operator's level, from 1. It is 0 for what is none.
#[inline]
pub fn precedence(operator: u8) -> u8 {
    const TABLE: [u8; 256] = {
        let (mut table, mut level) = ([0; 256], 0);
        while level < LEVELS.len() {
            let mut operators = LEVELS[level];
            level += 1;
            while let [first, rest @ ..] = operators {
                (table[*first as usize], operators) = (level as u8, rest);
            }
        }
        table
    };
    TABLE[operator as usize]
}
