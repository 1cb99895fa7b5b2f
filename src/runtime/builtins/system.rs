//! The built-ins that ask the operating system: HOST, EXIT, TIME and DATE.

use std::env::consts::{ARCH, OS};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::super::dialect::rules;
use super::super::values::Convert;
use super::super::{Fault, Keyword, Runtime, Str, Value, join};

const FALSE_LEAP: Duration = Duration::from_nanos(1_234_567_891_234);
/// A moment in June 1987.
const FALSE_DATE: u64 = 550_123_456;

/// What CSNOBOL4 on Unix says of itself, by the code that asks HOST for it. There is no such build
/// here, but programs print these and make file names of them.
pub(crate) const HOST_TEXTS: &[(i64, &str)] = &[
    (2001, "localhost"),
    (2002, RELEASED),
    (2004, RELEASED),
    (2005, "cc"),
    (2100, RELEASED),
    (2101, "."),
    (2102, "snomelt"),
    (2200, "/usr/local/lib/snobol4"),
    (2202, "cc"),
    (2203, "-O"),
    (2204, ".so"),
    (2205, "-fPIC"),
    (2206, "cc"),
    (2207, "-shared"),
    (2208, ".so"),
    (2209, "-fPIC"),
    (2210, "cc"),
    (2211, "-shared"),
    (2212, std::path::MAIN_SEPARATOR_STR),
    (2213, if cfg!(windows) { ";" } else { ":" }),
    (2215, "/usr/local/include"),
    (2216, ".o"),
    (2217, "posix"),
    (2218, "shared"),
    (2219, "-Wall"),
    (2220, "-DHAVE_CONFIG_H"),
    (2221, ""),
    (2500, "/usr/local/lib/snobol4"),
    (2501, "/usr/local/lib/snobol4/local"),
    (2502, "/usr/local/lib/snobol4/lib"),
    (2503, "/usr/local/lib/snobol4/local"),
    (2505, "/usr/local/lib/snobol4"),
];
const RELEASED: &str = "April 24, 2026";

/// Likewise for the sizes of its types in bits, and of its heap and stacks.
pub(crate) const HOST_NUMBERS: &[(i64, i64)] = &[
    (2300, 64),
    (2301, 64),
    (2302, 64),
    (2303, 64),
    (2304, 128),
    (2305, 256),
    (2306, 8),
    (2400, 524_288),
    (2401, 8000),
    (2402, 4000),
];

fn native(bytes: &[u8]) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec());
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

pub(crate) fn path(name: &[u8]) -> PathBuf {
    native(name).into()
}

pub(crate) fn shell(command: &[u8]) -> Command {
    let (program, flag) = if cfg!(windows) { ("cmd", "/C") } else { ("/bin/sh", "-c") };
    let mut shell = Command::new(program);
    shell.arg(flag).arg(native(command));
    shell
}

impl Runtime {
    pub(crate) fn host(&mut self, request: &Value, argument: &Value) -> Result<Value, Fault> {
        if request.is_null() {
            return Ok(join((ARCH, ":", OS, ":snomelt")).into());
        }
        let wrong = Fault::HOST_ARGUMENT;
        let answer = match request.integer_or(wrong)? {
            0 => Some(
                self.parameter
                    .clone()
                    .unwrap_or_else(|| self.arguments_from(self.first_argument()))
                    .into(),
            ),
            // Both systems give the status as `wait` does.
            1 => Some((self.run_command(&argument.text_or(wrong)?)? << 8).into()),
            2 => self.arguments.get(argument.integer_or(wrong)? as usize).map(Value::from),
            3 => Some((self.first_argument() as i64).into()),
            4 => std::env::var_os(native(&argument.text_or(wrong)?))
                .map(|text| text.as_encoded_bytes().into()),
            code => {
                let text = HOST_TEXTS.iter().find(|it| it.0 == code).map(|it| it.1.into());
                match text.or(HOST_NUMBERS.iter().find(|it| it.0 == code).map(|it| it.1.into())) {
                    None => super::outside_domain(wrong)?,
                    fact => fact,
                }
            }
        };
        answer.ok_or(Fault::FAILURE)
    }

    /// Where the program's own arguments start, after any words such as `-1=in.txt`.
    fn first_argument(&self) -> usize {
        let is_channel = |word: &&Str| {
            let digits = word.iter().skip(1).take_while(|byte| byte.is_ascii_digit()).count();
            rules().file_name_third
                && word.starts_with(b"-")
                && digits > 0
                && word.get(1 + digits) == Some(&b'=')
        };
        1 + self.arguments.iter().skip(1).take_while(is_channel).count()
    }

    /// The file that the command line gives a unit, or else SPITBOL's environment does.
    pub(crate) fn channel(&self, unit: &[u8]) -> Option<Str> {
        let start = join(("-", unit, "="));
        let given = self.arguments.iter().rev().find_map(|word| word.strip_prefix(&start[..]));
        let variable = || std::env::var_os(native(unit)).filter(|_| rules().file_name_third);
        given.map(Str::from).or_else(|| Some(variable()?.as_encoded_bytes().into()))
    }

    fn run_command(&mut self, command: &[u8]) -> Result<i64, Fault> {
        self.files.flush_all()?;
        let status = shell(command).status().or(Err(Fault::FAILURE))?;
        Ok(status.code().unwrap_or(-1).into())
    }

    /// EXIT. A number asks for a save file, and the program goes on as that would when resumed.
    pub(crate) fn exit(&mut self, command: &Value) -> Result<(), Fault> {
        match (command.integer_or(Fault::FAILURE), command.as_bytes()) {
            (Ok(0), _) => {}
            (Ok(_), _) => return self.files.flush_all(),
            (_, Some(command)) => self[Keyword::Code] = self.run_command(command)?,
            _ => return Err(Fault::EXIT_UNAVAILABLE),
        }
        self.handler = None;
        Err(Fault::END)
    }

    /// The time since the program started.
    pub(crate) fn time(&mut self) -> Value {
        self.used_clock = true;
        self.false_time = self.false_time.map(|time| time + FALSE_LEAP);
        let elapsed = self.false_time.unwrap_or_else(|| self.started.elapsed());
        if rules().short_clock {
            (elapsed.as_nanos() as i64).into()
        } else {
            (elapsed.as_micros() as f64 / 1e3).into()
        }
    }

    /// The date and time in UTC.
    pub(crate) fn date(&mut self) -> Str {
        self.used_clock = true;
        let seconds =
            SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs());
        let seconds = if self.false_time.is_some() { FALSE_DATE } else { seconds };
        let (year, month, day) = civil_date(seconds / 86_400);
        let year = if rules().short_clock { year % 100 } else { year };
        let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
        format!("{month:02}/{day:02}/{year:02} {hour:02}:{minute:02}:{second:02}").as_str().into()
    }
}

/// The year, month and day that is so many days into 1970.
fn civil_date(mut days: u64) -> (u64, u64, u64) {
    let (mut year, mut month) = (1970, 1);
    loop {
        let length = match month {
            2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            return (year, month, days + 1);
        }
        days -= length;
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }
}
