//! Proving that a DFA accepts the words of an NFA, however it was found, and without determinizing.
//!
//! That the DFA accepts all of the NFA's words is a search of their product. That it accepts no other
//! is an antichain search over pairs of a state and a subset, smallest subsets first. The second can
//! be far shorter on the mirror images, so both directions take turns.
//!
//! No backend uses this code. Forwards, a simulation makes more subsets lie within others. It is
//! first checked against its definition.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::family::Family;
use super::successors::{AT_ONCE, Set, Successors, packed};
use crate::{
    Alphabet, Class, Dfa, Limits, Nfa, Refusal, Rows, SimulationNfa, State, Trail, bits, paths,
};

type Witness = Option<Vec<Class>>;

/// A word that just one of the two accepts. They have one alphabet.
pub fn difference(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    let nfa = nfa.trim().without_epsilon(limits)?.into_owned();
    let dfa = dfa.trim().into_owned();
    if let Some(word) = only_of_nfa(&nfa, &dfa, limits)? {
        return Ok(Some(word));
    } else if dfa.states() == 0 {
        return Ok(None);
    }
    // The two directions and the turning of the DFA share the memory.
    let limits = &limits.with_max_bytes(limits.max_bytes / 3);
    let mut forwards = Ok(Proof::new(
        &SimulationNfa::checked(&nfa, limits)?,
        dfa.clone(),
    ));
    let mut backwards = Ok(Backwards::Turning(Turning::new(&dfa).into()));
    loop {
        let is_behind = |stage: &Backwards| {
            forwards
                .as_ref()
                .is_ok_and(|proof| stage.work() < proof.work())
        };
        let goes_backwards = backwards
            .as_ref()
            .is_ok_and(|stage| forwards.is_err() || is_behind(stage));
        let answer = if goes_backwards {
            step_of(&mut backwards, |stage| stage.step(&nfa, limits))
        } else {
            step_of(&mut forwards, |proof| proof.step(limits))
        };
        match (answer, &forwards, &backwards) {
            (Some(witness), ..) => return Ok(witness),
            (None, Err(refusal), Err(_)) => return Err(refusal.clone()),
            _ => {}
        }
    }
}

/// A search that meets a limit is replaced by its refusal.
fn step_of<S>(
    search: &mut Result<S, Refusal>,
    step: impl FnOnce(&mut S) -> Result<Option<Witness>, Refusal>,
) -> Option<Witness> {
    step(search.as_mut().ok()?).unwrap_or_else(|refusal| {
        *search = Err(refusal);
        None
    })
}

/// A word that a trim NFA accepts and the DFA does not.
fn only_of_nfa(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    let Some(start) = dfa.start() else {
        return Ok(nfa
            .initial()
            .first()
            .map(|&state| completed(Vec::new(), nfa, state)));
    };
    // For each state of the DFA, the states of the NFA that have been met beside it, by 64.
    let mut seen: HashMap<(State, u32), u64> = HashMap::new();
    let mut keep_new = |partner: State, mut states: Vec<State>| {
        states.retain(|state| {
            let word = seen.entry((partner, state.0 / 64)).or_default();
            std::mem::replace(word, *word | 1 << (state.0 % 64)) != *word
        });
        (states, seen.len())
    };
    let mut queue = VecDeque::from([(start, keep_new(start, nfa.initial().to_vec()).0)]);
    let mut trail = Trail::default();
    let mut waiting = 0;
    let mut node = 0;
    while let Some((partner, states)) = queue.pop_front() {
        if !dfa.accepting()[partner] && states.iter().any(|&state| nfa.accepting()[state]) {
            return Ok(Some(trail.word(node)));
        }
        let mut words = 0;
        for (class, targets) in targets(nfa, &states) {
            let Some(next) = dfa.step(partner, class) else {
                return Ok(Some(completed(
                    [trail.word(node), vec![class]].concat(),
                    nfa,
                    targets[0],
                )));
            };
            let new;
            (new, words) = keep_new(next, targets);
            if !new.is_empty() {
                waiting += new.capacity();
                queue.push_back((next, new));
                trail.push(node, class);
            }
        }
        waiting = waiting.saturating_sub(states.capacity());
        node += 1;
        limits.admit(0, 48 * words + 64 * queue.len() + 4 * waiting + 16 * node)?;
    }
    Ok(None)
}

/// A word, and then a way from the state of a trim NFA to acceptance.
fn completed(word: Vec<Class>, nfa: &Nfa, state: State) -> Vec<Class> {
    let path = paths::shortest(&nfa.clone().into(), &[state], |state| {
        nfa.accepting()[state]
    });
    [word, path.expect("it is trim").word].concat()
}

