//! What a format's writer is given.

use std::borrow::Cow;
use std::cell::Cell;

use itertools::Itertools;
use nerode_automata::{Automaton, Class, Limits, Refusal, Setting, State, build};

/// Returns the refusal to write what a format cannot express, with the formatted cause.
macro_rules! unwritable {
    ($($cause:tt)*) => { return Err(nerode_automata::Refusal::Unsupported(format!($($cause)*))) };
}
pub(crate) use unwritable;

/// The most transitions that are written out one symbol at a time.
const MAX_LISTED: usize = 50_000_000;

/// A small part of the least memory, and well under a millisecond of writing.
const BYTES_BETWEEN_CHECKS: usize = 1 << 16;

pub struct Writing<'a> {
    pub automaton: &'a Automaton,
    pub name: Option<&'a str>,
    pub state_names: Option<&'a [String]>,
    pub regex_syntax: crate::RegexSyntax,
    pub limits: &'a Limits,
    /// Where a writer says how a tool that reads its format would misread this automaton.
    pub caveat: &'a Cell<String>,
    /// The length of the text when it was last held against the limits.
    pub checked: &'a Cell<usize>,
}

impl Writing<'_> {
    pub fn states(&self) -> impl Iterator<Item = State> + Clone + use<> {
        State::range(self.automaton.states())
    }

    /// Refuses a text that has outgrown the memory or the time. It looks only now and then, so a
    /// writer calls it for each line.
    #[inline]
    pub fn check(&self, text: &str) -> Result<(), Refusal> {
        if text.len() < self.checked.get() + BYTES_BETWEEN_CHECKS {
            return Ok(());
        }
        self.checked.set(text.len());
        // When it doubles, the old text and the new one are held at once.
        self.limits.admit(0, 3 * text.len())
    }

    pub fn accepting(&self) -> impl Iterator<Item = State> {
        self.states()
            .filter(|&state| self.automaton.accepting()[state])
    }

    /// The states' own names if they differ and the format can take each, else `q0`, `q1` and so on.
    pub fn state_names(&self, can_take: impl Fn(&str) -> bool) -> Cow<'_, [String]> {
        match self.state_names {
            Some(names) if names.iter().all(|name| can_take(name)) && names.iter().all_unique() => {
                names.into()
            }
            _ => self.states().map(|state| format!("q{}", state.0)).collect(),
        }
    }

    /// The same language with one initial state, and without ε-moves unless the format has them.
    pub fn with_single_start(
        &self,
        has_epsilon: bool,
        write: impl FnOnce(&Writing, State) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let mut automaton = build::single_start(self.automaton);
        if !has_epsilon && automaton.edges().any(|edge| edge.1 == Class::EPSILON) {
            // Removing ε-moves trims, which leaves the empty language without a start.
            let plain = build::remove_epsilon(&automaton, self.limits)?;
            automaton = Cow::Owned(build::single_start(&plain).into_owned());
        }
        let state_names = self
            .state_names
            .filter(|_| matches!(automaton, Cow::Borrowed(_)));
        write(
            &Writing {
                automaton: &automaton,
                state_names,
                ..*self
            },
            automaton.initial()[0],
        )
    }

    /// Each transition with each of the `symbols` of its class, or with `epsilon`.
    pub fn listed<'s>(
        &'s self,
        symbols: &'s [Vec<String>],
        epsilon: &'s String,
    ) -> impl Iterator<Item = (State, &'s String, State)> {
        self.automaton
            .edges()
            .flat_map(move |(source, class, target)| {
                let symbols = symbols
                    .get(class.index())
                    .map_or(std::slice::from_ref(epsilon), Vec::as_slice);
                symbols.iter().map(move |symbol| (source, symbol, target))
            })
    }

    /// For each class, whether some transition has it.
    pub fn used_classes(&self) -> Vec<bool> {
        let mut used = vec![false; self.automaton.alphabet().class_count()];
        self.automaton
            .edges()
            .filter(|edge| edge.1 != Class::EPSILON)
            .for_each(|edge| used[edge.1] = true);
        used
    }

    /// For a format that lists symbols one by one: each class's symbols as `spell` writes them.
    /// `spell` returns nothing for a name that the format cannot express.
    pub fn symbols(
        &self,
        format: &str,
        spell: impl Fn(&str) -> Option<String>,
    ) -> Result<Vec<Vec<String>>, Refusal> {
        let alphabet = self.automaton.alphabet();
        if alphabet.has_assignments() {
            unwritable!(
                "{format} cannot express symbols that are Boolean assignments; write .mata or .nrd"
            );
        }
        let sets = alphabet.sets();
        let sizes = sets.iter().map(|set| set.listed_len()).collect_vec();
        let listed: usize = self
            .automaton
            .edges()
            .filter_map(|edge| sizes.get(edge.1.index()))
            .sum();
        if listed > MAX_LISTED {
            unwritable!(
                "{format} lists symbols one by one, which would take {listed} transitions; write .json or .nrd"
            );
        }
        self.limits
            .admit(0, 32 * listed + 64 * sizes.iter().sum::<usize>())?;
        let spell = |name: String| {
            let hint = if name.chars().count() == 1 {
                &format!(
                    "use {write_codes}, or write .json or .nrd",
                    write_codes = Setting::WriteCodes
                )
            } else {
                "write .json or .nrd"
            };
            spell(&name).ok_or_else(|| {
                Refusal::Unsupported(format!(
                    "{format} cannot express the symbol {name:?}; {hint}"
                ))
            })
        };
        sets.iter()
            .map(|set| {
                set.listed()
                    .map(|symbol| spell(symbol.to_string()))
                    .collect()
            })
            .collect()
    }
}
