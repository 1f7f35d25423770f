mod each;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use clap::builder::{OsStringValueParser, TypedValueParser};
use itertools::Itertools;
use nerode_automata::check::{self, Answer, Decision, Dialogue, Pump, Witness};
use nerode_automata::verify::show;
use nerode_automata::{Automaton, Backend, Language, Limits, Refusal, Symbol};
use nerode_formats::{Identity, Named, ReadOptions, Source};
use serde_json::{Map, Value, json};

use self::each::{NOT_SHORTEST, Verdicts};
use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, ReadFlags};
use crate::cli::machines;
use crate::cli::operands::{Operands, exactly};
use crate::cli::status::Status;
use crate::cli::text::{print, printable};
use crate::cli::typed::GivenAlphabet;
use crate::cli::word_list::Words;

/// Answer a question about languages, with a word that shows a no
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  nerode check equivalent 're:(a|b)*' 're:(a*b*)*'
  nerode check accepts 're:[0-9]+' 42 4x2
  nerode check included 're:a*b*' 're:(..)*' 're:(aa)*(bb)*' --json
  nerode check equivalent 're:[ab]*ab' automata/ --each")]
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
    /// Give a verdict for each input. For equivalent, included and disjoint the first is the reference, and each of the others is tested for being equal to it, a subset of it, or disjoint from it
    #[arg(long)]
    each: bool,
    /// Show a no by the first word that is found, which need not be a shortest one and can be far quicker
    #[arg(long)]
    any_witness: bool,
    /// Print the answer as one JSON object, or with --each one on a line for each input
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

impl Question {
    /// Words are tried, and not asked about.
    fn in_library(self) -> Option<check::Question> {
        Some(match self {
            Self::Accepts => return None,
            Self::Empty => check::Question::Empty,
            Self::Finite => check::Question::Finite,
            Self::Universal => check::Question::Universal,
            Self::Disjoint => check::Question::Disjoint,
            Self::Included => check::Question::Included,
            Self::Equivalent => check::Question::Equivalent,
        })
    }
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
        let Self {
            answer,
            text,
            fields,
        } = self;
        if json {
            let mut object = Map::from_iter([
                ("answer".into(), answer.is_yes().into()),
                (
                    "witness".into(),
                    answer.witness().map(|word| Symbol::names(word)).into(),
                ),
            ]);
            object.extend(fields.as_object().cloned().unwrap_or_default());
            print(Value::from(object))?;
        } else {
            print(printable(&format!(
                "{}{text}",
                if answer.is_yes() { "yes" } else { "no" }
            )))?;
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
        if self.each {
            return self.ask_each(console);
        }
        let limits = self.engine.without_engine()?;
        let inputs = if self.question == Question::Accepts {
            &self.operands[..1]
        } else {
            &self.operands
        };
        let operands = Operands::<Named>::load(inputs, self.read_options(), None, limits, console)?;
        let named = |error: anyhow::Error| match error.downcast::<Refusal>() {
            Ok(refusal) => anyhow::anyhow!("{}: {refusal}", operands.names()),
            Err(error) => error,
        };
        let is_yes = if self.question == Question::Accepts {
            let ([record], limits) = (exactly(&operands.records)?, operands.limits());
            let words = Words::read(&self.operands[1..], self.words.as_deref(), &limits)?;
            let verdicts = console.during(
                || operands.names(),
                || words.try_on(&record.language, limits),
            );
            verdicts
                .map_err(|refusal| named(refusal.into()))?
                .print(self.json)?
        } else {
            console
                .during(|| operands.names(), || self.ask(&operands))
                .map_err(named)?
                .print(self.json)?
        };
        Ok(if is_yes { Status::Done } else { Status::No })
    }

