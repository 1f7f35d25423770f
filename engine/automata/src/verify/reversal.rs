//! The subset construction for the words of a DFA backwards, a batch of subsets at a time.

use std::rc::Rc;
use std::sync::Arc;

use hashbrown::HashMap;
use itertools::Itertools;

use super::successors::{AT_ONCE, Set, Successors, packed};
use crate::{Alphabet, Dfa, Limits, Nfa, Refusal, Rows, SimulationNfa, State, bits};

/// Estimates of the memory for a subset beside its words, and for a transition.
const BYTES_PER_SUBSET: usize = 128;
const BYTES_PER_TRANSITION: usize = 16;

/// The subsets that have been met, and the rows of those that have been expanded.
pub struct Reversal {
    alphabet: Arc<Alphabet>,
    successors: Successors,
    subsets: Vec<Rc<Set>>,
    numbers: HashMap<Rc<Set>, State>,
    rows: Rows,
    bytes: usize,
}

impl Reversal {
    pub fn new(dfa: &Dfa) -> Self {
        let successors = Successors::new(&SimulationNfa::unordered(Nfa::from(dfa).reversed()));
        let start = Rc::new(successors.start());
        Self {
            alphabet: dfa.alphabet().clone(),
            successors,
            subsets: vec![start.clone()],
            numbers: [(start, State(0))].into(),
            rows: Rows::default(),
            bytes: 0,
        }
    }

    pub fn work(&self) -> usize {
        self.successors.work
    }

    /// Expands a batch of subsets. Returns the DFA once all have been expanded.
    pub fn step(&mut self, limits: &Limits) -> Result<Option<Dfa>, Refusal> {
        let batch = self.subsets[self.rows.ends.len()..]
            .iter()
            .take(AT_ONCE)
            .cloned()
            .collect_vec();
        let bytes = self.bytes + self.successors.footprint(batch.len());
        limits.admit(self.subsets.len(), bytes)?;
        self.expand(&batch);
        if self.rows.ends.len() < self.subsets.len() {
            return Ok(None);
        }

        let accepting = self
            .subsets
            .iter()
            .map(|subset| self.successors.accepts(subset))
            .collect();
        let rows = std::mem::take(&mut self.rows);
        Ok(Some(rows.into_dfa(self.alphabet.clone(), accepting)))
    }

    fn expand(&mut self, batch: &[Rc<Set>]) {
        let mut rows = vec![Vec::new(); batch.len()];
        let sets = batch.iter().map(|subset| &**subset);
        self.successors.of(sets, |position, class, successor| {
            if bits::is_empty(successor) {
                return;
            }
            let entry = self.numbers.entry(packed(successor).into());
            let number = entry.or_insert_with_key(|subset| {
                self.bytes += BYTES_PER_SUBSET + size_of_val(&subset[..]);
                self.subsets.push(subset.clone());
                State::new(self.subsets.len() - 1)
            });
            rows[position].push((class, *number));
        });

        for row in rows {
            self.bytes += BYTES_PER_TRANSITION * row.len();
            for (class, target) in row {
                self.rows.push(class, target);
            }
            self.rows.end_row();
        }
    }
}
