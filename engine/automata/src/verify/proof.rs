//! Proving that a DFA accepts the words of an NFA, however it was found, and without determinizing.
//!
//! That the DFA accepts all of the NFA's words is a search of their product. That it accepts no
//! other is an antichain search over pairs of a state and a subset, smallest subsets first. The
//! second can be far shorter on the mirror images, so both directions take turns.
//!
//! No backend uses this code. Forwards, a simulation makes more subsets lie within others. It is
//! first checked against its definition.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::antichain::{Antichain, Progress, Witness, completed};
use super::reversal::Reversal;
use crate::{Class, Dfa, Limits, Nfa, Refusal, SimulationNfa, State, Trail};

/// Estimates of the memory in the search of the product: for 64 states in the table of those seen,
/// for an entry of the queue, and for a node of the trail.
const BYTES_PER_SEEN_WORD: usize = 48;
const BYTES_PER_ENTRY: usize = 64;
const BYTES_PER_NODE: usize = 16;

/// A word that just one of the two accepts. They have one alphabet.
pub fn difference(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    let nfa = nfa.trim().without_epsilon(limits)?.into_owned();
    let dfa = dfa.trim().into_owned();
    if let Some(word) = only_of_nfa(&nfa, &dfa, limits)? {
        return Ok(Some(word));
    }
    if dfa.states() == 0 {
        return Ok(None);
    }
    only_of_dfa(&nfa, &dfa, limits)
}

/// A word that a trim DFA with some state accepts and the NFA does not.
///
/// The direction that has done less work takes the next step. One that meets a limit is replaced by
/// its refusal, and the other goes on alone.
fn only_of_dfa(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    // The two directions and the reversal of the DFA share the memory.
    let limits = &limits.with_max_bytes(limits.max_bytes / 3);
    let mut forwards = Ok(Antichain::new(
        &SimulationNfa::checked(nfa, limits)?,
        dfa.clone(),
    ));
    let mut backwards = Ok(Backwards::new(dfa));
    loop {
        let goes_backwards = match (&forwards, &backwards) {
            (Ok(forwards), Ok(backwards)) => backwards.work() < forwards.work(),
            (Ok(_), Err(_)) => false,
            (Err(_), Ok(_)) => true,
            (Err(refusal), Err(_)) => return Err(Refusal::clone(refusal)),
        };
        let progress = if goes_backwards {
            step_of(&mut backwards, |stage| stage.step(nfa, limits))
        } else {
            step_of(&mut forwards, |search| search.step(limits))
        };
        if let Progress::Done(witness) = progress {
            return Ok(witness);
        }
    }
}

/// Takes a step of a search. If that meets a limit, the search is replaced by its refusal.
fn step_of<S>(
    search: &mut Result<S, Refusal>,
    step: impl FnOnce(&mut S) -> Result<Progress, Refusal>,
) -> Progress {
    if let Ok(running) = search {
        match step(running) {
            Ok(progress) => return progress,
            Err(refusal) => *search = Err(refusal),
        }
    }
    Progress::Unfinished
}

/// The pairs of a state of the DFA and a state of the NFA that have been met. Those with the same
/// state of the DFA are bits, 64 to a word.
#[derive(Default)]
struct SeenPairs {
    words: HashMap<(State, u32), u64>,
}

impl SeenPairs {
    /// Adds the pairs of `partner` with each of some states, and returns the states of the new
    /// ones.
    fn insert_all(&mut self, partner: State, mut states: Vec<State>) -> Vec<State> {
        states.retain(|state| {
            let word = self.words.entry((partner, state.0 / 64)).or_default();
            let bit = 1 << (state.0 % 64);
            let is_new = *word & bit == 0;
            *word |= bit;
            is_new
        });
        states
    }
}

/// A word that a trim NFA accepts and the DFA does not.
fn only_of_nfa(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    let Some(start) = dfa.start() else {
        return Ok(nfa
            .initial()
            .first()
            .map(|&state| completed(Vec::new(), nfa, state)));
    };

    let mut seen = SeenPairs::default();
    let mut queue = VecDeque::from([(start, seen.insert_all(start, nfa.initial().to_vec()))]);
    let mut trail = Trail::default();
    let mut waiting_states = 0;
    let mut node = 0;
    while let Some((partner, states)) = queue.pop_front() {
        if !dfa.accepting()[partner] && states.iter().any(|&state| nfa.accepting()[state]) {
            return Ok(Some(trail.word(node)));
        }

        let mut seen_words = 0;
        for (class, targets) in targets(nfa, &states) {
            let Some(next) = dfa.step(partner, class) else {
                let prefix = [trail.word(node), vec![class]].concat();
                return Ok(Some(completed(prefix, nfa, targets[0])));
            };
            let new = seen.insert_all(next, targets);
            seen_words = seen.words.len();
            if !new.is_empty() {
                waiting_states += new.capacity();
                queue.push_back((next, new));
                trail.push(node, class);
            }
        }
        waiting_states = waiting_states.saturating_sub(states.capacity());
        node += 1;

        let bytes = BYTES_PER_SEEN_WORD * seen_words
            + BYTES_PER_ENTRY * queue.len()
            + size_of::<State>() * waiting_states
            + BYTES_PER_NODE * node;
        limits.admit(0, bytes)?;
    }
    Ok(None)
}

