//! `nerode check`: one question about some languages, or with `--each` about every input.

mod each;
mod report;

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, anyhow, bail, ensure};
use clap::builder::{OsStringValueParser, TypedValueParser};
use itertools::Itertools;
use nerode_automata::check::{self, Answer, Decision, Dialogue, Witness};
use nerode_automata::{Automaton, Backend, Language, Limits, Refusal};
use nerode_formats::{Named, ReadOptions, Source};
use serde_json::json;

use self::each::VerdictPrinter;
use self::report::Report;
use crate::cli::console::Console;
use crate::cli::flags::{BackendFlags, EngineFlags, ReadFlags};
use crate::cli::machines;
use crate::cli::operands::{Operands, exactly};
use crate::cli::status::Status;
use crate::cli::text::print;
use crate::cli::typed::GivenAlphabet;
use crate::cli::word_list::Words;

/// Answer a question about languages. A no comes with a witness: a word that proves it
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
    /// A file, a folder, - for standard input, or re:PATTERN. For accepts, give one input and then
    /// the words to try
    #[arg(
        required = true,
        value_name = "INPUT",
        value_parser = OsStringValueParser::new().map(PathBuf::from)
    )]
    operands: Vec<PathBuf>,
    /// For accepts: also try the words of this file, one on each line
    #[arg(long, value_name = "FILE")]
    words: Option<PathBuf>,
    /// For universal: the symbols, as a,b,c or [a-z] [default: those that the automaton declares or
    /// uses]
    #[arg(long, value_name = "SYMBOLS")]
    alphabet: Option<String>,
    /// Give a verdict for each input. For equivalent, included and disjoint, the first input is the
    /// reference, and each of the others is tested for being equal to it, a subset of it, or
    /// disjoint from it
    #[arg(long)]
    each: bool,
    /// Take the first witness that is found, which need not be a shortest one. This can be far
    /// quicker
    #[arg(long)]
    any_witness: bool,
    /// Print the answer as one JSON object, or with --each, a line of JSON for each input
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
    /// Whether it accepts each of the given words. A word is characters, or names of symbols with
    /// spaces between them
    Accepts,
    /// Whether it accepts no word
    Empty,
    /// Whether it accepts finitely many words, and how many
    Finite,
    /// Whether it accepts every word over its alphabet
    Universal,
    /// Whether no word is accepted by all of them
    Disjoint,
    /// Whether the first is a subset of the second. With more inputs, whether the last accepts
    /// every word that all the others accept
    Included,
    /// Whether they all accept the same words
    Equivalent,
}

impl Question {
    /// The library's question. `accepts` has none, since it just runs the words.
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

impl Check {
    pub fn run(self, console: &Arc<Console>) -> Result<Status> {
        let has_stray_words = self.words.is_some() && self.question != Question::Accepts;
        let has_stray_alphabet = self.alphabet.is_some() && self.question != Question::Universal;
        if has_stray_words || has_stray_alphabet {
            bail!("--words is for `accepts`, and --alphabet is for `universal`");
        }

        if self.each {
            self.ask_each(console)
        } else if self.question == Question::Accepts {
            self.try_words(console)
        } else {
            self.ask_once(console)
        }
    }

    /// `check accepts`: the first operand is the language, and the others are words.
    fn try_words(&self, console: &Console) -> Result<Status> {
        let (input, words) = self.operands.split_at(1);
        let operands = self.load(input, console)?;
        let [record] = exactly(&operands.records)?;
        let limits = operands.limits();
        let words = Words::read(words, self.words.as_deref(), &limits)?;

        let verdicts = console
            .during(
                || operands.names(),
                || words.try_on(&record.language, limits),
            )
            .map_err(|refusal| naming_operands(refusal.into(), &operands))?;
        verdicts.print(self.json)?;
        Ok(Status::of_answer(verdicts.are_all_accepted()))
    }

    /// One question about all operands together.
    fn ask_once(&self, console: &Console) -> Result<Status> {
        let operands = self.load(&self.operands, console)?;
        let report = console
            .during(|| operands.names(), || self.report(&operands))
            .map_err(|error| naming_operands(error, &operands))?;
        report.print(self.json)?;
        Ok(Status::of_answer(report.is_yes()))
    }

