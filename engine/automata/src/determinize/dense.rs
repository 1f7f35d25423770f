//! The subset construction on sets of bits, for a small NFA with many and large subsets.
//!
//! A subset is kept closed downwards: with a state it has all that this simulates. Such sets stay
//! so under union, so a successor is an OR of prepared masks, and two sets with the same maximal
//! states are equal without any pruning. Only those states are expanded.

use hashbrown::{HashMap, HashTable};

use crate::bits::{self, add_all, insert, members};
use crate::row::Rows;
use crate::{Class, Dfa, Limits, Nfa, Refusal, Simulation, State, mix};

/// A subset of so many states takes 256 bytes.
pub const MAX_STATES: usize = 2048;

/// The NFA is trim, has at most [`MAX_STATES`] states, and has no ε-moves.
pub fn subsets(nfa: &Nfa, simulation: &Simulation, limits: &Limits) -> Result<Dfa, Refusal> {
    match nfa.states().div_ceil(64) {
        ..=1 => run::<1>(nfa, simulation, limits),
        2 => run::<2>(nfa, simulation, limits),
        3..=4 => run::<4>(nfa, simulation, limits),
        5..=8 => run::<8>(nfa, simulation, limits),
        9..=16 => run::<16>(nfa, simulation, limits),
        _ => run::<32>(nfa, simulation, limits),
    }
}

/// The NFA with sets for targets. States are renumbered so that none comes after one below it.
struct Masks<const W: usize> {
    initial: [u64; W],
    accepting: [u64; W],
    /// For each state, those that it simulates, itself included.
    below: Vec<[u64; W]>,
    /// For each state, its classes and their positions in `masks`.
    rows: Vec<Vec<(Class, u32)>>,
    masks: Vec<[u64; W]>,
}

impl<const W: usize> Masks<W> {
    fn new(nfa: &Nfa, simulation: &Simulation, limits: &Limits) -> Result<Self, Refusal> {
        let above = |state| members(simulation.above(state));
        let mut order: Vec<State> = State::range(nfa.states()).collect();
        order.sort_by_cached_key(|&state| above(state).count());
        let mut number = order.clone();
        order.iter().zip(0..).for_each(|(&state, new)| number[state] = State(new));

        let (mut below, mut accepting) = (vec![[0; W]; order.len()], [0; W]);
        for &state in &order {
            above(state).for_each(|upper| insert(&mut below[number[upper]], number[state]));
            if nfa.accepting[state] {
                insert(&mut accepting, number[state]);
            }
        }
        let closed = |states: &[State]| {
            let mut set = [0; W];
            states.iter().for_each(|&state| add_all(&mut set, &below[number[state]]));
            set
        };
        let (mut rows, mut masks, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for row in order.iter().map(|&state| nfa.row(state)) {
            let mask = |same: &[Class]| {
                let position = *known.entry(row.on(same[0])).or_insert_with_key(|targets| {
                    masks.push(closed(targets));
                    masks.len() as u32 - 1
                });
                (same[0], position)
            };
            rows.push(row.classes.chunk_by(|a, b| a == b).map(mask).collect());
            limits.admit(0, 2 * size_of_val(&masks[..]))?;
        }
        Ok(Self { initial: closed(&nfa.initial), accepting, below, rows, masks })
    }
}

fn run<const W: usize>(nfa: &Nfa, simulation: &Simulation, limits: &Limits) -> Result<Dfa, Refusal> {
    let Masks { initial, accepting, below, rows: moves, masks } = Masks::<W>::new(nfa, simulation, limits)?;
    let hash = |set: &[u64; W]| {
        set.iter().zip(1..).fold(0u64, |sum, (&word, at)| sum.wrapping_add(mix(mix(0, at), word))) as u32
    };
    let spread = |hash: u32| mix(0, hash.into());
    let (mut sets, mut known, mut rows) = (vec![initial], HashTable::new(), Rows::default());
    known.insert_unique(spread(hash(&initial)), (State(0), hash(&initial)), |_| 0);
    let (mut successors, mut used) =
        (vec![[0; W]; nfa.alphabet.class_count()], vec![0; nfa.alphabet.class_count().div_ceil(64)]);

    while let Some(&(mut rest)) = sets.get(rows.ends.len()) {
        for word in 0..W {
            while rest[word] != 0 {
                let state = 64 * word + rest[word].trailing_zeros() as usize;
                rest.iter_mut().zip(&below[state]).for_each(|(word, below)| *word &= !below);
                for &(class, mask) in &moves[state] {
                    add_all(&mut successors[class], &masks[mask as usize]);
                    insert(&mut used, State(class.0));
                }
            }
        }
        let mut previous = ([0; W], State(0));
        for class in bits::members(&used).map(|class| Class(class.0)) {
            let set = std::mem::replace(&mut successors[class], [0; W]);
            if set != previous.0 {
                let hash = hash(&set);
                let entry = known.entry(
                    spread(hash),
                    |&(other, its_hash)| its_hash == hash && sets[other] == set,
                    |entry| spread(entry.1),
                );
                let subset = entry.or_insert((State::new(sets.len()), hash)).get().0;
                sets.extend((subset.index() == sets.len()).then_some(set));
                previous = (set, subset);
            }
            rows.push(class, previous.1);
        }
        used.fill(0);
        rows.end_row();
        // Vectors double as they grow.
        limits.admit(
            sets.len(),
            2 * ((8 * W + 16) * sets.len() + rows.footprint() + size_of_val(&masks[..])),
        )?;
    }
    let accepts = |set: &[u64; W]| set.iter().zip(&accepting).any(|(word, accepting)| word & accepting != 0);
    Ok(Dfa::assemble(nfa.alphabet.clone(), State(0), sets.iter().map(accepts).collect(), rows))
}
