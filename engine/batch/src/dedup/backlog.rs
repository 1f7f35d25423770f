//! Keeping the input order while hard automata wait for their keys.
//!
//! Automata pass straight through until the first hard one. From there on all wait on a tape.

use std::io;
use std::path::Path;
use std::sync::Arc;

use nerode_automata::Backend;

use super::classes::Classes;
use super::hard::{self, Outcome, Shelf, SmallLanguages, Verdict};
use super::keyed::Keyed;
use super::results::unusable;
use crate::Summary;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Player, Recorder, Spool};

// The two lists of the shelf.
const PUT_OFF: usize = 0;
const LARGE: usize = 1;

pub struct Backlog<'a> {
    pipeline: &'a Pipeline,
    spool: Arc<Spool>,
    shelf: Shelf,
    waiting: Option<Recorder>,
}

impl<'a> Backlog<'a> {
    pub fn new(pipeline: &'a Pipeline, folder: &Path) -> Self {
        let spool = Spool::buffered(folder, pipeline.budget.spool());
        Self {
            pipeline,
            shelf: Shelf::new(&spool, 2),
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
        let is_put_off = keyed.large.as_ref().is_some_and(|large| large.is_put_off);
        keyed.large.take().map_or(Ok(()), |large| {
            self.shelf
                .put(if is_put_off { PUT_OFF } else { LARGE }, large)
        })?;
        if self.waiting.is_none() && !keyed.is_pending() {
            return classes.take(keyed, is_known);
        }
        let waiting = self
            .waiting
            .get_or_insert_with(|| Recorder::new(&self.spool, MAX_CHUNK));
        waiting.put(&[is_known.into(), is_put_off.into()])?;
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
        let mut waiting = Player::new([waiting.finish()?]);
        let mut lists = self.shelf.finish()?;
        let outcomes;
        (outcomes, lists[PUT_OFF]) =
            hard::settle_small(self.pipeline, backend, lists[PUT_OFF].clone(), small)?;
        let mut verdicts = hard::settle(self.pipeline, backend, lists, &self.spool)?;
        // The verdicts come list by list.
        let shelved = outcomes
            .iter()
            .filter(|outcome| matches!(outcome, Outcome::Shelved));
        let mut of_put_off = shelved
            .map(|_| verdicts.next())
            .collect::<io::Result<Vec<_>>>()?
            .into_iter();
        let mut outcomes = outcomes.into_iter();

        while waiting.has_more()? {
            let (is_known, is_put_off) = (waiting.byte()? == 1, waiting.byte()? == 1);
            let mut keyed = Keyed::replay(&mut waiting)?;
            let verdict = match is_put_off.then(|| outcomes.next()).flatten() {
                Some(Outcome::Small(canonical, buffers)) => {
                    keyed.set_canonical(&canonical, buffers);
                    None
                }
                Some(Outcome::Shelved) => of_put_off.next(),
                Some(Outcome::Lost(problem)) => Some(Verdict::Lost(problem, PUT_OFF)),
                None => keyed.is_pending().then(|| verdicts.next()).transpose()?,
            };
            match verdict {
                None => {}
                Some(Verdict::Key(digest)) => {
                    keyed.keys.0.clear();
                    keyed.keys.push_digest(digest);
                }
                Some(Verdict::Lost(problem, _)) if is_known => return Err(unusable(&problem)),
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
