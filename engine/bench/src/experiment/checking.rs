//! Checking the answers to one input, each on its own merits.

use itertools::Itertools;
use nerode_automata::verify::{self, Flaw, Judge};
use nerode_automata::{Aligned, Automaton, Canonical, Limits, Pair, Refusal, Task, Verdict};

use super::case::Case;
use crate::outcome::Answer;

/// What is wrong with an answer, or why that could not be found out.
pub type Finding = Result<Option<Flaw>, Refusal>;

/// Each search and each proof gets the whole time-out of the limits.
pub fn rule(task: Task, input: &Case, answers: &[&Answer], limits: &Limits) -> Vec<Finding> {
    let limits = &limits.restarted();
    let findings = match input {
        Case::File(file) => Aligned::new(&file.language())
            .map(|aligned| verdicts(Judge::of_emptiness(&aligned, limits), answers)),
        Case::Automata(records) => match &records[..] {
            [left, right] => Pair::new(&left.automaton, &right.automaton, limits)
                .map(|pair| verdicts(Judge::new(task, &pair, limits), answers)),
            _ => Ok(canonical_forms(&records[0].automaton, answers, limits)),
        },
    };
    findings.unwrap_or_else(|refusal| vec![Err(refusal); answers.len()])
}

fn other_question() -> Finding {
    Ok(Some(Flaw::Malformed("it answered another question".into())))
}

fn verdicts(mut judge: Judge, answers: &[&Answer]) -> Vec<Finding> {
    let verdicts = answers.iter().map(|answer| {
        if let Answer::Verdict(verdict) = answer {
            Some(verdict)
        } else {
            None
        }
    });
    judge.hear_witnesses(verdicts.clone().flatten());
    verdicts
        .map(|verdict| verdict.map_or_else(other_question, |verdict| judge.flaw(verdict)))
        .collect()
}

fn canonical_forms(input: &Automaton, answers: &[&Answer], limits: &Limits) -> Vec<Finding> {
    let form = |answer: &&Answer| {
        if let Answer::Canonical(form) = answer {
            Some(form.clone())
        } else {
            None
        }
    };
    let forms = answers.iter().filter_map(form).unique().collect_vec();
    let findings = forms
        .iter()
        .map(|form| verify::among(input, form, &forms, limits))
        .collect_vec();

    // A size is checked against a verified form. Where no backend has given one, `auto` is asked.
    let mut size = forms
        .iter()
        .zip(&findings)
        .find(|(_, finding)| **finding == Ok(None))
        .map(|(form, _)| Ok(form.states()));
    let find_size = || {
        let form: Canonical = nerode_backends::auto().minimize(input, &limits.restarted())?;
        let known = forms
            .iter()
            .position(|known| *known == form)
            .map(|at| findings[at].clone());
        match known.unwrap_or_else(|| verify::canonized(input, &form, &limits.restarted()))? {
            None => Ok(form.states()),
            Some(flaw) => Err(Refusal::Faulty(format!("the reference is wrong: {flaw}"))),
        }
    };
    let rule = |answer: &&Answer| match answer {
        Answer::Canonical(form) => findings[forms
            .iter()
            .position(|known| known == form)
            .expect("it is among them")]
        .clone(),
        Answer::States(said) => {
            let right = size.get_or_insert_with(find_size).clone()?;
            let flaw = format!(
                "it says {said} states, and the minimal DFA has {right} without a dead one"
            );
            Ok((*said != right as u64).then_some(Flaw::Malformed(flaw)))
        }
        Answer::Verdict(_) => other_question(),
    };
    answers.iter().map(rule).collect()
}

/// Whether a later run agrees with the first. Its witness may be another.
pub fn agrees(first: &Answer, later: &Answer) -> bool {
    first == later
        || matches!(
            (first, later),
            (
                Answer::Verdict(Verdict::No(_)),
                Answer::Verdict(Verdict::No(_))
            )
        )
}
