//! The workers' part of deduplication: from an automaton to its key.

use nerode_automata::{
    Automaton, Backend, Canonical, Dfa, Limits, Refusal, Setting, Sketch, TinyBatch,
};
use nerode_formats::{Buffers, Encoder, Identity, Line, Origin, Problem, Record};

use super::hard::{Analysis, Large, SMALL, SmallLanguages};
use super::keyed::Keyed;
use super::keys::{Keys, PENDING};
use super::numbering::Detail;
use super::options::Keep;
use crate::minimizer::Minimizer;
use crate::pipeline::{Job, Pipeline};

#[derive(Clone, Copy)]
pub struct Keying<'a> {
    pub backend: &'a Backend,
    /// With [`Keep::Original`], a hard automaton gets no canonical form.
    pub keep: Keep,
    pub encoder: Option<Encoder>,
    pub has_classes: bool,
    /// Whether every large language is sketched at once, as it must be to send it to a partition.
    pub sketches_all: bool,
    /// Where the small languages are noted. If there is such a place, a hard automaton that may
    /// have a small language waits until the input has been read.
    pub small: Option<&'a SmallLanguages>,
    /// Whether rules for different buffers are different languages.
    pub separates_buffers: bool,
}

impl<'a> Keying<'a> {
    pub fn new(
        backend: &'a Backend,
        keep: Keep,
        encoder: Option<Encoder>,
        has_classes: bool,
    ) -> Self {
        let separates_buffers = encoder.is_some_and(|encoder| encoder.writes_rules());
        Self {
            backend,
            keep,
            encoder,
            has_classes,
            sketches_all: false,
            small: None,
            separates_buffers,
        }
    }

    /// Warns once if rules for different buffers may be merged.
    pub fn warn_of_mixed_buffers(&self, keyed: &Keyed, buffers: &mut Buffers, pipeline: &Pipeline) {
        if let Some(problem) = buffers.mixed(&keyed.identity)
            && !self.separates_buffers
        {
            pipeline.activity.tell(|monitor| monitor.warning(&problem));
        }
    }

    /// Whether the run may go on although a known language could not be read. A cleaned list keeps
    /// its unreadable lines, and must still serve as the known list of the next run. That run at
    /// worst keeps a rule too many.
    pub fn can_do_without(&self, problem: &Problem) -> bool {
        self.unread(problem).is_some()
    }

    pub fn detail(&self) -> Detail {
        Detail::of(self.has_classes, self.encoder.is_some())
    }

    /// The job for the languages of an earlier result, of which nothing is written.
    pub fn for_known(self) -> Self {
        Self {
            encoder: None,
            has_classes: false,
            ..self
        }
    }

    /// The line that a problem is about, if it is to stay in the output.
    pub fn unread(&self, problem: &Problem) -> Option<Keyed> {
        let line = self.encoder_of_originals()?.encode_failed(problem)?;
        Some(Keyed::line(line))
    }

    /// The encoder of the output, if inputs are written as they came.
    fn encoder_of_originals(&self) -> Option<Encoder> {
        match self.keep {
            Keep::Original => self.encoder,
            Keep::Minimal => None,
        }
    }

    /// The buffers that are part of a rule's key, or 0 if there are none.
    fn buffers_of(&self, identity: &Identity) -> u32 {
        if self.separates_buffers {
            identity.scope().0
        } else {
            0
        }
    }

    /// The key of an automaton that has a canonical form, and what is kept of that form.
    fn of_canonical(
        &self,
        canonical: Canonical,
        identity: &Identity,
        limits: &Limits,
    ) -> Result<Keyed, Refusal> {
        let buffers = self.buffers_of(identity);
        let mut keyed = Keyed::default();
        keyed.set_canonical(&canonical, buffers);

        let minimal = Automaton::from(Dfa::from(canonical));
        if self.keep == Keep::Minimal {
            if let Some(encoder) = self.encoder {
                let name = identity.name.as_deref();
                keyed.encoded = Some(encoder.encode(name, &minimal, None, limits)?);
            }
        } else if minimal.states() > SMALL {
            let sketch = if self.sketches_all {
                Some(minimal.sketch(limits)?.hash)
            } else {
                None
            };
            let fingerprint = keyed.keys.digest();
            keyed.large = Some(Large::new(identity, buffers, &minimal, fingerprint, sketch));
        } else if let Some(small) = self.small {
            small.remember(minimal);
        }
        Ok(keyed)
    }

