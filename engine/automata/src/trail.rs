//! Recovering the word that has led a search to one of its nodes.

use crate::Class;

/// The tree of words that a search has tried. Node 0 is the empty word, and nodes count from there
/// in the order in which they were added, as the positions of a breadth-first queue do.
#[derive(Clone, Debug, Default)]
pub struct Trail(Vec<(u32, Class)>);

impl Trail {
    /// Adds the word of `parent` followed by `class` as the next node.
    #[inline]
    pub fn push(&mut self, parent: usize, class: Class) {
        self.0.push((parent as u32, class));
    }

    /// Goes back to the empty word alone.
    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// The word of a node. ε-moves add nothing to it.
    pub fn word(&self, mut node: usize) -> Vec<Class> {
        let mut word = Vec::new();
        while node != 0 {
            let (parent, class) = self.0[node - 1];
            if class != Class::EPSILON {
                word.push(class);
            }
            node = parent as usize;
        }
        word.reverse();
        word
    }
}
