//! The transitions that leave one state.

use std::ops::Range;

use crate::{Class, State};

/// The transitions that leave one state, sorted by class and then by target, without ε-moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row<'a> {
    pub(crate) classes: &'a [Class],
    pub(crate) targets: &'a [State],
}

impl<'a> Row<'a> {
    /// The class of each transition.
    #[inline]
    pub fn classes(self) -> &'a [Class] {
        self.classes
    }

    /// The target of each transition.
    #[inline]
    pub fn targets(self) -> &'a [State] {
        self.targets
    }

    /// The number of transitions.
    #[inline]
    pub fn len(self) -> usize {
        self.targets.len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.targets.is_empty()
    }

    /// Each transition's class and target.
    #[inline]
    pub fn iter(
        self,
    ) -> impl DoubleEndedIterator<Item = (Class, State)> + ExactSizeIterator + Clone + 'a {
        self.classes
            .iter()
            .copied()
            .zip(self.targets.iter().copied())
    }

    /// The targets on one class.
    #[inline]
    pub fn on(self, class: Class) -> &'a [State] {
        let first = self.classes.partition_point(|&other| other < class);
        let count = self.classes[first..]
            .iter()
            .take_while(|&&other| other == class)
            .count();
        &self.targets[first..first + count]
    }

    /// Each class that it has, with its targets.
    #[inline]
    pub(crate) fn by_class(self) -> impl Iterator<Item = (Class, &'a [State])> {
        let mut later = self.targets;
        self.classes.chunk_by(|a, b| a == b).map(move |same| {
            let targets = later
                .split_off(..same.len())
                .expect("each class has a target");
            (same[0], targets)
        })
    }

    /// Walks two deterministic rows side by side: each class that either has, with its target in
    /// each.
    #[inline]
    #[doc(hidden)]
    pub fn beside(
        self,
        other: Row<'a>,
    ) -> impl Iterator<Item = (Class, Option<State>, Option<State>)> + 'a {
        let mut i = 0;
        let mut j = 0;
        std::iter::from_fn(move || {
            // ε sorts after every class, so it stands for the end of a row.
            let left = self.classes.get(i).copied().unwrap_or(Class::EPSILON);
            let right = other.classes.get(j).copied().unwrap_or(Class::EPSILON);
            let class = left.min(right);
            if class == Class::EPSILON {
                return None;
            }

            let left_target = (left == class).then(|| self.targets[i]);
            let right_target = (right == class).then(|| other.targets[j]);
            i += usize::from(left == class);
            j += usize::from(right == class);
            Some((class, left_target, right_target))
        })
    }
}

/// Rows laid end to end, so that memory follows the transitions that exist.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rows {
    /// Where each row ends. It starts where the one before it ends.
    pub ends: Vec<u32>,
    /// The class of each transition.
    pub classes: Vec<Class>,
    /// The target of each transition.
    pub targets: Vec<State>,
}

impl Rows {
    /// The form that a complete DFA has: a flat table of targets, without ends and classes.
    #[inline]
    pub(crate) fn of_table(targets: Vec<State>) -> Self {
        Self {
            targets,
            ..Self::default()
        }
    }

    /// No rows, with room for some.
    pub fn with_capacity(states: usize, transitions: usize) -> Self {
        Self {
            ends: Vec::with_capacity(states),
            classes: Vec::with_capacity(transitions),
            targets: Vec::with_capacity(transitions),
        }
    }

    /// Where the row of a state lies in `classes` and `targets`.
    #[inline(always)]
    pub(crate) fn range(&self, state: State) -> Range<usize> {
        let start = if state.0 == 0 {
            0
        } else {
            self.ends[state.index() - 1]
        };
        start as usize..self.ends[state] as usize
    }

    /// The row of a state.
    #[inline(always)]
    pub fn row(&self, state: State) -> Row<'_> {
        let range = self.range(state);
        Row {
            classes: &self.classes[range.clone()],
            targets: &self.targets[range],
        }
    }

    /// Adds a transition to the row that has not been ended.
    #[inline]
    pub fn push(&mut self, class: Class, target: State) {
        self.classes.push(class);
        self.targets.push(target);
    }

    /// Ends a row, so that the next transition starts another.
    #[inline]
    pub fn end_row(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    /// The memory that its entries take, in bytes.
    pub fn footprint(&self) -> usize {
        4 * (self.ends.len() + self.classes.len() + self.targets.len())
    }
}
