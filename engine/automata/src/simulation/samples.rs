//! A first bound on the simulation, from sample properties of states.
//!
//! A property is built from "accepts", "has a move on this class to a state with that property",
//! "and" and "or". Whatever simulates a state with such a property has it too (Hennessy and
//! Milner). Words alone would be of little use: in real automata nearly all states accept a long
//! word, or nearly none. So properties are joined until about half of the states have each. They
//! grow 64 at a time, a bit of a mask for each.

use rayon::prelude::*;

use crate::{Nfa, State, bits, mix};

/// From this many upper states on, sampling saves more than it costs. Tests set it low, so that
/// small automata are sampled too.
const MIN_STATES: usize = if cfg!(test) { 4 } else { 512 };
/// How many states are drawn to estimate the share that has a property.
const SAMPLE_SIZE: usize = 64;
/// A property is common if more than `COMMON` of the drawn states have it, and rare if fewer than
/// `RARE` do. On the projections of Walnut, bounds of 16 and 1 did about as well as 40 and 16, and
/// those further out did worse.
const COMMON: usize = 28;
const RARE: usize = 6;
/// How often properties are joined after each move. Each time can halve or double the states that
/// have one.
const JOINS: usize = 4;
/// The moves that are made before the first properties are kept, and between those that are.
const FIRST_MOVES: usize = 6;
const MOVES_BETWEEN: usize = 2;

/// The states whose properties grow in one parallel task, which takes some tens of microseconds.
const STATES_OF_TASK: usize = 2048;

/// The properties of a state, a bit for each. The first word has acceptance and the classes that
/// the state reads, several to a bit. The other words have sampled properties.
pub type Signature = [u64; 8];

/// Whether an upper state has all the properties of a lower one.
#[inline(always)]
pub fn is_within(lower: &Signature, upper: &Signature) -> bool {
    let words = lower.iter().zip(upper);
    words.fold(0, |missing, (lower, upper)| missing | lower & !upper) == 0
}

/// The signatures of the states of the lower automaton, and those of the upper one.
pub fn signatures(sides: [&Nfa; 2]) -> [Vec<Signature>; 2] {
    let mut signatures = sides.map(|nfa| {
        State::range(nfa.states())
            .map(|state| local(nfa, state))
            .collect::<Vec<_>>()
    });
    let [lower, upper] = sides;
    if upper.states() < MIN_STATES {
        return signatures;
    }

    // An automaton that is compared with itself is walked once, and its masks serve both sides.
    let distinct_sides = if std::ptr::eq(lower, upper) {
        &sides[1..]
    } else {
        &sides[..]
    };
    let mut walk = Walk::new(distinct_sides);
    walk.advance(FIRST_MOVES);
    for word in 1..Signature::default().len() {
        walk.advance(MOVES_BETWEEN);
        for (signatures, masks) in signatures.iter_mut().zip(walk.masks.iter().cycle()) {
            for (signature, &mask) in signatures.iter_mut().zip(masks) {
                signature[word] = mask;
            }
        }
    }
    signatures
}

/// The signature that has only its first word.
fn local(nfa: &Nfa, state: State) -> Signature {
    let classes = nfa.row(state).classes().iter();
    let mut signature = Signature::default();
    signature[0] = classes.fold(nfa.accepting[state].into(), |bits, class| {
        bits | 2 << (class.0 % 63)
    });
    signature
}

/// 64 random properties that grow one move at a time. Each has a *lane*: one bit of every mask.
struct Walk<'a> {
    /// The upper automaton comes last.
    sides: &'a [&'a Nfa],
    /// For each automaton and each of its states, the properties that the state has.
    masks: Vec<Vec<u64>>,
    random: u64,
}

impl<'a> Walk<'a> {
    fn new(sides: &'a [&'a Nfa]) -> Self {
        // Half of the properties start as "true", and the others as "accepts".
        let start = |&accepts: &bool| if accepts { !0 } else { 0x5555_5555_5555_5555 };
        let masks = sides
            .iter()
            .map(|nfa| nfa.accepting.iter().map(start).collect())
            .collect();
        Self {
            sides,
            masks,
            random: 1,
        }
    }

    fn draw(&mut self) -> u64 {
        self.random = mix(self.random, 1 << 40);
        self.random
    }

    fn advance(&mut self, moves: usize) {
        for _ in 0..moves {
            self.prefix();
            for _ in 0..JOINS {
                self.balance();
            }
        }
    }

    /// Puts a move before each property, on the class of some transition.
    fn prefix(&mut self) {
        let upper = self.sides[self.sides.len() - 1];
        let mut lanes_of = vec![0; upper.alphabet.class_count()];
        for lane in 0..64 {
            let drawn = self.draw() as usize % upper.transitions().max(1);
            if let Some(&class) = upper.rows.classes.get(drawn) {
                lanes_of[class] |= 1 << lane;
            }
        }

        // About one property in eight also gets "or accepts".
        let or_accepts = self.draw() & self.draw() & self.draw();
        for (nfa, masks) in self.sides.iter().zip(&mut self.masks) {
            let longer = |state: State| {
                let own = if nfa.accepting[state] { or_accepts } else { 0 };
                nfa.row(state).iter().fold(own, |mask, (class, target)| {
                    mask | masks[target] & lanes_of[class]
                })
            };
            let states = (0..nfa.states()).into_par_iter().map(State::new);
            *masks = states.with_min_len(STATES_OF_TASK).map(longer).collect();
        }
    }

    /// Joins each common property to another by "and", and each rare one by "or".
    fn balance(&mut self) {
        let mut counts = [0; 64];
        for _ in 0..SAMPLE_SIZE {
            let drawn = self.draw() as usize;
            let masks = &self.masks[self.masks.len() - 1];
            let mask = masks[drawn % masks.len()];
            for (lane, count) in counts.iter_mut().enumerate() {
                *count += (mask >> lane & 1) as usize;
            }
        }
        let common = bits::of_flags(&counts.map(|count| count > COMMON))[0];
        let rare = bits::of_flags(&counts.map(|count| count < RARE))[0];

        let rotation = 1 + (self.draw() % 63) as u32;
        for mask in self.masks.iter_mut().flatten() {
            let other = mask.rotate_left(rotation);
            *mask = *mask & (other | !common) | other & rare;
        }
    }
}
