//! Numbering the names that a text uses.

use hashbrown::HashMap;
use nerode_automata::{Builder, Label, State, Symbol};

/// Maps names to values. A plain name of up to 8 bytes is its own key, so it needs no string.
#[derive(Debug)]
pub struct Interner<T> {
    short: HashMap<u64, T>,
    long: HashMap<Box<str>, T>,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self {
            short: HashMap::with_capacity(100),
            long: HashMap::new(),
        }
    }
}

/// The bytes of a short name, first lowest. Names that need quoting in some format have none, so
/// raw text that matches a known key is that name.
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
            .find(|entry| entry.1 == value)
            .map(|entry| entry.0)
    }

    #[inline]
    pub fn intern(&mut self, name: &str, new: impl FnOnce() -> T) -> T {
        match key(name) {
            Some(key) => *self.short.entry(key).or_insert_with(new),
            None => *self.long.entry_ref(name).or_insert_with(new),
        }
    }
}

/// What a file says outright, and so needs no doubting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Certain {
    /// That just these states accept, however few.
    pub acceptance: bool,
    /// That each of its states is meant to be there.
    pub states: bool,
    /// That each of its symbols is meant as it is spelled.
    pub symbols: bool,
}

impl Certain {
    /// For what a program wrote.
    pub const ALL: Self = Self {
        acceptance: true,
        states: true,
        symbols: true,
    };
}

/// An automaton being read. States are numbered as they are first named, so a file that names
/// state 4,000,000,000 costs no more than one that names state 1.
#[derive(Debug)]
pub struct Draft {
    pub builder: Builder,
    pub states: Interner<State>,
    pub certain: Certain,
    names: Option<Vec<String>>,
}

impl Draft {
    pub fn new(keep_names: bool) -> Self {
        Self {
            builder: Builder::new(),
            states: Interner::default(),
            certain: Certain::default(),
            names: keep_names.then(Vec::new),
        }
    }

    /// The state with this name, made if it is new.
    #[inline]
    pub fn state(&mut self, name: &str) -> State {
        self.states.intern(name, || {
            let state = self.builder.add_state();
            if let Some(names) = &mut self.names {
                names.resize(state.index(), String::new());
                names.push(name.into());
            }
            state
        })
    }

    /// Adds a transition between named states, on the symbol with this name or else on ε.
    pub fn add(&mut self, source: &str, symbol: Option<&str>, target: &str) {
        let label = symbol.map_or(Builder::EPSILON, |name| {
            self.builder.symbol(Symbol::new(name))
        });
        self.add_labelled(source, label, target);
    }

    pub fn add_labelled(&mut self, source: &str, label: Label, target: &str) {
        let (source, target) = (self.state(source), self.state(target));
        self.builder.add_transition(source, label, target);
    }

    /// Shows a state under another name than the one that the text refers to it by.
    pub fn rename(&mut self, state: State, name: &str) {
        if let Some(known) = self
            .names
            .as_mut()
            .and_then(|names| names.get_mut(state.index()))
        {
            *known = name.into();
        }
    }

    pub fn set_initial(&mut self, name: &str) {
        let state = self.state(name);
        self.builder.set_initial(state);
    }

    pub fn set_accepting(&mut self, name: &str) {
        let state = self.state(name);
        self.builder.set_accepting(state);
    }

    /// Roughly the most memory that it holds, while its tables double.
    pub fn footprint(&self) -> usize {
        let for_state = if self.names.is_some() { 128 } else { 56 };
        2 * self.builder.footprint()
            + for_state * self.builder.states()
            + 96 * self.states.long.len()
    }

    /// The builder, the states by their names in the text, and the names to keep. States that the text did not name are called `_` and their number.
    pub(super) fn into_parts(self) -> (Builder, Interner<State>, Option<Vec<String>>) {
        let names = self
            .names
            .filter(|names| !names.is_empty())
            .map(|mut names| {
                names.resize(self.builder.states(), String::new());
                names
                    .into_iter()
                    .enumerate()
                    .map(|(state, name)| {
                        if name.is_empty() {
                            format!("_{state}")
                        } else {
                            name
                        }
                    })
                    .collect()
            });
        (self.builder, self.states, names)
    }
}
