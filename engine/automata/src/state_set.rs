//! A set of states that is cheap to clear.

use crate::State;

/// A set of states in order of insertion. Clearing takes time for its members only.
#[derive(Clone, Debug, Default)]
pub struct StateSet {
    members: Vec<State>,
    present: Vec<bool>,
}

impl StateSet {
    /// An empty set for an automaton with this many states.
    pub fn new(states: usize) -> Self {
        Self {
            members: Vec::new(),
            present: vec![false; states],
        }
    }

    /// The members, in order of insertion.
    #[inline]
    pub fn members(&self) -> &[State] {
        &self.members
    }

    /// Whether a state is a member.
    #[inline]
    pub fn contains(&self, state: State) -> bool {
        self.present[state]
    }

    /// Adds a state, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, state: State) -> bool {
        let present = &mut self.present[state];
        let new = !*present;
        *present = true;
        if new {
            self.members.push(state);
        }
        new
    }

    /// Adds states.
    #[inline]
    pub fn extend(&mut self, states: &[State]) {
        for &state in states {
            self.insert(state);
        }
    }

    /// Makes it the set of these states. Unlike [`extend`](Self::extend), it has no branch on
    /// whether a state is repeated.
    #[inline]
    pub(crate) fn assign(&mut self, states: &[State]) {
        self.clear();
        self.members.extend_from_slice(states);
        let members = &mut self.members[..];
        let present = &mut self.present[..];
        let mut count = 0;
        for &state in states {
            members[count] = state;
            count += usize::from(!std::mem::replace(&mut present[state], true));
        }
        self.members.truncate(count);
    }

    /// Adds all that `successors` leads to from the members, breadth first.
    #[inline]
    pub fn close<'a>(&mut self, successors: impl Fn(State) -> &'a [State]) {
        let mut next = 0;
        while let Some(&state) = self.members.get(next) {
            self.extend(successors(state));
            next += 1;
        }
    }

    /// Removes every member.
    #[inline]
    pub fn clear(&mut self) {
        for state in self.members.drain(..) {
            self.present[state] = false;
        }
    }

    /// For each state, whether it is a member.
    pub fn into_flags(self) -> Vec<bool> {
        self.present
    }
}
