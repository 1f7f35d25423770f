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

/// The memory to allow for each transition that is listed, and for each symbol that is spelled.
const BYTES_PER_TRANSITION: usize = 32;
const BYTES_PER_SYMBOL: usize = 64;

/// How much text is written between two looks at the limits. It is a small part of the lowest limit
/// on memory, and takes well under a millisecond to write.
const BYTES_BETWEEN_CHECKS: usize = 1 << 16;

/// What becomes of ε-moves, which only some formats can express.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Epsilon {
    Kept,
    Removed,
}

/// One automaton to write, with its names, the options and the limits.
pub struct Writing<'a> {
    pub automaton: &'a Automaton,
    pub name: Option<&'a str>,
    pub state_names: Option<&'a [String]>,
    pub regex_syntax: crate::RegexSyntax,
    pub limits: &'a Limits,
    /// Where a writer says how a tool that reads its format would misread this automaton.
    pub caveat: &'a Cell<String>,
    /// The length of the text when it was last checked against the limits.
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

    /// The states' own names if they differ and the format can take each, else `q0`, `q1` and so
    /// on.
    pub fn state_names(&self, can_take: impl Fn(&str) -> bool) -> Cow<'_, [String]> {
        match self.state_names {
            Some(names) if names.iter().all(|name| can_take(name)) && names.iter().all_unique() => {
                names.into()
            }
            _ => self.states().map(|state| format!("q{}", state.0)).collect(),
        }
    }

    /// Calls `write` with an automaton for the same language that has one initial state, and with
    /// that state. The names of states are kept only if the automaton did not have to change.
    pub fn with_single_start(
        &self,
        epsilon: Epsilon,
        write: impl FnOnce(&Writing, State) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let mut automaton = build::single_start(self.automaton);
        if epsilon == Epsilon::Removed && has_epsilon(&automaton) {
            // Removing ε-moves trims, which leaves the empty language without a start.
            let plain = build::remove_epsilon(&automaton, self.limits)?;
            automaton = Cow::Owned(build::single_start(&plain).into_owned());
        }
        let is_unchanged = matches!(automaton, Cow::Borrowed(_));
        let writing = Writing {
            automaton: &automaton,
            state_names: if is_unchanged { self.state_names } else { None },
            ..*self
        };
        write(&writing, automaton.initial()[0])
    }

    /// Whether the automaton has an ε-move.
    pub fn has_epsilon(&self) -> bool {
        has_epsilon(self.automaton)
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
        for (_, class, _) in self.automaton.edges() {
            if class != Class::EPSILON {
                used[class] = true;
            }
        }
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
            .filter_map(|(_, class, _)| sizes.get(class.index()))
            .sum();
        if listed > MAX_LISTED {
            unwritable!(
                "{format} lists symbols one by one, which would take {listed} transitions; write \
                 .json or .nrd"
            );
        }
        let symbols: usize = sizes.iter().sum();
        self.limits.admit(
            0,
            BYTES_PER_TRANSITION * listed + BYTES_PER_SYMBOL * symbols,
        )?;

        let spell = |name: String| spell(&name).ok_or_else(|| inexpressible(format, &name));
        sets.iter()
            .map(|set| {
                set.listed()
                    .map(|symbol| spell(symbol.to_string()))
                    .collect()
            })
            .collect()
    }
}

fn has_epsilon(automaton: &Automaton) -> bool {
    automaton
        .edges()
        .any(|(_, class, _)| class == Class::EPSILON)
}

fn inexpressible(format: &str, name: &str) -> Refusal {
    let hint = if name.chars().count() == 1 {
        let write_codes = Setting::WriteCodes;
        &format!("use {write_codes}, or write .json or .nrd")
    } else {
        "write .json or .nrd"
    };
    Refusal::Unsupported(format!(
        "{format} cannot express the symbol {name:?}; {hint}"
    ))
}
