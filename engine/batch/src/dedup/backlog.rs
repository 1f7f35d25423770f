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

// The two lists of the store.
const MAYBE_SMALL: usize = 0;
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

    /// Takes the next automata, which `is_known` if they are of an earlier result.
    pub fn pass(
        &mut self,
        mut keyed: Keyed,
        is_known: bool,
        classes: &mut Classes,
    ) -> io::Result<()> {
        let may_be_small = keyed.large.as_ref().is_some_and(|large| large.may_be_small);
        keyed.large.take().map_or(Ok(()), |large| {
            self.store
                .put(if may_be_small { MAYBE_SMALL } else { LARGE }, large)
        })?;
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
    pub fn clear(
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
        let outcomes;
        (outcomes, lists[MAYBE_SMALL]) =
            hard::resolve_small(self.pipeline, backend, lists[MAYBE_SMALL].clone(), small)?;
        let mut verdicts = hard::resolve(self.pipeline, backend, lists, &self.spool)?;
        // The verdicts come list by list.
        let large = outcomes
            .iter()
            .filter(|outcome| matches!(outcome, Outcome::Large));
        let mut of_put_off = large
            .map(|_| verdicts.next())
            .collect::<io::Result<Vec<_>>>()?
            .into_iter();
        let mut outcomes = outcomes.into_iter();

        while waiting.has_more()? {
            let (is_known, may_be_small) = (waiting.byte()? == 1, waiting.byte()? == 1);
            let mut keyed = Keyed::replay(&mut waiting)?;
            let verdict = match may_be_small.then(|| outcomes.next()).flatten() {
                Some(Outcome::Small(canonical, buffers)) => {
                    keyed.set_canonical(&canonical, buffers);
                    None
                }
                Some(Outcome::Large) => of_put_off.next(),
                Some(Outcome::Lost(problem)) => Some(Verdict::Lost(problem, MAYBE_SMALL)),
                None => keyed.is_pending().then(|| verdicts.next()).transpose()?,
            };
            match verdict {
                None => {}
                Some(Verdict::Key(digest)) => {
                    keyed.keys.0.clear();
                    keyed.keys.push_digest(digest);
                }
                Some(Verdict::Lost(problem, _)) if is_known => {
                    return Err(unreadable_known(&problem));
                }
                Some(Verdict::Lost(problem, _)) => {
                    (keyed, summary.automata) = (keyed.into_lost(), summary.automata - 1);
                    self.pipeline.report(problem, summary);
                }
            }
            classes.take(keyed, is_known)?;
        }
        Ok(())
    }
}
