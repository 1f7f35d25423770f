//! Writing automata. Encoding is apart from appending, so that workers can do it.

mod destination;
mod temporary;

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits, Refusal, Tiny, TinyBatch};

pub use self::destination::Destination;
pub(crate) use self::temporary::is_unfinished;
pub use self::temporary::{Scratch, remove_unfinished_files};
use crate::text::{TextFormat, Writing};
use crate::{Format, Record, RegexSyntax, nrd};

/// Turns automata into the bytes of one format.
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    format: Format,
    codes: bool,
    regex_syntax: RegexSyntax,
}

/// Automata that are ready to be appended.
pub struct Encoded(Kind);

enum Kind {
    Text(String),
    Packed(nrd::Packed),
    Tiny(TinyBatch),
}

impl Encoded {
    /// Only the automata whose flags are set, if there are any.
    pub fn select(mut self, mut flags: impl Iterator<Item = bool>) -> Option<Self> {
        match &mut self.0 {
            Kind::Tiny(batch) => batch.retain(|_| flags.next() == Some(true)),
            _ if flags.next() == Some(true) => {}
            _ => return None,
        }
        Some(self)
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        match &self.0 {
            Kind::Text(text) => text.len(),
            Kind::Packed(packed) => {
                128 + packed.body.len() + packed.alphabet.footprint() / Arc::strong_count(&packed.alphabet)
            }
            Kind::Tiny(batch) => 128 + 8 * batch.items().len(),
        }
    }
}

impl Encoder {
    /// Encodes one automaton, or refuses if the format cannot express it.
    pub fn encode(
        &self,
        name: Option<&str>,
        automaton: &Automaton,
        state_names: Option<&[String]>,
        limits: &Limits,
    ) -> Result<Encoded, Refusal> {
        let coded = self.codes.then(|| crate::symbols::encode(automaton, limits)).transpose()?;
        let automaton = coded.as_ref().unwrap_or(automaton);
        let kind = match (self.format.0, automaton) {
            (Some(format), _) => {
                let write = format.write.ok_or_else(|| {
                    Refusal::Unsupported(format!("the format {} is only read", format.name))
                })?;
                let mut text = String::new();
                write(
                    &Writing { automaton, name, state_names, regex_syntax: self.regex_syntax, limits },
                    &mut text,
                )?;
                Kind::Text(text)
            }
            (None, Automaton::Dfa(dfa)) if let (None, Some(table)) = (name, Tiny::pack(dfa)) => Kind::Tiny(
                TinyBatch::new(vec![dfa.alphabet().clone()], vec![Tiny::new(0, table)])
                    .expect("it was packed from a DFA"),
            ),
            (None, _) => Kind::Packed(nrd::Packed::new(name, automaton)),
        };
        Ok(Encoded(kind))
    }

    /// Whether [`encode_tiny`](Self::encode_tiny) may be used.
    pub fn takes_tiny(&self) -> bool {
        self.format == Format::NRD && !self.codes
    }

    /// Encodes a whole batch, for an encoder that [takes them](Self::takes_tiny).
    pub fn encode_tiny(&self, batch: TinyBatch) -> Encoded {
        debug_assert!(self.takes_tiny());
        Encoded(Kind::Tiny(batch))
    }
}

/// Writes automata to a file or a stream. A file appears when [`finish`](Self::finish) succeeds,
/// and until then an earlier one of that name is untouched.
pub struct Writer {
    encoder: Encoder,
    sink: Sink,
}

enum Sink {
    Text { out: Destination, format: &'static TextFormat, is_empty: bool },
    Corpus(Box<nrd::Writer<Destination>>),
}

impl Writer {
    /// A writer to a file, in the format that its extension stands for.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let unknown = || io::Error::other(format!("{}: the extension names no format", path.display()));
        let format = Format::of_path(path).ok_or_else(unknown)?;
        Self::new(Destination::file(path)?, format)
    }

    /// A writer in any format, to anywhere.
    pub fn new(out: Destination, format: Format) -> io::Result<Self> {
        Self::expecting(out, format, None)
    }

    /// Like [`new`](Self::new). A corpus tells its reader how many automata to expect.
    #[doc(hidden)]
    pub fn expecting(out: Destination, format: Format, automata: Option<u64>) -> io::Result<Self> {
        if !format.is_writable() {
            return Err(io::Error::other(format!(
                "the format {} is only read; choose another with --to",
                format.name()
            )));
        }
        let sink = match format.0 {
            Some(format) => Sink::Text { out, format, is_empty: true },
            None => Sink::Corpus(Box::new(nrd::Writer::new(out, automata)?)),
        };
        Ok(Self { encoder: Encoder { format, codes: false, regex_syntax: RegexSyntax::default() }, sink })
    }

    /// Writes each character as the numeral of its code point: `a` as `97`.
    #[must_use]
    pub fn with_symbol_codes(mut self, codes: bool) -> Self {
        self.encoder.codes = codes;
        self
    }

    /// Writes expressions in this syntax.
    #[must_use]
    pub fn with_regex_syntax(mut self, syntax: RegexSyntax) -> Self {
        self.encoder.regex_syntax = syntax;
        self
    }

    /// Writes one automaton. What the format cannot express is an error.
    pub fn write(&mut self, record: &Record) -> io::Result<()> {
        let encoded = self.encoder.encode(
            record.identity.name.as_deref(),
            &record.automaton,
            record.state_names(),
            &Limits::default(),
        );
        self.append(encoded.map_err(|refusal| io::Error::other(record.identity.problem(refusal)))?)
    }

    /// The encoder for what [`append`](Self::append) takes.
    #[doc(hidden)]
    pub fn encoder(&self) -> Encoder {
        self.encoder
    }

    /// Writes what this writer's encoder made.
    #[doc(hidden)]
    pub fn append(&mut self, encoded: Encoded) -> io::Result<()> {
        match (&mut self.sink, encoded.0) {
            (Sink::Corpus(corpus), Kind::Packed(packed)) => corpus.write_packed(&packed),
            (Sink::Corpus(corpus), Kind::Tiny(batch)) => corpus.write_tiny(&batch),
            (Sink::Text { out, format, is_empty }, Kind::Text(text)) => {
                if !std::mem::take(is_empty) {
                    let several = || {
                        io::Error::other(format!(
                            "the format {} holds one automaton, and there are several; write .nrd, .mata or .jsonl",
                            format.name
                        ))
                    };
                    out.write_all(format.separator.ok_or_else(several)?.as_bytes())?;
                }
                out.write_all(text.as_bytes())
            }
            _ => Err(io::Error::other("an automaton was encoded for another format")),
        }
    }

    /// Ends the output, and gives a file its name.
    pub fn finish(self) -> io::Result<()> {
        match self.sink {
            Sink::Text { out, .. } => out.commit(),
            Sink::Corpus(corpus) => corpus.finish()?.commit(),
        }
    }
}
