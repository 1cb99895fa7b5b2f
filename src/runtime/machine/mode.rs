//! The options of INPUT and OUTPUT, and opening a file or a command by them.

use std::fs::OpenOptions;
use std::io::{self, Cursor};
use std::process::Stdio;

use super::super::builtins::system::{path, shell};
use super::super::dialect::rules;
use super::stream::Device;

#[derive(Default)]
pub(super) struct Mode {
    appends: bool,
    pub binary: bool,
    pub omits_line_ends: bool,
    updates: bool,
    pub unbuffered: bool,
    exclusive: bool,
    pub length: Option<u32>,
    /// Where input lines are cut.
    pub longest_line: Option<u32>,
}

impl Mode {
    /// CSNOBOL4's letters. A FORTRAN format is passed over.
    pub(super) fn of_letters(options: &[u8]) -> Option<Self> {
        let mut mode = Self::default();
        if options.starts_with(b"(") {
            return Some(mode);
        }
        for (index, letter) in options.iter().enumerate() {
            match letter.to_ascii_uppercase() {
                b'A' => mode.appends = true,
                b'B' => mode.binary = true,
                b'C' => (mode.binary, mode.length) = (true, Some(1)),
                b'T' => (mode.omits_line_ends, mode.unbuffered) = (true, true),
                b'U' => mode.updates = true,
                b'W' => mode.unbuffered = true,
                b'X' => mode.exclusive = true,
                b'E' | b'K' | b'Q' | b',' | b' ' => {}
                b'0'..=b'9' if index > 0 && options[index - 1].is_ascii_digit() => {}
                b'0'..=b'9' => mode.length = leading_number(&options[index..]),
                _ => return None,
            }
        }
        Some(mode)
    }

    /// SPITBOL's `name[-a -r10]` or `name -a`. It gives the name too.
    pub(super) fn of_specification(text: &[u8]) -> (&[u8], Self) {
        let mut mode = Self::default();
        if let [b'!', delimiter, command @ ..] = text {
            let length = command.iter().position(|byte| byte == delimiter).unwrap_or(command.len());
            return (&text[..2 + length], mode);
        }
        let starts_options =
            |at: usize| text[at] == b'[' || text[at] == b'-' && (at == 0 || text[at - 1] == b' ');
        let (name, options) =
            text.split_at((0..text.len()).find(|&at| starts_options(at)).unwrap_or(text.len()));
        let mut name = name.trim_ascii();
        for option in options.split(|&byte| byte == b'-').filter_map(<[u8]>::split_first) {
            match (option.0.to_ascii_lowercase(), leading_number(option.1)) {
                (b'a', _) => mode.appends = true,
                (b'c', _) => (mode.binary, mode.length) = (true, Some(1)),
                (b'r' | b'q', length) => (mode.binary, mode.length) = (true, length),
                (b'l', length) => mode.longest_line = length.filter(|&length| length > 0),
                (b'u', _) => mode.updates = true,
                (b'w', _) => mode.unbuffered = true,
                (b'f', Some(0)) => name = b"/dev/stdin",
                (b'f', Some(1)) => name = b"/dev/stdout",
                (b'f', Some(2)) => name = b"/dev/stderr",
                _ => {}
            }
        }
        (name, mode)
    }

    pub(super) fn open(&self, name: &[u8], writes: bool) -> io::Result<Device> {
        let command = match name {
            b"/dev/tmpfile" => return Ok(Device::Memory(Cursor::default())),
            [b'!', _, command @ ..] if rules().file_name_third => command,
            [b'|', command @ ..] => command,
            _ => {
                let mut options = OpenOptions::new();
                options.read(!writes || self.updates).write(writes || self.updates);
                if writes {
                    options.create(true).create_new(self.exclusive).append(self.appends);
                    options.truncate(!(self.appends || self.updates && rules().file_name_third));
                }
                return options.open(path(name)).map(Device::File);
            }
        };
        let pipe = |wanted| if wanted { Stdio::piped() } else { Stdio::inherit() };
        let mut command = shell(command);
        command.stdin(pipe(writes || self.updates)).stdout(pipe(!writes || self.updates));
        command.spawn().map(Device::Command)
    }
}

fn leading_number(text: &[u8]) -> Option<u32> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    str::from_utf8(&text[..digits]).ok()?.parse().ok().filter(|&number| number < u32::MAX)
}
