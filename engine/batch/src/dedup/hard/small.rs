//! Hard automata whose languages may be small.
//!
//! Small languages are not stored, so a hard automaton can be found equal to one only by its
//! canonical form. Proving that form can take exponential time. It is done only if another input
//! has the same sketch, or if the small languages were too many to remember.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use nerode_automata::{Automaton, Backend, Canonical, Limits, Refusal, TinyBatch};
use nerode_formats::Problem;
use rayon::prelude::*;

use super::SMALL;
use super::store::Entry;
use crate::dedup::keys::Digest;
use crate::minimizer::Minimizer;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Tape, TapeReader, TapeWriter};

/// Enough for the minimal DFAs of a long list of rules. Holding more would slow down runs that have
/// no hard automaton.
const MAX_BYTES: usize = 16 << 20;
/// A longer batch is of a generated corpus, which is not worth unpacking.
const LONGEST_BATCH: usize = 256;

/// The minimal DFAs of the small languages so far, while they are few.
pub struct SmallLanguages {
    minimal: Mutex<Vec<Automaton>>,
    bytes: AtomicUsize,
    max_bytes: usize,
}

impl SmallLanguages {
    pub fn new(pipeline: &Pipeline) -> Self {
        let max_bytes = MAX_BYTES.min(pipeline.budget.queues() / 8);
        Self {
            minimal: Mutex::default(),
            bytes: 0.into(),
            max_bytes,
        }
    }

    /// Whether every small language so far has been remembered.
    fn is_complete(&self) -> bool {
        self.bytes.load(Ordering::Relaxed) <= self.max_bytes
    }

    pub fn remember(&self, minimal: Automaton) {
        if self.is_complete() {
            let bytes =
                4 * size_of::<Automaton>() + minimal.footprint() + minimal.alphabet().footprint();
            self.bytes.fetch_add(bytes, Ordering::Relaxed);
            self.minimal
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(minimal);
        }
    }

    pub fn remember_batch(&self, canonical: &TinyBatch) {
        if canonical.items().len() > LONGEST_BATCH {
            self.bytes.store(self.max_bytes + 1, Ordering::Relaxed);
        } else if self.is_complete() {
            for dfa in canonical.dfas() {
                self.remember(dfa.into());
            }
        }
    }

    /// The hashes of their sketches, if they are all here.
    fn sketches(&self) -> Option<HashSet<u64>> {
        let minimal =
            std::mem::take(&mut *self.minimal.lock().unwrap_or_else(PoisonError::into_inner));
        if !self.is_complete() {
            return None;
        }

        let hash = |dfa: &Automaton| {
            let sketch = dfa.trim().sketch(&Limits::default()).ok()?;
            Some(sketch.hash)
        };
        let hashes: Vec<u64> = minimal.par_iter().map(hash).collect::<Option<_>>()?;
        Some(hashes.into_iter().collect())
    }
}

/// The canonical form of a trim NFA, or `None` if its language is not small.
pub fn canonical(
    nfa: &Automaton,
    minimizer: &mut Minimizer,
    limits: &Limits,
) -> Result<Option<Canonical>, Refusal> {
    if nfa.states() == 0 {
        return minimizer.canonical(nfa, limits).map(Some);
    }
    match nerode_backends::small_dfa(&nfa.to_nfa(), SMALL, limits) {
        Ok(dfa) => dfa
            .map(|dfa| minimizer.canonical(&dfa.into(), limits))
            .transpose(),
        // Where a guess is too hard to prove, determinizing may still succeed.
        Err(Refusal::States(_) | Refusal::Unsupported(_)) => {
            let canonical = minimizer.canonical(nfa, limits)?;
            Ok((canonical.states() <= SMALL).then_some(canonical))
        }
        Err(refusal) => Err(refusal),
    }
}

/// What becomes of a hard automaton whose language may be small.
pub enum Outcome {
    /// With the buffers of its rule.
    Small(Canonical, u32),
    /// Its language is large, or no small one can be equal to it. It is resolved with the large
    /// ones.
    Large,
    Lost(Problem),
}

/// An outcome for each automaton of a list, and a list of those whose outcome is `Large`.
pub fn resolve_small(
    pipeline: &Pipeline,
    backend: &Backend,
    list: Tape,
    known: &SmallLanguages,
) -> io::Result<(Vec<Outcome>, Tape)> {
    let mut reader = TapeReader::new([list.clone()]);
    let entries: Vec<Entry> = std::iter::from_fn(|| reader.value().transpose()).try_collect()?;
    let lists = [list];
    let proofs = pipeline.run_stage(|| {
        let wanted = with_possible_equals(&entries, known);
        prove_all(pipeline, backend, &lists, wanted)
    })?;

    let mut outcomes = Vec::new();
    let mut large = TapeWriter::new(&lists[0].spool, MAX_CHUNK);
    for entry in &entries {
        let outcome = match proofs.get(&entry.key) {
            Some(Ok(Some(canonical))) => Outcome::Small(canonical.clone(), entry.buffers),
            Some(Err(refusal)) => Outcome::Lost(entry.problem(&lists, refusal.to_string())?),
            Some(Ok(None)) | None => {
                large.put_value(entry)?;
                Outcome::Large
            }
        };
        outcomes.push(outcome);
    }
    Ok((outcomes, large.finish()?))
}

/// What [`canonical`] has returned for an automaton.
type Proof = Result<Option<Canonical>, Refusal>;

/// The proof for each entry, by its key. Those that lack memory in parallel are tried again one at
/// a time.
fn prove_all(
    pipeline: &Pipeline,
    backend: &Backend,
    lists: &[Tape],
    entries: Vec<&Entry>,
) -> io::Result<HashMap<Digest, Proof>> {
    let prove = |entry: &Entry, limits: Limits| -> io::Result<Proof> {
        let (name, nfa) = entry.load(lists)?;
        let _busy = pipeline.activity.working_at(name);
        Ok(canonical(&nfa, &mut Minimizer::new(backend), &limits))
    };
    let first_tries: Vec<_> = entries
        .par_iter()
        .with_max_len(1)
        .map(|entry| prove(entry, pipeline.budget.shared()))
        .collect();

    let mut proofs = HashMap::new();
    for (entry, first_try) in entries.into_iter().zip(first_tries) {
        let proof = match first_try? {
            Err(Refusal::Memory(_)) => prove(entry, pipeline.budget.exclusive())?,
            proof => proof,
        };
        proofs.insert(entry.key, proof);
    }
    Ok(proofs)
}

/// The different automata that another of them, or a small language, may be equal to.
fn with_possible_equals<'a>(entries: &'a [Entry], known: &SmallLanguages) -> Vec<&'a Entry> {
    if entries.is_empty() {
        return Vec::new();
    }
    let different = entries.iter().unique_by(|entry| entry.key).collect_vec();
    let counts = different.iter().counts_by(|entry| entry.sketch);
    let known = known.sketches();
    let may_be_known = |entry: &Entry| {
        known
            .as_ref()
            .zip(entry.sketch)
            .is_none_or(|(known, sketch)| known.contains(&sketch))
    };
    different
        .into_iter()
        .filter(|entry| counts[&entry.sketch] > 1 || may_be_known(entry))
        .collect()
}
