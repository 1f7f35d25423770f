//! Equivalence of NFAs by bisimulation up to congruence (Bonchi and Pous).
//!
//! This is the search of Hopcroft and Karp over pairs of subsets, which also skips a pair that
//! follows from earlier ones by union: if X₁ ~ Y₁ and X₂ ~ Y₂, then X₁ ∪ X₂ ~ Y₁ ∪ Y₂. Each pair is
//! read as two rules, "whoever has all of X has all of Y" and the converse, and a new pair is
//! skipped if the rules lead from each side to the other. Inclusion needs only the rules from right
//! to left.
//!
//! The search is breadth first and only uses pairs that it has already taken up, so a witness is
//! the least one.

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
    let limits = *context.limits();
    let both_ways = task == Task::Equivalence;
    let mut left = LazyDfa::new(pair.left(), &limits)?;
    let mut right = LazyDfa::new(pair.right(), &limits)?;
    // In the rules, the states of the right side are numbered after those of the left.
    let offset = pair.left().states();
    let renumbered = |state: &State| State::new(offset + state.index());
    let mut rules = Rules::new(offset + pair.right().states());

    let mut queue = vec![(left.start(), right.start())];
    let mut trail = Trail::default();
    let mut queued = HashSet::new();
    let mut right_states = Vec::new();
    let mut next = 0;
    while let Some(&(p, q)) = queue.get(next) {
        if left.accepts(p) != right.accepts(q) && (both_ways || left.accepts(p)) {
            return Ok(Verdict::No(Some(trail.word(next))));
        }

        right_states.clear();
        right_states.extend(right.members(&q).iter().map(renumbered));
        let left_states = left.members(&p);
        let lacks_leftwards = !rules.imply(&right_states, left_states);
        let lacks_rightwards = both_ways && !rules.imply(left_states, &right_states);
        if lacks_leftwards {
            rules.add(&right_states, left_states);
        }
        if lacks_rightwards {
            rules.add(left_states, &right_states);
        }

        if lacks_leftwards || lacks_rightwards {
            for (class, p, q) in left.row(p)?.beside(right.row(q)?) {
                if (both_ways || p.is_some()) && queued.insert((p, q)) {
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

/// A rule's premise is `start..middle` in the list of states, and its conclusion is `middle..end`.
#[derive(Clone, Copy)]
struct Rule {
    start: usize,
    middle: usize,
    end: usize,
}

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
        self.watchers[watched].push(Rule {
            start,
            middle: start + premise.len(),
            end: self.states.len(),
        });
    }

    /// Whether the rules lead from one set to all of another.
    fn imply(&mut self, from: &[State], mut to: &[State]) -> bool {
        self.reached.clear();
        self.reached.extend(from);
        self.steps += 4 + from.len() + to.len();
        let mut next = 0;
        loop {
            let reached = to.iter().take_while(|&&state| self.reached.contains(state));
            to = &to[reached.count()..];
            if to.is_empty() {
                return true;
            }
            let Some(&state) = self.reached.members().get(next) else {
                return false;
            };
            self.propagate(state);
            next += 1;
        }
    }

    /// Each rule that watches this newly reached state either fires, or moves on to watch a state
    /// of its premise that has not been reached.
    #[inline]
    fn propagate(&mut self, state: State) {
        let Self {
            states,
            watchers,
            reached,
            steps,
        } = self;
        let mut rules = std::mem::take(&mut watchers[state]);
        rules.retain(|&rule| {
            let Rule { start, middle, end } = rule;
            let premise = &states[start..middle];
            let missing = premise.iter().rposition(|&state| !reached.contains(state));
            match missing {
                Some(position) => watchers[premise[position]].push(rule),
                None => reached.extend(&states[middle..end]),
            }
            *steps += 4 + missing.map_or(end - start, |position| premise.len() - position);
            missing.is_none()
        });
        watchers[state] = rules;
    }
}
