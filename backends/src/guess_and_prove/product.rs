//! The product of an NFA with a DFA that is meant to accept all of its words. It is polynomial.

use std::ops::Range;

use nerode_automata::{Class, Dfa, NONE, Nfa, State, Trail, bits};
use rayon::prelude::*;

use crate::support::probes::states_of_task;
use crate::tuning::TUNING;

/// A breadth-first search of the product of a trim NFA without ε-moves and a DFA.
///
/// A word is a counterexample if it leads to a pair of states that do not fit, as the caller of
/// [`step`](Self::step) judges, or if the NFA can read it and the DFA cannot. The search finds at
/// most one for each state of the DFA.
pub struct Product {
    pub dfa: Dfa,
    pub counterexamples: Vec<Vec<Class>>,
    /// For each state of the DFA, the bits of the NFA's states that have been met beside it.
    seen: Vec<u64>,
    /// The length of each of those bit sets, in words.
    width: usize,
    /// For each state of the DFA, whether it has its counterexample.
    has_failed: Vec<bool>,
    queue: Vec<Word>,
    /// For each word in turn, the states of the NFA that it is the first to pair with its partner.
    states: Vec<State>,
    trail: Trail,
    /// The first word that has not been followed.
    next: usize,
}

/// A word in the queue.
#[derive(Clone, Copy)]
struct Word {
    /// The state of the DFA that it leads to.
    partner: State,
    /// Where its states of the NFA end in [`Product::states`].
    end: usize,
}

/// What one thread has found by following some words. It has only read the product.
#[derive(Default)]
struct Found {
    /// The longer words that lead to a pair that had not been met.
    extensions: Vec<Extension>,
    /// For each of those in turn, the states of the NFA in such pairs.
    states: Vec<State>,
    /// The counterexamples: each is a word of the queue, or that with one more class.
    failures: Vec<(usize, Option<Class>)>,
    transitions: usize,
}

/// A word of the queue with one more class.
struct Extension {
    word: usize,
    class: Class,
    partner: State,
    /// Where its states are in [`Found::states`].
    states: Range<usize>,
}

impl Product {
    /// The memory that it takes at the start.
    pub fn first_footprint(nfa: &Nfa, dfa: &Dfa) -> usize {
        8 * nfa.states().div_ceil(64) * dfa.states()
    }

    /// The DFA accepts some word.
    pub fn new(nfa: &Nfa, dfa: Dfa) -> Self {
        let start = dfa.start().expect("it accepts some word");
        let width = nfa.states().div_ceil(64);
        let mut seen = vec![0; width * dfa.states()];
        for &state in nfa.initial() {
            bits::insert(&mut seen[start.index() * width..], state);
        }
        Self {
            counterexamples: Vec::new(),
            seen,
            width,
            has_failed: vec![false; dfa.states()],
            queue: vec![Word {
                partner: start,
                end: nfa.initial().len(),
            }],
            states: nfa.initial().to_vec(),
            trail: Trail::default(),
            next: 0,
            dfa,
        }
    }

    pub fn footprint(&self) -> usize {
        8 * (self.seen.len() + self.states.len()) + 48 * self.queue.len()
    }

    /// Follows the next words, and tells how many transitions that took. There are none once the
    /// search has ended.
    pub fn step(&mut self, nfa: &Nfa, fit: impl Fn(State, State) -> bool + Sync) -> Option<usize> {
        let tasks = self.take_tasks(nfa);
        let follow = |words: &Range<usize>| self.follow(nfa, words.clone(), &fit);
        let found: Vec<Found> = match &tasks[..] {
            [] => return None,
            [only] => vec![follow(only)],
            _ => tasks.par_iter().with_max_len(1).map(follow).collect(),
        };
        for found in &found {
            self.merge(found);
        }
        Some(found.iter().map(|found| found.transitions).sum())
    }