/// The targets of some states, for each class that has any.
fn targets(nfa: &Nfa, states: &[State]) -> impl Iterator<Item = (Class, Vec<State>)> + use<> {
    let mut targets = vec![Vec::new(); nfa.alphabet().class_count()];
    for &state in states {
        nfa.row(state)
            .iter()
            .for_each(|(class, target)| targets[class].push(target));
    }
    Class::range(targets.len())
        .zip(targets)
        .filter(|(_, targets)| !targets.is_empty())
}

enum Backwards {
    Turning(Box<Turning>),
    Proving(Box<Proof>),
}

impl Backwards {
    fn step(&mut self, nfa: &Nfa, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        match self {
            Self::Turning(turning) => {
                if let Some(dfa) = turning.step(limits)? {
                    let mut proof = Proof::new(&SimulationNfa::flat(nfa.reversed()), dfa);
                    proof.searching = turning.successors.work;
                    *self = Self::Proving(proof.into());
                }
                Ok(None)
            }
            Self::Proving(proof) => {
                let reversed = |word: Vec<Class>| word.into_iter().rev().collect();
                Ok(proof.step(limits)?.map(|witness| witness.map(reversed)))
            }
        }
    }

    fn work(&self) -> usize {
        match self {
            Self::Turning(turning) => turning.successors.work,
            Self::Proving(proof) => proof.work(),
        }
    }
}

/// The subset construction for the words of a DFA backwards.
struct Turning {
    alphabet: Arc<Alphabet>,
    successors: Successors,
    subsets: Vec<Rc<Set>>,
    numbers: HashMap<Rc<Set>, State>,
    rows: Rows,
    bytes: usize,
}

impl Turning {
    fn new(dfa: &Dfa) -> Self {
        let successors = Successors::new(&SimulationNfa::flat(Nfa::from(dfa).reversed()));
        let start = Rc::new(successors.start());
        Self {
            alphabet: dfa.alphabet().clone(),
            successors,
            subsets: vec![start.clone()],
            numbers: [(start, State(0))].into(),
            rows: Rows::default(),
            bytes: 0,
        }
    }

    fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let batch = self.subsets[self.rows.ends.len()..]
            .iter()
            .take(AT_ONCE)
            .cloned()
            .collect_vec();
        limits.admit(
            self.subsets.len(),
            self.bytes + self.successors.footprint(batch.len()),
        )?;
        let mut rows = vec![Vec::new(); batch.len()];
        self.successors.of(
            batch.iter().map(|subset| &**subset),
            |position, class, successor| {
                if !bits::is_empty(successor) {
                    let number = self
                        .numbers
                        .entry(packed(successor).into())
                        .or_insert_with_key(|subset| {
                            self.bytes += 128 + size_of_val(&subset[..]);
                            self.subsets.push(subset.clone());
                            State::new(self.subsets.len() - 1)
                        });
                    rows[position].push((class, *number));
                }
            },
        );
        for row in rows {
            self.bytes += 16 * row.len();
            row.into_iter()
                .for_each(|(class, target)| self.rows.push(class, target));
            self.rows.end_row();
        }
        if self.rows.ends.len() < self.subsets.len() {
            return Ok(None);
        }
        let accepting = self
            .subsets
            .iter()
            .map(|subset| self.successors.accepts(subset))
            .collect();
        Ok(Some(
            std::mem::take(&mut self.rows).into_dfa(self.alphabet.clone(), accepting),
        ))
    }
}

/// That a subset accepts all that a state of the DFA does. One word leads to both.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    size: u32,
    node: usize,
    state: State,
    subset: Rc<Set>,
}

/// The search for a word that a trim DFA accepts and the NFA does not.
struct Proof {
    successors: Successors,
    dfa: Dfa,
    /// For each state of the DFA, the subsets that are taken to accept all that it does.
    assumed: Vec<Family>,
    assumed_count: usize,
    waiting: BinaryHeap<Reverse<Claim>>,
    is_waiting: HashSet<(State, Rc<Set>)>,
    trail: Trail,
    nodes: usize,
    bytes: usize,
    searching: usize,
}

/// What a claim holds beside its subset, while it waits and once it is assumed.
const BYTES_OF_CLAIM: usize = 160;

impl Proof {
    fn new(nfa: &SimulationNfa, dfa: Dfa) -> Self {
        let successors = Successors::new(nfa);
        let state = dfa.start().expect("it has some word");
        let first = Claim {
            size: 0,
            node: 0,
            state,
            subset: successors.start().into(),
        };
        Self {
            assumed: vec![Family::default(); dfa.states()],
            assumed_count: 0,
            bytes: BYTES_OF_CLAIM + size_of_val(&first.subset[..]),
            waiting: [Reverse(first)].into(),
            is_waiting: HashSet::new(),
            trail: Trail::default(),
            nodes: 0,
            searching: 0,
            successors,
            dfa,
        }
    }

