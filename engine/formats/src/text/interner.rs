//! Numbering the names that a text uses.

use hashbrown::HashMap;

/// Room for the names of a small automaton, so that its table need not grow.
const INITIAL_CAPACITY: usize = 100;

/// Maps names to values. A plain name of up to 8 bytes is its own key, so it needs no string.
#[derive(Debug)]
pub struct Interner<T> {
    short: HashMap<u64, T>,
    long: HashMap<Box<str>, T>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            short: HashMap::with_capacity(INITIAL_CAPACITY),
            long: HashMap::new(),
        }
    }
}

/// The bytes of a short name as a little-endian number. A name that some format would have to quote
/// has no key, so a reader may look up raw text without unquoting it first.
#[inline]
fn key(name: &str) -> Option<u64> {
    let append = |key: u64, byte: u8| {
        (byte > b' ' && byte != b'"' && byte != b'\\').then_some(key << 8 | u64::from(byte))
    };
    if name.len() <= 8 {
        name.bytes().rev().try_fold(0, append)
    } else {
        None
    }
}

impl<T: Copy> Interner<T> {
    /// The value of a known name, given as its bytes with the first lowest.
    #[inline]
    pub fn get_short(&self, key: u64) -> Option<T> {
        self.short.get(&key).copied()
    }

    #[inline]
    pub fn get(&self, name: &str) -> Option<T> {
        key(name).map_or_else(|| self.long.get(name).copied(), |key| self.get_short(key))
    }

    /// How many names are stored as strings.
    pub fn long_names(&self) -> usize {
        self.long.len()
    }

    /// Each name with its value, in no order.
    pub fn entries(&self) -> impl Iterator<Item = (String, T)> {
        let spelled = |key: &u64| {
            String::from_utf8_lossy(&key.to_le_bytes())
                .trim_end_matches('\0')
                .to_owned()
        };
        let short = self
            .short
            .iter()
            .map(move |(key, &value)| (spelled(key), value));
        short.chain(
            self.long
                .iter()
                .map(|(name, &value)| (name.to_string(), value)),
        )
    }

    /// The name of a value. It looks through all of them, and so is for messages.
    pub fn name_of(&self, value: T) -> Option<String>
    where
        T: PartialEq,
    {
        self.entries()
            .find_map(|(name, other)| (other == value).then_some(name))
    }

    /// The value of a name, which `new` makes if the name is not known yet.
    #[inline]
    pub fn intern(&mut self, name: &str, new: impl FnOnce() -> T) -> T {
        match key(name) {
            Some(key) => *self.short.entry(key).or_insert_with(new),
            None => *self.long.entry_ref(name).or_insert_with(new),
        }
    }
}
