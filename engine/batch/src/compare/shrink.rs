//! Shrinking a failing input, by delta debugging: a cut takes away a run of states, symbols or
//! transitions, long runs first, and stays if the failure does.

use std::ops::Range;

use nerode_automata::{Automaton, Class, Edge, Limits, Nfa, State, StateSet, SymbolSet};

/// Bounds the search, in states and transitions of the inputs tried.
const EFFORT: usize = 60_000_000;
/// What trying an input costs, beside its size.
const OVERHEAD: usize = 500;
/// An automaton this small is also tried with each state as the start, and with each pair merged.
const SMALL: usize = 48;

/// What each state is replaced by. A transition to `None` is dropped.
type Image = Vec<Option<State>>;

/// Returns the smallest input found on which `fails` gives something, and that.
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
            search.in_runs(side, Automaton::transitions, |automaton, run| {
                let kept = automaton
                    .edges()
                    .enumerate()
                    .filter(|(at, _)| !run.contains(at));
                rebuild(
                    automaton,
                    automaton.initial(),
                    kept.map(|(_, edge)| edge).collect(),
                )
            });
        }
        if size(&search.input) == before {
            return (search.input, search.failure);
        }
    }
}

/// States count first, then transitions.
fn size(input: &[Automaton]) -> (usize, usize) {
    (
        input.iter().map(Automaton::states).sum(),
        input.iter().map(Automaton::transitions).sum(),
    )
}

struct Search<T, F> {
    input: Vec<Automaton>,
    failure: T,
    fails: F,
    effort: usize,
}

impl<T, F: FnMut(&[Automaton]) -> Option<T>> Search<T, F> {
    /// Keeps a changed input if it is smaller and still fails.
    fn attempt(&mut self, change: impl FnOnce(&mut [Automaton])) -> bool {
        let (states, transitions) = size(&self.input);
        self.effort += OVERHEAD + states + transitions;
        if self.effort > EFFORT {
            return false;
        }
        let mut candidate = self.input.clone();
        change(&mut candidate);
        let failure = (size(&candidate) < (states, transitions))
            .then(|| (self.fails)(&candidate))
            .flatten();
        failure
            .map(|failure| (self.input, self.failure) = (candidate, failure))
            .is_some()
    }

    /// Cuts runs of whatever `count` counts. After a success it starts again from long runs.
    fn in_runs(
        &mut self,
        side: usize,
        count: fn(&Automaton) -> usize,
        cut: impl Fn(&Automaton, Range<usize>) -> Automaton,
    ) {
        let mut length = count(&self.input[side]).div_ceil(2);
        while length > 0 && self.effort <= EFFORT {
            let total = count(&self.input[side]);
            let mut runs = (0..total)
                .step_by(length)
                .rev()
                .map(|start| start..total.min(start + length));
            // Short runs of a large automaton would use up the effort for next to nothing.
            let shrank = runs
                .by_ref()
                .take(4 * SMALL)
                .any(|run| self.attempt(|input| input[side] = cut(&input[side], run)));
            length = if shrank {
                (2 * length).min(count(&self.input[side]).div_ceil(2))
            } else {
                length / 2
            };
        }
    }

    fn cut_symbols(&mut self, limits: &Limits) {
        for dropped in self.input[0].alphabet().sets().into_iter().take(4 * SMALL) {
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
        // Folding a run onto the other states keeps a complete automaton complete.
        self.in_runs(side, Automaton::states, |automaton, run| {
            let others = automaton.states() - run.len();
            let other = |state: usize| {
                state
                    .checked_rem(others)
                    .map(|at| at + run.len() * usize::from(at >= run.start))
            };
            replace(automaton, |state| {
                if run.contains(&state) {
                    other(state)
                } else {
                    Some(state)
                }
            })
        });
        self.in_runs(side, Automaton::states, |automaton, run| {
            replace(automaton, |state| (!run.contains(&state)).then_some(state))
        });
        // Skipping a run shortens a path.
        self.in_runs(side, Automaton::states, |automaton, run| {
            replace(automaton, |state| {
                Some(if run.contains(&state) {
                    run.end % automaton.states()
                } else {
                    state
                })
            })
        });
        for state in (0..SMALL).rev() {
            if self.input[side].states() > SMALL || state >= self.input[side].states() {
                continue;
            }
            let restart = |input: &mut [Automaton]| {
                input[side] = rebuild(
                    &input[side],
                    &[State::new(state)],
                    input[side].edges().collect(),
                );
            };
            let merge = |other| {
                move |input: &mut [Automaton]| {
                    input[side] = replace(&input[side], |old| {
                        Some(if old == state { other } else { old })
                    });
                }
            };
            if !self.attempt(restart) {
                (0..self.input[side].states()).any(|other| self.attempt(merge(other)));
            }
        }
    }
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
    edges
        .iter()
        .for_each(|&(source, _, target)| successors[source].push(target));
    let mut reached = StateSet::new(automaton.states());
    reached.extend(initial);
    reached.close(|state| &successors[state]);

    let kept = State::range(automaton.states()).filter(|&state| reached.contains(state));
    let mut number: Image = vec![None; automaton.states()];
    kept.clone()
        .zip(0..)
        .for_each(|(state, new)| number[state] = Some(State(new)));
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
