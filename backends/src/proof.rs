//! Proving that a DFA accepts the words of an NFA, however it was found, and without determinizing.
//!
//! That the DFA accepts all of the NFA's words is a search of their product. That it accepts no other
//! is an antichain search over pairs of a state and a subset, smallest subsets first. The second can
//! be far shorter on the mirror images, so both directions take turns.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashSet;
use nerode_automata::{Class, Context, Dfa, Limits, Nfa, Ordered, Refusal, State, Trail};

use crate::support::canonizer::plain;
use crate::support::escapes::escapes;
use crate::support::exhaustive::Exhaustive;
use crate::support::race::{Race, budget};
use crate::support::route::{Route, Then};
use crate::support::subset_graph::{Minima, Shape, SubsetGraph};

type Witness = Option<Vec<Class>>;

/// A word that just one of the two accepts. They have one alphabet.
pub fn difference(nfa: &Nfa, dfa: &Dfa, limits: &Limits) -> Result<Witness, Refusal> {
    let (nfa, dfa) = (plain(&nfa.trim(), limits)?, dfa.trim().into_owned());
    let fit = |state: State, partner: State| dfa.accepting()[partner] || !nfa.accepting()[state];
    if let Some(word) = escapes(&nfa, &dfa, fit, &mut Context::unmetered(limits))?.into_iter().next() {
        return Ok(Some(completed(&nfa, word)));
    } else if nfa.states() == 0 {
        return Ok((dfa.states() > 0).then(|| completed(&Nfa::from(&dfa), Vec::new())));
    }
    let shape = |nfa: &Nfa| Ordered::checked(nfa, limits).map(Shape::of);
    let (forwards, mirror, work) = (shape(&nfa)?, shape(&nfa.reversed())?, budget(&nfa, limits));
    let turning = Exhaustive::turning(&dfa).into_detour();
    let backwards = Then::new(turning, move |dfa, _| Ok(Box::new(Proof::new(&mirror, dfa, true))));
    let race = Race::default().with_budget(Box::new(Proof::new(&forwards, dfa, false)), work);
    race.with_budget(Box::new(backwards), work).finish(limits)
}

/// The shortest word of a trim NFA that starts with this one. There is one.
fn completed(nfa: &Nfa, word: Vec<Class>) -> Vec<Class> {
    let step = |states: HashSet<State>, &class| {
        states.iter().flat_map(|&state| nfa.row(state).on(class)).copied().collect()
    };
    let mut seen = word.iter().fold(nfa.initial().iter().copied().collect(), step);
    let (mut queue, mut trail) =
        (itertools::sorted(seen.iter().map(|&state| (state, 0))).collect::<Vec<_>>(), Trail::default());
    let (mut next, mut nodes) = (0, 0);
    loop {
        let (state, node) = queue[next];
        if nfa.accepting()[state] {
            return [word, trail.word(node)].concat();
        }
        for (class, target) in nfa.row(state).iter().filter(|&(_, target)| seen.insert(target)) {
            trail.push(node, class);
            nodes += 1;
            queue.push((target, nodes));
        }
        next += 1;
    }
}

/// A state of the DFA, the subset that one word leads to beside it, and that word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    size: u32,
    node: u32,
    subset: State,
    state: State,
}

/// The search for a word that a trim DFA accepts and the NFA does not.
struct Proof {
    graph: SubsetGraph,
    dfa: Dfa,
    is_mirrored: bool,
    /// For each state, subsets that are taken to accept all that it does.
    assumed: Vec<Minima>,
    assumed_count: usize,
    met: HashSet<(State, State)>,
    waiting: BinaryHeap<Reverse<Claim>>,
    trail: Trail,
    work: u64,
}

impl Proof {
    fn new(shape: &Shape, dfa: Dfa, is_mirrored: bool) -> Self {
        let start = dfa.start().expect("it accepts the NFA's words");
        Self {
            graph: SubsetGraph::new(shape),
            assumed: vec![Minima::default(); dfa.states()],
            assumed_count: 0,
            met: [(start, State(0))].into(),
            waiting: [Reverse(Claim { size: 0, node: 0, subset: State(0), state: start })].into(),
            trail: Trail::default(),
            work: 0,
            dfa,
            is_mirrored,
        }
    }

    /// A word of the DFA that starts with that of a claim and then `more`.
    fn witness(&self, claim: Claim, more: Option<Class>) -> Witness {
        let start = self.trail.word(claim.node as usize).into_iter().chain(more).collect();
        let mut word = completed(&Nfa::from(&self.dfa), start);
        if self.is_mirrored {
            word.reverse();
        }
        Some(word)
    }
}

impl Route for Proof {
    type Output = Witness;

    fn step(&mut self, limits: &Limits) -> Result<Option<Witness>, Refusal> {
        let mut claims = Vec::new();
        while claims.len() < self.graph.batch()
            && let Some(Reverse(claim)) = self.waiting.pop()
        {
            self.work += 150;
            self.graph.focus_on(claim.subset);
            if self.assumed[claim.state].within_focus(&self.graph, &mut self.work).is_none() {
                self.assumed[claim.state].push(&self.graph, claim.subset);
                claims.push(claim);
            }
        }
        self.assumed_count += claims.len();
        self.graph.expand(&claims.iter().map(|claim| claim.subset).collect::<Vec<_>>(), |_, _| ());
        for claim in claims {
            if self.dfa.accepting()[claim.state] && !self.graph.accepts(claim.subset) {
                return Ok(Some(self.witness(claim, None)));
            }
            for (class, state, subset) in self.dfa.row(claim.state).beside(self.graph.row(claim.subset)) {
                self.work += 50;
                match (state, subset) {
                    (Some(_), None) => return Ok(Some(self.witness(claim, Some(class)))),
                    (Some(state), Some(subset)) if self.met.insert((state, subset)) => {
                        self.trail.push(claim.node as usize, class);
                        let (size, node) = (self.graph.size(subset), self.met.len() as u32 - 1);
                        self.waiting.push(Reverse(Claim { size, node, subset, state }));
                    }
                    _ => {}
                }
            }
        }
        limits.admit(self.assumed_count, self.footprint())?;
        Ok(self.waiting.is_empty().then_some(None))
    }

    fn work(&self) -> u64 {
        self.work + self.graph.work()
    }

    fn footprint(&self) -> usize {
        self.graph.footprint() + 2 * self.dfa.footprint() + 64 * (self.met.len() + self.assumed_count)
    }
}
