//! Keeping the input order while hard automata wait for their keys.
//!
//! Automata pass straight through until the first hard one. From there on all wait on a tape.

use std::io;
use std::path::Path;
use std::sync::Arc;

use nerode_automata::Backend;

use super::classes::Classes;
use super::hard::{self, Shelf, Verdict};
use super::keyed::Keyed;
use super::results::unusable;
use crate::Summary;
use crate::pipeline::Pipeline;
use crate::storage::{MAX_CHUNK, Player, Recorder, Spool};

pub struct Backlog<'a> {
    pipeline: &'a Pipeline,
    spool: Arc<Spool>,
    shelf: Shelf,
    waiting: Option<Recorder>,
}

impl<'a> Backlog<'a> {
    pub fn new(pipeline: &'a Pipeline, folder: &Path) -> Self {
        let spool = Spool::buffered(folder, pipeline.budget.spool());
        Self { pipeline, shelf: Shelf::new(&spool, 1), spool, waiting: None }
    }

    /// Takes the next automata, which `is_known` if they are of an earlier result.
    pub fn pass(&mut self, mut keyed: Keyed, is_known: bool, classes: &mut Classes) -> io::Result<()> {
        keyed.large.take().map_or(Ok(()), |large| self.shelf.put(0, large))?;
        if self.waiting.is_none() && !keyed.is_pending() {
            return classes.take(keyed, is_known);
        }
        let waiting = self.waiting.get_or_insert_with(|| Recorder::new(&self.spool, MAX_CHUNK));
        waiting.put(&[is_known.into()])?;
        keyed.record(true, waiting)
    }

    /// Finds the keys of the hard automata, and passes on all that has waited.
    pub fn clear(self, backend: &Backend, classes: &mut Classes, summary: &mut Summary) -> io::Result<()> {
        let Some(waiting) = self.waiting else { return Ok(()) };
        let mut waiting = Player::new([waiting.finish()?]);
        let mut verdicts = hard::settle(self.pipeline, backend, self.shelf.finish()?, &self.spool)?;
        while waiting.has_more()? {
            let (is_known, mut keyed) = (waiting.byte()? == 1, Keyed::replay(&mut waiting)?);
            if keyed.is_pending() {
                keyed.keys.0.clear();
                match verdicts.next()? {
                    Verdict::Key(digest) => keyed.keys.push_digest(digest),
                    Verdict::Lost(problem, _) if is_known => return Err(unusable(&problem)),
                    Verdict::Lost(problem, _) => {
                        (keyed, summary.automata) = (keyed.into_lost(), summary.automata - 1);
                        self.pipeline.report(problem, summary);
                    }
                }
            }
            classes.take(keyed, is_known)?;
        }
        Ok(())
    }
}
