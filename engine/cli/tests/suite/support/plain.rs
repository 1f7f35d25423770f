//! Automata as a textbook has them, with algorithms that share nothing with the product.

use std::collections::{BTreeSet, HashMap, HashSet, VecDeque};

use fastrand::Rng;
use nerode_automata::{Automaton, Builder, Symbol, Word};

type Set = BTreeSet<usize>;

#[derive(Clone, Debug)]
pub struct Plain {
    pub symbols: Vec<Symbol>,
    pub initial: Set,
    pub accepting: Vec<bool>,
    /// A symbol is a position in `symbols`, or `None` for ε.
    pub edges: Vec<(usize, Option<usize>, usize)>,
}

impl Plain {
    /// A complete DFA, a partial one or an NFA, of up to so many states over some of these symbols.
    pub fn random(rng: &mut Rng, states: usize, symbols: &[&str]) -> Self {
        let (states, used) = (rng.usize(1..=states), rng.usize(1..=symbols.len()));
        let (kind, accepts) = (rng.u8(..4), [0.2, 0.5, 0.9][rng.usize(..3)]);
        let mut edges = Vec::new();
        for source in 0..states {
            for symbol in 0..used {
                let count = [
                    1,
                    usize::from(rng.f64() < 0.7),
                    rng.usize(..3),
                    rng.usize(..3),
                ][kind as usize];
                edges.extend((0..count).map(|_| (source, Some(symbol), rng.usize(..states))));
            }
            if kind == 3 && rng.f64() < 0.3 {
                edges.push((source, None, rng.usize(..states)));
            }
        }
        let initial = if kind < 2 {
            1
        } else {
            [1, 1, 1, 2, 2, 3, 0][rng.usize(..7)]
        };
        Self {
            symbols: symbols.iter().map(|name| Symbol::new(name)).collect(),
            initial: (0..initial).map(|_| rng.usize(..states)).collect(),
            accepting: (0..states).map(|_| rng.f64() < accepts).collect(),
            edges,
        }
    }

    /// So many over the same symbols, of which about half are relatives of earlier ones.
    pub fn collection(rng: &mut Rng, count: usize, states: usize) -> Vec<Self> {
        let mut plains: Vec<Self> = Vec::new();
        for _ in 0..count {
            plains.push(match rng.choice(&plains).filter(|_| rng.bool()) {
                Some(earlier) => earlier.relative(rng),
                None => Self::random(rng, states, &["a", "b", "coin"]),
            });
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
            union
                .initial
                .extend(part.initial.iter().map(|state| state + shift));
            union.edges.extend(
                part.edges
                    .iter()
                    .map(|edge| (edge.0 + shift, edge.1, edge.2 + shift)),
            );
            union.accepting.extend(&part.accepting);
        }
        union
    }

    /// The same language from two copies of each state, and with one edge changed half the time.
    pub fn relative(&self, rng: &mut Rng) -> Self {
        let states = self.accepting.len();
        let mut other = Self {
            accepting: self.accepting.repeat(2),
            edges: Vec::new(),
            ..self.clone()
        };
        for &(source, symbol, target) in &self.edges {
            other.edges.extend(
                [0, states].map(|copy| (source + copy, symbol, target + states * rng.usize(..2))),
            );
        }
        if rng.bool() && !other.edges.is_empty() {
            let edge = rng.usize(..other.edges.len());
            other.edges[edge].2 = rng.usize(..2 * states);
        }
        other
    }

    /// With each transition replaced by a path that reads the image of its symbol.
    pub fn mapped(&self, images: &[(Symbol, Word)]) -> Self {
        let mut mapped = Self {
            edges: Vec::new(),
            ..self.clone()
        };
        for &(mut source, symbol, target) in &self.edges {
            for symbol in symbol.map_or(&[][..], |symbol| &images[symbol].1) {
                mapped.edges.push((
                    source,
                    self.symbols.iter().position(|known| known == symbol),
                    mapped.accepting.len(),
                ));
                source = mapped.accepting.len();
                mapped.accepting.push(false);
            }
            mapped.edges.push((source, None, target));
        }
        mapped
    }

