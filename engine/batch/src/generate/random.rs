//! Random DFAs and NFAs. A seed gives the same automata on every machine.

use std::collections::BTreeSet;
use std::sync::Arc;

use nerode_automata::{Alphabet, Automaton, Dfa, NONE, Nfa, State};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::recipe::Recipe;

/// The random numbers for one automaton. Sampling is spelled out here, so that it cannot change
/// with a library's version.
pub struct Random {
    generator: Xoshiro256PlusPlus,
}

impl Random {
    pub fn new(seed: u64, index: u64) -> Self {
        let base = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Self {
            generator: Xoshiro256PlusPlus::seed_from_u64(base ^ index),
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.generator.next_u64()) * bound as u128) >> 64) as usize
    }

    fn chance(&mut self, probability: f64) -> bool {
        ((self.generator.next_u64() >> 11) as f64) < probability * (1u64 << 53) as f64
    }

    /// Removes a random element.
    pub fn take<T>(&mut self, pool: &mut Vec<T>) -> T {
        pool.swap_remove(self.below(pool.len()))
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// `count` different numbers below a bound, by Floyd's algorithm.
    fn sample(&mut self, count: usize, bound: usize) -> BTreeSet<usize> {
        let mut chosen = BTreeSet::new();
        for top in bound - count.min(bound)..bound {
            if !chosen.insert(self.below(top + 1)) {
                chosen.insert(top);
            }
        }
        chosen
    }
}

/// Each state becomes the target of a random free transition of the earlier ones, which makes all
/// reachable. The other transitions get uniformly random targets.
pub fn dfa(states: usize, accepting: f64, alphabet: &Arc<Alphabet>, random: &mut Random) -> Dfa {
    let symbols = alphabet.class_count();
    let mut table = vec![State(NONE); states * symbols];
    let mut free = Vec::new();
    for state in 0..states {
        if state > 0 {
            table[random.take::<u32>(&mut free) as usize] = State::new(state);
        }
        free.extend((state * symbols..(state + 1) * symbols).map(|cell| cell as u32));
    }

    for target in &mut table {
        if *target == State(NONE) {
            *target = State::new(random.below(states));
        }
    }
    let accepting = (0..states).map(|_| random.chance(accepting)).collect();
    Dfa::from_table(alphabet.clone(), State(0), accepting, table).expect("the table is complete")
}

/// The model of Tabakov and Vardi: one initial state, and for each symbol a fixed number of
/// different transitions. A fixed number of states accept, the initial one among them.
pub fn nfa(recipe: &Recipe, alphabet: &Arc<Alphabet>, random: &mut Random) -> Automaton {
    let states = recipe.states;
    let share = |share: f64| (share * states as f64).round() as usize;
    let mut edges = Vec::new();
    for &class in alphabet.classes() {
        let pairs = random.sample(share(recipe.density), states * states);
        edges.extend(
            pairs
                .into_iter()
                .map(|pair| (State::new(pair / states), class, State::new(pair % states))),
        );
    }

    let mut accepting = vec![false; states];
    accepting[0] = recipe.accepting > 0.0;
    for other in random.sample(share(recipe.accepting).saturating_sub(1), states - 1) {
        accepting[other + 1] = true;
    }
    Nfa::from_edges(alphabet.clone(), vec![State(0)], accepting, &edges)
        .expect("the edges are in range")
        .into()
}
