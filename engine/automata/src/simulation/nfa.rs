//! An NFA reduced by its simulation, and what is left of that as an order on its states.

use std::ops::Range;

use rayon::prelude::*;

use super::budget::MAX_STEPS;
use super::definition::is_simulation;
use super::refine;
use super::relation::{self, Relation, Word};
use crate::{Edge, Limits, NONE, Nfa, Refusal, State, bits};

/// An NFA with more pairs of states is left without an order. At this bound, the relation can take
/// 1.5 GiB.
const MAX_PAIRS: usize = 2usize.saturating_pow(33);
/// A quick attempt gets a step for every fourth pair of states, and this many more for each state.
const QUICK_STEPS_PER_STATE: usize = 4096;
/// While an NFA is reduced, the clock is read once in this many states.
const STATES_BETWEEN_CLOCKS: usize = 64;
/// A parallel task turns this many words of the order around, which repays its scratch memory.
const WORDS_OF_TASK: usize = 8;
/// The memory is checked after this many tasks. They add at most 100 MB.
const TASKS_OF_ROUND: usize = 8;

/// An NFA whose simulation takes more steps is left without an order. They are enough for a few
/// passes, however large the NFA is.
fn max_steps(nfa: &Nfa) -> usize {
    nfa.states().saturating_pow(2).saturating_add(MAX_STEPS)
}

/// A trim NFA without ε-moves, in which no state comes after one that it simulates.
#[derive(Clone, Debug)]
pub struct SimulationNfa {
    nfa: Nfa,
    /// Where each state's words start in `below`, and one more for the end.
    starts: Vec<usize>,
    /// For each state, the set of those that it simulates, itself included, without its empty
    /// words.
    below: Vec<Word>,
}

impl SimulationNfa {
    /// With no state above another. The NFA is trim and has no ε-moves.
    pub fn unordered(nfa: Nfa) -> Self {
        let itself = |state: State| Word {
            place: state.0 / 64,
            bits: 1 << (state.0 % 64),
        };
        Self {
            starts: (0..=nfa.states()).collect(),
            below: State::range(nfa.states()).map(itself).collect(),
            nfa,
        }
    }

    /// Whether an NFA has few enough states for its simulation to be tried.
    pub fn is_feasible(nfa: &Nfa) -> bool {
        nfa.states().saturating_pow(2) <= MAX_PAIRS
    }

    /// Merges the states that simulate each other, and drops each transition whose target is below
    /// another on the same class. If the simulation is too costly to find, no states are ordered.
    /// The NFA is trim and has no ε-moves.
    pub fn new(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        Self::if_sound(nfa, max_steps(nfa), |_| true, limits)
    }

    /// Like [`new`](Self::new), for uses in which the order seldom helps much. It is unordered
    /// unless a few passes find the simulation.
    pub fn if_quick(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        let steps = nfa
            .states()
            .saturating_mul(nfa.states() / 4 + QUICK_STEPS_PER_STATE);
        Self::if_sound(nfa, steps, |_| true, limits)
    }

    /// Like [`new`](Self::new), with the simulation checked against its definition.
    pub fn checked(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        let is_sound = |found: &Relation| is_simulation(nfa, nfa, |lower| found.above(lower));
        Self::if_sound(nfa, max_steps(nfa), is_sound, limits)
    }

    fn if_sound(
        nfa: &Nfa,
        steps: usize,
        is_sound: impl FnOnce(&Relation) -> bool,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        if Self::is_feasible(nfa)
            && let Some(simulation) = refine::greatest(nfa, nfa, steps, limits)?
            && is_sound(&simulation)
        {
            return Self::reduced_by(nfa, &simulation, limits);
        }
        Ok(Self::unordered(nfa.clone()))
    }

