//! Shrinking a failing input, by delta debugging: a cut takes away a run of states, symbols or
//! transitions, long runs first, and stays if the failure does.

use std::ops::Range;

use nerode_automata::{Automaton, Class, Edge, Limits, Nfa, State, StateSet, SymbolSet};

/// Bounds the search, in states and transitions of the inputs tried.
const MAX_EFFORT: usize = 60_000_000;
/// What trying an input costs, beside its size.
const OVERHEAD: usize = 500;
/// An automaton this small is also tried with each state as the start, and with each pair merged.
const SMALL: usize = 48;
/// The most runs of one length, and the most classes, that are tried in a pass. The short runs of a
/// large automaton would otherwise use up the effort for next to nothing.
const MAX_CUTS: usize = 4 * SMALL;

/// What each state is replaced by. A transition to `None` is dropped.
type Image = Vec<Option<State>>;

/// Returns the smallest input that was found to fail, and what `fails` returned for it.
pub fn shrink<T>(
    input: Vec<Automaton>,
    failure: T,
    limits: &Limits,
    fails: impl FnMut(&[Automaton]) -> Option<T>,
) -> (Vec<Automaton>, T) {
    let mut search = Search {
        input,
        failure,
        fails,
        effort: 0,
    };
    loop {
        let before = size(&search.input);
        search.cut_symbols(limits);
        for side in 0..search.input.len() {
            search.cut_states(side);
            search.in_runs(side, Automaton::transitions, without_transitions);
        }
        if size(&search.input) == before {
            return (search.input, search.failure);
        }
    }
}

/// The size of an input. States count first, then transitions.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    states: usize,
    transitions: usize,
}

fn size(input: &[Automaton]) -> Size {
    Size {
        states: input.iter().map(Automaton::states).sum(),
        transitions: input.iter().map(Automaton::transitions).sum(),
    }
}

struct Search<T, F> {
    input: Vec<Automaton>,
    failure: T,
    fails: F,
    effort: usize,
}

impl<T, F: FnMut(&[Automaton]) -> Option<T>> Search<T, F> {
    /// Keeps a changed input if it is smaller and still fails, and tells whether it did.
    fn attempt(&mut self, change: impl FnOnce(&mut [Automaton])) -> bool {
        let before = size(&self.input);
        self.effort += OVERHEAD + before.states + before.transitions;
        if self.effort > MAX_EFFORT {
            return false;
        }

        let mut candidate = self.input.clone();
        change(&mut candidate);
        if size(&candidate) >= before {
            return false;
        }
        let Some(failure) = (self.fails)(&candidate) else {
            return false;
        };
        self.input = candidate;
        self.failure = failure;
        true
    }

    /// Cuts runs of whatever `count` counts. After a success it starts again from long runs.
    fn in_runs(
        &mut self,
        side: usize,
        count: fn(&Automaton) -> usize,
        cut: impl Fn(&Automaton, Range<usize>) -> Automaton,
    ) {
        let mut length = count(&self.input[side]).div_ceil(2);
        while length > 0 && self.effort <= MAX_EFFORT {
            let total = count(&self.input[side]);
            let starts = (0..total).step_by(length).rev().take(MAX_CUTS);
            let mut runs = starts.map(|start| start..total.min(start + length));
            let shrank = runs.any(|run| self.attempt(|input| input[side] = cut(&input[side], run)));
            length = if shrank {
                (2 * length).min(count(&self.input[side]).div_ceil(2))
            } else {
                length / 2
            };
        }
    }

    fn cut_symbols(&mut self, limits: &Limits) {
        for dropped in self.input[0].alphabet().sets().into_iter().take(MAX_CUTS) {
            let keep = |set| {
                Ok(if set == dropped {
                    SymbolSet::default()
                } else {
                    set
                })
            };
            self.attempt(|input| {
                for automaton in input {
                    if let Ok(fewer) = automaton.map_symbols(keep, limits) {
                        *automaton = rebuild(&fewer, fewer.initial(), fewer.edges().collect());
                    }
                }
            });
        }
    }

