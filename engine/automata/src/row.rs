//! The transitions that leave one state.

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

    /// Walks two deterministic rows side by side: each class that either has, with its target in each.
    #[inline]
    #[doc(hidden)]
    pub fn beside(
        self,
        other: Row<'a>,
    ) -> impl Iterator<Item = (Class, Option<State>, Option<State>)> + 'a {
        let (mut i, mut j) = (0, 0);
        std::iter::from_fn(move || {
            let left = self.classes.get(i).copied().unwrap_or(Class::EPSILON);
            let right = other.classes.get(j).copied().unwrap_or(Class::EPSILON);
            let class = left.min(right);
            (class != Class::EPSILON).then(|| {
                let step = (
                    class,
                    (left == class).then(|| self.targets[i]),
                    (right == class).then(|| other.targets[j]),
                );
                i += usize::from(left == class);
                j += usize::from(right == class);
                step
            })
        })
    }
}

/// Rows laid end to end, so that memory follows the transitions that exist.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Rows {
    /// Where each row ends. It starts where the one before it ends.
    pub ends: Vec<u32>,
    pub classes: Vec<Class>,
    pub targets: Vec<State>,
}

#[allow(missing_docs)]
impl Rows {
    pub fn with_capacity(states: usize, transitions: usize) -> Self {
        Self {
            ends: Vec::with_capacity(states),
            classes: Vec::with_capacity(transitions),
            targets: Vec::with_capacity(transitions),
        }
    }

    #[inline(always)]
    pub fn row(&self, state: State) -> Row<'_> {
        let start = if state.0 == 0 {
            0
        } else {
            self.ends[state.index() - 1]
        };
        let range = start as usize..self.ends[state] as usize;
        Row {
            classes: &self.classes[range.clone()],
            targets: &self.targets[range],
        }
    }

    #[inline]
    pub fn push(&mut self, class: Class, target: State) {
        self.classes.push(class);
        self.targets.push(target);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    pub fn footprint(&self) -> usize {
        4 * (self.ends.len() + self.classes.len() + self.targets.len())
    }
}
