//! Sending keys to partitions on disk. Equal keys go to the same one, on any machine.

use std::io;
use std::sync::Arc;

use nerode_automata::mix;

use super::terms::Detail;
use crate::dedup::keys::{self, Key};
use crate::storage::{MAX_CHUNK, Spool, Tape, TapeWriter};

/// The *route* of a key is the number of its partition, and takes one byte.
pub const MAX_PARTITIONS: usize = 256;

/// The size of chunks when a writer for each partition is to fit in `memory` bytes.
pub fn chunk_bytes(memory: usize) -> usize {
    (memory / MAX_PARTITIONS).min(MAX_CHUNK)
}

pub struct Scatter {
    partitions: Vec<TapeWriter>,
    /// The partition of each key, in order. It stays empty if only a count is needed.
    routes: TapeWriter,
    detail: Detail,
    seed: u64,
    footprint: usize,
}

impl Scatter {
    pub fn new(
        spool: &Arc<Spool>,
        partitions: usize,
        detail: Detail,
        memory: usize,
        depth: u64,
    ) -> Self {
        Self {
            partitions: (0..partitions)
                .map(|_| TapeWriter::new(spool, chunk_bytes(memory)))
                .collect(),
            routes: TapeWriter::new(spool, MAX_CHUNK),
            detail,
            seed: mix(0x243f_6a88_85a3_08d3, depth),
            footprint: partitions * chunk_bytes(memory),
        }
    }

    pub fn footprint(&self) -> usize {
        self.footprint
    }

    pub fn push(&mut self, mut keys: &[u64]) -> io::Result<()> {
        let count = self.partitions.len() as u64;
        let route = |hash: u64| ((u64::from(mix(hash, 0) as u32) * count) >> 32) as usize;
        while let Some(key) = keys::next(&mut keys) {
            let partition = match key {
                Key::Word(word) => {
                    let partition = route(mix(self.seed, word));
                    keys::put_word(&mut self.partitions[partition], word)?;
                    partition
                }
                Key::Fingerprint(&digest) => {
                    let partition = route(digest.into_iter().fold(self.seed, mix));
                    keys::put_digest(&mut self.partitions[partition], digest)?;
                    partition
                }
            };
            if self.detail > Detail::Count {
                self.routes.put(&[partition as u8])?;
            }
        }
        Ok(())
    }

    /// Sends one key to the partition of `hash`, and returns that partition. All keys of one
    /// language must come with the same hash.
    pub fn push_by(&mut self, hash: u64, key: &[u64]) -> io::Result<usize> {
        let partition = (mix(self.seed, hash) % self.partitions.len() as u64) as usize;
        let bytes: Vec<u8> = key.iter().flat_map(|word| word.to_le_bytes()).collect();
        self.partitions[partition].put(&bytes)?;
        if self.detail > Detail::Count {
            self.routes.put(&[partition as u8])?;
        }
        Ok(partition)
    }

    /// The keys of each partition, and the routes.
    pub fn finish(self) -> io::Result<(Vec<Tape>, Tape)> {
        let partitions = self
            .partitions
            .into_iter()
            .map(TapeWriter::finish)
            .collect::<io::Result<_>>()?;
        Ok((partitions, self.routes.finish()?))
    }
}
