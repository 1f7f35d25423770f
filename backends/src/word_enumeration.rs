//! Word enumeration: the definition of equivalence, carried out.
//!
//! Two of n states that some word distinguishes are distinguished by one shorter than n. So every
//! such word is run from every state, and the states are split by whether they accept it. That is
//! Θ(n kⁿ⁻¹) steps for k classes, whatever the automaton: it loses to everything from a few states
//! on.

use nerode_automata::{Class, Context, Dfa, NONE, Partitioner, Refusal, State, refill};

/// The most pairs of a word and a state: 23 states over two symbols.
const MAX_RUNS: usize = 1 << 28;
/// Over one symbol the words are few, and the stack of n² states is what limits the input.
const MAX_STATES: usize = 1 << 11;

#[derive(Debug, Default)]
pub struct WordEnumeration {
    /// For each prefix of the current word, where it leads from each state.
    reached: Vec<Option<State>>,
    /// For each block and outcome, the new block.
    parts: Vec<u32>,
}

impl Partitioner for WordEnumeration {
    fn partition(
        &mut self,
        dfa: &Dfa,
        blocks: &mut [u32],
        context: &mut Context,
    ) -> Result<(), Refusal> {
        let states = dfa.states();
        let classes = dfa.alphabet().class_count();
        let words = (1..states).fold(1usize, |shorter, _| {
            shorter.saturating_mul(classes).saturating_add(1)
        });
        if states > MAX_STATES || words.saturating_mul(states) > MAX_RUNS {
            return Err(Refusal::Unsupported(format!(
                "{states} states over {classes} classes of symbols are too many to try every word"
            )));
        }
        context.spend(4 * words * states)?;

        self.reached.clear();
        self.reached.extend(State::range(states).map(Some));
        self.split(dfa, blocks);

        // Depth first through the tree of words.
        let mut word: Vec<Class> = Vec::with_capacity(states);
        let mut class = Class(0);
        // All steps have been paid for above, so this only watches the time.
        let mut unmetered = Context::unmetered(context.limits());
        loop {
            unmetered.spend(states)?;
            if word.len() + 1 < states && class.index() < classes {
                self.reached.extend_from_within(word.len() * states..);
                word.push(class);
                for state in &mut self.reached[word.len() * states..] {
                    *state = state.and_then(|state| dfa.step(state, class));
                }
                self.split(dfa, blocks);
                class = Class(0);
            } else if let Some(last) = word.pop() {
                self.reached.truncate((word.len() + 1) * states);
                class = Class(last.0 + 1);
            } else {
                return Ok(());
            }
        }
    }
}

impl WordEnumeration {
    /// Splits every block by whether its states accept the current word.
    fn split(&mut self, dfa: &Dfa, blocks: &mut [u32]) {
        refill(&mut self.parts, 2 * blocks.len(), NONE);
        let ends = &self.reached[self.reached.len() - blocks.len()..];
        for ((block, end), state) in blocks.iter_mut().zip(ends).zip(0..) {
            let accepts = end.is_some_and(|end| dfa.accepting()[end]);
            let part = &mut self.parts[2 * *block as usize + usize::from(accepts)];
            *part = (*part).min(state);
            *block = *part;
        }
    }
}
