//! Flags: what they do, and how they are spelled beside a pattern.

use itertools::Itertools;

use crate::error::{PatternError, Result, invalid};

/// A set of options. Each dialect has its own letters for some of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags(u32);

impl Flags {
    /// No options. A letter that does not change which texts match, such as `g`, stands for this.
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

    /// Whether it has at least one of the other's flags.
    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The flags that some letters stand for, or else the first letter that stands for none.
    pub fn of_letters(letters: &str, table: &FlagTable) -> std::result::Result<Self, char> {
        letters.chars().try_fold(Self::NONE, |flags, letter| {
            let meaning = Self::of_letter(letter, table).ok_or(letter)?;
            Ok(flags.with(meaning))
        })
    }

    fn of_letter(letter: char, table: &FlagTable) -> Option<Self> {
        let &(_, meaning) = table.iter().find(|&&(known, _)| known == letter)?;
        Some(meaning)
    }

    /// Letters, or names such as `re.IGNORECASE`, with commas, bars, pluses or spaces between them.
    pub fn parse(text: &str, table: &FlagTable) -> Result<Self> {
        let is_separator = |c: char| c.is_whitespace() || ",|+".contains(c);
        let mut words = text.split(is_separator).filter(|word| !word.is_empty());
        words.try_fold(Self::NONE, |flags, word| {
            Ok(flags.with(Self::of_word(word, table)?))
        })
    }

    /// A word is the name of one flag, or a run of letters.
    fn of_word(word: &str, table: &FlagTable) -> Result<Self> {
        let unqualified = word.rsplit(['.', ':']).next().unwrap_or(word);
        if let Some(named) = NamedFlag::find(unqualified) {
            return named
                .in_dialect(table)
                .ok_or_else(|| unknown_flag(word, table));
        }

        // Python's `re.I` is `i`.
        let letters = if unqualified != word && unqualified.len() == 1 {
            unqualified.to_ascii_lowercase()
        } else {
            word.into()
        };
        Self::of_letters(&letters, table).map_err(|letter| {
            if word.len() > LONGEST_RUN_OF_LETTERS {
                unknown_flag(word, table)
            } else {
                unknown_flag(&letter.to_string(), table)
            }
        })
    }
}

/// The letters of a dialect, each with what it does.
pub type FlagTable = [(char, Flags)];

/// A longer word is taken for a name, so an error quotes all of it and not one letter.
const LONGEST_RUN_OF_LETTERS: usize = 5;

fn unknown_flag(flag: &str, table: &FlagTable) -> PatternError {
    if table.is_empty() {
        return invalid!("has flags, and this syntax has none");
    }
    let letters = table.iter().map(|(letter, _)| letter).join(", ");
    invalid!("the flag `{flag:.40}` is not supported; the flags are {letters}")
}

/// What libraries put in front of the names of their flags.
const PREFIXES: [&str; 3] = ["REG_", "PCRE2_", "PCRE_"];

/// A flag as programs name it.
struct NamedFlag {
    /// Its usual names, in capitals and without underscores, with spaces between them.
    names: &'static str,
    meaning: Flags,
    /// What it stands for in a dialect that has no flag with exactly this meaning. That is why
    /// Ruby's `MULTILINE` and `DOTALL` are both its `m`.
    fallback_letter: Option<char>,
}

impl NamedFlag {
    const fn new(names: &'static str, meaning: Flags) -> Self {
        Self {
            names,
            meaning,
            fallback_letter: None,
        }
    }

    const fn or_letter(self, letter: char) -> Self {
        Self {
            fallback_letter: Some(letter),
            ..self
        }
    }

    /// Ignores case, underscores, hyphens and a library's prefix.
    fn find(name: &str) -> Option<&'static Self> {
        let bare = PREFIXES
            .iter()
            .find_map(|prefix| name.strip_prefix(prefix))
            .unwrap_or(name);
        let bare = bare.replace(['_', '-'], "").to_ascii_uppercase();
        NAMED_FLAGS
            .iter()
            .find(|flag| flag.names.split(' ').any(|known| known == bare))
    }

    fn in_dialect(&self, table: &FlagTable) -> Option<Flags> {
        let is_in_table = table.iter().any(|&(_, meaning)| meaning == self.meaning);
        if is_in_table && self.meaning != Flags::NONE {
            Some(self.meaning)
        } else {
            Flags::of_letter(self.fallback_letter?, table)
        }
    }
}

const NAMED_FLAGS: &[NamedFlag] = &[
    NamedFlag::new(
        "IGNORECASE ICASE CASELESS CASEINSENSITIVE NOCASE",
        Flags::CASELESS,
    ),
    NamedFlag::new("MULTILINE", Flags::MULTILINE).or_letter('m'),
    NamedFlag::new(
        "DOTALL DOTNEWLINE LINEANYCRLF SINGLELINE DOTMATCHESNEWLINE",
        Flags::DOT_ALL,
    ),
    NamedFlag::new(
        "EXTENDED VERBOSE COMMENTS IGNOREWHITESPACE",
        Flags::EXTENDED,
    ),
    NamedFlag::new("ASCII", Flags::ASCII_CLASSES),
    NamedFlag::new("UNICODE", Flags::NONE).or_letter('u'),
    NamedFlag::new("UNICODECASE", Flags::UNICODE_CASE),
    NamedFlag::new(
        "UNICODECHARACTERCLASS",
        Flags::UNICODE_CLASSES.with(Flags::UNICODE_CASE),
    ),
    NamedFlag::new("UNIXLINES", Flags::UNIX_LINES),
    NamedFlag::new("UNGREEDY", Flags::UNGREEDY),
    NamedFlag::new("ANCHORED STICKY", Flags::ANCHORED),
    NamedFlag::new("DOLLARENDONLY", Flags::DOLLAR_END_ONLY),
    NamedFlag::new("DUPNAMES", Flags::DUPLICATE_NAMES),
    NamedFlag::new("NOAUTOCAPTURE", Flags::NO_CAPTURE),
    NamedFlag::new("GLOBAL", Flags::NONE).or_letter('g'),
];
