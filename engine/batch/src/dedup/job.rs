//! The workers' part of deduplication: from an automaton to its key.

use nerode_automata::{Automaton, Backend, Dfa, Limits, Refusal, Setting, TinyBatch};
use nerode_formats::{Buffers, Encoder, Line, Origin, Problem, Record};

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
    /// Where the small languages are noted, if hard automata that may be small are put off.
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
    pub fn watch(&self, keyed: &Keyed, buffers: &mut Buffers, pipeline: &Pipeline) {
        if let Some(problem) = buffers
            .mixed(&keyed.identity)
            .filter(|_| !self.separates_buffers)
        {
            pipeline.activity.tell(|monitor| monitor.warning(&problem));
        }
    }

    /// Whether a known language may be lost. A clean list keeps the lines that cannot be read, and
    /// must still serve as the known list of the next run, which at worst keeps a rule too many.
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
        self.encoder
            .filter(|_| self.keep == Keep::Original)?
            .encode_failed(problem)
            .map(Keyed::line)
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
        let (identity, mut keyed) = (
            &record.identity,
            Keyed {
                count: 1,
                ..Keyed::default()
            },
        );
        let language = match self.keep {
            Keep::Minimal => Analysis::Canonical(minimizer.canonical(&record.automaton, limits)?),
            Keep::Original => {
                Analysis::of(&record.automaton, self.small.is_none(), minimizer, limits)?
            }
        };
        let buffers = if self.separates_buffers {
            identity.scope().0
        } else {
            0
        };
        match language {
            Analysis::Hard(nfa, sketch) => {
                let mut large = Large::new(identity, buffers, &nfa, None, Some(sketch.hash));
                large.may_be_small = self.small.is_some() && sketch.residuals <= SMALL;
                (keyed.keys, keyed.large) = (Keys(vec![PENDING]), Some(large));
            }
            Analysis::Canonical(canonical) => {
                keyed.set_canonical(&canonical, buffers);
                let minimal = Automaton::from(Dfa::from(canonical));
                if self.keep == Keep::Minimal {
                    let encode = |encoder: Encoder| {
                        encoder.encode(identity.name.as_deref(), &minimal, None, limits)
                    };
                    keyed.encoded = self.encoder.map(encode).transpose()?;
                } else if minimal.states() > SMALL {
                    let sketch = self
                        .sketches_all
                        .then(|| minimal.sketch(limits))
                        .transpose()?;
                    keyed.large = Some(Large::new(
                        identity,
                        buffers,
                        &minimal,
                        keyed.keys.digest(),
                        sketch.map(|sketch| sketch.hash),
                    ));
                } else if let Some(small) = self.small {
                    small.remember(minimal);
                }
            }
        }
        if self.keep == Keep::Original {
            keyed.encoded = self
                .encoder
                .map(|encoder| encoder.encode_original(record, limits))
                .transpose()?;
        }
        Ok(Keyed {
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
        let canonical = self
            .encoder
            .is_none_or(|encoder| encoder.takes_tiny())
            .then(|| minimizer.canonical_tiny(batch))??;
        self.small.inspect(|small| small.remember_batch(&canonical));
        let counted = if self.has_classes && self.keep == Keep::Minimal {
            canonical.items()
        } else {
            &[]
        };
        Some(Keyed {
            count: canonical.items().len(),
            keys: Keys::of_tiny(&canonical),
            identity: origin.clone().into(),
            states: counted
                .iter()
                .map(|&item| item.rows(canonical.classes(item)) as u32)
                .collect(),
            encoded: self.encoder.map(|encoder| {
                encoder.encode_tiny(if self.keep == Keep::Minimal {
                    canonical
                } else {
                    batch.clone()
                })
            }),
            large: None,
        })
    }

    fn warns_of_empty_rules(&self) -> bool {
        true
    }

    fn remark(&self, line: &Line) -> Option<Keyed> {
        self.encoder
            .filter(|_| self.keep == Keep::Original)?
            .encode_line(line)
            .map(Keyed::line)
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