    /// `--each`: the same question about every input.
    fn ask_each(&self, console: &Arc<Console>) -> Result<Status> {
        let backend = self.backend.backend()?;
        let limits = self.engine.limits.for_one_question();
        let (reference, inputs) = self.reference_and_inputs(limits, console)?;
        let mut options = self.read_options();
        if let Some(reference) = &reference {
            options.learn_names(&reference.language)?;
        }
        let words = match &self.words {
            Some(file) => Some(Words::read(&[], Some(file), &limits)?),
            None => None,
        };
        let alphabet = self.given_alphabet()?;

        let question = |input: &Language, limits: &Limits| {
            if let Some(words) = &words {
                let rejected = words.try_on(input, *limits)?.first_rejected();
                return Ok(Decision::of_any(rejected.map_or(Answer::Yes, Answer::No)));
            }
            let mut languages = vec![input.clone()];
            languages.extend(reference.iter().map(|named| named.language.clone()));
            self.decide(&languages, alphabet.as_ref(), &backend, limits)
                .map_err(into_refusal)
        };

        console.disable_bar();
        console.list_passed_over();
        let mut printer = VerdictPrinter::new(reference.as_ref(), self.json, self.wants_shortest());
        let engine = self.engine.engine(console);
        let source = Source::open_apart(inputs.into(), &options);
        let mut summary = match engine.ask_each(source, question, |finding| printer.print(finding))
        {
            // A closed pipe usually ends a run with status 0, which here would say that all inputs
            // are right.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                bail!("the pipe was closed before the last verdict")
            }
            outcome => outcome?,
        };

        if !self.json && summary.automata + summary.failed > 0 {
            print(format_args!("\n{}", printer.totals()))?;
        }
        // The totals have said how many failed, and `conclude` would repeat a number above 1.
        summary.failed = summary.failed.min(1);
        let status = console.conclude(&summary);
        Ok(status.max(Status::of_answer(!printer.has_a_no())))
    }

    /// Divides the operands of `--each`. If the question compares languages, the first is the
    /// reference, and is loaded.
    fn reference_and_inputs(
        &self,
        limits: Limits,
        console: &Console,
    ) -> Result<(Option<Named>, &[PathBuf])> {
        let question = self.question.in_library();
        let has_reference = question.is_some_and(check::Question::compares);
        let (first, inputs) = self.operands.split_at(has_reference.into());
        ensure!(
            !inputs.is_empty(),
            "with --each, the reference comes first, and then the inputs to check"
        );
        ensure!(
            self.question != Question::Accepts || self.words.is_some(),
            "with --each, every operand is an input; give the words in a file, with --words"
        );

        let mut loaded = Operands::load(first, self.read_options(), None, limits, console)?;
        let count = loaded.records.len();
        ensure!(
            count == first.len(),
            "{}: the reference must be one automaton, and this has {count}",
            self.operands[0].display()
        );
        Ok((loaded.records.pop(), inputs))
    }

