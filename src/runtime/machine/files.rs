//! Units, files and the association of variables with them.

use std::cell::RefMut;
use std::io::{self, ErrorKind, SeekFrom};

use super::super::builtins::strings::trimmed_length;
use super::super::dialect::rules;
use super::super::values::{Convert, Referent};
use super::super::{Fault, Keyword, Parts, Piece, Reach, Runtime, Str, Value};
use super::mode::Mode;
use super::stream::{Device, Shared, Stream};
use super::symbols::{FIELD, WATCH_READS, WATCH_WRITES};

/// The standard streams' places in the list of streams.
const INPUT: usize = 0;
const OUTPUT: usize = 1;
const ERRORS: usize = 2;
const KEYBOARD: usize = 3;
/// The unit number of the first. The others follow it.
const FIRST_UNIT: i64 = 5;
const LAST_UNIT: i64 = 256;
const DEFAULT_RECORD: u32 = 1024;

/// A variable's tie to a unit.
#[derive(Clone, Copy)]
pub(crate) struct Association {
    unit: u32,
    /// The size of a binary record.
    length: u32,
    longest_line: Option<u32>,
}

/// What INPUT and OUTPUT refer to by a number or a name.
struct Unit {
    key: Value,
    /// A standard stream, or else its own.
    standard: Option<usize>,
    own: Shared,
}

/// Hears a file's name, whether it is for writing, and whether it could be opened.
pub(super) type OnOpen = Box<dyn FnMut(&[u8], bool, bool) + Send>;

#[derive(Default)]
pub(crate) struct Files {
    standard: [Shared; 4],
    units: Vec<Unit>,
    pub(super) on_open: Option<OnOpen>,
}

#[cold]
fn write_fault(error: io::Error) -> Fault {
    if error.kind() == ErrorKind::BrokenPipe {
        Fault::CLOSED_PIPE
    } else {
        Fault::WRITE_FAILED.because(error)
    }
}

#[cold]
fn read_fault(error: io::Error) -> Fault {
    Fault::READ_FAILED.because(error)
}

impl Files {
    fn stream(&self, unit: usize) -> RefMut<'_, Stream> {
        let Unit { standard, own, .. } = &self.units[unit];
        standard.map_or(own, |standard| &self.standard[standard]).get()
    }

    fn open(&mut self, name: &[u8], mode: &Mode, writes: bool) -> io::Result<Device> {
        let device = mode.open(name, writes);
        if let Some(on_open) = &mut self.on_open {
            on_open(name, writes, device.is_ok());
        }
        device
    }

    fn find(&self, key: &Value) -> Option<usize> {
        self.units.iter().position(|unit| unit.key.is_identical(key))
    }

    fn find_or_add(&mut self, key: Value) -> usize {
        self.find(&key).unwrap_or_else(|| {
            self.units.push(Unit { key, standard: None, own: Shared::default() });
            self.units.len() - 1
        })
    }

    fn is_open(&self, unit: usize) -> bool {
        self.units[unit].standard.is_some() || !self.units[unit].own.get().is_closed()
    }

    fn flush_output(&mut self) -> Result<(), Fault> {
        self.standard[OUTPUT].get().flush().map_err(write_fault)
    }

    /// Passes on everything written so far, so that another reader sees it.
    pub(crate) fn flush_all(&mut self) -> Result<(), Fault> {
        self.flush_output()?;
        self.units.iter_mut().try_for_each(|unit| unit.own.get().flush().map_err(write_fault))
    }

    pub(super) fn close_all(&mut self) -> Result<(), Fault> {
        let flushed = self.flush_output();
        let closed: Vec<_> =
            self.units.iter_mut().map(|unit| unit.own.get().close().map_err(write_fault)).collect();
        closed.into_iter().fold(flushed, Result::and)
    }
}

impl Runtime {
    pub(super) fn start_files(&mut self, input: Stream, output: Stream, errors: Stream) {
        self.files
            .standard
            .iter()
            .zip([input, output, errors])
            .for_each(|(it, stream)| it.reset(stream));
        for standard in INPUT..=KEYBOARD {
            let key = (FIRST_UNIT + standard as i64).into();
            self.files.units.push(Unit { key, standard: Some(standard), own: Shared::default() });
        }
        let association = |unit: Option<usize>| {
            unit.map(|unit| Association {
                unit: unit as u32,
                length: DEFAULT_RECORD,
                longest_line: None,
            })
        };
        let variables = [
            ("INPUT", Some(INPUT), None),
            ("OUTPUT", None, Some(OUTPUT)),
            ("TERMINAL", Some(KEYBOARD), Some(ERRORS)),
        ];
        for (name, input, output) in variables {
            let symbol = self.symbol(&name.into());
            if !symbol.has(FIELD) {
                symbol.raise(WATCH_READS | WATCH_WRITES);
                symbol.input.set(association(input));
                symbol.output.set(association(output));
            }
        }
    }

