//! Where the automata of large languages wait until it is known whether they must be compared.

use std::io;
use std::sync::Arc;

use nerode_automata::Automaton;
use nerode_formats::{Identity, Problem};

use crate::budget::weight;
use crate::dedup::keys::{self, Digest};
use crate::storage::{Extent, Spool, Tape, TapeWriter};

/// The memory for the unwritten chunks of all lists together.
const LIST_BYTES: usize = 1 << 16;
/// The size of the cache of fingerprints that are stored already.
const RECENT_SLOTS: usize = 1 << 12;

/// An automaton that may have to be compared, as a worker hands it over.
pub struct Large {
    /// That of an easy automaton is left for later, since most runs never need it.
    pub sketch: Option<u64>,
    /// Whether it is a hard automaton whose language may be small.
    pub may_be_small: bool,
    buffers: u32,
    key: Digest,
    is_hard: bool,
    weight: usize,
    /// Its name and line, and then the automaton.
    bytes: Vec<u8>,
}

impl Large {
    /// A hard automaton has no fingerprint, and its key is a digest of its states and transitions.
    pub fn new(
        identity: &Identity,
        buffers: u32,
        automaton: &Automaton,
        fingerprint: Option<Digest>,
        sketch: Option<u64>,
    ) -> Self {
        let Problem { name, line, .. } = identity.problem("");
        let stored = nerode_formats::store(automaton);
        let key =
            fingerprint.unwrap_or_else(|| keys::derived("nerode hard automaton", buffers, &stored));
        let mut bytes = bincode::encode_to_vec((name, line), bincode::config::standard())
            .expect("a vector takes all");
        bytes.extend(stored);
        Self {
            sketch,
            may_be_small: false,
            buffers,
            key,
            is_hard: fingerprint.is_none(),
            weight: weight(automaton),
            bytes,
        }
    }

    pub fn footprint(&self) -> usize {
        self.bytes.capacity()
    }
}

/// Where an automaton stands in the input.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, bincode::Encode, bincode::Decode,
)]
pub struct Place {
    /// The number of its list.
    pub list: usize,
    pub position: u64,
}

/// What a store lists about an automaton. The order brings together those that may be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bincode::Encode, bincode::Decode)]
pub struct Entry {
    pub sketch: Option<u64>,
    /// Rules for different buffers are never compared.
    pub buffers: u32,
    pub key: Digest,
    pub place: Place,
    pub is_hard: bool,
    /// About the memory that working on it takes.
    pub weight: usize,
    pub extent: Extent,
}

impl Entry {
    pub fn may_equal(&self, other: &Self) -> bool {
        (self.sketch, self.buffers) == (other.sketch, other.buffers)
    }

    /// A problem with it that has no cause yet, and its bytes.
    fn fetch(&self, lists: &[Tape]) -> io::Result<(Problem, Vec<u8>)> {
        let spool = &lists[self.place.list].spool;
        let mut bytes = spool.fetch(self.extent)?;
        let ((name, line), length): ((String, _), _) =
            bincode::decode_from_slice(&bytes, bincode::config::standard())
                .map_err(|_| spool.damaged())?;
        let mut problem = Problem::new(name, "");
        problem.line = line;
        bytes.drain(..length);
        Ok((problem, bytes))
    }

    pub fn problem(&self, lists: &[Tape], cause: String) -> io::Result<Problem> {
        let (mut problem, _) = self.fetch(lists)?;
        problem.cause = cause;
        Ok(problem)
    }

    /// Its name, and the automaton.
    pub fn load(&self, lists: &[Tape]) -> io::Result<(String, Automaton)> {
        let (problem, bytes) = self.fetch(lists)?;
        let spool = &lists[self.place.list].spool;
        let automaton = nerode_formats::restore(&bytes).ok_or_else(|| spool.damaged())?;
        Ok((problem.name, automaton))
    }
}

/// Automata in a spool, and a list of their entries for each partition.
pub struct LargeStore {
    spool: Arc<Spool>,
    lists: Vec<TapeWriter>,
    /// A direct-mapped cache of the fingerprints that are stored, so that most duplicates among
    /// easy automata are not stored again.
    recent: Vec<Digest>,
}

impl LargeStore {
    pub fn new(spool: &Arc<Spool>, partitions: usize) -> Self {
        let lists = (0..partitions)
            .map(|_| TapeWriter::new(spool, LIST_BYTES / partitions))
            .collect();
        Self {
            spool: spool.clone(),
            lists,
            recent: vec![Digest::default(); RECENT_SLOTS],
        }
    }

    pub fn put(&mut self, partition: usize, large: Large) -> io::Result<()> {
        let Large {
            sketch,
            buffers,
            key,
            is_hard,
            weight,
            bytes,
            ..
        } = large;
        if !is_hard {
            let slot = &mut self.recent[key[0] as usize % RECENT_SLOTS];
            if *slot == key {
                return Ok(());
            }
            *slot = key;
        }

        // The place is filled in by whoever reads the lists.
        let entry = Entry {
            sketch,
            buffers,
            key,
            place: Place::default(),
            is_hard,
            weight,
            extent: self.spool.store(&bytes)?,
        };
        self.lists[partition].put_value(entry)
    }

    pub fn finish(self) -> io::Result<Vec<Tape>> {
        self.lists.into_iter().map(TapeWriter::finish).collect()
    }
}
