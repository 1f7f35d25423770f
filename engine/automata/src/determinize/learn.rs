//! Finding a small DFA for an NFA with too many subsets, or proving that there is none.
//!
//! This is Angluin's learner. It keeps one subset for each state of a guess, and some suffixes that
//! tell these apart. A suffix is held as the set of the states that accept it. Any other subset is taken
//! for the kept one that accepts the same suffixes, and is kept itself if there is none. A word on
//! which the guess is wrong shows a suffix that splits a state, so each round adds at least one.
//!
//! Finding such a word can take exponential time. So the first suffixes are those of one long word, which
//! for most large languages are proof enough.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::LazyDfa;
use crate::row::Rows;
use crate::{
    Automaton, Class, Context, Dfa, Limits, Pair, Refusal, Solver, State, StateSet, Task, bits, build, paths,
};

/// The most suffixes that are taken from the long word, and from each word on which a guess is wrong.
const FIRST_SUFFIXES: usize = 512;
const LATER_SUFFIXES: usize = 64;

impl Automaton {
    /// A DFA of at most so many states for the language of this trim automaton, if there is one.
    /// `solver` tests the guesses.
    #[doc(hidden)]
    pub fn small_dfa(
        &self,
        most: usize,
        solver: &mut dyn Solver,
        limits: &Limits,
    ) -> Result<Option<Dfa>, Refusal> {
        let subsets = LazyDfa::new(self, &limits.with_max_states(usize::MAX))?;
        let Some(start) = subsets.start() else { return Ok(Some(Dfa::default())) };
        let accepting = self.accepting().iter().map(|&accepts| accepts.into()).collect();
        let mut learner = Learner { nfa: self, subsets, kept: vec![start], suffixes: vec![accepting] };
        let (mirror, word) = (build::reverse(self), paths::long_word(self));
        learner.add_suffixes(&word, FIRST_SUFFIXES, &mirror, limits, |_, _, _| true)?;
        while let Some(guess) = learner.guess(most)? {
            let side = Automaton::from(guess.clone());
            let mut witness = |left, right| {
                solver.witness(
                    Task::Inclusion,
                    &Pair::new(left, right, limits)?,
                    &mut Context::unmetered(limits),
                )
            };
            // The first test is polynomial, and the second is not.
            match witness(self, &side)?.map_or_else(|| witness(&side, self), |word| Ok(Some(word)))? {
                Some(word) => learner.learn(&guess, &word, &mirror, limits)?,
                None => return Ok(Some(guess)),
            }
        }
        Ok(None)
    }
}

struct Learner<'a> {
    nfa: &'a Automaton,
    subsets: LazyDfa<'a>,
    /// The subset of each state of the guess.
    kept: Vec<State>,
    /// For each 64 suffixes and each state of the NFA, the suffixes that it accepts.
    suffixes: Vec<Vec<u64>>,
}

