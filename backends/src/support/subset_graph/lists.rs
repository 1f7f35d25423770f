//! Subsets as lists of their greatest states, for those that have few of the NFA's.

use nerode_automata::{Nfa, SimulationNfa, State, bits, mix};

use crate::support::buckets::Buckets;

#[derive(Debug)]
pub struct Lists {
    members: Vec<State>,
    /// Where each subset starts in `members`, and one more for the end.
    starts: Vec<usize>,
    buckets: Buckets,
    gathered: Vec<u64>,
    cone: Vec<u64>,
}

impl Lists {
    pub fn new(ordered: &SimulationNfa) -> Self {
        let none = vec![0; ordered.nfa().states().div_ceil(64)];
        Self {
            members: Vec::new(),
            starts: vec![0],
            buckets: Buckets::default(),
            gathered: none.clone(),
            cone: none,
        }
    }

    pub fn footprint(&self) -> usize {
        4 * self.members.len() + 8 * self.starts.len()
    }

    #[inline]
    pub fn get(&self, subset: State) -> &[State] {
        &self.members[self.starts[subset]..self.starts[subset.index() + 1]]
    }

    /// The cone of the subset that was last proposed or asked for.
    #[inline]
    pub fn cone(&self) -> &[u64] {
        &self.cone
    }

    pub fn find_cone(&mut self, ordered: &SimulationNfa, subset: State, work: &mut u64) {
        self.cone.fill(0);
        *work += self.cone.len() as u64 / 4;
        for &state in &self.members[self.starts[subset]..self.starts[subset.index() + 1]] {
            *work += 8 + ordered.add_below(state, &mut self.cone) as u64;
        }
    }

    /// The targets of a subset's transitions, by class.
    pub fn take_successors(&mut self, nfa: &Nfa, subset: State) -> Buckets {
        let mut buckets = std::mem::take(&mut self.buckets);
        buckets.reset(nfa.alphabet().class_count());
        let moves = self.get(subset).iter().flat_map(|&state| nfa.row(state).iter());
        moves.for_each(|(class, target)| buckets.push(class, target));
        buckets.sort();
        buckets
    }

    pub fn give_back(&mut self, buckets: Buckets) {
        self.buckets = buckets;
    }

    /// Appends the subset of these states, and returns its hash.
    pub fn propose(&mut self, ordered: &SimulationNfa, states: &[State], work: &mut u64) -> u64 {
        let Self { members, gathered, cone, .. } = self;
        states.iter().for_each(|&state| bits::insert(gathered, state));
        cone.fill(0);
        let (mut hash, mut spent) = (1, 2 * cone.len());
        // No state comes after one below it, so whichever is not in the cone by its turn is a greatest one.
        for (chunk, first) in
            gathered.chunks_mut(16).zip((0..).step_by(16)).filter(|chunk| !bits::is_empty(chunk.0))
        {
            for (word, place) in chunk.iter_mut().map(std::mem::take).zip(first..) {
                while let rest @ 1.. = word & !cone[place] {
                    let state = State(64 * place as u32 + rest.trailing_zeros());
                    spent += 14 + ordered.add_below(state, cone);
                    hash = mix(hash, state.0.into());
                    members.push(state);
                }
            }
        }
        *work += spent as u64;
        self.starts.push(self.members.len());
        hash
    }

    /// Takes the last subset away again.
    pub fn withdraw(&mut self) {
        self.starts.pop();
        self.members.truncate(self.starts[self.starts.len() - 1]);
    }
}
