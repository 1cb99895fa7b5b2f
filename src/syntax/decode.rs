//! From a file as it was saved to plain bytes with LF line ends.

use super::token::character;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const CTRL_Z: u8 = 0x1a;
pub const CARD_WIDTH: usize = 80;

/// Undoes what editors, DOS and tapes do to a file. Bytes above 127 are left as they are.
pub fn decode(bytes: &[u8]) -> Vec<u8> {
    let wide = from_utf16(bytes);
    let mut text = wide.as_deref().unwrap_or(bytes);
    while let Some(rest) = text.strip_prefix(UTF8_MARK) {
        text = rest;
    }
    text = without_padding(text);
    if is_card_deck(text) {
        return text.chunks(CARD_WIDTH).collect::<Vec<_>>().join(&b'\n');
    }
    with_line_feeds(text)
}

/// Text for people to read: UTF-8 where the bytes allow it, else Latin-1.
pub fn to_text(mut bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    while let Some((c, width)) = character(bytes) {
        text.push(c);
        bytes = &bytes[width..];
    }
    text
}

/// The text in UTF-8, if it has a UTF-16 mark or starts as ASCII does in UTF-16.
fn from_utf16(bytes: &[u8]) -> Option<Vec<u8>> {
    let unit = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=127, 0, 1..=127, ..] => u16::from_be_bytes,
        _ => return None,
    };
    let units = bytes.as_chunks().0.iter().map(|pair| unit(*pair));
    char::decode_utf16(units).collect::<Result<String, _>>().ok().map(String::into_bytes)
}

/// The text before any closing run of NUL and Ctrl-Z, line ends among them or not.
fn without_padding(text: &[u8]) -> &[u8] {
    let is_padding = |byte: &u8| matches!(*byte, 0 | CTRL_Z);
    let tail = text.iter().rev().take_while(|byte| is_padding(byte) || b"\r\n".contains(byte));
    let start = text.len() - tail.count();
    text[start..].iter().position(is_padding).map_or(text, |at| &text[..start + at])
}

/// Whether the file is 80-column records with nothing between them, one of which is END.
fn is_card_deck(text: &[u8]) -> bool {
    text.len().is_multiple_of(CARD_WIDTH)
        && !text.iter().any(|byte| b"\r\n".contains(byte))
        && text.chunks(CARD_WIDTH).any(|card| card[..4].eq_ignore_ascii_case(b"END "))
}

/// Makes every CR LF and bare CR a LF, but for a CR inside a literal on a line that ends in LF.
fn with_line_feeds(text: &[u8]) -> Vec<u8> {
    if !text.contains(&b'\r') {
        return text.to_vec();
    }
    let mut plain = Vec::with_capacity(text.len());
    for line in text.split_inclusive(|byte| *byte == b'\n') {
        let (mut line, ended) = line.strip_suffix(b"\n").map_or((line, false), |line| (line, true));
        while ended && let Some(rest) = line.strip_suffix(b"\r") {
            line = rest;
        }
        let (mut quote, mut is_comment) = (None, line.starts_with(b"*"));
        for (at, &byte) in line.iter().enumerate() {
            match (quote, byte) {
                (None, b'\r') => is_comment = line[at + 1..].starts_with(b"*"),
                (None, b'\'' | b'"') if ended && !is_comment => quote = Some(byte),
                (Some(open), _) if byte == open => quote = None,
                _ => {}
            }
            plain.push(if byte == b'\r' && quote.is_none() { b'\n' } else { byte });
        }
        plain.extend(ended.then_some(b'\n'));
    }
    plain
}
