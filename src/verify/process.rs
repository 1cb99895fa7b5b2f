//! A child process that takes its own children with it when it is stopped.

use std::io;
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::Duration;

use wait_timeout::ChildExt;

/// Stops the process, and all that it started, when dropped.
pub struct Process(Child);

impl Process {
    /// It never has our terminal. If it `has_terminal`, that is its standard error.
    pub fn start(mut command: Command, has_terminal: bool) -> io::Result<Self> {
        let command = &mut command;
        group::set_apart(command, has_terminal);
        // An executable just written stays busy until another thread's child has left its fork.
        for _ in 0..50 {
            match group::start(command) {
                Err(error) if error.kind() == io::ErrorKind::ExecutableFileBusy => {
                    thread::sleep(Duration::from_millis(20));
                }
                started => return started.map(Self),
            }
        }
        group::start(command).map(Self)
    }

    pub fn wait(&mut self, time: Duration) -> io::Result<Option<ExitStatus>> {
        self.0.wait_timeout(time)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        group::stop(&mut self.0);
        self.0.wait().ok();
    }
}

#[cfg(unix)]
mod group {
    use std::io;
    use std::os::unix::process::CommandExt;
    use std::process::{Child, Command};
    use std::sync::{LazyLock, Mutex, Once};

    use rustix::process::{Pid, Signal, ioctl_tiocsctty, kill_process_group, setsid};
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use crate::verify::given::TERMINAL;

    static RUNNING: Mutex<Vec<Pid>> = Mutex::new(Vec::new());

    pub fn set_apart(command: &mut Command, has_terminal: bool) {
        static AT_TERMINAL: LazyLock<bool> =
            LazyLock::new(|| std::fs::File::open(TERMINAL).is_ok());
        if !has_terminal && !*AT_TERMINAL {
            // A group is quicker to start than a session, which needs a fork.
            command.process_group(0);
            return;
        }
        let start_session = move || {
            setsid()?;
            if has_terminal {
                ioctl_tiocsctty(io::stderr())?;
            }
            Ok(())
        };
        // SAFETY: between fork and exec this makes two system calls, and neither locks nor allocates.
        unsafe { command.pre_exec(start_session) };
    }

    pub fn start(command: &mut Command) -> io::Result<Child> {
        static FORWARDING: Once = Once::new();
        FORWARDING.call_once(|| drop(std::thread::spawn(stop_all_on_interrupt)));
        let mut running = RUNNING.lock().unwrap();
        let child = command.spawn()?;
        running.push(Pid::from_child(&child));
        Ok(child)
    }

    pub fn stop(child: &mut Child) {
        let group = Pid::from_child(child);
        kill_process_group(group, Signal::KILL).ok();
        RUNNING.lock().unwrap().retain(|other| *other != group);
    }

    /// The terminal sends Ctrl-C to its own process group only.
    fn stop_all_on_interrupt() -> io::Result<()> {
        let Some(signal) = Signals::new([SIGINT, SIGTERM])?.forever().next() else { return Ok(()) };
        let running = RUNNING.lock().unwrap();
        for group in running.iter() {
            kill_process_group(*group, Signal::KILL).ok();
        }
        emulate_default_handler(signal)
    }
}

#[cfg(not(unix))]
mod group {
    use std::process::{Child, Command};

    pub fn set_apart(_: &mut Command, _: bool) {}

    pub fn start(command: &mut Command) -> std::io::Result<Child> {
        command.spawn()
    }

    pub fn stop(child: &mut Child) {
        child.kill().ok();
    }
}
