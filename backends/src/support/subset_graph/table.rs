//! Subsets under their numbers, each stored once.

use nerode_automata::{State, bits};

use super::index::SubsetIndex;
use super::segments::Segments;

/// How many look-ups [`Table::prefetch`] overlaps.
pub const FETCHED_AT_ONCE: usize = 64;

/// States whose cone is that of a subset.
#[derive(Clone, Copy, Debug)]
pub enum Members<'a> {
    /// The greatest ones, in order.
    Listed(&'a [State]),
    /// All of them.
    Bits(&'a [u64]),
}

impl Members<'_> {
    #[inline]
    pub fn are_within(self, cone: &[u64]) -> bool {
        match self {
            Self::Listed(states) => states.iter().all(|&state| bits::contains(cone, state)),
            Self::Bits(set) => bits::is_subset(set, cone),
        }
    }

    #[inline]
    fn equal(self, other: Self) -> bool {
        match (self, other) {
            (Self::Listed(ours), Self::Listed(theirs)) => ours == theirs,
            // Most sets are a few words, for which this is quicker than a call of `memcmp`.
            (Self::Bits(ours), Self::Bits(theirs)) => {
                let words = ours.iter().zip(theirs);
                let differing =
                    words.fold(0, |differing, (ours, theirs)| differing | ours ^ theirs);
                differing == 0
            }
            _ => false,
        }
    }
}

/// What is known of a subset beside its members.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// The number of states in its cone. It is larger than that of any other subset within it.
    pub size: u32,
    pub accepts: bool,
}

#[derive(Debug)]
enum Store {
    /// The list of subset `i` is `members[starts[i]..starts[i + 1]]`.
    Lists {
        members: Vec<State>,
        starts: Vec<usize>,
    },
    BitSets(Segments),
}

#[derive(Debug)]
pub struct Table {
    store: Store,
    index: SubsetIndex,
    sizes: Vec<u32>,
    accepting: Vec<bool>,
}

impl Table {
    /// A table of bit sets that are `width` words long, or of lists if there is no width.
    pub fn new(width: Option<usize>) -> Self {
        let store = match width {
            Some(width) => Store::BitSets(Segments::new(width)),
            None => Store::Lists {
                members: Vec::new(),
                starts: vec![0],
            },
        };
        Self {
            store,
            index: SubsetIndex::default(),
            sizes: Vec::new(),
            accepting: Vec::new(),
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.sizes.len()
    }

    pub fn footprint(&self) -> usize {
        let store = match &self.store {
            Store::Lists { members, starts } => 4 * members.len() + 8 * starts.len(),
            Store::BitSets(sets) => sets.footprint(),
        };
        store + 28 * self.count()
    }

    #[inline]
    pub fn members(&self, subset: State) -> Members<'_> {
        match &self.store {
            Store::Lists { members, starts } => {
                Members::Listed(&members[starts[subset]..starts[subset.index() + 1]])
            }
            Store::BitSets(sets) => Members::Bits(sets.get(subset.index())),
        }
    }

    /// For a table of lists.
    #[inline]
    pub fn list(&self, subset: State) -> &[State] {
        let Members::Listed(states) = self.members(subset) else {
            unreachable!("the table has bit sets")
        };
        states
    }

    /// For a table of bit sets.
    #[inline]
    pub fn bit_set(&self, subset: State) -> &[u64] {
        let Members::Bits(set) = self.members(subset) else {
            unreachable!("the table has lists")
        };
        set
    }

    #[inline]
    pub fn facts(&self, subset: State) -> Facts {
        Facts {
            size: self.sizes[subset],
            accepts: self.accepting[subset],
        }
    }

    #[inline]
    pub fn find(&self, hash: u32, members: Members) -> Option<State> {
        self.index
            .find(hash, |subset| self.members(subset).equal(members))
    }

    /// Brings into the cache what [`find`](Self::find) will read for these hashes. The misses then
    /// overlap.
    #[inline]
    pub fn prefetch(&self, hashes: &[u32]) {
        let mut likely = [State(0); FETCHED_AT_ONCE];
        for hashes in hashes.chunks(FETCHED_AT_ONCE) {
            for (subset, &hash) in likely.iter_mut().zip(hashes) {
                *subset = self.index.likely(hash);
            }
            if let Store::BitSets(sets) = &self.store
                && self.count() > 0
            {
                let firsts = likely[..hashes.len()]
                    .iter()
                    .filter_map(|subset| sets.get(subset.index()).first());
                std::hint::black_box(firsts.fold(0, |all, word| all ^ word));
            }
            std::hint::black_box(&likely);
        }
    }

    /// Adds a subset that is not there.
    #[inline]
    pub fn push(&mut self, hash: u32, members: Members, facts: Facts) -> State {
        match (&mut self.store, members) {
            (Store::Lists { members, starts }, Members::Listed(states)) => {
                members.extend_from_slice(states);
                starts.push(members.len());
            }
            (Store::BitSets(sets), Members::Bits(set)) => sets.push(set),
            _ => unreachable!("a graph has one kind of store"),
        }
        let subset = State::new(self.count());
        self.index.insert(hash, subset);
        self.sizes.push(facts.size);
        self.accepting.push(facts.accepts);
        subset
    }

    pub fn clear(&mut self) {
        match &mut self.store {
            Store::Lists { members, starts } => {
                members.clear();
                starts.truncate(1);
            }
            Store::BitSets(sets) => sets.clear(),
        }
        self.index.clear();
        self.sizes.clear();
        self.accepting.clear();
    }

    pub fn into_accepting(self) -> Vec<bool> {
        self.accepting
    }
}
