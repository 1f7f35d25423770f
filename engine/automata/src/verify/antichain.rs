//! The search for a word that a DFA accepts and an NFA does not, a batch of claims at a time.
//!
//! A claim says that a subset of the NFA accepts all that a state of the DFA does. It is assumed,
//! and its successors become claims in turn. A claim follows from an assumed one with the same
//! state and a smaller subset, so the smallest subsets go first. If no claim is false, all of them
//! hold.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use hashbrown::HashSet;

use super::family::Family;
use super::successors::{AT_ONCE, Set, Successors, packed};
use crate::{Class, Dfa, Limits, Nfa, Refusal, SimulationNfa, State, Trail, bits, paths};

/// What a claim holds beside its subset, while it waits and once it is assumed.
const BYTES_PER_CLAIM: usize = 160;
/// The work that is counted for taking a claim from the heap, for making one, and in both cases for
/// each word of its subset. The unit is that of [`Successors::work`].
const WORK_TO_TAKE: usize = 300;
const WORK_TO_MAKE: usize = 100;
const WORK_PER_WORD: usize = 4;

/// A word that just one of two automata accepts, if there is any.
pub type Witness = Option<Vec<Class>>;

/// Where a search stands after a step.
pub enum Progress {
    Unfinished,
    Done(Witness),
}

/// A word, and then a way from the state of a trim NFA to acceptance.
pub fn completed(word: Vec<Class>, nfa: &Nfa, state: State) -> Vec<Class> {
    let path = paths::shortest(&nfa.clone().into(), &[state], |state| {
        nfa.accepting()[state]
    });
    [word, path.expect("it is trim").word].concat()
}

/// That a subset accepts all that a state of the DFA does. One word leads to both.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    /// The size of the subset. It comes first, since claims are ordered by it.
    size: u32,
    /// The node of that word in the trail.
    node: usize,
    state: State,
    subset: Rc<Set>,
}

/// The search for a word that a trim DFA accepts and the NFA does not.
pub struct Antichain {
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
    /// The work that `successors` does not count.
    work: usize,
}

fn claim_bytes(subset: &Set) -> usize {
    BYTES_PER_CLAIM + size_of_val(&subset[..])
}

impl Antichain {
    pub fn new(nfa: &SimulationNfa, dfa: Dfa) -> Self {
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
            bytes: claim_bytes(&first.subset),
            waiting: [Reverse(first)].into(),
            is_waiting: HashSet::new(),
            trail: Trail::default(),
            nodes: 0,
            work: 0,
            successors,
            dfa,
        }
    }

    pub fn work(&self) -> usize {
        self.work + self.successors.work
    }

    /// Counts work that was done to prepare this search.
    pub fn add_work(&mut self, work: usize) {
        self.work += work;
    }

    /// Assumes a batch of claims, checks them, and makes the claims about their successors.
    pub fn step(&mut self, limits: &Limits) -> Result<Progress, Refusal> {
        let claims = self.assume_some();
        if claims.is_empty() {
            return Ok(Progress::Done(None));
        }

        let is_false = |claim: &&Claim| {
            self.dfa.accepting()[claim.state] && !self.successors.accepts(&claim.subset)
        };
        if let Some(claim) = claims.iter().find(is_false) {
            return Ok(Progress::Done(Some(self.trail.word(claim.node))));
        }

        let bytes = self.bytes + self.successors.footprint(claims.len());
        limits.admit(self.assumed_count, bytes)?;
        Ok(match self.expand(&claims) {
            None => Progress::Unfinished,
            witness => Progress::Done(witness),
        })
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
            for &(place, word) in claim.subset.iter() {
                members[place as usize] = word;
            }
            self.work += WORK_TO_TAKE + WORK_PER_WORD * members.len();

            if self.assumed[claim.state].has_subset_of(&members, &mut self.work) {
                self.bytes -= claim_bytes(&claim.subset);
            } else {
                self.assumed[claim.state].insert(Set::clone(&claim.subset));
                self.assumed_count += 1;
                claims.push(claim);
            }
        }
        claims
    }

    /// Makes the claims about the successors of these. Returns a witness if the DFA has a
    /// transition that a subset lacks.
    fn expand(&mut self, claims: &[Claim]) -> Witness {
        let mut dead_end = None;
        let subsets = claims.iter().map(|claim| &*claim.subset);
        self.successors.of(subsets, |position, class, successor| {
            let Claim { node, state, .. } = claims[position];
            let Some(state) = self.dfa.step(state, class) else {
                return;
            };
            if bits::is_empty(successor) {
                dead_end.get_or_insert((node, class, state));
                return;
            }
            if self.assumed[state].has_subset_of(successor, &mut self.work) {
                return;
            }

            let subset = Rc::new(packed(successor));
            self.work += WORK_TO_MAKE + WORK_PER_WORD * successor.len();
            if self.is_waiting.insert((state, subset.clone())) {
                self.trail.push(node, class);
                self.nodes += 1;
                self.bytes += claim_bytes(&subset);
                self.waiting.push(Reverse(Claim {
                    size: bits::count(successor),
                    node: self.nodes,
                    state,
                    subset,
                }));
            }
        });

        let (node, class, state) = dead_end?;
        let prefix = [self.trail.word(node), vec![class]].concat();
        Some(completed(prefix, &Nfa::from(&self.dfa), state))
    }
}
