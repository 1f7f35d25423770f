//! The plain search for a word that some automata all accept and another does not.
//!
//! It serves wherever no backend does: for several automata on the left, for the witness that a
//! backend left out, and as the reference that verdicts are checked against. Words are tried by
//! length and then by symbols. A state of the left product is not explored beside a superset of the
//! right states that an earlier word has put it beside, so the word found is the least. Once the
//! search outgrows [`patience`], a later word of the same length may overrule an earlier one too.
//! That can save exponential work, and the word found is still a shortest one.

use std::cell::Cell;
use std::collections::VecDeque;

use hashbrown::HashMap;

use crate::build::Product;
use crate::{
    Automaton, Class, Context, Dfa, LazyDfa, Limits, Pair, Refusal, Simulated, Simulation, State,
    Task, Trail,
};

/// How many pairs a search over automata with so many states explores before it stops insisting on
/// the least of the shortest witnesses.
pub fn patience(states: usize) -> usize {
    4 * states + (1 << 14)
}

/// The least word that all of `lefts` accept and `right` does not. All have the same alphabet.
///
/// If the search for one left automaton grows long, it starts again with a simulation, which has been
/// checked against its definition, to tell which pairs cannot lead to a witness.
pub(crate) fn least_word(
    lefts: &[&Automaton],
    right: Option<&Automaton>,
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    if let ([left], Some(right @ Automaton::Nfa(_))) = (lefts, right) {
        match search(
            lefts,
            Some(right),
            None,
            &limits.with_max_steps(Simulated::cost(left, right) as u64),
        ) {
            Err(Refusal::Steps(_) | Refusal::States(_)) => {}
            outcome => return outcome,
        }
        if let Some(Simulated {
            left,
            right,
            simulation,
        }) = &Simulated::new(left, right, limits)?.filter(is_simulation)
        {
            return search(
                &[left],
                Some(right),
                Some(simulation),
                &limits.with_max_steps(u64::MAX),
            );
        }
    }
    search(lefts, right, None, &limits.with_max_steps(u64::MAX))
}

fn is_simulation(
    Simulated {
        left,
        right,
        simulation,
    }: &Simulated,
) -> bool {
    simulation.holds(&left.to_nfa(), &right.to_nfa())
}

fn search(
    lefts: &[&Automaton],
    right: Option<&Automaton>,
    simulation: Option<&Simulation>,
    limits: &Limits,
) -> Result<Option<Vec<Class>>, Refusal> {
    let patience = patience(
        lefts
            .iter()
            .copied()
            .chain(right)
            .map(Automaton::states)
            .sum(),
    );
    bounded_search(
        lefts,
        right,
        simulation,
        Bounds {
            patience,
            longest: usize::MAX,
        },
        limits,
    )
}

#[derive(Clone, Copy)]
struct Bounds {
    patience: usize,
    /// No longer word is tried.
    longest: usize,
}

impl Pair<'_> {
    /// The least word of at most `longest` symbols that just one of the two accepts. It never loses
    /// [`patience`], so the word depends on the two languages alone.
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
        Ok(lesser(
            forth,
            bounded_search(&[self.right()], Some(self.left()), None, bounds, limits)?,
        ))
    }
}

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
    let right = right.map_or(Ok((&nothing).into()), |right| LazyDfa::new(right, limits))?;
    // Walking through the input is no construction, so its states do not count against the limit.
    let input: usize = lefts.iter().map(|left| left.states()).sum();
    let left = Product::new(
        lefts,
        limits.with_max_states(limits.max_states.saturating_add(input)),
    );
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
    // Element 0 is the sink of both.
    let mut parents: Vec<usize> = (0..=left.states() + right.states()).collect();
    let mut stack = vec![(left.start(), right.start())];
    while let Some((p, q)) = stack.pop() {
        let [a, b] = [(p, 1), (q, 1 + left.states())].map(|(state, offset)| {
            let mut element = state.map_or(0, |state| state.index() + offset);
            while parents[element] != element {
                parents[element] = parents[parents[element]];
                element = parents[element];
            }
            element
        });
        if a != b {
            if p.is_some_and(|p| left.accepting[p]) != q.is_some_and(|q| right.accepting[q]) {
                return false;
            }
            parents[a] = b;
            let (p, q) = (
                p.map(|p| left.row(p)).unwrap_or_default(),
                q.map(|q| right.row(q)).unwrap_or_default(),
            );
            stack.extend(p.beside(q).map(|(_, p, q)| (p, q)));
        }
    }
    true
}

struct Search<'a> {
    left: Product<'a>,
    right: LazyDfa<'a>,
    /// Only where the left side is one automaton.
    simulation: Option<&'a Simulation>,
    limits: &'a Limits,
    /// The right states that each left state has been put beside, filed under their least member.
    explored: HashMap<(State, Option<State>), Vec<Visit>>,
    pairs: usize,
    steps: Cell<u64>,
}

/// A state of the right side, or its sink.
type Subset = Option<State>;

/// A subset, and the length of the word that reached it.
type Visit = (Subset, usize);

impl Search<'_> {
    fn run(mut self, Bounds { patience, longest }: Bounds) -> Result<Option<Vec<Class>>, Refusal> {
        let (initial, start) = (self.left.initial()?, self.right.start());
        let mut queue = VecDeque::from([(self.unexplored(initial, start, 0)?, start, 0)]);
        let (mut trail, mut node, mut moves) = (Trail::default(), 0, Vec::new());
        while let Some((mut lefts, right, length)) = queue.pop_front() {
            if !self.right.accepts(right) && lefts.iter().any(|&left| self.left.accepts(left)) {
                return Ok(Some(trail.word(node)));
            }
            self.limits.check_time()?;
            if length == longest {
                lefts.clear();
            } else if self.pairs > patience {
                let members = self.sorted_members(right);
                lefts.retain(|&left| {
                    !self
                        .covers(left, &members)
                        .any(|&(other, at)| other != right && at <= length)
                });
            }
            moves.clear();
            lefts
                .into_iter()
                .try_for_each(|left| self.left.row(left, &mut moves))?;
            moves.sort_unstable();
            for same in moves.chunk_by(|a, b| a.0 == b.0) {
                let class = same[0].0;
                let right = self.right.row(right)?.on(class).first().copied();
                let lefts = self.unexplored(
                    same.iter().map(|&(_, target)| target).collect(),
                    right,
                    length + 1,
                )?;
                if !lefts.is_empty() {
                    trail.push(node, class);
                    queue.push_back((lefts, right, length + 1));
                }
            }
            node += 1;
        }
        Ok(None)
    }

    /// The states in the ε-closure of `pending` that are worth exploring beside `right`.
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
            if !is_simulated && self.covers(left, &members).next().is_none() {
                self.explored
                    .entry((left, members.first().copied()))
                    .or_default()
                    .push((right, length));
                self.left.epsilon(left, &mut pending)?;
                fresh.push(left);
            }
        }
        self.pairs += fresh.len();
        self.limits.admit(0, 192 * self.pairs)?;
        Context::new(*self.limits).spend(self.steps.get() as usize)?;
        Ok(fresh)
    }

    /// The subsets of `members` that `left` has been put beside.
    fn covers<'s>(&'s self, left: State, members: &'s [State]) -> impl Iterator<Item = &'s Visit> {
        self.steps.update(|steps| steps + 4 * members.len() as u64);
        let files = members.iter().copied().map(Some).chain([None]);
        let filed = files
            .filter_map(move |least| self.explored.get(&(left, least)))
            .flatten();
        filed.filter(|(known, _)| {
            self.steps.update(|steps| steps + 16);
            self.right
                .members(known)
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
