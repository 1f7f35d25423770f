//! Finding which automata with one sketch have the same language.
//!
//! It works like quicksort. Each automaton of a part is tested against a pivot. Those that differ
//! are divided by what the witnesses show, and each new part is classified in turn. A part without
//! a hard automaton is done, since fingerprints have told its members apart.
//!
//! A small part is divided by which of the witnesses each member accepts. In a large one that could
//! split off only one member for each witness, so it is divided by the least word on which each
//! differs from the pivot. That orders all languages, so n automata take O(n log n) tests on
//! average.

use std::io;

use hashbrown::HashMap;
use nerode_automata::{Automaton, Backend, Context, Limits, Pair, Refusal, Task, Word};
use nerode_backends::DETERMINIZER;
use rayon::prelude::*;

use super::store::Entry;
use crate::dedup::keys::Digest;
use crate::pipeline::Activity;
use crate::storage::Tape;

/// The most members of a small part, and the most witnesses that a member is run on. Each witness
/// takes one bit of a `u64`.
const FEW: usize = 64;
/// The search for the least word on which two automata differ is given up after this many steps.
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
    /// Whether nothing else runs. There is then no more memory to be had, and one test runs at a
    /// time.
    pub is_exclusive: bool,
}

/// What is known of how a member differs from the pivot.
#[derive(Default)]
struct Difference {
    /// A word that only one of them accepts, if one was looked for.
    witness: Option<Word>,
    /// A hash of the least such word, if that was found.
    least: Option<u64>,
}

/// The member of a part that all others are tested against.
struct Pivot<'a> {
    entry: &'a Entry,
    name: String,
    automaton: Automaton,
}

/// How a member compares with the pivot.
enum Outcome {
    Equal,
    Different(Difference),
    Undecided(Refusal),
}

/// The members of a part that differ from its pivot.
#[derive(Default)]
struct Different {
    members: Vec<usize>,
    /// The first [`FEW`] of their witnesses.
    witnesses: Vec<Word>,
    /// For each member, the hash of its least witness.
    least: Vec<Option<u64>>,
}

impl Different {
    fn push(&mut self, member: usize, difference: Difference) {
        self.members.push(member);
        self.least.push(difference.least);
        if self.witnesses.len() < FEW {
            self.witnesses.extend(difference.witness);
        }
    }
}

impl Classifier<'_> {
    /// The key of each automaton of a group, or why it has none. The keys of the entries must
    /// differ.
    pub fn classify(&self, group: &[Entry]) -> Result<Vec<KeyOrCause>, ClassifyError> {
        let mut keys: Vec<KeyOrCause> = group.iter().map(|entry| Ok(entry.key)).collect();
        let mut parts: Vec<Vec<usize>> = vec![(0..group.len()).collect()];
        while let Some(part) = parts.pop() {
            if part.len() > 1 && part.iter().any(|&member| group[member].is_hard) {
                let different = self.test_against_pivot(group, part, &mut keys)?;
                parts.extend(self.divide(group, different)?);
            }
        }
        Ok(keys)
    }

    /// Picks a pivot in a part, and sets the keys of the members that are equal to it or cannot be
    /// compared with it. Returns the others.
    fn test_against_pivot(
        &self,
        group: &[Entry],
        mut part: Vec<usize>,
        keys: &mut [KeyOrCause],
    ) -> Result<Different, ClassifyError> {
        // An easy pivot is preferred, since it passes on its fingerprint. In a small part the
        // earliest comes next, so that of two that cannot be compared the later fails. In a large
        // part the order of the keys decides, which is as good as random.
        let is_large = part.len() > FEW;
        let rank = |&position: &usize| {
            let entry = &group[part[position]];
            (entry.is_hard, (!is_large).then_some(entry.place))
        };
        let position = (0..part.len()).min_by_key(rank).unwrap_or(0);
        let entry = &group[part.remove(position)];
        let (name, automaton) = entry.load(self.lists)?;
        let pivot = Pivot {
            entry,
            name,
            automaton,
        };

        let outcomes = self.each(&part, |&member| self.test(&pivot, &group[member], is_large))?;
        let mut different = Different::default();
        for (member, outcome) in part.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Equal => keys[member] = Ok(pivot.entry.key),
                Outcome::Undecided(refusal) => {
                    keys[member] = Err(format!("comparing it with {} {refusal}", pivot.name));
                }
                Outcome::Different(difference) => different.push(member, difference),
            }
        }
        Ok(different)
    }

    /// Divides the members that differ from a pivot into parts, so that equal languages stay
    /// together.
    fn divide(
        &self,
        group: &[Entry],
        different: Different,
    ) -> Result<impl Iterator<Item = Vec<usize>>, ClassifyError> {
        let Different {
            members,
            witnesses,
            least,
        } = different;
        let marks: Vec<u64> = match least.into_iter().collect() {
            Some(hashes) => hashes,
            None => {
                let accepted = self.each(&members, |&member| {
                    self.accepted(&group[member], &witnesses)
                })?;
                // If one mark is unknown, they all stay together.
                let marks: Option<_> = accepted.into_iter().collect();
                marks.unwrap_or_else(|| vec![0; members.len()])
            }
        };

        let mut parts: HashMap<u64, Vec<usize>> = HashMap::new();
        for (member, mark) in members.into_iter().zip(marks) {
            parts.entry(mark).or_default().push(member);
        }
        Ok(parts.into_values())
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
        pivot: &Pivot,
        entry: &Entry,
        wants_least: bool,
    ) -> Result<Outcome, ClassifyError> {
        // An easy member has an easy pivot, and their fingerprints have told them apart.
        if !entry.is_hard && !wants_least {
            return Ok(Outcome::Different(Difference::default()));
        }

        let limits = &self.limits.restarted();
        let outcome = match limits.admit(0, (pivot.entry.weight + entry.weight) / 2) {
            Err(refusal) => Err(refusal),
            Ok(()) => {
                let (name, automaton) = entry.load(self.lists)?;
                let _busy = self.activity.comparing(&pivot.name, &name);
                self.compare(&pivot.automaton, &automaton, wants_least, limits)
            }
        };
        match outcome {
            Ok(outcome) => Ok(outcome),
            Err(Refusal::Memory(_)) if !self.is_exclusive => Err(ClassifyError::NeedsMemory),
            Err(refusal) if entry.is_hard => Ok(Outcome::Undecided(refusal)),
            Err(_) => Ok(Outcome::Different(Difference::default())),
        }
    }

    fn compare(
        &self,
        left: &Automaton,
        right: &Automaton,
        wants_least: bool,
        limits: &Limits,
    ) -> Result<Outcome, Refusal> {
        let pair = Pair::new(left, right, limits)?;
        let mut solver = self.backend.solver();
        let mut witness =
            |pair: &Pair| solver.witness(Task::Equivalence, pair, &mut Context::unmetered(limits));
        let word = match witness(&pair) {
            // The search keeps every subset that it meets. Determinizing can avoid that, and so may
            // succeed where the search has met the limit.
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

        let mut least = None;
        if wants_least {
            match pair.least_difference(word.len(), &limits.with_max_steps(STEPS_FOR_LEAST)) {
                Ok(found) => least = found,
                Err(refusal @ Refusal::Memory(_)) if !self.is_exclusive => return Err(refusal),
                // The part is then divided by its witnesses.
                Err(_) => {}
            }
        }
        Ok(Outcome::Different(Difference {
            witness: Some(pair.alphabet().spell(&word)),
            least: least.map(|word| pair.alphabet().hash_word(&word)),
        }))
    }
}
