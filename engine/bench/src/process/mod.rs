//! A child process under limits of time and memory.

pub mod tree;
pub mod wire;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, ChildStderr, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, RecvTimeoutError, Sender};
use nerode_automata::Automaton;
use serde::Serialize;
use serde::de::DeserializeOwned;

use self::wire::{Message, REPLY_PREFIX};
use crate::outcome::{Failure, Status};

/// How often a child's memory, its time limit and an interruption are checked.
const POLL: Duration = Duration::from_millis(25);
/// How long a child that has closed its output gets to finish its standard error.
const EXIT_WAIT: Duration = Duration::from_millis(100);
const EXIT_POLL: Duration = Duration::from_micros(200);
/// The time that a child gets for loading and converting inputs. A suite's limits do not cover that
/// work.
pub const LOADING_TIME_LIMIT: Duration = Duration::from_secs(60);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes an experiment stop soon, and return what it has measured. It tells whether this was asked
/// before.
pub fn interrupt() -> bool {
    INTERRUPTED.swap(true, Ordering::Relaxed)
}

/// Once this holds, the last thing that was measured may have been cut short.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// A subcommand of `nerode`. `executable` has the program that starts it, and any first arguments.
pub fn subcommand(executable: &[PathBuf], name: &str) -> Command {
    let mut command = Command::new(executable.first().cloned().unwrap_or_default());
    command.args(executable.iter().skip(1)).arg(name);
    command
}

/// How a child's memory is limited, and where its other output goes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supervision {
    pub memory_limit: u64,
    /// The work is done by the processes that it starts, so it is their memory that counts.
    pub delegates: bool,
    /// What it prints beside its replies goes to our standard error.
    pub echoes: bool,
}

impl Supervision {
    pub fn with_memory_limit(memory_limit: u64) -> Self {
        Self {
            memory_limit,
            ..Self::default()
        }
    }

    fn echo(self, line: &str) {
        if self.echoes {
            _ = writeln!(std::io::stderr(), "{line}");
        }
    }
}

/// A running child. Dropping it kills the child and all that the child has started.
pub struct Process {
    child: Child,
    replies: Receiver<Message>,
    /// The thread that reads the child's standard error, and returns its last line.
    last_error_line: Option<JoinHandle<String>>,
    supervision: Supervision,
    has_ended: bool,
}

impl Process {
    /// Starts a child, and sends it its first message.
    pub fn start(
        mut command: Command,
        first: &impl Serialize,
        supervision: Supervision,
    ) -> Result<Self, Failure> {
        tree::start_in_own_group(&mut command);
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .map_err(|error| Failure(Status::Crashed, format!("cannot be started: {error}")))?;

        let stdout = child.stdout.take().expect("it is piped");
        let stderr = child.stderr.take().expect("it is piped");
        let (sender, replies) = crossbeam::channel::unbounded();
        std::thread::spawn(move || forward_replies(stdout, &sender, supervision));
        let last_error_line = std::thread::spawn(move || read_to_last_line(stderr, supervision));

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
        let text = serde_json::to_string(message).map_err(Failure::refused)?;
        self.send_line(&text, automata);
        Ok(())
    }

    /// A failure to write is ignored. The child has then died, which [`Self::receive`] reports.
    pub fn send_line(&mut self, text: &str, automata: &[&Automaton]) {
        if let Some(stdin) = &mut self.child.stdin {
            _ = stdin.write_all(&wire::encode(text, automata));
        }
    }

    /// Waits for the next reply and its automata, while holding the child to its limits.
    pub fn receive<T: DeserializeOwned>(
        &mut self,
        limit: Duration,
    ) -> Result<(T, Vec<Automaton>), Failure> {
        let started = Instant::now();
        let Message { text, automata } = loop {
            match self.replies.recv_timeout(POLL) {
                Ok(message) => break message,
                Err(RecvTimeoutError::Disconnected) => return Err(self.cause_of_death()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if is_interrupted() {
                return Err(Failure(Status::NotRun, "interrupted".into()));
            }
            if started.elapsed() > limit {
                return Err(Failure::timed_out(limit));
            }
            self.check_memory(Some(self.resident_bytes()))?;
        };

        let reply = serde_json::from_str(&text)
            .map_err(|error| Failure::invalid(format!("its reply cannot be read: {error}")))?;
        Ok((reply, automata))
    }

    fn resident_bytes(&self) -> u64 {
        if self.supervision.delegates {
            tree::memory_of_descendants(self.child.id())
        } else {
            tree::own_memory(self.child.id())
        }
    }

    /// Fails if this much memory is known, and exceeds the child's limit.
    pub fn check_memory(&self, bytes: Option<u64>) -> Result<(), Failure> {
        if bytes > Some(self.supervision.memory_limit) {
            return Err(Failure(
                Status::OutOfMemory,
                format!("took more than {} MiB", self.supervision.memory_limit >> 20),
            ));
        }
        Ok(())
    }

    /// Kills the child and all that it has started, and returns its exit status in words.
    fn end(&mut self) -> String {
        // Only the first call kills. After the wait below, the id may belong to another process.
        if !self.has_ended {
            self.has_ended = true;
            if self.supervision.delegates {
                tree::end_descendants(self.child.id());
            }
            tree::end_group(&mut self.child);
        }
        self.child
            .wait()
            .map_or_else(|error| error.to_string(), |status| status.to_string())
    }

    /// Finds out why the child has closed its output. A child that is still running is of no more
    /// use, and is killed.
    fn cause_of_death(&mut self) -> Failure {
        let started = Instant::now();
        while let Some(reader) = &self.last_error_line
            && !reader.is_finished()
            && started.elapsed() < EXIT_WAIT
        {
            std::thread::sleep(EXIT_POLL);
        }

        let status = self.end();
        let reader = self.last_error_line.take_if(|reader| reader.is_finished());
        let line = reader.and_then(|reader| reader.join().ok());
        Failure::died(&status, &line.unwrap_or_default())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}

/// Passes on the replies in a child's standard output, without their prefix.
fn forward_replies(stdout: ChildStdout, replies: &Sender<Message>, supervision: Supervision) {
    for Message { text, automata } in wire::messages(stdout) {
        if let Some(reply) = text.strip_prefix(REPLY_PREFIX) {
            _ = replies.send(Message {
                text: reply.into(),
                automata,
            });
        } else {
            supervision.echo(&text);
        }
    }
}

fn read_to_last_line(stderr: ChildStderr, supervision: Supervision) -> String {
    let mut last = String::new();
    for line in wire::messages(stderr) {
        supervision.echo(&line.text);
        last = line.text;
    }
    last
}
