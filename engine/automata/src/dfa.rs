//! Deterministic automata.

use std::sync::Arc;

use crate::error::require;
use crate::row::Rows;
use crate::{Alphabet, Class, Invalid, MAX_SIZE, Row, State};

/// A deterministic automaton, partial or complete. A missing transition rejects.
///
/// A complete one is a flat table of targets, 4 bytes for each state and class. A partial one
/// stores the transitions that exist, 8 bytes each. One without states accepts nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dfa {
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) start: State,
    pub(crate) accepting: Vec<bool>,
    /// When the automaton is complete, and only then, `ends` and `classes` are left empty.
    pub(crate) rows: Rows,
}

impl Rows {
    /// The DFA that starts in the state of the first row. The rows are known to be right.
    pub fn into_dfa(self, alphabet: Arc<Alphabet>, accepting: Vec<bool>) -> Dfa {
        Dfa::assemble(alphabet, State(0), accepting, self)
    }
}

impl Dfa {
    /// A complete automaton from its table, which has a row of targets for each state.
    pub fn from_table(
        alphabet: Arc<Alphabet>,
        start: State,
        accepting: Vec<bool>,
        table: Vec<State>,
    ) -> Result<Self, Invalid> {
        let cells = accepting.len().saturating_mul(alphabet.class_count());
        require!(
            table.len() == cells,
            "the table has {} cells instead of {cells}",
            table.len()
        );
        Self {
            alphabet,
            start,
            accepting,
            rows: Rows::of_table(table),
        }
        .checked()
    }

    /// An automaton from its rows laid end to end. `ends` tells where each row ends in `classes`
    /// and `targets`, and the classes of a row increase.
    pub fn from_rows(
        alphabet: Arc<Alphabet>,
        start: State,
        accepting: Vec<bool>,
        ends: Vec<u32>,
        classes: Vec<Class>,
        targets: Vec<State>,
    ) -> Result<Self, Invalid> {
        let total = ends.last().map_or(0, |&end| end as usize);
        let sized =
            ends.len() == accepting.len() && classes.len() == total && targets.len() == total;
        require!(
            sized && ends.is_sorted(),
            "the rows do not fit the states and the transitions"
        );

        let rows = Rows {
            ends,
            classes,
            targets,
        };
        for state in State::range(accepting.len()) {
            let classes = rows.row(state).classes;
            require!(
                classes.is_sorted_by(|a, b| a < b),
                "the symbols of state {} do not increase",
                state.0
            );
            let known = classes
                .last()
                .is_none_or(|class| class.index() < alphabet.class_count());
            require!(
                known,
                "state {} has a transition on a symbol that is out of range",
                state.0
            );
        }
        Self::assemble(alphabet, start, accepting, rows).checked()
    }

    /// From rows that are known to be right.
    pub(crate) fn assemble(
        alphabet: Arc<Alphabet>,
        start: State,
        accepting: Vec<bool>,
        mut rows: Rows,
    ) -> Self {
        if rows.targets.len() == accepting.len().saturating_mul(alphabet.class_count()) {
            rows = Rows::of_table(rows.targets);
        }
        Self {
            alphabet,
            start,
            accepting,
            rows,
        }
    }

    fn checked(self) -> Result<Self, Invalid> {
        let states = self.states();
        require!(
            states.max(self.transitions()) <= MAX_SIZE,
            "more than {MAX_SIZE} states or transitions"
        );
        require!(
            self.start.index() < states.max(1),
            "the start state {} is out of range",
            self.start.0
        );
        if let Some(highest) = self.rows.targets.iter().map(|target| target.0).max() {
            require!(
                (highest as usize) < states,
                "the target {highest} is out of range for {states} states"
            );
        }
        Ok(self)
    }

    /// Brings its rows into the cache, with misses that overlap.
    #[inline]
    #[doc(hidden)]
    pub fn prefetch(&self) {
        // The 32-bit numbers in a cache line.
        const PER_LINE: usize = 16;
        let Rows {
            ends,
            classes,
            targets,
        } = &self.rows;
        let ends = ends.iter().step_by(PER_LINE).fold(0, |all, end| all ^ end);
        let classes = classes
            .iter()
            .step_by(PER_LINE)
            .fold(0, |all, class| all ^ class.0);
        let targets = targets
            .iter()
            .step_by(PER_LINE)
            .fold(0, |all, target| all ^ target.0);
        std::hint::black_box(ends ^ classes ^ targets);
    }

    /// Its alphabet.
    #[inline]
    pub fn alphabet(&self) -> &Arc<Alphabet> {
        &self.alphabet
    }

    /// The number of states.
    #[inline]
    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    /// The number of transitions, one for a whole class.
    #[inline]
    pub fn transitions(&self) -> usize {
        self.rows.targets.len()
    }

    /// The start state, unless there are no states.
    #[inline]
    pub fn start(&self) -> Option<State> {
        (!self.accepting.is_empty()).then_some(self.start)
    }

    /// For each state, whether it accepts.
    #[inline]
    pub fn accepting(&self) -> &[bool] {
        &self.accepting
    }

    /// The flat table of targets, if every state has a transition on every class.
    #[inline]
    pub fn table(&self) -> Option<&[State]> {
        self.rows.ends.is_empty().then_some(&self.rows.targets)
    }

    /// The transitions that leave a state.
    #[inline(always)]
    pub fn row(&self, state: State) -> Row<'_> {
        match self.table() {
            Some(table) => {
                let classes = self.alphabet.classes();
                Row {
                    classes,
                    targets: &table[state.index() * classes.len()..][..classes.len()],
                }
            }
            None => self.rows.row(state),
        }
    }

    /// The number of transitions that leave a state or an earlier one.
    #[inline]
    pub(crate) fn end_of_row(&self, state: State) -> usize {
        match self.table() {
            Some(_) => (state.index() + 1) * self.alphabet.class_count(),
            None => self.rows.ends[state] as usize,
        }
    }

    /// Where a state goes on a class.
    #[inline]
    pub fn step(&self, state: State, class: Class) -> Option<State> {
        let row = self.row(state);
        if row.len() == self.alphabet.class_count() {
            Some(row.targets[class])
        } else {
            row.on(class).first().copied()
        }
    }

    /// The same automaton, started elsewhere.
    ///
    /// # Panics
    /// If it has no such state.
    #[must_use]
    #[doc(hidden)]
    pub fn started_at(self, start: State) -> Self {
        assert!(start.index() < self.states(), "no such state");
        Self { start, ..self }
    }

    /// Roughly the memory that it holds, in bytes, without its alphabet.
    #[doc(hidden)]
    pub fn footprint(&self) -> usize {
        size_of::<Self>() + self.states() + self.rows.footprint()
    }
}
