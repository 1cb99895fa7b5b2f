//! Buffered reading and writing of lines and records.

use std::cell::{RefCell, RefMut};
use std::fs::File;
use std::io::{self, Cursor, ErrorKind, IsTerminal, Read, Seek, SeekFrom, Write};
use std::process::Child;
use std::rc::{Rc, Weak};

use super::super::Str;
use super::super::patterns::find_byte;
use super::super::values::raw::{Builder, SHORT};

const BUFFER: usize = 64 << 10;
/// Lines share blocks of this size: large enough to make allocation rare, and small enough that
/// a line that is kept does not keep much else.
const BLOCK: usize = 2 << 10;

/// What a stream is connected to.
#[derive(Default)]
pub(crate) enum Device {
    #[default]
    Closed,
    File(File),
    Memory(Cursor<Vec<u8>>),
    Source(Box<dyn Read>),
    Sink(Box<dyn Write + Send>),
    Command(Child),
}

impl Device {
    pub(crate) fn standard_input() -> Self {
        // As a file, it can be rewound when it is one.
        #[cfg(unix)]
        if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned() {
            return Self::File(descriptor.into());
        }
        Self::Source(Box::new(io::stdin()))
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Memory(bytes) => bytes.read(buffer),
            Self::Source(source) => source.read(buffer),
            Self::Command(Child { stdout: Some(pipe), .. }) => pipe.read(buffer),
            _ => Ok(0),
        }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::File(file) => file.write_all(bytes),
            Self::Memory(memory) => memory.write_all(bytes),
            Self::Sink(sink) => sink.write_all(bytes).and_then(|()| sink.flush()),
            Self::Command(Child { stdin: Some(pipe), .. }) => pipe.write_all(bytes),
            _ => Err(io::Error::other("the unit is not open for output")),
        }
    }
}

#[derive(Default)]
pub(crate) struct Stream {
    device: Device,
    /// What has been read from the device. The program has had what is before `consumed`.
    read: Vec<u8>,
    consumed: usize,
    filled: usize,
    block: Option<Builder>,
    /// What the device has not been given yet.
    written: Vec<u8>,
    /// How much may wait there.
    patience: usize,
    /// Records are counted in bytes, and no line ends are added or removed.
    pub is_binary: bool,
    /// Output gets no line ends.
    pub omits_line_ends: bool,
}

/// A stream that can still be flushed when the program is stopped in the middle of an operation.
pub(crate) struct Shared(Rc<RefCell<Stream>>);

thread_local! {
    static STREAMS: RefCell<Vec<Weak<RefCell<Stream>>>> = const { RefCell::new(Vec::new()) };
}

impl Default for Shared {
    fn default() -> Self {
        let stream = Rc::default();
        STREAMS.with_borrow_mut(|all| all.push(Rc::downgrade(&stream)));
        Self(stream)
    }
}

impl Shared {
    #[inline(always)]
    pub(crate) fn get(&self) -> RefMut<'_, Stream> {
        self.0.borrow_mut()
    }

    pub(crate) fn reset(&self, stream: Stream) {
        *self.get() = stream;
    }

    /// Flushes each that is not in use, as far as that can be done.
    pub(crate) fn flush_all() {
        for stream in STREAMS.take().iter().filter_map(Weak::upgrade) {
            _ = stream.try_borrow_mut().map(|mut stream| stream.flush());
        }
    }
}

impl Stream {
    pub(crate) fn has_line_ends(&self) -> bool {
        !self.is_binary && !self.omits_line_ends
    }

    pub(crate) fn new(device: Device) -> Self {
        Self { patience: BUFFER, ..Self::unbuffered(device) }
    }

    pub(crate) fn unbuffered(device: Device) -> Self {
        Self { device, ..Self::default() }
    }

    pub(crate) fn standard_output() -> Self {
        let device = Device::Sink(Box::new(io::stdout()));
        if io::stdout().is_terminal() { Self::unbuffered(device) } else { Self::new(device) }
    }

    pub(crate) fn is_closed(&self) -> bool {
        matches!(self.device, Device::Closed)
    }

    pub(crate) fn stop_buffering(&mut self) {
        self.patience = 0;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        self.written.extend_from_slice(bytes);
    }

    /// Pushes a short string as two words, which needs no call.
    #[inline(always)]
    pub(crate) fn push_short(&mut self, bytes: u128, length: usize) {
        let end = self.written.len() + length;
        self.written.extend_from_slice(&bytes.to_le_bytes());
        self.written.truncate(end);
    }

