//! Flags: what they do, and how they are spelled beside a pattern.

use itertools::Itertools;

use crate::error::{Result, invalid};

/// A set of options. Each dialect has its own letters for some of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u32);

impl Flags {
    /// What a letter stands for that does not change which texts match.
    pub const NONE: Self = Self(0);
    pub const CASELESS: Self = Self(1);
    /// `^` and `$` match at each line.
    pub const MULTILINE: Self = Self(1 << 1);
    pub const DOT_ALL: Self = Self(1 << 2);
    /// White space and comments are skipped.
    pub const EXTENDED: Self = Self(1 << 3);
    /// PCRE's `xx`: spaces and tabs are skipped within classes too.
    pub const EXTENDED_CLASSES: Self = Self(1 << 4);
    /// Plain parentheses do not capture.
    pub const NO_CAPTURE: Self = Self(1 << 5);
    /// Repetitions are lazy unless they are marked so.
    pub const UNGREEDY: Self = Self(1 << 6);
    pub const DUPLICATE_NAMES: Self = Self(1 << 7);
    /// `$` does not match before a last line feed.
    pub const DOLLAR_END_ONLY: Self = Self(1 << 8);
    /// A match starts where the text does.
    pub const ANCHORED: Self = Self(1 << 9);
    /// The text is read as characters, by an engine that otherwise reads bytes or code units.
    pub const CHARACTERS: Self = Self(1 << 10);
    /// `\w` and its like know Unicode.
    pub const UNICODE_CLASSES: Self = Self(1 << 11);
    /// `\w` and its like know only ASCII, in an engine where some of them know more by default.
    pub const ASCII_CLASSES: Self = Self(1 << 12);
    /// Java's `UNICODE_CASE`.
    pub const UNICODE_CASE: Self = Self(1 << 13);
    /// Java's `UNIX_LINES`: only a line feed ends a line.
    pub const UNIX_LINES: Self = Self(1 << 14);
    /// Rust's `R`: a carriage return ends a line too.
    pub const CRLF: Self = Self(1 << 15);
    /// The text is read as bytes, by an engine that otherwise reads characters.
    pub const BYTES: Self = Self(1 << 16);
    /// JavaScript's `v`.
    pub const UNICODE_SETS: Self = Self(1 << 17);

    #[must_use]
    pub const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// Whether it has any of these.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The flags that some letters stand for, or else the first letter that stands for none.
    pub fn of_letters(letters: &str, table: &FlagTable) -> std::result::Result<Self, char> {
        letters.chars().try_fold(Self::NONE, |flags, letter| {
            table
                .iter()
                .find(|entry| entry.0 == letter)
                .map(|entry| flags.with(entry.1))
                .ok_or(letter)
        })
    }

    /// Letters, or names such as `re.IGNORECASE`, with commas, bars, pluses or spaces between them.
    pub fn parse(text: &str, table: &FlagTable) -> Result<Self> {
        let is_gap = |c: char| c.is_whitespace() || ",|+".contains(c);
        let mut words = text.split(is_gap).filter(|word| !word.is_empty());
        words.try_fold(Self::NONE, |flags, word| {
            Ok(flags.with(Self::of_word(word, table)?))
        })
    }

    fn of_word(word: &str, table: &FlagTable) -> Result<Self> {
        let unknown = |flag: &str| match table {
            [] => invalid!("has flags, and this syntax has none"),
            _ => {
                let letters = table.iter().map(|entry| entry.0).join(", ");
                invalid!("the flag `{flag:.40}` is not supported; the flags are {letters}")
            }
        };
        let name = word.rsplit(['.', ':']).next().unwrap_or(word);
        let bare = PREFIXES
            .iter()
            .find_map(|prefix| name.strip_prefix(prefix))
            .unwrap_or(name);
        let bare = bare.replace(['_', '-'], "").to_ascii_uppercase();
        if let Some(&(_, letter, meaning)) = NAMES
            .iter()
            .find(|entry| entry.0.split(' ').contains(&&*bare))
        {
            let by_meaning = table
                .iter()
                .find(|entry| entry.1 == meaning && meaning != Self::NONE);
            let by_letter = || table.iter().find(|entry| Some(entry.0) == letter);
            return by_meaning
                .or_else(by_letter)
                .map(|entry| entry.1)
                .ok_or_else(|| unknown(word));
        }
        // Python's `re.I` is `i`.
        let letters = if name != word && name.len() == 1 {
            name.to_ascii_lowercase()
        } else {
            word.into()
        };
        let is_name = word.len() > 5;
        Self::of_letters(&letters, table).map_err(|letter| {
            unknown(&if is_name {
                word.into()
            } else {
                letter.to_string()
            })
        })
    }
}

/// The letters of a dialect, each with what it does.
pub type FlagTable = [(char, Flags)];

/// What libraries put in front of the names of their flags.
const PREFIXES: [&str; 3] = ["REG_", "PCRE2_", "PCRE_"];

/// The usual names, without underscores. Each stands for the flag that has just this meaning in the dialect, or else
/// for its letter. So Ruby's `MULTILINE` and `DOTALL` are both its `m`.
const NAMES: [(&str, Option<char>, Flags); 15] = [
    (
        "IGNORECASE ICASE CASELESS CASEINSENSITIVE NOCASE",
        None,
        Flags::CASELESS,
    ),
    ("MULTILINE", Some('m'), Flags::MULTILINE),
    (
        "DOTALL DOTNEWLINE LINEANYCRLF SINGLELINE DOTMATCHESNEWLINE",
        None,
        Flags::DOT_ALL,
    ),
    (
        "EXTENDED VERBOSE COMMENTS IGNOREWHITESPACE",
        None,
        Flags::EXTENDED,
    ),
    ("ASCII", None, Flags::ASCII_CLASSES),
    ("UNICODE", Some('u'), Flags::NONE),
    ("UNICODECASE", None, Flags::UNICODE_CASE),
    (
        "UNICODECHARACTERCLASS",
        None,
        Flags::UNICODE_CLASSES.with(Flags::UNICODE_CASE),
    ),
    ("UNIXLINES", None, Flags::UNIX_LINES),
    ("UNGREEDY", None, Flags::UNGREEDY),
    ("ANCHORED STICKY", None, Flags::ANCHORED),
    ("DOLLARENDONLY", None, Flags::DOLLAR_END_ONLY),
    ("DUPNAMES", None, Flags::DUPLICATE_NAMES),
    ("NOAUTOCAPTURE", None, Flags::NO_CAPTURE),
    ("GLOBAL", Some('g'), Flags::NONE),
];
