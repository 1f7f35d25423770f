//! Listing words by length, and then by their symbols.
//!
//! For each length it knows the states from which a word of just that length is accepted. A search
//! that keeps to those never enters a dead end, so each word costs polynomial time, and an NFA is
//! not determinized.

use std::ops::RangeInclusive;

use itertools::Itertools;

use crate::ids::states_where;
use crate::{Automaton, Class, Context, Incoming, Limits, Refusal, State, Symbol, SymbolSet, Word};

/// Estimates of the memory for each length: its frame, and the choice of each class in that.
const BYTES_PER_FRAME: usize = 256;
const BYTES_PER_CHOICE: usize = 64;

/// A prefix of the next word.
struct Frame {
    /// The states that the prefix leads to.
    states: Vec<State>,
    /// One for each class that can still come next.
    choices: Vec<Choice>,
}

/// The least symbol of a class that has not been tried after a prefix.
struct Choice {
    symbol: Symbol,
    class: Class,
    /// The position of the symbol in its class.
    position: u64,
}

impl Choice {
    /// The symbol at a position in a class, if the class has that many.
    fn new(sets: &[SymbolSet], class: Class, position: u64) -> Option<Self> {
        let symbol = sets[class].nth(&position.into())?;
        Some(Self {
            symbol,
            class,
            position,
        })
    }
}

impl Frame {
    /// Takes the least choice, and puts the next symbol of its class in its place.
    fn take_least(&mut self, sets: &[SymbolSet]) -> Option<Choice> {
        let least = self
            .choices
            .iter()
            .position_min_by(|a, b| a.symbol.order(&b.symbol))?;
        let choice = self.choices.swap_remove(least);
        self.choices
            .extend(Choice::new(sets, choice.class, choice.position + 1));
        Some(choice)
    }
}

/// The words of a language in shortlex order: the shorter first, and those of one length by their
/// symbols. It ends after a refusal.
pub struct Shortlex {
    automaton: Automaton,
    sets: Vec<SymbolSet>,
    sources: Incoming<State>,
    limits: Limits,
    /// For each length so far, the states that accept a word of that length, in order.
    ready: Vec<Vec<State>>,
    bytes: usize,
    /// The lengths that are still to begin.
    lengths: RangeInclusive<usize>,
    /// The length that is being listed.
    length: usize,
    frames: Vec<Frame>,
    word: Word,
}

impl Shortlex {
    /// All words, of which there may be infinitely many. A time-out counts for each word.
    pub fn new(automaton: &Automaton, limits: &Limits) -> Result<Self, Refusal> {
        let automaton = automaton.trim().for_export(limits)?.into_owned();
        let sources = Incoming::sources(automaton.states(), || automaton.edges());
        let accepting = states_where(automaton.accepting()).collect();
        let sets = automaton.alphabet().sets();
        Ok(Self {
            automaton,
            sets,
            sources,
            limits: *limits,
            ready: vec![accepting],
            bytes: 0,
            lengths: 0..=usize::MAX,
            length: 0,
            frames: Vec::new(),
            word: Word::new(),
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
            let steps = self
                .frames
                .last()
                .map_or(1, |frame| frame.states.len() + frame.choices.len());
            context.spend(steps)?;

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
            let Some(choice) = frame.take_least(&self.sets) else {
                self.frames.pop();
                continue;
            };

            let targets = self.automaton.targets(&frame.states, choice.class);
            let targets = targets.sorted_unstable().dedup().collect();
            self.word.truncate(depth - 1);
            self.word.push(choice.symbol);
            if let Some(word) = self.enter(targets) {
                return Ok(Some(word));
            }
        }
    }

    /// Extends `ready` to a length, and tells whether any word is at least that long.
    fn prepare(&mut self, length: usize, limits: &Limits) -> Result<bool, Refusal> {
        while self.ready.len() <= length
            && let Some(last) = self.ready.last()
            && !last.is_empty()
        {
            limits.admit(0, self.bytes)?;
            let earlier = last
                .iter()
                .flat_map(|&state| self.sources.of(state))
                .copied()
                .sorted_unstable()
                .dedup()
                .collect_vec();
            // The states are counted twice, since the frame for this length may hold as many.
            self.bytes += 2 * size_of::<State>() * earlier.capacity();
            self.bytes += BYTES_PER_FRAME + BYTES_PER_CHOICE * self.sets.len();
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
            .filter_map(|class| Choice::new(&self.sets, class, 0))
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
            // An empty range, so that no further length is begun.
            self.lengths = RangeInclusive::new(1, 0);
            self.frames.clear();
        }
        next.transpose()
    }
}
