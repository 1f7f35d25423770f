//! The product of an NFA with a DFA that is meant to accept all of its words. It is polynomial.

use nerode_automata::{Class, Dfa, Nfa, State, Trail, bits};

use crate::support::buckets::Buckets;

/// The search for shortest words that lead a trim NFA without ε-moves to a state that does not fit that of the
/// DFA, or on which the DFA has no way to go. It finds at most one for each state of the DFA.
pub struct Product {
    pub dfa: Dfa,
    pub counterexamples: Vec<Vec<Class>>,
    /// For each state of the DFA, the bits of the NFA's states that have been met beside it.
    seen: Vec<u64>,
    width: usize,
    has_failed: Vec<bool>,
    /// For each word, its state of the DFA, and where those states end in `states` that it is the first to bring there.
    queue: Vec<(State, usize)>,
    states: Vec<State>,
    trail: Trail,
    next: usize,
    buckets: Buckets,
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
        nfa.initial()
            .iter()
            .for_each(|&state| bits::insert(&mut seen[start.index() * width..], state));
        Self {
            counterexamples: Vec::new(),
            seen,
            width,
            has_failed: vec![false; dfa.states()],
            queue: vec![(start, nfa.initial().len())],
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

    /// Follows the next word, and tells how many transitions that took. There is none once the search has ended.
    pub fn step(&mut self, nfa: &Nfa, fit: impl Fn(State, State) -> bool) -> Option<usize> {
        let word = self.next;
        let &(partner, end) = self.queue.get(word)?;
        let first = word.checked_sub(1).map_or(0, |before| self.queue[before].1);
        self.next += 1;
        let reached = &self.states[first..end];
        let mut steps = reached.len();
        if !reached.iter().all(|&state| fit(state, partner)) {
            if !std::mem::replace(&mut self.has_failed[partner], true) {
                self.counterexamples.push(self.trail.word(word));
            }
            return Some(steps);
        }
        self.buckets.reset(nfa.alphabet().class_count());
        for &state in reached {
            nfa.row(state)
                .iter()
                .for_each(|(class, target)| self.buckets.push(class, target));
        }
        for (class, targets) in self.buckets.iter() {
            steps += 2 + targets.len();
            if let Some(next) = self.dfa.step(partner, class) {
                let seen = &mut self.seen[next.index() * self.width..][..self.width];
                let known = self.states.len();
                self.states.extend(
                    targets
                        .iter()
                        .filter(|&&target| bits::insert_new(seen, target)),
                );
                if self.states.len() > known {
                    self.queue.push((next, self.states.len()));
                    self.trail.push(word, class);
                }
            } else if !std::mem::replace(&mut self.has_failed[partner], true) {
                self.counterexamples
                    .push([self.trail.word(word), vec![class]].concat());
            }
        }
        Some(steps)
    }
}
