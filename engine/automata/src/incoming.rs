//! Transitions looked at from their targets.

use crate::{Class, Dfa, Edge, Rows, State, refill};

/// For each state, an item for each transition that enters it. It keeps its memory for reuse.
#[derive(Clone, Debug, Default)]
pub struct Incoming<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> Incoming<T> {
    /// Groups the items by their targets, with a counting sort. `edges` is called twice.
    #[inline]
    pub fn rebuild<I: Iterator<Item = (State, T)>>(
        &mut self,
        states: usize,
        edges: impl Fn() -> I,
    ) {
        refill(&mut self.starts, states + 2, 0);
        let starts = &mut self.starts[..];
        edges().for_each(|(target, _)| starts[target.index() + 2] += 1);
        let mut total = 0;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }

        self.items.resize(total as usize, T::default());
        let items = &mut self.items[..];
        // The cursor of state s is at `starts[s + 1]`. Once the items of s are in place, it has
        // advanced to the start of state s + 1, which is what belongs there.
        edges().for_each(|(target, item)| {
            let cursor = &mut starts[target.index() + 1];
            items[*cursor as usize] = item;
            *cursor += 1;
        });
    }

    /// The items of the transitions that enter a state, in the order given.
    #[inline]
    pub fn of(&self, state: State) -> &[T] {
        &self.items[self.starts[state] as usize..self.starts[state.index() + 1] as usize]
    }
}

impl Incoming<State> {
    /// The source of each edge. `edges` is called twice.
    pub(crate) fn sources<I: Iterator<Item = Edge>>(states: usize, edges: impl Fn() -> I) -> Self {
        let mut incoming = Self::default();
        incoming.rebuild(states, || {
            edges().map(|(source, _, target)| (target, source))
        });
        incoming
    }
}

impl Incoming<(Class, State)> {
    /// The class and the source of each edge. `edges` is called twice.
    pub(crate) fn transitions<I: Iterator<Item = Edge>>(
        states: usize,
        edges: impl Fn() -> I,
    ) -> Self {
        let mut incoming = Self::default();
        incoming.rebuild(states, || {
            edges().map(|(source, class, target)| (target, (class, source)))
        });
        incoming
    }

    /// The transitions turned around, in the order given.
    pub(crate) fn into_rows(self) -> Rows {
        Rows {
            ends: self.starts[1..self.starts.len() - 1].to_vec(),
            classes: self.items.iter().map(|&(class, _)| class).collect(),
            targets: self.items.iter().map(|&(_, source)| source).collect(),
        }
    }

    /// Lists the class and the source of each transition of a DFA.
    pub fn rebuild_for(&mut self, dfa: &Dfa) {
        let leaving = |source| {
            dfa.row(source)
                .iter()
                .map(move |(class, target)| (target, (class, source)))
        };
        self.rebuild(dfa.states(), || {
            State::range(dfa.states()).flat_map(leaving)
        });
    }
}
