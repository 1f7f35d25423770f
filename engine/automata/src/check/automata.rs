//! The questions about whole automata.

use itertools::Itertools;
use num_bigint::BigUint;

use super::count::count_words;
use super::pump::{self, Pump};
use crate::search::least_word;
use crate::verify::Judge;
use crate::{
    Automaton, Backend, Context, Limits, Pair, Refusal, Task, Verdict, Word, align, build,
};

/// The answer to a question about languages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    /// Yes.
    Yes,
    /// No, as this word shows.
    No(Word),
}

impl Answer {
    /// Whether it is yes.
    pub fn is_yes(&self) -> bool {
        *self == Self::Yes
    }

    /// The word that shows it to be no.
    pub fn witness(&self) -> Option<&Word> {
        if let Self::No(word) = self {
            Some(word)
        } else {
            None
        }
    }
}

/// Whether no word is accepted, in linear time.
pub fn empty(automaton: &Automaton, limits: &Limits) -> Result<Answer, Refusal> {
    disjoint(&[automaton], limits)
}

/// Whether no word is accepted by all of them. Their intersection is searched on the fly.
pub fn disjoint(automata: &[&Automaton], limits: &Limits) -> Result<Answer, Refusal> {
    search(automata, None, limits)
}

/// Whether `right` accepts every word that all of `lefts` accept. The intersection is searched on
/// the fly, and `right` is determinized no further than the search goes.
pub fn intersection_included(
    lefts: &[&Automaton],
    right: &Automaton,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    search(lefts, Some(right), limits)
}

/// Whether `right` accepts every word that `left` does.
pub fn included(
    left: &Automaton,
    right: &Automaton,
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    decide(Task::Inclusion, left, right, backend, limits)
}

/// Whether two automata accept the same words.
pub fn equivalent(
    left: &Automaton,
    right: &Automaton,
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    decide(Task::Equivalence, left, right, backend, limits)
}

/// Whether they all accept the same words. Each is compared with the first, with a time-out of its
/// own.
pub fn all_equivalent(
    automata: &[&Automaton],
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    build::require_some(automata)?;

    let mut shortest: Option<Word> = None;
    for other in &automata[1..] {
        match equivalent(automata[0], other, backend, &limits.restarted()) {
            Ok(Answer::Yes) => {}
            Ok(Answer::No(word)) if word.is_empty() => return Ok(Answer::No(word)),
            Ok(Answer::No(word)) => {
                if shortest
                    .as_ref()
                    .is_none_or(|known| word.len() < known.len())
                {
                    shortest = Some(word);
                }
            }
            Err(fault @ Refusal::Faulty(_)) => return Err(fault),
            // The answer is known, though perhaps not its shortest witness.
            Err(_) if shortest.is_some() => {}
            Err(refusal) => return Err(refusal),
        }
    }
    Ok(shortest.map_or(Answer::Yes, Answer::No))
}

/// Whether every word over the automaton's alphabet is accepted. [`Automaton::over`] sets another.
pub fn universal(
    automaton: &Automaton,
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    let everything = build::everything(automaton.alphabet());
    included(&everything, automaton, backend, limits)
}

/// Shows that infinitely many words are accepted, or returns nothing if finitely many are. It takes
/// linear time, for an NFA too.
pub fn infinite(automaton: &Automaton) -> Option<Pump> {
    pump::find(&automaton.trim())
}

/// The number of words that are accepted, unless it is infinite. An NFA is determinized for this.
pub fn count(automaton: &Automaton, limits: &Limits) -> Result<Option<BigUint>, Refusal> {
    if infinite(automaton).is_some() {
        return Ok(None);
    }
    count_words(&automaton.to_dfa(limits)?.trim(), limits).map(Some)
}

/// Whether no word is accepted by all of `lefts` and rejected by `right`, if there is one.
fn search(
    lefts: &[&Automaton],
    right: Option<&Automaton>,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    build::require_some(lefts)?;

    let trimmed: Vec<_> = lefts
        .iter()
        .copied()
        .chain(right)
        .map(Automaton::trim)
        .collect();
    let trimmed = trimmed.iter().map(|automaton| &**automaton).collect_vec();
    let aligned = align(&trimmed, limits)?;
    let aligned = aligned.iter().map(|automaton| &**automaton).collect_vec();

    let right = aligned.get(lefts.len()).copied();
    let lefts = &aligned[..lefts.len()];
    let word = build::with_small_factors(lefts, limits, |lefts, limits| {
        least_word(lefts, right, limits)
    })?;
    Ok(word.map_or(Answer::Yes, |word| {
        Answer::No(aligned[0].alphabet().spell(&word))
    }))
}

fn decide(
    task: Task,
    left: &Automaton,
    right: &Automaton,
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    let pair = Pair::new(left, right, limits)?;
    let verdict = backend
        .solver()
        .decide(task, &pair, &mut Context::new(*limits));
    let witness = checked_witness(verdict, backend, Judge::new(task, &pair, limits))?;
    Ok(witness.map_or(Answer::Yes, Answer::No))
}

/// The witness of a backend's verdict, if that is no. A no is always confirmed by trying its word.
/// A yes is checked unless the backend is trusted.
pub(super) fn checked_witness(
    verdict: Result<Verdict, Refusal>,
    backend: &Backend,
    mut judge: Judge,
) -> Result<Option<Word>, Refusal> {
    let verdict = verdict.map_err(|refusal| backend.attribute(refusal))?;
    if verdict == Verdict::Yes && backend.is_trusted() {
        return Ok(None);
    }
    match judge.flaw(&verdict)? {
        Some(flaw) => Err(backend.blame(&flaw)),
        None => judge.witness(),
    }
}
