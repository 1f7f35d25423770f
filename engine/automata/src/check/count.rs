//! Counting the words of a finite language.

use num_bigint::BigUint;

use crate::{Dfa, Limits, Refusal, State};

/// Counts the paths of a trim DFA without cycles, each weighed by the sizes of its classes. A
/// state's count is dropped once it has been passed on, since counts can be very long.
pub fn words(dfa: &Dfa, limits: &Limits) -> Result<BigUint, Refusal> {
    let sizes: Vec<BigUint> = dfa.alphabet().sets().iter().map(|set| set.size()).collect();
    let mut waiting = vec![0u32; dfa.states()];
    State::range(dfa.states())
        .flat_map(|state| dfa.row(state).targets())
        .for_each(|&target| waiting[target] += 1);

    let (mut arriving, mut total, mut bits) = (vec![BigUint::ZERO; dfa.states()], BigUint::ZERO, 1);
    let mut ready: Vec<State> = dfa
        .start()
        .into_iter()
        .inspect(|&start| arriving[start] = 1u8.into())
        .collect();
    while let Some(state) = ready.pop() {
        let paths = std::mem::take(&mut arriving[state]);
        for (class, target) in dfa.row(state).iter() {
            bits -= arriving[target].bits();
            arriving[target] += &paths * &sizes[class];
            bits += arriving[target].bits();
            waiting[target] -= 1;
            ready.extend((waiting[target] == 0).then_some(target));
        }
        bits -= paths.bits();
        limits.admit(0, (bits / 8) as usize)?;
        if dfa.accepting()[state] {
            total += paths;
        }
    }
    Ok(total)
}
