use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use nerode_automata::{Attempt, Automaton, Finder, Limits, Refusal, build};
use nerode_formats::{FileId, Record};

use crate::cli::console::Console;
use crate::cli::flags::{LimitFlags, ReadFlags};
use crate::cli::operands::Operands;
use crate::cli::status::Status;

/// How much of the text is read at a time.
const BUFFER_BYTES: usize = 1 << 16;

/// Print each position of a text at which a word of a language ends
#[derive(clap::Args)]
#[command(after_help = "\
A position is the number of characters from the start of the text to the end of the word. \
Words may overlap, and may span lines.
The exit status is 0 if a word was found, 1 if none was, and 2 for an error.

Examples:
  echo banana | nerode find re:ana -
  nerode find 're:[Bb]ot' bench-data/examples/agents.pcre")]
pub struct Find {
    /// A file, a folder or re:PATTERN. If it has several automata, a word of any of them is found
    automaton: PathBuf,
    /// The text to search: a file, or - for standard input
    text: PathBuf,
    /// Search the raw file, with each byte as one symbol [default: decompress it, and search its
    /// UTF-8 characters, or its bytes if a rule is over bytes]
    #[arg(long)]
    bytes: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Find {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let name = self.text.display().to_string();
        self.check_streams()?;

        let operand = self.automaton.to_str().unwrap_or_default();
        if operand.strip_prefix("re:").is_some_and(looks_around) {
            console.warn(
                "each piece of the text is matched by itself, \
                 so ^, $, \\b and look-around do not see what surrounds it",
            );
        }
        let operands: Operands = Operands::load(
            std::slice::from_ref(&self.automaton),
            self.read.options(),
            None,
            self.limits.for_one_question(),
            console,
        )?;
        let limits = operands.limits();
        let union = build::union(&operands.automata(), &limits)
            .and_then(|union| with_few_states(union, &limits))
            .with_context(|| operands.names())?;
        warn_of_surprises(&union, &operands.records, console);

        let by_bytes = self.bytes || operands.records.iter().any(is_rule_over_bytes);
        let text = self
            .open_text(by_bytes)
            .with_context(|| unreadable(&name))?;
        let mut search = Search {
            finder: Finder::new(&union, &limits),
            name: &name,
            limits,
            out: BufWriter::new(io::stdout().lock()),
            position: 0,
            has_found: false,
            first_invalid: None,
        };
        search.run(text, by_bytes)?;

        if let Some(position) = search.first_invalid {
            console.warn(format_args!(
                "{name}: is not UTF-8 at position {position}, \
                 and each such byte was read as Latin-1; for binary files, use --bytes"
            ));
        }
        Ok(Status::of_answer(search.has_found))
    }

    fn text_is_stdin(&self) -> bool {
        self.text.as_os_str() == "-"
    }

    /// Refuses a text that comes from the same stream as the automaton, or is the output.
    fn check_streams(&self) -> Result<()> {
        ensure!(
            !self.text_is_stdin() || self.automaton != self.text,
            "only one of the automaton and the text can come from standard input"
        );

        let text_file = if self.text_is_stdin() {
            FileId::of_stdin()
        } else {
            FileId::at(&self.text)
        };
        ensure!(
            text_file.is_none() || text_file != FileId::of_stdout(),
            "{}: is also where standard output goes, so the search would read its own output",
            self.text.display()
        );
        Ok(())
    }

    /// With `--bytes` the file is taken as it is. Otherwise it is decompressed, and if it is
    /// searched by characters, also decoded.
    fn open_text(&self, by_bytes: bool) -> io::Result<Box<dyn Read>> {
        let raw: Box<dyn Read + Send> = if self.text_is_stdin() {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(&self.text)?)
        };
        if self.bytes {
            Ok(raw)
        } else if by_bytes {
            Ok(Box::new(nerode_formats::decompressed(raw)?))
        } else {
            Ok(Box::new(nerode_formats::decoded(raw)?))
        }
    }
}

fn unreadable(name: &str) -> String {
    format!("{name}: cannot be read")
}

fn is_rule_over_bytes(record: &Record) -> bool {
    let rule = record.identity.rule.as_deref();
    rule.is_some_and(|rule| rule.pattern.is_over_bytes())
}

