//! `check --each`: a verdict for each input, printed as it comes.

use std::io::{self, Write};

use indicatif::HumanCount;
use itertools::Itertools;
use nerode_automata::verify::show;
use nerode_automata::{Limits, Symbol};
use nerode_batch::Finding;
use nerode_formats::names::labelled;
use nerode_formats::{Named, Problem};
use serde_json::{Value, json};

use super::report::NOT_SHORTEST;
use crate::cli::text::{printable, with_id};

/// The column of names grows no wider than this. A longer name is printed whole, and shifts only
/// its own line.
const MAX_NAME_WIDTH: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Yes,
    No,
    Refused,
    Unreadable,
}

impl Outcome {
    const ALL: [Self; 4] = [Self::Yes, Self::No, Self::Refused, Self::Unreadable];

    fn is_answer(self) -> bool {
        matches!(self, Self::Yes | Self::No)
    }
}

/// What is printed about one input.
struct Verdict<'a> {
    outcome: Outcome,
    name: &'a str,
    id: Option<&'a str>,
    witness: Option<Witness<'a>>,
    error: Option<String>,
}

impl<'a> Verdict<'a> {
    fn of_problem(outcome: Outcome, problem: &'a Problem, error: String) -> Self {
        Self {
            outcome,
            name: &problem.name,
            id: problem.id.as_deref(),
            witness: None,
            error: Some(error),
        }
    }
}

/// The word that shows a no.
struct Witness<'a> {
    word: &'a [Symbol],
    is_shortest: bool,
    input_accepts: bool,
    /// `None` if the question has no reference.
    reference_accepts: Option<bool>,
}

pub struct VerdictPrinter<'a> {
    reference: Option<&'a Named>,
    json: bool,
    wants_shortest: bool,
    /// How many inputs have had each outcome.
    counts: [u64; Outcome::ALL.len()],
    /// The width of the longest name so far. Later names are not known when a line is printed.
    name_width: usize,
}

impl<'a> VerdictPrinter<'a> {
    pub fn new(reference: Option<&'a Named>, json: bool, wants_shortest: bool) -> Self {
        Self {
            reference,
            json,
            wants_shortest,
            counts: Default::default(),
            name_width: 0,
        }
    }

    pub fn print(&mut self, finding: Finding) -> io::Result<()> {
        let Some(verdict) = self.verdict(&finding) else {
            return Ok(());
        };
        self.counts[verdict.outcome as usize] += 1;

        let line = if self.json {
            self.json_line(&verdict).to_string()
        } else {
            self.text_line(verdict)
        };
        writeln!(io::stdout(), "{line}")
    }

    pub fn has_a_no(&self) -> bool {
        self.count(Outcome::No) > 0
    }

    /// Such as `3 right, 1 wrong`. Failures are mentioned only if there are some.
    pub fn totals(&self) -> String {
        Outcome::ALL
            .into_iter()
            .filter(|&outcome| outcome.is_answer() || self.count(outcome) > 0)
            .map(|outcome| {
                format!(
                    "{} {}",
                    HumanCount(self.count(outcome)),
                    self.word_for(outcome)
                )
            })
            .join(", ")
    }

    fn count(&self, outcome: Outcome) -> u64 {
        self.counts[outcome as usize]
    }

    fn word_for(&self, outcome: Outcome) -> &'static str {
        match outcome {
            Outcome::Yes if self.reference.is_some() => "right",
            Outcome::No if self.reference.is_some() => "wrong",
            Outcome::Yes => "yes",
            Outcome::No => "no",
            Outcome::Refused => "failed",
            Outcome::Unreadable => "unreadable",
        }
    }

    fn verdict<'f>(&self, finding: &'f Finding) -> Option<Verdict<'f>> {
        match finding {
            Finding::Answered {
                name,
                id,
                answer,
                accepts_witness,
                is_shortest,
                ..
            } => Some(Verdict {
                outcome: if answer.is_yes() {
                    Outcome::Yes
                } else {
                    Outcome::No
                },
                name,
                id: id.as_deref(),
                witness: answer.witness().map(|word| Witness {
                    word,
                    is_shortest: *is_shortest,
                    input_accepts: *accepts_witness,
                    reference_accepts: self.reference_accepts(word),
                }),
                error: None,
            }),
            Finding::Refused(problem) => Some(Verdict::of_problem(
                Outcome::Refused,
                problem,
                problem.cause.clone(),
            )),
            Finding::Unreadable(problem) => Some(Verdict::of_problem(
                Outcome::Unreadable,
                problem,
                problem.detail(),
            )),
            _ => None,
        }
    }

    fn reference_accepts(&self, word: &[Symbol]) -> Option<bool> {
        let language = &self.reference?.language;
        Some(language.accepts(word, &Limits::default()) == Ok(true))
    }

    fn json_line(&self, verdict: &Verdict) -> Value {
        let Verdict {
            outcome,
            name,
            id,
            witness,
            error,
        } = verdict;
        let witness = witness.as_ref();
        let mut fields = json!({
            "name": name,
            "answer": outcome.is_answer().then_some(*outcome == Outcome::Yes),
            "witness": witness.map(|witness| Symbol::names(witness.word)),
            "accepted_by": witness.map(|witness| self.accepted_by(witness, name)),
            "error": error,
        });
        if let Some(witness) = witness {
            fields["shortest"] = witness.is_shortest.into();
        }
        with_id(fields, *id)
    }

    /// The names of the reference and of the input, as far as they accept the witness.
    fn accepted_by(&self, witness: &Witness, input: &str) -> Vec<String> {
        let mut names = Vec::new();
        if let Some(reference) = self.reference
            && witness.reference_accepts == Some(true)
        {
            names.push(reference.identity.name().into());
        }
        if witness.input_accepts {
            names.push(input.into());
        }
        names
    }

    fn text_line(&mut self, verdict: Verdict) -> String {
        let name = labelled(verdict.name, verdict.id);
        self.name_width = self
            .name_width
            .max(name.chars().count())
            .min(MAX_NAME_WIDTH);

        let detail = match &verdict.witness {
            Some(witness) => self.describe(witness),
            None => verdict.error.unwrap_or_default(),
        };
        let detail = detail.replace('\n', " ");
        let word = self.word_for(verdict.outcome);
        let width = self.name_width;
        printable(format!("{word:10}  {name:width$}  {detail}").trim_end())
    }

    /// What the input does with the witness, and what the reference does.
    fn describe(&self, witness: &Witness) -> String {
        let verb = if witness.input_accepts {
            "accepts"
        } else {
            "rejects"
        };
        let reference = match witness.reference_accepts {
            None => "",
            Some(true) if witness.input_accepts => ", as the reference does",
            Some(true) => ", which the reference accepts",
            Some(false) => ", which the reference rejects",
        };
        let caveat = if self.wants_shortest && !witness.is_shortest {
            NOT_SHORTEST
        } else {
            ""
        };
        format!("{verb} {}{reference}{caveat}", show(witness.word))
    }
}
