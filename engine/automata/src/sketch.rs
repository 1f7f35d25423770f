//! An invariant of a language that is cheap on any NFA.
//!
//! A prefix u leaves the *residual* language of the words v for which uv is accepted. The minimal
//! DFA has a state for each residual. The sketch is built like that DFA, breadth first, but it
//! takes two residuals for the same if they have the same least word. Which prefixes it explores
//! and what it finds there depend on the language alone, and the least word of a subset is that of
//! one of its members, so an NFA of n states has it explore at most n subsets.
//!
//! It is blind to a branch whose words are never the least: `x|a.{9}b` and `x|a.{9}c`, matched
//! anywhere, have one sketch.

use std::collections::VecDeque;

use crate::ids::states_where;
use crate::{Automaton, Class, Context, Incoming, Limits, NONE, Refusal, State, StateSet, mix};

/// The most residuals that are explored. Their least words depend on much of the rest.
const MAX_RESIDUALS: usize = 1024;

/// What all automata of one language agree on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sketch {
    /// Different hashes prove different languages, and equal ones prove nothing.
    pub hash: u64,
    /// A lower bound on the states of the canonical form.
    pub residuals: usize,
}

impl Automaton {
    /// The sketch of the language. The automaton must be trim.
    #[doc(hidden)]
    pub fn sketch(&self, limits: &Limits) -> Result<Sketch, Refusal> {
        let LeastWords { ranks, hashes } = LeastWords::new(self);
        let weights = self.alphabet().weights();
        let mut context = Context::unmetered(limits);
        let Some(first) = self.initial().iter().map(|&state| ranks[state]).min() else {
            return Ok(Sketch {
                hash: 0,
                residuals: 0,
            });
        };

        let mut sketch = Sketch {
            hash: hashes[first as usize],
            residuals: 1,
        };
        // For each rank, whether a residual with that least word has been found.
        let mut is_found = vec![false; hashes.len()];
        is_found[first as usize] = true;
        let mut queue = VecDeque::from([self.initial().to_vec()]);
        let mut queued_states = self.initial().len();

        let mut subset = StateSet::new(self.states());
        // The classes that the subset reads, and for each the least rank of its targets.
        let mut classes = Vec::new();
        let mut least = vec![NONE; weights.len()];
        while let Some(states) = queue.pop_front() {
            queued_states -= states.len();
            subset.clear();
            subset.extend(&states);
            subset.close(|state| self.epsilon(state));
            for row in subset.members().iter().map(|&state| self.row(state)) {
                context.spend(1 + row.len())?;
                for (class, target) in row.iter() {
                    if least[class] == NONE {
                        classes.push(class);
                    }
                    least[class] = least[class].min(ranks[target]);
                }
            }
            classes.sort_unstable();

            let mut row_hash = 0u64;
            for class in classes.drain(..) {
                let rank = std::mem::replace(&mut least[class], NONE) as usize;
                row_hash = row_hash.wrapping_add(weights[class].wrapping_mul(hashes[rank] | 1));
                if sketch.residuals < MAX_RESIDUALS && !is_found[rank] {
                    is_found[rank] = true;
                    sketch.residuals += 1;

                    let targets: Vec<State> = self.targets(subset.members(), class).collect();
                    queued_states += targets.len();
                    limits.admit(0, 8 * queued_states)?;
                    queue.push_back(targets);
                }
            }
            sketch.hash = mix(sketch.hash, row_hash);
        }
        Ok(sketch)
    }
}

/// The least word that each state accepts. Words are ranked by length and then by symbols.
struct LeastWords {
    /// For each state, the rank of its word.
    ranks: Vec<u32>,
    /// For each rank, a hash of its word.
    hashes: Vec<u64>,
}

/// A word, as its first class and the rank of its rest. Those of one length sort as the words do.
type Spelling = (Class, u32);
const EMPTY_WORD: Spelling = (Class::EPSILON, 0);
const NO_WORD: Spelling = (Class::EPSILON, NONE);

impl LeastWords {
    /// Searches backwards from the accepting states, one length of words at a time.
    fn new(automaton: &Automaton) -> Self {
        let incoming = Incoming::transitions(automaton.states(), || automaton.edges());
        let symbol_hashes = automaton.alphabet().least_hashes();
        let mut ranks = vec![NONE; automaton.states()];
        let mut hashes = Vec::new();

        // The states whose least words have the length at hand.
        let mut level: Vec<State> = states_where(automaton.accepting()).collect();
        let mut best = vec![NO_WORD; automaton.states()];
        for &state in &level {
            best[state] = EMPTY_WORD;
        }

        let mut ranked = Vec::new();
        let mut pending = Vec::new();
        while !level.is_empty() {
            level.sort_unstable_by_key(|&state| best[state]);
            for same_word in level.chunk_by(|&a, &b| best[a] == best[b]) {
                let rank = hashes.len() as u32;
                hashes.push(match best[same_word[0]] {
                    (Class::EPSILON, _) => 1,
                    (class, rest) => mix(hashes[rest as usize], symbol_hashes[class]),
                });

                // A state that reaches one of these by ε has the same word, unless it has a lesser.
                pending.extend_from_slice(same_word);
                while let Some(state) = pending.pop() {
                    if ranks[state] == NONE {
                        ranks[state] = rank;
                        ranked.push(state);
                        pending.extend(epsilon_sources(&incoming, state));
                    }
                }
            }

            level.clear();
            for target in ranked.drain(..) {
                for &(class, source) in incoming.of(target) {
                    if ranks[source] != NONE {
                        continue;
                    }
                    if best[source] == NO_WORD {
                        level.push(source);
                    }
                    best[source] = best[source].min((class, ranks[target]));
                }
            }
        }
        Self { ranks, hashes }
    }
}

fn epsilon_sources(
    incoming: &Incoming<(Class, State)>,
    target: State,
) -> impl Iterator<Item = State> {
    incoming
        .of(target)
        .iter()
        .filter(|&&(class, _)| class == Class::EPSILON)
        .map(|&(_, source)| source)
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
        let mut rng = fastrand::Rng::with_seed(1);
        let limits = &Limits::default();
        let mut seen = HashSet::new();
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
            let state = builder.add_state();
            let label = builder.set(set);
            builder.add_transition(state, label, state);
        }
        let finer = builder.finish().unwrap();
        for round in 0..1000 {
            let nfa = Automaton::from(random_nfa(&mut rng, 12, 1 + round % 3));
            let mut images = images.iter();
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
