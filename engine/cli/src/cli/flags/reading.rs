//! The flags that say what is read, and how.

use std::path::PathBuf;

use clap::Args;
use nerode_formats::{Format, ReadOptions, RegexSyntax, Source, SymbolTable, Symbols};
use nerode_patterns::{Anchoring, Dialect};

use super::parsers::{self, choice};

const SYMBOLS: [(&str, Symbols); 3] = [
    ("names", Symbols::Names),
    ("codes", Symbols::Codes),
    ("words", Symbols::Words),
];
const SYNTAXES: [(&str, RegexSyntax); 3] = [
    ("rust", RegexSyntax::Rust),
    ("textbook", RegexSyntax::Textbook),
    ("brics", RegexSyntax::Brics),
];
const ZERO_IS_EPSILON: [(&str, bool); 2] = [("epsilon", true), ("symbol", false)];

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The format of the input [default: detected from content and extension]
    #[arg(
        long,
        value_name = "FORMAT",
        value_parser = parsers::format(|_| true),
        ignore_case = true
    )]
    from: Option<Format>,
    /// How to read the label of a transition: as the name of a symbol, as the code point of a
    /// character (97 is a), or as a word with a symbol for each character
    #[arg(long, value_name = "HOW", default_value = "names", value_parser = choice(&SYMBOLS))]
    symbols: Symbols,
    /// The syntax in which patterns are read and written. In textbook, + is union and a symbol may
    /// have a name of several letters. brics has & for intersection and ~ for complement
    #[arg(long, value_name = "SYNTAX", default_value = "rust", value_parser = choice(&SYNTAXES))]
    pub regex_syntax: RegexSyntax,
    /// The regex engine that the patterns are written for; for RE2, use go [default: rust for
    /// re:PATTERN, else as PCRE]
    #[arg(
        long,
        value_name = "ENGINE",
        value_parser = choice(&Dialect::NAMED),
        conflicts_with = "regex_syntax"
    )]
    dialect: Option<Dialect>,
    /// Flags for every pattern, such as i or IGNORECASE. They mean what they mean in its dialect
    #[arg(long, value_name = "LETTERS")]
    flags: Option<String>,
    /// Where in a text a pattern must match [default: anywhere for .pcre and --patterns-at, else
    /// whole]
    #[arg(long = "match", value_name = "WHERE", value_parser = choice(&Anchoring::NAMED))]
    anchoring: Option<Anchoring>,
    /// Let every state accept, so that the language of a transition system is its traces
    #[arg(long)]
    all_accept: bool,
    /// Read the patterns at this key or column of JSON, YAML, TOML, XML, CSV and Markdown files,
    /// such as regex or rules.regex. Use . if the whole file is a list of patterns
    #[arg(long, value_name = "KEY")]
    pub patterns_at: Option<String>,
    /// With --patterns-at: the key or column that has the flags of each pattern, such as i
    #[arg(long, value_name = "KEY", requires = "patterns_at")]
    flags_at: Option<String>,
    /// With --patterns-at: the key or column that has the id of each pattern, which is then shown
    /// with it
    #[arg(long, value_name = "KEY", requires = "patterns_at")]
    id_at: Option<String>,
    /// What the label 0 means in AT&T text [default: detected from the file]
    #[arg(long, value_name = "WHAT", value_parser = choice(&ZERO_IS_EPSILON))]
    att_zero: Option<bool>,
    /// The OpenFst symbol table for AT&T text [default: a .syms file of the same name]
    #[arg(long, value_name = "FILE", value_parser = |path: &str| SymbolTable::load(path))]
    symbol_table: Option<SymbolTable>,
}

impl ReadFlags {
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.format = self.from;
        options.symbols = self.symbols;
        options.regex_syntax = self.regex_syntax;
        options.dialect = self.dialect;
        options.flags = self.flags.clone().unwrap_or_default();
        options.anchoring = self.anchoring;
        options.all_accept = self.all_accept;
        options.patterns_at = self.patterns_at.clone();
        options.flags_at = self.flags_at.clone();
        options.id_at = self.id_at.clone();
        options.zero_is_epsilon = self.att_zero;
        options.symbol_table = self.symbol_table.clone();
        options
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct GroupFlag {
    /// With --patterns-at: compare only rules of the same group. Each list, mapping or element at
    /// this key is a group. If the key has a string, the rules with the same string are a group
    #[arg(long, value_name = "KEY", requires = "patterns_at")]
    group_at: Option<String>,
}

impl GroupFlag {
    pub fn added_to(&self, mut options: ReadOptions) -> ReadOptions {
        options.group_at.clone_from(&self.group_at);
        options
    }
}

#[derive(Args)]
pub struct Inputs {
    /// A file, a folder, - for standard input, or re:PATTERN
    #[arg(required = true, value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    #[command(flatten)]
    pub read: ReadFlags,
}

impl Inputs {
    pub fn source(&self) -> Source {
        Source::open(&self.paths, &self.read.options())
    }
}
