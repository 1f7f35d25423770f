//! The job that finds the defects of a collection: inputs that are empty, universal or redundant.
//!
//! ```text
//! collection: the languages -> linter: verdicts on languages -> defects of inputs
//! ```

mod cover;
mod defect;
mod linter;

use std::io;

use itertools::Itertools;
use nerode_automata::{Backend, Refusal};
use nerode_formats::Source;

pub use self::defect::{Defect, DefectKind, Lint, Linted};
use self::linter::{Linter, Verdict};
use crate::Engine;
use crate::collection::{self, Collection, Mention, Purpose, Search};
use crate::pipeline::Pipeline;

impl Engine {
    /// Finds the inputs that match nothing or everything, or that others make useless. Each gets
    /// one finding at the most, beside its overlaps. All inputs are held in memory. The monitor is
    /// not told of failures, since they are findings.
    pub fn lint(&self, source: Source, backend: &Backend, options: Lint) -> io::Result<Linted> {
        let mut pipeline = Pipeline::new(self)?;
        pipeline.activity.keep_failures_quiet();
        let (collection, summary) = collection::load(&pipeline, source, backend, Purpose::Linting)?;

        pipeline.activity.tell(|monitor| monitor.comparing());
        let search = Search::new(&pipeline, backend, &collection.languages);
        let linter = Linter { search, options };
        let verdicts = pipeline.run_stage(|| linter.verdicts());
        pipeline.check_stop()?;

        let defects = defects(&collection, &verdicts);
        Ok(Linted { summary, defects })
    }
}

/// Turns the verdicts on the languages into findings about the inputs, in input order.
fn defects(collection: &Collection, verdicts: &[Vec<Verdict>]) -> Vec<Defect> {
    let Collection {
        inputs,
        failures,
        languages,
        ..
    } = collection;
    let mut first_input = vec![0; languages.len()];
    for (position, input) in inputs.iter().enumerate().rev() {
        first_input[input.language] = position;
    }

    let mention = |position: usize| Mention::of(&inputs[position].identity);
    let defect = |position: usize, verdict: &Verdict| Defect {
        subject: mention(position),
        kind: verdict.kind,
        others: verdict
            .others
            .iter()
            .map(|&other| mention(first_input[other]))
            .collect(),
        witness: verdict.witness.clone(),
        cause: verdict.refusal.as_ref().map(Refusal::to_string),
    };
    // A later input of a language is a duplicate of the first, unless it matches nothing or
    // everything.
    let defects_of = |position: usize| {
        let language = inputs[position].language;
        let own = &verdicts[language];
        let is_empty_or_universal = own
            .first()
            .is_some_and(|verdict| matches!(verdict.kind, DefectKind::Never | DefectKind::Always));
        if first_input[language] == position || is_empty_or_universal {
            return own
                .iter()
                .map(|verdict| (position, defect(position, verdict)))
                .collect_vec();
        }
        let word = languages[language].word.clone();
        let duplicate = Verdict::new(DefectKind::Duplicate, vec![language], word);
        vec![(position, defect(position, &duplicate))]
    };

    let found = (0..inputs.len()).flat_map(defects_of);
    let unreadable = failures
        .iter()
        .map(|(inputs_before, problem)| (*inputs_before, Defect::unreadable(problem)));
    unreadable
        .merge_by(found, |(inputs_before, _), (position, _)| {
            inputs_before <= position
        })
        .map(|(_, defect)| defect)
        .collect()
}
