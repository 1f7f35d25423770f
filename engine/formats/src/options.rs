//! The choices that a file does not make for itself.

use crate::{Format, SymbolTable};

/// How input is read. The default tells formats from content and extension, and takes symbols by name.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format of every file, whatever it looks like.
    pub format: Option<Format>,
    /// What the labels of transitions stand for.
    pub symbols: Symbols,
    /// The syntax of `re:PATTERN` and of `.re` files.
    pub regex_syntax: RegexSyntax,
    /// Names that a textbook pattern reads as one symbol wherever they stand, such as those of the
    /// automaton that it is compared with.
    pub known_names: Vec<String>,
    /// In AT&T text, whether the label `0` is ε. By default that is told from the file.
    pub zero_is_epsilon: Option<bool>,
    /// The names for the labels of AT&T text. By default, a `.syms` file beside it gives them.
    pub symbol_table: Option<SymbolTable>,
    /// Let every state accept, as in a transition system. Patterns and word lists stay as they are.
    pub all_accept: bool,
    /// Read JSON, YAML, TOML and CSV files for the patterns at this key or column, at any depth or by a
    /// dotted path. They match anywhere, unless [`format`](Self::format) is `regex`.
    pub patterns_at: Option<String>,
    /// The key or column, beside each such pattern, that has its flags.
    pub flags_at: Option<String>,
    /// Keep the names of states, which costs time.
    pub state_names: bool,
    /// Find out whether each `re:PATTERN` can be written to a list as it is, which costs time.
    #[doc(hidden)]
    pub typed_arguments: bool,
}

/// What a label of a file stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

/// A syntax of regular expressions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RegexSyntax {
    /// That of the `regex` crate.
    #[default]
    Rust,
    /// `+` for union, `ε` or `λ`, `∅`, and symbols that may be whole words.
    Textbook,
    /// That of dk.brics.automaton and Lucene, with `&` for intersection and `~` for complement.
    Brics,
}
