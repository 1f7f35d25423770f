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

/// Decides equivalence by searching in both directions. `search` looks for a word, of at most the
/// given length, that its first automaton accepts and its second does not.
pub fn both_ways(
    pair: &Pair,
    mut search: impl FnMut(&Automaton, &Automaton, usize) -> Result<Option<Vec<Class>>, Refusal>,
) -> Result<Verdict, Refusal> {
    let only_left = search(pair.left(), pair.right(), usize::MAX)?;
    let longest = only_left.as_ref().map_or(usize::MAX, Vec::len);
    let only_right = search(pair.right(), pair.left(), longest)?;
    let witnesses = only_left.into_iter().chain(only_right);
    let least = witnesses.min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    Ok(Verdict::unless(least))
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
        patience,
        words: Vec::new(),
        lefts: Vec::new(),
    };
    let mut trail = Trail::default();
    let mut successors = Buckets::default();
    successors.reset(left.alphabet().class_count());
    if search.reach(left.initial(), search.right.start()) {
        return Ok(Some(Vec::new()));
    }

    let mut next = 0;
    let mut length = 0;
    while next < search.words.len() && length < longest {
        // Every pair for a word of this length has been recorded, and none for a longer one.
        let words = search.words.len();
        let pairs = search.lefts.len();
        for word in next..words {
            let subset = search.words[word].subset;
            search.gather_successors(word, pairs, &mut successors);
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
        next = words;
        length += 1;
    }
    Ok(None)
}

/// A word in the queue. It stands for the pairs of its subset with each of some left states.
#[derive(Clone, Copy)]
struct Word {
    /// Where those states start in [`Search::lefts`]. They end where those of the next word start.
    first_pair: usize,
    subset: Subset,
}

struct Search<'a> {
    left: &'a Automaton,
    right: LazyDfa<'a>,
    simulation: Option<&'a Simulation>,
    chains: Chains,
    /// With more pairs than this, a later word may overrule an earlier one of the same length.
    patience: usize,
    /// The queue.
    words: Vec<Word>,
    /// The left state of each pair.
    lefts: Vec<State>,
}

impl Search<'_> {
    /// Sorts the successors of a word's left states by class. Once the search has outgrown its
    /// patience, a pair is skipped if another among the first `pairs` covers it.
    #[inline]
    fn gather_successors(&mut self, word: usize, pairs: usize, successors: &mut Buckets) {
        let Word { first_pair, subset } = self.words[word];
        let next_word = self.words.get(word + 1);
        let end = next_word.map_or(self.lefts.len(), |next| next.first_pair);
        let may_be_overruled = self.lefts.len() > self.patience;
        if may_be_overruled {
            self.chains.focus(&self.right, subset);
        }
        for pair in first_pair..end {
            let state = self.lefts[pair];
            let is_rival = |other| other != pair && other < pairs;
            if !(may_be_overruled && self.chains.covers(&self.right, state, is_rival)) {
                successors.push_row(self.left.row(state));
            }
        }
        successors.sort();
    }

    /// Queues the pairs of one word that no earlier pair covers. Tells whether it is a witness.
    fn reach(&mut self, states: &[State], subset: Subset) -> bool {
        self.chains.focus(&self.right, subset);
        let first = self.lefts.len();
        // First the given states, and then the targets of the ε-moves of each that is queued.
        let mut states = states;
        let mut closed = first;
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
            states = self.left.epsilon(state);
            closed += 1;
        }

        if self.lefts.len() > first {
            self.words.push(Word {
                first_pair: first,
                subset,
            });
        }
        let accepts = |&state: &State| self.left.accepting()[state];
        !self.right.accepts(subset) && self.lefts[first..].iter().any(accepts)
    }
}
