//! An NFA reduced by its simulation, and what is left of that as an order on its states.

use super::Simulation;
use crate::bits::{self, members};
use crate::{Edge, Limits, NONE, Nfa, Refusal, State};

/// Past this an NFA is left without an order. The relation then takes 1 GiB.
const MAX_PAIRS: usize = 2usize.saturating_pow(33);

/// And past so many steps, which are enough for a few passes however large the NFA is.
fn max_steps(nfa: &Nfa) -> usize {
    nfa.states().saturating_pow(2).saturating_add(super::MAX_STEPS)
}

/// A trim NFA without ε-moves, in which no state comes after one that it simulates.
#[derive(Clone, Debug)]
pub struct Ordered {
    nfa: Nfa,
    /// Where each state's words start in `below`, and one more for the end.
    starts: Vec<usize>,
    /// For each state, the set of those that it simulates, itself included. Only the words that are
    /// not zero are here, with their positions in `places`.
    below: Vec<u64>,
    places: Vec<u32>,
}

impl Ordered {
    /// With no state above another. The NFA is trim and has no ε-moves.
    pub fn flat(nfa: Nfa) -> Self {
        let states = || State::range(nfa.states());
        Self {
            starts: (0..=nfa.states()).collect(),
            below: states().map(|state| 1 << (state.0 % 64)).collect(),
            places: states().map(|state| state.0 / 64).collect(),
            nfa,
        }
    }

    /// Whether an NFA has few enough states for its simulation to be tried.
    pub fn is_feasible(nfa: &Nfa) -> bool {
        nfa.states().saturating_pow(2) <= MAX_PAIRS
    }

    /// Merges the states that simulate each other, and drops each transition whose target is below
    /// another on the same class. If the simulation is too costly to find, the order is flat.
    /// The NFA is trim and has no ε-moves.
    pub fn new(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        Self::if_sound(nfa, max_steps(nfa), |_| true, limits)
    }

    /// Like [`new`](Self::new), where the order seldom helps much. It is flat unless a few passes find it.
    pub fn if_quick(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        Self::if_sound(nfa, nfa.states().saturating_mul(nfa.states() / 4 + 4096), |_| true, limits)
    }

    /// Like [`new`](Self::new), with the simulation checked against its definition.
    pub fn checked(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        Self::if_sound(nfa, max_steps(nfa), |simulation| simulation.holds(nfa, nfa), limits)
    }

    fn if_sound(
        nfa: &Nfa,
        steps: usize,
        is_sound: impl FnOnce(&Simulation) -> bool,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        match Simulation::within(nfa, nfa, MAX_PAIRS, steps, limits)?.filter(is_sound) {
            Some(simulation) => Self::by(nfa, &simulation, limits),
            None => Ok(Self::flat(nfa.clone())),
        }
    }

    fn by(nfa: &Nfa, simulation: &Simulation, limits: &Limits) -> Result<Self, Refusal> {
        let representatives: Vec<State> =
            State::range(nfa.states()).map(|state| simulation.representative(state)).collect();
        let greatest = |states: &[State]| {
            let mut kept: Vec<State> = Vec::new();
            for state in states.iter().map(|&state| representatives[state]) {
                if !simulation.covers(&kept, state) {
                    kept.retain(|&lower| !simulation.covers(&[state], lower));
                    kept.push(state);
                }
            }
            kept
        };
        let initial = greatest(&nfa.initial);
        let (mut order, mut numbers, mut edges) =
            (initial.clone(), vec![NONE; nfa.states()], Vec::<Edge>::new());
        initial.iter().for_each(|&state| numbers[state] = 0);
        let mut next = 0;
        while let Some(&source) = order.get(next) {
            let row = nfa.row(source);
            for class in row.classes.chunk_by(|a, b| a == b).map(|same| same[0]) {
                for target in greatest(row.on(class)) {
                    edges.push((source, class, target));
                    order.extend((std::mem::replace(&mut numbers[target], 0) == NONE).then_some(target));
                }
            }
            limits.check_time()?;
            next += 1;
        }

        // A state has more states above it than any of those has.
        order.sort_by_cached_key(|&state| bits::count(simulation.above(state)));
        order.iter().zip(0..).for_each(|(&state, number)| numbers[state] = number);
        let new = |state: State| State(numbers[state]);
        edges.iter_mut().for_each(|edge| *edge = (new(edge.0), edge.1, new(edge.2)));
        let accepting = order.iter().map(|&state| nfa.accepting[state]).collect();
        let reduced =
            Nfa::assemble(nfa.alphabet.clone(), initial.into_iter().map(new).collect(), accepting, &edges);

        let mut rows: Vec<Vec<(u32, u64)>> = vec![Vec::new(); order.len()];
        let (mut column, mut total) = (vec![0; order.len()], 0);
        for (lowers, place) in order.chunks(64).zip(0..) {
            for (&lower, bit) in lowers.iter().zip(0..) {
                let uppers = members(simulation.above(lower)).filter(|&upper| numbers[upper] != NONE);
                uppers.for_each(|upper| column[new(upper)] |= 1 << bit);
            }
            for (row, word) in rows.iter_mut().zip(&mut column).filter(|(_, word)| **word != 0) {
                row.push((place, std::mem::take(word)));
                total += 1;
            }
            limits.admit(0, size_of_val(&simulation.above[..]) + 40 * total)?;
        }
        let mut ordered = Self {
            nfa: reduced,
            starts: vec![0],
            below: Vec::with_capacity(total),
            places: Vec::with_capacity(total),
        };
        for row in rows {
            ordered.places.extend(row.iter().map(|entry| entry.0));
            ordered.below.extend(row.iter().map(|entry| entry.1));
            ordered.starts.push(ordered.below.len());
        }
        Ok(ordered)
    }

    /// The automaton.
    pub fn nfa(&self) -> &Nfa {
        &self.nfa
    }

    /// Adds to a set of bits all that a state simulates, and tells the work that this was.
    #[inline]
    pub fn add_below(&self, state: State, set: &mut [u64]) -> usize {
        let range = self.starts[state]..self.starts[state.index() + 1];
        for (&place, word) in self.places[range.clone()].iter().zip(&self.below[range.clone()]) {
            set[place as usize] |= word;
        }
        range.len()
    }

    /// Each pair of a state and one just below it, with none between them, in the order of the first.
    pub fn steps_down(&self) -> Vec<(State, State)> {
        let (mut steps, mut reached) = (Vec::new(), vec![0; self.nfa.states().div_ceil(64)]);
        for upper in State::range(self.nfa.states()) {
            bits::insert(&mut reached, upper);
            let range = self.starts[upper]..self.starts[upper.index() + 1];
            for (&place, word) in self.places[range.clone()].iter().zip(&self.below[range.clone()]) {
                while let rest @ 1.. = word & !reached[place as usize] {
                    let lower = State(64 * place + rest.trailing_zeros());
                    self.add_below(lower, &mut reached);
                    steps.push((upper, lower));
                }
            }
            self.places[range].iter().for_each(|&place| reached[place as usize] = 0);
        }
        steps
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        self.nfa.footprint() + 8 * self.starts.len() + 12 * self.below.len()
    }
}
