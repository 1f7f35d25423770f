//! A child process under limits of time and memory.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError};
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::cell::{MARK, Order, Reply};
use crate::results::Status;

/// How often the child's memory is looked at.
const POLL: Duration = Duration::from_millis(25);

/// Why a cell has no time.
#[derive(Debug)]
pub struct Ending(pub Status, pub String);

/// It is killed when it is dropped.
pub struct Process {
    child: Child,
    replies: Receiver<String>,
    /// The last line of its standard error.
    last_words: Option<JoinHandle<String>>,
    memory_limit: u64,
}

/// Lines of at most 256 MiB, so that a child that babbles cannot fill the memory.
fn lines(stream: impl Read) -> impl Iterator<Item = String> {
    let mut stream = BufReader::new(stream);
    std::iter::from_fn(move || {
        let mut line = Vec::new();
        let length = (&mut stream).take(1 << 28).read_until(b'\n', &mut line).ok()?;
        (length > 0).then(|| String::from_utf8_lossy(&line).trim().into())
    })
}

impl Process {
    pub fn start(mut command: Command, order: &Order) -> io::Result<Self> {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (out, err) = child.stdout.take().zip(child.stderr.take()).expect("both are piped");
        let (sender, replies) = crossbeam::channel::unbounded();
        std::thread::spawn(move || {
            lines(out)
                .filter_map(|line| line.strip_prefix(MARK).map(String::from))
                .try_for_each(|reply| sender.send(reply))
        });
        let last_words =
            std::thread::spawn(|| lines(err).filter(|line| !line.is_empty()).last().unwrap_or_default());
        let mut process =
            Self { child, replies, last_words: Some(last_words), memory_limit: order.memory_limit };
        process.send(&serde_json::to_string(order)?);
        Ok(process)
    }

    /// A child that has died is noticed when its reply is missed.
    pub fn send(&mut self, line: &str) {
        self.child.stdin.as_mut().map(|stdin| writeln!(stdin, "{line}"));
    }

    pub fn receive(&mut self, limit: Duration) -> Result<Reply, Ending> {
        let (started, mut system, pid) = (Instant::now(), System::new(), Pid::from_u32(self.child.id()));
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(reply) => {
                    let garbled =
                        |error| Ending(Status::Invalid, format!("its reply cannot be read: {error}"));
                    return serde_json::from_str(&reply).map_err(garbled);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.death()),
                Err(RecvTimeoutError::Timeout) if started.elapsed() > limit => {
                    return Err(Ending(Status::Timeout, format!("no answer within {limit:?}")));
                }
                Err(RecvTimeoutError::Timeout) => {
                    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
                    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), true, memory);
                    self.admit(system.process(pid).map(sysinfo::Process::memory))?;
                }
            }
        }
    }

    pub fn admit(&self, bytes: Option<u64>) -> Result<(), Ending> {
        if bytes > Some(self.memory_limit) {
            return Err(Ending(
                Status::OutOfMemory,
                format!("took more than {} MiB", self.memory_limit >> 20),
            ));
        }
        Ok(())
    }

    fn death(&mut self) -> Ending {
        // Its output is closed. If it has not ended as well, it is of no more use.
        std::thread::sleep(POLL);
        _ = self.child.kill();
        let status = self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string());
        let said = self.last_words.take_if(|words| words.is_finished()).and_then(|words| words.join().ok());
        match said.unwrap_or_default() {
            said if said.is_empty() => Ending(Status::Crashed, status),
            said if ["memory allocation of", "bad_alloc", "MemoryError"]
                .iter()
                .any(|sign| said.contains(sign)) =>
            {
                Ending(Status::OutOfMemory, said)
            }
            said => Ending(Status::Crashed, format!("{status}: {said:.200}")),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
