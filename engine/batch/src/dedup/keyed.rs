//! What the workers of deduplication hand to its sink.

use std::io;

use nerode_automata::Canonical;
use nerode_formats::{Encoded, Identity, Origin};

use super::hard::Large;
use super::keys::{self, Keys, PENDING};
use crate::storage::{TapeReader, TapeWriter};

/// One automaton with its key, a batch of nameless ones, or none: then it is a line that stays in a list.
#[derive(Default)]
pub struct Keyed {
    pub count: usize,
    pub keys: Keys,
    /// That of the first.
    pub identity: Identity,
    /// The states of each canonical form. A hard automaton has none, and a batch only if they were asked for.
    pub states: Vec<u32>,
    /// What is to be written, if there is an output. Automata are encoded before they are known to be
    /// new, so that the sink has only to append them.
    pub encoded: Option<Encoded>,
    /// What is to go in the store.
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
        self.keys.0.clear();
        match buffers {
            0 => self.keys.push(canonical),
            _ => self.keys.push_digest(keys::derived(
                "nerode rule",
                buffers,
                &canonical.fingerprint().0,
            )),
        }
        self.states.push(canonical.states() as u32);
    }

    /// Whether it is a hard automaton that waits for its key.
    pub fn is_pending(&self) -> bool {
        self.keys.0 == [PENDING]
    }

    /// What is left of an automaton that has failed. A list must go on matching what it did.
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
        size_of_val(&keys.0[..])
            + size_of_val(&states[..])
            + identity.name.as_ref().map_or(0, String::len)
            + encoded.as_ref().map_or(0, Encoded::footprint)
            + large.as_ref().map_or(0, Large::footprint)
    }

    /// Writes it to a tape, with its keys unless they have gone elsewhere.
    pub fn record(&self, has_keys: bool, log: &mut TapeWriter) -> io::Result<()> {
        let Identity { name, origin, .. } = &self.identity;
        let keys = if has_keys { &self.keys.0[..] } else { &[] };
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
        self.encoded
            .as_ref()
            .inspect(|encoded| encoded.store(&mut bytes));
        log.put_record(&bytes)
    }

    pub fn replay(log: &mut TapeReader) -> io::Result<Self> {
        let bytes = log.record()?;
        let ((count, keys, name, source, index, states), length): ((_, _, _, &str, _, _), _) =
            bincode::borrow_decode_from_slice(&bytes, bincode::config::standard())
                .map_err(|_| log.damaged())?;
        let encoded = (length < bytes.len())
            .then(|| Encoded::restore(&bytes[length..]).ok_or_else(|| log.damaged()));
        let identity = Identity {
            name,
            origin: Origin::new(source.into(), index),
            ..Identity::default()
        };
        Ok(Self {
            count,
            keys: Keys(keys),
            identity,
            states,
            encoded: encoded.transpose()?,
            large: None,
        })
    }
}
