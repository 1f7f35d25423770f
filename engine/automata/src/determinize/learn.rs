//! Finding a small DFA for an NFA with too many subsets, or proving that there is none.
//!
//! This is Angluin's learner. It keeps one subset for each state of a guess, and some suffixes that
//! tell these apart. A suffix is held as the set of the states that accept it. Any other subset is taken
//! for the kept one that accepts the same suffixes, and is kept itself if there is none. A word on
//! which the guess is wrong shows a suffix that splits a state, so each round adds at least one.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::LazyDfa;
use crate::row::Rows;
use crate::{Automaton, Class, Context, Dfa, Limits, Pair, Refusal, Solver, State, StateSet, Task, build};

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
        let mirror = build::reverse(self);
        while let Some(guess) = learner.guess(most)? {
            limits.admit(0, 8 * self.states() * (learner.suffixes.len() + 32))?;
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
        let (mut accepters, mut latest) = (StateSet::new(mirror.states()), VecDeque::new());
        accepters.extend(mirror.initial());
        for (at, state) in path.into_iter().enumerate().rev() {
            limits.check_time()?;
            accepters.close(|state| mirror.epsilon(state));
            if self
                .subsets
                .members(&state.map(|state| self.kept[state]))
                .iter()
                .any(|&state| accepters.contains(state))
                != verdict
            {
                break;
            }
            let class = *word
                .get(at.wrapping_sub(1))
                .ok_or_else(|| Refusal::Faulty("its witness shows nothing".into()))?;
            latest.truncate(63);
            latest.push_front(accepters.members().to_vec());
            accepters.clear();
            latest[0].iter().for_each(|&state| accepters.extend(mirror.row(state).on(class)));
        }
        let mut suffixes = vec![0; mirror.states()];
        latest
            .iter()
            .zip(0..)
            .for_each(|(states, bit)| states.iter().for_each(|&state| suffixes[state] |= 1 << bit));
        self.suffixes.push(suffixes);
        Ok(())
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
