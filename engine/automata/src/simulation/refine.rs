//! The greatest simulation, as a fixed point.
//!
//! The *row* of a lower state holds the upper states that may still be above it. If `p` moves to
//! `t` on a class, only states that move on that class into the row of `t` can stay in the row of
//! `p`. That rule is applied for each target `t`, and again whenever its row has lost a state.
//!
//! The smallest rows go first: they are cheap, and make other rows small before those are ever
//! used. A row is not even made until some target bounds it. When no target waits, a few of the
//! missing rows are made from the sample properties alone. Those are the *seeds*.
//!
//! The targets of one batch see the same rows. So threads can share a batch, and the steps are the
//! same however many there are.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::relation::{self, Relation, Word};
use super::samples::{self, Signature};
use crate::{Class, Incoming, Limits, Nfa, Refusal, State, bits};

// Tests set these low, so that small automata take the parallel path and need several seedings.

/// The most targets of one parallel task, which takes some tens of microseconds.
const TASK: usize = if cfg!(test) { 2 } else { 32 };
/// It has fewer if their rows would have more states than this in all.
const STATES_OF_TASK: usize = 2048;
/// The most targets of one batch. A larger batch uses more rows that are about to shrink.
const BATCH: usize = 16 * TASK;
/// How many seeds are made at a time. Each takes a look at every upper state.
const SEEDS: usize = if cfg!(test) { 2 } else { 64 };
/// A parallel task of seeds takes this many such looks, in about a tenth of a millisecond.
const STEPS_OF_SEEDING: usize = 1 << 15;
/// The steps that are counted for each word of a new row, whose signatures have been compared.
const STEPS_PER_NEW_WORD: usize = 4;

/// The greatest simulation between NFAs without ε-moves, unless it takes more than `most_steps`.
pub fn greatest(
    lower: &Nfa,
    upper: &Nfa,
    most_steps: usize,
    limits: &Limits,
) -> Result<Option<Relation>, Refusal> {
    // Each state has a signature of 64 bytes, a lower one also its row and its place in the queue,
    // and each transition an entry in the lists of incoming ones.
    let fixed_bytes = Answers::footprint(upper)
        + (128 * lower.states() + 8 * lower.transitions())
        + (64 * upper.states() + 8 * upper.transitions());
    limits.admit(0, fixed_bytes)?;

    let sides = Sides::new(lower, upper);
    let mut rows = Rows::new(lower.states());
    let mut answers = Answers::new(upper);
    // A state with many properties has few above it, so it makes a good seed.
    let mut seeds: Vec<State> = State::range(lower.states()).collect();
    seeds.sort_by_cached_key(|&state| Reverse(bits::count(&sides.lower_signatures[state])));
    let mut seeds = seeds.into_iter();

    let mut steps = 0;
    loop {
        let outcomes = match rows.queue.take_batch() {
            Some(batch) => {
                let task = rows.targets_of_task(&batch);
                if batch.len() > task && rayon::current_num_threads() > 1 {
                    let check =
                        |answers: &mut Answers, task: &[State]| answers.check(task, &rows, &sides);
                    let tasks = batch.par_chunks(task);
                    tasks.map_init(|| Answers::new(upper), check).collect()
                } else {
                    vec![answers.check(&batch, &rows, &sides)]
                }
            }
            None => {
                let unmade = seeds.by_ref().filter(|&state| rows.rows[state].is_none());
                let unmade: Vec<State> = unmade.take(SEEDS).collect();
                if unmade.is_empty() {
                    return Ok(Some(rows.finish()));
                }
                let seeds_of_task = STEPS_OF_SEEDING.div_ceil(upper.states().max(1));
                let tasks = unmade.par_iter().with_min_len(seeds_of_task);
                tasks.map(|&seed| sides.seed(seed)).collect()
            }
        };

        for outcome in outcomes {
            steps += outcome.steps;
            rows.apply(&outcome);
        }
        limits.admit(0, fixed_bytes + 2 * size_of::<Word>() * rows.words)?;
        if steps > most_steps {
            return Ok(None);
        }
    }
}

/// What stays the same throughout: the incoming transitions and the signatures of both automata.
struct Sides {
    /// The class and the source of the transitions into each state.
    into_lower: Incoming<(Class, State)>,
    into_upper: Incoming<(Class, State)>,
    lower_signatures: Vec<Signature>,
    upper_signatures: Vec<Signature>,
}

