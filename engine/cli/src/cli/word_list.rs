//! The words of `check accepts`. They stay text, and each is taken apart when it is needed.

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use itertools::Itertools;
use nerode_automata::verify::show;
use nerode_automata::{Aligned, Alphabet, Language, Limits, Refusal, Symbol, Word};
use serde_json::json;

use crate::cli::text::{ignore_closed_pipe, printable};
use crate::cli::typed;

pub struct Words {
    arguments: Vec<String>,
    /// One on each line.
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
        let Some(path) = file else {
            ensure!(
                !arguments.is_empty(),
                "give some words after the automaton, '' for the empty word, or a file of them with --words"
            );
            return Ok(Self {
                arguments,
                listed: String::new(),
            });
        };
        let (mut bytes, most) = (Vec::new(), limits.max_bytes / 4);
        let reader: io::Result<Box<dyn Read>> = if path.as_os_str() == "-" {
            Ok(Box::new(io::stdin()))
        } else {
            std::fs::File::open(path).map(|file| Box::new(file) as _)
        };
        let read = reader.and_then(|reader| reader.take(most as u64 + 1).read_to_end(&mut bytes));
        if read.with_context(|| format!("{}: cannot be read", path.display()))? > most {
            bail!(
                "{}: is longer than the {} MiB that words may take; raise --memory, or split it",
                path.display(),
                most >> 20
            );
        }
        Ok(Self {
            arguments,
            listed: nerode_formats::decode_whole(&bytes),
        })
    }

    fn each<'a>(&'a self, alphabet: &'a Alphabet) -> impl Iterator<Item = Word> {
        self.arguments
            .iter()
            .map(String::as_str)
            .chain(self.listed.lines())
            .map(|text| typed::word(text, alphabet))
    }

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
            limits
                .check_time()
                .and_then(|()| language.accepts(&word, &limits))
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
        self.words
            .each(&self.alphabet)
            .nth(self.accepted.iter().position(|accepts| !accepts)?)
    }

    /// Prints them, and returns whether all words are accepted.
    pub fn print(&self, json: bool) -> io::Result<bool> {
        let verdicts = || {
            self.words
                .each(&self.alphabet)
                .zip(self.accepted.iter().copied())
        };
        let (is_yes, mut out) = (
            !self.accepted.contains(&false),
            BufWriter::new(io::stdout().lock()),
        );
        let mut write = || {
            if json {
                let each = verdicts().map(
                    |(word, accepts)| json!({ "word": Symbol::names(&word), "accepted": accepts }),
                );
                let witness = json!(self.first_rejected().map(|word| Symbol::names(&word)));
                writeln!(
                    out,
                    r#"{{"answer":{is_yes},"witness":{witness},"words":[{}]}}"#,
                    each.format(",")
                )?;
            } else {
                writeln!(out, "{}", if is_yes { "yes" } else { "no" })?;
                for (word, accepts) in verdicts() {
                    writeln!(
                        out,
                        "  {} {}",
                        if accepts { "accepts" } else { "rejects" },
                        printable(&show(&word))
                    )?;
                }
            }
            out.flush()
        };
        ignore_closed_pipe(write()).map(|()| is_yes)
    }
}
