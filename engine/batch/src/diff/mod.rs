//! The job that tells how each language has changed between two collections.
//!
//! ```text
//! load: both sides -> pairing: files, then ids, rows or alignment -> two inclusions for each pair
//! ```

mod alignment;
mod change;
mod comparer;
mod load;
mod pairing;

use std::io;

use nerode_automata::Backend;
use nerode_formats::Source;
use rayon::prelude::*;

pub use self::change::{Change, ChangeKind, Diff, Diffed};
use self::comparer::Comparer;
use crate::Engine;
use crate::pipeline::Pipeline;

impl Engine {
    /// Pairs the inputs of two collections, and compares the languages of each pair. Both are held
    /// in memory. The monitor is not told of failures, since they are among the changes.
    pub fn diff(
        &self,
        old: Source,
        new: Source,
        backend: &Backend,
        options: Diff,
    ) -> io::Result<Diffed> {
        let mut pipeline = Pipeline::new(self)?;
        pipeline.activity.keep_failures_quiet();
        let (sides, summary) = load::load(&pipeline, [old, new])?;

        pipeline.activity.tell(|monitor| monitor.comparing());
        let comparer = Comparer {
            pipeline: &pipeline,
            backend,
        };
        let changes = pipeline.run_stage(|| {
            let pairs = pairing::pairs(&sides, options, &comparer);
            pairs
                .into_par_iter()
                .with_max_len(1)
                .map(|pair| comparer.change(pair))
                .collect()
        });
        pipeline.check_stop()?;
        Ok(Diffed { summary, changes })
    }
}
