//! Where the automata of large languages wait until it is known whether they must be compared.

use std::io;
use std::sync::Arc;

use nerode_automata::Automaton;
use nerode_formats::{Identity, Problem};

use crate::budget::weight;
use crate::dedup::keys::{self, Digest};
use crate::storage::{Extent, Spool, Tape, TapeWriter};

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
        let (Problem { name, line, .. }, stored) =
            (identity.problem(""), nerode_formats::store(automaton));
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

/// What a store lists about an automaton. The order brings together those that may be equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bincode::Encode, bincode::Decode)]
pub struct Entry {
    pub sketch: Option<u64>,
    /// Rules for different buffers are never compared.
    pub buffers: u32,
    pub key: Digest,
    /// Its place in the input: the number of its list, and its position there.
    pub place: (usize, u64),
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
        let spool = &lists[self.place.0].spool;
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
        Ok((
            problem.name,
            nerode_formats::restore(&bytes).ok_or_else(|| lists[self.place.0].spool.damaged())?,
        ))
    }
}

/// Automata in a spool, and a list of their entries for each partition.
pub struct LargeStore {
    spool: Arc<Spool>,
    lists: Vec<TapeWriter>,
    /// Fingerprints that are in the store, so that most duplicates among easy automata stay off it.
    recent: Vec<Digest>,
}

impl LargeStore {
    pub fn new(spool: &Arc<Spool>, partitions: usize) -> Self {
        let lists = (0..partitions)
            .map(|_| TapeWriter::new(spool, (1 << 16) / partitions))
            .collect();
        Self {
            spool: spool.clone(),
            lists,
            recent: vec![Digest::default(); 1 << 12],
        }
    }

    pub fn put(
        &mut self,
        partition: usize,
        Large {
            sketch,
            buffers,
            key,
            is_hard,
            weight,
            bytes,
            ..
        }: Large,
    ) -> io::Result<()> {
        let slot = key[0] as usize % self.recent.len();
        if !is_hard && std::mem::replace(&mut self.recent[slot], key) == key {
            return Ok(());
        }
        // The place is filled in by whoever reads the lists.
        let entry = Entry {
            sketch,
            buffers,
            key,
            place: (0, 0),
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
