//! Aligning two sequences as a text diff does, with equal languages for equal lines.

use std::collections::HashMap;
use std::ops::Range;

use imara_diff::intern::Token;
use imara_diff::{Algorithm, diff_with_tokens};
use itertools::Itertools;
use nerode_automata::Limits;
use nerode_automata::check::{self, Question, Witness};
use nerode_formats::Named;
use rayon::prelude::*;

use super::comparer::{Comparer, are_alike};
use super::load::{Entry, Pair, Sides};

/// Pairs the first with the first, and so on. What is left over has no partner.
pub fn by_position<'a>(old: &[&'a Entry], new: &[&'a Entry]) -> impl Iterator<Item = Pair<'a>> {
    old.iter()
        .copied()
        .zip_longest(new.iter().copied())
        .map(|pair| pair.left_and_right().into())
}

/// Pairs as many equal languages as can be paired in order, and what is left between them by
/// position.
pub fn aligned<'a>([old, new]: Sides<'a>, comparer: &Comparer) -> Vec<Pair<'a>> {
    // Most of a list is unchanged, and at its ends that is seen without a test.
    let front = unchanged_count(old.iter().zip(&new));
    let back = unchanged_count(old[front..].iter().rev().zip(new[front..].iter().rev()));
    let old_middle = &old[front..old.len() - back];
    let new_middle = &new[front..new.len() - back];

    let mut pairs = Vec::new();
    let mut old_done = 0;
    let mut new_done = 0;
    let mut pair_up_to = |old_end: usize, new_end: usize| {
        pairs.extend(by_position(
            &old[old_done..old_end],
            &new[new_done..new_end],
        ));
        old_done = old_end;
        new_done = new_end;
    };

    pair_up_to(front, front);
    if old_middle.len() * new_middle.len() > 1 {
        let tokens = tokens(&[old_middle, new_middle].concat(), comparer);
        let (old_tokens, new_tokens) = tokens.split_at(old_middle.len());
        let on_change = |old: Range<u32>, new: Range<u32>| {
            pair_up_to(front + old.start as usize, front + new.start as usize);
            pair_up_to(front + old.end as usize, front + new.end as usize);
        };
        let token_bound = tokens.len() as u32;
        diff_with_tokens(
            Algorithm::Myers,
            old_tokens,
            new_tokens,
            token_bound,
            on_change,
        );
    }
    pair_up_to(old.len() - back, new.len() - back);
    pair_up_to(old.len(), new.len());
    pairs
}

/// How many pairs, from the first on, are the same pattern or the same automaton.
fn unchanged_count<'a>(pairs: impl Iterator<Item = (&'a &'a Entry, &'a &'a Entry)>) -> usize {
    pairs
        .take_while(|(old, new)| match (&old.read, &new.read) {
            (Ok(old), Ok(new)) => are_alike(old, new),
            _ => false,
        })
        .count()
}

/// What equal languages have in common, as far as that is cheap to find.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Sketch(u64),
    /// Its pattern, if it cannot be read or expanded.
    Text(Option<String>),
}

/// The key of one entry.
fn key(entry: &Entry, limits: &Limits) -> Key {
    let sketch = |named: &Named| {
        let automaton = named.language.automaton(limits).ok()?;
        automaton.trim().sketch(limits).ok()
    };
    match entry.read.as_ref().ok().and_then(sketch) {
        Some(sketch) => Key::Sketch(sketch.hash),
        None => Key::Text(entry.mention().pattern),
    }
}

/// A token for each entry: the position of the first entry that has its language.
fn tokens(entries: &[&Entry], comparer: &Comparer) -> Vec<Token> {
    let budget = &comparer.pipeline.budget;
    let keys: Vec<Key> = entries
        .par_iter()
        .map(|entry| key(entry, &budget.shared()))
        .collect();
    let groups: HashMap<&Key, Vec<usize>> = keys.iter().zip(0..).into_group_map();
    let firsts: Vec<(usize, usize)> = groups
        .into_par_iter()
        .flat_map_iter(|(key, members)| with_first_equal(key, members, entries, comparer))
        .collect();

    let mut tokens = vec![Token(0); entries.len()];
    for (member, first) in firsts {
        tokens[member] = Token(first as u32);
    }
    tokens
}

/// Each of the entries that share a key, with the first of them that has its language. Equal texts
/// count as equal languages, and equal sketches need a test.
fn with_first_equal(
    key: &Key,
    members: Vec<usize>,
    entries: &[&Entry],
    comparer: &Comparer,
) -> Vec<(usize, usize)> {
    let mut firsts: Vec<usize> = Vec::new();
    let mut pairs = Vec::with_capacity(members.len());
    for member in members {
        let is_equal = |&first: &usize| {
            matches!(key, Key::Text(_)) || are_equal(entries[first], entries[member], comparer)
        };
        let first = firsts.iter().copied().find(is_equal).unwrap_or(member);
        if first == member {
            firsts.push(member);
        }
        pairs.push((member, first));
    }
    pairs
}

/// A test that meets a limit counts as a difference.
fn are_equal(left: &Entry, right: &Entry, comparer: &Comparer) -> bool {
    let (Ok(left), Ok(right)) = (&left.read, &right.read) else {
        return false;
    };
    if are_alike(left, right) {
        return true;
    }

    let operands = [left.language.clone(), right.language.clone()];
    let ask = |limits: &_| {
        check::ask(
            Question::Equivalent,
            &operands,
            comparer.backend,
            Witness::Any,
            limits,
        )
    };
    let decision = comparer.pipeline.budget.with_enough_memory(ask);
    decision.is_ok_and(|decision| decision.answer.is_yes())
}
