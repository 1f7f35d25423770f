//! The table of formats, and the detection of a file's format.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use itertools::Itertools;

use crate::names::extension;
use crate::text::{TextFormat, first_uncommented_line, markdown};
use crate::{
    aldebaran, att, ba, dot, grail, jflap, json, lists, mata, nrd, smtlib, table, timbuk, walnut,
    words,
};

/// The text formats. A new one is a module and a line here.
const TEXT_FORMATS: &[&TextFormat] = &[
    &mata::FORMAT,
    &att::FORMAT,
    &att::SYMBOLS,
    &jflap::FORMAT,
    &dot::FORMAT,
    &timbuk::FORMAT,
    &ba::FORMAT,
    &aldebaran::FORMAT,
    &grail::FORMAT,
    &table::CSV,
    &table::TSV,
    &table::MARKDOWN,
    &walnut::FORMAT,
    &smtlib::FORMAT,
    &json::LINES,
    &json::FORMAT,
    &lists::REGEX,
    &lists::PCRE,
    &words::CHARACTERS,
    &words::BYTES,
];

/// A file format, named as `--from` and `--to` name it.
#[derive(Clone, Copy)]
pub struct Format {
    /// `None` for the binary corpus.
    pub(crate) text: Option<&'static TextFormat>,
}

impl Format {
    /// The binary corpus.
    pub const NRD: Self = Self { text: None };
    /// The text format of the Mata library.
    pub const MATA: Self = Self::of_text(&mata::FORMAT);
    /// Bare patterns, one on each line.
    pub(crate) const REGEX: Self = Self::of_text(&lists::REGEX);
    /// AT&T text.
    pub(crate) const ATT: Self = Self::of_text(&att::FORMAT);
    /// The tables of a Markdown file.
    pub(crate) const MARKDOWN: Self = Self::of_text(&table::MARKDOWN);

    const fn of_text(text: &'static TextFormat) -> Self {
        Self { text: Some(text) }
    }

    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        let text_formats = TEXT_FORMATS.iter().copied().map(Self::of_text);
        std::iter::once(Self::NRD).chain(text_formats)
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        self.text.map_or("nrd", |text| text.name)
    }

    /// The extension that its files usually have.
    #[doc(hidden)]
    pub fn extension(self) -> &'static str {
        self.extensions().first().copied().unwrap_or(self.name())
    }

    fn extensions(self) -> &'static [&'static str] {
        self.text.map_or(&["nrd"], |text| text.extensions)
    }

    /// Whether automata can be written in it.
    pub fn is_writable(self) -> bool {
        self.text.is_none_or(|text| text.write.is_some())
    }

    /// Whether it has a pattern on each line.
    #[doc(hidden)]
    pub fn is_list(self) -> bool {
        self.text.is_some_and(|text| text.list.is_some())
    }

    /// The format that a path's extension stands for, in any case and before `.gz` or `.zst`.
    pub fn of_path(path: &Path) -> Option<Self> {
        let extension = extension(path)?;
        Self::all().find(|format| format.extensions().contains(&&*extension))
    }

    /// The format of a file that starts with `head`. The extension decides, unless the content is
    /// plainly not of its format and plainly of another.
    pub(crate) fn detect(by_extension: Option<Self>, head: &[u8]) -> Option<Self> {
        if nrd::recognizes(head) {
            return Some(Self::NRD);
        }

        // Checking for UTF-8 is many times faster than the lossy conversion.
        let head_text =
            || str::from_utf8(head).map_or_else(|_| String::from_utf8_lossy(head), Into::into);
        let recognizes = |format: &Self| {
            let test = format.text.and_then(|text| text.recognizes);
            test.is_some_and(|test| test(&head_text()))
        };
        let takes_any_text =
            |format: &Self| format.text.is_some_and(|text| text.recognizes.is_none());
        if let Some(format) = by_extension
            && (takes_any_text(&format) || recognizes(&format))
        {
            return Some(format);
        }

        // Any text may have a table in it, so Markdown comes last.
        let markdown = || markdown::has_table(&head_text()).then_some(Self::MARKDOWN);
        Self::all()
            .find(recognizes)
            .or(by_extension)
            .or_else(markdown)
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Format {}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl serde::Serialize for Format {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> serde::Deserialize<'de> for Format {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(serde::de::Error::custom)
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::all().find(|format| format.name().eq_ignore_ascii_case(name));
        known
            .or_else(|| Self::of_path(Path::new(&format!("x.{name}"))))
            .ok_or_else(|| {
                format!(
                    "unknown format `{name}`; the formats are {}",
                    Self::all().map(Self::name).join(", ")
                )
            })
    }
}

/// How many bytes [`foreign`] searches for the first line that is no comment.
const FOREIGN_HEAD: usize = 1024;

/// If a file starts like a format that is known but not read, a message that says what it is and
/// what to do.
pub(crate) fn foreign(head: &[u8]) -> Option<&'static str> {
    let head = String::from_utf8_lossy(&head[..head.len().min(FOREIGN_HEAD)]);
    let first = first_uncommented_line(&head, '#')?;
    let mut words = first.split_whitespace();
    match (words.next()?, words.next()) {
        ("HOA:", _) => Some(
            "is in the HOA format, whose automata are on infinite words, and those are not read",
        ),
        // Mata's headers start alike, and have nothing after them.
        ("@DFA" | "@NFA", Some(second)) if !second.starts_with('#') => {
            Some("is in FAdo's format, which is not read; have FAdo write Grail's format or DOT")
        }
        _ => None,
    }
}
