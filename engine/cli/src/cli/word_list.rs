//! The words of `check accepts`. They are kept as text, and each is split into symbols when it is
//! needed.

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use itertools::Itertools;
use nerode_automata::verify::show;
use nerode_automata::{Aligned, Alphabet, Language, Limits, Refusal, Symbol, Word};
use serde_json::json;

use crate::cli::text::{ignore_closed_pipe, printable};
use crate::cli::typed;

pub struct Words {
    arguments: Vec<String>,
    /// The text of the file of `--words`, with a word on each line.
    listed: String,
}

/// Whether an automaton accepts each word.
pub struct Verdicts<'a> {
    words: &'a Words,
    alphabet: Arc<Alphabet>,
    accepted: Vec<bool>,
}

impl Words {
    pub fn read(arguments: &[PathBuf], file: Option<&Path>, limits: &Limits) -> Result<Self> {
        let arguments = arguments
            .iter()
            .map(|word| word.to_string_lossy().into())
            .collect_vec();
        let listed = match file {
            Some(path) => read_text(path, limits.max_bytes / 4)?,
            None if arguments.is_empty() => bail!(
                "give some words after the automaton, '' for the empty word, \
                 or a file of them with --words"
            ),
            None => String::new(),
        };
        Ok(Self { arguments, listed })
    }

    fn each<'a>(&'a self, alphabet: &'a Alphabet) -> impl Iterator<Item = Word> {
        self.arguments
            .iter()
            .map(String::as_str)
            .chain(self.listed.lines())
            .map(|text| typed::word(text, alphabet))
    }

    /// Runs each word, and builds no automaton for a language that has none yet.
    pub fn try_on(&self, language: &Language, limits: Limits) -> Result<Verdicts<'_>, Refusal> {
        if let Some(automaton) = language.as_automaton() {
            let accepted = automaton
                .accepts_each_within(self.each(automaton.alphabet()), limits)
                .try_collect()?;
            return Ok(Verdicts {
                words: self,
                alphabet: automaton.alphabet().clone(),
                accepted,
            });
        }

        let alphabet = Aligned::new(language)?.alphabet().clone();
        let accepts = |word: Word| {
            limits.check_time()?;
            language.accepts(&word, &limits)
        };
        let accepted = self.each(&alphabet).map(accepts).try_collect()?;
        Ok(Verdicts {
            words: self,
            alphabet,
            accepted,
        })
    }
}

impl Verdicts<'_> {
    pub fn first_rejected(&self) -> Option<Word> {
        let position = self.accepted.iter().position(|accepts| !accepts)?;
        self.words.each(&self.alphabet).nth(position)
    }

    pub fn are_all_accepted(&self) -> bool {
        !self.accepted.contains(&false)
    }

    pub fn print(&self, json: bool) -> io::Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        let written = if json {
            self.write_json(&mut out)
        } else {
            self.write_text(&mut out)
        };
        ignore_closed_pipe(written.and_then(|()| out.flush()))
    }

    /// Each word, and whether it is accepted.
    fn each(&self) -> impl Iterator<Item = (Word, bool)> {
        let accepted = self.accepted.iter().copied();
        self.words.each(&self.alphabet).zip(accepted)
    }

    /// The list of words may be long, so it is written a word at a time and never built.
    fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let answer = self.are_all_accepted();
        let witness = json!(self.first_rejected().map(|word| Symbol::names(&word)));
        let words = self
            .each()
            .map(|(word, accepts)| json!({ "word": Symbol::names(&word), "accepted": accepts }))
            .format(",");
        writeln!(
            out,
            r#"{{"answer":{answer},"witness":{witness},"words":[{words}]}}"#
        )
    }

    fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let answer = if self.are_all_accepted() { "yes" } else { "no" };
        writeln!(out, "{answer}")?;
        for (word, accepts) in self.each() {
            let verb = if accepts { "accepts" } else { "rejects" };
            writeln!(out, "  {verb} {}", printable(&show(&word)))?;
        }
        Ok(())
    }
}

/// The text of a file, or of standard input for `-`.
fn read_text(path: &Path, max_bytes: usize) -> Result<String> {
    let unreadable = || format!("{}: cannot be read", path.display());
    let reader: Box<dyn Read> = if path.as_os_str() == "-" {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path).with_context(unreadable)?)
    };

    let mut bytes = Vec::new();
    let mut reader = reader.take(max_bytes as u64 + 1);
    reader.read_to_end(&mut bytes).with_context(unreadable)?;
    if bytes.len() > max_bytes {
        bail!(
            "{}: is longer than the {} MiB that words may take; raise --memory, or split it",
            path.display(),
            max_bytes >> 20
        );
    }
    Ok(nerode_formats::decode_whole(&bytes))
}
