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
const MAX_WITHOUT_INDEX: usize = 16;

/// A search about one language that proceeds word by word.
pub trait Inquiry: Send {
    /// Continues with the languages that may accept its last word, in increasing order. Returns its
    /// next word, or `None` if it is done.
    fn resume(&mut self, search: &Search, candidates: &[u32]) -> Option<Word>;
}

/// An inquiry, and the word that it waits with.
type Waiting<'a, I> = (&'a mut I, Word);

impl Search<'_> {
    /// Runs inquiries among the languages `members` until all are done. An inquiry that has no
    /// first word starts with all members as its candidates.
    pub fn run_inquiries<I: Inquiry>(
        &self,
        members: &[u32],
        inquiries: &mut [I],
        first_word: impl Fn(&I) -> Option<Word> + Sync,
    ) {
        let begin = |inquiry: &mut I| first_word(inquiry).or_else(|| inquiry.resume(self, members));
        let begun = inquiries
            .par_iter_mut()
            .filter_map(|inquiry| begin(inquiry).map(|word| (inquiry, word)));
        let mut waiting: Vec<Waiting<I>> = begun.collect();
        while !waiting.is_empty() && self.pipeline.check_stop().is_ok() {
            waiting = self.round(members, waiting);
        }
    }

    /// Looks up the words of the waiting inquiries and resumes each. Returns those that wait again.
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

        let acceptors = if words.len().min(members.len()) <= MAX_WITHOUT_INDEX {
            None
        } else if let Some(acceptors) = self.acceptors(members, &words) {
            Some(acceptors)
        } else {
            // The answers for all these words do not fit in memory together.
            let later = waiting.split_off(waiting.len() / 2);
            return [waiting, later]
                .into_iter()
                .flat_map(|half| self.round(members, half))
                .collect();
        };

        let resume = |((inquiry, _), position): (Waiting<'a, I>, usize)| {
            let candidates = acceptors
                .as_ref()
                .map_or(members, |acceptors| &acceptors[position]);
            inquiry.resume(self, candidates).map(|word| (inquiry, word))
        };
        waiting
            .into_par_iter()
            .zip(positions)
            .with_max_len(1)
            .filter_map(resume)
            .collect()
    }

    /// For each word, the members that may accept it, or `None` if that does not fit in memory.
    fn acceptors(&self, members: &[u32], words: &[&Word]) -> Option<Vec<Vec<u32>>> {
        // Each pair is held once by its language and once by its word.
        const BYTES_PER_PAIR: usize = 2 * size_of::<u32>();

        // The index puts a letter before and after each word, and its positions have 32 bits.
        let symbols: usize = words.iter().map(|word| word.len() + 2).sum();
        let memory = self.pipeline.budget.queues().min(u32::MAX as usize);
        let free = memory.checked_sub(Index::BYTES_PER_SYMBOL * symbols)?;

        let index = Index::new(words);
        let pairs = AtomicUsize::new(0);
        let words_of = |&member: &u32| {
            let automaton = self.languages[member as usize].epsilon_free.as_ref();
            let own_words = automaton.and_then(|automaton| index.words_of(automaton));
            let count = own_words.as_ref().map_or(words.len(), Vec::len);
            let pairs_so_far = pairs.fetch_add(count, Ordering::Relaxed) + count;
            let fits = pairs_so_far * BYTES_PER_PAIR <= free;
            (fits && self.pipeline.check_stop().is_ok()).then_some(own_words)
        };
        let words_by_member = members.par_iter().map(words_of).collect::<Option<_>>()?;
        Some(members_by_word(members, words_by_member, words.len()))
    }
}

/// Transposes the lists of words of the members. A member without a list may accept every word.
fn members_by_word(
    members: &[u32],
    words_by_member: Vec<Option<Vec<u32>>>,
    word_count: usize,
) -> Vec<Vec<u32>> {
    let unlisted = words_by_member
        .iter()
        .filter(|words| words.is_none())
        .count();
    let mut counts = vec![unlisted; word_count];
    for &word in words_by_member.iter().flatten().flatten() {
        counts[word as usize] += 1;
    }

    let mut acceptors = counts.into_iter().map(Vec::with_capacity).collect_vec();
    for (&member, words) in members.iter().zip(words_by_member) {
        match words {
            Some(words) => {
                for word in words {
                    acceptors[word as usize].push(member);
                }
            }
            None => {
                for of_word in &mut acceptors {
                    of_word.push(member);
                }
            }
        }
    }
    acceptors
}
