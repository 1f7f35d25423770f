//! DFAs that fit in a machine word, and batches of them.

use std::sync::Arc;

use crate::error::require;
use crate::row::Rows;
use crate::{Alphabet, Canonical, Class, Dfa, Invalid, State};

/// The bits of one cell of a table, which holds a target plus one.
const CELL_BITS: usize = 3;
const CELL_MASK: u64 = (1 << CELL_BITS) - 1;
/// The most states that a cell can name, since 0 stands for no transition.
const MAX_STATES: usize = CELL_MASK as usize;

/// Where the cell of a class starts in a row. The lowest bit of a row is acceptance.
#[inline]
const fn cell_shift(class: usize) -> usize {
    1 + CELL_BITS * class
}

/// A DFA in 64 bits: its table in the low 52, and above them which alphabet of its batch it has.
///
/// With k classes each state takes 3k + 1 bits, state 0 lowest: whether it accepts, then for each
/// class its target plus one, or 0 for no transition. State 0 is the start. The number of states is
/// not stored: the last one is the last that has a bit set or is a target.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Tiny(pub u64);

impl Tiny {
    /// The bits for the table.
    pub const TABLE_BITS: u32 = 52;
    /// The most classes.
    pub const MAX_CLASSES: usize = 4;
    /// The most alphabets in one batch.
    pub const MAX_ALPHABETS: usize = 1 << (64 - Self::TABLE_BITS);

    /// The bits of one state's row.
    #[inline]
    pub const fn row_bits(classes: usize) -> usize {
        CELL_BITS * classes + 1
    }

    /// The most states: 7 for up to two classes, 5 for three, 4 for four.
    #[inline]
    pub const fn max_states(classes: usize) -> usize {
        let fit = Self::TABLE_BITS as usize / Self::row_bits(classes);
        if classes > Self::MAX_CLASSES {
            0
        } else if fit < MAX_STATES {
            fit
        } else {
            MAX_STATES
        }
    }

    /// From the position of an alphabet and a table.
    #[inline]
    pub fn new(alphabet: usize, table: u64) -> Self {
        Self((alphabet as u64) << Self::TABLE_BITS | table)
    }

    /// The position of its alphabet.
    #[inline]
    pub fn alphabet(self) -> usize {
        (self.0 >> Self::TABLE_BITS) as usize
    }

    /// Its table.
    #[inline]
    pub fn table(self) -> u64 {
        self.0 & ((1 << Self::TABLE_BITS) - 1)
    }

    /// The table of a DFA, if it fits and unpacks to the very same DFA.
    pub fn pack(dfa: &Dfa) -> Option<u64> {
        let classes = dfa.alphabet.class_count();
        if classes > Self::MAX_CLASSES
            || dfa.states() > Self::max_states(classes)
            || dfa.start != State(0)
        {
            return None;
        }

        let mut table = 0;
        for state in State::range(dfa.states()).rev() {
            let mut row = u64::from(dfa.accepting[state]);
            for (class, target) in dfa.row(state).iter() {
                row |= u64::from(target.0 + 1) << cell_shift(class.index());
            }
            table = table << Self::row_bits(classes) | row;
        }
        (Self(table).states(classes) == dfa.states()).then_some(table)
    }

    /// The number of states, given the number of classes.
    pub fn states(self, classes: usize) -> usize {
        let rows = self.rows(classes);
        (0..rows)
            .flat_map(|state| (0..classes).map(move |class| self.cell(classes, state, class)))
            .fold(rows, usize::max)
    }

    /// The number of rows up to the last with a bit set. In a canonical form, that is every state.
    #[inline]
    pub fn rows(self, classes: usize) -> usize {
        (64 - self.table().leading_zeros()).div_ceil(Self::row_bits(classes) as u32) as usize
    }

    /// The target plus one, or 0 if there is no transition.
    fn cell(self, classes: usize, state: usize, class: usize) -> usize {
        let shift = state * Self::row_bits(classes) + cell_shift(class);
        (self.table() >> shift & CELL_MASK) as usize
    }

    fn accepts(self, classes: usize, state: usize) -> bool {
        self.0 >> (state * Self::row_bits(classes)) & 1 == 1
    }