    fn reduced_by(nfa: &Nfa, simulation: &Relation, limits: &Limits) -> Result<Self, Refusal> {
        let counts: Vec<u32> = simulation
            .rows
            .iter()
            .map(|row| relation::count(row))
            .collect();
        let Reduced {
            mut states,
            initial,
            mut edges,
        } = Reduced::new(nfa, simulation, &counts, limits)?;

        // A state has more states above it than any of those has, so this puts them before it.
        states.sort_by_key(|&state| counts[state]);
        let mut numbers = vec![State(NONE); nfa.states()];
        for (&state, number) in states.iter().zip(0..) {
            numbers[state] = State(number);
        }

        for (source, _, target) in &mut edges {
            *source = numbers[*source];
            *target = numbers[*target];
        }
        let initial = initial.iter().map(|&state| numbers[state]).collect();
        let accepting = states.iter().map(|&state| nfa.accepting[state]).collect();
        let (nfa, order) = nfa.join_if_large(
            || Nfa::assemble(nfa.alphabet.clone(), initial, accepting, &edges),
            || transposed(simulation, &states, &numbers, limits),
        );
        let (starts, below) = order?;
        Ok(Self { nfa, starts, below })
    }

    /// The automaton.
    pub fn nfa(&self) -> &Nfa {
        &self.nfa
    }

    /// Adds to a set of bits all that a state simulates. Returns the number of words it touched.
    #[inline]
    pub fn add_below(&self, state: State, set: &mut [u64]) -> usize {
        let below = self.below(state);
        for word in below {
            set[word.place as usize] |= word.bits;
        }
        below.len()
    }

    #[inline]
    fn below(&self, state: State) -> &[Word] {
        &self.below[self.starts[state]..self.starts[state.index() + 1]]
    }

    /// The covering pairs of the order: each state with each one below it that has no other between
    /// them. They are sorted by the upper state.
    pub fn covering_pairs(&self) -> Vec<(State, State)> {
        let mut steps = Vec::new();
        let mut reached = vec![0; self.nfa.states().div_ceil(64)];
        for upper in State::range(self.nfa.states()) {
            bits::insert(&mut reached, upper);
            for &Word { place, bits } in self.below(upper) {
                while let rest @ 1.. = bits & !reached[place as usize] {
                    let lower = State(64 * place + rest.trailing_zeros());
                    self.add_below(lower, &mut reached);
                    steps.push((upper, lower));
                }
            }
            for word in self.below(upper) {
                reached[word.place as usize] = 0;
            }
        }
        steps
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        self.nfa.footprint() + size_of_val(&self.below[..]) + 8 * self.starts.len()
    }
}

/// The reachable part of an NFA, after merging the states that simulate each other and dropping
/// each target that is below another on its class. States keep their old numbers.
struct Reduced {
    states: Vec<State>,
    initial: Vec<State>,
    edges: Vec<Edge>,
}

impl Reduced {
    /// `counts` tells how many states are above each.
    fn new(
        nfa: &Nfa,
        simulation: &Relation,
        counts: &[u32],
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let representatives = representatives(simulation, counts);
        let mut marked = vec![0; nfa.states().div_ceil(64)];
        // Leaves in `kept` the representatives of these states that are below no other of them.
        let mut keep_greatest = |states: &[State], kept: &mut Vec<State>| {
            let merged = || states.iter().map(|&state| representatives[state]);
            kept.clear();
            for state in merged() {
                if bits::insert_new(&mut marked, state) {
                    kept.push(state);
                }
            }
            if kept.len() > 1 {
                kept.retain(|&state| !simulation.has_other_above(state, &marked));
            }
            merged().for_each(|state| marked[state.index() / 64] = 0);
        };

        let mut initial = Vec::new();
        keep_greatest(&nfa.initial, &mut initial);
        let mut is_seen = vec![false; nfa.states()];
        for &state in &initial {
            is_seen[state] = true;
        }

        let mut states = initial.clone();
        let mut edges = Vec::with_capacity(nfa.transitions());
        let mut greatest = Vec::new();
        let mut next = 0;
        while let Some(&source) = states.get(next) {
            for (class, targets) in nfa.row(source).by_class() {
                keep_greatest(targets, &mut greatest);
                edges.extend(greatest.iter().map(|&target| (source, class, target)));
                for &target in &greatest {
                    if !is_seen[target] {
                        is_seen[target] = true;
                        states.push(target);
                    }
                }
            }
            next += 1;
            if next % STATES_BETWEEN_CLOCKS == 0 {
                limits.check_time()?;
            }
        }
        Ok(Self {
            states,
            initial,
            edges,
        })
    }
}

