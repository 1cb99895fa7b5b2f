//! A pseudo-terminal at which a dialogue is typed.
//!
//! It is a run's standard error, which the real systems read for TERMINAL, and its `/dev/tty`,
//! which snomelt's translations read.

pub use system::Terminal;

/// Ctrl-D, which a terminal takes for the end of input.
pub const END_OF_INPUT: u8 = 4;

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::io::{self, ErrorKind, Read, Write};
    use std::process::Command;
    use std::time::{Duration, Instant};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::fs::{Mode, OFlags};
    use rustix::io::{FdFlags, fcntl_setfd, ioctl_fionbio};
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

    use super::END_OF_INPUT;
    use crate::verify::compare::lines;

    /// A terminal silently cuts a longer one.
    const LONGEST_LINE: usize = if cfg!(target_os = "linux") { 4096 } else { 1024 };
    /// What stands for no key.
    const DISABLED: u8 = if cfg!(target_os = "linux") { 0 } else { 0xff };

    pub struct Terminal<'a> {
        ours: File,
        untyped: &'a [u8],
        screen: File,
    }

    impl<'a> Terminal<'a> {
        /// What the command writes to it goes to `screen`, unchanged and without any echo.
        pub fn attach(command: &mut Command, typed: &'a [u8], screen: File) -> io::Result<Self> {
            if typed.contains(&END_OF_INPUT) || lines(typed).any(|it| it.len() >= LONGEST_LINE) {
                return Err(io::Error::other(format!(
                    "a terminal cannot take a Ctrl-D, or a line of {LONGEST_LINE} bytes"
                )));
            }
            let ours = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
            fcntl_setfd(&ours, FdFlags::CLOEXEC)?;
            grantpt(&ours)?;
            unlockpt(&ours)?;
            ioctl_fionbio(&ours, true)?;
            let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
            let theirs = rustix::fs::open(ptsname(&ours, Vec::new())?, flags, Mode::empty())?;
            let mut modes = termios::tcgetattr(&theirs)?;
            modes.make_raw();
            modes.local_modes |= LocalModes::ICANON;
            modes.special_codes[SpecialCodeIndex::VEOF] = END_OF_INPUT;
            modes.special_codes[SpecialCodeIndex::VERASE] = DISABLED;
            modes.special_codes[SpecialCodeIndex::VKILL] = DISABLED;
            termios::tcsetattr(&theirs, OptionalActions::Now, &modes)?;
            command.stderr(theirs);
            Ok(Self { ours: ours.into(), untyped: typed, screen })
        }

        /// Types and listens for this long, or until the other side is closed.
        pub fn converse(&mut self, time: Duration) -> io::Result<()> {
            let deadline = Instant::now() + time;
            while let Some(left) = deadline.checked_duration_since(Instant::now()) {
                let mut awaited = PollFlags::IN;
                if self.untyped.is_empty() {
                    // Each ends one read, and the program may read again.
                    _ = self.ours.write(&[END_OF_INPUT; 16]);
                } else {
                    self.untyped = &self.untyped[self.ours.write(self.untyped).unwrap_or(0)..];
                    awaited |= PollFlags::OUT;
                }
                let left = Timespec::try_from(left).map_err(io::Error::other)?;
                // A signal may cut the wait short, which does no harm.
                _ = poll(&mut [PollFd::new(&self.ours, awaited)], Some(&left));
                if self.listen()?.is_none() {
                    break;
                }
            }
            Ok(())
        }

        /// Takes what the program wrote just before it ended.
        pub fn finish(mut self) -> io::Result<()> {
            while let Some(1..) = self.listen()? {}
            Ok(())
        }

        /// How many bytes there were to take, unless the other side is closed.
        fn listen(&mut self) -> io::Result<Option<usize>> {
            let mut heard = [0; 4096];
            match self.ours.read(&mut heard) {
                Ok(length @ 1..) => self.screen.write_all(&heard[..length]).map(|()| Some(length)),
                Err(cause) if cause.kind() == ErrorKind::WouldBlock => Ok(Some(0)),
                Ok(0) | Err(_) => Ok(None),
            }
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::{fs::File, io, process::Command, time::Duration};

    pub enum Terminal {}

    impl Terminal {
        pub fn attach(_: &mut Command, _: &[u8], _: File) -> io::Result<Self> {
            Err(io::Error::other("a terminal dialogue can be played only on Unix"))
        }

        pub fn converse(&mut self, _: Duration) -> io::Result<()> {
            match *self {}
        }

        pub fn finish(self) -> io::Result<()> {
            match self {}
        }
    }
}
