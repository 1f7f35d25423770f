//! An NFA reduced by its simulation, and what is left of that as an order on its states.

use super::relation::{self, Relation, Word};
use crate::{Edge, Limits, NONE, Nfa, Refusal, State, bits};

/// Past this an NFA is left without an order. The relation can then take 1.5 GiB.
const MAX_PAIRS: usize = 2usize.saturating_pow(33);

/// And past so many steps, which are enough for a few passes however large the NFA is.
fn max_steps(nfa: &Nfa) -> usize {
    nfa.states()
        .saturating_pow(2)
        .saturating_add(super::MAX_STEPS)
}

/// A trim NFA without ε-moves, in which no state comes after one that it simulates.
#[derive(Clone, Debug)]
pub struct SimulationNfa {
    nfa: Nfa,
    /// Where each state's words start in `below`, and one more for the end.
    starts: Vec<usize>,
    /// For each state, the set of those that it simulates, itself included, without its empty words.
    below: Vec<Word>,
}

impl SimulationNfa {
    /// With no state above another. The NFA is trim and has no ε-moves.
    pub fn flat(nfa: Nfa) -> Self {
        let states = || State::range(nfa.states());
        Self {
            starts: (0..=nfa.states()).collect(),
            below: states()
                .map(|state| Word {
                    place: state.0 / 64,
                    bits: 1 << (state.0 % 64),
                })
                .collect(),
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
        Self::if_sound(
            nfa,
            nfa.states().saturating_mul(nfa.states() / 4 + 4096),
            |_| true,
            limits,
        )
    }

    /// Like [`new`](Self::new), with the simulation checked against its definition.
    pub fn checked(nfa: &Nfa, limits: &Limits) -> Result<Self, Refusal> {
        let is_sound =
            |found: &Relation| super::is_simulation([nfa, nfa], |lower| found.above(lower));
        Self::if_sound(nfa, max_steps(nfa), is_sound, limits)
    }

    fn if_sound(
        nfa: &Nfa,
        steps: usize,
        is_sound: impl FnOnce(&Relation) -> bool,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let found = if Self::is_feasible(nfa) {
            super::refine::greatest(nfa, nfa, steps, limits)?
        } else {
            None
        };
        match found.filter(is_sound) {
            Some(simulation) => Self::by(nfa, &simulation, limits),
            None => Ok(Self::flat(nfa.clone())),
        }
    }

    fn by(nfa: &Nfa, simulation: &Relation, limits: &Limits) -> Result<Self, Refusal> {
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

        // A state has more states above it than any of those has.
        states.sort_by_key(|&state| counts[state]);
        let mut numbers = vec![State(NONE); nfa.states()];
        State::range(states.len()).for_each(|number| numbers[states[number]] = number);
        edges
            .iter_mut()
            .for_each(|edge| *edge = (numbers[edge.0], edge.1, numbers[edge.2]));
        let initial = initial.iter().map(|&state| numbers[state]).collect();
        let accepting = states.iter().map(|&state| nfa.accepting[state]).collect();
        let nfa = Nfa::assemble(nfa.alphabet.clone(), initial, accepting, &edges);

        let (starts, below) = transposed(simulation, &states, &numbers, limits)?;
        Ok(Self { nfa, starts, below })
    }

    /// The automaton.
    pub fn nfa(&self) -> &Nfa {
        &self.nfa
    }

    /// Adds to a set of bits all that a state simulates, and tells the work that this was.
    #[inline]
    pub fn add_below(&self, state: State, set: &mut [u64]) -> usize {
        let below = self.below(state);
        below
            .iter()
            .for_each(|word| set[word.place as usize] |= word.bits);
        below.len()
    }

    #[inline]
    fn below(&self, state: State) -> &[Word] {
        &self.below[self.starts[state]..self.starts[state.index() + 1]]
    }

    /// Each pair of a state and one just below it, with none between them, in the order of the first.
    pub fn steps_down(&self) -> Vec<(State, State)> {
        let (mut steps, mut reached) = (Vec::new(), vec![0; self.nfa.states().div_ceil(64)]);
        for upper in State::range(self.nfa.states()) {
            bits::insert(&mut reached, upper);
            for &Word { place, bits } in self.below(upper) {
                while let rest @ 1.. = bits & !reached[place as usize] {
                    let lower = State(64 * place + rest.trailing_zeros());
                    self.add_below(lower, &mut reached);
                    steps.push((upper, lower));
                }
            }
            self.below(upper)
                .iter()
                .for_each(|word| reached[word.place as usize] = 0);
        }
        steps
    }

    /// Roughly the memory that it holds, in bytes.
    pub fn footprint(&self) -> usize {
        self.nfa.footprint() + 8 * self.starts.len() + 12 * self.below.len()
    }
}

/// What can be reached of an NFA, once states that simulate each other are one, and no target is below another.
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
        let mut keep_greatest = |states: &[State], kept: &mut Vec<State>| {
            let merged = || states.iter().map(|&state| representatives[state]);
            kept.clear();
            kept.extend(merged().filter(|&state| bits::insert_new(&mut marked, state)));
            if kept.len() > 1 {
                kept.retain(|&state| !simulation.has_other_above(state, &marked));
            }
            merged().for_each(|state| marked[state.index() / 64] = 0);
        };
        let mut initial = Vec::new();
        keep_greatest(&nfa.initial, &mut initial);
        let mut is_seen = vec![false; nfa.states()];
        initial.iter().for_each(|&state| is_seen[state] = true);
        let mut states = initial.clone();
        let mut edges = Vec::with_capacity(nfa.transitions());
        let mut greatest = Vec::new();
        let mut next = 0;
        while let Some(&source) = states.get(next) {
            for (class, targets) in nfa.row(source).by_class() {
                keep_greatest(targets, &mut greatest);
                edges.extend(greatest.iter().map(|&target| (source, class, target)));
                states.extend(
                    greatest
                        .iter()
                        .filter(|&&target| !std::mem::replace(&mut is_seen[target], true)),
                );
            }
            next += 1;
            if next % 64 == 0 {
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

/// For each state, the least of those that simulate it and that it simulates. They have as many states above them.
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

/// For each of some states, those of them that it simulates, under their new numbers.
fn transposed(
    simulation: &Relation,
    states: &[State],
    numbers: &[State],
    limits: &Limits,
) -> Result<(Vec<usize>, Vec<Word>), Refusal> {
    let held = simulation.footprint();
    // The slot after the last takes the pairs of the states that are left out.
    let mut lowers_of = vec![0u64; states.len() + 1];
    let mut touched = Vec::new();
    let mut found: Vec<(State, Word)> = Vec::new();
    for (lowers, place) in states.chunks(64).zip(0..) {
        lowers_of[states.len()] = !0;
        for (&lower, bit) in lowers.iter().zip(0..) {
            for upper in simulation.above(lower) {
                let slot = numbers[upper].index().min(states.len());
                if lowers_of[slot] == 0 {
                    touched.push(State::new(slot));
                }
                lowers_of[slot] |= 1 << bit;
            }
        }
        found.extend(touched.drain(..).map(|upper| {
            (
                upper,
                Word {
                    place,
                    bits: std::mem::take(&mut lowers_of[upper]),
                },
            )
        }));
        limits.admit(0, held + 3 * size_of_val(&found[..]))?;
    }
    let mut starts = vec![0; states.len() + 1];
    found
        .iter()
        .for_each(|(upper, _)| starts[upper.index() + 1] += 1);
    (1..starts.len()).for_each(|upper| starts[upper] += starts[upper - 1]);
    let mut cursors = starts.clone();
    let mut below = vec![Word { place: 0, bits: 0 }; found.len()];
    for (upper, word) in found {
        below[cursors[upper]] = word;
        cursors[upper] += 1;
    }
    Ok((starts, below))
}
