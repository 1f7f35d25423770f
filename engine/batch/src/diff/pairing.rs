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
        for entry in entries {
            files.entry(&entry.file).or_default()[side].push(entry);
        }
    }
    files
        .into_par_iter()
        .flat_map_iter(|(_, file)| of_file(file, options, comparer))
        .collect()
}

/// Pairs the entries of one file.
fn of_file<'a>(file: Sides<'a>, options: Diff, comparer: &Comparer) -> Vec<Pair<'a>> {
    // The rules of a file that cannot be read are not known to be added or removed, so the whole
    // file is one pair.
    let is_unreadable =
        |side: &Vec<&Entry>| matches!(side[..], [only] if only.identity().is_none());
    if file.iter().any(is_unreadable) {
        let only_entry = |side: &Vec<&'a Entry>| match side[..] {
            [only] => Some(only),
            _ => None,
        };
        return vec![file.each_ref().map(only_entry)];
    }

    if options.is_by_rows {
        by_rows(file)
    } else {
        by_ids(file, comparer)
    }
}

fn by_rows<'a>(file: Sides<'a>) -> Vec<Pair<'a>> {
    let row_of = |entry: &'a Entry| {
        let identity = entry.identity()?;
        Some((&identity.origin.source, identity.row))
    };
    let rows = grouped(file, row_of)
        .into_iter()
        .sorted_by_key(|(row, _)| *row);
    rows.flat_map(|(_, [old, new])| by_position(&old, &new).collect_vec())
        .collect()
}

/// Entries that share an id are aligned with each other, and so are those that have none.
fn by_ids<'a>(file: Sides<'a>, comparer: &Comparer) -> Vec<Pair<'a>> {
    let groups = grouped(file, |entry| entry.identity()?.id.as_deref());
    groups
        .into_par_iter()
        .flat_map_iter(|(_, same_id)| aligned(same_id, comparer))
        .collect()
}

/// The entries with each key, in the order in which the keys first come on the old side and then on
/// the new.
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
