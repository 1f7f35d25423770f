//! The product of any number of automata, built as far as it is explored.

use hashbrown::HashTable;
use itertools::Itertools;

use super::reduce::compacted;
use crate::{Automaton, Class, Limits, Refusal, State, mix};

/// The factors are made smaller once the product has this many states for each of theirs, and
/// `SPARE_STATES` more.
const STATES_PER_FACTOR_STATE: usize = 4;
const SPARE_STATES: usize = 1024;

/// Runs a search of a product. If that grows well past its factors, it starts again with each of
/// them made smaller, since every needless state and ε-move of a factor is multiplied by all the
/// others.
pub(crate) fn with_small_factors<T>(
    factors: &[&Automaton],
    limits: &Limits,
    search: impl Fn(&[&Automaton], &Limits) -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    if factors.len() < 2 {
        return search(factors, limits);
    }

    let factor_states: usize = factors.iter().map(|factor| factor.states()).sum();
    let budget = STATES_PER_FACTOR_STATE * factor_states + SPARE_STATES;
    let first_limits = limits.with_max_states(limits.max_states.min(budget));
    match search(factors, &first_limits) {
        Err(Refusal::States(_)) => {
            let smaller: Vec<Automaton> = factors
                .iter()
                .map(|factor| compacted(factor, limits))
                .try_collect()?;
            search(&smaller.iter().unique().collect_vec(), limits)
        }
        outcome => outcome,
    }
}

/// An NFA for the intersection. Its states are tuples, numbered as they are reached.
pub(crate) struct Product<'a> {
    factors: &'a [&'a Automaton],
    limits: Limits,
    /// The tuples of all states, end to end.
    tuples: Vec<State>,
    /// The states, hashed by their tuples.
    numbers: HashTable<State>,
}

impl<'a> Product<'a> {
    /// There must be at least one factor, and all must have the same alphabet.
    pub fn new(factors: &'a [&'a Automaton], limits: Limits) -> Self {
        Self {
            factors,
            limits,
            tuples: Vec::new(),
            numbers: HashTable::new(),
        }
    }

    pub fn states(&self) -> usize {
        self.numbers.len()
    }

    pub fn accepts(&self, state: State) -> bool {
        self.factors
            .iter()
            .zip(self.tuple(state))
            .all(|(factor, &state)| factor.accepting()[state])
    }

    pub fn initial(&mut self) -> Result<Vec<State>, Refusal> {
        let choices = self
            .factors
            .iter()
            .map(|factor| factor.initial())
            .collect_vec();
        let mut initial = Vec::new();
        self.combinations(&choices, &mut Vec::new(), &mut |state| initial.push(state))?;
        Ok(initial)
    }

    /// Appends the transitions of a state, in which all factors move together.
    pub fn row(&mut self, state: State, row: &mut Vec<(Class, State)>) -> Result<(), Refusal> {
        let rows = self
            .factors
            .iter()
            .zip(self.tuple(state))
            .map(|(factor, &state)| factor.row(state))
            .collect_vec();
        let shortest = rows
            .iter()
            .min_by_key(|row| row.len())
            .copied()
            .unwrap_or_default();

        let mut choices = Vec::new();
        let mut chosen = Vec::new();
        for &class in shortest.classes.iter().dedup() {
            choices.clear();
            choices.extend(rows.iter().map(|row| row.on(class)));
            if choices.iter().all(|choice| !choice.is_empty()) {
                self.combinations(&choices, &mut chosen, &mut |target| {
                    row.push((class, target))
                })?;
            }
        }
        Ok(())
    }

    /// Appends the targets of a state's ε-moves, in which one factor moves alone.
    pub fn epsilon(&mut self, state: State, targets: &mut Vec<State>) -> Result<(), Refusal> {
        for (position, factor) in self.factors.iter().enumerate() {
            for &target in factor.epsilon(self.tuple(state)[position]) {
                let mut tuple = self.tuple(state).to_vec();
                tuple[position] = target;
                targets.push(self.intern(&tuple)?);
            }
        }
        Ok(())
    }

    /// Visits every tuple that extends `chosen` by one state from each of the remaining choices.
    fn combinations(
        &mut self,
        choices: &[&[State]],
        chosen: &mut Vec<State>,
        visit: &mut impl FnMut(State),
    ) -> Result<(), Refusal> {
        let Some(choice) = choices.get(chosen.len()) else {
            visit(self.intern(chosen)?);
            return Ok(());
        };
        for &state in *choice {
            chosen.push(state);
            self.combinations(choices, chosen, visit)?;
            chosen.pop();
        }
        Ok(())
    }

    pub fn tuple(&self, state: State) -> &[State] {
        &self.tuples[state.index() * self.factors.len()..][..self.factors.len()]
    }

    fn intern(&mut self, tuple: &[State]) -> Result<State, Refusal> {
        let hash = |tuple: &[State]| {
            tuple
                .iter()
                .fold(1, |hash, state| mix(hash, state.0.into()))
        };
        let found = self
            .numbers
            .find(hash(tuple), |&known| self.tuple(known) == tuple);
        if let Some(&known) = found {
            return Ok(known);
        }

        let state = State::new(self.states());
        // The list and the table both double as they grow.
        let bytes = 8 * self.tuples.len() + 16 * state.index();
        self.limits.admit(state.index() + 1, bytes)?;

        self.tuples.extend_from_slice(tuple);
        let rehash =
            |known: &State| hash(&self.tuples[known.index() * tuple.len()..][..tuple.len()]);
        self.numbers.insert_unique(hash(tuple), state, rehash);
        Ok(state)
    }
}
