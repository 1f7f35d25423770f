//! The numbers that stand for states and for classes of symbols.

use std::ops::{Index, IndexMut};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            /// The one at a position, which must fit in 32 bits.
            #[inline]
            pub fn new(index: usize) -> Self {
                debug_assert!(u32::try_from(index).is_ok());
                Self(index as u32)
            }

            /// Its position.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }

            /// The first `count`, in order.
            #[inline]
            pub fn range(
                count: usize,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count as u32).map(Self)
            }
        }

        id!(@index $name, [T]);
        id!(@index $name, Vec<T>);
    };
    (@index $name:ident, $table:ty) => {
        impl<T> Index<$name> for $table {
            type Output = T;
            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for $table {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    };
}

id! {
    /// A state of one automaton. States count from 0, and index slices directly.
    State
}

id! {
    /// A class of symbols of one [`Alphabet`](crate::Alphabet). Classes count from 0 in the order
    /// of their least symbols, and index slices directly.
    Class
}

impl Class {
    /// The label of an ε-move. It sorts after every real class.
    pub const EPSILON: Class = Class(u32::MAX);
}

/// An empty slot in a table of 32-bit numbers.
pub const NONE: u32 = u32::MAX;

/// The most states, and the most transitions, that one automaton can have.
pub const MAX_SIZE: usize = (1 << 31) - 2;

/// The states whose flags are set, in order.
#[inline]
pub(crate) fn states_where(flags: &[bool]) -> impl Iterator<Item = State> {
    State::range(flags.len()).filter(|&state| flags[state])
}

/// Makes `table` hold `len` copies of `value`, keeping its allocation.
#[inline]
pub fn refill<T: Clone>(table: &mut Vec<T>, len: usize, value: T) {
    table.clear();
    table.resize(len, value);
}

/// One step of a fast hash. Collisions can happen, so equal hashes must not be taken as proof.
#[inline]
pub fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ value) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
