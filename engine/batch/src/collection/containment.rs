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

/// Up to this many candidates are tried in order, so that the first container is the one that is
/// named. More are shuffled: in a chain of n nested rules, each then needs O(log n) tests.
const MAX_IN_ORDER: usize = 64;
/// Once a new word has ruled out this many candidates one by one, and as many are left, it is
/// looked up in the index instead.
const MANY_SKIPPED: usize = 256;
/// A prime that spreads the first candidates of consecutive languages apart.
const START_MULTIPLIER: usize = 7919;

/// How one input stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// It has the language of an earlier input. Where all pairs are found, that is the first to
    /// have it.
    Equal,
    /// The other accepts all its words, and more.
    Within,
    /// Finding out met a limit.
    Unknown,
}

impl Relation {
    /// Its name in the table of pairs.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Within => "within",
            Self::Unknown => "unknown",
        }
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
    /// How it stands to other languages, each by its number. `Equal` is recorded only towards an
    /// earlier language, which need not be the first.
    pub relations: Vec<(Relation, usize)>,
    /// The first language with which it could not be compared, and why.
    pub refusal: Option<(usize, Refusal)>,
}

/// The result of testing one candidate.
enum Containment {
    Holds(Relation),
    /// With a word of the language that the candidate rejects.
    Fails(Word),
}

/// The inquiry for the containers of one language.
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
            self.run_inquiries(members, &mut inquiries, |inquiry| {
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

    fn test_containment(&self, own: &Language, other: &Language) -> Result<Containment, Refusal> {
        let included = |left: &Language, right: &Language| {
            self.test([left, right], |limits| {
                check::included(&left.automaton, &right.automaton, self.backend, limits)
            })
        };
        if let Answer::No(word) = included(own, other)? {
            return Ok(Containment::Fails(word));
        }

        let other_has_more =
            self.rejects_any(own, other.word.as_slice()) || !included(other, own)?.is_yes();
        let relation = if other_has_more {
            Relation::Within
        } else {
            Relation::Equal
        };
        Ok(Containment::Holds(relation))
    }

    /// Whether a language is seen to reject one of the words. This only spares tests, so a word
    /// that runs out of time counts as not rejected.
    fn rejects_any(&self, language: &Language, words: &[Word]) -> bool {
        words
            .iter()
            .rev()
            .any(|word| language.accepts(word, &self.pipeline.budget) == Ok(false))
    }
}

impl Inquiry for Containers {
    fn resume(&mut self, search: &Search, mut candidates: &[u32]) -> Option<Word> {
        if self.wanted == Wanted::AnyEarlier {
            candidates = &candidates[..candidates.partition_point(|&other| other < self.language)];
        }

        let own = &search.languages[self.language as usize];
        let words_before = self.words.len();
        let mut skipped = 0;
        for (done, other) in in_test_order(candidates, self.language).enumerate() {
            let candidate = &search.languages[other as usize];
            if other == self.language || search.rejects_any(candidate, &self.words) {
                let has_new_word = self.words.len() > words_before;
                skipped += usize::from(has_new_word);
                if skipped > MANY_SKIPPED && candidates.len() - done > MANY_SKIPPED {
                    return self.words.last().cloned();
                }
                continue;
            }
            let is_untested = self.tested.insert(other);
            if !is_untested {
                continue;
            }

            search.pipeline.check_stop().ok()?;
            let relation = match search.test_containment(own, candidate) {
                Ok(Containment::Fails(word)) => {
                    self.words.push(word);
                    continue;
                }
                Ok(Containment::Holds(Relation::Equal)) if other > self.language => continue,
                Ok(Containment::Holds(relation)) => relation,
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

        // The inquiry is kept until all are done, so it frees what it no longer needs.
        self.words = Vec::new();
        self.tested = HashSet::new();
        None
    }
}

/// Each candidate once: few in order, and many in steps of the golden ratio, which spreads them
/// evenly.
fn in_test_order(candidates: &[u32], seed: u32) -> impl Iterator<Item = u32> {
    let count = candidates.len();
    let (first, step) = if count <= MAX_IN_ORDER {
        (0, 1)
    } else {
        (seed as usize * START_MULTIPLIER % count, golden_step(count))
    };
    let next = move |&position: &usize| {
        let next = position + step;
        Some(if next < count { next } else { next - count })
    };
    std::iter::successors(Some(first), next)
        .take(count)
        .map(|position| candidates[position])
}

/// The first step from 0.618 × `count` on that visits every position modulo `count`.
fn golden_step(count: usize) -> usize {
    (count * 618 / 1000..)
        .find(|&step| gcd(step, count) == 1)
        .expect("count + 1 is coprime to count")
}

fn gcd(mut a: usize, mut b: usize) -> usize {
    while b > 0 {
        (a, b) = (b, a % b);
    }
    a
}