impl Sides {
    fn new(lower: &Nfa, upper: &Nfa) -> Self {
        let incoming =
            || [lower, upper].map(|nfa| Incoming::transitions(nfa.states(), || nfa.edges()));
        let signatures = || samples::signatures([lower, upper]);
        let ([into_lower, into_upper], [lower_signatures, upper_signatures]) =
            upper.join_if_large(incoming, signatures);
        Self {
            into_lower,
            into_upper,
            lower_signatures,
            upper_signatures,
        }
    }

    /// Those of some upper states that have all the properties of a lower one.
    #[inline]
    fn fitting(&self, lower: State, Word { place, bits }: Word) -> Word {
        let own = &self.lower_signatures[lower];
        let fits = |upper: State| {
            u64::from(samples::is_within(own, &self.upper_signatures[upper])) << (upper.0 % 64)
        };
        Word {
            place,
            bits: bits::members_of_word(bits, 64 * place).fold(0, |bits, upper| bits | fits(upper)),
        }
    }

    /// Bounds the row of a state by its signature alone.
    fn seed(&self, lower: State) -> Outcome {
        let all = self
            .upper_signatures
            .chunks(64)
            .zip(0..)
            .map(|(some, place)| Word {
                place,
                bits: !0 >> (64 - some.len()),
            });
        let mut outcome = Outcome {
            steps: self.upper_signatures.len(),
            ..Outcome::default()
        };
        outcome.bound(lower, all.map(|word| self.fitting(lower, word)));
        outcome
    }
}

/// Bounds on rows: the states that may stay in them.
#[derive(Default)]
struct Outcome {
    /// The lower states that are bounded, each with where its bound ends in `words`.
    lowers: Vec<(State, usize)>,
    words: Vec<Word>,
    steps: usize,
}

impl Outcome {
    #[inline]
    fn bound(&mut self, lower: State, words: impl Iterator<Item = Word>) {
        self.words.extend(words.filter(|word| word.bits != 0));
        self.lowers.push((lower, self.words.len()));
    }
}

/// The relation while it is being refined.
struct Rows {
    /// The row of each lower state, once it has been made.
    rows: Vec<Option<Vec<Word>>>,
    /// The words that the rows had when they were made. Shrinking does not free their memory.
    words: usize,
    queue: Queue,
}

impl Rows {
    fn new(count: usize) -> Self {
        Self {
            rows: vec![None; count],
            words: 0,
            queue: Queue::new(count),
        }
    }

    /// How many targets of a batch make a task. Their rows are about equally large.
    fn targets_of_task(&self, batch: &[State]) -> usize {
        let first = batch
            .first()
            .and_then(|&target| self.rows[target].as_deref());
        let size = first.map_or(0, relation::count) as usize;
        (STATES_OF_TASK / size.max(1)).clamp(1, TASK)
    }

    fn apply(&mut self, outcome: &Outcome) {
        let mut start = 0;
        for &(lower, end) in &outcome.lowers {
            let bound = &outcome.words[start..end];
            start = end;

            let has_changed = match &mut self.rows[lower] {
                Some(row) => restrict(row, bound),
                unmade => {
                    *unmade = Some(bound.to_vec());
                    self.words += bound.len();
                    true
                }
            };
            if has_changed {
                let size = self.rows[lower].as_deref().map_or(0, relation::count);
                self.queue.put(lower, size);
            }
        }
    }

    fn finish(self) -> Relation {
        Relation {
            rows: self
                .rows
                .into_iter()
                .map(|row| row.expect("it would be a seed").into())
                .collect(),
        }
    }
}

/// Removes from a row the states that are not in a bound, and tells whether there were any.
fn restrict(row: &mut Vec<Word>, mut bound: &[Word]) -> bool {
    let mut has_lost = false;
    row.retain_mut(|word| {
        while bound.first().is_some_and(|first| first.place < word.place) {
            bound = &bound[1..];
        }
        let allowed = bound
            .first()
            .filter(|first| first.place == word.place)
            .map_or(0, |first| first.bits);
        has_lost |= word.bits & !allowed != 0;
        word.bits &= allowed;
        word.bits != 0
    });
    has_lost
}

