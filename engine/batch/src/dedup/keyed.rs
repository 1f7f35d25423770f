//! What the workers of deduplication hand to its sink.

use std::io;

use nerode_automata::Canonical;
use nerode_formats::{Encoded, Identity, Origin};

use super::hard::Large;
use super::keys::{self, Digest, Keys, PENDING};
use crate::storage::{TapeReader, TapeWriter};

/// What a worker has made of one item: an automaton with its key, a batch of nameless automata with
/// theirs, or a line without any automaton that stays in a list.
#[derive(Default)]
pub struct Keyed {
    pub count: usize,
    pub keys: Keys,
    /// That of the first automaton.
    pub identity: Identity,
    /// The states of each canonical form. A hard automaton has none, and a batch only if they were
    /// asked for.
    pub states: Vec<u32>,
    /// What is to be written, if there is an output. Automata are encoded before they are known to
    /// be new, so that the sink has only to append them.
    pub encoded: Option<Encoded>,
    /// The automaton, if it is to go to the store of large languages.
    pub large: Option<Large>,
}

impl Keyed {
    pub fn line(encoded: Encoded) -> Self {
        Self {
            encoded: Some(encoded),
            ..Self::default()
        }
    }

    /// Gives its one automaton the key of a language. Rules for other buffers get other keys.
    pub fn set_canonical(&mut self, canonical: &Canonical, buffers: u32) {
        self.keys.words.clear();
        if buffers == 0 {
            self.keys.push(canonical);
        } else {
            let digest = keys::derived("nerode rule", buffers, &canonical.fingerprint().0);
            self.keys.push_digest(digest);
        }
        self.states.push(canonical.states() as u32);
    }

    /// Gives its one automaton, which is hard, the key that was found for it.
    pub fn set_digest(&mut self, digest: Digest) {
        self.keys.words.clear();
        self.keys.push_digest(digest);
    }

    /// Whether it is a hard automaton that waits for its key.
    pub fn is_pending(&self) -> bool {
        self.keys.words == [PENDING]
    }

    /// What is left of an automaton that has failed: its line, if it is one of a list, since the
    /// list must go on matching what it did.
    pub fn into_lost(self) -> Self {
        Self {
            encoded: self.encoded.filter(Encoded::is_line),
            ..Self::default()
        }
    }

    pub fn footprint(&self) -> usize {
        let Self {
            keys,
            states,
            encoded,
            identity,
            large,
            ..
        } = self;
        size_of_val(&keys.words[..])
            + size_of_val(&states[..])
            + identity.name.as_ref().map_or(0, String::len)
            + encoded.as_ref().map_or(0, Encoded::footprint)
            + large.as_ref().map_or(0, Large::footprint)
    }

    /// Writes it to a tape, with its keys unless they have gone elsewhere.
    pub fn record(&self, has_keys: bool, log: &mut TapeWriter) -> io::Result<()> {
        let Identity { name, origin, .. } = &self.identity;
        let keys = if has_keys { &self.keys.words[..] } else { &[] };
        let fields = (
            self.count,
            keys,
            name,
            &*origin.source,
            origin.index,
            &self.states,
        );
        let mut bytes = bincode::encode_to_vec(fields, bincode::config::standard())
            .map_err(io::Error::other)?;
        if let Some(encoded) = &self.encoded {
            encoded.store(&mut bytes);
        }
        log.put_record(&bytes)
    }

    /// Reads what [`record`](Self::record) has written.
    pub fn replay(log: &mut TapeReader) -> io::Result<Self> {
        let bytes = log.record()?;
        let (fields, length) =
            bincode::borrow_decode_from_slice(&bytes, bincode::config::standard())
                .map_err(|_| log.damaged())?;
        let (count, words, name, source, index, states): (_, _, _, &str, _, _) = fields;
        let encoded = match &bytes[length..] {
            [] => None,
            rest => Some(Encoded::restore(rest).ok_or_else(|| log.damaged())?),
        };

        let identity = Identity {
            name,
            origin: Origin::new(source.into(), index),
            ..Identity::default()
        };
        Ok(Self {
            count,
            keys: Keys { words },
            identity,
            states,
            encoded,
            large: None,
        })
    }
}
