//! The product of an NFA with a DFA that is meant to accept all of its words. It is polynomial.

use nerode_automata::{Class, Dfa, Nfa, State, Trail, bits};

use crate::support::buckets::Buckets;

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
    next: usize,
    buckets: Buckets,
}

/// A word in the queue.
#[derive(Clone, Copy)]
struct Word {
    /// The state of the DFA that it leads to.
    partner: State,
    /// Where its states of the NFA end in [`Product::states`].
    end: usize,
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
            buckets: Buckets::default(),
            dfa,
        }
    }

    pub fn footprint(&self) -> usize {
        8 * (self.seen.len() + self.states.len()) + 48 * self.queue.len()
    }

    /// Follows the next word, and tells how many transitions that took. There is none once the
    /// search has ended.
    pub fn step(&mut self, nfa: &Nfa, fit: impl Fn(State, State) -> bool) -> Option<usize> {
        let word = self.next;
        let &Word { partner, end } = self.queue.get(word)?;
        let first = word
            .checked_sub(1)
            .map_or(0, |before| self.queue[before].end);
        self.next += 1;

        let reached = &self.states[first..end];
        let mut steps = reached.len();
        if !reached.iter().all(|&state| fit(state, partner)) {
            if !self.has_failed[partner] {
                self.has_failed[partner] = true;
                self.counterexamples.push(self.trail.word(word));
            }
            return Some(steps);
        }

        self.buckets.reset(nfa.alphabet().class_count());
        for &state in reached {
            self.buckets.push_row(nfa.row(state));
        }
        for (class, targets) in self.buckets.iter() {
            steps += 2 + targets.len();
            if let Some(next) = self.dfa.step(partner, class) {
                let seen = &mut self.seen[next.index() * self.width..][..self.width];
                let known = self.states.len();
                for &target in targets {
                    if bits::insert_new(seen, target) {
                        self.states.push(target);
                    }
                }
                if self.states.len() > known {
                    self.queue.push(Word {
                        partner: next,
                        end: self.states.len(),
                    });
                    self.trail.push(word, class);
                }
            } else if !self.has_failed[partner] {
                self.has_failed[partner] = true;
                let mut counterexample = self.trail.word(word);
                counterexample.push(class);
                self.counterexamples.push(counterexample);
            }
        }
        Some(steps)
    }
}
