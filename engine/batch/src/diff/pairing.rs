//! Which old input each new one is compared with.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::path::Path;

use itertools::Itertools;
use rayon::prelude::*;

use super::alignment::{aligned, by_position};
use super::change::Diff;
use super::comparer::Comparer;
use super::load::{Entry, Pair, Sides};
use crate::grouping::Grouping;

pub fn pairs<'a>(sides: &'a [Vec<Entry>; 2], options: Diff, comparer: &Comparer) -> Vec<Pair<'a>> {
    let mut files: BTreeMap<&Path, Sides> = BTreeMap::new();
    for (side, entries) in sides.iter().enumerate() {
        entries
            .iter()
            .for_each(|entry| files.entry(&entry.file).or_default()[side].push(entry));
    }
    files
        .into_par_iter()
        .flat_map_iter(|(_, file)| of_file(file, options, comparer))
        .collect()
}

fn of_file<'a>(file: Sides<'a>, options: Diff, comparer: &Comparer) -> Vec<Pair<'a>> {
    // The rules of a file that cannot be read are not known to be removed.
    let is_lost = |side: &Vec<&Entry>| matches!(side[..], [only] if only.identity().is_none());
    if file.iter().any(is_lost) {
        return vec![
            file.each_ref()
                .map(|side| side.first().copied().filter(|_| side.len() == 1)),
        ];
    }
    if options.is_by_rows {
        let row = |entry: &'a Entry| {
            entry
                .identity()
                .map(|identity| (&identity.origin.source, identity.row))
        };
        let rows = grouped(file, row)
            .into_iter()
            .sorted_by_key(|(row, _)| *row);
        return rows
            .flat_map(|(_, [old, new])| by_position(&old, &new).collect_vec())
            .collect();
    }
    let by_id = grouped(file, |entry| {
        entry.identity().and_then(|identity| identity.id.as_deref())
    });
    by_id
        .into_par_iter()
        .flat_map_iter(|(_, same_id)| aligned(same_id, comparer))
        .collect()
}

/// The entries with each key, in the order in which the keys first come on the old side and then on the new.
fn grouped<'a, K: Copy + Eq + Hash>(
    sides: Sides<'a>,
    key_of: impl Fn(&'a Entry) -> K,
) -> Vec<(K, Sides<'a>)> {
    let mut groups = Grouping::new();
    for (side, entries) in sides.into_iter().enumerate() {
        for entry in entries {
            let key = key_of(entry);
            let (_, group) = groups.group(key, || (key, Sides::default()));
            group[side].push(entry);
        }
    }
    groups.into_groups()
}
