//! Nondeterministic automata.

use std::sync::Arc;

use crate::error::require;
use crate::row::Rows;
use crate::{Alphabet, Class, Dfa, Invalid, MAX_SIZE, Row, State};

/// A transition: source, class (or [`Class::EPSILON`]) and target.
pub type Edge = (State, Class, State);

/// The memory for each edge while an NFA is assembled: 12 bytes in the list of edges, 8 in a sorted
/// copy and 8 in the automaton.
pub(crate) const BYTES_PER_EDGE: usize = 28;
/// The same where edges are pushed onto a list that doubles as it grows.
pub(crate) const BYTES_PER_PUSHED_EDGE: usize = 40;

/// A pass over this many transitions takes longer than waking a thread.
const TRANSITIONS_OF_TASK: usize = 1 << 14;

/// A nondeterministic automaton, with ε-moves and any number of initial states.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Nfa {
    pub(crate) alphabet: Arc<Alphabet>,
    /// Sorted, without repeats.
    pub(crate) initial: Vec<State>,
    pub(crate) accepting: Vec<bool>,
    /// Each row is sorted and has no repeats, so it ends with its ε-moves.
    pub(crate) rows: Rows,
    pub(crate) has_epsilon: bool,
}

impl Nfa {
    /// An automaton from its transitions, in any order and with any repeats.
    pub fn from_edges(
        alphabet: Arc<Alphabet>,
        initial: Vec<State>,
        accepting: Vec<bool>,
        edges: &[Edge],
    ) -> Result<Self, Invalid> {
        let states = accepting.len();
        let classes = alphabet.class_count();
        require!(
            states.max(edges.len()) <= MAX_SIZE,
            "more than {MAX_SIZE} states or transitions"
        );
        require!(
            initial.iter().all(|state| state.index() < states),
            "an initial state is out of range"
        );
        for &(source, class, target) in edges {
            require!(
                source.max(target).index() < states,
                "a transition names a state that is out of range"
            );
            require!(
                class.index() < classes || class == Class::EPSILON,
                "a transition names an unknown class"
            );
        }
        Ok(Self::assemble(alphabet, initial, accepting, edges))
    }

    /// From transitions that are known to be in range.
    pub(crate) fn assemble(
        alphabet: Arc<Alphabet>,
        mut initial: Vec<State>,
        accepting: Vec<bool>,
        edges: &[Edge],
    ) -> Self {
        initial.sort_unstable();
        initial.dedup();

        let rows = sorted_rows(accepting.len(), edges);
        let has_epsilon = rows.classes.contains(&Class::EPSILON);
        Self {
            alphabet,
            initial,
            accepting,
            rows,
            has_epsilon,
        }
    }

    /// Its alphabet.
    #[inline]
    pub fn alphabet(&self) -> &Arc<Alphabet> {
        &self.alphabet
    }

    /// The number of states.
    #[inline]
    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// The number of transitions, one for a whole class, with the ε-moves.
    #[inline]
    pub fn transitions(&self) -> usize {
        self.rows.targets.len()
    }

    /// The initial states, in order.
    #[inline]
    pub fn initial(&self) -> &[State] {
        &self.initial
    }

    /// For each state, whether it accepts.
    #[inline]
    pub fn accepting(&self) -> &[bool] {
        &self.accepting
    }

    /// Whether there is any ε-move.
    #[inline]
    #[doc(hidden)]
    pub fn has_epsilon(&self) -> bool {
        self.has_epsilon
    }

    /// The transitions that leave a state, without its ε-moves.
    #[inline]
    pub fn row(&self, state: State) -> Row<'_> {
        let row = self.rows.row(state);
        if !self.has_epsilon {
            return row;
        }
        let len = row.len() - row.on(Class::EPSILON).len();
        Row {
            classes: &row.classes[..len],
            targets: &row.targets[..len],
        }
    }

    /// The targets of a state's ε-moves.
    #[inline]
    pub fn epsilon(&self, state: State) -> &[State] {
        if self.has_epsilon {
            self.rows.row(state).on(Class::EPSILON)
        } else {
            &[]
        }
    }

    /// Every transition and ε-move, in order.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let leaving = |source| {
            self.rows
                .row(source)
                .iter()
                .map(move |(class, target)| (source, class, target))
        };
        State::range(self.states()).flat_map(leaving)
    }

    /// Roughly the memory that it holds, in bytes, without its alphabet.
    #[doc(hidden)]
    pub fn footprint(&self) -> usize {
        size_of::<Self>() + self.states() + self.rows.footprint()
    }

    /// Runs two steps that each pass over its transitions, side by side if those are many.
    pub(crate) fn join_if_large<A: Send, B: Send>(
        &self,
        first: impl FnOnce() -> A + Send,
        second: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        if self.transitions() < TRANSITIONS_OF_TASK {
            return (first(), second());
        }
        rayon::join(first, second)
    }

    /// Whether it is a [`Dfa`] as it stands.
    pub(crate) fn is_deterministic(&self) -> bool {
        let is_deterministic = |state| self.rows.row(state).classes.is_sorted_by(|a, b| a < b);
        self.initial.len() == self.states().min(1)
            && !self.has_epsilon
            && State::range(self.states()).all(is_deterministic)
    }
}

/// The row of each state, sorted and without repeats.
fn sorted_rows(states: usize, edges: &[Edge]) -> Rows {
    // A counting sort by source. Each cursor starts where its row starts, and ends where it ends.
    let mut cursors = vec![0u32; states + 1];
    for &(source, ..) in edges {
        cursors[source.index() + 1] += 1;
    }
    for state in 1..cursors.len() {
        cursors[state] += cursors[state - 1];
    }

    // A class and a target are packed into one number, which sorts as the pair does.
    let mut by_source = vec![0u64; edges.len()];
    for &(source, class, target) in edges {
        by_source[cursors[source] as usize] = u64::from(class.0) << 32 | u64::from(target.0);
        cursors[source] += 1;
    }

    let mut rows = Rows::with_capacity(states, edges.len());
    let mut start = 0;
    for &end in &cursors[..states] {
        let row = &mut by_source[start..end as usize];
        if !row.is_sorted() {
            row.sort_unstable();
        }
        for same in row.chunk_by(|a, b| a == b) {
            rows.push(Class((same[0] >> 32) as u32), State(same[0] as u32));
        }
        rows.end_row();
        start = end as usize;
    }
    rows
}

impl From<&Dfa> for Nfa {
    fn from(dfa: &Dfa) -> Self {
        let mut rows = dfa.rows.clone();
        if dfa.table().is_some() {
            let classes = dfa.alphabet.classes();
            rows.classes = classes.repeat(dfa.states());
            rows.ends = (1..=dfa.states())
                .map(|state| (state * classes.len()) as u32)
                .collect();
        }
        let initial = dfa.start().into_iter().collect();
        Self {
            alphabet: dfa.alphabet.clone(),
            initial,
            accepting: dfa.accepting.clone(),
            rows,
            has_epsilon: false,
        }
    }
}
