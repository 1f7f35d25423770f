//! Builds an automaton from transitions on named symbols, and finds its classes on the way.

use std::sync::Arc;

use hashbrown::HashMap;

use crate::alphabet::Minterms;
use crate::nfa::BYTES_PER_EDGE;
use crate::{Automaton, Class, Edge, Limits, MAX_SIZE, Nfa, Refusal, State, Symbol, SymbolSet};

/// The node of the empty history. It is no node's child, so as a child it stands for none.
const ROOT: u32 = 0;
/// An estimate for the meaning of a label and its entries in the tables.
const BYTES_PER_LABEL: usize = 64;

/// What a transition reads, as one [`Builder`] knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

#[derive(Debug)]
enum Meaning {
    Epsilon,
    Symbol(Symbol),
    Set(Box<SymbolSet>),
}

/// A node in the trie of histories. The path to it is a sequence of (source, target) pairs.
#[derive(Clone, Copy, Debug)]
struct History {
    parent: u32,
    /// The pair that leads here from the parent.
    pair: (State, State),
    /// The first child, or `ROOT` if there is none. Later children are in `Builder::branches`.
    child: u32,
}

/// Builds an [`Automaton`].
///
/// Real files list a transition once for each of hundreds of symbols that behave alike. So the
/// builder keeps no list of transitions. For each label it keeps its history, the pairs of states
/// that it has joined so far, as a node of a trie. Labels that end at the same node are one class,
/// and a transition costs a comparison and no memory if another label has the same history.
///
/// ```
/// # use nerode_automata::{Builder, Symbol};
/// let mut builder = Builder::new();
/// let [idle, paid] = [builder.add_state(), builder.add_state()];
/// builder.set_initial(idle);
/// builder.set_accepting(idle);
/// builder.add(idle, "coin", paid);
/// builder.add(paid, "pour", idle);
/// assert!(builder.finish()?.accepts(&["coin", "pour"].map(Symbol::new)));
/// # Ok::<(), nerode_automata::Refusal>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    initial: Vec<State>,
    accepting: Vec<bool>,
    meanings: Vec<Meaning>,
    named: HashMap<Symbol, Label>,
    /// The history of each label.
    latest: Vec<u32>,
    histories: Vec<History>,
    /// The children after the first, by parent and pair. There is at most one for each label, since
    /// the trie has no more leaves than there are labels.
    branches: HashMap<(u32, State, State), u32>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// The label of ε-moves.
    pub const EPSILON: Label = Label(0);

    /// A builder with no states.
    pub fn new() -> Self {
        Self {
            initial: Vec::new(),
            accepting: Vec::new(),
            meanings: vec![Meaning::Epsilon],
            named: HashMap::new(),
            latest: vec![ROOT],
            histories: vec![History {
                parent: ROOT,
                pair: Default::default(),
                child: ROOT,
            }],
            branches: HashMap::new(),
        }
    }

    /// The number of states so far.
    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// Adds a state that is neither initial nor accepting.
    #[inline]
    pub fn add_state(&mut self) -> State {
        self.accepting.push(false);
        State::new(self.accepting.len() - 1)
    }

    /// Makes a state initial.
    pub fn set_initial(&mut self, state: State) {
        self.initial.push(state);
    }

    /// Makes a state accepting.
    ///
    /// # Panics
    /// If the builder has no such state.
    pub fn set_accepting(&mut self, state: State) {
        self.accepting[state] = true;
    }

    /// The label for a symbol, which is thereby in the alphabet.
    pub fn symbol(&mut self, symbol: Symbol) -> Label {
        if let Some(&label) = self.named.get(&symbol) {
            return label;
        }
        let label = self.new_symbol(symbol.clone());
        self.named.insert(symbol, label);
        label
    }

    /// Like [`symbol`](Self::symbol) without the look-up, for a caller that remembers its labels.
    #[doc(hidden)]
    pub fn new_symbol(&mut self, symbol: Symbol) -> Label {
        self.new_label(Meaning::Symbol(symbol))
    }

    /// A new label for any symbol of a set, which is thereby in the alphabet. Sets may overlap.
    pub fn set(&mut self, set: SymbolSet) -> Label {
        self.new_label(Meaning::Set(Box::new(set)))
    }

    fn new_label(&mut self, meaning: Meaning) -> Label {
        self.meanings.push(meaning);
        self.latest.push(ROOT);
        Label(self.latest.len() as u32 - 1)
    }

    /// Makes every transition with this label an ε-move, those already added included.
    #[doc(hidden)]
    pub fn make_epsilon(&mut self, label: Label) {
        self.meanings[label.0 as usize] = Meaning::Epsilon;
    }

    /// Adds a transition on the symbol with this name.
    pub fn add(&mut self, source: State, symbol: &str, target: State) {
        let label = self.symbol(Symbol::new(symbol));
        self.add_transition(source, label, target);
    }

    /// Adds a transition.
    #[inline]
    pub fn add_transition(&mut self, source: State, label: Label, target: State) {
        let parent = self.latest[label.0 as usize];
        let child = self.histories[parent as usize].child;
        self.latest[label.0 as usize] =
            if child != ROOT && self.histories[child as usize].pair == (source, target) {
                child
            } else {
                self.extend_history(parent, source, target)
            };
    }

    fn extend_history(&mut self, parent: u32, source: State, target: State) -> u32 {
        let new = self.histories.len() as u32;
        let node = match &mut self.histories[parent as usize].child {
            child @ &mut ROOT => {
                *child = new;
                new
            }
            _ => *self.branches.entry((parent, source, target)).or_insert(new),
        };
        if node == new {
            self.histories.push(History {
                parent,
                pair: (source, target),
                child: ROOT,
            });
        }
        node
    }

    /// Adds a path that reads a word, through new states. The empty word is an ε-move.
    pub fn add_word(
        &mut self,
        source: State,
        word: impl IntoIterator<Item = Symbol>,
        target: State,
    ) {
        let mut from = source;
        // A symbol is added only when it is known whether it is the last, which leads to `target`.
        let mut pending = Self::EPSILON;
        for symbol in word {
            if pending != Self::EPSILON {
                let between = self.add_state();
                self.add_transition(from, pending, between);
                from = between;
            }
            pending = self.symbol(symbol);
        }
        self.add_transition(from, pending, target);
    }

    /// Roughly the memory that it holds, in bytes.
    #[doc(hidden)]
    pub fn footprint(&self) -> usize {
        self.states()
            + size_of::<History>() * self.histories.len()
            + BYTES_PER_LABEL * self.meanings.len()
    }

    /// The automaton, with the states as they were added. It is a [`Dfa`](crate::Dfa) if it can be.
    pub fn finish(self) -> Result<Automaton, Refusal> {
        self.finish_within(&Limits::default())
    }

    /// Like [`finish`](Self::finish), under a limit on memory: labels that overlap multiply
    /// the transitions.
    #[doc(hidden)]
    pub fn finish_within(self, limits: &Limits) -> Result<Automaton, Refusal> {
        let mut minterms = Minterms::default();
        let mut epsilon_histories = Vec::new();
        for (meaning, &history) in self.meanings.iter().zip(&self.latest) {
            match meaning {
                Meaning::Epsilon => epsilon_histories.push(history),
                Meaning::Symbol(symbol) => minterms.add_symbol(history, symbol),
                Meaning::Set(set) => minterms.add_set(history, set),
            }
        }
        let (alphabet, histories_of_class) = minterms.finish()?;

        let mut edges = Vec::with_capacity(self.histories.len());
        let classes = Class::range(histories_of_class.len()).zip(&histories_of_class);
        for (class, histories) in classes.chain([(Class::EPSILON, &epsilon_histories)]) {
            for &history in histories {
                self.append_edges(history, class, &mut edges);
                limits.admit(0, BYTES_PER_EDGE * edges.len().min(MAX_SIZE))?;
            }
        }
        drop(self.histories);

        Nfa::from_edges(Arc::new(alphabet), self.initial, self.accepting, &edges)
            .map(Automaton::from)
            .map_err(|invalid| Refusal::Unsupported(invalid.0))
    }

    /// Appends an edge on `class` for each pair of a history, in the order in which they came.
    fn append_edges(&self, mut node: u32, class: Class, edges: &mut Vec<Edge>) {
        let first = edges.len();
        while node != ROOT {
            let History { parent, pair, .. } = self.histories[node as usize];
            let (source, target) = pair;
            edges.push((source, class, target));
            node = parent;
        }
        edges[first..].reverse();
    }
}
