//! What a parent and its child say to each other.
//!
//! A message is a line of JSON. Those of the child start with [`REPLY_PREFIX`], so a plugin may
//! print what it likes. Automata go ahead of the message that they belong to, each as a line with
//! [`AUTOMATON_PREFIX`] and a length, and then so many bytes.

use std::io::{self, BufRead, BufReader, Read, Write};

use nerode_automata::Automaton;
use serde::Serialize;

pub const REPLY_PREFIX: &str = "nerode-cell ";
const AUTOMATON_PREFIX: &str = "nerode-automaton ";
/// A longer line is cut into several, so that a child which prints without end cannot fill the
/// memory with one.
const LONGEST_LINE: u64 = 1 << 28;

pub struct Message {
    pub text: String,
    pub automata: Vec<Automaton>,
}

pub fn encode(text: &str, automata: &[&Automaton]) -> Vec<u8> {
    let mut out = Vec::new();
    for automaton in automata {
        let bytes = nerode_formats::store(automaton);
        _ = write!(out, "\n{AUTOMATON_PREFIX}{}\n", bytes.len());
        out.extend(bytes);
    }
    _ = writeln!(out, "{text}");
    out
}

/// Sends a message to the parent.
pub fn reply(message: &impl Serialize, automata: &[&Automaton]) -> io::Result<()> {
    let text = format!("\n{REPLY_PREFIX}{}", serde_json::to_string(message)?);
    let mut out = io::stdout().lock();
    out.write_all(&encode(&text, automata))?;
    out.flush()
}

/// The lines that are not blank, each with the automata that came before it.
pub fn messages(stream: impl Read) -> impl Iterator<Item = Message> {
    let mut stream = BufReader::new(stream);
    std::iter::from_fn(move || read_message(&mut stream))
}

/// There is none at the end of the stream, or if it cannot be read.
fn read_message(stream: &mut impl BufRead) -> Option<Message> {
    let mut automata = Vec::new();
    loop {
        let mut bytes = Vec::new();
        let mut line = stream.by_ref().take(LONGEST_LINE);
        if line.read_until(b'\n', &mut bytes).ok()? == 0 {
            return None;
        }

        let text = String::from_utf8_lossy(&bytes).trim_end().to_owned();
        if let Some(length) = text.strip_prefix(AUTOMATON_PREFIX)
            && let Ok(length) = length.parse()
        {
            bytes.clear();
            stream.by_ref().take(length).read_to_end(&mut bytes).ok()?;
            automata.extend(nerode_formats::restore(&bytes));
        } else if !text.is_empty() {
            return Some(Message { text, automata });
        }
    }
}

/// What the parent says. When it is gone, this process ends with all that it has started, since a
/// backend that hangs must not outlive it.
pub fn from_parent() -> crossbeam::channel::Receiver<Message> {
    let (sender, receiver) = crossbeam::channel::unbounded();
    std::thread::spawn(move || {
        for message in messages(io::stdin()) {
            _ = sender.send(message);
        }
        super::tree::end_descendants(std::process::id());
        std::process::exit(0);
    });
    receiver
}