/// The targets of some states, for each class that has any.
fn targets(nfa: &Nfa, states: &[State]) -> impl Iterator<Item = (Class, Vec<State>)> + use<> {
    let mut targets = vec![Vec::new(); nfa.alphabet().class_count()];
    for &state in states {
        for (class, target) in nfa.row(state).iter() {
            targets[class].push(target);
        }
    }
    Class::range(targets.len())
        .zip(targets)
        .filter(|(_, targets)| !targets.is_empty())
}

/// The search on the mirror images. It first needs a DFA for the words of the given one backwards.
enum Backwards {
    Reversing(Box<Reversal>),
    Searching(Box<Antichain>),
}

impl Backwards {
    fn new(dfa: &Dfa) -> Self {
        Self::Reversing(Reversal::new(dfa).into())
    }

    fn step(&mut self, nfa: &Nfa, limits: &Limits) -> Result<Progress, Refusal> {
        match self {
            Self::Reversing(reversal) => {
                if let Some(dfa) = reversal.step(limits)? {
                    let mut search = Antichain::new(&SimulationNfa::unordered(nfa.reversed()), dfa);
                    search.add_work(reversal.work());
                    *self = Self::Searching(search.into());
                }
                Ok(Progress::Unfinished)
            }
            Self::Searching(search) => {
                let mut progress = search.step(limits)?;
                if let Progress::Done(Some(word)) = &mut progress {
                    word.reverse();
                }
                Ok(progress)
            }
        }
    }

    fn work(&self) -> usize {
        match self {
            Self::Reversing(reversal) => reversal.work(),
            Self::Searching(search) => search.work(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::least_witness;
    use crate::testing::random_nfa;
    use crate::{Automaton, Edge, Pair, Task, build};

    fn search_backwards(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Witness {
        let mut stage = Backwards::new(dfa);
        loop {
            if let Progress::Done(witness) = stage.step(nfa, limits).unwrap() {
                return witness;
            }
        }
    }

    #[test]
    fn the_proof_holds_for_the_right_dfa_and_finds_a_word_for_any_other() {
        let mut rng = fastrand::Rng::with_seed(4);
        let limits = &Limits::default();
        let mut wrong = 0;
        for round in 0..1500 {
            // The DFA of the same NFA, or of one with a transition more or less.
            let nfa = random_nfa(&mut rng, 14, 1 + round % 3);
            let mut edges: Vec<Edge> = nfa.edges().collect();
            let states = nfa.states() as u32;
            match rng.u8(..3) {
                0 if !edges.is_empty() => _ = edges.swap_remove(rng.usize(..edges.len())),
                1 if states > 0 => {
                    edges.push((State(rng.u32(..states)), Class(0), State(rng.u32(..states))))
                }
                _ => {}
            }
            let other = Nfa::assemble(
                nfa.alphabet().clone(),
                nfa.initial().into(),
                nfa.accepting().into(),
                &edges,
            );
            let other = build::determinize(&other.into(), limits).unwrap();

            let dfa = other.to_dfa(limits).unwrap();
            let own = Automaton::from(nfa.clone());
            let pair = Pair::new(&own, &other, limits).unwrap();
            let expected = least_witness(Task::Equivalence, &pair, limits).unwrap();
            let word = difference(&nfa, &dfa, limits).unwrap();
            assert_eq!(word.is_none(), expected.is_none(), "{nfa:?} {other:?}");
            if let Some(word) = word.map(|word| nfa.alphabet().spell(&word)) {
                assert_ne!(other.accepts(&word), own.accepts(&word));
                wrong += 1;
            }

            // Inputs this small end in the first turn forwards, so the other direction is tried
            // alone.
            let nfa = nfa.trim().without_epsilon(limits).unwrap().into_owned();
            let dfa = dfa.trim();
            if dfa.states() > 0 && only_of_nfa(&nfa, &dfa, limits) == Ok(None) {
                let word = search_backwards(&nfa, &dfa, limits);
                assert_eq!(word.is_none(), expected.is_none(), "{nfa:?} {other:?}");
                assert!(word.is_none_or(|word| !own.accepts(&nfa.alphabet().spell(&word))));
            }
        }
        assert!((100..1200).contains(&wrong), "{wrong}");
    }
}
