//! Grouping by key, in the order in which the keys first appear.

use std::collections::HashMap;
use std::hash::Hash;

/// A group for each different key. Groups are numbered from 0 in order of first appearance, so
/// results do not depend on the order of a hash table.
pub(crate) struct Grouping<K, G> {
    numbers: HashMap<K, usize>,
    groups: Vec<G>,
}

impl<K: Eq + Hash, G> Grouping<K, G> {
    pub fn new() -> Self {
        Self {
            numbers: HashMap::new(),
            groups: Vec::new(),
        }
    }

    /// The number of a key's group, which `new_group` makes if the key is new.
    pub fn number(&mut self, key: K, new_group: impl FnOnce() -> G) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.groups.push(new_group());
            self.groups.len() - 1
        })
    }

    /// A key's group, which `new_group` makes if the key is new.
    pub fn group(&mut self, key: K, new_group: impl FnOnce() -> G) -> &mut G {
        let number = self.number(key, new_group);
        &mut self.groups[number]
    }

    pub fn into_groups(self) -> Vec<G> {
        self.groups
    }
}