    /// Takes words from the queue, in ranges of about equal work.
    fn take_tasks(&mut self, nfa: &Nfa) -> Vec<Range<usize>> {
        let mut tasks = Vec::new();
        while self.next < self.queue.len() && tasks.len() < TUNING.tasks_of_batch {
            let first = self.next;
            let enough = self.start_of(first) + states_of_task(nfa);
            let smaller = self.queue[first..].partition_point(|word| word.end < enough);
            self.next = self.queue.len().min(first + smaller + 1);
            tasks.push(first..self.next);
        }
        tasks
    }

    /// Where the states of a word start.
    fn start_of(&self, word: usize) -> usize {
        word.checked_sub(1)
            .map_or(0, |before| self.queue[before].end)
    }

    fn follow(&self, nfa: &Nfa, words: Range<usize>, fit: impl Fn(State, State) -> bool) -> Found {
        let mut found = Found::default();
        // The row of the partner, with an entry for every class.
        let mut successors = vec![State(NONE); nfa.alphabet().class_count()];
        let mut unseen = Vec::new();
        for word in words {
            let Word { partner, end } = self.queue[word];
            let reached = &self.states[self.start_of(word)..end];
            found.transitions += reached.len();
            if !reached.iter().all(|&state| fit(state, partner)) {
                found.failures.push((word, None));
                continue;
            }

            let row = self.dfa.row(partner);
            for (class, successor) in row.iter() {
                successors[class] = successor;
            }
            found.transitions += row.len();
            found.transitions += self.list_unseen(nfa, reached, &successors, &mut unseen);
            found.add_extensions(word, &successors, &mut unseen);
            for &class in row.classes() {
                successors[class] = State(NONE);
            }
        }
        found
    }

    /// Lists the transitions of some states that lead to no pair that has been met. Returns the
    /// number of all their transitions.
    #[inline]
    fn list_unseen(
        &self,
        nfa: &Nfa,
        states: &[State],
        successors: &[State],
        unseen: &mut Vec<(Class, State)>,
    ) -> usize {
        let mut transitions = 0;
        for &state in states {
            let row = nfa.row(state);
            transitions += row.len();
            for (class, target) in row.iter() {
                let partner = successors[class];
                let is_seen = partner != State(NONE)
                    && bits::contains(&self.seen[partner.index() * self.width..], target);
                if !is_seen {
                    unseen.push((class, target));
                }
            }
        }
        transitions
    }

    /// Queues the words that a task has found, as far as earlier tasks have not brought their pairs.
    fn merge(&mut self, found: &Found) {
        for extension in &found.extensions {
            let seen = &mut self.seen[extension.partner.index() * self.width..][..self.width];
            let known = self.states.len();
            let states = found.states[extension.states.clone()].iter();
            self.states
                .extend(states.filter(|&&state| bits::insert_new(seen, state)));
            if self.states.len() > known {
                self.queue.push(Word {
                    partner: extension.partner,
                    end: self.states.len(),
                });
                self.trail.push(extension.word, extension.class);
            }
        }

        for &(word, class) in &found.failures {
            let has_failed = &mut self.has_failed[self.queue[word].partner];
            if !std::mem::replace(has_failed, true) {
                let mut counterexample = self.trail.word(word);
                counterexample.extend(class);
                self.counterexamples.push(counterexample);
            }
        }
    }
}

impl Found {
    /// Sorts the `unseen` transitions after a word by their classes, and empties that list.
    fn add_extensions(
        &mut self,
        word: usize,
        successors: &[State],
        unseen: &mut Vec<(Class, State)>,
    ) {
        unseen.sort_unstable_by_key(|&(class, _)| class);
        for on_class in unseen.chunk_by(|(class, _), (next, _)| class == next) {
            let (class, _) = on_class[0];
            let partner = successors[class];
            if partner == State(NONE) {
                self.failures.push((word, Some(class)));
                continue;
            }
            let first = self.states.len();
            self.states
                .extend(on_class.iter().map(|&(_, target)| target));
            self.extensions.push(Extension {
                word,
                class,
                partner,
                states: first..self.states.len(),
            });
        }
        unseen.clear();
    }
}
