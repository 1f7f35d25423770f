//! A bit for each unordered pair of states.

use nerode_automata::{Context, Dfa, Limits, Refusal, State, refill};

use super::observer::Observer;

/// The table for this many states takes 256 MiB.
const MAX_STATES: usize = 1 << 16;

/// The marks of the pairs (p, q) with q < p. Each row starts on a word, and is padded with marks.
#[derive(Debug, Default)]
pub struct Triangle {
    words: Vec<u64>,
    starts: Vec<usize>,
}

impl Triangle {
    /// Refuses a DFA whose table would be too large. Call it before anything is allocated.
    pub fn admit(dfa: &Dfa, context: &mut Context) -> Result<(), Refusal> {
        let states = dfa.states();
        if states > MAX_STATES {
            return Err(Refusal::Unsupported(format!(
                "{states} states are too many for a table of pairs, which takes {MAX_STATES}"
            )));
        }
        context.limits().admit(0, states * states / 16)?;
        context.spend(states * states / 2)
    }

    /// Starts again, with a mark for each pair of states of different kinds.
    pub fn reset(
        &mut self,
        kinds: &[u32],
        limits: &Limits,
        observer: &mut impl Observer,
    ) -> Result<(), Refusal> {
        self.starts.clear();
        self.starts.reserve(kinds.len() + 1);
        let mut start = 0;
        for row in 0..=kinds.len() {
            self.starts.push(start);
            start += row.div_ceil(64);
        }
        refill(&mut self.words, self.starts[kinds.len()], !0);

        for p in State::range(kinds.len()) {
            limits.check_time()?;
            for (chunk, others) in kinds[..p.index()].chunks(64).enumerate() {
                let alike = others
                    .iter()
                    .rev()
                    .fold(0, |bits, &kind| bits << 1 | u64::from(kind == kinds[p]));
                self.words[self.starts[p] + chunk] = !alike;
            }
            for q in State::range(p.index()).filter(|&q| kinds[q] != kinds[p]) {
                observer.marked([q, p], None);
            }
        }
        observer.pass_ended();
        Ok(())
    }

    /// The index of the word that holds a pair's mark, and the mask of that mark.
    #[inline]
    fn bit(&self, p: State, q: State) -> (usize, u64) {
        let (low, high) = (p.min(q), p.max(q));
        (self.starts[high] + low.index() / 64, 1 << (low.0 % 64))
    }

    /// Whether a pair is marked. A state with itself never is.
    #[inline]
    pub fn is_marked(&self, p: State, q: State) -> bool {
        let (word, bit) = self.bit(p, q);
        p != q && self.words[word] & bit != 0
    }

    /// Marks a pair of different states.
    #[inline]
    pub fn mark(&mut self, p: State, q: State) {
        let (word, bit) = self.bit(p, q);
        self.words[word] |= bit;
    }

    /// The first state from `from` on, and before `p`, whose pair with `p` is not marked.
    #[inline]
    pub fn next_unmarked(&self, p: State, from: State) -> Option<State> {
        let row = &self.words[self.starts[p]..self.starts[p.index() + 1]];
        let mut index = from.index() / 64;
        let mut unmarked = !*row.get(index)? & !0 << (from.0 % 64);
        while unmarked == 0 {
            index += 1;
            unmarked = !*row.get(index)?;
        }
        Some(State::new(64 * index + unmarked.trailing_zeros() as usize))
    }

    /// Gives each state the number of the first state that it is not distinguished from.
    pub fn read_blocks(&self, blocks: &mut [u32]) {
        for p in State::range(blocks.len()) {
            blocks[p] = self.next_unmarked(p, State(0)).unwrap_or(p).0;
        }
    }
}
