//! The workers' part of deduplication: from an automaton to its key.

use std::io;

use nerode_automata::{Backend, Dfa, Limits, Refusal, TinyBatch};
use nerode_formats::{Encoded, Encoder, Identity, Origin, Record};

use super::keys::Keys;
use super::numbering::Need;
use crate::minimizer::Minimizer;
use crate::pipeline::Job;
use crate::storage::{Player, Recorder};

/// One automaton that has been minimized, or a batch of nameless ones.
pub struct Minimized {
    pub count: usize,
    pub keys: Keys,
    /// That of the first.
    pub identity: Identity,
    /// The states of each canonical form. A batch has them only if they were asked for.
    pub states: Vec<u32>,
    /// The canonical forms, if there is an output. They are encoded before they are known to be
    /// new, so that the sink has only to append them.
    pub encoded: Option<Encoded>,
}

impl Minimized {
    /// Writes all but the keys to a tape.
    pub fn record(&self, log: &mut Recorder) -> io::Result<()> {
        let Identity { name, origin, .. } = &self.identity;
        let fields = (self.count, name, &*origin.source, origin.index, &self.states);
        let mut bytes =
            bincode::encode_to_vec(fields, bincode::config::standard()).map_err(io::Error::other)?;
        self.encoded.as_ref().inspect(|encoded| encoded.store(&mut bytes));
        log.put_record(&bytes)
    }

    pub fn replay(log: &mut Player) -> io::Result<Self> {
        let bytes = log.record()?;
        let ((count, name, source, index, states), length): ((_, _, &str, _, _), _) =
            bincode::borrow_decode_from_slice(&bytes, bincode::config::standard())
                .map_err(|_| log.damaged())?;
        let encoded =
            (length < bytes.len()).then(|| Encoded::restore(&bytes[length..]).ok_or_else(|| log.damaged()));
        let identity = Identity { name, origin: Origin::new(source.into(), index), typed: None };
        Ok(Self { count, keys: Keys::default(), identity, states, encoded: encoded.transpose()? })
    }
}

pub struct Keying<'a> {
    pub backend: &'a Backend,
    pub encoder: Option<Encoder>,
    pub wants_states: bool,
}

impl Keying<'_> {
    pub fn need(&self) -> Need {
        Need::of(self.wants_states, self.encoder.is_some())
    }
}

impl Job for Keying<'_> {
    type Scratch = Minimizer;
    type Output = Minimized;

    fn scratch(&self) -> Minimizer {
        Minimizer::new(self.backend)
    }

    fn process(
        &self,
        minimizer: &mut Minimizer,
        record: &Record,
        limits: &Limits,
    ) -> Result<Minimized, Refusal> {
        let canonical = minimizer.canonical(&record.automaton, limits)?;
        let (mut keys, states, identity) =
            (Keys::default(), vec![canonical.states() as u32], record.identity.clone());
        keys.push(&canonical);
        let encode = |encoder: Encoder| {
            encoder.encode(identity.name.as_deref(), &Dfa::from(canonical).into(), None, limits)
        };
        let encoded = self.encoder.map(encode).transpose()?;
        Ok(Minimized { count: 1, keys, identity, states, encoded })
    }

    fn process_tiny(
        &self,
        minimizer: &mut Minimizer,
        origin: &Origin,
        batch: &TinyBatch,
        _: &Limits,
    ) -> Option<Minimized> {
        let batch = self
            .encoder
            .is_none_or(|encoder| encoder.takes_tiny())
            .then(|| minimizer.canonical_tiny(batch))??;
        let counted = if self.wants_states { batch.items() } else { &[] };
        Some(Minimized {
            count: batch.items().len(),
            keys: Keys::of_tiny(&batch),
            identity: origin.clone().into(),
            states: counted.iter().map(|&item| item.rows(batch.classes(item)) as u32).collect(),
            encoded: self.encoder.map(|encoder| encoder.encode_tiny(batch)),
        })
    }

    fn footprint(minimized: &Minimized) -> usize {
        let Minimized { keys, states, encoded, identity, .. } = minimized;
        let name = identity.name.as_ref().map_or(0, String::len);
        size_of_val(&keys.0[..])
            + size_of_val(&states[..])
            + name
            + encoded.as_ref().map_or(0, Encoded::footprint)
    }
}