/// Warns where the search will find nothing, or nearly every position.
fn warn_of_surprises(union: &Automaton, records: &[Record], console: &Console) {
    let alphabet = union.alphabet();
    if alphabet.spans().is_empty() && alphabet.class_count() > 0 {
        console.warn(
            "no symbol of the automaton is one character; \
             --symbols tells how else to read its labels",
        );
    }

    let mut rules = records
        .iter()
        .filter_map(|record| record.identity.rule.as_deref());
    if rules.any(|rule| rule.is_search()) {
        console.warn("a rule matches anywhere, so every position after its first match is printed");
    }
}

/// The DFA of an NFA, if that is cheap to build and no larger.
///
/// The search follows every active state. In the NFA of a list of keywords, one state for each
/// keyword is active at every position.
fn with_few_states(automaton: Automaton, limits: &Limits) -> Result<Automaton, Refusal> {
    let Automaton::Nfa(nfa) = &automaton else {
        return Ok(automaton);
    };
    match nfa.determinize_cheaply(limits) {
        Ok(Attempt::Easy(dfa)) if dfa.states() <= nfa.states() => Ok(dfa.into()),
        Ok(_) | Err(Refusal::Memory(_)) => Ok(automaton),
        Err(refusal) => Err(refusal),
    }
}

/// Whether a pattern seems, by its spelling, to depend on the text around its match.
fn looks_around(pattern: &str) -> bool {
    const SIGNS: [&str; 6] = [r"\b", r"\B", "(?=", "(?!", "(?<=", "(?<!"];
    let has_anchor =
        pattern.starts_with('^') || (pattern.ends_with('$') && !pattern.ends_with(r"\$"));
    has_anchor || SIGNS.iter().any(|sign| pattern.contains(sign))
}

struct Search<'a> {
    finder: Finder<'a>,
    /// The name of the text, for messages.
    name: &'a str,
    limits: Limits,
    out: BufWriter<io::StdoutLock<'static>>,
    position: u64,
    has_found: bool,
    /// The position of the first byte that is not UTF-8.
    first_invalid: Option<u64>,
}

impl Search<'_> {
    /// Reads the whole text, and prints each position at which a word ends.
    fn run(&mut self, mut text: impl Read, by_bytes: bool) -> Result<()> {
        // The empty word ends before the first symbol.
        if self.finder.is_at_end() {
            self.report()?;
        }

        let mut buffer = vec![0; BUFFER_BYTES];
        // The bytes at the front of the buffer, where the last read cut a character in two.
        let mut kept = 0;
        loop {
            let read = text
                .read(&mut buffer[kept..])
                .with_context(|| unreadable(self.name))?;
            let is_last = read == 0;
            let filled = kept + read;
            if by_bytes {
                self.push_bytes(&buffer[..filled])?;
            } else {
                kept = self.push_utf8(&buffer[..filled], is_last)?;
                buffer.copy_within(filled - kept..filled, 0);
            }

            self.out.flush()?;
            self.limits
                .check_time()
                .with_context(|| self.name.to_owned())?;
            if is_last {
                return Ok(());
            }
        }
    }

    fn report(&mut self) -> io::Result<()> {
        self.has_found = true;
        writeln!(self.out, "{}", self.position)
    }

    fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.push(bytes.iter().copied().map(char::from))
    }

    fn push(&mut self, text: impl Iterator<Item = char>) -> Result<()> {
        for c in text {
            self.position += 1;
            if self.finder.push(c) {
                self.report()?;
            }
            self.finder
                .check_time(&self.limits)
                .with_context(|| self.name.to_owned())?;
        }
        Ok(())
    }

    /// A byte that is not UTF-8 is taken as Latin-1. Returns how many bytes at the end were left,
    /// because they may be the start of a character.
    fn push_utf8(&mut self, mut bytes: &[u8], is_last: bool) -> Result<usize> {
        while let Some(chunk) = bytes.utf8_chunks().next() {
            self.push(chunk.valid().chars())?;
            bytes = &bytes[chunk.valid().len() + chunk.invalid().len()..];
            if bytes.is_empty() && !is_last {
                return Ok(chunk.invalid().len());
            } else if !chunk.invalid().is_empty() {
                self.first_invalid.get_or_insert(self.position + 1);
                self.push_bytes(chunk.invalid())?;
            }
        }
        Ok(0)
    }
}
