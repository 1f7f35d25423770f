//! Inclusion of NFAs by antichains (De Wulf, Doyen, Henzinger and Raskin).
//!
//! Search pairs of one state of the left automaton and the set of states that the same word reaches
//! in the right one. A pair whose left state accepts and whose set does not is a counterexample. A
//! smaller set rejects more, so for each left state only the minimal sets need exploring, and those
//! form an antichain. The worst case is still exponential, but the left side is never determinized
//! and the right side seldom far.
//!
//! The search is breadth first, so a witness is a shortest one. It is also the least, unless the
//! search outgrew its [`patience`] and let later words overrule earlier ones of the same length.
//! Equivalence is inclusion both ways. In a DFA every set is a single state and this is the search
//! of the product, which is therefore what minimizes.

mod chains;

use nerode_automata::{
    Automaton, Canonical, Class, Context, Dfa, LazyDfa, Pair, Refusal, Simulation, Solver, State,
    Trail, Verdict, patience,
};

use self::chains::{Chains, Subset};
use crate::product_bfs::ProductBfs;
use crate::support::buckets::Buckets;

#[derive(Debug, Default)]
pub struct Antichain(ProductBfs);

impl Solver for Antichain {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        self.0.minimize(dfa, context)
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        both_ways(pair, |left, right, longest| {
            counterexample(left, right, None, longest, context)
        })
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        counterexample(pair.left(), pair.right(), None, usize::MAX, context).map(Verdict::unless)
    }
}

/// Equivalence, from a search for a word of at most so many symbols that only the first accepts.
pub fn both_ways(
    pair: &Pair,
    mut search: impl FnMut(&Automaton, &Automaton, usize) -> Result<Option<Vec<Class>>, Refusal>,
) -> Result<Verdict, Refusal> {
    let forth = search(pair.left(), pair.right(), usize::MAX)?;
    let back = search(
        pair.right(),
        pair.left(),
        forth.as_ref().map_or(usize::MAX, Vec::len),
    )?;
    Ok(Verdict::unless(
        forth
            .into_iter()
            .chain(back)
            .min_by(|a, b| (a.len(), a).cmp(&(b.len(), b))),
    ))
}

/// A shortest word, of at most `longest` symbols, that `left` accepts and `right` does not. With a
/// simulation, a left state is not explored beside a set in which some state simulates it.
pub fn counterexample(
    left: &Automaton,
    right: &Automaton,
    simulation: Option<&Simulation>,
    longest: usize,
    context: &mut Context,
) -> Result<Option<Vec<Class>>, Refusal> {
    let patience = patience(left.states() + right.states());
    let left = left.trim();
    let mut search = Search {
        chains: Chains::new(left.states(), right.states()),
        right: LazyDfa::new(right, context.limits())?,
        left: &left,
        simulation,
        words: Vec::new(),
        lefts: Vec::new(),
    };
    let (mut trail, mut successors) = (Trail::default(), Buckets::default());
    successors.reset(left.alphabet().class_count());
    if search.reach(left.initial(), search.right.start()) {
        return Ok(Some(Vec::new()));
    }

    let (mut next, mut length) = (0, 0);
    while next < search.words.len() && length < longest {
        // Every pair for a word of this length has been recorded, and none for a longer one.
        let (words, pairs) = (search.words.len(), search.lefts.len());
        for word in next..words {
            let (first, subset) = search.words[word];
            let last = search
                .words
                .get(word + 1)
                .map_or(search.lefts.len(), |later| later.0);
            let may_be_overruled = search.lefts.len() > patience;
            if may_be_overruled {
                search.chains.focus(&search.right, subset);
            }
            for pair in first..last {
                let state = search.lefts[pair];
                if !(may_be_overruled
                    && search
                        .chains
                        .covers(&search.right, state, |other| other != pair && other < pairs))
                {
                    left.row(state)
                        .iter()
                        .for_each(|(class, target)| successors.push(class, target));
                }
            }
            successors.sort();
            for (class, states) in successors.iter() {
                let target = search.right.row(subset)?.on(class).first().copied();
                let known = search.words.len();
                let is_witness = search.reach(states, target);
                if search.words.len() > known {
                    trail.push(word, class);
                }
                if is_witness {
                    return Ok(Some(trail.word(known)));
                }
            }
            successors.clear();
            context.spend(std::mem::take(&mut search.chains.steps))?;
            context.limits().admit(0, 192 * search.lefts.len())?;
        }
        (next, length) = (words, length + 1);
    }
    Ok(None)
}

struct Search<'a> {
    left: &'a Automaton,
    right: LazyDfa<'a>,
    simulation: Option<&'a Simulation>,
    chains: Chains,
    /// The queue. For each word, where its left states start in `lefts`, and its subset.
    words: Vec<(usize, Subset)>,
    /// The left state of each pair.
    lefts: Vec<State>,
}

impl Search<'_> {
    /// Queues the pairs of one word that no earlier pair covers. Tells whether it is a witness.
    fn reach(&mut self, states: &[State], subset: Subset) -> bool {
        self.chains.focus(&self.right, subset);
        let first = self.lefts.len();
        let (mut states, mut closed) = (states, first);
        loop {
            for &state in states {
                let is_simulated = self
                    .simulation
                    .is_some_and(|simulation| simulation.covers(self.chains.members(), state));
                if !is_simulated && !self.chains.covers(&self.right, state, |_| true) {
                    self.chains.insert(&self.right, state);
                    self.lefts.push(state);
                }
            }
            let Some(&state) = self.lefts.get(closed) else {
                break;
            };
            (states, closed) = (self.left.epsilon(state), closed + 1);
        }
        if self.lefts.len() > first {
            self.words.push((first, subset));
        }
        !self.right.accepts(subset)
            && self.lefts[first..]
                .iter()
                .any(|&state| self.left.accepting()[state])
    }
}
