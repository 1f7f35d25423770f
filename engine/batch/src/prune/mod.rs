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
use crate::Engine;
use crate::collection::{self, Collection, Found, Purpose, Relation, Search, Wanted};
use crate::pipeline::Pipeline;

const HEADER: &str = "name\trelation\tother";

impl Engine {
    /// Keeps the automata whose languages no other input contains, and of equal ones the first. The union of the
    /// languages stays the same. All of them are held in memory. A pair that meets a limit drops nothing.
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
        let (all, mut summary) = collection::load(
            &pipeline,
            source,
            backend,
            Purpose::Pruning(outputs.encoder()),
        )?;
        let unread = summary.failed;

        pipeline.activity.tell(|monitor| monitor.comparing());
        let languages = &all.languages[..];
        let wanted = match (wants_all_pairs, is_ordered) {
            (true, _) => Wanted::All,
            (_, true) => Wanted::AnyEarlier,
            _ => Wanted::Any,
        };
        let search = Search::new(&pipeline, backend, languages);
        let find = || search.containers(&search.parts(|_| true), wanted);
        let found = pipeline
            .activity
            .watch(None, || pipeline.pool.install(find));
        pipeline.check_stop()?;
        for (language, found) in languages.iter().zip(&found) {
            if let Some((other, refusal)) = &found.refusal {
                let other = &languages[*other];
                let cause = format!(
                    "comparing it with {} {refusal}",
                    labelled(&other.name, other.id.as_deref())
                );
                let mut problem = Problem::new(&language.name, cause);
                problem.id.clone_from(&language.id);
                pipeline.report(problem, &mut summary);
            }
        }

        let inputs = fates(&all, &found, is_ordered, wants_all_pairs);
        if !summary.is_total_failure() {
            let mut kept = all
                .lines
                .into_iter()
                .filter(|(input, _)| input.is_none_or(|input| inputs[input].is_kept));
            kept.try_for_each(|(_, encoded)| outputs.append(encoded))?;
            outputs
                .report()
                .map_or(Ok(()), |pairs| write_pairs(pairs, &inputs))?;
            outputs.commit(unread)?;
        }
        Ok(Pruned { summary, inputs })
    }
}

/// From what is known of the languages to what becomes of each input.
fn fates(all: &Collection, found: &[Found], is_ordered: bool, wants_all_pairs: bool) -> Vec<Fate> {
    let mut members = vec![Vec::new(); found.len()];
    all.inputs
        .iter()
        .enumerate()
        .for_each(|(input, &(_, language))| members[language].push(input));
    // Languages are numbered in the order of their first inputs, and are equal only to earlier ones.
    let mut firsts: Vec<usize> = Vec::new();
    for (language, found) in found.iter().enumerate() {
        let equal = found
            .relations
            .iter()
            .find(|(relation, _)| *relation == Relation::Equal);
        firsts.push(equal.map_or(members[language][0], |&(_, other)| firsts[other]));
    }
    let fate = |(input, (identity, language)): (usize, &(nerode_formats::Identity, usize))| {
        let others = found[*language]
            .relations
            .iter()
            .filter(|(relation, _)| *relation != Relation::Equal);
        let each = |&(relation, other): &(Relation, usize)| {
            members[other]
                .iter()
                .take(if wants_all_pairs { usize::MAX } else { 1 })
                .map(move |&other| (relation, other))
        };
        let equal = (firsts[*language] != input).then_some((Relation::Equal, firsts[*language]));
        let relations = equal
            .into_iter()
            .chain(others.flat_map(each))
            .sorted()
            .collect_vec();
        let drops = |&(relation, other): &(Relation, usize)| {
            relation != Relation::Unknown && (!is_ordered || other < input)
        };
        Fate {
            name: identity.name().into(),
            id: identity.id.as_deref().map(String::from),
            pattern: identity.pattern(),
            is_kept: !relations.iter().any(drops),
            relations,
        }
    };
    all.inputs.iter().enumerate().map(fate).collect()
}

/// If the rules have ids, so has the table.
fn write_pairs(out: &mut Destination, inputs: &[Fate]) -> io::Result<()> {
    let has_ids = inputs.iter().any(|fate| fate.id.is_some());
    writeln!(
        out,
        "{HEADER}{}",
        if has_ids { "\tid\tother_id" } else { "" }
    )?;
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
