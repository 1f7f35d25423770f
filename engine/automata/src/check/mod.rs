//! The classical questions. A no comes with a word that shows it.
//!
//! [`ask`] takes languages that are not expanded, and has more ways to search. The other functions take automata.
//! Those need not share an alphabet. A witness is a shortest one, unless a plugin gave it.

mod count;
mod dialogue;
mod pump;
mod question;

pub use num_bigint::BigUint;

pub use self::dialogue::{Dialogue, dialogue, on_shared_inputs};
pub use self::pump::Pump;
pub use self::question::{Decision, Question, Witness, ask};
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
    decide(
        Task::Inclusion,
        &Pair::new(left, right, limits)?,
        backend,
        limits,
    )
}

/// Whether two automata accept the same words.
pub fn equivalent(
    left: &Automaton,
    right: &Automaton,
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    decide(
        Task::Equivalence,
        &Pair::new(left, right, limits)?,
        backend,
        limits,
    )
}

/// Whether they all accept the same words. Each is compared with the first, with a time-out of its own.
pub fn all_equivalent(
    automata: &[&Automaton],
    backend: &Backend,
    limits: &Limits,
) -> Result<Answer, Refusal> {
    build::require_some(automata)?;
    let mut shortest: Option<Word> = None;
    for other in &automata[1..] {
        match equivalent(automata[0], other, backend, &limits.restarted()) {
            Ok(Answer::No(word))
                if shortest
                    .as_ref()
                    .is_none_or(|known| word.len() < known.len()) =>
            {
                shortest = Some(word)
            }
            // The answer is known, though perhaps not its shortest witness.
            Err(refusal) if shortest.is_none() || matches!(refusal, Refusal::Faulty(_)) => {
                return Err(refusal);
            }
            _ => {}
        }
        if shortest.as_ref().is_some_and(Vec::is_empty) {
            break;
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
    included(
        &build::everything(automaton.alphabet()),
        automaton,
        backend,
        limits,
    )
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
    count::words(&automaton.to_dfa(limits)?.trim(), limits).map(Some)
}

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
    let aligned = align(
        &trimmed
            .iter()
            .map(|automaton| &**automaton)
            .collect::<Vec<_>>(),
        limits,
    )?;
    let aligned: Vec<&Automaton> = aligned.iter().map(|automaton| &**automaton).collect();
    let (lefts, right) = (&aligned[..lefts.len()], aligned.get(lefts.len()).copied());
    let word = build::with_small_factors(lefts, limits, |lefts, limits| {
        least_word(lefts, right, limits)
    })?;
    Ok(word.map_or(Answer::Yes, |word| {
        Answer::No(aligned[0].alphabet().spell(&word))
    }))
}

/// A no is always confirmed by simulation. A yes is checked unless the backend is trusted.
fn decide(task: Task, pair: &Pair, backend: &Backend, limits: &Limits) -> Result<Answer, Refusal> {
    let verdict = backend
        .solver()
        .decide(task, pair, &mut Context::new(*limits));
    let verdict = verdict.map_err(|refusal| backend.attribute(refusal))?;
    if verdict == Verdict::Yes && backend.is_trusted() {
        return Ok(Answer::Yes);
    }
    let mut judge = Judge::new(task, pair, limits);
    match judge.flaw(&verdict)? {
        Some(flaw) => Err(backend.blame(&flaw)),
        None => Ok(judge.witness()?.map_or(Answer::Yes, Answer::No)),
    }
}
