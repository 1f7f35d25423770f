//! The words of one length. They are counted as paths of the DFA, which is built only to that
//! depth.

use hashbrown::HashMap;
use num_bigint::BigUint;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use crate::{Automaton, Class, LazyDfa, Limits, Refusal, State, SymbolSet, Word};

/// An estimate for the allocation of a count, beside its digits.
const BYTES_PER_COUNT: usize = 64;

/// A count for each state that some word of one length leads to.
type Layer = HashMap<State, BigUint>;

fn footprint(layer: &Layer) -> usize {
    // The list of layers doubles as it grows, and the smallest table has room for several entries.
    let table = 3 * size_of::<Layer>() + layer.allocation_size();
    let counts: usize = layer
        .values()
        .map(|count| BYTES_PER_COUNT + count.bits() as usize / 8)
        .sum();
    table + counts
}

/// The words that lead to each state, one symbol later. `sizes` has the size of each class.
fn next_layer(
    dfa: &mut LazyDfa,
    layer: &Layer,
    sizes: &[BigUint],
    limits: &Limits,
) -> Result<Layer, Refusal> {
    let mut next = Layer::new();
    for (&state, count) in layer {
        limits.check_time()?;
        for (class, target) in dfa.row(Some(state))?.iter() {
            *next.entry(target).or_default() += count * &sizes[class];
        }
    }
    Ok(next)
}

/// The layer of the empty word.
fn first_layer(dfa: &LazyDfa) -> Layer {
    dfa.start()
        .map(|start| (start, 1u8.into()))
        .into_iter()
        .collect()
}

/// The number of words of a length.
pub fn count(automaton: &Automaton, length: usize, limits: &Limits) -> Result<BigUint, Refusal> {
    let trim = automaton.trim();
    let sizes: Vec<_> = automaton
        .alphabet()
        .sets()
        .iter()
        .map(SymbolSet::size)
        .collect();
    let mut dfa = LazyDfa::new(&trim, limits)?;

    let mut layer = first_layer(&dfa);
    for _ in 0..length {
        if layer.is_empty() {
            break;
        }
        layer = next_layer(&mut dfa, &layer, &sizes, limits)?;
        limits.admit(0, 2 * footprint(&layer))?;
    }
    Ok(layer
        .iter()
        .filter(|&(&state, _)| dfa.accepts(Some(state)))
        .map(|(_, count)| count)
        .sum())
}

/// Words of one length, drawn independently, with the same chance for every word. It never ends,
/// unless there is no such word. The same automaton and seed give the same words.
pub struct Sampler {
    sets: Vec<SymbolSet>,
    sizes: Vec<BigUint>,
    rows: HashMap<State, Vec<(Class, State)>>,
    start: Option<State>,
    /// For each length of a prefix, and each state after one, the ways to finish the word.
    ways: Vec<Layer>,
    random: Xoshiro256PlusPlus,
}

impl Sampler {
    /// It counts first, in memory that grows with the square of the length.
    pub fn new(
        automaton: &Automaton,
        length: usize,
        seed: u64,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        let trim = automaton.trim();
        let sets = automaton.alphabet().sets();
        let sizes: Vec<_> = sets.iter().map(SymbolSet::size).collect();
        let mut dfa = LazyDfa::new(&trim, limits)?;

        // Forwards, it finds the states that the prefixes of each length lead to.
        let mut rows = HashMap::new();
        let mut ways = vec![first_layer(&dfa)];
        let mut bytes = 0;
        while ways.len() <= length
            && let Some(layer) = ways.last()
            && !layer.is_empty()
        {
            let mut reached = Layer::new();
            for &state in layer.keys() {
                let row = dfa.row(Some(state))?;
                reached.extend(row.targets().iter().map(|&target| (target, BigUint::ZERO)));
                rows.entry(state)
                    .or_insert_with(|| row.iter().collect::<Vec<_>>());
            }
            bytes += footprint(&reached);
            limits.admit(0, bytes)?;
            ways.push(reached);
        }

        // Backwards, it counts the ways to finish a word from each of them.
        for (&state, count) in ways.last_mut().into_iter().flatten() {
            *count = dfa.accepts(Some(state)).into();
        }
        for at in (1..ways.len()).rev() {
            let [layer, later] = ways.get_disjoint_mut([at - 1, at]).expect("they are two");
            for (state, count) in layer.iter_mut() {
                *count = rows[state]
                    .iter()
                    .map(|(class, target)| &sizes[*class] * &later[target])
                    .sum();
            }
            bytes += footprint(layer);
            limits.admit(0, bytes)?;
        }

        let start = dfa.start().filter(|start| ways[0][start] != BigUint::ZERO);
        Ok(Self {
            sets,
            sizes,
            rows,
            start,
            ways,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
        })
    }
}

/// A uniform random number below a bound. Numbers of as many bits are drawn until one is below it.
fn random_below(bound: &BigUint, random: &mut Xoshiro256PlusPlus) -> BigUint {
    let digits = bound.bits().div_ceil(32);
    let draw = || {
        BigUint::new((0..digits).map(|_| random.next_u32()).collect())
            >> (32 * digits - bound.bits())
    };
    std::iter::repeat_with(draw)
        .find(|number| number < bound)
        .expect("at least half of them are")
}

impl Iterator for Sampler {
    type Item = Word;

    fn next(&mut self) -> Option<Word> {
        let mut state = self.start?;
        // One number picks the word. At each step it selects a transition and a symbol of its
        // class, and what is left of it picks the rest of the word.
        let mut rank = random_below(&self.ways[0][&state], &mut self.random);
        let mut word = Vec::new();
        for later in &self.ways[1..] {
            for &(class, target) in &self.rows[&state] {
                let words = &self.sizes[class] * &later[&target];
                if rank < words {
                    word.extend(self.sets[class].nth(&(&rank % &self.sizes[class])));
                    rank /= &self.sizes[class];
                    state = target;
                    break;
                }
                rank -= words;
            }
        }
        Some(word)
    }
}
