//! The maximal simulation: `p` simulates `q` when it can answer each of `q`'s moves with a move on
//! the same class to a state that simulates `q`'s target, and accepts if `q` does. Then `p` accepts
//! every word that `q` accepts, and a subset that has `p` can do without `q`.
//!
//! The relation is a matrix of bits, shrunk to its greatest fixed point from a worklist. It takes
//! n² bits, and O(n m) steps for each pass over the states; real automata need a few passes.

use std::collections::VecDeque;

use crate::{Class, Incoming, Limits, Nfa, Refusal, State};

/// Past this many steps the relation is not worth waiting for.
const MAX_STEPS: usize = 1 << 30;
const MAX_STATES: usize = 1 << 14;

pub(super) struct Simulation {
    words: usize,
    /// A row for each state, with a bit for each state that simulates it.
    above: Vec<u64>,
    /// The least of the states that simulate a state and that it simulates.
    representative: Vec<State>,
}

impl Simulation {
    /// The simulation of an NFA without ε-moves, unless it is too costly.
    pub fn of(nfa: &Nfa, limits: &Limits) -> Result<Option<Self>, Refusal> {
        let (states, words) = (nfa.states(), nfa.states().div_ceil(64));
        let classes = nfa.alphabet.class_count();
        if states > MAX_STATES {
            return Ok(None);
        }
        limits.admit(0, 8 * words * (states + classes))?;
        let mut incoming: Incoming<(Class, State)> = Incoming::default();
        incoming.rebuild(states, || nfa.edges().map(|(source, class, target)| (target, (class, source))));

        let (mut all, mut accepting) = (vec![0; words], vec![0; words]);
        for state in State::range(states) {
            insert(&mut all, state);
            if nfa.accepting[state] {
                insert(&mut accepting, state);
            }
        }
        let mut above: Vec<u64> = nfa
            .accepting
            .iter()
            .flat_map(|&accepts| if accepts { &accepting } else { &all })
            .copied()
            .collect();

        // Constraints flow backwards from acceptance, so that is the order to try.
        let mut queue: VecDeque<State> = backwards_order(nfa, &incoming).into();
        let mut queued = vec![true; states];
        // For each class, the states that can move on it to one that simulates `target`.
        let mut answers = vec![0; classes * words];
        let mut steps = 0;
        while let Some(target) = queue.pop_front() {
            queued[target] = false;
            answers.fill(0);
            for answer in members(&above[target.index() * words..][..words]) {
                steps += 1 + incoming.of(answer).len();
                incoming
                    .of(answer)
                    .iter()
                    .for_each(|&(class, source)| insert(&mut answers[class.index() * words..], source));
            }
            for &(class, source) in incoming.of(target) {
                let mut lost = 0;
                for (word, allowed) in
                    above[source.index() * words..][..words].iter_mut().zip(&answers[class.index() * words..])
                {
                    lost |= *word & !allowed;
                    *word &= allowed;
                }
                if lost != 0 && !std::mem::replace(&mut queued[source], true) {
                    queue.push_back(source);
                }
            }
            steps += words * (classes + incoming.of(target).len()) / 4;
            if steps > MAX_STEPS {
                return Ok(None);
            }
        }

        let mut simulation = Self { words, above, representative: Vec::new() };
        let least_equal = |state: State| {
            members(&simulation.above[state.index() * words..][..words])
                .find(|&other| simulation.simulates(state, other))
        };
        simulation.representative =
            State::range(states).map(|state| least_equal(state).unwrap_or(state)).collect();
        Ok(Some(simulation))
    }

    fn simulates(&self, upper: State, lower: State) -> bool {
        self.above[lower.index() * self.words + upper.index() / 64] >> (upper.0 % 64) & 1 == 1
    }

    /// Collects the representatives of the states that none of the others is strictly above.
    pub fn maximal(&self, states: impl Iterator<Item = State>, maximal: &mut Vec<State>) {
        for state in states.map(|state| self.representative[state]) {
            if !maximal.iter().any(|&upper| self.simulates(upper, state)) {
                maximal.retain(|&lower| !self.simulates(state, lower));
                maximal.push(state);
            }
        }
    }
}

/// Every state, those nearest to acceptance first.
fn backwards_order(nfa: &Nfa, incoming: &Incoming<(Class, State)>) -> Vec<State> {
    let mut seen = nfa.accepting.clone();
    let mut order: Vec<State> = State::range(nfa.states()).filter(|&state| seen[state]).collect();
    let mut next = 0;
    while let Some(&state) = order.get(next) {
        let sources = incoming.of(state).iter().map(|&(_, source)| source);
        order.extend(sources.filter(|&source| !std::mem::replace(&mut seen[source], true)));
        next += 1;
    }
    order.extend(State::range(nfa.states()).filter(|&state| !seen[state]));
    order
}

fn insert(set: &mut [u64], state: State) {
    set[state.index() / 64] |= 1 << (state.0 % 64);
}

fn members(set: &[u64]) -> impl Iterator<Item = State> {
    set.iter().zip((0..).step_by(64)).flat_map(|(&word, base)| {
        let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(move |rest| State(base + rest.trailing_zeros()))
    })
}
