//! Checking the answers to one input. Each is checked against the input itself, and not by a vote
//! among the backends.

use itertools::Itertools;
use nerode_automata::verify::{self, Flaw, Judge};
use nerode_automata::{Aligned, Automaton, Canonical, Limits, Pair, Refusal, Task, Verdict};

use super::case::Case;
use crate::outcome::Answer;

/// What is wrong with an answer, if anything, or why that could not be found out.
pub type Finding = Result<Option<Flaw>, Refusal>;

/// A finding for each answer. Each search and each proof gets the whole time-out of the limits.
pub fn check(task: Task, input: &Case, answers: &[&Answer], limits: &Limits) -> Vec<Finding> {
    let limits = &limits.restarted();
    let findings = match input {
        Case::File(file) => Aligned::new(&file.language())
            .map(|aligned| check_verdicts(Judge::of_emptiness(&aligned, limits), answers)),
        Case::Automata(records) => match &records[..] {
            [left, right] => Pair::new(&left.automaton, &right.automaton, limits)
                .map(|pair| check_verdicts(Judge::new(task, &pair, limits), answers)),
            _ => Ok(check_minimal_dfas(&records[0].automaton, answers, limits)),
        },
    };
    findings.unwrap_or_else(|refusal| vec![Err(refusal); answers.len()])
}

fn wrong_kind_of_answer() -> Finding {
    Ok(Some(Flaw::Malformed("it answered another question".into())))
}

fn check_verdicts(mut judge: Judge, answers: &[&Answer]) -> Vec<Finding> {
    judge.try_witnesses(answers.iter().filter_map(|answer| match answer {
        Answer::Verdict(verdict) => Some(verdict),
        _ => None,
    }));
    answers
        .iter()
        .map(|answer| match answer {
            Answer::Verdict(verdict) => judge.flaw(verdict),
            _ => wrong_kind_of_answer(),
        })
        .collect()
}

/// Checks canonical forms, and numbers of states that stand for them.
fn check_minimal_dfas(input: &Automaton, answers: &[&Answer], limits: &Limits) -> Vec<Finding> {
    let forms = CheckedForms::new(input, answers, limits);
    // It is found only if some answer needs it, and then once.
    let mut minimal_states = None;

    let check = |answer: &&Answer| match answer {
        Answer::Canonical(form) => forms.finding(form).expect("it is among them"),
        Answer::States(said) => {
            let right = minimal_states
                .get_or_insert_with(|| forms.minimal_states(input, limits))
                .clone()?;
            if *said == right as u64 {
                return Ok(None);
            }
            Ok(Some(Flaw::Malformed(format!(
                "it says {said} states, and the minimal DFA has {right} without a dead one"
            ))))
        }
        Answer::Verdict(_) => wrong_kind_of_answer(),
    };
    answers.iter().map(check).collect()
}

/// The different canonical forms among some answers, each checked once.
struct CheckedForms {
    forms: Vec<Canonical>,
    findings: Vec<Finding>,
}

impl CheckedForms {
    fn new(input: &Automaton, answers: &[&Answer], limits: &Limits) -> Self {
        let forms = answers
            .iter()
            .filter_map(|answer| match answer {
                Answer::Canonical(form) => Some(form),
                _ => None,
            })
            .unique()
            .cloned()
            .collect_vec();
        let findings = forms
            .iter()
            .map(|form| verify::canonized_among(input, form, &forms, limits))
            .collect();
        Self { forms, findings }
    }

    fn finding(&self, form: &Canonical) -> Option<Finding> {
        let position = self.forms.iter().position(|known| known == form)?;
        Some(self.findings[position].clone())
    }

    /// The number of states of a verified form. Where no backend has given one, `auto` is asked,
    /// and its answer is verified.
    fn minimal_states(&self, input: &Automaton, limits: &Limits) -> Result<usize, Refusal> {
        if let Some(right) = self
            .findings
            .iter()
            .position(|finding| *finding == Ok(None))
        {
            return Ok(self.forms[right].states());
        }

        let form = nerode_backends::auto().minimize(input, &limits.restarted())?;
        let finding = self
            .finding(&form)
            .unwrap_or_else(|| verify::canonized(input, &form, &limits.restarted()));
        match finding? {
            None => Ok(form.states()),
            Some(flaw) => Err(Refusal::Faulty(format!("the reference is wrong: {flaw}"))),
        }
    }
}

/// Whether a later run agrees with the first. Two answers no agree even if their witnesses differ.
pub fn agrees(first: &Answer, later: &Answer) -> bool {
    let is_no = |answer: &Answer| matches!(answer, Answer::Verdict(Verdict::No(_)));
    first == later || (is_no(first) && is_no(later))
}
