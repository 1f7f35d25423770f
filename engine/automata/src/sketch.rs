//! An invariant of a language that is cheap on any NFA.
//!
//! A prefix u leaves the *residual* language of the words v for which uv is accepted. The minimal DFA
//! has a state for each residual. The sketch is built like that DFA, breadth first, but it takes two
//! residuals for the same if they have the same least word. Which prefixes it explores and what it
//! finds there depend on the language alone, and the least word of a subset is that of one of its
//! members, so an NFA of n states has it explore at most n subsets.
//!
//! It is blind to a branch whose words are never the least: `x|a.{9}b` and `x|a.{9}c`, matched
//! anywhere, have one sketch.

use std::collections::VecDeque;

use crate::{Automaton, Class, Context, Incoming, Limits, NONE, Refusal, State, StateSet, mix};

/// It stops after so many residuals. Their least words have by then told much of the rest.
const MAX_RESIDUALS: usize = 1024;

/// What all automata of one language agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sketch {
    /// Different hashes prove different languages, and equal ones prove nothing.
    pub hash: u64,
    /// The canonical form has at least so many states.
    pub residuals: usize,
}

impl Automaton {
    /// The sketch of the language. The automaton must be trim.
    #[doc(hidden)]
    pub fn sketch(&self, limits: &Limits) -> Result<Sketch, Refusal> {
        let (ranks, words) = self.least_words();
        let (weights, mut context) = (self.alphabet().weights(), Context::unmetered(limits));
        let Some(first) = self.initial().iter().map(|&state| ranks[state]).min() else {
            return Ok(Sketch {
                hash: 0,
                residuals: 0,
            });
        };
        let mut is_found = vec![false; words.len()];
        is_found[first as usize] = true;
        let (mut queue, mut queued) = (
            VecDeque::from([self.initial().to_vec()]),
            self.initial().len(),
        );
        let mut sketch = Sketch {
            hash: words[first as usize],
            residuals: 1,
        };
        let (mut subset, mut least, mut classes) = (
            StateSet::new(self.states()),
            vec![NONE; weights.len()],
            Vec::new(),
        );
        while let Some(states) = queue.pop_front() {
            queued -= states.len();
            subset.clear();
            subset.extend(&states);
            subset.close(|state| self.epsilon(state));
            for row in subset.members().iter().map(|&state| self.row(state)) {
                context.spend(1 + row.len())?;
                for (class, target) in row.iter() {
                    classes.extend((least[class] == NONE).then_some(class));
                    least[class] = least[class].min(ranks[target]);
                }
            }
            classes.sort_unstable();
            let mut row_hash = 0u64;
            for class in classes.drain(..) {
                let rank = std::mem::replace(&mut least[class], NONE) as usize;
                row_hash = row_hash.wrapping_add(weights[class].wrapping_mul(words[rank] | 1));
                if sketch.residuals < MAX_RESIDUALS && !std::mem::replace(&mut is_found[rank], true)
                {
                    let targets: Vec<State> = subset
                        .members()
                        .iter()
                        .flat_map(|&state| self.row(state).on(class))
                        .copied()
                        .collect();
                    (sketch.residuals, queued) = (sketch.residuals + 1, queued + targets.len());
                    limits.admit(0, 8 * queued)?;
                    queue.push_back(targets);
                }
            }
            sketch.hash = mix(sketch.hash, row_hash);
        }
        Ok(sketch)
    }