    /// A hard automaton goes to the store, and its key is pending.
    fn of_hard(&self, nfa: &Automaton, sketch: &Sketch, identity: &Identity) -> Keyed {
        let buffers = self.buffers_of(identity);
        let mut large = Large::new(identity, buffers, nfa, None, Some(sketch.hash));
        large.may_be_small = self.small.is_some() && sketch.residuals <= SMALL;
        Keyed {
            keys: Keys {
                words: vec![PENDING],
            },
            large: Some(large),
            ..Keyed::default()
        }
    }
}

impl Job for Keying<'_> {
    type Scratch = Minimizer;
    type Output = Keyed;

    fn scratch(&self) -> Minimizer {
        Minimizer::new(self.backend)
    }

    fn process(
        &self,
        minimizer: &mut Minimizer,
        record: &Record,
        limits: &Limits,
    ) -> Result<Keyed, Refusal> {
        let Record {
            automaton,
            identity,
            ..
        } = record;
        let analysis = match self.keep {
            Keep::Minimal => Analysis::Canonical(minimizer.canonical(automaton, limits)?),
            Keep::Original => Analysis::of(automaton, self.small.is_none(), minimizer, limits)?,
        };
        let mut keyed = match analysis {
            Analysis::Canonical(canonical) => self.of_canonical(canonical, identity, limits)?,
            Analysis::Hard(nfa, sketch) => self.of_hard(&nfa, &sketch, identity),
        };

        if let Some(encoder) = self.encoder_of_originals() {
            keyed.encoded = Some(encoder.encode_original(record, limits)?);
        }
        Ok(Keyed {
            count: 1,
            identity: identity.clone(),
            ..keyed
        })
    }

    fn process_tiny(
        &self,
        minimizer: &mut Minimizer,
        origin: &Origin,
        batch: &TinyBatch,
        _: &Limits,
    ) -> Option<Keyed> {
        if self.encoder.is_some_and(|encoder| !encoder.takes_tiny()) {
            return None;
        }
        let canonical = minimizer.canonical_tiny(batch)?;
        if let Some(small) = self.small {
            small.remember_batch(&canonical);
        }

        let items = canonical.items();
        let states = if self.has_classes && self.keep == Keep::Minimal {
            items
                .iter()
                .map(|&item| item.rows(canonical.classes(item)) as u32)
                .collect()
        } else {
            Vec::new()
        };
        Some(Keyed {
            count: items.len(),
            keys: Keys::of_tiny(&canonical),
            identity: origin.clone().into(),
            states,
            encoded: self.encoder.map(|encoder| match self.keep {
                Keep::Minimal => encoder.encode_tiny(canonical),
                Keep::Original => encoder.encode_tiny(batch.clone()),
            }),
            large: None,
        })
    }

    fn warns_of_empty_rules(&self) -> bool {
        true
    }

    fn remark(&self, line: &Line) -> Option<Keyed> {
        let line = self.encoder_of_originals()?.encode_line(line)?;
        Some(Keyed::line(line))
    }

    fn advice(&self, record: &Record, refusal: &Refusal) -> String {
        let is_limit = matches!(
            refusal,
            Refusal::States(_) | Refusal::Memory(_) | Refusal::Time(_)
        );
        match (self.keep, &record.automaton) {
            (Keep::Minimal, Automaton::Nfa(_)) if is_limit => {
                format!(
                    ", or use {as_original}, which needs no minimal DFA",
                    as_original = Setting::Keep.with_value("original")
                )
            }
            _ => String::new(),
        }
    }

    fn footprint(keyed: &Keyed) -> usize {
        keyed.footprint()
    }
}
