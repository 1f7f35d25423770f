use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context, Result};
use itertools::Itertools;
use nerode_automata::words::{Sampler, Shortlex, count};
use nerode_automata::{Refusal, Symbol, Word, check};
use nerode_formats::names::printed;
use serde_json::json;

use crate::cli::console::Console;
use crate::cli::flags::{LimitFlags, ReadFlags, number};
use crate::cli::operands::{Operands, exactly};
use crate::cli::status::Status;
use crate::cli::text::print;

/// So many words of an infinite language are listed, unless more are asked for.
const USUAL_LIMIT: usize = 100;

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
    /// List at most so many words; 0 for no limit [default: 100 if there are infinitely many, and else all]
    #[arg(long, value_name = "N", value_parser = number::<usize>, conflicts_with_all = ["count", "sample"])]
    limit: Option<usize>,
    /// Print how many there are
    #[arg(long)]
    count: bool,
    /// Pick so many words of the length at random. Each word has the same chance, and can come twice
    #[arg(long, value_name = "N", value_parser = number::<usize>, requires = "length", conflicts_with = "count")]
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
        let ([record], limits, name) = (exactly(&operands.records)?, &operands.limits(), || {
            operands.names()
        });
        let automaton = &record.automaton;
        if self.count {
            let count = self.length.map_or_else(
                || check::count(automaton, limits),
                |length| count(automaton, length, limits).map(Some),
            );
            let count = count.with_context(name)?.map(|count| count.to_string());
            print(if self.json {
                json!({ "count": count }).to_string()
            } else {
                count.unwrap_or("infinite".into())
            })?;
            return Ok(Status::Done);
        }
        let is_cut =
            self.limit.is_none() && self.length.is_none() && check::infinite(automaton).is_some();
        let words: Box<dyn Iterator<Item = Result<Word, Refusal>>> =
            match (self.length, self.sample) {
                (Some(length), Some(wanted)) => Box::new(
                    Sampler::new(automaton, length, self.seed, limits)
                        .with_context(name)?
                        .take(wanted)
                        .map(Ok),
                ),
                (Some(length), None) => Box::new(
                    Shortlex::new(automaton, limits)
                        .with_context(name)?
                        .of_length(length),
                ),
                (None, _) => Box::new(Shortlex::new(automaton, limits).with_context(name)?),
            };
        let most = if is_cut {
            USUAL_LIMIT
        } else {
            self.limit.filter(|&limit| limit > 0).unwrap_or(usize::MAX)
        };
        let (gap, mut out, mut status) = (
            if automaton.alphabet().has_only_chars() {
                ""
            } else {
                " "
            },
            BufWriter::new(io::stdout().lock()),
            Status::No,
        );
        for word in words.take(most) {
            let word = limits.check_time().and(word).with_context(name)?;
            if self.json {
                writeln!(out, "{}", json!(Symbol::names(&word)))?;
            } else {
                writeln!(out, "{}", printed(&word.iter().join(gap)))?;
            }
            status = Status::Done;
        }
        out.flush()?;
        match status {
            Status::No if self.sample != Some(0) => console.note("there is no such word"),
            _ if is_cut => console.note(format_args!(
                "These are the first {USUAL_LIMIT} of infinitely many words; --limit lists more."
            )),
            _ => {}
        }
        Ok(status)
    }
}
