//! Proving that a DFA accepts the words of an NFA, however it was found, and without determinizing.
//!
//! That the DFA accepts all of the NFA's words is a search of their product. That it accepts no other
//! is an antichain search over pairs of a state and a subset, smallest subsets first. The second can
//! be far shorter on the mirror images, so both directions take turns.
//!
//! The subsets are sorted lists, and no backend uses this code. A simulation keeps them small, and
//! is first checked against its definition.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;

use super::family::Family;
use crate::{Class, Dfa, Limits, Nfa, Refusal, SimulationNfa, State, Trail, bits, paths};

/// About a millisecond of work, after which the other direction goes on.
const TURN: usize = 1 << 18;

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
    let mut forwards = Ok(Proof::new(SimulationNfa::checked(&nfa, limits)?, dfa.clone()));
    let mut backwards = Ok(Backwards::Turning(Turning::new(&dfa).into()));
    loop {
        if let Ok(proof) = &mut forwards {
            match proof.go_on(limits) {
                Ok(Some(witness)) => return Ok(witness),
                Ok(None) => {}
                Err(refusal) => forwards = Err(refusal),
            }
        }
        if let Ok(stage) = &mut backwards {
            match stage.go_on(&nfa, limits) {
                Ok(Some(witness)) => return Ok(witness),
                Ok(None) => {}
                Err(refusal) => backwards = Err(refusal),
            }
        }
        if let (Err(refusal), Err(_)) = (&forwards, &backwards) {
            return Err(refusal.clone());
        }
    }
}

/// A word that a trim NFA accepts and the DFA does not.
fn only_of_nfa(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    let mut pairs = nfa.initial().iter().map(|&state| (state, dfa.start())).collect_vec();
    let (mut seen, mut trail) =
        (HashSet::<(State, Option<State>)>::from_iter(pairs.clone()), Trail::default());
    pairs.iter().for_each(|_| trail.push(0, Class::EPSILON));
    let mut next = 0;
    while let Some(&(state, partner)) = pairs.get(next) {
        next += 1;
        let Some(partner) = partner else { return Ok(Some(completed(trail.word(next), nfa, state))) };
        if nfa.accepting()[state] && !dfa.accepting()[partner] {
            return Ok(Some(trail.word(next)));
        }
        for (class, target) in nfa.row(state).iter() {
            let pair = (target, dfa.step(partner, class));
            if seen.insert(pair) {
                pairs.push(pair);
                trail.push(next, class);
            }
        }
        limits.admit(0, 64 * pairs.len())?;
    }
    Ok(None)
}

/// A word, and then a way from the state of a trim NFA to acceptance.
fn completed(word: Vec<Class>, nfa: &Nfa, state: State) -> Vec<Class> {
    let path = paths::shortest(&nfa.clone().into(), &[state], |state| nfa.accepting()[state]);
    [word, path.expect("it is trim").1].concat()
}

/// The targets of some states, for each class.
fn targets(nfa: &Nfa, states: &[State], work: &mut usize) -> Vec<Vec<State>> {
    let mut targets = vec![Vec::new(); nfa.alphabet().class_count()];
    for &state in states {
        *work += nfa.row(state).len();
        nfa.row(state).iter().for_each(|(class, target)| targets[class].push(target));
    }
    targets
}

enum Backwards {
    Turning(Box<Turning>),
    Proving(Box<Proof>),
}

impl Backwards {
    fn go_on(&mut self, nfa: &Nfa, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        match self {
            Self::Turning(turning) => {
                if let Some(dfa) = turning.go_on(limits)? {
                    *self = Self::Proving(
                        Proof::new(SimulationNfa::checked(&nfa.reversed(), limits)?, dfa).into(),
                    );
                }
                Ok(None)
            }
            Self::Proving(proof) => {
                let reversed = |word: Vec<Class>| word.into_iter().rev().collect();
                Ok(proof.go_on(limits)?.map(|witness| witness.map(reversed)))
            }
        }
    }
}

/// The subset construction for the words of a DFA backwards.
struct Turning {
    mirror: Nfa,
    subsets: Vec<Vec<State>>,
    numbers: HashMap<Vec<State>, State>,
    rows: crate::Rows,
    expanded: usize,
    bytes: usize,
}

impl Turning {
    fn new(dfa: &Dfa) -> Self {
        let mirror = Nfa::from(dfa).reversed();
        let start = mirror.initial().iter().copied().sorted_unstable().collect_vec();
        let numbers = [(start.clone(), State(0))].into();
        Self { mirror, subsets: vec![start], numbers, rows: crate::Rows::default(), expanded: 0, bytes: 0 }
    }

    fn go_on(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let mut work = 0;
        while work < TURN / 4 && self.expanded < self.subsets.len() {
            let all = targets(&self.mirror, &self.subsets[self.expanded], &mut work);
            for (class, mut subset) in
                Class::range(all.len()).zip(all).filter(|(_, subset)| !subset.is_empty())
            {
                subset.sort_unstable();
                let number = *self.numbers.entry(subset).or_insert_with_key(|subset| {
                    self.bytes += 128 + 12 * subset.len();
                    self.subsets.push(subset.clone());
                    State::new(self.subsets.len() - 1)
                });
                self.rows.push(class, number);
            }
            self.rows.end_row();
            self.expanded += 1;
            limits.admit(self.subsets.len(), self.bytes)?;
        }
        if self.expanded < self.subsets.len() {
            return Ok(None);
        }
        let accepts = |subset: &Vec<State>| subset.iter().any(|&state| self.mirror.accepting()[state]);
        let accepting = self.subsets.iter().map(accepts).collect();
        Ok(Some(std::mem::take(&mut self.rows).into_dfa(self.mirror.alphabet().clone(), accepting)))
    }
}

