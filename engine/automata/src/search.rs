//! The plain search for a word that some automata all accept and another does not.
//!
//! It serves wherever no backend does: for several automata on the left, for the witness that a
//! backend left out, and as the reference that verdicts are checked against.
//!
//! It is an antichain search over pairs of a state of the left product and a subset of the right
//! automaton. Words are tried by length and then by symbols. A pair is skipped if an earlier word
//! has reached the same left state with a subset of its right states, so the word found is the
//! least. Once the search outgrows [`patience`], a pair is also skipped if a later word of the same
//! length has done so. That can save exponential work, and the word found is still a shortest one.

use std::cell::Cell;
use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::build::Product;
use crate::{
    Automaton, Class, Context, Dfa, LazyDfa, Limits, Pair, Refusal, SimulatedPair, Simulation,
    State, Task, Trail,
};

/// The patience of a search: this many pairs for each state of the input, and `BASE_PATIENCE` more.
const PATIENCE_PER_STATE: usize = 4;
const BASE_PATIENCE: usize = 1 << 14;
/// An estimate for a pair's entries in the antichain, the queue and the trail.
const BYTES_PER_PAIR: usize = 192;
/// The steps that are counted for a look-up in the antichain, and for comparing two subsets.
const STEPS_PER_LOOKUP: u64 = 4;
const STEPS_PER_COMPARISON: u64 = 16;

/// How many pairs a search over automata with this many states explores before it stops insisting
/// on the least of the shortest witnesses.
pub fn patience(states: usize) -> usize {
    PATIENCE_PER_STATE * states + BASE_PATIENCE
}

/// The least word that all of `lefts` accept and `right` does not. All have the same alphabet.
///
/// If the search for one left automaton grows long, it starts again with a simulation, which has
/// been checked against its definition, to tell which pairs cannot lead to a witness.
pub(crate) fn least_word(
    lefts: &[&Automaton],
    right: Option<&Automaton>,
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    let unmetered = limits.with_max_steps(u64::MAX);
    if let ([left], Some(right @ Automaton::Nfa(_))) = (lefts, right) {
        let budget = limits.with_max_steps(SimulatedPair::cost(left, right) as u64);
        match search(lefts, Some(right), None, &budget) {
            Err(Refusal::Steps(_) | Refusal::States(_)) => {}
            outcome => return outcome,
        }

        if let Some(SimulatedPair {
            left,
            right,
            simulation,
        }) = &SimulatedPair::new(left, right, limits)?
            && simulation.holds(&left.to_nfa(), &right.to_nfa())
        {
            return search(&[left], Some(right), Some(simulation), &unmetered);
        }
    }
    search(lefts, right, None, &unmetered)
}

fn search(
    lefts: &[&Automaton],
    right: Option<&Automaton>,
    simulation: Option<&Simulation>,
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    let automata = lefts.iter().copied().chain(right);
    let bounds = Bounds {
        patience: patience(automata.map(Automaton::states).sum()),
        longest: usize::MAX,
    };
    bounded_search(lefts, right, simulation, bounds, limits)
}

#[derive(Clone, Copy)]
struct Bounds {
    /// See [`patience`].
    patience: usize,
    /// No longer word is tried.
    longest: usize,
}

impl Pair<'_> {
    /// The least word of at most `longest` symbols that just one of the two accepts. Its
    /// [`patience`] has no bound, so the word depends on the two languages alone.
    #[doc(hidden)]
    pub fn least_difference(
        &self,
        longest: usize,
        limits: &Limits,
    ) -> Result<Option<Vec<Class>>, Refusal> {
        let bounds = Bounds {
            patience: usize::MAX,
            longest,
        };
        let forth = bounded_search(&[self.left()], Some(self.right()), None, bounds, limits)?;
        let back = bounded_search(&[self.right()], Some(self.left()), None, bounds, limits)?;
        Ok(lesser(forth, back))
    }
}

