//! A first bound on the simulation, from sample words: no state simulates one that accepts a word
//! which it does not. On real automata a few hundred words leave little more than the simulation.
//!
//! Words grow at the front, 64 at a time. Each state has a mask of those that it accepts.

use itertools::Itertools;

use crate::{Class, Limits, Nfa, Refusal, State, bits, mix};

/// Words start again from the empty one after so many symbols.
const LONGEST: usize = 24;
/// Each round has 64 words.
const ROUNDS: usize = 12;
/// So many words of each row are done at a time, so that the tables stay in the cache.
const STRIP: usize = 32;

/// Clears in `above`, which has a row for each lower state, the upper states that miss a sample.
pub(super) fn restrict(lower: &Nfa, upper: &Nfa, above: &mut [u64], limits: &Limits) -> Result<(), Refusal> {
    let (words, mut walk) = (upper.states().div_ceil(64), Walk::new([lower, upper]));
    let rounds = (0..ROUNDS).map(|round| {
        (0..1 + round % 3).for_each(|_| walk.step());
        walk.masks.clone()
    });
    let rounds = rounds.collect_vec();
    let mut tables = vec![[[!0; STRIP]; 256]; 8];
    for (first, [lowers, uppers]) in (0..words).step_by(STRIP).cartesian_product(&rounds) {
        limits.check_time()?;
        // For each choice among eight words, the upper states that accept all of them.
        for (word, (table, bit)) in (0..8).cartesian_product(0..8).enumerate() {
            let accepts = uppers[64 * first..].iter().take(64 * STRIP).map(|mask| mask >> word & 1 == 1);
            let accepting = bits::of_flags(&accepts.collect_vec());
            for choice in 0..1 << bit {
                tables[table][choice | 1 << bit] = tables[table][choice];
                bits::retain(&mut tables[table][choice | 1 << bit], &accepting);
            }
        }
        for (row, mask) in above.chunks_mut(words).zip(lowers).filter(|(_, mask)| **mask != 0) {
            let mut allowed = [!0; STRIP];
            tables
                .iter()
                .zip(mask.to_le_bytes())
                .for_each(|(table, choice)| bits::retain(&mut allowed, &table[choice as usize]));
            bits::retain(&mut row[first..], &allowed);
        }
    }
    Ok(())
}

struct Walk<'a> {
    sides: [&'a Nfa; 2],
    masks: [Vec<u64>; 2],
    lengths: [usize; 64],
    random: u64,
}

impl<'a> Walk<'a> {
    fn new(sides: [&'a Nfa; 2]) -> Self {
        let masks =
            sides.map(|nfa| nfa.accepting.iter().map(|&accepts| if accepts { !0 } else { 0 }).collect());
        Self { sides, masks, lengths: std::array::from_fn(|lane| lane % LONGEST), random: 1 }
    }

    /// Puts before each word a symbol after which some lower state still accepts it.
    fn step(&mut self) {
        let classes = self.sides[0].alphabet.class_count();
        let (mut possible, mut chosen, mut restarted) = (vec![0; classes], vec![0; classes], 0);
        self.sides[0].edges().for_each(|(_, class, target)| possible[class] |= self.masks[0][target]);
        for (lane, length) in self.lengths.iter_mut().enumerate() {
            self.random = mix(self.random, 1 << 40);
            let choices: Vec<Class> =
                Class::range(classes).filter(|&class| possible[class] >> lane & 1 == 1).collect();
            if choices.is_empty() || *length >= LONGEST {
                (*length, restarted) = (0, restarted | 1 << lane);
            } else {
                chosen[choices[self.random as usize % choices.len()]] |= 1 << lane;
                *length += 1;
            }
        }
        for (nfa, masks) in self.sides.iter().zip(&mut self.masks) {
            let longer = |state: State| {
                let start = if nfa.accepting[state] { restarted } else { 0 };
                nfa.row(state)
                    .iter()
                    .fold(start, |mask, (class, target)| mask | masks[target] & chosen[class])
            };
            *masks = State::range(nfa.states()).map(longer).collect();
        }
    }
}
