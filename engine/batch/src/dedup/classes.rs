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
    /// Once numbering has spilled, its answers come at the end. These are what they will be for.
    deferred_known: u64,
    log: Option<TapeWriter>,
}

impl<'a> Classes<'a> {
    /// It follows the `groups` largest groups of duplicates.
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
        let (numbering, groups) = (Numbering::new(settings), Groups::new(groups));
        Self {
            pipeline,
            settings,
            numbering,
            answers: Vec::new(),
            results,
            groups,
            deferred_known: 0,
            log: None,
        }
    }

    /// Takes the next automata, which `is_known` if they are of an earlier result.
    pub fn take(&mut self, keyed: Keyed, is_known: bool) -> io::Result<()> {
        let wants_answers = self.settings.detail > Detail::Count;
        self.answers.clear();
        let is_answered = self.numbering.push(&keyed.keys.0, |answer| {
            self.answers.extend(wants_answers.then_some(answer))
        })?;
        self.pipeline
            .budget
            .set_held_by_sink(self.numbering.footprint());
        if is_known {
            self.results.skip(&self.answers);
            self.deferred_known += if is_answered { 0 } else { keyed.count as u64 };
            return Ok(());
        }
        self.groups.add(&keyed);
        match &mut self.log {
            _ if is_answered => self.results.write(keyed, &self.answers),
            _ if !self.results.has_files() => Ok(()),
            Some(log) => keyed.record(false, log),
            None => keyed.record(
                false,
                self.log.insert(TapeWriter::new(
                    &Spool::temporary(self.settings.folder)?,
                    MAX_CHUNK,
                )),
            ),
        }
    }

    pub fn finish(mut self, summary: Summary) -> io::Result<Deduplication> {
        if self.numbering.has_spilled() {
            self.pipeline.activity.tell(|monitor| monitor.merging());
        }
        let Numbered { count, deferred } =
            self.pipeline.pool.install(|| self.numbering.finish())?;
        if let Some(mut merge) = deferred {
            let log = TapeReader::new(Vec::from_iter(
                self.log.map(TapeWriter::finish).transpose()?,
            ));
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
