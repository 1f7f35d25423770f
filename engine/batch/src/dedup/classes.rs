//! From keys to classes: numbering them, and handing each automaton to the results with its answer.

use std::io;
use std::path::Path;

use super::groups::Groups;
use super::keyed::Keyed;
use super::numbering::{Answer, Detail, Numbered, Numbering, Settings};
use super::options::Deduplication;
use super::results::Results;
use crate::Summary;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Spool, TapeReader, TapeWriter};

pub struct Classes<'a> {
    pipeline: &'a Pipeline,
    settings: Settings<'a>,
    numbering: Numbering<'a>,
    answers: Vec<Answer>,
    results: Results,
    groups: Groups,
    /// Once numbering has spilled, its answers come only at the end. The first are for this many
    /// keys of known languages.
    deferred_known: u64,
    /// The automata that the other deferred answers are for.
    log: Option<TapeWriter>,
}

impl<'a> Classes<'a> {
    /// `groups` is how many of the largest groups of duplicates are to be reported.
    pub fn new(
        pipeline: &'a Pipeline,
        folder: &'a Path,
        detail: Detail,
        results: Results,
        groups: usize,
    ) -> Self {
        let settings = Settings {
            detail,
            memory: pipeline.budget.sink(),
            folder,
            depth: 0,
        };
        Self {
            pipeline,
            settings,
            numbering: Numbering::new(settings),
            answers: Vec::new(),
            results,
            groups: Groups::new(groups),
            deferred_known: 0,
            log: None,
        }
    }

    /// Takes the next automata. `is_known` tells whether they are of an earlier result.
    pub fn take(&mut self, keyed: Keyed, is_known: bool) -> io::Result<()> {
        let wants_answers = self.settings.detail > Detail::Count;
        self.answers.clear();
        let is_answered = self.numbering.push(&keyed.keys.words, |answer| {
            if wants_answers {
                self.answers.push(answer);
            }
        })?;
        self.pipeline
            .budget
            .set_held_by_sink(self.numbering.footprint());

        if is_known {
            self.results.skip(&self.answers);
            if !is_answered {
                self.deferred_known += keyed.count as u64;
            }
            return Ok(());
        }

        self.groups.add(&keyed);
        if is_answered {
            self.results.write(keyed, &self.answers)
        } else if self.results.has_files() {
            self.defer(&keyed)
        } else {
            Ok(())
        }
    }

    /// Keeps automata in the log until their answers come.
    fn defer(&mut self, keyed: &Keyed) -> io::Result<()> {
        let log = match &mut self.log {
            Some(log) => log,
            None => {
                let spool = Spool::temporary(self.settings.folder)?;
                self.log.insert(TapeWriter::new(&spool, MAX_CHUNK))
            }
        };
        keyed.record(false, log)
    }

    pub fn finish(mut self, summary: Summary) -> io::Result<Deduplication> {
        if self.numbering.has_spilled() {
            self.pipeline.activity.tell(|monitor| monitor.merging());
        }
        let Numbered { count, deferred } =
            self.pipeline.pool.install(|| self.numbering.finish())?;
        if let Some(mut merge) = deferred {
            let tape = self.log.map(TapeWriter::finish).transpose()?;
            let log = TapeReader::new(Vec::from_iter(tape));
            self.results
                .replay(log, self.deferred_known, || merge.next())?;
        }

        let groups_are_partial = self.groups.is_partial;
        Ok(Deduplication {
            largest_groups: self.groups.largest(),
            groups_are_partial,
            ..self.results.finish(count, summary)?
        })
    }
}
