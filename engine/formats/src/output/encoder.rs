//! Encoding automata, which a worker can do before it is known where they go, or whether.

use std::borrow::Cow;
use std::cell::Cell;
use std::io;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits, Refusal, Tiny, TinyBatch};

use crate::line::List;
use crate::text::Writing;
use crate::{Format, Line, Record, RegexSyntax, nrd};

/// Turns automata into the bytes of one format.
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    pub(super) format: Format,
    pub(super) codes: bool,
    pub(super) regex_syntax: RegexSyntax,
    is_for_folder: bool,
}

/// Automata that are ready to be appended.
pub struct Encoded(pub(super) Kind);

pub(super) enum Kind {
    /// With how another tool would misread it, or nothing.
    Text(String, Cow<'static, str>),
    /// A line of a list, as it was typed.
    Line(Vec<u8>),
    Packed(nrd::Packed),
    Tiny(TinyBatch),
    /// One automaton for a file of its own, with its name.
    File(Option<String>, Box<Encoded>),
}

pub(super) fn only_read(format: Format) -> io::Error {
    let exception = if format.is_list() {
        ", but for the rules that `dedup --keep original` and `prune` keep"
    } else {
        ""
    };
    io::Error::other(format!(
        "the format {} is only read{exception}; choose another with --to",
        format.name()
    ))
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

    /// Its bytes, if it is in a text format.
    pub fn into_text(self) -> Option<Vec<u8>> {
        match self.0 {
            Kind::Text(text, _) => Some(text.into()),
            Kind::Line(line) => Some(line),
            Kind::Packed(_) | Kind::Tiny(_) | Kind::File(..) => None,
        }
    }

    /// Whether it is a line of a list, as it was typed.
    pub fn is_line(&self) -> bool {
        matches!(self.0, Kind::Line(_))
    }

    /// Appends it as bytes, for a temporary file that the same release reads.
    pub fn store(&self, out: &mut Vec<u8>) {
        match &self.0 {
            Kind::Text(text, caveat) => {
                ["\0", caveat, "\n", text].iter().for_each(|part| out.extend_from_slice(part.as_bytes()))
            }
            Kind::Line(line) => out.extend([3].iter().chain(line)),
            Kind::Packed(packed) => {
                out.push(1);
                nrd::stash::store_packed(packed, out);
            }
            Kind::Tiny(batch) => {
                out.push(2);
                nrd::stash::store_tiny(batch, out);
            }
            Kind::File(name, content) => {
                // No text has this byte.
                out.extend([&[4], name.as_deref().unwrap_or_default().as_bytes(), &[0xff]].concat());
                content.store(out);
            }
        }
    }

    /// The inverse of [`store`](Self::store).
    pub fn restore(bytes: &[u8]) -> Option<Self> {
        Some(Self(match bytes.split_first()? {
            (0, text) => {
                let (caveat, text) = str::from_utf8(text).ok()?.split_once('\n')?;
                Kind::Text(text.into(), caveat.to_owned().into())
            }
            (1, rest) => Kind::Packed(nrd::stash::restore_packed(rest).ok()?),
            (3, line) => Kind::Line(line.into()),
            (4, rest) => {
                let (name, content) = rest.split_at(memchr::memchr(0xff, rest)?);
                Kind::File(Some(str::from_utf8(name).ok()?.into()), Box::new(Self::restore(&content[1..])?))
            }
            (_, rest) => Kind::Tiny(nrd::stash::restore_tiny(rest).ok()?),
        }))
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        match &self.0 {
            Kind::Text(text, _) => text.len(),
            Kind::Line(line) => line.len(),
            Kind::Packed(packed) => {
                128 + packed.body.len() + packed.alphabet.footprint() / Arc::strong_count(&packed.alphabet)
            }
            Kind::Tiny(batch) => 128 + 8 * batch.items().len(),
            Kind::File(name, content) => 128 + name.as_ref().map_or(0, String::len) + content.footprint(),
        }
    }
}

impl Encoder {
    /// The encoder for a format. `codes` writes each character as the numeral of its code point.
    pub fn new(format: Format, codes: bool, regex_syntax: RegexSyntax) -> Self {
        Self { format, codes, regex_syntax, is_for_folder: false }
    }

    /// The same encoder, for a writer that gives each automaton a file or for one that does not.
    #[must_use]
    pub fn for_folder(self, is_for_folder: bool) -> Self {
        Self { is_for_folder, ..self }
    }

    fn named(&self, name: Option<&str>, encoded: Encoded) -> Encoded {
        if self.is_for_folder {
            Encoded(Kind::File(name.map(String::from), Box::new(encoded)))
        } else {
            encoded
        }
    }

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
                    Refusal::Unsupported(format!(
                        "cannot be written as {0}, which takes only the lines of {0} files, and patterns that match anywhere and fit on a line; for others, try .re or .nrd",
                        format.name
                    ))
                })?;
                let (mut text, caveat) = (String::new(), &Cell::new(""));
                write(
                    &Writing {
                        automaton,
                        name,
                        state_names,
                        regex_syntax: self.regex_syntax,
                        limits,
                        caveat,
                    },
                    &mut text,
                )?;
                Kind::Text(text, caveat.get().into())
            }
            (None, Automaton::Dfa(dfa)) if let (None, Some(table)) = (name, Tiny::pack(dfa)) => Kind::Tiny(
                TinyBatch::new(vec![dfa.alphabet().clone()], vec![Tiny::new(0, table)])
                    .expect("it was packed from a DFA"),
            ),
            (None, _) => Kind::Packed(nrd::Packed::new(name, automaton)),
        };
        Ok(self.named(name, Encoded(kind)))
    }

    /// Encodes a line as it was typed, if this writes the kind of list that it is from.
    pub fn encode_line(&self, line: &Line) -> Option<Encoded> {
        self.typed(line).filter(|_| !self.is_for_folder)
    }

    fn typed(&self, line: &Line) -> Option<Encoded> {
        let list = self.format.0?.list?(self.regex_syntax);
        (list == line.list && !self.codes).then(|| Encoded(Kind::Line(line.ended())))
    }

    /// Encodes an automaton as it came: a pattern as its own line, where that can be.
    pub fn encode_original(&self, record: &Record, limits: &Limits) -> Result<Encoded, Refusal> {
        match record.identity.typed.as_ref().and_then(|line| self.typed(line)) {
            Some(encoded) => Ok(self.named(record.identity.name.as_deref(), encoded)),
            None => {
                self.encode(record.identity.name.as_deref(), &record.automaton, record.state_names(), limits)
            }
        }
    }

    /// Whether it writes rules, which have their buffers in their flags.
    pub fn writes_rules(&self) -> bool {
        self.format
            .0
            .and_then(|format| format.list)
            .is_some_and(|list| list(self.regex_syntax) == List::Rules)
    }

    /// Refuses a format that takes nothing but lines as they were typed.
    pub fn require_automata(&self) -> io::Result<()> {
        if self.format.is_writable() { Ok(()) } else { Err(only_read(self.format)) }
    }

    /// Whether [`encode_tiny`](Self::encode_tiny) may be used.
    pub fn takes_tiny(&self) -> bool {
        self.format == Format::NRD && !self.codes && !self.is_for_folder
    }

    /// Encodes a whole batch, for an encoder that [takes them](Self::takes_tiny).
    pub fn encode_tiny(&self, batch: TinyBatch) -> Encoded {
        debug_assert!(self.takes_tiny());
        Encoded(Kind::Tiny(batch))
    }
}