    /// Takes the smallest claims that follow from no other.
    fn assume_some(&mut self) -> Vec<Claim> {
        let mut claims = Vec::new();
        let mut members = vec![0; self.successors.width()];
        while claims.len() < AT_ONCE
            && let Some(Reverse(claim)) = self.waiting.pop()
        {
            self.is_waiting.remove(&(claim.state, claim.subset.clone()));
            members.fill(0);
            claim
                .subset
                .iter()
                .for_each(|&(place, word)| members[place as usize] = word);
            self.searching += 300 + 4 * members.len();
            if self.assumed[claim.state].has_subset_of(&members, &mut self.searching) {
                self.bytes -= BYTES_OF_CLAIM + size_of_val(&claim.subset[..]);
            } else {
                self.assumed[claim.state].insert(Set::clone(&claim.subset));
                self.assumed_count += 1;
                claims.push(claim);
            }
        }
        claims
    }

    /// Tells the result once it is known.
    fn step(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        let claims = self.assume_some();
        if claims.is_empty() {
            return Ok(Some(None));
        }
        let is_false = |claim: &&Claim| {
            self.dfa.accepting()[claim.state] && !self.successors.accepts(&claim.subset)
        };
        if let Some(claim) = claims.iter().find(is_false) {
            return Ok(Some(Some(self.trail.word(claim.node))));
        }
        limits.admit(
            self.assumed_count,
            self.bytes + self.successors.footprint(claims.len()),
        )?;
        let mut dead_end = None;
        self.successors.of(
            claims.iter().map(|claim| &*claim.subset),
            |position, class, successor| {
                let Claim { node, state, .. } = claims[position];
                let Some(state) = self.dfa.step(state, class) else {
                    return;
                };
                if bits::is_empty(successor) {
                    dead_end.get_or_insert((node, class, state));
                } else if !self.assumed[state].has_subset_of(successor, &mut self.searching) {
                    let subset = Rc::new(packed(successor));
                    self.searching += 100 + 4 * successor.len();
                    if self.is_waiting.insert((state, subset.clone())) {
                        self.trail.push(node, class);
                        self.nodes += 1;
                        self.bytes += BYTES_OF_CLAIM + size_of_val(&subset[..]);
                        self.waiting.push(Reverse(Claim {
                            size: bits::count(successor),
                            node: self.nodes,
                            state,
                            subset,
                        }));
                    }
                }
            },
        );
        Ok(dead_end.map(|(node, class, state)| {
            Some(completed(
                [self.trail.word(node), vec![class]].concat(),
                &Nfa::from(&self.dfa),
                state,
            ))
        }))
    }

    fn work(&self) -> usize {
        self.searching + self.successors.work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::least_witness;
    use crate::testing::random_nfa;
    use crate::{Automaton, Edge, Pair, Task, build};

    #[test]
    fn the_proof_holds_for_the_right_dfa_and_finds_a_word_for_any_other() {
        let (mut rng, limits, mut wrong) = (fastrand::Rng::with_seed(4), &Limits::default(), 0);
        for round in 0..1500 {
            // The DFA of the same NFA, or of one with a transition more or less.
            let nfa = random_nfa(&mut rng, 14, 1 + round % 3);
            let (mut edges, states): (Vec<Edge>, _) = (nfa.edges().collect(), nfa.states() as u32);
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
            let (dfa, own) = (other.to_dfa(limits).unwrap(), Automaton::from(nfa.clone()));
            let expected = least_witness(
                Task::Equivalence,
                &Pair::new(&own, &other, limits).unwrap(),
                limits,
            )
            .unwrap();
            let word = difference(&nfa, &dfa, limits).unwrap();
            assert_eq!(word.is_none(), expected.is_none(), "{nfa:?} {other:?}");
            if let Some(word) = word.map(|word| nfa.alphabet().spell(&word)) {
                assert_ne!(other.accepts(&word), own.accepts(&word));
                wrong += 1;
            }

            // Inputs this small end in the first turn forwards, so the other direction is tried alone.
            let (nfa, dfa) = (
                nfa.trim().without_epsilon(limits).unwrap().into_owned(),
                dfa.trim(),
            );
            if dfa.states() > 0 && only_of_nfa(&nfa, &dfa, limits) == Ok(None) {
                let mut stage = Backwards::Turning(Turning::new(&dfa).into());
                let word = std::iter::repeat_with(|| stage.step(&nfa, limits).unwrap())
                    .flatten()
                    .next()
                    .unwrap();
                assert_eq!(word.is_none(), expected.is_none(), "{nfa:?} {other:?}");
                assert!(word.is_none_or(|word| !own.accepts(&nfa.alphabet().spell(&word))));
            }
        }
        assert!((100..1200).contains(&wrong), "{wrong}");
    }
}