/// For each state, the least of those that simulate it and that it simulates. Those are the states
/// above it that have as many above them as it has.
fn representatives(simulation: &Relation, counts: &[u32]) -> Vec<State> {
    let mut representatives = vec![State(NONE); counts.len()];
    for state in State::range(counts.len()) {
        if representatives[state].0 == NONE {
            let equals = simulation
                .above(state)
                .filter(|&upper| counts[upper] == counts[state]);
            equals.for_each(|upper| representatives[upper] = state);
        }
    }
    representatives
}

/// For each of some states, those of them that it simulates, under their new numbers. Returns the
/// fields `starts` and `below` of a [`SimulationNfa`].
fn transposed(
    simulation: &Relation,
    states: &[State],
    numbers: &[State],
    limits: &Limits,
) -> Result<(Vec<usize>, Vec<Word>), Refusal> {
    let held = simulation.footprint();
    let mut found: Vec<(State, Word)> = Vec::new();
    let words = states.len().div_ceil(64);
    for first in (0..words).step_by(TASKS_OF_ROUND * WORDS_OF_TASK) {
        let tasks = (first..words).into_par_iter().step_by(WORDS_OF_TASK);
        let of_task = |first: usize| {
            let places = first..words.min(first + WORDS_OF_TASK);
            words_below(simulation, states, numbers, places)
        };
        let parts: Vec<_> = tasks.take(TASKS_OF_ROUND).map(of_task).collect();
        found.extend(parts.into_iter().flatten());
        limits.admit(0, held + 3 * size_of_val(&found[..]))?;
    }
    Ok(grouped_by_state(found, states.len()))
}

/// The words at some places of the sets that [`transposed`] makes, each after its upper state.
fn words_below(
    simulation: &Relation,
    states: &[State],
    numbers: &[State],
    places: Range<usize>,
) -> Vec<(State, Word)> {
    // For each upper state, which of the 64 lower states at hand are below it. An extra slot takes
    // the upper states that were dropped. It is never zero, so it is never noted as touched.
    let mut lowers_of = vec![0u64; states.len() + 1];
    let mut touched = Vec::new();
    let mut found = Vec::new();
    for place in places {
        lowers_of[states.len()] = !0;
        for (&lower, bit) in states[64 * place..].iter().zip(0..64) {
            for upper in simulation.above(lower) {
                let slot = numbers[upper].index().min(states.len());
                if lowers_of[slot] == 0 {
                    touched.push(State::new(slot));
                }
                lowers_of[slot] |= 1 << bit;
            }
        }
        let place = place as u32;
        found.extend(touched.drain(..).map(|upper| {
            let bits = std::mem::take(&mut lowers_of[upper]);
            (upper, Word { place, bits })
        }));
    }
    found
}

/// A counting sort. Returns where each state's words start, with one more for the end, and the
/// words.
fn grouped_by_state(found: Vec<(State, Word)>, states: usize) -> (Vec<usize>, Vec<Word>) {
    let mut starts = vec![0; states + 1];
    for (upper, _) in &found {
        starts[upper.index() + 1] += 1;
    }
    for upper in 1..starts.len() {
        starts[upper] += starts[upper - 1];
    }

    let mut cursors = starts.clone();
    let mut below = vec![Word { place: 0, bits: 0 }; found.len()];
    for (upper, word) in found {
        below[cursors[upper]] = word;
        cursors[upper] += 1;
    }
    (starts, below)
}