/// The first of two words in shortlex order, of those that there are.
fn lesser(a: Option<Vec<Class>>, b: Option<Vec<Class>>) -> Option<Vec<Class>> {
    a.into_iter()
        .chain(b)
        .min_by(|a, b| (a.len(), a).cmp(&(b.len(), b)))
}

fn bounded_search(
    lefts: &[&Automaton],
    right: Option<&Automaton>,
    simulation: Option<&Simulation>,
    bounds: Bounds,
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    let nothing = Dfa::default();
    let right = match right {
        Some(right) => LazyDfa::new(right, limits)?,
        None => LazyDfa::from(&nothing),
    };
    // Walking through the input is no construction, so its states do not count against the limit.
    let input_states: usize = lefts.iter().map(|left| left.states()).sum();
    let max_states = limits.max_states.saturating_add(input_states);
    let left = Product::new(lefts, limits.with_max_states(max_states));

    let search = Search {
        left,
        right,
        simulation,
        limits,
        explored: HashMap::new(),
        pairs: 0,
        steps: Cell::new(0),
    };
    search.run(bounds).map_err(|refusal| match refusal {
        Refusal::States(_) => Refusal::States(limits.max_states),
        other => other,
    })
}

/// The least word that shows the answer to be no, if it is.
pub(crate) fn least_witness(
    task: Task,
    pair: &Pair,
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    if let (Automaton::Dfa(left), Automaton::Dfa(right)) = (pair.left(), pair.right())
        && can_be_merged(left, right)
    {
        return Ok(None);
    }

    let forth = least_word(&[pair.left()], Some(pair.right()), limits)?;
    let back = if task == Task::Inclusion {
        None
    } else {
        least_word(&[pair.right()], Some(pair.left()), limits)?
    };
    Ok(lesser(forth, back))
}

/// Whether merging the start states, and then the successors of any two merged states, never merges
/// an accepting state with a rejecting one. That shows equivalence where the product is too large.
fn can_be_merged(left: &Dfa, right: &Dfa) -> bool {
    // A union-find forest. Element 0 is the sink of both, and then come the states of each.
    let mut parents: Vec<usize> = (0..=left.states() + right.states()).collect();
    let left_element = |state: Option<State>| state.map_or(0, |state| 1 + state.index());
    let right_element =
        |state: Option<State>| state.map_or(0, |state| 1 + left.states() + state.index());

    let mut stack = vec![(left.start(), right.start())];
    while let Some((p, q)) = stack.pop() {
        let left_root = find_root(&mut parents, left_element(p));
        let right_root = find_root(&mut parents, right_element(q));
        if left_root == right_root {
            continue;
        }
        if p.is_some_and(|p| left.accepting[p]) != q.is_some_and(|q| right.accepting[q]) {
            return false;
        }

        parents[left_root] = right_root;
        let left_row = p.map(|p| left.row(p)).unwrap_or_default();
        let right_row = q.map(|q| right.row(q)).unwrap_or_default();
        stack.extend(left_row.beside(right_row).map(|(_, p, q)| (p, q)));
    }
    true
}

/// The root of an element's tree. The path to it is halved on the way.
#[inline]
fn find_root(parents: &mut [usize], mut element: usize) -> usize {
    while parents[element] != element {
        parents[element] = parents[parents[element]];
        element = parents[element];
    }
    element
}

struct Search<'a> {
    left: Product<'a>,
    right: LazyDfa<'a>,
    /// Only where the left side is one automaton.
    simulation: Option<&'a Simulation>,
    limits: &'a Limits,
    /// The antichain: the subsets that each left state has been paired with, by their least member.
    explored: HashMap<(State, Option<State>), Vec<Visit>>,
    pairs: usize,
    steps: Cell<u64>,
}

/// A state of the right side, or its sink.
type Subset = Option<State>;

/// A subset that a left state has been paired with.
struct Visit {
    subset: Subset,
    /// The length of the word that reached the pair.
    length: usize,
}