    fn ask_each(&self, console: &Arc<Console>) -> Result<Status> {
        let (backend, limits, mut options) = (
            self.backend.backend()?,
            self.engine.limits.for_one_question(),
            self.read_options(),
        );
        let has_reference = self
            .question
            .in_library()
            .is_some_and(check::Question::compares);
        let (first, inputs) = self.operands.split_at(has_reference.into());
        ensure!(
            !inputs.is_empty(),
            "with --each, the reference comes first, and then the inputs to check"
        );
        ensure!(
            self.question != Question::Accepts || self.words.is_some(),
            "with --each, every operand is an input; give the words in a file, with --words"
        );
        let loaded = Operands::<Named>::load(first, options.clone(), None, limits, console)?;
        let count = loaded.records.len();
        ensure!(
            count == first.len(),
            "{}: the reference must be one automaton, and this has {count}",
            self.operands[0].display()
        );
        let reference = loaded.records.first();
        if let Some(reference) = reference {
            options.learn_names(&reference.language)?;
        }
        let words = self
            .words
            .as_deref()
            .map(|file| Words::read(&[], Some(file), &limits))
            .transpose()?;
        let alphabet = self.given_alphabet()?;

        let question = |input: &Language, limits: &Limits| match &words {
            Some(words) => {
                let rejected = words.try_on(input, *limits)?.first_rejected();
                Ok(Decision::of_any(rejected.map_or(Answer::Yes, Answer::No)))
            }
            None => {
                let languages = [input]
                    .into_iter()
                    .chain(reference.map(|reference| &reference.language))
                    .cloned()
                    .collect_vec();
                let answer = self.answer(&languages, alphabet.as_ref(), &backend, limits);
                answer.map_err(|error| {
                    error.downcast().unwrap_or_else(|other: anyhow::Error| {
                        Refusal::Unsupported(other.to_string())
                    })
                })
            }
        };
        console.disable_bar();
        console.list_passed_over();
        let mut verdicts = Verdicts::new(
            reference,
            self.json,
            !self.any_witness && !matches!(self.question, Question::Accepts | Question::Finite),
        );
        let summary = self.engine.engine(console).ask_each(
            Source::open_apart(inputs.into(), &options),
            question,
            |finding| verdicts.print(finding),
        );
        let mut summary = summary.map_err(|error| match error.kind() {
            // The exit status would say that all are right.
            std::io::ErrorKind::BrokenPipe => {
                anyhow::anyhow!("the pipe was closed before the last verdict")
            }
            _ => error.into(),
        })?;
        if !self.json && summary.automata + summary.failed > 0 {
            print(format_args!("\n{}", verdicts.totals()))?;
        }
        // The totals have said how many failed.
        summary.failed = summary.failed.min(1);
        Ok(console.conclude(&summary).max(if verdicts.has_a_no() {
            Status::No
        } else {
            Status::Done
        }))
    }

    fn read_options(&self) -> ReadOptions {
        let mut options = self.read.options();
        options.keeps_languages = true;
        options
    }