    /// The next line of standard input, trimmed as `&TRIM` says.
    #[inline]
    pub fn input(&mut self) -> Result<Option<Str>, Fault> {
        self.standard_line(self[Keyword::Trim] != 0)
    }

    #[inline]
    pub fn input_trimmed(&mut self) -> Result<Option<Str>, Fault> {
        self.standard_line(true)
    }

    #[inline]
    pub fn input_untrimmed(&mut self) -> Result<Option<Str>, Fault> {
        self.standard_line(false)
    }

    fn standard_line(&mut self, trim: bool) -> Result<Option<Str>, Fault> {
        if let Some(line) = self.files.standard[INPUT].get().buffered_line(trim) {
            return Ok(Some(line));
        }
        // Whoever is to type the line may be waiting for a prompt.
        self.files.flush_output()?;
        self.files.standard[INPUT].get().line(trim).map_err(read_fault)
    }

    /// Writes a line to standard output.
    #[inline(always)]
    pub fn output(&mut self, parts: impl Parts) -> Result<(), Fault> {
        self.output_pieces(parts.pieces().as_ref())
    }

    #[inline(never)]
    fn output_pieces(&mut self, pieces: &[Piece]) -> Result<(), Fault> {
        write_pieces(&mut self.files.standard[OUTPUT].get(), pieces, true)
    }

    /// Writes a line to standard error.
    pub fn terminal(&mut self, parts: impl Parts) -> Result<(), Fault> {
        let flushed = self.files.flush_output();
        write_pieces(&mut self.files.standard[ERRORS].get(), parts.pieces().as_ref(), true)
            .and(flushed)
    }

    /// Reads for an associated variable. It gives `None` while `&INPUT` is off.
    pub(super) fn read_record(
        &mut self,
        Association { unit, length, longest_line }: Association,
    ) -> Result<Option<Str>, Fault> {
        if self[Keyword::Input] == 0 {
            return Ok(None);
        }
        let (unit, trim) = (unit as usize, self[Keyword::Trim] != 0);
        let standard = self.files.units[unit].standard;
        if standard == Some(KEYBOARD) && self.files.standard[KEYBOARD].get().is_closed() {
            let terminal = self.files.open(b"/dev/tty", &Mode::default(), false);
            self.files.standard[KEYBOARD].reset(Stream::new(terminal.unwrap_or_default()));
        }
        let record = if standard == Some(INPUT) && !self.files.standard[INPUT].get().is_binary {
            self.standard_line(trim)?
        } else {
            if standard.is_some() {
                self.files.flush_output()?;
            }
            let mut stream = self.files.stream(unit);
            if stream.is_binary { stream.record(length as usize) } else { stream.line(trim) }
                .map_err(read_fault)?
        };
        let mut record = record.ok_or(Fault::FAILURE)?;
        if let Some(longest) = longest_line.filter(|&longest| record.len() > longest as usize) {
            let kept = &record[..longest as usize];
            record = record.slice(..if trim { trimmed_length(kept) } else { kept.len() });
        }
        self.within_max_length(record).map(Some)
    }

    pub(super) fn write_record(
        &mut self,
        association: Association,
        value: &Value,
    ) -> Result<(), Fault> {
        if self[Keyword::Output] == 0 {
            return Ok(());
        }
        let unit = association.unit as usize;
        if self.files.units[unit].standard == Some(ERRORS) {
            self.files.flush_output()?;
        }
        let with_line_end = self.files.units[unit].own.get().has_line_ends();
        write_pieces(&mut self.files.stream(unit), &[Piece::Value(value)], with_line_end)
    }

    /// The key of a unit. CSNOBOL4's are numbers, and SPITBOL's may be any name.
    fn unit_key(&self, unit: &Value, fault: Fault) -> Result<Value, Fault> {
        match unit.integer_or(fault) {
            Ok(number) if number < 0 => Err(fault.in_class(12)),
            Ok(number) => Ok(number.into()),
            Err(_) => Ok(self.fold(unit.str_or(fault.in_class(1))?).into()),
        }
    }

