//! A deduplication of files, as values that can be saved.

use std::io;
use std::path::PathBuf;
use std::time::Duration;

use nerode_automata::{Backend, Limits};
use nerode_backends::Registry;
use nerode_formats::{Destination, Encoder, Format, ReadOptions, Source, Writer};
use serde::{Deserialize, Serialize};

use super::options::{Dedup, Keep};
use crate::Recipe;

/// What a [`DedupPlan`](crate::DedupPlan) is to do. By default it only counts, with the backend
/// `auto`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DedupRequest {
    /// Files, folders and patterns, as for [`Source::open`].
    pub inputs: Vec<PathBuf>,
    /// Automata to take in their place, which each machine makes itself.
    pub generated: Option<Recipe>,
    /// How the inputs are read.
    pub reading: ReadOptions,
    /// Earlier results, whose languages are left out.
    pub against: Vec<PathBuf>,
    /// How those are read.
    pub reading_known: ReadOptions,
    /// Which automaton stands for a language.
    pub keep: Keep,
    /// The file for those automata, and its format. A path that ends in `/` is a folder with a file
    /// for each.
    pub output: Option<(PathBuf, Format)>,
    /// Whether each character is written as the numeral of its code point.
    pub writes_codes: bool,
    /// The file for the table of [classes](Dedup::with_classes).
    pub classes: Option<PathBuf>,
    /// How many of the [largest groups](Dedup::with_largest_groups) to report.
    pub largest_groups: usize,
    /// The name of the backend.
    pub backend: String,
    /// The libraries that it may be in.
    pub plugins: Vec<PathBuf>,
    /// As in [`Limits`]. These two decide what is refused, so they are the same for every step.
    pub max_states: usize,
    /// For each automaton.
    pub timeout: Option<Duration>,
    /// Whether the command line is to print the counts as JSON.
    #[doc(hidden)]
    pub prints_json: bool,
}

impl Default for DedupRequest {
    fn default() -> Self {
        Self {
            inputs: Vec::new(),
            generated: None,
            reading: ReadOptions::default(),
            against: Vec::new(),
            reading_known: ReadOptions::default(),
            keep: Keep::default(),
            output: None,
            writes_codes: false,
            classes: None,
            largest_groups: 0,
            backend: "auto".into(),
            plugins: Vec::new(),
            max_states: Limits::default().max_states,
            timeout: None,
            prints_json: false,
        }
    }
}

/// The command line uses these to run a request in one process.
#[doc(hidden)]
impl DedupRequest {
    pub fn backend(&self) -> io::Result<Backend> {
        let mut registry = Registry::default();
        for library in &self.plugins {
            registry.load_plugin(library).map_err(io::Error::other)?;
        }
        registry
            .get(&self.backend)
            .cloned()
            .map_err(io::Error::other)
    }

    pub fn source(&self) -> Source {
        Source::open(&self.inputs, &self.reading).needing(self.plugins.clone())
    }

    /// The paths that its results go to. One of them may stand for standard output.
    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.output
            .iter()
            .map(|(path, _)| path)
            .chain(&self.classes)
    }

    /// Opens the outputs and the known languages. `warn` hears where another tool would misread the
    /// output.
    pub fn options(&self, warn: impl FnMut(&str) + Send + 'static) -> io::Result<Dedup> {
        let mut options = Dedup::new()
            .keeping(self.keep)
            .with_largest_groups(self.largest_groups);
        if let Some((path, format)) = &self.output {
            let writer = Writer::at(path, *format, None)?
                .with_symbol_codes(self.writes_codes)
                .with_regex_syntax(self.reading.regex_syntax)
                .with_warnings(warn);
            options = options.with_output(writer);
        }
        if let Some(path) = &self.classes {
            options = options.with_classes(Destination::at(path)?);
        }
        if !self.against.is_empty() {
            options = options.against(Source::open(&self.against, &self.reading_known));
        }
        Ok(options)
    }

    pub(super) fn encoder(&self) -> Option<Encoder> {
        let (path, format) = self.output.as_ref()?;
        let encoder = Encoder::new(*format, self.writes_codes, self.reading.regex_syntax);
        Some(encoder.for_folder(nerode_formats::is_folder(path)))
    }
}
