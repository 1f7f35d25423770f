//! Encoding automata. A worker does this before it is known where they go, and whether they are
//! written at all.

use std::cell::Cell;
use std::io;

use nerode_automata::{Automaton, Limits, Refusal, Setting, Tiny, TinyBatch};

use super::encoded::{Encoded, Kind};
use super::listing::{self, Fidelity};
use crate::line::List;
use crate::text::{TextFormat, Writing};
use crate::{Format, Identity, Line, Problem, Record, RegexSyntax, nrd};

/// Turns automata into the bytes of one format.
#[derive(Clone, Copy, Debug)]
pub struct Encoder {
    pub(super) format: Format,
    pub(super) codes: bool,
    pub(super) regex_syntax: RegexSyntax,
    is_for_folder: bool,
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

    /// For a folder, attaches the name that the file is to be called after.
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
        let kind = match self.format.text {
            Some(format) => self.as_text(format, name, automaton, state_names, limits)?,
            None => for_corpus(name, automaton),
        };
        Ok(self.named(name, Encoded(kind)))
    }

    fn as_text(
        &self,
        format: &TextFormat,
        name: Option<&str>,
        automaton: &Automaton,
        state_names: Option<&[String]>,
        limits: &Limits,
    ) -> Result<Kind, Refusal> {
        let Some(write) = format.write else {
            return Err(Refusal::Unsupported(format!(
                "cannot be written as {0}, which takes only patterns; for automata, try .re or \
                 .nrd",
                format.name
            )));
        };
        let writing = Writing {
            automaton,
            name,
            state_names,
            regex_syntax: self.regex_syntax,
            limits,
            caveat: &Cell::default(),
            checked: &Cell::new(0),
        };
        let mut text = String::new();
        write(&writing, &mut text)?;
        Ok(Kind::Text(text, writing.caveat.take().into()))
    }

    /// The kind of list that this writes, if it writes one.
    fn list(&self) -> Option<List> {
        if self.codes {
            return None;
        }
        let list = self.format.text?.list?;
        Some(list(self.regex_syntax))
    }

    /// Encodes a comment or a blank line, if this writes the kind of list that it is from.
    pub fn encode_line(&self, line: &Line) -> Option<Encoded> {
        if self.is_for_folder {
            return None;
        }
        let listing = listing::of_line(line, self.list()?)?;
        Some(Encoded(Kind::Line(listing, String::new())))
    }

    /// Encodes the rule that a problem is about, if this writes a list, which would match less
    /// without it.
    pub fn encode_failed(&self, problem: &Problem) -> Option<Encoded> {
        if self.is_for_folder {
            return None;
        }
        self.listed(problem.subject()?, None, &Limits::default())
    }

    /// Encodes an automaton as it came: a pattern as its own line, where that can be.
    pub fn encode_original(&self, record: &Record, limits: &Limits) -> Result<Encoded, Refusal> {
        let name = record.identity.name.as_deref();
        match self.listed(&record.identity, Some(&record.automaton), limits) {
            Some(line) => Ok(self.named(name, line)),
            None => self.encode(name, &record.automaton, record.state_names(), limits),
        }
    }

    /// A pattern as a line of the list that this writes: as it was typed if that can be, and else
    /// spelled anew.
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

/// A DFA without a name is stored as a tiny one if it fits.
fn for_corpus(name: Option<&str>, automaton: &Automaton) -> Kind {
    if name.is_none()
        && let Automaton::Dfa(dfa) = automaton
        && let Some(table) = Tiny::pack(dfa)
    {
        let batch = TinyBatch::new(vec![dfa.alphabet().clone()], vec![Tiny::new(0, table)]);
        return Kind::Tiny(batch.expect("it was packed from a DFA"));
    }
    Kind::Packed(nrd::Packed::new(name, automaton))
}
