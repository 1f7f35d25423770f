//! The answer to one question, as text and as JSON.

use std::io;

use itertools::Itertools;
use nerode_automata::check::{self, Answer, Decision, Pump};
use nerode_automata::verify::show;
use nerode_automata::{Automaton, Limits, Refusal, Symbol};
use nerode_formats::{Identity, Named};
use serde_json::{Map, Value, json};

use crate::cli::text::{print, printable};

pub const NOT_SHORTEST: &str =
    " (it may not be shortest: the search for a shorter word met a limit)";

pub struct Report {
    answer: Answer,
    /// What follows `yes` or `no` in the text.
    pub text: String,
    /// The JSON object, without the fields `answer` and `witness`.
    pub fields: Value,
}

impl Report {
    /// After a no, it tells which of the operands accept the witness and which reject it.
    pub fn of_decision(
        decision: &Decision,
        operands: &[Named],
        wants_shortest: bool,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let answer = decision.answer.clone();
        let Some(word) = answer.witness() else {
            return Ok(Self {
                answer,
                text: String::new(),
                fields: json!({}),
            });
        };

        let mut accepting = Vec::new();
        let mut rejecting = Vec::new();
        for Named { identity, language } in operands {
            if language.accepts(word, limits)? {
                accepting.push(identity);
            } else {
                rejecting.push(identity);
            }
        }

        let mut text = format!(": {}", show(word));
        if wants_shortest && !decision.is_shortest {
            text += NOT_SHORTEST;
        }
        for identity in &accepting {
            text += &format!("\n  accepted by {}", identity.label());
        }
        for identity in &rejecting {
            text += &format!("\n  rejected by {}", identity.label());
        }

        let fields = json!({
            "accepted_by": accepting.into_iter().map(Identity::name).collect_vec(),
            "rejected_by": rejecting.into_iter().map(Identity::name).collect_vec(),
            "shortest": decision.is_shortest,
        });
        Ok(Self {
            answer,
            text,
            fields,
        })
    }

    /// Whether the language is finite. A yes comes with the number of words, and a no with a word
    /// that can be pumped.
    pub fn of_finiteness(automaton: &Automaton, limits: &Limits) -> Self {
        if let Some(pump) = check::infinite(automaton) {
            return Self::of_pump(pump);
        }

        // The answer stands even where counting, which determinizes, is refused.
        let count =
            check::count(automaton, limits).map(|count| count.unwrap_or_default().to_string());
        let text = match &count {
            Ok(count) if count == "1" => ": 1 word".into(),
            Ok(count) => format!(": {count} words"),
            Err(refusal) => format!(", but counting the words {refusal}"),
        };
        Self {
            answer: Answer::Yes,
            text,
            fields: json!({ "count": count.ok() }),
        }
    }

    fn of_pump(Pump { x, y, z }: Pump) -> Self {
        let text = format!(
            ": it accepts x, then y any number of times, then z\n  x = {}\n  y = {}\n  z = {}",
            show(&x),
            show(&y),
            show(&z)
        );
        let fields = json!({
            "pump": { "x": Symbol::names(&x), "y": Symbol::names(&y), "z": Symbol::names(&z) },
        });
        Self {
            answer: Answer::No([x, y, z].concat()),
            text,
            fields,
        }
    }

    pub fn is_yes(&self) -> bool {
        self.answer.is_yes()
    }

    pub fn print(&self, json: bool) -> io::Result<()> {
        if json {
            return print(self.as_json());
        }
        let answer = if self.is_yes() { "yes" } else { "no" };
        print(printable(&format!("{answer}{}", self.text)))
    }

    fn as_json(&self) -> Value {
        let witness = self.answer.witness().map(|word| Symbol::names(word));
        let mut object = Map::new();
        object.insert("answer".into(), self.is_yes().into());
        object.insert("witness".into(), witness.into());
        object.extend(self.fields.as_object().cloned().unwrap_or_default());
        object.into()
    }
}
