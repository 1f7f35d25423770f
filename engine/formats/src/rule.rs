//! A pattern with what its file says about it.

use std::sync::Arc;

use nerode_automata::Limits;
use nerode_patterns::{Anchoring, Notation, Pattern};

/// The flags by which Snort and Suricata choose a buffer, such as the URI, or the part of it after
/// a match.
pub(crate) const BUFFER_FLAGS: &str = "BCDHIKMPQRSUVWYZ";

/// A pattern of a list, a document or an argument.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// With all that decides its meaning.
    pub pattern: Pattern,
    /// A bit for each of [`BUFFER_FLAGS`].
    pub(crate) buffers: u32,
}

/// Which texts a rule searches. Rules of different scopes never stand in for each other, whatever
/// their languages. The default is that of automata, of patterns that match whole words, and of
/// plain rules over bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope(pub u32);

/// Rules of a document that belong together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Group {
    /// Those within one list, mapping or element of this file, which has this number there.
    Container(Arc<str>, u64),
    /// Those that have this string beside them.
    Named(Arc<str>),
}

impl Scope {
    // The low bits are those of the buffers. The two above them mark a search over characters, and
    // a match of the whole text over bytes.
    const SEARCHED_CHARACTERS: u32 = 1 << BUFFER_FLAGS.len();
    const WHOLE_BYTES: u32 = Self::SEARCHED_CHARACTERS << 1;

    /// Whether two scopes are for the same buffers, and so can differ only in bytes and characters.
    pub fn has_buffers_of(self, other: Self) -> bool {
        (self.0 ^ other.0) & (Self::SEARCHED_CHARACTERS - 1) == 0
    }
}

impl Rule {
    pub(crate) fn new(pattern: Pattern) -> Self {
        Self {
            pattern,
            buffers: 0,
        }
    }

    /// Whether it matches a text without spanning all of it.
    pub fn is_search(&self) -> bool {
        self.pattern.anchoring() != Anchoring::Whole
    }

    /// Which texts it searches.
    pub fn scope(&self) -> Scope {
        let unit = match (self.is_search(), self.pattern.is_over_bytes()) {
            (true, false) => Scope::SEARCHED_CHARACTERS,
            (false, true) => Scope::WHOLE_BYTES,
            _ => 0,
        };
        Scope(self.buffers | unit)
    }

    /// Its pattern as it is shown to people: between slashes if it has flags, or is a rule of
    /// PCRE's.
    pub(crate) fn shown(&self) -> String {
        let pattern = &self.pattern;
        if *pattern.notation() == Notation::Rule
            && let Some(listed) = pattern.as_rule(None, &Limits::default())
        {
            return listed.text;
        }

        let flags = pattern.flag_letters();
        if flags.is_empty() {
            pattern.text().into()
        } else {
            format!("/{}/{flags}", pattern.text())
        }
    }
}