    fn load(&self, paths: &[PathBuf], console: &Console) -> Result<Operands<Named>> {
        let limits = self.engine.without_engine()?;
        Operands::load(paths, self.read_options(), None, limits, console)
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

    /// Whether a witness is meant to be a shortest one, so that the user is told if it may not be.
    fn wants_shortest(&self) -> bool {
        !self.any_witness && !matches!(self.question, Question::Accepts | Question::Finite)
    }

    /// Puts the question to the library.
    fn decide(
        &self,
        languages: &[Language],
        alphabet: Option<&GivenAlphabet>,
        backend: &Backend,
        limits: &Limits,
    ) -> Result<Decision> {
        let witness = if self.any_witness {
            Witness::Any
        } else {
            Witness::Shortest
        };
        let ask = |question, languages: &[Language]| {
            Ok(check::ask(question, languages, backend, witness, limits)?)
        };

        let question = self
            .question
            .in_library()
            .expect("`accepts` runs its words, and does not come here");
        if question.compares() {
            ensure!(
                languages.len() >= 2,
                "this takes at least 2 automata, and the input has {}",
                languages.len()
            );
            return ask(question, languages);
        }

        let [only] = exactly(languages)?;
        let Some(alphabet) = alphabet else {
            return ask(question, languages);
        };
        // To be universal over a given alphabet is to include all its words.
        let everything = Language::everything(&alphabet.symbols(&only.symbols()?))?;
        ask(check::Question::Included, &[everything, only.clone()])
    }

    /// Answers the question about all operands together.
    fn report(&self, operands: &Operands<Named>) -> Result<Report> {
        let backend = self.backend.backend()?;
        let records = &operands.records;
        let languages = records
            .iter()
            .map(|record| record.language.clone())
            .collect_vec();
        if self.question == Question::Finite {
            let [only] = exactly(&languages)?;
            let limits = operands.limits();
            return Ok(Report::of_finiteness(&*only.automaton(&limits)?, &limits));
        }

        let alphabet = self.given_alphabet()?;
        let decision = self.decide(&languages, alphabet.as_ref(), &backend, &operands.limits())?;
        let mut report = Report::of_decision(
            &decision,
            records,
            self.wants_shortest(),
            &operands.limits(),
        )?;

        // If the operands are Mealy or Moore machines, the witness is also shown step by step.
        if let Some(word) = decision.answer.witness()
            && !word.is_empty()
            && languages.len() > 1
            && let Some(automata) = as_automata(&languages)
            && let Some(dialogue) = check::dialogue(&automata, word)
        {
            report.text += &self.show_dialogue(&dialogue, &automata, operands, &backend)?;
            report.fields["steps"] = machines::as_json(&dialogue);
            report.fields["unshared_inputs"] = json!(dialogue.unshared);
        }
        Ok(report)
    }

    /// The steps of a witness about machines. A witness with an input that one machine lacks says
    /// little, so the question is then asked again about the inputs that all share.
    fn show_dialogue(
        &self,
        dialogue: &Dialogue,
        automata: &[&Automaton],
        operands: &Operands<Named>,
        backend: &Backend,
    ) -> Result<String> {
        let names = operands
            .records
            .iter()
            .map(|record| record.identity.name().into())
            .collect_vec();
        let legend = machines::legend(dialogue, &names);
        let steps = machines::steps(dialogue, &names);
        let mut text = format!("\n\n{legend}\n\n{steps}");

        let mut unshared = dialogue.unshared.iter().flatten();
        if !unshared.any(|input| dialogue.inputs.contains(input)) {
            return Ok(text);
        }

        let restricted = check::on_shared_inputs(automata, &operands.limits())?;
        let restricted = restricted.into_iter().map(Language::from).collect_vec();
        let decision = self.decide(&restricted, None, backend, &operands.limits())?;
        let witness = decision.answer.witness();
        match witness.and_then(|word| check::dialogue(automata, word)) {
            Some(shared) => {
                text += "\n\nOn the inputs that they share, the answer is still no:\n\n";
                text += &machines::steps(&shared, &names);
            }
            None => text += "\n\nOn the inputs that they share, the answer is yes.",
        }
        Ok(text)
    }
}

/// The automata of the languages, if each has one already.
fn as_automata(languages: &[Language]) -> Option<Vec<&Automaton>> {
    languages
        .iter()
        .map(|language| language.as_automaton().map(Arc::as_ref))
        .collect()
}

/// Puts the names of the operands in front of a refusal. Any other error stays as it is.
fn naming_operands(error: anyhow::Error, operands: &Operands<Named>) -> anyhow::Error {
    match error.downcast::<Refusal>() {
        Ok(refusal) => anyhow!("{}: {refusal}", operands.names()),
        Err(error) => error,
    }
}

/// An error as the engine takes it from a question about one input.
fn into_refusal(error: anyhow::Error) -> Refusal {
    match error.downcast() {
        Ok(refusal) => refusal,
        Err(other) => Refusal::Unsupported(other.to_string()),
    }
}
