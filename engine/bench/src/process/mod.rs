//! A child process under limits of time and memory.

pub mod tree;
pub mod wire;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError};
use nerode_automata::Automaton;
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::wire::{Message, REPLY_PREFIX};
use crate::outcome::{Failure, Status};

/// How often the child's memory is looked at.
const POLL: Duration = Duration::from_millis(25);
/// For loading and converting inputs, which a suite's time limits are not about.
pub const LOADING_TIME_LIMIT: Duration = Duration::from_secs(60);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes an experiment stop soon, and return what it has measured. It tells whether this was asked before.
pub fn interrupt() -> bool {
    INTERRUPTED.swap(true, Ordering::Relaxed)
}

/// Once this holds, the last thing that was measured may have been cut short.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// One of the commands of `nerode`, which these words start.
pub fn subcommand(executable: &[PathBuf], name: &str) -> Command {
    let mut command = Command::new(executable.first().cloned().unwrap_or_default());
    command.args(executable.iter().skip(1)).arg(name);
    command
}

/// How a child is looked after.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supervision {
    pub memory_limit: u64,
    /// The work is done by the processes that it starts, so it is their memory that counts.
    pub delegates: bool,
    /// What it prints beside its replies goes to our standard error.
    pub echoes: bool,
}

/// It is killed when it is dropped, with all that it has started.
pub struct Process {
    child: Child,
    replies: Receiver<Message>,
    /// The last line of its standard error.
    last_error_line: Option<JoinHandle<String>>,
    supervision: Supervision,
    has_ended: bool,
}

impl Process {
    pub fn start(
        mut command: Command,
        first: &impl Serialize,
        supervision: Supervision,
    ) -> Result<Self, Failure> {
        tree::start_in_own_group(&mut command);
        let child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut child = child
            .map_err(|error| Failure(Status::Crashed, format!("cannot be started: {error}")))?;
        let (out, err) = child
            .stdout
            .take()
            .zip(child.stderr.take())
            .expect("both are piped");
        let echo = move |line: &str| {
            _ = supervision
                .echoes
                .then(|| writeln!(std::io::stderr(), "{line}"))
        };
        let (sender, replies) = crossbeam::channel::unbounded();
        std::thread::spawn(move || {
            for Message { text, automata } in wire::messages(out) {
                match text.strip_prefix(REPLY_PREFIX) {
                    Some(reply) => {
                        _ = sender.send(Message {
                            text: reply.into(),
                            automata,
                        })
                    }
                    None => echo(&text),
                }
            }
        });
        let last_error_line = std::thread::spawn(move || {
            wire::messages(err)
                .map(|line| line.text)
                .inspect(|line| echo(line))
                .last()
                .unwrap_or_default()
        });
        let mut process = Self {
            child,
            replies,
            last_error_line: Some(last_error_line),
            supervision,
            has_ended: false,
        };
        process.send(first, &[])?;
        Ok(process)
    }

    pub fn send(
        &mut self,
        message: &impl Serialize,
        automata: &[&Automaton],
    ) -> Result<(), Failure> {
        let text = serde_json::to_string(message)
            .map_err(|error| Failure(Status::Refused, error.to_string()))?;
        self.send_line(&text, automata);
        Ok(())
    }

    /// A child that has died is noticed when its reply is missed.
    pub fn send_line(&mut self, text: &str, automata: &[&Automaton]) {
        self.child
            .stdin
            .as_mut()
            .map(|stdin| stdin.write_all(&wire::encode(text, automata)));
    }

    pub fn receive<T: DeserializeOwned>(
        &mut self,
        limit: Duration,
    ) -> Result<(T, Vec<Automaton>), Failure> {
        let (started, id) = (Instant::now(), self.child.id());
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(Message { text, automata }) => {
                    let garbled = |error| {
                        Failure(
                            Status::Invalid,
                            format!("its reply cannot be read: {error}"),
                        )
                    };
                    return Ok((serde_json::from_str(&text).map_err(garbled)?, automata));
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.death()),
                Err(_) if is_interrupted() => {
                    return Err(Failure(Status::NotRun, "interrupted".into()));
                }
                Err(_) if started.elapsed() > limit => return Err(Failure::timed_out(limit)),
                Err(_) if self.supervision.delegates => {
                    self.check_memory(Some(tree::memory_of_descendants(id)))?
                }
                Err(_) => self.check_memory(Some(tree::own_memory(id)))?,
            }
        }
    }

    pub fn check_memory(&self, bytes: Option<u64>) -> Result<(), Failure> {
        if bytes > Some(self.supervision.memory_limit) {
            return Err(Failure(
                Status::OutOfMemory,
                format!("took more than {} MiB", self.supervision.memory_limit >> 20),
            ));
        }
        Ok(())
    }

    fn end(&mut self) -> String {
        // Once it has been waited for, its id may be another's.
        if !std::mem::replace(&mut self.has_ended, true) {
            if self.supervision.delegates {
                tree::end_descendants(self.child.id());
            }
            tree::end_group(&mut self.child);
        }
        self.child
            .wait()
            .map_or_else(|error| error.to_string(), |status| status.to_string())
    }

    /// Its output is closed. If it has not ended as well, it is of no more use.
    fn death(&mut self) -> Failure {
        let started = Instant::now();
        while started.elapsed() < 4 * POLL
            && self
                .last_error_line
                .as_ref()
                .is_some_and(|words| !words.is_finished())
        {
            std::thread::sleep(Duration::from_micros(200));
        }
        let status = self.end();
        let said = self
            .last_error_line
            .take_if(|words| words.is_finished())
            .and_then(|words| words.join().ok());
        Failure::died(&status, &said.unwrap_or_default())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
