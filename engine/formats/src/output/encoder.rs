//! Encoding automata, which a worker can do before it is known where they go, or whether.

use std::borrow::Cow;
use std::cell::Cell;
use std::io;
use std::sync::Arc;

use nerode_automata::{Automaton, Limits, Refusal, Setting, Tiny, TinyBatch};

use super::listing::{self, Fidelity, Listing};
use crate::line::List;
use crate::text::Writing;
use crate::{Format, Identity, Line, Problem, Record, RegexSyntax, nrd};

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
    /// A line of a list, with the name of its rule if it is not just as that was typed.
    Line(Listing, String),
    Packed(nrd::Packed),
    Tiny(TinyBatch),
    /// One automaton for a file of its own, with its name.
    File(Option<String>, Box<Encoded>),
}

pub(super) fn only_read(format: Format) -> io::Error {
    let exception = if format.is_list() {
        ", but for the rules that deduplicating and pruning keep as they were typed"
    } else {
        ""
    };
    io::Error::other(format!(
        "the format {} is only read{exception}; choose another with {format}",
        format.name(),
        format = Setting::OutputFormat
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
            Kind::Line(line, _) => Some(line.bytes),
            Kind::Packed(_) | Kind::Tiny(_) | Kind::File(..) => None,
        }
    }

    /// Whether it is a line of a list.
    pub fn is_line(&self) -> bool {
        matches!(self.0, Kind::Line(..))
    }

    /// Appends it as bytes, for a temporary file that the same release reads.
    pub fn store(&self, out: &mut Vec<u8>) {
        match &self.0 {
            Kind::Text(text, caveat) => ["\0", caveat, "\n", text]
                .iter()
                .for_each(|part| out.extend_from_slice(part.as_bytes())),
            Kind::Line(line, name) => {
                // No text has this byte.
                out.extend(
                    [
                        &[3, line.fidelity as u8],
                        name.as_bytes(),
                        &[0xff],
                        &line.bytes,
                    ]
                    .concat(),
                );
            }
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
                out.extend(
                    [
                        &[4],
                        name.as_deref().unwrap_or_default().as_bytes(),
                        &[0xff],
                    ]
                    .concat(),
                );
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
            (3, [fidelity, rest @ ..]) => {
                let (name, line) = rest.split_at(memchr::memchr(0xff, rest)?);
                let fidelity = *Fidelity::ALL.get(usize::from(*fidelity))?;
                Kind::Line(
                    Listing {
                        bytes: line[1..].into(),
                        fidelity,
                    },
                    str::from_utf8(name).ok()?.into(),
                )
            }
            (4, rest) => {
                let (name, content) = rest.split_at(memchr::memchr(0xff, rest)?);
                Kind::File(
                    Some(str::from_utf8(name).ok()?.into()),
                    Box::new(Self::restore(&content[1..])?),
                )
            }
            (_, rest) => Kind::Tiny(nrd::stash::restore_tiny(rest).ok()?),
        }))
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        match &self.0 {
            Kind::Text(text, _) => text.len(),
            Kind::Line(line, name) => line.bytes.len() + name.len(),
            Kind::Packed(packed) => {
                128 + packed.body.len()
                    + packed.alphabet.footprint() / Arc::strong_count(&packed.alphabet)
            }
            Kind::Tiny(batch) => 128 + 8 * batch.items().len(),
            Kind::File(name, content) => {
                128 + name.as_ref().map_or(0, String::len) + content.footprint()
            }
        }
    }
}

impl Encoder {
    /// The encoder for a format. `codes` writes each character as the numeral of its code point.
    pub fn new(format: Format, codes: bool, regex_syntax: RegexSyntax) -> Self {
        Self {
            format,
            codes,
            regex_syntax,
            is_for_folder: false,
        }
    }

    /// The same encoder, for a writer that gives each automaton a file or for one that does not.
    #[must_use]
    pub fn for_folder(self, is_for_folder: bool) -> Self {
        Self {
            is_for_folder,
            ..self
        }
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
        let coded = self
            .codes
            .then(|| crate::symbols::encode(automaton, limits))
            .transpose()?;
        let automaton = coded.as_ref().unwrap_or(automaton);
        let kind = match (self.format.0, automaton) {
            (Some(format), _) => {
                let write = format.write.ok_or_else(|| {
                    Refusal::Unsupported(format!(
                        "cannot be written as {0}, which takes only patterns; for automata, try .re or .nrd",
                        format.name
                    ))
                })?;
                let (mut text, caveat) = (String::new(), &Cell::default());
                write(
                    &Writing {
                        automaton,
                        name,
                        state_names,
                        regex_syntax: self.regex_syntax,
                        limits,
                        caveat,
                        checked: &Cell::new(0),
                    },
                    &mut text,
                )?;
                Kind::Text(text, caveat.take().into())
            }
            (None, Automaton::Dfa(dfa)) if let (None, Some(table)) = (name, Tiny::pack(dfa)) => {
                Kind::Tiny(
                    TinyBatch::new(vec![dfa.alphabet().clone()], vec![Tiny::new(0, table)])
                        .expect("it was packed from a DFA"),
                )
            }
            (None, _) => Kind::Packed(nrd::Packed::new(name, automaton)),
        };
        Ok(self.named(name, Encoded(kind)))
    }

    /// The kind of list that this writes, if it writes one.
    fn list(&self) -> Option<List> {
        Some(self.format.0?.list?(self.regex_syntax)).filter(|_| !self.codes)
    }

    /// Encodes a comment or a blank line, if this writes the kind of list that it is from.
    pub fn encode_line(&self, line: &Line) -> Option<Encoded> {
        let listing = listing::of_line(line, self.list().filter(|_| !self.is_for_folder)?)?;
        Some(Encoded(Kind::Line(listing, String::new())))
    }

    /// Encodes the rule that a problem is about, if this writes a list, which would match less without it.
    pub fn encode_failed(&self, problem: &Problem) -> Option<Encoded> {
        let identity = problem.subject().filter(|_| !self.is_for_folder)?;
        self.listed(identity, None, &Limits::default())
    }

    /// Encodes an automaton as it came: a pattern as its own line, where that can be.
    pub fn encode_original(&self, record: &Record, limits: &Limits) -> Result<Encoded, Refusal> {
        let name = record.identity.name.as_deref();
        match self.listed(&record.identity, Some(&record.automaton), limits) {
            Some(line) => Ok(self.named(name, line)),
            None => self.encode(name, &record.automaton, record.state_names(), limits),
        }
    }

    fn listed(
        &self,
        identity: &Identity,
        automaton: Option<&Automaton>,
        limits: &Limits,
    ) -> Option<Encoded> {
        let list = self.list()?;
        let typed = identity
            .typed
            .as_ref()
            .and_then(|line| listing::of_line(line, list));
        let listing =
            typed.or_else(|| listing::of_rule(identity.rule.as_ref()?, automaton, list, limits))?;
        let name = if listing.fidelity == Fidelity::AsTyped {
            String::new()
        } else {
            identity.label()
        };
        Some(Encoded(Kind::Line(listing, name)))
    }

    /// Whether it writes rules, which have their buffers in their flags.
    pub fn writes_rules(&self) -> bool {
        self.list() == Some(List::Rules)
    }

    /// Refuses a format that takes nothing but lines as they were typed.
    pub fn require_automata(&self) -> io::Result<()> {
        if self.format.is_writable() {
            Ok(())
        } else {
            Err(only_read(self.format))
        }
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
