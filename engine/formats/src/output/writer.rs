//! Appending automata to a file, a stream or a folder.

use std::io::{self, Write};
use std::path::Path;

use nerode_automata::{Limits, Setting};

use super::encoded::{Encoded, Kind};
use super::encoder::{self, Encoder};
use super::folder::Folder;
use super::listing::Fidelity;
use crate::files::Destination;
use crate::text::TextFormat;
use crate::{Format, Record, RegexSyntax, nrd};

/// Writes automata to a file or a stream. A file appears when [`finish`](Self::finish) succeeds,
/// and until then an earlier one of that name is untouched.
pub struct Writer {
    encoder: Encoder,
    sink: Sink,
    listener: Box<dyn FnMut(&str) + Send>,
    /// The warnings that the listener has been told.
    caveats: Vec<String>,
    /// The lines that have been written with each [`Fidelity`].
    listed: [Tally; Fidelity::ALL.len()],
}

#[derive(Default)]
struct Tally {
    count: u64,
    /// The name of the rule on the first such line.
    first: String,
}

enum Sink {
    Text {
        out: Box<Destination>,
        format: &'static TextFormat,
        is_empty: bool,
    },
    Corpus(Box<nrd::Writer<Destination>>),
    Folder(Folder),
}

impl Writer {
    /// A writer to a file, in the format that its extension stands for.
    pub fn create(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path.as_ref();
        let unknown =
            || io::Error::other(format!("{}: the extension names no format", path.display()));
        let format = Format::of_path(path).ok_or_else(unknown)?;
        Self::new(Destination::file(path)?, format)
    }

    /// A writer in any format, to anywhere.
    pub fn new(out: Destination, format: Format) -> io::Result<Self> {
        Self::expecting(out, format, None)
    }

    /// Like [`new`](Self::new). A corpus tells its reader how many automata to expect.
    fn expecting(out: Destination, format: Format, automata: Option<u64>) -> io::Result<Self> {
        if !format.is_writable() && !format.is_list() {
            return Err(encoder::only_read(format));
        }
        let sink = match format.text {
            Some(format) => Sink::Text {
                out: Box::new(out),
                format,
                is_empty: true,
            },
            None => Sink::Corpus(Box::new(nrd::Writer::new(out, automata)?)),
        };
        Ok(Self::with(
            Encoder::new(format, false, RegexSyntax::default()),
            sink,
        ))
    }

    /// A writer to a folder, to standard output or to a file, whichever the path stands for.
    #[doc(hidden)]
    pub fn at(path: &Path, format: Format, automata: Option<u64>) -> io::Result<Self> {
        if crate::files::is_folder(path) {
            Self::folder(path, format)
        } else {
            Self::expecting(Destination::at(path)?, format, automata)
        }
    }

    /// A writer that gives each automaton a file in a folder, named after it. They appear together
    /// on [`finish`](Self::finish), and replace files of the same names.
    pub fn folder(path: impl AsRef<Path>, format: Format) -> io::Result<Self> {
        if !format.is_writable() && !format.is_list() {
            return Err(encoder::only_read(format));
        }
        let encoder = Encoder::new(format, false, RegexSyntax::default()).for_folder(true);
        Ok(Self::with(
            encoder,
            Sink::Folder(Folder::new(path.as_ref())),
        ))
    }

    fn with(encoder: Encoder, sink: Sink) -> Self {
        Self {
            encoder,
            sink,
            listener: Box::new(|_| {}),
            caveats: Vec::new(),
            listed: Default::default(),
        }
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
        let name = record.identity.name.as_deref();
        let encoded = self.encoder.encode(
            name,
            &record.automaton,
            record.state_names(),
            &Limits::default(),
        );
        let encoded =
            encoded.map_err(|refusal| io::Error::other(record.identity.problem(refusal)))?;
        self.append(encoded)
    }

    /// The one file or stream that it writes. A folder has none.
    pub(super) fn destination(&self) -> Option<&Destination> {
        match &self.sink {
            Sink::Text { out, .. } => Some(out),
            Sink::Corpus(corpus) => Some(corpus.destination()),
            Sink::Folder(_) => None,
        }
    }

    pub(super) fn as_folder(&mut self) -> Option<&mut Folder> {
        if let Sink::Folder(folder) = &mut self.sink {
            Some(folder)
        } else {
            None
        }
    }

