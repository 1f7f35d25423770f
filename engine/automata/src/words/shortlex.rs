//! Listing words by length, and then by their symbols.
//!
//! For each length it knows the states from which a word of just that length is accepted. A search that keeps
//! to those never enters a dead end, so each word costs polynomial time, and an NFA is not determinized.

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::{Automaton, Class, Context, Incoming, Limits, Refusal, State, Symbol, SymbolSet, Word};

/// A prefix of the next word.
struct Frame {
    states: Vec<State>,
    /// For each class that can come next: its next symbol, and the position of that in the class.
    choices: Vec<(Symbol, Class, u64)>,
}

/// The words of a language in shortlex order: the shorter first, and those of one length by their symbols.
/// It ends after a refusal.
pub struct Shortlex {
    automaton: Automaton,
    sets: Vec<SymbolSet>,
    sources: Incoming<State>,
    limits: Limits,
    /// For each length so far, the states that accept a word of it, in order.
    ready: Vec<Vec<State>>,
    bytes: usize,
    /// The lengths that are still to begin, and the one that is being listed.
    lengths: RangeInclusive<usize>,
    length: usize,
    frames: Vec<Frame>,
    word: Word,
}

impl Shortlex {
    /// All words, of which there may be infinitely many. A time-out counts for each word.
    pub fn new(automaton: &Automaton, limits: &Limits) -> Result<Self, Refusal> {
        let automaton = automaton.trim().for_export(limits)?.into_owned();
        let mut sources = Incoming::default();
        sources.rebuild(automaton.states(), || {
            automaton
                .edges()
                .map(|(source, _, target)| (target, source))
        });
        let accepting = State::range(automaton.states())
            .filter(|&state| automaton.accepting()[state])
            .collect();
        let (sets, (frames, word)) = (automaton.alphabet().sets(), Default::default());
        Ok(Self {
            automaton,
            sets,
            sources,
            limits: *limits,
            ready: vec![accepting],
            bytes: 0,
            lengths: 0..=usize::MAX,
            length: 0,
            frames,
            word,
        })
    }

    /// Only the words of this length.
    #[must_use]
    pub fn of_length(self, length: usize) -> Self {
        Self {
            lengths: length..=length,
            ..self
        }
    }

    /// The next word, under other limits. After a refusal it can be asked again.
    #[doc(hidden)]
    pub fn next_within(&mut self, limits: &Limits) -> Result<Option<Word>, Refusal> {
        let mut context = Context::unmetered(limits);
        loop {
            let depth = self.frames.len();
            context.spend(
                self.frames
                    .last()
                    .map_or(1, |frame| frame.states.len() + frame.choices.len()),
            )?;
            let Some(frame) = self.frames.last_mut() else {
                let length = *self.lengths.start();
                if self.lengths.is_empty() || !self.prepare(length, limits)? {
                    return Ok(None);
                }
                self.length = self.lengths.next().unwrap_or(length);
                match self.enter(self.automaton.initial().to_vec()) {
                    Some(word) => return Ok(Some(word)),
                    None => continue,
                }
            };
            let Some(least) = frame.choices.iter().position_min_by(|a, b| a.0.order(&b.0)) else {
                self.frames.pop();
                continue;
            };
            let (symbol, class, position) = frame.choices.swap_remove(least);
            frame.choices.extend(
                self.sets[class]
                    .nth(&(position + 1).into())
                    .map(|next| (next, class, position + 1)),
            );
            let targets = frame
                .states
                .iter()
                .flat_map(|&state| self.automaton.row(state).on(class));
            let targets = targets.copied().sorted_unstable().dedup().collect();
            self.word.truncate(depth - 1);
            self.word.push(symbol);
            if let Some(word) = self.enter(targets) {
                return Ok(Some(word));
            }
        }
    }

    /// Tells whether any word is at least so long.
    fn prepare(&mut self, length: usize, limits: &Limits) -> Result<bool, Refusal> {
        while let Some(last) = self
            .ready
            .last()
            .filter(|last| self.ready.len() <= length && !last.is_empty())
        {
            limits.admit(0, self.bytes)?;
            let earlier = last
                .iter()
                .flat_map(|&state| self.sources.of(state))
                .copied()
                .sorted_unstable()
                .dedup()
                .collect_vec();
            // A frame may hold as many states.
            self.bytes += 8 * earlier.capacity() + 256 + 64 * self.sets.len();
            self.ready.push(earlier);
        }
        Ok(self
            .ready
            .get(length)
            .is_some_and(|states| !states.is_empty()))
    }

    /// Goes on to the states after the prefix so far. Returns the word, if that is whole.
    fn enter(&mut self, mut states: Vec<State>) -> Option<Word> {
        let rest = self.length - self.frames.len();
        let is_ready = |state: &State, rest: usize| self.ready[rest].binary_search(state).is_ok();
        states.retain(|state| is_ready(state, rest));
        if rest == 0 {
            return (!states.is_empty()).then(|| self.word[..self.length].to_vec());
        }
        let steps = states
            .iter()
            .flat_map(|&state| self.automaton.row(state).iter());
        let classes = steps
            .filter(|(_, target)| is_ready(target, rest - 1))
            .map(|(class, _)| class)
            .sorted_unstable()
            .dedup();
        let choices = classes
            .filter_map(|class| Some((self.sets[class].nth(&0u8.into())?, class, 0)))
            .collect();
        self.frames.push(Frame { states, choices });
        None
    }
}

impl Iterator for Shortlex {
    type Item = Result<Word, Refusal>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.next_within(&self.limits.restarted());
        if next.is_err() {
            self.lengths = RangeInclusive::new(1, 0);
        }
        next.transpose()
    }
}
