//! States sorted by class, at a cost that ignores the classes that do not occur.

use nerode_automata::{Class, Row, State};

#[derive(Debug, Default)]
pub struct Buckets {
    buckets: Vec<Vec<State>>,
    filled: Vec<Class>,
}

impl Buckets {
    /// Empties the buckets, and makes sure that there is one for each class.
    pub fn reset(&mut self, classes: usize) {
        self.clear();
        if self.buckets.len() < classes {
            self.buckets.resize_with(classes, Vec::new);
        }
    }

    #[inline]
    pub fn push(&mut self, class: Class, state: State) {
        let bucket = &mut self.buckets[class];
        if bucket.is_empty() {
            self.filled.push(class);
        }
        bucket.push(state);
    }

    /// Adds the target of each transition of a row.
    #[inline(always)]
    pub fn push_row(&mut self, row: Row) {
        row.iter()
            .for_each(|(class, target)| self.push(class, target));
    }

    /// Makes [`iter`](Self::iter) go in the order of the classes, and not of first use.
    #[inline]
    pub fn sort(&mut self) {
        self.filled.sort_unstable();
    }

    /// The buckets that are not empty.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Class, &[State])> {
        self.filled
            .iter()
            .map(|&class| (class, &self.buckets[class][..]))
    }

    #[inline]
    pub fn clear(&mut self) {
        for &class in &self.filled {
            self.buckets[class].clear();
        }
        self.filled.clear();
    }
}
