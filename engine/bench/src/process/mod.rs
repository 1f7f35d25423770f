//! A child process under limits of time and memory.

pub mod family;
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

use self::wire::{MARK, Message};
use crate::outcome::{Ending, Status};

/// How often the child's memory is looked at.
const POLL: Duration = Duration::from_millis(25);
/// For loading and converting inputs, which a suite's time limits are not about.
pub const CHORES: Duration = Duration::from_secs(60);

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
pub struct Care {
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
    last_words: Option<JoinHandle<String>>,
    care: Care,
    has_ended: bool,
}

impl Process {
    pub fn start(mut command: Command, first: &impl Serialize, care: Care) -> Result<Self, Ending> {
        family::set_apart(&mut command);
        let child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut child = child
            .map_err(|error| Ending(Status::Crashed, format!("cannot be started: {error}")))?;
        let (out, err) = child
            .stdout
            .take()
            .zip(child.stderr.take())
            .expect("both are piped");
        let echo = move |line: &str| _ = care.echoes.then(|| writeln!(std::io::stderr(), "{line}"));
        let (sender, replies) = crossbeam::channel::unbounded();
        std::thread::spawn(move || {
            for Message { text, automata } in wire::messages(out) {
                match text.strip_prefix(MARK) {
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
        let last_words = std::thread::spawn(move || {
            wire::messages(err)
                .map(|line| line.text)
                .inspect(|line| echo(line))
                .last()
                .unwrap_or_default()
        });
        let mut process = Self {
            child,
            replies,
            last_words: Some(last_words),
            care,
            has_ended: false,
        };
        process.send(first, &[])?;
        Ok(process)
    }

    pub fn send(
        &mut self,
        message: &impl Serialize,
        automata: &[&Automaton],
    ) -> Result<(), Ending> {
        let text = serde_json::to_string(message)
            .map_err(|error| Ending(Status::Refused, error.to_string()))?;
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
    ) -> Result<(T, Vec<Automaton>), Ending> {
        let (started, id) = (Instant::now(), self.child.id());
        loop {
            match self.replies.recv_timeout(POLL) {
                Ok(Message { text, automata }) => {
                    let garbled = |error| {
                        Ending(
                            Status::Invalid,
                            format!("its reply cannot be read: {error}"),
                        )
                    };
                    return Ok((serde_json::from_str(&text).map_err(garbled)?, automata));
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.death()),
                Err(_) if is_interrupted() => {
                    return Err(Ending(Status::NotRun, "interrupted".into()));
                }
                Err(_) if started.elapsed() > limit => return Err(Ending::late(limit)),
                Err(_) if self.care.delegates => {
                    self.admit(Some(family::memory_of_descendants(id)))?
                }
                Err(_) => self.admit(Some(family::own_memory(id)))?,
            }
        }
    }

    pub fn admit(&self, bytes: Option<u64>) -> Result<(), Ending> {
        if bytes > Some(self.care.memory_limit) {
            return Err(Ending(
                Status::OutOfMemory,
                format!("took more than {} MiB", self.care.memory_limit >> 20),
            ));
        }
        Ok(())
    }

    fn end(&mut self) -> String {
        // Once it has been waited for, its id may be another's.
        if !std::mem::replace(&mut self.has_ended, true) {
            if self.care.delegates {
                family::end_descendants(self.child.id());
            }
            family::end_group(&mut self.child);
        }
        self.child
            .wait()
            .map_or_else(|error| error.to_string(), |status| status.to_string())
    }

    /// Its output is closed. If it has not ended as well, it is of no more use.
    fn death(&mut self) -> Ending {
        let started = Instant::now();
        while started.elapsed() < 4 * POLL
            && self
                .last_words
                .as_ref()
                .is_some_and(|words| !words.is_finished())
        {
            std::thread::sleep(Duration::from_micros(200));
        }
        let status = self.end();
        let said = self
            .last_words
            .take_if(|words| words.is_finished())
            .and_then(|words| words.join().ok());
        Ending::died(&status, &said.unwrap_or_default())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
