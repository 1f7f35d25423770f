//! Finding for each language those that contain it.
//!
//! Its candidates are the languages that accept its least word. Each test that fails gives another
//! word, and a candidate that rejects any of those needs no test.

use std::collections::HashSet;

use nerode_automata::check::{self, Answer};
use nerode_automata::{Refusal, Word};
use rayon::prelude::*;

use super::load::Language;
use super::rounds::Inquiry;
use super::search::Search;

/// So many candidates are taken in order, so that the first container is the one that is named.
/// More are shuffled: in a chain of n nested rules, each then needs O(log n) tests.
const IN_ORDER: usize = 64;
/// Once a new word has ruled out so many candidates one by one, it is looked up in bulk.
const MANY_SKIPPED: usize = 256;

/// How one input stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// It has the language of an earlier input. Where all pairs are found, that is the first to have it.
    Equal,
    /// The other accepts all its words, and more.
    Within,
    /// Finding out met a limit.
    Unknown,
}

impl Relation {
    /// Its name in the table of pairs.
    pub fn name(self) -> &'static str {
        ["equal", "within", "unknown"][self as usize]
    }
}

/// Which containers of a language are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    All,
    Any,
    AnyEarlier,
}

/// What is known of one language.
#[derive(Default)]
pub struct Found {
    /// `Equal` is to any earlier language.
    pub relations: Vec<(Relation, usize)>,
    /// Why the first of its unknown pairs is.
    pub refusal: Option<(usize, Refusal)>,
}

struct Containers {
    language: u32,
    wanted: Wanted,
    /// Words of the language, the newest last.
    words: Vec<Word>,
    tested: HashSet<u32>,
    found: Found,
}

impl Search<'_> {
    /// What is found for each language. One that is in none of the parts is compared with nothing.
    pub fn containers(&self, parts: &[Vec<u32>], wanted: Wanted) -> Vec<Found> {
        let of_part = |members: &Vec<u32>| {
            let begin = |&language: &u32| {
                let words = Vec::from_iter(self.languages[language as usize].word.clone());
                Containers {
                    language,
                    wanted,
                    words,
                    tested: HashSet::new(),
                    found: Found::default(),
                }
            };
            let mut inquiries: Vec<Containers> = members.iter().map(begin).collect();
            self.pursue(members, &mut inquiries, |inquiry| {
                inquiry.words.first().cloned()
            });
            inquiries
        };
        let mut found: Vec<Found> = self.languages.iter().map(|_| Found::default()).collect();
        for inquiry in parts.par_iter().flat_map_iter(of_part).collect::<Vec<_>>() {
            found[inquiry.language as usize] = inquiry.found;
        }
        found
    }

    /// How a language stands to another, or else a word that only it accepts.
    fn relate(&self, own: &Language, other: &Language) -> Result<Result<Relation, Word>, Refusal> {
        let included = |left: &Language, right: &Language| {
            self.test([left, right], |limits| {
                check::included(&left.automaton, &right.automaton, self.backend, limits)
            })
        };
        if let Answer::No(word) = included(own, other)? {
            return Ok(Err(word));
        }
        let has_more =
            self.rejects_any(own, other.word.as_slice()) || !included(other, own)?.is_yes();
        Ok(Ok(if has_more {
            Relation::Within
        } else {
            Relation::Equal
        }))
    }

    /// It is a short cut, and says no if the time is up.
    fn rejects_any(&self, language: &Language, words: &[Word]) -> bool {
        words
            .iter()
            .rev()
            .any(|word| language.accepts(word, &self.pipeline.budget) == Ok(false))
    }
}

impl Inquiry for Containers {
    fn go_on(&mut self, search: &Search, mut candidates: &[u32]) -> Option<Word> {
        if self.wanted == Wanted::AnyEarlier {
            candidates = &candidates[..candidates.partition_point(|&other| other < self.language)];
        }
        let (own, known_words) = (&search.languages[self.language as usize], self.words.len());
        let mut skipped = 0;
        for (done, other) in in_turn(candidates, self.language).enumerate() {
            let candidate = &search.languages[other as usize];
            if other == self.language || search.rejects_any(candidate, &self.words) {
                skipped += usize::from(self.words.len() > known_words);
                if skipped > MANY_SKIPPED && candidates.len() - done > MANY_SKIPPED {
                    return self.words.last().cloned();
                }
                continue;
            } else if !self.tested.insert(other) {
                continue;
            }
            search.pipeline.check_stop().ok()?;
            let relation = match search.relate(own, candidate) {
                Ok(Err(word)) => {
                    self.words.push(word);
                    continue;
                }
                Ok(Ok(Relation::Equal)) if other > self.language => continue,
                Ok(Ok(relation)) => relation,
                Err(refusal) => {
                    self.found.refusal.get_or_insert((other as usize, refusal));
                    Relation::Unknown
                }
            };
            self.found.relations.push((relation, other as usize));
            if self.wanted != Wanted::All && relation != Relation::Unknown {
                break;
            }
        }
        (self.words, self.tested) = Default::default();
        None
    }
}

/// Each candidate once: few in order, and many in steps of the golden ratio, which spreads them evenly.
fn in_turn(candidates: &[u32], seed: u32) -> impl Iterator<Item = u32> {
    let count = candidates.len();
    let is_coprime = |&step: &usize| {
        let (mut a, mut b) = (step, count);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    let (first, step) = match count {
        ..=IN_ORDER => (0, 1),
        _ => (
            seed as usize * 7919 % count,
            (count * 618 / 1000..)
                .find(is_coprime)
                .expect("count + 1 is"),
        ),
    };
    let next = move |&position: &usize| {
        Some(position + step).map(|next| if next < count { next } else { next - count })
    };
    std::iter::successors(Some(first), next)
        .take(count)
        .map(|position| candidates[position])
}