    /// Sorts the least words of the states, by length and then by symbols. Returns the rank of each
    /// state's word, and a hash of the word of each rank.
    fn least_words(&self) -> (Vec<u32>, Vec<u64>) {
        let mut incoming: Incoming<(Class, State)> = Incoming::default();
        incoming.rebuild(self.states(), || {
            self.edges()
                .map(|(source, class, target)| (target, (class, source)))
        });
        let symbols = self.alphabet().least_hashes();
        let (mut ranks, mut words) = (vec![NONE; self.states()], Vec::new());
        // A word is its first class and the rank of its rest. These states have words of one length.
        const EMPTY_WORD: (Class, u32) = (Class::EPSILON, 0);
        const NO_WORD: (Class, u32) = (Class::EPSILON, NONE);
        let mut level: Vec<State> = State::range(self.states())
            .filter(|&state| self.accepting()[state])
            .collect();
        let mut best = vec![NO_WORD; self.states()];
        level.iter().for_each(|&state| best[state] = EMPTY_WORD);
        let (mut ranked, mut pending) = (Vec::new(), Vec::new());
        while !level.is_empty() {
            level.sort_unstable_by_key(|&state| best[state]);
            for same in level.chunk_by(|&a, &b| best[a] == best[b]) {
                let (class, rest) = best[same[0]];
                words.push(if class == Class::EPSILON {
                    1
                } else {
                    mix(words[rest as usize], symbols[class])
                });
                pending.extend_from_slice(same);
                while let Some(state) = pending.pop() {
                    if ranks[state] == NONE {
                        ranks[state] = words.len() as u32 - 1;
                        ranked.push(state);
                        pending.extend(
                            incoming
                                .of(state)
                                .iter()
                                .filter(|step| step.0 == Class::EPSILON)
                                .map(|step| step.1),
                        );
                    }
                }
            }
            level.clear();
            for target in ranked.drain(..) {
                for &(class, source) in incoming
                    .of(target)
                    .iter()
                    .filter(|step| ranks[step.1] == NONE)
                {
                    level.extend((best[source] == NO_WORD).then_some(source));
                    best[source] = best[source].min((class, ranks[target]));
                }
            }
        }
        (ranks, words)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::testing::random_nfa;
    use crate::{Formula, Nfa, Pair, SymbolSet};

    fn sketch(automaton: &Automaton) -> Sketch {
        automaton.trim().sketch(&Limits::default()).unwrap()
    }

    #[test]
    fn a_language_has_one_sketch_whatever_its_states_and_classes() {
        let (mut rng, limits, mut seen) = (
            fastrand::Rng::with_seed(1),
            &Limits::default(),
            HashSet::new(),
        );
        let [x, y, z] = ["x", "y", "z"].map(Formula::variable);
        let images = [
            SymbolSet::from_ranges([('b', '\u{e100}')]),
            SymbolSet::from_names(["coin", "pour", "a"]),
            x.or(&z.negated()).unwrap().into(),
        ];
        // An automaton whose classes cut across those, and which has one more variable.
        let mut builder = crate::Builder::new();
        for set in [
            SymbolSet::from_ranges([('k', '\u{d7ff}')]),
            SymbolSet::from_names(["pour"]),
            y.and(&z).unwrap().into(),
        ] {
            let (state, label) = (builder.add_state(), builder.set(set));
            builder.add_transition(state, label, state);
        }
        let finer = builder.finish().unwrap();
        for round in 0..1000 {
            let (nfa, mut images) = (
                Automaton::from(random_nfa(&mut rng, 12, 1 + round % 3)),
                images.iter(),
            );
            let nfa = nfa
                .map_symbols(|_| Ok(images.next().unwrap().clone()), limits)
                .unwrap();
            let mirror =
                Nfa::from(&*crate::build::reverse(&nfa).to_dfa(limits).unwrap()).reversed();
            let minimal =
                crate::build::determinize(&mirror.trim().into_owned().into(), limits).unwrap();
            let expected = sketch(&minimal);
            assert_eq!(sketch(&nfa), expected, "{nfa:?}");
            assert_eq!(
                sketch(Pair::new(&nfa, &finer, limits).unwrap().left()),
                expected,
                "{nfa:?}"
            );
            assert!(expected.residuals <= minimal.states());
            seen.insert(expected.hash);
        }
        assert!(seen.len() > 400, "{}", seen.len());
    }
}
