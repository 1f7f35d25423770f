//! Equivalence of NFAs by bisimulation up to congruence (Bonchi and Pous).
//!
//! This is the search of Hopcroft and Karp over pairs of subsets, which also skips a pair that follows
//! from earlier ones by union: if X₁ ~ Y₁ and X₂ ~ Y₂, then X₁ ∪ X₂ ~ Y₁ ∪ Y₂. Each pair is read as two
//! rules, "whoever has all of X has all of Y" and the converse, and a new pair is skipped if the rules
//! lead from each side to the other. Inclusion needs only the rules from right to left.
//!
//! The search is breadth first and only uses pairs that it has already taken up, so a witness is the least one.

use hashbrown::HashSet;
use nerode_automata::{
    Canonical, Context, Dfa, LazyDfa, Pair, Refusal, Solver, State, StateSet, Task, Trail, Verdict,
};

use crate::hopcroft_karp::HopcroftKarp;

#[derive(Debug, Default)]
pub struct Congruence(HopcroftKarp);

impl Solver for Congruence {
    /// Sets of one state have no unions, which leaves the search of Hopcroft and Karp.
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        self.0.minimize(dfa, context)
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        search(Task::Equivalence, pair, context)
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        search(Task::Inclusion, pair, context)
    }
}

pub fn search(task: Task, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
    let (limits, offset, both_ways) = (
        *context.limits(),
        pair.left().states(),
        task == Task::Equivalence,
    );
    let (mut left, mut right) = (
        LazyDfa::new(pair.left(), &limits)?,
        LazyDfa::new(pair.right(), &limits)?,
    );
    let mut rules = Rules::new(offset + pair.right().states());
    let (mut queue, mut trail) = (vec![(left.start(), right.start())], Trail::default());
    let (mut met, mut theirs, mut next) = (HashSet::new(), Vec::new(), 0);
    while let Some(&(p, q)) = queue.get(next) {
        if left.accepts(p) != right.accepts(q) && (both_ways || left.accepts(p)) {
            return Ok(Verdict::No(Some(trail.word(next))));
        }
        theirs.clear();
        theirs.extend(
            right
                .members(&q)
                .iter()
                .map(|state| State::new(offset + state.index())),
        );
        let ours = left.members(&p);
        let back = !rules.lead(&theirs, ours);
        let forth = both_ways && !rules.lead(ours, &theirs);
        back.then(|| rules.add(&theirs, ours));
        forth.then(|| rules.add(ours, &theirs));
        if back || forth {
            for (class, p, q) in left.row(p)?.beside(right.row(q)?) {
                if (both_ways || p.is_some()) && met.insert((p, q)) {
                    queue.push((p, q));
                    trail.push(next, class);
                }
            }
        }
        context.spend(std::mem::take(&mut rules.steps))?;
        limits.admit(0, 80 * queue.len() + 8 * rules.states.len())?;
        next += 1;
    }
    Ok(Verdict::Yes)
}

/// Where a rule's premise, its conclusion and its end lie in the list of states.
type Rule = [usize; 3];

/// Horn clauses over states. Each rule watches one state of its premise, and is looked at only when
/// that one has been reached. It then watches one that has not, or fires.
struct Rules {
    states: Vec<State>,
    watchers: Vec<Vec<Rule>>,
    reached: StateSet,
    steps: usize,
}

impl Rules {
    fn new(states: usize) -> Self {
        Self {
            states: Vec::new(),
            watchers: vec![Vec::new(); states],
            reached: StateSet::new(states),
            steps: 0,
        }
    }

    /// A rule without a premise is left out. Its pair is about to show a witness.
    fn add(&mut self, premise: &[State], conclusion: &[State]) {
        let Some(&watched) = premise.last() else {
            return;
        };
        let start = self.states.len();
        self.states.extend(premise.iter().chain(conclusion));
        self.watchers[watched].push([start, start + premise.len(), self.states.len()]);
    }

    /// Whether the rules lead from one set to all of another.
    fn lead(&mut self, from: &[State], mut to: &[State]) -> bool {
        let Self {
            states,
            watchers,
            reached,
            steps,
        } = self;
        reached.clear();
        reached.extend(from);
        *steps += 4 + from.len() + to.len();
        let mut next = 0;
        loop {
            to = &to[to
                .iter()
                .take_while(|&&state| reached.contains(state))
                .count()..];
            let Some(&state) = reached.members().get(next).filter(|_| !to.is_empty()) else {
                return to.is_empty();
            };
            let mut rules = std::mem::take(&mut watchers[state]);
            rules.retain(|&rule @ [start, middle, end]| {
                let missing = states[start..middle]
                    .iter()
                    .rposition(|&state| !reached.contains(state));
                match missing {
                    Some(position) => watchers[states[start + position]].push(rule),
                    None => reached.extend(&states[middle..end]),
                }
                *steps += 4 + missing.map_or(end - start, |position| middle - start - position);
                missing.is_none()
            });
            watchers[state] = rules;
            next += 1;
        }
    }
}