    fn given_alphabet(&self) -> Result<Option<GivenAlphabet<'_>>> {
        self.alphabet
            .as_deref()
            .map(GivenAlphabet::parse)
            .transpose()
    }

    fn answer(
        &self,
        all: &[Language],
        alphabet: Option<&GivenAlphabet>,
        backend: &Backend,
        limits: &Limits,
    ) -> Result<Decision> {
        let witness = if self.any_witness {
            Witness::Any
        } else {
            Witness::Shortest
        };
        let question = self.question.in_library().expect("words are tried apart");
        if question.compares() {
            ensure!(
                all.len() >= 2,
                "this takes at least 2 automata, and the input has {}",
                all.len()
            );
            return Ok(check::ask(question, all, backend, witness, limits)?);
        }
        let [only] = exactly(all)?;
        let Some(alphabet) = alphabet else {
            return Ok(check::ask(question, all, backend, witness, limits)?);
        };
        // To be universal over a given alphabet is to include all its words.
        let everything = Language::everything(&alphabet.beside(&only.symbols()?))?;
        let operands = [everything, only.clone()];
        Ok(check::ask(
            check::Question::Included,
            &operands,
            backend,
            witness,
            limits,
        )?)
    }

    /// The steps of a witness about machines. If it takes an input that one of them lacks, which says little,
    /// the question is asked again about the inputs that they share.
    fn about_machines(
        &self,
        dialogue: &Dialogue,
        machines: &[&Automaton],
        operands: &Operands<Named>,
        backend: &Backend,
    ) -> Result<String> {
        let names = operands
            .records
            .iter()
            .map(|record| record.identity.name().into())
            .collect_vec();
        let mut text = format!(
            "\n\n{}\n\n{}",
            machines::legend(dialogue, &names),
            machines::steps(dialogue, &names)
        );
        if dialogue
            .unshared
            .iter()
            .flatten()
            .any(|input| dialogue.inputs.contains(input))
        {
            let restricted = check::on_shared_inputs(machines, &operands.limits())?;
            let restricted = restricted.into_iter().map(Language::from).collect_vec();
            let answer = self
                .answer(&restricted, None, backend, &operands.limits())?
                .answer;
            text += &match answer
                .witness()
                .and_then(|word| check::dialogue(machines, word))
            {
                Some(shared) => format!(
                    "\n\nOn the inputs that they share, the answer is still no:\n\n{}",
                    machines::steps(&shared, &names)
                ),
                None => "\n\nOn the inputs that they share, the answer is yes.".into(),
            };
        }
        Ok(text)
    }

    fn ask(&self, operands: &Operands<Named>) -> Result<Finding> {
        let (records, backend) = (&operands.records[..], self.backend.backend()?);
        let all = records
            .iter()
            .map(|record| record.language.clone())
            .collect_vec();
        if self.question == Question::Finite {
            let ([only], limits) = (exactly(&all)?, operands.limits());
            return finite(&*only.automaton(&limits)?, &limits);
        }
        let Decision {
            answer,
            is_shortest,
            ..
        } = self.answer(
            &all,
            self.given_alphabet()?.as_ref(),
            &backend,
            &operands.limits(),
        )?;
        let Some(word) = answer.witness() else {
            return Ok(Finding {
                answer,
                text: String::new(),
                fields: json!({}),
            });
        };
        let (mut accepting, mut rejecting, limits) = (Vec::new(), Vec::new(), operands.limits());
        for Named { identity, language } in records {
            let side = if language.accepts(word, &limits)? {
                &mut accepting
            } else {
                &mut rejecting
            };
            side.push(identity);
        }
        let side = |verb: &str, side: &[&Identity]| {
            side.iter()
                .map(|identity| format!("\n  {verb} by {}", identity.label()))
                .join("")
        };
        let caveat = if is_shortest || self.any_witness {
            ""
        } else {
            NOT_SHORTEST
        };
        let mut text = format!(
            ": {}{caveat}{}{}",
            show(word),
            side("accepted", &accepting),
            side("rejected", &rejecting)
        );
        let [accepting, rejecting] =
            [accepting, rejecting].map(|side| side.into_iter().map(Identity::name).collect_vec());
        let mut fields =
            json!({ "accepted_by": accepting, "rejected_by": rejecting, "shortest": is_shortest });
        let machines: Option<Vec<&Automaton>> = all
            .iter()
            .map(|language| language.as_automaton().map(|automaton| &**automaton))
            .collect();
        if let Some(machines) = machines.filter(|machines| machines.len() > 1 && !word.is_empty())
            && let Some(dialogue) = check::dialogue(&machines, word)
        {
            text += &self.about_machines(&dialogue, &machines, operands, &backend)?;
            (fields["steps"], fields["unshared_inputs"]) =
                (machines::as_json(&dialogue), json!(dialogue.unshared));
        }
        Ok(Finding {
            text,
            fields,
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
    Ok(Finding {
        answer: Answer::Yes,
        text,
        fields: json!({ "count": count.ok() }),
    })
}
