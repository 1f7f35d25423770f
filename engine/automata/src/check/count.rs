//! Counting the words of a finite language.

use num_bigint::BigUint;

use crate::{Dfa, Limits, Refusal, State};

/// Counts the paths of a trim DFA without cycles, each weighted by the sizes of its classes. States
/// are taken in topological order. A state's count is dropped once it has been passed on, since
/// counts can be very long.
pub fn count_words(dfa: &Dfa, limits: &Limits) -> Result<BigUint, Refusal> {
    let sizes: Vec<BigUint> = dfa.alphabet().sets().iter().map(|set| set.size()).collect();
    // For each state, the transitions into it that have not been followed yet.
    let mut waiting = vec![0u32; dfa.states()];
    for state in State::range(dfa.states()) {
        for &target in dfa.row(state).targets() {
            waiting[target] += 1;
        }
    }

    // For each state, the words that are known to lead to it.
    let mut arriving = vec![BigUint::ZERO; dfa.states()];
    let mut ready = Vec::new();
    if let Some(start) = dfa.start() {
        arriving[start] = 1u8.into();
        ready.push(start);
    }

    let mut total = BigUint::ZERO;
    let mut held_bits = 1;
    while let Some(state) = ready.pop() {
        let paths = std::mem::take(&mut arriving[state]);
        for (class, target) in dfa.row(state).iter() {
            held_bits -= arriving[target].bits();
            arriving[target] += &paths * &sizes[class];
            held_bits += arriving[target].bits();

            waiting[target] -= 1;
            if waiting[target] == 0 {
                ready.push(target);
            }
        }
        held_bits -= paths.bits();
        limits.admit(0, (held_bits / 8) as usize)?;

        if dfa.accepting()[state] {
            total += paths;
        }
    }
    Ok(total)
}
