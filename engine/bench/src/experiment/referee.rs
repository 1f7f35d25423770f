//! Checking the answers to one input, each on its own merits.

use itertools::Itertools;
use nerode_automata::verify::{self, Flaw, Judge};
use nerode_automata::{Automaton, Canonical, Limits, Pair, Refusal, Task, Verdict};

use crate::outcome::Answer;

/// What is wrong with an answer, or why that could not be found out.
pub type Ruling = Result<Option<Flaw>, Refusal>;

/// Each search and each proof gets the whole time-out of the limits.
pub fn rule(task: Task, input: &[&Automaton], answers: &[&Answer], limits: &Limits) -> Vec<Ruling> {
    match *input {
        [left, right] => match Pair::new(left, right, &limits.restarted()) {
            Ok(pair) => verdicts(Judge::new(task, &pair, &limits.restarted()), answers),
            Err(refusal) => vec![Err(refusal); answers.len()],
        },
        _ => canonical_forms(input[0], answers, limits),
    }
}

fn other_question() -> Ruling {
    Ok(Some(Flaw::Malformed("it answered another question".into())))
}

fn verdicts(mut judge: Judge, answers: &[&Answer]) -> Vec<Ruling> {
    let mut rule = |answer: &&Answer| match answer {
        Answer::Verdict(verdict) => judge.flaw(verdict),
        _ => other_question(),
    };
    // A confirmed witness spares the judge its own search, so those are looked at first.
    let mut witnesses =
        answers.iter().filter(|answer| matches!(answer, Answer::Verdict(Verdict::No(Some(_)))));
    witnesses.any(|answer| rule(answer) == Ok(None));
    answers.iter().map(rule).collect()
}

fn canonical_forms(input: &Automaton, answers: &[&Answer], limits: &Limits) -> Vec<Ruling> {
    let form =
        |answer: &&Answer| if let Answer::Canonical(form) = answer { Some(form.clone()) } else { None };
    let forms = answers.iter().filter_map(form).unique().collect_vec();
    let rulings = forms.iter().map(|form| verify::among(input, form, &forms, limits)).collect_vec();

    // A size is checked against a verified form. Where no backend has given one, `auto` is asked.
    let mut size = forms
        .iter()
        .zip(&rulings)
        .find(|(_, ruling)| **ruling == Ok(None))
        .map(|(form, _)| Ok(form.states()));
    let find_size = || {
        let form: Canonical = nerode_backends::auto().minimize(input, &limits.restarted())?;
        let known = forms.iter().position(|known| *known == form).map(|at| rulings[at].clone());
        match known.unwrap_or_else(|| verify::canonized(input, &form, &limits.restarted()))? {
            None => Ok(form.states()),
            Some(flaw) => Err(Refusal::Faulty(format!("the reference is wrong: {flaw}"))),
        }
    };
    let rule = |answer: &&Answer| match answer {
        Answer::Canonical(form) => {
            rulings[forms.iter().position(|known| known == form).expect("it is among them")].clone()
        }
        Answer::States(said) => {
            let right = size.get_or_insert_with(find_size).clone()?;
            let flaw = format!("it says {said} states, and the minimal DFA has {right} without a dead one");
            Ok((*said != right as u64).then_some(Flaw::Malformed(flaw)))
        }
        Answer::Verdict(_) => other_question(),
    };
    answers.iter().map(rule).collect()
}

/// Whether a later run agrees with the first. Its witness may be another.
pub fn agrees(first: &Answer, later: &Answer) -> bool {
    first == later
        || matches!((first, later), (Answer::Verdict(Verdict::No(_)), Answer::Verdict(Verdict::No(_))))
}
