//! Automata as a textbook has them, with algorithms that share nothing with the product.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use fastrand::Rng;
use nerode_automata::{Automaton, Builder, Symbol, Word};

type Set = BTreeSet<usize>;

#[derive(Clone, Copy, Debug)]
struct Edge {
    source: usize,
    /// A position in [`Plain::symbols`], or `None` for ε.
    symbol: Option<usize>,
    target: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    CompleteDfa,
    PartialDfa,
    Nfa,
    EpsilonNfa,
}

/// An NFA with ε-moves, as a list of its edges.
#[derive(Clone, Debug)]
pub struct Plain {
    /// The alphabet, of which the edges need not use all.
    pub symbols: Vec<Symbol>,
    initial: Set,
    accepting: Vec<bool>,
    edges: Vec<Edge>,
}

impl Plain {
    /// A complete DFA, a partial one or an NFA, over some of these symbols.
    pub fn random(rng: &mut Rng, max_states: usize, symbols: &[&str]) -> Self {
        let states = rng.usize(1..=max_states);
        let used_symbols = rng.usize(1..=symbols.len());
        let kinds = [
            Kind::CompleteDfa,
            Kind::PartialDfa,
            Kind::Nfa,
            Kind::EpsilonNfa,
        ];
        let kind = kinds[usize::from(rng.u8(..4))];
        let accepting_share = [0.2, 0.5, 0.9][rng.usize(..3)];

        let mut edges = Vec::new();
        for source in 0..states {
            let mut add_edge = |rng: &mut Rng, symbol| {
                let target = rng.usize(..states);
                edges.push(Edge {
                    source,
                    symbol,
                    target,
                });
            };
            for symbol in 0..used_symbols {
                let targets_by_kind = [
                    1,
                    usize::from(rng.f64() < 0.7),
                    rng.usize(..3),
                    rng.usize(..3),
                ];
                for _ in 0..targets_by_kind[kind as usize] {
                    add_edge(rng, Some(symbol));
                }
            }
            if kind == Kind::EpsilonNfa && rng.f64() < 0.3 {
                add_edge(rng, None);
            }
        }

        let initial_states = match kind {
            Kind::CompleteDfa | Kind::PartialDfa => 1,
            Kind::Nfa | Kind::EpsilonNfa => [1, 1, 1, 2, 2, 3, 0][rng.usize(..7)],
        };
        Self {
            symbols: symbols.iter().map(|name| Symbol::new(name)).collect(),
            initial: (0..initial_states).map(|_| rng.usize(..states)).collect(),
            accepting: (0..states).map(|_| rng.f64() < accepting_share).collect(),
            edges,
        }
    }

    /// Random automata over the same symbols. About half are a [`Self::variant`] of an earlier one.
    pub fn collection(rng: &mut Rng, count: usize, max_states: usize) -> Vec<Self> {
        let mut plains: Vec<Self> = Vec::new();
        for _ in 0..count {
            let next = match rng.choice(&plains) {
                Some(earlier) if rng.bool() => earlier.variant(rng),
                _ => Self::random(rng, max_states, &["a", "b", "coin"]),
            };
            plains.push(next);
        }
        plains
    }

    /// Some automata over these symbols, side by side.
    pub fn union(symbols: &[Symbol], parts: &[&Self]) -> Self {
        let mut union = Self {
            symbols: symbols.into(),
            initial: Set::new(),
            accepting: Vec::new(),
            edges: Vec::new(),
        };
        for part in parts {
            let shift = union.accepting.len();
            let shifted = |edge: &Edge| Edge {
                source: edge.source + shift,
                symbol: edge.symbol,
                target: edge.target + shift,
            };
            union
                .initial
                .extend(part.initial.iter().map(|state| state + shift));
            union.edges.extend(part.edges.iter().map(shifted));
            union.accepting.extend(&part.accepting);
        }
        union
    }

    /// An automaton with two copies of each state. It has the same language, except that half the
    /// time one edge gets a random target.
    pub fn variant(&self, rng: &mut Rng) -> Self {
        let states = self.accepting.len();
        let mut edges = Vec::new();
        for edge in &self.edges {
            for shift in [0, states] {
                edges.push(Edge {
                    source: edge.source + shift,
                    symbol: edge.symbol,
                    target: edge.target + states * rng.usize(..2),
                });
            }
        }

        if rng.bool() && !edges.is_empty() {
            let changed = rng.usize(..edges.len());
            edges[changed].target = rng.usize(..2 * states);
        }
        Self {
            accepting: self.accepting.repeat(2),
            edges,
            ..self.clone()
        }
    }

