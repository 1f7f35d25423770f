//! The flags that several commands share, and the library values that they become.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use nerode_automata::{Backend, Limits};
use nerode_backends::Registry;
use nerode_batch::Engine;
use nerode_formats::{
    Encoder, Format, ReadOptions, RegexSyntax, Source, SymbolTable, Symbols, Writer, is_folder,
    is_stdout,
};

use nerode_patterns::{Anchoring, Dialect};

use crate::cli::console::Console;

fn format_parser(wanted: fn(&Format) -> bool) -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::all().filter(wanted).map(Format::name))
        .try_map(|name| name.parse::<Format>())
}

/// One of some names, each of which stands for a value.
pub fn choice<T: Clone + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = |name: String| {
        choices
            .iter()
            .find(|choice| choice.0 == name)
            .map(|choice| choice.1.clone())
            .ok_or("unknown")
    };
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(value)
}

/// A whole number, which may have `_` or `,` between its digits.
pub fn number<T: std::str::FromStr<Err: std::fmt::Display>>(text: &str) -> Result<T, String> {
    text.replace(['_', ','], "")
        .parse()
        .map_err(|error: T::Err| error.to_string())
}

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The format of the input [default: detected from content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser(|_| true), ignore_case = true)]
    from: Option<Format>,
    /// What a label is: a name, the code point of a character (97 is a), or a word of characters
    #[arg(long, value_name = "HOW", default_value = "names", value_parser = choice(&[("names", Symbols::Names), ("codes", Symbols::Codes), ("words", Symbols::Words)]))]
    symbols: Symbols,
    /// The syntax of patterns, read and written. textbook has + for union and whole words as symbols; brics has & and ~
    #[arg(long, value_name = "SYNTAX", default_value = "rust", value_parser = choice(&[("rust", RegexSyntax::Rust), ("textbook", RegexSyntax::Textbook), ("brics", RegexSyntax::Brics)]))]
    pub regex_syntax: RegexSyntax,
    /// The engine that the patterns are written for; go is RE2 [default: rust for re:PATTERN, else as PCRE]
    #[arg(long, value_name = "ENGINE", value_parser = choice(&Dialect::NAMED), conflicts_with = "regex_syntax")]
    dialect: Option<Dialect>,
    /// Flags for every pattern, with the meaning that they have in its dialect, such as i or IGNORECASE
    #[arg(long, value_name = "LETTERS")]
    flags: Option<String>,
    /// Where in a text a pattern must match [default: anywhere for .pcre and --patterns-at, else whole]
    #[arg(long = "match", value_name = "WHERE", value_parser = choice(&Anchoring::NAMED))]
    anchoring: Option<Anchoring>,
    /// Let every state accept, so that the language of a transition system is its traces
    #[arg(long)]
    all_accept: bool,
    /// Read JSON, YAML, TOML, XML, CSV and Markdown files for the patterns at this key or column, such as regex or rules.regex; . is a list at the top
    #[arg(long, value_name = "KEY")]
    pub patterns_at: Option<String>,
    /// The key or column beside each such pattern that has its flags, such as i
    #[arg(long, value_name = "KEY", requires = "patterns_at")]
    flags_at: Option<String>,
    /// The key or column beside each such pattern that has its own name, which is then shown with it
    #[arg(long, value_name = "KEY", requires = "patterns_at")]
    id_at: Option<String>,
    /// What the label 0 is in AT&T text [default: told from the file]
    #[arg(long, value_name = "WHAT", value_parser = choice(&[("epsilon", true), ("symbol", false)]))]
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
    /// Compare rules only within one list, mapping or element at this key, or if they have the same string there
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

#[derive(Args)]
#[command(next_help_heading = "Writing")]
pub struct OutputFlags {
    /// Write automata to this file, to standard output for -, or to a file each for FOLDER/
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The format to write [default: by the extension; else .nrd, but .mata on a terminal or in a folder]
    #[arg(long, value_name = "FORMAT", value_parser = format_parser(|format| format.is_writable() || format.is_list()), ignore_case = true)]
    pub to: Option<Format>,
    /// Write each character as the numeral of its code point, for reading back with --symbols codes
    #[arg(long)]
    pub write_codes: bool,
}

/// Parses flags that did not come from the command line.
pub fn parse<T: Args>(name: &'static str, words: &[String]) -> Result<T, clap::Error> {
    T::from_arg_matches(
        &T::augment_args(clap::Command::new(name).no_binary_name(true))
            .try_get_matches_from(words)?,
    )
}

