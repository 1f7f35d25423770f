//! Finding which automata with one sketch have the same language.
//!
//! It works like quicksort. Each automaton of a part is tested against a pivot. Those that differ are
//! divided by what the witnesses show, and each new part is classified in turn. A part without a hard
//! automaton is done, since fingerprints have told its members apart.
//!
//! A small part is divided by which of the witnesses each member accepts. In a large one that could
//! peel off one member for each witness, so it is divided by the least word on which each differs
//! from the pivot. That orders all languages, so n automata take O(n log n) tests on average.

use std::io;

use hashbrown::HashMap;
use nerode_automata::{Automaton, Backend, Context, Limits, Pair, Refusal, Task, Word};
use nerode_backends::DETERMINIZER;
use rayon::prelude::*;

use super::store::Entry;
use crate::dedup::keys::Digest;
use crate::pipeline::Activity;
use crate::storage::Tape;

/// The most members of a small part, and the most witnesses that a member is run on.
const FEW: usize = 64;
/// Past this, the least word is not worth waiting for.
const STEPS_FOR_LEAST: u64 = 1 << 26;

/// The key of an automaton's language, or why it has none.
pub type KeyOrCause = Result<Digest, String>;

pub enum ClassifyError {
    /// The group must be classified again with more memory.
    NeedsMemory,
    Io(io::Error),
}

impl From<io::Error> for ClassifyError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

pub struct Classifier<'a> {
    pub lists: &'a [Tape],
    pub backend: &'a Backend,
    pub activity: &'a Activity,
    pub limits: Limits,
    /// Whether nothing else runs. There is then no more memory to be had, and one test runs at a time.
    pub is_exclusive: bool,
}

/// How a member compares with the pivot.
enum Outcome {
    Equal,
    /// With a witness if one was looked for, and a hash of the least one if that was found.
    Different(Option<Word>, Option<u64>),
    Undecided(Refusal),
}