    /// Ends a record, and passes on what has gathered if that is enough.
    #[inline(always)]
    pub(crate) fn end_record(&mut self, with_line_end: bool) -> io::Result<()> {
        if with_line_end {
            self.written.push(b'\n');
        }
        if self.written.len() > self.patience { self.flush() } else { Ok(()) }
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        if self.written.is_empty() {
            return Ok(());
        }
        if self.consumed < self.filled {
            // A device that cannot seek reads and writes independently.
            let _ = self.seek_device(SeekFrom::Current(0));
        }
        let result = self.device.write(&self.written);
        self.written.clear();
        result
    }

    /// The next line, if it has been read from the device already.
    #[inline]
    pub(crate) fn buffered_line(&mut self, trim: bool) -> Option<Str> {
        let length = find_byte(&self.read[self.consumed..self.filled], b'\n')?;
        Some(self.take_line(length + 1, trim))
    }

    pub(crate) fn line(&mut self, trim: bool) -> io::Result<Option<Str>> {
        self.flush()?;
        let mut searched = 0;
        loop {
            let unread = &self.read[self.consumed..self.filled];
            if let Some(length) = find_byte(&unread[searched..], b'\n') {
                return Ok(Some(self.take_line(searched + length + 1, trim)));
            }
            searched = unread.len();
            if !self.refill()? {
                return Ok((searched > 0).then(|| self.take_line(searched, trim)));
            }
        }
    }

    /// The next bytes: so many, or what is left.
    pub(crate) fn record(&mut self, length: usize) -> io::Result<Option<Str>> {
        self.flush()?;
        while self.filled - self.consumed < length && self.refill()? {}
        let start = self.consumed;
        self.consumed = self.filled.min(start.saturating_add(length));
        Ok((start < self.consumed).then(|| self.read[start..self.consumed].into()))
    }

    #[inline]
    fn take_line(&mut self, length: usize, trim: bool) -> Str {
        let mut line = &self.read[self.consumed..self.consumed + length];
        self.consumed += length;
        if let [text @ .., b'\n'] = line {
            line = text.strip_suffix(b"\r").unwrap_or(text);
        }
        if trim {
            line = &line[..super::super::builtins::strings::trimmed_length(line)];
        }
        if line.len() <= SHORT || line.len() > BLOCK / 4 {
            return line.into();
        }
        // The program may have appended to the last line, in the block's free space.
        let block = match &mut self.block {
            Some(block) if block.room() >= line.len() => block.restart(),
            block => block.insert(Builder::new(BLOCK)),
        };
        block.push(line);
        Str(block.take())
    }

    /// Reads more, and says whether there was more.
    fn refill(&mut self) -> io::Result<bool> {
        if self.consumed > 0 {
            self.read.copy_within(self.consumed..self.filled, 0);
            self.filled -= std::mem::take(&mut self.consumed);
        }
        if self.read.len() - self.filled < BUFFER / 2 {
            self.read.resize(self.filled + BUFFER, 0);
        }
        loop {
            match self.device.read(&mut self.read[self.filled..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => {
                    let added = result?;
                    self.filled += added;
                    return Ok(added > 0);
                }
            }
        }
    }

    pub(crate) fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.flush()?;
        self.seek_device(target)
    }

    fn seek_device(&mut self, mut target: SeekFrom) -> io::Result<u64> {
        if let SeekFrom::Current(offset) = &mut target {
            *offset = offset.saturating_sub((self.filled - self.consumed) as i64);
        }
        let position = match &mut self.device {
            Device::File(file) => file.seek(target),
            Device::Memory(bytes) => bytes.seek(target),
            _ => Err(ErrorKind::Unsupported.into()),
        }?;
        (self.consumed, self.filled) = (0, 0);
        Ok(position)
    }

    /// Goes back to the start of the line before.
    pub(crate) fn backspace(&mut self) -> io::Result<()> {
        let mut end = self.seek(SeekFrom::Current(0))?.saturating_sub(1);
        while end > 0 {
            let start = end.saturating_sub(BLOCK as u64);
            self.seek(SeekFrom::Start(start))?;
            let before = self.record((end - start) as usize)?.unwrap_or_default();
            if let Some(line_end) = before.iter().rposition(|&byte| byte == b'\n') {
                end = start + line_end as u64 + 1;
                break;
            }
            end = start;
        }
        self.seek(SeekFrom::Start(end)).map(drop)
    }

    pub(crate) fn close(&mut self) -> io::Result<()> {
        let flushed = self.flush();
        if let Device::Command(mut child) = std::mem::take(self).device {
            drop(child.stdout.take());
            child.wait()?;
        }
        flushed
    }
}
