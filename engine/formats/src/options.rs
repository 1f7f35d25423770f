//! The options for reading: what a file does not say itself about how it is meant.

use nerode_automata::{Language, Refusal, Setting};
use nerode_patterns::{Anchoring, Dialect, Notation, Pattern, RegexSyntax};

use crate::{Format, SymbolTable};

/// What a message adds about a file that may be a document.
pub(crate) fn advice_for_documents() -> String {
    format!(
        "if it holds patterns, name their key or column with {}",
        Setting::PatternsAt
    )
}

/// How input is read. The default tells formats from content and extension, and takes symbols by
/// name.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every file, whatever it looks like.
    pub format: Option<Format>,
    /// What the labels of transitions stand for.
    pub symbols: Symbols,
    /// The syntax of `re:PATTERN` and of `.re` files, unless they have a dialect.
    pub regex_syntax: RegexSyntax,
    /// The engine that every pattern is written for. It alone then decides between bytes and
    /// characters.
    pub dialect: Option<Dialect>,
    /// Flags for every pattern, as [`Pattern::with_flags`] takes them.
    pub flags: String,
    /// Where every pattern must match. By default, its format decides.
    pub anchoring: Option<Anchoring>,
    /// Names that a textbook pattern reads as one symbol wherever they stand, such as those of the
    /// automaton that it is compared with.
    pub known_names: Vec<String>,
    /// In AT&T text, whether the label `0` is ε. By default that is told from the file.
    pub zero_is_epsilon: Option<bool>,
    /// The names for the labels of AT&T text. By default, a `.syms` file beside it gives them.
    pub symbol_table: Option<SymbolTable>,
    /// Let every state accept, as in a transition system. Patterns and word lists stay as they are.
    pub all_accept: bool,
    /// Read JSON, YAML, TOML, XML and CSV files for the patterns at this key or column, at any
    /// depth or by a dotted path. `.` is a list at the top. They match anywhere, unless
    /// [`format`](Self::format) is `regex`.
    pub patterns_at: Option<String>,
    /// The key or column, beside each such pattern, that has its flags.
    pub flags_at: Option<String>,
    /// The key or column, beside each such pattern or around it, that has its own name.
    pub id_at: Option<String>,
    /// For pruning and linting: rules are compared only within one list, mapping or element at this
    /// key, or if they have the same string there.
    pub group_at: Option<String>,
    /// Keep the names of states, which costs time.
    pub state_names: bool,
    /// Leave languages unexpanded where their automata could be far larger, for a job that only
    /// asks about them.
    pub keeps_languages: bool,
}

impl ReadOptions {
    /// Adds the names of a language's symbols to the [`known_names`](Self::known_names), if
    /// patterns are in the textbook syntax, which alone uses them.
    #[doc(hidden)]
    pub fn learn_names(&mut self, language: &Language) -> Result<(), Refusal> {
        if self.regex_syntax == RegexSyntax::Textbook {
            self.known_names
                .extend(language.symbols()?.names().map(String::from));
        }
        Ok(())
    }

    /// A pattern as these options read it. `usual` and `anchoring` are the defaults of the place
    /// where it stands, and the options override them.
    #[doc(hidden)]
    pub fn pattern(&self, text: &[u8], usual: Notation, anchoring: Anchoring) -> Pattern {
        let notation = match (self.dialect, self.regex_syntax) {
            (Some(dialect), _) => Notation::Engine(dialect),
            (None, RegexSyntax::Brics) => Notation::Brics,
            (None, RegexSyntax::Textbook) => Notation::Textbook(self.known_names.as_slice().into()),
            (None, _) => usual,
        };
        self.pattern_in(text, notation, anchoring)
    }

    /// Like [`pattern`](Self::pattern), in a notation that the options do not override.
    pub(crate) fn pattern_in(
        &self,
        text: &[u8],
        notation: Notation,
        anchoring: Anchoring,
    ) -> Pattern {
        Pattern::written(text, notation)
            .with_flags(&self.flags)
            .with_anchoring(self.anchoring.unwrap_or(anchoring))
    }

    /// Whether they make a list of patterns mean something that it does not say itself.
    pub(crate) fn change_patterns(&self, is_rules: bool) -> bool {
        let has_other_dialect = self
            .dialect
            .is_some_and(|dialect| !is_rules || dialect != Dialect::Pcre);
        let usual = if is_rules {
            Anchoring::Anywhere
        } else {
            Anchoring::Whole
        };
        has_other_dialect
            || !self.flags.is_empty()
            || self.anchoring.is_some_and(|anchoring| anchoring != usual)
    }
}

/// What a label of a file stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Symbols {
    /// The symbol of that name.
    #[default]
    Names,
    /// If it is a numeral, the character with that code point: `97` is `a`.
    Codes,
    /// The word of its characters: `ab` is `a` and then `b`.
    Words,
}
