//! `check --each`: a verdict for each input, printed as it comes.

use std::io::{self, Write};

use indicatif::HumanCount;
use itertools::Itertools;
use nerode_automata::verify::show;
use nerode_automata::{Limits, Symbol};
use nerode_batch::Finding;
use nerode_formats::Named;
use nerode_formats::names::labelled;
use serde_json::json;

use crate::cli::text::{printable, with_id};

pub const NOT_SHORTEST: &str =
    " (it may not be shortest: the search for a shorter word met a limit)";

/// What the verdicts are called: yes, no, refused and unreadable.
type Words = [&'static str; 4];

pub struct Verdicts<'a> {
    reference: Option<&'a Named>,
    json: bool,
    wants_shortest: bool,
    counts: [u64; 4],
    /// That of the longest name so far, since later ones are not known.
    width: usize,
}

impl<'a> Verdicts<'a> {
    pub fn new(reference: Option<&'a Named>, json: bool, wants_shortest: bool) -> Self {
        Self {
            reference,
            json,
            wants_shortest,
            counts: [0; 4],
            width: 0,
        }
    }

    fn words(&self) -> Words {
        if self.reference.is_some() {
            ["right", "wrong", "failed", "unreadable"]
        } else {
            ["yes", "no", "failed", "unreadable"]
        }
    }

    pub fn has_a_no(&self) -> bool {
        self.counts[1] > 0
    }

    /// Such as `3 right, 1 wrong`.
    pub fn totals(&self) -> String {
        let counted = self
            .counts
            .iter()
            .zip(self.words())
            .enumerate()
            .filter(|&(kind, (&count, _))| kind < 2 || count > 0);
        counted
            .map(|(_, (&count, word))| format!("{} {word}", HumanCount(count)))
            .join(", ")
    }

    pub fn print(&mut self, finding: Finding) -> io::Result<()> {
        let (kind, name, witness, error) = match &finding {
            Finding::Answered {
                name,
                answer,
                accepts_witness,
                ..
            } => (
                usize::from(!answer.is_yes()),
                name,
                answer.witness().map(|word| (word, *accepts_witness)),
                None,
            ),
            Finding::Refused(problem) => (2, &problem.name, None, Some(problem.cause.clone())),
            Finding::Unreadable(problem) => (3, &problem.name, None, Some(problem.detail())),
            _ => return Ok(()),
        };
        let id = match &finding {
            Finding::Answered { id, .. } => id.as_deref(),
            Finding::Refused(problem) | Finding::Unreadable(problem) => problem.id.as_deref(),
            _ => None,
        };
        let is_shortest = matches!(
            finding,
            Finding::Answered {
                is_shortest: true,
                ..
            }
        );
        self.counts[kind] += 1;
        let by_reference = self.reference.filter(|reference| {
            witness.is_some_and(|(word, _)| {
                reference.language.accepts(word, &Limits::default()) == Ok(true)
            })
        });
        let line = if self.json {
            let accepted_by = witness.map(|(_, by_input)| {
                by_reference
                    .map(|reference| reference.identity.name())
                    .into_iter()
                    .chain(by_input.then(|| name.into()))
                    .collect_vec()
            });
            let answer = error.is_none().then_some(kind == 0);
            let witness = witness.map(|(word, _)| Symbol::names(word));
            let mut fields = json!({ "name": name, "answer": answer, "witness": witness, "accepted_by": accepted_by, "error": error });
            if witness.is_some() {
                fields["shortest"] = is_shortest.into();
            }
            with_id(fields, id).to_string()
        } else {
            let shown = witness.map(|(word, accepts)| {
                let other = match (self.reference.is_some(), by_reference.is_some(), accepts) {
                    (false, ..) => "",
                    (_, true, true) => ", as the reference does",
                    (_, true, false) => ", which the reference accepts",
                    (_, false, _) => ", which the reference rejects",
                };
                let caveat = if self.wants_shortest && !is_shortest {
                    NOT_SHORTEST
                } else {
                    ""
                };
                format!(
                    "{} {}{other}{caveat}",
                    if accepts { "accepts" } else { "rejects" },
                    show(word)
                )
            });
            let name = labelled(name, id);
            self.width = self.width.max(name.chars().count()).min(60);
            let (word, width, detail) = (
                self.words()[kind],
                self.width,
                shown.or(error).unwrap_or_default().replace('\n', " "),
            );
            printable(format!("{word:10}  {name:width$}  {detail}").trim_end())
        };
        writeln!(io::stdout(), "{line}")
    }
}
