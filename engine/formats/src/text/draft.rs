//! An automaton while a parser puts it together from named states.

use nerode_automata::{Builder, Label, State, Symbol};

use super::interner::Interner;

/// The memory to allow for a state in the table of names, for one whose name is also kept, and in
/// addition for a name that is stored as a string.
const BYTES_PER_STATE: usize = 56;
const BYTES_PER_STATE_WITH_NAME: usize = 128;
const BYTES_PER_LONG_NAME: usize = 96;

/// What a file states explicitly, so that it gets no warning as a likely typing mistake.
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
        let source = self.state(source);
        let target = self.state(target);
        self.builder.add_transition(source, label, target);
    }

    /// Shows a state under another name than the one that the text refers to it by.
    pub fn rename(&mut self, state: State, name: &str) {
        if let Some(names) = &mut self.names
            && let Some(known) = names.get_mut(state.index())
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

    pub fn set_all_accepting(&mut self) {
        for state in State::range(self.builder.states()) {
            self.builder.set_accepting(state);
        }
    }

    /// Roughly the most memory that it holds, while its tables double.
    pub fn footprint(&self) -> usize {
        let for_state = if self.names.is_some() {
            BYTES_PER_STATE_WITH_NAME
        } else {
            BYTES_PER_STATE
        };
        2 * self.builder.footprint()
            + for_state * self.builder.states()
            + BYTES_PER_LONG_NAME * self.states.long_names()
    }

    /// The builder, the states by their names in the text, and the names to keep. States that the
    /// text did not name are called `_` and their number.
    pub(super) fn into_parts(self) -> (Builder, Interner<State>, Option<Vec<String>>) {
        let mut names = self.names.filter(|names| !names.is_empty());
        if let Some(names) = &mut names {
            names.resize(self.builder.states(), String::new());
            for (state, name) in names.iter_mut().enumerate() {
                if name.is_empty() {
                    *name = format!("_{state}");
                }
            }
        }
        (self.builder, self.states, names)
    }
}
