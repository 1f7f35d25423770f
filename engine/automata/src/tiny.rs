//! DFAs that fit in a machine word, and batches of them.

use std::sync::Arc;

use crate::error::require;
use crate::row::Rows;
use crate::{Alphabet, Canonical, Class, Dfa, Invalid, State};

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
        3 * classes + 1
    }

    /// The most states: 7 for up to two classes, 5 for three, 4 for four.
    #[inline]
    pub const fn max_states(classes: usize) -> usize {
        let fit = Self::TABLE_BITS as usize / Self::row_bits(classes);
        if classes > Self::MAX_CLASSES {
            0
        } else if fit < 7 {
            fit
        } else {
            7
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
        let table = State::range(dfa.states()).rev().fold(0, |table, state| {
            let targets = dfa
                .row(state)
                .iter()
                .map(|(class, target)| u64::from(target.0 + 1) << (1 + 3 * class.0));
            table << Self::row_bits(classes)
                | targets.sum::<u64>()
                | u64::from(dfa.accepting[state])
        });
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

    fn cell(self, classes: usize, state: usize, class: usize) -> usize {
        (self.table() >> (state * Self::row_bits(classes) + 1 + 3 * class) & 7) as usize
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
            .map(|state| self.0 >> (state * Self::row_bits(classes)) & 1 == 1)
            .collect();
        Dfa::assemble(alphabet.clone(), State(0), accepting, rows)
    }
}

/// The bits of class 0 in every row.
const fn column_mask(classes: usize) -> u64 {
    let (mut mask, mut state) = (0, 0);
    while state < Tiny::max_states(classes) {
        mask |= 0b1110 << (state * Tiny::row_bits(classes));
        state += 1;
    }
    mask
}

/// Nameless tiny DFAs, 8 bytes each. They go through the engine without any allocation of their own.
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
            let fits = match classes.get(item.alphabet()) {
                None => false,
                // With room for 7 states, every target of 3 bits is in range.
                Some(&classes @ 0..=2) => item.table() >> (7 * Tiny::row_bits(classes)) == 0,
                Some(&classes) => {
                    item.rows(classes) <= Tiny::max_states(classes)
                        && item.states(classes) <= Tiny::max_states(classes)
                }
            };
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

    /// The canonical form of each item. `minimize` is given a number of classes and items that have
    /// so many, and replaces each table by the minimal one without dead states, numbered breadth
    /// first. Classes are merged here. Returns nothing if that would make too many alphabets.
    pub fn canonical_with(&self, mut minimize: impl FnMut(usize, &mut [Tiny])) -> Option<Self> {
        let mut result = Coarsening {
            alphabets: self.alphabets.clone(),
            shapes: Vec::new(),
        };
        let mut items = self.items.clone();
        let uniform = self
            .alphabets
            .windows(2)
            .all(|pair| pair[0].class_count() == pair[1].class_count());
        for classes in (0..=Tiny::MAX_CLASSES).filter(|&k| {
            self.alphabets
                .iter()
                .any(|alphabet| alphabet.class_count() == k)
        }) {
            if uniform {
                minimize(classes, &mut items);
                result.coarsen(classes, &mut items)?;
            } else {
                let positions: Vec<usize> = (0..items.len())
                    .filter(|&at| self.classes(self.items[at]) == classes)
                    .collect();
                let mut alike: Vec<Tiny> = positions.iter().map(|&at| self.items[at]).collect();
                minimize(classes, &mut alike);
                result.coarsen(classes, &mut alike)?;
                positions
                    .into_iter()
                    .zip(alike)
                    .for_each(|(at, item)| items[at] = item);
            }
        }
        Some(Self {
            alphabets: result.alphabets,
            items,
        })
    }
}

/// For each class of an item, the class that it becomes.
type Shape = [Option<Class>; Tiny::MAX_CLASSES];

/// Merges the equal columns of tiny tables, and drops the empty ones.
struct Coarsening {
    alphabets: Vec<Arc<Alphabet>>,
    /// The alphabets that have been merged so far: which, how, and where the result is.
    shapes: Vec<(usize, Shape, usize)>,
}

impl Coarsening {
    fn coarsen(&mut self, classes: usize, items: &mut [Tiny]) -> Option<()> {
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
            let columns: [u64; K] =
                std::array::from_fn(|class| item.0 >> (3 * class) & const { column_mask(K) });
            if always
                || (0..K)
                    .any(|class| columns[class] == 0 || columns[..class].contains(&columns[class]))
            {
                *item = self.merge(*item, &columns)?;
            }
        }
        Some(())
    }

    #[cold]
    fn merge(&mut self, item: Tiny, columns: &[u64]) -> Option<Tiny> {
        let (mut shape, mut kept, mut count) = (Shape::default(), [0; Tiny::MAX_CLASSES], 0);
        for (class, column) in columns
            .iter()
            .enumerate()
            .filter(|&(_, &column)| column != 0)
        {
            shape[class] = columns[..class]
                .iter()
                .position(|earlier| earlier == column)
                .map_or_else(
                    || {
                        (kept[count], count) = (class, count + 1);
                        Some(Class::new(count - 1))
                    },
                    |earlier| shape[earlier],
                );
        }
        let old = columns.len();
        let table = (0..item.rows(old)).rev().fold(0, |table, state| {
            let targets = (0..count)
                .map(|class| (item.cell(old, state, kept[class]) as u64) << (1 + 3 * class));
            table << Tiny::row_bits(count)
                | targets.sum::<u64>()
                | item.0 >> (state * Tiny::row_bits(old)) & 1
        });

        let known = self
            .shapes
            .iter()
            .find(|known| (known.0, known.1) == (item.alphabet(), shape))
            .map(|known| known.2);
        let alphabet = known.unwrap_or_else(|| {
            self.alphabets.push(Arc::new(
                self.alphabets[item.alphabet()].merge(&shape[..old]),
            ));
            self.shapes
                .push((item.alphabet(), shape, self.alphabets.len() - 1));
            self.alphabets.len() - 1
        });
        (alphabet < Tiny::MAX_ALPHABETS).then(|| Tiny::new(alphabet, table))
    }
}