    /// INPUT, or OUTPUT if it `writes`.
    pub(crate) fn associate(
        &mut self,
        [variable, unit, third, fourth]: [&Value; 4],
        writes: bool,
    ) -> Result<(), Fault> {
        let [bad_variable, bad_unit, bad_third, no_file] = if writes {
            [Fault::OUTPUT_FIRST, Fault::OUTPUT_SECOND, Fault::OUTPUT_THIRD, Fault::OUTPUT_FILE]
        } else {
            [Fault::INPUT_FIRST, Fault::INPUT_SECOND, Fault::INPUT_THIRD, Fault::INPUT_FILE]
        };
        let Referent::Variable(symbol) = self.name_or(variable, bad_variable)?.referent() else {
            return Err(bad_variable.because("only a plain variable can be associated with a file"));
        };
        self.pass(self.symbol_at(symbol), Reach::Watched)?;
        let key = self.unit_key(unit, bad_unit)?;
        let (third, fourth) = (third.str_or(bad_third)?, fourth.str_or(bad_third)?);
        let channel = unit.try_text().filter(|it| !it.is_empty()).and_then(|it| self.channel(&it));
        let (name, mode) = if rules().file_name_third && fourth.is_empty() {
            Mode::of_specification(&third)
        } else {
            (&fourth[..], Mode::of_letters(&third).ok_or(Fault::FAILURE)?)
        };
        let unit = match key.as_integer() {
            Some(0) if name.is_empty() => usize::from(writes),
            Some(0) => self.files.find_or_add((-1 - symbol as i64).into()),
            Some(number) if number > LAST_UNIT && !rules().file_name_third => {
                return Err(Fault::FAILURE);
            }
            _ => self.files.find_or_add(key),
        };
        if !name.is_empty() {
            self.open(unit, name, &mode, writes)?;
        } else if !self.files.is_open(unit) {
            match channel {
                Some(file) => {
                    let (name, mode) = Mode::of_specification(&file);
                    self.open(unit, name, &mode, writes)?;
                    self.apply_mode(unit, &mode, writes);
                }
                None if rules().file_name_third => return Err(no_file),
                None if writes => self.files.units[unit]
                    .own
                    .reset(Stream::new(Device::Sink(Box::new(io::sink())))),
                None => {}
            }
        }
        self.apply_mode(unit, &mode, writes);

        let length = mode.length.filter(|&length| length > 0).unwrap_or(DEFAULT_RECORD);
        let symbol = self.symbol_at(symbol);
        symbol.watch(WATCH_READS | WATCH_WRITES)?;
        if writes { &symbol.output } else { &symbol.input }.set(Some(Association {
            unit: unit as u32,
            length,
            longest_line: mode.longest_line,
        }));
        Ok(())
    }

    fn open(&mut self, unit: usize, name: &[u8], mode: &Mode, writes: bool) -> Result<(), Fault> {
        self.files.flush_all()?;
        let standard = match name {
            b"-" => Some(usize::from(writes)),
            b"/dev/stdin" => Some(INPUT),
            b"/dev/stdout" => Some(OUTPUT),
            b"/dev/stderr" => Some(ERRORS),
            _ => None,
        };
        let own = match standard {
            Some(_) => Stream::default(),
            None => Stream::new(self.files.open(name, mode, writes).or(Err(Fault::FAILURE))?),
        };
        let unit = &mut self.files.units[unit];
        unit.standard = standard;
        std::mem::replace(&mut *unit.own.get(), own).close().map_err(write_fault)
    }

    /// Output options stay with the unit, so that a prompt's unit can share standard output.
    fn apply_mode(&mut self, unit: usize, mode: &Mode, writes: bool) {
        let mut stream =
            if writes { self.files.units[unit].own.get() } else { self.files.stream(unit) };
        stream.is_binary |= mode.binary;
        stream.omits_line_ends |= mode.omits_line_ends;
        drop(stream);
        if mode.unbuffered && writes {
            self.files.stream(unit).stop_buffering();
        }
    }

    pub(crate) fn detach(&mut self, variable: &Value) -> Result<(), Fault> {
        if let Referent::Variable(symbol) =
            self.name_or(variable, Fault::DETACH_ARGUMENT)?.referent()
        {
            self.symbol_at(symbol).input.set(None);
            self.symbol_at(symbol).output.set(None);
        }
        Ok(())
    }

