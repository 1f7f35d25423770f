//! Finding for each language those that contain it.
//!
//! A language starts with all others as its candidates. Its least word leaves few of them. Those are tested one by
//! one, and each test that fails gives a word which rules out more, also for other languages.

use std::sync::Mutex;

use itertools::Itertools;
use nerode_automata::check::{self, Answer};
use nerode_automata::{Backend, Refusal, State, Word, bits};
use rayon::prelude::*;

use super::load::Language;
use super::options::Relation;
use super::sieve::acceptors;
use crate::pipeline::Pipeline;

/// The most languages whose candidates are held at once.
const BLOCK: usize = 1 << 13;
/// With more candidates left, a new word waits to be tried in bulk.
const FEW: u32 = 64;

/// What is known of one language.
#[derive(Default)]
pub struct Found {
    /// `Equal` is to any earlier language.
    pub relations: Vec<(Relation, usize)>,
    /// Why the first of its unknown pairs is.
    pub refusal: Option<(usize, Refusal)>,
}

struct Inquiry {
    language: usize,
    candidates: Vec<u64>,
    found: Found,
}

pub struct Search<'a> {
    pub pipeline: &'a Pipeline,
    pub backend: &'a Backend,
    pub languages: &'a [Language],
    /// Whether one reason to drop a language is enough, and whether that must be an earlier one.
    pub stops_at_first: bool,
    pub is_ordered: bool,
    /// Held by the one test at a time that may use all the memory.
    pub alone: Mutex<()>,
}

impl Search<'_> {
    pub fn run(&self) -> Vec<Found> {
        // A block has its candidates, and the acceptors of its words twice.
        let count = self.languages.len();
        let block = (self.pipeline.budget.queues() / 3 / (count / 8 + 64)).clamp(1, BLOCK);
        (0..count).step_by(block).flat_map(|first| self.block(first..count.min(first + block))).collect()
    }

    fn block(&self, block: std::ops::Range<usize>) -> Vec<Found> {
        let mut words =
            self.languages[block.clone()].iter().filter_map(|language| language.word.clone()).collect_vec();
        let mut inquiries: Vec<Inquiry> =
            block.into_par_iter().map(|language| self.begin(language)).collect();
        loop {
            let acceptors = acceptors(
                self.languages,
                &words.into_iter().unique().collect_vec(),
                &self.pipeline.budget.shared(),
            );
            // Each thread takes a run of languages, whose bits lie side by side.
            inquiries.par_chunks_mut(64).for_each(|inquiries| {
                for accepting in &acceptors {
                    let concerned = inquiries
                        .iter_mut()
                        .filter(|inquiry| bits::contains(accepting, State::new(inquiry.language)));
                    concerned.for_each(|inquiry| bits::retain(&mut inquiry.candidates, accepting));
                }
            });
            words =
                inquiries.par_iter_mut().with_max_len(1).filter_map(|inquiry| self.go_on(inquiry)).collect();
            if words.is_empty() || self.pipeline.check_stop().is_err() {
                return inquiries.into_iter().map(|inquiry| inquiry.found).collect();
            }
        }
    }

    fn begin(&self, language: usize) -> Inquiry {
        let others = if self.stops_at_first && self.is_ordered { language } else { self.languages.len() };
        let mut candidates = vec![u64::MAX; others / 64];
        candidates.push((1 << (others % 64)) - 1);
        Inquiry { language, candidates, found: Found::default() }
    }

    /// Tests candidates until none is left, or until a word is worth trying in bulk.
    fn go_on(&self, Inquiry { language, candidates, found }: &mut Inquiry) -> Option<Word> {
        let own = &self.languages[*language];
        let (mut left, mut words) = (bits::count(candidates), Vec::<Word>::new());
        for other in bits::members(&candidates.clone()).map(State::index) {
            candidates[other / 64] &= !(1 << (other % 64));
            left -= 1;
            let candidate = &self.languages[other];
            if other == *language || candidate.scope != own.scope || self.rejects_any(candidate, &words) {
                continue;
            }
            self.pipeline.check_stop().ok()?;
            let relation = match self.relate(own, candidate) {
                Ok(Err(word)) if left > FEW => return Some(word),
                Ok(Err(word)) => {
                    words.push(word);
                    continue;
                }
                Ok(Ok(Relation::Equal)) if other > *language => continue,
                Ok(Ok(relation)) => relation,
                Err(refusal) => {
                    found.refusal.get_or_insert((other, refusal));
                    Relation::Unknown
                }
            };
            found.relations.push((relation, other));
            if self.stops_at_first && relation != Relation::Unknown {
                break;
            }
        }
        // What is cleared costs nothing in later rounds.
        *candidates = Vec::new();
        None
    }

    /// It is a short cut, and says no if the time is up.
    fn rejects_any(&self, language: &Language, words: &[Word]) -> bool {
        if words.is_empty() {
            return false;
        }
        let verdicts = language.automaton.accepts_each_within(words, self.pipeline.budget.shared());
        verdicts.map_while(Result::ok).any(|accepts| !accepts)
    }

    /// How a language stands to another, or else a word that only it accepts.
    fn relate(&self, own: &Language, other: &Language) -> Result<Result<Relation, Word>, Refusal> {
        let _busy = self.pipeline.activity.working_at(format_args!("{} and {}", own.name, other.name));
        if let Answer::No(word) = self.included(own, other)? {
            return Ok(Err(word));
        }
        let has_more = self.rejects_any(own, other.word.as_slice()) || !self.included(other, own)?.is_yes();
        Ok(Ok(if has_more { Relation::Within } else { Relation::Equal }))
    }

    fn included(&self, left: &Language, right: &Language) -> Result<Answer, Refusal> {
        let test = |limits| check::included(&left.automaton, &right.automaton, self.backend, &limits);
        match test(self.pipeline.budget.shared()) {
            // A thread of its own takes up no other test while it holds the lock.
            Err(Refusal::Memory(_)) => std::thread::scope(|scope| {
                let retry = scope.spawn(|| {
                    let _alone = self.alone.lock();
                    test(self.pipeline.budget.exclusive())
                });
                retry.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }),
            answer => answer,
        }
    }
}
