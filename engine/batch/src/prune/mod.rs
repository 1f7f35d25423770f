//! The job that drops each automaton whose words another one accepts too.
//!
//! ```text
//! collection: which contains which -> fates: of each input -> the files
//! ```

mod options;

use std::io::{self, Write};

use itertools::Itertools;
use nerode_automata::Backend;
use nerode_formats::names::{field, labelled};
use nerode_formats::{Destination, Outputs, Problem, Report, Source};

pub use self::options::{Fate, Prune, Pruned};
use crate::collection::{
    self, Collection, Found, Input, Language, Purpose, Relation, Search, Wanted,
};
use crate::pipeline::Pipeline;
use crate::{Engine, Summary};

const HEADER: &str = "name\trelation\tother";

impl Engine {
    /// Keeps the automata whose languages no other input contains, and of equal ones the first. The
    /// union of the languages stays the same. All of them are held in memory. A pair that meets a
    /// limit drops nothing.
    pub fn prune(
        &self,
        mut source: Source,
        backend: &Backend,
        options: Prune,
    ) -> io::Result<Pruned> {
        let Prune {
            is_ordered,
            wants_all_pairs,
            output,
            pairs,
        } = options;
        let pairs = pairs.map(|destination| Report {
            destination,
            header: HEADER,
        });
        let mut outputs = Outputs::plan(output, pairs, &mut [&mut source])?;
        let pipeline = Pipeline::new(self)?;
        let purpose = Purpose::Pruning(outputs.encoder());
        let (collection, mut summary) = collection::load(&pipeline, source, backend, purpose)?;
        let unread = summary.failed;

        pipeline.activity.tell(|monitor| monitor.comparing());
        let wanted = if wants_all_pairs {
            Wanted::All
        } else if is_ordered {
            Wanted::AnyEarlier
        } else {
            Wanted::Any
        };
        let search = Search::new(&pipeline, backend, &collection.languages);
        let found = pipeline.run_stage(|| search.containers(&search.parts(|_| true), wanted));
        pipeline.check_stop()?;
        report_refusals(&pipeline, &collection.languages, &found, &mut summary);

        let inputs = fates(&collection, &found, is_ordered, wants_all_pairs);
        if !summary.is_total_failure() {
            for (input, encoded) in collection.lines {
                if input.is_none_or(|input| inputs[input].is_kept) {
                    outputs.append(encoded)?;
                }
            }
            if let Some(pairs) = outputs.report() {
                write_pairs(pairs, &inputs)?;
            }
            outputs.commit(unread)?;
        }
        Ok(Pruned { summary, inputs })
    }
}

/// Reports a failure for each language that could not be compared with some other.
fn report_refusals(
    pipeline: &Pipeline,
    languages: &[Language],
    found: &[Found],
    summary: &mut Summary,
) {
    for (language, found) in languages.iter().zip(found) {
        if let Some((other, refusal)) = &found.refusal {
            let other = &languages[*other];
            let label = labelled(&other.name, other.id.as_deref());
            let cause = format!("comparing it with {label} {refusal}");
            let mut problem = Problem::new(&language.name, cause);
            problem.id.clone_from(&language.id);
            pipeline.report(problem, summary);
        }
    }
}

/// What becomes of each input, given what was found for each language.
fn fates(
    collection: &Collection,
    found: &[Found],
    is_ordered: bool,
    wants_all_pairs: bool,
) -> Vec<Fate> {
    let mut inputs_of = vec![Vec::new(); found.len()];
    for (position, input) in collection.inputs.iter().enumerate() {
        inputs_of[input.language].push(position);
    }
    let first_equal = first_equal_inputs(found, &inputs_of);
    let named_per_language = if wants_all_pairs { usize::MAX } else { 1 };

    let fate = |(position, Input { identity, language }): (usize, &Input)| {
        let mut relations = Vec::new();
        if first_equal[*language] != position {
            relations.push((Relation::Equal, first_equal[*language]));
        }
        for &(relation, other) in &found[*language].relations {
            if relation != Relation::Equal {
                let named = inputs_of[other].iter().take(named_per_language);
                relations.extend(named.map(|&input| (relation, input)));
            }
        }
        relations.sort();

        let drops_it = |&(relation, other): &(Relation, usize)| {
            relation != Relation::Unknown && (!is_ordered || other < position)
        };
        Fate {
            name: identity.name().into(),
            id: identity.id.as_deref().map(String::from),
            pattern: identity.pattern(),
            is_kept: !relations.iter().any(drops_it),
            relations,
        }
    };
    collection.inputs.iter().enumerate().map(fate).collect()
}

/// For each language, the first input that has it or one that was found equal to it.
fn first_equal_inputs(found: &[Found], inputs_of: &[Vec<usize>]) -> Vec<usize> {
    // Languages are numbered in the order of their first inputs, and are equal only to earlier
    // ones.
    let mut firsts: Vec<usize> = Vec::new();
    for (found, inputs) in found.iter().zip(inputs_of) {
        let equal = found
            .relations
            .iter()
            .find(|(relation, _)| *relation == Relation::Equal);
        firsts.push(equal.map_or(inputs[0], |&(_, other)| firsts[other]));
    }
    firsts
}

/// Writes the table of pairs. It has columns for ids if any input has one.
fn write_pairs(out: &mut Destination, inputs: &[Fate]) -> io::Result<()> {
    let has_ids = inputs.iter().any(|fate| fate.id.is_some());
    let id_columns = if has_ids { "\tid\tother_id" } else { "" };
    writeln!(out, "{HEADER}{id_columns}")?;

    let names = inputs.iter().map(|fate| field(&fate.name)).collect_vec();
    let ids = inputs
        .iter()
        .map(|fate| field(fate.id.as_deref().unwrap_or_default()))
        .collect_vec();
    for (input, fate) in inputs.iter().enumerate() {
        for &(relation, other) in &fate.relations {
            write!(
                out,
                "{}\t{}\t{}",
                names[input],
                relation.name(),
                names[other]
            )?;
            if has_ids {
                write!(out, "\t{}\t{}", ids[input], ids[other])?;
            }
            writeln!(out)?;
        }
    }
    out.flush()
}