/// For each class, the upper states that move on it to one above the target at hand. It is empty
/// between targets.
struct Answers {
    /// The number of words for one class, which is a power of two.
    width: usize,
    bits: Vec<u64>,
    /// A bit for each word of `bits`, which is set if that word is not zero.
    filled: Vec<u64>,
}

impl Answers {
    fn footprint(upper: &Nfa) -> usize {
        8 * Self::width(upper) * upper.alphabet.class_count()
    }

    fn width(upper: &Nfa) -> usize {
        upper.states().div_ceil(64).next_power_of_two()
    }

    fn new(upper: &Nfa) -> Self {
        let width = Self::width(upper);
        let words = width * upper.alphabet.class_count();
        Self {
            width,
            bits: vec![0; words],
            filled: vec![0; words.div_ceil(64)],
        }
    }

    /// The bounds that the rows of some targets put on the rows of their predecessors.
    fn check(&mut self, targets: &[State], rows: &Rows, sides: &Sides) -> Outcome {
        let mut outcome = Outcome::default();
        for &target in targets {
            outcome.steps += self.gather(rows.rows[target].as_deref().unwrap_or_default(), sides);
            for &(class, lower) in sides.into_lower.of(target) {
                let answers = &self.bits[class.index() * self.width..][..self.width];
                let Some(row) = &rows.rows[lower] else {
                    let known = outcome.words.len();
                    let fitting = self.words_of(class).map(|word| sides.fitting(lower, word));
                    outcome.bound(lower, fitting);
                    outcome.steps += STEPS_PER_NEW_WORD * (outcome.words.len() - known);
                    continue;
                };
                let kept = |&Word { place, bits }: &Word| Word {
                    place,
                    bits: bits & answers[place as usize],
                };
                if row.iter().any(|word| kept(word).bits != word.bits) {
                    outcome.bound(lower, row.iter().map(kept));
                }
                outcome.steps += 1 + row.len();
            }
            self.clear();
        }
        outcome
    }

    /// Fills in the sources of the transitions into these upper states. Returns the steps it took.
    fn gather(&mut self, above: &[Word], sides: &Sides) -> usize {
        let mut steps = self.filled.len() / 4;
        for upper in relation::members(above) {
            let entering = sides.into_upper.of(upper);
            for &(class, source) in entering {
                let place = class.index() * self.width + source.index() / 64;
                self.bits[place] |= 1 << (source.0 % 64);
                self.filled[place / 64] |= 1 << (place % 64);
            }
            steps += 1 + entering.len();
        }
        steps
    }

    /// The answers on one class, without their empty words.
    fn words_of(&self, class: Class) -> impl Iterator<Item = Word> {
        let first = class.index() * self.width;
        let places = bits::members(&self.filled[first / 64..(first + self.width).div_ceil(64)]);
        // Several narrow classes share a word of `filled`.
        let own = places
            .map(move |place| place.index().wrapping_sub(first % 64))
            .filter(|&place| place < self.width);
        own.map(move |place| Word {
            place: place as u32,
            bits: self.bits[first + place],
        })
    }

    fn clear(&mut self) {
        bits::members(&self.filled).for_each(|place| self.bits[place] = 0);
        self.filled.fill(0);
    }
}

/// The targets whose rows have changed, by the logarithm of their sizes.
struct Queue {
    buckets: [Vec<State>; 33],
    /// The bucket that each state waits in, if any. Its entries in other buckets are out of date.
    bucket_of: Vec<Option<u8>>,
}

impl Queue {
    fn new(count: usize) -> Self {
        Self {
            buckets: std::array::from_fn(|_| Vec::new()),
            bucket_of: vec![None; count],
        }
    }

    #[inline]
    fn put(&mut self, state: State, size: u32) {
        let bucket = (u32::BITS - size.leading_zeros()) as u8;
        if self.bucket_of[state].replace(bucket) != Some(bucket) {
            self.buckets[usize::from(bucket)].push(state);
        }
    }

    /// Takes some states of the first bucket that has any entry.
    fn take_batch(&mut self) -> Option<Vec<State>> {
        let (states, bucket) = self
            .buckets
            .iter_mut()
            .zip(0..)
            .find(|(states, _)| !states.is_empty())?;

        let mut batch = Vec::new();
        for state in states.drain(states.len().saturating_sub(BATCH)..) {
            if self.bucket_of[state] == Some(bucket) {
                self.bucket_of[state] = None;
                batch.push(state);
            }
        }
        Some(batch)
    }
}