/// That a subset accepts all that a state of the DFA does. One word leads to both.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    /// The states that the subset simulates.
    size: u32,
    node: usize,
    state: State,
    subset: Box<[State]>,
}

/// The search for a word that a trim DFA accepts and the NFA does not.
struct Proof {
    ordered: SimulationNfa,
    dfa: Dfa,
    /// For each state of the DFA, the subsets that are taken to accept all that it does.
    assumed: Vec<Family>,
    assumed_count: usize,
    waiting: BinaryHeap<Reverse<Claim>>,
    trail: Trail,
    nodes: usize,
    bytes: usize,
    /// The states that the subset at hand simulates, as bits.
    below: Vec<u64>,
    /// Room to sort a subset in, as bits. It is empty between uses.
    members: Vec<u64>,
}

impl Proof {
    fn new(ordered: SimulationNfa, dfa: Dfa) -> Self {
        let state = dfa.start().expect("it has some word");
        let first = Claim {
            size: 0,
            node: 0,
            state,
            subset: ordered.nfa().initial().iter().copied().sorted().collect(),
        };
        Self {
            assumed: vec![Family::default(); dfa.states()],
            assumed_count: 0,
            waiting: [Reverse(first)].into(),
            trail: Trail::default(),
            nodes: 0,
            bytes: 0,
            below: vec![0; ordered.nfa().states().div_ceil(64)],
            members: vec![0; ordered.nfa().states().div_ceil(64)],
            ordered,
            dfa,
        }
    }

    /// Sets `below` for some states, and leaves only those of them that no other simulates.
    fn close(&mut self, states: &mut Vec<State>, work: &mut usize) {
        self.below.fill(0);
        *work += 16 + states.len() + self.below.len() / 2;
        states.drain(..).for_each(|state| bits::insert(&mut self.members, state));
        // A state comes before all that it simulates.
        for place in 0..self.members.len() {
            let mut word = std::mem::take(&mut self.members[place]);
            while let rest @ 1.. = word & !self.below[place] {
                let state = State::new(64 * place + rest.trailing_zeros() as usize);
                *work += self.ordered.add_below(state, &mut self.below);
                states.push(state);
                word = rest & (rest - 1);
            }
        }
    }

    /// Takes a turn, and tells the result once it is known.
    fn go_on(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        let mut work = 0;
        while work < TURN {
            let Some(Reverse(Claim { node, state, subset, .. })) = self.waiting.pop() else {
                return Ok(Some(None));
            };
            self.bytes = self.bytes.saturating_sub(size_of_val(&*subset));
            let mut subset = subset.into_vec();
            self.close(&mut subset, &mut work);
            if self.assumed[state].has_subset_of(&self.below, &mut work) {
                continue;
            }
            let nfa = self.ordered.nfa();
            if self.dfa.accepting()[state] && !subset.iter().any(|&member| nfa.accepting()[member]) {
                return Ok(Some(Some(self.trail.word(node))));
            }
            self.bytes += self.assumed[state].insert(&subset);
            self.assumed_count += 1;
            limits.admit(self.assumed_count, self.bytes)?;
            let mut all = targets(nfa, &subset, &mut work);
            for (class, state) in self.dfa.row(state).iter().collect_vec() {
                let subset = &mut all[class];
                if subset.is_empty() {
                    let word = [self.trail.word(node), vec![class]].concat();
                    return Ok(Some(Some(completed(word, &Nfa::from(&self.dfa), state))));
                }
                self.close(subset, &mut work);
                if !self.assumed[state].has_subset_of(&self.below, &mut work) {
                    self.trail.push(node, class);
                    self.nodes += 1;
                    self.bytes += 2 * size_of::<Claim>() + size_of_val(&subset[..]);
                    let (size, subset) = (bits::count(&self.below), subset[..].into());
                    self.waiting.push(Reverse(Claim { size, node: self.nodes, state, subset }));
                }
            }
        }
        limits.check_time().map(|()| None)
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
                1 if states > 0 => edges.push((State(rng.u32(..states)), Class(0), State(rng.u32(..states)))),
                _ => {}
            }
            let other =
                Nfa::assemble(nfa.alphabet().clone(), nfa.initial().into(), nfa.accepting().into(), &edges);
            let other = build::determinize(&other.into(), limits).unwrap();
            let (dfa, own) = (other.to_dfa(limits).unwrap(), Automaton::from(nfa.clone()));
            let expected =
                least_witness(Task::Equivalence, &Pair::new(&own, &other, limits).unwrap(), limits).unwrap();
            let word = difference(&nfa, &dfa, limits).unwrap();
            assert_eq!(word.is_none(), expected.is_none(), "{nfa:?} {other:?}");
            if let Some(word) = word.map(|word| nfa.alphabet().spell(&word)) {
                assert_ne!(other.accepts(&word), own.accepts(&word));
                wrong += 1;
            }

            // Inputs this small end in the first turn forwards, so the other direction is tried alone.
            let (nfa, dfa) = (nfa.trim().without_epsilon(limits).unwrap().into_owned(), dfa.trim());
            if dfa.states() > 0 && only_of_nfa(&nfa, &dfa, limits) == Ok(None) {
                let mut stage = Backwards::Turning(Turning::new(&dfa).into());
                let word =
                    std::iter::repeat_with(|| stage.go_on(&nfa, limits).unwrap()).flatten().next().unwrap();
                assert_eq!(word.is_none(), expected.is_none(), "{nfa:?} {other:?}");
                assert!(word.is_none_or(|word| !own.accepts(&nfa.alphabet().spell(&word))));
            }
        }
        assert!((100..1200).contains(&wrong), "{wrong}");
    }
}
