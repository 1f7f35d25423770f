//! Many inquiries side by side, each of which wants to know who accepts some word.
//!
//! The words of a round are looked up together, at about the cost of one pass over the languages.

use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;
use nerode_automata::Word;
use rayon::prelude::*;

use super::index::Index;
use super::search::Search;
use crate::grouping::Grouping;

/// With no more words or languages than this, trying each on each is quicker than an index.
const FEW: usize = 16;

pub trait Inquiry: Send {
    /// Goes on with the languages that may accept its last word, in order. Returns its next word, unless it is done.
    fn go_on(&mut self, search: &Search, candidates: &[u32]) -> Option<Word>;
}

/// An inquiry, and the word that it waits with.
type Waiting<'a, I> = (&'a mut I, Word);

impl Search<'_> {
    /// Takes inquiries about some languages to their ends. One that has no first word gets all of them.
    pub fn pursue<I: Inquiry>(
        &self,
        members: &[u32],
        inquiries: &mut [I],
        first_word: impl Fn(&I) -> Option<Word> + Sync,
    ) {
        let begin = |inquiry: &mut I| first_word(inquiry).or_else(|| inquiry.go_on(self, members));
        let begun = inquiries
            .par_iter_mut()
            .filter_map(|inquiry| begin(inquiry).map(|word| (inquiry, word)));
        let mut waiting: Vec<Waiting<I>> = begun.collect();
        while !waiting.is_empty() && self.pipeline.check_stop().is_ok() {
            waiting = self.round(members, waiting);
        }
    }

    fn round<'a, I: Inquiry>(
        &self,
        members: &[u32],
        mut waiting: Vec<Waiting<'a, I>>,
    ) -> Vec<Waiting<'a, I>> {
        let mut words = Grouping::new();
        let mut positions = Vec::with_capacity(waiting.len());
        for (_, word) in &waiting {
            positions.push(words.number(word, || word));
        }
        let words = words.into_groups();

        let acceptors = if words.len().min(members.len()) <= FEW {
            None
        } else if let Some(acceptors) = self.acceptors(members, &words) {
            Some(acceptors)
        } else {
            let later = waiting.split_off(waiting.len() / 2);
            return [waiting, later]
                .into_iter()
                .flat_map(|half| self.round(members, half))
                .collect();
        };
        let go_on = |((inquiry, _), position): (Waiting<'a, I>, usize)| {
            let candidates = acceptors
                .as_ref()
                .map_or(members, |acceptors| &acceptors[position]);
            inquiry.go_on(self, candidates).map(|word| (inquiry, word))
        };
        waiting
            .into_par_iter()
            .zip(positions)
            .with_max_len(1)
            .filter_map(go_on)
            .collect()
    }

    /// For each word, the members that may accept it. There is nothing if that does not fit in memory.
    fn acceptors(&self, members: &[u32], words: &[&Word]) -> Option<Vec<Vec<u32>>> {
        // Each pair is held once by its language and once by its word.
        const BYTES_OF_PAIR: usize = 2 * size_of::<u32>();
        let symbols: usize = words.iter().map(|word| word.len() + 2).sum();
        let free = self
            .pipeline
            .budget
            .queues()
            .min(u32::MAX as usize)
            .checked_sub(Index::BYTES_OF_SYMBOL * symbols)?;
        let (index, pairs) = (Index::new(words), AtomicUsize::new(0));
        let of_member = |&member: &u32| {
            let own = self.languages[member as usize]
                .walker
                .as_ref()
                .and_then(|walker| index.words_of(walker));
            let count = own.as_ref().map_or(words.len(), Vec::len);
            let fits = (pairs.fetch_add(count, Ordering::Relaxed) + count) * BYTES_OF_PAIR <= free;
            (fits && self.pipeline.check_stop().is_ok()).then_some(own)
        };
        let by_member: Vec<Option<Vec<u32>>> =
            members.par_iter().map(of_member).collect::<Option<_>>()?;

        let for_all = by_member.iter().filter(|own| own.is_none()).count();
        let mut counts = vec![for_all; words.len()];
        by_member
            .iter()
            .flatten()
            .flatten()
            .for_each(|&word| counts[word as usize] += 1);
        let mut acceptors = counts.into_iter().map(Vec::with_capacity).collect_vec();
        for (&member, own) in members.iter().zip(by_member) {
            match own {
                Some(words) => words
                    .into_iter()
                    .for_each(|word| acceptors[word as usize].push(member)),
                None => acceptors
                    .iter_mut()
                    .for_each(|of_word| of_word.push(member)),
            }
        }
        Some(acceptors)
    }
}
