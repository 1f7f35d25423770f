//! The jobs that write one automaton for each that they read: convert, minimize and transform.

use std::io;

use nerode_automata::{Automaton, Backend, Dfa, Limits, Refusal, TinyBatch};
use nerode_backends::DETERMINIZER;
use nerode_formats::{Encoded, Encoder, Origin, Outputs, Record, Source, Writer};

use crate::budget::admit;
use crate::minimizer::Minimizer;
use crate::pipeline::{Job, Outcome, Pipeline};
use crate::{Engine, Summary};

impl Engine {
    /// Writes each automaton as it is, in the writer's format.
    pub fn convert(&self, source: Source, writer: Writer) -> io::Result<Summary> {
        let encoder = writer.encoder();
        self.rewrite(source, &Convert { encoder }, writer)
    }

    /// Writes the canonical form of each automaton.
    pub fn minimize(
        &self,
        source: Source,
        backend: &Backend,
        writer: Writer,
    ) -> io::Result<Summary> {
        let job = Minimize {
            backend,
            encoder: writer.encoder(),
            complete: false,
        };
        self.rewrite(source, &job, writer)
    }

    /// Writes the minimal complete DFA of each automaton over its own alphabet, as textbooks have
    /// it: the canonical form, and a rejecting sink as the last state if a transition is missing.
    pub fn minimize_complete(
        &self,
        source: Source,
        backend: &Backend,
        writer: Writer,
    ) -> io::Result<Summary> {
        let job = Minimize {
            backend,
            encoder: writer.encoder(),
            complete: true,
        };
        self.rewrite(source, &job, writer)
    }

    /// Writes what `operation` makes of each automaton, under its name. It is given the limits that
    /// it must keep to, and is called again with more memory if it refuses for lack of that.
    pub fn transform(
        &self,
        source: Source,
        operation: impl Fn(&Automaton, &Limits) -> Result<Automaton, Refusal> + Sync,
        writer: Writer,
    ) -> io::Result<Summary> {
        let encoder = writer.encoder();
        self.rewrite(source, &Transform { operation, encoder }, writer)
    }

    fn rewrite(
        &self,
        mut source: Source,
        job: &impl Job<Output = Encoded>,
        writer: Writer,
    ) -> io::Result<Summary> {
        writer.encoder().require_automata()?;
        let mut outputs = Outputs::plan(Some(writer), None, &mut [&mut source])?;
        let summary = Pipeline::new(self)?.run(source, job, |outcome| match outcome {
            Outcome::Done(encoded) => outputs.append(encoded),
            Outcome::Lost(_) => Ok(()),
        })?;
        if !summary.is_total_failure() {
            outputs.commit(summary.failed)?;
        }
        Ok(summary)
    }
}

struct Convert {
    encoder: Encoder,
}

impl Job for Convert {
    type Scratch = ();
    type Output = Encoded;

    fn scratch(&self) {}

    fn process(&self, (): &mut (), record: &Record, limits: &Limits) -> Result<Encoded, Refusal> {
        self.encoder.encode(
            record.identity.name.as_deref(),
            &record.automaton,
            record.state_names(),
            limits,
        )
    }

    fn process_tiny(
        &self,
        (): &mut (),
        _: &Origin,
        batch: &TinyBatch,
        _: &Limits,
    ) -> Option<Encoded> {
        self.encoder
            .takes_tiny()
            .then(|| self.encoder.encode_tiny(batch.clone()))
    }

    fn footprint(encoded: &Encoded) -> usize {
        encoded.footprint()
    }
}

struct Transform<F> {
    operation: F,
    encoder: Encoder,
}

impl<F: Fn(&Automaton, &Limits) -> Result<Automaton, Refusal> + Sync> Job for Transform<F> {
    type Scratch = ();
    type Output = Encoded;

    fn scratch(&self) {}

    fn process(&self, (): &mut (), record: &Record, limits: &Limits) -> Result<Encoded, Refusal> {
        admit(&record.automaton, limits)?;
        let result = (self.operation)(&record.automaton, limits)?;
        self.encoder
            .encode(record.identity.name.as_deref(), &result, None, limits)
    }

    fn footprint(encoded: &Encoded) -> usize {
        encoded.footprint()
    }
}

struct Minimize<'a> {
    backend: &'a Backend,
    encoder: Encoder,
    complete: bool,
}

impl Job for Minimize<'_> {
    type Scratch = Minimizer;
    type Output = Encoded;

    fn scratch(&self) -> Minimizer {
        Minimizer::new(self.backend)
    }

    fn process(
        &self,
        minimizer: &mut Minimizer,
        record: &Record,
        limits: &Limits,
    ) -> Result<Encoded, Refusal> {
        let canonical = minimizer.canonical(&record.automaton, limits)?;
        let mut minimal = Automaton::from(Dfa::from(canonical));
        if self.complete {
            // The canonical form has dropped the symbols that no accepted word has.
            let symbols = record.automaton.alphabet().symbols();
            minimal = minimal
                .over(&symbols, limits)?
                .to_dfa_by(DETERMINIZER, limits)?
                .completed(limits)?
                .into();
        }
        self.encoder
            .encode(record.identity.name.as_deref(), &minimal, None, limits)
    }

    fn process_tiny(
        &self,
        minimizer: &mut Minimizer,
        _: &Origin,
        batch: &TinyBatch,
        _: &Limits,
    ) -> Option<Encoded> {
        if self.complete || !self.encoder.takes_tiny() {
            return None;
        }
        let canonical = minimizer.canonical_tiny(batch)?;
        Some(self.encoder.encode_tiny(canonical))
    }

    fn footprint(encoded: &Encoded) -> usize {
        encoded.footprint()
    }
}
