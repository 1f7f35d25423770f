//! A first bound on the simulation, from sample properties of states.
//!
//! A property is built from "accepts", "has a move on this class to a state with that property", "and" and
//! "or". Whatever simulates a state with such a property has it too (Hennessy and Milner). Words alone would
//! be of little use: in real automata nearly all states accept a long word, or nearly none. So properties are
//! joined until about half of the states have each. They grow 64 at a time, a bit of a mask for each.

use crate::{Nfa, State, mix};

/// From so many states on, samples spare more than they cost.
const SAMPLED: usize = if cfg!(test) { 4 } else { 512 };
/// The share of the states that have a property is judged on so many.
const JUDGES: usize = 64;
/// A property is common if more of the judges have it, and rare if fewer do. On the projections of Walnut,
/// bounds of 16 and 1 did about as well as 40 and 16, and those further out did worse.
const COMMON: usize = 28;
const RARE: usize = 6;
/// Properties are joined so many times after each move. Each time can halve or double the states that have one.
const JOINS: usize = 4;
/// So many moves are made before the first properties are kept, and between those that are.
const FIRST_MOVES: usize = 6;
const MOVES_BETWEEN: usize = 2;

/// The properties of a state. The first word has acceptance and the classes that it reads, several to a bit.
pub type Signature = [u64; 8];

#[inline(always)]
pub fn is_within(lower: &Signature, upper: &Signature) -> bool {
    lower
        .iter()
        .zip(upper)
        .fold(0, |more, (lower, upper)| more | lower & !upper)
        == 0
}

/// Those of the states of both automata.
pub fn signatures(sides: [&Nfa; 2]) -> [Vec<Signature>; 2] {
    let mut signatures = sides.map(|nfa| {
        State::range(nfa.states())
            .map(|state| local(nfa, state))
            .collect::<Vec<_>>()
    });
    if sides[1].states() < SAMPLED {
        return signatures;
    }
    let is_one = std::ptr::eq(sides[0], sides[1]);
    let mut walk = Walk::new(&sides[usize::from(is_one)..]);
    (0..FIRST_MOVES).for_each(|_| walk.step());
    for round in 1..Signature::default().len() {
        (0..MOVES_BETWEEN).for_each(|_| walk.step());
        for (signatures, masks) in signatures.iter_mut().zip(walk.masks.iter().cycle()) {
            signatures
                .iter_mut()
                .zip(masks)
                .for_each(|(signature, &mask)| signature[round] = mask);
        }
    }
    signatures
}

fn local(nfa: &Nfa, state: State) -> Signature {
    let classes = nfa.row(state).classes().iter();
    let mut signature = Signature::default();
    signature[0] = classes.fold(nfa.accepting[state].into(), |bits, class| {
        bits | 2 << (class.0 % 63)
    });
    signature
}

struct Walk<'a> {
    /// The upper automaton comes last.
    sides: &'a [&'a Nfa],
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

    fn step(&mut self) {
        self.prefix();
        for _ in 0..JOINS {
            self.balance();
        }
    }

    /// Puts a move before each property, on the class of some transition.
    fn prefix(&mut self) {
        let upper = self.sides[self.sides.len() - 1];
        let mut lanes_of = vec![0; upper.alphabet.class_count()];
        for lane in 0..64 {
            let drawn = self.draw() as usize % upper.transitions().max(1);
            upper
                .rows
                .classes
                .get(drawn)
                .into_iter()
                .for_each(|&class| lanes_of[class] |= 1 << lane);
        }
        let or_accepts = self.draw() & self.draw() & self.draw();
        for (nfa, masks) in self.sides.iter().zip(&mut self.masks) {
            let longer = |state: State| {
                let own = if nfa.accepting[state] { or_accepts } else { 0 };
                nfa.row(state).iter().fold(own, |mask, (class, target)| {
                    mask | masks[target] & lanes_of[class]
                })
            };
            *masks = State::range(nfa.states()).map(longer).collect();
        }
    }

    /// Joins each common property to another by "and", and each rare one by "or".
    fn balance(&mut self) {
        let mut counts = [0; 64];
        for _ in 0..JUDGES {
            let drawn = self.draw() as usize;
            let masks = &self.masks[self.masks.len() - 1];
            let mask = masks[drawn % masks.len()];
            counts
                .iter_mut()
                .zip(0..)
                .for_each(|(count, lane)| *count += (mask >> lane & 1) as usize);
        }
        let common = crate::bits::of_flags(&counts.map(|count| count > COMMON))[0];
        let rare = crate::bits::of_flags(&counts.map(|count| count < RARE))[0];
        let turn = 1 + (self.draw() % 63) as u32;
        for mask in self.masks.iter_mut().flatten() {
            let other = mask.rotate_left(turn);
            *mask = *mask & (other | !common) | other & rare;
        }
    }
}
