//! The job that races backends on the same inputs and checks every answer.

mod files;
mod mistake;
mod pairs;
mod race;
mod shrink;
mod singles;
mod tally;

use std::io;

use nerode_automata::{Backend, Task};
use nerode_formats::Source;

pub use self::mistake::Mistake;
pub use self::race::timed;
pub use self::tally::Standing;
use self::tally::Tally;
use crate::pipeline::Pipeline;
use crate::{Engine, Summary};

/// The result of a race.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// How the run went.
    pub summary: Summary,
    /// The inputs on which some backend was wrong.
    pub disagreements: u64,
    /// How each backend did, in the order given.
    pub standings: Vec<Standing>,
}

impl Engine {
    /// Gives every backend the same inputs, times the algorithm alone, and checks each answer on
    /// its own merits. An NFA is determinized before it is minimized, once and untimed, unless the
    /// task is to canonize it. Equivalence and inclusion take the automata in consecutive pairs,
    /// and emptiness takes all those of a file together.
    pub fn compare(
        &self,
        source: Source,
        task: Task,
        backends: &[Backend],
    ) -> io::Result<Comparison> {
        let pipeline = Pipeline::new(self)?;
        let mut tally = Tally::new(backends.len());
        let summary = if task == Task::Emptiness {
            files::run(&pipeline, source, backends, &mut tally)?
        } else if task.takes_pairs() {
            pairs::run(&pipeline, source, task, backends, &mut tally)?
        } else {
            singles::run(&pipeline, source, task, backends, &mut tally)?
        };
        Ok(Comparison {
            summary,
            disagreements: tally.disagreements,
            standings: tally.into_standings(backends),
        })
    }
}