    /// The open unit that an argument names. CSNOBOL4 passes over one that is not open.
    fn open_unit(
        &self,
        unit: &Value,
        [bad, null, missing]: [Fault; 3],
    ) -> Result<Option<usize>, Fault> {
        let key = self.unit_key(unit, bad)?;
        match self.files.find(&key).filter(|&unit| self.files.is_open(unit)) {
            _ if key.as_integer() == Some(0) => Err(null),
            None if rules().file_name_third => Err(missing),
            unit => Ok(unit),
        }
    }

    pub(crate) fn end_file(&mut self, unit: &Value) -> Result<(), Fault> {
        let faults = [Fault::ENDFILE_ARGUMENT, Fault::ENDFILE_NULL, Fault::ENDFILE_NO_FILE];
        let Some(unit) = self.open_unit(unit, faults)? else { return Ok(()) };
        if rules().file_name_third {
            let ties = self
                .symbols
                .entries()
                .iter()
                .flat_map(|(_, symbol)| [&symbol.input, &symbol.output]);
            ties.for_each(|tie| {
                tie.set(tie.get().filter(|association| association.unit as usize != unit))
            });
        }
        self.files.flush_output()?;
        self.files.units[unit].standard = None;
        self.files.units[unit].own.get().close().map_err(write_fault)
    }

    pub(crate) fn rewind(&mut self, unit: &Value) -> Result<(), Fault> {
        let faults = [Fault::REWIND_ARGUMENT, Fault::REWIND_NULL, Fault::REWIND_NO_FILE];
        if let Some(unit) = self.open_unit(unit, faults)? {
            self.files.stream(unit).flush().map_err(write_fault)?;
            // A pipe cannot be rewound, and the program is not told.
            let _ = self.files.stream(unit).seek(SeekFrom::Start(0));
        }
        Ok(())
    }

    pub(crate) fn backspace(&mut self, unit: &Value) -> Result<(), Fault> {
        let faults =
            [Fault::BACKSPACE_ARGUMENT, Fault::BACKSPACE_ARGUMENT, Fault::BACKSPACE_NO_FILE];
        let unit = self.open_unit(unit, faults)?.ok_or(Fault::FAILURE)?;
        self.files.stream(unit).backspace().or(Err(Fault::FAILURE))
    }

    /// SET. It gives the new position.
    pub(crate) fn seek(&mut self, [unit, offset, whence]: [&Value; 3]) -> Result<i64, Fault> {
        let unit =
            self.open_unit(unit, [Fault::SET_FIRST, Fault::SET_FIRST, Fault::SET_NO_FILE])?;
        let target =
            match (offset.integer_or(Fault::SET_SECOND)?, whence.integer_or(Fault::SET_THIRD)?) {
                (offset @ 0.., 0) => SeekFrom::Start(offset as u64),
                (offset, 1) => SeekFrom::Current(offset),
                (offset, 2) => SeekFrom::End(offset),
                _ => return Err(Fault::FAILURE),
            };
        let position = self.files.stream(unit.ok_or(Fault::FAILURE)?).seek(target);
        position.map(|position| position as i64).or(Err(Fault::FAILURE))
    }

    pub(crate) fn eject(&mut self, unit: &Value) -> Result<(), Fault> {
        let faults = [Fault::EJECT_ARGUMENT, Fault::EJECT_ARGUMENT, Fault::EJECT_NO_FILE];
        let unit = if unit.is_null() { Some(OUTPUT) } else { self.open_unit(unit, faults)? };
        let page = rules().new_page.as_bytes();
        unit.map_or(Ok(()), |unit| {
            write_pieces(&mut self.files.stream(unit), &[Piece::Bytes(page)], false)
        })
    }

    /// The highest unit number that is not in use.
    pub(crate) fn free_unit(&self) -> Option<i64> {
        let is_free = |&number: &i64| {
            self.files.find(&number.into()).is_none_or(|unit| !self.files.is_open(unit))
        };
        (20..=LAST_UNIT).rev().find(is_free)
    }
}

fn write_pieces(stream: &mut Stream, pieces: &[Piece], with_line_end: bool) -> Result<(), Fault> {
    for piece in pieces {
        if let Piece::Value(value) = piece
            && let Some((bytes, length)) = value.as_short()
        {
            stream.push_short(bytes, length);
        } else if let Some(bytes) = piece.bytes() {
            stream.push(bytes);
        } else {
            stream.push(&piece.with_value(Value::printed));
        }
    }
    stream.end_record(with_line_end).map_err(write_fault)
}