    pub fn build(&self) -> Automaton {
        let mut builder = Builder::new();
        let states: Vec<_> = self.accepting.iter().map(|_| builder.add_state()).collect();
        self.initial
            .iter()
            .for_each(|&state| builder.set_initial(states[state]));
        states
            .iter()
            .filter(|state| self.accepting[state.index()])
            .for_each(|&state| builder.set_accepting(state));
        for &(source, symbol, target) in &self.edges {
            let label = symbol.map_or(Builder::EPSILON, |symbol| {
                builder.symbol(self.symbols[symbol].clone())
            });
            builder.add_transition(states[source], label, states[target]);
        }
        builder.finish().unwrap()
    }

    fn targets(&self, set: &Set, symbol: Option<usize>) -> Set {
        self.edges
            .iter()
            .filter(|edge| edge.1 == symbol && set.contains(&edge.0))
            .map(|edge| edge.2)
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

    fn step(&self, set: &Set, symbol: usize) -> Set {
        self.closure(self.targets(set, Some(symbol)))
    }

    fn is_accepting(&self, set: &Set) -> bool {
        set.iter().any(|&state| self.accepting[state])
    }

    pub fn accepts(&self, word: &[Symbol]) -> bool {
        let step = |set, symbol| {
            Some(self.step(&set, self.symbols.iter().position(|known| known == symbol)?))
        };
        word.iter()
            .try_fold(self.closure(self.initial.clone()), step)
            .is_some_and(|set| self.is_accepting(&set))
    }

    /// The states of the minimal DFA, without the dead one.
    pub fn minimal_states(&self) -> usize {
        let mut subsets = vec![Set::new(), self.closure(self.initial.clone())];
        let mut table: Vec<Vec<usize>> = Vec::new();
        while let Some(set) = subsets.get(table.len()).cloned() {
            let number = |symbol| {
                let target = self.step(&set, symbol);
                subsets
                    .iter()
                    .position(|known| *known == target)
                    .unwrap_or_else(|| {
                        subsets.push(target);
                        subsets.len() - 1
                    })
            };
            table.push((0..self.symbols.len()).map(number).collect());
        }
        let mut blocks: Vec<usize> = subsets
            .iter()
            .map(|set| self.is_accepting(set).into())
            .collect();
        for _ in 0..subsets.len() {
            let mut numbers = HashMap::new();
            let renumber = |(row, &block): (&Vec<usize>, &usize)| {
                let next = numbers.len();
                *numbers
                    .entry((
                        block,
                        row.iter().map(|&target| blocks[target]).collect::<Vec<_>>(),
                    ))
                    .or_insert(next)
            };
            blocks = table.iter().zip(&blocks).map(renumber).collect();
        }
        blocks.iter().collect::<HashSet<_>>().len() - 1
    }

    /// The least word whose acceptance by the two `shows` something. They have the same symbols.
    pub fn least_word(&self, other: &Self, shows: impl Fn(bool, bool) -> bool) -> Option<Word> {
        let start = [self, other].map(|side| side.closure(side.initial.clone()));
        let (mut queue, mut seen) = (VecDeque::from([(start, Vec::new())]), HashSet::new());
        while let Some(([left, right], word)) = queue.pop_front() {
            if shows(self.is_accepting(&left), other.is_accepting(&right)) {
                return Some(word);
            }
            for (index, symbol) in self.symbols.iter().enumerate() {
                let next = [self.step(&left, index), other.step(&right, index)];
                if seen.insert(next.clone()) {
                    queue.push_back((next, [&word[..], std::slice::from_ref(symbol)].concat()));
                }
            }
        }
        None
    }
}

/// Every word of up to so many of these symbols, the shorter first.
pub fn words(symbols: &[&str], longest: usize) -> Vec<Word> {
    let (mut words, mut next): (Vec<Word>, _) = (vec![Vec::new()], 0);
    while let Some(word) = words.get(next).filter(|word| word.len() < longest).cloned() {
        words.extend(
            symbols
                .iter()
                .map(|name| [&word[..], &[Symbol::new(name)]].concat()),
        );
        next += 1;
    }
    words
}
