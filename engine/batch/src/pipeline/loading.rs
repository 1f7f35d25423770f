//! The job that only reads, for work on several inputs together. Those can straddle pieces, so they
//! are joined where they are in order again.

use nerode_automata::{Limits, Refusal};
use nerode_formats::{Named, Record};

use super::job::Job;

pub struct Loading;

impl Job for Loading {
    type Scratch = ();
    type Output = Named;

    fn scratch(&self) {}

    fn process(&self, (): &mut (), record: &Record, limits: &Limits) -> Result<Named, Refusal> {
        limits.admit(0, 4 * record.automaton.footprint())?;
        Ok(record.clone().into())
    }

    fn process_language(&self, (): &mut (), named: &Named, _: &Limits) -> Result<Named, Refusal> {
        Ok(named.clone())
    }

    fn footprint(named: &Named) -> usize {
        2 * size_of::<Named>() + named.language.footprint()
    }
}
