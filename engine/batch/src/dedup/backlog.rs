//! Keeping the input order while hard automata wait for their keys.
//!
//! Automata pass straight through until the first hard one. From there on all wait on a tape.

use std::io;
use std::path::Path;
use std::sync::Arc;

use nerode_automata::Backend;

use super::classes::Classes;
use super::hard::{self, LargeStore, Outcome, SmallLanguages, Verdict};
use super::keyed::Keyed;
use super::results::unreadable_known;
use crate::Summary;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Spool, TapeReader, TapeWriter};

/// The list of the store for hard automata whose languages may be small.
const MAYBE_SMALL: usize = 0;
/// The list for all other automata of large languages.
const LARGE: usize = 1;

pub struct Backlog<'a> {
    pipeline: &'a Pipeline,
    spool: Arc<Spool>,
    store: LargeStore,
    waiting: Option<TapeWriter>,
}

impl<'a> Backlog<'a> {
    pub fn new(pipeline: &'a Pipeline, folder: &Path) -> Self {
        let spool = Spool::buffered(folder, pipeline.budget.spool());
        Self {
            pipeline,
            store: LargeStore::new(&spool, 2),
            spool,
            waiting: None,
        }
    }

    /// Takes the next automata. `is_known` tells whether they are of an earlier result.
    pub fn pass(
        &mut self,
        mut keyed: Keyed,
        is_known: bool,
        classes: &mut Classes,
    ) -> io::Result<()> {
        let may_be_small = keyed.large.as_ref().is_some_and(|large| large.may_be_small);
        if let Some(large) = keyed.large.take() {
            let list = if may_be_small { MAYBE_SMALL } else { LARGE };
            self.store.put(list, large)?;
        }
        if self.waiting.is_none() && !keyed.is_pending() {
            return classes.take(keyed, is_known);
        }

        let waiting = self
            .waiting
            .get_or_insert_with(|| TapeWriter::new(&self.spool, MAX_CHUNK));
        waiting.put(&[is_known.into(), may_be_small.into()])?;
        keyed.record(true, waiting)
    }

    /// Finds the keys of the hard automata, and passes on all that has waited.
    pub fn flush(
        self,
        backend: &Backend,
        small: &SmallLanguages,
        classes: &mut Classes,
        summary: &mut Summary,
    ) -> io::Result<()> {
        let Some(waiting) = self.waiting else {
            return Ok(());
        };
        let mut waiting = TapeReader::new([waiting.finish()?]);
        let mut lists = self.store.finish()?;
        let (outcomes, not_small) =
            hard::resolve_small(self.pipeline, backend, lists[MAYBE_SMALL].clone(), small)?;
        lists[MAYBE_SMALL] = not_small;
        let mut verdicts = hard::resolve(self.pipeline, backend, lists, &self.spool)?;

        // The verdicts come list by list, but the two lists are interleaved in the input. So those
        // of the first list are read ahead.
        let not_small_verdicts: Vec<Verdict> = outcomes
            .iter()
            .filter(|outcome| matches!(outcome, Outcome::Large))
            .map(|_| verdicts.next())
            .collect::<io::Result<_>>()?;
        let mut not_small_verdicts = not_small_verdicts.into_iter();
        let mut outcomes = outcomes.into_iter();

        while waiting.has_more()? {
            let is_known = waiting.byte()? == 1;
            let may_be_small = waiting.byte()? == 1;
            let mut keyed = Keyed::replay(&mut waiting)?;

            let outcome = if may_be_small { outcomes.next() } else { None };
            let verdict = match outcome {
                Some(Outcome::Small(canonical, buffers)) => {
                    keyed.set_canonical(&canonical, buffers);
                    None
                }
                Some(Outcome::Large) => not_small_verdicts.next(),
                Some(Outcome::Lost(problem)) => Some(Verdict::Lost(problem, MAYBE_SMALL)),
                None if keyed.is_pending() => Some(verdicts.next()?),
                None => None,
            };
            match verdict {
                None => {}
                Some(Verdict::Key(digest)) => keyed.set_digest(digest),
                Some(Verdict::Lost(problem, _)) if is_known => {
                    return Err(unreadable_known(&problem));
                }
                Some(Verdict::Lost(problem, _)) => {
                    keyed = keyed.into_lost();
                    summary.automata -= 1;
                    self.pipeline.report(problem, summary);
                }
            }
            classes.take(keyed, is_known)?;
        }
        Ok(())
    }
}
