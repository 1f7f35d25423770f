use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::builder::{OsStringValueParser, TypedValueParser};
use itertools::Itertools;
use nerode_automata::check::{self, Answer, Pump};
use nerode_automata::verify::show;
use nerode_automata::{Automaton, Limits, Refusal, Symbol};
use nerode_formats::Record;
use nerode_formats::names::printed;
use serde_json::{Map, Value, json};

use crate::Status;
use crate::console::{Console, print, printable};
use crate::flags::{BackendFlags, EngineFlags, ReadFlags};
use crate::operands::{Operands, exactly};
use crate::typed::GivenAlphabet;
use crate::words::Words;

/// Answer a question about languages, with a word that shows a no
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode check equivalent 're:(a|b)*' 're:(a*b*)*'
  nerode check accepts 're:[0-9]+' 42 4x2
  nerode check included 're:a*b*' 're:(..)*' 're:(aa)*(bb)*' --json")]
pub struct Check {
    /// What to ask
    question: Question,
    /// A file, a folder, - or re:PATTERN; for accepts, one of these and then words
    #[arg(required = true, value_name = "INPUT", value_parser = OsStringValueParser::new().map(PathBuf::from))]
    operands: Vec<PathBuf>,
    /// accepts: also try the words of this file, one on each line
    #[arg(long, value_name = "FILE")]
    words: Option<PathBuf>,
    /// universal: the symbols, as a,b,c or [a-z] [default: those declared or mentioned]
    #[arg(long, value_name = "SYMBOLS")]
    alphabet: Option<String>,
    /// Print the answer as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    backend: BackendFlags,
    #[command(flatten)]
    engine: EngineFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Question {
    /// Whether it accepts each word: characters, or names with spaces between them
    Accepts,
    /// Whether it accepts no word
    Empty,
    /// Whether it accepts finitely many words, and how many
    Finite,
    /// Whether it accepts every word over its alphabet
    Universal,
    /// Whether no word is accepted by all of them
    Disjoint,
    /// Whether the last accepts every word that all the others accept
    Included,
    /// Whether they all accept the same words
    Equivalent,
}

/// An answer, ready for people and for scripts.
struct Finding {
    answer: Answer,
    text: String,
    fields: Value,
}

impl Finding {
    /// Prints it, and returns whether it is a yes.
    fn print(self, json: bool) -> Result<bool> {
        let Self { answer, text, fields } = self;
        if json {
            let mut object = Map::from_iter([
                ("answer".into(), answer.is_yes().into()),
                ("witness".into(), answer.witness().map(|word| Symbol::names(word)).into()),
            ]);
            object.extend(fields.as_object().cloned().unwrap_or_default());
            print(Value::from(object))?;
        } else {
            print(printable(&format!("{}{text}", if answer.is_yes() { "yes" } else { "no" })))?;
        }
        Ok(answer.is_yes())
    }
}

impl Check {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        if (self.words.is_some() && self.question != Question::Accepts)
            || (self.alphabet.is_some() && self.question != Question::Universal)
        {
            bail!("--words is for `accepts`, and --alphabet is for `universal`");
        }
        let limits = self.engine.without_engine()?;
        let inputs = if self.question == Question::Accepts { &self.operands[..1] } else { &self.operands };
        let operands = Operands::load(inputs, self.read.options(), None, limits, console)?;
        let named = |error: anyhow::Error| match error.downcast::<Refusal>() {
            Ok(refusal) => anyhow::anyhow!("{}: {refusal}", operands.names()),
            Err(error) => error,
        };
        let is_yes = if self.question == Question::Accepts {
            let ([record], limits) = (exactly(&operands.records)?, operands.limits());
            let words = Words::read(&self.operands[1..], self.words.as_deref(), &limits)?;
            let verdicts = console.during(|| operands.names(), || words.try_on(&record.automaton, limits));
            verdicts.map_err(|refusal| named(refusal.into()))?.print(self.json)?
        } else {
            console.during(|| operands.names(), || self.ask(&operands)).map_err(named)?.print(self.json)?
        };
        Ok(if is_yes { Status::Done } else { Status::No })
    }

    fn ask(&self, operands: &Operands) -> Result<Finding> {
        let (records, limits) = (&operands.records[..], &operands.limits());
        let (backend, all) = (&self.backend.backend()?, operands.automata());
        let only = || exactly(records).map(|[record]| &record.automaton);
        let answer = match (self.question, &all[..]) {
            (Question::Accepts, _) => unreachable!("words are tried apart"),
            (Question::Finite, _) => return finite(only()?, limits),
            (Question::Empty, _) => check::empty(only()?, limits)?,
            (Question::Universal, _) => match &self.alphabet {
                Some(text) => {
                    check::universal(&GivenAlphabet::parse(text)?.under(only()?, limits)?, backend, limits)?
                }
                None => check::universal(only()?, backend, limits)?,
            },
            (_, [] | [_]) => bail!("this takes at least 2 automata, and the input has {}", all.len()),
            (Question::Disjoint, _) => check::disjoint(&all, limits)?,
            (Question::Included, [left, right]) => check::included(left, right, backend, limits)?,
            (Question::Included, [lefts @ .., right]) => check::intersection_included(lefts, right, limits)?,
            (Question::Equivalent, _) => check::all_equivalent(&all, backend, limits)?,
        };
        let Some(word) = answer.witness() else {
            return Ok(Finding { answer, text: String::new(), fields: json!({}) });
        };
        let (accepting, rejecting): (Vec<_>, Vec<_>) =
            records.iter().partition(|record| record.automaton.accepts(word));
        let [accepting, rejecting] =
            [accepting, rejecting].map(|records| records.into_iter().map(Record::name).collect_vec());
        let sides = [("accepted", &accepting), ("rejected", &rejecting)];
        let sides: String = sides
            .iter()
            .flat_map(|(verb, names)| {
                names.iter().map(move |name| format!("\n  {verb} by {}", printed(name)))
            })
            .collect();
        Ok(Finding {
            text: format!(": {}{sides}", show(word)),
            fields: json!({ "accepted_by": accepting, "rejected_by": rejecting }),
            answer,
        })
    }
}

fn finite(automaton: &Automaton, limits: &Limits) -> Result<Finding> {
    if let Some(Pump { x, y, z }) = check::infinite(automaton) {
        return Ok(Finding {
            text: format!(
                ": it accepts x, then y any number of times, then z\n  x = {}\n  y = {}\n  z = {}",
                show(&x),
                show(&y),
                show(&z)
            ),
            fields: json!({ "pump": { "x": Symbol::names(&x), "y": Symbol::names(&y), "z": Symbol::names(&z) } }),
            answer: Answer::No([x, y, z].concat()),
        });
    }
    // The answer stands even where counting, which determinizes, is refused.
    let count = check::count(automaton, limits).map(|count| count.unwrap_or_default().to_string());
    let text = match &count {
        Ok(count) => format!(": {count} word{}", if count == "1" { "" } else { "s" }),
        Err(refusal) => format!(", but counting the words {refusal}"),
    };
    Ok(Finding { answer: Answer::Yes, text, fields: json!({ "count": count.ok() }) })
}