    /// Whether it has no more states than a table of this many classes has room for.
    #[inline]
    fn fits(self, classes: usize) -> bool {
        if classes <= 2 {
            // With room for the most states, every target that a cell can hold is in range.
            return self.table() >> (MAX_STATES * Self::row_bits(classes)) == 0;
        }
        let most = Self::max_states(classes);
        self.rows(classes) <= most && self.states(classes) <= most
    }

    /// Its table with only the columns of the classes in `kept`.
    fn table_of_columns(self, classes: usize, kept: &[usize]) -> u64 {
        let mut table = 0;
        for state in (0..self.rows(classes)).rev() {
            let mut row = u64::from(self.accepts(classes, state));
            for (new, &old) in kept.iter().enumerate() {
                row |= (self.cell(classes, state, old) as u64) << cell_shift(new);
            }
            table = table << Self::row_bits(kept.len()) | row;
        }
        table
    }

    fn unpack(self, alphabet: &Arc<Alphabet>) -> Dfa {
        let classes = alphabet.class_count();
        let states = self.states(classes);
        let mut rows = Rows::with_capacity(states, states * classes);
        for state in 0..states {
            for class in 0..classes {
                if let Some(target) = self.cell(classes, state, class).checked_sub(1) {
                    rows.push(Class::new(class), State::new(target));
                }
            }
            rows.end_row();
        }
        let accepting = (0..states)
            .map(|state| self.accepts(classes, state))
            .collect();
        Dfa::assemble(alphabet.clone(), State(0), accepting, rows)
    }
}

/// The bits of class 0 in every row.
const fn column_mask(classes: usize) -> u64 {
    let mut mask = 0;
    let mut state = 0;
    while state < Tiny::max_states(classes) {
        mask |= CELL_MASK << (state * Tiny::row_bits(classes) + cell_shift(0));
        state += 1;
    }
    mask
}

/// Nameless tiny DFAs, 8 bytes each. They go through the engine without any allocation of their
/// own.
#[derive(Clone, Debug, Default)]
pub struct TinyBatch {
    alphabets: Vec<Arc<Alphabet>>,
    items: Vec<Tiny>,
}

impl TinyBatch {
    /// Checks that each item has one of the alphabets and no more states than fit.
    pub fn new(alphabets: Vec<Arc<Alphabet>>, items: Vec<Tiny>) -> Result<Self, Invalid> {
        require!(alphabets.len() <= Tiny::MAX_ALPHABETS, "too many alphabets");
        let narrow = alphabets
            .iter()
            .all(|alphabet| alphabet.class_count() <= Tiny::MAX_CLASSES);
        require!(
            narrow,
            "an alphabet has too many classes for a tiny automaton"
        );

        let classes: Vec<usize> = alphabets
            .iter()
            .map(|alphabet| alphabet.class_count())
            .collect();
        for item in &items {
            let fits = classes
                .get(item.alphabet())
                .is_some_and(|&classes| item.fits(classes));
            require!(
                fits,
                "a tiny automaton has an unknown alphabet or too many states"
            );
        }
        Ok(Self { alphabets, items })
    }

    /// The alphabets that the items refer to.
    pub fn alphabets(&self) -> &[Arc<Alphabet>] {
        &self.alphabets
    }

    /// The automata.
    pub fn items(&self) -> &[Tiny] {
        &self.items
    }

    /// The number of classes that an item has.
    #[inline]
    pub fn classes(&self, item: Tiny) -> usize {
        self.alphabets[item.alphabet()].class_count()
    }

    /// Keeps the items for which `keep`, called on each in order, says so.
    pub fn retain(&mut self, keep: impl FnMut(&Tiny) -> bool) {
        self.items.retain(keep);
    }

    /// The automata, unpacked one by one.
    pub fn dfas(&self) -> impl ExactSizeIterator<Item = Dfa> {
        self.items
            .iter()
            .map(|item| item.unpack(&self.alphabets[item.alphabet()]))
    }

    /// One automaton of a batch that [`canonical_with`](Self::canonical_with) returned.
    pub fn canonical_form(&self, index: usize) -> Canonical {
        let item = self.items[index];
        Canonical(item.unpack(&self.alphabets[item.alphabet()]))
    }

