use std::io::{self, BufWriter, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use nerode_automata::{Attempt, Automaton, Finder, Limits, Refusal, build};
use nerode_formats::FileId;

use crate::cli::console::Console;
use crate::cli::flags::{LimitFlags, ReadFlags};
use crate::cli::operands::Operands;
use crate::cli::status::Status;

/// Print each position of a text at which a word of a language ends
#[derive(clap::Args)]
#[command(after_help = "\
A position is the number of characters up to there. Words may overlap, and may span lines.
The exit status is 0 if a word was found, 1 if none was, and 2 for trouble.

Examples:
  echo banana | nerode find re:ana -
  nerode find 're:[Bb]ot' bench-data/examples/agents.pcre")]
pub struct Find {
    /// A file, a folder or re:PATTERN. Of several automata, the words of all are found
    automaton: PathBuf,
    /// A file, or - for standard input
    text: PathBuf,
    /// Take each byte of the file as it is for a symbol, and not each character of UTF-8 [default: only for rules over bytes]
    #[arg(long)]
    bytes: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Find {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let (name, is_stdin) = (
            self.text.display().to_string(),
            self.text.as_os_str() == "-",
        );
        ensure!(
            !is_stdin || self.automaton != self.text,
            "only one of the automaton and the text can come from standard input"
        );
        let text_file = if is_stdin {
            FileId::of_stdin()
        } else {
            FileId::at(&self.text)
        };
        ensure!(
            text_file.is_none() || text_file != FileId::of_stdout(),
            "{name}: is also where standard output goes, so the search would read its own output"
        );
        let pattern = self
            .automaton
            .to_str()
            .and_then(|operand| operand.strip_prefix("re:"));
        if pattern.is_some_and(looks_around) {
            console.note("nerode: warning: each piece of the text is matched by itself, so ^, $, \\b and look-around do not see what surrounds it");
        }
        let operands: Operands = Operands::load(
            &[self.automaton],
            self.read.options(),
            None,
            self.limits.for_one_question(),
            console,
        )?;
        let limits = operands.limits();
        let union =
            build::union(&operands.automata(), &limits).with_context(|| operands.names())?;
        let union = with_few_states(union, &limits).with_context(|| operands.names())?;
        if union.alphabet().spans().is_empty() && union.alphabet().class_count() > 0 {
            console.note("nerode: warning: no symbol of the automaton is one character; --symbols tells how else to read its labels");
        }
        let rules = || {
            operands
                .records
                .iter()
                .filter_map(|record| record.identity.rule.as_deref())
        };
        if rules().any(|rule| rule.is_search()) {
            console.note("nerode: warning: a rule matches anywhere, so every position after its first match is printed");
        }

        let unreadable = || format!("{name}: cannot be read");
        let raw: Box<dyn Read + Send> = if is_stdin {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(&self.text).with_context(unreadable)?)
        };
        let by_bytes = self.bytes || rules().any(|rule| rule.pattern.is_over_bytes());
        let mut text: Box<dyn Read> = match (self.bytes, by_bytes) {
            (true, _) => raw,
            (_, true) => Box::new(nerode_formats::decompressed(raw).with_context(unreadable)?),
            _ => Box::new(nerode_formats::decoded(raw).with_context(unreadable)?),
        };
        let finder = Finder::new(&union, &limits);
        let mut search = Search {
            finder,
            name: &name,
            limits,
            out: BufWriter::new(io::stdout().lock()),
            position: 0,
            has_found: false,
            first_legacy: None,
        };
        if search.finder.is_at_end() {
            search.report()?;
        }

        let (mut buffer, mut kept) = (vec![0; 1 << 16], 0);
        loop {
            let read = text.read(&mut buffer[kept..]).with_context(unreadable)?;
            let filled = kept + read;
            kept = if by_bytes {
                search.bytes(&buffer[..filled]).map(|()| 0)?
            } else {
                search.characters(&buffer[..filled], read == 0)?
            };
            buffer.copy_within(filled - kept..filled, 0);
            search.out.flush()?;
            limits.check_time().with_context(|| name.clone())?;
            if read == 0 {
                break;
            }
        }
        if let Some(position) = search.first_legacy {
            console.note(format_args!("nerode: warning: {name}: is not UTF-8 at position {position}, and each such byte was read as Latin-1; for binary files, use --bytes"));
        }
        Ok(if search.has_found {
            Status::Done
        } else {
            Status::No
        })
    }
}

/// The search follows every state that is alive, and a list of keywords has one for each at every position.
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

fn looks_around(pattern: &str) -> bool {
    let has_anchor =
        pattern.starts_with('^') || (pattern.ends_with('$') && !pattern.ends_with("\\$"));
    has_anchor
        || ["\\b", "\\B", "(?=", "(?!", "(?<=", "(?<!"]
            .iter()
            .any(|sign| pattern.contains(sign))
}

struct Search<'a> {
    finder: Finder<'a>,
    /// That of the text.
    name: &'a str,
    limits: Limits,
    out: BufWriter<io::StdoutLock<'static>>,
    position: u64,
    has_found: bool,
    /// The position of the first byte that is not UTF-8.
    first_legacy: Option<u64>,
}

impl Search<'_> {
    fn report(&mut self) -> io::Result<()> {
        self.has_found = true;
        writeln!(self.out, "{}", self.position)
    }

    fn bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.read(bytes.iter().copied().map(char::from))
    }

    fn read(&mut self, text: impl Iterator<Item = char>) -> Result<()> {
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

    /// Returns how many bytes at the end may be the start of a character.
    fn characters(&mut self, mut bytes: &[u8], is_last: bool) -> Result<usize> {
        while let Some(chunk) = bytes.utf8_chunks().next() {
            self.read(chunk.valid().chars())?;
            bytes = &bytes[chunk.valid().len() + chunk.invalid().len()..];
            if bytes.is_empty() && !is_last {
                return Ok(chunk.invalid().len());
            } else if !chunk.invalid().is_empty() {
                self.first_legacy.get_or_insert(self.position + 1);
                self.bytes(chunk.invalid())?;
            }
        }
        Ok(0)
    }
}
