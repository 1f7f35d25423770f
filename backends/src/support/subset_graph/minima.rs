//! Finding, among some subsets of a graph, one that is within another.

use nerode_automata::State;

use super::pivots::Pivots;
use super::table::{Members, Table};
use super::trie::Trie;

/// Some subsets of a graph. Searches are quickest if they were added in order of size.
#[derive(Clone, Debug, Default)]
pub struct Minima {
    first: Option<State>,
    /// Most often there are no others.
    later: Option<Box<Later>>,
}

#[derive(Clone, Debug)]
enum Later {
    Lists(Trie),
    BitSets(Pivots),
}

impl Minima {
    /// The one that was added first.
    pub fn first(&self) -> Option<State> {
        self.first
    }

    pub fn push(&mut self, table: &Table, subset: State) {
        let first = *self.first.get_or_insert(subset);
        if first == subset {
            return;
        }
        let later = self
            .later
            .get_or_insert_with(|| match table.members(subset) {
                Members::Listed(_) => Later::Lists(Trie::default()).into(),
                Members::Bits(_) => Later::BitSets(Pivots::default()).into(),
            });
        match &mut **later {
            Later::Lists(trie) => trie.push(&|subset| table.list(subset), subset, 0),
            Later::BitSets(pivots) => pivots.push(&|subset| table.bit_set(subset), subset),
        }
    }

    /// One that is within a cone. The search is added to `work`.
    #[inline]
    pub fn within(&self, table: &Table, cone: &[u64], work: &mut u64) -> Option<State> {
        let first = self.first?;
        let is_within = |subset: State| table.members(subset).are_within(cone);
        *work += 60;
        if is_within(first) {
            return Some(first);
        }
        match self.later.as_deref()? {
            Later::Lists(trie) => trie.find(cone, &is_within, work),
            Later::BitSets(pivots) => pivots.find(cone, &is_within, work),
        }
    }
}