    fn cut_states(&mut self, side: usize) {
        self.in_runs(side, Automaton::states, with_states_folded);
        self.in_runs(side, Automaton::states, without_states);
        self.in_runs(side, Automaton::states, with_states_skipped);
        for state in (0..SMALL).rev() {
            let states = self.input[side].states();
            if states <= SMALL && state < states {
                self.start_at_or_merge(side, state);
            }
        }
    }

    /// Tries a state as the only initial one, and failing that, merges it into each other in turn.
    fn start_at_or_merge(&mut self, side: usize, state: usize) {
        let start_there = |input: &mut [Automaton]| {
            let edges = input[side].edges().collect();
            input[side] = rebuild(&input[side], &[State::new(state)], edges);
        };
        if self.attempt(start_there) {
            return;
        }

        for other in 0..self.input[side].states() {
            let image = |old| Some(if old == state { other } else { old });
            if self.attempt(|input| input[side] = replace(&input[side], image)) {
                return;
            }
        }
    }
}

fn without_transitions(automaton: &Automaton, run: Range<usize>) -> Automaton {
    let kept = automaton
        .edges()
        .enumerate()
        .filter(|(position, _)| !run.contains(position));
    let edges = kept.map(|(_, edge)| edge).collect();
    rebuild(automaton, automaton.initial(), edges)
}

fn without_states(automaton: &Automaton, run: Range<usize>) -> Automaton {
    replace(automaton, |state| (!run.contains(&state)).then_some(state))
}

/// Spreads the transitions into a run of states over the other states, which keeps a complete
/// automaton complete.
fn with_states_folded(automaton: &Automaton, run: Range<usize>) -> Automaton {
    let others = automaton.states() - run.len();
    replace(automaton, |state| {
        if !run.contains(&state) {
            return Some(state);
        }
        let rank = state.checked_rem(others)?;
        Some(if rank < run.start {
            rank
        } else {
            rank + run.len()
        })
    })
}

/// Leads the transitions into a run of states to the state after it, which shortens a path.
fn with_states_skipped(automaton: &Automaton, run: Range<usize>) -> Automaton {
    replace(automaton, |state| {
        if run.contains(&state) {
            Some(run.end % automaton.states())
        } else {
            Some(state)
        }
    })
}

/// The automaton in which whatever led to a state leads to its image.
fn replace(automaton: &Automaton, image: impl Fn(usize) -> Option<usize>) -> Automaton {
    let image: Image = (0..automaton.states())
        .map(|state| image(state).map(State::new))
        .collect();
    let initial: Vec<State> = automaton
        .initial()
        .iter()
        .filter_map(|&state| image[state])
        .collect();
    let edges = automaton
        .edges()
        .filter_map(|(source, class, target)| Some((source, class, image[target]?)));
    rebuild(automaton, &initial, edges.collect())
}

/// The reachable part of an automaton with other initial states and transitions.
fn rebuild(automaton: &Automaton, initial: &[State], edges: Vec<Edge>) -> Automaton {
    let mut successors = vec![Vec::new(); automaton.states()];
    for &(source, _, target) in &edges {
        successors[source].push(target);
    }
    let mut reached = StateSet::new(automaton.states());
    reached.extend(initial);
    reached.close(|state| &successors[state]);

    let kept = State::range(automaton.states()).filter(|&state| reached.contains(state));
    let mut number: Image = vec![None; automaton.states()];
    for (state, new) in kept.clone().zip(0..) {
        number[state] = Some(State(new));
    }

    let renumber = |(source, class, target): (State, Class, State)| {
        Some((number[source]?, class, number[target]?))
    };
    let edges: Vec<Edge> = edges.into_iter().filter_map(renumber).collect();
    let initial = initial.iter().filter_map(|&state| number[state]).collect();
    let accepting = kept.map(|state| automaton.accepting()[state]).collect();
    Nfa::from_edges(automaton.alphabet().clone(), initial, accepting, &edges)
        .expect("the states are in range")
        .into()
}