impl OutputFlags {
    pub fn path(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("-"))
    }

    pub fn is_given(&self) -> bool {
        self.output.is_some() || self.to.is_some()
    }

    pub fn is_stdout(&self) -> bool {
        is_stdout(self.path())
    }

    /// A hint if the output is named like a table, where `flag` was perhaps meant.
    pub fn table_hint(&self, flag: &str, content: &str) -> Option<String> {
        let extension = self.path().extension()?.to_ascii_lowercase();
        let is_table = self.to.is_none()
            && ["csv", "tsv", "txt", "xlsx"]
                .iter()
                .any(|known| extension == *known);
        is_table.then(|| {
            format!(
                "-o writes automata; for a table of {content}, use {flag} {}",
                self.path().with_extension("tsv").display()
            )
        })
    }

    pub fn format(&self) -> Result<Format> {
        let path = self.path();
        if is_folder(self.path()) {
            return Ok(self.to.unwrap_or(Format::MATA));
        }
        let is_device = path
            .metadata()
            .is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
        let is_terminal = if self.is_stdout() {
            io::stdout().is_terminal()
        } else {
            // Opening a named pipe to ask would end its reader.
            is_device
                && path.starts_with("/dev")
                && !path.starts_with("/dev/fd")
                && std::fs::OpenOptions::new()
                    .write(true)
                    .open(path)
                    .is_ok_and(|device| device.is_terminal())
        };
        match self.to.or_else(|| Format::of_path(path)) {
            Some(format) if format == Format::NRD && is_terminal => {
                bail!(
                    ".nrd is binary and is not written to a terminal; use -o FILE, a pipe, or --to mata"
                )
            }
            Some(format) => Ok(format),
            None if is_terminal => Ok(Format::MATA),
            None if self.is_stdout() || is_device => Ok(Format::NRD),
            None => bail!(
                "{}: the extension names no format; use one such as .nrd or .mata, or give --to",
                path.display()
            ),
        }
    }

    pub fn encoder(&self, syntax: RegexSyntax) -> Result<Encoder> {
        Ok(Encoder::new(self.format()?, self.write_codes, syntax)
            .for_folder(is_folder(self.path())))
    }

    /// Reading keeps what writing the automata as they came needs.
    pub fn options_for_originals(&self, flags: &ReadFlags) -> Result<ReadOptions> {
        let mut options = flags.options();
        if self.is_given() {
            let format = self.format()?;
            let is_document = ["json", "jsonl", "csv", "tsv"].contains(&format.name());
            if flags.patterns_at.is_some() && is_document && self.to.is_none() {
                bail!(
                    "{}: patterns are not written back into a document; write a .pcre list, or give --to {format:?} for their automata",
                    self.path().display()
                );
            }
            options.state_names = format != Format::NRD;
        }
        Ok(options)
    }

    /// `expected` is the number of automata, if it is known.
    pub fn writer(
        &self,
        syntax: RegexSyntax,
        expected: Option<u64>,
        console: &Arc<Console>,
    ) -> Result<Writer> {
        self.encoder(syntax)?.require_automata()?;
        self.writer_of_originals(syntax, expected, console)
    }

    /// Like [`writer`](Self::writer), for output that may be the lines of a list as they were typed.
    pub fn writer_of_originals(
        &self,
        syntax: RegexSyntax,
        expected: Option<u64>,
        console: &Arc<Console>,
    ) -> Result<Writer> {
        let writer = Writer::at(self.path(), self.format()?, expected)?;
        Ok(writer
            .with_symbol_codes(self.write_codes)
            .with_regex_syntax(syntax)
            .with_warnings(console.writer_warnings()))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// The most states that a construction, such as the subsets of an NFA, may create
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_states, value_parser = number::<usize>)]
    max_states: usize,
    /// The most memory to use, such as 512M or 4G [default: half of what the machine or its cgroup has]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory: Option<usize>,
    /// The most time for each automaton or pair. One that passes it is named, and the rest go on [default: none]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("expected a positive number of seconds, such as 10 or 0.5")
}

fn memory(text: &str) -> Result<usize, String> {
    match parse_size::Config::new().with_binary().parse_size(text) {
        Ok(bytes) if bytes >= 32 << 20 => Ok(usize::try_from(bytes).unwrap_or(usize::MAX)),
        Ok(_) => Err("the least is 32M".into()),
        Err(_) => Err("expected a size such as 512M or 4G".into()),
    }
}

impl LimitFlags {
    /// The limits where no engine divides the memory. The program itself needs some, and so do the
    /// copies of its input that an algorithm makes without counting them.
    pub fn for_one_question(&self) -> Limits {
        let limits = self.limits();
        limits.with_max_bytes(limits.max_bytes.saturating_sub(14 << 20) / 4 * 3)
    }

    /// From here on the process is held to the memory, whatever the command does.
    pub fn limits(&self) -> Limits {
        let memory = self.memory.unwrap_or_else(nerode_batch::default_memory);
        if self.memory.is_some() || memory < 1 << 30 {
            crate::cli::allocator::minimize_resident_memory(memory);
        }
        crate::cli::ceiling::set(memory);
        let limits = Limits::default()
            .with_max_states(self.max_states)
            .with_max_bytes(memory);
        self.timeout
            .map_or(limits, |timeout| limits.with_timeout(timeout))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct EngineFlags {
    /// The threads to work on [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    #[command(flatten)]
    pub limits: LimitFlags,
}

impl EngineFlags {
    /// The limits for work that calls the library directly, which is thereby held to the threads.
    pub fn without_engine(&self) -> Result<Limits> {
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.into())
                .build_global()?;
        }
        Ok(self.limits.for_one_question())
    }

    pub fn engine(&self, console: &Arc<Console>) -> Engine {
        let limits = self.limits.limits();
        Engine::new()
            .with_threads(self.threads.map_or(0, usize::from))
            .with_memory(limits.max_bytes)
            .with_limits(limits)
            .with_monitor(console.clone())
    }
}

#[derive(Args)]
#[command(next_help_heading = "Backends")]
pub struct PluginFlags {
    /// Load more backends from a shared library; may be given several times
    #[arg(long = "plugin", value_name = "LIBRARY")]
    pub libraries: Vec<PathBuf>,
}

impl PluginFlags {
    pub fn registry(&self) -> Result<Registry> {
        let mut registry = Registry::default();
        for library in &self.libraries {
            registry.load_plugin(library)?;
        }
        Ok(registry)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Backends")]
pub struct BackendFlags {
    /// The algorithm; `nerode backends` lists them
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub backend: String,
    #[command(flatten)]
    pub plugins: PluginFlags,
}

impl BackendFlags {
    pub fn backend(&self) -> Result<Backend> {
        Ok(self.plugins.registry()?.get(&self.backend)?.clone())
    }
}