    /// Tells `listener`, once for each, the ways in which another tool would misread the output.
    #[must_use]
    pub fn with_warnings(self, listener: impl FnMut(&str) + Send + 'static) -> Self {
        Self {
            listener: Box::new(listener),
            ..self
        }
    }

    pub(super) fn name(&self) -> String {
        match &self.sink {
            Sink::Text { out, .. } => out.name().into(),
            Sink::Corpus(corpus) => corpus.destination().name().into(),
            Sink::Folder(folder) => folder.name(),
        }
    }

    fn warn(&mut self, caveat: &str) {
        if !caveat.is_empty() && !self.caveats.iter().any(|known| known == caveat) {
            (self.listener)(caveat);
            self.caveats.push(caveat.into());
        }
    }

    /// The encoder for what [`append`](Self::append) takes.
    #[doc(hidden)]
    pub fn encoder(&self) -> Encoder {
        self.encoder
    }

    /// Writes what this writer's encoder made.
    #[doc(hidden)]
    pub fn append(&mut self, encoded: Encoded) -> io::Result<()> {
        self.note_warnings(&encoded);
        match (&mut self.sink, encoded.0) {
            (Sink::Folder(folder), Kind::File(name, content)) => {
                let format = self.encoder.format;
                let path = folder.next(name.as_deref(), format)?;
                let mut file = Self::new(Destination::file(path)?, format)?;
                file.append(*content)?;
                file.finish()
            }
            (Sink::Corpus(corpus), Kind::Packed(packed)) => corpus.write_packed(&packed),
            (Sink::Corpus(corpus), Kind::Tiny(batch)) => corpus.write_tiny(&batch),
            (
                Sink::Text {
                    out,
                    format,
                    is_empty,
                },
                Kind::Text(text, _),
            ) => {
                if !*is_empty {
                    let separator = format.separator.ok_or_else(|| holds_only_one(format))?;
                    out.write_all(separator.as_bytes())?;
                }
                *is_empty = false;
                out.write_all(text.as_bytes())
            }
            (Sink::Text { out, .. }, Kind::Line(line, _)) => out.write_all(&line.bytes),
            _ => Err(io::Error::other(
                "an automaton was encoded for another format",
            )),
        }
    }

    /// Tells the caveats of a text. A line of a list is counted, and warned about at the end.
    fn note_warnings(&mut self, encoded: &Encoded) {
        if let Sink::Text {
            format, is_empty, ..
        } = self.sink
            && !is_empty
            && matches!(encoded.0, Kind::Text(..))
        {
            self.warn(format.caveat_of_several);
        }

        let Encoded(content) = match &encoded.0 {
            Kind::File(_, content) => content,
            _ => encoded,
        };
        match content {
            Kind::Text(_, caveat) => self.warn(caveat),
            Kind::Line(line, name) => {
                let tally = &mut self.listed[line.fidelity as usize];
                if tally.count == 0 {
                    tally.first.clone_from(name);
                }
                tally.count += 1;
            }
            _ => {}
        }
    }

    /// Ends the output, and gives a file its name.
    pub fn finish(self) -> io::Result<()> {
        self.finish_keeping(false)
    }

    /// With `keeps_earlier`, the file that it replaces stays under a hidden name.
    pub(super) fn finish_keeping(mut self, keeps_earlier: bool) -> io::Result<()> {
        let name = self.name();
        for (fidelity, tally) in Fidelity::ALL.iter().zip(&self.listed) {
            if tally.count > 0
                && let Some(warning) = fidelity.warning(tally.count, &tally.first)
            {
                (self.listener)(&format!("{name}: {warning}"));
            }
        }

        let out = match self.sink {
            Sink::Text { out, .. } => *out,
            Sink::Corpus(corpus) => corpus.finish()?,
            Sink::Folder(folder) => return folder.commit(),
        };
        let sealed = out.seal()?;
        if keeps_earlier && let Some(kept) = sealed.keep_earlier()? {
            let kept = kept.display();
            (self.listener)(&format!(
                "{name}: was among the inputs, and not all of it was read; what it had is now in \
                 {kept}"
            ));
        }
        sealed.commit()
    }
}

fn holds_only_one(format: &TextFormat) -> io::Error {
    io::Error::other(format!(
        "the format {0} holds one automaton, and there are several; write .nrd, .mata or .jsonl, \
         or a file for each with {1}",
        format.name,
        Setting::OutputFolder.with_value(format.name)
    ))
}
