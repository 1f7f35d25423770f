//! The settings that a message can tell the user to change.
//!
//! The library knows no flags and no keywords. A message mentions a [`Setting`], and the front end
//! of the process says what its users call that.

use std::fmt;
use std::sync::{PoisonError, RwLock};

/// Something that the user can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// The most states that a construction may create.
    MaxStates,
    /// The most steps of a slow algorithm.
    MaxSteps,
    /// The most memory.
    Memory,
    /// The time for one automaton or question.
    Timeout,
    /// The folder for temporary data.
    TemporaryFolder,
    /// The format of the input.
    InputFormat,
    /// The format of the output.
    OutputFormat,
    /// A folder as the output, which gets a file for each automaton. Its value is their format.
    OutputFolder,
    /// What the labels of an input stand for.
    Symbols,
    /// Whether characters are written as their code points.
    WriteCodes,
    /// The names for the labels of AT&T text.
    SymbolTable,
    /// What the label 0 is in AT&T text.
    AttZero,
    /// Whether every state accepts.
    AllAccept,
    /// The key of the patterns in a document.
    PatternsAt,
    /// The engine that patterns are written for.
    Dialect,
    /// The flags of every pattern.
    Flags,
    /// Where a pattern must match.
    Anchoring,
    /// The syntax of patterns that have no dialect.
    RegexSyntax,
    /// Which automaton of a language is kept.
    Keep,
    /// The recipe of the automata that the steps of a plan generate.
    Generated,
    /// One field of a generator's recipe, by its name.
    Recipe(&'static str),
    /// The folder of a suite's files.
    Data,
    /// Whether an experiment keeps what an earlier run has measured.
    Resume,
    /// The libraries of users' own backends.
    Plugins,
}

/// How a front end writes a setting, perhaps with a value for it.
pub type Vocabulary = fn(Setting, Option<&str>) -> String;

/// A process speaks to one kind of user, so it has one vocabulary, as it has one log.
static VOCABULARY: RwLock<Vocabulary> = RwLock::new(in_rust);

/// Has all later messages of this process use a front end's words for the settings.
pub fn use_vocabulary(vocabulary: Vocabulary) {
    *VOCABULARY.write().unwrap_or_else(PoisonError::into_inner) = vocabulary;
}

impl Setting {
    /// How the user would give it this value.
    pub fn with_value(self, value: &str) -> String {
        self.worded(Some(value))
    }

    fn worded(self, value: Option<&str>) -> String {
        let vocabulary = *VOCABULARY.read().unwrap_or_else(PoisonError::into_inner);
        vocabulary(self, value)
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(None))
    }
}

/// The vocabulary of a Rust program.
fn in_rust(setting: Setting, value: Option<&str>) -> String {
    let (owner, item) = match setting {
        Setting::MaxStates => ("Limits", "max_states"),
        Setting::MaxSteps => ("Limits", "max_steps"),
        Setting::Memory => ("Limits", "max_bytes"),
        Setting::Timeout => ("Limits", "with_timeout"),
        Setting::TemporaryFolder => ("Engine", "with_temp_dir"),
        Setting::InputFormat => ("ReadOptions", "format"),
        Setting::OutputFormat => ("Writer", "new"),
        Setting::OutputFolder => ("Writer", "create"),
        Setting::Symbols => ("ReadOptions", "symbols"),
        Setting::WriteCodes => ("Writer", "with_symbol_codes"),
        Setting::SymbolTable => ("ReadOptions", "symbol_table"),
        Setting::AttZero => ("ReadOptions", "zero_is_epsilon"),
        Setting::AllAccept => ("ReadOptions", "all_accept"),
        Setting::PatternsAt => ("ReadOptions", "patterns_at"),
        Setting::Dialect => ("ReadOptions", "dialect"),
        Setting::Flags => ("ReadOptions", "flags"),
        Setting::Anchoring => ("ReadOptions", "anchoring"),
        Setting::RegexSyntax => ("ReadOptions", "regex_syntax"),
        Setting::Keep => ("Dedup", "keeping"),
        Setting::Generated => ("DedupRequest", "generated"),
        Setting::Recipe(field) => ("Recipe", field),
        Setting::Data => ("Experiment", "data"),
        Setting::Resume => ("Experiment", "resume"),
        Setting::Plugins => ("Experiment", "plugins"),
    };
    match value {
        Some(value) => format!("`{owner}::{item}` for {value}"),
        None => format!("`{owner}::{item}`"),
    }
}