    /// With each transition replaced by a path that reads the image of its symbol. The images are
    /// in the order of the symbols.
    pub fn mapped(&self, images: &[(Symbol, Word)]) -> Self {
        let mut mapped = Self {
            edges: Vec::new(),
            ..self.clone()
        };
        for edge in &self.edges {
            let mut source = edge.source;
            if let Some(symbol) = edge.symbol {
                let (_, image) = &images[symbol];
                for symbol in image {
                    let target = mapped.accepting.len();
                    mapped.accepting.push(false);
                    mapped.edges.push(Edge {
                        source,
                        symbol: self.position(symbol),
                        target,
                    });
                    source = target;
                }
            }
            mapped.edges.push(Edge {
                source,
                symbol: None,
                target: edge.target,
            });
        }
        mapped
    }

    /// The same automaton, as the product has it.
    pub fn build(&self) -> Automaton {
        let mut builder = Builder::new();
        let states: Vec<_> = self.accepting.iter().map(|_| builder.add_state()).collect();
        for &state in &self.initial {
            builder.set_initial(states[state]);
        }
        for (&state, &accepts) in states.iter().zip(&self.accepting) {
            if accepts {
                builder.set_accepting(state);
            }
        }
        for edge in &self.edges {
            let label = match edge.symbol {
                Some(symbol) => builder.symbol(self.symbols[symbol].clone()),
                None => Builder::EPSILON,
            };
            builder.add_transition(states[edge.source], label, states[edge.target]);
        }
        builder.finish().unwrap()
    }

    /// Whether the word is in the language.
    pub fn accepts(&self, word: &[Symbol]) -> bool {
        let mut set = self.start();
        for symbol in word {
            let Some(position) = self.position(symbol) else {
                return false;
            };
            set = self.step(&set, position);
        }
        self.is_accepting(&set)
    }

    /// The states of the minimal DFA, without the dead one, by Moore's algorithm.
    pub fn minimal_states(&self) -> usize {
        let (subsets, table) = self.subset_construction();
        let mut blocks: Vec<usize> = subsets
            .iter()
            .map(|set| self.is_accepting(set).into())
            .collect();
        for _ in 0..subsets.len() {
            let mut numbers = HashMap::new();
            let renumber = |(row, &block): (&Vec<usize>, &usize)| {
                let successors: Vec<usize> = row.iter().map(|&target| blocks[target]).collect();
                let next = numbers.len();
                *numbers.entry((block, successors)).or_insert(next)
            };
            blocks = table.iter().zip(&blocks).map(renumber).collect();
        }
        blocks.iter().collect::<HashSet<_>>().len() - 1
    }

    /// The least word for which `is_wanted` holds, given whether `self` and `other` accept it. The
    /// two must have the same symbols.
    pub fn least_word(&self, other: &Self, is_wanted: impl Fn(bool, bool) -> bool) -> Option<Word> {
        let mut queue = VecDeque::from([([self.start(), other.start()], Vec::new())]);
        let mut seen = HashSet::new();
        while let Some(([left, right], word)) = queue.pop_front() {
            if is_wanted(self.is_accepting(&left), other.is_accepting(&right)) {
                return Some(word);
            }
            for (position, symbol) in self.symbols.iter().enumerate() {
                let next = [self.step(&left, position), other.step(&right, position)];
                if seen.insert(next.clone()) {
                    let mut longer = word.clone();
                    longer.push(symbol.clone());
                    queue.push_back((next, longer));
                }
            }
        }
        None
    }

    /// Whether `other`, which has the same symbols, accepts every word that `self` does.
    pub fn is_within(&self, other: &Self) -> bool {
        self.least_word(other, |own, other| own && !other).is_none()
    }

    /// The empty subset and the reachable ones, and for each the positions of its successors.
    fn subset_construction(&self) -> (Vec<Set>, Vec<Vec<usize>>) {
        let mut subsets = vec![Set::new(), self.start()];
        let mut table = Vec::new();
        while let Some(set) = subsets.get(table.len()).cloned() {
            let mut row = Vec::new();
            for symbol in 0..self.symbols.len() {
                let target = self.step(&set, symbol);
                let known = subsets.iter().position(|known| *known == target);
                row.push(known.unwrap_or(subsets.len()));
                if known.is_none() {
                    subsets.push(target);
                }
            }
            table.push(row);
        }
        (subsets, table)
    }

    fn position(&self, symbol: &Symbol) -> Option<usize> {
        self.symbols.iter().position(|known| known == symbol)
    }

    fn targets(&self, set: &Set, symbol: Option<usize>) -> Set {
        self.edges
            .iter()
            .filter(|edge| edge.symbol == symbol && set.contains(&edge.source))
            .map(|edge| edge.target)
            .collect()
    }

    fn closure(&self, set: Set) -> Set {
        let wider = &set | &self.targets(&set, None);
        if wider == set {
            set
        } else {
            self.closure(wider)
        }
    }

    fn start(&self) -> Set {
        self.closure(self.initial.clone())
    }

    fn step(&self, set: &Set, symbol: usize) -> Set {
        self.closure(self.targets(set, Some(symbol)))
    }

    fn is_accepting(&self, set: &Set) -> bool {
        set.iter().any(|&state| self.accepting[state])
    }
}