impl Learner<'_> {
    fn accepted(&self, subset: State) -> Vec<u64> {
        let of = |suffixes: &Vec<u64>| {
            self.subsets.members(&Some(subset)).iter().fold(0, |all, &state| all | suffixes[state])
        };
        self.suffixes.iter().map(of).collect()
    }

    /// There is none if more than `most` subsets are told apart.
    fn guess(&mut self, most: usize) -> Result<Option<Dfa>, Refusal> {
        let mut states: HashMap<Vec<u64>, State> =
            self.kept.iter().map(|&subset| self.accepted(subset)).zip((0..).map(State)).collect();
        let (mut rows, mut sorted) = (Rows::default(), HashMap::new());
        while let Some(&source) = self.kept.get(rows.ends.len()) {
            for (class, subset) in self.subsets.row(Some(source))?.iter().collect::<Vec<_>>() {
                let target = *sorted.entry(subset).or_insert_with(|| {
                    *states.entry(self.accepted(subset)).or_insert(State::new(self.kept.len()))
                });
                self.kept.extend((target.index() == self.kept.len()).then_some(subset));
                rows.push(class, target);
            }
            rows.end_row();
            if self.kept.len() > most {
                return Ok(None);
            }
        }
        let accepting = self.kept.iter().map(|&subset| self.subsets.accepts(Some(subset))).collect();
        Ok(Some(Dfa::assemble(self.nfa.alphabet().clone(), State(0), accepting, rows)))
    }

    /// Walks a word on which the guess is wrong from its end, as long as the subset of the guess's state
    /// agrees with the guess about the rest. The last such rest splits a state, and those before it
    /// often split more.
    fn learn(
        &mut self,
        guess: &Dfa,
        word: &[Class],
        mirror: &Automaton,
        limits: &Limits,
    ) -> Result<(), Refusal> {
        let mut path = vec![guess.start()];
        word.iter()
            .for_each(|&class| path.push(path[path.len() - 1].and_then(|state| guess.step(state, class))));
        let verdict = path[word.len()].is_some_and(|state| guess.accepting[state]);
        let agrees = |learner: &Self, at: usize, accepters: &StateSet| {
            let subset = path[at].map(|state| learner.kept[state]);
            learner.subsets.members(&subset).iter().any(|&state| accepters.contains(state)) == verdict
        };
        match self.add_suffixes(word, LATER_SUFFIXES, mirror, limits, agrees)? {
            0 => Err(Refusal::Faulty("its witness shows nothing".into())),
            _ => Ok(()),
        }
    }

    /// Goes through ever longer suffixes of a word while they are `wanted`, by where they start and the
    /// states that accept them. Adds the last so many, and returns where the last starts.
    fn add_suffixes(
        &mut self,
        word: &[Class],
        most: usize,
        mirror: &Automaton,
        limits: &Limits,
        wanted: impl Fn(&Self, usize, &StateSet) -> bool,
    ) -> Result<usize, Refusal> {
        limits.admit(0, mirror.states() * (8 * self.suffixes.len() + most / 4))?;
        let (mut accepters, mut before) = (StateSet::new(mirror.states()), mirror.initial().to_vec());
        let (mut latest, mut start) = (VecDeque::new(), word.len() + 1);
        while start > 0 {
            limits.check_time()?;
            accepters.clear();
            accepters.extend(&before);
            accepters.close(|state| mirror.epsilon(state));
            if !wanted(self, start - 1, &accepters) {
                break;
            }
            start -= 1;
            let mut set = vec![0; mirror.states().div_ceil(64)];
            accepters.members().iter().for_each(|&state| bits::insert(&mut set, state));
            latest.truncate(most - 1);
            latest.push_front(set);
            before.clear();
            if let Some(&class) = word[..start].last() {
                before.extend(accepters.members().iter().flat_map(|&state| mirror.row(state).on(class)));
            }
        }
        for sets in latest.make_contiguous().chunks(64) {
            let mut suffixes = vec![0; mirror.states()];
            sets.iter()
                .zip(0..)
                .for_each(|(set, bit)| bits::members(set).for_each(|state| suffixes[state] |= 1 << bit));
            self.suffixes.push(suffixes);
        }
        Ok(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_equivalent, random_nfa};
    use crate::{Canonical, Nfa};

    /// Has the plain search for witnesses, and nothing else.
    struct Plain;

    impl Solver for Plain {
        fn minimize(&mut self, _: &Dfa, _: &mut Context) -> Result<Canonical, Refusal> {
            unreachable!("the learner only asks for witnesses")
        }
    }

    #[test]
    fn a_dfa_is_found_just_when_the_minimal_one_is_small_enough() {
        let (mut rng, limits) = (fastrand::Rng::with_seed(1), &Limits::default());
        for round in 0..1000 {
            let nfa = Automaton::from(random_nfa(&mut rng, 14, 1 + round % 3)).trim().into_owned();
            let mirror = Nfa::from(&*build::reverse(&nfa).to_dfa(limits).unwrap()).reversed();
            let least = build::determinize(&mirror.trim().into_owned().into(), limits).unwrap().states();
            let found = nfa.small_dfa(least, &mut Plain, limits).unwrap().unwrap();
            assert_eq!(found.states(), least, "{nfa:?}");
            assert!(least == 0 || nfa.small_dfa(least - 1, &mut Plain, limits) == Ok(None), "{nfa:?}");
            assert_equivalent(found, nfa);
        }
    }
}
