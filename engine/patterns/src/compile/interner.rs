//! Numbers for values that are expensive to compare.

use std::hash::Hash;
use std::rc::Rc;

use hashbrown::HashMap;

/// The number of the default value.
pub const EMPTY: usize = 0;

/// Numbers values in the order of their first appearance.
pub struct Interner<T> {
    values: Vec<Rc<T>>,
    numbers: HashMap<Rc<T>, usize>,
}

impl<T: Default + Eq + Hash> Interner<T> {
    pub fn new() -> Self {
        let empty = Rc::<T>::default();
        Self {
            values: vec![empty.clone()],
            numbers: [(empty, EMPTY)].into(),
        }
    }

    pub fn number(&mut self, value: T) -> usize {
        *self
            .numbers
            .entry(value.into())
            .or_insert_with_key(|value| {
                self.values.push(value.clone());
                self.values.len() - 1
            })
    }

    pub fn get(&self, number: usize) -> &Rc<T> {
        &self.values[number]
    }
}