    /// The canonical form of each item. `minimize` is given a number of classes, and items that
    /// have that many. It replaces each table by the minimal one without dead states, numbered
    /// breadth first. Classes are merged here. Returns nothing if that would make too many
    /// alphabets.
    pub fn canonical_with(&self, mut minimize: impl FnMut(usize, &mut [Tiny])) -> Option<Self> {
        let mut coarsening = Coarsening {
            alphabets: self.alphabets.clone(),
            merges: Vec::new(),
        };
        let mut items = self.items.clone();
        let class_counts = || self.alphabets.iter().map(|alphabet| alphabet.class_count());

        for classes in 0..=Tiny::MAX_CLASSES {
            if !class_counts().any(|count| count == classes) {
                continue;
            }
            if class_counts().all(|count| count == classes) {
                minimize(classes, &mut items);
                coarsening.coarsen(classes, &mut items)?;
                continue;
            }

            let positions: Vec<usize> = (0..items.len())
                .filter(|&at| self.classes(self.items[at]) == classes)
                .collect();
            let mut alike: Vec<Tiny> = positions.iter().map(|&at| self.items[at]).collect();
            minimize(classes, &mut alike);
            coarsening.coarsen(classes, &mut alike)?;
            for (at, item) in positions.into_iter().zip(alike) {
                items[at] = item;
            }
        }
        Some(Self {
            alphabets: coarsening.alphabets,
            items,
        })
    }
}

/// For each class of an item, the class that it becomes, or none if it is dropped.
type ClassMap = [Option<Class>; Tiny::MAX_CLASSES];

/// An alphabet that was made by merging the classes of another. Both are given by their positions.
struct Merge {
    original: usize,
    class_map: ClassMap,
    result: usize,
}

/// Merges the equal columns of tiny tables, and drops the empty ones.
struct Coarsening {
    alphabets: Vec<Arc<Alphabet>>,
    merges: Vec<Merge>,
}

impl Coarsening {
    /// Returns nothing if there come to be too many alphabets.
    fn coarsen(&mut self, classes: usize, items: &mut [Tiny]) -> Option<()> {
        // An alphabet may have variables to forget even where no column changes.
        let always = self
            .alphabets
            .iter()
            .any(|alphabet| alphabet.has_variables());
        match classes {
            0 => self.coarsen_each::<0>(items, always),
            1 => self.coarsen_each::<1>(items, always),
            2 => self.coarsen_each::<2>(items, always),
            3 => self.coarsen_each::<3>(items, always),
            _ => self.coarsen_each::<4>(items, always),
        }
    }

    fn coarsen_each<const K: usize>(&mut self, items: &mut [Tiny], always: bool) -> Option<()> {
        for item in items {
            let columns: [u64; K] = std::array::from_fn(|class| {
                item.0 >> (CELL_BITS * class) & const { column_mask(K) }
            });
            let is_redundant =
                |class: usize| columns[class] == 0 || columns[..class].contains(&columns[class]);
            if always || (0..K).any(is_redundant) {
                *item = self.merge(*item, &columns)?;
            }
        }
        Some(())
    }

    #[cold]
    fn merge(&mut self, item: Tiny, columns: &[u64]) -> Option<Tiny> {
        let mut class_map = ClassMap::default();
        let mut kept = [0; Tiny::MAX_CLASSES];
        let mut count = 0;
        for (class, &column) in columns.iter().enumerate() {
            if column == 0 {
                continue;
            }
            if let Some(earlier) = columns[..class].iter().position(|&other| other == column) {
                class_map[class] = class_map[earlier];
            } else {
                class_map[class] = Some(Class::new(count));
                kept[count] = class;
                count += 1;
            }
        }

        let table = item.table_of_columns(columns.len(), &kept[..count]);
        let alphabet = self.merged_alphabet(item.alphabet(), class_map, columns.len());
        (alphabet < Tiny::MAX_ALPHABETS).then(|| Tiny::new(alphabet, table))
    }

    /// The position of an alphabet with its classes merged. It is made when it is first needed.
    fn merged_alphabet(&mut self, original: usize, class_map: ClassMap, classes: usize) -> usize {
        let is_same = |merge: &&Merge| merge.original == original && merge.class_map == class_map;
        if let Some(known) = self.merges.iter().find(is_same) {
            return known.result;
        }

        let result = self.alphabets.len();
        let merged = self.alphabets[original].merge(&class_map[..classes]);
        self.alphabets.push(Arc::new(merged));
        self.merges.push(Merge {
            original,
            class_map,
            result,
        });
        result
    }
}