impl Search<'_> {
    fn run(mut self, Bounds { patience, longest }: Bounds) -> Result<Option<Vec<Class>>, Refusal> {
        let initial = self.left.initial()?;
        let start = self.right.start();
        // An entry is what one word leads to: left states, a subset, and the length of the word.
        let mut queue = VecDeque::from([(self.unexplored(initial, start, 0)?, start, 0)]);
        let mut trail = Trail::default();
        let mut node = 0;
        let mut moves = Vec::new();

        while let Some((mut lefts, right, length)) = queue.pop_front() {
            if !self.right.accepts(right) && lefts.iter().any(|&left| self.left.accepts(left)) {
                return Ok(Some(trail.word(node)));
            }
            self.limits.check_time()?;

            if length == longest {
                lefts.clear();
            } else if self.pairs > patience {
                self.drop_subsumed(&mut lefts, right, length);
            }

            moves.clear();
            for left in lefts {
                self.left.row(left, &mut moves)?;
            }
            moves.sort_unstable();
            for same_class in moves.chunk_by(|(a, _), (b, _)| a == b) {
                let (class, _) = same_class[0];
                let right = self.right.row(right)?.on(class).first().copied();
                let targets = same_class.iter().map(|&(_, target)| target).collect();
                let lefts = self.unexplored(targets, right, length + 1)?;
                if !lefts.is_empty() {
                    trail.push(node, class);
                    queue.push_back((lefts, right, length + 1));
                }
            }
            node += 1;
        }
        Ok(None)
    }

    /// Drops the left states that some word of at most this length has paired with a smaller
    /// subset.
    fn drop_subsumed(&self, lefts: &mut Vec<State>, right: Subset, length: usize) {
        let members = self.sorted_members(right);
        lefts.retain(|&left| {
            let mut visits = self.visits_within(left, &members);
            !visits.any(|visit| visit.subset != right && visit.length <= length)
        });
    }

    /// The states in the ε-closure of `pending` that are worth pairing with `right`. Those pairs
    /// join the antichain.
    fn unexplored(
        &mut self,
        mut pending: Vec<State>,
        right: Subset,
        length: usize,
    ) -> Result<Vec<State>, Refusal> {
        let members = self.sorted_members(right);
        let mut fresh = Vec::new();
        while let Some(left) = pending.pop() {
            let is_simulated = self
                .simulation
                .is_some_and(|simulation| simulation.covers(&members, self.left.tuple(left)[0]));
            if !is_simulated && self.visits_within(left, &members).next().is_none() {
                self.explored
                    .entry((left, members.first().copied()))
                    .or_default()
                    .push(Visit {
                        subset: right,
                        length,
                    });
                self.left.epsilon(left, &mut pending)?;
                fresh.push(left);
            }
        }

        self.pairs += fresh.len();
        self.limits.admit(0, BYTES_PER_PAIR * self.pairs)?;
        Context::new(*self.limits).spend(self.steps.get() as usize)?;
        Ok(fresh)
    }

    /// The visits of `left` whose subsets lie within the sorted `members`.
    fn visits_within<'s>(
        &'s self,
        left: State,
        members: &'s [State],
    ) -> impl Iterator<Item = &'s Visit> {
        self.steps
            .update(|steps| steps + STEPS_PER_LOOKUP * members.len() as u64);
        // The least member of such a subset is one of `members`, unless the subset is empty.
        let least_members = members.iter().copied().map(Some).chain([None]);
        let candidates = least_members
            .filter_map(move |least| self.explored.get(&(left, least)))
            .flatten();
        candidates.filter(|visit| {
            self.steps.update(|steps| steps + STEPS_PER_COMPARISON);
            self.right
                .members(&visit.subset)
                .iter()
                .all(|state| members.binary_search(state).is_ok())
        })
    }

    fn sorted_members(&self, right: Subset) -> Vec<State> {
        let mut members = self.right.members(&right).to_vec();
        members.sort_unstable();
        members
    }
}
