use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_automata::words::{Sampler, Shortlex, count};
use nerode_automata::{Automaton, Limits, Refusal, Symbol, Word, check};
use nerode_formats::names::printed;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{LimitFlags, ReadFlags, number};
use crate::cli::operands::{Operands, exactly};
use crate::cli::status::Status;
use crate::cli::text::print;

/// How many words of an infinite language are listed without `--limit`.
const DEFAULT_LIMIT: usize = 100;

/// List, count or sample the words of a language
#[derive(clap::Args)]
#[command(after_help = "\
Words are listed from the shortest on, and those of one length in the order of their symbols.

Examples:
  nerode words 're:(a|b)*abb' --limit 5
  nerode words 're:[a-z]+@[a-z]+' --length 12 --count
  nerode words 're:[a-z]+@[a-z]+' --length 12 --sample 3")]
pub struct Words {
    /// A file with one automaton, - for standard input, or re:PATTERN
    input: PathBuf,
    /// Only the words of this length
    #[arg(long, value_name = "N", value_parser = number::<usize>)]
    length: Option<usize>,
    /// List at most N words; 0 for no limit [default: 100 if there are infinitely many, and else
    /// all]
    #[arg(
        long,
        value_name = "N",
        value_parser = number::<usize>,
        conflicts_with_all = ["count", "sample"]
    )]
    limit: Option<usize>,
    /// Print only the number of words
    #[arg(long)]
    count: bool,
    /// Pick N words of the given --length at random. Each word has the same chance, and can be
    /// picked more than once
    #[arg(
        long,
        value_name = "N",
        value_parser = number::<usize>,
        requires = "length",
        conflicts_with = "count"
    )]
    sample: Option<usize>,
    /// The same seed picks the same words
    #[arg(long, value_name = "N", default_value_t = 0, requires = "sample")]
    seed: u64,
    /// Print each word as a JSON list of its symbols, or the count as an object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

impl Words {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let operands: Operands = Operands::load(
            std::slice::from_ref(&self.input),
            self.read.options(),
            None,
            self.limits.for_one_question(),
            console,
        )?;
        let [record] = exactly(&operands.records)?;
        let limits = operands.limits();
        let name = operands.names();

        if self.count {
            self.print_count(&record.automaton, &name, &limits)
        } else {
            self.print_words(&record.automaton, &name, &limits, console)
        }
    }

    fn print_count(&self, automaton: &Automaton, name: &str, limits: &Limits) -> Result<Status> {
        let count = match self.length {
            Some(length) => count(automaton, length, limits).map(Some),
            None => check::count(automaton, limits),
        };
        let count = count.with_context(|| name.to_owned())?;
        let count = count.map(|count| count.to_string());

        if self.json {
            print(json!({ "count": count }))?;
        } else {
            print(count.as_deref().unwrap_or("infinite"))?;
        }
        Ok(Status::Done)
    }

    fn print_words(
        &self,
        automaton: &Automaton,
        name: &str,
        limits: &Limits,
        console: &Console,
    ) -> Result<Status> {
        let is_cut_short =
            self.limit.is_none() && self.length.is_none() && check::infinite(automaton).is_some();
        let max_words = match self.limit {
            None if is_cut_short => DEFAULT_LIMIT,
            None | Some(0) => usize::MAX,
            Some(limit) => limit,
        };
        let separator = if automaton.alphabet().has_only_chars() {
            ""
        } else {
            " "
        };

        let words = self
            .words(automaton, limits)
            .with_context(|| name.to_owned())?;
        let mut out = BufWriter::new(io::stdout().lock());
        let mut has_printed = false;
        for word in words.take(max_words) {
            let word = limits
                .check_time()
                .and(word)
                .with_context(|| name.to_owned())?;
            if self.json {
                writeln!(out, "{}", json!(Symbol::names(&word)))?;
            } else {
                writeln!(out, "{}", printed(&word.iter().join(separator)))?;
            }
            has_printed = true;
        }
        out.flush()?;

        if !has_printed && self.sample != Some(0) {
            console.note("there is no such word");
        } else if is_cut_short {
            console.note(format_args!(
                "These are the first {DEFAULT_LIMIT} of infinitely many words; --limit lists more."
            ));
        }
        Ok(Status::of_answer(has_printed))
    }

    /// The words that the flags ask for, before `--limit` is applied.
    fn words<'a>(
        &self,
        automaton: &'a Automaton,
        limits: &'a Limits,
    ) -> Result<Box<dyn Iterator<Item = Result<Word, Refusal>> + 'a>, Refusal> {
        Ok(match (self.length, self.sample) {
            (Some(length), Some(wanted)) => {
                let sampler = Sampler::new(automaton, length, self.seed, limits)?;
                Box::new(sampler.take(wanted).map(Ok))
            }
            (Some(length), None) => Box::new(Shortlex::new(automaton, limits)?.of_length(length)),
            (None, _) => Box::new(Shortlex::new(automaton, limits)?),
        })
    }
}
