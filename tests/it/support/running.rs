//! A command that runs beside the test.

use std::{
    fs::File,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use rustix::process::{Pid, Signal, kill_process};

use super::{Scratch, words};

/// Polls until `found` gives something. The limit only turns a hang into a failure.
#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(120), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// It is killed when dropped.
pub struct Running {
    pub child: Child,
    log: tempfile::NamedTempFile,
}

impl Scratch {
    pub fn start(&self, line: &str) -> Running {
        Running::start(self.command(&words(line)))
    }
}

impl Running {
    pub fn start(mut command: Command) -> Running {
        let log = tempfile::NamedTempFile::new().unwrap();
        let stderr = File::options().append(true).open(log.path()).unwrap();
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr).spawn().unwrap();
        Running { child, log }
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.log.path()).unwrap()).into_owned()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits for a line of standard error with `part`, and gives what follows it.
    #[track_caller]
    pub fn logged(&mut self, part: &str) -> String {
        let rest = |log: String| Some(log.split_once(part)?.1.split_once('\n')?.0.to_owned());
        wait_until(part, || self.has_ended() || rest(self.log()).is_some());
        rest(self.log()).unwrap_or_else(|| panic!("no {part:?} in {}", self.log()))
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    #[track_caller]
    pub fn exit_code(&mut self) -> i32 {
        wait_until("the end of the job", || self.has_ended());
        self.child.wait().unwrap().code().expect("killed by a signal")
    }

    /// SIGTERM must end a stream well.
    #[track_caller]
    pub fn terminate(mut self) {
        self.signal(Signal::TERM);
        assert_eq!(self.exit_code(), 0, "{}", self.log());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
