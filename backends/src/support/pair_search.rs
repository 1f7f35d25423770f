//! Breadth-first search over pairs of states, one from each of two automata.

use nerode_automata::{
    Canonical, Class, Context, Dfa, LazyDfa, Pair, Refusal, Solver, State, Task, Trail, Verdict,
    minimize_by_testing,
};

/// A state of each side. `None` is the sink that missing transitions lead to.
pub type Node = [Option<State>; 2];

/// What a search remembers, so as not to look at a pair that can tell it nothing new.
pub trait SeenPairs: Default + Send {
    /// Whether that reasoning also holds when only one direction is asked about.
    const DECIDES_INCLUSION: bool;

    /// Notes a pair, and tells whether it must be explored.
    fn is_new(&mut self, node: Node) -> bool;

    /// Forgets these pairs, which are all that were new.
    fn forget(&mut self, nodes: &[Node]);
}

/// The solver for a [`SeenPairs`]. Classes are tried in order, so a witness is the least one.
#[derive(Debug, Default)]
pub struct PairSearch<M> {
    seen: M,
    queue: Vec<Node>,
    trail: Trail,
}

impl<M: SeenPairs> PairSearch<M> {
    fn decide_pair(
        &mut self,
        task: Task,
        pair: &Pair,
        context: &mut Context,
    ) -> Result<Verdict, Refusal> {
        let mut sides = [
            LazyDfa::new(pair.left(), context.limits())?,
            LazyDfa::new(pair.right(), context.limits())?,
        ];
        let start = [sides[0].start(), sides[1].start()];
        let input_states = pair.left().states() + pair.right().states();
        let found = self.search(task, &mut sides, start, input_states, context)?;
        Ok(Verdict::unless(found.map(|node| self.trail.word(node))))
    }

    /// The position in the queue of the first pair that shows a difference. The first
    /// `input_states` pairs do not count against the limit on states.
    fn search(
        &mut self,
        task: Task,
        sides: &mut [LazyDfa; 2],
        start: Node,
        input_states: usize,
        context: &mut Context,
    ) -> Result<Option<usize>, Refusal> {
        self.seen.forget(&self.queue);
        self.queue.clear();
        self.trail.clear();
        self.seen.is_new(start);
        self.queue.push(start);

        let [left, right] = sides;
        let one_way = task == Task::Inclusion;
        let mut next = 0;
        while let Some(&[p, q]) = self.queue.get(next) {
            if left.accepts(p) != right.accepts(q) && !(one_way && right.accepts(q)) {
                return Ok(Some(next));
            }

            let left_row = left.row(p)?;
            let right_row = right.row(q)?;
            let mut visit = |(class, p, q): (Class, Option<State>, Option<State>)| {
                if !(one_way && p.is_none()) && self.seen.is_new([p, q]) {
                    self.queue.push([p, q]);
                    self.trail.push(next, class);
                }
            };
            left_row.beside(right_row).for_each(&mut visit);

            context.spend(4 * left_row.len().max(right_row.len()))?;
            let counted = self.queue.len().saturating_sub(input_states + 1);
            context.limits().admit(counted, 64 * self.queue.len())?;
            next += 1;
        }
        Ok(None)
    }
}

impl<M: SeenPairs> Solver for PairSearch<M> {
    fn minimize(&mut self, dfa: &Dfa, context: &mut Context) -> Result<Canonical, Refusal> {
        minimize_by_testing(dfa, context, |dfa, states, context| {
            let mut sides = [dfa.into(), dfa.into()];
            let start = states.map(Some);
            let input_states = 2 * dfa.states();
            let difference =
                self.search(Task::Equivalence, &mut sides, start, input_states, context)?;
            Ok(difference.is_none())
        })
    }

    fn equivalent(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        self.decide_pair(Task::Equivalence, pair, context)
    }

    fn included(&mut self, pair: &Pair, context: &mut Context) -> Result<Verdict, Refusal> {
        if M::DECIDES_INCLUSION {
            return self.decide_pair(Task::Inclusion, pair, context);
        }
        // A is included in B if their union is equivalent to B.
        self.equivalent(
            &Pair::new(&pair.union(), pair.right(), context.limits())?,
            context,
        )
    }
}