impl Classifier<'_> {
    /// The fate of each automaton of a group. Their keys differ.
    pub fn classify(&self, group: &[Entry]) -> Result<Vec<KeyOrCause>, ClassifyError> {
        let mut fates: Vec<KeyOrCause> = group.iter().map(|entry| Ok(entry.key)).collect();
        let mut parts: Vec<Vec<usize>> = vec![(0..group.len()).collect()];
        while let Some(mut part) = parts.pop() {
            if part.len() == 1 || !part.iter().any(|&member| group[member].is_hard) {
                continue;
            }
            // An easy pivot passes on its fingerprint. Of two that cannot be compared the later fails,
            // but in a large part the order of the keys, which is as good as random, picks the pivot.
            let is_large = part.len() > FEW;
            let rank = |&at: &usize| {
                (
                    group[part[at]].is_hard,
                    (!is_large).then_some(group[part[at]].place),
                )
            };
            let pivot = &group[part.remove((0..part.len()).min_by_key(rank).unwrap_or(0))];
            let (name, automaton) = pivot.load(self.lists)?;
            let test = |&member: &usize| {
                self.test((&name, &automaton), pivot.weight, &group[member], is_large)
            };
            let (mut rest, mut witnesses, mut least) = (Vec::new(), Vec::new(), Vec::new());
            for (&member, outcome) in part.iter().zip(self.each(&part, test)?) {
                match outcome {
                    Outcome::Equal => fates[member] = Ok(pivot.key),
                    Outcome::Undecided(refusal) => {
                        fates[member] = Err(format!("comparing it with {name} {refusal}"))
                    }
                    Outcome::Different(witness, hash) => {
                        rest.push(member);
                        witnesses.extend(witness.filter(|_| witnesses.len() < FEW));
                        least.push(hash);
                    }
                }
            }
            drop(automaton);
            let marks = match least.into_iter().collect() {
                Some(hashes) => hashes,
                None => {
                    let marks =
                        self.each(&rest, |&member| self.accepted(&group[member], &witnesses))?;
                    // With one mark unknown, they all stay together.
                    marks
                        .into_iter()
                        .collect::<Option<_>>()
                        .unwrap_or_else(|| vec![0; rest.len()])
                }
            };
            let mut divided: HashMap<u64, Vec<usize>> = HashMap::new();
            rest.into_iter()
                .zip(marks)
                .for_each(|(member, mark)| divided.entry(mark).or_default().push(member));
            parts.extend(divided.into_values());
        }
        Ok(fates)
    }

    fn each<T: Send>(
        &self,
        members: &[usize],
        work: impl Fn(&usize) -> Result<T, ClassifyError> + Sync + Send,
    ) -> Result<Vec<T>, ClassifyError> {
        if self.is_exclusive {
            members.iter().map(work).collect()
        } else {
            members.par_iter().map(work).collect()
        }
    }

    /// A bit for each of the words that an automaton accepts, unless that takes too long.
    fn accepted(&self, entry: &Entry, words: &[Word]) -> Result<Option<u64>, ClassifyError> {
        if entry.weight > self.limits.max_bytes && !self.is_exclusive {
            return Err(ClassifyError::NeedsMemory);
        }
        let (name, automaton) = entry.load(self.lists)?;
        let _busy = self.activity.working_at(name);
        let mut verdicts = automaton.accepts_each_within(words, self.limits.restarted());
        Ok(verdicts.try_fold(0, |bits, accepts| {
            Some(bits << 1 | u64::from(accepts.ok()?))
        }))
    }

    fn test(
        &self,
        pivot: (&str, &Automaton),
        weight: usize,
        entry: &Entry,
        wants_least: bool,
    ) -> Result<Outcome, ClassifyError> {
        let limits = &self.limits.restarted();
        let outcome = match limits.admit(0, (weight + entry.weight) / 2) {
            _ if !entry.is_hard && !wants_least => Ok(Outcome::Different(None, None)),
            Err(refusal) => Err(refusal),
            Ok(()) => {
                let (name, automaton) = entry.load(self.lists)?;
                let _busy = self
                    .activity
                    .working_at(format_args!("{} and {name}", pivot.0));
                self.compare(pivot.1, &automaton, wants_least, limits)
            }
        };
        match outcome {
            Err(Refusal::Memory(_)) if !self.is_exclusive => Err(ClassifyError::NeedsMemory),
            // The pivot is easy too, so their fingerprints have told them apart.
            Err(_) if !entry.is_hard => Ok(Outcome::Different(None, None)),
            outcome => Ok(outcome.unwrap_or_else(Outcome::Undecided)),
        }
    }

    fn compare(
        &self,
        left: &Automaton,
        right: &Automaton,
        wants_least: bool,
        limits: &Limits,
    ) -> Result<Outcome, Refusal> {
        let (pair, mut solver) = (Pair::new(left, right, limits)?, self.backend.solver());
        let mut witness =
            |pair: &Pair| solver.witness(Task::Equivalence, pair, &mut Context::unmetered(limits));
        let word = match witness(&pair) {
            // The search keeps every subset that it meets, and determinizing has ways round that.
            Err(Refusal::States(_)) => {
                let dfa = |side: &Automaton| {
                    side.to_dfa_by(DETERMINIZER, limits)
                        .map(|dfa| dfa.into_owned().into())
                };
                witness(&Pair::new(&dfa(pair.left())?, &dfa(pair.right())?, limits)?)?
            }
            outcome => outcome?,
        };
        let Some(word) = word else {
            return Ok(Outcome::Equal);
        };
        let least = match wants_least
            .then(|| pair.least_difference(word.len(), &limits.with_max_steps(STEPS_FOR_LEAST)))
        {
            Some(Err(refusal @ Refusal::Memory(_))) if !self.is_exclusive => return Err(refusal),
            least => least.and_then(Result::ok).flatten(),
        };
        Ok(Outcome::Different(
            Some(pair.alphabet().spell(&word)),
            least.map(|word| pair.alphabet().hash_word(&word)),
        ))
    }
}
