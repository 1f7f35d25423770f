//! Aligning two sequences as a text diff does, with equal languages for equal lines.

use std::collections::HashMap;
use std::ops::Range;

use imara_diff::intern::Token;
use imara_diff::{Algorithm, diff_with_tokens};
use itertools::Itertools;
use nerode_automata::check::{self, Question, Witness};
use nerode_formats::Named;
use rayon::prelude::*;

use super::comparer::{Comparer, are_alike};
use super::load::{Entry, Pair, Sides};

/// The first with the first, and so on. What is left over has no partner.
pub fn by_position<'a>(old: &[&'a Entry], new: &[&'a Entry]) -> impl Iterator<Item = Pair<'a>> {
    old.iter()
        .copied()
        .zip_longest(new.iter().copied())
        .map(|pair| pair.left_and_right().into())
}

/// Pairs as many equal languages as can be paired in order, and what is left between them by position.
pub fn aligned<'a>([old, new]: Sides<'a>, comparer: &Comparer) -> Vec<Pair<'a>> {
    // Most of a list is as it was, and at its ends that is seen without a test.
    let is_unchanged = |(old, new): &(&&Entry, &&Entry)| matches!((&old.read, &new.read), (Ok(old), Ok(new)) if are_alike(old, new));
    let front = old.iter().zip(&new).take_while(is_unchanged).count();
    let back = old[front..]
        .iter()
        .rev()
        .zip(new[front..].iter().rev())
        .take_while(is_unchanged)
        .count();
    let middles = [&old[front..old.len() - back], &new[front..new.len() - back]];

    let (mut pairs, mut done) = (Vec::new(), [0, 0]);
    let mut pair_up_to = |ends: [usize; 2]| {
        pairs.extend(by_position(&old[done[0]..ends[0]], &new[done[1]..ends[1]]));
        done = ends;
    };
    pair_up_to([front; 2]);
    if middles[0].len() * middles[1].len() > 1 {
        let (tokens, count) = tokens(&middles.concat(), comparer);
        let (old_tokens, new_tokens) = tokens.split_at(middles[0].len());
        diff_with_tokens(
            Algorithm::Myers,
            old_tokens,
            new_tokens,
            count,
            |old: Range<u32>, new: Range<u32>| {
                pair_up_to([old.start, new.start].map(|start| front + start as usize));
                pair_up_to([old.end, new.end].map(|end| front + end as usize));
            },
        );
    }
    pair_up_to([old.len() - back, new.len() - back]);
    pair_up_to([old.len(), new.len()]);
    pairs
}

/// What equal languages have in common, as far as that is cheap to find.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Sketch(u64),
    /// Its pattern, if it cannot be read or expanded.
    Text(Option<String>),
}

/// A token for each entry, the same for equal languages, and the number of different tokens.
fn tokens(entries: &[&Entry], comparer: &Comparer) -> (Vec<Token>, u32) {
    let key = |entry: &&Entry| {
        let limits = comparer.pipeline.budget.shared();
        let sketch = |named: &Named| {
            named
                .language
                .automaton(&limits)
                .ok()?
                .trim()
                .sketch(&limits)
                .ok()
        };
        entry.read.as_ref().ok().and_then(sketch).map_or_else(
            || Key::Text(entry.mention().pattern),
            |sketch| Key::Sketch(sketch.hash),
        )
    };
    let keys: Vec<Key> = entries.par_iter().map(key).collect();
    let groups: HashMap<&Key, Vec<usize>> = keys.iter().zip(0..).into_group_map();
    let firsts_of_group = |(key, members): (&Key, Vec<usize>)| {
        let mut firsts: Vec<usize> = Vec::new();
        let first_equal = |member: usize| {
            let is_equal = |&&first: &&usize| {
                matches!(key, Key::Text(_)) || are_equal(entries[first], entries[member], comparer)
            };
            let first = firsts.iter().find(is_equal).copied().unwrap_or(member);
            firsts.extend((first == member).then_some(member));
            (member, first)
        };
        members.into_iter().map(first_equal).collect_vec()
    };
    let mut tokens = vec![Token(0); entries.len()];
    for (member, first) in groups
        .into_par_iter()
        .flat_map_iter(firsts_of_group)
        .collect::<Vec<_>>()
    {
        tokens[member] = Token(first as u32);
    }
    (tokens, entries.len() as u32)
}

/// A test that meets a limit counts as a difference.
fn are_equal(left: &Entry, right: &Entry, comparer: &Comparer) -> bool {
    let (Ok(left), Ok(right)) = (&left.read, &right.read) else {
        return false;
    };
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
    are_alike(left, right)
        || comparer
            .pipeline
            .budget
            .with_enough_memory(ask)
            .is_ok_and(|decision| decision.answer.is_yes())
}
